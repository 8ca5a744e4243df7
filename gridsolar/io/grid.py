"""Where a variable's cells lie, on any layout, and which of them are in a box."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.errors import InputError
from gridsolar.io.arrays import Index, Key
from gridsolar.io.files.stored import Source, Stored
from gridsolar.io.options import ReadOptions

__all__ = ["Grid", "auxiliary_coords", "crop", "find_grid", "reaches"]

_SIGNS = {
    "lat": ("latitude", r"degrees?[_ ]?n(orth)?", r"(x|c|nav_|station_)?lat(itude)?s?(_0|_m|_rho|2d)?"),
    "lon": ("longitude", r"degrees?[_ ]?e(ast)?", r"(x|c|nav_|station_)?lon(g|gitude)?s?(_0|_m|_rho|2d)?"),
}
_ATTRS = {
    "lat": {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"},
}
_NATIVE_AXES = {"x": r"x|rlon|easting|projection_x_coordinate|grid_longitude"}
_NATIVE_AXES["y"] = r"y|rlat|northing|projection_y_coordinate|grid_latitude"
_STORAGE = ("_", "missing_value", "scale_factor", "add_offset", "bounds", "coordinates", "valid_", "actual_range")
_LENGTHS = {"m|met(er|re)s?": 1.0, "km|kilomet(er|re)s?": 1e3, "us.*f(oo|ee)?t": 1200 / 3937, "f(oo|ee)?t": 0.3048}
_CRS_KEYS = r"crs|(py)?proj4?(_?(params|string|text|srs))?|epsg(_code)?|esri_pe_string"
_FARTHEST_ORIGIN = 7e7  # m
_CLOSE = 1e-4  # degrees; single precision blurs a longitude by a fifth of this


@dataclass(frozen=True)
class Grid:
    """A regular grid has the dims lat and lon. Otherwise `lat` and `lon` each span all the dims.

    `stored` holds the file's name for each dim, or None where the file has a scalar coordinate instead.
    """

    dims: tuple[str, ...]
    stored: tuple[str | None, ...]
    lat: NDArray[np.float64]
    lon: NDArray[np.float64]
    mapping: str = ""
    used: frozenset[str] = field(default_factory=frozenset)

    @property
    def regular(self) -> bool:
        return self.dims == ("lat", "lon")

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.lat.size, self.lon.size) if self.regular else self.lat.shape

    def places(self, key: Key) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The latitude and longitude of each cell in an outer selection."""
        if self.regular:
            lat, lon = np.meshgrid(self.lat[key[0]], self.lon[key[1]], indexing="ij")
            return lat, lon
        return self.lat[np.ix_(*key)], self.lon[np.ix_(*key)]

    def matches(self, other: "Grid") -> bool:
        if self.shape != other.shape or self.regular != other.regular:
            return False
        apart = np.abs(self.lat - other.lat), np.abs((self.lon - other.lon + 180.0) % 360.0 - 180.0)
        return not any((each > _CLOSE).any() for each in apart)

    def coords(self) -> dict[str, xr.Variable]:
        return {
            name: xr.Variable(name if self.regular else self.dims, values, _ATTRS[name])
            for name, values in (("lat", self.lat), ("lon", self.lon))
        }

    def __str__(self) -> str:
        spans = (f"{np.nanmin(each):g} to {np.nanmax(each):g}" for each in (self.lat, self.lon))
        return "{} cells, latitude {}, longitude {}".format(" × ".join(map(str, self.shape)), *spans)


