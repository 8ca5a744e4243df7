"""Meridians and parallels across a raster."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from gridsolar.arrays import Floats
from gridsolar.atlas.space.raster import Raster
from gridsolar.atlas.words import Words

__all__ = ["Line", "graticule"]


@dataclass(frozen=True)
class Line:
    """`pieces` are its stretches on the map as (point, 2) arrays of pixels, from the south or west."""

    label: str
    is_meridian: bool
    pieces: list[Floats]

    @property
    def start(self) -> Floats:
        return self.pieces[0][0]


def graticule(view: Raster, words: Words) -> list[Line]:
    west, south, east, north = view.extent
    south, north = max(south, -90.0), min(north, 90.0)
    if not view.is_geographic and east - west > 340.0:
        west, east = -180.0, 180.0
    rows, columns = view.cells.shape
    along = np.linspace(0.0, 1.0, 2 if view.is_geographic else 1001)
    places: list[tuple[str, bool, Any, Any]]
    places = [
        (words.degrees(lon, north=False), True, lon, south + along * (north - south)) for lon in _round(west, east)
    ]
    places += [
        (words.degrees(lat, north=True), False, west + along * (east - west), lat) for lat in _round(south, north)
    ]
    lines = []
    for label, is_meridian, lon, lat in places:
        pixels = np.stack(view.pixel(lon, lat), axis=-1)
        inside = np.asarray((abs(pixels / [columns, rows] - 0.5) <= 0.50001).all(axis=1))
        # A parallel leaps from rim to rim where a world map is cut.
        inside[1:] &= view.is_geographic | (abs(np.diff(pixels[:, 0])) < columns / 8)
        runs = np.flatnonzero(np.diff(np.r_[False, inside, False])).reshape(-1, 2)
        pieces = [pixels[[*range(first, end - 1, 10), end - 1]] for first, end in runs if end - first > 1]
        if pieces and (is_meridian or abs(lat) < 90.0):
            lines.append(Line(label, is_meridian, pieces))
    return lines


def _round(low: float, high: float) -> list[float]:
    steps = [1, 1.5, 3, 6, 10] if high - low > 110.0 else [1, 2, 5, 10]
    return [float(tick) for tick in MaxNLocator(7, steps=steps).tick_values(low, high) if low <= tick <= high]
