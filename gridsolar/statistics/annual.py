"""Yearly and monthly totals of a series, and the figures that follow from them."""

from collections.abc import Sequence
from typing import Any

import numba
import numpy as np
from scipy import special

from gridsolar.compiler.jit import with_cache
from gridsolar.statistics.record import KWH, Timing
from gridsolar.statistics.tiles import Period

__all__ = ["Extremes", "Totals", "exceeded", "quantiles", "trend", "variability"]

_LANES = 64
_NONE = np.float32(np.inf)


class Totals:
    """Sums in kWh m-2, or for KT the ratio of sums, fed a period at a time.

    Gaps are filled at the month's KT if `min_coverage` of its extraterrestrial energy is there. A year needs all its
    months.
    """

    def __init__(self, name: str, shape: tuple[int, int], timing: Timing, min_coverage: float) -> None:
        self.name, self.min_coverage = name, min_coverage
        self.first, self.periods = timing.dates[0][0], np.bincount(timing.dates[0] - timing.dates[0][0])
        self.whole = timing.per_year
        self.years = np.zeros((self.periods.size, 2, *shape))  # energy, and what it is divided by
        self.months = np.zeros((12, 2, *shape))
        self.counts = np.zeros((12, *shape), np.int32)  # of the years in which each month has a value

    def add(self, period: Period) -> None:
        values, is_kt = period.values[self.name], self.name == "kt"
        scale = period.seconds / len(values) / (1.0 if is_kt else KWH)
        year, month = self.years[period.year - self.first], self.months[period.month]
        _add_period(values, period.toa, is_kt, scale, self.min_coverage - 1e-9, year, month, self.counts[period.month])

    def yearly(self) -> np.ndarray:
        totals = self.years[:, 0] / self.years[:, 1] if self.name == "kt" else self.years[:, 0]
        return np.where((self.periods == self.whole)[:, None, None], totals, np.nan)

    def monthly(self) -> np.ndarray:
        return self.months[:, 0] / self.months[:, 1]

    def seasonal(self) -> np.ndarray:
        """The long-term means of DJF, MAM, JJA and SON, from those of their months."""
        if self.whole == 4:
            return self.monthly()[::3]
        energy, divisor = np.roll(self.months, 1, 0).reshape(4, 3, *self.months.shape[1:]).transpose(2, 0, 1, 3, 4)
        if self.name != "kt":
            return (energy / divisor).sum(1)
        years = np.roll(self.counts, 1, 0).reshape(energy.shape)
        return (energy / years).sum(1) / (divisor / years).sum(1)


def _period(
    values: Any, toa: Any, is_kt: bool, scale: float, min_coverage: float, year: Any, month: Any, count: Any
) -> None:
    cells = values.shape[2]
    for extra in range(values.shape[1]):
        energy, covered, whole, seen = np.zeros(cells), np.zeros(cells), np.zeros(cells), np.zeros(cells, np.bool_)
        for step in range(len(values)):
            row, above = values[step, extra], toa[step, 0]
            for cell in range(cells):
                known, top = row[cell] == row[cell], np.float64(above[cell])
                energy[cell] += row[cell] * (top if is_kt else 1.0) if known else 0.0
                covered[cell] += top if known else 0.0
                whole[cell] += top
                seen[cell] |= known
        for cell in range(cells):
            # The polar night has no KT, but is no gap.
            enough = covered[cell] >= min_coverage * whole[cell] and (seen[cell] or (is_kt and whole[cell] == 0.0))
            total = scale * energy[cell] * (whole[cell] / covered[cell] if covered[cell] > 0.0 else 1.0)
            divisor = scale * whole[cell] if is_kt else 1.0
            year[0, extra, cell] += total if enough else np.nan
            year[1, extra, cell] += divisor
            month[0, extra, cell] += total if enough else 0.0
            month[1, extra, cell] += divisor if enough else 0.0
            count[extra, cell] += enough


