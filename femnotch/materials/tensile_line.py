"""The elastic line of a tensile record."""

from typing import NamedTuple

import numpy as np

from femnotch.arrays import Booleans, Floats
from femnotch.materials.flow_curve import PROOF_STRAIN

# The largest relative standard error of a slope that is reported as the modulus.
LARGEST_ERROR = 0.02
_FEW_ROWS = 12


class Line(NamedTuple):
    """stress = slope · (strain − toe), in MPa.

    Attributes:
        toe: the strain at which the line meets zero stress, which the toe correction subtracts.
        end: the last row of the fit.
        scatter: the strain's scatter about the line over its spread along it.
        error: the slope's relative standard error.
        nonlinearity: how far the slope differs elsewhere between 10 and 60 % of the proof stress.
    """

    slope: float
    toe: float
    end: int
    scatter: float
    error: float
    nonlinearity: float = 0.0


def elastic_line(stress: Floats, strain: Floats, offset: float = PROOF_STRAIN) -> Line | None:
    """The line through 10 to 40 % of the proof stress, which in turn is found from the line."""
    line, top = None, float(stress.max())
    for _ in range(5):
        if (found := _line_below(stress, strain, top)) is None:
            break
        line = found
        yielded = np.flatnonzero((strain - line.toe - stress / line.slope)[line.end :] >= offset)
        if not len(yielded) or (proof := stress[: line.end + yielded[0] + 1].max()) > 0.98 * top:
            break
        top = proof
    return line


def _line_below(stress: Floats, strain: Floats, top: float) -> Line | None:
    first_loading = (np.arange(len(stress)) <= np.argmax(stress >= top)) & np.isfinite(strain)
    # An unloading loop after yield passes the same stresses at another strain.
    reached = np.maximum.accumulate(stress)
    if len(unloaded := np.flatnonzero((reached > 0.4 * top) & (stress < reached - 0.25 * top))):
        before = first_loading & (np.arange(len(stress)) <= stress[: unloaded[0]].argmax())
        if np.sum(before & (stress > 0.1 * top)) > 3:
            first_loading = before

    def between(low: float, high: float) -> Booleans:
        return first_loading & (stress >= low * top) & (stress <= high * top)

    if between(0.1, 0.6).sum() < _FEW_ROWS:
        return _through_few_rows(stress, strain, np.flatnonzero(first_loading))
    lines = [line for low in np.arange(0.1, 0.56, 0.05) if (line := _fit(stress, strain, between(low, low + 0.3)))]
    if not lines:
        return None
    # Slack and early yield both flatten a range. The lowest holds unless another is steeper or far straighter.
    steep = [line for line in lines if line.slope >= 0.93 * np.percentile([each.slope for each in lines], 90)]
    least = min(line.scatter for line in steep)
    line = next(line for line in steep if line.scatter <= 2 * least + 1e-4)
    # A noisy record needs a longer range.
    longer = _fit(stress, strain, between(0.05, 0.7))
    if longer and line.error > 0.005 and longer.scatter < 0.6 * line.scatter:
        return longer
    return line._replace(nonlinearity=max(abs(each.slope / line.slope - 1) for each in lines[:5]))


def _through_few_rows(stress: Floats, strain: Floats, rows: np.ndarray) -> Line | None:
    """The longest run of rows that is steep and straight; failing that, the steepest segment."""
    if len(rows) < 2:
        return None
    start = max(int(np.argmax(stress[rows] > 0.05 * stress.max())) - 1, 0)
    rows = rows[start : start + 2 * _FEW_ROWS]
    if len(rows) < 2:
        return None
    rise, run = np.diff(stress[rows]), np.diff(strain[rows])
    slopes = np.where((run > 0) & (rise > 0.3 * rise.max()), rise / np.where(run > 0, run, 1), 0)
    if not (steepest := float(slopes.max())) > 0:
        return None
    spans = [(first, last) for first in range(len(rows)) for last in range(first + 2, len(rows))]
    lines = [(last - first, _fit(stress, strain, rows[first : last + 1])) for first, last in spans]
    straight = [(count, line) for count, line in lines if line and line.slope > 0.7 * steepest]
    least = min((line.error for _, line in straight), default=np.inf)
    if least <= LARGEST_ERROR:
        return max((pair for pair in straight if pair[1].error <= 1.5 * least + 1e-4), key=lambda pair: pair[0])[1]
    row = rows[slopes.argmax()]
    return Line(steepest, float(strain[row] - stress[row] / steepest), int(row), np.inf, np.inf)


def _fit(stress: Floats, strain: Floats, inside: np.ndarray) -> Line | None:
    rows = np.flatnonzero(inside) if inside.dtype == bool else inside
    if len(rows) < 3 or np.ptp(stress[rows]) == 0:
        return None
    # Strain is the noisier of the two, so it is fitted to the stress.
    x, y = stress[rows] - stress[rows].mean(), strain[rows] - strain[rows].mean()
    if not (compliance := x @ y / (x @ x)) > 0:
        return None
    residuals = y - compliance * x
    scatter = float(np.std(residuals) / np.std(x) / compliance)
    # Where neighbouring rows err alike, many of them count for no more than thirty.
    autocorrelation = max(residuals[1:] @ residuals[:-1] / (residuals @ residuals or 1), 0)
    count = min(len(rows) - 2, max(30, len(rows) * (1 - autocorrelation) / (1 + autocorrelation)))
    toe = strain[rows].mean() - compliance * stress[rows].mean()
    return Line(float(1 / compliance), float(toe), int(rows[-1]), scatter, scatter / float(np.sqrt(count)))
