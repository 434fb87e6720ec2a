"""A tube with a circumferential through-wall notch, under bending, tension and pressure."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Values
from femnotch.errors import InputError
from femnotch.specimens.base import Collapse, Loads, Solution
from femnotch.specimens.checks import check_range, require_below, require_choice
from femnotch.specimens.cylinder import ANNEX_P, Cylinder
from femnotch.specimens.epri import EpriSolution
from femnotch.specimens.keys import Size, SizeOrZero
from femnotch.specimens.tube_factors import SOLUTIONS, zahoor_h1, zang_mid_wall
from femnotch.specimens.working import note, trial
from femnotch.units import ROOT_MM_PER_ROOT_M


@checked
@dataclass(frozen=True)
class Tube(Cylinder):
    """A tube with a circumferential through-wall notch. Sizes are in mm, and any size or load may be an array.

    `load` is a force in N across the tube at `lever_arm` from the notch. A `moment` in N·mm, an `axial_force` in N
    and a `pressure` in MPa, with closed ends, add to it.

    Args:
        outer_diameter, thickness: D and the wall B.
        notch_length: the whole length 2a at mid-wall, centred on the side in tension.
        notch_radius: ρ; zero is a crack.
        lever_arm: from the notch to the load.
        notch_to_clamp: only a model uses it. The handbooks take the notch to be far from any support.

    >>> tube = Tube(outer_diameter=312, thickness=6, notch_length=27.2, lever_arm=1451)
    >>> round(float(tube.nominal_stress(50_000)))
    168
    """

    notch_length: Size
    """2a, round the circumference at mid-wall."""
    notch_radius: SizeOrZero = 0.0
    """ρ at the root; by default 0, a crack."""
    lever_arm: Size | None = None
    """From the notch to the load."""
    notch_to_clamp: Size | None = None
    """From the notch to the clamp. Only a model uses it."""

    notch_key = "notch_length"
    load_keys = ("load", "axial_force", "moment", "pressure")
    choice_keys = ("solution", "collapse")
    thin_walled = True

    def __post_init__(self) -> None:
        self._check_wall("notch_length", "lever_arm", "notch_to_clamp")
        require_below("notch_length", self.notch_length, "the inner circumference", self.largest_notch)

    @property
    def largest_notch(self) -> float:
        return np.pi * (self.outer_diameter - 2 * self.thickness)

    @property
    def ligament(self) -> float:
        """From one tip to the far side of the tube."""
        return (np.pi * (self.outer_diameter - self.thickness) - self.notch_length) / 2

    @property
    def half_length(self) -> float:
        """a, half the flaw's length, in mm."""
        return note("Half-length a", self.notch_length / 2, "mm", "notch_length/2")

    @property
    def notch_size(self) -> float:
        return self.half_length

    @property
    def epri(self) -> EpriSolution:
        return _TubeEpri(self)

    @property
    def half_angle(self) -> float:
        """θ, in radians."""
        return note("Half-angle θ", self.half_length / self.mean_radius, "rad", "a/rm")

    def bending_moment(self, load: Values = 0.0, moment: Values = 0.0) -> Values:
        """At the notch, in N·mm."""
        if self.lever_arm is None and np.any(load):
            raise InputError(
                "load bends a tube, so it needs lever_arm, its distance from the notch. For tension give axial_force."
            )
        arm = 0.0 if self.lever_arm is None else self.lever_arm
        return note("Bending moment M", load * arm + moment, "N·mm", "load·lever_arm + moment")

    def stresses(
        self, load: Values = 0.0, *, axial_force: Values = 0.0, moment: Values = 0.0, pressure: Values = 0.0
    ) -> tuple[Values, Values]:
        """The uniform axial stress and the bending stress at the outer fibre, without the notch, in MPa."""
        outer, inner = self.outer_radius, self.inner_radius
        membrane = (axial_force / np.pi + pressure * inner**2) / (outer**2 - inner**2)
        bending = 4 * self.bending_moment(load, moment) * outer / (np.pi * (outer**4 - inner**4))
        return (
            note("Axial stress σm", membrane, "MPa", "(axial_force + π·ri²·p)/(π(ro² − ri²)), p the pressure"),
            note("Bending stress σb", bending, "MPa", "4M·ro/(π(ro⁴ − ri⁴))"),
        )

    def nominal_stress(self, load: Values = 0.0, **loads: Values) -> Values:
        """The sum of `stresses`, in MPa."""
        membrane, bending = self.stresses(load, **loads)
        return note("Nominal stress σ", membrane + bending, "MPa", "σm + σb")

    def stress_intensity(self, load: Values = 0.0, *, solution: Solution = "bs7910", **loads: Values) -> Values:
        """K in MPa√m, at the worse surface where the solution tells them apart. Pressure acts on the notch faces."""
        require_choice("solution", solution, SOLUTIONS)
        membrane, bending = self.stresses(load, **loads)
        stress = SOLUTIONS[solution](self, membrane + loads.get("pressure", 0.0), bending)
        k = stress * np.sqrt(np.pi * self.half_length) / ROOT_MM_PER_ROOT_M
        return note("Stress intensity K", k, "MPa√m", "Yσ·√(πa), a in m")

    def reference_stress(self, load: Values = 0.0, *, collapse: Collapse = "bs7910", **loads: Values) -> Values:
        """In MPa. BS 7910's is near first yield in bending; "net-section" is the fully plastic section."""
        require_choice("collapse", collapse, get_args(Collapse))
        membrane, bending = self.stresses(load, **loads)
        section_stress = self._annex_p_stress if collapse == "bs7910" else self._net_section_stress
        stress = section_stress(membrane, bending)
        if not np.any(pressure := loads.get("pressure", 0.0)):
            return note("Reference stress σref", stress, "MPa", "σs")
        # The section's solutions ignore the hoop stress, and would pass loads that collapse even the plain tube.
        biaxial = self._with_hoop_stress(membrane, bending, pressure)
        return note("Reference stress σref", np.maximum(stress, biaxial), "MPa", "the larger of σs and σv")

    def limit_load(self, yield_stress: Values, collapse: Collapse = "bs7910") -> Values:
        """The force in N at `lever_arm` that brings the reference stress to the yield stress."""
        return yield_stress / self.reference_stress(1.0, collapse=collapse)

    def assessed_k(self, loads: Loads, solution: Solution) -> Values:
        return self.stress_intensity(solution=solution, **loads)

    def assessed_reference_stress(self, loads: Loads, collapse: Collapse, plane_strain: bool) -> Values:
        return self.reference_stress(collapse=collapse, **loads)

    def idle_keys(self, loads: Loads) -> Iterator[tuple[str, str]]:
        yield "notch_to_clamp", "the handbooks take the notch to be far from any support; only a model uses it"
        if not loads.get("load"):
            yield "lever_arm", "there is no load across the tube"

    def compare_handbooks(self, k_per_load: float) -> dict[str, tuple[float, bool]]:
        found, root = {}, np.sqrt(np.pi * self.half_length) / ROOT_MM_PER_ROOT_M
        for name, solution in (SOLUTIONS | {"zang_mid_wall": zang_mid_wall}).items():
            with trial() as attempt:
                membrane, bending = self.stresses(1.0)
                ratio = float(solution(self, membrane, bending) * root / k_per_load)
            found[name] = ratio, not attempt.warnings
        return found

    def _annex_p_stress(self, membrane: Values, bending: Values) -> Values:
        outer, inner = self.outer_radius, self.inner_radius
        q = note("Angle q", self.half_length / inner, "rad", "a/ri")
        check_range("notch_length/(π·inner radius)", 2 * q / np.pi, 0, 0.5, "BS 7910's reference stress")
        check_range("thickness/inner radius", self.thickness / inner, 0, 0.2, "BS 7910's reference stress")
        sine, rest = np.sin(q), np.pi - q
        section = np.maximum(rest - 2 * sine**2 / rest - sine * np.cos(q), 1e-12)
        source = "BS 7910 eq. P.22, as given in Cicero and others, eq. 22, with π − a/ri for its π·a/ri"
        note("Section factor g", section, "", "π − q − 2sin²q/(π − q) − sin(2q)/2", source)
        stress = np.pi * bending * (outer**4 - inner**4) / (4 * outer * self.mean_radius**2 * self.thickness) / section
        formula = "π·σb·(ro⁴ − ri⁴)/(4g·ro·rm²·B)"
        if np.any(membrane):
            stress = stress + np.pi * membrane / np.maximum(rest - 2 * np.arcsin(sine / 2), 1e-12)
            formula, source = f"{formula} + π·σm/(π − q − 2asin(sin q/2))", ANNEX_P
        return note("Reference stress of the section σs", stress, "MPa", formula, source)

    def _net_section_stress(self, membrane: Values, bending: Values) -> Values:
        check_range("thickness/inner radius", self.thickness / self.inner_radius, 0, 0.2, "the thin-walled net section")
        stress = self._plastic_stress(membrane, self._plastic_bending(bending))
        formula = "solves M = 4σs·rm²·B·[cos(θ/2 + π·σm/(2σs)) − sin θ/2]"
        source = "Kanninen and others, EPRI NP-2347, as given in FFSeval 1.4.1"
        return note("Reference stress of the section σs", stress, "MPa", formula, source)

    def _with_hoop_stress(self, membrane: Values, bending: Values, pressure: Values) -> Values:
        """The yield stress at which the section is fully plastic under its hoop stress too, by von Mises's rule.

        The axial stress at yield is σp ± σe, with σp that of the closed ends and σe² = σy² − σw². So σe carries the
        other loads, and the share of σp that the notch has shed.
        """
        outer, inner, angle = self.outer_radius, self.inner_radius, self.half_angle
        burst = np.sqrt(3) / 2 * pressure / np.log(outer / inner)
        note("Reference stress of the plain wall σw", burst, "MPa", "(√3/2)·p/ln(ro/ri)", "von Mises limit pressure")
        ends = note(
            "Axial stress of the ends σp", pressure * inner**2 / (outer**2 - inner**2), "MPa", "p·ri²/(ro² − ri²)"
        )
        rest = self._plastic_stress(
            np.maximum(membrane - ends, 0) + ends * angle / np.pi,
            self._plastic_bending(bending) + ends * np.sin(angle) / 2,
        )
        formula = "solves M/(4rm²·B) + σp·sin θ/2 = σe·[cos(θ/2 + (π(σm − σp) + θ·σp)/(2σe)) − sin θ/2]"
        note("Axial yield stress needed σe", rest, "MPa", formula, "equilibrium of the fully plastic section")
        return note("Reference stress with hoop stress σv", np.hypot(burst, rest), "MPa", "√(σw² + σe²)", "von Mises")

    def _plastic_bending(self, bending: Values) -> Values:
        """M/(4·rm²·B), from the elastic stress at the outer fibre."""
        outer, inner = self.outer_radius, self.inner_radius
        return bending * np.pi * (outer**4 - inner**4) / (16 * outer * self.mean_radius**2 * self.thickness)

    def _plastic_stress(self, membrane: Values, moment: Values) -> Values:
        """The s that solves moment = s·[cos(θ/2 + π·membrane/(2s)) − sin θ/2]."""
        angle = self.half_angle
        # Newton's method for 1/s, from the limit in tension alone or bending alone. Concave, so it cannot overshoot.
        offset, turn = np.sin(angle) / 2, np.pi / 2 * membrane
        tension_only, bending_only = np.arccos(offset) - angle / 2, np.cos(angle / 2) - offset
        inverse = 1 / np.maximum(np.maximum(turn / tension_only, moment / bending_only), 1e-100)
        for _ in range(8):
            phase = angle / 2 + turn * inverse
            slope = np.maximum(turn * np.sin(phase) + moment, 1e-100)
            inverse = inverse + np.minimum(np.cos(phase) - offset - moment * inverse, 0) / slope
        return 1 / inverse


@dataclass(frozen=True)
class _TubeEpri(EpriSolution):
    """Zahoor's, for a bending moment."""

    specimen: Tube

    tips = 2

    def h1(self, n: Values, plane_strain: bool) -> Values:
        return zahoor_h1(self.specimen, n)

    def length(self) -> tuple[Values, str]:
        tube = self.specimen
        return np.pi * tube.mean_radius * (1 - tube.half_angle / np.pi) ** 2, "π·rm·(1 − θ/π)²·H1"

    def limit_load(self, yield_stress: Values, plane_strain: bool) -> Values:
        return yield_stress / self.specimen.reference_stress(moment=1.0, collapse="net-section")

    def k_per_load(self) -> Values:
        return self.specimen.stress_intensity(moment=1.0, solution="zahoor")

    def check_assessment(self, loads: Loads, solution: str | None) -> None:
        if any(np.any(loads.get(key, 0)) for key in ("axial_force", "pressure")):
            raise InputError('EPRI\'s J of a tube is for bending alone. Use line = "option-2" for other loads.')
        if solution not in (None, "zahoor"):
            raise InputError("EPRI's J of a tube goes with Zahoor's K. Remove solution.")
