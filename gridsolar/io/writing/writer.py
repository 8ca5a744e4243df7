"""A dataset as CF NetCDF, Zarr or CSV, written here and now. `execution` comes first for all that is large."""

from pathlib import Path

import xarray as xr

from gridsolar.io.writing.cf import storable
from gridsolar.io.writing.guard import format_of

__all__ = ["save"]


def save(dataset: xr.Dataset, path: Path) -> None:
    """Write in the format that the name ends in. The path is a draft: see `staged`."""
    kind = format_of(path)
    if kind == "csv":
        from gridsolar.io.writing.table import write_csv

        write_csv(dataset, path)
    elif kind == "zarr":
        storable(dataset, kind).to_zarr(path, zarr_format=2)
    else:
        storable(dataset, kind).to_netcdf(path, engine="netcdf4")
