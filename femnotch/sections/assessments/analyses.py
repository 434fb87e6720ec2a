"""The sections that work on a user's curves and tests: [volumetric], [toughness_fits] and [multi_specimen]."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from femnotch.arrays import Floats
from femnotch.assessment import (
    ConstraintFit,
    EpriJ,
    fit_toughness_to_radius,
    fit_toughness_to_t,
    multi_specimen_j,
    process_volume_stress,
    t_stress_at,
    t_stress_line,
    volumetric_method,
)
from femnotch.assessment.multi_specimen import MultiSpecimenJ
from femnotch.assessment.stress_field import hoop_stress_by_direction
from femnotch.assessment.toughness import RadiusFit
from femnotch.assessment.volumetric import Volumetric
from femnotch.cleavage.record_cleaning import tidy_record
from femnotch.errors import InputError, located
from femnotch.files.tables import read_table
from femnotch.files.toughness import positive
from femnotch.inputs.material_tests import K_COLUMN, toughness_column
from femnotch.inputs.materials import choose_material
from femnotch.materials import Material
from femnotch.sections.assessments.keys import MultiSpecimenKeys, ToughnessFitKeys, VolumetricKeys
from femnotch.specimens import Senb, Sent


@dataclass(eq=False)
class VolumetricOutcome:
    """`values` go to the summary; the rest is for the figures."""

    keys: VolumetricKeys
    values: dict[str, Any] = field(default_factory=dict)
    result: Volumetric | None = None
    points: tuple[Floats, Floats] | None = None
    difference: Floats | None = None
    t_line: tuple[float, float] | None = None
    directions: tuple[Floats, Floats] | None = None


def volumetric(keys: VolumetricKeys, elastic: tuple[Floats, Floats] | None = None) -> VolumetricOutcome:
    """`elastic` is the forward and the opening stress to read T from, if not the curve's own."""
    if not (keys.curve or (keys.field and keys.effective_distance)):
        raise InputError("give curve, the stress along the ligament, or else field with effective_distance.")
    outcome = VolumetricOutcome(keys, {"effective_distance_mm": keys.effective_distance})
    if keys.curve:
        table = read_table(keys.curve, ["opening_stress_MPa"])
        outcome.points = distance, stress = positive(table, "distance_mm", True), table.numbers("opening_stress_MPa")
        options = keys.model_dump(exclude={"model", "curve", "field", "t_stress_range"})
        with located(str(keys.curve)):
            outcome.result = result = volumetric_method(distance, stress, **options)
        outcome.values |= {
            "effective_distance_mm": result.effective_distance,
            "effective_stress_MPa": result.effective_stress,
            "notch_stress_intensity": result.stress_intensity,
            "exponent": result.exponent,
            "definition": keys.definition,
            "weight": keys.weight,
        }
        if "forward_stress_MPa" in table or keys.t_stress_range:
            forward, reach = table.numbers("forward_stress_MPa"), result.effective_distance
            forward, stress = elastic or (forward, stress)
            between = keys.t_stress_range or (reach, min(4 * reach, float(distance.max())))
            outcome.difference, outcome.t_line = forward - stress, t_stress_line(distance, forward, stress, between)
            outcome.values |= {
                "t_stress_MPa": t_stress_at(distance, forward, stress, reach),
                "t_stress_extrapolated_MPa": outcome.t_line[0],
                "t_stress_range_mm": list(between),
            }
    if keys.field:
        table, reach = read_table(keys.field, ["stress_yy_MPa"]), outcome.values["effective_distance_mm"]
        x, y, opening = (table.numbers(name) for name in ("x_mm", "y_mm", "stress_yy_MPa"))
        in_plane = "stress_xx_MPa" in table or "stress_xy_MPa" in table
        if "volume_mm3" in table or not in_plane:
            mean = process_volume_stress(x, y, opening, positive(table, "volume_mm3"), reach)
            outcome.values["process_volume_stress_MPa"] = mean
        if in_plane:
            stresses = table.numbers("stress_xx_MPa"), opening, table.numbers("stress_xy_MPa")
            outcome.directions = angles, means = hoop_stress_by_direction(x, y, stresses, reach)
            outcome.values["worst_direction_degrees"] = float(angles[means.argmax()])
            outcome.values["worst_direction_stress_MPa"] = float(means.max())
    return outcome


@dataclass(frozen=True, eq=False)
class ToughnessOutcome:
    fit: RadiusFit | ConstraintFit
    points: tuple[Floats, Floats]

    @property
    def values(self) -> dict[str, Any]:
        if isinstance(fit := self.fit, ConstraintFit):
            return {"constraint_slope_sqrt_m": fit.slope, "toughness_MPa_sqrt_m": fit.reference_toughness}
        return {
            "toughness_MPa_sqrt_m" if fit.quantity == "k" else "j_kJ_m2": fit.crack_toughness,
            "sensitivity": fit.sensitivity,
            "critical_radius_mm": fit.critical_radius,
            "critical_radius_range_mm": list(fit.radius_range),
        }


def toughness_fit(keys: ToughnessFitKeys) -> ToughnessOutcome:
    table = read_table(keys.tests, [K_COLUMN, "j_kJ_m2"])
    if keys.against == "t-stress":
        points = table.numbers("t_stress_MPa"), positive(table, K_COLUMN)
        return ToughnessOutcome(fit_toughness_to_t(*points), points)
    points = positive(table, "notch_radius_mm", or_zero=True), positive(table, column := toughness_column(table))
    fit = fit_toughness_to_radius(*points, "k" if column == K_COLUMN else "j", keys.continuous)
    return ToughnessOutcome(fit, points)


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
    depths: Any = result.notch_depth[:, None]
    specimen = (Senb if keys.geometry == "senb" else Sent)(keys.width, keys.thickness, depths)
    estimate = EpriJ(specimen, choose_material(keys.material, materials), keys.dimension == "plane-strain")
    return MultiSpecimenOutcome(result, np.asarray(estimate.total(np.maximum(result.load, 0))))
