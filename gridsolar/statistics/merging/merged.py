"""The corrected grid, as a lazy dataset."""

from dataclasses import dataclass
from math import prod
from typing import Any
from uuid import uuid4

import dask.array
import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks

from gridsolar.errors import note
from gridsolar.statistics.merging.correction import Correction
from gridsolar.statistics.merging.covariance import Sites
from gridsolar.statistics.merging.steps import Steps
from gridsolar.statistics.record import Record

__all__ = ["merged"]

# What grows in step with global radiation, and what depends on it in other ways.
_SCALED = (
    "ghi",
    "kt",
    "bhi",
    "dhi",
    "dni",
    "gti",
    "gti_beam",
    "gti_sky",
    "gti_ground",
    "clearsky_index",
    "uva",
    "uvb",
    "par",
    "illuminance",
    "diffuse_illuminance",
)
_OUTDATED = ("pv", "pv_dc", "module_temperature", "performance_ratio")

_STEPS = 180  # in a block if there are as many, since each block works out its cells' links to the stations anew
_BYTES = 64  # for each value of a block, with its results
_AT_ONCE = 400_000  # values or links, so that they stay in the processor's cache
_QUANTUM = 2.0**-8  # W m-2. Sums of whole quanta are exact, and so the same in any order.

_ATTRS = {
    "correction": ("merged less original value", "time: mean"),
    "standard_error": ("standard error of the merged value", "time: mean"),
    "mean_correction": ("merged less original mean of the whole record", ""),
    "mean_standard_error": ("standard error of the merged mean of the whole record", ""),
}


def merged(grid: xr.Dataset, height: xr.Variable, steps: Steps, correction: Correction, memory: float) -> xr.Dataset:
    """A canonical `grid` with its radiation corrected, in blocks that fit `memory` bytes. `height` is in metres."""
    record = Record(grid, "the grid")
    dims, name = ("time", *record.cell_dims), record.basis
    chunks, bounds = _chunks(grid[name].variable.transpose(*dims), steps, memory)

    def cut(variable: xr.Variable) -> xr.Variable:
        return variable.chunk({dim: chunks[dim] for dim in variable.dims if dim in chunks}, name=uuid4().hex)

    given = {key: cut(each.variable) for key, each in grid.data_vars.items() if key not in _OUTDATED}
    places = [cut(each).data for each in (*(each.variable for each in record.position), height.transpose(*dims[1:]))]
    sizes, work = tuple(chunks[dim] for dim in dims), _Work(steps, correction, bounds, name == "kt")
    values = given[name].transpose(*dims).data
    stack = _blocks(work.block, values, *places, new_axis=0, chunks=((3,), *sizes))
    result = {key: each * xr.Variable(dims, stack[0]) if key in _SCALED else each for key, each in given.items()}
    for key, each in result.items():
        each.attrs, each.encoding = dict(grid[key].attrs), {}

    sums = _blocks(work.sums, stack[1], new_axis=0, chunks=((2,), (1,) * len(sizes[0]), *sizes[1:]), dtype=np.float64)
    total, time = sums.sum(axis=1)
    added = {
        "correction": stack[1],
        "standard_error": stack[2],
        "mean_correction": (mean := (total / dask.array.where(time > 0, time, np.nan)).astype(np.float32)),
        "mean_standard_error": _blocks(work.mean_error, mean, *places),
    }
    for key, data in added.items():
        long_name, methods = _ATTRS[key]
        attrs = {"long_name": long_name, "units": "W m-2"} | ({"cell_methods": methods} if methods else {})
        result[key] = xr.Variable(dims[-data.ndim :], data, attrs | record.grid_mapping(name))
    dataset = xr.Dataset(result, grid.coords, grid.attrs)
    if outdated := [key for key in _OUTDATED if key in grid]:
        note(dataset.attrs, f"{', '.join(outdated)}: left out, since they follow from the uncorrected radiation.")
    return dataset


def _blocks(function: Any, *arrays: Any, dtype: type = np.float32, **options: Any) -> Any:
    meta: Any = np.empty((0,) * len(options.get("chunks", arrays[0].chunks)), dtype)
    name = f"merge-{function.__name__}-{uuid4().hex}"
    return dask.array.map_blocks(function, *arrays, name=name, dtype=dtype, meta=meta, **options)


