"""Cubes that interpolate the input to a DEM's cells as they are read.

Solar radiation on the horizontal is interpolated as a share of the extraterrestrial, which for `ghi` is KT. Light that
the sun cannot account for, as in twilight, is interpolated as it is. So at the centre of an input cell, a DEM's cell
gets just that cell's value.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numba
import numpy as np
import xarray as xr
from numba.extending import register_jitable
from numpy.typing import NDArray

from gridsolar.arrays import Singles
from gridsolar.compiler.jit import with_cache
from gridsolar.io.arrays import Key
from gridsolar.io.neighbours import Locator
from gridsolar.sphere import up_vectors
from gridsolar.sun.samples import Sun, add_toa
from gridsolar.terrain.frame import Frame, loaded

__all__ = ["Heights", "Interpolated", "Placing", "selected"]


@dataclass(frozen=True)
class Heights:
    variable: xr.Variable

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        return loaded(selected(self.variable, key))


def selected(variable: xr.Variable, key: Key) -> Any:
    """An outer selection. It is read within a task, so a dask array is computed on the spot."""
    runs = tuple(slice(index[0], index[-1] + 1) if (np.diff(index) == 1).all() else index for index in key)
    part = variable[runs]
    return (part.compute(scheduler="synchronous") if part.chunks else part).values


@dataclass(frozen=True, eq=False)
class Placing:
    locate: Locator
    frame: Frame
    origin: tuple[int, int]  # of the window within the DEM


class _Stencil(NamedTuple):
    """How a box of the DEM draws on a `box` of the input. Consecutive cells with the same neighbours form a run."""

    box: Key
    edges: NDArray[np.intp]  # of the runs
    corners: NDArray[np.intp]  # for each run four cells of the box, and the one that it lies in or else -1
    weights: Singles
    up: Singles  # unit vectors, by axis and cell
    box_up: Singles


@lru_cache(maxsize=4)  # each slab of time, and each variable, asks for the same box again
def _stencil(place: Placing, rows: tuple[int, ...], columns: tuple[int, ...]) -> _Stencil:
    at = np.array(rows)[:, None] + place.origin[0], np.array(columns) + place.origin[1]
    lat, lon = (each.ravel() for each in place.frame.positions(*at))
    index, weights, inside = place.locate.neighbours(lat, lon)
    box = tuple(np.flatnonzero(np.bincount(each.ravel())) for each in index)
    corners = np.ravel_multi_index(tuple(map(np.searchsorted, box, index)), [each.size for each in box])
    home = np.where(inside, np.take_along_axis(corners, weights.argmax(axis=0)[None], 0), -1)
    corners = np.concatenate([corners, home])
    edges = np.flatnonzero(np.diff(corners, prepend=-2, append=-2).any(axis=0))
    up, box_up = (
        np.ascontiguousarray(each.reshape(-1, 3).T, np.float32) for each in (up_vectors(lat, lon), place.locate.up(box))
    )
    return _Stencil(box, edges, np.ascontiguousarray(corners[:, edges[:-1]].T), weights.astype(np.float32), up, box_up)


@dataclass(frozen=True)
class Interpolated:
    variable: xr.Variable
    place: Placing
    sun: Sun | None

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        stencil = _stencil(self.place, *(tuple(index.tolist()) for index in key[-2:]))
        rest: Any = np.array(selected(self.variable, (*key[:-2], *stencil.box)), np.float32, order="C")
        rest = rest.reshape(-1, np.prod([each.size for each in stencil.box]))
        kt: Any = np.zeros_like(rest)
        lit: Any = np.zeros(len(rest), bool)
        result = np.zeros((len(rest), stencil.up.shape[1]), np.float32)
        if self.sun is not None:
            samples, toa = np.repeat(self.sun.samples(key[0]), len(rest) // key[0].size, axis=0), np.zeros_like(rest)
            add_toa(samples, ~lit, stencil.box_up, toa)
            explained = np.clip(rest, 0, toa)
            kt, rest = explained / np.where(toa > 0, toa, np.float32("nan")), rest - explained
            lit = (kt > 0).any(axis=1)
            add_toa(samples, lit, stencil.up, result)
        _compiled(_blend)(lit, kt, rest, stencil.edges, stencil.corners, stencil.weights, result)
        return result.reshape([index.size for index in key])


@cache
def _compiled(function: Any) -> Any:
    return with_cache(numba.njit, function, nogil=True, _nrt=False)


def _blend(lit: Any, kt: Singles, rest: Singles, edges: Any, corners: Any, weights: Singles, result: Singles) -> None:
    """Turn `result` from the extraterrestrial irradiance into that times the blend of `kt`, plus the blend of `rest`.

    It is zero in steps that are not `lit`. A cell is missing where the input cell that it lies in is. Other
    neighbours without a value are left out.
    """
    for step in range(len(rest)):
        for run in range(len(corners)):
            first, cells = edges[run], result[step, edges[run] : edges[run + 1]]
            if corners[run, 4] < 0 or np.isnan(rest[step, corners[run, 4]]):
                for i in range(len(cells)):
                    cells[i] = np.nan
                continue
            shares = weights[0, first:], weights[1, first:], weights[2, first:], weights[3, first:]
            values, present, _ = _around(kt[step], corners[run])
            for i in range(len(cells) if lit[step] else 0):
                cells[i] *= _mean(values, present, shares, i)
            values, present, needed = _around(rest[step], corners[run])
            for i in range(len(cells) if needed else 0):
                cells[i] += _mean(values, present, shares, i)


_part = register_jitable(error_model="numpy", _nrt=False, forceinline=True)


@_part
def _around(row: Singles, corners: Any) -> tuple[Any, Any, Any]:
    """Four values with zero for NaN, which of them are present, and whether any is not zero."""
    a, b, c, d = row[corners[0]], row[corners[1]], row[corners[2]], row[corners[3]]
    zero = np.float32(0.0)
    values = (a if a == a else zero, b if b == b else zero, c if c == c else zero, d if d == d else zero)
    present = (np.float32(a == a), np.float32(b == b), np.float32(c == c), np.float32(d == d))
    return values, present, abs(values[0]) + abs(values[1]) + abs(values[2]) + abs(values[3]) > 0


@_part
def _mean(values: Any, present: Any, shares: Any, i: int) -> Any:
    a, b, c, d = shares[0][i], shares[1][i], shares[2][i], shares[3][i]
    weight = a * present[0] + b * present[1] + c * present[2] + d * present[3]
    return (a * values[0] + b * values[1] + c * values[2] + d * values[3]) / max(weight, np.float32(1e-30))
