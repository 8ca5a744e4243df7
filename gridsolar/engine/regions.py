"""Weighted means over regions, taken as each window of cells is finished.

Weights are whole numbers, and so is each product of a weight and a value. Sums of these are exact in double precision,
so no bit of a mean depends on how the cells were cut into windows.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from math import prod
from typing import Any

import numba
import numpy as np
import xarray as xr
from dask.base import tokenize
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.compiler.jit import with_cache
from gridsolar.engine.grids import Window
from gridsolar.engine.job import Job
from gridsolar.errors import InputError

__all__ = ["Regions", "Share", "cut_to_regions", "joined"]


_WHOLE = 2.0**35  # a region's weight. That leaves 18 bits for values, whose largest are illuminances of 130,000 lx.


@dataclass(frozen=True)
class Share:
    """What one window of cells adds to the regions. An entry is a region, or a region of one member of an ensemble."""

    entries: NDArray[np.int64]
    starts: NDArray[np.int64]  # of each entry's run of `cells` and `weights`
    cells: NDArray[np.int64]  # within the window
    weights: Floats

    def sums(self, rows: Sequence[Any]) -> Floats:
        """From rows of (period, cell): weighted sums, and the weights that have values, each (row, period, entry)."""
        sums = np.empty((2, len(rows), len(rows[0]), self.entries.size))
        for index, values in enumerate(rows):
            values = values if values.dtype.kind == "f" else values.astype(np.float32)
            picked = np.empty(self.cells.size, values.dtype)
            _compiled()(values, self.starts, self.cells, self.weights, picked, sums[0, index], sums[1, index])
        return sums


@cache
def _compiled() -> Any:
    return with_cache(numba.njit, _add_up, nogil=True, _nrt=False, fastmath={"reassoc"})  # exact in any order


def _add_up(values: Any, starts: Any, cells: Any, weights: Any, picked: Any, sums: Any, present: Any) -> None:
    for period in range(len(values)):
        row = values[period]
        for index in range(len(cells)):  # apart from the sums, which then vectorise well
            picked[index] = row[np.uint64(cells[index])]
        for entry in range(len(starts) - 1):
            own, shares = picked[starts[entry] : starts[entry + 1]], weights[starts[entry] : starts[entry + 1]]
            total = weight = 0.0
            for index in range(len(own)):
                value, share = np.float64(own[index]), shares[index]
                total += np.rint(value * share) if value == value else 0.0
                weight += share if value == value else 0.0
            sums[period, entry], present[period, entry] = total, weight


def joined(parts: Iterable[tuple[Any, Floats]], entries: int) -> Floats:
    """The means, from each window's entries and sums. They are missing where no cell has a value."""
    total: Any = None
    for own, sums in parts:
        total = np.zeros((*sums.shape[:-1], entries)) if total is None else total
        total[..., own] += sums
    return total[0] / np.where(total[1] > 0, total[1], np.nan)


@dataclass(frozen=True)
class Regions:
    """`weights` is a sparse matrix of (place, region). Places are counted along the dimensions of `place`."""

    weights: Any
    place: dict[str, int]
    coords: dict[str, xr.Variable]
    cells: dict[str, int] = field(default_factory=dict)  # all dimensions but time: the place's, and any others
    _shares: dict[Any, Share] = field(default_factory=dict, init=False)

    @property
    def sizes(self) -> dict[str, int]:
        """The result's dimensions after time."""
        return {dim: size for dim, size in self.cells.items() if dim not in self.place} | {
            "region": self.weights.shape[1]
        }

    def given(self, job: Job) -> list[Any]:
        """Their files, which no output may replace, and themselves, so that a restart notices any other."""
        files = [each for each in (job.regions, job.weights) if isinstance(each, str | os.PathLike)]
        arrays = (self.weights.data, self.weights.indices, self.weights.indptr, self.coords["region"].values)
        return [*files, xr.DataArray(tokenize(*arrays))]

    def within(self, window: Window) -> Share:
        key = tuple((part.start, part.stop) for part in window.values())
        if key not in self._shares:
            self._shares[key] = self._share(window)
        return self._shares[key]

    def mean_of(self, data: xr.DataArray) -> xr.Variable:
        """The regions' means of a map without time, lazily if it is."""
        place = replace(self, cells=self.place)
        share, count = place.within({dim: slice(0, size) for dim, size in self.place.items()}), self.weights.shape[1]

        def mean(values: Any) -> Any:
            means = joined([(share.entries, share.sums([values.reshape(-1, prod(self.place.values()))]))], count)
            return means.reshape(*values.shape[: -len(self.place)], count).astype(np.float32)

        return xr.apply_ufunc(
            mean,
            data.variable.set_dims({**data.sizes, **self.place}),
            input_core_dims=[[*self.place]],
            output_core_dims=[["region"]],
            dask="parallelized",
            output_dtypes=[np.float32],
            dask_gufunc_kwargs={"output_sizes": {"region": count}, "allow_rechunk": True},
            keep_attrs=True,
        )

    def _share(self, window: Window) -> Share:
        index = dict(zip(window, np.mgrid[tuple(window.values())].reshape(len(window), -1), strict=True))
        links = self.weights[np.ravel_multi_index([index[dim] for dim in self.place], [*self.place.values()])].tocoo()
        along = [index[dim][links.row] for dim in self.cells if dim not in self.place]
        entries = np.ravel_multi_index([*along, links.col], [*self.sizes.values()])
        order = np.argsort(entries, kind="stable")
        entries, starts = np.unique(entries[order], return_index=True)
        return Share(entries, np.append(starts, order.size), links.row[order].astype(np.int64), links.data[order])


def cut_to_regions(dataset: xr.Dataset, job: Job, attrs: dict[str, Any]) -> tuple[xr.Dataset, Regions | None]:
    """The job's regions, if it has any, and as much of the dataset as they need."""
    if job.regions is None and job.weights is None:
        return dataset, None
    from gridsolar.io.shapes.clip import picked  # other runs need not import shapely
    from gridsolar.io.shapes.regions import lay_regions

    if "aspect" in job.variables:
        raise InputError("A region has no mean `aspect`. Leave it out of --variables, or leave out --regions.")
    weights, coords = lay_regions(job.regions, job.name_property, job.weights, dataset, attrs)
    totals = coords["region_weight"].values
    weights.data = np.rint(weights.data / totals[weights.indices] * _WHOLE)
    place = _place(dataset)
    if job.dem is None and job.clip is None:  # whose masks and maps are for the whole window
        used = np.unravel_index(np.flatnonzero(np.diff(weights.indptr)), [*place.values()])
        window = {dim: _covering(np.unique(index)) for dim, index in zip(place, used, strict=True)}
        weights = weights[np.ravel_multi_index(np.ix_(*window.values()), [*place.values()]).ravel()]
        dataset, encoding = picked(dataset, window), dataset.encoding
        dataset.encoding = dict(encoding)
    return dataset, Regions(weights, _place(dataset), coords)


def _place(dataset: xr.Dataset) -> dict[str, int]:
    sizes: Mapping[Any, int] = {**dataset["lat"].sizes, **dataset["lon"].sizes}
    return dict(sizes)


def _covering(index: Any) -> Any:
    """One run of indices, which is the quickest to read, unless most of it is not needed: across a grid's seam, say."""
    return np.arange(index[0], index[-1] + 1) if index[-1] - index[0] < 3 * index.size else index
