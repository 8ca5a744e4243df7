"""Moving mean irradiance from one set of intervals onto another, with its gaps weighed by extraterrestrial energy."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any, Literal, Self

import numpy as np
import xarray as xr

from gridsolar.errors import InputError
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Seconds
from gridsolar.sun.extraterrestrial import mean_toa

__all__ = ["Intervals", "Span", "onto"]

Span = Literal["day", "week", "month", "year"]

_MONDAY = 4 * DAY  # 5 January 1970
_VALUES = 2**22  # of the source in one task, unless a single interval needs more


@dataclass(frozen=True)
class Intervals:
    """Spans of time in order, perhaps with gaps between them."""

    calendar: Calendar
    start: Seconds
    end: Seconds

    @classmethod
    def of(cls, data: xr.Dataset, label: str) -> Self:
        if "time_bnds" not in data.variables or not data.sizes.get("time"):
            raise InputError(f"There is no time axis with bounds in {label}. Open it with gridsolar.open_dataset.")
        bounds = data["time_bnds"].transpose("time", ...).values
        calendar = Calendar.of(bounds)
        start, end = calendar.seconds(bounds).T
        if (np.diff(start) <= 0).any():
            raise InputError(f"The times of {label} are out of order. Open it with gridsolar.open_dataset.")
        return cls(calendar, start, end)

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, part: Any) -> Self:
        return replace(self, start=self.start[part], end=self.end[part])

    @property
    def middle(self) -> Seconds:
        return (self.start + self.end) // 2

    @cached_property
    def instants(self) -> bool:
        return bool((self.start == self.end).all())

    @cached_property
    def length(self) -> int:
        """The usual length of a step in seconds or, for instants, their distance."""
        if self.instants:
            return int(np.median(np.diff(self.start))) if len(self) > 1 else HOUR
        return int(np.median(self.end - self.start))

    def widened(self, most: int) -> Self:
        """Instants as the intervals around them, of no more than `most` seconds."""
        half = min(self.length, most) // 2 if self.instants else 0
        return replace(self, start=self.start - half, end=self.end + half)

    def within(self, start: int, end: int) -> slice:
        """Those that overlap a span."""
        return slice(int(np.searchsorted(self.end, start, "right")), int(np.searchsorted(self.start, end)))

    def holding(self, times: Seconds) -> Seconds:
        """The index of the interval that each time lies in, or -1."""
        index = np.searchsorted(self.start, times, "right") - 1
        return np.where(times < self.end[index], index, -1)

    def periods(self, span: Span) -> Self:
        """The calendar periods that these reach into. Weeks begin on Monday."""
        first, last = int(self.middle[0]), int(self.middle[-1]) + 1
        if span == "week":
            edges = np.arange(first - (first - _MONDAY) % (7 * DAY), last + 7 * DAY, 7 * DAY)
        else:
            edges = self.calendar.edges(span, first, last)
        return replace(self, start=edges[:-1], end=edges[1:])

    def toa(self, lat: Any, lon: Any) -> Any:
        """The mean extraterrestrial irradiance, with time as the first axis."""
        start, end = (each.reshape(-1, *[1] * np.ndim(lat)) for each in (self.start, self.end))
        return mean_toa(start, end, lat, lon, self.calendar)

    def __str__(self) -> str:
        return " to ".join(str(self.calendar.times(each))[:10] for each in (self.start[0], self.end[-1] - 1))


def onto(
    values: xr.Variable, source: Intervals, target: Intervals, lat: xr.Variable, lon: xr.Variable, min_coverage: float
) -> xr.Variable:
    """The means over the `target` intervals, lazily if the values are. `lat` and `lon` each span all the cells' dims.

    A step that straddles an edge is shared out at its own KT. Gaps are filled at the interval's KT, as in a run.
    """
    if np.array_equal(source.start, target.start) and np.array_equal(source.end, target.end):
        return values
    values = values.transpose("time", ..., *lat.dims)
    width = prod(map(max, values.chunks[1:]) if values.chunks else values.shape[1:])
    size = max(_VALUES // width, 1)
    _, firsts = np.unique(np.searchsorted(source.start, target.start) // size, return_index=True)
    parts = []
    for first, last in zip(firsts, [*firsts[1:], len(target)], strict=True):
        wanted = target[first:last]
        rows = source.within(wanted.start[0], wanted.end[-1])
        rows = rows if rows.stop > rows.start else slice(0, 1)  # any step will do to show that all is missing
        part = xr.apply_ufunc(
            _means,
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
