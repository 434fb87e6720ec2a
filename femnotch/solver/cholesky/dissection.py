"""The order of elimination: nested dissection of the cells, done once for a mesh.

METIS halves the cells again and again. Each group of cells is a front: a dense matrix over the unknowns that its two
halves still share with other cells. Those that no cell outside the group touches are its pivots.
"""

from typing import NamedTuple

import numpy as np
import pymetis
from scipy import sparse

from femnotch.arrays import Booleans, Integers
from femnotch.solver.jit.compiled import kernel

LEAF_CELLS = 16


class Tree(NamedTuple):
    """Fronts, children before parents. Unknowns are numbered by their place in the order of elimination."""

    unknowns: Integers  # the mesh's unknown at each place
    cell_rows: Integers  # for each cell, the row in its leaf of each of its unknowns, or -1 if held
    cells: Integers  # in the order of the leaves
    cell_ranges: Integers  # each front's range in `cells`
    children: Integers  # two for each front, or -1
    pivots: Integers  # each front's number of pivots, which are its first rows
    row_starts: Integers
    rows: Integers  # rising within a front
    parent_rows: Integers  # for each of `rows` that is no pivot, its row in the parent


def cell_unknowns(cells: Integers, dimension: int) -> Integers:
    """Each cell's unknowns in the order of its matrix."""
    return (cells[:, None, :] * dimension + np.arange(dimension)[:, None]).reshape(len(cells), -1)


def dissect(cells: Integers, free: Booleans) -> Tree:
    """`free` is (nodes, d) and marks the unknowns to solve for."""
    order, ranges, children = _bisect(cells)
    unknowns = cell_unknowns(cells, free.shape[1])
    position = np.repeat(np.argsort(order), cells.shape[1])
    low, high = np.full(len(free), len(cells)), np.zeros(len(free), int)
    np.minimum.at(low, cells.ravel(), position)
    np.maximum.at(high, cells.ravel(), position)
    owner = _owners(low, high, ranges, children)
    # Within a front, nodes follow their cells, so a child's rows fall in long runs of its parent's.
    nodes = np.lexsort((high, low, owner))
    ordered = (nodes[:, None] * free.shape[1] + np.arange(free.shape[1]))[free[nodes]]
    place = np.full(free.size, -1)
    place[ordered] = np.arange(ordered.size)
    pivots = np.bincount(owner[ordered // free.shape[1]], minlength=len(ranges))

    cell_rows = place[unknowns]
    rows: list[Integers] = []
    parent_rows: list[Integers] = []
    for (first, last), pair in zip(ranges, children, strict=True):
        if pair[0] < 0:
            places = cell_rows[order[first:last]]
            rows.append(np.unique(places[places >= 0]))
            cell_rows[order[first:last]] = np.where(places >= 0, np.searchsorted(rows[-1], places), -1)
        else:
            merged = np.sort(np.concatenate([rows[child][pivots[child] :] for child in pair]), kind="stable")
            rows.append(merged[np.diff(merged, prepend=-1) > 0])
            for child in pair:
                parent_rows[child] = np.searchsorted(rows[-1], rows[child])
        parent_rows.append(rows[-1])
    starts = np.cumsum([0, *map(len, rows)])
    flat = (np.concatenate(lists).astype(np.uint32) for lists in (rows, parent_rows))
    return Tree(ordered, cell_rows, order, ranges, children, pivots, starts, *flat)


def _bisect(cells: Integers) -> tuple[Integers, Integers, Integers]:
    count, size = cells.shape
    incidence = sparse.csr_array((np.ones(cells.size, int), cells.ravel(), np.arange(count + 1) * size))
    shared = incidence @ incidence.T
    # Bricks that share a face weigh 4 and an edge 1; this tracks the nodes on a cut.
    face, edge = (8, 3) if size == 20 else (4, 2)
    weights = np.select([shared.data == size, shared.data >= face, shared.data >= edge], [0, 4, 1])
    graph = shared.indptr.astype(int), shared.indices.astype(int), weights
    order, local = np.arange(count), np.full(count, -1)
    ranges: list[tuple[int, int]] = []
    children: list[tuple[int, int]] = []

    def split(first: int, last: int) -> int:
        pair = (-1, -1)
        if last - first > LEAF_CELLS:
            group = order[first:last]
            starts, neighbours, edges, vertices = _subgraph(*graph, group, local)
            # Loose balance lets a cut follow the mesh's lines.
            options = pymetis.Options(ufactor=400, ncuts=4 if len(group) > 100 else 1, seed=1)
            adjacency = pymetis.CSRAdjacency(starts, neighbours)
            side = np.arange(len(group)) * 2 // len(group)
            if len(edges):
                cut = pymetis.part_graph(2, adjacency, eweights=edges, vweights=vertices, options=options)
                side = np.asarray(cut.vertex_part) if 0 < sum(cut.vertex_part) < len(group) else side
            order[first:last] = group[np.argsort(side, kind="stable")]
            middle = last - int(side.sum())
            pair = split(first, middle), split(middle, last)
        ranges.append((first, last))
        children.append(pair)
        return len(ranges) - 1

    split(0, count)
    return order, np.array(ranges), np.array(children)


@kernel
def _subgraph(
    starts: Integers, neighbours: Integers, weights: Integers, group: Integers, local: Integers
) -> tuple[Integers, Integers, Integers, Integers]:
    """A group's own graph. Cells on its boundary weigh more, so that the halves share the boundary evenly."""
    size = 0
    for index, cell in enumerate(group):
        local[cell] = index
        size += starts[cell + 1] - starts[cell]
    new_starts, vertices = np.zeros(len(group) + 1, np.int64), np.zeros(len(group), np.int64)
    new_neighbours, edges = np.zeros(size, np.int64), np.zeros(size, np.int64)
    size = 0
    for index, cell in enumerate(group):
        vertices[index] = 4
        for edge in range(starts[cell], starts[cell + 1]):
            if local[neighbours[edge]] < 0:
                vertices[index] += weights[edge]
            elif weights[edge]:
                new_neighbours[size], edges[size] = local[neighbours[edge]], weights[edge]
                size += 1
        new_starts[index + 1] = size
    for cell in group:
        local[cell] = -1
    return new_starts, new_neighbours[:size], edges[:size], vertices


def _owners(low: Integers, high: Integers, ranges: Integers, children: Integers) -> Integers:
    """For each node, the smallest front whose range holds all its cells."""
    owner = np.full(len(low), len(ranges) - 1)
    while True:
        left, right = children[owner].T
        lower = np.where(high < ranges[left, 1], left, np.where(low >= ranges[left, 1], right, owner))
        lower = np.where(left < 0, owner, lower)
        if np.array_equal(lower, owner):
            return owner
        owner = lower
