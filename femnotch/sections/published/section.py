"""[published] as a section of a study."""

from femnotch.sections.published.keys import PublishedKeys, PublishedTables
from femnotch.sections.section import IdleKeys, Planning, StudySection
from femnotch.sections.weibull.models import differ_in_thickness


def _idle_keys(keys: PublishedKeys, planning: Planning) -> list[IdleKeys]:
    calibration, reasons = planning.keys.calibration, {}
    if calibration is None or calibration.m is not None:
        reasons["m"] = "it is set beside a calibrated m, and there is none"
    if calibration is None:
        reasons["sigma_u_ratio"] = "it is set beside the σu of [calibration], and there is none"
    if calibration is None or not differ_in_thickness(list(planning.models.values())):
        why = "it needs [calibration] and models that differ only in thickness"
        reasons |= dict.fromkeys(("least_thickness", "crack_thickness"), why)
    if not planning.keys.master_curve:
        reasons["median_toughness"] = "it is set beside [master_curve], and there is none"
    return [IdleKeys("published", keys, reasons)]


SECTION = StudySection("published", PublishedTables, lambda keys, planning: keys.published, idle_keys=_idle_keys)
