"""Kernels of the multifrontal factorisation K = L·S·Lᵀ, where S holds the pivots' signs.

A front of m rows and k pivots is a panel of m × k, which becomes columns of L, and an update of (m − k)², which goes to
its parent. Both are column-major and only their lower triangles count. `part` of `parts` is one thread's share.
"""

import math
from typing import NamedTuple

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.solver.cholesky.blas import add_product, add_square, divide
from femnotch.solver.cholesky.dissection import Tree
from femnotch.solver.cholesky.tiles import Triangle, store
from femnotch.solver.jit.compiled import inline, kernel

NARROW = 32


class Work(NamedTuple):
    matrices: Floats  # of the cliques, flat
    scales: Floats  # by place; they bring the matrix's diagonal to 1
    updates: Floats
    update_starts: Integers
    signs: Floats
    least_pivot: float
    triangle: Triangle


@inline
def _shape(tree: Tree, front: int) -> tuple[int, int, int]:
    """Rows, pivots, and the place of the first pivot."""
    start, k = tree.row_starts[front], tree.pivots[front]
    return tree.row_starts[front + 1] - start, k, np.int64(tree.rows[start]) if k else 0  # type: ignore[return-value]


@inline
def _first_column(size: int, part: int, parts: int) -> int:
    """Shares a triangle's columns out by equal areas."""
    return size - int(size * math.sqrt((parts - part) / parts)) if part else 0


@kernel
def assemble(tree: Tree, work: Work, front: int, panel: Floats, part: int, parts: int) -> None:
    """Sum a leaf's cliques, or a front's children. Threads take columns by turns."""
    m, k, _ = _shape(tree, front)
    r, update = m - k, work.updates[work.update_starts[front] :]
    for j in range(m):
        if (j >> 4) % parts == part:
            column = panel[j * m + j : (j + 1) * m] if j < k else update[(j - k) * (r + 1) : (j - k + 1) * r]
            for i in range(len(column)):
                column[i] = 0
    if tree.children[front, 0] < 0:
        rows = tree.rows[tree.row_starts[front] :]
        for clique in tree.cliques[tree.clique_ranges[front, 0] : tree.clique_ranges[front, 1]]:
            local = tree.clique_rows[tree.clique_starts[clique] : tree.clique_starts[clique + 1]]
            for a, j in enumerate(local):
                if j >= 0 and (j >> 4) % parts == part:
                    target, at = (panel, j * m) if j < k else (update, (j - k) * r - k)
                    scale, row = work.scales[rows[j]], tree.matrix_starts[clique] + a * len(local)
                    for b, i in enumerate(local):
                        if i >= j:
                            entry = work.matrices[np.uint64(row + b)]
                            target[np.uint64(at + i)] += entry * scale * work.scales[rows[i]]
        return
    for child in tree.children[front]:
        local = tree.parent_rows[tree.row_starts[child] + tree.pivots[child] : tree.row_starts[child + 1]]
        size, source = len(local), work.updates[work.update_starts[child] :]
        run_ends = np.empty(size, np.int64)
        for b in range(size - 1, -1, -1):
            run_ends[b] = run_ends[b + 1] if b + 1 < size and local[b + 1] == local[b] + 1 else b + 1
        for a in range(size):
            j = np.int64(local[a])  # type: ignore[assignment]
            if (j >> 4) % parts == part:
                target, at = (panel, j * m) if j < k else (update, (j - k) * r - k)
                b = a
                while b < size:
                    to, origin = np.uint64(at + local[b]), np.uint64(a * size + b)
                    for step in range(np.uint64(run_ends[b] - b)):
                        target[to + step] += source[origin + step]
                    b = run_ends[b]


@kernel
def _subtract(m: int, n: int, signs: Floats, a: Floats, b: Floats, step: int, c: Floats, c_step: int) -> None:
    """C −= A·S·Bᵀ; with m = 0, the lower triangle of C −= B·S·Bᵀ. Negative pivots are few and are put right after."""
    for j in range(-1, len(signs)):
        if j < 0 or signs[j] < 0:
            width, factor, at = (len(signs), -1.0, 0) if j < 0 else (1, 2.0, j * step)
            if m:
                add_product(m, n, width, factor, a[at:], b[at:], step, c, c_step)
            else:
                add_square(n, width, factor, b[at:], step, c, c_step)


@kernel
def eliminate(tree: Tree, work: Work, front: int, panel: Floats, first: int, last: int) -> None:
    """Turn rows `first` to `last` of the panel into L. From row 0, that includes factorising the pivot block.

    Columns go in narrow strips, and after each the strips so far update the next ones in blocks that double in
    width. That is the recursive algorithm, and leaves nearly all the work to large matrix products.
    """
    m, k, place = _shape(tree, front)
    signs = work.signs[place : place + k]
    for strip, left in enumerate(range(0, k, NARROW)):
        right = min(left + NARROW, k)
        for j in range(left, right if first == 0 else left):
            pivot = panel[j * m + j]
            # A mode with no stiffness, such as a lone brick's hourglass, is held where it is.
            pivot = pivot if abs(pivot) > work.least_pivot else 1.0
            signs[j] = math.copysign(1.0, pivot)
            root = math.sqrt(abs(pivot))
            panel[j * m + j] = root
            column = panel[j * m : j * m + right]
            for i in range(j + 1, right):
                column[i] /= signs[j] * root
            for other in range(j + 1, right):
                for i in range(other, right):
                    panel[other * m + i] -= signs[j] * column[other] * column[i]
        top = max(first, right)
        divide(last - top, right - left, panel[left * m + left :], panel[left * m + top :], m)
        for j in range(left, right):
            for i in range(top, last if signs[j] < 0 else top):
                panel[j * m + i] = -panel[j * m + i]
        width = NARROW * ((strip + 1) & -(strip + 1))
        if right < k:
            n, done, before = min(width, k - right), panel[(right - width) * m :], signs[right - width : right]
            if first == 0:
                _subtract(0, n, before, done, done[right:], m, panel[right * m + right :], m)
            top = max(first, right + n)
            if last > top:
                _subtract(last - top, n, before, done[top:], done[right:], m, panel[right * m + top :], m)


@kernel
def finish(tree: Tree, work: Work, front: int, panel: Floats, part: int, parts: int, thread: int) -> None:
    """Take the eliminated panel from the update, and store it as tiles."""
    m, k, place = _shape(tree, front)
    r, signs, update = m - k, work.signs[place : place + k], work.updates[work.update_starts[front] :]
    left, right = _first_column(r, part, parts), _first_column(r, part + 1, parts)
    _subtract(0, right - left, signs, panel, panel[k + left :], m, update[left * r + left :], r)
    if right < r:
        _subtract(
            r - right, right - left, signs, panel[k + right :], panel[k + left :], m, update[left * r + right :], r
        )
    store(work.triangle, front, panel, m, place, signs, part, parts, thread)


@kernel
def factorise_fronts(tree: Tree, work: Work, fronts: Integers, panel: Floats, thread: int) -> None:
    for front in fronts:
        zero, one = np.int64(0), np.int64(1)
        assemble(tree, work, front, panel, zero, one)
        eliminate(tree, work, front, panel, zero, _shape(tree, front)[0])
        finish(tree, work, front, panel, zero, one, thread)
