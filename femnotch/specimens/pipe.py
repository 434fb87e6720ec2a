"""A pipe under internal pressure with an axial notch in its outer surface."""

import math
from dataclasses import dataclass
from typing import get_args

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Values
from femnotch.errors import warn
from femnotch.specimens.base import Collapse, Loads
from femnotch.specimens.checks import check_range, require_below, require_choice
from femnotch.specimens.cylinder import ANNEX_M, ANNEX_P, Cylinder
from femnotch.specimens.handbook import table
from femnotch.specimens.keys import Size, SizeOrZero
from femnotch.specimens.working import TRIAL, condition, note
from femnotch.units import ROOT_MM_PER_ROOT_M

API = "API RP 579 (2000), as given in FFSeval 1.4.1"
NEWMAN = "Newman and Raju, NASA TM 85793, as given in FFSeval 1.4.1"


@checked
@dataclass(frozen=True)
class Pipe(Cylinder):
    """A pipe with an axial flaw in its outer surface. Sizes are in mm and pressures in MPa; any may be an array.

    Args:
        outer_diameter, thickness: D and the wall B.
        notch_depth: a; zero is the plain pipe.
        notch_radius: ρ; zero is a crack.
        notch_length: 2c of a semi-elliptical flaw. Without it the flaw is infinitely long.

    >>> round(float(Pipe(outer_diameter=219, thickness=6.1, notch_depth=3.05).stress_intensity(pressure=7)))
    30
    """

    notch_depth: SizeOrZero
    """a, from the outer surface; in a model, 0 is the plain pipe."""
    notch_radius: SizeOrZero = 0.0
    """ρ at the root; by default 0, a crack."""
    notch_length: Size | None = None
    """2c, along the pipe; without it the flaw is infinitely long, as a model's must be."""

    load_keys = ("pressure",)
    choice_keys = ("collapse",)

    def __post_init__(self) -> None:
        # An infinitely long flaw of no depth is the plain pipe.
        if self.notch_length is None and not np.any(self.notch_depth):
            self._check_wall()
        else:
            self._check_wall("notch_depth", "notch_length")
        require_below("notch_depth", self.notch_depth, "thickness", self.thickness)

    @property
    def largest_notch(self) -> float:
        return self.thickness

    @property
    def ligament(self) -> float:
        return self.thickness - self.notch_depth

    @property
    def depth_ratio(self) -> float:
        """a/B."""
        return note("Depth ratio x", self.notch_depth / self.thickness, "", "a/B")

    def nominal_stress(self, pressure: Values) -> Values:
        """The hoop stress at the mean radius, in MPa."""
        return note("Hoop stress σ", pressure * self.mean_radius / self.thickness, "MPa", "p·rm/B")

    def stress_intensity(self, pressure: Values) -> Values:
        """K in MPa√m, for a/B up to 0.8 and ri/B from 2 to 1000. Semi-elliptical: at the worse of root and ends."""
        check_range("notch_depth/thickness", self.depth_ratio, 0, 0.8, "the pipe's K")
        check_range("inner radius/thickness", self.inner_radius / self.thickness, 2, 1000, "the pipe's K")
        root = np.sqrt(np.pi * self.notch_depth) / ROOT_MM_PER_ROOT_M
        infinitely_long = root * self._long_flaw_stress(pressure)
        if self.notch_length is None:
            return note("Stress intensity K", infinitely_long, "MPa√m", "Yσl·√(πa), a in m")
        # The bulging factor is cautious, and for a long flaw would pass the infinitely long one, which is a bound.
        elliptical = root * self._semi_ellipse_stress(self.notch_length / 2, pressure)
        _warn_if_capped(elliptical, infinitely_long)
        return note(
            "Stress intensity K", np.minimum(infinitely_long, elliptical), "MPa√m", "min(Yσl, Yσe)·√(πa), a in m"
        )

    def reference_stress(self, pressure: Values, collapse: Collapse = "bs7910", plane_strain: bool = False) -> Values:
        """In MPa. "bs7910" is the thin-wall form with its margin of 1.2; "net-section" is the limit pressure.

        The net section yields by Tresca's rule, or with `plane_strain` by von Mises's, which allows 2/√3 more.
        """
        require_choice("collapse", collapse, get_args(Collapse))
        x = self.depth_ratio
        if collapse == "bs7910":
            if self.notch_length is None:
                factor: Values = note("Ligament factor Ms", 1 / (1 - x), "", "1/(1 − x)", ANNEX_P)
            else:
                factor = self._bulging_factor("Ligament factor Ms", "ro", self.outer_radius, ANNEX_P)
            stress = 1.2 * factor * self.nominal_stress(pressure)
            return note("Reference stress σref", stress, "MPa", "1.2·Ms·σ", ANNEX_P)
        outer, inner = self.outer_radius, self.inner_radius
        limit, formula = np.log((outer - self.notch_depth) / inner), "ln((ro − a)/ri)"
        if self.notch_length is not None:
            bulge = np.sqrt(1 + 1.4 * (self.notch_length / 2) ** 2 / (self.notch_depth * outer))
            sides = note("Support factor h", (1 - x) / (bulge - 1), "", "(1 − x)/(√(1 + 1.4c²/(a·ro)) − 1)", ANNEX_P)
            limit, formula = (sides * np.log(outer / inner) + limit) / (sides + 1), f"(h·ln(ro/ri) + {formula})/(h + 1)"
        if plane_strain:
            limit, formula = 2 / np.sqrt(3) * limit, f"(2/√3)·{formula}"
        note("Limit pressure over yield stress pL/σy", limit, "", formula, ANNEX_P)
        return note("Reference stress σref", pressure / limit, "MPa", "p/(pL/σy)")

    def limit_load(self, yield_stress: Values, collapse: Collapse = "bs7910", plane_strain: bool = False) -> Values:
        """The pressure in MPa that brings the reference stress to the yield stress."""
        return yield_stress / self.reference_stress(1.0, collapse, plane_strain)

    def assessed_reference_stress(self, loads: Loads, collapse: Collapse, plane_strain: bool) -> Values:
        return self.reference_stress(loads["pressure"], collapse, plane_strain)

    def limit_depends_on_dimension(self, collapse: Collapse | None) -> bool:
        return collapse == "net-section"

    def comparable_limit_load(self, yield_stress: Values, plane_strain: bool) -> Values:
        return self.limit_load(yield_stress, "net-section", plane_strain)

    def _long_flaw_stress(self, pressure: Values) -> Values:
        """Lamé's hoop stress as a power series in depth, each term times its tabulated influence factor."""
        rows, x, outer, inner = table("api579_long_axial"), self.depth_ratio, self.outer_radius, self.inner_radius
        # The rows are too far apart for straight lines, so a quartic goes through 1/G. Past them G·(1 − x)^1.5 is held.
        depths, within = np.linspace(0, 0.8, 5), np.minimum(x, 0.8)
        weights = [math.prod((within - other) / (each - other) for other in depths if other != each) for each in depths]
        curvature, tabulated = -self.thickness / outer, -1 / (1 + rows["ri_over_t"][::5])
        series: Values = 0.0
        for power, term in enumerate((2, 2, 3, 4, 5)):
            inverses = [np.interp(curvature, tabulated, 1 / rows[f"G{power}"][row::5]) for row in range(5)]
            factor = ((1 - within) / (1 - x)) ** 1.5 / sum(map(np.multiply, weights, inverses))
            note(f"Influence factor G{power}", factor, "", "table; 1/G linear in B/ro and quartic in x", API)
            series = series + term * factor * (self.notch_depth / outer) ** power
        formula = "p·ri²/(ro² − ri²)·(2G0 + 2G1·s + 3G2·s² + 4G3·s³ + 5G4·s⁴), s = a/ro"
        stress = pressure * inner**2 / (outer**2 - inner**2) * series
        return note("Effective stress Yσl, infinitely long flaw", stress, "MPa", formula, API)

    def _semi_ellipse_stress(self, half_length: Values, pressure: Values) -> Values:
        """A wide plate's surface crack, times the bulging factor."""
        x, aspect = self.depth_ratio, note("Aspect a/c", self.notch_depth / half_length, "", "c = notch_length/2")
        check_range("notch_depth/(notch_length/2)", aspect, 0, 2, "Newman and Raju's K")
        flat, r = np.less_equal(aspect, 1), np.minimum(aspect, 1 / aspect)
        shape = note("Shape factor Q", 1 + 1.464 * r**1.65, "", "1 + 1.464·r^1.65, r the lesser of a/c and c/a", NEWMAN)
        root = np.where(
            flat,
            1.13 - 0.09 * r + (0.89 / (0.2 + r) - 0.54) * x**2 + (0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24) * x**4,
            r * (1 + 0.04 * r) + r**4.5 * (0.2 * x**2 - 0.11 * x**4),
        )
        ends = root * np.where(flat, (1.1 + 0.35 * x**2) * np.sqrt(r), (1.1 + 0.35 * r * x**2) / np.sqrt(r))
        if np.all(flat):
            at_root = "1.13 − 0.09r + (0.89/(0.2 + r) − 0.54)x² + (0.5 − 1/(0.65 + r) + 14(1 − r)²⁴)x⁴"
            at_ends = "Fa·(1.1 + 0.35x²)·√r"
        else:
            at_root, at_ends = "r(1 + 0.04r) + r^4.5·(0.2x² − 0.11x⁴)", "Fa·(1.1 + 0.35r·x²)/√r"
        factor = np.maximum(
            note("Factor Fa, deepest point", root, "", at_root, NEWMAN),
            note("Factor Fc, surface points", ends, "", at_ends, NEWMAN),
        )
        bulging = self._bulging_factor("Bulging factor M", "rm", self.mean_radius, ANNEX_M)
        stress = bulging * factor / np.sqrt(shape) * self.nominal_stress(pressure)
        return note("Effective stress Yσe, semi-ellipse", stress, "MPa", "M·max(Fa, Fc)·σ/√Q", ANNEX_M)

    def _bulging_factor(self, name: str, symbol: str, radius: Values, source: str) -> Values:
        assert self.notch_length is not None
        x, folias = self.depth_ratio, np.sqrt(1 + 1.6 * (self.notch_length / 2) ** 2 / (radius * self.thickness))
        return note(name, (1 - x / folias) / (1 - x), "", f"(1 − x/√(1 + 1.6c²/({symbol}·B)))/(1 − x)", source)


def _warn_if_capped(elliptical: Values, infinitely_long: Values) -> None:
    # The cap is no end of a range, so a search must not hear of it.
    if TRIAL.get() or not np.any(elliptical > infinitely_long):
        return
    if np.ndim(elliptical):
        warn("For some values K is capped at the infinitely long flaw's, which bounds it. BS 7910 would give more.")
        return
    text = (
        f"K is capped at the infinitely long flaw's {infinitely_long:.3g} MPa√m, which bounds it. Newman and Raju's K "
        f"with BS 7910's bulging factor is {elliptical:.3g} MPa√m; to assess with that, give it as stress_intensity."
    )
    condition(text)
    warn(text)
