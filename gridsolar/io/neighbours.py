"""Which four cells of the input surround a place, and with what weights, on any layout."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.spatial import KDTree

from gridsolar.io.arrays import Key

__all__ = ["Locator", "Neighbours", "locator", "up_vectors"]

Floats = NDArray[np.float64]

_REACH = 150.0 / 6371.0  # radians from a station, or a lone cell, within which its values are used


class Neighbours(NamedTuple):
    """`cells` has an array for each dimension of the input's cells. Like `weights`, each is (4, place)."""

    cells: Key
    weights: Floats
    inside: NDArray[np.bool_]


class Locator(Protocol):
    def neighbours(self, lat: Floats, lon: Floats) -> Neighbours: ...

    def up(self, box: Key) -> Floats:
        """The unit vectors of an outer selection of the neighbours."""


def up_vectors(lat: Any, lon: Any) -> Floats:
    """Unit vectors in Earth-fixed axes, which come last."""
    lat, lon = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def locator(lat: xr.Variable, lon: xr.Variable, around: Floats) -> Locator:
    """For the input's cells, and places that lie among the unit vectors `around`."""
    if lat.dims != lon.dims:
        return _Axes(lat.values, lon.values)
    cells = up_vectors(lat.values, lon.values)
    # Only the cells near the DEM travel to the workers.
    centre = np.nanmean(around, axis=0)
    away = np.nan_to_num(np.linalg.norm(cells - centre, axis=-1), nan=np.inf)
    few = np.sort(away[np.isfinite(away)])[:9][-1]
    near = np.nonzero(away <= 2 * np.nanmax(np.linalg.norm(around - centre, axis=-1)) + 2 * few)
    if lat.ndim != 2 or min(lat.shape) < 2:
        return _Scattered(cells[near], near)
    box = tuple(slice(max(index.min() - 1, 0), index.max() + 2) for index in near)
    return _Mesh(cells[box].copy(), box[0].start, box[1].start)


@dataclass(frozen=True)
class _Axes:
    """Bilinear in latitude and longitude, and level from the outermost centres to the grid's edge."""

    lat: Floats
    lon: Floats

    def up(self, box: Key) -> Floats:
        return up_vectors(self.lat[box[0], None], self.lon[box[1]])

    def neighbours(self, lat: Floats, lon: Floats) -> Neighbours:
        rows, north, in_rows = _along(*np.unique(self.lat, return_index=True), lat, np.degrees(_REACH))
        # The outer rows of a Gaussian grid reach to the poles, which are more than half a step away.
        outer, inner = self.lat[np.where(lat > 0, rows[::-1], rows)]
        in_rows |= (abs(2 * outer - inner) >= 90) & (outer * lat > 0)
        centres, order = np.unique(self.lon.round(9) % 360.0, return_index=True)
        gaps = np.diff(centres, append=centres[0] + 360.0)
        first = gaps.argmax() + 1  # after the widest gap
        centres, order = np.roll(centres, -first), np.roll(order, -first)
        centres = centres[0] + (centres - centres[0]) % 360.0
        if gaps.size > 2 and gaps.max() < 1.5 * np.median(gaps):  # all round the globe
            centres, order = np.append(centres, centres[0] + 360.0), np.append(order, order[0])
        west, lone = (centres[0] + centres[-1]) / 2 - 180.0, np.degrees(_REACH) / np.cos(np.radians(self.lat[0]))
        columns, east, in_columns = _along(centres, order, west + (lon - west) % 360.0, lone)
        return _bilinear(rows, columns, north, east, in_rows & in_columns)


def _along(centres: Floats, order: Any, places: Floats, lone: float) -> tuple[Any, Floats, NDArray[np.bool_]]:
    """The two cells about each place on a rising axis, the second's weight, and whether the place is in a cell."""
    below, above = np.diff(centres)[[0, -1]] / 2 if centres.size > 1 else (lone, lone)
    place = np.interp(np.nan_to_num(places), centres, np.arange(centres.size))
    before = np.minimum(place.astype(np.intp), max(centres.size - 2, 0))
    inside = (places >= centres[0] - below - 1e-9) & (places <= centres[-1] + above + 1e-9)
    return order[np.array([before, np.minimum(before + 1, centres.size - 1)])], place - before, inside


def _bilinear(rows: Any, columns: Any, down: Floats, across: Floats, inside: NDArray[np.bool_]) -> Neighbours:
    weights = np.array([(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across])
    return Neighbours((rows[[0, 0, 1, 1]], columns[[0, 1, 0, 1]]), weights, inside)


@dataclass(frozen=True)
class _Mesh:
    """Bilinear in the indices of a curvilinear grid, which Newton's method finds from the nearest cell on."""

    cells: Floats
    top: int
    left: int

    def up(self, box: Key) -> Floats:
        return self.cells[np.ix_(box[0] - self.top, box[1] - self.left)]

    def neighbours(self, lat: Floats, lon: Floats) -> Neighbours:
        cells, targets, last = self.cells, up_vectors(lat, lon), np.array(self.cells.shape[:2])[:, None] - 1
        nearest = KDTree(np.nan_to_num(cells.reshape(-1, 3), nan=9.0)).query(np.nan_to_num(targets))[1]
        place = np.array(np.unravel_index(nearest, cells.shape[:2]), np.float64)
        for _ in range(3):
            i, j = corner = np.minimum(place.astype(np.intp), last - 1)
            down, across = (place - corner)[..., None]
            origin, below, beside = cells[i, j], cells[i + 1, j], cells[i, j + 1]
            twist = cells[i + 1, j + 1] - below - beside + origin
            u, v = below - origin + across * twist, beside - origin + down * twist
            point = origin + down * (below - origin) + across * v
            # The moves along u and v that bring the point in line with the target, by Cramer's rule.
            *moves, area = np.vecdot([np.cross(v, point), np.cross(point, u), np.cross(u, v)], targets)
            free = place + moves / np.where(area == 0, np.nan, area)
            place = np.clip(np.where(np.isfinite(free), free, place), 0, last)
        inside = (abs(free - last / 2) <= last / 2 + 0.5).all(axis=0) & (np.vecdot(point, targets) > 0)
        i, j = np.minimum(place.astype(np.intp), last - 1)
        rows, columns = np.array([i, i + 1]) + self.top, np.array([j, j + 1]) + self.left
        return _bilinear(rows, columns, place[0] - i, place[1] - j, inside)


@dataclass(frozen=True)
class _Scattered:
    """The square of inverse distance less that of the fifth nearest cell, so that the map has no steps."""

    cells: Floats
    index: Key  # of each cell, along each dimension of the input

    def up(self, box: Key) -> Floats:
        return self.cells[np.all(list(map(np.isin, self.index, box)), axis=0)]

    def neighbours(self, lat: Floats, lon: Floats) -> Neighbours:
        distance, nearest = (each.T for each in KDTree(self.cells).query(np.nan_to_num(up_vectors(lat, lon)), 5))
        closeness = 1 / np.maximum(distance, 1e-9)  # zero where there are fewer cells
        weights = (closeness[:4] - closeness[4]) ** 2
        weights[0] += 1e-12  # if all five are equally far
        nearest = np.where(nearest < len(self.cells), nearest, nearest[0])[:4]
        index = tuple(each[nearest] for each in self.index)
        return Neighbours(index, weights / weights.sum(axis=0), distance[0] <= _REACH)
