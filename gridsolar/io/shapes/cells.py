"""The outlines of a grid's cells in degrees, from their centres, on any layout."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree, SphericalVoronoi

from gridsolar.arrays import Floats
from gridsolar.sphere import up_vectors

__all__ = ["Outlines", "Window", "outlines_of"]

Window = tuple[int, int, int, int]  # top, bottom, left, right


@dataclass(frozen=True)
class Outlines:
    """Cells in rows and columns, so arranged that a window of them lies close together.

    `lon` and `lat` are the corners: (row + 1, column + 1) if neighbours share them, or (1, column, corner) in a mesh.
    A cell's index in the flattened grid is the sum of its entries in `rows` and `columns`.
    """

    lon: Floats
    lat: Floats
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]

    @property
    def whole(self) -> Window:
        return 0, self.rows.size, 0, self.columns.size

    def cells(self, window: Window) -> NDArray[np.intp]:
        top, bottom, left, right = window
        return (self.rows[top:bottom, None] + self.columns[left:right]).ravel()

    def bounds(self, window: Window) -> tuple[float, float, float, float]:
        """West, south, east and north of a box that holds the cells. NaN if none has a place."""
        lon, lat = self._within(window)
        west, south, east, north = (float(f.reduce(each, None)) for f in (np.fmin, np.fmax) for each in (lon, lat))
        # Among so many longitudes, a cell may lie across 180° or on a pole.
        return (west, south, east, north) if not east - west >= 180.0 else (west - 360.0, -90.0, east + 360.0, 90.0)

    def corners(self, window: Window) -> tuple[Floats, Floats]:
        """Longitudes and latitudes as (cell, corner). A cell's longitudes do not jump at 180°."""
        lon, lat = self._within(window)
        if lon.ndim == 2:
            lon, lat = (np.stack([c[:-1, :-1], c[:-1, 1:], c[1:, 1:], c[1:, :-1]], axis=-1) for c in (lon, lat))
        lon, lat = (each.reshape(-1, each.shape[-1]) for each in (lon, lat))
        if not np.ptp(lon) < 180.0:
            lon, lat = np.unwrap(lon, period=360.0), lat.copy()
            polar = abs(lon[:, -1] - lon[:, 0]) > 180.0
            for cell in np.flatnonzero(polar):  # a cap
                rim, corner = lat[cell].mean(), np.arange(lon.shape[1]).clip(max=3)
                lon[cell] = np.array([-180.0, 180.0, 180.0, -180.0])[corner]
                lat[cell] = np.where(corner < 2, rim, np.copysign(90.0, rim))
        return lon, lat

    def _within(self, window: Window) -> tuple[Floats, Floats]:
        top, bottom, left, right = window
        part = np.s_[top : bottom + 1, left : right + 1] if self.lon.ndim == 2 else np.s_[:, left:right]
        return self.lon[part], self.lat[part]


def outlines_of(lat: Floats, lon: Floats) -> Outlines | None:
    """From a column of latitudes and a row of longitudes, or from both for every cell. None for stations."""
    shape = np.broadcast_shapes(lat.shape, lon.shape)
    if lat.shape != lon.shape and len(shape) == 2:
        return _from_axes(lat.ravel(), lon.ravel())
    if len(shape) == 2 and min(shape) > 1:
        return _from_curves(lat, lon)
    return _from_mesh(*(np.broadcast_to(each, shape).ravel() for each in (lat, lon)))


def _from_axes(lat: Floats, lon: Floats) -> Outlines:
    y, rows = np.unique(lat, return_index=True)
    x, columns = np.unique(lon.round(9) % 360.0, return_index=True)
    first = int(np.diff(x, prepend=x[-1] - 360.0).argmax())  # after the widest gap
    x, columns = np.r_[x[first:], x[:first] + 360.0], np.roll(columns, -first)
    lone_step = np.r_[np.diff(x), np.diff(y), 1.0][0]
    across, up = _edges(x, lone_step), _edges(y, lone_step)
    across[-1] = min(across[-1], across[0] + 360.0)
    # The outer rows of a Gaussian grid stop a little short of the poles.
    up = np.where(abs(up) > 90.0 - 0.45 * np.diff(up).min(), np.copysign(90.0, up), up)
    corners = np.broadcast_arrays(across, up[:, None])
    return Outlines(corners[0], corners[1], rows * lon.size, columns)


def _edges(centres: Floats, lone_step: float) -> Floats:
    steps = np.diff(centres) if centres.size > 1 else np.array([lone_step])
    return np.r_[centres[0] - steps[0] / 2, (centres[1:] + centres[:-1]) / 2, centres[-1] + steps[-1] / 2]


def _from_curves(lat: Floats, lon: Floats) -> Outlines:
    """Each corner lies amid four centres, which are continued by one beyond the edge."""
    around = np.pad(up_vectors(lat, lon), ((1, 1), (1, 1), (0, 0)), "reflect", reflect_type="odd")
    around = around[1:] + around[:-1]
    rows, columns = lat.shape
    return Outlines(*_degrees(around[:, 1:] + around[:, :-1]), np.arange(rows) * columns, np.arange(columns))


def _from_mesh(lat: Floats, lon: Floats) -> Outlines | None:
    """Each cell is what lies nearer to its centre than to any other, within reach of its neighbours."""
    placed = np.flatnonzero(np.isfinite(lat + lon))
    if placed.size < 100:
        return None
    tree = KDTree(up_vectors(lat[placed], lon[placed]))
    centres = tree.data[tree.indices]
    near = tree.query(centres, k=[2, 3, 5])[0]
    # In a mesh the two nearest neighbours are about equally far; among scattered stations they are not.
    if (
        near.min() < 1e-8
        or np.median(near[:, 1] / near[:, 0]) >= 1.15
        or np.linalg.matrix_rank(centres - centres[0]) < 3
    ):
        return None
    voronoi = SphericalVoronoi(centres, threshold=1e-9)
    voronoi.sort_vertices_of_regions()
    most = max(map(len, voronoi.regions))
    spokes = voronoi.vertices[[each + each[-1:] * (most - len(each)) for each in voronoi.regions]] - centres[:, None]
    spokes *= np.minimum(0.8 * near[:, 2:] / np.linalg.norm(spokes, axis=-1), 1.0)[..., None]
    return Outlines(*_degrees((centres[:, None] + spokes)[None]), np.zeros(1, np.intp), placed[tree.indices])


def _degrees(vectors: Any) -> tuple[Floats, Floats]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
