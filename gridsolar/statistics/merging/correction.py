"""The correction of a grid's KT: a long-term part for each season, and each period's departure from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gridsolar.statistics.merging.covariance import Covariance, Floats, Sites
from gridsolar.statistics.merging.kriging import Kriging, Links, Solution
from gridsolar.statistics.merging.pairs import Pairs
from gridsolar.statistics.validation.intervals import Intervals

__all__ = ["Correction", "Estimate", "bounded", "usual_reach"]

_REACH = (300.0, 1000.0)  # km
_KT = (0.02, 0.9)  # a correction takes no day or month beyond these
_WITHIN = 0.6827  # the share of errors within one standard error
_FEWEST = 8  # errors from which a standard error is scaled
_FOLDS = 10


class Estimate(NamedTuple):
    """KT and its standard error, as (period, place)."""

    kt: Any
    error: Any


def usual_reach(sites: Sites) -> float:
    """Twice the network's width: how far its stations tell of the grid's errors, in km."""
    return float(np.clip(2.0 * sites.distances().max(), *_REACH))


def bounded(kt: Any, change: Any) -> Any:
    return np.clip(kt + change, np.minimum(kt, _KT[0]), np.maximum(kt, _KT[1]))


@dataclass(frozen=True)
class _Seasons:
    """Each period lies between the middles of two calendar months, and has a share in both."""

    months: NDArray[np.intp]
    later: Floats

    @classmethod
    def of(cls, periods: Intervals) -> Self:
        place = periods.calendar.year_fraction(periods.middle) * 12 - 0.5
        place = np.rint(place) if periods.length > 27 * 86400 else place
        return cls((np.floor(place).astype(np.intp) + np.array([[0], [1]])) % 12, (place % 1)[:, None])

    def sums(self, values: Floats) -> Floats:
        shares = np.eye(12)[self.months[0]] * (1 - self.later) + np.eye(12)[self.months[1]] * self.later
        return shares.T @ values

    def spread(self, monthly: Any, rows: slice = slice(None)) -> Any:
        before, after = (monthly[each[rows]] for each in self.months)
        return before + self.later[rows].astype(monthly.dtype) * (after - before)


def _ratio(top: Any, bottom: Any) -> Any:
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=bottom > 0)


@dataclass(frozen=True)
class _LongTerm:
    """A level for each month and a slope on the grid's KT about `centre`, as thirteen maps."""

    kriging: Kriging
    solution: Solution
    matrix: Floats
    seasons: _Seasons
    centre: Floats  # for each period

    @classmethod
    def fit(cls, pairs: Pairs, reach: float) -> Self:
        seasons, weight = _Seasons.of(pairs.periods), pairs.energy
        difference, kt = (np.where(pairs.known, each, 0.0) for each in (pairs.difference, pairs.gridded))
        held, counts = seasons.sums(weight), seasons.sums(pairs.known * 1.0)
        lacks, kts = (each - seasons.spread(_ratio(seasons.sums(weight * each), held)) for each in (difference, kt))
        freedom = np.maximum(pairs.known.sum(axis=0) - (counts > 0).sum(axis=0), 0)

        # A slope that its own standard error could explain is drawn towards zero.
        spread, rise = (weight * kts**2).sum(axis=0), (weight * kts * lacks).sum(axis=0)
        slope, doubt = _ratio(rise, spread), _ratio((weight * lacks**2).sum(axis=0), spread * freedom)
        slope = np.where(freedom >= _FEWEST, slope * _ratio(slope**2, slope**2 + doubt), 0.0).clip(-1.0, 1.0)
        usual = _ratio(seasons.sums(weight * kt).sum(axis=1), held.sum(axis=1))
        usual[held.sum(axis=1) == 0] = (weight * kt).sum() / weight.sum()
        centre = seasons.spread(usual[:, None])
        difference = difference - slope * (kt - centre)

        # So is a month towards the station's mean, by how few of the record's periods the station has in it.
        mean = (weight * difference).sum(axis=0) / weight.sum(axis=0)
        swing = _ratio(seasons.sums(weight * (difference - mean)), held)
        swings = float(np.square(swing[counts > 0]).mean())
        scatter = _ratio(((lacks - slope * kts) ** 2 * pairs.known).sum(axis=0) + swings / 2, freedom + 1.0)
        possible = seasons.sums(np.ones((len(weight), 1)))
        noise = scatter * np.maximum(_ratio(1.0, counts) - _ratio(1.0, possible), 0.0)
        seasonal = max(swings - float(np.median(noise[counts > 0])), 0.1 * swings, 1e-12)
        trust = np.where(counts > 0, seasonal / (seasonal + noise), 0.0)
        levels = mean + trust * swing
        noise = seasonal * (1 - trust) + scatter * (1 / counts.sum(axis=0) - 1 / possible.sum())
        # What all stations lack alike, as the years before the network, is no reason to trust the grid more.
        noise -= noise.min(axis=1, keepdims=True)

        flat = np.zeros((13, len(pairs)))
        kriging = Kriging(pairs.sites, Covariance.fit(pairs.sites, levels, flat[1:], noise, reach))
        solution = kriging.solve(np.vstack([levels, slope]), flat, np.vstack([noise, noise.mean(axis=0)]))
        return cls(kriging, solution, kriging.among(noise.mean(axis=0)), seasons, centre)

    def change(self, maps: Any, kt: Any, rows: slice = slice(None)) -> Any:
        return self.seasons.spread(maps[:12], rows) + maps[12] * (kt - self.centre[rows].astype(maps.dtype))

    def variance(self, links: Links, *, left_out: bool = False) -> Any:
        return self.kriging.variance(links, self.matrix, np.ones((1, len(self.matrix)), bool), left_out=left_out)[0]


