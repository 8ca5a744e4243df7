"""Reductions over time, in bounded memory.

Spells, order statistics and typical years need a cell's values in order, or more than once. Rechunking to whole
series would hold the entire record. Instead each dask task takes one tile of cells and reads its own way along time.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import accumulate, pairwise
from math import prod
from typing import Any, NamedTuple
from uuid import uuid4

import dask
import dask.array as da
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph

from gridsolar.budget import TASK_MEMORY, heed_stop
from gridsolar.errors import InputError
from gridsolar.statistics.record import Record, Timing
from gridsolar.sun.axis import solar_ahead
from gridsolar.sun.calendars import DAY
from gridsolar.sun.extraterrestrial import mean_toa

__all__ = ["Output", "Period", "Tile", "by_tile", "cell_chunks"]

_BYTES = 8  # of memory for each value that a task keeps, with the copies made on the way
_READ = 2_000_000  # values taken at once, at least
_CELLS = 4096  # in smaller tiles, Python's share of the time grows
_DARK = 1.0  # W m-2 of extraterrestrial irradiance, under which a step without a value is no gap
_TWILIGHT = 20.0  # W m-2 by which a day near the polar night may exceed the extraterrestrial mean


class Period(NamedTuple):
    """A month of daily means, or one longer mean. Values are (step, extra, cell); `toa` is (step, 1, cell)."""

    year: int
    month: int
    seconds: int
    values: dict[str, np.ndarray]
    toa: np.ndarray


@dataclass
class Tile:
    """Some cells of a record, not yet read. Each array is (time, extra dimensions..., cell dimensions...)."""

    arrays: dict[str, Any]
    factors: dict[str, np.ndarray | None]
    stored: dict[str, str]
    timing: Timing
    lat: np.ndarray
    lon: np.ndarray
    label: str

    def shape(self, name: str) -> tuple[int, int]:
        """A variable's number of series per cell, and the number of cells."""
        return prod(self.arrays[self.stored.get(name, name)].shape[1:]) // self.lat.size, self.lat.size

    def only(self, name: str) -> "Tile":
        source = self.stored[name]
        return replace(self, arrays={source: self.arrays[source]}, stored={name: source})

    def by_month(self, name: str) -> list[np.ndarray]:
        """All of a variable's means, gathered by calendar month."""
        months: list[list[np.ndarray]] = [[np.full((1, *self.shape(name)), np.nan, np.float32)] for _ in range(12)]
        for period in self.only(name).periods():
            months[period.month].append(period.values[name].copy())
        return [np.concatenate(months.pop(0)) for _ in range(12)]

    @cached_property
    def clocks(self) -> list[tuple[Any, int]]:
        """The cells that share their midnight, and how far it is ahead of the record's, in seconds of whole steps."""
        if not self.timing.solar:
            return [(slice(None), 0)]
        step = max(self.timing.spacing, 900)
        ahead = np.rint(solar_ahead(self.lon) / step).astype(int) * step
        return [(np.flatnonzero(ahead == each), each) for each in np.unique(ahead).tolist()]

    def steps(self, local: bool = False) -> Iterator[tuple[int, slice, dict[str, np.ndarray]]]:
        """Each period's index, rows and steps as stored. With `local`, all that lie in it by any cell's clock.

        Periods without steps come too.
        """
        timing, reads = self.timing, _along_time(list(self.arrays.values()))
        aheads = [ahead for _, ahead in self.clocks] if local else [0]
        starts = np.searchsorted(timing.middle, timing.edges[:-1] - max(aheads)).tolist()
        ends = np.searchsorted(timing.middle, timing.edges[1:] - min(aheads)).tolist()
        runs: list[tuple[int, int, Sequence[np.ndarray]]] = []
        read = 0
        for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
            runs = [run for run in runs if run[1] > start]
            while read < end:
                runs.append(next(reads))
                read = runs[-1][1]
            values = {}
            for number, name in enumerate(self.arrays):
                parts = [arrays[number][max(start - first, 0) : max(end - first, 0)] for first, _, arrays in runs]
                joined = np.concatenate(parts) if len(parts) > 1 else parts[0] if parts else ()
                values[name] = np.ascontiguousarray(joined, np.float32).reshape(-1, *self.shape(name))
            yield index, slice(start, end), values

    def periods(self) -> Iterator[Period]:
        """Each period's means in W m-2, or KT. Days that lack any of their daylight are missing."""
        timing = self.timing
        suns: list[tuple[int, np.ndarray]] = []  # cells with one clock and one latitude share their days' sun
        where = np.empty(self.lat.size, int)
        for cells, ahead in self.clocks:
            latitudes, among = np.unique(self.lat[cells], return_inverse=True)
            where[cells] = among + sum(len(each) for _, each in suns)
            suns.append((ahead, latitudes))
        for index, rows, stored in self.steps(local=True):
            start, end = timing.edges[index : index + 2]
            if index % timing.per_year == 0:
                first, last = timing.edges[[index, min(index + timing.per_year, len(timing.edges) - 1)]]
                year = np.hstack([timing.daily_toa(first - ahead, last - ahead, lat) for ahead, lat in suns])
            toa = year[(start - first) // DAY : (end - first) // DAY]
            toa = (toa if timing.step in ("hour", "day") else toa.mean(0, keepdims=True)).take(where, 1)[:, None]
            means = {name: self._means(name, values, rows, start, len(toa)) for name, values in stored.items()}
            values = {name: self._derive(name, means[source], toa, start) for name, source in self.stored.items()}
            yield Period(timing.dates[0][index], timing.dates[1][index], end - start, values, toa)

    def in_watts(self, name: str, values: np.ndarray, rows: slice) -> np.ndarray:
        """Stored steps as mean irradiance."""
        factor = self.factors[name]
        return values if factor is None else values * factor[rows, None, None]

    def _means(self, name: str, values: np.ndarray, rows: slice, start: int, count: int) -> np.ndarray:
        """The means of `count` days from `start`, or the one mean of a longer step."""
        timing, values = self.timing, self.in_watts(name, values, rows)
        if timing.step != "hour" and len(values) == count:
            return values
        means = np.full((count, *values.shape[1:]), np.nan, np.float32)
        if timing.step != "hour" or not len(values):
            means[(timing.middle[rows] - start) // DAY] = values
            return means
        aheads = [ahead for _, ahead in self.clocks]
        middle, values = self._in_full(name, values, rows, start - max(aheads), start + count * DAY - min(aheads))
        for cells, ahead in self.clocks:
            edges = np.searchsorted(middle, start - ahead + DAY * np.arange(count + 1))
            own = values[edges[0] : edges[-1], :, cells]
            days = np.flatnonzero(np.diff(edges))
            sums = np.full((count, *own.shape[1:]), np.nan)
            sums[days] = np.add.reduceat(own, edges[days] - edges[0], dtype=float)
            means[..., cells] = sums / np.diff(edges)[:, None, None]
        return means

    def _in_full(self, name: str, values: np.ndarray, rows: slice, start: int, end: int) -> tuple[Any, np.ndarray]:
        """The middles and irradiance of all steps from `start` to `end`. Those without a value are 0 in the dark."""
        timing, held = self.timing, self.timing.middle[rows]
        step, half = timing.spacing, timing.length // 2 * (not timing.instants)
        gaps = np.flatnonzero(np.diff(held) > 1.5 * step)
        absent = [np.arange(held[gap] + step, held[gap + 1] - step // 2, step) for gap in gaps]
        absent += [np.arange(held[0] - step, start - 1, -step), np.arange(held[-1] + step, end, step)]
        middle = np.sort(np.concatenate([held, *absent]))
        if len(middle) > len(held):
            given, values = values, np.full((len(middle), *values.shape[1:]), np.nan, np.float32)
            values[np.searchsorted(middle, held)] = given

        def above(steps: Any, cells: Any) -> np.ndarray:
            utc = middle[steps, None] + timing.offset
            return np.asarray(mean_toa(utc - half, utc + half, self.lat[cells], self.lon[cells], timing.calendar))

        gap = np.isnan(values)
        if gap.any():
            gap &= ~gap.all(0)  # a series without any value stays so, even in the polar night
            steps, cells = np.flatnonzero(gap.any((1, 2))), np.flatnonzero(gap.any((0, 1)))
            if steps.size:
                dark = np.zeros((len(middle), self.lat.size), bool)
                dark[np.ix_(steps, cells)] = above(steps, cells) < _DARK
                values = np.where(gap & dark[:, None], np.float32(0.0), values)
        # KT becomes ghi, since the KT of hours cannot be averaged.
        return middle, values * above(slice(None), slice(None))[:, None] if name == "kt" else values

    def _derive(self, name: str, source: np.ndarray, toa: np.ndarray, start: int) -> np.ndarray:
        """Check KT, and turn it into ghi or back where only the other is stored."""
        if self.stored[name] == "kt" and self.timing.step != "hour":
            if np.fmin.reduce(source, None) < 0.0 or np.fmax.reduce(source, None) > 1.0:
                self._refuse((source < -1e-3) | (source > 1.0 + 1e-3), source, start)
                source = np.clip(source, 0.0, 1.0)
            return source if name == "kt" else np.where(toa > 0.0, source * toa, np.float32(0.0))
        if name != "kt":
            return source
        kt = source / np.where(toa > 0.0, toa, np.float32(np.nan))
        self._refuse((source < -_TWILIGHT) | (source > toa + _TWILIGHT), kt, start)
        return np.clip(kt, 0.0, 1.0, out=kt)

    def _refuse(self, wrong: np.ndarray, kt: np.ndarray, start: int) -> None:
        if wrong.any():
            day, extra, cell = np.argwhere(wrong)[0]
            date = str(self.timing.calendar.times(start + day * DAY))[:10]
            value = np.nan_to_num(kt[day, extra, cell], nan=np.inf, posinf=np.inf)
            raise InputError(
                f"KT must lie between 0 and 1, but in {self.label} it is {value:.3g} on {date} at "
                f"{self.lat[cell]:g}° N, {self.lon[cell]:g}° E. Check the units, the fill value and the latitude."
            )


@dataclass(frozen=True)
class Output:
    """A result with the `leading` dimensions, followed by those of the variable `like` other than time."""

    like: str
    attrs: Mapping[str, Any] = field(default_factory=dict)
    leading: Mapping[str, int] = field(default_factory=dict)


def by_tile(
    record: Record,
    names: Iterable[str],
    reduce: Callable[[Tile], Mapping[str, np.ndarray]],
    outputs: Mapping[str, Output],
    kept: int,
    also: Sequence[str] = (),
) -> dict[str, xr.Variable]:
    """Lazily apply `reduce`, which keeps about `kept` values per series and gives outputs as (leading..., extra, cell).

    `names` can be had from a tile's `periods`; variables in `also` only as stored, from its `steps`.
    """
    stored = {name: record.stored(name) for name in names}
    extra = {name: record.extra_dims(name) for name in (*stored.values(), *also)}
    arrays = {name: record.data[name].transpose("time", *dims, *record.cell_dims).data for name, dims in extra.items()}
    lat, lon = (each.values for each in record.position)
    chunks = _tiling(list(arrays.values()), lat.shape, kept)
    factors = {name: record.to_watts(name) for name in stored.values()}

    job, tasks, shapes = f"reduce-{uuid4().hex}", {}, {}
    spans = [[slice(*ends) for ends in pairwise(np.cumsum([0, *sizes]))] for sizes in chunks]
    for block in np.ndindex(*map(len, chunks)):
        cells = tuple(span[index] for span, index in zip(spans, block, strict=True))
        columns = {name: array[(..., *cells)] for name, array in arrays.items()}
        tile = Tile(columns, factors, stored, record.timing, lat[cells].ravel(), lon[cells].ravel(), record.label)
        tasks[(job, *block)], shapes[block] = (partial(_quietly, reduce, tile),), lat[cells].shape

    variables = {}
    for name, output in outputs.items():
        source = stored.get(output.like, output.like)
        front = (*output.leading.values(), *arrays[source].shape[1 : 1 + len(extra[source])])
        picks = {
            (f"{name}-{job}", *[0] * len(front), *block): (partial(_shaped, (*front, *shape), name), (job, *block))
            for block, shape in shapes.items()
        }
        graph = HighLevelGraph({job: tasks, f"{name}-{job}": picks}, {job: set(), f"{name}-{job}": {job}})
        array = da.Array(graph, f"{name}-{job}", (*[(size,) for size in front], *chunks), np.float32)
        dims = (*output.leading, *extra[source], *record.cell_dims)
        variables[name] = xr.Variable(dims, array, {**output.attrs, **record.grid_mapping(source)})
    return variables


def cell_chunks(shape: Sequence[int], cells: int, like: Any = None) -> tuple[tuple[int, ...], ...]:
    """Regular tiles of up to about this many cells: whole multiples of the chunk shape `like`, or parts of it."""
    sizes, room = list(like or [1] * len(shape)), max(cells, 1)
    for axis in range(len(shape)):
        parts = -(-prod(sizes) // room)
        sizes[axis] = -(-sizes[axis] // parts)
    for axis in reversed(range(len(shape))):
        units = -(-shape[axis] // sizes[axis])
        tiles = -(-units // max(room // prod(sizes), 1))
        sizes[axis] = min(sizes[axis] * -(-units // tiles), shape[axis])
    return tuple(da.core.normalize_chunks(tuple(sizes), tuple(shape))) if shape else ()


def _along_time(arrays: Sequence[Any]) -> Iterator[tuple[int, int, Sequence[np.ndarray]]]:
    """Each run of steps: its start, its end and each array's part. Runs are whole chunks of the first lazy array."""
    rows = max(_READ // sum(prod(array.shape[1:]) for array in arrays), 1)
    chunks = next((array.chunks[0] for array in arrays if dask.is_dask_collection(array)), [1] * len(arrays[0]))
    start = 0
    for end in accumulate(chunks):
        if end - start >= rows or end == len(arrays[0]):
            heed_stop()
            # This is itself a task, which must not wait for others.
            yield start, end, dask.compute(*(array[start:end] for array in arrays), scheduler="synchronous")
            start = end


def _tiling(arrays: Sequence[Any], shape: tuple[int, ...], kept: int) -> tuple[tuple[int, ...], ...]:
    series = sum(prod(array.shape[1:]) for array in arrays) // prod(shape)
    first, values = arrays[0], int(TASK_MEMORY.get() / _BYTES)
    if not dask.is_dask_collection(first):
        return cell_chunks(shape, min(_CELLS, values // (kept * series)))
    rows, native = first.chunksize[0], first.chunksize[first.ndim - len(shape) :]
    return cell_chunks(shape, min(max(prod(native), _CELLS), values // ((kept + 2 * rows) * series)), native)


def _quietly(reduce: Callable[[Tile], Mapping[str, np.ndarray]], tile: Tile) -> Mapping[str, np.ndarray]:
    """Empty cells divide zero by zero, and come out missing as they should."""
    with np.errstate(all="ignore"):
        return reduce(tile)


def _shaped(shape: tuple[int, ...], name: str, results: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.asarray(results[name], np.float32).reshape(shape)
