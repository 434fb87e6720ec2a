"""One channel of a test record: its noise, its elastic line, and the faults of its instrument."""

from dataclasses import dataclass

import numpy as np

from femnotch.arrays import Floats, Integers

# Fractions of the largest load. Bedding-in softens low ranges and yielding high ones, so the stiffest is elastic.
_ELASTIC_RANGES = ((0.05, 0.25), (0.1, 0.35), (0.2, 0.45), (0.3, 0.55), (0.4, 0.7), (0.1, 0.55))
# Noise spans this many standard deviations, from its highest to its lowest value in a long record.
NOISE_SPAN = 8
# Rows on each side of a jump that show what is usual there.
_NEIGHBOURS = 5


@dataclass(frozen=True)
class ElasticLine:
    """travel = offset + compliance·load, in mm and N, from the row `start` on. `error` is the compliance's.

    A line that is not `measured` rests on rows that may lie beyond the elastic range.
    """

    compliance: float
    offset: float
    start: int
    error: float = 0.0
    measured: bool = True


def noise(values: Floats) -> float:
    """The standard deviation of the noise, from second differences; zero where a signal hardly ever turns."""
    changes = np.diff(values)
    moves = changes[changes != 0]
    if np.count_nonzero(np.diff(np.sign(moves))) < 6:
        return 0.0
    # The lower quartile leaves out the corners of unloadings. That of |x| is 0.3186 standard deviations.
    spread = float(np.quantile(np.abs(np.diff(changes)), 0.25)) / 0.3186 / np.sqrt(6)
    flickers = len(moves) < 0.9 * len(changes) and np.mean(np.diff(np.sign(moves)) != 0) > 0.2
    return max(spread, float(np.abs(moves).min()) / 3) if flickers else spread


def averaged(values: Floats, width: int) -> Floats:
    """The running mean over `width` rows."""
    if width == 1:
        return values
    sums = np.cumsum(np.pad(values, (width // 2 + 1, (width - 1) // 2), "edge"))
    return (sums[width:] - sums[:-width]) / width


def largest_load(load: Floats) -> float:
    """The maximum, which in a long record no single row can set."""
    return float(np.minimum(load[1:], load[:-1]).max() if len(load) > 100 else load.max())


def elastic_line(travel: Floats, load: Floats) -> ElasticLine | None:
    """The stiffest straight part of the first loading. None where the travel does not follow the load."""
    peak, lines, tried = largest_load(load), [], False
    starts_low = bool(load[0] <= 0.4 * peak)
    # Noise in a long record must not end a range early.
    rising = np.maximum.accumulate(np.minimum(load, np.append(load[1:], load[-1])) if len(load) > 100 else load)
    for low, high in _ELASTIC_RANGES:
        rows = np.flatnonzero((rising >= low * peak) & (rising <= high * peak) & (load >= low * peak))
        if len(rows) < 3 or np.ptp(load[rows]) < 0.08 * peak:
            continue
        tried = True
        compliance, offset = np.polyfit(load[rows], travel[rows], 1)
        misfit = travel[rows] - offset - compliance * load[rows]
        error = np.sqrt(np.sum(misfit**2) / (len(rows) - 2) / len(rows)) / np.std(load[rows])
        if compliance > 5 * error and np.ptp(travel[rows]) > 0:
            lines.append(ElasticLine(float(compliance), float(offset), int(rows[0]), float(error), starts_low))
    if tried:
        return min(lines, key=lambda line: line.compliance + 3 * line.error, default=None)
    return _first_secant(travel, load)


def _first_secant(travel: Floats, load: Floats) -> ElasticLine | None:
    """For a record of few rows: the interval in which the load first passes a tenth of its maximum."""
    peak = load.max()
    row = max(int(np.argmax(load > 0.1 * peak)), 1)
    if load[row - 1] > 0.6 * peak or load[row] <= load[row - 1] or travel[row] <= travel[row - 1]:
        return None
    compliance = float((travel[row] - travel[row - 1]) / (load[row] - load[row - 1]))
    offset = float(travel[row] - compliance * load[row])
    return ElasticLine(compliance, offset, row - 1, measured=bool(load[row] <= 0.7 * peak))


def spikes(values: Floats, other: Floats) -> Integers:
    """The single rows at which a signal leaves its trend and comes back, while `other` does not respond.

    One is the travel and one is compliance times load, so that an elastic change moves both alike.
    """
    height = np.abs(values[1:-1] - (values[2:] + values[:-2]) / 2)
    response = np.maximum(np.abs(other[1:-1] - other[:-2]), np.abs(other[2:] - other[1:-1]))
    least = max(0.005 * np.quantile(np.abs(values), 0.9), NOISE_SPAN * noise(values))
    alone = height > 4 * np.maximum(np.abs(values[2:] - values[:-2]), response)
    return np.flatnonzero(alone & (height > least)) + 1


def jumps(travel: Floats, load: Floats, compliance: float, fraction: float = 0.01) -> Integers:
    """The rows after which the travel jumps either way, by `fraction` of itself and far more than in nearby rows."""
    inelastic = np.abs(np.diff(travel - compliance * load))
    least = np.maximum(
        fraction * np.maximum(travel[:-1] - travel[0], compliance * load.max()), NOISE_SPAN * noise(travel)
    )
    changes, found = np.abs(np.diff(travel)), []
    for row in np.flatnonzero(inelastic > least):
        before, after = changes[max(row - _NEIGHBOURS, 0) : row], changes[row + 1 : row + 1 + _NEIGHBOURS]
        # A gauge that was constant before may only have a coarse resolution.
        if (
            len(before) == len(after) == _NEIGHBOURS
            and before.any()
            and changes[row] > 6 * np.append(before, after).max()
        ):
            found.append(row)
    return np.array(found, int)
