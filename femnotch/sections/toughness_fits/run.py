"""Fitting measured toughness to the notch radius or the T-stress."""

from dataclasses import dataclass
from typing import Any

from femnotch.arrays import Floats
from femnotch.assessment import (
    ConstraintFit,
    fit_toughness_to_radius,
    fit_toughness_to_t,
)
from femnotch.assessment.toughness import RadiusFit
from femnotch.files.tables import read_table
from femnotch.files.toughness import positive
from femnotch.inputs.material_tests import K_COLUMN, toughness_column
from femnotch.sections.toughness_fits.keys import ToughnessFitKeys


@dataclass(frozen=True, eq=False)
class ToughnessOutcome:
    """One [toughness_fits.NAME]. `points` are the tests' radii or T-stresses, and their toughnesses."""

    fit: RadiusFit | ConstraintFit
    points: tuple[Floats, Floats]

    @property
    def values(self) -> dict[str, Any]:
        """Its entry in summary.json."""
        fit = self.fit
        if isinstance(fit, ConstraintFit):
            return {"constraint_slope_sqrt_m": fit.slope, "toughness_MPa_sqrt_m": fit.reference_toughness}
        return {
            "toughness_MPa_sqrt_m" if fit.quantity == "k" else "j_kJ_m2": fit.crack_toughness,
            "sensitivity": fit.sensitivity,
            "critical_radius_mm": fit.critical_radius,
            "critical_radius_range_mm": list(fit.radius_range),
        }


def fit_toughness(keys: ToughnessFitKeys) -> ToughnessOutcome:
    table = read_table(keys.tests, [K_COLUMN, "j_kJ_m2"])
    if keys.against == "t-stress":
        t_stress, measured = table.numbers("t_stress_MPa"), positive(table, K_COLUMN)
        return ToughnessOutcome(fit_toughness_to_t(t_stress, measured), (t_stress, measured))
    radius = positive(table, "notch_radius_mm", or_zero=True)
    column = toughness_column(table)
    measured = positive(table, column)
    fit = fit_toughness_to_radius(radius, measured, "k" if column == K_COLUMN else "j", keys.continuous)
    return ToughnessOutcome(fit, (radius, measured))
