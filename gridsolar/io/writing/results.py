"""Stored results, read back."""

from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.errors import InputError
from gridsolar.io.files.netcdf import check_dimensions
from gridsolar.io.writing.cf import linked_names, respell
from gridsolar.io.writing.guard import PathLike
from gridsolar.version import OUTPUT_FORMAT, __version__

__all__ = ["open_result"]

_MOST_CHUNKS = 5_000_000  # of one variable


def open_result(path: PathLike, *, with_dask: bool = True) -> xr.Dataset:
    """A stored result, lazily, just as it was before it was written."""
    if not Path(path).exists():
        raise InputError(f"{path} does not exist. Check the name.")
    with _opened(path, decode_cf=False, create_default_indexes=False) as header:  # which reads no value
        check_dimensions(header.sizes, str(path))
        for name, variable in header.variables.items():
            chunks = variable.encoding.get("preferred_chunks", {})
            if prod(-(-variable.sizes[dim] // size) for dim, size in chunks.items()) > _MOST_CHUNKS:
                raise InputError(f"{path} declares over {_MOST_CHUNKS:,} chunks of {name}. Is it damaged?")
        if not str(version := header.attrs.get("gridsolar_format", 0)).isdigit() or int(version) > OUTPUT_FORMAT:
            raise InputError(f"{path} is from a later gridsolar, in a format that {__version__} lacks. Upgrade it.")
    dataset = stored = _opened(path, chunks={} if with_dask else None, cache=False, decode_timedelta=False)
    for dim in list(dataset.dims):
        names = dataset.variables.get(f"{dim}_name")
        if names is not None and (dim not in dataset.variables or np.array_equal(dataset[dim], names)):
            dataset = dataset.drop_vars(f"{dim}_name").assign_coords(
                {dim: (dim, names.values.astype(object), names.attrs)}
            )
    for variable in dataset.variables.values():
        respell(variable, "W h ", "Wh ")
    dataset = dataset.set_coords(linked_names(dataset))
    dataset.set_close(stored.close)
    return dataset


def _opened(path: PathLike, **options: Any) -> xr.Dataset:
    try:
        return xr.open_dataset(path, engine="zarr" if Path(path).is_dir() else "netcdf4", **options)
    except Exception as error:  # each library and codec has errors of its own
        raise InputError(
            f"{path} is not a NetCDF or Zarr result, or is damaged. Give the output of `gridsolar run`."
        ) from error
