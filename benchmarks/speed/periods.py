"""Local days beside UTC days."""

from functools import partial

import numpy as np
import xarray as xr

import gridsolar as gs
from benchmarks.report import best_times, table

__all__ = ["section"]

DAYS, ROWS, COLUMNS = 120, 100, 160
ZONES = ("UTC", "+10", "+05:30", "solar")


def section() -> str:
    data = _hours()
    jobs = {zone: partial(_days, data, zone) for zone in ZONES}
    for job in jobs.values():  # compiles
        job()
    times = best_times(jobs, 40)
    rows = [[f"`{zone}`", f"{times[zone]:.2f}", f"{times[zone] / times['UTC']:.2f}"] for zone in ZONES]
    return f"""## Local days

Daily sums of the default variables and one plane, from {DAYS} days of hours on {ROWS} × {COLUMNS} cells of eastern
Australia, in memory. Times are the best of forty.

{table(["`--period-zone`", "Seconds", "Ratio to UTC"], rows)}
"""


def _days(data: xr.Dataset, zone: str) -> None:
    gs.irradiation(data, per="day", planes="25,0", period_zone=zone).compute()


def _hours() -> xr.Dataset:
    edges = xr.date_range("2020-01-01", periods=24 * DAYS + 1, freq="h").values
    bounds = xr.DataArray(np.c_[edges[:-1], edges[1:]], {"time": edges[:-1]}, ("time", "bnds"))
    lat, lon = -35.0 + 0.1 * np.arange(ROWS), 138.0 + 0.1 * np.arange(COLUMNS)
    kt = np.random.default_rng(0).uniform(0.2, 0.7, (24 * DAYS, ROWS, COLUMNS)).astype(np.float32)
    data = xr.Dataset(
        {"kt": (("time", "lat", "lon"), kt, {"units": "1"})}, {"time_bnds": bounds, "lat": lat, "lon": lon}
    )
    data["time"].attrs["bounds"] = "time_bnds"
    return gs.open_dataset(data, chunks=None).load()
