"""Raw memory, for the kernel: what NumPy and numba do not offer."""

from math import prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

__all__ = ["aligned_zeros", "call", "pointer_to", "prefetch"]


def aligned_zeros(shape: tuple[int, ...], dtype: type) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector straddles two."""
    memory: NDArray[Any] = np.zeros(prod(shape) + 16, dtype)
    return memory[-memory.ctypes.data % 64 // memory.itemsize :][: prod(shape)].reshape(shape)


@intrinsic
def call(typing_context: Any, loop: Any, pointers: Any, count: Any) -> Any:
    """Run a compiled loop, given by its address."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = ir.IntType(8).as_pointer()
        function = ir.FunctionType(ir.VoidType(), [pointer, arguments[2].type]).as_pointer()
        builder.call(builder.inttoptr(arguments[0], function), [builder.inttoptr(arguments[1], pointer), arguments[2]])

    return types.void(types.int64, types.int64, types.intp), emit


@intrinsic
def pointer_to(typing_context: Any, address: Any, kind: Any) -> Any:
    """An address as a pointer to numbers of a kind, which can be indexed."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(kind.instance_type)(types.int64, kind), emit


@intrinsic
def prefetch(typing_context: Any, address: Any) -> Any:
    """Start bringing a line of memory into the cache."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        hint = builder.module.declare_intrinsic(
            "llvm.prefetch", [pointer], ir.FunctionType(ir.VoidType(), [pointer, *[flag] * 3])
        )
        builder.call(hint, [builder.inttoptr(arguments[0], pointer), flag(0), flag(2), flag(1)])  # read, into L2, data

    return types.void(types.int64), emit
