"""How far one failure assessment line lies from another.

Where a line is steep, a small shift in Lr is a large one in Kr. So lines are compared along rays from the origin: a
body's point moves along one as its load rises, and the ratio of the two distances is that of the failure loads.
"""

import numpy as np

from femnotch.arrays import Floats

Curve = tuple[Floats, Floats]
POINTS = 400


def smoothed(lr: Floats, kr: Floats, end: float = np.inf) -> Curve:
    """A line from (0, 1) through a model's increments, and no farther than Lr = `end`. It starts flat."""
    from scipy.interpolate import PchipInterpolator

    at = np.linspace(0, min(lr[-1], end), POINTS)
    return at, PchipInterpolator(np.append(0, lr) ** 2, np.append(1, kr))(at**2)


def load_gap(line: Curve, reference: Curve) -> float:
    """The largest relative change in failure load, with its sign, from `reference` to `line`, on the rays of both."""
    gaps = load_ratios(line, reference) - 1
    return float(gaps[np.nanargmax(np.abs(gaps))])


def load_ratios(line: Curve, reference: Curve) -> Floats:
    """The failure load by `line` over that by `reference`, on the ray through each point of the latter; or NaN."""
    # Evenly spaced along the line, so that a vertical drop stays straight.
    length = np.append(0, np.cumsum(np.hypot(*np.diff(line))))
    lr, kr = (np.interp(np.linspace(0, length[-1], 10 * POINTS), length, values) for values in line)
    angles, distances = np.maximum.accumulate(np.arctan2(lr, kr)), np.hypot(lr, kr)
    return np.interp(np.arctan2(*reference), angles, distances, right=np.nan) / np.hypot(*reference)
