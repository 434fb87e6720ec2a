"""The triangular solves with the stored factor."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from femnotch.arrays import Floats, Integers
from femnotch.solver.cholesky.dissection import Tree
from femnotch.solver.cholesky.tiles import TILE, TILE_COLUMNS, TILE_ROWS, Triangle
from femnotch.solver.jit.compiled import inline, kernel
from femnotch.solver.jit.signals import raise_flag, wait_for

# Bytes to ask for ahead of their use, into the second cache; the processor's own guess leaves half the bandwidth idle.
AHEAD, CACHE_LINE = 16384, 64


@intrinsic
def _sweep(_: Any, backward: Any, pool: Any, first: Any, last: Any, vector: Any, weights: Any) -> Any:
    """Over a pool's tiles `first` to `last`, which are of one strip, in explicit vector instructions:

    forward, vector −= strip · weights; backward, weights += stripᵀ · vector, reading from the last tile to the first.
    """
    if not isinstance(backward, types.BooleanLiteral):
        return None
    backwards = backward.literal_value

    def build(context: Any, builder: Any, _: Any, values: Any) -> None:
        arrays = [*cgutils.unpack_tuple(builder, values[1])[:3], *values[4:]]
        stored, steps, blocks, target, small = (
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip([*pool[:3], vector, weights], arrays, strict=True)
        )
        real = ir.VectorType(context.get_value_type(vector.dtype), TILE_ROWS)
        packed = ir.VectorType(context.get_value_type(pool[0].dtype), TILE_ROWS)
        number, word, fast = cgutils.intp_t, cgutils.int32_t, ("fast",)
        prefetch = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        prefetch = cgutils.get_or_insert_function(builder.module, prefetch, "llvm.prefetch.p0")

        def read(base: Any, index: Any) -> Any:
            return builder.load(builder.gep(base, [index]))

        def pointer(base: Any, offset: Any, kind: Any) -> Any:
            return builder.bitcast(builder.gep(base, [offset]), kind.as_pointer())

        def spread(value: Any) -> Any:
            one = builder.insert_element(real(None), value, word(0))
            return builder.shuffle_vector(one, one, ir.VectorType(word, TILE_ROWS)(None))

        columns = [number(column) for column in range(TILE_COLUMNS)]
        lanes = [
            cgutils.alloca_once_value(builder, real(None) if backwards else spread(read(small, column)))
            for column in columns
        ]
        with cgutils.for_range(builder, builder.sub(values[3], values[2])) as loop:
            end = builder.sub(values[3], number(1))
            index = builder.sub(end, loop.index) if backwards else builder.add(values[2], loop.index)
            tile = builder.gep(stored, [builder.mul(index, number(TILE))])
            for line in range(0, TILE * pool[0].dtype.bitwidth // 8, CACHE_LINE):
                ahead = number(line + (-AHEAD if backwards else AHEAD))
                ahead = builder.gep(builder.bitcast(tile, cgutils.voidptr_t), [ahead])
                builder.call(prefetch, [ahead, word(0), word(2), word(1)])
            rows = pointer(target, builder.mul(builder.zext(read(blocks, index), number), number(TILE_ROWS)), real)
            block, step, total = builder.load(rows, align=4), spread(read(steps, index)), real(None)
            for column, lane in enumerate(lanes):
                entries = builder.load(pointer(tile, number(column * TILE_ROWS), packed), align=1)
                entries = entries if packed == real else builder.sitofp(entries, real)
                if backwards:
                    product = builder.fmul(entries, builder.fmul(block, step), flags=fast)
                    builder.store(builder.fadd(builder.load(lane), product, flags=fast), lane)
                else:
                    total = builder.fadd(total, builder.fmul(entries, builder.load(lane), flags=fast), flags=fast)
            if not backwards:
                builder.store(builder.fsub(block, builder.fmul(total, step, flags=fast), flags=fast), rows, align=4)
        name = f"llvm.vector.reduce.fadd.v{TILE_ROWS}f{vector.dtype.bitwidth}"
        add_up = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(real.element, [real.element, real]), name
        )
        for column, lane in zip(columns, lanes, strict=True) if backwards else ():
            total = builder.call(add_up, [read(small, column), builder.load(lane)], fastmath=fast)
            builder.store(total, builder.gep(small, [column]))

    return types.void(backward, pool, types.intp, types.intp, vector, weights), build


@inline
def _forward(tree: Tree, triangle: Triangle, front: int, x: Floats, w: Floats, weights: Floats) -> None:
    """Solve with a front's part of the unit triangle: from `w`, which is over its rows, into `w` and `x`."""
    narrow, wide, corners = triangle.narrow, triangle.wide, triangle.corners
    k, place = tree.pivots[front], np.int64(tree.rows[tree.row_starts[front]])
    for left in range(0, k, TILE_COLUMNS):
        strip = triangle.strip_starts[front] + left // TILE_COLUMNS
        for j in range(TILE_COLUMNS):
            weights[j] = 0
        for j in range(min(TILE_COLUMNS, k - left)):
            value = w[left + j]
            for after in range(TILE_COLUMNS):
                w[left + after] -= value * corners[strip, j, after]
            x[place + left + j], weights[j] = value, value * triangle.column_scales[place + left + j]
        _sweep(False, wide, wide.ranges[strip, 0], wide.ranges[strip, 1], w, weights)
        _sweep(False, narrow, narrow.ranges[strip, 0], narrow.ranges[strip, 1], w, weights)


