"""K of a tube with a circumferential through-wall crack, from three handbooks.

Each takes the uniform stress and the outer fibre's bending stress, and returns Yσ = K/√(πa) in MPa.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from femnotch.arrays import Values
from femnotch.specimens.checks import ROUND_OFF, check_range, warn_outside
from femnotch.specimens.cylinder import ANNEX_M
from femnotch.specimens.handbook import covers, interpolate, table
from femnotch.specimens.working import condition, note, trial

if TYPE_CHECKING:
    from femnotch.specimens.tube import Tube

ZANG = "Zang, SINTAP/SAQ/02, as given in FFSeval 1.4.1"
ZAHOOR = "Zahoor, EPRI NP-6301-D, as given in FFSeval 1.4.1"


def bs7910(tube: Tube, membrane: Values, bending: Values) -> Values:
    """Table M.6, for rm/B from 10 to 100. Thicker tubes get Zang's K, since our copy's column for 5 is unsound."""
    slenderness = note("Slenderness rm/B", tube.mean_radius / tube.thickness)
    thick = np.less(slenderness, 10 - ROUND_OFF)
    remark = "below the 10 at which our copy of BS 7910's Table M.6 starts, so K is Zang's."
    warn_outside(thick, "mean radius/thickness is", slenderness, remark)
    if np.all(thick):
        condition("K is Zang's, since this tube is too thick for BS 7910's Table M.6.")
        return zang(tube, membrane, bending)
    shell = 1.818 * tube.half_length / np.sqrt(tube.mean_radius * tube.thickness)
    note("Shell parameter λ", shell, "", "1.818·a/√(rm·B)", ANNEX_M)
    rows = table("bs7910_m6")
    axes, point = [rows["rm_over_B"], rows["lambda"]], [np.clip(slenderness, 10, 100), shell]
    check_range("mean radius/thickness", np.maximum(slenderness, 10), 10, 100, "BS 7910's Table M.6")
    remark = "past the end of BS 7910's Table M.6, so K is extrapolated."
    warn_outside(~covers(axes, point) & ~thick, "the shell parameter λ of notch_length is", shell, remark)
    first, second = (
        note(f"Factor {name}", interpolate(axes, rows[name], point), "", "Table M.6, linear in λ and rm/B", ANNEX_M)
        for name in ("M1", "M2")
    )
    angle = tube.half_angle / 2
    beta = note("Factor β", np.sqrt(np.tan(angle) / angle), "", "√(tan(θ/2)/(θ/2))", ANNEX_M)
    stress = (first + np.abs(second)) * beta * (membrane + bending)
    if np.any(thick):
        with trial():
            stress = np.where(thick, zang(tube, membrane, bending), stress)
    source = "Cicero and others, eq. 21; M1 + M2 is the outer surface and M1 − M2 the inner"
    return note("Effective stress Yσ", stress, "MPa", "(M1 + |M2|)·β·(σm + p + σb)", source)


def zang_surfaces(tube: Tube, membrane: Values, bending: Values) -> tuple[Values, Values]:
    """Yσ at the inner and the outer surface. ri/B from 5 to 100; θ/π from 0.03 (0.05 past ri/B = 20) to 0.5."""
    slenderness = note("Slenderness ri/B", tube.inner_radius / tube.thickness)
    share = note("Share of the circumference θ/π", tube.half_angle / np.pi)
    rows = table("zang")
    axes, point = [rows["ri_over_t"], rows["theta_over_pi"]], [np.clip(slenderness, 5, 100), share]
    check_range("inner radius/thickness", slenderness, 5, 100, "Zang's table")
    remark = "outside the range of Zang's table (0.03, or 0.05 for ri/B above 20, to 0.5)."
    warn_outside(~covers(axes, point), "notch_length/circumference is", share, remark)

    def factor(name: str, side: str) -> Values:
        value = interpolate(axes, rows[f"{name}_{side}"], point)
        return note(f"Factor {name}, {side} surface", value, "", "table, linear in θ/π and ri/B", ZANG)

    inner, outer = (factor("F0", side) * membrane + factor("Fbg", side) * bending for side in ("inner", "outer"))
    return inner, outer


def zang(tube: Tube, membrane: Values, bending: Values) -> Values:
    inner, outer = zang_surfaces(tube, membrane, bending)
    stress = np.maximum(inner, outer)
    return note("Effective stress Yσ", stress, "MPa", "F0·(σm + p) + Fbg·σb, at the worse surface", ZANG)


def zang_mid_wall(tube: Tube, membrane: Values, bending: Values) -> Values:
    inner, outer = zang_surfaces(tube, membrane, bending)
    return (inner + outer) / 2


def zahoor(tube: Tube, membrane: Values, bending: Values) -> Values:
    """At mid-wall. rm/B from 5 to 20; θ/π up to 0.55."""
    slenderness = note("Slenderness rm/B", tube.mean_radius / tube.thickness)
    y = note("Share of the circumference y", tube.half_angle / np.pi, "", "θ/π")
    check_range("mean radius/thickness", slenderness, 5, 20, "Zahoor's K")
    check_range("notch_length/circumference", y, 0, 0.55, "Zahoor's K")
    size = np.where(slenderness <= 10, 0.125 * np.maximum(slenderness, 5) - 0.25, 0.4 * slenderness - 3) ** 0.25
    note("Factor A", size, "", "(0.125·rm/B − 0.25)^¼ for rm/B from 5 to 10, (0.4·rm/B − 3)^¼ above", ZAHOOR)
    tension = 1 + size * (5.3303 * y**1.5 + 18.773 * y**4.24)
    note("Factor Ft", tension, "", "1 + A(5.3303·y^1.5 + 18.773·y^4.24)", ZAHOOR)
    flexure = 1 + size * (4.5967 * y**1.5 + 2.6422 * y**4.24)
    note("Factor Fb", flexure, "", "1 + A(4.5967·y^1.5 + 2.6422·y^4.24)", ZAHOOR)
    outer, inner = tube.outer_radius, tube.inner_radius
    thin = bending * (outer**4 - inner**4) / (4 * outer * tube.mean_radius**2 * tube.thickness)
    formula = "Ft·(σm + p) + Fb·M/(π·rm²·B)"
    return note("Effective stress Yσ", tension * membrane + flexure * thin, "MPa", formula, ZAHOOR)


def zahoor_h1(tube: Tube, n: Values) -> Values:
    """The fully plastic factor in bending: rm/B from 5 to 20, θ/π up to 0.5, and n from 1 to 20."""
    rows, slenderness = table("zahoor_h1"), tube.mean_radius / tube.thickness
    share = tube.half_angle / np.pi
    check_range("mean radius/thickness", slenderness, 5, 20, "Zahoor's H1")
    check_range("notch_length/circumference", share, 0, 0.5, "Zahoor's H1")
    check_range("ramberg_osgood.n", n, 1, 20, "Zahoor's H1")
    axes = [rows["rm_over_t"], rows["theta_over_pi"], rows["n"]]
    value = interpolate(axes, rows["H1"], [slenderness, share, np.minimum(n, 20)])
    return note("Plastic factor H1", value, "", "table, linear in rm/B, θ/π and n", ZAHOOR)


SOLUTIONS = {"bs7910": bs7910, "zang": zang, "zahoor": zahoor}
