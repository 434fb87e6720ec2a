"""The [critical_distances.NAME] sections: the point and line methods on the elastic stresses of models."""

from dataclasses import dataclass, field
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
    """`basis` is what the curves are scaled to: the failure "load" or the measured "toughness" of each radius."""

    basis: str
    radii: tuple[float, float]
    curves: tuple[Curve, Curve]
    # For each method that finds one, L in mm and the inherent strength in MPa.
    found: dict[Method, tuple[float, float]]


@dataclass(eq=False)
class DistanceOutcome:
    """`constants` are Kmat and L for each method; `loads` the mean failure load at each radius that was tested."""

    plans: list[ModelPlan]
    constants: dict[Method, tuple[float, float]]
    loads: dict[float, float]
    notches: dict[str, dict[str, Any]] = field(default_factory=dict)
    crossings: list[Crossing] = field(default_factory=list)

    @property
    def values(self) -> dict[str, Any]:
        found: dict[str, Any] = {"models": self.notches}
        for each in self.crossings:
            found[f"crossing_by_{each.basis}"] = {"notch_radii_mm": list(each.radii)} | {
                method.replace("-", "_"): {"critical_distance_mm": length, "inherent_strength_MPa": strength}
                for method, (length, strength) in each.found.items()
            }
        return found


def plan_distances(keys: CriticalDistanceKeys, models: dict[str, ModelPlan]) -> DistanceOutcome:
    plans = sorted(choose_models(keys.models, models), key=_radius)
    if not _radius(plans[0]):
        raise InputError(f"model '{plans[0].name}' is a crack or a deck. Name models with a notch_radius above zero.")
    if any(plan.material is not plans[0].material for plan in plans):
        raise InputError("its models are of different materials. Write a section for each material.")
    outcome = DistanceOutcome(plans, _constants(plans[0].material), _failure_loads(keys, plans))
    if not outcome.constants and not outcome.loads:
        raise InputError(
            "give the material a toughness and a critical_distance, or notch_tests; or give failure_loads to find L."
        )
    return outcome


def run_distances(outcome: DistanceOutcome, results: dict[str, ModelResult]) -> None:
    models = [results[plan.name] for plan in outcome.plans]
    if missing := [model.plan.name for model in models if "creager_paris_MPa" not in model.elastic_ligament]:
        warn(f"Model {missing[0]} gave no elastic stresses, so nothing is worked out.")
        return
    tests = getattr(models[0].plan.material, "notch_tests", None)
    measured = _means(tests.notch_radius, tests.toughness) if tests else {}
    for model in models:
        radius, (distance, stress) = _radius(model.plan), _curve(model, "k_MPa_sqrt_m", 1.0)
        outcome.notches[model.plan.name] = row = {"notch_radius_mm": radius, "tested_MPa_sqrt_m": measured.get(radius)}
        for method, (toughness, length) in outcome.constants.items():
            try:
                apparent = float(inherent_strength(toughness, length) / method_stress(distance, stress, length, method))
            except InputError as error:
                warn(f"Model {model.plan.name}: {error}")
                continue
            found = {
                "critical_distance_mm": length,
                "closed_form_MPa_sqrt_m": float(apparent_toughness(toughness, radius, length, method)),
                "finite_elements_MPa_sqrt_m": apparent,
            }
            if (column := model.plan.load_column) in model.history:
                found[f"failure_{column}"] = float(
                    apparent * (model.history[column] / model.history["k_MPa_sqrt_m"])[-1]
                )
            row[method.replace("-", "_")] = found  # type: ignore[assignment]
    radii = [_radius(model.plan) for model in models]
    for basis, column, means in (
        ("load", models[0].plan.load_column, outcome.loads),
        ("toughness", "k_MPa_sqrt_m", measured),
    ):
        tested = [model for model, radius in zip(models, radii, strict=True) if radius in means]
        if len({_radius(model.plan) for model in tested}) == len(tested) > 1:
            outcome.crossings.append(_cross(basis, tested[0], tested[-1], column, means))


def _cross(basis: str, sharper: ModelResult, blunter: ModelResult, column: str, means: dict[float, float]) -> Crossing:
    radii = _radius(sharper.plan), _radius(blunter.plan)
    first, second = _curve(sharper, column, means[radii[0]]), _curve(blunter, column, means[radii[1]])
    crossing = Crossing(basis, radii, (first, second), {})
    for method in METHODS:
        try:
            crossing.found[method] = length, _ = crossing_distance(first, second, method)
        except InputError as error:
            warn(f"By {basis} and the {method}, {error}")
            continue
        try:
            others = [
                crossing_distance(first, (second[0], second[1] * (1 + sign * LOAD_DOUBT)), method) for sign in (1, -1)
            ]
        except InputError:
            others = [(np.inf, 0.0)]
        if max(abs(np.log(other / length)) for other, _ in others) > np.log(UNSURE):
            warn(
                f"L by {basis} and the {method} changes by over {UNSURE:g} times if one {basis} is "
                f"{100 * LOAD_DOUBT:g} % off. Test radii that lie further apart."
            )
    return crossing


def _curve(model: ModelResult, column: str, value: float) -> Curve:
    """The elastic opening stress when a column of the history has this value."""
    table = model.elastic_ligament
    return table["distance_mm"], table["opening_stress_MPa"] * (value / model.history[column][-1])


def _radius(plan: ModelPlan) -> float:
    return float(plan.notch_radius or 0.0)


def _means(radius: Floats, values: Floats) -> dict[float, float]:
    return {float(each): float(values[radius == each].mean()) for each in np.unique(radius)}


def _constants(material: Material) -> dict[Method, tuple[float, float]]:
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
    means = _means(radius, load)
    tested = [each for each in map(_radius, plans) if each in means]
    if not len(set(tested)) == len(tested) > 1:
        raise InputError(
            f"failure_loads has the radii {', '.join(f'{each:g}' for each in means)} mm. Name models with two or more "
            "of these, and one model for each."
        )
    return means
