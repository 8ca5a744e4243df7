"""Named places, and the cells that hold them."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gridsolar.atlas.content.result import Result
from gridsolar.atlas.words import Words
from gridsolar.errors import InputError, doubt
from gridsolar.io.shapes.features import listed, read_features
from gridsolar.io.tables.places import read_places

__all__ = ["Point", "read_points", "stations"]

_SHAPES = (".json", ".geojson", ".shp", ".gpkg", ".fgb", ".kml")


@dataclass(frozen=True)
class Point:
    name: str
    lat: float
    lon: float
    cell: int  # -1 outside the grid


def read_points(source: Any, result: Result) -> list[Point]:
    label = os.fspath(source) if isinstance(source, str | os.PathLike) else "the table"
    if Path(label).suffix.lower() in _SHAPES:
        parts = [(each.name, part) for each in read_features(source) for part in shapely.get_parts(each.shape)]
        rows = [(name, part.y, part.x) for name, part in parts if part.geom_type == "Point"]
        places = pd.DataFrame(rows, columns=["name", "lat", "lon"])
    else:
        places = read_places(source, result.attrs)[["name", "lat", "lon"]]
    if places.empty:
        raise InputError(f"{label} lists no points.")
    cells = result.grid.locate(places["lon"], places["lat"])
    cells = cells if result.inside is None else np.where(result.inside[cells], cells, -1)
    if (cells < 0).all():
        raise InputError(
            f"No point in {label} lies on the result's {result.grid.describe(Words())}. Are lat and lon swapped?"
        )
    if (cells < 0).any():
        doubt(result.attrs, f"Points outside the map, which have no values: {listed([*places['name'][cells < 0]])}.")
    return [Point(*row) for row in places.assign(cell=cells).itertuples(index=False)]


def stations(result: Result) -> list[Point]:
    """A station layout's own places."""
    if not result.grid.is_stations:
        return []
    places = zip(result.grid.names, *result.grid.places()[::-1], strict=True)
    return [Point(name, lat, lon, cell) for cell, (name, lat, lon) in enumerate(places) if np.isfinite(lat + lon)]
