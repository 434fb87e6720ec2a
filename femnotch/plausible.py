"""The values that a quantity can have in femnotch's units. A study refuses any other, and a call or a deck warns."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from femnotch.arrays import Values

WEIBULL_MODULI = (1, 200)
CONFIDENCES = (0.5, 0.99)
TEMPERATURES = (-273.15, 500)
# Softer than any rigid polymer, and stiffer than diamond.
SOFTEST, STIFFEST = 600, 1.5e6
# T/σy. A centre crack in tension, which has the least constraint, has T of about −σref.
LEAST_T_STRESS = -1.5
# No solid stays elastic beyond this strain.
LARGEST_YIELD_STRAIN = 0.2


def _between(limits: tuple[float, float], unit: str = "") -> tuple[float, float, str]:
    low, high = limits
    return low, high, f"{unit}from {low} to {high}"


# For each name of an argument: its lowest and highest value, and how a message puts that.
_ABOVE_ZERO = (math.ulp(0), math.inf, "above zero")
_RANGES = {
    "m": _between(WEIBULL_MODULI),
    "confidence": _between(CONFIDENCES),
    "poisson_ratio": _between((0, 0.5)),
    "threshold_stress": (0, math.inf, "of zero or more"),
    "tolerance": (0, 1, "from 0 to 1: 0.1 for 10 %"),
    "stress_ratio": (LEAST_T_STRESS, math.inf, f"of {LEAST_T_STRESS} or more: a stress over the yield stress"),
    "notch_radius": (0, math.inf, "of zero or more"),
    "temperature": _between(TEMPERATURES, "in °C, "),
    "t0": _between(TEMPERATURES, "in °C, "),
    **dict.fromkeys(("yield_stress", "toughness", "critical_distance", "inherent_strength"), _ABOVE_ZERO),
    **dict.fromkeys(("thickness", "reference_thickness", "ligament", "gamma", "exponent"), _ABOVE_ZERO),
}


def modulus_unit(modulus: Values) -> str | None:
    """The unit that a Young's modulus seems to be in, if that is not MPa."""
    if np.any(np.less(modulus, SOFTEST) & np.greater(modulus, 0)):
        return "GPa"
    if np.any(np.greater(modulus, STIFFEST)):
        return "psi" if np.max(modulus) < 2e8 else "Pa"
    return None


def strength_doubt(modulus: Values, yield_stress: Values) -> str | None:
    """A message if the modulus and the yield stress seem to be in different units, and else None."""
    if np.any(np.greater(yield_stress, LARGEST_YIELD_STRAIN * modulus)):
        return (
            f"youngs_modulus ({np.min(modulus):g}) is too small beside the yield stress ({np.max(yield_stress):g}). "
            "Give both in MPa."
        )
    return None


def implausible_values(values: Mapping[str, Any]) -> Iterator[str]:
    """A sentence for each of these named numbers or arrays that is unlikely to be meant."""
    for name in values.keys() & _RANGES.keys():
        value = values[name]
        low, high, words = _RANGES[name]
        if isinstance(value, float | int) and low <= value <= high:
            continue
        if (outside := np.less(value, low) | np.greater(value, high)).any():
            yield f"{name} is {np.asarray(value)[outside].flat[0]:g}. Give a number {words}."
    if (modulus := values.get("youngs_modulus")) is None:
        return
    if unit := modulus_unit(modulus):
        yield f"youngs_modulus is {np.max(modulus):g}, which looks like {unit}. It is taken as MPa."
    elif "yield_stress" in values and (message := strength_doubt(modulus, values["yield_stress"])):
        yield message
