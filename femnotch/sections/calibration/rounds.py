"""Loading the free models further: past their tests, and then to a high probability of cleavage."""

from collections.abc import Iterator

import numpy as np

from femnotch.cleavage import WeibullHistory
from femnotch.errors import collect_warnings
from femnotch.sections.calibration.doubts import refuse_unreached_tests
from femnotch.sections.calibration.modulus import fit_modulus
from femnotch.sections.calibration.plan import CalibrationPlan
from femnotch.sections.calibration.prediction import Prediction, predict_each
from femnotch.sections.rounds import LOADED_FURTHER, load_further
from femnotch.sections.section import Run
from femnotch.sections.weibull.bodies import Bodies, bodies_of
from femnotch.sections.weibull.models import yield_stress
from femnotch.simulation.plan import ModelPlan, ModelResult

# Beyond J = 0.6·b·σy an SE(B) specimen has bent so far that it begins to slip between its rollers.
_LARGEST_BEND = 0.6
# The root's elements give false stresses from about this plastic strain, which grows by 1.6 for each e-fold of J.
_LARGEST_STRAIN, _STRAIN_GROWTH = 3.8, 1.6


def load_for_calibration(plan: CalibrationPlan, run: Run) -> Iterator[list[ModelPlan]]:
    bodies = bodies_of(run)
    yield from _load_past_tests(plan, bodies, run)
    refuse_unreached_tests(bodies, plan)
    yield from _load_to_high_probability(plan, bodies, run)


def _load_past_tests(plan: CalibrationPlan, bodies: Bodies, run: Run) -> Iterator[list[ModelPlan]]:
    """A test's domain J may lie beyond the first guess."""

    def growth(model: ModelResult) -> float:
        shortfall = plan.needed.get(model.plan.name, 0) / bodies.j(model.plan.name)[-1]
        return 1.25 * shortfall if shortfall > 1 else 1

    return load_further(run, growth)


def _load_to_high_probability(plan: CalibrationPlan, bodies: Bodies, run: Run) -> Iterator[list[ModelPlan]]:
    """On to a probability of 95 % where the mesh allows, but only once: a new m, Kmin or test must cost no solve."""
    free, done = run.planning.free, run.folder / LOADED_FURTHER
    if not free or (done.exists() and all(run.models[name].cached for name in free)):
        return
    done.unlink(missing_ok=True)
    # This calibration is provisional. The one on the finished models gives the warnings.
    with collect_warnings([]):
        bodies.calibration_m = fit_modulus(bodies, plan).m
        predictions = predict_each(bodies, plan)
    for each in [each for each in predictions if each.shows_both]:
        predictions += [each.with_one_scale(), each.with_scale_by_thickness()]
    yield from load_further(run, lambda model: _growth_to_high_probability(model, bodies, predictions))
    done.parent.mkdir(parents=True, exist_ok=True)
    done.touch()


def _growth_to_high_probability(model: ModelResult, bodies: Bodies, predictions: list[Prediction]) -> float:
    name = model.plan.name
    with collect_warnings([]):
        history = bodies.history(name)
        wishes = [
            _growth_to_stress(history, float(each.law(history.thickness).stress(0.95)), each.m)
            for each in predictions
            if name in each.thicknesses
        ]
    if not wishes or not (specimen := model.plan.plate):
        return 1
    strain = np.exp((_LARGEST_STRAIN - model.history["largest_plastic_strain"][-1]) / _STRAIN_GROWTH)
    bend = _LARGEST_BEND * specimen.ligament * yield_stress(model.plan.material) / model.j[-1]
    return min(max(wishes), strain, bend) if min(strain, bend) > 1.1 else 1


def _growth_to_stress(history: WeibullHistory, stress: float, m: float) -> float:
    """The factor on J, at most 3, at which the trend of σw passes `stress`. It only chooses the next `until`."""
    j, reached = history.curve(m)
    if len(j) < 2 or reached[-1] >= stress or j[-1] < history.j[-1]:
        return 1
    earlier = max(j[0], j[-1] / 1.5)
    slope = np.log(reached[-1] / history.stress_at(earlier, m)) / np.log(j[-1] / earlier)
    return float(np.exp(min(np.log(stress / reached[-1]) / max(slope, 1e-6) + 0.1, np.log(3))))