def find_grid(source: Source, stored: Stored, time_dim: str | None, options: ReadOptions) -> Grid:
    cells = {dim: size for dim, size in zip(stored.dims, stored.shape, strict=True) if dim != time_dim}
    if 0 in cells.values():
        raise InputError(f"{source.label} holds no cells.")
    mappings = [name for name, each in source.variables.items() if "grid_mapping_name" in each.attrs]
    mapping = stored.text("grid_mapping").split(":")[0] or (mappings[0] if len(mappings) == 1 else "")
    mapping = mapping if mapping in source.variables else ""
    names = [_coordinate(source, stored, which) for which in ("lat", "lon")]
    if any(
        "sample_dimension" in each.attrs or "instance_dimension" in each.attrs for each in source.variables.values()
    ):
        raise InputError(
            f"{source.label} holds a ragged array. Give it the dimensions time and station, or as a table."
        )
    if names[0] and names[1]:
        (lat_dims, lat), (lon_dims, lon) = (_degrees(source, name, time_dim) for name in names)
    elif gathered := _gathered(source, tuple(cells)):
        lat_dims, lat, lon = gathered
        lon_dims = lat_dims
    elif projected := _projected(source, mapping, tuple(cells)):
        lat_dims, lat, lon = projected
        lon_dims = lat_dims
        if np.ptp(lat, axis=1).max() == 0 == np.ptp(lon, axis=0).max():  # x and y were degrees all along
            lat_dims, lon_dims, lat, lon = lat_dims[:1], lat_dims[1:], lat[:, 0], lon[0]
    elif max(cells.values(), default=1) == 1:
        lat_dims = lon_dims = ()
        lat, lon = (np.array(_site(source, which, options)) for which in ("lat", "lon"))
    else:
        raise InputError(f"{source.label} gives no latitude and longitude for its cells, and no projection.")
    if lat.size == lon.size == 1:
        lat, lon = (
            np.full_like(old, old if new is None else new) for old, new in ((lat, options.lat), (lon, options.lon))
        )
    if not np.isfinite(lat).any() or np.nanmax(np.abs(lat)) > 90 + _CLOSE:
        raise InputError(f"The latitudes of {source.label} are not between -90 and 90. Are the coordinates swapped?")
    if not np.isfinite(lon).any() or np.nanmax(np.abs(lon)) > 720:
        raise InputError(f"The longitudes of {source.label} are not in degrees.")
    used = frozenset(name for name in names if name)
    if len(lat_dims) <= 1 and len(lon_dims) <= 1 and (lat_dims != lon_dims or not lat_dims):
        along = tuple(dims[0] if dims else None for dims in (lat_dims, lon_dims))
        return Grid(("lat", "lon"), along, lat.ravel(), lon.ravel(), mapping, used)
    sizes = {dim: cells[dim] for dim in (*lat_dims, *lon_dims)}
    lat, lon = (xr.Variable(dims, each).set_dims(sizes).values for dims, each in ((lat_dims, lat), (lon_dims, lon)))
    # Two-dimensional coordinates may have taken the names of their own dims.
    dims = tuple({"lat": "y", "lon": "x"}.get(dim, dim) for dim in sizes)
    return Grid(dims, tuple(sizes), lat, lon, mapping, used)


def _coordinate(source: Source, stored: Stored, which: str) -> str | None:
    standard, units, spelling = _SIGNS[which]
    scores = {}
    for name, each in source.variables.items():
        if each.dtype.kind in "iuf" and set(each.dims) <= set(stored.dims) and each is not stored:
            own = each.text("standard_name")
            signs = (
                own == standard,
                re.fullmatch(spelling, name.lower()),
                re.fullmatch(units, each.text("units").lower()),
            )
            # The coordinates of a rotated grid can look just like true ones.
            if any(signs) and not own.startswith(("grid_", "projection_")) and name not in ("rlat", "rlon"):
                scores[name] = (sum(map(bool, signs)), len(each.dims))
    return max(scores, key=scores.__getitem__, default=None)


def _degrees(source: Source, name: Any, time_dim: str | None) -> tuple[tuple[str, ...], NDArray[np.float64]]:
    stored = source.variables[name]
    dims = tuple(dim for dim in stored.dims if dim != time_dim)
    if dims == stored.dims:
        values = stored.load()
    else:
        values, last = (
            np.asarray(stored.data[tuple(step if dim == time_dim else slice(None) for dim in stored.dims)])
            for step in (0, -1)
        )
        if (np.abs(values - last) > 0.01).any():
            raise InputError(f"The cells of {source.label} move with time, which gridsolar cannot follow.")
    values = values.astype(np.float64)
    if re.fullmatch(r"deg(rees?)?[_ ]?(w(est)?|s(outh)?)", stored.text("units").lower()):
        values = -values
    return dims, np.degrees(values) if stored.text("units").startswith("rad") else values