def _chunks(values: xr.Variable, steps: Steps, memory: float) -> tuple[dict[Any, tuple[int, ...]], list[int]]:
    """Blocks of whole periods, as like the input's chunks as is wise, and the periods at which they begin."""
    stored = values.chunksizes or values.encoding.get("preferred_chunks", {})
    tile = [int(np.max(stored.get(dim, size))) for dim, size in values.sizes.items()][1:]
    room, each = max(int(memory / _BYTES), 1), int(np.diff(steps.firsts).max())
    count = len(steps.periods)
    parts = -(-count // max(min(max(room // prod(tile), _STEPS), room) // each, 1))
    bounds = [*range(0, count, -(-count // parts)), count]
    time = tuple(np.diff(steps.firsts[bounds]).tolist())
    cells = normalize_chunks("auto", values.shape[1:], max(room // max(time), 1), np.uint8, tuple(tile))
    return dict(zip(values.dims, (time, *cells), strict=True)), bounds


@dataclass(frozen=True, eq=False)
class _Work:
    steps: Steps
    correction: Correction
    bounds: list[int]
    is_kt: bool

    def block(self, values: Any, lat: Any, lon: Any, height: Any, block_id: Any = None) -> Any:
        """The factor, the correction and the standard error."""
        rows, flat = slice(*self.bounds[block_id[1] : block_id[1] + 2]), values.reshape(len(values), -1)
        samples, result = self.steps.samples(rows), np.empty((3, *flat.shape), np.float32)
        for part, cells in self._parts(lat, lon, height, len(flat)):
            toa = self.steps.toa(samples, cells)
            ghi = np.where(toa > 0, flat[:, part] * toa, 0) if self.is_kt else flat[:, part]
            kt = self.steps.gather(ghi, toa, rows).kt
            estimate = self.correction.at(cells, kt, rows)
            with np.errstate(invalid="ignore", divide="ignore"):
                factor = self.steps.spread(np.where(kt > 0, estimate.kt / kt, 1), rows)
                factor = np.where(ghi > 0, np.minimum(factor, np.maximum(toa / ghi, 1)), 1)
            error = np.where(toa > 0, self.steps.spread(estimate.error, rows) * toa, 0) + 0 * ghi
            result[:, :, part] = factor, _rounded(ghi * (factor - 1)), _rounded(error)
        return result.reshape(3, *values.shape)

    def sums(self, correction: Any, block_id: Any = None) -> Any:
        """Of the correction over time, and of the time for which there is one."""
        minutes = np.ceil(self.steps.seconds[self.steps.within(slice(*self.bounds[block_id[1] :][:2])), 0] / 60.0)
        sums = np.zeros((2, 1, *correction.shape[1:]))
        for values, weight in zip(correction, minutes.astype(float), strict=True):
            known = ~np.isnan(values)
            sums[0] += np.where(known, values, 0) * weight
            sums[1] += known * weight
        return sums

    def mean_error(self, mean: Any, lat: Any, lon: Any, height: Any) -> Any:
        """The sun of a few hundred periods stands for the record's."""
        pairs, result = self.correction.pairs, np.empty(lat.size, np.float32)
        latitudes = np.linspace(-90, 90, 721)
        periods = pairs.periods[np.unique(np.linspace(0, len(pairs.periods) - 1, 400).astype(int))]
        toa = np.average(periods.toa(latitudes, 0.0 * latitudes), 0, periods.end - periods.start)
        for part, cells in self._parts(lat, lon, height, 1):
            result[part] = self.correction.mean_error(cells) * np.interp(lat.flat[part], latitudes, toa)
        return result.reshape(mean.shape) + 0 * mean

    def _parts(self, lat: Any, lon: Any, height: Any, steps: int) -> list[tuple[slice, Sites]]:
        cells = self.correction.sites(lat, lon, np.asarray(height) / 1000.0)
        size = max(_AT_ONCE // max(steps, len(self.correction.pairs)), 16)
        parts = (slice(first, first + size) for first in range(0, len(cells), size))
        return [(part, cells[part]) for part in parts]


def _rounded(values: Any) -> Any:
    return np.rint(values / _QUANTUM) * _QUANTUM
