"""A few days at a few cells, chosen so that little has to be read or decompressed."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridsolar.io.arrays import Index, Key, spread
from gridsolar.io.grid import Grid
from gridsolar.io.meaning.units import NO_NUMBER
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY

__all__ = ["Sample", "take_sample"]

_CELLS = 4
_DAYS, _STATION_DAYS = 12, 72
_GOLDEN = 0.618  # its multiples fall evenly between 0 and 1
_ODD = 1.8
_LEAST, _SHARE, _MOST = 2e6, 0.03, 1e8  # values decompressed: at least, as a share of the input, and at most


class Sample(NamedTuple):
    """Stored `values` by time and cell. `at` indexes the series' stamps. Undeclared fills are NaN.

    The cells are those of the box `cells` that are `kept`, when it is flattened.
    """

    at: Index
    values: NDArray[np.float64]
    lat: NDArray[np.float64]
    lon: NDArray[np.float64]
    has_fills: bool
    cells: Key = ()
    kept: Index = np.zeros(0, np.intp)


def take_sample(series: Series, grid: Grid, chosen: Index, brief: bool = False) -> Sample:
    """A sample of the `chosen` steps, from cells that have values if any do. A `brief` one is a day at most."""
    members = tuple(np.zeros(1, np.intp) for _ in series.extra)
    blocks = series.blocks[1 + len(members) :]
    total = chosen.size * math.prod(grid.shape)
    budget = _LEAST / 10 if brief else min(max(_LEAST, _SHARE * total), _MOST)
    gaps = np.diff(series.stamps[chosen])
    day = max(round(DAY / np.median(gaps)), 1) if gaps.size else 1
    depth = _longest(series.blocks[0])
    # Reading a cell costs its whole chunk. Without chunks it costs next to nothing.
    area = math.prod(map(_longest, blocks)) if series.first.stored.chunks else 1

    if brief:
        day = int(np.clip(budget // area, 1, day))
    year = round(365.25 * DAY / np.median(gaps)) if gaps.size else 1

    def cost(cells: Key) -> int:
        return max(day, depth) * area * math.prod(np.unique(b[i]).size for b, i in zip(blocks, cells, strict=True))

    count = 36 if len(blocks) == 1 else 6
    wide = tuple(spread(size, count) for size in grid.shape)
    middle = [np.flatnonzero(numbers == numbers[numbers.size // 2]) for numbers in blocks]
    near = tuple(index[spread(index.size, count)] for index in middle)
    fixed = (wide,) if 4 * cost(wide) <= budget else (near, wide)
    days = 1 if brief else _DAYS
    if math.prod(grid.shape) == 1 or (day == 1 and not brief):
        days = _STATION_DAYS
    for cells in chain(fixed, _with_values(series, grid, chosen, members)):
        at = _days(series.blocks[0], chosen, day, year, days, places=max(int(budget // cost(cells)), 1))
        values = np.asarray(series.cube.read((series.steps[at], *members, *cells), np.float64)).reshape(at.size, -1)
        lat, lon = (each.ravel() for each in grid.places(cells))
        fills = np.abs(values) > NO_NUMBER
        values = np.where(fills | series.void[at, None] | np.isnan(lat + lon), np.nan, values)
        known = np.isfinite(values).sum(axis=0)
        if known.any():
            break
    good = np.flatnonzero(known >= known.max() / 2)
    if len(blocks) == 1 and good.size > 2 and known.any():  # one station in wrong units must not speak for a network
        sizes = np.nanmean(np.abs(values[:, good]), axis=0)
        usual = np.sort(sizes)[sizes.size // 2]
        good = good[(sizes <= _ODD * usual) & (_ODD * sizes >= usual)]
    good = good[np.unique(np.linspace(0, good.size - 1, _CELLS if day > 1 else count).astype(int))]
    return Sample(at, values[:, good], lat[good], lon[good], bool(fills.any()), cells, good)


def _with_values(series: Series, grid: Grid, chosen: Index, members: Key) -> Iterator[Key]:
    """As a last resort, as for a few islands in a sea of missing values, one whole step is searched."""
    cells = tuple(spread(size, round(_MOST ** (1 / len(grid.shape)) / 4)) for size in grid.shape)
    step = series.steps[chosen[[chosen.size // 2]]]
    known = np.isfinite(np.asarray(series.cube.read((step, *members, *cells))).reshape([i.size for i in cells]))
    if known.any():
        found = np.argwhere(known)[int(known.sum()) // 2]
        yield tuple(index[[at]] for index, at in zip(cells, found, strict=True))


def _longest(numbers: Index) -> int:
    return int(np.diff(np.flatnonzero(np.diff(numbers, prepend=-1, append=-1))).max())


def _days(blocks: Index, chosen: Index, day: int, year: int, days: int, places: int) -> Index:
    """Up to `days` runs of `day` steps, from no more than `places` places in the record, in all seasons."""
    places = min(places, days)
    run = day * min(days // places, max(_longest(blocks) // day, 1))
    if places * run >= chosen.size:
        return chosen
    starts = ((np.arange(places) + 0.5) * (chosen.size - run) / places).astype(int)
    if chosen.size >= 2 * year:  # even strides could all fall in one season
        seasons = (np.argsort(np.arange(places) * _GOLDEN % 1) + 0.5) * year / places
        starts = np.minimum(starts // year * year + seasons.astype(int), chosen.size - run)
    if _longest(blocks) >= run > 1:  # stay within one chunk
        ends = np.flatnonzero(np.diff(blocks[chosen], append=-1)) + 1
        starts = np.maximum(np.minimum(starts, ends[np.searchsorted(ends, starts, "right")] - run), 0)
    return chosen[np.unique(starts[:, None] + np.arange(run))]