@dataclass(frozen=True)
class Correction:
    """Fitted to sound `pairs`. `left_out` is each station's KT as the others give it or, if it is alone, other years."""

    pairs: Pairs
    long_term: _LongTerm
    kriging: Kriging
    solution: Solution
    noise: Floats
    drift: Floats  # the grid's KT at the stations, less their mean in that period
    centre: Floats

    @classmethod
    def fit(cls, pairs: Pairs, reach: float, noise: Floats) -> Self:
        """`noise` is the error variance that each station has beyond its neighbours'."""
        long_term = _LongTerm.fit(pairs, reach)
        maps = long_term.kriging.level(long_term.kriging.links(pairs.sites), long_term.solution.weights)
        departure = pairs.difference - long_term.change(maps, pairs.gridded)
        centre = _ratio(np.where(pairs.known, pairs.gridded, 0.0).sum(axis=1), pairs.known.sum(axis=1))[:, None]
        drift, noises = pairs.gridded - centre, np.broadcast_to(noise, departure.shape)
        kriging = Kriging(pairs.sites, Covariance.fit(pairs.sites, departure, drift, noises, reach))
        return cls(pairs, long_term, kriging, kriging.solve(departure, drift, noises), noise, drift, centre)

    def sites(self, lat: Any, lon: Any, height: Any) -> Sites:
        """Cells, with heights in km. Height is not followed above or below the stations."""
        own = self.pairs.height
        return Sites.at(lat, lon, np.nan_to_num(np.clip(height, own.min(), own.max()) - own.mean()))

    def at(self, cells: Sites, kt: NDArray[np.float32], rows: slice) -> Estimate:
        """From the grid's `kt`, as (period, cell), in some of the periods."""
        lasting, weights = self.long_term, self.solution.weights[rows]
        links = lasting.kriging.links(cells)
        change = lasting.change(lasting.kriging.level(links, lasting.solution.weights).astype(np.float32), kt, rows)
        unsure = lasting.variance(links)
        links = self.kriging.links(cells)
        change += self.kriging.level(links, weights)
        if len(self.pairs) > 1:
            change += self.kriging.slope(links, weights, self.drift[rows]) * (kt - self.centre[rows])
        variance = self.kriging.variance(links, self._matrix, self.pairs.known[rows])
        error = self._error(variance * self.solution.scale[rows].astype(np.float32), unsure)
        return Estimate(bounded(kt, change), error * _swell(self._swelling, kt, cells.height.astype(np.float32)))

    def mean_error(self, cells: Sites) -> Any:
        """The standard error of the whole record's KT."""
        return np.sqrt(self.long_term.variance(self.long_term.kriging.links(cells))) * self._mean_factor

    @cached_property
    def left_out(self) -> Estimate:
        if len(self.pairs) == 1:
            return self._other_times()
        return Estimate(self._others.kt, self._others.error * _swell(self._swelling, *self._predictors))

    @cached_property
    def _matrix(self) -> Floats:
        return self.kriging.among(self.noise)

    def _error(self, variance: Any, long_term: Any) -> Any:
        """The long-term nugget is left in the departures, so it must not count twice."""
        return np.sqrt(variance + (long_term - np.float32(self.long_term.kriging.covariance.nugget)))

    @cached_property
    def _others(self) -> Estimate:
        pairs, lasting = self.pairs, self.long_term
        change = lasting.change(lasting.solution.left_out, pairs.gridded) + self.solution.left_out
        variance = self.kriging.variance(self.kriging.links(pairs.sites), self._matrix, pairs.known, left_out=True)
        error = self._error(variance * self.solution.left_out_scale, self._unsure)
        return Estimate(bounded(pairs.gridded, change), error)

    @cached_property
    def _unsure(self) -> Any:
        return self.long_term.variance(self.long_term.kriging.links(self.pairs.sites), left_out=True)

    def _other_times(self) -> Estimate:
        """The long-term correction, with each tenth of the record left out in turn."""
        pairs, kt = self.pairs, np.full(self.pairs.gridded.shape, np.nan)
        rows = np.flatnonzero(pairs.known)
        for fold in np.array_split(rows, min(_FOLDS, rows.size)) if rows.size > 1 else ():
            rest = _LongTerm.fit(
                pairs.without(np.isin(np.arange(len(kt)), fold)[:, None]), self.kriging.covariance.reach
            )
            maps = rest.kriging.level(rest.kriging.links(pairs.sites), rest.solution.weights)
            kt[fold] = bounded(pairs.gridded, rest.change(maps, pairs.gridded))[fold]
        variance = self.kriging.variance(self.kriging.links(pairs.sites), self._matrix, np.zeros(kt.shape, bool))
        return Estimate(kt, np.sqrt(variance) * _swell(self._swelling, *self._predictors))

    @property
    def _predictors(self) -> tuple[Floats, Floats]:
        return self.pairs.gridded, self.pairs.sites.height

    @cached_property
    def _swelling(self) -> NDArray[np.float32]:
        """How the left-out errors outgrow their kriging error with KT and height, as `_swell` takes it."""
        known = self.pairs.known
        sizes = (abs(self._others.kt - self.pairs.measured) / self._others.error)[known]
        if sizes.size < _FEWEST or not np.quantile(sizes, _WITHIN) > 0:
            return np.zeros(4, np.float32)
        kt, height = (np.broadcast_to(each, known.shape)[known] for each in self._predictors)
        kt = kt.clip(*_KT) - 0.5
        terms = np.c_[np.ones(sizes.size), kt, kt * kt, height]
        logs = np.log(sizes + 0.2 * sizes.mean())
        found = np.linalg.solve(terms.T @ terms + np.diag([0.0, 1.0, 1.0, 1.0]), terms.T @ logs)
        found[0] += np.log(np.quantile(sizes / np.exp(terms @ found), _WITHIN))
        return found.astype(np.float32)

    @cached_property
    def _mean_factor(self) -> float:
        """What makes `mean_error` cover two in three of the stations' left-out means."""
        pairs = self.pairs
        if len(pairs) < _FEWEST:
            return 1.0
        errors = np.nansum(pairs.energy * (self._others.kt - pairs.measured), axis=0) / pairs.energy.sum(axis=0)
        return float(np.quantile(abs(errors) / np.sqrt(self._unsure), _WITHIN))


def _swell(coefficients: Any, kt: Any, height: Any) -> Any:
    kt = np.clip(kt, *_KT) - 0.5
    return np.exp(coefficients[0] + coefficients[3] * height + kt * (coefficients[1] + coefficients[2] * kt))
