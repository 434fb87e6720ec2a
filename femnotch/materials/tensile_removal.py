"""Where an extensometer stops measuring the specimen: it is removed, slips, saturates or springs open."""

import numpy as np

from femnotch.arrays import Floats
from femnotch.materials.flow_curve import PROOF_STRAIN

# A yield plateau ends before this plastic strain.
LONGEST_PLATEAU = 0.05
# Plastic strain and travel are compared at steps of the first size, and over as many steps as the second.
_STEP, _SPAN = 0.001, 5


def until_signal_breaks(stress: Floats, strain: Floats) -> Floats:
    """NaN from where the signal jumps, falls back under load, or saturates."""
    known = np.flatnonzero(np.isfinite(strain))
    values, load = strain[known] - strain[known[0]], stress[known]
    steps, reached = np.diff(values), np.maximum.accumulate(values)
    loaded = np.maximum.accumulate(load) > 0.5 * stress.max()
    falls = (reached - values > 0.002 + 0.2 * reached) & (load > 0.8 * np.maximum.accumulate(load))
    around = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(np.abs(steps), 3, "edge"), 7), axis=1)
    jumps = np.append(False, np.abs(steps) > 0.01 + 20 * around)
    if (broken := loaded & (falls | jumps)).any():
        values = values[: broken.argmax()]
    if not len(values):
        return cut_after(strain, known[0])
    # A saturated signal is still noisy, and has its highest reading anywhere.
    noise = np.median(np.abs(np.diff(values[-50:], 2))) if len(values) > 50 else 0
    top = values.max()
    return cut_after(strain, known[np.argmax(values >= top - np.clip(4 * noise, 0.002 * top, 0.05 * top))])


def cut_after(strain: Floats, row: int | np.integer) -> Floats:
    """The strain with NaN after `row`."""
    return np.where(np.arange(len(strain)) <= row, strain, np.nan)


def last_valid_row(stress: Floats, plastic: Floats, plastic_travel: Floats | None) -> int:
    """The last row before the largest force at which the extensometer still moves as the specimen must.

    `plastic` is its plastic strain, NaN once its signal has broken off. The travel may be in any unit.
    """
    last = int(np.flatnonzero(np.isfinite(plastic))[-1])
    if plastic_travel is not None:
        last = min(last, _diverges_from_crosshead(stress, plastic, plastic_travel))
        last = _before_slipping(stress, plastic, plastic_travel, last)
    return _before_false_strain(stress, plastic, last)


def _diverges_from_crosshead(stress: Floats, plastic: Floats, travel: Floats) -> int:
    """The row after which the strain runs on while the crosshead hardly moves, or stays behind it for good.

    A Lüders band gathers the travel into the gauge length or out of it, but by less than tenfold.
    """
    peak = int(stress.argmax())
    rows = np.flatnonzero(np.isfinite(plastic + travel)[: peak + 1] & (stress[: peak + 1] > 0.3 * stress[peak]))
    if not len(rows):
        return len(stress)
    strain, moved = np.maximum.accumulate(plastic[rows]), np.maximum.accumulate(travel[rows])
    levels = np.arange(_STEP, min(strain[-1], 3), _STEP)
    if len(levels) < 3:
        return len(stress)
    passed = np.interp(levels, strain, moved)
    # For each level from the third on: the travel that a step has taken so far, and that the next ones take.
    at = np.arange(2, len(levels))
    usual = (passed[at] - passed[0]) / at
    following = np.append(passed, moved[-1])[at + 1] - passed[at]
    span = np.append(passed, np.full(_SPAN, np.inf))[at + _SPAN] - passed[at]
    springs = (following < 0.1 * usual) & (span < 0.1 * _SPAN * usual)
    # One that springs open slowly is known by never coming back to the specimen.
    left = len(levels) - 1 - at
    if rows[-1] < peak:
        springs |= (following < 0.4 * usual) & (passed[-1] - passed[at] < 0.4 * usual * left) & (left >= 2 * _SPAN)
    stalls = (following > 5 * usual) & (moved[-1] - passed[at] > 10 * usual * (left + 2))
    if not len(parted := at[(usual > 0) & (springs | stalls)]):
        return len(stress)
    level = levels[parted[0]]
    return int(rows[max(int(np.searchsorted(strain, level, "right")) - 1, 0)])


def _before_slipping(stress: Floats, plastic: Floats, travel: Floats, last: int) -> int:
    """Go back to where the strain, for good, falls to under half its rate against the crosshead.

    Strain is uniform only while the specimen hardens, so the yield plateau and the top of the curve do not count.
    """
    end = min(last, int(np.argmax(stress >= 0.997 * stress.max())))
    rows = np.flatnonzero(np.isfinite(plastic + travel)[: end + 1] & (plastic[: end + 1] >= PROOF_STRAIN))
    if len(rows) < 2 * _SPAN:
        return last
    strain, moved = plastic[rows] - plastic[rows[0]], travel[rows] - travel[rows[0]]
    hardens = stress[rows] > 1.03 * stress[: rows[0] + 1].max()
    if not hardens.any() or moved[-1] <= 0:
        return last
    knee = int(np.argmax(np.where(hardens, strain - strain[-1] * moved / moved[-1], -np.inf)))
    if strain[knee] < 2 * _STEP or moved[knee] <= 0:
        return last
    expected = strain[knee] / moved[knee] * (moved[-1] - moved[knee])
    return int(rows[knee]) if expected > _SPAN * _STEP and strain[-1] - strain[knee] < expected / 2 else last


def _before_false_strain(stress: Floats, plastic: Floats, last: int) -> int:
    """Go back over a last part that hardens too little for the rise in load that is still to come.

    Past the yield plateau the curve only flattens, and no metal needs another 50 % of strain to reach its strength.
    """
    peak, reached = int(stress.argmax()), stress[: last + 1].max()
    yielded = plastic[: last + 1] >= PROOF_STRAIN
    if last >= peak or stress[peak] < 1.01 * reached or not yielded.any():
        return last
    proof = int(yielded.argmax())
    least_slope = (stress[peak] - reached) / 0.5
    corner = proof + int(np.nanargmax((stress - least_slope * plastic)[proof : last + 1]))
    on_plateau = stress[corner] < 1.05 * stress[: proof + 1].max()
    doubtful_strain = np.nanmax(plastic[: last + 1]) - plastic[corner]
    return corner if doubtful_strain > (LONGEST_PLATEAU if on_plateau else _SPAN * _STEP) else last
