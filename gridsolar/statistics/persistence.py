"""How long weather lasts: lag-one autocorrelation, what it does to a sample, and spells under a threshold."""

from typing import Any

import numba
import numpy as np

from gridsolar.compiler.jit import with_cache

__all__ = ["Persistence", "Spells", "effective_sample_size"]


def effective_sample_size(count: Any, persistence: Any) -> Any:
    """How many independent values give as sure a mean as `count` values of an AR(1) series (Festa and Ratto, 3.2)."""
    r = np.minimum(persistence, 1.0 - 1e-6)
    return count / (1.0 + 2.0 * r / (1.0 - r) * (1.0 - (1.0 - r**count) / (count * (1.0 - r))))


class Persistence:
    """The lag-one autocorrelation of daily anomalies from each calendar month's mean, fed a month at a time."""

    def __init__(self, cells: int) -> None:
        self.yesterday = np.full(cells, np.nan, np.float32)
        self.days = np.zeros((12, 3, cells))  # count, Σx, Σx²
        self.pairs = np.zeros((12, 2, 4, cells))  # count, Σxy, Σx, Σy: on a month's first day, and on its others

    def add(self, month: int, values: np.ndarray) -> None:
        _add_pairs(values, self.yesterday, self.days[month], self.pairs[month])

    def result(self) -> tuple[np.ndarray, np.ndarray]:
        """The autocorrelation, and the number of days."""
        count, total, squares = self.days.swapaxes(0, 1)
        mean = total / np.maximum(count, 1.0)
        variance = (squares - total * mean).sum(0) / count.sum(0)
        today, before = mean[:, None], np.stack([np.roll(mean, 1, 0), mean], 1)
        pairs, products, earlier, later = np.moveaxis(self.pairs, 2, 0)
        covariance = (products - earlier * today - later * before + pairs * today * before).sum((0, 1))
        lag_one = np.clip(covariance / pairs.sum((0, 1)) / variance, -1.0, 1.0)
        return np.where(variance > 1e-12, lag_one, np.nan), count.sum(0)


def _pairs(values: np.ndarray, yesterday: np.ndarray, days: np.ndarray, pairs: np.ndarray) -> None:
    for day in range(len(values)):
        row, sums = values[day], pairs[min(day, 1)]
        for cell in range(len(row)):
            known = row[cell] == row[cell]
            y = np.float64(row[cell]) if known else 0.0
            days[0, cell] += known
            days[1, cell] += y
            days[2, cell] += y * y
        for cell in range(len(row)):
            known = (row[cell] == row[cell]) & (yesterday[cell] == yesterday[cell])
            x, y = np.float64(yesterday[cell]) if known else 0.0, np.float64(row[cell]) if known else 0.0
            sums[0, cell] += known
            sums[1, cell] += x * y
            sums[2, cell] += x
            sums[3, cell] += y
        for cell in range(len(row)):
            yesterday[cell] = row[cell]


class Spells:
    """Runs of consecutive days under a threshold, fed in order. A missing day ends a run."""

    def __init__(self, cells: int, threshold: float, lengths: int) -> None:
        self.threshold = np.float32(threshold)
        self.run, self.longest, self.under, self.days = np.zeros((4, cells), np.int32)
        self.reached = np.zeros((lengths, cells), np.int32)  # spells of at least 1, 2, ... days

    def add(self, values: np.ndarray) -> None:
        _add_runs(values, self.threshold, self.run, self.longest, self.under, self.days, self.reached)


def _runs(values: Any, threshold: float, run: Any, longest: Any, under: Any, days: Any, reached: Any) -> None:
    for day in range(len(values)):
        row = values[day]
        for cell in range(len(row)):
            dark = row[cell] < threshold
            run[cell] = run[cell] + 1 if dark else 0
            longest[cell] = max(longest[cell], run[cell])
            under[cell] += dark
            days[cell] += row[cell] == row[cell]
        for length in range(len(reached)):
            counts = reached[length]
            for cell in range(len(row)):
                counts[cell] += run[cell] == np.int32(length + 1)


_add_pairs = with_cache(numba.njit, _pairs, nogil=True)
_add_runs = with_cache(numba.njit, _runs, nogil=True)