def _site(source: Source, which: str, options: ReadOptions) -> float:
    if (given := getattr(options, which)) is not None:
        return float(given)
    for key, value in source.attrs.items():
        if re.fullmatch(_SIGNS[which][2], key.lower()) and re.fullmatch(r"[+-]?\d+\.?\d*", str(value).strip()):
            return float(value)
    raise InputError(f"{source.label} does not say where it was measured. Give --lat and --lon, east positive.")


def _gathered(source: Source, dims: tuple[str, ...]) -> tuple[tuple[str, ...], Any, Any] | None:
    """CF's compression by gathering, as of land points: a list of indices into the flattened grid."""
    for dim in dims:
        names = source.variables[dim].text("compress").split() if dim in source.variables else []
        axes = {name.lower()[:3]: source.variables[name].load() for name in names if name in source.variables}
        if axes.keys() == {"lat", "lon"}:
            places = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True))
            index = source.variables[dim].load().astype(np.intp)
            if index.min() >= 0 and index.max() < places["lat"].size:
                return (dim,), *(places[name].ravel()[index].astype(np.float64) for name in ("lat", "lon"))  # type: ignore[return-value]
    return None


def _projected(source: Source, mapping: str, dims: tuple[str, ...]) -> tuple[tuple[str, ...], Any, Any] | None:
    axes = []
    for axis, pattern in _NATIVE_AXES.items():
        for dim in dims:
            each = source.variables.get(dim)
            if each and (
                each.text("axis").lower() == axis
                or any(re.fullmatch(pattern, word) for word in (dim.lower(), each.text("standard_name")))
            ):
                axes.append((dim, each.load().astype(np.float64).tobytes(), each.text("units")))
                break
    attrs = source.variables[mapping].attrs if mapping else {}
    if attrs.keys().isdisjoint(("grid_mapping_name", "crs_wkt", "spatial_ref")):
        # Outside CF, a PROJ string or an EPSG code stands in one of many attributes.
        texts = (str(text) for key, text in (source.attrs | attrs).items() if re.fullmatch(_CRS_KEYS, key.lower()))
        attrs = next(({"crs_wkt": f"EPSG:{text}" if text.isdigit() else text} for text in texts), attrs)
    if len(axes) != 2 or not (mapping or attrs):
        return None
    parameters = tuple((key, tuple(each) if np.ndim(each) else each) for key, each in attrs.items())
    try:
        lat, lon = _unproject(parameters, axes[0][1], axes[1][1], axes[0][2])
    except (RuntimeError, KeyError, ValueError) as error:
        raise InputError(f"Cannot use the projection {mapping or 'crs'!r} of {source.label}: {error}.") from None
    return (axes[1][0], axes[0][0]), lat, lon


def _metres_in(units: str, parameters: dict[str, Any]) -> float | None:
    """The size of a projected axis's unit, or None if it has none. A satellite's angles count by its height."""
    if not units or units in ("1", "unknown"):
        return None
    number, name = re.fullmatch(r"([\d.]*)\s*(.*)", units.lower().replace("_", " ")).groups()  # type: ignore[union-attr]
    height = float(parameters.get("perspective_point_height", np.nan))
    sizes = _LENGTHS | {"rad(ian)?s?": height, "(micro|u)rad(ian)?s?": 1e-6 * height, "deg.*": np.radians(height)}
    size = next((size for spelling, size in sizes.items() if re.fullmatch(spelling, name)), np.nan)
    if np.isnan(size):
        raise ValueError(f"its axes are in {units!r}, which is no length")
    return float(number or 1) * size


@lru_cache(maxsize=1)
def _unproject(parameters: tuple[tuple[str, Any], ...], x: bytes, y: bytes, units: str) -> tuple[Any, Any]:
    import pyproj

    stated, scale = dict(parameters), 1.0
    crs = pyproj.CRS.from_cf(stated)
    if not crs.is_geographic and (metres := _metres_in(units, stated)):
        # CF gives the false origin in the units of the axes, unless that would put it beyond any zone's.
        origin = {key: float(stated[key]) * metres for key in ("false_easting", "false_northing") if key in stated}
        if all(abs(each) < _FARTHEST_ORIGIN for each in origin.values()):
            crs = pyproj.CRS.from_cf(stated | origin)
        scale = metres / crs.axis_info[0].unit_conversion_factor
    earth = crs.source_crs if crs.is_derived and crs.is_geographic else crs.geodetic_crs
    transformer = pyproj.Transformer.from_crs(crs, earth, always_xy=True)
    lon, lat = transformer.transform(*np.meshgrid(np.frombuffer(x) * scale, np.frombuffer(y) * scale))
    return np.where(np.isfinite(lat), lat, np.nan), np.where(np.isfinite(lon), lon, np.nan)


