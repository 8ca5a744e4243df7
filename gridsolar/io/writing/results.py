"""Stored results, read back."""

from pathlib import Path

import xarray as xr

from gridsolar.errors import InputError
from gridsolar.io.writing.cf import linked_names, respell
from gridsolar.io.writing.guard import PathLike
from gridsolar.version import OUTPUT_FORMAT, __version__

__all__ = ["open_result"]


def open_result(path: PathLike) -> xr.Dataset:
    """A stored result, lazily, just as it was before it was written."""
    if not Path(path).exists():
        raise InputError(f"{path} does not exist. Check the name.")
    try:
        dataset = xr.open_dataset(
            path, engine="zarr" if Path(path).is_dir() else "netcdf4", chunks={}, decode_timedelta=False
        )
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is not a NetCDF or Zarr result. Give the output of `gridsolar run`.") from error
    if int(dataset.attrs.get("gridsolar_format", 0)) > OUTPUT_FORMAT:
        raise InputError(f"{path} was written by a later gridsolar, in a format that {__version__} lacks. Upgrade it.")
    for dim in list(dataset.dims):
        if f"{dim}_name" in dataset.variables and dim not in dataset.variables:
            names = dataset[f"{dim}_name"]
            dataset = dataset.drop_vars(f"{dim}_name").assign_coords(
                {dim: (dim, names.values.astype(object), names.attrs)}
            )
    for variable in dataset.variables.values():
        respell(variable, "W h ", "Wh ")
    return dataset.set_coords(linked_names(dataset))
