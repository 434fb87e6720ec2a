"""Checks of sizes and ranges, for one value or an array of them."""

from collections.abc import Collection
from typing import Any

import numpy as np

from femnotch.arrays import Booleans, Values
from femnotch.errors import InputError, suggest, warn
from femnotch.specimens.working import TRIAL

# A ratio that is on the edge of its range but for round-off counts as inside.
ROUND_OFF = 1e-9


def require_sizes(specimen: Any, *names: str) -> None:
    """The named sizes are above zero, where they are given, and the notch radius is not below it."""
    for name in (*names, "notch_radius"):
        if (value := getattr(specimen, name)) is None:
            continue
        compare, least = (np.greater_equal, "of zero or more") if name == "notch_radius" else (np.greater, "above zero")
        if not np.all(np.isfinite(value) & compare(value, 0)):
            raise InputError(f"{name} is {np.min(value):g} mm. Give a size {least}.")


def require_below(name: str, value: Values, bound: str, limit: Values) -> None:
    """The size `name` is less than `limit`, which the message calls `bound`."""
    values, limits = np.broadcast_arrays(value, limit)
    if np.any(too_large := values >= limits):
        index = too_large.argmax()
        raise InputError(f"{name} ({values.flat[index]:g} mm) must be less than {bound} ({limits.flat[index]:g} mm).")


def require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} is '{value}'. {suggest(value, choices)}")


def check_range(name: str, value: Values, low: float, high: float, solution: str) -> None:
    """Warn where the ratio `name` is outside the range of a handbook's `solution`."""
    outside = np.less(value, low * (1 - ROUND_OFF)) | np.greater(value, high * (1 + ROUND_OFF))
    warn_outside(outside, f"{name} is", value, f"outside the range of {solution} ({low:g} to {high:g}).")


def warn_outside(outside: Booleans | bool, subject: str, value: Values, remark: str) -> None:
    """Warn 'subject value, remark' with the first value that is outside, and for an array how many are."""
    if np.any(outside):
        if held := TRIAL.get():
            held.outside = held.outside | outside
        flags, values = np.broadcast_arrays(outside, value)
        share = f" in one of {np.count_nonzero(flags):,} such cases among {flags.size:,}" if flags.size > 1 else ""
        warn(f"{subject} {values.flat[flags.argmax()]:.4g}{share}, {remark}")
