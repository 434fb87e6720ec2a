"""How a tensile record ends. Every record has a largest force; it is the strength only if necking or fracture follows.

The load also falls when the machine stops, turns back or cycles. Then the specimen does not lengthen as it falls.
"""

from typing import NamedTuple

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import warn
from femnotch.materials.tensile_removal import LONGEST_PLATEAU
from femnotch.materials.tensile_strain import StrainRecord

# Fractions of the largest stress: a fall beyond noise, one beyond a yield drop, and the sudden one of a fracture.
_SLIGHT, _DEEP, _SUDDEN = 0.01, 0.2, 0.25


class _Fall(NamedTuple):
    """The last fall in load: the row that it starts from, the row by which it is over or deep, and its depth."""

    start: int
    end: int
    depth: float
    quick: bool
    sudden: bool
    after_cycles: bool


def _last_fall(stress: Floats, peak: int) -> _Fall:
    top = stress[peak]
    # The shock of fracture may ring for a row or two.
    steady = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(stress, 2, "edge"), 5), axis=1)
    to_come = np.maximum.accumulate(np.where(stress > 0.9 * top, stress, np.minimum(stress, steady))[::-1])[::-1]
    end = peak + int(np.argmax(to_come[peak:] <= max((1 - _DEEP) * top, to_come[-1])))
    high = int(np.flatnonzero(stress[: end + 1] > (1 - _DEEP / 2) * top)[-1])
    low = np.flatnonzero(stress[peak:high] < (1 - _DEEP) * top)
    start = peak + int(low[-1]) + int(stress[peak + low[-1] : end + 1].argmax()) if len(low) else peak
    falling = int(np.argmax(to_come[start:] < (1 - _SLIGHT) * stress[start])) + start
    quick = end - falling <= max(2, 0.02 * start)
    if stress[end] > (1 - _DEEP) * top:
        # A record that is cut off in the fracture falls ever faster. Relaxation and a yield drop die away.
        middle = (falling - 1 + end) // 2
        quick = quick and end >= len(stress) - 3 and 2 * stress[middle] >= stress[falling - 1] + stress[end]
    # Each time that the load is near its top, and then well below it.
    turns = np.sign(stress[:start] - 0.9 * top)[(stress[:start] > 0.97 * top) | (stress[:start] < (1 - _DEEP) * top)]
    return _Fall(
        start=start,
        end=end,
        depth=float(1 - stress[end] / stress[start]),
        quick=bool(quick),
        sudden=bool(np.diff(stress[start:]).min(initial=0) < -_SUDDEN * top),
        after_cycles=bool(np.sum(np.diff(turns) < 0) > 1),
    )


def load_shows_failure(stress: Floats, peak: int) -> bool:
    """Whether the specimen necked or broke, where nothing tells of its length by then."""
    fall = _last_fall(stress, peak)
    if fall.depth <= _SLIGHT:
        return False
    if fall.sudden and not fall.after_cycles:
        return True
    # A load that is ramped up and down turns in a corner. At necking it levels off.
    rounded = np.mean(stress[: peak + 1] > 0.98 * stress[peak]) > 0.04
    if (fall.after_cycles and not (fall.sudden and rounded)) or not (rounded or fall.quick):
        return False
    if not fall.sudden:
        warn("With no strain or travel at the largest force, necking cannot be told from unloading. Check the figure.")
    return True


def necks_or_breaks(record: StrainRecord, peak: int) -> bool:
    """Whether the specimen necked or broke after the row `peak`."""
    stress, top, fall = record.stress, record.stress[peak], _last_fall(record.stress, peak)
    rows = slice(fall.start, fall.end + 1)
    if record.advance is None or not np.isfinite(record.advance[fall.start]):
        return load_shows_failure(stress, peak)
    # In units of the elastic extension at the largest force, so that unloading recovers as much as the load falls.
    advance = (record.advance[rows] - record.advance[fall.start]) / top
    if not record.by_crosshead and abs(advance[-1]) < 0.1 * fall.depth:
        return load_shows_failure(stress, peak)
    turn = len(advance) - 1 - int(np.nanargmax(advance[::-1]))
    # While the crosshead is held, the machine springs back and the extensometer creeps on a little.
    lengthens = advance[turn] > (0.05 if record.by_crosshead else 0.5)
    necking = 1 - stress[rows][turn] / stress[fall.start] if lengthens else 0
    back, released = advance[turn] - advance[-1], (stress[rows][turn] - stress[fall.end]) / top
    unloads = back > 0.3 * released > 0 and (record.by_crosshead or back < 3 * released)
    plastic, loaded = record.loading()
    at_yield = record.plastic[peak] <= (0.005 if record.scaled else 0.001)
    on_plateau = record.scaled and plastic[-1] < LONGEST_PLATEAU and top < 1.03 * np.interp(0.005, plastic, loaded)
    if record.scaled and plastic[-1] >= LONGEST_PLATEAU:
        at_yield = False
    if at_yield:
        least = _DEEP
    elif on_plateau:
        least = 5 * _SLIGHT
    else:
        least = _SLIGHT
    if necking >= least or (fall.depth >= least and fall.quick and not unloads):
        return True
    # An extensometer beside the fracture goes back as on unloading.
    if fall.sudden and not (unloads and (record.by_crosshead or fall.after_cycles)):
        return True
    return record.scaled and not on_plateau and not fall.after_cycles and _ends_level(plastic, loaded, top)


def _ends_level(plastic: Floats, stress: Floats, top: float) -> bool:
    """Whether the load has stopped rising: by under 0.1 % in the last tenth of the strain."""

    def around(fraction: float, values: Floats) -> float:
        return float(np.median(np.interp(plastic[-1] * np.linspace(fraction - 0.04, fraction, 21), plastic, values)))

    highest = np.maximum.accumulate(np.where(plastic > 0.8 * plastic[-1], stress, 0))
    rise = around(1, highest) - around(0.9, highest)
    level = bool(plastic[-1] > 0.03 and rise < 0.001 * top and around(1, stress) > 0.99 * top)
    if level:
        warn("The record ends where the load has levelled off, so the uniform strain may be larger than it shows.")
    return level
