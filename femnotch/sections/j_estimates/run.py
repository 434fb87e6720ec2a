"""EPRI's J and the multi-specimen J, held against the domain J of models."""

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


@dataclass(frozen=True, eq=False)
class EpriEstimate:
    """EPRI's estimate at each increment of a model.

    Attributes:
        j: at the model's load, in kJ/m².
        load_ratio: the load at which it reaches the domain J, over the model's.
        h1_table, h1: EPRI's, and the model's own where that is fully plastic.
    """

    j: Floats
    load_ratio: Floats
    h1_table: float
    h1: float | None


@dataclass(frozen=True, eq=False)
class MultiSpecimenEstimate:
    """`ratio` is the multi-specimen J over the domain J, at each `displacement` in mm."""

    displacement: Floats
    ratio: Floats


@dataclass(frozen=True, eq=False)
class Comparison:
    """One model's a/W, its load in N and domain J in kJ/m² at each increment, and the estimates that apply to it."""

    depth_ratio: float
    load: Floats
    j: Floats
    epri: EpriEstimate | None
    multi_specimen: MultiSpecimenEstimate | None = None

    @property
    def values(self) -> dict[str, Any]:
        values: dict[str, Any] = {
            "depth_ratio": self.depth_ratio,
            "load_N": self.load.tolist(),
            "j_kJ_m2": self.j.tolist(),
        }
        if self.epri:
            values["j_epri_kJ_m2"] = self.epri.j.tolist()
            values["epri_load_over_model"] = self.epri.load_ratio.tolist()
            values["h1_table"] = self.epri.h1_table
            values["h1"] = self.epri.h1
        if self.multi_specimen:
            values["displacement_mm"] = self.multi_specimen.displacement.tolist()
            values["multi_specimen_over_domain"] = self.multi_specimen.ratio.tolist()
        return values


@dataclass(frozen=True, eq=False)
class JEstimates:
    """One [j_estimates.NAME]. `models` runs from the shallowest notch, and is empty until they are solved."""

    plans: list[ModelPlan]
    models: dict[str, Comparison] = field(default_factory=dict)

    @property
    def values(self) -> dict[str, Any]:
        """Its entry in summary.json."""
        return {name: comparison.values for name, comparison in self.models.items()}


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


def run_estimates(planned: JEstimates, models: dict[str, ModelResult]) -> JEstimates:
    solved = [models[plan.name] for plan in planned.plans if len(models[plan.name].history.get("j_kJ_m2", ())) > 1]
    if len(solved) < len(planned.plans):
        warn("Models with fewer than two increments of J are left out.")
    solved.sort(key=lambda model: _plate(model.plan).notch_depth)
    comparisons = {}
    for model in solved:
        epri = _epri_estimate(model) if _has_epri(model.plan) else None
        depth_ratio = float(_plate(model.plan).depth_ratio)
        comparisons[model.plan.name] = Comparison(depth_ratio, model.history["load_N"], model.history["j_kJ_m2"], epri)
    if _is_series([model.plan for model in solved]):
        for name, estimate in _multi_specimen_estimates(solved).items():
            comparisons[name] = replace(comparisons[name], multi_specimen=estimate)
    return replace(planned, models=comparisons)


def _multi_specimen_estimates(series: list[ModelResult]) -> dict[str, MultiSpecimenEstimate]:
    """`series` runs from the shallowest notch."""
    records = {
        _plate(each.plan).notch_depth: (each.history["displacement_mm"], each.history["load_N"]) for each in series
    }
    result = multi_specimen_j(records, _plate(series[0].plan).thickness)
    estimates = {}
    for model, j in zip(series, result.j, strict=True):
        displacement = model.history["displacement_mm"]
        # A record's area is that of straight lines between its increments, so begin after a few of them.
        used = result.displacement >= displacement[min(2, len(displacement) - 2)]
        if used.any():
            at = result.displacement[used]
            ratio = j[used] / _interpolate_log_log(at, displacement, model.history["j_kJ_m2"])
            estimates[model.plan.name] = MultiSpecimenEstimate(at, ratio)
    return estimates


def _epri_estimate(model: ModelResult) -> EpriEstimate:
    """h1 is the table's, times the model's plastic J over EPRI's at the last increment."""
    plan, load, j = model.plan, model.history["load_N"], model.history["j_kJ_m2"]
    estimate = EpriJ(_plate(plan), plan.material, plan.dimension == "plane-strain")
    h1_table = float(epri_h1(_plate(plan), estimate.law.n, estimate.plane_strain))
    loads = np.geomspace(load[0] / 4, 4 * load.max(), 4000)
    load_ratio = _interpolate_log_log(j, np.asarray(estimate.total(loads)), loads) / load
    h1 = None
    if plan.kinematics == "small" and j[-1] > FULLY_PLASTIC * estimate.elastic(load[-1]):
        plastic = estimate.plastic(load[-1])
        h1 = float(h1_table * (j[-1] - estimate.total(load[-1]) + plastic) / plastic)
    else:
        warn(f'Model {plan.name} gives no h1. That needs kinematics = "small", and J above {FULLY_PLASTIC} times Je.')
    return EpriEstimate(np.asarray(estimate.total(load)), load_ratio, h1_table, h1)


def _interpolate_log_log(at: Floats, x: Floats, y: Floats) -> Floats:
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
