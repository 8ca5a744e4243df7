"""From kriging variances to standard errors that hold.

A covariance model is never quite right, so its variances are tied to two things that are measured: among the stations
the errors with each left out, and far from them the errors of the grid itself.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from gridsolar.arrays import Floats
from gridsolar.statistics.merging.kriging import Kriging
from gridsolar.statistics.merging.long_term import LongTerm
from gridsolar.statistics.merging.pairs import FEWEST, Pairs, ratio

__all__ = ["Uncertainty"]

_WITHIN = 0.6827  # the share of errors within one standard error
_KT = (0.1, 0.8)  # the range within which the errors follow KT


class _Tied(NamedTuple):
    """A factor on a kriging variance, which goes from `near` among the stations to `far` where none reaches."""

    among: float
    prior: float
    near: float
    far: float

    @classmethod
    def of(cls, left_out: Any, kriging: Kriging, near: float, errors: Floats) -> Self:
        """`errors` are those without any station."""
        among, prior = float(np.median(left_out)), float(np.median(kriging.prior(kriging.sites.height)))
        return cls(among, max(prior, 1.1 * among), max(near, 1e-6), max(_typical(errors) ** 2 / prior, 1e-6))

    def __call__(self, variance: Any) -> Any:
        away = np.clip((variance - self.among) / (self.prior - self.among), 0.0, 1.0)
        return variance * self.near * np.exp(away * math.log(self.far / self.near))


@dataclass(frozen=True)
class Uncertainty:
    swelling: tuple[float, ...]
    period: _Tied
    lasting: _Tied
    counted: float  # the long-term variance that the left-out errors already hold

    @classmethod
    def fit(
        cls,
        pairs: Pairs,
        errors: Floats,
        departure: Floats,
        variance: Any,
        scale: Floats,
        kriging: Kriging,
        long_term: LongTerm,
        lasting: Any,
    ) -> Self:
        """`errors`, `variance` and `scale` are those with a station left out, and `lasting` the long-term variance."""
        known = np.isfinite(errors) if np.isfinite(errors).any() else pairs.known
        kt, height = pairs.gridded[known], np.broadcast_to(pairs.sites.height, known.shape)[known]
        swelling = _swelling((abs(errors) / np.sqrt(variance * scale))[known], kt, height)
        period = _Tied.of(variance[known], kriging, 1.0, departure[known] / _swell(swelling, kt, height))
        means = ratio(np.nansum(pairs.energy * errors, axis=0), pairs.energy.sum(axis=0))
        near = _typical(means / np.sqrt(lasting)) ** 2 if len(pairs) >= FEWEST else 1.0
        tied = _Tied.of(lasting, long_term.kriging, near, long_term.levels)
        return cls(swelling, period, tied, float(np.quantile(tied(lasting), 0.9)))

    def error(self, variance: Any, scale: Any, lasting: Any, kt: Any, height: Any) -> Any:
        beyond = np.maximum(self.lasting(lasting) - self.counted, 0.0)
        return np.sqrt(self.period(variance) * scale * _swell(self.swelling, kt, height) ** 2 + beyond)


def _typical(errors: Any) -> float:
    return float(np.quantile(abs(errors), _WITHIN))


def _swelling(sizes: Floats, kt: Floats, height: Floats) -> tuple[float, ...]:
    """How errors of these sizes, in their kriging errors, vary with KT and height."""
    if not _typical(sizes) > 0:
        return (0.0,) * 4
    centred = kt.clip(*_KT) - 0.5
    terms = np.c_[np.ones(sizes.size), centred, centred**2, height]
    ridge = np.diag([0.0, 1.0, 1.0, 1.0])  # so that a few errors give only a factor
    found = np.linalg.solve(terms.T @ terms + ridge, terms.T @ np.log(sizes + 0.2 * sizes.mean()))
    found[0] += np.log(_typical(sizes / np.exp(terms @ found)))
    return tuple(found.tolist())


def _swell(swelling: tuple[float, ...], kt: Any, height: Any) -> Any:
    centred = np.clip(kt, *_KT) - 0.5
    return np.exp(swelling[0] + swelling[3] * height + centred * (swelling[1] + swelling[2] * centred))
