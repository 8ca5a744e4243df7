"""Where a result's cells lie, and the rasters that show them in a GIS and on a map."""

import math
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import shapely
import xarray as xr
from numpy.typing import ArrayLike
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError

from gridsolar.arrays import Floats
from gridsolar.atlas.space.locators import Axes, Nearest
from gridsolar.atlas.space.raster import EARTH_RADIUS, LONLAT, Bounds, Indices, Projection, Raster
from gridsolar.atlas.words import Words
from gridsolar.errors import InputError
from gridsolar.io.shapes.overlaps import contains
from gridsolar.sphere import up_vectors

__all__ = ["Grid", "located"]

Places = tuple[Floats, Floats]  # longitudes and latitudes

_VIEW_PIXELS = (900, 2400)  # least and most along the longer side of a projected map
_PIXELS_PER_CELL = 4
_STRETCH = 1.05  # how far the east-west scale of an unprojected map may be out at its edge
_AZIMUTHAL_REACH = np.cos(np.radians(85.0))
_MARGIN = 0.04  # of its longer side, around a shape
_WORLD = (17243959.0, 8392927.0)  # half the width and height of the Equal Earth projection
_DEGREE = np.radians(EARTH_RADIUS)  # m


class Grid:
    """The cells of a result, flattened in the order of `dims`. A single cell counts as a station.

    Its `view` is framed around the shape `focus` and drawn in `projection`, if they are given.
    """

    def __init__(self, result: xr.Dataset, focus: Any = None, projection: str | None = None) -> None:
        lon, lat = _coordinate(result, "lon", "longitude"), _coordinate(result, "lat", "latitude")
        self._focus, self._projection = focus, None if projection is None else _named_projection(projection)
        self._locator: Axes | Nearest
        self.dims: tuple[Hashable, ...]
        if projected := _projected_axes(result, lon, lat):
            own, x, y = projected
            self.dims, self._locator = (*y.dims, *x.dims), Axes(own, x.values, y.values)
        elif lon is None or lat is None:
            raise InputError("The result has no latitude and longitude. Give a file that gridsolar wrote.")
        elif not (np.isfinite(lon.values).any() and (abs(lat.values) <= 90.001).any()):
            raise InputError("The result has no cell with a latitude and a longitude.")
        else:
            self.dims = tuple(dict.fromkeys(lat.dims + lon.dims))
            if max(lon.ndim, lat.ndim) == 1 and lon.dims != lat.dims and lon.size * lat.size > 1:
                axes = (np.atleast_1d(each.values).astype(float) for each in (lon, lat))
                self._locator = Axes(Projection(LONLAT), *axes)
            else:
                sizes = {dim: result.sizes[dim] for dim in self.dims}
                self._scattered = tuple(each.variable.set_dims(sizes).values.astype(float) for each in (lon, lat))
                self._locator = Nearest(*self._scattered)
        self.shape = tuple(result.sizes[dim] for dim in self.dims)
        self.size = math.prod(self.shape)
        self.is_stations = isinstance(self._locator, Nearest) and self._locator.is_stations
        self.names = _names(result, self.dims) if self.is_stations else []

    @cached_property
    def centres(self) -> Places:
        """In the grid's shape or, if it is regular, as a row of longitudes and a column of latitudes."""
        if not isinstance(self._locator, Axes):
            return self._scattered[0], self._scattered[1]
        projection, x, y = self._locator.projection, self._locator.x, self._locator.y[:, None]
        return (x, y) if projection.crs.is_geographic else projection.inverse(x, y)

    def places(self, cells: Any = slice(None)) -> Places:
        """The centres of some cells, with longitudes from -180 to 180."""
        lon, lat = (each.flat[cells] for each in np.broadcast_arrays(*self.centres))
        return (lon + 180.0) % 360.0 - 180.0, lat

    def locate(self, lon: ArrayLike, lat: ArrayLike) -> Indices:
        """The cell that holds each place, or -1."""
        return self._locator.locate(np.asarray(lon, float), np.asarray(lat, float))

    def describe(self, words: Words) -> str:
        """Such as "179 200 cells, from 45°N to 61°N and 11°W to 17°E"."""
        lon, lat = self.view.near(self.centres[0]), self.centres[1]
        south, north = (words.degrees(round(each(lat), 2), north=True) for each in (np.nanmin, np.nanmax))
        west, east = (words.degrees(round(each(lon), 2), north=False) for each in (np.nanmin, np.nanmax))
        key = "sites" if self.is_stations else "globe" if np.nanmax(lon) - np.nanmin(lon) > 345.0 else "cells"
        count = f"{self.size:,}".replace(",", "\N{NARROW NO-BREAK SPACE}")
        return words(
            f"map.{key if self.size > 1 else 'site'}", count=count, south=south, north=north, west=west, east=east
        )

    @cached_property
    def raster(self) -> Raster:
        """The grid for a GIS: cell for cell where it is rectilinear, and otherwise resampled to the nearest cell."""
        if isinstance(self._locator, Axes):
            return self._locator.raster()
        if _centre(self._outline) is not None:
            return self._sampled(self._outline, _equal_area(self._outline))
        size = max(self._spacing / _PIXELS_PER_CELL / _DEGREE, 180.0 / _VIEW_PIXELS[1])
        return Raster.sampling(self.locate, Projection(LONLAT), (-180.0, -90.0, 180.0, 90.0), size)

    @cached_property
    def view(self) -> Raster:
        """The grid for the eye: as it is where that keeps shapes, and otherwise in an equal-area projection."""
        own = self._locator.projection if isinstance(self._locator, Axes) else None
        projected = own if own and not own.crs.is_geographic else None
        if self._focus is not None:
            outline = self._in_focus()
            return self._sampled(outline, self._projection or projected or _equal_area(outline), _MARGIN)
        if self._projection:
            return self._sampled(self._outline, self._projection)
        if projected or (own and self._keeps_shapes()) or not (own or _centre(self._outline) is None):
            return self.raster
        return self._sampled(self._outline, _equal_area(self._outline))

    def _keeps_shapes(self) -> bool:
        _, south, _, north = self._locator.bounds  # type: ignore[union-attr]
        scale = np.cos(np.radians([south, north, np.clip(0.0, south, north)]))
        middle = np.cos(np.radians((south + north) / 2))
        return bool(middle / _STRETCH < scale.min() and scale.max() < middle * _STRETCH)

    @cached_property
    def _outline(self) -> Places:
        """Places that span the grid."""
        if isinstance(self._locator, Axes):
            west, south, east, north = self._locator.bounds
            if self._locator.projection.crs.is_geographic:
                west, east = (-180.0, 180.0) if east - west > 359.0 else (west, east)
                south, north = max(south, -90.0), min(north, 90.0)
            lon, lat = self._locator.projection.inverse(
                np.linspace(west, east, 181), np.linspace(south, north, 181)[:, None]
            )
        else:
            lon, lat = self.places()
        known = np.isfinite(lon + lat)
        return lon[known], lat[known]

    def _in_focus(self) -> Places:
        """Places that span the part of the focus that the grid covers."""
        rim = shapely.get_coordinates(shapely.segmentize(self._focus, self._focus.length / 2000)).T
        on_grid = self.is_stations | (self.locate(*rim) >= 0)
        within = contains(self._focus, *self._outline[::-1])
        lon, lat = (np.r_[own[on_grid], grid[within]] for own, grid in zip(rim, self._outline, strict=True))
        return (lon, lat) if lon.size > 3 else self._outline

    def _sampled(self, outline: Places, projection: Projection, margin: float | None = None) -> Raster:
        centre, (lon, lat) = _centre(outline), outline
        if projection.crs.is_geographic:
            lon = (lon - centre[0] + 180.0) % 360.0 - 180.0 + centre[0] if centre else lon
        x, y = projection.forward(lon, lat)
        if not (abs(projection.inverse(x, y)[1] - lat) < 1.0).any():  # far from home, some fold the globe over
            raise InputError("The result lies outside --projection. Choose another, or leave it out.")
        width, height = np.nanmax(x) - np.nanmin(x), np.nanmax(y) - np.nanmin(y)
        unit = _DEGREE if projection.crs.is_geographic else projection.crs.axis_info[0].unit_conversion_factor
        side = max(width, height, 50e3 / unit * self.is_stations)
        if margin is None:
            margin = (
                0.15 if self.is_stations else 0.0 if isinstance(self._locator, Axes) else self._spacing / unit / side
            )
        least = 0.7 if self.is_stations else 0.35 * bool(margin and self._focus is not None)  # so that names find room
        across, up = (max(margin * side, (least * side - length) / 2) for length in (width, height))
        bounds: Bounds = np.nanmin(x) - across, np.nanmin(y) - up, np.nanmax(x) + across, np.nanmax(y) + up
        if "Equal Earth" in projection.crs.to_wkt():
            bounds = tuple(np.clip(bounds, -np.tile(_WORLD, 2), np.tile(_WORLD, 2)))
        side = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
        is_world = centre is None and not projection.crs.is_geographic
        if self.is_stations:
            return Raster.sampling(lambda lon, _: np.full(lon.shape, -1), projection, bounds, side / 100, is_world)
        pixels = np.clip(_PIXELS_PER_CELL * side * unit / self._spacing, *_VIEW_PIXELS)
        return Raster.sampling(self.locate, projection, bounds, side / pixels, is_world)

    @property
    def _spacing(self) -> float:
        """Between cells, in metres."""
        if isinstance(self._locator, Nearest):
            return self._locator.spacing
        west, south, east, north = self._locator.bounds
        crs = self._locator.projection.crs
        step = min((east - west) / self._locator.x.size, (north - south) / self._locator.y.size)
        return float(step * (_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor))


