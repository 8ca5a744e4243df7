"""NetCDF files: through netCDF-C, under one lock and with few files open, or else chunk by chunk past it."""

import math
import mmap
import os
import threading
from collections import OrderedDict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from gridsolar.errors import InputError
from gridsolar.io.files.hdf5 import Chunks, forget_chunks
from gridsolar.io.files.stored import Source, Stored, unreadable

__all__ = ["LOCK", "check_dimensions", "close_files", "open_netcdf"]

LOCK = NETCDF4_PYTHON_LOCK  # netCDF-C is not thread-safe, so share xarray's lock
_MOST_OPEN = 4
_LEAST_DIRECT = 100_000  # values; a smaller variable is not worth opening its index
_OTHER_FILTERS = ("szip", "zstd", "bzip2", "blosc", "fletcher32")
_LONGEST = 50_000_000  # entries along a dimension, whose coordinate is read whole
_CHUNK_CACHE = 16 * 2**20  # bytes for each variable read


class _File(NamedTuple):
    """The time of the last change tells a file from another written later under its name.

    HDF5 shares its state among all openings of a file, and can crash on variable-length strings once one of them is
    closed. A file that is `mapped` is handed over as memory instead, and so shares nothing with the user's xarray.
    """

    path: str
    changed: int
    mapped: bool


_open: OrderedDict[_File, netCDF4.Dataset] = OrderedDict()
_opening = threading.Event()  # set from `open_netcdf` to `close_files`, while many small reads are due
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_open.clear)


@dataclass(frozen=True, slots=True)
class _Variable:
    file: _File
    name: str
    shape: tuple[int, ...]
    direct: bool  # whether its chunks may be read past netCDF-C

    def __getitem__(self, key: Any) -> Any:
        if self.direct and _is_box(key, len(self.shape)):
            _check_unchanged(self.file)
            if chunks := _index(self):
                return chunks.read(key)
        with LOCK:
            variable = _handle(self.file).variables[self.name]
            if variable.ndim > 1 and isinstance(variable.chunking(), list):
                size, slots, preemption = variable.get_var_chunk_cache()
                if size != _CHUNK_CACHE:
                    variable.set_var_chunk_cache(_CHUNK_CACHE, slots, preemption)
            try:
                return variable[key or ...]
            finally:
                if not _opening.is_set():  # so no file stays open once a result is computed
                    _open.pop(self.file).close()


def _is_box(key: Any, dims: int) -> bool:
    is_whole = isinstance(key, tuple) and len(key) == dims
    return is_whole and all(isinstance(part, slice) and (part.step or 1) > 0 for part in key)


@lru_cache(maxsize=32)
def _index(variable: _Variable) -> Chunks | None:
    with LOCK, suppress(Exception):  # netCDF-C then reads it, or says what is wrong
        return Chunks.of(variable.file.path, variable.name, variable.shape)
    return None


def _check_unchanged(file: _File) -> None:
    if Path(file.path).stat().st_mtime_ns != file.changed:
        raise OSError("it has changed since it was opened")


def _handle(file: _File) -> netCDF4.Dataset:
    if file not in _open:
        _check_unchanged(file)
        while len(_open) >= _MOST_OPEN:
            _open.popitem(last=False)[1].close()
        _open[file] = dataset = netCDF4.Dataset(file.path, memory=_map(file.path) if file.mapped else None)
        dataset.set_auto_maskandscale(False)
        dataset.set_auto_chartostring(False)
    _open.move_to_end(file)
    return _open[file]


def _map(path: str) -> mmap.mmap | None:
    """Only the pages that are touched are read. None where the file system or a limit on memory forbids it."""
    with suppress(OSError, ValueError), Path(path).open("rb") as file:
        if file.read(4) == b"\x89HDF":
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return None


def close_files() -> None:
    """Close what this process has open. A later read opens it again."""
    _opening.clear()
    forget_chunks()
    with LOCK:
        while _open:
            _open.popitem()[1].close()


def check_dimensions(sizes: Mapping[Any, int], label: str) -> None:
    """A few bytes of header can declare more than any memory holds."""
    for dim, size in sizes.items():
        if size > _LONGEST:
            raise InputError(
                f"{label} declares {size:,} entries along {dim}, and at most {_LONGEST:,} can be read. "
                "If it is not damaged, cut it into smaller files."
            )


def open_netcdf(path: Path, label: str) -> Source:
    """The file stays open until `close_files`."""
    _opening.set()
    status = path.stat()
    file = _File(str(path.absolute()), status.st_mtime_ns, mapped=True)
    try:
        with LOCK:
            dataset = _handle(file)
            strings = any(each.dtype is str for each in dataset.variables.values())
            variables = {name: _stored(file, variable, strings) for name, variable in dataset.variables.items()}
            source = Source(label, variables, dataset.__dict__)
            classic = dataset.data_model.startswith("NETCDF3")
    except (OSError, RuntimeError, UnicodeError, AttributeError) as error:
        raise unreadable(label, error) from None
    check_dimensions(
        {dim: n for each in variables.values() for dim, n in zip(each.dims, each.shape, strict=True)}, label
    )
    # netCDF-C reads zeros past the end of a classic file.
    if classic and status.st_size < (needed := _classic_size(source)):
        raise InputError(f"{label} is truncated: it has {status.st_size:,} of about {needed:,} bytes. Fetch it again.")
    for variable in variables.values():
        if variable.dtype.kind in "if" and variable.dtype.itemsize > 1:  # what was never written holds this
            variable.attrs.setdefault("_FillValue", netCDF4.default_fillvals[variable.dtype.str[1:]])
    return source


def _stored(file: _File, variable: netCDF4.Variable, has_strings: bool) -> Stored:
    dtype, chunking = np.dtype(variable.dtype).newbyteorder("="), variable.chunking()
    chunks = tuple(chunking) if isinstance(chunking, list) else None
    is_field = math.prod(variable.shape) >= _LEAST_DIRECT
    direct = bool(chunks) and is_field and not any(variable.filters().get(name) for name in _OTHER_FILTERS)
    # Mapped pages count as this process's memory, so fields are read as a file where that is safe.
    data = _Variable(file._replace(mapped=has_strings or not is_field), variable.name, variable.shape, direct)
    return Stored(variable.dimensions, variable.shape, dtype, variable.__dict__, data, chunks, serial=not direct)


def _classic_size(source: Source) -> int:
    """A lower bound, close to the byte: the header as the classic format lays it out, and then the data."""

    def padded(size: int) -> int:
        return -(-size // 4) * 4

    def attributes(attrs: dict[str, Any]) -> int:
        sizes = {
            key: len(value) if isinstance(value, str) else np.asarray(value).nbytes for key, value in attrs.items()
        }
        return 8 + sum(12 + padded(len(key)) + padded(size) for key, size in sizes.items())

    dims = {dim for variable in source.variables.values() for dim in variable.dims}
    size = 24 + sum(8 + padded(len(dim)) for dim in dims) + attributes(source.attrs)
    for name, variable in source.variables.items():
        size += 20 + padded(len(name)) + 4 * len(variable.dims) + attributes(variable.attrs)
        size += math.prod(variable.shape) * variable.dtype.itemsize
    return size
