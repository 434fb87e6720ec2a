"""The point and line methods on the elastic stresses of models."""

from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np

from femnotch.arrays import Floats
from femnotch.assessment import apparent_toughness, critical_distance, inherent_strength
from femnotch.assessment.critical_distances import Method
from femnotch.assessment.stress_curves import Curve, crossing_distance, method_stress
from femnotch.errors import InputError, warn
from femnotch.files.tables import read_table
from femnotch.inputs.material_tests import positive
from femnotch.materials import Material
from femnotch.sections.critical_distances.keys import CriticalDistanceKeys
from femnotch.simulation.plan import ModelPlan, ModelResult, choose_models
from femnotch.units import k_from_j

METHODS: tuple[Method, ...] = get_args(Method)
# L by crossing is called unsure if it changes by more than this factor when one failure load changes by LOAD_DOUBT.
LOAD_DOUBT, UNSURE = 0.02, 1.5


@dataclass(frozen=True)
class Crossing:
    """Where the stress curves of two notches cross, each at its own failure.

    Attributes:
        basis: what the curves are scaled to: the failure "load" or the measured "toughness" of each radius.
        radii: of the sharper and the blunter notch, in mm.
        curves: their distances in mm and elastic opening stresses in MPa.
        found: for each method that finds one, L in mm and the inherent strength in MPa.
    """

    basis: str
    radii: tuple[float, float]
    curves: tuple[Curve, Curve]
    found: dict[Method, tuple[float, float]]


@dataclass(frozen=True)
class Prediction:
    """What one method predicts for one notch.

    Attributes:
        closed_form, finite_elements: the apparent toughness in MPa√m, on Creager and Paris's stress and on the model's.
        failure_load: at the latter, in the unit of the model's load; None where it has no load.
    """

    closed_form: float
    finite_elements: float
    failure_load: float | None


@dataclass(frozen=True)
class Notch:
    """One model. `tested` is the mean toughness of the tests at its radius, in MPa√m."""

    plan: ModelPlan
    tested: float | None
    predictions: dict[Method, Prediction]

    @property
    def radius(self) -> float:
        return _radius(self.plan)


@dataclass(frozen=True, eq=False)
class DistanceOutcome:
    """One [critical_distances.NAME]. It has no notches or crossings until its models are solved.

    Attributes:
        plans: its models, from the sharpest.
        constants: for each method, Kmat in MPa√m and L in mm.
        loads: the mean failure load in N at each radius that was tested.
    """

    plans: list[ModelPlan]
    constants: dict[Method, tuple[float, float]]
    loads: dict[float, float]
    notches: list[Notch] = field(default_factory=list)
    crossings: list[Crossing] = field(default_factory=list)

    @property
    def values(self) -> dict[str, Any]:
        """Its entry in summary.json."""
        values: dict[str, Any] = {"models": {notch.plan.name: self._notch_values(notch) for notch in self.notches}}
        for each in self.crossings:
            values[f"crossing_by_{each.basis}"] = {"notch_radii_mm": list(each.radii)} | {
                method.replace("-", "_"): {"critical_distance_mm": length, "inherent_strength_MPa": strength}
                for method, (length, strength) in each.found.items()
            }
        return values

    def _notch_values(self, notch: Notch) -> dict[str, Any]:
        values: dict[str, Any] = {"notch_radius_mm": notch.radius, "tested_MPa_sqrt_m": notch.tested}
        for method, prediction in notch.predictions.items():
            entry = {
                "critical_distance_mm": self.constants[method][1],
                "closed_form_MPa_sqrt_m": prediction.closed_form,
                "finite_elements_MPa_sqrt_m": prediction.finite_elements,
            }
            if prediction.failure_load is not None:
                entry[f"failure_{notch.plan.load_column}"] = prediction.failure_load
            values[method.replace("-", "_")] = entry
        return values


def plan_distances(keys: CriticalDistanceKeys, models: dict[str, ModelPlan]) -> DistanceOutcome:
    plans = sorted(choose_models(keys.models, models), key=_radius)
    if not _radius(plans[0]):
        raise InputError(f"model '{plans[0].name}' is a crack or a deck. Name models with a notch_radius above zero.")
    if any(plan.material is not plans[0].material for plan in plans):
        raise InputError("its models are of different materials. Write a section for each material.")
    outcome = DistanceOutcome(plans, _material_constants(plans[0].material), _failure_loads(keys, plans))
    if not outcome.constants and not outcome.loads:
        raise InputError(
            "give the material a toughness and a critical_distance, or notch_tests; or give failure_loads to find L."
        )
    return outcome


