"""How alike the grid's errors are at two places, and the fit of that to a network."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numba.extending import register_jitable
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from gridsolar.arrays import Floats
from gridsolar.sphere import up_vectors

__all__ = ["TAILS", "Covariance", "Sites", "broad", "near"]


TAILS = 8.0  # degrees of freedom of the Student law by which the errors of one map are larger than another's
_RADIUS = 6371.0
_MAPS, _SITES = 150, 48  # in the sample that a fit sees
_ABSENT = 1e8  # the noise of a missing value, in variances


@dataclass(frozen=True)
class Sites:
    """Places in km: Earth-fixed axes, which come last, and a height."""

    position: Floats
    height: Floats

    @classmethod
    def at(cls, lat: Any, lon: Any, height: Any = 0.0) -> Self:
        lat, lon, height = (np.ravel(each).astype(float) for each in np.broadcast_arrays(lat, lon, height))
        return cls(_RADIUS * up_vectors(lat, lon), height)

    def __len__(self) -> int:
        return len(self.height)

    def __getitem__(self, part: Any) -> "Sites":
        return Sites(self.position[part], self.height[part])

    @property
    def up(self) -> Floats:
        return self.position / _RADIUS

    def distances(self) -> Floats:
        return np.asarray(cdist(self.position, self.position))


@register_jitable
def near(distance: Any) -> Any:
    """Askey's correlation. It is like exp(-4 distance), but ends at a distance of 1."""
    left = np.maximum(1.0 - distance, 0.0)
    return (left * left) * (left * left)


@register_jitable
def broad(distance: Any) -> Any:
    """Wendland's correlation, which is level at a distance of 0 and ends at 1."""
    return near(distance) * (1.0 + 4.0 * distance)


class Covariance(NamedTuple):
    """The variances of an error's parts, in KT squared.

    The drift is a `level`, and slopes on the grid's KT and on height, that all change slowly and end at `reach`. The
    `local` part ends at `span`, and a km of height counts as `climb` km in it. The `nugget` is a station's own.
    """

    level: float
    by_kt: float
    by_height: float
    local: float
    nugget: float
    span: float
    climb: float
    reach: float

    def between(self, sites: Sites) -> tuple[Floats, Floats]:
        """The covariance of the sites but for the nugget and the slope on KT, and the correlation of the drift."""
        distance, heights = sites.distances(), sites.height
        drift = broad(distance / self.reach)
        local = near(np.hypot(distance, self.climb * (heights[:, None] - heights)) / self.span)
        return self.local * local + drift * (self.level + self.by_height * np.outer(heights, heights)), drift

    @classmethod
    def fit(cls, sites: Sites, values: Floats, kt: Floats, noise: Floats, reach: float) -> "Covariance":
        """The likeliest for maps of `values`, as (map, site) with NaN for gaps, whose known error variance is `noise`.

        A weak prior settles what the network cannot tell. For one station, it makes that station nearly exact.
        """
        known = np.isfinite(values)
        total = max(float(np.square(values[known]).mean()) if known.any() else 0.0, 1e-8)
        shares = np.array([0.5, 2.0, 0.1, 0.5, 0.005])
        prior = np.log([*shares * total, reach / 2, 50.0])
        if len(sites) < 3 or total <= 1e-8:
            return cls._make([*np.exp(prior).tolist(), reach])
        likelihood = _Likelihood(sites, values, kt, np.where(known, noise, _ABSENT * total), reach)

        def cost(logs: Floats) -> tuple[float, Floats]:
            value, gradient = likelihood(logs)
            away = (logs - prior) / 2.0
            return float(value + 0.5 * away @ away) / likelihood.count, (gradient + away / 2.0) / likelihood.count

        bounds = np.c_[prior - 9.0, prior + 7.0]
        bounds[5] = np.log([reach / 200, reach])
        start = prior + np.log([1, 1, 1, 1, 20, 0.5, 1])  # from a small nugget, the search would hardly move
        best = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-6})
        return cls._make([*np.exp(best.x).tolist(), reach])


class _Likelihood:
    """The negative log-likelihood of a sample of maps, and its gradient. A large network is seen in patches."""

    def __init__(self, sites: Sites, values: Floats, kt: Floats, noise: Floats, reach: float) -> None:
        rng, distances, known = np.random.default_rng(0), sites.distances(), np.isfinite(values)
        maps = np.flatnonzero(known.any(axis=1))
        maps = np.resize(rng.permutation(maps), min(_MAPS, maps.size * -(-len(sites) // _SITES)))
        centres = [rng.choice(np.flatnonzero(known[each])) for each in maps]
        # Mostly a station's neighbours, which show the local part, and some farther ones for the drift.
        ranks = (distances[centres] + 1.0) * rng.random((maps.size, len(sites)))
        chosen = np.argsort(np.where(known[maps], ranks, np.inf), axis=1)[:, :_SITES]
        self.known, values, kt, self.noise = (each[maps[:, None], chosen] for each in (known, values, kt, noise))
        self.values, self.count = np.nan_to_num(values), int(self.known.sum())
        heights, kt = sites.height[chosen], np.nan_to_num(kt)
        self.distance = distances[chosen[:, :, None], chosen[:, None]]
        self.rise = np.square(heights[:, :, None] - heights[:, None])
        drift = broad(self.distance / reach)
        self.drifts = [drift, *(drift * each[:, :, None] * each[:, None] for each in (kt, heights))]

    def __call__(self, logs: Floats) -> tuple[float, Floats]:
        *variances, span, climb = np.exp(logs)
        apart = np.sqrt(self.distance**2 + climb**2 * self.rise) / span
        eye = np.eye(apart.shape[1])
        parts = [*self.drifts, near(apart), eye]
        matrix = sum(size * part for size, part in zip(variances, parts, strict=True)) + self.noise[:, None] * eye
        inverse = np.linalg.inv(matrix)
        weights = (inverse @ self.values[..., None])[..., 0]
        squares, counts = np.vecdot(weights, self.values) + TAILS, self.known.sum(axis=1) + TAILS
        value = np.linalg.slogdet(matrix)[1].sum() + counts @ np.log(squares)
        pull = inverse - (counts / squares)[:, None, None] * weights[:, :, None] * weights[:, None]
        steep = 4.0 * variances[3] * pull * np.maximum(1.0 - apart, 0.0) ** 3
        gradient = [size * (pull * part).sum() for size, part in zip(variances, parts, strict=True)]
        gradient += [(steep * apart).sum(), -(steep * self.rise / (apart + 1e-12)).sum() * (climb / span) ** 2]
        return 0.5 * value, 0.5 * np.array(gradient)