def located(result: xr.Dataset) -> xr.Dataset:
    """With the coordinates `lat` and `lon`, under those names."""
    found = {"lon": _coordinate(result, "lon", "longitude"), "lat": _coordinate(result, "lat", "latitude")}
    if found["lon"] is None or found["lat"] is None:
        grid = Grid(result)
        places = zip(found, np.broadcast_arrays(*grid.centres), strict=True)
        return result.assign_coords({name: (grid.dims, values) for name, values in places})
    return result.rename({each.name: name for name, each in found.items() if each is not None and each.name != name})


def _centre(outline: Places) -> tuple[float, float] | None:
    """The middle of some places, or None if they cover too much of the globe for one side of it."""
    vectors = up_vectors(*outline[::-1])
    x, y, z = middle = (vectors.min(axis=0) + vectors.max(axis=0)) / 2
    if (vectors @ middle).min() <= _AZIMUTHAL_REACH * np.linalg.norm(middle) + 1e-9:
        return None
    lat = round(float(np.degrees(np.arctan2(z, np.hypot(x, y)))), 2)
    return (0.0, 90.0 * np.sign(lat)) if abs(lat) > 88.0 else (round(float(np.degrees(np.arctan2(y, x))), 2), lat)


def _equal_area(outline: Places) -> Projection:
    lon = np.sort(outline[0] % 360.0)
    gaps = np.diff(lon, prepend=lon[-1] - 360.0)
    middle = (lon[gaps.argmax()] + (360.0 - gaps.max()) / 2 + 180.0) % 360.0 - 180.0 if gaps.max() > 90.0 else None
    if centre := _centre(outline):
        return Projection(CRS(f"+proj=laea +lon_0={round(middle or centre[0], 2)} +lat_0={centre[1]} +datum=WGS84"))
    return Projection(CRS(f"+proj=eqearth +lon_0={round(middle or 0.0)} +datum=WGS84"))


