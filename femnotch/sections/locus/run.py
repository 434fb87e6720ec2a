"""γ and l from tests, from the look-up table, from both, and from notched boundary layers."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from femnotch.arrays import Floats
from femnotch.cleavage import NotchLocus, fit_locus, look_up_locus, match_locus, notch_stress
from femnotch.cleavage.locus_table import STRESS_RANGE, TABLE_YIELD_STRAIN, hardening_exponent
from femnotch.errors import InputError, warn
from femnotch.materials import Material
from femnotch.report.blocks import Chapter
from femnotch.sections.attempts import attempted
from femnotch.sections.locus.plan import LocusPlan, bend_stress_ratio, temperature_of
from femnotch.sections.master_curve.run import crack_curve
from femnotch.sections.section import Run
from femnotch.sections.weibull.bodies import Bodies, bodies_of
from femnotch.sections.weibull.layers import layer_materials
from femnotch.sections.weibull.models import layers, proportional_limit, same_material
from femnotch.sections.weibull.tables import Rows, TabulatedResult
from femnotch.units import k_from_j


@dataclass(frozen=True, eq=False)
class LocusFit:
    """`way` is tests, table, tests-and-table or boundary-layer. `points` are the σN/σ0 and K^ρ/K_mat behind it."""

    way: str
    material: Material
    locus: NotchLocus
    m: float | None = None
    n: float | None = None
    thickness: float | None = None
    points: Floats | None = None


@dataclass
class LocusResult(TabulatedResult):
    """`tests` holds σN/σ0 and K^ρ/K_mat, as (2, tests), for each thickness."""

    bodies: Bodies
    tests: dict[float, Floats] = field(default_factory=dict)
    fits: list[LocusFit] = field(default_factory=list)

    def rows(self) -> dict[str, Rows]:
        return {"locus": [self._row(fit) for fit in self.fits]}

    def chapters(self, run: Run) -> list[Chapter]:
        from femnotch.sections.locus.chapter import chapters

        return chapters(self, run.results.get("calibration"))

    def _row(self, fit: LocusFit) -> dict[str, Any]:
        return {
            "way": fit.way,
            "material": self.bodies.planning.material_name(fit.material),
            "thickness_mm": fit.thickness,
            "m": fit.m,
            "n": fit.n,
            "gamma": fit.locus.gamma,
            "l": fit.locus.exponent,
            "deviation": fit.locus.deviation,
        }


def run_locus(plan: LocusPlan, run: Run) -> LocusResult:
    bodies = bodies_of(run)
    bodies.note_use_for_toughness()
    result, moduli = LocusResult(bodies), bodies.moduli
    if material := plan.material:
        n = plan.keys.n or hardening_exponent(material)
        result.tests = _test_points(plan, material, run)
        for thickness, points in result.tests.items():
            with attempted(f"The notch locus of the tests with B = {thickness:g} mm"):
                result.fits.append(LocusFit("tests", material, fit_locus(*points), thickness=thickness, points=points))
        if result.tests:
            # The table is for plane strain, which the thickest specimens come nearest.
            thickness, points = max(result.tests.items())
            with attempted("The notch locus from tests and the table"):
                m, locus = match_locus(points[0], points[1], n)
                result.fits.append(LocusFit("tests-and-table", material, locus, m, n, thickness, points))
        for m in moduli:
            with attempted(f"The look-up table's notch locus at m = {m:.3g}"):
                result.fits.append(LocusFit("table", material, look_up_locus(m, n), m, n))
        strain = proportional_limit(material) / material.youngs_modulus
        if not 1 / 1.5 < strain / TABLE_YIELD_STRAIN < 1.5:
            warn(
                f"The look-up table is for E/σ0 = {1 / TABLE_YIELD_STRAIN:.0f}, this material has {1 / strain:.0f}. "
                "Add a boundary-layer model to compute its own notch locus."
            )
        if moduli and (bodies.keys.threshold_stress or bodies.keys.strain_correction):
            warn(
                "The look-up table is for a Weibull stress with no threshold stress and no strain correction, so its "
                "m is not this study's. Take the notch locus from boundary layers."
            )
    for material in layer_materials(run.planning, with_t_stress=False):
        for m in moduli:
            with attempted(f"The boundary layers' notch locus at m = {m:.3g}"):
                points = _layer_points(bodies, material, m)
                n = hardening_exponent(material)
                result.fits.append(LocusFit("boundary-layer", material, fit_locus(*points), m, n, points=points))
    return result


def _test_points(plan: LocusPlan, material: Material, run: Run) -> dict[float, Floats]:
    """Each test's K over the median of a crack of its own thickness."""
    curve = crack_curve(run)
    points: dict[float, list[tuple[float, float]]] = {}
    for test in plan.tests:
        assert test.specimen
        specimen = test.specimen
        temperature = temperature_of(test, plan.keys, run.planning)
        crack = (
            curve.toughness(temperature, specimen.thickness)
            if curve and temperature is not None
            else material.toughness
        )
        assert crack is not None
        ratio = k_from_j(test.j, material.youngs_modulus, material.poisson_ratio) / crack
        # Specimens of one nominal thickness differ a little when measured.
        nominal = next((size for size in points if abs(size / specimen.thickness - 1) < 0.04), specimen.thickness)
        points.setdefault(nominal, []).append((float(bend_stress_ratio(specimen, test.load, material)), float(ratio)))
    return {thickness: np.array(points[thickness]).T for thickness in sorted(points)}


def _layer_points(bodies: Bodies, material: Material, m: float) -> Floats:
    """K over the K of a crack with the same σw, evenly in ln σN. By similarity every radius traces the same curve."""
    crack = bodies.checked_layer(bodies.crack(material), m)
    stress_ratio = np.geomspace(*STRESS_RANGE, 25)
    toughness_ratio = np.full(stress_ratio.shape, np.nan)
    for model, layer in layers(bodies.models.values()):
        if layer.t_stress == 0 and same_material(model.material, material) and bodies.solved(model.name):
            k = stress_ratio * proportional_limit(material) / notch_stress(1.0, layer.notch_radius)
            j = bodies.j_of(k, model.name)
            ratio = np.sqrt(j / crack.j_at(bodies.history(model.name).stress_at(j, m), layer.thickness))
            toughness_ratio = np.where(np.isnan(toughness_ratio), ratio, toughness_ratio)
    if np.isnan(toughness_ratio).all():
        raise InputError(
            f"no boundary layer has increments with σN/σ0 from {STRESS_RANGE[0]:g} to {STRESS_RANGE[1]:g}."
        )
    return np.array([stress_ratio, toughness_ratio])[:, ~np.isnan(toughness_ratio)]
