"""Lazy arrays that unpack, join, difference and convert only the box that is asked for.

Each has a `read` that takes one array of indices for each axis, time first. Over dask arrays it builds a graph;
over anything else it returns a new NumPy array, which the caller may change.
"""

import pickle
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from gridsolar.compiler.unpacking import LARGE, blended, unpacked
from gridsolar.errors import InputError
from gridsolar.io.files.stored import UNCACHED, Stored, unreadable, valid_range

__all__ = [
    "FIRST",
    "MERGED",
    "Cube",
    "Formula",
    "Index",
    "Joined",
    "Key",
    "Lazy",
    "Piece",
    "Weighted",
    "replaced",
    "spread",
]

Index = NDArray[np.intp]
Key = tuple[Index, ...]

# What becomes of a stored axis that the result lacks: its first entry is taken, or whichever has a value.
FIRST, MERGED = -1, -2
_MOST_RUNS = 32


class Cube(Protocol):
    def read(self, key: Key, dtype: type = np.float32) -> Any: ...


def spread(size: int, count: int) -> Index:
    """Up to `count` evenly spaced indices."""
    stride = -(-size // count)
    return np.arange((size - 1) % stride // 2, size, stride)


def replaced(values: Any, where: Any, value: float) -> Any:
    """`values` with `value` put in, in place if it is a NumPy array."""
    if not isinstance(values, np.ndarray):
        return np.where(where, values.dtype.type(value), values)
    if where.any():
        np.putmask(values, where, value)
    return values


class Piece(NamedTuple):
    """One file's part of a variable. `axes` gives, for each stored axis, the result's axis, FIRST or MERGED.

    Stored values outside `valid` are missing. `orders` pairs an axis with the stored place of each of its labels.
    """

    label: str
    data: Any
    axes: tuple[int, ...]
    steps: int
    scale: float
    offset: float
    fills: tuple[float, ...]
    unsigned: bool
    valid: tuple[float, float] | None = None
    orders: tuple[tuple[int, Index], ...] = ()

    @classmethod
    def of(cls, label: str, stored: Stored, axes: tuple[int, ...]) -> "Piece":
        attrs = stored.attrs
        codes = [code for key in ("_FillValue", "missing_value") for code in np.ravel(attrs.get(key, ())).tolist()]
        if "m" in stored.text("units"):  # among measured values, CF's flags can only stand in for them
            codes += np.ravel(attrs.get("flag_values", ())).tolist()
        fills = tuple({code for code in map(_number, codes) if not np.isnan(code)})
        scale, offset = _number(attrs.get("scale_factor", 1)), _number(attrs.get("add_offset", 0))
        if not (np.isfinite(scale + offset) and scale):
            raise InputError(f"{label} has a scale_factor or add_offset that cannot unpack its values.")
        steps = stored.shape[axes.index(0)] if 0 in axes else 1
        unsigned = stored.text("_Unsigned").lower() == "true"
        return cls(label, stored.data, axes, steps, scale, offset, fills, unsigned, _valid(stored, scale, offset))

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        for axis, order in self.orders:
            key = (*key[:axis], order[key[axis]], *key[axis + 1 :])
        others = {FIRST: slice(0, 1), MERGED: slice(None)}
        try:
            raw = _gather(self.data, [key[axis] if axis >= 0 else others[axis] for axis in self.axes])
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each library and codec has errors of its own
            raise unreadable(self.label, error) from None
        values = self._unpack(raw, dtype)
        if MERGED in self.axes:
            axis = self.axes.index(MERGED)
            layers = [values[(slice(None),) * axis + (slice(i, i + 1),)] for i in range(values.shape[axis])]
            for layer in layers[1:]:
                layers[0] = np.where(np.isnan(layers[0]), layer, layers[0])
            values = layers[0]
        kept = [axis for axis in self.axes if axis >= 0]
        values = values[(*(slice(None) if axis >= 0 else 0 for axis in self.axes), ...)]
        values = values.transpose(np.argsort(kept).tolist())
        values = values[tuple(slice(None) if axis in kept else None for axis in range(len(key)))]
        for axis, index in enumerate(key):
            if axis not in kept and index.size > 1:
                values = np.repeat(values, index.size, axis)
        return values

    def _unpack(self, raw: Any, dtype: type) -> Any:
        is_usual = raw.dtype in (np.int16, np.uint16) and len(self.fills) <= 2 and not self.unsigned
        if is_usual and isinstance(raw, np.ndarray) and raw.size >= LARGE:  # the same as below, in one pass
            low, high = self.valid or (-np.inf, np.inf)
            rule = [self.offset / self.scale, self.scale, np.ceil(low), np.floor(high), *self.fills, np.nan, np.nan]
            return unpacked(raw, np.array(rule[:6], dtype))
        empty = [raw == fill for fill in self.fills]
        if self.unsigned and raw.dtype.kind == "i":
            raw = raw.astype(raw.dtype.str.replace("i", "u"))
        if self.valid:
            empty.append((raw < self.valid[0]) | (raw > self.valid[1]))
        fresh = _owned(raw) or getattr(self.data, "encoding", {}).get(UNCACHED)
        values = raw.astype(dtype, copy=isinstance(self.data, np.ndarray) or not fresh)
        for where in empty:
            values = replaced(values, where, np.nan)
        # In this order, the packed value that stands for zero unpacks to exactly zero.
        if self.offset:
            values += dtype(self.offset / self.scale)
        if self.scale != 1:
            values *= dtype(self.scale)
        return values


def _valid(stored: Stored, scale: float, offset: float) -> tuple[float, float] | None:
    """The valid range in stored values. CF states it packed, but a fraction beside packed integers is unpacked."""
    limits = valid_range(stored.attrs)
    if limits is None:
        return None
    low, high, whole = limits
    if stored.dtype.kind in "iu" and not whole:
        low, high = sorted(((low - offset) / scale, (high - offset) / scale))
        return low - 0.5, high + 0.5
    # The range of a 16-bit type on floats was left behind when someone unpacked them.
    return None if stored.dtype.kind == "f" and whole and 32000 <= high < 65536 else (low, high)


def _number(value: Any) -> float:
    try:
        return float(np.ravel(value)[0])
    except (ValueError, TypeError, IndexError):
        return np.nan


def _owned(raw: Any) -> bool:
    """Whether an array is new from a file, rather than a view of somebody's cache."""
    return isinstance(raw, np.ndarray) and raw.flags.writeable and raw.flags.owndata


def _gather(data: Any, key: list[Any]) -> Any:
    """Outer indexing through slices alone, since files read those far faster than lists of indices."""
    for axis, index in enumerate(key):
        if isinstance(index, slice):
            continue
        strides, low, high = np.diff(index), int(index.min()), int(index.max()) + 1
        if not strides.size or (strides[0] > 0 and (strides == strides[0]).all()):
            key[axis] = slice(low, high, int(strides[0]) if strides.size else 1)
            continue
        runs = np.flatnonzero(strides != 1) + 1
        if runs.size > _MOST_RUNS or high - low <= 2 * index.size:
            return np.take(_gather(data, [*key[:axis], slice(low, high), *key[axis + 1 :]]), index - low, axis)
        parts = [_gather(data, [*key[:axis], run, *key[axis + 1 :]]) for run in np.split(index, runs)]
        return np.concatenate(parts, axis)
    box = data[tuple(key)]
    return box if hasattr(box, "dask") else np.asarray(box)


@dataclass(frozen=True)
class Joined:
    """Pieces end to end in time. `window` holds the stored indices that are kept on each other axis."""

    pieces: tuple[Piece, ...]
    window: Key

    @cached_property
    def starts(self) -> Index:
        return np.cumsum([0, *(piece.steps for piece in self.pieces)])

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        steps, cells = key[0], tuple(kept[index] for kept, index in zip(self.window, key[1:], strict=True))
        owners = np.searchsorted(self.starts, steps, "right") - 1
        order = np.argsort(owners, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)
        parts = [
            self.pieces[owner].read((steps[group] - self.starts[owner], *cells), dtype)
            for group in groups
            for owner in owners[group[:1]]
        ]
        if len(parts) == 1:
            return parts[0]
        values = np.concatenate(parts)
        return values if (np.diff(owners) >= 0).all() else values[np.argsort(order)]


@dataclass(frozen=True)
class Weighted:
    """At each time, `shift` plus a weighted sum of the source's steps. Both arrays have a row for each term.

    That converts units, differences running totals and interpolates. A NaN weight makes a step missing.
    """

    source: Cube
    steps: Index
    weights: NDArray[np.float64]
    shift: float = 0.0

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        steps, weights = self.steps[:, key[0]], self.weights[:, key[0]]
        weights = weights.reshape(*weights.shape, *[1] * (len(key) - 1))
        if len(steps) == 1:
            values = self.source.read((steps[0], *key[1:]), dtype)
            if (weights != 1).any():
                values *= weights[0].astype(dtype)
        else:
            # A total that has run for years needs float64 until it is differenced.
            needed, at = np.unique(steps, return_inverse=True)
            both = self.source.read((needed, *key[1:]), np.float64 if self._differences else dtype)
            values = blended(both, at.reshape(steps.shape), weights, dtype)
        if self.shift:
            values += dtype(self.shift)
        return values

    @cached_property
    def _differences(self) -> bool:
        return bool((self.weights < 0).any())

    def __reduce__(self) -> tuple[Any, ...]:
        return _weighted, (self.source, np.diff(self.steps, prepend=0), self.weights, self.shift)


def _weighted(source: Cube, strides: Index, weights: NDArray[np.float64], shift: float) -> Weighted:
    """Steps are pickled as strides, which compress to almost nothing."""
    return Weighted(source, np.cumsum(strides, axis=1), weights, shift)


@dataclass(frozen=True)
class Formula:
    """A picklable function of cubes of one shape, value by value."""

    function: Callable[..., Any]
    inputs: tuple[Cube, ...]

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        return self.function(*(cube.read(key, dtype) for cube in self.inputs))


class Lazy(BackendArray):
    """A cube as xarray indexes it. `timeless` hides a time axis of one step. Over files it pickles compressed."""

    def __init__(self, cube: Cube, shape: tuple[int, ...], timeless: bool, from_files: bool) -> None:
        self.cube, self.shape, self.dtype = cube, shape, np.dtype(np.float32)
        self.timeless, self.from_files = timeless, from_files

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, indexing.VectorizedIndexer):
            return self.read(key.tuple)
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self.read)

    def read(self, key: tuple[Any, ...]) -> Any:
        """The values for an integer, a slice or an array of indices on each axis."""
        indices = [
            np.arange(*each.indices(size)) if isinstance(each, slice) else np.asarray(each) % size
            for each, size in zip(key, self.shape, strict=True)
        ]
        if any(index.size == 0 for index in indices):
            return np.empty([index.size for index in indices if index.ndim], self.dtype)
        indices = [np.array(0), *indices] if self.timeless else indices
        values = self.cube.read(tuple(np.atleast_1d(index) for index in indices))
        return values[(*(slice(None) if index.ndim else 0 for index in indices), ...)]

    @cached_property
    def _packed(self) -> bytes:
        return zlib.compress(pickle.dumps((self.cube, self.shape, self.timeless)))

    def __reduce__(self) -> tuple[Any, ...]:
        return (_unpack, (self._packed,)) if self.from_files else (Lazy, (self.cube, self.shape, self.timeless, False))


@lru_cache(maxsize=16)
def _unpack(packed: bytes) -> Lazy:
    cube, shape, timeless = pickle.loads(zlib.decompress(packed))
    return Lazy(cube, shape, timeless, from_files=True)
