"""What CalculiX prints to its .dat file."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import InputError
from femnotch.files.text import read_text, reading
from femnotch.files.thinning import named_thinning

# The heading of each block that is read, the output request that gives it, and its number of columns.
BLOCKS = {
    "stresses": ("*EL PRINT with S", 8),
    "equivalent plastic strain": ("*EL PRINT with PEEQ", 3),
    "volume": ("*EL PRINT with EVOL", 2),
    "forces": ("*NODE PRINT with RF", 4),
    "total force": ("*NODE PRINT with RF", 3),
    "displacements": ("*NODE PRINT with U", 4),
}
_HEADING = re.compile(r"^ ?([a-z][a-z ]*?) ?(?:\([^)\n]*\))? ?for set (\S+) and time +(\S+) *$", re.MULTILINE)
_WORDS = re.compile(r"\n *[A-Za-z]")
_WEIGHTS_OF_27 = np.kron(np.kron([5, 8, 5], [5, 8, 5]), [5, 8, 5]) / 18**3
# For each kind of block, for each time, for each set.
Printed = dict[str, dict[float, dict[str, Floats]]]


class IntegrationPoints(NamedTuple):
    """One frame, in the file's units. `excess_mean_stress` is each point's mean stress less its element's."""

    keys: Floats
    principal_stress: Floats
    volume: Floats
    plastic_strain: Floats
    excess_mean_stress: Floats


def is_dat(path: Path) -> bool:
    """Whether a file looks like a CalculiX .dat file."""
    with path.open("rb") as file:
        return b" and time " in file.read(100_000).replace(b"\0", b"")


def read_dat(path: Path) -> Printed:
    """The rows of numbers of each block in `BLOCKS`, by kind of block, time and set."""
    with reading(path):
        return _read_blocks(path)


def _read_blocks(path: Path) -> Printed:
    text = read_text(path)
    printed: Printed = {kind: defaultdict(dict) for kind in BLOCKS}
    headings = list(_HEADING.finditer(text))
    ends = [heading.start() for heading in headings[1:]] + [len(text)]
    for heading, end in zip(headings, ends, strict=False):
        if (kind := heading[1]) not in BLOCKS:
            continue
        words = _WORDS.search(text, heading.end(), end)
        try:
            rows = _numbers(text[heading.end() : words.start() if words else end], BLOCKS[kind][1])
            printed[kind][float(heading[3])][heading[2].upper()] = rows
        except ValueError:
            raise InputError(
                f"{path}, line {text.count(chr(10), 0, heading.start()) + 1}: the {kind} under this line are cut off "
                "or are not all numbers, as after a run that was stopped or that diverged. Remove that frame."
            ) from None
    return printed


def _numbers(text: str, width: int) -> Floats:
    try:
        rows = np.loadtxt(text.splitlines(), usecols=range(width), ndmin=2) if text.strip() else np.full((1, 1), np.nan)
    except ValueError:
        # Fortran drops the E of an exponent with three digits.
        rows = np.loadtxt(re.sub(r"(?<=\d)(?=[+-]\d{3}\b)", "E", text).splitlines(), usecols=range(width), ndmin=2)
    if not np.isfinite(rows).all():
        raise ValueError
    return rows


def point_tables(printed: Printed, time: float) -> tuple[Floats, Floats, Floats]:
    """The rows of S and of PEEQ, in the order of element and point, and those of EVOL."""
    tables = []
    for kind in ("stresses", "equivalent plastic strain", "volume"):
        # The set that tells how thin a section is need not be part of the user's own.
        blocks = [rows for name, rows in printed[kind].get(time, {}).items() if not named_thinning([name])]
        if not blocks:
            raise InputError(f"there is no block '{kind}' at time {time:g}. Ask for it by {BLOCKS[kind][0]}.")
        rows = np.concatenate(blocks)
        tables.append(rows[np.unique(rows[:, 0] if kind == "volume" else _point_keys(rows), return_index=True)[1]])
    stresses, strains, volumes = tables
    if not (
        np.array_equal(stresses[:, :2], strains[:, :2]) and np.array_equal(np.unique(stresses[:, 0]), volumes[:, 0])
    ):
        raise InputError(f"at time {time:g}, S, PEEQ and EVOL are for different elements. Print them for one set.")
    return stresses, strains, volumes


def _point_keys(rows: Floats) -> Floats:
    return rows[:, 0] * 100 + rows[:, 1]


def stress_tensors(stresses: Floats) -> Floats:
    """(points, 3, 3) from the rows of S, which are element, point, xx, yy, zz, xy, xz and yz."""
    return stresses[:, [2, 5, 6, 5, 3, 7, 6, 7, 4]].reshape(-1, 3, 3)


def integration_points(printed: Printed, time: float) -> IntegrationPoints:
    """The frame at `time`. An element's volume is shared among its points by their Gauss weights."""
    stresses, strains, volumes = point_tables(printed, time)
    element, counts = np.unique(stresses[:, 0], return_inverse=True, return_counts=True)[1:]
    weights = np.where(
        counts[element] == 27, _WEIGHTS_OF_27[(stresses[:, 1] % 28).astype(int) - 1], 1 / counts[element]
    )
    mean = stresses[:, 2:5].mean(axis=1)
    excess = mean - np.bincount(element, weights * mean)[element]
    principal = np.linalg.eigvalsh(stress_tensors(stresses))[:, -1]
    return IntegrationPoints(_point_keys(stresses), principal, volumes[element, 1] * weights, strains[:, 2], excess)
