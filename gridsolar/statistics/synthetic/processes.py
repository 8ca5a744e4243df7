"""The steps from white noise to a series of KT. Arrays are (step, series), and no series affects another."""

from typing import Any

import numba
import numpy as np
from scipy import special

from gridsolar.compiler.jit import with_cache

__all__ = ["SCORES", "autoregress", "conserve", "dar", "markov_chain", "to_kt", "yule_walker"]

# The normal scores at which a distribution's quantiles are tabulated.
SCORES = np.linspace(-4.0, 4.0, 65)


def yule_walker(autocorrelations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The AR(p) coefficients (lag, series) with these autocorrelations, and the noise's share of the deviation."""
    lags = np.arange(len(autocorrelations))
    known = np.concatenate([np.ones_like(autocorrelations[:1]), autocorrelations])
    matrix = np.moveaxis(known[np.abs(lags[:, None] - lags)], -1, 0)
    coefficients = np.linalg.solve(matrix, autocorrelations.T[..., None])[..., 0].T
    gain = np.sqrt(np.maximum(1.0 - (coefficients * autocorrelations).sum(0), 0.0))
    return coefficients.astype(np.float32), gain.astype(np.float32)


def autoregress(noise: np.ndarray, autocorrelations: np.ndarray) -> np.ndarray:
    """Turn noise, in place, into an AR(p) series of unit variance."""
    coefficients, gain = yule_walker(autocorrelations)
    series = noise.shape[1]
    _recur(noise, np.broadcast_to(coefficients, (len(coefficients), series)).copy(), gain * np.ones(series, np.float32))
    return noise


def _recurrence(series: np.ndarray, coefficients: np.ndarray, gain: np.ndarray) -> None:
    for step in range(1, len(series)):
        now = series[step]
        for cell in range(len(now)):
            now[cell] *= gain[cell]
        for lag in range(min(len(coefficients), step)):
            before, coefficient = series[step - 1 - lag], coefficients[lag]
            for cell in range(len(now)):
                now[cell] += coefficient[cell] * before[cell]


def dar(noise: np.ndarray, chance: np.ndarray, persistence: np.ndarray) -> np.ndarray:
    """DAR(1), in place: each value repeats the one before with the probability `persistence`."""
    repeats = chance < special.ndtri(np.maximum(persistence, 0.0))
    for step in range(1, len(noise)):
        np.copyto(noise[step], noise[step - 1], where=repeats[step])
    return noise


def markov_chain(noise: np.ndarray, transitions: np.ndarray, matrix: Any) -> np.ndarray:
    """A chain's state at each step, plus an even spread from 0 to 1 within it.

    `transitions` is (matrix, from, to), and `matrix` says which one holds for each step and series.
    """
    cumulative = np.cumsum(transitions, -1, float) / transitions.sum(-1, float, keepdims=True)
    return np.asarray(_walk(special.ndtr(noise), cumulative, np.broadcast_to(matrix, noise.shape).astype(np.int32)))


def _walked(uniform: np.ndarray, cumulative: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    places, last = np.empty_like(uniform), cumulative.shape[1] - 1
    states = np.zeros(uniform.shape[1], np.intp)
    for step in range(len(uniform)):
        for cell in range(uniform.shape[1]):
            chance, row, state, below = uniform[step, cell], cumulative[matrix[step, cell], states[cell]], 0, 0.0
            while state < last and row[state] <= chance:
                state, below = state + 1, row[state]
            states[cell] = state
            places[step, cell] = state + (chance - below) / (row[state] - below)
    return places


def _to_kt(scores: np.ndarray, edges: np.ndarray, table: np.ndarray, rows: np.ndarray, tops: np.ndarray) -> None:
    """Turn normal scores into KT in place. Each period and series has a fractional row of a table of quantiles.

    `tops` receives the highest KT of that row.
    """
    knots, quantiles = table.shape[1], np.empty(table.shape[1], np.float32)
    half, per_score = np.float32(0.5 * (knots - 1)), np.float32((knots - 1) / 8.0)
    for period in range(len(rows)):
        for cell in range(scores.shape[1]):
            row = min(int(rows[period, cell]), len(table) - 2)
            share, lower, upper = np.float32(rows[period, cell] - row), table[row], table[row + 1]
            for knot in range(knots):
                quantiles[knot] = lower[knot] + share * (upper[knot] - lower[knot]) if share else lower[knot]
            tops[period, cell] = quantiles[knots - 1]
            for step in range(np.uint64(edges[period]), np.uint64(edges[period + 1])):
                place = min(max(scores[step, cell] * per_score + half, np.float32(0.0)), half + half - np.float32(1e-3))
                below = np.uint32(place)
                low, high = quantiles[below], quantiles[below + np.uint32(1)]
                scores[step, cell] = low + (place - np.float32(below)) * (high - low)


def _conserve(kt: np.ndarray, toa: np.ndarray, edges: np.ndarray, means: np.ndarray, tops: np.ndarray) -> None:
    """Move KT in place so that each period's mean, weighted by `toa`, is the one given.

    The move is in proportion to kt × (top - kt), so the darkest and the clearest values stay where they are, and the
    order holds. It is repeated where one move would overshoot. What then remains is scaled towards 0 or 1.
    """
    cells, one, zero = kt.shape[1], np.float32(1.0), np.float32(0.0)
    energy, room, whole = np.empty(cells, np.float32), np.empty(cells, np.float32), np.empty(cells, np.float32)
    move, bend, shift = np.empty(cells, np.float32), np.empty(cells, np.float32), np.empty(cells, np.float32)
    for period in range(len(means)):
        mean, settled = means[period], np.zeros(cells, np.bool_)
        for cell in range(cells):
            bend[cell] = one / max(tops[period, cell], mean[cell] + np.float32(0.1) * (one - mean[cell]))
        for attempt in range(9):
            energy[:], room[:], whole[:] = zero, zero, zero
            for step in range(edges[period], edges[period + 1]):
                row, weight = kt[step], toa[step]
                for cell in range(cells):
                    energy[cell] += weight[cell] * row[cell]
                    room[cell] += weight[cell] * row[cell] * max(one - row[cell] * bend[cell], zero)
                    whole[cell] += weight[cell]
            for cell in range(cells):
                lack = mean[cell] * whole[cell] - energy[cell]
                move[cell] = shift[cell] = zero
                if settled[cell] or lack == zero:
                    settled[cell] = True
                elif attempt == 8 or lack != lack:
                    shift[cell] = lack / (whole[cell] - energy[cell] if lack > zero else energy[cell])
                    settled[cell] = True
                else:
                    settled[cell] = abs(lack) <= room[cell]
                    move[cell] = lack / max(room[cell], abs(lack))
            for step in range(edges[period], edges[period + 1]):
                row = kt[step]
                for cell in range(cells):
                    k = row[cell]
                    k += move[cell] * k * max(one - k * bend[cell], zero)
                    row[cell] = k + shift[cell] * (one - k if shift[cell] > zero else k)
            if settled.all():
                break


_recur = with_cache(numba.njit, _recurrence, nogil=True)
_walk = with_cache(numba.njit, _walked, nogil=True)
to_kt = with_cache(numba.njit, _to_kt, nogil=True)
conserve = with_cache(numba.njit, _conserve, nogil=True)
