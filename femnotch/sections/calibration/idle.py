"""The keys of [calibration] that have no effect in their context."""

from femnotch.sections.calibration.plan import CalibrationPlan
from femnotch.sections.section import IdleKeys, Planning
from femnotch.sections.weibull.models import differ_in_thickness


def idle_keys(plan: CalibrationPlan, planning: Planning) -> list[IdleKeys]:
    keys, reasons = plan.keys, dict[str, str]()
    if keys.m is not None:
        reasons |= dict.fromkeys(("method", "m_range", "seed", "variants"), "m is fixed")
    elif not keys.pair:
        reasons["seed"] = "only Gao's method draws at random"
    if keys.scale is not None:
        names = ["censored", "high_constraint", "low_constraint"]
        if not plan.tests:
            names.append("confidence")
        reasons |= dict.fromkeys(names, "m and scale are given, so nothing is fitted to the tests")
    if all(test.temperature is None for test in plan.tests) and "master_curve" not in planning.plans:
        reasons["temperature"] = (
            "the tests state none and there is no [master_curve]; σu is that of the tests as they are"
        )
    if not differ_in_thickness([model for model in planning.models.values() if model.dimension == "3d"]):
        reasons["thickness_tolerance"] = "it needs 3D models that differ only in thickness"
    return [IdleKeys("calibration", keys, reasons)]
