"""Where a result's cells lie, and the rasters that show them in a GIS and on a map."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from pyproj import CRS
from pyproj.exceptions import CRSError

from gridsolar.atlas.space.graticule import degrees
from gridsolar.atlas.space.locators import Axes, Nearest, unit_vectors
from gridsolar.atlas.space.raster import EARTH_RADIUS, LONLAT, Bounds, Floats, Indices, Projection, Raster
from gridsolar.errors import InputError

__all__ = ["Grid"]

_VIEW_PIXELS = (900, 2400)  # least and most along the longer side of a projected map
_PIXELS_PER_CELL = 4
_STRETCH = 1.25  # how far the east-west scale of an unprojected map may be out at its edge
_AZIMUTHAL_REACH = np.cos(np.radians(85.0))
_WORLD = (17243959.0, 8392927.0)  # half the width and height of the Equal Earth projection
_DEGREE = np.radians(EARTH_RADIUS)  # m


class Grid:
    """The cells of a result, flattened in the order of `dims`. A single cell counts as a station."""

    def __init__(self, result: xr.Dataset) -> None:
        lon, lat = _coordinate(result, "lon", "longitude"), _coordinate(result, "lat", "latitude")
        self._locator: Axes | Nearest
        self.dims: tuple[Hashable, ...]
        if projected := _projected_axes(result, lon, lat):
            projection, x, y = projected
            self.dims, self._locator = (*y.dims, *x.dims), Axes(projection, x.values, y.values)
            places = projection.inverse(x.values, y.values[:, None])
        elif lon is None or lat is None:
            raise InputError("The result has no latitude and longitude. Give a file that gridsolar wrote.")
        else:
            self.dims = tuple(dict.fromkeys(lat.dims + lon.dims))
            sizes = {dim: result.sizes[dim] for dim in self.dims}
            places = tuple(each.variable.set_dims(sizes).values.astype(float) for each in (lon, lat))
            if not np.isfinite(places[0] + places[1]).any():
                raise InputError("The result has no cell with a latitude and a longitude.")
            if max(lon.ndim, lat.ndim) == 1 and lon.dims != lat.dims and places[0].size > 1:
                axes = (np.atleast_1d(each.values).astype(float) for each in (lon, lat))
                self._locator = Axes(Projection(LONLAT), *axes)
            else:
                self._locator = Nearest(*places)
        self.lon, self.lat = (places[0].ravel() + 180.0) % 360.0 - 180.0, places[1].ravel()
        self.size = self.lat.size
        self.is_stations = isinstance(self._locator, Nearest) and self._locator.is_stations
        self.names = _names(result, self.dims) if self.is_stations else []

    def locate(self, lon: ArrayLike, lat: ArrayLike) -> Indices:
        """The cell that holds each place, or -1."""
        return self._locator.locate(np.asarray(lon, float), np.asarray(lat, float))

    def describe(self) -> str:
        """Such as "179,200 cells, from 45°N to 61°N and 11°W to 17°E"."""
        lon = self.view.near(self.lon)
        south, north = (degrees(round(each(self.lat), 2), "SN") for each in (np.nanmin, np.nanmax))
        west, east = (degrees(round(each(lon), 2), "WE") for each in (np.nanmin, np.nanmax))
        if self.size == 1:
            return f"one site, at {south} {west}"
        across = "at all longitudes" if np.nanmax(lon) - np.nanmin(lon) > 345.0 else f"and {west} to {east}"
        return f"{self.size:,} {'sites' if self.is_stations else 'cells'}, from {south} to {north} {across}"

    @cached_property
    def raster(self) -> Raster:
        """The grid for a GIS: cell for cell where it is rectilinear, and otherwise resampled to the nearest cell."""
        if isinstance(self._locator, Axes):
            return self._locator.raster()
        if self._centre is not None:
            return self.view
        size = max(self._spacing / _PIXELS_PER_CELL / _DEGREE, 180.0 / _VIEW_PIXELS[1])
        return Raster.sampling(self.locate, Projection(LONLAT), (-180.0, -90.0, 180.0, 90.0), size)

    @cached_property
    def view(self) -> Raster:
        """The grid for the eye: as it is where that keeps shapes, and otherwise in an equal-area projection."""
        if isinstance(self._locator, Axes):
            _, south, _, north = self._locator.bounds
            scale = np.cos(np.radians([south, north, np.clip(0.0, south, north)]))
            middle = np.cos(np.radians((south + north) / 2))
            true = middle / _STRETCH < scale.min() and scale.max() < middle * _STRETCH
            if true or not self._locator.projection.crs.is_geographic:
                return self.raster
        projection = Projection(CRS(self._equal_area()))
        west, south, east, north = bounds = self._bounds_in(projection)
        side = max(east - west, north - south)
        if self.is_stations:
            return Raster.sampling(lambda lon, _: np.full(lon.shape, -1), projection, bounds, side / 100)
        pixels = np.clip(_PIXELS_PER_CELL * side / self._spacing, *_VIEW_PIXELS)
        return Raster.sampling(self.locate, projection, bounds, side / pixels)

    @cached_property
    def _outline(self) -> tuple[Floats, Floats]:
        """Places that span the grid."""
        if isinstance(self._locator, Axes):
            west, south, east, north = self._locator.bounds
            if east - west > 359.0:
                west, east = -180.0, 180.0
            lon, lat = np.meshgrid(np.linspace(west, east, 181), np.linspace(max(south, -90.0), min(north, 90.0), 181))
            return lon.ravel(), lat.ravel()
        known = np.isfinite(self.lon + self.lat)
        return self.lon[known], self.lat[known]

    @cached_property
    def _centre(self) -> tuple[float, float] | None:
        """The middle of the grid, or None if the grid covers too much of the globe for one side of it."""
        vectors = unit_vectors(*self._outline)
        x, y, z = middle = (vectors.min(axis=0) + vectors.max(axis=0)) / 2
        if (vectors @ middle).min() <= _AZIMUTHAL_REACH * np.linalg.norm(middle) + 1e-9:
            return None
        lat = round(float(np.degrees(np.arctan2(z, np.hypot(x, y)))), 2)
        return (0.0, 90.0 * np.sign(lat)) if abs(lat) > 88.0 else (round(float(np.degrees(np.arctan2(y, x))), 2), lat)

    def _equal_area(self) -> str:
        if self._centre is not None:
            return f"+proj=laea +lon_0={self._centre[0]} +lat_0={self._centre[1]} +datum=WGS84"
        lon = np.sort(self._outline[0] % 360.0)
        gaps = np.diff(lon, prepend=lon[-1] - 360.0)
        middle = lon[gaps.argmax()] + (360.0 - gaps.max()) / 2 if gaps.max() > 90.0 else 0.0
        return f"+proj=eqearth +lon_0={round(middle + 180.0) % 360 - 180} +datum=WGS84"

    @property
    def _spacing(self) -> float:
        return self._locator.spacing if isinstance(self._locator, Nearest) else min(self.raster.size) * _DEGREE

    def _bounds_in(self, projection: Projection) -> Bounds:
        x, y = projection.forward(*self._outline)
        width, height = np.nanmax(x) - np.nanmin(x), np.nanmax(y) - np.nanmin(y)
        across = up = 0.0 if isinstance(self._locator, Axes) else self._spacing
        if self.is_stations:
            side = max(width, height, 50e3)
            across, up = (max(0.15 * side, (0.7 * side - length) / 2) for length in (width, height))
        bounds = np.nanmin(x) - across, np.nanmin(y) - up, np.nanmax(x) + across, np.nanmax(y) + up
        return bounds if self._centre else tuple(np.clip(bounds, -np.tile(_WORLD, 2), np.tile(_WORLD, 2)))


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
            for each in (lon, lat)
        )
        found = projection.inverse(x.values[[0, -1]], y.values[[0, -1], None])
        apart = np.linalg.norm(unit_vectors(*found) - unit_vectors(*(each.values for each in given)), axis=-1)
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
