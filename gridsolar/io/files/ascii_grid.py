"""ESRI's ASCII grids, also below the German weather service's own header."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from gridsolar.errors import InputError, note
from gridsolar.io.files.raster import Band, Raster, raster_source
from gridsolar.io.files.stored import Source, unreadable
from gridsolar.io.files.text import read_text
from gridsolar.io.options import ReadOptions

__all__ = ["open_ascii_grid"]

_MEGABYTES = 1000
_KEYS = "ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value"
_ENTRY = re.compile(rf"^[ \t]*({_KEYS})[ \t]+(\S+)[ \t\r]*$", re.IGNORECASE | re.MULTILINE)
_GERMANY = "EPSG:31467"  # Gauss-Krüger's third strip


@dataclass(frozen=True)
class _Values:
    path: str
    changed: int
    shape: tuple[int, int]
    missing: float

    def __getitem__(self, key: tuple[slice, ...]) -> Any:
        return _parsed(self)[key].copy()


@lru_cache(maxsize=2)  # text can only be read whole
def _parsed(grid: _Values) -> Any:
    text = read_text(grid.path, "grid", _MEGABYTES)
    start = max(entry.end() for entry in _ENTRY.finditer(text[:8192]))
    rows = [np.array(line.split(), np.float32) for line in text[start:].replace(",", ".").split("\n")]
    values = np.concatenate(rows)
    if values.size != np.prod(grid.shape):
        raise ValueError(f"it has {values.size:,} values for {grid.shape[0]} × {grid.shape[1]} cells")
    return np.where(values == np.float32(grid.missing), np.float32(np.nan), values).reshape(1, *grid.shape)


def open_ascii_grid(path: Path, head: str, label: str, options: ReadOptions) -> Source:
    try:
        entries = {key.lower(): float(value.replace(",", ".")) for key, value in _ENTRY.findall(head)}
        shape = int(entries["nrows"]), int(entries["ncols"])
        if min(shape) < 1 or 2 * shape[0] * shape[1] > _MEGABYTES * 1e6:
            raise ValueError(f"{shape[0]} × {shape[1]} cells are none, or too many")
        x, y = (_centres(entries, axis, size) for axis, size in zip("xy", shape[::-1], strict=True))
    except (KeyError, ValueError, OverflowError) as error:
        raise InputError(f"{label} is an ASCII grid with a faulty or incomplete header: {error}.") from None
    stated = dict(re.findall(r"^(\w+)=(.*?)\r?$", head, re.MULTILINE))
    dated = stated.get("Jahr", "").isdigit() and stated.get("Monat", "").isdigit()
    band = Band(f"{stated['Jahr']}-{stated['Monat']:0>2}" if dated else "", stated.get("Werte_Dimension", ""))
    tags: dict[str, Any] = {}
    crs = _crs(path, stated.get("Koordinatensystem", ""), x, y, label, tags)
    data = _Values(str(path.absolute()), path.stat().st_mtime_ns, shape, entries.get("nodata_value", -9999))
    named = path.with_name(Path(stated.get("Org_Dateiname") or path.name).name or path.name)
    return raster_source(Raster(data, [band], x, y[::-1], crs, shape, tags), named, label, options)


def _centres(entries: dict[str, float], axis: str, size: int) -> Any:
    step = entries.get(f"d{axis}") or entries["cellsize"]
    first = entries[f"{axis}llcenter"] if f"{axis}llcenter" in entries else entries[f"{axis}llcorner"] + step / 2
    if not (step > 0 and np.isfinite(first + step)):
        raise ValueError("its cells have no size or place")
    return first + step * np.arange(size)


def _crs(path: Path, stated: str, x: Any, y: Any, label: str, tags: dict[str, Any]) -> pyproj.CRS:
    sidecar = path.with_name(path.name.removesuffix(".gz")).with_suffix(".prj")
    if sidecar.is_file():
        try:
            return pyproj.CRS.from_user_input(read_text(sidecar, "projection", 1))
        except pyproj.exceptions.CRSError as error:
            raise unreadable(str(sidecar), error) from None
    if (stated.startswith("Gauss-Krueger 3") or "grids_germany" in path.name) and 3e6 < x[0] < 4e6:
        return pyproj.CRS(_GERMANY)
    if np.abs(x).max() > 360 or np.abs(y).max() > 90:
        raise InputError(
            f"{label} does not say what its coordinates are. Put its projection beside it, as {sidecar.name}."
        )
    note(tags, "An ASCII grid without a .prj file is read as degrees of latitude and longitude.")
    return pyproj.CRS("EPSG:4326")
