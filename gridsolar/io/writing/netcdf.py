"""Ordinary NetCDF-4, whose chunks are compressed apart from the file, and so in parallel.

netCDF-C lays the file out. h5py then puts each finished chunk in as it is.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from isal import isal_zlib
from numpy.typing import NDArray
from xarray.backends import NetCDF4DataStore
from xarray.backends.common import ArrayWriter

from gridsolar.compiler.unpacking import shuffle
from gridsolar.io.files.netcdf import LOCK

__all__ = ["encode_chunk", "write_netcdf"]

Chunk = tuple[str, Sequence[int], Any]  # the variable, the chunk's corner, and its bytes


def encode_chunk(values: NDArray[Any], shape: Sequence[int], dtype: Any) -> bytes:
    """What HDF5's shuffle and deflate filters would store. A chunk at an edge is padded to the full shape."""
    whole = np.asarray(values, np.dtype(dtype).newbyteorder("="))
    if whole.shape != tuple(shape):
        whole = np.pad(whole, [(0, size - held) for size, held in zip(shape, whole.shape, strict=True)])
    return isal_zlib.compress(shuffle(np.ascontiguousarray(whole)).reshape(-1).data, 1)


def write_netcdf(dataset: xr.Dataset, path: Path, chunks: Iterable[Chunk]) -> None:
    """Write a `storable` dataset, taking the values of its lazy variables from `chunks`."""
    import h5py

    store = NetCDF4DataStore.open(str(path), mode="w", lock=LOCK)  # xarray would import dask.distributed to find one
    try:
        dataset.dump_to_store(store, writer=ArrayWriter())  # which puts off all that is lazy
    finally:
        store.close()
    with LOCK, h5py.File(path, "r+", locking=False) as file:
        variables = {str(name): file[name].id for name, each in dataset.data_vars.items() if each.chunks}
        for name, corner, data in chunks:
            variables[name].write_direct_chunk(tuple(corner), data)