class Extremes:
    """Exact quantiles near both ends of each calendar month's days, from the few lowest and highest alone."""

    def __init__(self, series: int, most_days: int, tail: float) -> None:
        self.tail, self.count = tail, np.zeros((12, series), np.int32)
        # For each month and group of series: the lowest of x and of -x, in order.
        self.lowest = np.full((12, -(-series // _LANES), 2, self.kept(most_days, tail) * _LANES), np.inf, np.float32)

    @staticmethod
    def kept(most_days: int, tail: float) -> int:
        return 4 * ((int(tail * max(most_days - 1, 0)) + 5) // 4)

    def add(self, month: int, values: np.ndarray) -> None:
        _keep_lowest(values, self.lowest[month], self.count[month])

    def result(self) -> tuple[np.ndarray, np.ndarray]:
        """The low and the high quantile, by month."""
        ordered = self.lowest.reshape(*self.lowest.shape[:3], -1, _LANES).transpose(2, 3, 0, 1, 4)
        ordered = ordered.reshape(*ordered.shape[:3], -1)[..., : self.count.shape[1]]
        low, high = (_interpolate(end, self.count, self.tail) for end in ordered)
        return low, -high


def _lowest(values: np.ndarray, lowest: np.ndarray, count: np.ndarray) -> None:
    """Let each value sink through its series' sorted list.

    That needs no branch, so a group of series goes at once. Four days pass four ranks at a time, in registers.
    """
    sinking = np.empty((2, 4 * _LANES), np.float32)
    for group in range(len(lowest)):
        days = count[group * _LANES : (group + 1) * _LANES]
        for first in range(0, len(values), 4):
            sinking[:] = np.inf
            for day in range(min(4, len(values) - first)):
                row = values[first + day, group * _LANES : (group + 1) * _LANES]
                low, high = sinking[0, day * _LANES :], sinking[1, day * _LANES :]
                for lane in range(len(row)):
                    known = row[lane] == row[lane]
                    days[lane] += known
                    low[lane], high[lane] = (row[lane], -row[lane]) if known else (_NONE, _NONE)
            for end in range(2):
                new = sinking[end]
                for rank in range(0, lowest.shape[2], 4 * _LANES):
                    old = lowest[group, end, rank:]
                    for i in range(_LANES):
                        held = old[i], old[i + _LANES], old[i + 2 * _LANES], old[i + 3 * _LANES]
                        held, new[i] = _sink(held, new[i])
                        held, new[i + _LANES] = _sink(held, new[i + _LANES])
                        held, new[i + 2 * _LANES] = _sink(held, new[i + 2 * _LANES])
                        held, new[i + 3 * _LANES] = _sink(held, new[i + 3 * _LANES])
                        old[i], old[i + _LANES], old[i + 2 * _LANES], old[i + 3 * _LANES] = held


@numba.extending.register_jitable(forceinline=True)
def _sink(held: Any, value: Any) -> Any:
    """Four values in order and a fifth: the lowest four, and the one left over."""
    a, value = _in_order(held[0], value)
    b, value = _in_order(held[1], value)
    c, value = _in_order(held[2], value)
    d, value = _in_order(held[3], value)
    return (a, b, c, d), value


@numba.extending.register_jitable(forceinline=True)
def _in_order(a: Any, b: Any) -> Any:
    return (a if a < b else b), (a if a > b else b)


def quantiles(values: np.ndarray, probabilities: Any) -> np.ndarray:
    """`numpy.nanquantile` along the first axis, which in NumPy is a slow loop over the cells."""
    ordered, count = np.sort(values, axis=0), np.isfinite(values).sum(0)
    return np.stack([_interpolate(ordered, count, probability) for probability in probabilities])


def _interpolate(ordered: np.ndarray, count: np.ndarray, probability: float) -> np.ndarray:
    last = np.maximum(count - 1, 0)
    place = probability * last
    below = place.astype(np.intp)
    low, high = (np.take_along_axis(ordered, index[None], 0)[0] for index in (below, np.minimum(below + 1, last)))
    return np.where(count > 0, low + (place - below) * (high - low), np.nan)


def variability(yearly: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The number of whole years, their mean and their standard deviation."""
    count = np.isfinite(yearly).sum(0)
    mean = np.nansum(yearly, 0) / count
    return count, mean, np.sqrt(np.nansum((yearly - mean) ** 2, 0) / np.maximum(count - 1, 0))


def exceeded(yearly: np.ndarray, levels: Sequence[float], normal: bool) -> np.ndarray:
    """The values that these percentages of the years exceed."""
    count, mean, spread = variability(yearly)
    probabilities = 1.0 - np.array(levels) / 100.0
    if normal:
        return np.maximum(mean + special.ndtri(probabilities)[:, None, None] * spread, 0.0)
    return np.where(count > 1, quantiles(yearly, probabilities), np.nan)


def trend(yearly: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least-squares slope per year, and its standard error."""
    count, mean, _ = variability(yearly)
    year = np.where(np.isfinite(yearly), np.arange(len(yearly))[:, None, None], np.nan)
    year -= np.nansum(year, 0) / count
    leverage = np.where(count > 2, np.nansum(year**2, 0), np.nan)
    slope = np.nansum(year * (yearly - mean), 0) / leverage
    return slope, np.sqrt(np.nansum((yearly - mean - slope * year) ** 2, 0) / (count - 2) / leverage)


_add_period = with_cache(numba.njit, _period, nogil=True)
_keep_lowest = with_cache(numba.njit, _lowest, nogil=True)
