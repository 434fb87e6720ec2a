"""A distribution in the place of a number: { distribution = "normal", mean = 215, sd = 1.7 }."""

import math
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from typing import Any

from femnotch.assessment.distributions import DISTRIBUTIONS, Distribution
from femnotch.errors import InputError
from femnotch.specimens.checks import require_choice


def number_or_distribution(value: Any, check: Callable[[Any], Any]) -> Any:
    """`check` is the key's own validator, which a distribution's mean must pass too."""
    if not isinstance(value, dict):
        return check(value)
    parameters = dict(value)
    require_choice("distribution", name := str(parameters.pop("distribution", "")), DISTRIBUTIONS)
    defaults = {each.name: each.default for each in fields(DISTRIBUTIONS[name])}
    needed = {key for key, default in defaults.items() if default is MISSING}
    # A string has a unit, and the key's own validator knows which it may have.
    with_units = {key: check(each) for key, each in parameters.items() if isinstance(each, str) and key != "shape"}
    parameters |= with_units
    numbers = all(type(each) in (int, float) and math.isfinite(each) for each in parameters.values())
    if not (needed <= parameters.keys() <= defaults.keys() and numbers):
        raise InputError(f"a {name} distribution takes the numbers {', '.join(defaults)}, and nothing else.")
    distribution: Any = DISTRIBUTIONS[name](**parameters)
    if not with_units.keys() & {"mean", "scale"}:
        check(float(distribution.mean))
    return distribution


def split(values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Distribution]]:
    """The values with each distribution's mean in its place, and the distributions."""
    found: dict[str, Any] = {name: value for name, value in values.items() if isinstance(value, Distribution)}
    return {**values, **{name: float(each.mean) for name, each in found.items()}}, found
