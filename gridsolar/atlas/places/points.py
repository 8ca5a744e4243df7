"""Named places, and the cells that hold them."""

import csv
import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gridsolar.atlas.content.layers import Result
from gridsolar.atlas.places.regions import listed
from gridsolar.atlas.space.features import gis, read_features
from gridsolar.atlas.space.grid import Grid
from gridsolar.errors import InputError, doubt
from gridsolar.io.files.text import read_text

__all__ = ["Point", "read_points", "stations"]

_Place = tuple[str, float, float]  # name, lat, lon
_COLUMNS = {"lat": (r"lat(itude)?\b.*", "y"), "lon": (r"(lon|lng|long|longitude)\b.*", "x")}
_EXAMPLE = "Its first line must name the columns, such as: name,lat,lon"


@dataclass(frozen=True)
class Point:
    name: str
    lat: float
    lon: float
    cell: int  # -1 outside the grid


def read_points(path: str | os.PathLike[str], result: Result) -> list[Point]:
    places = _from_geojson(path) if Path(path).suffix.lower() in (".json", ".geojson") else _from_csv(path)
    if not places:
        raise InputError(f"{path} lists no points.")
    _, lat, lon = zip(*places, strict=True)
    points = [Point(*place, int(cell)) for place, cell in zip(places, result.grid.locate(lon, lat), strict=True)]
    outside = [point.name for point in points if point.cell < 0]
    if len(outside) == len(points):
        raise InputError(f"No point in {path} lies on the result's {result.grid.describe()}. Are lat and lon swapped?")
    if outside:
        doubt(result.attrs, f"Points outside the grid, which have no values: {listed(outside)}.")
    return points


def stations(grid: Grid) -> list[Point]:
    """A station layout's own places."""
    placed = np.isfinite(grid.lat + grid.lon)
    return [Point(name, grid.lat[cell], grid.lon[cell], cell) for cell, name in enumerate(grid.names) if placed[cell]]


def _from_geojson(path: str | os.PathLike[str]) -> list[_Place]:
    parts = [(feature.name, part) for feature in read_features(path) for part in gis().get_parts(feature.shape)]
    return [(name, part.y, part.x) for name, part in parts if part.geom_type == "Point"]


def _from_csv(path: str | os.PathLike[str]) -> list[_Place]:
    lines = read_text(Path(path), "list of points", 100).strip("\n").splitlines(keepends=True) or [""]
    reader = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count), skipinitialspace=True)
    try:
        header = [re.sub(r"[\s_]+", " ", name).strip().lower() for name in next(reader)]
        rows = [(reader.line_num, row) for row in reader if any(cell.strip() for cell in row)]
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV file ({error}). {_EXAMPLE}") from None
    lat, lon = (_column(header, name, path) for name in _COLUMNS)
    others = [index for index in range(len(header)) if index not in (lat, lon)]
    label = min(others, key=lambda index: (header[index] != "name", "name" not in header[index]), default=None)
    places: list[_Place] = []
    for line, row in rows:
        if len(row) > len(header) and any(row[len(header) :]):
            raise InputError(f"Line {line} of {path} has more columns than its first. Put names with commas in quotes.")
        row += [""] * len(header)
        name = ("" if label is None else row[label].strip()) or f"Point {len(places) + 1}"
        where = f"on line {line} of {path}"
        places.append(
            (name, _degrees(row[lat], 90, f"latitude {where}"), _degrees(row[lon], 360, f"longitude {where}"))
        )
    return places


def _column(header: list[str], name: str, path: str | os.PathLike[str]) -> int:
    for pattern in _COLUMNS[name]:
        for index, heading in enumerate(header):
            if re.fullmatch(pattern, heading):
                return index
    raise InputError(f"{path} has no column {name!r}. {_EXAMPLE}")


def _degrees(text: str, most: int, what: str) -> float:
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = float("nan")
    if not abs(value) <= most:
        raise InputError(f"The {what} is {text[:30]!r}. It must be decimal degrees, from -{most} to {most}.")
    return value
