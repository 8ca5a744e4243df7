"""Digital elevation models (DEM), from GeoTIFF, NetCDF, Zarr or memory, in one form and read only as needed."""

import hashlib
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from xarray.core.indexing import LazilyIndexedArray

from gridsolar.errors import InputError, doubt, require
from gridsolar.io.arrays import FIRST, Key, Lazy, Piece
from gridsolar.io.dem.interpolation import selected
from gridsolar.io.files.formats import open_sources
from gridsolar.io.files.stored import Source, Stored, unreadable
from gridsolar.io.meaning.units import parse_unit
from gridsolar.io.options import ReadOptions
from gridsolar.terrain.frame import loaded, stated_crs
from gridsolar.terrain.relief import Relief
from gridsolar.variables import VARIABLES

__all__ = ["Summary", "lazy_variable", "open_dem", "summarise"]

_NAMES = r"elev(ation)?|dem|d[ts]m|z|h|height|hgt|alt(itude)?|orog(raphy)?|topo(graphy)?|hsurf|surface_altitude|band1"
_FEET = r"f[eo]{2}t|ft"
_VOID_CODES = (-9999, -99999, -999999, -32767, -32768, 32767, 65535)
_BAND = 2_000_000  # heights read at a time


def open_dem(source: Any, units: str | None = None, attrs: dict[str, Any] | None = None) -> Relief:
    """Metres on (lat, lon) or, if projected, on (y, x), with the grid mapping `crs`. `source` is a path or an array.

    `units` overrides those that it states. Doubts go into `attrs`.
    """
    if isinstance(source, xr.DataArray):
        label, dem = "The DEM", source
    elif isinstance(source, str):
        label, dem = f"The DEM {source}", _open(source)
    else:
        raise InputError(f"A DEM is a path or a DataArray, not {type(source).__name__}.")
    relief = Relief.of(dem, label)
    frame, heights = relief.frame, relief.dem.variable
    scale, offset = (float(dem.attrs.get(key, usual)) for key, usual in (("scale_factor", 1), ("add_offset", 0)))
    factor = _to_metres(dem, units, label, {} if attrs is None else attrs)
    if (scale, offset, factor) != (1, 0, 1):  # rioxarray leaves its values packed
        cube = Lazy(_Converted(heights, scale * factor, offset * factor), frame.shape, timeless=True, from_files=False)
        heights = xr.Variable(heights.dims, LazilyIndexedArray(cube))
    dims = ("lat", "lon") if frame.geographic else ("y", "x")
    described = {axis.get("axis"): axis for axis in frame.crs.cs_to_cf()}
    coords: dict[str, Any] = {"crs": ((), np.int32(0), frame.crs.to_cf())}
    for axis, (dim, letter) in enumerate(zip(dims, "YX", strict=True)):
        own = relief.dem[frame.dims[axis]].values.astype(np.float64)
        even = frame.first[axis] + frame.step[axis] * np.arange(own.size)
        coords[dim] = (dim, own if np.allclose(own, even) else even, described.get(letter, {}))
    return Relief.of(xr.DataArray(xr.Variable(dims, heights._data, VARIABLES["elevation"].attrs), coords), label)


class Summary(NamedTuple):
    """`digest` tells a DEM from any other, whatever its file's name or format."""

    digest: str
    voids: int
    lowest: float
    highest: float


