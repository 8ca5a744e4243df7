"""Compile a scalar function into a vectorised loop over arrays.

The ufuncs and the engine's kernel run these same loops. Each is compiled on first use and kept in numba's disk cache
under a hash of everything that it calls. Of fast-math, only fused multiply-add is allowed, so NaN keeps its meaning.
"""

import hashlib
import inspect
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from types import CodeType, FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from numba import types
from numba.core.caching import FunctionCache
from numba.core.ccallback import CFunc
from numba.core.runtime import rtsys
from numpy.typing import NDArray

from gridsolar.compiler.loops import for_each
from gridsolar.compiler.polynomials import in_precision

__all__ = ["INLINED", "Formula", "Table", "compile_loop", "formula", "with_cache"]

# An argument with this annotation is a short run of values for each cell, such as its horizon by azimuth.
Table = NDArray[np.floating]

# numba's options for a function that only compiled code calls.
INLINED = {"error_model": "numpy", "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_compiling = threading.RLock()


@dataclass(frozen=True, eq=False)
class Formula:
    """A scalar function whose arguments and results are known by name.

    If it is `guarded`, its results are missing wherever an argument is. An argument whose default is NaN is exempt:
    there NaN means unknown, and the function copes.

    With `idle` results, a run of cells whose first argument is zero throughout just gets those. `loop` is one
    written by hand for float32, which the kernel runs instead.
    """

    function: FunctionType
    returns: tuple[str, ...]
    guarded: bool = False
    idle: tuple[float, ...] = ()
    loop: FunctionType | None = None

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        return dict(inspect.signature(self.function).parameters)

    @cached_property
    def required(self) -> tuple[str, ...]:
        """The arguments that must not be missing."""
        return tuple(
            name
            for name, parameter in self.parameters.items()
            if parameter.default == parameter.default and parameter.annotation is not Table
        )

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers import the function instead of receiving a copy, so that they find their compiled loops again.
        return _import_formula, (self.function.__module__, self.function.__qualname__)


def _import_formula(module: str, name: str) -> Formula:
    found = getattr(__import__(module, fromlist=[name]), name)
    return getattr(found, "formula", found)


def formula(*returns: str, **options: Any) -> Callable[[Any], Formula]:
    """Make a module-level function a step that the kernel can run. By default its result is named after it."""
    return lambda function: Formula(function, returns or (function.__name__.lstrip("_"),), **options)


class _Cache(FunctionCache):
    """numba's disk cache, which here neither fails on a full disk nor readies the compiler merely to load."""

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)  # numba's own would import all its registries and scipy.linalg
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, target_context)

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, data)


def _cached(compiled: Any, function: Any) -> Any:
    with suppress(RuntimeError, OSError):  # there is nowhere to write
        compiled._cache = _Cache(function)
    return compiled


def with_cache(decorator: Callable[..., Any], function: Any, **options: Any) -> Any:
    """Apply a lazy numba decorator with the disk cache, or without where that cannot be written."""
    return _cached(decorator(error_model="numpy", no_cfunc_wrapper=True, **options)(function), function)


def compile_loop(step: Formula, dtype: type = np.float32, scalars: frozenset[str] = frozenset()) -> Any:
    """A C function `loop(pointers, n)` that applies `step` to n values.

    `pointers` holds the address of each argument, then of each result. Arguments named in `scalars` are one value.
    """
    with _compiling:
        return _compile_by_hand(step.loop, dtype) if step.loop else _compile_loop(step, dtype, scalars)


@cache
def _compile_loop(step: Formula, dtype: type, scalars: frozenset[str]) -> Any:
    kinds = [
        "table" if each.annotation is Table else "scalar" if name in scalars else "array"
        for name, each in step.parameters.items()
    ]
    guards = [index for index, name in enumerate(step.parameters) if step.guarded and name in step.required]
    ingredients = (
        kinds,
        guards,
        step.idle,
        dtype,
        get_host_cpu_name(),
        _own_sources(),
        [*_ingredients(step.function, dtype)],
    )
    each = for_each(lambda: _translate(step.function, dtype), kinds, guards)
    scope = {"__name__": __name__, "_for_each": each, "_IDLE": step.idle, "_ARGUMENTS": len(kinds)}
    code = (_idling_loop if step.idle else _loop).__code__
    return _as_c_function(FunctionType(code, scope), step.function.__name__, ingredients, dtype)