@inline
def _backward(tree: Tree, triangle: Triangle, front: int, x: Floats, w: Floats, sums: Floats) -> None:
    """Divide a front's part of `x` by its pivots, and solve with the transposed triangle. `w` has the later rows."""
    narrow, wide, corners = triangle.narrow, triangle.wide, triangle.corners
    k, place = tree.pivots[front], np.int64(tree.rows[tree.row_starts[front]])
    for left in range((k - 1) // TILE_COLUMNS * TILE_COLUMNS, -1, -TILE_COLUMNS):
        strip, width = triangle.strip_starts[front] + left // TILE_COLUMNS, min(TILE_COLUMNS, k - left)
        for j in range(TILE_COLUMNS):
            sums[j] = 0
        _sweep(True, narrow, narrow.ranges[strip, 0], narrow.ranges[strip, 1], w, sums)
        _sweep(True, wide, wide.ranges[strip, 0], wide.ranges[strip, 1], w, sums)
        for j in range(width - 1, -1, -1):
            at = place + left + j
            value = x[at] * triangle.inverse_pivots[at] - sums[j] * triangle.column_scales[at]
            for after in range(j + 1, width):
                value -= w[left + after] * corners[strip, j, after]
            x[at] = w[left + j] = value


@kernel
def solve(
    tree: Tree,
    triangle: Triangle,
    scales: Floats,
    forces: Floats,
    displacements: Floats,
    x: Floats,
    owed: Floats,
    done: Integers,
    fronts: Integers,
    thread: int,
) -> None:
    """One thread's fronts, up the tree and down again. What it takes from later unknowns waits in its row of `owed`.

    The threads run at once. `done` tells them which fronts are ready to be gone up from, and which to be come down to.
    """
    w, small = np.empty(len(x) + TILE_ROWS, x.dtype), np.zeros(TILE_COLUMNS, x.dtype)
    up, down, root = done[0], done[1], len(tree.pivots) - 1
    for front in fronts:
        for side in range(2):
            wait_for(up, tree.children[front, side])
        rows, k = tree.rows[tree.row_starts[front] : tree.row_starts[front + 1]], tree.pivots[front]
        if k:
            for i in range(len(rows) + TILE_ROWS):
                w[i] = 0
            for i in range(k):
                w[i] = forces[tree.unknowns[rows[i]]] * scales[rows[i]]
                for other in range(len(owed)):
                    w[i] += owed[other, rows[i]]
                    owed[other, rows[i]] = 0
            _forward(tree, triangle, front, x, w, small)
            for i in range(np.uint64(k), np.uint64(len(rows))):
                owed[thread, rows[i]] += w[i]
        raise_flag(up, front)
    for front in fronts[::-1]:
        if front != root:
            wait_for(down, front)
        rows, k = tree.rows[tree.row_starts[front] : tree.row_starts[front + 1]], tree.pivots[front]
        if k:
            for i in range(len(rows) + TILE_ROWS):
                w[i] = 0
            for i in range(np.uint64(k), np.uint64(len(rows))):
                w[i] = x[rows[i]]
            _backward(tree, triangle, front, x, w, small)
            for i in range(k):
                displacements[tree.unknowns[rows[i]]] = w[i] * scales[rows[i]]
        for side in range(2 if tree.children[front, 0] >= 0 else 0):
            raise_flag(down, tree.children[front, side])
