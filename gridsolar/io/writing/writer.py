"""Write results as CF NetCDF, Zarr or CSV, whole or not at all."""

import xarray as xr

from gridsolar.io.writing.cf import storable
from gridsolar.io.writing.guard import PathLike, format_of
from gridsolar.io.writing.scratch import staged

__all__ = ["write"]


def write(dataset: xr.Dataset | xr.DataArray, path: PathLike, *, overwrite: bool = False) -> None:
    """Compute a dataset and store it, in the format that the name ends in: .nc, .zarr or .csv.

    The output appears under its name only when it is complete.
    """
    kind = format_of(path)
    dataset = dataset.to_dataset() if isinstance(dataset, xr.DataArray) else dataset
    with staged(path, overwrite) as draft:
        if kind == "csv":
            from gridsolar.io.writing.table import write_csv

            write_csv(dataset, draft)
        elif kind == "zarr":
            storable(dataset, kind).to_zarr(draft, zarr_format=2)
        else:
            storable(dataset, kind).to_netcdf(draft, engine="netcdf4")
