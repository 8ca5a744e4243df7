"""How the commands that work on long records open them, and bring one onto the grid of another."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import Any
from uuid import uuid4

import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks
from xarray.core.indexing import LazilyIndexedArray

from gridsolar.budget import TASK_MEMORY
from gridsolar.errors import InputError, note
from gridsolar.io.arrays import Index, Key, Lazy
from gridsolar.io.fields import selected
from gridsolar.io.neighbours import Cells
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import missing_radiation, read
from gridsolar.settings import Settings
from gridsolar.statistics.record import Record
from gridsolar.statistics.tiles import cell_chunks
from gridsolar.sun.axis import Intervals

__all__ = ["GLOBAL", "listed", "picked", "place_only", "read_beside", "read_chunked", "regridded"]

GLOBAL = ("ghi", "kt")

_HORIZONTAL = ("ghi", "bhi", "dhi", "kt")  # these are regridded as shares of the extraterrestrial
_COVERED = 0.499  # the share of a cell that must have values
_LEAST_CHUNK = 8 << 20  # bytes


def read_chunked(
    inputs: Any, options: ReadOptions | None = None, wanted: Collection[str] | None = None, per_cell: int = 0
) -> xr.Dataset:
    """The canonical dataset, in chunks like the files' own: each tile of cells then reads only its part, and once.

    Where the work keeps `per_cell` bytes for each cell of a chunk, chunks have no more cells than fit a task's memory.
    """
    data = read(listed(inputs), ReadOptions.part_of(options or ReadOptions()), wanted=wanted, chunks=None)
    if not data.data_vars:
        raise missing_radiation(data)
    # The reader gives labels both as an index and as they are stored. Results need them once.
    for dim, index in data.indexes.items():
        if f"{dim}_name" in data.coords and np.array_equal(data[f"{dim}_name"].values, index):
            del data[f"{dim}_name"]
    memory = TASK_MEMORY.get()
    for name, array in data.data_vars.items():
        stored = normalize_chunks(tuple(array.encoding["preferred_chunks"].values()), array.shape)
        limit = int(np.clip(4 * prod(map(max, stored)), min(_LEAST_CHUNK, memory / 16), memory / 16))
        wish: Any = "auto"
        if per_cell and array.dims[0] == "time":
            wish = ("auto", *cell_chunks(array.shape[1:], int(memory / per_cell), [*map(max, stored[1:])]))
        chunks = normalize_chunks(wish, array.shape, limit, array.dtype, stored)
        data[name] = array.variable.chunk(dict(zip(array.dims, chunks, strict=True)), name=f"{name}-{uuid4().hex}")
    return data


def read_beside(
    inputs: Any, options: ReadOptions, like: xr.Dataset, wanted: Collection[str] | None = None, per_cell: int = 0
) -> xr.Dataset:
    """A second source. On another grid than `like` it is not cut, since regridding needs the cells around."""
    data = read_chunked(inputs, options, wanted, per_cell)
    if (options.bbox is None and options.lat is None) or Record(data).in_order_of(Record(like)):
        return data
    try:
        return read_chunked(inputs, options.model_copy(update=dict.fromkeys(("bbox", "lat", "lon"))), wanted, per_cell)
    except InputError:  # a table, which needs to be told its place
        return data


def regridded(data: xr.Dataset, like: xr.Dataset, labels: tuple[str, str]) -> xr.Dataset:
    """A record's series on the cells of another dataset, lazily. Cells that it mostly does not cover are missing."""
    from gridsolar.io.regridding import Regridded, by_area, interpolating  # SciPy is slow to import

    records = Record(data, labels[0]), Record(like, labels[1])
    source, target = Cells.of(data), Cells.of(like)
    conservative = by_area(source, target)
    weights = None if source.are_stations else conservative or interpolating(source, target)
    if weights is None or not (covered := weights.covered > _COVERED).any():
        remedy = "Places cannot be regridded: select the same in both." if weights is None else "They must overlap."
        raise InputError(
            f"The grids do not match: {labels[0]} has {records[0].extent}, "
            f"but {labels[1]} has {records[1].extent}. {remedy}"
        )
    own = {*records[0].cell_dims}
    grid = [name for name, each in data.variables.items() if own & {*each.dims} or not each.dims]
    result = data.drop_vars(grid).assign_coords({name: like[name].variable for name in ("lat", "lon")})
    result.attrs, result.encoding = dict(data.attrs), dict(data.encoding)
    how = "conservatively, by the cells' areas" if conservative else "by interpolation"
    lacking = f" It does not cover {(~covered).sum():,} of the {covered.size:,} cells." * (not covered.all())
    note(
        result.attrs,
        f"On another grid, {labels[0]} is regridded to {labels[1]}, in KT, {how}.{lacking}",
    )

    toa, memory = _Toa(Intervals.of(data, labels[0]), source, target), TASK_MEMORY.get()
    for name in records[0].series:
        front = ("time", *records[0].extra_dims(name))
        variable = data[name].variable.transpose(*front, *records[0].cell_dims)
        variable = variable.set_dims((*front, *source.dims))
        in_kt = toa if name in _HORIZONTAL else None
        cube = Regridded(partial(selected, variable), weights, len(target.dims), _COVERED, in_kt, name == "kt")
        shape = (*variable.shape[: len(front)], *target.shape)
        attrs = {key: value for key, value in variable.attrs.items() if key != "grid_mapping"}
        lazy = xr.Variable((*front, *target.dims), LazilyIndexedArray(Lazy(cube, shape, False, False)), attrs)
        steps = variable.chunks[0] if variable.chunks else "auto"
        chunks = normalize_chunks(
            (steps, *shape[1 : len(front)], *["auto"] * len(target.dims)), shape, int(memory / 16), np.dtype("f4")
        )
        lazy = lazy.chunk(dict(zip(lazy.dims, chunks, strict=True)), name=f"{name}-{uuid4().hex}")
        result[name] = lazy.squeeze([dim for dim in target.dims if dim not in records[1].cell_dims])
    return result


@dataclass(frozen=True)
class _Toa:
    """The extraterrestrial irradiance of some steps on an outer selection of the source's cells, or the target's."""

    steps: Intervals
    source: Cells
    target: Cells

    def __call__(self, rows: Index, key: Key, on_target: bool) -> np.ndarray:
        cells = self.target if on_target else self.source
        lat, lon = (np.broadcast_to(each, cells.shape)[np.ix_(*key)].ravel() for each in cells.degrees)
        if not self.steps.day_starts:
            return np.asarray(self.steps[rows].toa(lat, lon), np.float32)
        latitudes, where = np.unique(lat, return_inverse=True)  # over whole days the longitude hardly matters
        return np.asarray(self.steps[rows].toa(latitudes, 0.0), np.float32).take(where, 1)


def listed(inputs: Any) -> list[Any]:
    return [] if inputs is None else list(inputs) if isinstance(inputs, list | tuple) else [inputs]


def place_only(options: ReadOptions) -> ReadOptions:
    """The options that apply to a second source too. The others describe the main input's files."""
    return ReadOptions.of(picked(options, "bbox lat lon"))


def picked(settings: Settings, names: str) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in names.split()}
