"""Which cell holds a place, on rectilinear grids and on all others."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from gridsolar.arrays import Floats
from gridsolar.atlas.space.raster import EARTH_RADIUS, Bounds, Indices, Projection, Raster
from gridsolar.sphere import up_vectors

__all__ = ["Axes", "Nearest"]

_EVEN = 0.02  # cells: how far an even axis may stray, which admits Gaussian latitudes
_STATION_REACH = 1000.0  # m
_MOST_PIXELS = 4096  # along a side, when uneven cells are resampled


@dataclass(frozen=True)
class _Axis:
    edges: Floats  # ascending
    order: NDArray[np.intp]  # the stored index of the cell between each pair of edges

    @classmethod
    def around(cls, centres: Floats, order: NDArray[np.intp], lone_step: float) -> "_Axis":
        steps = np.diff(centres) if centres.size > 1 else np.array([lone_step])
        even = np.linspace(centres[0], centres[-1], centres.size)
        if abs(centres - even).max() < _EVEN * steps.mean():
            centres, steps = even, np.full_like(steps, steps.mean())
        inner = (centres[1:] + centres[:-1]) / 2
        return cls(np.r_[centres[0] - steps[0] / 2, inner, centres[-1] + steps[-1] / 2], order)

    @property
    def steps(self) -> Floats:
        return np.diff(self.edges)

    def find(self, values: Floats) -> NDArray[np.intp]:
        index = np.searchsorted(self.edges, values, "right") - 1 - (values == self.edges[-1])
        return np.append(self.order, -1)[index]


def _west_to_east(lon: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """Longitudes in one unbroken run: after the widest gap, or from 180° W if they go all the way round."""
    centres, order = np.unique((lon + 180.0) % 360.0 - 180.0, return_index=True)
    gaps = np.diff(centres, prepend=centres[-1] - 360.0)
    first = int(gaps.argmax()) if gaps.max() > 1.5 * gaps[0] else 0
    return np.r_[centres[first:], centres[:first] + 360.0], np.roll(order, -first)


class Axes:
    """A grid with an x and a y axis in some CRS, stored as (y, x) in any direction."""

    def __init__(self, projection: Projection, x: Floats, y: Floats) -> None:
        self.projection, self.x, self.y = projection, x, y
        self._wraps = projection.crs.is_geographic
        across = _west_to_east(x) if self._wraps else np.unique(x, return_index=True)
        up = np.unique(y, return_index=True)
        lone_step = np.r_[np.diff(across[0]), np.diff(up[0]), 1.0][0]
        self._x, self._y = _Axis.around(*across, lone_step), _Axis.around(*up, lone_step)

    @property
    def bounds(self) -> Bounds:
        return self._x.edges[0], self._y.edges[0], self._x.edges[-1], self._y.edges[-1]

    def locate(self, lon: Floats, lat: Floats) -> Indices:
        x, y = self.projection.forward(lon, lat)
        if self._wraps:
            x = (x - self._x.edges[0]) % 360.0 + self._x.edges[0]
            # Gaussian cells stop a little short of the poles.
            reach = self._y.steps.min() / 2
            south, north = self._y.edges[[0, -1]]
            y = np.clip(y, south if south < reach - 90.0 else -np.inf, north if north > 90.0 - reach else np.inf)
        return self._cells(self._y.find(y), self._x.find(x))

    def raster(self) -> Raster:
        """A pixel for each cell. An uneven axis is cut finer than its finest cell."""
        centres = []
        for axis in (self._x, self._y):
            count = axis.order.size
            if np.ptp(axis.steps) > 1e-6 * axis.steps.mean():
                count = max(min(round(8 * axis.steps.sum() / axis.steps.min()), _MOST_PIXELS), count)
            centres.append(axis.find(np.linspace(axis.edges[0], axis.edges[-1], 2 * count + 1)[1::2]))
        return Raster(self.projection, self.bounds, self._cells(centres[1][::-1, None], centres[0]))

    def _cells(self, row: NDArray[np.intp], column: NDArray[np.intp]) -> Indices:
        return np.where((row < 0) | (column < 0), -1, row.astype(np.int32) * self.x.size + column.astype(np.int32))


class Nearest:
    """A curvilinear grid (2-D places), or a mesh or stations (1-D). A place belongs to the nearest centre in reach."""

    def __init__(self, lon: Floats, lat: Floats) -> None:
        vectors = up_vectors(lat, lon)
        flat = vectors.reshape(-1, 3)
        self._index = np.flatnonzero(np.isfinite(flat).all(axis=1))
        points = flat[self._index]
        self._tree = KDTree(points, balanced_tree=False)
        self.is_stations = lon.ndim < 2 or min(lon.shape) < 2
        self._reach = np.full(len(points), _STATION_REACH / EARTH_RADIUS)
        if not self.is_stations:
            self._fence(vectors)
        elif len(points) >= 100:
            # In a mesh the two nearest neighbours are about equally far; among scattered stations they are not.
            near = self._tree.query(points, k=[2, 3, 5])[0]
            if np.median(near[:, 1] / np.maximum(near[:, 0], 1e-12)) < 1.15:
                self.is_stations, self._reach = False, 0.8 * near[:, 2]

    @property
    def spacing(self) -> float:
        """The usual distance between neighbours, in metres."""
        sample = self._tree.data[:: self._tree.n // 2000 + 1]
        return float(np.median(self._tree.query(sample, k=2)[0][:, 1])) * EARTH_RADIUS

    def locate(self, lon: Floats, lat: Floats) -> Indices:
        distance, found = self._tree.query(up_vectors(lat, lon), distance_upper_bound=self._reach.max())
        found[distance > np.append(self._reach, 0.0)[found]] = -1
        return np.append(self._index, -1)[found].astype(np.int32)

    def _fence(self, vectors: Floats) -> None:
        """Add a ring of centres that belong to no cell, so that the outer cells end where they should."""
        padded = np.pad(vectors, ((1, 1), (1, 1), (0, 0)), "reflect", reflect_type="odd")
        step = np.linalg.norm([np.gradient(padded, axis=axis) for axis in (0, 1)], axis=-1)
        ring = np.ones(padded.shape[:2], bool)
        ring[1:-1, 1:-1] = False
        ring &= np.isfinite(padded).all(axis=-1)
        posts = padded[ring] / np.linalg.norm(padded[ring], axis=-1, keepdims=True)
        # Where a grid meets itself, as a global one does, there is no outside.
        posts = posts[self._tree.query(posts)[0] > 0.4 * step.min(axis=0)[ring]]
        reach = np.nan_to_num(step.max(axis=0), nan=np.nanmedian(step))[1:-1, 1:-1].ravel()[self._index]
        self._tree = KDTree(np.r_[self._tree.data, posts], balanced_tree=False)
        self._index, self._reach = np.r_[self._index, np.full(len(posts), -1)], np.r_[reach, np.zeros(len(posts))]
