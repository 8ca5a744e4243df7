"""Memory and time as jobs grow, each measured on a whole `gridsolar run` with all its processes."""

import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import netCDF4
import numpy as np
import psutil
import xarray as xr

import gridsolar as gs
from benchmarks.report import best_times, table
from gridsolar.sun import toa

_SIDE, _YEARS = 400, 10
_FILES, _HOURS = 24, 365  # in a year, and in a file
_RECORDS = {  # cells, years and steps a day
    "Global ERA5, hourly, 1940 to 2026": (721 * 1440, 87, 24),
    "SARAH, half-hourly, 1983 to 2026": (2600 * 2600, 44, 48),
}


class Cost(NamedTuple):
    seconds: float
    peak: float  # bytes resident, in all processes together


def _archive(folder: Path) -> tuple[list[Path], list[Path]]:
    """Packed and compressed files, chunked by time step like a reanalysis: of all the cells, and of a tenth.

    Later years are copies of the first with other dates.
    """
    random = np.random.default_rng(0)
    lat, lon = np.linspace(60.0, 35.0, _SIDE), np.linspace(-10.0, 30.0, _SIDE)
    for number in range(_FILES):
        hours = np.arange(number * _HOURS, (number + 1) * _HOURS + 1)
        times = (np.datetime64("2001-01-01T00") + hours)[:, None, None]
        above = toa(times[:-1], times[1:], lat[5::10, None], lon[5::10]).astype("f4").repeat(10, 1).repeat(10, 2)
        ghi = np.rint(above * (0.1 + 0.7 * random.random(above.shape, "f4")) / 0.05).astype("i2")
        time_attrs = {"units": "hours since 2001-01-01", "bounds": "time_bnds"}
        coords = {"time": ("time", hours[:-1], time_attrs), "lat": lat, "lon": lon}
        variables = {
            "ghi": (tuple(coords), ghi, {"units": "W m-2", "scale_factor": 0.05}),
            "time_bnds": (("time", "bnds"), np.stack([hours[:-1], hours[1:]], axis=1)),
        }
        for rows in (_SIDE, _SIDE // 10):
            first = folder / f"{rows}_0_{number:02}.nc"
            encoding = {"ghi": {"zlib": True, "complevel": 1, "chunksizes": (1, rows, _SIDE)}}
            xr.Dataset(variables, coords).isel(lat=slice(rows)).to_netcdf(first, encoding=encoding)
            for year in range(1, _YEARS):
                with netCDF4.Dataset(shutil.copy(first, folder / f"{rows}_{year}_{number:02}.nc"), "a") as copy:
                    for name in ("time", "time_bnds"):
                        copy[name][:] += year * _FILES * _HOURS
    return sorted(folder.glob(f"{_SIDE}_*.nc")), sorted(folder.glob(f"{_SIDE // 10}_*.nc"))


def _cost(inputs: list[Path], workers: int) -> Cost:
    out = inputs[0].with_name("out.zarr")
    options = ["--workers", workers, "--memory", "2GB", "--overwrite"]
    command = [sys.executable, "-m", "gridsolar", "run", *inputs, "-o", out, "--per", "total", *options]
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(list(map(str, command)), stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                peak = max(peak, sum(each.memory_info().rss for each in (parent, *parent.children(recursive=True))))
            time.sleep(0.25)
        if process.returncode:
            raise RuntimeError(process.communicate()[1])
    return Cost(time.perf_counter() - start, peak)


def _sizing(name: str, cells: int, years: int, steps_a_day: int, rate: float) -> list[str]:
    steps = round(years * 365.25 * steps_a_day)
    hours, output = cells * steps / rate / 3600, 6 * 4 * cells * 12 * years / 1e9
    return [name, f"{cells:,}", f"{steps:,}", f"{hours:.1f}", f"{60 * hours / 128:.0f}", f"{output:.0f}"]


def section() -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wide, narrow = _archive(folder)
        _cost(narrow[:2], 1)  # compiles
        jobs = {
            "A tenth of the record": (wide[:_FILES], 2),
            "A tenth of the cells": (narrow, 2),
            "The whole job": (wide, 2),
            "The whole job, one worker": (wide, 1),
        }
        costs = {name: _cost(*job) for name, job in jobs.items()}
        ways = {
            "kept": partial(gs.run, wide[:_FILES], folder / "a.zarr", overwrite=True),
            "none": lambda: gs.irradiation(wide[:_FILES]).to_zarr(folder / "b.zarr", mode="w", zarr_format=2),
        }
        state = best_times(ways, repeats=2)
    record, cells, whole, alone = costs.values()
    values = _YEARS * _FILES * _HOURS * _SIDE**2
    rate = values / alone.seconds
    sizes = [_sizing(name, *size, rate) for name, size in _RECORDS.items()]
    rows = [[name, f"{each.seconds:.1f}", f"{each.peak / 1e9:.2f}"] for name, each in costs.items()]
    return f"""
## At scale

Ten years of hourly `ghi` on 400 × 400 cells, {4 * values / 1e9:.0f} GB as float32, lie in {len(wide)} packed and
compressed NetCDF files. They go to totals of the six default variables with `--memory 2GB` and two workers. Times
include starting up. Memory is the peak resident size.

{table(["Job", "Seconds", "Peak memory, GB"], rows)}

| Ratio | Time | Memory |
| --- | --- | --- |
| Ten times the record | {whole.seconds / record.seconds:.1f} | {whole.peak / record.peak:.2f} |
| Ten times the cells | {whole.seconds / cells.seconds:.1f} | {whole.peak / cells.peak:.2f} |
| One worker over two | {alone.seconds / whole.seconds:.2f} | {alone.peak / whole.peak:.2f} |
| With restart state (`gs.run`) over without (`to_zarr`), on one year | {state["kept"] / state["none"]:.2f} | |

One worker takes {rate / 1e6:.0f} million cell-steps a second. On paper, at that rate, with one radiation variable and a
file system that keeps up:

{table(["Record", "Cells", "Steps", "Core-hours", "Minutes on 128 cores", "Monthly output, raw GB"], sizes)}
"""
