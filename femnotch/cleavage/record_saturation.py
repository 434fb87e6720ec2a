"""A clip gauge that reaches the end of its range before the test is over."""

from dataclasses import dataclass

import numpy as np

from femnotch.arrays import Floats
from femnotch.cleavage.record_signals import NOISE_SPAN, largest_load, noise

# A parabola is trusted to add this fraction to the gauge's last reading.
_FARTHEST = 1.0


@dataclass(frozen=True, eq=False)
class Saturation:
    """The gauge is valid up to `row`. `travel` is its reading in mm, extrapolated against `clock`, or else None."""

    row: int
    travel: Floats | None = None
    clock: str = ""


def find_saturation(
    gauge: Floats, load: Floats, time: Floats | None, crosshead: Floats | None, may_pause: bool = False
) -> Saturation | None:
    """Where the gauge stays at its largest reading under load, while the load rises or the crosshead moves on.

    A long constant reading counts by itself, unless the channel `may_pause`, as the machine's own travel does.
    """
    peak, gauge_noise = largest_load(load), noise(gauge)
    loaded = int(np.flatnonzero(load >= peak / 2)[-1])
    # In the last rows under load the specimen may already be breaking.
    for last in range(loaded, max(loaded - 4, 2), -1):
        level = gauge[: last + 1].max()
        band = max(NOISE_SPAN * gauge_noise, 2e-4 * (level - gauge[0]))
        at_limit = np.flatnonzero(gauge[: last + 1] >= level - band)
        if len(at_limit) >= 3:
            break
    else:
        return None
    first, last = int(at_limit[0]), int(at_limit[-1])
    rise = load[first : last + 1].max() - load[first]
    # A working gauge passes through the band of its noise in a third of the rows that it takes for three such bands.
    lingers = len(at_limit) > np.count_nonzero(gauge[:first] >= level - 4 * band) + 1
    test_continues = lingers and rise > max(0.003 * peak, NOISE_SPAN * noise(load))
    if crosshead is not None:
        moved = crosshead[first : last + 1].max() - crosshead[first]
        test_continues = moved * (level - gauge[0]) > np.ptp(crosshead[: first + 1]) * max(
            0.01 * (level - gauge[0]), 3 * band
        )
    if not test_continues:
        # Without a rising load or a crosshead, a pause of the machine looks the same.
        long = lingers and crosshead is None and len(at_limit) > 0.1 * last and band < 0.02 * (level - gauge[0])
        return Saturation(first) if long and not may_pause and load[first + 1] > 0.99 * load[first] else None
    row = max(first - 1, 0)
    clocks = {"time": time, "the crosshead's travel": crosshead}
    if time is not None and crosshead is not None and not _has_constant_speed(time, crosshead, row // 2, last):
        del clocks["time"]
    for name, clock in clocks.items():
        if clock is not None and (travel := extrapolate(gauge, clock, row, last)) is not None:
            return Saturation(row, travel, name)
    return Saturation(first)


def extrapolate(gauge: Floats, clock: Floats, row: int, last: int) -> Floats | None:
    """The gauge beyond `row`, from a parabola of its reading against `clock` (Horn, Cicero and Andrés, section 4.1).

    The parabola is fitted to the second half of the gauge's rise. None if it does not fit there, or if up to the row
    `last` it turns back or more than doubles the reading.
    """
    rise = gauge[row] - gauge[0]
    rows = np.arange(int(np.argmax(gauge >= gauge[0] + rise / 2)), row + 1)
    if len(np.unique(clock[rows])) < 4:
        return None
    parabola = np.polynomial.Polynomial.fit(clock[rows], gauge[rows], 2)
    misfit = np.sqrt(np.mean((parabola(clock[rows]) - gauge[rows]) ** 2))
    farthest = clock[row : last + 1].max()
    if misfit > 0.01 * rise + 2 * noise(gauge) or parabola.deriv()(farthest) <= 0:
        return None
    if parabola(farthest) - gauge[row] > _FARTHEST * rise:
        return None
    return np.concatenate([gauge[: row + 1], parabola(clock[row + 1 :])])


def _has_constant_speed(time: Floats, crosshead: Floats, first: int, last: int) -> bool:
    """Whether the crosshead keeps one speed, so that time stands for its travel."""
    rows = slice(first, last + 1)
    even = np.interp(time[rows], time[[first, last]], crosshead[[first, last]])
    return bool(np.abs(crosshead[rows] - even).max() < 0.02 * np.ptp(crosshead[rows]))
