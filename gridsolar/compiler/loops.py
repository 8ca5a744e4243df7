"""The loop around a scalar function, written in LLVM's terms for the sake of hints that numba cannot give.

Results never overlap arguments. And several vectors should be in flight at once, since a model is a long chain of
operations that would each wait for the last.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

__all__ = ["LANES", "ROW", "for_each"]

# A loop takes up to this many values at a time. The kernel pads to a multiple, so that all cells run the same code.
LANES = 64
# Distance between the rows of the kernel's workspace. It is no multiple of 4 KiB, or rows would share cache sets.
ROW = 1040
_FEATURES = binding.get_host_cpu_features()
_ONLY_AVX2 = _FEATURES.get("avx2", False) and not _FEATURES.get("avx512f", False)


def for_each(step: Callable[[], Any], kinds: Sequence[str], guards: Sequence[int]) -> Any:
    """An intrinsic `(pointers, count)` that applies the numba function `step()`.

    Each argument is an "array", a "scalar" or a "table". Where one of the `guards` is NaN, so are the results.
    """

    @intrinsic
    def loop(typing_context: Any, pointers: Any, count: Any) -> Any:
        number, function = pointers.dtype.dtype, numba.typeof(step())
        arguments = tuple(types.Array(number, 1, "A") if kind == "table" else number for kind in kinds)
        call = function.get_call_type(typing_context, arguments, {})
        several = isinstance(call.return_type, types.BaseTuple)
        results = list(call.return_type) if several else [call.return_type]

        def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
            starts = [builder.load(cgutils.gep(builder, given[0], k)) for k in range(len(kinds) + len(results))]
            scalars = {k: builder.load(starts[k]) for k, kind in enumerate(kinds) if kind == "scalar"}
            slots = [cgutils.alloca_once(builder, context.get_value_type(number)) for _ in results]
            with cgutils.for_range(builder, given[1]) as each:
                places = [builder.gep(start, [each.index]) for start in starts]
                values = [
                    scalars[k] if k in scalars else _value(context, builder, kind, places[k])
                    for k, kind in enumerate(arguments)
                ]
                total = reduce(builder.fadd, [values[k] for k in guards] or [context.get_constant(number, 0.0)])
                for slot in slots:
                    builder.store(total, slot)  # stays only if it is NaN
                with builder.if_then(builder.fcmp_ordered("ord", total, total)):
                    returned = context.get_function(function, call)(builder, values)
                    unpacked = cgutils.unpack_tuple(builder, returned) if several else [returned]
                    for value, kind, slot in zip(unpacked, results, slots, strict=True):
                        builder.store(context.cast(builder, value, kind, number), slot)
                for place, slot in zip(places[len(kinds) :], slots, strict=True):
                    builder.store(builder.load(slot), place)
                latch = builder.block
            _hint(builder.function, latch.terminator, number.bitwidth, len(starts))

        return types.void(pointers, count), emit

    return loop


def _value(context: Any, builder: Any, kind: Any, place: Any) -> Any:
    """The number at a place or, for a table, a view of the rows from there down."""
    if not isinstance(kind, types.Array):
        return builder.load(place)
    view, size = context.make_array(kind)(context, builder), kind.dtype.bitwidth // 8
    shape, strides = ([context.get_constant(types.intp, n)] for n in (1 << 16, ROW * size))
    context.populate_array(view, data=place, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return view._getvalue()


class _Distinct(ir.MDValue):
    """Hints must be nodes that LLVM does not merge with their like."""

    __eq__, __hash__ = object.__eq__, object.__hash__

    def descr(self, buf: list[str]) -> None:
        buf.append("distinct ")
        super().descr(buf)


def _hint(function: Any, branch: Any, bits: int, rows: int) -> None:
    module = function.module
    group, identity = (_Distinct(module, [], str(len(module.metadata))) for _ in range(2))
    for block in function.blocks:
        for instruction in block.instructions:
            if instruction.opname in ("load", "store"):
                instruction.set_metadata("llvm.access.group", group)
    counts = {"interleave.count": LANES // 16 if bits == 32 and rows < 10 else 2}  # more would not fit the registers
    if _ONLY_AVX2:  # whose sixteen registers hold fewer vectors, and where LLVM would leave a look-up's loop scalar
        counts = {"interleave.count": 2, "vectorize.width": 256 // bits}
    hints = [["llvm.loop.parallel_accesses", group]]
    hints += [[f"llvm.loop.{name}", ir.IntType(32)(count)] for name, count in counts.items()]
    identity.operands = (identity, *map(module.add_metadata, hints))
    branch.set_metadata("llvm.loop", identity)
