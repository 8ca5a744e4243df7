"""Long records: speed beside xarray writing and reading as much, and peak memory as the record grows."""

import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import gridsolar as gs
from benchmarks.report import best_times, table
from gridsolar.jobs.stats.work import stats
from gridsolar.jobs.synth.work import synth

__all__ = ["section"]

MEMORY = "700MB"
SIZES = ((10, 50, 80), (100, 50, 80), (10, 160, 250))  # years, rows and columns
TIMED = (30, 50, 80)

# Runs a command and prints its peak memory, which Linux counts in kB and macOS in bytes.
_PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1e-6 if sys.platform == "darwin" else 1024e-6))"""


def section() -> str:
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        speeds = [row for suffix in (".zarr", ".nc") for row in _speeds(Path(name), suffix)]
        peaks = [_peaks(Path(name), *size) for size in SIZES]
    return f"""## Long records

{TIMED[0]} years of daily `ghi` and `kt` on {TIMED[1]} × {TIMED[2]} cells. `synth` makes them from twelve monthly
means, and xarray writes the same values from memory with the same chunks and compression. `stats` gives all its default
figures for both variables, and xarray reads both to take their mean over time. Times are the best of two.

{table(["Job", "Format", "gridsolar, s", "xarray, s", "Ratio"], speeds)}

The peak memory of each whole command in MB, given `--memory {MEMORY}` and two workers, on daily values in Zarr.
`adjust` learns from ten years, and `change` compares the halves of the record.

{table(["Years", "Cells", "Record, MB", "`synth`", "`stats`", "`adjust`", "`change`"], peaks)}
"""


def _monthly_means(path: Path, rows: int, columns: int) -> str:
    edges = xr.date_range("1991-01-01", periods=13, freq="MS").values
    kt = np.random.default_rng(0).uniform(0.25, 0.65, (12, rows, columns)).astype(np.float32)
    coords = {
        "time": ("time", edges[:-1], {"bounds": "time_bnds"}),
        "time_bnds": (("time", "bnds"), np.c_[edges[:-1], edges[1:]]),
        "lat": ("lat", 35.0 + 0.125 * np.arange(rows), {"units": "degrees_north"}),
        "lon": ("lon", -10.0 + 0.125 * np.arange(columns), {"units": "degrees_east"}),
    }
    gs.write(xr.Dataset({"kt": (("time", "lat", "lon"), kt, {"units": "1"})}, coords), path, overwrite=True)
    return str(path)


def _speeds(folder: Path, suffix: str) -> list[list[str]]:
    means, days, copy = _monthly_means(folder / "means.nc", *TIMED[1:]), folder / f"a{suffix}", folder / f"b{suffix}"

    def generate() -> None:
        gs.write(synth(means, years=TIMED[0]), days, overwrite=True)

    generate()
    with xr.open_dataset(days, chunks={}) as stored:
        held = stored.persist()

    def summarise() -> None:
        gs.write(stats(days), folder / "summary.nc", overwrite=True)

    def write() -> None:
        held.to_zarr(copy, mode="w", zarr_format=2) if suffix == ".zarr" else held.to_netcdf(copy)

    def read() -> None:
        with xr.open_dataset(days, chunks={}) as data:
            data[["ghi", "kt"]].mean("time", skipna=False).compute()

    times = best_times({"synth": generate, "write": write, "stats": summarise, "read": read}, 2)
    name = "Zarr" if suffix == ".zarr" else "NetCDF"
    return [
        [f"`{job}`", name, f"{times[job]:.1f}", f"{times[peer]:.1f}", f"{times[job] / times[peer]:.2f}"]
        for job, peer in (("synth", "write"), ("stats", "read"))
    ]


def _peaks(folder: Path, years: int, rows: int, columns: int) -> list[str]:
    means, days = _monthly_means(folder / "means.nc", rows, columns), str(folder / "days.zarr")
    half, last = 1990 + years // 2, 1990 + years
    commands = [
        ["synth", means, "--years", str(years), "-o", days],
        ["stats", days, "-o", str(folder / "stats.nc")],
        ["adjust", days, "--reference", days, "--baseline", "1991-2000", "-o", str(folder / "adjusted.zarr")],
        ["change", days, "--baseline", f"1991-{half}", "--future", f"{half + 1}-{last}", "-o", str(folder / "c.nc")],
    ]
    size = 8 * 365.25 * years * rows * columns / 1e6
    return [str(years), f"{rows * columns:,}", f"{size:,.0f}", *(f"{_peak(each):.0f}" for each in commands)]


def _peak(arguments: list[str]) -> float:
    limits = ["--memory", MEMORY, "--workers", "2", "--overwrite"]
    command = [sys.executable, "-c", _PEAK, sys.executable, "-m", "gridsolar", *arguments, *limits]
    return float(subprocess.run(command, check=True, capture_output=True, text=True).stdout)
