"""How much of each cell lies in a region, and a layer's mean and range there."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import Geod

from gridsolar.atlas.content.layers import Result
from gridsolar.atlas.space.features import Feature, gis, in_pixels, read_features
from gridsolar.atlas.space.grid import Grid
from gridsolar.atlas.space.raster import Floats, Raster
from gridsolar.errors import InputError, doubt, note

__all__ = ["Region", "listed", "read_regions"]

_SLIVER = 1e-3  # of a pixel: less comes from rounded coordinates, and would widen the range


@dataclass(frozen=True)
class Region:
    """`weights` are the km² of each of `cells` that lie inside. Stations, which have no area, count alike."""

    feature: Feature
    area: float  # km²
    cells: NDArray[np.intp]
    weights: Floats
    full_weight: float  # if there were values everywhere

    def statistics(self, values: NDArray[Any], *, bearings: bool = False) -> Floats:
        """For each row of (period, cell) values: mean, min, max, and the share of the region that has values."""
        inside = values[:, self.cells].astype(float)
        known = np.isfinite(inside)
        weight = known @ self.weights
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = np.where(known, np.exp(1j * np.radians(inside)) if bearings else inside, 0.0) @ self.weights / weight
        mean = np.degrees(np.angle(mean)) % 360.0 if bearings else mean
        least, most = (extreme.reduce(inside, axis=1, initial=np.nan) for extreme in (np.fmin, np.fmax))
        return np.stack([mean, least, most, np.minimum(weight / self.full_weight, 1.0)], axis=1)


def read_regions(path: str | os.PathLike[str], name_property: str | None, result: Result) -> list[Region]:
    features = read_features(path, name_property)
    polygons = [feature for feature in features if feature.shape.area > 0]
    if not polygons:
        raise InputError(f"{path} holds no polygons. Give points with --points, and lines with --outlines.")
    if others := [feature.name for feature in features if not feature.shape.area > 0]:
        note(result.attrs, f"Left out of the regions, having no area: {listed(others)}.")
    regions = [_region(feature, result.grid) for feature in polygons]
    outside = [region.feature.name for region in regions if not region.cells.size]
    if len(outside) == len(regions):
        raise InputError(f"No polygon in {path} meets the result's {result.grid.describe()}.")
    if outside:
        doubt(result.attrs, f"Regions outside the grid, which have no values: {listed(outside)}.")
    return regions


def listed(names: list[str]) -> str:
    return ", ".join(map(repr, names[:5])) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def _region(feature: Feature, grid: Grid) -> Region:
    shapely, earth = gis(), Geod(ellps="WGS84")
    # Edges are straight in degrees. Strips keep each piece well below the half of the globe that Geod can measure.
    strips = shapely.intersection(
        feature.shape, [shapely.box(west, -90, west + 90, 90) for west in range(-360, 360, 90)]
    )
    pieces = shapely.segmentize(shapely.get_parts(shapely.get_parts(strips)), 0.02)
    rings = [(ring, sign) for piece in pieces for ring, sign in _rings(piece)]
    area = sum(sign * abs(earth.polygon_area_perimeter(*ring.T)[0]) for ring, sign in rings) / 1e6
    if grid.is_stations:
        inside = shapely.intersects_xy(feature.shape, grid.lon + np.array([[0.0], [360.0]]), grid.lat).any(axis=0)
        return Region(feature, area, np.flatnonzero(inside), np.ones(inside.sum()), max(inside.sum(), 1))
    cells, weights = _overlap(feature, grid.raster)
    cells, which = np.unique(cells, return_inverse=True)
    return Region(feature, area, cells, np.bincount(which, weights) / 1e6, area)


def _rings(part: Any) -> list[tuple[Floats, float]]:
    """A polygon's outer ring with +1 and its holes with -1. Other shapes have none."""
    shapely = gis()
    return [(shapely.get_coordinates(ring), -1.0 if hole else 1.0) for hole, ring in enumerate(shapely.get_rings(part))]


def _overlap(feature: Feature, raster: Raster) -> tuple[NDArray[Any], Floats]:
    """The cell of each pixel that a shape meets, and the m² that they share."""
    rings = [ring for part in in_pixels(feature.shape, raster) for ring in _rings(part)]
    corners = np.concatenate([np.zeros((0, 2)), *(ring for ring, _ in rings)])
    first = np.maximum(np.floor(corners.min(axis=0, initial=np.inf)), 0.0)
    size = np.minimum(np.ceil(corners.max(axis=0, initial=0.0)), raster.cells.shape[::-1]) - first
    if not (size > 0).all():
        return np.zeros(0, int), np.zeros(0)
    columns, rows = (np.arange(start, start + count, dtype=int) for start, count in zip(first, size, strict=True))
    change = np.zeros((rows.size, columns.size + 1))
    for ring, sign in rings:
        _trace(change, ring - first, sign)
    share, cells = change.cumsum(axis=1)[:, :-1], raster.cells[np.ix_(rows, columns)]
    met = (share > max(_SLIVER * share.max(), 1e-12)) & (cells >= 0)
    return cells[met], (share * raster.areas(rows, columns))[met]


def _trace(change: Floats, ring: Floats, sign: float) -> None:
    """Add a ring to `change`, whose running sum along a row is then the exact share of each pixel inside.

    By Green's theorem, a piece of edge within one pixel adds its height to all that lies to the right of it.
    Intersecting each cell with the polygon gives the same, but takes minutes on a fine grid.
    """
    knots = [np.arange(len(ring), dtype=float)]
    for along in ring.T:
        start, end = along[:-1], along[1:]
        counts = abs(np.floor(end) - np.floor(start)).astype(int)
        edge = np.repeat(np.arange(counts.size), counts)
        crossed = np.floor(np.minimum(start, end))[edge] + 1 + np.arange(edge.size) - (counts.cumsum() - counts)[edge]
        knots.append(edge + (crossed - start[edge]) / (end - start)[edge])
    rows, columns = change.shape[0], change.shape[1] - 1
    path = np.sort(np.concatenate(knots))
    x, y = (np.interp(path, knots[0], along).clip(0, most) for along, most in zip(ring.T, (columns, rows), strict=True))
    x, row, height = (x[1:] + x[:-1]) / 2, np.minimum((y[1:] + y[:-1]) / 2, rows - 1).astype(int), np.diff(y)
    height *= -sign * np.sign(np.sum(x * height))  # whichever way the ring runs
    column = np.minimum(x, columns - 1).astype(int)
    np.add.at(change, (row, column), height * (column + 1 - x))
    np.add.at(change, (row, column + 1), height * (x - column))