def reaches(grid: Grid, options: ReadOptions) -> bool:
    """Whether any cell is among those that the options select."""
    try:
        crop(grid, options)
    except InputError:
        return False
    return True


def crop(grid: Grid, options: ReadOptions) -> tuple[Grid, Key]:
    """The cells that the options select, and their stored indices on each dim."""
    everything = tuple(np.arange(size) for size in grid.shape)
    if grid.lat.size * grid.lon.size > 1 and (options.lat, options.lon) != (None, None):
        window = _nearest(grid, options)
    elif options.bbox is None:
        return grid, everything
    else:
        west, south, east, north = options.bbox
        eastwards = (grid.lon - west + _CLOSE) % 360.0 - _CLOSE
        across = eastwards <= (east - west if east >= west else (east - west) % 360.0) + _CLOSE
        along = (grid.lat >= south - _CLOSE) & (grid.lat <= north + _CLOSE)
        if grid.regular:
            columns = np.flatnonzero(across)
            window = np.flatnonzero(along), columns[np.unique(eastwards[columns].round(6), return_index=True)[1]]
            # Longitudes are counted as the box counts them, so that they rise across 0° or 180°.
            grid = replace(grid, lon=grid.lon + 360.0 * np.round((west + eastwards - grid.lon) / 360.0))
        else:
            window = tuple(map(_span if len(grid.dims) > 1 else np.asarray, np.nonzero(across & along)))
        if any(index.size == 0 for index in window):
            raise InputError(f"No cell lies in --bbox {west:g},{south:g},{east:g},{north:g}. The input has {grid}.")
    lat, lon = (grid.lat[window[0]], grid.lon[window[1]]) if grid.regular else grid.places(window)
    return replace(grid, lat=lat, lon=lon), window


def _span(index: Index) -> Index:
    return np.arange(index.min(), index.max() + 1) if index.size else index


def _nearest(grid: Grid, options: ReadOptions) -> Key:
    if options.lat is None or options.lon is None or options.bbox:
        raise InputError("To pick one cell of a grid, give both --lat and --lon, and no --bbox.")

    def distance(lat: float, lon: float) -> NDArray[np.float64]:
        north = (grid.lat[:, None] if grid.regular else grid.lat) - lat
        return np.hypot(north, ((grid.lon - lon + 180.0) % 360.0 - 180.0) * np.cos(np.radians(lat)))

    away = distance(options.lat, options.lon)
    window = tuple(np.array([index]) for index in np.unravel_index(np.nanargmin(away), away.shape))
    neighbours = distance(*(each.item() for each in grid.places(window))).ravel()
    if np.nanmin(away) > np.partition(neighbours, rank := min(4, neighbours.size - 1))[rank]:
        raise InputError(f"--lat {options.lat:g} --lon {options.lon:g} lies outside the input, which has {grid}.")
    return window


def auxiliary_coords(source: Source, stored: Stored, grid: Grid, kept: dict[str, Index]) -> dict[str, xr.Variable]:
    """The grid mapping, and the coordinates along the dims in `kept`: native axes, members, stations' names."""
    listed = {*stored.text("coordinates").split(), *source.coords, *kept}
    coords = {}
    for name, each in source.variables.items():
        dims = each.dims[:-1] if each.dtype == "S1" else each.dims
        attrs = {key: value for key, value in each.attrs.items() if not key.startswith(_STORAGE)}
        if name == grid.mapping:
            coords[name] = xr.Variable((), np.int32(0), attrs)
        elif (name in listed or "cf_role" in attrs) and name not in grid.used and dims and set(dims) <= set(kept):
            coords[name] = xr.Variable(dims, each.load()[np.ix_(*(kept[dim] for dim in dims))], attrs)
    return coords
