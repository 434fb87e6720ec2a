"""The stored factor: the unit triangle L·diag(L)⁻¹ as integers, in tiles of 16 rows × 8 columns.

A solve reads all of L twice and does little with each entry, so its speed is that of memory. Each column is scaled to a
largest entry of 1, and each tile has a step of its own. Far from the diagonal L is small, and 8 bits are enough.
"""

from typing import NamedTuple

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.solver.cholesky.dissection import Tree
from femnotch.solver.jit.compiled import inline, kernel

TILE_ROWS, TILE_COLUMNS = 16, 8
TILE = TILE_ROWS * TILE_COLUMNS
# A tile takes 8 bits if its largest entry is below the first of these, and is left out below the second.
SMALL, NEGLIGIBLE = 1 / 32, 1 / 65536


class Pool(NamedTuple):
    """Tiles of one type. Each thread fills a stretch of its own, in the order in which a solve reads them."""

    entries: Floats  # (tiles, TILE), column by column
    steps: Floats
    blocks: Integers  # which 16 of its front's rows a tile lies in
    ranges: Integers  # each strip's first and last tile
    ends: Integers  # each thread's next free tile


class Triangle(NamedTuple):
    """A strip is 8 of a front's columns: a small triangle on the diagonal, and tiles below it."""

    narrow: Pool
    wide: Pool
    exact: bool  # then every tile is wide, and holds floats
    strip_starts: Integers  # for each front
    corners: Floats  # (strips, column, row)
    column_scales: Floats
    inverse_pivots: Floats


def strips(tree: Tree) -> tuple[Integers, Integers, Integers]:
    """Each strip's front, its place among that front's strips, and the most tiles that it can have."""
    counts = -(-tree.pivots // TILE_COLUMNS)
    fronts = np.repeat(np.arange(len(counts)), counts)
    places = np.arange(len(fronts)) - (np.cumsum(counts) - counts)[fronts]
    return fronts, places, -(-np.diff(tree.row_starts)[fronts] // TILE_ROWS) - places * TILE_COLUMNS // TILE_ROWS


def entries(tree: Tree) -> Integers:
    """The entries in each front's tiles, with none left out."""
    fronts, _, tiles = strips(tree)
    return TILE * np.bincount(fronts, tiles, len(tree.pivots)).astype(int)


def empty_triangle(tree: Tree, starts: Integers, exact: bool) -> Triangle:
    """Thread i has the tiles from `starts[i]` on. Each pool has room for all; only what is filled takes memory."""
    real, size = np.float64 if exact else np.float32, len(tree.unknowns)
    strip_starts = np.concatenate([[0], np.cumsum(-(-tree.pivots // TILE_COLUMNS))])

    def pool(kind: type, room: int) -> Pool:
        ranges = np.zeros((strip_starts[-1], 2), int)
        return Pool(
            np.empty((room, TILE), kind), np.empty(room, real), np.empty(room, np.uint16), ranges, starts[:-1].copy()
        )

    pools = pool(np.int8, 0 if exact else starts[-1]), pool(np.float64 if exact else np.int16, starts[-1])
    corners: Floats = np.zeros((strip_starts[-1], TILE_COLUMNS, TILE_COLUMNS), real)
    return Triangle(*pools, exact, strip_starts, corners, np.ones(size, real), np.ones(size, real))


def stored_bytes(triangle: Triangle) -> int:
    """What one sweep of a solve reads."""
    pools = (triangle.narrow, triangle.wide)
    tiles = sum(np.diff(pool.ranges).sum() * (TILE * pool.entries.itemsize + pool.steps.itemsize + 2) for pool in pools)
    return int(tiles + triangle.corners.nbytes)


@inline
def _largest(bits: Integers, first: int, count: int) -> float:
    """The largest size among single-precision numbers. Their bits order like integers, whose maximum vectorises."""
    largest = np.int32(0)
    for i in range(np.uint64(count)):
        largest = max(largest, np.int32(bits[np.uint64(first) + i] & 0x7FFFFFFF))
    return np.int32(largest).view(np.float32)  # type: ignore[return-value]


@inline
def _put(pool: Pool, at: int, block: int, values: Floats, step: float, rounding: float) -> None:
    pool.steps[at], pool.blocks[at] = step, block
    inverse, half = values.dtype.type(1 / step), values.dtype.type(rounding)
    for i in range(np.uint64(TILE)):
        value = values[i] * inverse
        pool.entries[np.uint64(at), i] = value + np.copysign(half, value)


@kernel
def store(
    triangle: Triangle, front: int, panel: Floats, m: int, place: int, signs: Floats, part: int, parts: int, thread: int
) -> None:
    """Store a part's strips of a panel of L, which has m rows and a column for each of `signs`."""
    narrow, wide, exact, k = triangle.narrow, triangle.wide, triangle.exact, len(signs)
    values, inverses = np.zeros(TILE, panel.dtype), np.zeros(TILE_COLUMNS, panel.dtype)
    panel_bits, value_bits = panel.view(np.int32), values.view(np.int32)
    next_narrow, next_wide = narrow.ends[thread], wide.ends[thread]
    for left in range(part * TILE_COLUMNS, k, parts * TILE_COLUMNS):
        strip, right = triangle.strip_starts[front] + left // TILE_COLUMNS, min(left + TILE_COLUMNS, k)
        for j in range(left, right):
            root, scale = panel[j * m + j], 1.0 if exact else _largest(panel_bits, j * m + right, m - right) + 1e-30
            triangle.column_scales[place + j], inverses[j - left] = scale / root, 1 / scale
            triangle.inverse_pivots[place + j] = signs[j] / root**2
            for i in range(j + 1, right):
                triangle.corners[strip, j - left, i - left] = panel[j * m + i] / root
        narrow.ranges[strip, 0], wide.ranges[strip, 0] = next_narrow, next_wide
        for block in range(right // TILE_ROWS, -(-m // TILE_ROWS)):
            row = block * TILE_ROWS
            if right <= row <= m - TILE_ROWS and right - left == TILE_COLUMNS:
                for j in range(TILE_COLUMNS):
                    to, origin, inverse = np.uint64(j * TILE_ROWS), np.uint64((left + j) * m + row), inverses[j]
                    for i in range(np.uint64(TILE_ROWS)):
                        values[to + i] = panel[origin + i] * inverse
            else:
                for i in range(TILE):
                    values[i] = 0
                for j in range(right - left):
                    for i in range(max(row, right), min(row + TILE_ROWS, m)):
                        values[j * TILE_ROWS + i - row] = panel[(left + j) * m + i] * inverses[j]
            largest = 1.0 if exact else _largest(value_bits, 0, TILE)
            if NEGLIGIBLE < largest < SMALL:
                _put(narrow, next_narrow, block, values, largest / 127, 0.5)
                next_narrow += 1
            elif not largest <= NEGLIGIBLE:
                _put(wide, next_wide, block, values, 1.0 if exact else largest / 32767, 0.0 if exact else 0.5)
                next_wide += 1
        narrow.ranges[strip, 1], wide.ranges[strip, 1] = next_narrow, next_wide
    narrow.ends[thread], wide.ends[thread] = next_narrow, next_wide
