"""Which cell of the input is nearest to a place, and which four surround it with what weights, on any layout."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.io.arrays import Key
from gridsolar.sphere import up_vectors

__all__ = ["Cells", "Locator", "Nearest", "Neighbours", "locator"]


_RADIUS = 6371.0  # km
_FEW = 100  # a list of no more cells is one of stations
_REACH = 150.0 / _RADIUS  # radians from a station, or a lone cell, within which its values are used


class Neighbours(NamedTuple):
    """`cells` has an array for each dimension of the input's cells. Like `weights`, each is (4, place)."""

    cells: Key
    weights: Floats
    inside: NDArray[np.bool_]


class Locator(Protocol):
    def neighbours(self, lat: Floats, lon: Floats) -> Neighbours: ...

    def up(self, box: Key) -> Floats:
        """The unit vectors of an outer selection of the neighbours."""


def _tree_of(vectors: Floats) -> Any:
    from scipy.spatial import KDTree  # slow to import, and regular grids do without

    return KDTree(vectors, balanced_tree=False)


class Nearest(NamedTuple):
    cell: Key  # its index along each dimension
    km: Floats  # to its centre
    inside: NDArray[np.bool_]  # whether the place is on the grid, or is that very station


@dataclass(frozen=True, eq=False)
class Cells:
    """The centres of a canonical dataset's cells."""

    lat: xr.Variable
    lon: xr.Variable

    @classmethod
    def of(cls, data: xr.Dataset) -> "Cells":
        """A latitude or longitude that was selected gets its dimension back."""
        held = {name: data.variables[name].to_base_variable().compute() for name in ("lat", "lon")}
        return cls(*(each if each.dims else each.set_dims(name) for name, each in held.items()))

    @property
    def regular(self) -> bool:
        return self.lat.dims != self.lon.dims

    @property
    def dims(self) -> tuple[Any, ...]:
        return tuple(dict.fromkeys((*self.lat.dims, *self.lon.dims)))

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.lat.size, self.lon.size) if self.regular else self.lat.shape

    @property
    def are_stations(self) -> bool:
        return int(np.prod(self.shape)) <= (_FEW if len(self.shape) < 2 else 1)

    @property
    def degrees(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes that broadcast to the shape."""
        lat, lon = (np.asarray(each.values, float) for each in (self.lat, self.lon))
        return (lat.reshape(-1, 1), lon.reshape(1, -1)) if self.regular else (lat, lon)

    @property
    def middle(self) -> tuple[float, float]:
        """The place of the middle cell."""
        lat, lon = (np.broadcast_to(each, self.shape)[tuple(size // 2 for size in self.shape)] for each in self.degrees)
        return float(lat), float(lon)

    def size_at(self, lat: float, lon: float) -> float:
        """The side in km of a square with the area of a cell: at a place, or in the middle of a curvilinear grid."""
        if self.regular:
            steps = [float(np.median(abs(np.diff(each.ravel())))) for each in self.degrees if each.size > 1] or [np.nan]
            return float(_RADIUS * np.radians(np.sqrt(steps[0] * steps[-1] * np.cos(np.radians(lat)))))
        if len(self.shape) == 2 and min(self.shape) > 1:
            box = tuple(slice(size // 2 - 1, size // 2 + 1) for size in self.shape)
            up = up_vectors(*(each[box] for each in self.degrees))
            return float(_RADIUS * np.linalg.norm(np.cross(up[1, 0] - up[0, 0], up[0, 1] - up[0, 0])) ** 0.5)
        if self.are_stations:
            return np.nan
        return float(
            _RADIUS * self._tree.query(up_vectors(*np.nan_to_num([lat, lon])), [30])[0][0] * np.sqrt(np.pi / 30)
        )

    def nearest(self, lat: Any, lon: Any) -> Nearest:
        """For places that broadcast."""
        lat, lon = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        places = np.nan_to_num(up_vectors(lat, lon))
        if self.regular:
            cells, weights, inside = _Axes(*(each.ravel() for each in self.degrees)).neighbours(lat, lon)
            cell = tuple(np.take_along_axis(each, weights.argmax(0)[None], 0)[0] for each in cells)
            chord = np.linalg.norm(up_vectors(self.lat.values[cell[0]], self.lon.values[cell[1]]) - places, axis=-1)
        else:
            chord, index = self._tree.query(places)
            cell, inside = np.unravel_index(index, self.shape), chord <= 2e-4
            if not self.are_stations:
                met, where = np.unique(index, return_inverse=True)
                spacing = self._tree.query(self._tree.data[met], [min(4, self._tree.n)])[0][:, 0]
                inside = chord <= spacing[where.reshape(chord.shape)] * (0.75 if len(self.shape) == 2 else 1.0)
        return Nearest(cell, 2.0 * _RADIUS * np.arcsin(np.minimum(chord / 2.0, 1.0)), inside & np.isfinite(lat + lon))

    @cached_property
    def _tree(self) -> Any:
        """Cells without a position lie far off."""
        return _tree_of(np.nan_to_num(up_vectors(*self.degrees), nan=9.0).reshape(-1, 3))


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
        nearest = _tree_of(np.nan_to_num(cells.reshape(-1, 3), nan=9.0)).query(np.nan_to_num(targets))[1]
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
        distance, nearest = (each.T for each in _tree_of(self.cells).query(np.nan_to_num(up_vectors(lat, lon)), 5))
        closeness = 1 / np.maximum(distance, 1e-9)  # zero where there are fewer cells
        weights = (closeness[:4] - closeness[4]) ** 2
        weights[0] += 1e-12  # if all five are equally far
        nearest = np.where(nearest < len(self.cells), nearest, nearest[0])[:4]
        index = tuple(each[nearest] for each in self.index)
        return Neighbours(index, weights / weights.sum(axis=0), distance[0] <= _REACH)
