"""The [j_estimates.NAME] sections: EPRI's J and the multi-specimen J, held against the domain J of models."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from femnotch.arrays import Floats
from femnotch.assessment import EpriJ, epri_h1, multi_specimen_j
from femnotch.errors import InputError, warn
from femnotch.sections.j_estimates.keys import JEstimateKeys
from femnotch.simulation.plan import ModelPlan, ModelResult, choose_models
from femnotch.specimens.plate import Plate

# h1 belongs to the fully plastic state, so it is given only where J is this many times its elastic part.
FULLY_PLASTIC = 10


@dataclass(eq=False)
class JEstimates:
    """`models` has, for each model, the numbers and the columns that go to the summary."""

    plans: list[ModelPlan]
    models: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def values(self) -> dict[str, Any]:
        return {
            name: {key: np.asarray(value).tolist() for key, value in found.items()}
            for name, found in self.models.items()
        }


def plan_estimates(keys: JEstimateKeys, models: dict[str, ModelPlan]) -> JEstimates:
    plans = choose_models(keys.models, models)
    for plan in plans:
        if not plan.plate:
            raise InputError(f"model '{plan.name}' is not a senb, ct or sent. Name only those.")
    if not (_is_series(plans) or all(map(_has_epri, plans))):
        raise InputError(
            "there is nothing to compare. EPRI's J needs plane models of a senb or a pinned sent, of a material with "
            "ramberg_osgood; the multi-specimen J needs three or more models that differ only in notch_depth."
        )
    return JEstimates(plans)


def run_estimates(outcome: JEstimates, models: dict[str, ModelResult]) -> None:
    solved = [models[plan.name] for plan in outcome.plans if len(models[plan.name].history.get("j_kJ_m2", ())) > 1]
    if len(solved) < len(outcome.plans):
        warn("Models with fewer than two steps of J are left out.")
    for model in sorted(solved, key=lambda each: _plate(each.plan).notch_depth):
        columns = {name: model.history[name] for name in ("load_N", "j_kJ_m2")}
        found = {"depth_ratio": _plate(model.plan).depth_ratio, **columns}
        outcome.models[model.plan.name] = found | (_epri(model) if _has_epri(model.plan) else {})
    if _is_series([model.plan for model in solved]):
        by_depth = {_plate(model.plan).notch_depth: model for model in solved}
        records = {a: (each.history["displacement_mm"], each.history["load_N"]) for a, each in by_depth.items()}
        result = multi_specimen_j(records, _plate(solved[0].plan).thickness)
        for depth, j in zip(result.notch_depth, result.j, strict=True):
            model, record = by_depth[depth], records[depth]
            # The areas under a record are those of straight lines between its steps, so begin after a few of them.
            used = result.displacement >= record[0][min(2, len(record[0]) - 2)]
            travel = result.displacement[used]
            ratio = j[used] / _power_law(travel, record[0], model.history["j_kJ_m2"])
            if used.any():
                outcome.models[model.plan.name] |= {"displacement_mm": travel, "multi_specimen_over_domain": ratio}


def _epri(model: ModelResult) -> dict[str, Any]:
    """h1 is the table's, times the model's plastic J over EPRI's at the last step."""
    plan, (load, j) = model.plan, (model.history[name] for name in ("load_N", "j_kJ_m2"))
    estimate = EpriJ(_plate(plan), plan.material, plan.dimension == "plane-strain")
    table = float(epri_h1(_plate(plan), estimate.law.n, estimate.plane_strain))
    loads = np.geomspace(load[0] / 4, 4 * load.max(), 4000)
    found = {
        "j_epri_kJ_m2": estimate.total(load),
        "epri_load_over_model": _power_law(j, np.asarray(estimate.total(loads)), loads) / load,
        "h1_table": table,
        "h1": None,
    }
    if plan.kinematics == "small" and j[-1] > FULLY_PLASTIC * estimate.elastic(load[-1]):
        plastic = estimate.plastic(load[-1])
        found["h1"] = float(table * (j[-1] - estimate.total(load[-1]) + plastic) / plastic)
    else:
        warn(f'Model {plan.name} gives no h1. That needs kinematics = "small", and J above {FULLY_PLASTIC} times Je.')
    return found


def _power_law(at: Floats, x: Floats, y: Floats) -> Floats:
    return np.exp(np.interp(np.log(at), np.log(x), np.log(y)))


def _plate(plan: ModelPlan) -> Plate:
    assert plan.plate
    return plan.plate


def _has_epri(plan: ModelPlan) -> bool:
    tabulated = _plate(plan).epri is not None
    return tabulated and plan.dimension != "3d" and plan.material.ramberg_osgood is not None


def _is_series(plans: list[ModelPlan]) -> bool:
    """Whether there are three or more that differ only in depth."""
    bodies = [_plate(plan) for plan in plans]
    kinds = {
        (replace(body, notch_depth=body.width / 2), plan.material, plan.dimension, plan.kinematics, plan.supports)
        for body, plan in zip(bodies, plans, strict=True)
    }
    return len(kinds) == 1 and len({body.notch_depth for body in bodies}) == len(plans) >= 3
