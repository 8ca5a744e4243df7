"""How much of each cell of a grid lies in each of some shapes."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from gridsolar.arrays import Floats
from gridsolar.io.shapes.cells import Outlines, Window, outlines_of
from gridsolar.io.shapes.features import polygons_of

__all__ = ["Overlap", "area_of", "contains", "overlaps"]


_FEW = 400  # cells that are intersected one by one
_MANY = 2**16  # cells whose corners are held at once
_SLIVER = 1e-3  # of a shape's largest share: less comes from rounded coordinates
_RADIUS, _ECCENTRICITY = 6378.137, 0.0818191908426  # km; WGS 84


class Overlap(NamedTuple):
    """The cells that a shape meets, as rising indices into the flattened grid."""

    cells: NDArray[np.intp]
    shares: Floats  # of each cell's area
    weights: Floats  # km² inside the shape; stations, which have no area, count 1 each
    full_weight: float  # what the weights would add up to if the grid covered all of the shape


def overlaps(shapes: Iterable[Any], lat: ArrayLike, lon: ArrayLike) -> list[Overlap]:
    """Each shape's overlap with the cells whose centres are given. Edges are straight in degrees.

    For a regular grid give `lat[:, None]` and `lon`. Otherwise both have the grid's shape: two dimensions for a
    projected or curvilinear grid, and one for a mesh or stations. A single cell counts as a station.
    """
    lat, lon = np.asarray(lat, float), np.asarray(lon, float)
    outlines = outlines_of(lat, lon) if lat.size * lon.size > 1 else None
    if outlines is None:
        inside = [np.flatnonzero(contains(shape, lat, lon)) for shape in shapes]
        return [Overlap(cells, np.ones(cells.size), np.ones(cells.size), max(cells.size, 1)) for cells in inside]
    bounds = cache(outlines.bounds)
    return [_overlap(shapely.multipolygons(polygons_of(shape)), outlines, bounds) for shape in shapes]


def contains(shape: Any, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.bool_]:
    """Whether each place lies in a shape or on its border, however either counts its longitudes."""
    west = np.nan_to_num(shape.bounds[0])
    return np.asarray(shapely.intersects_xy(shape, lon - 360.0 * np.floor(np.subtract(lon, west) / 360.0), lat))


def area_of(shapes: Any) -> Any:
    """In km² on the WGS 84 ellipsoid, for a shape in degrees or an array of them."""
    fine = shapely.segmentize(shapes, 0.1)
    return shapely.area(shapely.transform(fine, lambda points: np.stack(_equal_area(*points.T), axis=-1)))


def _equal_area(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """The cylindrical equal-area projection, in km (Snyder 1987, equations 3-12 and 10-15)."""
    sine, e = np.sin(np.radians(lat)), _ECCENTRICITY
    q = (1 - e**2) * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e)
    return _RADIUS * np.radians(lon), _RADIUS * q / 2


def _overlap(shape: Any, outlines: Outlines, bounds: Callable[[Window], Any]) -> Overlap:
    found = [(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))]
    if shape is not None and not shape.is_empty:
        west, _, east, _ = bounds(outlines.whole)
        for turn in range(ceil((west - shape.bounds[2]) / 360.0), floor((east - shape.bounds[0]) / 360.0) + 1):
            found += _met(shapely.affinity.translate(shape, 360.0 * turn), outlines.whole, outlines, bounds)
    cells, shares, weights = map(np.concatenate, zip(*found, strict=True))
    cells, which = np.unique(cells, return_inverse=True)
    shares, weights = np.bincount(which, shares), np.bincount(which, weights)
    kept = shares > _SLIVER * shares.max(initial=0.0)
    return Overlap(cells[kept], np.minimum(shares[kept], 1.0), weights[kept], float(np.nan_to_num(area_of(shape))))


def _met(
    shape: Any, window: Window, outlines: Outlines, bounds: Callable[[Window], Any]
) -> Iterator[tuple[NDArray[np.intp], Floats, Floats]]:
    """Cells, shares and areas. The window is halved, and the shape with it, until it lies inside or is small."""
    west, south, east, north = bounds(window)
    left, low, right, high = shape.bounds
    if not (west < right and left < east and south < high and low < north):
        return
    if left < west or east < right or low < south or north < high:
        parts = polygons_of(shapely.intersection(shape, shapely.box(west, south, east, north)))
        if not parts.size:
            return
        shape = shapely.multipolygons(parts)
    top, bottom, first, end = window
    count = (bottom - top) * (end - first)
    covered = shape.area >= (east - west) * (north - south) * (1 - 1e-12)
    if count > (_MANY if covered else _FEW):
        row, column = (top + bottom) // 2, (first + end) // 2
        tall = bottom - top > end - first
        yield from _met(shape, (top, row, first, end) if tall else (top, bottom, first, column), outlines, bounds)
        yield from _met(shape, (row, bottom, first, end) if tall else (top, bottom, column, end), outlines, bounds)
        return
    lon, lat = outlines.corners(window)
    placed = np.isfinite(lon + lat).all(axis=1)
    cells, lon, lat = outlines.cells(window)[placed], lon[placed], lat[placed]
    x, y = _equal_area(lon - lon[:, :1], lat)
    areas = abs(((np.roll(x, 1, axis=1) - np.roll(x, -1, axis=1)) * (y - y[:, :1])).sum(axis=1)) / 2
    shares = np.ones(cells.size) if covered else _shares(shape, shapely.polygons(np.stack([lon, lat], axis=-1)))
    yield cells[shares > 0], shares[shares > 0], (shares * areas)[shares > 0]


def _shares(shape: Any, cells: Any) -> Floats:
    shapely.prepare(shape)
    shares = shapely.contains_properly(shape, cells).astype(float)
    cut = shapely.intersects(shape, cells) & (shares == 0)
    border = cells[cut]
    if not shapely.is_valid(border).all():  # as beside a pole
        border = shapely.make_valid(border, method="structure", keep_collapsed=False)
    shares[cut] = area_of(shapely.intersection(border, shape)) / np.maximum(area_of(border), 1e-300)
    return shares
