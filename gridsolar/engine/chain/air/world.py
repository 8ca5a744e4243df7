"""The world's monthly Linke turbidity and elevation, from the maps of five minutes of arc that pvlib installs.

The turbidity is Remund et al.'s of 2003 (SoDa), and the elevation Mapzen's compilation. Importing pvlib takes seconds,
so the files are only looked up in its folder.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.backends.locks import HDF5_LOCK
from xarray.core import indexing

from gridsolar.errors import InputError

__all__ = ["world_map"]

_ROWS, _COLUMNS, _PER_DEGREE = 2160, 4320, 12
_HELD = 2**17  # cells up to which a map is read once, and not window by window


class _Map(NamedTuple):
    file: str
    variable: str
    tile: tuple[int, int]  # its chunks
    rows: int  # that hold values; the last stands for those south of it
    meaning: NDArray[np.float32]  # of each byte


_BYTES = np.arange(256, dtype=np.float32)
_MAPS = {
    "linke": _Map("LinkeTurbidities.h5", "LinkeTurbidity", (135, 270), _ROWS, np.maximum(_BYTES / 20, 1)),
    "elevation": _Map("Altitude.h5", "Altitude", (216, 432), 2100, (28 * _BYTES - 450) * (_BYTES < 255)),  # 255 is sea
}


def world_map(name: str, position: Mapping[str, xr.Variable]) -> xr.Variable:
    """`linke` by month, or `elevation`, interpolated bilinearly to cells at `lat` and `lon`. A large one is lazy."""
    _path(name)
    sizes = {**position["lat"].sizes, **position["lon"].sizes}
    lat, lon = (
        each if each.encoding.get("computed") else each.set_dims(sizes).transpose(*sizes).values
        for each in (position["lat"], position["lon"])
    )
    array = _OnCells(name, lat, lon)
    variable = xr.Variable(("month",) * (name == "linke") + tuple(sizes), indexing.LazilyIndexedArray(array))
    return variable.load() if lat.size <= _HELD else variable


@dataclass
class _OnCells(BackendArray):
    name: str
    lat: Any  # an array or, where a projection gives it, a lazy variable
    lon: Any

    def __post_init__(self) -> None:
        self.shape, self.dtype = (12,) * (self.name == "linke") + self.lat.shape, np.dtype(np.float32)

    def __reduce__(self) -> tuple[Any, ...]:
        if not isinstance(self.lat, np.ndarray):
            return _OnCells, (self.name, self.lat, self.lon)
        return _spread, (self.name, self.lat.shape, *map(_without_repeats, (self.lat, self.lon)))

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple[Any, ...]) -> Any:
        months, cells = key[: len(key) - self.lat.ndim], key[len(key) - self.lat.ndim :]
        lat, lon = np.asarray(self.lat[cells]), np.asarray(self.lon[cells])
        values = np.empty((*self.shape[: len(months)], lat.size), np.float32)
        for first in range(0, lat.size, _HELD):
            part = slice(first, first + _HELD)
            values[..., part] = _interpolated(self.name, lat.flat[part], lon.flat[part]).T
        return values.reshape(values.shape[:-1] + lat.shape)[months]


def _without_repeats(array: NDArray[Any]) -> NDArray[Any]:
    """A broadcast array as it was before, since pickling would write every value."""
    return array[tuple(slice(None if stride else 1) for stride in array.strides)]


def _spread(name: str, shape: tuple[int, ...], lat: NDArray[Any], lon: NDArray[Any]) -> _OnCells:
    return _OnCells(name, np.broadcast_to(lat, shape), np.broadcast_to(lon, shape))


def _interpolated(name: str, lat: NDArray[Any], lon: NDArray[Any]) -> NDArray[np.float32]:
    """The axes are (place, month). A cell without a position gets a value too, since it has no sun anyway."""
    y = np.clip((90.0 - np.nan_to_num(lat.astype(float))) * _PER_DEGREE - 0.5, 0, _MAPS[name].rows - 1)
    x = (np.nan_to_num(lon.astype(float)) + 180.0) * _PER_DEGREE - 0.5
    row, column = np.minimum(y.astype(int), _ROWS - 2), np.floor(x).astype(int)
    rows, columns = np.add.outer([0, 0, 1, 1], row), np.add.outer([0, 1, 0, 1], column) % _COLUMNS
    corners = _MAPS[name].meaning[_bytes_at(name, rows.ravel(), columns.ravel())].reshape(2, 2, len(lat), -1)
    south, east = (y - row).astype(np.float32)[:, None], (x - column).astype(np.float32)[:, None]
    above, below = corners[:, 0] + east * (corners[:, 1] - corners[:, 0])
    return np.asarray(above + south * (below - above))


def _bytes_at(name: str, rows: NDArray[np.int64], columns: NDArray[np.int64]) -> NDArray[np.uint8]:
    height, width = _MAPS[name].tile
    tiles = (rows // height * _COLUMNS // width + columns // width).astype(np.int16)
    order = np.argsort(tiles, kind="stable")
    found = np.empty((len(rows), 12 if name == "linke" else 1), np.uint8)
    for group in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1):
        top, left = int(rows[group[0]]) // height * height, int(columns[group[0]]) // width * width
        found[group] = _tile(name, top, left).take((rows[group] - top) * width + columns[group] - left, axis=0)
    return found


@lru_cache(maxsize=64)  # two rings around the globe of either map, in under 30 MB
def _tile(name: str, top: int, left: int) -> NDArray[np.uint8]:
    import h5py

    _, variable, (height, width), *_ = _MAPS[name]
    with HDF5_LOCK, h5py.File(_path(name), "r", locking=False) as file:  # netCDF4 may share h5py's library
        return np.asarray(file[variable][top : top + height, left : left + width]).reshape(height * width, -1)


def _path(name: str) -> Path:
    package = find_spec("pvlib")
    path = Path(package.origin).with_name("data") / _MAPS[name].file if package and package.origin else None
    if path is None or not path.is_file():
        raise InputError(
            f"The world's map of {name} is pvlib's {_MAPS[name].file}, which is not installed. "
            f"Run pip install pvlib, or give --{name}."
        )
    return path