@cache
def _compile_by_hand(loop: FunctionType, dtype: type) -> Any:
    return _as_c_function(FunctionType(loop.__code__, loop.__globals__), loop.__name__, _own_sources(), dtype)


def _as_c_function(loop: FunctionType, name: str, ingredients: Any, dtype: type) -> Any:
    loop.__qualname__ = f"{name}_{hashlib.sha256(repr(ingredients).encode()).hexdigest()[:16]}"
    pointers = types.CPointer(types.CPointer(numba.from_dtype(dtype)))
    compiled = _cached(CFunc(loop, ((pointers, types.intp), types.void), {}, {"error_model": "numpy"}), loop)
    compiled.compile()
    return compiled


@cache
def _own_sources() -> list[bytes]:
    return [
        inspect.getsource(sys.modules[module]).encode()
        for module in (__name__, for_each.__module__, in_precision.__module__)
    ]


def _loop(pointers: Any, count: int) -> None:
    _for_each(pointers, count)  # type: ignore[name-defined]  # noqa: F821 (each copy gets its own)


def _idling_loop(pointers: Any, count: int) -> None:
    gate, needed = pointers[0], False
    for i in range(count):
        needed |= gate[i] != 0
    if needed:
        _for_each(pointers, count)  # type: ignore[name-defined]  # noqa: F821
        return
    for index, value in enumerate(_IDLE):  # type: ignore[name-defined]  # noqa: F821
        result = pointers[_ARGUMENTS + index]  # type: ignore[name-defined]  # noqa: F821
        for i in range(count):
            result[i] = value


@cache
def _translate(function: FunctionType, dtype: type) -> Any:
    """A numba copy of a function and of all it calls, with every constant in the given precision.

    One double-precision literal would otherwise widen all the arithmetic after it, and halve the speed.
    """

    def convert(value: Any) -> Any:
        if isinstance(value := _unwrap(in_precision(value, dtype)), FunctionType):
            return _translate(value, dtype)
        if isinstance(value, tuple):
            return getattr(value, "_make", tuple)(convert(item) for item in value)
        if isinstance(value, np.ndarray) and value.dtype.kind == "f":
            return np.ascontiguousarray(value, dtype)
        return dtype(value) if isinstance(value, float) else value

    code = function.__code__.replace(co_consts=convert(function.__code__.co_consts))
    scope = {name: convert(value) for name, value in _globals_of(function).items()}
    scope |= {"__name__": function.__module__, "float": dtype}
    copy = FunctionType(code, scope, function.__name__, convert(function.__defaults__))
    return numba.njit(copy, fastmath={"contract"}, **INLINED)


def _unwrap(value: Any) -> Any:
    """The plain function behind a formula or a model."""
    return value.function if isinstance(value, Formula) else getattr(value, "scalar", value)


def _globals_of(function: FunctionType) -> dict[str, Any]:
    return {name: function.__globals__[name] for name in function.__code__.co_names if name in function.__globals__}


def _ingredients(value: Any, dtype: type) -> Iterator[Any]:
    """All that decides a function's machine code, since numba's cache misses edits in other files."""
    if isinstance(value := _unwrap(in_precision(value, dtype)), FunctionType):
        yield from _ingredients((value.__code__, value.__defaults__, *_globals_of(value).values()), dtype)
    elif isinstance(value, CodeType):
        yield from _ingredients((value.co_code, value.co_names, value.co_consts), dtype)
    elif isinstance(value, tuple):
        yield len(value)
        for item in value:
            yield from _ingredients(item, dtype)
    elif isinstance(value, np.ndarray):
        yield value.shape, value.tobytes()
    elif isinstance(value, float | int | str | bytes):
        yield value
