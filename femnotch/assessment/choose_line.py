"""The failure assessment line of a case, against Lr on the yield stress."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femnotch.arrays import Floats, Values
from femnotch.assessment.case import Case
from femnotch.assessment.epri import EpriJ, epri_solution
from femnotch.assessment.fitting import columns
from femnotch.assessment.lines import CICERO, PLATEAU, option_1, option_2, strip_yield
from femnotch.assessment.ray import Line
from femnotch.errors import InputError, warn
from femnotch.specimens.working import TRIAL, note

STRENGTHS = {"yield": "σy", "flow": "((σy + σu)/2)", "ultimate": "σu"}


@dataclass(frozen=True, eq=False)
class ChosenLine:
    """`end` is the cut-off, or the last Lr of a table that stops short of it."""

    function: Line
    formula: str
    source: str
    cut_off: Values
    end: Values


def choose_line(case: Case) -> ChosenLine:
    """The line that the case names, with its formula and source for the calculation sheet."""
    material, name = case.material, case.line
    if name.startswith("option") and case.cut_off == "ultimate":
        raise InputError(f'{name} ends at the flow stress. cut_off = "ultimate" goes with "strip-yield" or "epri".')
    if (name == "option-3") != (case.failure_line is not None):
        raise InputError('line = "option-3" goes with a model, or with a failure_line. Give one of them, or neither.')
    cut_off = material.strength(case.cut_off) / material.strength("yield")
    source = f"{CICERO}, eq. 11" if case.cut_off == "flow" else ""
    note("Cut-off Lr,max", cut_off, "", f"{STRENGTHS[case.cut_off]}/σy", source)

    def chosen(function: Line, formula: str, source: str, end: Values = np.inf) -> ChosenLine:
        return ChosenLine(function, formula, source, cut_off, np.minimum(cut_off, end))

    if name == "option-1":
        below, source = "(1 + Lr²/2)^−½·(0.3 + 0.7·exp(−μ·Lr⁶)) up to Lr = 1", f"{CICERO}, eq. 6 to 8"
        if material.yield_plateau:
            below, source = "(1 + Lr²/2)^−½ below Lr = 1, and f(1) = (λp + 1/(2λp))^−½", PLATEAU
        return chosen(lambda lr: option_1(lr, material), f"{below}; then f(1)·Lr^((N − 1)/(2N))", source)
    if name == "option-2":
        if material.flow_curve and np.any(case.curve_scale != 1):
            strengths = {"yield_stress": material.strength("yield"), "tensile_strength": material.strength("ultimate")}
            stresses: dict[str, Any] = strengths | {"youngs_modulus": material.youngs_modulus}
            material = replace(material, **{key: value / case.curve_scale for key, value in stresses.items()})
        curve = material.flow_curve
        if curve and np.any(curve.true_stress[-1] < 0.999 * cut_off * material.strength("yield")):
            warn(
                f"The flow curve ends at {curve.true_stress[-1]:.4g} MPa, below the cut-off, so Option 2 counts that "
                "stress as collapse. Extend the curve."
            )
        return chosen(lambda lr: option_2(lr, material), "(e + Lr²/(2e))^−½", f"{CICERO}, eq. 12")
    if name == "strip-yield":
        source = "Dugdale's model, with J as given in FFSeval 1.4.1 from Zahoor, EPRI NP-6301-D"
        return chosen(lambda lr: strip_yield(lr / cut_off), "S·(8/π²·ln sec(πS/2))^−½, S = Lr/Lr,max", source)
    if name == "epri":
        if case.limit_load is not None or case.reference_stress is not None or case.collapse == "bs7910":
            raise InputError("EPRI's line needs its own limit load. Remove limit_load, reference_stress and collapse.")
        solution = epri_solution(case.specimen)
        solution.check_assessment(case.loads, case.solution)
        assert case.handbook
        estimate = EpriJ(case.handbook, material, case.dimension == "plane-strain", case.plastic_zone)
        # This holds at every size, so a search must not take it for the end of a range.
        if solution.caution and not TRIAL.get():
            warn(solution.caution)
        return chosen(estimate.line, "√(Je/J)", "Sumesh and Arun Narayanan, section 3")
    assert case.failure_line is not None
    lr, kr = _rising_part(*case.failure_line)
    return chosen(lambda at: np.interp(at, lr, kr), "√(Je/J), linear between increments", f"{CICERO}, eq. 5", lr[-1])


def _rising_part(lr: Floats, kr: Floats) -> tuple[Floats, Floats]:
    """A tabulated line from (0, 1), without the points at which Lr does not rise."""
    lr, kr = columns(lr=lr, kr=kr)
    if not lr.size or lr[0] < 0 or lr[-1] <= 0 or kr.min() < 0 or kr.max() > 1.2:
        raise InputError("a failure line needs Lr of zero or more and Kr from 0 to about 1.")
    # Past a maximum load Lr turns back, and the body has already failed.
    rising = lr > np.maximum.accumulate(np.concatenate([[0], lr]))[:-1]
    return np.concatenate([[0], lr[rising]]), np.concatenate([[1], kr[rising]])
