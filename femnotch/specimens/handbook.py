"""The handbook tables in tables/, each of which names its source on its first lines."""

from functools import cache
from pathlib import Path

import numpy as np

from femnotch.arrays import Booleans, Floats, Values
from femnotch.specimens.checks import ROUND_OFF


@cache
def table(name: str) -> dict[str, Floats]:
    text = (Path(__file__).parent / "tables" / f"{name}.csv").read_text(encoding="utf-8")
    header, *rows = (line.split(",") for line in text.splitlines() if not line.startswith("#"))
    return dict(zip(header, np.array(rows, float).T, strict=True))


def interpolate(axes: list[Floats], values: Floats, point: list[Values]) -> Values:
    """Linear in each axis of a table whose rows need not fill a grid: the last axis may differ from block to block.

    The value is held past the ends of every axis but the top of the last, where the last slope continues.
    Callers warn of both, with `covers`.
    """
    axis, at = axes[0], point[0]
    if len(axes) == 1:
        slope = (values[-1] - values[-2]) / (axis[-1] - axis[-2])
        return np.interp(at, axis, values) + slope * np.maximum(at - axis[-1], 0)
    return sum(
        weight * interpolate([other[rows] for other in axes[1:]], values[rows], point[1:])
        for rows, weight in _weighted_levels(axis, at)
    )


def covers(axes: list[Floats], point: list[Values]) -> Booleans:
    """Whether `interpolate` has tabulated values all round the point."""
    axis, at = axes[0], point[0]
    inside = np.greater_equal(at, axis.min() - ROUND_OFF) & np.less_equal(at, axis.max() + ROUND_OFF)
    if len(axes) == 1:
        return inside
    for rows, weight in _weighted_levels(axis, at):
        inside = inside & (np.less(weight, ROUND_OFF) | covers([other[rows] for other in axes[1:]], point[1:]))
    return inside


def _weighted_levels(axis: Floats, at: Values) -> list[tuple[Booleans, Values]]:
    """The rows of each level of an axis that bears on the point, and its weight."""
    levels = np.array(sorted(set(axis)))
    weights = [np.interp(at, levels, unit) for unit in np.eye(len(levels))]
    return [(axis == level, weight) for level, weight in zip(levels, weights, strict=True) if np.any(weight)]
