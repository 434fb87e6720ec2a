"""Searching a range of m."""

from collections.abc import Callable

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import InputError


def trial_values(m_range: tuple[float, float], confidence: float) -> Floats:
    """The values of m to try, 3 % apart."""
    low, high = m_range
    if not (0 < low < high and 0 < confidence < 1):
        raise InputError("m_range must rise from above zero, as in (4, 50), and confidence must lie between 0 and 1.")
    return np.geomspace(low, high, 3 + int(np.log(high / low) / 0.03))


def roots(function: Callable[[float], float], trials: Floats, values: Floats) -> list[float]:
    """The zeros of a function, given its values at the trials."""
    from scipy.optimize import brentq

    changes = np.flatnonzero((values[:-1] > 0) != (values[1:] > 0))
    return [float(brentq(function, trials[index], trials[index + 1], xtol=1e-10)) for index in changes]


def span_above_zero(trials: Floats, margin: Floats) -> tuple[float, float] | None:
    """From the first to the last m at which `margin` is above zero. An end that never closes is the last trial."""
    inside = np.flatnonzero(margin > 0)
    if not inside.size:
        return None

    def edge(last_in: int, first_out: int) -> float:
        if not 0 <= first_out < len(trials):
            return float(trials[last_in])
        return float(np.interp(0, margin[[first_out, last_in]], trials[[first_out, last_in]]))

    return edge(inside[0], inside[0] - 1), edge(inside[-1], inside[-1] + 1)


def is_open(interval: tuple[float, float] | None, trials: Floats) -> bool:
    """Whether an interval for m reaches the edge of the range searched."""
    return interval is not None and (trials[0] in interval or trials[-1] in interval)
