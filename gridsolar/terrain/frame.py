"""Where the cells of a digital elevation model (DEM) lie on the Earth."""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import pyproj
import xarray as xr
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.errors import InputError

__all__ = ["Frame", "Tile", "loaded", "stated_crs"]

Tile = tuple[slice, slice]  # rows and columns

_AXES = (
    r"y|r?lat(itude)?|northing|north|projection_y_coordinate|grid_latitude",
    r"x|r?lon(gitude)?|easting|east|projection_x_coordinate|grid_longitude",
)
_ELLIPSOID = pyproj.Geod(ellps="WGS84")
_RUN_METRES, _RUN_CELLS = 8000.0, 256  # at middle latitudes, north turns by 0.04° from the middle of a run to its end


def loaded(heights: Any) -> NDArray[np.float32]:
    """Heights as a new array. Codes such as -9999 and 32767 become voids even where the file does not declare them."""
    values = np.array(heights, np.float32, order="C")
    np.putmask(values, (values <= -9999) | (values >= 32767), np.nan)
    return values


@dataclass(frozen=True)
class Frame:
    """An evenly spaced grid. Pairs are along y and then x, in the units of the coordinate reference system (CRS)."""

    dims: tuple[str, str]
    shape: tuple[int, int]
    first: tuple[float, float]
    step: tuple[float, float]
    wkt: str

    @classmethod
    def of(cls, dem: xr.DataArray, label: str = "The DEM") -> "Frame":
        y, x = (_axis(dem, pattern, letter, label) for pattern, letter in zip(_AXES, "YX", strict=True))
        crs = _horizontal(stated_crs(dem, label))
        (y_first, y_step), (x_first, x_step) = (_spacing(axis, crs, label) for axis in (y, x))
        frame = cls((str(y.name), str(x.name)), (y.size, x.size), (y_first, x_first), (y_step, x_step), crs.to_wkt())
        lat, _ = frame.positions(np.array([0, y.size // 2, y.size - 1]), x.size // 2)
        if not abs(lat[1]) <= 90 or (abs(lat) > 90.001).any():
            raise InputError(f"The coordinates of {label} lie off the Earth in its CRS, {crs.name}. Correct the CRS.")
        return frame

    @property
    def crs(self) -> pyproj.CRS:
        return pyproj.CRS(self.wkt)

    @property
    def geographic(self) -> bool:
        """Whether y and x are true latitude and longitude."""
        return _to_degrees(self.wkt) is None

    @property
    def whole(self) -> Tile:
        return slice(0, self.shape[0]), slice(0, self.shape[1])

    @cached_property
    def spacing(self) -> Floats:
        """Metres from row to row and from column to column, in the middle."""
        return np.hypot(*self._metres(self.shape[0] // 2, self.shape[1] // 2))

    @property
    def run(self) -> int:
        """How many cells of a row share one scale and one north. Runs start at column 0, whatever the tiles."""
        return int(np.clip(_RUN_METRES / self.spacing[1], 1, _RUN_CELLS))

    def positions(self, rows: Any, columns: Any) -> tuple[Floats, Floats]:
        """Latitude and longitude at indices, which broadcast and need not be whole. NaN off the projection."""
        y, x = np.broadcast_arrays(self.first[0] + self.step[0] * rows, self.first[1] + self.step[1] * columns)
        if (transformer := _to_degrees(self.wkt)) is None:
            return y, x
        lon, lat = transformer.transform(x, y)
        return np.where(np.isfinite(lat), lat, np.nan), np.where(np.isfinite(lon), lon, np.nan)

    def cells_per_metre(self, tile: Tile, tall: int = 1) -> Floats:
        """For each run of a tile, and each `tall` rows, the (rows, columns) passed in a metre towards (east, north)."""
        middles = []
        for part, size, length in zip(tile, (tall, self.run), self.shape, strict=True):
            starts = np.arange(part.start // size, (part.stop - 1) // size + 1) * size
            middles.append((starts + np.minimum(starts + size, length) - 1) / 2)
        (a, b), (c, d) = self._metres(middles[0][:, None], middles[1])
        area = a * d - b * c
        inverse = np.array([[d, -b], [-c, a]]) / np.where(area == 0, np.nan, area)  # a pole has no east
        return np.ascontiguousarray(inverse.transpose(2, 3, 0, 1))

    def _metres(self, rows: Any, columns: Any) -> Floats:
        """Metres towards (east, north) from one (row, column) to the next, on the ellipsoid."""
        small = 0.01
        lat, lon = self.positions(rows, columns)
        moves = []
        for to_lat, to_lon in (self.positions(rows + small, columns), self.positions(rows, columns + small)):
            azimuth, _, length = _ELLIPSOID.inv(lon, lat, to_lon, to_lat)
            moves.append(np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))]) * length / small)
        return np.stack(moves, axis=1)


@cache
def _to_degrees(wkt: str) -> pyproj.Transformer | None:
    crs = pyproj.CRS(wkt)
    if crs.is_geographic and not crs.is_derived and not _is_unusual(crs):
        return None
    # The DEM's own datum will do: a shift of 200 m moves the sun by 0.002°, and needs no grid of corrections.
    earth = crs.source_crs if crs.is_geographic else crs.geodetic_crs
    if earth is None or _is_unusual(earth):
        earth = pyproj.CRS(4326)
    return pyproj.Transformer.from_crs(crs, earth, always_xy=True)


def _is_unusual(crs: pyproj.CRS) -> bool:
    """Whether its angles are not degrees from Greenwich, as with the grads from Paris."""
    return bool(crs.prime_meridian is None or crs.prime_meridian.longitude or "grad" in crs.axis_info[0].unit_name)


def _axis(dem: xr.DataArray, pattern: str, letter: str, label: str) -> xr.DataArray:
    for dim in (dim for dim in dem.dims if dim in dem.coords):
        attrs = dem[dim].attrs
        names = (str(dim).lower(), str(attrs.get("standard_name")))
        if attrs.get("axis") == letter or any(re.fullmatch(pattern, name) for name in names):
            return dem[dim]
    raise InputError(f"{label} needs the coordinates y and x, or lat and lon, along its dimensions {dem.dims}.")


def stated_crs(dem: xr.DataArray, label: str) -> pyproj.CRS:
    """With its vertical part, if it has one."""
    y = _axis(dem, _AXES[0], "Y", label)
    mappings = [
        each.attrs for each in dem.coords.values() if {"crs_wkt", "spatial_ref", "grid_mapping_name"} & {*each.attrs}
    ]
    signs = f"{y.name} {y.attrs.get('units', '')} {y.attrs.get('standard_name', '')}".lower()
    try:
        if mappings or "crs" in dem.attrs:
            crs = pyproj.CRS.from_cf(mappings[0]) if mappings else pyproj.CRS.from_user_input(dem.attrs["crs"])
            if _horizontal(crs).is_projected or _horizontal(crs).is_geographic:
                return crs
        elif re.search(r"\blat(itude)?\b|degrees?_?n", signs):
            return pyproj.CRS(4326)
    except (pyproj.exceptions.CRSError, KeyError) as error:
        raise InputError(f"Cannot use the coordinate reference system (CRS) of {label}: {error}.") from None
    raise InputError(
        f"{label} has no coordinate reference system (CRS) that places it on the Earth. Give it one: "
        "`rio edit-info --crs EPSG:32632 FILE` for a GeoTIFF, or else a CF grid mapping or an attribute `crs`."
    )


def _horizontal(crs: pyproj.CRS) -> pyproj.CRS:
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    return crs.source_crs or crs if crs.is_bound else crs


def _spacing(axis: xr.DataArray, crs: pyproj.CRS, label: str) -> tuple[float, float]:
    values = axis.values.astype(np.float64)
    if crs.is_geographic:
        values = np.unwrap(values, period=360.0)
    elif str(axis.attrs.get("units", "")).lower().startswith(("km", "kilom")):
        values = values * 1000.0 / crs.axis_info[0].unit_conversion_factor
    if values.size < 2:
        raise InputError(f"{label} has only {values.size} cell along {axis.name}. A slope needs two or more.")
    step = (values[-1] - values[0]) / (values.size - 1)
    if not abs(values - values[0] - step * np.arange(values.size)).max() < 0.2 * abs(step):
        raise InputError(f"{label} is not evenly spaced along {axis.name}. Resample it onto a regular grid.")
    return float(values[0]), float(step)
