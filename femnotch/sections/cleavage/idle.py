"""The keys of the cleavage sections that have no effect in their context, each with the reason."""

from collections.abc import Iterator
from dataclasses import replace

from femnotch.inputs.keys import Section
from femnotch.sections.cleavage.keys import CalibrationKeys
from femnotch.sections.cleavage.plan import CleavagePlan
from femnotch.simulation.plan import ModelPlan

Reasons = Iterator[tuple[str, str]]


def idle_in_cleavage(plan: CleavagePlan) -> Iterator[tuple[str, Section, dict[str, str]]]:
    """Each section's place, its keys, and those of them that would do nothing."""
    keys = plan.keys
    yield "weibull", keys.weibull, dict(_weibull(plan))
    if keys.calibration:
        yield "calibration", keys.calibration, dict(_calibration(plan, keys.calibration))
    if keys.locus:
        yield "locus", keys.locus, dict(_locus(plan))
    if keys.published:
        yield "published", keys.published, dict(_published(plan))


def _weibull(plan: CleavagePlan) -> Reasons:
    keys, models = plan.keys, plan.models.values()
    options = ("reference_volume", "largest_so_far", "threshold_stress", "strain_correction")
    if not any(model.material.flow_curve or model.imported for model in models):
        names = options if keys.locus else ("m", *options)
        yield from dict.fromkeys(names, "no model has a flow curve, so none has a Weibull stress").items()
    elif not (keys.weibull.m or keys.calibration):
        yield from dict.fromkeys(options, "with no m and no [calibration] there is no Weibull stress").items()
    if not (keys.calibration or keys.scaling or keys.records or keys.weibull.m):
        yield "j", "it is the J of [calibration], [scaling] and [records], and there are none"


def _calibration(plan: CleavagePlan, keys: CalibrationKeys) -> Reasons:
    if keys.m is not None:
        yield from dict.fromkeys(("method", "m_range", "seed", "variants"), "m is fixed").items()
    elif not keys.pair:
        yield "seed", "only Gao's method draws at random"
    if keys.scale is not None:
        names = ("censored", "high_constraint", "low_constraint", *([] if plan.tests else ["confidence"]))
        yield from dict.fromkeys(names, "m and scale are given, so nothing is fitted to the tests").items()
    if all(test.temperature is None for test in plan.tests) and not plan.keys.master_curve:
        yield "temperature", "the tests state none and there is no [master_curve]; σu is that of the tests as they are"
    if not _differ_in_thickness([model for model in plan.models.values() if model.dimension == "3d"]):
        yield "thickness_tolerance", "it needs 3D models that differ only in thickness"


def _locus(plan: CleavagePlan) -> Reasons:
    if not plan.keys.master_curve or all(test.temperature is not None for test in plan.locus_tests):
        yield "temperature", "it says where to read [master_curve] for tests that state no temperature"
    if plan.locus_material is None:
        yield "n", "it serves the look-up table, which is used for the key 'material'"


def _published(plan: CleavagePlan) -> Reasons:
    keys = plan.keys.calibration
    if keys is None or keys.m is not None:
        yield "m", "it is set beside a calibrated m, and there is none"
    if keys is None:
        yield "sigma_u_ratio", "it is set beside the σu of [calibration], and there is none"
    if keys is None or not _differ_in_thickness(list(plan.models.values())):
        why = "it needs [calibration] and models that differ only in thickness"
        yield from dict.fromkeys(("least_thickness", "crack_thickness"), why).items()
    if not plan.keys.master_curve:
        yield "median_toughness", "it is set beside [master_curve], and there is none"


def _differ_in_thickness(models: list[ModelPlan]) -> bool:
    bars = {model.plate for model in models if model.plate}
    return len({replace(bar, thickness=1.0) for bar in bars}) < len(bars)
