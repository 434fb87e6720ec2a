"""Flags by which kernels on several threads wait for one another. Waking a sleeping thread takes far longer."""

import ctypes
import sys
from typing import Any

import llvmlite.binding
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from femnotch.arrays import Integers
from femnotch.solver.jit.compiled import inline

if sys.platform == "win32":
    _give_way = ctypes.windll.kernel32.SwitchToThread
else:
    _give_way = ctypes.CDLL(None).sched_yield
llvmlite.binding.add_symbol("femnotch_give_way", ctypes.cast(_give_way, ctypes.c_void_p).value)
_give_way_in_kernel = types.ExternalFunction("femnotch_give_way", types.int32())


def _address(context: Any, builder: ir.IRBuilder, kind: Any, values: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, values[0]).data, [values[1]])


@intrinsic
def raise_flag(_: Any, flags: Any, index: Any) -> Any:
    """All that this thread has written is seen by one that then finds the flag raised."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store_atomic(cgutils.int32_t(1), _address(context, builder, flags, values), "release", 4)

    return types.void(flags, types.intp), build


@intrinsic
def _read(_: Any, flags: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load_atomic(_address(context, builder, flags, values), "acquire", 4, typ=cgutils.int32_t)

    return types.int32(flags, types.intp), build


@inline
def wait_for(flags: Integers, index: int) -> None:
    """`flags` are 32-bit. There is nothing to wait for at a negative index."""
    while index >= 0 and not _read(flags, index):
        _give_way_in_kernel()
