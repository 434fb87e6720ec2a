"""A case on the failure assessment diagram."""

from dataclasses import dataclass

import numpy as np

from femnotch.arrays import Booleans, Values
from femnotch.assessment import demand, resistance
from femnotch.assessment.bluntness import check_bluntness
from femnotch.assessment.case import LOAD_UNITS, Case
from femnotch.assessment.choose_line import STRENGTHS, ChosenLine, choose_line
from femnotch.assessment.critical_distances import plane_stress_onset
from femnotch.assessment.lines import CICERO
from femnotch.assessment.ray import Line, safety_factor, zone
from femnotch.assessment.slips import check_slips
from femnotch.errors import InputError, warn
from femnotch.specimens.working import TRIAL, note, trial, working


@dataclass(frozen=True, eq=False)
class Assessment:
    """The result of `assess`. Lr is on the case's `lr_basis` throughout; arrays follow those of the case.

    Attributes:
        kr, lr: the assessment point.
        safety_factor: the factor on all loads that takes the point to the line.
        critical_load: the case's leading load times that factor, in its unit; None where the case states no load.
        stress_intensity: K, in MPa√m; the effective one in mixed mode.
        reference_stress: in MPa.
        crack_toughness: Kmat before any correction, in MPa√m.
        cut_off: Lr,max.
        end: the Lr at which the line stops: the cut-off, or the end of a table.
        yield_lr: the Lr at which the reference stress is the yield stress.
        lower_bound: whether the loading ray reaches that table's end first.
        line, plain_line: Kr against Lr, with and without the constraint correction.
        path: Kr against Lr as the load changes; straight unless the notch locus is used.
    """

    kr: Values
    lr: Values
    safety_factor: Values
    critical_load: Values | None
    stress_intensity: Values
    reference_stress: Values
    crack_toughness: Values
    cut_off: Values
    end: Values
    yield_lr: Values
    lower_bound: Booleans
    line: Line
    plain_line: Line
    path: Line

    @property
    def acceptable(self) -> Booleans:
        """A point on the line counts as failure."""
        return np.greater(self.safety_factor, 1)

    @property
    def lr_at_failure(self) -> Values:
        """Lr at the critical load."""
        return self.lr * self.safety_factor

    @property
    def kr_at_failure(self) -> Values:
        """Kr at the critical load."""
        with trial():
            return self.path(self.lr_at_failure)

    @property
    def zone(self) -> str | np.ndarray:
        """How it fails at the critical load: "brittle", "elastic-plastic" or "collapse"."""
        return zone(self.lr_at_failure / self.yield_lr, self.cut_off / self.yield_lr)


