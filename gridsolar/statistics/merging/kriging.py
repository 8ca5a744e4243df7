"""Kriging of many maps from one network, each map with its own gaps.

Every station takes part in every cell, so a map has no seams. A cell's value does not depend, even in its last bit, on
the cells and maps that are computed with it.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray
from scipy.linalg import lapack

from gridsolar.arrays import Floats
from gridsolar.compiler.jit import with_cache
from gridsolar.statistics.merging.covariance import TAILS, Covariance, Sites, broad, near

__all__ = ["Kriging", "Links", "Solution"]

_QUANTUM = 2.0**-20  # of a correlation
_NEAREST, _CANDIDATES = 6, 32  # a variance comes from the nearest that report, among the candidates


class Solution(NamedTuple):
    """Each as (map, station). `scale`, one column, is each map's error variance over the usual."""

    weights: Floats
    left_out: Floats  # a station's value as the others give it
    scale: Floats
    left_out_scale: Floats


class Links(NamedTuple):
    """As (cell, station): the covariance as a share of `Kriging.sill`, and the drift's correlation."""

    shared: Floats
    drift: Floats
    height: Floats


@dataclass(frozen=True)
class Kriging:
    sites: Sites
    covariance: Covariance

    @property
    def sill(self) -> float:
        """No covariance is larger."""
        model = self.covariance
        return model.local + model.level + model.by_height * float(np.square(self.sites.height).max())

    def solve(self, values: Floats, kt: Floats, noise: Floats) -> Solution:
        """`values` is (map, station) with NaN for gaps, `kt` the drift there and `noise` a further error variance."""
        steady, drift = self.covariance.between(self.sites)
        weights, left_out, surprise = np.zeros((3, *values.shape))
        for index, (row, slope, own) in enumerate(zip(values, np.nan_to_num(kt), noise, strict=True)):
            if not (known := np.flatnonzero(np.isfinite(row))).size:
                continue
            full = steady + drift * np.outer(self.covariance.by_kt * slope, slope)
            matrix = full if known.size == row.size else full.take(known, 0).take(known, 1)
            matrix = matrix + np.diag(self.covariance.nugget + own[known] + 1e-9 * self.sill)
            root = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)[0]
            root = lapack.dtrtri(root, lower=True, overwrite_c=True)[0]
            weights[index, known] = found = root @ row[known] @ root
            errors = found / np.einsum("ij,ij->j", root, root)  # of leaving each out, after Dubrule 1983
            left_out[index] = full @ weights[index]
            left_out[index, known], surprise[index, known] = row[known] - errors, errors * found
        present = np.isfinite(values)
        squares, counts = (TAILS + each.sum(1, keepdims=True) for each in (weights * np.nan_to_num(values), present))
        return Solution(weights, left_out, squares / counts, (squares - surprise) / (counts - present))

    def links(self, cells: Sites) -> Links:
        """The cells' heights must lie within the stations'."""
        shared, drift = np.empty((2, len(cells), len(self.sites)))
        stations = np.ascontiguousarray([*self.sites.position.T, self.sites.height])
        model = np.array([*self.covariance, self.sill])
        _compiled(_link)(np.c_[cells.position, cells.height], stations, model, shared, drift)
        return Links(shared, drift, cells.height)

    def level(self, links: Links, weights: Floats) -> Floats:
        """The maps as (map, cell), where the drift in KT is zero."""
        return _product(self.sill * weights, links.shared)

    def slope(self, links: Links, weights: Floats, kt: Floats) -> Floats:
        """What a unit of that drift adds. `kt` is the drift at the stations."""
        return _product(self.covariance.by_kt * weights * np.nan_to_num(kt), links.drift)

    def variance(self, links: Links, matrix: Floats, present: NDArray[np.bool_], *, left_out: bool = False) -> Any:
        """The error variance for a new station in each cell, as (map, cell). `matrix` is from `among`.

        With `left_out`, the cells are the stations, and each does without itself.
        """
        model, shared = self.covariance, links.shared * (1.0 - np.eye(len(matrix))) if left_out else links.shared
        count = min(_NEAREST if present.all() else _CANDIDATES, len(matrix))
        explained = np.empty((len(shared), len(present)), np.float32)
        _compiled(_explain)(shared, matrix, np.ascontiguousarray(present.T, np.uint8), count, explained)
        prior = self.prior(links.height)
        return np.maximum(prior.astype(np.float32) - np.float32(self.sill) * explained.T, np.float32(model.nugget))

    def prior(self, height: Floats) -> Floats:
        """The variance where no station reaches."""
        model = self.covariance
        return model.local + model.level + model.nugget + model.by_height * height**2

    def among(self, noise: Floats) -> Floats:
        """The covariance of the stations' values, as a share of the sill."""
        own = self.covariance.nugget + noise + 1e-5 * self.sill
        return (self.covariance.between(self.sites)[0] + np.diag(own)) / self.sill


