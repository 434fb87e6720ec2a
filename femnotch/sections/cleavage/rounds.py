"""Further rounds of loading, for the models whose `until` the study leaves open."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from femnotch.cleavage import WeibullHistory
from femnotch.sections.cleavage.bodies import Bodies
from femnotch.sections.cleavage.models import yield_stress
from femnotch.sections.cleavage.prediction import Prediction
from femnotch.sections.cleavage.records import growth_for_record
from femnotch.simulation.plan import ModelPlan, ModelResult, Until

Solve = Callable[[dict[str, ModelPlan]], dict[str, ModelResult]]
# In the results folder: the rounds to a high probability have run on the stored models.
LOADED_FURTHER = "models/.loaded-further"
_ROUNDS = 2
# Beyond J = 0.6·b·σy a bar has bent so far that it begins to slip between its rollers.
_LARGEST_BEND = 0.6
# The root's cells give false stresses from about this plastic strain, which grows by about 1.6 for each e-fold of J.
_LARGEST_STRAIN, _STRAIN_GROWTH = 3.8, 1.6


def _load_on(bodies: Bodies, solve: Solve, growth: Callable[[str], float]) -> None:
    """Multiply each free model's J by its `growth`, for as long as that is above 1."""
    for _ in range(_ROUNDS):
        able = [name for name in bodies.plan.models if name in bodies.plan.free and bodies.solved(name)]
        plans = {
            name: replace(result.plan, until=Until("j", float(factor * result.j[-1])))
            for name in able
            if (result := bodies.results[name]).status == "complete" and (factor := growth(name)) > 1
        }
        if not plans:
            return
        bodies.results.update(solve(plans))


def load_past_tests(bodies: Bodies, solve: Solve) -> None:
    """A record's CMOD, or a test's domain J, may lie beyond the first guess."""

    def growth(name: str) -> float:
        records = [record for record in bodies.plan.records.values() if record.model == name]
        factors = [growth_for_record(record, bodies.results[name]) for record in records]
        shortfall = bodies.plan.needed.get(name, 0) / bodies.j(name)[-1]
        return max([1.25 * shortfall if shortfall > 1 else 1, *factors])

    _load_on(bodies, solve, growth)


def load_to_high_probability(bodies: Bodies, solve: Solve, predict: Callable[[], list[Prediction]], done: Path) -> None:
    """On to a probability of 95 % where the mesh allows, but only once: a new m, Kmin or test must cost no solve."""
    free = bodies.plan.free
    if not free or (done.exists() and all(bodies.results[name].cached for name in free)):
        return
    done.unlink(missing_ok=True)
    predictions = predict()

    def growth(name: str) -> float:
        result, history = bodies.results[name], bodies.history(name)
        wishes = [
            _trend(history, float(each.law(history.thickness).stress(0.95)), each.m)
            for each in predictions
            if name in each.thicknesses
        ]
        if not wishes or not (bar := result.plan.plate):
            return 1
        strain = np.exp((_LARGEST_STRAIN - result.history["largest_plastic_strain"][-1]) / _STRAIN_GROWTH)
        bend = _LARGEST_BEND * bar.ligament * yield_stress(result.plan.material) / result.j[-1]
        return min(max(wishes), strain, bend) if min(strain, bend) > 1.1 else 1

    _load_on(bodies, solve, growth)
    done.parent.mkdir(parents=True, exist_ok=True)
    done.touch()


def _trend(history: WeibullHistory, stress: float, m: float) -> float:
    """The factor on J, at most 3, at which the trend of σw passes `stress`. It only chooses the next `until`."""
    j, reached = history.curve(m)
    if len(j) < 2 or reached[-1] >= stress or j[-1] < history.j[-1]:
        return 1
    earlier = max(j[0], j[-1] / 1.5)
    slope = np.log(reached[-1] / history.stress_at(earlier, m)) / np.log(j[-1] / earlier)
    return float(np.exp(min(np.log(stress / reached[-1]) / max(slope, 1e-6) + 0.1, np.log(3))))
