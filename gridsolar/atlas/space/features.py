"""Named shapes from GeoJSON, and their place on a raster."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from gridsolar.atlas.space.raster import LONLAT, Floats, Projection, Raster
from gridsolar.errors import InputError, require, unknown

__all__ = ["Feature", "gis", "in_pixels", "outlines", "read_features"]


@dataclass(frozen=True)
class Feature:
    name: str
    shape: Any  # a valid shapely geometry, in degrees


def gis() -> Any:
    return require("shapely", "gis", "Reading GeoJSON")


def read_features(path: str | os.PathLike[str], name_property: str | None = None) -> list[Feature]:
    try:
        content = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{path} is not GeoJSON ({error}). A GIS or ogr2ogr can convert it.") from None
    shapely = gis()
    try:
        items = content["features"] if content["type"] == "FeatureCollection" else [content]
        items = [item if item["type"] == "Feature" else {"geometry": item} for item in items]
        items = [item for item in items if item["geometry"]]
        shapes = [shapely.geometry.shape(item["geometry"]) for item in items]
        properties = [dict(item.get("properties") or {}) for item in items]
        # GeoJSON is in degrees by its standard, but GIS programs still write others under "crs".
        crs = CRS(content["crs"]["properties"]["name"]) if content.get("crs") else LONLAT
    except (
        KeyError,
        IndexError,
        TypeError,
        ValueError,
        AttributeError,
        CRSError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{path} is not valid GeoJSON ({type(error).__name__}: {error}).") from None
    if not shapes:
        raise InputError(f"{path} holds no shapes.")
    shapes = _moved(shapes, Projection(crs).inverse)
    if not (abs(shapely.get_coordinates(shapes)) <= [360.0, 90.0]).all():
        raise InputError(f"The coordinates in {path} are not longitude and latitude. Save it as EPSG:4326.")
    key = _name_key(properties, name_property)
    names = [each.get(key, item.get("id")) for each, item in zip(properties, items, strict=True)]
    return [
        Feature(f"Feature {number + 1}" if name in (None, "") else _printable(name), shapely.make_valid(shape))
        for number, (name, shape) in enumerate(zip(names, shapes, strict=True))
    ]


def _printable(name: object) -> str:
    """JSON can hold half a surrogate pair, which no file can."""
    return str(name).encode(errors="replace").decode()


def _name_key(properties: list[dict[str, Any]], wanted: str | None) -> str:
    keys = list(dict.fromkeys(key for each in properties for key in each))
    if wanted is not None:
        if wanted not in keys:
            raise unknown("property", wanted, keys)
        return wanted
    texts = [key for key in keys if any(isinstance(each.get(key), str) for each in properties)]

    def merit(key: str) -> tuple[bool, int, bool]:
        return key.lower() == "name", len({str(each.get(key)) for each in properties}), "nam" in key.lower()

    return max(texts, key=merit, default="")


def _moved(shape: Any, move: Any) -> Any:
    return gis().transform(shape, lambda points: np.stack(move(*points.T), axis=-1))


def in_pixels(shape: Any, raster: Raster) -> Any:
    """An array of the simple parts of a shape that lie on or near a raster, in its pixel coordinates."""
    shapely = gis()
    west, south, east, north = raster.extent
    margin = min(0.05 * max(east - west, north - south), 2.0)
    if not raster.is_geographic:
        middle, half = (west + east) / 2, (east - west) / 2 + margin
        west, east = (middle - half, middle + half) if half < 180.0 else (-180.0, 180.0)
    frame = shapely.box(west, south - margin, east, north + margin)
    turns = [turn for turn in (-360.0, 0.0, 360.0) if shape.bounds[0] + turn <= east and shape.bounds[2] + turn >= west]
    copies = [_moved(shape, lambda lon, lat, turn=turn: (lon + turn, lat)) for turn in turns]
    parts = shapely.get_parts(shapely.get_parts([shapely.intersection(copy, frame) for copy in copies] or [None]))
    if not raster.is_geographic:  # where straight edges bend
        parts = shapely.segmentize(parts, margin / 10)
    return _moved(parts[~shapely.is_empty(parts)], raster.pixel)


def outlines(features: list[Feature], view: Raster) -> list[Floats]:
    """Borders and lines as (point, 2) arrays of pixels, with no more detail than a map can show."""
    if not features:
        return []
    shapely, lines = gis(), []
    for feature in features:
        for part in shapely.get_parts(shapely.get_parts(feature.shape)):
            line = part.boundary if part.geom_type == "Polygon" else part
            simple = shapely.simplify(in_pixels(line, view), max(view.cells.shape) / 10000)
            lines += [shapely.get_coordinates(each) for each in simple if each.geom_type == "LineString"]
    return lines
