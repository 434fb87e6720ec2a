"""Where a test ends: at its first significant pop-in, its fracture or its final unloading.

A pop-in is a sudden rise in displacement, mostly with a fall in load, after which the specimen carries load again (TWI,
"What is a pop-in?"). In an unloading the displacement goes back along the elastic line instead.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from femnotch.arrays import Booleans, Floats, Integers
from femnotch.cleavage.record_signals import NOISE_SPAN, averaged, jumps, largest_load, noise
from femnotch.cleavage.record_sparse import hidden_pop_in

# The relative change in load, or in displacement, from which a pop-in is significant.
SIGNIFICANT = 0.01
# Up to this fraction of the load may relax during a hold or an unloading.
_RELAXATION = 0.05
# So large a fall from one row to the next is unstable, whatever the rows around it do.
_UNSTABLE_DROP = 0.2
# Below this fraction of the largest load, a specimen is still bedding in.
_SEATED = 0.1
# No unloading goes back by more than this many times the elastic travel.
_LARGEST_RECOVERY = 1.5

Cause = Literal["last row", "pop-in", "fracture", "unloading", "saturation"]


@dataclass(frozen=True)
class End:
    """Where and why a test ends.

    Attributes:
        row: the last row that counts.
        cause: what follows that row.
        drop: the fraction of the load that is then lost.
        hidden: the fraction of the load below which a pop-in would be lost in noise.
    """

    row: int
    cause: Cause
    drop: float = 0.0
    hidden: float = 0.0


@dataclass(frozen=True)
class _Fall:
    """From the row `top` to the row `bottom`, the load loses `size` N."""

    top: int
    bottom: int
    size: float


def find_end(
    travel: Floats, load: Floats, compliance: float, time: Floats | None = None, significant: float = SIGNIFICANT
) -> End:
    """The end of a test, from a record whose signs and offsets have been corrected.

    Args:
        travel, load: the displacement or CMOD in mm, and the load in N.
        compliance: their elastic compliance, in mm/N.
        time: in s, if it was recorded.
        significant: the relative change from which a pop-in counts.
    """
    peak, load_noise = largest_load(load), noise(load)
    # Averaging over this many rows brings a small pop-in out of the noise of a long record.
    width = int(np.clip((NOISE_SPAN * load_noise / (SIGNIFICANT * peak / 2)) ** 2, 1, max(len(load) // 200, 1)))
    noise_floor = NOISE_SPAN * load_noise / np.sqrt(width)
    steep, unloadings = _steep_falls(averaged(travel, width), averaged(load, width), compliance, noise_floor)
    envelope, final_unloading = _envelope(averaged(travel, width), compliance * load, unloadings)
    holds = _holds(averaged(load, width), unloadings, noise_floor)
    sudden = [
        fall
        for fall in _sudden_falls(travel, load, time, envelope, holds, width, min(significant, SIGNIFICANT))
        if not _is_interference(fall, travel, load, compliance)
    ]
    if len(sudden) >= 12:
        # So many are electrical noise or serrated flow.
        noise_floor = max(noise_floor, 2 * float(np.median([fall.size for fall in sudden])))
    steep = [fall for fall in steep if not _is_interference(fall, travel, load, compliance)]
    falls = [_from_last_high_row(fall, load, load_noise) for fall in sudden + steep if fall.size > noise_floor]
    ends = [_pop_in_or_fracture(fall, travel, load) for fall in falls]
    ends = [end for end in ends if end.cause == "fracture" or end.drop >= significant]
    ends += [End(row, "pop-in") for row in _jumps_at_constant_load(travel, load, compliance, time, significant)]
    if final_unloading:
        ends.append(End(_from_last_high_row(final_unloading, load, load_noise).top, "unloading"))
    first = min(ends, key=lambda end: (end.row, -end.drop), default=End(len(load) - 1, "last row"))
    if hidden := hidden_pop_in(travel, load, envelope[(envelope <= first.row) & ~holds[envelope]], significant):
        first = End(hidden[0], "pop-in", hidden[1])
    return replace(first, hidden=noise_floor / peak)


def _peaks_and_troughs(signal: Floats, least: float) -> Iterator[tuple[int, int]]:
    """The rows of each peak and of the trough after it. Turns smaller than `least` are passed over."""
    values, top, bottom, falling = signal.tolist(), 0, 0, False
    for row, value in enumerate(values):
        if falling and value < values[bottom]:
            bottom = row
        elif falling and value > values[bottom] + least:
            yield top, bottom
            top, falling = row, False
        elif not falling and value >= values[top]:
            top = row
        elif not falling and value < values[top] - least:
            bottom, falling = row, True
    if falling:
        yield top, bottom


def _steep_falls(
    travel: Floats, load: Floats, compliance: float, noise_floor: float
) -> tuple[list[_Fall], list[_Fall]]:
    """The unstable falls, which are steeper than the elastic line and so than stable tearing; and the unloadings."""
    unstable, unloadings, peak = [], [], largest_load(load)
    least = max(noise_floor, NOISE_SPAN * noise(travel) / compliance, SIGNIFICANT * peak / 4)
    for top, bottom in _peaks_and_troughs(load + travel / compliance, least):
        turn = bottom - int(np.argmax(travel[top : bottom + 1][::-1]))
        recovered, shed = travel[turn] - travel[bottom], load[turn] - load[bottom]
        # A gauge that goes back much farther than the specimen can, as the load vanishes, has sprung off.
        detached = (
            bottom - turn <= 3 and load[bottom] < 0.3 * load[turn] and recovered > _LARGEST_RECOVERY * compliance * shed
        )
        if shed > noise_floor and recovered > 0.3 * compliance * shed and not detached:
            unloadings.append(_Fall(turn, bottom, shed))
            bottom = turn
        if load[top] > _SEATED * peak and load[bottom] < (1 - _RELAXATION) * load[top]:
            unstable.append(_Fall(top, bottom, load[top] - load[bottom]))
    return unstable, unloadings


def _envelope(travel: Floats, elastic: Floats, unloadings: list[_Fall]) -> tuple[Integers, _Fall | None]:
    """The rows outside the loops of unloading and reloading, and the unloading that the test never comes back from."""
    envelope = np.ones(len(travel), bool)
    for fall in unloadings:
        reloaded = travel[fall.bottom :] >= travel[fall.top]
        end = fall.bottom + int(np.argmax(reloaded))
        # Where the travel starts again from zero, another test follows. After a light cycle, that is only slack.
        restarts = travel[fall.top] - travel[fall.top : end + 1].min() > _LARGEST_RECOVERY * elastic[fall.top]
        if not reloaded.any() or (restarts and elastic[fall.top] > 0.6 * elastic.max()):
            envelope[fall.top + 1 :] = False
            return np.flatnonzero(envelope), fall
        envelope[fall.top + 1 : end] = False
    return np.flatnonzero(envelope), None


def _holds(load: Floats, unloadings: list[_Fall], noise_floor: float) -> Booleans:
    """The rows before each unloading in which the load no longer rises, as during a hold."""
    holds, start = np.zeros(len(load), bool), 0
    for fall in unloadings:
        backward = load[start : fall.top + 1][::-1]
        rising = backward < np.maximum.accumulate(backward) - noise_floor / 2
        count = int(np.argmax(rising)) if rising.any() else len(backward)
        holds[fall.top + 1 - count : fall.top + 1], start = True, fall.bottom
    return holds


def _sudden_falls(
    travel: Floats, load: Floats, time: Floats | None, rows: Integers, holds: Booleans, width: int, significant: float
) -> list[_Fall]:
    """Where, within a few of the `rows`, the load drops below its trend both before and after them."""
    found: list[_Fall] = []
    taken, load_noise, peak = np.zeros(len(load), bool), noise(load), largest_load(load)
    widest = max(3, 2 * width, len(load) // 500)
    for span in sorted({min(2**power, widest) for power in range(widest.bit_length() + 1)}):
        if len(rows) <= span:
            break
        window, start, end = min(max(span // 2, 1), width), rows[:-span], rows[span:]
        force = averaged(load[rows], window)
        noise_floor = max(NOISE_SPAN * load_noise / np.sqrt(window), significant * peak / 4)
        before, drop = force[:-span], force[:-span] - force[span:]
        trend = _expected_gain(averaged(travel[rows], window), force, span)
        paused = end - start > span
        if time is not None:
            elapsed = time[end] - time[start]
            paused |= (elapsed > 1) & ((span > 2 * width) | (elapsed > 3 * np.median(elapsed)))
        sizes = drop + np.minimum(trend, 0)
        if span == 1:
            sizes = np.where(drop > _UNSTABLE_DROP * before, drop, sizes)
            # Between rows that lie far apart, the rise of the load hides a part of a pop-in, or all of it.
            shortfall = drop + trend
            clear = (shortfall > 12 * np.median(np.abs(shortfall))) & (
                (drop > noise_floor / 2) | (shortfall > 2 * significant * before)
            )
            hidden = clear & (trend > noise_floor) & ~paused & ~holds[end]
            sizes = np.where(hidden, np.maximum(sizes, shortfall), sizes)
        fraction = np.where(paused, _RELAXATION, np.where(holds[end], _RELAXATION / 2, significant))
        least = np.maximum(fraction * before, np.maximum(noise_floor, np.abs(trend) / 2))
        sudden = np.flatnonzero((sizes > least) & (before > _SEATED * peak))
        for at in sudden[np.argsort(-sizes[sudden])]:
            if not taken[start[at] : end[at] + 1].any():
                taken[start[at] : end[at] + 1] = True
                found.append(_Fall(int(start[at]), int(end[at]), float(sizes[at])))
    return found


def _expected_gain(travel: Floats, load: Floats, span: int) -> Floats:
    """The least gain in load over each `span` of rows that the spans before and after it lead one to expect."""
    gain, advance = load[span:] - load[:-span], np.maximum(travel[span:] - travel[:-span], 1e-12)
    # With nothing after it, only the very last row may show a fall.
    gains = np.pad(gain, span) if span == 1 else np.pad(gain, span, "minimum", stat_length=span)
    advances = np.pad(advance, span, "edge")
    expected = []
    for beside in (slice(None, -2 * span), slice(2 * span, None)):
        # Rows may be unevenly spaced. Either limit keeps what is expected low.
        longer = advance / advances[beside]
        expected.append(gains[beside] * np.where(gains[beside] > 0, np.minimum(longer, 1), np.clip(longer, 1, 3)))
    return np.minimum(expected[0], expected[1])


def _is_interference(fall: _Fall, travel: Floats, load: Floats, compliance: float) -> bool:
    """Whether the load comes back without the travel that reloading needs."""
    drop = load[fall.top] - load[fall.bottom]
    back = np.flatnonzero(load[fall.bottom :] > load[fall.top] - 0.2 * drop)
    return bool(back.size and np.ptp(travel[fall.top : fall.bottom + back[0] + 1]) < 0.4 * compliance * drop)


def _from_last_high_row(fall: _Fall, load: Floats, load_noise: float) -> _Fall:
    """A fall begins at the last row that is, but for noise, as high as any in it."""
    part = load[fall.top : fall.bottom]
    level = part.max() - min(max(5 * load_noise, 0.002 * part.max()), fall.size / 2)
    return replace(fall, top=fall.top + int(np.flatnonzero(part >= level)[-1]))


def _jumps_at_constant_load(
    travel: Floats, load: Floats, compliance: float, time: Floats | None, significant: float
) -> list[int]:
    """The rows of pop-ins under load control. Across a mere gap in the record, load or time would move on."""
    found = []
    for row in jumps(travel, load, compliance, significant).tolist():
        jump, before = travel[row + 1] - travel[row], slice(row - 5, row + 1)
        gap = time is not None and time[row + 1] - time[row] > 3 * np.diff(time[before]).max()
        usual = max(load[row] - load[row - 5], 0) * jump / np.ptp(travel[before])
        constant_load = -SIGNIFICANT * load[row] < load[row + 1] - load[row] <= 0.2 * usual
        if jump > 0 and constant_load and not gap and load[row] > _SEATED * load.max():
            found.append(row)
    return found


def _pop_in_or_fracture(fall: _Fall, travel: Floats, load: Floats) -> End:
    """A pop-in if the test goes on under load, and else a fracture."""
    row, later = fall.top, slice(fall.bottom + 1, None)
    # Where the load itself shows most of a fall, that is the figure that a user will find in the file.
    shown = load[row] - load[fall.bottom]
    drop = float((shown if fall.bottom == row + 1 and fall.size / 2 < shown < fall.size else fall.size) / load[row])
    goes_on = (load[later] > max(0.3 * load[row], 0.95 * load[fall.bottom])) & (travel[later] > travel[fall.bottom])
    collapses = load[row : fall.bottom + 2 + len(load) // 200].min() < 0.3 * load[row]
    cause: Cause = "pop-in" if goes_on.any() and not collapses else "fracture"
    # The gauge may fly open a row or two before the load cell responds.
    for start in range(max(row - 3, 6), row):
        usual_change = np.abs(np.diff(travel[start - 6 : start + 1])).max()
        if travel[start + 1] - travel[start] > 6 * usual_change > 0 and load[start + 1] < 1.002 * load[start]:
            return End(start, cause, drop)
    return End(row, cause, drop)