def assess(case: Case) -> Assessment:
    """Place a `case` on the failure assessment diagram, and find the load at which it fails.

    >>> from femnotch.materials import Material
    >>> from femnotch.specimens import Tube
    >>> alloy = Material(70750, 0.33, yield_stress=215, tensile_strength=264, toughness=55.6, critical_distance=0.12429)
    >>> tube = Tube(outer_diameter=312, thickness=6, notch_length=27.2, notch_radius=0.8, lever_arm=1451)
    >>> round(float(assess(Case(tube, alloy, load=50_000)).critical_load) / 1000, 1)
    62.6
    """
    material = case.material
    k, stress = demand.stress_intensity(case), demand.reference_stress(case)
    lr = note("Lr", stress / material.strength("yield"), "", "σref/σy", f"{CICERO}, eq. 3")
    scale = material.strength("yield") / material.strength(case.lr_basis)
    if case.lr_basis != "yield":
        note(f"Lr on the {case.lr_basis} stress", lr * scale, "", f"σref/{STRENGTHS[case.lr_basis]}, as plotted")
    crack = resistance.crack_toughness(case)
    straight_kr = k / resistance.notch_toughness(case, crack)
    locus, constraint = resistance.locus_gain(case, k, lr), resistance.constraint_gain(case, crack, lr)
    kr = straight_kr / locus(lr) if locus else straight_kr
    formula = "K/(Kmat·locus factor)" if locus else "K over the last toughness above"
    note("Kr", kr, "", formula, f"{CICERO}, eq. 1 and 20")
    if (thickness := case.specimen.thickness) is not None:
        onset = plane_stress_onset(material.strength("yield"), thickness)
        note("Onset of plane stress", onset, "MPa√m", "σy·√(πB), B in m", f"{CICERO}, eq. 23")

    chosen = choose_line(case)
    if np.ndim(lr + chosen.end) == 0 and lr <= chosen.end:
        note("Line f(Lr)", chosen.function(lr), "", chosen.formula, chosen.source)
    if constraint:
        constraint(lr)  # For the calculation sheet.

    def with_constraint(at: Values) -> Values:
        return chosen.function(at) * constraint(at) if constraint else chosen.function(at)

    def with_all_gains(at: Values) -> Values:
        return with_constraint(at) * locus(at) if locus else with_constraint(at)

    falling = not (locus or constraint or case.line == "option-3")
    factor = safety_factor(straight_kr, lr, with_all_gains, chosen.end, falling)
    check_bluntness(case, (factor * lr, factor * straight_kr), with_all_gains)
    # A slip holds at every size, so a search must not take it for the end of a range.
    if not TRIAL.get():
        check_slips(case, crack, factor)
    lower_bound = np.less(chosen.end, chosen.cut_off) & np.isclose(factor * lr, chosen.end, rtol=1e-9)
    if np.any(lower_bound):
        warn(
            f"The Option 3 line ends at Lr = {np.max(chosen.end):.4g}, before the loading ray meets it. The critical "
            "load is only a lower bound, and no higher load is passed. Take the model further with until."
        )

    def on_lr_basis(line: Line) -> Line:
        def rescaled(at: Values) -> Values:
            with trial():
                return np.where(at <= chosen.end * scale, line(np.minimum(at / scale, chosen.end)), 0.0)[()]

        return rescaled

    def path(at: Values) -> Values:
        straight = straight_kr * at / np.maximum(lr * scale, 1e-100)
        return straight / locus(at / scale) if locus else straight

    if np.ndim(factor) == 0:
        _note_failure(chosen, with_all_gains, np.minimum(factor * lr, chosen.end))
        with trial():
            kr_there = path(factor * lr * scale)
        note("Kr at failure", kr_there, "", "Kr at that load" if locus else "Kr·(Lr at failure)/Lr")
        note("Safety factor", factor, "", "(Lr at failure)/Lr", "Pluvinage, fig. 6")
    critical = None
    if name := case.leading_load:
        critical = note(f"Critical {name}", factor * case.loads[name], LOAD_UNITS[name], f"safety factor·{name}")
    return Assessment(
        kr=kr,
        lr=lr * scale,
        safety_factor=factor,
        critical_load=critical,
        stress_intensity=k,
        reference_stress=stress,
        crack_toughness=crack,
        cut_off=chosen.cut_off * scale,
        end=chosen.end * scale,
        yield_lr=scale,
        lower_bound=lower_bound,
        line=on_lr_basis(with_constraint),
        plain_line=on_lr_basis(chosen.function),
        path=path,
    )


def _note_failure(chosen: ChosenLine, limit: Line, lr: Values) -> None:
    """The line's working once more, where the ray meets it."""
    # Only single numbers are noted, so an array brings out just those that do not change along the line.
    chosen.function(np.full(2, lr))
    with working() as fixed:
        chosen.function(np.full(2, lr))
    with working() as there:
        limit(lr)
        note("Line f(Lr)", chosen.function(lr), "", chosen.formula, chosen.source)
    note("Lr at failure", lr, "", "where the loading ray meets the line or its cut-off")
    for step in there:
        if step not in fixed:
            note(f"{step.name} at failure", step.value, step.unit, step.formula, step.source)


def critical_notch_size(case: Case) -> Values:
    """The notch depth, or a tube's notch length, in mm at which the stated load just fails; all else is held.

    Zero where even the smallest notch fails, and the largest that fits where none does. It warns if that size is
    outside the range of a solution.

    >>> from femnotch.materials import Material
    >>> from femnotch.specimens import Senb
    >>> steel = Material(207000, 0.3, yield_stress=450, tensile_strength=560, toughness=80)
    >>> case = Case(Senb(width=40, thickness=20, notch_depth=10), steel, load=20_000)
    >>> depth = critical_notch_size(case)
    >>> round(float(assess(case.with_values({"notch_depth": depth})).safety_factor), 6)
    1.0
    """
    if not (case.handbook and case.from_handbook):
        raise InputError("the critical notch size needs K, the limit load and the line to follow from the geometry.")
    key, largest = case.handbook.notch_key, case.handbook.largest_notch
    with trial():
        shape = np.shape(assess(case).safety_factor)
        low, high = np.zeros(shape), largest + np.zeros(shape)
        # Each pass tries many sizes in one call, and keeps the first interval in which the notch turns unsafe.
        count, passes = (255, 4) if not shape else (3, 16)
        shares = np.linspace(0, 1, count + 2)[1:-1].reshape(-1, *[1] * len(shape))
        for _ in range(passes):
            safe = np.logical_and.accumulate(assess(case.with_values({key: low + shares * (high - low)})).acceptable)
            step = (high - low) / (count + 1)
            low = low + step * safe.sum(axis=0)
            high = low + step
    if np.any(low > 0):
        # Once more outside the trial, for the warnings at that size.
        assess(case.with_values({key: np.where(low > 0, low, getattr(case.specimen, key))[()]}))
    return low[()]
