"""Horizons kept in a NetCDF file, so that later runs on the same DEM need not trace them again."""

from pathlib import Path

import numpy as np
import xarray as xr

from gridsolar.errors import InputError, log
from gridsolar.io.dem.source import lazy_variable
from gridsolar.io.files.netcdf import close_files, open_netcdf
from gridsolar.io.writing.scratch import staged
from gridsolar.terrain.rays import RESOLUTION
from gridsolar.terrain.relief import Relief
from gridsolar.version import __version__

__all__ = ["FORMAT", "read_horizons", "write_horizons"]

FORMAT = 1
_FORMAT_KEY = "gridsolar_horizons_format"


def write_horizons(path: Path, relief: Relief, digest: str, distance: float) -> None:
    """Trace and store the horizons of the whole DEM, whatever window of it is mapped."""
    if path.suffix.lower() != ".nc":
        raise InputError(f"Horizons are kept as NetCDF. End the name {path} in .nc.")
    horizon = relief.within(relief.frame.whole).horizons(distance).assign_attrs(grid_mapping="crs")
    attrs = {"Conventions": "CF-1.9", "title": "Horizons of a DEM", "gridsolar_version": __version__}
    attrs["history"] = f"written by gridsolar {__version__}"
    dataset = horizon.to_dataset().reset_coords("crs").assign_attrs(attrs | {_FORMAT_KEY: FORMAT, "dem_sha256": digest})
    packing = {"dtype": "int16", "scale_factor": np.float32(RESOLUTION), "_FillValue": -1}
    compression = {"zlib": True, "complevel": 1, "shuffle": True, "chunksizes": horizon.data.chunksize}
    encoding = {"horizon": packing | compression} | {str(dim): {"_FillValue": None} for dim in horizon.dims}
    with staged(path, overwrite=True) as draft:  # the parts of one job may all write the same horizons at once
        log.info(f"Tracing the horizons into {path}.")
        dataset.to_netcdf(draft, engine="netcdf4", encoding=encoding)


def read_horizons(path: Path, relief: Relief, digest: str, distance: float) -> xr.DataArray:
    """The window's stored horizons, lazily, if they are those that would be traced."""
    remedy = "Give --horizons another name, or delete the file."
    source = open_netcdf(path, str(path))
    close_files()
    if _FORMAT_KEY not in source.attrs or "horizon" not in source.variables:
        raise InputError(f"{path} exists, and holds no horizons from gridsolar. Give --horizons another name.")
    if source.attrs[_FORMAT_KEY] > FORMAT:
        raise InputError(f"{path} was written by a later gridsolar, in a format that {__version__} lacks. Upgrade it.")
    if source.text("dem_sha256") != digest:
        raise InputError(f"The horizons in {path} belong to another DEM. {remedy}")
    stored, wanted = source.variables["horizon"], relief.horizons(distance)
    found = (stored.attrs.get("search_distance_km", 0), stored.shape[0])
    if found != (distance, wanted.shape[0]):
        raise InputError(
            f"The horizons in {path} were sought within {found[0]:g} km in {found[1]} directions, "
            f"not within {distance:g} km in {wanted.shape[0]}. {remedy}"
        )
    window = lazy_variable(stored, str(path))[(slice(None), *relief.window)]
    return wanted.copy(
        data=window.chunk(
            dict(zip(window.dims, wanted.data.chunks, strict=True)), name=f"stored-{wanted.data.name}"
        ).data
    )
