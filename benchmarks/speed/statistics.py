"""Thirty years of daily values, generated and summarised, beside xarray writing and reading as much."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

from benchmarks.report import best_times, table
from gridsolar.jobs import climate
from gridsolar.jobs.climate_jobs import StatsJob, SynthJob

__all__ = ["section"]

YEARS, ROWS, COLUMNS = 30, 100, 160

# Runs a command and prints its peak memory, which Linux counts in kB and macOS in bytes.
_PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6))"""


def section(years: int = YEARS, formats: tuple[str, ...] = (".zarr", ".nc"), repeats: int = 2) -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _monthly_means().to_netcdf(folder / "means.nc")
        rows = [row for suffix in formats for row in _measure(folder, suffix, years, repeats)]
    header = ["Job", "Format", "gridsolar, s", "xarray, s", "Ratio (target 3)", "Peak memory, GB (target 2)"]
    return f"""## Synthetic weather and statistics

{years} years of daily `ghi` and `kt` on {ROWS} × {COLUMNS} cells. `synth` makes them from twelve monthly means, and
xarray writes the same values from memory with the same chunks and compression. `stats` gives all its default figures
for both variables, and xarray reads both to take their mean over time. Times are the best of {repeats} within one
process. Memory is the peak of the whole command, run by itself.

{table(header, rows)}
"""


def _monthly_means() -> xr.Dataset:
    edges = xr.date_range("1991-01-01", periods=13, freq="MS").values
    kt = np.random.default_rng(0).uniform(0.25, 0.65, (12, ROWS, COLUMNS)).astype(np.float32)
    coords = {
        "time": ("time", edges[:-1], {"bounds": "time_bnds"}),
        "time_bnds": (("time", "bnds"), np.c_[edges[:-1], edges[1:]]),
        "lat": ("lat", 35.0 + 0.25 * np.arange(ROWS), {"units": "degrees_north"}),
        "lon": ("lon", -10.0 + 0.25 * np.arange(COLUMNS), {"units": "degrees_east"}),
    }
    means = xr.Dataset({"kt": (("time", "lat", "lon"), kt, {"units": "1"})}, coords)
    means["time"].encoding["units"] = "days since 1991-01-01"
    return means


def _measure(folder: Path, suffix: str, years: int, repeats: int) -> list[list[str]]:
    days, copy, summary = (str(folder / name) for name in (f"days{suffix}", f"copy{suffix}", "summary.nc"))
    synth = SynthJob.of({"inputs": str(folder / "means.nc"), "output": days, "years": years, "overwrite": True})
    stats = StatsJob.of({"inputs": days, "output": summary, "overwrite": True})
    peaks = [
        _peak("synth", *synth.inputs, "--years", str(years), "-o", days, "--overwrite"),
        _peak("stats", days, "-o", summary, "--overwrite"),
    ]
    with xr.open_dataset(days, chunks={}) as stored:
        held = stored.persist()

    def generate() -> None:
        with climate.running(synth, lambda done, total: None):
            climate.synth(synth)

    def summarise() -> None:
        with climate.running(stats, lambda done, total: None):
            climate.stats(stats)

    def write() -> None:
        held.to_zarr(copy, mode="w", zarr_format=2) if suffix == ".zarr" else held.to_netcdf(copy)

    def read() -> None:
        with xr.open_dataset(days, chunks={}) as data:
            data[["ghi", "kt"]].mean("time", skipna=False).compute()

    times = best_times({"synth": generate, "write": write, "stats": summarise, "read": read}, repeats)
    name = "Zarr" if suffix == ".zarr" else "NetCDF"
    return [
        [f"`{job}`", name, f"{times[job]:.1f}", f"{times[peer]:.1f}", f"{times[job] / times[peer]:.2f}", f"{peak:.2f}"]
        for job, peer, peak in zip(("synth", "stats"), ("write", "read"), peaks, strict=True)
    ]


def _peak(*arguments: str) -> float:
    command = [sys.executable, "-c", _PEAK, sys.executable, "-m", "gridsolar", *arguments]
    return float(subprocess.run(command, check=True, capture_output=True, text=True).stdout)
