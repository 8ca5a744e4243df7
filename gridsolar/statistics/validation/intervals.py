"""Moving mean irradiance from one set of intervals onto another, with its gaps weighed by extraterrestrial energy."""

from math import prod
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.sun.axis import Intervals, solar_ahead
from gridsolar.sun.calendars import DAY, Seconds

__all__ = ["Intervals", "onto"]

_VALUES = 2**22  # of the source in one task, unless a single interval needs more
_CLOCK = 900  # seconds to which solar time is rounded, so that cells share their sums


def onto(
    values: xr.Variable,
    source: Intervals,
    target: Intervals,
    lat: xr.Variable,
    lon: xr.Variable,
    min_coverage: float,
    solar: bool = False,
) -> xr.Variable:
    """The means over the `target` intervals, lazily if the values are. `lat` and `lon` each span all the cells' dims.

    A step that straddles an edge is shared out at its own KT. Gaps are filled at the interval's KT, as in a run.
    A `solar` target is in each cell's own time.
    """
    if not solar and np.array_equal(source.start, target.start) and np.array_equal(source.end, target.end):
        return values
    values = values.transpose("time", ..., *lat.dims)
    width = prod(map(max, values.chunks[1:]) if values.chunks else values.shape[1:])
    size = max(_VALUES // width, 1)
    _, firsts = np.unique(np.searchsorted(source.start, target.start) // size, return_index=True)
    parts = []
    for first, last in zip(firsts, [*firsts[1:], len(target)], strict=True):
        wanted = target[first:last]
        rows = source.within(wanted.start[0] - solar * DAY // 2, wanted.end[-1] + solar * DAY // 2)
        rows = rows if rows.stop > rows.start else slice(0, 1)  # any step will do to show that all is missing
        part = xr.apply_ufunc(
            _solar_means if solar else _means,
            values[rows].chunk({"time": -1}) if values.chunks else values[rows],
            lat,
            lon,
            kwargs={"source": source[rows], "target": wanted, "min_coverage": min_coverage},
            input_core_dims=[["time"], [], []],
            output_core_dims=[["time"]],
            exclude_dims={"time"},
            dask="parallelized",
            output_dtypes=[np.float32],
            dask_gufunc_kwargs={"output_sizes": {"time": len(wanted)}},
        )
        parts.append(part.transpose("time", ...))
    return xr.Variable.concat(parts, "time")


def _solar_means(values: Any, lat: Any, lon: Any, source: Intervals, target: Intervals, min_coverage: float) -> Any:
    lat, lon = (np.broadcast_to(each, values.shape[:-1]) for each in (lat, lon))
    ahead = np.rint(solar_ahead(lon) / _CLOCK).astype(int) * _CLOCK
    means = np.empty((*values.shape[:-1], len(target)), np.float32)
    for each in np.unique(ahead).tolist():
        cells = ahead == each
        means[cells] = _means(values[cells], lat[cells], lon[cells], source, target.shifted(-each), min_coverage)
    return means


def _means(values: Any, lat: Any, lon: Any, source: Intervals, target: Intervals, min_coverage: float) -> Any:
    """Time is cut at every edge of either set, so that each piece lies in at most one interval of each."""
    values = np.moveaxis(values, -1, 0)
    edges = np.unique(np.concatenate([source.start, source.end, target.start, target.end]))
    pieces = Intervals(source.calendar, edges[:-1], edges[1:])
    step, period = source.holding(pieces.start), target.holding(pieces.start)
    used = (step >= 0) | (period >= 0)
    pieces, step, period = pieces[used], step[used], period[used]
    seconds = (pieces.end - pieces.start).reshape(-1, *[1] * (values.ndim - 1)).astype(float)
    amount = values[step] * seconds
    amount[step < 0] = np.nan
    known = ~np.isnan(amount)
    straddles = (np.diff(step[step >= 0]) == 0).any()
    energy = seconds
    if straddles or (known != known[0]).any():  # otherwise the sun, which is slow to work out, changes nothing
        cells = (1,) * (values.ndim - 1 - np.ndim(lat)) + np.shape(lat)
        energy = pieces.toa(np.reshape(lat, cells), np.reshape(lon, cells)) * seconds
    if straddles:
        whole, length = (_sums(each, step, len(source))[step] for each in (energy, seconds))
        amount *= np.where(whole > 0, energy * length / np.maximum(whole * seconds, 1e-30), 1.0)
    amount, covered, possible, time, length = (
        _sums(each, period, len(target))
        for each in (np.where(known, amount, 0.0), energy * known, energy, seconds * known, seconds)
    )
    coverage = np.where(possible > 0, covered / np.maximum(possible, 1e-30), time / length)
    coverage[(coverage <= 0) | (coverage < min_coverage - 1e-9)] = np.nan
    return np.moveaxis(amount / (coverage * length), 0, -1).astype(np.float32)


def _sums(values: Any, group: Seconds, count: int) -> Any:
    """Sums along the first axis over the groups from 0 to `count`, which come in order. Group -1 is left out."""
    sums = np.zeros((count, *values.shape[1:]))
    found, firsts = np.unique(group[group >= 0], return_index=True)
    if found.size:
        sums[found] = np.add.reduceat(values[group >= 0], firsts)
    return sums
