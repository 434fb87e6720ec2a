"""SciPy's level-3 BLAS for kernels, on blocks of column-major matrices, in single or double precision.

A block is a flat array that starts at its first entry, with the distance between its columns. The routines are bound by
name, not by address, so that the kernels that call them can be cached.
"""

from collections.abc import Callable
from typing import Any

import llvmlite.binding
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

from femnotch.arrays import Floats
from femnotch.solver.jit.compiled import inline

LOWER, RIGHT, PLAIN, TRANSPOSED = map(ord, "LRNT")


def _bind(name: str) -> Callable[..., None]:
    for prefix in "sd":
        address = get_cython_function_address("scipy.linalg.cython_blas", prefix + name)
        llvmlite.binding.add_symbol(f"femnotch_{prefix}{name}", address)

    @intrinsic
    def call(_: Any, arguments: Any) -> Any:
        real = next(kind.dtype for kind in arguments if isinstance(kind, types.Array))

        def build(context: Any, builder: Any, _: Any, values: Any) -> None:
            pointers = []
            for kind, value in zip(arguments, cgutils.unpack_tuple(builder, values[0]), strict=True):
                if isinstance(kind, types.Array):
                    pointer = context.make_array(kind)(context, builder, value).data
                else:
                    # A letter is the first byte of an integer, on the little-endian machines that numba supports.
                    wanted = real if isinstance(kind, types.Float) else types.int32
                    pointer = cgutils.alloca_once_value(builder, context.cast(builder, value, kind, wanted))
                pointers.append(builder.bitcast(pointer, cgutils.voidptr_t))
            signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(pointers))
            symbol = f"femnotch_{'s' if real == types.float32 else 'd'}{name}"
            builder.call(cgutils.get_or_insert_function(builder.module, signature, symbol), pointers)

        return types.void(arguments), build

    return call


_gemm, _syrk, _trsm = map(_bind, ("gemm", "syrk", "trsm"))


@inline
def add_product(m: int, n: int, k: int, factor: float, a: Floats, b: Floats, step: int, c: Floats, c_step: int) -> None:
    """C += factor·A·Bᵀ, with C m × n and A m × k."""
    if min(m, n, k) > 0:
        _gemm((PLAIN, TRANSPOSED, m, n, k, factor, a, step, b, step, 1.0, c, c_step))


@inline
def add_square(n: int, k: int, factor: float, a: Floats, step: int, c: Floats, c_step: int) -> None:
    """The lower triangle of C += factor·A·Aᵀ, with A n × k."""
    if min(n, k) > 0:
        _syrk((LOWER, PLAIN, n, k, factor, a, step, 1.0, c, c_step))


@inline
def divide(m: int, n: int, lower: Floats, b: Floats, step: int) -> None:
    """B = B·L⁻ᵀ, with B m × n."""
    if min(m, n) > 0:
        _trsm((RIGHT, LOWER, TRANSPOSED, PLAIN, m, n, 1.0, lower, step, b, step))
