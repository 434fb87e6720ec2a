"""Pop-ins in a record whose rows lie so far apart that the load's rise from one to the next hides them.

Once seated, a specimen with no pop-in only softens: each segment of its record is flatter than the one before.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from femnotch.arrays import Floats, Integers
from femnotch.cleavage.record_signals import NOISE_SPAN, noise

# With fewer rows, a dip cannot be told from scatter.
_ROWS = 12
# Fractions of the largest load. Below the first a specimen may be bedding in; the second is the least dip.
_SEATED, _LEAST_DIP = 0.3, 0.002


def hidden_pop_in(travel: Floats, load: Floats, rows: Integers, significant: float) -> tuple[int, float] | None:
    """The first of `rows` whose segment is flatter than both its neighbours, and the fraction of the load it lacks.

    The segment should have had the geometric mean of their slopes.
    """
    if len(rows) < _ROWS:
        return None
    travel, load = travel[rows], load[rows]
    advance, slope = _segments(travel, load)
    before, own, after = slope[:-2], slope[1:-1], slope[2:]
    dip = advance[1:-1] * (np.minimum(before, after) - own)
    lacking = advance[1:-1] * (np.sqrt(np.maximum(before, 0) * np.maximum(after, 0)) - own)
    seated = load[1:-2] > _SEATED * load.max()
    # Scatter makes many segments steeper than the one before, and a pop-in only one.
    stiffenings = np.sort(np.nan_to_num(np.minimum(advance[1:-1], advance[2:]) * (after - own))[seated])
    if len(stiffenings) < _ROWS // 2:
        return None
    least = max(_LEAST_DIP * load.max(), 6 * stiffenings[-3], NOISE_SPAN * _scatter(travel, load))
    # The slope of a short segment is uncertain, and a long one beside it magnifies that.
    magnified = np.maximum(advance[1:-1] / np.minimum(advance[:-2], advance[2:]), 1)
    unbroken = rows[3:] - rows[:-3] == 3
    found = seated & unbroken & (before > 0) & (after > 0) & (dip > least * magnified)
    found &= lacking > 1.5 * significant * load[1:-2]
    if not found.any():
        return None
    at = int(found.argmax())
    return int(rows[at + 1]), float(lacking[at] / load[at + 1])


def room_for_pop_in(travel: Floats, load: Floats) -> float:
    """The largest fraction of the load that a pop-in could take between two rows and pass for yielding."""
    advance, slope = _segments(travel, load)
    gain = np.diff(load)
    room = np.minimum(advance[1:] * (slope[:-1] - slope[1:]), gain[:-1])
    apart = (gain[:-1] > np.maximum(0.01 * load[1:-1], NOISE_SPAN * noise(load))) & (gain[1:] > 0)
    counts = apart & (advance[:-1] > NOISE_SPAN * noise(travel)) & (load[1:-1] > _SEATED * load.max())
    return float(np.fmax.reduce(room[counts] / load[1:-1][counts], initial=0))


def _segments(travel: Floats, load: Floats) -> tuple[Floats, Floats]:
    """Each segment's travel and slope; NaN where the travel does not advance."""
    advance = np.diff(travel)
    advance = np.where(advance > 0, advance, np.nan)
    return advance, np.diff(load) / advance


def _scatter(travel: Floats, load: Floats) -> float:
    """The load's standard deviation, from fourth divided differences, which a smooth bend hardly enters."""
    places, loads = sliding_window_view(travel, 5), sliding_window_view(load, 5)
    advancing = (np.diff(places) > 0).all(axis=1)
    if not advancing.any():
        return np.inf
    places = places[advancing] / np.ptp(travel)
    weights = np.column_stack([1 / np.prod(places[:, [at]] - np.delete(places, at, 1), axis=1) for at in range(5)])
    residuals = np.sum(weights * loads[advancing], axis=1) / np.linalg.norm(weights, axis=1)
    # The median of |x| is 0.6745 standard deviations.
    return float(np.median(np.abs(residuals)) / 0.6745)
