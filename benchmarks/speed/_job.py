"""The job that most benchmarks share: a year of hourly ghi on 100 × 160 cells of Europe."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from os import cpu_count
from pathlib import Path
from typing import Any

import deflate
import h5py
import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter

import gridsolar as gs
from gridsolar.sun import toa

HOUR = np.timedelta64(1, "h")
PLANE = gs.Plane(35, 180)


@cache
def hourly(hours: int = 8760, rows: int = 100, columns: int = 160) -> xr.Dataset:
    """Seeded weather that is smooth in space and time, in steps of 1/16 W m-2 as files decoded from GRIB hold it."""
    start = np.datetime64("2017-01-01T00", "s") + np.arange(hours) * HOUR
    lat, lon = np.linspace(60.0, 35.25, rows), np.linspace(-10.0, 29.75, columns)
    random = np.random.default_rng(0)
    ghi = np.empty((hours, rows, columns), np.float32)
    for hour in range(0, hours, 48):
        times = start[hour : hour + 48, None, None]
        above = toa(times, times + HOUR, lat[:, None], lon)
        cloud = gaussian_filter(random.standard_normal(above.shape, np.float32), (2.0, 3.0, 3.0), mode="wrap")
        ghi[hour : hour + 48] = np.rint(16.0 * above * (0.45 + 0.33 * np.tanh(cloud / cloud.std()))) / 16.0
    coords = {
        "time": ("time", start, {"bounds": "time_bnds"}),
        "time_bnds": (("time", "bnds"), np.stack([start, start + HOUR], axis=1)),
        "lat": ("lat", lat, {"units": "degrees_north"}),
        "lon": ("lon", lon, {"units": "degrees_east"}),
    }
    dataset = xr.Dataset({"ghi": (("time", "lat", "lon"), ghi, {"units": "W m-2"})}, coords)
    dataset["time"].encoding["units"] = "hours since 2017-01-01"
    return dataset


def annual(data: Any, **settings: Any) -> xr.Dataset:
    return gs.irradiation(data, **{"planes": [PLANE], "per": "year", "variables": ["gti"]} | settings).compute()


def store(dataset: xr.Dataset, path: Path, chunks: tuple[int, ...] = (219, 100, 160), packed: bool = False) -> Path:
    """Save the input as zlib NetCDF or as Zarr."""
    if path.suffix == ".zarr":
        dataset.to_zarr(path, mode="w", zarr_format=2, encoding={"ghi": {"chunks": chunks}})
    else:
        packing = {"dtype": "int16", "scale_factor": np.float32(1 / 16), "_FillValue": -32767} if packed else {}
        dataset.to_netcdf(path, encoding={"ghi": {"zlib": True, "complevel": 1, "chunksizes": chunks} | packing})
    return path


def read_and_sum(path: Path, steps: int = 219) -> xr.DataArray:
    with xr.open_dataset(path, chunks={"time": steps}) as dataset:
        return dataset["ghi"].sum("time", skipna=False).compute()


def inflate(path: Path, name: str = "ghi") -> None:
    """The floor for any reader: fetch each chunk and inflate it, on all cores."""
    with h5py.File(path) as file:
        stored, places = file[name], []
        stored.id.chunk_iter(places.append)
        size = int(np.prod(stored.chunks)) * stored.dtype.itemsize

    def some(share: list[h5py.h5d.StoreInfo]) -> None:
        with path.open("rb", buffering=0) as raw:
            for place in share:
                raw.seek(place.byte_offset)
                deflate.zlib_decompress(raw.read(place.size), size)

    with ThreadPoolExecutor(cores := cpu_count() or 1) as pool:
        list(pool.map(some, [places[first::cores] for first in range(cores)]))
