"""From file to file, beside xarray reading or writing the same values, and beside inflating alone."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from os import environ
from pathlib import Path

import numpy as np
import xarray as xr

import gridsolar as gs
from benchmarks.report import DATA, best_times, table
from benchmarks.speed._job import PLANE, hourly, inflate, read_and_sum, store

_BERLIN = DATA / "era5" / "era5_oldcds_hourly_2017_berlin_ssrd_fdir.nc"


def _reading(data: xr.Dataset, folder: Path) -> str:
    run = partial(gs.run, output=folder / "out.nc", planes=[PLANE], per="month", variables="gti", overwrite=True)
    data.to_netcdf(classic := folder / "classic.nc", format="NETCDF3_64BIT")
    inputs = {  # each with the steps in xarray's chunks
        "zlib NetCDF, float32, chunks of 219 maps": (store(data, folder / "a.nc"), 219),
        "zlib NetCDF, packed, chunks of 219 maps": (store(data, folder / "b.nc", packed=True), 219),
        "zlib NetCDF, float32, chunks of 24 maps": (store(data, folder / "c.nc", (24, 100, 160)), 240),
        "zlib NetCDF, packed, chunks of 24 maps": (store(data, folder / "d.nc", (24, 100, 160), packed=True), 240),
        "Zarr, chunks of 219 maps": (store(data, folder / "maps.zarr"), 219),
        "Zarr, chunks of 20 × 20 whole series": (store(data, folder / "series.zarr", (8760, 20, 20)), 8760),
        "NetCDF-3, unchunked": (classic, 240),
    }
    rows = []
    for name, (path, steps) in inputs.items():
        floor = {"floor": partial(inflate, path)} if "zlib" in name else {}
        times = best_times({"xarray": partial(read_and_sum, path, steps), "ours": partial(run, path)} | floor, 12)
        cells = [times.get("floor"), times["xarray"], times["ours"], times["ours"] / times["xarray"]]
        rows.append([name, *("" if each is None else f"{each:.2f}" for each in cells)])
    return table(["Input", "Inflating alone, s", "xarray, s", "gridsolar, s", "Ratio"], rows)


def _writing(data: xr.Dataset, folder: Path) -> str:
    source = gs.open_dataset(data.isel(time=slice(2880, 5070)))
    settings = {"per": "step", "planes": [PLANE], "variables": "gti"}
    values = gs.irradiation(source, **settings)["gti"][0].reset_coords(drop=True).drop_vars("time").load()
    chunked, rows = values.to_dataset(name="ghi").chunk(time=219).persist(), []
    for kind, ending in (("zlib NetCDF", ".nc"), ("Zarr", ".zarr")):
        ours, theirs = folder / f"steps{ending}", folder / f"plain{ending}"
        jobs = {
            "xarray": partial(store, chunked, theirs),
            "ours": partial(gs.run, source, ours, overwrite=True, **settings),
        }
        plain, steps = best_times(jobs, 8).values()
        sizes = [sum(each.stat().st_size for each in (path, *path.rglob("*"))) for path in (ours, theirs)]
        rows.append([kind, f"{plain:.2f}", f"{steps:.2f}", f"{steps / plain:.2f}", f"{sizes[0] / sizes[1]:.2f}"])
    return table(["Output", "xarray, s", "gridsolar, s", "Ratio", "Ratio of sizes"], rows)


def _monthly(folder: Path) -> float:
    edges = np.arange("2017-01", "2018-02", dtype="datetime64[M]").astype("datetime64[s]")
    kt = np.random.default_rng(0).uniform(0.2, 0.7, (12, 320, 560)).astype("f4")
    coords = {"time": edges[:-1], "lat": np.linspace(45, 61, 320), "lon": np.linspace(-11, 17, 560)}
    dataset = xr.Dataset({"kt": (tuple(coords), kt, {"units": "1"})}, coords)
    dataset.to_netcdf(path := folder / "monthly.nc", encoding={"kt": {"zlib": True, "chunksizes": (1, 320, 560)}})
    run = partial(gs.run, path, folder / "out.nc", planes=[PLANE], per="year", variables="gti", overwrite=True)
    return best_times({"ours": run})["ours"]


def _starting(folder: Path) -> str:
    fresh = {name: value for name, value in environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    python = partial(
        subprocess.run, check=True, capture_output=True, env=fresh | {"NUMBA_CACHE_DIR": str(folder / "loops")}
    )
    command = partial(
        python, [sys.executable, "-m", "gridsolar", "run", _BERLIN, "-o", folder / "berlin.nc", "--overwrite"]
    )
    python([sys.executable, "-m", "compileall", Path(gs.__file__).parent])  # as pip does
    start = time.perf_counter()
    command()
    first = time.perf_counter() - start
    imports = partial(python, [sys.executable, "-c", "import xarray, dask.array, netCDF4, numba"])
    floor, whole = best_times({"imports": imports, "command": command}, 5).values()
    return (
        f"The whole command on a year of ERA5 around Berlin takes {whole:.1f} s, which is {whole / floor:.2f} times as "
        f"long as\nimporting xarray, dask.array, netCDF4 and numba. The very first run, which compiles, takes "
        f"{first:.1f} s, or {first / whole:.1f} times\nthe second."
    )


def section() -> str:
    data = hourly()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return f"""
## From file to file

[The main job](speed/main_job.md) with the default models, to monthly maps. Beside it, xarray opens the same file in the
chunks that suit it best and sums it over time with `skipna=False`. Inflating alone is libdeflate on all cores, the
floor for any reader. Packed values are 16-bit integers. All zlib is shuffled, at level 1.

{_reading(data, folder)}

A year of monthly KT on 320 × 560 cells takes {_monthly(folder):.2f} s.

Three months of hourly `gti` are computed from input in memory and written. Beside that, xarray only writes those
values.

{_writing(data, folder)}

{_starting(folder)}
"""