def run_distances(planned: DistanceOutcome, results: dict[str, ModelResult]) -> DistanceOutcome:
    models = [results[plan.name] for plan in planned.plans]
    if missing := [model.plan.name for model in models if "creager_paris_MPa" not in model.elastic_ligament]:
        warn(f"Model {missing[0]} gave no elastic stresses, so nothing is worked out.")
        return planned
    tests = getattr(models[0].plan.material, "notch_tests", None)
    measured = _means_by_radius(tests.notch_radius, tests.toughness) if tests else {}
    notches = [
        Notch(model.plan, measured.get(_radius(model.plan)), _predictions(model, planned.constants)) for model in models
    ]
    crossings = []
    for basis, column, means in (
        ("load", models[0].plan.load_column, planned.loads),
        ("toughness", "k_MPa_sqrt_m", measured),
    ):
        tested = [model for model in models if _radius(model.plan) in means]
        if len({_radius(model.plan) for model in tested}) == len(tested) > 1:
            crossings.append(_crossing(basis, tested[0], tested[-1], column, means))
    return replace(planned, notches=notches, crossings=crossings)


def _predictions(model: ModelResult, constants: dict[Method, tuple[float, float]]) -> dict[Method, Prediction]:
    distance, stress_per_k = _scaled_stress(model, "k_MPa_sqrt_m", 1.0)
    predictions = {}
    for method, (toughness, length) in constants.items():
        try:
            apparent = inherent_strength(toughness, length) / method_stress(distance, stress_per_k, length, method)
        except InputError as error:
            warn(f"Model {model.plan.name}: {error}")
            continue
        load = None
        if model.plan.load_column in model.history:
            load = float(apparent * (model.history[model.plan.load_column][-1] / model.history["k_MPa_sqrt_m"][-1]))
        closed_form = apparent_toughness(toughness, _radius(model.plan), length, method)
        predictions[method] = Prediction(float(closed_form), float(apparent), load)
    return predictions


def _crossing(
    basis: str, sharper: ModelResult, blunter: ModelResult, column: str, means: dict[float, float]
) -> Crossing:
    radii = _radius(sharper.plan), _radius(blunter.plan)
    first, second = _scaled_stress(sharper, column, means[radii[0]]), _scaled_stress(blunter, column, means[radii[1]])
    found = {}
    for method in METHODS:
        try:
            found[method] = crossing_distance(first, second, method)
        except InputError as error:
            warn(f"By {basis} and the {method}, {error}")
            continue
        if _is_ill_conditioned(first, second, method, length=found[method][0]):
            warn(
                f"L by {basis} and the {method} changes by over {UNSURE:g} times if one {basis} is "
                f"{100 * LOAD_DOUBT:g} % off. Test radii that lie further apart."
            )
    return Crossing(basis, radii, (first, second), found)


def _is_ill_conditioned(sharper: Curve, blunter: Curve, method: Method, length: float) -> bool:
    distance, stress = blunter
    for factor in (1 + LOAD_DOUBT, 1 - LOAD_DOUBT):
        try:
            other, _ = crossing_distance(sharper, (distance, stress * factor), method)
        except InputError:
            return True
        if abs(np.log(other / length)) > np.log(UNSURE):
            return True
    return False


def _scaled_stress(model: ModelResult, column: str, value: float) -> Curve:
    """The elastic opening stress when a column of the history has this value."""
    table = model.elastic_ligament
    return table["distance_mm"], table["opening_stress_MPa"] * (value / model.history[column][-1])


def _radius(plan: ModelPlan) -> float:
    return float(plan.notch_radius or 0.0)


def _means_by_radius(radius: Floats, values: Floats) -> dict[float, float]:
    return {float(each): float(values[radius == each].mean()) for each in np.unique(radius)}


def _material_constants(material: Material) -> dict[Method, tuple[float, float]]:
    """An L that was fitted to notch_tests is each method's own, as in an assessment."""
    toughness: Any = material.toughness
    if material.toughness_j:
        toughness = k_from_j(material.toughness_j, material.youngs_modulus, material.poisson_ratio)
    if "critical_distance" in getattr(material, "origins", ()) and (tests := getattr(material, "notch_tests", None)):
        return {method: (fit.toughness, fit.critical_distance) for method, fit in tests.fits.items()}
    if not toughness or not (material.critical_distance or material.inherent_strength):
        return {}
    length = material.critical_distance or critical_distance(toughness, material.inherent_strength or 0)
    return dict.fromkeys(METHODS, (float(toughness), float(length)))


def _failure_loads(keys: CriticalDistanceKeys, plans: list[ModelPlan]) -> dict[float, float]:
    if keys.failure_loads is None:
        return {}
    if any(plan.load_column != "load_N" or "load" not in plan.kind.until for plan in plans):
        raise InputError("failure_loads are forces, and these models are not loaded by one. Remove the key.")
    if isinstance(keys.failure_loads, list):
        radius, load = np.reshape(keys.failure_loads, (-1, 2)).T
    else:
        table = read_table(keys.failure_loads, ["notch_radius_mm"])
        radius, load = positive(table, "notch_radius_mm", or_zero=True), positive(table, "load_N")
    means = _means_by_radius(radius, load)
    tested = [each for each in map(_radius, plans) if each in means]
    if not len(set(tested)) == len(tested) > 1:
        raise InputError(
            f"failure_loads has the radii {', '.join(f'{each:g}' for each in means)} mm. Name models with two or more "
            "of these, and one model for each."
        )
    return means
