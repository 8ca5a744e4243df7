"""A grid's steps, gathered into the periods in which it is corrected."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Singles
from gridsolar.statistics.merging.covariance import Sites
from gridsolar.sun.axis import Intervals
from gridsolar.sun.calendars import DAY, HOUR
from gridsolar.sun.samples import Sun, add_toa

__all__ = ["Gathered", "Steps"]


class Gathered(NamedTuple):
    """As (period, cell). `coverage` is the share of `toa`, a mean irradiance, for which the grid has values."""

    kt: Singles
    toa: Singles
    coverage: Singles


@dataclass(frozen=True)
class Steps:
    """The steps from `firsts[i]` up to `firsts[i + 1]` have their middles in period i."""

    own: Intervals
    periods: Intervals
    firsts: NDArray[np.intp]

    @classmethod
    def of(cls, own: Intervals, longest: int, lon: float) -> Self:
        """Days, months or years, of at least `longest` seconds. Hours make up the solar days at longitude `lon`."""
        if own.length >= max(0.9 * longest, DAY - HOUR):
            return cls(own, own, np.arange(len(own) + 1))
        span: Any = "day" if longest <= DAY + HOUR else "month" if longest < 32 * DAY else "year"
        ahead = HOUR * round(lon / 15) if own.length < DAY - HOUR else 0
        edges = own.calendar.edges(span, own.middle[0] + ahead, own.middle[-1] + ahead + 1) - ahead
        periods = Intervals(own.calendar, edges[:-1], edges[1:])
        held, firsts = np.unique(periods.holding(own.middle), return_index=True)
        return cls(own, periods[held], np.append(firsts, len(own)))

    @cached_property
    def seconds(self) -> Singles:
        """How long each step counts, as a column."""
        steps = self.own.widened(self.own.length)
        return (steps.end - steps.start).astype(np.float32)[:, None]

    def within(self, rows: slice) -> slice:
        """The steps of some periods."""
        return slice(int(self.firsts[rows.start]), int(self.firsts[rows.stop]))

    def samples(self, rows: slice) -> Singles:
        return Sun(self.own.start, self.own.end, self.own.calendar).samples(self.within(rows))

    @staticmethod
    def toa(samples: Singles, cells: Sites) -> Singles:
        """As (step, cell)."""
        toa = np.zeros((len(samples), len(cells)), np.float32)
        add_toa(samples, np.ones(len(samples), bool), np.ascontiguousarray(cells.up.T, np.float32), toa)
        return toa

    def gather(self, ghi: Singles, toa: Singles, rows: slice) -> Gathered:
        """From the steps of some periods, as (step, cell)."""
        known = ~np.isnan(ghi)
        with np.errstate(invalid="ignore", divide="ignore"):
            if self.periods is self.own:
                return Gathered(np.where(toa > 0, ghi / toa, 0 * ghi), toa, known.astype(np.float32))
            seconds, firsts = self.seconds[self.within(rows)], self.firsts[rows] - self.firsts[rows.start]
            light, covered = (np.add.reduceat(np.where(known, each, 0) * seconds, firsts) for each in (ghi, toa))
            possible, time = np.add.reduceat(toa * seconds, firsts), np.add.reduceat(seconds, firsts)
            held = np.minimum(time / (self.periods.end - self.periods.start)[rows, None], 1).astype(np.float32)
            mean: Any = possible / time
            return Gathered(np.where(covered > 0, light / covered, np.nan), mean, held * covered / possible)

    def spread(self, values: Any, rows: slice) -> Any:
        """Each period's values for each of its steps."""
        if self.periods is self.own:
            return values
        return np.repeat(values, np.diff(self.firsts[rows.start : rows.stop + 1]), axis=0)
