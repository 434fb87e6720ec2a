"""The tables that give a material its toughness and critical distance."""

import difflib
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from femnotch.arrays import Floats
from femnotch.assessment.critical_distances import (
    DefaultStrength,
    DistanceFit,
    default_strengths,
    fit_critical_distance,
)
from femnotch.errors import InputError, located, suggest, warn
from femnotch.files.tables import Table, TableFile, read_table
from femnotch.files.toughness import positive
from femnotch.inputs.keys import InputTable, Positive, Section
from femnotch.materials import Material
from femnotch.units import k_from_j

K_COLUMN, J_COLUMN = "toughness_MPa_sqrt_m", "j_kJ_m2"


@dataclass(frozen=True, eq=False)
class NotchTests:
    """Apparent toughness in MPa√m against notch radius in mm, with the fit of each method that has one."""

    file: str
    notch_radius: Floats
    toughness: Floats
    fits: dict[str, DistanceFit]


def read_notch_tests(path: TableFile, material: Material) -> NotchTests:
    """Fit L by each method. A toughness that the material states is held."""
    table, modulus, ratio = read_table(path, ["notch_radius_mm"]), material.youngs_modulus, material.poisson_ratio
    radius = positive(table, "notch_radius_mm", or_zero=True)
    measured = positive(table, column := toughness_column(table))
    if column == J_COLUMN:
        measured = np.asarray(k_from_j(measured, modulus, ratio))
    stated = material.toughness
    if material.toughness_j is not None:
        stated = float(k_from_j(material.toughness_j, modulus, ratio))
    with located(str(path)):
        fits = {"line-method": fit_critical_distance(radius, measured, "line-method", stated)}
    with suppress(InputError):
        fits["point-method"] = fit_critical_distance(radius, measured, "point-method", stated)
    return NotchTests(path.name, radius, measured, fits)


def toughness_column(table: Table) -> str:
    return J_COLUMN if J_COLUMN in table and K_COLUMN not in table else K_COLUMN


class DefaultKeys(Section):
    table: InputTable | None = None
    """Measured critical distances, with each material's class, toughness and tensile strength."""
    material_class: str | None = None
    """The class in that table whose lowest σ0/σu is taken."""
    ratio: Positive | None = None
    """σ0/σu itself, in place of a table."""

    @model_validator(mode="after")
    def _stated_or_drawn(self) -> Self:
        if self.model_fields_set not in ({"table", "material_class"}, {"ratio"}):
            raise InputError("give table and material_class, or else ratio, a safe σ0/σu that you know.")
        return self


@dataclass(frozen=True, eq=False)
class DefaultStrengths:
    """The σ0/σu in use, and every class of the table that it came from."""

    ratio: float
    material_class: str | None
    classes: dict[str, DefaultStrength]


def read_defaults(keys: DefaultKeys) -> DefaultStrengths:
    if keys.ratio:
        return DefaultStrengths(keys.ratio, None, {})
    assert keys.table
    table, name = read_table(keys.table, ["material_class"]), _class_name(str(keys.material_class))
    names = [_class_name(each) for each in table.texts("material_class")]
    if "" in names:
        raise InputError(f"{table.where(names.index(''))}: material_class is empty. Fill in every row.")
    toughness, distance = positive(table, K_COLUMN), positive(table, "critical_distance_mm")
    classes = default_strengths(names, toughness, distance, positive(table, "tensile_strength_MPa"))
    if name not in classes:
        raise InputError(f"{keys.table} has no material_class '{name}'. {suggest(name, classes)}")
    if classes[name].risk > 0.1:
        warn(
            f"The default strength rests on {len(classes[name].ratios)} of the table's rows, so there is a "
            f"{100 * classes[name].risk:.0f} % chance that it is unsafe for another material of the class."
        )
    # A misspelt row would drop out of its class, and with it perhaps the lowest ratio.
    for other, found in classes.items():
        if found.ratio < classes[name].ratio and (name in other or difflib.get_close_matches(name, [other])):
            warn(f"The class '{other}' has a lower σ0/σu than '{name}'. If they are one class, spell them alike.")
    return DefaultStrengths(classes[name].ratio, name, classes)


def _class_name(text: str) -> str:
    return " ".join(re.findall(r"\w+", unicodedata.normalize("NFKC", text).casefold()))
