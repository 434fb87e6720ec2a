"""J from the load-displacement records of several notch depths."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femnotch.arrays import Floats
from femnotch.assessment import (
    EpriJ,
    multi_specimen_j,
)
from femnotch.assessment.multi_specimen import MultiSpecimenJ
from femnotch.cleavage.record_cleaning import tidy_record
from femnotch.errors import InputError, located
from femnotch.files.tables import read_table
from femnotch.files.toughness import positive
from femnotch.inputs.materials import choose_material
from femnotch.inputs.specimens import build_specimen
from femnotch.materials import Material
from femnotch.sections.multi_specimen.keys import MultiSpecimenKeys
from femnotch.specimens.kinds import assessment_kinds


@dataclass(frozen=True, eq=False)
class MultiSpecimenOutcome:
    """`epri` is EPRI's J at the same loads, where the study names a geometry."""

    result: MultiSpecimenJ
    epri: Floats | None

    @property
    def values(self) -> dict[str, Any]:
        found = self.result
        arrays = {"notch_depth_mm": found.notch_depth, "displacement_mm": found.displacement, "load_N": found.load}
        arrays |= {"j_kJ_m2": found.j} | ({} if self.epri is None else {"j_epri_kJ_m2": self.epri})
        return {name: array.tolist() for name, array in arrays.items()}


def multi_specimen(keys: MultiSpecimenKeys, materials: dict[str, Material]) -> MultiSpecimenOutcome:
    table = read_table(keys.records, ["notch_depth_mm", "load_N"])
    depth, travel, load = positive(table, "notch_depth_mm"), table.numbers("displacement_mm"), table.numbers("load_N")
    records = {float(each): (travel[depth == each], load[depth == each]) for each in np.unique(depth)}
    for each, (raw, _) in records.items():
        record = np.abs(raw - raw[0])
        if np.any(np.maximum.accumulate(record) - record > 0.9 * record.max()) and record[-1] > 0.5 * record.max():
            raise InputError(f"{keys.records} has two records at notch depth {each:g} mm. Keep one, or their mean.")
    at = None if keys.displacements is None else np.sort(keys.displacements)
    reach = max(keys.displacements or [0])
    with located(str(keys.records)):
        for each, (travel, load) in records.items():
            records[each] = tidy_record(travel, load, f"{keys.records.name}, notch depth {each:g} mm", reach)
        result = multi_specimen_j(records, keys.thickness, at, keys.degree)
    if not keys.model_fields_set & {"geometry", "width", "material", "dimension"}:
        return MultiSpecimenOutcome(result, None)
    if not (keys.geometry and keys.width):
        raise InputError("EPRI's J needs both geometry and width. Add them.")
    sizes = {"width": keys.width, "thickness": keys.thickness, "notch_depth": result.notch_depth[:, None]}
    specimen = build_specimen(assessment_kinds()[keys.geometry], sizes)
    estimate = EpriJ(specimen, choose_material(keys.material, materials), keys.dimension == "plane-strain")
    return MultiSpecimenOutcome(result, np.asarray(estimate.total(np.maximum(result.load, 0))))
