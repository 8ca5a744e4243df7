"""A year of days on 500 × 500 cells, merged with 500 stations, beside a plain run of the same file."""

import tempfile
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
from scipy.ndimage import zoom

from benchmarks.report import table
from benchmarks.speed._cost import our_cost
from gridsolar import sun

BUDGET = "2GB"


def write_inputs(folder: Path, side: int = 500, count: int = 500, days: int = 365) -> None:
    """Smooth weather as a compressed map for each day, and stations of which each misses one day in twenty."""
    rng = np.random.default_rng(0)
    lat, lon = 40 + 0.03 * np.arange(side), 0.04 * np.arange(side)
    rows, columns = rng.integers(side, size=(2, count))
    edges, frames = pd.date_range("2021-01-01", periods=days + 1).values, []
    with netCDF4.Dataset(folder / "grid.nc", "w") as file:
        for name, values in (("time", np.arange(days) + 0.5), ("lat", lat), ("lon", lon)):
            file.createDimension(name, values.size)
            file.createVariable(name, "f8", name)[:] = values
        file["time"].units = "days since 2021-01-01"
        ghi = file.createVariable("ghi", "f4", ("time", "lat", "lon"), "zlib", complevel=1, chunksizes=(1, side, side))
        ghi.units = "W m-2"
        for day in range(days):
            toa = sun.toa(edges[day], edges[day + 1], lat, 10.0)
            kt = 0.47 + 0.27 * np.tanh(zoom(rng.normal(size=(20, 20)), side / 20, order=1))
            ghi[day] = (kt * toa[:, None]).round(1)
            lacks = 0.04 * zoom(rng.normal(size=(10, 10)), side / 10, order=1)[rows, columns] - 0.02
            measured = (kt[rows, columns] + lacks + 0.01 * rng.normal(size=count)) * toa[rows]
            frame = pd.DataFrame({"station": np.arange(count), "lat": lat[rows], "lon": lon[columns]})
            frames.append(frame.assign(ghi=measured).round(3).assign(time=edges[day])[rng.random(count) > 0.05])
    pd.concat(frames).to_csv(folder / "stations.csv", index=False)


def section(side: int = 500, count: int = 500) -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder, side, count)
        grid, limit = folder / "grid.nc", ("--memory", BUDGET)
        plain = our_cost(folder, "run", grid, *limit, repeats=2)
        merged = our_cost(folder, "merge", grid, folder / "stations.csv", *limit, repeats=1)
    rows = [
        [title, f"{each.seconds:.1f}", f"{each.seconds / plain.seconds:.1f}", f"{each.megabytes:.0f}"]
        for title, each in (("`gridsolar run`, to monthly maps", plain), ("`gridsolar merge`", merged))
    ]
    return f"""## Merging with stations

A year of days on {side} × {side} cells in compressed NetCDF, and a table of {count} stations that each miss one day in
twenty. Each time is that of a whole command with `--memory {BUDGET}`. The merge reads the table, screens and fits it,
and writes three compressed variables for every day.

{table(["Command", "Seconds", "Times a run", "Peak MB"], rows)}
"""
