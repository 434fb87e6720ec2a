"""Small tools for fits. They stand in for scipy's, whose import takes longer than a whole analytical study."""

from collections.abc import Callable

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import InputError


def columns(**named: Floats) -> list[Floats]:
    """The arguments as arrays of floats. They must be finite and of one length; an error gives their names."""
    arrays = [np.asarray(values, float) for values in named.values()]
    if any(array.ndim != 1 or array.shape != arrays[0].shape or not np.isfinite(array).all() for array in arrays):
        raise InputError(f"{' and '.join(named)} must be lists of numbers, all of one length.")
    return arrays


def minimise(cost: Callable[[Floats], Floats], low: float, high: float) -> float:
    """Where `cost` is least from `low` to `high`, by ever finer grids. The first picks among local minima."""
    for count in (1001, *[21] * 8):
        grid = np.linspace(low, high, count)
        best = int(np.argmin(cost(grid)))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, count - 1)]
    return float(grid[best])


def student_t(freedom: int, confidence: float = 0.95) -> float:
    """The half-width of Student's central interval, for `freedom` degrees of freedom.

    With t = √ν·tan θ the density is cos^(ν − 1) θ.

    >>> round(student_t(10), 3)
    2.228
    """
    edges = np.linspace(0, np.pi / 2, 20001)
    area = np.concatenate([[0], np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))])
    return float(np.sqrt(freedom) * np.tan(np.interp(confidence * area[-1], area, edges)))
