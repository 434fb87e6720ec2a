"""The keys of [weibull] that have no effect in their context."""

from femnotch.sections.section import IdleKeys, Planning
from femnotch.sections.weibull.keys import WeibullKeys

_OPTIONS = ("reference_volume", "largest_so_far", "threshold_stress", "strain_correction")


def idle_keys(keys: WeibullKeys, planning: Planning) -> list[IdleKeys]:
    study, reasons = planning.keys, dict[str, str]()
    if not any(model.material.flow_curve or model.imported for model in planning.models.values()):
        names = _OPTIONS if study.locus else ("m", *_OPTIONS)
        reasons |= dict.fromkeys(names, "no model has a flow curve, so none has a Weibull stress")
    elif not (keys.m or study.calibration):
        reasons |= dict.fromkeys(_OPTIONS, "with no m and no [calibration] there is no Weibull stress")
    if not (study.calibration or study.scaling or study.records or keys.m):
        reasons["j"] = "it is the J of [calibration], [scaling] and [records], and there are none"
    return [IdleKeys("weibull", keys, reasons)]
