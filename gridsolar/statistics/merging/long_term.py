"""What the grid's KT lacks in each season, in the mean of the years."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.statistics.merging.covariance import Covariance
from gridsolar.statistics.merging.kriging import Kriging, Links, Solution
from gridsolar.statistics.merging.pairs import FEWEST, Pairs, ratio
from gridsolar.sun.axis import Intervals

__all__ = ["LongTerm"]


@dataclass(frozen=True)
class _Seasons:
    """Each period lies between the middles of two calendar months, and has a share in both."""

    months: NDArray[np.intp]
    later: Floats

    @classmethod
    def of(cls, periods: Intervals, whole: bool) -> Self:
        place = periods.calendar.year_fraction(periods.middle) * 12 - 0.5
        place = np.rint(place) if whole else place
        return cls((np.floor(place).astype(np.intp) + np.array([[0], [1]])) % 12, (place % 1)[:, None])

    def sums(self, values: Floats) -> Floats:
        shares = np.eye(12)[self.months[0]] * (1 - self.later) + np.eye(12)[self.months[1]] * self.later
        return shares.T @ values

    def means(self, values: Floats, weight: Floats) -> Floats:
        return ratio(self.sums(weight * np.nan_to_num(values)), self.sums(weight))

    def spread(self, monthly: Any, rows: slice = slice(None)) -> Any:
        before, after = (monthly[each[rows]] for each in self.months)
        return before + self.later[rows].astype(monthly.dtype) * (after - before)


class _Own(NamedTuple):
    """What each station tells by itself: twelve `levels` with their error variance, and a `slope` on the grid's KT."""

    levels: Floats
    noise: Floats
    slope: Floats


def _own(pairs: Pairs, seasons: _Seasons, usual: Floats) -> _Own:
    weight, counts = pairs.energy, seasons.sums(pairs.known.astype(float))
    difference, kt = (np.where(pairs.known, each, 0.0) for each in (pairs.difference, pairs.gridded))
    lacks, kts = (each - seasons.spread(seasons.means(each, weight)) for each in (difference, kt))
    freedom = pairs.known.sum(axis=0) - (counts > 0).sum(axis=0).clip(max=pairs.known.sum(axis=0))

    # A slope that its own standard error could explain is drawn towards zero.
    spread = (weight * kts**2).sum(axis=0)
    slope = ratio((weight * kts * lacks).sum(axis=0), spread)
    doubt = ratio((weight * (lacks - slope * kts) ** 2).sum(axis=0), spread * freedom)
    slope = np.where(freedom >= FEWEST, slope * ratio(slope**2, slope**2 + doubt), 0.0).clip(-1.0, 1.0)
    difference = difference - slope * (kt - usual)

    # So is a month towards the station's mean, by how few of the record's periods the station has in it.
    mean = (weight * difference).sum(axis=0) / weight.sum(axis=0)
    swing = seasons.means(difference - mean, weight)
    swings = float(np.square(swing[counts > 0]).mean())
    scatter = (((lacks - slope * kts) ** 2 * pairs.known).sum(axis=0) + swings / 2) / (freedom + 1.0)
    possible = seasons.sums(np.ones((len(weight), 1)))
    noise = scatter * np.maximum(ratio(1.0, counts) - ratio(1.0, possible), 0.0)
    seasonal = max(swings - float(np.median(noise[counts > 0])), 0.1 * swings, 1e-12)
    trust = np.where(counts > 0, seasonal / (seasonal + noise), 0.0)
    noise = seasonal * (1 - trust) + scatter / counts.sum(axis=0)
    # What all stations lack alike, such as the years before the network, is no reason to trust the grid more.
    return _Own(mean + trust * swing, noise - noise.min(axis=1, keepdims=True), slope)


@dataclass(frozen=True)
class LongTerm:
    """The stations' twelve levels and their slope, kriged as thirteen maps.

    With steps of months the grid is a drift too. A day's map says too little of its month's for that.
    """

    kriging: Kriging
    solution: Solution
    matrix: Floats
    seasons: _Seasons
    levels: Floats
    drift: Floats  # as (month, station)
    usual: Floats  # for each period, the network's mean KT in that season
    present: Floats  # and in the period itself

    @classmethod
    def fit(cls, pairs: Pairs, reach: float, offset: Floats | float = 0.0) -> Self:
        """`offset` is a further error variance of each station's level."""
        monthly, weight = pairs.days.min() > 27, pairs.energy
        seasons, kt = _Seasons.of(pairs.periods, monthly), np.nan_to_num(pairs.gridded)
        light, possible = (each.sum(axis=1, keepdims=True) for each in (weight * kt, weight))
        held = seasons.sums(possible)
        usual = seasons.spread(np.where(held > 0, ratio(seasons.sums(light), held), light.sum() / possible.sum()))
        levels, noise, slope = _own(pairs, seasons, usual)
        noise = noise + offset

        counts = np.isfinite(pairs.gridded).sum(axis=1, keepdims=True)
        present = np.where(counts > 0, ratio(kt.sum(axis=1, keepdims=True), counts), usual)
        drift = seasons.means(kt - present, weight) * monthly
        if not held.all():  # months without a station have the mean level, and so the mean drift
            drift[held[:, 0] == 0] = drift[held[:, 0] > 0].mean(axis=0)
        kriging, typical = Kriging(pairs.sites, Covariance.fit(pairs.sites, levels, drift, noise, reach)), noise.mean(0)
        solution = kriging.solve(*map(np.vstack, ([levels, slope], [drift, 0 * slope], [noise, typical])))
        return cls(kriging, solution, kriging.among(typical), seasons, levels, drift, usual, present)

    def change(self, links: Links, kt: Any, rows: slice = slice(None)) -> Any:
        """Of the grid's `kt`, as (period, cell), in some of the periods."""
        change = self._along(self.kriging.level(links, self.solution.weights).astype(kt.dtype), kt, rows)
        if self.drift.any():
            change += self._slopes(links, rows) * (kt - self.present[rows])
        return change

    def left_out(self, links: Links, kt: Floats) -> Floats:
        """`change` at the stations, each without itself."""
        beyond = kt - self.present - self.seasons.spread(self.drift)
        return self._along(self.solution.left_out, kt, slice(None)) + self._slopes(links, slice(None)) * beyond

    def variance(self, links: Links, *, left_out: bool = False) -> Any:
        return self.kriging.variance(links, self.matrix, np.ones((1, len(self.matrix)), bool), left_out=left_out)[0]

    def _along(self, maps: Any, kt: Any, rows: slice) -> Any:
        return self.seasons.spread(maps[:12], rows) + maps[12] * (kt - self.usual[rows].astype(maps.dtype))

    def _slopes(self, links: Links, rows: slice) -> Floats:
        return self.seasons.spread(self.kriging.slope(links, self.solution.weights[:12], self.drift), rows)
