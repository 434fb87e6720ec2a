"""Following the load path: automatic steps under error control, with cut-back."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import warn
from femnotch.problem import Problem
from femnotch.solver import plasticity
from femnotch.solver.analysis import ELASTIC_TOLERANCE, Analysis
from femnotch.solver.body import Body, State, Trial
from femnotch.solver.newton import NotConverged

MOST_CUTS = 6
LANDING = 1e-6
# A step this close to a level is balanced tightly, or it could not be told on which side it lies.
NEAR_LEVEL = 3e-3
# The least step that accuracy may ask for, and that a cut-back may, as shares of the drive.
SMALL_STEP, LEAST_STEP = 5e-3, 1e-4


@dataclass(frozen=True)
class Control:
    """What limits a step. The defaults keep load within about 0.2 % and stresses within 0.5 % of far shorter steps."""

    growth: float = 0.25  # of the drive, in one step
    chord: float = 3e-3  # the load's distance from a straight line between two steps, as a share of the load
    largest_flow: float = 0.15  # plastic strain at any point
    mean_flow: float = 6e-3  # plastic strain where the step's work is done
    degree: int = 2  # of the polynomial through earlier states that guesses the next
    tolerance: float = 0.02  # of `newton.imbalance`
    few_points: int = 200  # until so many have yielded each one counts, so a stop is balanced ten times tighter


@dataclass(frozen=True)
class Level:
    """A value of some measure, such as a load, that a step must land on rather than pass."""

    measure: Callable[[Trial], float]
    value: float


class Stepper:
    """Takes a problem from one converged state to the next. It keeps three of them, however many steps it takes."""

    def __init__(self, analysis: Analysis, control: Control, problem: Problem | None = None) -> None:
        problem = problem or analysis.problem
        self.analysis, self.control = analysis, control
        first, wide = analysis.yield_drives(problem)
        self.step = min(2 * first, wide / 3)
        self.tolerance = control.tolerance if math.isfinite(self.step) else ELASTIC_TOLERANCE
        self.body = Body(problem, analysis.team)
        self.drives, self.resistances, self.displacements = [0.0], [0.0], [analysis.offset]
        if analysis.offset.any():
            state = analysis.commit(
                self.body, analysis.balance(self.body, analysis.offset, 0.0, self.tolerance / 10)[0]
            )
            self.resistances, self.displacements = [state.resistance], [state.displacement.ravel()]
        self.first_resistance = self.resistances[0]

    @property
    def drive(self) -> float:
        return self.drives[-1]

    def advance(self, stop: float, level: Level | None = None) -> State:
        """Take one step, at most to `stop`. After NotConverged the stepper is still at its last state."""
        counts, cuts = self.analysis.linear.counts, 0
        before = self.body.history[:, plasticity.EQUIVALENT].copy()
        few = np.count_nonzero(before) < self.control.few_points
        while True:
            drive = self._next_drive(stop)
            step = drive - self.drive
            tolerance = min(self.tolerance, self.control.tolerance / (10 if few and drive == stop else 1))
            try:
                trial, iterations = self.analysis.balance(self.body, self._predict(drive), drive, tolerance)
                room = self._room(trial)
                if room < 0.35 and cuts < 2 and step > 2 * SMALL_STEP * drive:
                    cuts, self.step = cuts + 1, step * max(room, 0.1)
                    continue
                if level and level.measure(trial) > level.value * (1 - NEAR_LEVEL):
                    trial = self._land(trial, level)
                break
            except NotConverged:
                cuts, self.step, self.analysis.linear.worn = cuts + 1, step / 3, True
                counts["cutbacks"] += 1
                if cuts > MOST_CUTS or self.step < LEAST_STEP * self.drive:
                    raise
        state = self.analysis.commit(self.body, trial)
        counts["steps"] += 1

        gap = self.drive - self.drives[-2] if len(self.drives) > 1 else 0.0
        if 10 * (state.drive - self.drive) < gap < 3 * self.step and not cuts:
            # A stop has cut this step short. Two states so close would spoil the next guess, so this one replaces the
            # last; but not through a long run of close stops, which would leave the step's length as it is for good.
            kept = slice(-3, -1)
        else:
            kept = slice(-2, None)
            mean_flow = self._mean_flow(state, state.plastic_strain.ravel() - before)
            room = min(room, self.control.mean_flow / (mean_flow or 1e-30))
            wanted = max(step * max(room, 0.5), SMALL_STEP * state.drive)
            self.step = min(wanted, step * min(2, math.sqrt(20 / (iterations + 1)), 1 if cuts else 2))
        self.drives = [*self.drives[kept], state.drive]
        self.resistances = [*self.resistances[kept], state.resistance]
        self.displacements = [*self.displacements[kept], state.displacement.ravel()]
        return state

    def checkpoint(self) -> dict[str, Floats]:
        """All that `restore` needs to carry on from here."""
        arrays = {name: np.array(getattr(self, name)) for name in ("drives", "resistances", "displacements", "step")}
        return arrays | {"history": self.body.history}

    def restore(self, arrays: dict[str, Floats]) -> None:
        self.drives, self.resistances = arrays["drives"].tolist(), arrays["resistances"].tolist()
        self.displacements, self.step = list(arrays["displacements"]), float(arrays["step"])
        self.body.history[:] = arrays["history"]

    def _next_drive(self, stop: float) -> float:
        step = min(self.step, self.control.growth * self.drive or math.inf)
        remaining = stop - self.drive
        if remaining > 3 * step:
            return self.drive + step
        count = math.ceil(remaining / step - 0.25)
        return stop if count <= 1 else self.drive + remaining / count

    def _predict(self, drive: float) -> Floats:
        """The polynomial through the last states; at first, the elastic answer."""
        count, elastic = self.control.degree + 1, self.analysis.elastic
        drives, displacements = self.drives[-count:], self.displacements[-count:]
        if len(drives) == 1:
            return self.displacements[0] + drive / elastic.drive * elastic.displacement.ravel()
        weights = [math.prod((drive - other) / (own - other) for other in drives if other != own) for own in drives]
        return sum((weight * u for weight, u in zip(weights, displacements, strict=True)), np.zeros(1))

    def _room(self, trial: Trial) -> float:
        """How many times longer the step could have been."""
        a, b, c = ([0.0, *self.drives, trial.drive])[-3:]
        loads = [0.0, *(load - self.first_resistance for load in (*self.resistances, trial.resistance))][-3:]
        elastic = self.analysis.elastic
        slope = (loads[1] - loads[0]) / (b - a) if b > a else elastic.resistance / elastic.drive
        bend = abs((loads[2] - loads[1]) / (c - b) - slope) / (c - a)
        # Contact stiffens as it starts, which says nothing of the step's error.
        chord = 0 if b == a and self.body.contacts else bend * (c - b) ** 2 / 4 / (abs(loads[2]) or math.inf)
        flow = self.control.largest_flow
        if not self.body.problem.finite_strain:
            # Nothing blunts a fine root here, so its strain grows without end, and in proportion.
            flow *= max(self.body.history[:, plasticity.EQUIVALENT].max(), 1)
        return min(math.sqrt(self.control.chord / (chord or 1e-30)), flow / (trial.largest_flow or 1e-30))

    def _mean_flow(self, state: State, flow: Floats) -> float:
        """The step's plastic strain, weighted by its share of the work. The error in the load follows this."""
        work = abs(state.resistance * (state.drive - self.drive))
        weighted = (flow**2 * state.von_mises().ravel()) @ self.body.volumes
        return float(weighted / (work or math.inf))

    def _land(self, high: Trial, level: Level) -> Trial:
        """Find the drive at which the measure is just past its value, by secants kept within a bracket."""
        goal = level.value * (1 + LANDING / 2)
        high, _ = self.analysis.balance(self.body, high.displacement.ravel(), high.drive, 5 * LANDING)
        if level.measure(high) <= level.value * (1 + LANDING):
            return high
        low = self.body.evaluate(self.displacements[-1], self.drive)
        gaps = [level.measure(low) - goal, level.measure(high) - goal]
        for _ in range(40):
            share = gaps[0] / (gaps[0] - gaps[1])
            guess = low.displacement + share * (high.displacement - low.displacement)
            drive = low.drive + share * (high.drive - low.drive)
            trial, _ = self.analysis.balance(self.body, guess.ravel(), drive, 5 * LANDING)
            if abs(gap := level.measure(trial) - goal) <= LANDING / 2 * level.value:
                return trial
            # Anderson and Björck's weight keeps the far end of the bracket from lagging.
            side = int(gap > 0)
            gaps[1 - side] *= max(1 - gap / gaps[side], 0.5)
            gaps[side], (low, high) = gap, (low, trial) if side else (trial, high)
        raise NotConverged(f"no step lands on {level.value:g}")


def solve(problem: Problem, stops: Iterable[float], threads: int | None = None) -> Iterator[State]:
    """Converged states from zero drive to the last of `stops`, landing on each. May raise NotConverged on the way."""
    drives = np.atleast_1d(np.array(list(stops) if isinstance(stops, Iterable) else stops, float))
    if not np.all(drives >= 0):
        warn("A stop below zero is passed over. To load the other way, give the fixture's rates the other sign.")
    if np.any(np.diff(drives) < 0):
        warn("The stops do not rise. They are sorted, so the body is loaded to the highest and never unloaded.")
    stepper = Stepper(Analysis(problem, threads), Control())
    for stop in sorted(drives.tolist()):
        while stepper.drive < stop:
            yield stepper.advance(stop)
