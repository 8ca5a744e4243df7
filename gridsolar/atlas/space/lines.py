"""Shapes in degrees as lines and rings of a raster's pixels, with no more detail than a map can show."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from gridsolar.arrays import Floats
from gridsolar.atlas.space.raster import Bounds, Raster

__all__ = ["lines_of", "rings_of"]

_FINE = 6000  # steps across the map that a line keeps


def lines_of(shapes: Sequence[Any], view: Raster, steps: int = _FINE) -> list[Floats]:
    """Lines, and the borders of polygons, as (point, 2) arrays."""
    parts = _parts_near(shapes, view, steps)
    lines = np.r_[parts[np.isin(shapely.get_type_id(parts), (1, 2))], shapely.get_rings(parts)]
    pieces = [
        _in_pixels(_parts(shapely.intersection(near, shapely.box(*frame))), turn, view, steps)
        for near, frame, turn in _near(lines, view)
    ]
    return [line for each in pieces for line in each]


def rings_of(shapes: Sequence[Any], view: Raster, steps: int = _FINE) -> list[Floats]:
    """The rings of polygons, to be filled together: holes run the other way round."""
    rings, found = shapely.get_rings(shapely.orient_polygons(_parts_near(shapes, view, steps))), []
    for near, (west, south, east, north), turn in _near(rings[shapely.length(rings) > 4 * _step(view, steps)], view):
        # What lies off the map is pressed against its frame, which leaves the same area inside.
        points, owners = shapely.get_coordinates(shapely.segmentize(near, _step(view, 100)), return_index=True)
        pressed = shapely.linestrings(points.clip([west, south], [east, north]), indices=owners)
        found += _in_pixels(pressed, turn, view, steps)
    return found


def _parts(shapes: Any) -> Any:
    parts = shapely.get_parts(np.array([*shapes, None], object))
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    return parts


def _parts_near(shapes: Sequence[Any], view: Raster, steps: int) -> Any:
    """Those near the map, and large enough to show."""
    near = {id(each): each for found, _, _ in _near(np.array([*shapes, None], object), view) for each in found}
    parts = _parts(near.values())
    return parts[shapely.length(parts) > 4 * _step(view, steps)]


def _step(view: Raster, steps: int) -> float:
    """So small a part of the map, in degrees."""
    return float(view.extent[3] - view.extent[1]) * max(view.proportion, 1.0) / steps


def _near(lines: Any, view: Raster) -> Iterator[tuple[Any, Bounds, float]]:
    """For each turn of the globe, the lines that come near the map, a frame around it, and that turn."""
    west, south, east, north = view.extent
    margin = min(_step(view, 20), 2.0)
    west, south, east, north = west - margin, max(south - margin, -90.0), east + margin, min(north + margin, 90.0)
    if view.is_world or (east - west >= 360.0 and not view.is_geographic):
        middle = float(np.nan_to_num(view.projection.inverse(0.0, 0.0)[0]))
        west, east = middle - 179.999, middle + 179.999
    left, low, right, high = shapely.bounds(lines).T
    for turn in (-360.0, 0.0, 360.0):
        near = lines[(left + turn <= east) & (right + turn >= west) & (low <= north) & (high >= south)]
        if near.size:
            yield near, (west - turn, south, east - turn, north), turn


def _in_pixels(lines: Any, turn: float, view: Raster, steps: int) -> list[Floats]:
    lines = shapely.simplify(
        lines[shapely.length(lines) > 4 * _step(view, steps)], _step(view, steps), preserve_topology=False
    )
    if not view.is_geographic:  # where straight edges bend
        lines = shapely.segmentize(lines[shapely.length(lines) > 0], _step(view, 100))
    points, owners = shapely.get_coordinates(lines, return_index=True)
    pixels = np.stack(view.pixel(points[:, 0] + turn, points[:, 1]), axis=-1)
    on_map = np.isfinite(pixels).all(axis=1)
    return [line for line in np.split(pixels[on_map], np.flatnonzero(np.diff(owners[on_map])) + 1) if len(line) > 1]
