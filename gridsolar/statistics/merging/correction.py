"""The correction of a grid's KT: a long-term part, and each period's departure from it."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.statistics.merging.covariance import Covariance, Sites
from gridsolar.statistics.merging.kriging import Kriging, Solution
from gridsolar.statistics.merging.long_term import LongTerm
from gridsolar.statistics.merging.pairs import FEWEST, Pairs, ratio
from gridsolar.statistics.merging.uncertainty import Uncertainty

__all__ = ["Correction", "Estimate", "usual_reach"]

_REACH = (300.0, 1000.0)  # km
_SPACINGS, _SPARSEST = 8, 4000.0  # the reach of a sparse network, in distances between neighbours and at most in km
_KT = (0.02, 0.9)  # a correction takes no day or month beyond these
_FOLDS = 10


class Estimate(NamedTuple):
    """KT and its standard error, as (period, place)."""

    kt: Any
    error: Any


def usual_reach(sites: Sites) -> float:
    """How far the stations tell of the grid's errors, in km: twice the network's width, within limits.

    A sparse network reaches further, or a bias that all its stations share would sag between them.
    """
    distances, longest = sites.distances(), _REACH[1]
    if len(sites) >= FEWEST:
        spacing = np.quantile(np.partition(distances, 1)[:, 1], 0.75)
        longest = float(np.clip(_SPACINGS * spacing, longest, _SPARSEST))
    return float(np.clip(2.0 * distances.max(), _REACH[0], longest))


def _bounded(kt: Any, change: Any) -> Any:
    return np.clip(kt + change, np.minimum(kt, _KT[0]), np.maximum(kt, _KT[1]))


@dataclass(frozen=True)
class Correction:
    """Fitted to sound `pairs`. `left_out` is each station's KT from the others or, if it is alone, other times."""

    pairs: Pairs
    long_term: LongTerm
    kriging: Kriging
    solution: Solution
    matrix: Floats
    centre: Floats  # the mean of the grid's KT at the stations that report, from which the drift is counted
    uncertainty: Uncertainty
    left_out: Estimate

    @classmethod
    def fit(cls, pairs: Pairs, reach: float, noise: Floats, offset: Floats) -> Self:
        """`noise` and `offset` are each station's further error variances: in a period, and in the long term."""
        long_term, sites, kt = LongTerm.fit(pairs, reach, offset), pairs.sites, pairs.gridded
        links = long_term.kriging.links(sites)
        departure = pairs.difference - long_term.change(links, kt)
        centre = ratio(np.where(pairs.known, kt, 0.0).sum(axis=1), pairs.known.sum(axis=1))[:, None]
        noises = np.broadcast_to(noise, departure.shape)
        kriging = Kriging(sites, Covariance.fit(sites, departure, kt - centre, noises, reach))
        solution, matrix = kriging.solve(departure, kt - centre, noises), kriging.among(noise)

        if len(pairs) > 1:
            others = _bounded(kt, long_term.left_out(links, kt) + solution.left_out)
        else:
            others = _from_other_times(pairs, reach)
        lasting = long_term.variance(links, left_out=len(pairs) > 1)
        variance = kriging.variance(kriging.links(sites), matrix, pairs.known, left_out=True)
        scale = solution.left_out_scale
        errors = np.where(pairs.known, others - pairs.measured, np.nan)
        uncertainty = Uncertainty.fit(pairs, errors, departure, variance, scale, kriging, long_term, lasting)
        left_out = Estimate(others, uncertainty.error(variance, scale, lasting, kt, sites.height))
        return cls(pairs, long_term, kriging, solution, matrix, centre, uncertainty, left_out)

    def sites(self, lat: Any, lon: Any, height: Any) -> Sites:
        """Cells, with heights in km. Height is not followed above or below the stations."""
        own = self.pairs.height
        return Sites.at(lat, lon, np.nan_to_num(np.clip(height, own.min(), own.max()) - own.mean()))

    def at(self, cells: Sites, kt: NDArray[np.float32], rows: slice) -> Estimate:
        """From the grid's `kt`, as (period, cell), in some of the periods."""
        links = self.long_term.kriging.links(cells)
        change, lasting = self.long_term.change(links, kt, rows), self.long_term.variance(links)
        links, weights, centre = self.kriging.links(cells), self.solution.weights[rows], self.centre[rows]
        change += self.kriging.level(links, weights)
        change += self.kriging.slope(links, weights, self.pairs.gridded[rows] - centre) * (kt - centre)
        variance = self.kriging.variance(links, self.matrix, self.pairs.known[rows])
        scale, height = (each.astype(np.float32) for each in (self.solution.scale[rows], cells.height))
        return Estimate(_bounded(kt, change), self.uncertainty.error(variance, scale, lasting, kt, height))

    def mean_error(self, cells: Sites) -> Any:
        """The standard error of the whole record's KT."""
        return np.sqrt(self.uncertainty.lasting(self.long_term.variance(self.long_term.kriging.links(cells))))


def _from_other_times(pairs: Pairs, reach: float) -> Floats:
    """A lone station's KT by the long-term correction, with each tenth of its record left out in turn."""
    kt, rows = np.full(pairs.gridded.shape, np.nan), np.flatnonzero(pairs.known)
    for fold in np.array_split(rows, min(_FOLDS, rows.size)) if rows.size > 1 else ():
        rest = LongTerm.fit(pairs.without(np.isin(np.arange(len(kt)), fold)[:, None]), reach)
        kt[fold] = _bounded(pairs.gridded, rest.change(rest.kriging.links(pairs.sites), pairs.gridded))[fold]
    return kt