def _named_projection(text: str) -> Projection:
    try:
        crs = CRS(int(text) if text.isdigit() else text)
        if crs.is_projected or (crs.is_geographic and not crs.is_derived):
            return Projection(crs)
    except ProjError:
        pass
    raise InputError(
        f"--projection {text[:60]!r} is no map projection. Give a code such as EPSG:25832, or a PROJ string."
    )


def _coordinate(result: xr.Dataset, name: str, standard_name: str) -> xr.DataArray | None:
    marked = [key for key, each in result.variables.items() if each.attrs.get("standard_name") == standard_name]
    return next((result[key] for key in (name, standard_name, *marked) if key in result.variables), None)


def _crs(result: xr.Dataset) -> CRS | None:
    for variable in result.variables.values():
        if "crs_wkt" in variable.attrs or "grid_mapping_name" in variable.attrs:
            try:
                return CRS.from_cf(variable.attrs)
            except (CRSError, KeyError):
                continue  # latitude and longitude still place the cells
    return None


def _projected_axes(
    result: xr.Dataset, lon: xr.DataArray | None, lat: xr.DataArray | None
) -> tuple[Projection, xr.DataArray, xr.DataArray] | None:
    """A grid's projection and axes, if it has them and they agree with its latitudes and longitudes."""
    x, y = (_coordinate(result, name, f"projection_{name}_coordinate") for name in "xy")
    if x is None or y is None or x.ndim != 1 or y.ndim != 1 or x.dims == y.dims or x.size * y.size == 1:
        return None
    crs = _crs(result)
    if crs is None or not (crs.is_projected or (crs.is_geographic and not crs.is_derived)):
        return None
    projection = Projection(crs)
    unit = crs.axis_info[0].unit_conversion_factor
    x, y = (each.astype(float) * (1000.0 / unit if each.attrs.get("units") == "km" else 1.0) for each in (x, y))
    if lon is not None and lat is not None:
        corners = {x.dims[0]: [0, -1], y.dims[0]: [0, -1]}
        given = (
            each.variable.isel(corners, missing_dims="ignore").set_dims(dict.fromkeys((*y.dims, *x.dims), 2))
            for each in (lat, lon)
        )
        found = projection.inverse(x.values[[0, -1]], y.values[[0, -1], None])
        apart = np.linalg.norm(up_vectors(*found[::-1]) - up_vectors(*(each.values for each in given)), axis=-1)
        if not (apart * EARTH_RADIUS < 1000.0).all():  # datums differ by less
            return None
    return projection, x, y


def _names(result: xr.Dataset, dims: tuple[Hashable, ...]) -> list[str]:
    """The stations' own names, or their numbers."""
    for key, each in result.coords.items():
        named = each.dtype.kind in "OSUT" and (dims or "station" in str(key) or "location" in str(key))
        if each.dims == dims and (named or "cf_role" in each.attrs):
            return [
                name.decode(errors="replace") if isinstance(name, bytes) else str(name) for name in each.values.flat
            ]
    return [f"Site {number + 1}" for number in range(int(np.prod([result.sizes[dim] for dim in dims])))]
