"""Where a loading ray meets a failure assessment line."""

from collections.abc import Callable

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats, Values
from femnotch.errors import InputError
from femnotch.specimens.working import trial

Line = Callable[[Values], Values]
ZONES = np.array(["brittle", "elastic-plastic", "collapse"])

_GRID = np.linspace(0, 1, 8193)[1:]
_WINDOW = 5e-7
_BISECTIONS = 34


@checked
def safety_factor(kr: Values, lr: Values, line: Line, cut_off: Values, falling: bool = False) -> Values:
    """OB/OA: the factor on the load that first takes the point (Lr, Kr) to the line or its cut-off.

    Args:
        kr, lr: the assessment point.
        line: Kr against Lr. It may jump, and its parameters may be arrays.
        cut_off: the Lr at which it ends.
        falling: promises that the line never exceeds 1 nor rises, which saves a search for the first of several
            crossings.

    >>> float(safety_factor(0.25, 0.2, lambda lr: 1 - lr, cut_off=1).round(6))
    2.222222
    """
    if not np.all(np.greater_equal(kr, 0) & np.greater_equal(lr, 0) & np.isfinite(kr + lr)):
        raise InputError("Kr and Lr must be finite and not below zero. A closing load cannot be assessed.")
    # A floor on Lr lets a ray along the Kr axis, and the origin, through the same search.
    lr = np.maximum(lr, 1e-9 * np.asarray(kr) + 1e-100)
    slope = np.maximum(kr / lr, 1e-100)
    with trial():
        probe = line(0.5 * float(np.min(cut_off)))
        if np.ndim(probe) == np.ndim(cut_off) == 0:
            at_failure = _meet_shared_line(slope.ravel(), line, float(cut_off)).reshape(slope.shape)
        else:
            at_failure = _meet_own_lines(slope + np.zeros_like(probe + cut_off), line, cut_off, falling)
    return (at_failure / lr)[()]


def zone(lr_at_failure: Values, cut_off: Values) -> str | np.ndarray:
    """Brittle below Lr = 0.62, collapse above 0.95 of the cut-off (Hasanaj, as given in Sumesh and Arun Narayanan)."""
    return ZONES[np.where(np.greater(lr_at_failure, 0.95 * cut_off), 2, np.greater_equal(lr_at_failure, 0.62))]


def _meet_shared_line(slope: Floats, line: Line, cut_off: float) -> Floats:
    """One line for all rays: read Lr off a table of Lr/f, then prove each root by a change of sign close round it."""
    grid = cut_off * _GRID
    reach = np.concatenate([[0], np.maximum.accumulate(grid / np.maximum(line(grid), 1e-100))])
    grid = np.concatenate([[0], grid])
    at_failure = np.full(slope.shape, cut_off)
    crossing = np.flatnonzero(slope * reach[-1] > 1)
    slope = slope[crossing]
    guess = np.interp(1 / slope, reach, grid)
    low, high = guess * (1 - _WINDOW), np.minimum(guess * (1 + _WINDOW), cut_off)
    before, after = line(low) - slope * low, line(high) - slope * high
    proved = (before > 0) & (after <= 0) & (before - after < 1e-3)
    roots = low + (high - low) * before / np.where(proved, before - after, 1)
    if (rest := slope[~proved]).size:
        row = np.searchsorted(reach, 1 / rest).clip(1, len(grid) - 1)
        roots[~proved] = _bisect(rest, line, grid[row - 1], grid[row])
    at_failure[crossing] = roots
    return at_failure


def _meet_own_lines(slope: Floats, line: Line, cut_off: Values, falling: bool) -> Floats:
    """The Lr at which each ray meets a line of its own."""
    high = np.minimum(cut_off, 1 / slope) if falling else cut_off + np.zeros_like(slope)
    low = np.zeros_like(slope)
    if not falling:
        # Downward, so that the first crossing is the one that stays.
        for share in np.linspace(1, 0, 33)[1:-1]:
            high = np.where(line(share * cut_off) <= slope * share * cut_off, share * cut_off, high)
        low = np.maximum(high - cut_off / 32, 0)
    return _bisect(slope, line, low, high)


def _bisect(slope: Floats, line: Line, low: Floats, high: Floats) -> Floats:
    """Where the line is still above the ray at `high`, that is the answer."""
    step = high - low
    for _ in range(_BISECTIONS):
        step = step / 2
        middle = high - step
        high = high - step * (line(middle) <= slope * middle)
    return high