def _product(weights: Floats, links: Floats) -> Floats:
    """Both are whole multiples of a quantum and all sums stay within 53 bits, so the order of summing cannot matter."""
    quantum = 2.0 ** (np.frexp(abs(weights).sum(axis=1, keepdims=True))[1] - 31)
    return np.asarray((np.rint(weights / quantum) * quantum) @ links.T)


@cache
def _compiled(function: Any) -> Any:
    return with_cache(numba.njit, function, nogil=True)


def _link(cells: Floats, stations: Floats, model: Floats, shared: Floats, drift: Floats) -> None:
    level, _, by_height, local, _, span, climb, reach, sill = model
    per_span, per_reach, per_sill = 1.0 / span, 1.0 / reach, 1.0 / (sill * _QUANTUM)
    for cell in range(len(cells)):
        x, y, z, height = cells[cell]
        for j in range(stations.shape[1]):
            square = (x - stations[0, j]) ** 2 + (y - stations[1, j]) ** 2 + (z - stations[2, j]) ** 2
            wide = broad(np.sqrt(square) * per_reach)
            close = near(np.sqrt(square + (climb * (height - stations[3, j])) ** 2) * per_span)
            both = local * close + wide * (level + by_height * height * stations[3, j])
            shared[cell, j] = np.rint(both * per_sill) * _QUANTUM
            drift[cell, j] = np.rint(wide * (1.0 / _QUANTUM)) * _QUANTUM


def _explain(shared: Floats, matrix: Floats, present: Any, count: int, explained: Any) -> None:
    """The variance that a cell's most telling stations explain. `present` is (station, map)."""
    order, merits, per_variance = np.arange(len(matrix)), np.empty(len(matrix)), 1.0 / np.diag(matrix)
    patterns, found = np.empty(present.shape[1], np.uint8), np.empty(256, np.float32)
    chosen, root = np.empty(_NEAREST, np.intp), np.empty((_NEAREST + 1, _NEAREST))
    for cell in range(len(shared)):
        for station in range(len(matrix)):
            merits[station] = shared[cell, station] ** 2 * per_variance[station]
        _rank(merits, order, count)
        # Most maps have one of a few patterns of gaps among the first eight, and each is worked out once.
        patterns[:], found[:] = 0, -1.0
        for place in range(min(8, count)):
            reports = present[order[place]]
            for step in range(len(patterns)):
                patterns[step] |= np.uint8(reports[step] << place)
        for step in range(len(patterns)):
            total = found[patterns[step]]
            if total < 0.0:
                used, place = 0, 0
                while used < _NEAREST and place < count and merits[order[place]] > 0.0:
                    chosen[used] = order[place]
                    used, place = used + present[order[place], step], place + 1
                total = np.float32(_cholesky(matrix, shared[cell], chosen[:used], root))
                found[patterns[step]] = total if place <= 8 else -1.0
            explained[cell, step] = total


@register_jitable
def _rank(merits: Floats, order: Any, count: int) -> None:
    """Bring the best to the front of `order`, best first. The last cell's order is nearly right already."""
    for place in range(1, len(order)):
        station, free = order[place], min(place, count)
        while free and (
            merits[station] > merits[order[free - 1]]
            or (merits[station] == merits[order[free - 1]] and station < order[free - 1])
        ):
            order[place if free == count else free] = order[free - 1]
            free -= 1
        if free < count:
            order[free] = station


@register_jitable
def _cholesky(matrix: Floats, links: Floats, chosen: Any, root: Floats) -> float:
    """The variance that the chosen stations explain. The links are the last row of the root."""
    last, total = len(chosen), 0.0
    for column in range(last):
        scale = 1.0
        for row in range(column, last + 1):
            entry = matrix[chosen[column], chosen[row]] if row < last else links[chosen[column]]
            for earlier in range(column):
                entry -= root[row, earlier] * root[column, earlier]
            scale = 1.0 / np.sqrt(entry) if row == column else scale
            root[row, column] = entry * scale
        total += root[last, column] ** 2
    return total
