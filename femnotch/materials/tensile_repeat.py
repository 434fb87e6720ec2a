"""A second test in the record of a first, told from an unloading loop, a slip in the grips or a gauge that is reset."""

from typing import NamedTuple

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.materials.tensile_line import elastic_line

_ROWS = 5
_MOST_BREAKS = 20


class SecondTest(NamedTuple):
    """The row that it starts at, and the largest stress of each test. Unless `sure`, one specimen may be reloaded."""

    row: int
    first_stress: float
    second_stress: float
    sure: bool

    def __str__(self) -> str:
        return f"the largest stress is {self.first_stress:.4g} MPa before it and {self.second_stress:.4g} MPa after"


def second_test(stress: Floats, lengths: list[Floats | None]) -> SecondTest | None:
    """`lengths` are the strain and the travel, in any unit and of either sign. Any may be NaN in places."""
    given = [np.asarray(each, float) for each in lengths if each is not None]
    known = [_with_positive_sign(each) for each in given if len(np.unique(each[np.isfinite(each)])) > 2]
    found = []
    for row in _rows_between_loadings(stress, known):
        first, second = stress[:row], stress[row:]
        verdicts = [_is_new_specimen(stress, each, row) for each in known]
        if known and all(verdicts):
            return SecondTest(int(row), float(first.max()), float(second.max()), sure=True)
        # With nothing against it, a load that levels off and then drops at once is a fracture.
        if all(verdict is not False for verdict in verdicts) and _levels_and_drops(stress[: row + 1]):
            found.append(SecondTest(int(row), float(first.max()), float(second.max()), sure=False))
    return found[0] if found else None


def _with_positive_sign(length: Floats) -> Floats:
    return length if np.nanmean(length) >= length[np.isfinite(length)][0] else -length


def _rows_between_loadings(stress: Floats, lengths: list[Floats]) -> Integers:
    """The rows after a loading at which the load is gone, or every length is back, and that another loading follows."""
    before, top = np.maximum.accumulate(stress), stress.max()
    loaded = stress > 0.15 * top
    rows_before, rows_after = np.cumsum(loaded), np.cumsum(loaded[::-1])[::-1]
    gone = stress < 0.1 * before
    back = np.zeros(len(stress), bool)
    if lengths:
        # An export that is cut off at its preload and before fracture has no row without load.
        back[1:] = np.abs(np.diff(stress)) > 0.05 * before[:-1]
        for each in lengths:
            back[1:] &= np.diff(each) < -0.5 * (np.fmax.accumulate(each) - np.fmin.accumulate(each))[:-1]
    between = (gone | back) & (rows_before >= _ROWS) & (rows_after >= _ROWS)
    rows = np.flatnonzero(between & ~np.append(between[1:], False))
    # Of many cycles, those that follow the highest loads.
    return np.sort(rows[np.argsort(-before[rows], kind="stable")[:_MOST_BREAKS]])


def _is_new_specimen(stress: Floats, length: Floats, row: int | np.integer) -> bool | None:
    """What one length says of the loading from `row` on. None if it cannot tell."""
    first = np.flatnonzero(np.isfinite(length[:row]))
    second = row + np.flatnonzero(np.isfinite(length[row:]) & (stress[row:] > 0.15 * stress.max()))
    if len(first) < _ROWS or len(second) < _ROWS or not (line := elastic_line(stress[first], length[first], np.inf)):
        return None
    top = stress[:row].max()
    # The plastic extension, in units of the first loading's elastic one.
    plastic = (line.slope * (length - line.toe) - stress) / top
    carried = first[stress[first] > 0.5 * top]
    if not len(carried):
        return None
    turn, peak = carried[length[carried].argmax()], carried[stress[carried].argmax()]
    start = np.median(plastic[second[:3]])
    goes_on = second[plastic[second] - start > 0.5]
    sudden = np.diff(stress[peak : row + 1]).min(initial=0) < -0.5 * top
    if plastic[turn] < 0.5:
        # A brittle specimen breaks so, but a slip in the grips may look the same.
        return None if sudden and top > 0.3 * stress.max() else False
    if not len(goes_on):
        return False
    necked = plastic[peak] > 1 and stress[turn] < 0.97 * top
    starts_anew = start < 0.5 * plastic[turn]
    # A specimen that is loaded again yields where it left off, and one that has necked never regains its strength.
    resumes = abs(np.median(stress[goes_on[:3]]) / stress[turn] - 1) < 0.08
    regains = stress[second].max() > 0.5 * (top + stress[turn]) > 1.03 * stress[turn]
    if resumes and not (necked and (regains or starts_anew)):
        return False
    broke = sudden and start >= plastic[turn] and not resumes
    return True if starts_anew or broke or (necked and stress[turn] < 0.9 * top) else None


def _levels_and_drops(stress: Floats) -> bool:
    top, peak = stress.max(), int(stress.argmax())
    return bool(np.mean(stress[: peak + 1] > 0.98 * top) > 0.04 and np.diff(stress[peak:]).min(initial=0) < -0.4 * top)
