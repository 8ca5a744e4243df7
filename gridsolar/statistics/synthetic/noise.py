"""Gaussian noise that depends only on the seed, the place and the time, and so not on chunks, workers or the box."""

from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from scipy import sparse, special

from gridsolar.compiler.jit import with_cache

__all__ = ["Noise"]

_EARTH_RADIUS = 6371.0  # km
_REACH = 1.18  # lattice spacings at which the correlation of a cubic B-spline field has fallen to 1/e
_NODES = np.indices((4, 4, 4)).reshape(3, -1)
_VALUES = 4_000_000  # of lattice noise held at once, at most


class Noise(NamedTuple):
    """Standard normal noise, independent in time, for series at these places.

    With a `distance` in km, it is white noise on a lattice in space, smoothed by cubic B-splines. The correlation is
    then about exp(-(d / distance)²) on any grid, across the poles and the date line too.
    """

    seed: int
    lat: np.ndarray
    lon: np.ndarray
    member: np.ndarray
    distance: float

    def draw(self, stream: int, steps: np.ndarray) -> np.ndarray:
        """The noise as (step, series). Streams are independent."""
        times = _hash(self.seed, stream, steps)
        if not self.distance:
            places = (np.rint(each * 1e4) for each in (self.lat, self.lon))
            return _normals(times, _hash(self.member, next(places), next(places) % 3_600_000), _deviates())
        noise = np.empty((len(steps), len(self.lat)), np.float32)
        size = max(_VALUES // (_NODES.shape[1] * len(steps)), 1)
        for first in range(0, len(self.lat), size):
            part = slice(first, first + size)
            nodes, weights = self._smoothing(part)
            noise[:, part] = (weights @ _normals(nodes, times, _deviates())).T
        return noise

    def _smoothing(self, part: slice) -> tuple[np.ndarray, Any]:
        """The lattice nodes around some series, and a matrix of their weights, which keep the variance at 1."""
        lat, lon = np.radians(self.lat[part]), np.radians(self.lon[part])
        place = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        corner, t = np.divmod(place * (_EARTH_RADIUS * _REACH / self.distance), 1.0)
        splines = np.stack([(1 - t) ** 3, 4 - 6 * t**2 + 3 * t**3, 1 + 3 * (t + t**2 - t**3), t**3], axis=-1)
        splines /= np.sqrt((splines**2).sum(-1, keepdims=True))
        weights = splines[0][:, _NODES[0]] * splines[1][:, _NODES[1]] * splines[2][:, _NODES[2]]
        keys = _hash(self.member[part, None], *(corner[:, :, None] + _NODES[:, None]))
        nodes, columns = np.unique(keys.ravel(), return_inverse=True)
        rows = np.arange(0, keys.size + 1, _NODES.shape[1])
        return nodes, sparse.csr_array((weights.ravel().astype(np.float32), columns, rows))


def _hash(*parts: Any) -> np.ndarray:
    """One well-mixed 64-bit key from whole numbers, which broadcast."""
    key = np.zeros(1, np.uint64)
    for part in parts:
        key = _mix(key + np.asarray(part).astype(np.int64).astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15))
    return key


@numba.extending.register_jitable
def _mix(key: Any) -> Any:
    """The finaliser of SplitMix64 (Steele, Lea and Flood, 2014)."""
    key = (key ^ (key >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    key = (key ^ (key >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return key ^ (key >> np.uint64(31))


@cache
def _deviates() -> np.ndarray:
    return np.asarray(special.ndtri((np.arange(1 << 16) + 0.5) / (1 << 16)), np.float32)


def _look_up(rows: np.ndarray, columns: np.ndarray, deviates: np.ndarray) -> np.ndarray:
    noise, index = np.empty((len(rows), len(columns)), np.float32), np.empty(len(columns), np.uint16)
    for row in range(len(rows)):
        for column in range(len(columns)):
            index[column] = _mix(rows[row] + columns[column]) >> np.uint64(48)
        for column in range(len(columns)):
            noise[row, column] = deviates[index[column]]
    return noise


_normals = with_cache(numba.njit, _look_up, nogil=True)
