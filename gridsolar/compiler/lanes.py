"""Sixteen floats as one value, for compiled code that must keep them in registers through a long loop.

numba's own vectorising needs the cells to be the innermost loop, and so loads and stores them at every pass.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

__all__ = ["WIDTH", "any_above", "larger", "load", "store"]

WIDTH = 16
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class _Lanes(types.Type):
    pass


_LANES = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _place(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


@intrinsic
def load(typing_context: Any, array: Any, index: Any) -> Any:
    """From a flat index of a contiguous float32 array on. Nothing checks the bounds."""
    return _LANES(array, types.intp), lambda context, builder, _, given: builder.load(
        _place(context, builder, array, *given), align=4
    )


@intrinsic
def store(typing_context: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store(given[2], _place(context, builder, array, *given[:2]), align=4)

    return types.void(array, types.intp, _LANES), emit


@intrinsic
def larger(typing_context: Any, new: Any, old: Any) -> Any:
    """`old` stays where `new` is NaN."""
    return _LANES(_LANES, _LANES), lambda _, builder, __, given: builder.select(
        builder.fcmp_ordered(">", *given), *given
    )


@intrinsic
def any_above(typing_context: Any, one: Any, other: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return cgutils.is_not_null(builder, builder.bitcast(builder.fcmp_ordered(">", *given), ir.IntType(WIDTH)))

    return types.boolean(_LANES, _LANES), emit


def _arithmetic(operation: Any, instruction: str) -> None:
    """With lanes on the left, and lanes or a float32 on the right."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        one, other = given
        if signature.args[1] != _LANES:
            first = builder.insert_element(_VECTOR(None), other, ir.IntType(32)(0))
            other = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))
        return getattr(builder, instruction)(one, other)

    rights = (_LANES, types.float32)
    type_callable(operation)(lambda _: lambda left, right: _LANES if left == _LANES and right in rights else None)
    for right in rights:
        lower_builtin(operation, _LANES, right)(emit)


for _operation, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _arithmetic(_operation, _instruction)
