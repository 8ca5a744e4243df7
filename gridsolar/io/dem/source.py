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

from gridsolar.errors import InputError, require
from gridsolar.io.arrays import FIRST, Lazy, Piece
from gridsolar.io.files.formats import open_sources
from gridsolar.io.files.stored import Source, Stored, unreadable
from gridsolar.io.meaning.units import parse_unit
from gridsolar.io.options import ReadOptions
from gridsolar.terrain.frame import loaded
from gridsolar.terrain.relief import Relief
from gridsolar.variables import VARIABLES

__all__ = ["Summary", "lazy_variable", "open_dem", "summarise"]

_NAMES = r"elev(ation)?|dem|d[ts]m|z|h|height|hgt|alt(itude)?|orog(raphy)?|topo(graphy)?|hsurf|surface_altitude|band1"
_BAND = 2_000_000  # heights read at a time


def open_dem(source: Any) -> Relief:
    """Metres on (lat, lon) or, if projected, on (y, x), with the grid mapping `crs`. `source` is a path or an array."""
    if isinstance(source, xr.DataArray):
        label, dem = "The DEM", source
    elif isinstance(source, str):
        label, dem = f"The DEM {source}", _open(source)
    else:
        raise InputError(f"A DEM is a path or a DataArray, not {type(source).__name__}.")
    relief = Relief.of(dem, label)
    frame, heights = relief.frame, relief.dem.variable
    if (factor := _to_metres(dem.attrs, label)) != 1:
        heights = heights * factor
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


def lazy_variable(stored: Stored, label: str, factor: float = 1.0) -> xr.Variable:
    """A stored variable, unpacked as it is read, without its dimensions of size one."""
    dims = {dim: size for dim, size in zip(stored.dims, stored.shape, strict=True) if size != 1}
    piece = Piece.of(label, stored, tuple([*dims].index(dim) + 1 if dim in dims else FIRST for dim in stored.dims))
    piece = piece._replace(scale=piece.scale * factor, offset=piece.offset * factor)
    return xr.Variable([*dims], LazilyIndexedArray(Lazy(piece, tuple(dims.values()), timeless=True, from_files=False)))


def _to_metres(attrs: dict[str, Any], label: str) -> float:
    units = str(attrs.get("units") or "m")
    plain = "ft" if re.search(r"f[eo]{2}t|ft", units.lower()) else re.sub(r"(?i)\s*(above|a\.?m?\.?s\.?l).*", "", units)
    unit = parse_unit(plain, "elevation")
    if unit is None:
        raise InputError(f"{label} is in {units!r}, which is no height. Give one in metres or feet.")
    return unit.factor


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
    heights = lazy_variable(stored, name, _to_metres(stored.attrs, f"{chosen[0]} in {name}"))
    coords = {dim: (dim, axis.load(), axis.attrs) for dim in heights.dims if (axis := source.variables.get(str(dim)))}
    for key in (stored.text("grid_mapping").split(":")[0], "crs", "spatial_ref"):
        if key in source.variables:
            coords.setdefault("crs", ((), np.zeros(()), source.variables[key].attrs))
    stated = stored.text("crs") or source.text("crs")
    return xr.DataArray(heights, coords, attrs={"crs": stated} if stated else {})


def _is_altitude(stored: Stored) -> bool:
    return stored.text("standard_name") in ("surface_altitude", "height_above_mean_sea_level")


def _raster(path: Path) -> Any:
    return require("rasterio", "gis", "Reading a GeoTIFF").open(path)


@dataclass(frozen=True)
class _Band:
    """The file is opened for each read, so any thread or process may read, and GDAL keeps no blocks."""

    path: Path

    def __getitem__(self, key: tuple[slice, slice]) -> Any:
        with _raster(self.path) as raster:
            window = tuple((part.start, part.stop) for part in key)
            return raster.read(1, window=window)[:: key[0].step, :: key[1].step]


def _open_raster(path: Path) -> Source:
    try:
        with warnings.catch_warnings(action="ignore"), _raster(path) as raster:  # a missing place is refused below
            profile, attrs = raster.profile, {"units": raster.units[0], "scale_factor": raster.scales[0]}
            attrs |= {"add_offset": raster.offsets[0], "crs": raster.crs.to_wkt() if raster.crs else ""}
    except OSError as error:
        raise unreadable(str(path), error) from None
    place, shape = profile["transform"], (profile["height"], profile["width"])
    if place.is_identity:
        attrs["crs"] = ""
    if place.b or place.d or profile["count"] != 1:
        raise InputError(f"The DEM {path} is rotated, or has several bands. Give one band, north up (`rio warp`).")
    if profile["nodata"] is not None:
        attrs["_FillValue"] = profile["nodata"]
    variables = {"elevation": Stored(("y", "x"), shape, np.dtype(profile["dtype"]), attrs, _Band(path.absolute()))}
    for dim, size, first, step in (("y", shape[0], place.f, place.e), ("x", shape[1], place.c, place.a)):
        variables[dim] = Stored((dim,), (size,), np.dtype(float), {}, first + step * (np.arange(size) + 0.5))
    return Source(str(path), variables, {})
