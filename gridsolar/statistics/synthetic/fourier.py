"""Amato et al.'s (1986) standardisation: daily radiation less its seasonal mean, over its seasonal deviation.

The mean is a Fourier sum of one harmonic, and the deviation one of two (Festa and Ratto 1992, 3.4.1).
"""

import numpy as np
from scipy import special

from gridsolar.statistics.annual import quantiles
from gridsolar.statistics.synthetic.processes import SCORES, to_kt
from gridsolar.statistics.tiles import Tile

__all__ = ["PARAMETERS", "daily_kt", "fit"]

_MEAN, _DEVIATION = 3, 5  # terms
PARAMETERS = _MEAN + _DEVIATION + len(SCORES)

_LEAST_DEVIATION = 0.1  # W m-2: two harmonics may dip below zero in the polar night
_CLEAREST = 0.88


def _harmonics(months: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The terms for each day of these months of the year, in any calendar."""
    turns = np.concatenate(
        [month + (np.arange(days) + 0.5) / days for month, days in zip(months, lengths, strict=True)]
    )
    angle = 2.0 * np.pi / 12.0 * turns
    return np.column_stack([np.ones_like(angle), np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])


def _regress(terms: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The coefficients (term, series), over each series' known days."""
    known = np.isfinite(values)
    matrices = np.tensordot(known, terms[:, :, None] * terms[:, None], (0, 0))
    found = np.linalg.pinv(matrices) @ (np.nan_to_num(values).T @ terms)[..., None]
    return np.where(known.any(0), found[..., 0].T, np.nan)


def fit(tile: Tile) -> np.ndarray:
    """The terms of the mean and the deviation in W m-2, then the quantiles of all standardised days."""
    months = [(each.month, each.values["kt"] * each.toa) for each in tile.only("kt").periods()]
    ghi = np.concatenate([values.reshape(len(values), -1) for _, values in months])
    terms = _harmonics(*np.transpose([(month, len(values)) for month, values in months]))
    mean = _regress(terms[:, :_MEAN], ghi)
    anomaly = ghi - terms[:, :_MEAN] @ mean
    # The mean absolute anomaly has the deviation's course, and needs no second year. The quantiles absorb its scale.
    deviation = _regress(terms, np.abs(anomaly))
    standardised = anomaly / np.maximum(terms @ deviation, _LEAST_DEVIATION)
    return np.concatenate([mean, deviation, quantiles(standardised.astype(np.float32), special.ndtr(SCORES))])


def daily_kt(
    scores: np.ndarray, edges: np.ndarray, months: np.ndarray, toa: np.ndarray, fitted: np.ndarray, tops: np.ndarray
) -> np.ndarray:
    """Map normal scores onto the standardised days, and give those their season. `tops` receives each month's limit."""
    mean, deviation, table = np.split(fitted, [_MEAN, _MEAN + _DEVIATION])
    rows = np.broadcast_to(np.arange(scores.shape[1], dtype=np.float32), tops.shape).copy()
    to_kt(scores, edges, np.ascontiguousarray(np.concatenate([table.T, table.T[:1]]), np.float32), rows, tops)
    terms = _harmonics(months, np.diff(edges))
    ghi = terms[:, :_MEAN] @ mean + np.maximum(terms @ deviation, _LEAST_DEVIATION) * scores
    tops[:] = _CLEAREST
    return np.clip(ghi / np.maximum(toa, 1e-3), 0.01, _CLEAREST).astype(np.float32)
