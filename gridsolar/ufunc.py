"""The model decorator, which registers a scalar function and makes it an xarray ufunc."""

import inspect
from collections import namedtuple
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from types import FunctionType
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from gridsolar.arguments import describe
from gridsolar.compiler.jit import Formula, compile_loop
from gridsolar.compiler.loops import LANES
from gridsolar.errors import unknown
from gridsolar.variables import VARIABLES, Variable

__all__ = ["REGISTRY", "Model", "Step", "lookup", "model", "ufunc"]

# The time step that a model was made for.
Step = Literal["instant", "hour", "day", "month", "any"]
Returns = str | Variable | tuple[str | Variable, ...]

REGISTRY: dict[tuple[str, str], "Model"] = {}

_BUFFER = 2**16  # values per call of a compiled loop, which hides the cost of the call


@dataclass(eq=False, repr=False)
class Model:
    """A scalar function that also takes arrays, Series and DataArrays, lazy or not, and returns the same kind.

    Several results come as a named tuple. A missing argument gives a missing result. Arithmetic is in double precision
    unless every array argument is float32.
    """

    name: str
    formula: Formula
    variables: tuple[Variable, ...]
    family: str = ""
    step: Step = "any"
    source: str = ""
    validity: str = ""
    coefficients: dict[str, float] = field(default_factory=dict)
    parts: tuple[Formula, ...] = ()

    def __post_init__(self) -> None:
        self.__name__, self.__module__ = self.name, self.formula.function.__module__
        if self.family:
            REGISTRY[self.family, self.name] = self

    def __init_subclass__(cls) -> None:
        cls.__doc__ = _Docstring(cls.__doc__)  # type: ignore[assignment]

    @cached_property
    def __signature__(self) -> inspect.Signature:
        free = [parameter for name, parameter in self.formula.parameters.items() if name not in self.coefficients]
        return inspect.signature(self.formula.function).replace(parameters=free)

    @cached_property
    def _results(self) -> Any:
        return namedtuple("Results", self.formula.returns)

    def __repr__(self) -> str:
        return f"<model {self.name}{self.__signature__}>"

    def __reduce__(self) -> tuple[Any, ...]:
        module = self.formula.function.__module__
        return _import_model, (module, self.family, self.name)

    @cached_property
    def scalar(self) -> FunctionType:
        """The plain function, which is what other models call when they are compiled."""
        function = self.formula.function
        if not self.coefficients:
            return function
        defaults = [self.coefficients.get(name, each.default) for name, each in self.formula.parameters.items()]
        given = tuple(default for default in defaults if default is not inspect.Parameter.empty)
        return FunctionType(function.__code__, function.__globals__, self.name, given)

    def variant(
        self, name: str, *, source: str, step: Step | None = None, validity: str = "", **coefficients: float
    ) -> "Model":
        """Register this form under another name, with its last arguments fixed: one site's regression, say."""
        fixed = self.coefficients | coefficients
        return replace(self, name=name, source=source, step=step or self.step, validity=validity, coefficients=fixed)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        bound = self.__signature__.bind(*args, **kwargs)
        bound.apply_defaults()
        given = bound.arguments | self.coefficients
        values = [given[name] for name in self.formula.parameters]
        if any(isinstance(value, xr.DataArray) for value in values):
            results = self._on_labelled(values)
        elif series := [value for value in values if isinstance(value, pd.Series)]:
            results = self._on_series(values, series)
        elif all(np.isscalar(value) for value in values):
            results = self._on_scalars(values)
        else:
            results = _on_arrays(*values, formula=self.formula, dtype=_precision(values))
            results = results if isinstance(results, tuple) else (results,)
        return results[0] if len(results) == 1 else self._results(*results)

    def _on_scalars(self, values: Sequence[Any]) -> tuple[Any, ...]:
        named = {name: np.float64(value) for name, value in zip(self.formula.parameters, values, strict=True)}
        if any(np.isnan(named[name]) for name in self.formula.required):
            return (float("nan"),) * len(self.variables)
        with np.errstate(all="ignore"):
            return tuple(float(result) for result in np.atleast_1d(self.formula(**named)))

    def _on_series(self, values: Sequence[Any], series: Sequence[pd.Series]) -> tuple[Any, ...]:
        """Series are matched by their labels, as in pandas' own arithmetic."""
        index = series[0].index
        for other in series[1:]:
            index = index if index.equals(other.index) else index.union(other.index)

        def plain(value: pd.Series) -> Any:
            return value.reindex(index).to_numpy(np.float32 if value.dtype == np.float32 else float, na_value=np.nan)

        arrays = [plain(value) if isinstance(value, pd.Series) else value for value in values]
        results = _on_arrays(*arrays, formula=self.formula, dtype=_precision(arrays))
        results = results if isinstance(results, tuple) else (results,)
        return tuple(
            pd.Series(each, index, name=name) for each, name in zip(results, self.formula.returns, strict=True)
        )

    def _on_labelled(self, values: Sequence[Any]) -> tuple[Any, ...]:
        dtype = _precision(values)
        results = xr.apply_ufunc(
            _on_arrays,
            *values,
            kwargs={"formula": self.formula, "dtype": dtype},
            output_core_dims=[()] * len(self.variables),
            output_dtypes=[dtype] * len(self.variables),
            dask="parallelized",
            keep_attrs="override",  # for the coordinates' attributes
        )
        results = results if isinstance(results, tuple) else (results,)
        for result, variable in zip(results, self.variables, strict=True):
            result.name, result.attrs = variable.name, variable.attrs
        return results


