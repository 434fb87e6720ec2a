"""Rows of points with a wanted spacing, and elements that join a fine row to a coarse one."""

from collections.abc import Callable
from functools import cache

import numpy as np

from femnotch.arrays import Floats
from femnotch.meshing.sketch import Sketch

Size = Callable[[Floats], Floats]


def stations(start: float, end: float, size: Size, elements: int | None = None) -> Floats:
    """Coordinates from start to end, about `size(coordinate)` apart, or in that proportion if `elements` is given."""
    samples = np.linspace(start, end, 2001)
    passed = np.concatenate([[0], np.cumsum(abs(np.diff(samples)) / size((samples[1:] + samples[:-1]) / 2))])
    return np.interp(np.linspace(0, passed[-1], (elements or max(1, round(passed[-1]))) + 1), passed, samples)


def thinned(coordinates: Floats, longest: Floats) -> Floats:
    """Rising coordinates, with three intervals made one wherever that one is within `longest`, given at each."""
    kept = [0]
    while (first := kept[-1]) < len(coordinates) - 1:
        three = coordinates[first : first + 4]
        merge = len(three) == 4 and np.ptp(three) <= longest[first : first + 4].mean()
        kept.append(first + (3 if merge else 1))
    return coordinates[kept]


def bridge(sketch: Sketch, near: Floats, far: Floats) -> None:
    """Join two parallel rows with quadrilaterals alone, by letting one element face three where they slant least.

    The rows' numbers of elements must differ by an even number, and by a factor of three at most.
    """
    coarse, fine = sorted((near, far), key=len)

    @cache
    def best(i: int, j: int) -> tuple[float, tuple[int, ...]]:
        """The least sum of squared spoke lengths up to points i and j, and the fine row's points on the way."""
        if i == 0 or j <= 0:
            return (0.0 if i == j == 0 else np.inf), (0,)
        cost, path = min(best(i - 1, j - 1), best(i - 1, j - 3))
        return cost + float(np.sum((coarse[i] - fine[j]) ** 2)), (*path, j)

    cost, path = best(len(coarse) - 1, len(fine) - 1)
    assert np.isfinite(cost), "the rows cannot be joined by quadrilaterals"
    for i in range(len(coarse) - 1):
        one, many = coarse[i : i + 2], fine[path[i] : path[i + 1] + 1]
        if len(many) == 4:
            inner = (many[1:3] + np.linspace(one[0], one[1], 4)[1:3]) / 2
            sketch.strip(inner, one)
            one = np.array([one[0], *inner, one[1]])
        sketch.strip(many, one)
