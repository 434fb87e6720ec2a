"""Loading one model until it has gone as far as its plan asks."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from femnotch.errors import InputError, collect_warnings
from femnotch.files.results import Arrays, Stored
from femnotch.simulation.case import Case
from femnotch.simulation.goal import NO_STEP, Goal, goal_of
from femnotch.simulation.plan import ModelPlan
from femnotch.simulation.recorder import Recorder
from femnotch.solver import NotConverged
from femnotch.solver.analysis import Analysis
from femnotch.solver.increments import Control, Level, Stepper
from femnotch.solver.limit import collapse
from femnotch.units import j_from_k, k_from_j

# Checkpoints take at most this share of the time.
CHECKPOINT_SHARE = 0.01
MOST_STEPS = 2000
# A load this far below its peak is past the maximum, not a ripple.
PAST_PEAK = 0.98


def load_model(
    plan: ModelPlan,
    case: Case,
    folder: Path,
    about: dict[str, Any],
    earlier: Stored | None,
    threads: int | None,
    progress: Callable[[float], None],
    checkpoint_seconds: float,
) -> None:
    """Solve from the start, or on from `earlier`, and leave results.h5 in the folder."""
    started = time.perf_counter()
    recorder = Recorder(case, folder, about, earlier)
    about, analysis = recorder.about, None
    seconds, counts = about.get("seconds", 0.0), about.get("counts", {})
    # Warnings are stored, so that a later run that finds the model ready gives them too.
    with collect_warnings(about["warnings"]):
        if plan.limit_load and case.limit_problem and plan.material.flow_curve and "limit_load" not in about:
            shared = case.limit_problem.fixture is case.problem.fixture
            analysis = Analysis(case.problem, threads) if shared else None
            _measure_limit_load(analysis or Analysis(case.limit_problem, threads), recorder)
        analysis = analysis or Analysis(case.problem, threads)
        if not earlier:
            _measure_elastic(plan, analysis, recorder)
            recorder.record_elastic(analysis, plan.material)
    # The strain at a crack's tip has no bound and tells nothing, so it must not set the step.
    largest_flow = math.inf if plan.is_crack else Control.largest_flow
    stepper = Stepper(analysis, Control(growth=min(case.growth, Control.growth), largest_flow=largest_flow))
    if earlier:
        stepper.restore(earlier.groups["checkpoint"])

    def publish(checkpoint: Arrays, last: bool = False) -> float:
        """Returns the time at which the next is due."""
        now = time.perf_counter()
        about["counts"] = {name: counts.get(name, 0) + value for name, value in analysis.linear.counts.items()}
        about["seconds"] = seconds + now - started
        recorder.publish(checkpoint, last)
        return now + max(checkpoint_seconds, (time.perf_counter() - now) / CHECKPOINT_SHARE)

    goal, due = goal_of(plan, about), started + checkpoint_seconds
    about |= {"goal": [goal.column, goal.value], "stopped": None}
    while not goal.reached(recorder.history):
        if reason := _obstacle(case, goal, recorder, stepper):
            about["stopped"] = reason
            break
        if recorder.state and time.perf_counter() > due:
            due = publish(stepper.checkpoint())
        # A step that is cut off may leave the stepper between two states.
        sound = {name: array.copy() for name, array in stepper.checkpoint().items()}
        try:
            if recorder.state:
                progress(goal.share(recorder.history))
            analysis.linear.steps_left = goal.steps_left(recorder.history)
            state = stepper.advance(*_aim(case, goal, recorder, stepper))
        except NotConverged as cause:
            about["stopped"] = f"{NO_STEP}: {cause}"
            break
        except BaseException:
            if recorder.state:
                publish(sound)
            raise
        with collect_warnings(about["warnings"]):
            recorder.record(state)
    publish(stepper.checkpoint(), last=True)


def _measure_elastic(plan: ModelPlan, analysis: Analysis, recorder: Recorder) -> None:
    """What the linear elastic state tells: each column for a unit of drive, and K for a unit of load."""
    case, state, load = recorder.case, analysis.elastic, recorder.case.load_column
    for check in case.checks:
        check(state)
    rates = {name: gauge(state) / state.drive for name, gauge in case.gauges.items()} | {"drive": 1.0}
    if (integral := recorder.integral) and (j := float(integral.mean(integral(state))[-1])) > 0:
        k = float(k_from_j(j, *plan.j_constants)) / state.drive
        rates.setdefault("k_MPa_sqrt_m", k)
        if rates.get(load):
            recorder.about["k_per_load"] = k / rates[load]
    if case.handbook_k:
        rates["k_MPa_sqrt_m"] = float(case.handbook_k(rates[load]))
    recorder.about |= {"elastic_rates": rates, "has_j_esis": bool(case.j_from_area)}
    if math.isfinite(case.last_drive):
        recorder.about["last_drive"] = case.last_drive
    if "k_MPa_sqrt_m" in rates:
        recorder.about["elastic_j"] = float(j_from_k(rates["k_MPa_sqrt_m"], *plan.j_constants))


def _measure_limit_load(analysis: Analysis, recorder: Recorder) -> None:
    case, integral = recorder.case, recorder.integral
    assert case.limit_problem
    recorder.about["limit_load"], load = None, case.gauges[case.load_column]
    try:
        state, elastic = collapse(analysis, case.limit_problem), analysis.elastic
    except NotConverged as cause:
        recorder.warn(f"there is no limit load and no failure assessment line, since {cause}.")
        return
    finally:
        # The collapsed body's factor is of no use to an unloaded one.
        analysis.linear.usable = False
    recorder.about |= {"limit_load": load(state), "limit_words": case.limit_words}
    if integral:
        j, elastic_j = (integral.mean(integral(each))[-1] / load(each) ** 2 for each in (state, elastic))
        if j < 2 * elastic_j:
            recorder.warn("the limit load is that of a collapse away from the notch, such as under a load point.")


def _obstacle(case: Case, goal: Goal, recorder: Recorder, stepper: Stepper) -> str | None:
    if stepper.drive >= case.last_drive:
        return f"the {case.drive_name} is at its limit, {case.last_drive:g}"
    if len(recorder.history.get("drive", ())) >= MOST_STEPS:
        return f"it has taken {MOST_STEPS} steps"
    values = recorder.history.get(goal.column, [0.0])
    if goal.column in (case.load_column, "k_MPa_sqrt_m") and values[-1] < PAST_PEAK * max(values):
        name, unit = case.load_column.split("_")
        return f"the {name} is past its maximum, {max(recorder.history[case.load_column]):.6g} {unit}"
    return None


def _aim(case: Case, goal: Goal, recorder: Recorder, stepper: Stepper) -> tuple[float, Level | None]:
    """The drive that the next step must not pass, and the level that it should land on if it gets there."""
    stop = min([case.last_drive, *(frame for frame in case.frames if frame > stepper.drive)])
    rates, history, fixture = recorder.about["elastic_rates"], recorder.history, case.problem.fixture
    if (limit := recorder.about.get("limit_load")) and math.isfinite(case.lr_step):
        slope = rates[case.load_column]
        if history:
            slope = np.diff([0, *history[case.load_column]])[-1] / np.diff([0, *history["drive"]])[-1]
        if slope > 0:
            stop = min(stop, stepper.drive + case.lr_step * limit / float(slope))
    if goal.column.startswith("j_"):
        if "elastic_j" not in recorder.about:
            raise InputError("until: this model has no J. Give a displacement or a load.")
        estimate = math.sqrt(goal.value / recorder.about["elastic_j"])
    elif rates.get(goal.column):
        estimate = goal.value / rates[goal.column]
    else:
        raise InputError(f"until: this model has no {goal.column}. Give another quantity.")
    proportional = goal.column == "drive" or case.load_column not in case.gauges
    proportional |= goal.column == "displacement_mm" and not (
        fixture.rollers or (fixture.forces and not fixture.by_travel)
    )
    if proportional and not goal.column.startswith("j_"):
        # A displacement is met in tenths, as in the exported deck.
        tenths = 10 if goal.column == "displacement_mm" and not case.frames else 1
        return min(stop, estimate * (math.floor(stepper.drive / estimate * tenths + 1e-6) + 1) / tenths), None
    if history:
        drives, values = np.diff([0, *history["drive"]])[-1], np.diff([0, *history[goal.column]])[-1]
        remaining = (goal.value - history[goal.column][-1]) * drives / values if values > 0 else math.inf
        estimate = stepper.drive + max(remaining, 0.01 * drives)
    if goal.column.startswith("j_"):
        return min(stop, estimate * 1.002), None
    # Aim a little past the level, since the load bends away from it.
    column = case.load_column if goal.column == "k_MPa_sqrt_m" else goal.column
    level = Level(case.gauges[column], goal.value * rates[column] / rates[goal.column])
    return min(stop, estimate + 0.2 * (estimate - stepper.drive)), level