class _Docstring:
    """A model's `__doc__`, with its arguments and results. It is put together only when someone reads it."""

    def __init__(self, of_class: str | None) -> None:
        self.of_class = of_class

    def __get__(self, model: Model | None, owner: type) -> str | None:
        if model is None:
            return self.of_class
        function = model.formula.function
        lines = [inspect.cleandoc(function.__doc__ or "")]
        if model.coefficients:
            fixed = (f"{name} = {value:g}" for name, value in model.coefficients.items() if value == value)
            lines += ["", f"With {', '.join(fixed)}."]
        lines += ["", "Parameters", "----------"]
        for name, parameter in model.__signature__.parameters.items():
            default = parameter.default
            usual = (
                "" if default is parameter.empty else f", default {default:g}" if default == default else ", optional"
            )
            lines += _entry(name, usual, *describe(function.__name__, name) or ("1", "see above"))
        lines += ["", "Returns", "-------"]
        for variable in model.variables:
            lines += _entry(variable.name, "", variable.units, variable.long_name)
        if model.source:
            lines += [
                "",
                "Notes",
                "-----",
                f"Source: {model.source}. Time step: {model.step}. Range: {model.validity}.",
            ]
        return "\n".join(lines)


def _entry(name: str, usual: str, unit: str, meaning: str) -> list[str]:
    unit = "dimensionless" if unit == "1" else f"in {unit}"
    return [f"{name} : float or array{usual}", f"    {meaning[0].upper()}{meaning[1:]}; {unit}."]


Model.__doc__ = _Docstring(Model.__doc__)  # type: ignore[assignment]


def _import_model(module: str, family: str, name: str) -> Model:
    imported = __import__(module, fromlist=[name])
    return REGISTRY[family, name] if family else getattr(imported, name)


def _precision(values: Sequence[Any]) -> type:
    dtypes = {getattr(value, "dtype", None) for value in values if np.ndim(value)}
    return np.float32 if dtypes == {np.dtype(np.float32)} else np.float64


def _on_arrays(*values: Any, formula: Formula, dtype: type) -> Any:
    """Broadcast the arguments and feed them to the compiled loop a buffer at a time."""
    loop = compile_loop(formula, dtype).ctypes
    arrays = [np.ma.filled(value.astype(dtype), np.nan) if np.ma.isMA(value) else np.asarray(value) for value in values]
    varying = [index for index, array in enumerate(arrays) if array.ndim] or [0]
    count = len(formula.returns)
    size = min(max(prod(np.broadcast_shapes(*(array.shape for array in arrays))), LANES), _BUFFER)
    # Scalars are spread over buffers once. The other buffers take the last few values of a piece, padded to whole
    # vectors, so that a value's last bit does not depend on how an array is chunked.
    buffers: list[Any] = [np.full(size, array, dtype) if not array.ndim else np.ones(LANES, dtype) for array in arrays]
    buffers += [np.empty(LANES, dtype) for _ in range(count)]
    padded = np.array([buffer.ctypes.data for buffer in buffers], np.intp)
    direct, places = padded.copy(), [*varying, *range(len(arrays), len(buffers))]
    to_padded, to_direct = (each.ctypes.data_as(loop.argtypes[0]) for each in (padded, direct))
    flags: Any = [["readonly", "contig", "aligned"]] * len(varying) + [["writeonly", "allocate", "contig"]] * count
    operands: Any = [arrays[index] for index in varying] + [None] * count
    options: Any = {"op_dtypes": [dtype] * len(operands), "casting": "same_kind", "buffersize": size}
    with np.nditer(operands, ["external_loop", "buffered", "zerosize_ok"], flags, **options) as pieces:
        for piece in pieces:
            rest = len(piece[0]) % LANES
            direct[places] = [operand.ctypes.data for operand in piece]
            loop(to_direct, len(piece[0]) - rest)
            if rest:
                for index, operand in zip(varying, piece, strict=False):
                    buffers[index][:rest] = operand[-rest:]
                loop(to_padded, LANES)
                for buffer, operand in zip(buffers[-count:], piece[-count:], strict=True):
                    operand[-rest:] = buffer[:rest]
        outputs = pieces.operands[len(varying) :]
    return outputs[0] if len(outputs) == 1 else tuple(outputs)


def ufunc(returns: Returns, **details: Any) -> Callable[[Any], Model]:
    """Make a helper relation a ufunc like a model, without listing it among the models."""
    listed = returns if isinstance(returns, tuple) else (returns,)
    variables = tuple(VARIABLES[each] if isinstance(each, str) else each for each in listed)
    names = tuple(variable.name for variable in variables)
    return lambda function: Model(function.__name__, Formula(function, names, guarded=True), variables, **details)


def model(
    *, family: str, step: Step, returns: Returns, source: str, validity: str = "", parts: tuple[Formula, ...] = ()
) -> Callable[[Any], Model]:
    """Register a published model and make it a ufunc.

    `returns` names rows of the variable table, or gives a `Variable` that only this model has. The engine finds the
    arguments by their names. `parts` are formulas that the function merely chains: the engine runs them one by one, so
    that what all planes share is computed once.
    """
    return ufunc(returns, family=family, step=step, source=source, validity=validity, parts=parts)


def lookup(family: str, name: str) -> Model:
    """The registered model of that name."""
    key = (family, name.strip().lower().replace("-", "_"))
    if key not in REGISTRY:
        raise unknown(f"{family} model", name, (each for group, each in REGISTRY if group == family))
    return REGISTRY[key]