def summarise(relief: Relief) -> Summary:
    """Read a whole DEM once, a band at a time."""
    (rows, columns), frame = relief.frame.shape, relief.frame
    corners = np.round(frame.positions(np.array([[0], [rows - 1]]), np.array([0, columns - 1])), 6) + 0.0
    digest, voids, extremes = hashlib.sha256(repr((frame.shape, corners.tolist())).encode()), 0, []
    for first in range(0, rows, step := max(_BAND // columns, 1)):
        band = loaded(relief.dem.variable[first : first + step])
        voids += int(np.isnan(band).sum())
        extremes += [np.fmin.reduce(band, axis=None), np.fmax.reduce(band, axis=None)]
        digest.update(np.nan_to_num(band, copy=False, nan=-9999).astype("<f4").tobytes())
    return Summary(digest.hexdigest(), voids, float(np.fmin.reduce(extremes)), float(np.fmax.reduce(extremes)))


def lazy_variable(stored: Stored, label: str) -> xr.Variable:
    """A stored variable, unpacked as it is read, without its dimensions of size one."""
    dims = {dim: size for dim, size in zip(stored.dims, stored.shape, strict=True) if size != 1}
    piece = Piece.of(label, stored, tuple([*dims].index(dim) + 1 if dim in dims else FIRST for dim in stored.dims))
    return xr.Variable([*dims], LazilyIndexedArray(Lazy(piece, tuple(dims.values()), timeless=True, from_files=False)))


@dataclass(frozen=True)
class _Converted:
    """Codes for voids are found first, since -9999 feet would pass for a sea floor."""

    heights: xr.Variable
    scale: float
    offset: float

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        values = np.array(selected(self.heights, key[1:]), np.float32)
        values[np.isin(values, _VOID_CODES)] = np.nan
        return (values * np.float32(self.scale) + np.float32(self.offset))[None]


def _to_metres(dem: xr.DataArray, given: str | None, label: str, attrs: dict[str, Any]) -> float:
    """The factor for heights, which is negative for depths. A band's unit comes before that of its CRS."""
    axes = stated_crs(dem, label).axis_info
    vertical = [axis for axis in axes if axis.direction in ("up", "down")]
    down = str(dem.attrs.get("positive", "")).lower() == "down" or any(axis.direction == "down" for axis in vertical)
    units = given or str(dem.attrs.get("units") or "").strip()
    if units.lower() in ("", "unknown", "undefined", "unspecified", "none", "-", "1") and not given:
        if vertical:
            return float(vertical[0].unit_conversion_factor) * (-1 if down else 1)
        if re.search(_FEET, axes[0].unit_name.lower()):
            doubt(
                attrs,
                f"{label} has coordinates in feet and heights without a unit, which are taken as metres. If they are "
                "feet too, its slopes are far too steep. State which with --dem-units ft or --dem-units m.",
            )
        units = "m"
    plain = "ft" if re.search(_FEET, units.lower()) else re.sub(r"(?i)\s*(above|a\.?m?\.?s\.?l).*", "", units)
    unit = parse_unit(plain, "elevation")
    if unit is None:
        raise InputError(f"{label} is in {units!r}, which is no height. State its unit with --dem-units m or ft.")
    return unit.factor * (-1 if down else 1)


def _open(name: str) -> xr.DataArray:
    path = Path(name).expanduser()
    if not path.exists():
        raise InputError(f"The DEM {name} does not exist. Check the name.")
    gridded = path.is_dir() or path.suffix.lower() in (".nc", ".nc4", ".cdf", ".grd", ".h5")
    source = next(open_sources(str(path), ReadOptions.of())) if gridded else _open_raster(path)
    maps = {key: each for key, each in source.variables.items() if sum(size > 1 for size in each.shape) > 1}
    maps = {key: each for key, each in maps.items() if not re.search(r"(?i)^x?(lat|lon)|b(ou)?nds", key)}
    named = [key for key, each in maps.items() if re.fullmatch(_NAMES, key.lower()) or _is_altitude(each)]
    if len(chosen := named or [*maps]) != 1:
        raise InputError(
            f"Cannot tell which variable of {name} is the elevation; its maps are: {', '.join(maps) or 'none'}. "
            "Keep one, or name it `elevation`."
        )
    stored = maps[chosen[0]]
    heights = lazy_variable(stored, name)
    coords = {dim: (dim, axis.load(), axis.attrs) for dim in heights.dims if (axis := source.variables.get(str(dim)))}
    for key in (stored.text("grid_mapping").split(":")[0], "crs", "spatial_ref"):
        if key in source.variables:
            coords.setdefault("crs", ((), np.zeros(()), source.variables[key].attrs))
    stated = stored.text("crs") or source.text("crs")
    about = {"crs": stated, "units": stored.text("units"), "positive": stored.text("positive")}
    return xr.DataArray(heights, coords, attrs={key: text for key, text in about.items() if text})


def _is_altitude(stored: Stored) -> bool:
    return stored.text("standard_name") in ("surface_altitude", "height_above_mean_sea_level")


def _raster(path: Path) -> Any:
    return require("rasterio", "gis", "Reading a GeoTIFF").open(path)


@dataclass(frozen=True)
class _Band:
    """The file is opened for each read, so any thread or process may read, and GDAL keeps no blocks."""

    path: Path
    masked: bool  # by a mask or alpha band, rather than a code

    def __getitem__(self, key: tuple[slice, slice]) -> Any:
        with _raster(self.path) as raster:
            window = tuple((part.start, part.stop) for part in key)
            values = raster.read(1, window=window)
            if self.masked:  # GDAL takes only an alpha band of bytes for a mask
                mask = raster.read(2, window=window) if raster.count == 2 else raster.read_masks(1, window=window)
                values = np.where(mask != 0, values, np.float32("nan"))
        return values[:: key[0].step, :: key[1].step]


def _open_raster(path: Path) -> Source:
    try:
        with warnings.catch_warnings(action="ignore"), _raster(path) as raster:  # a missing place is refused below
            tags = {key.lower(): value for key, value in (raster.tags() | raster.tags(1)).items()}
            stated = [tags[key] for key in ("units", "unit", "unittype", "z_units", "vertical_units") if key in tags]
            profile, attrs = raster.profile, {"units": raster.units[0] or next(iter(stated), "")}
            attrs |= {"scale_factor": raster.scales[0], "add_offset": raster.offsets[0]}
            attrs |= {"crs": raster.crs.to_wkt() if raster.crs else "", "positive": tags.get("positive", "")}
            kinds, masks = ([each.name for each in flags] for flags in (raster.colorinterp, raster.mask_flag_enums[0]))
    except OSError as error:
        raise unreadable(str(path), error) from None
    place, shape = profile["transform"], (profile["height"], profile["width"])
    if place.is_identity:
        attrs["crs"] = ""
    if kinds[0] in ("palette", "red"):
        raise InputError(
            f"The DEM {path} is a picture in colours, not heights. Give the heights that it was drawn from."
        )
    if place.b or place.d or kinds[1:] not in ([], ["alpha"]):
        raise InputError(f"The DEM {path} is rotated, or has several bands. Give one band, north up (`rio warp`).")
    if profile["nodata"] is not None:
        attrs["_FillValue"] = profile["nodata"]
    band = _Band(path.absolute(), "per_dataset" in masks or len(kinds) == 2)
    dtype = np.result_type(profile["dtype"], *[np.float32] * band.masked)
    variables = {"elevation": Stored(("y", "x"), shape, dtype, attrs, band)}
    for dim, size, first, step in (("y", shape[0], place.f, place.e), ("x", shape[1], place.c, place.a)):
        variables[dim] = Stored((dim,), (size,), np.dtype(float), {}, first + step * (np.arange(size) + 0.5))
    return Source(str(path), variables, {})
