"""Named shapes in degrees, from GeoJSON, the files of a GIS, or a GeoDataFrame."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from gridsolar.errors import InputError, doubt, first_few, require, unknown
from gridsolar.io.files.text import read_text

__all__ = ["SUFFIXES", "Feature", "listed", "polygons_of", "read_features"]

_GEOJSON_MEGABYTES = 100  # parsed, it takes ten times as much memory
_GIS_MEGABYTES = 2000
_MOST_SHAPES = 200_000
_DEEPEST = 8  # collections within collections
_INDEX = ""  # the property that holds a frame's own index
_GIS_SUFFIXES = (".shp", ".gpkg", ".fgb", ".kml", ".zip")
SUFFIXES = (".geojson", ".json", *_GIS_SUFFIXES)
_MALFORMED = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError, shapely.errors.ShapelyError)


@dataclass(frozen=True)
class Feature:
    name: str
    shape: Any  # a valid shapely geometry, in degrees; across 180° its longitudes may run on beyond it
    properties: Mapping[str, Any] = field(default_factory=dict, compare=False)


class _Layer(NamedTuple):
    """Shapes as a source holds them. An `id` names a shape that has no other name."""

    shapes: Sequence[Any]
    properties: list[dict[str, Any]]
    ids: Sequence[Any]
    crs: Any = None


def read_features(source: Any, name_property: str | None = None) -> list[Feature]:
    """The shapes of a file ("FILE" or "FILE:LAYER"), a GeoDataFrame, a GeoSeries, or a mapping of names to shapes.

    Names come from `name_property`, or else from the text property that best tells the shapes apart. They may repeat.
    """
    label = os.fspath(source) if isinstance(source, str | os.PathLike) else f"The {type(source).__name__} of shapes"
    layer = _from_file(label) if isinstance(source, str | os.PathLike) else _from_object(source, label)
    if len(layer.shapes) > _MOST_SHAPES:
        raise InputError(f"{label} holds more than the {_MOST_SHAPES:,} shapes that are allowed. Merge or select some.")
    kept = [index for index, shape in enumerate(layer.shapes) if shape is not None and not shape.is_empty]
    if not kept:
        raise InputError(f"{label} holds no shapes.")
    shapes = _in_degrees(shapely.force_2d([layer.shapes[index] for index in kept]), layer.crs, label)
    key = _name_key(layer.properties, name_property)
    return [
        Feature(
            _name(layer.properties[index].get(key) if key else None, layer.ids[index], f"Feature {index + 1}"),
            shape,
            layer.properties[index],
        )
        for index, shape in zip(kept, shapes, strict=True)
    ]


def listed(names: Sequence[str]) -> str:
    """The first few names in quotes, for a message."""
    return first_few(map(repr, names))


def polygons_of(shape: Any) -> Any:
    """An array of the polygons in a shape, without its points and lines."""
    parts = shapely.get_parts(shape)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    return parts[shapely.area(parts) > 0]


def _from_file(text: str) -> _Layer:
    path, layer = Path(text), None
    if not path.exists() and Path(text.rpartition(":")[0]).suffix.lower() in _GIS_SUFFIXES:
        path, layer = Path(text.rpartition(":")[0]), text.rpartition(":")[2]
    if path.suffix.lower() in _GIS_SUFFIXES:
        return _from_gis(path, layer)
    try:
        return _from_geojson(json.loads(read_text(path, "GeoJSON file", _GEOJSON_MEGABYTES), strict=False), text)
    except RecursionError:
        raise _too_deep(text) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            f"{path} is not GeoJSON ({error}). Other shapes are read from {', '.join(_GIS_SUFFIXES)} files."
        ) from None


def _from_geojson(content: Any, label: str) -> _Layer:
    try:
        if content["type"] == "Topology":
            raise InputError(f"{label} is TopoJSON. Save it as GeoJSON or as a GeoPackage.")
        items = content["features"] if content["type"].lower() == "featurecollection" else [content]
        items = [item if item["type"].lower() == "feature" else {"geometry": item} for item in items]
        with np.errstate(invalid="ignore"):
            shapes = [_geometry(item["geometry"], label) for item in items]
        # GeoJSON is in degrees by its standard, but GIS programs still write others under "crs".
        crs = content["crs"]["properties"]["name"] if content.get("crs") else None
        return _Layer(shapes, [dict(item.get("properties") or {}) for item in items], [i.get("id") for i in items], crs)
    except InputError:
        raise
    except _MALFORMED as error:
        raise InputError(f"{label} is not valid GeoJSON ({type(error).__name__}: {str(error)[:200]}).") from None


def _geometry(geometry: Any, label: str, depth: int = 0) -> Any:
    if depth > _DEEPEST:
        raise _too_deep(label)
    if geometry and geometry["type"].lower() == "geometrycollection":
        return shapely.GeometryCollection([_geometry(each, label, depth + 1) for each in geometry["geometries"]])
    return shapely.geometry.shape(geometry) if geometry else None


def _too_deep(label: str) -> InputError:
    return InputError(f"{label} is nested too deeply: GeoJSON may have {_DEEPEST} levels of collections at most.")


def _from_gis(path: Path, layer: str | None) -> _Layer:
    if not path.is_file():
        raise InputError(f"Cannot read {path}: there is no such file.")
    if path.stat().st_size > _GIS_MEGABYTES * 1e6:
        raise InputError(f"{path} is larger than the {_GIS_MEGABYTES} MB that a file of shapes may be.")
    pyogrio = require("pyogrio", "gis", f"Reading {path.suffix} files")
    try:
        layers = [str(name) for name, kind in pyogrio.list_layers(path) if kind]
        if layer is None and len(layers) > 1:
            raise InputError(f"{path} has several layers. Name one, as in {path}:{layers[0]}, of {listed(layers)}.")
        if layer is not None and layer not in layers:
            raise unknown("layer", layer, layers)
        if not layers:
            return _Layer([], [], [])
        meta, _, shapes, columns = pyogrio.raw.read(
            path, layer or layers[0], force_2d=True, max_features=_MOST_SHAPES + 1, datetime_as_string=True
        )
        shapes = shapely.from_wkb(shapes, on_invalid="fix")
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        raise InputError(f"Cannot read the shapes in {path}: {str(error).split(';')[0]}") from None
    table = pd.DataFrame(dict(zip(meta["fields"], columns, strict=True)), index=range(len(shapes)))
    return _Layer(shapes, _rows(table), [None] * len(shapes), meta["crs"])


def _from_object(source: Any, label: str) -> _Layer:
    if isinstance(source, pd.DataFrame | pd.Series) and hasattr(source, "geometry"):
        table = pd.DataFrame(source).drop(columns=source.geometry.name or 0)
        # An index of the user's own names the shapes, as it does for atlite.
        if source.index.name or not pd.api.types.is_integer_dtype(source.index):
            table = table.assign(**{str(source.index.name or "index"): source.index, _INDEX: source.index})
        return _Layer(list(source.geometry), _rows(table), list(source.index), source.crs)
    if isinstance(source, list | tuple) and all(isinstance(each, shapely.Geometry) for each in source):
        source = dict(enumerate(source))
    if isinstance(source, Mapping | pd.Series):
        named = dict(source.items())
        if all(isinstance(each, shapely.Geometry) for each in named.values()):
            return _Layer(list(named.values()), [{}] * len(named), list(named))
        return _from_geojson(source, label)
    if hasattr(source, "__geo_interface__"):
        return _from_geojson(source.__geo_interface__, label)
    raise InputError(f"Shapes come from a file, a GeoDataFrame or a mapping of names to shapes, not {source!r:.60}.")


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{str(key): value for key, value in zip(table.columns, row[1:], strict=True)} for row in table.itertuples()]


def _name_key(properties: list[dict[str, Any]], wanted: str | None) -> str | None:
    keys = list(dict.fromkeys(key for each in properties for key in each))
    if wanted is not None:
        if wanted not in keys:
            raise unknown("property", wanted, filter(None, keys))
        return wanted
    if _INDEX in keys:
        return _INDEX
    texts = [key for key in keys if any(isinstance(each.get(key), str) for each in properties)]

    def merit(key: str) -> tuple[bool, int, bool]:
        return key.strip().lower() == "name", len({str(each.get(key)) for each in properties}), "nam" in key.lower()

    return max(texts, key=merit, default=None)


def _name(*candidates: Any) -> str:
    """The first that is not blank."""
    names = (str(each).strip() for each in candidates if pd.isna(each) is not True)
    return next(filter(None, names)).encode(errors="replace").decode()  # JSON can hold half a surrogate pair


def _in_degrees(shapes: Any, crs: Any, label: str) -> list[Any]:
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(f"{label} has coordinates that are infinite or not numbers.")
    try:
        crs = CRS(crs or "EPSG:4326")
        mapped = not crs.is_geographic or crs.is_derived
        if mapped:  # straight edges bend on the way
            shapes = shapely.segmentize(shapes, np.maximum(shapely.length(shapes) / 400, 1e-9))
        if not crs.equals("EPSG:4326", ignore_axis_order=True):
            move = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
            shapes = shapely.transform(shapes, lambda points: np.transpose(move(*points.T.tolist())))
    except (ProjError, shapely.errors.ShapelyError) as error:
        raise InputError(f"Cannot use the CRS of {label} ({str(error)[:200]}). Save it as EPSG:4326.") from None
    if not (abs(shapely.get_coordinates(shapes)) <= [360.001, 90.001]).all():
        raise InputError(
            f"The coordinates in {label} are not longitude and latitude, nor in a CRS that it states. "
            "Save it as EPSG:4326."
        )
    return [shapely.make_valid(_across_180(shape, mapped)) for shape in shapes]


def _across_180(shape: Any, mapped: bool) -> Any:
    """Mend polygons whose longitudes jump by a turn, which would otherwise reach the long way round the globe."""
    if shape.bounds[2] - shape.bounds[0] <= 180.0 or not shape.area:
        return shape
    parts = []
    for part in polygons_of(shape):
        outer, *holes = (_unwrapped(ring, mapped) for ring in shapely.get_rings(part))
        turns = [shapely.affinity.translate(hole, turn) for hole in holes for turn in (-360.0, 0.0, 360.0)]
        parts.append(shapely.difference(outer, shapely.union_all(turns)) if holes else outer)
    return shapely.union_all(parts)


def _unwrapped(ring: Any, mapped: bool) -> Any:
    lon, lat = shapely.get_coordinates(ring).T
    step = np.diff(lon)
    # In degrees a long edge may be meant: that of a box, or one from 180° W to 180° E.
    jumps = abs(step) > 180.0 if mapped else (abs(step) > 340.0) & (abs(step) < 359.9999) & (lon.size > 5)
    if ((abs(step) > 180.0) & (abs(step) < 359.9999) & (lon[1:] * lon[:-1] < 0) & ~jumps).any():
        doubt(
            {},
            f"A shape from longitude {lon.min():g} to {lon.max():g} is taken to run through 0°. If it is meant to "
            f"cross 180°, cut it there, or write {lon.min() + 360:g} for {lon.min():g}.",
        )
    turns = np.r_[0.0, np.cumsum(-np.sign(step) * jumps)]
    if mapped or not turns[-1]:
        lon = lon + 360.0 * turns
    if mapped and turns[-1]:  # round a pole
        lon, lat = np.r_[lon, lon[-1], lon[0]], np.r_[lat, [np.copysign(90.0, lat.mean())] * 2]
    return shapely.make_valid(shapely.Polygon(np.c_[lon, lat]), method="structure", keep_collapsed=False)
