"""Hourly capacity factors by region, from a cutout to a file, in gridsolar and in atlite."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import dask.array
import numpy as np
import pandas as pd
import shapely
import xarray as xr

import gridsolar as gs
from benchmarks.report import ROOT, best_times, table
from benchmarks.speed._job import inflate

_HOURS, _ROWS, _COLUMNS, _DEPTH = 8760, 100, 160, 120
_LAT, _LON = 35.25 + 0.25 * np.arange(_ROWS), -10.0 + 0.25 * np.arange(_COLUMNS)
_ENDS = np.datetime64("2017-01-01T01", "ns") + np.arange(_HOURS) * np.timedelta64(1, "h")
_FIELDS = {
    "influx_toa": "W m**-2",
    "influx_direct": "W m**-2",
    "influx_diffuse": "W m**-2",
    "albedo": "(0 - 1)",
    "temperature": "K",
    "solar_altitude": "rad",
    "solar_azimuth": "rad",
}
_LIKE_ATLITE = {"pv_system": "atlite", "transposition": "isotropic"}


def _weather(block_id: tuple[int, ...]) -> np.ndarray:
    """All fields for some hours: seeded noise, which compresses as badly as real weather does."""
    ends = _ENDS[block_id[1] * _DEPTH :][:_DEPTH, None, None]
    toa = gs.sun.toa(ends - np.timedelta64(1, "h"), ends, _LAT[:, None], _LON).astype("f4")
    angles = np.radians(gs.sun.position(ends - np.timedelta64(30, "m"), _LAT[:, None], _LON))
    kt, ground, air = np.random.default_rng(block_id[1]).random((3, *toa.shape), "f4")
    ghi = (0.1 + 0.65 * kt) * toa
    fields = [toa, 0.8 * kt * ghi, (1 - 0.8 * kt) * ghi, (0.1 + 0.2 * ground) * (toa > 0), 278 + toa / 80 + 4 * air]
    return np.array([*fields, *angles], "f4")


def _cutout(path: Path) -> None:
    """As atlite lays it out, compressed, but all in single precision, which atlite reads fastest."""
    chunks = ((len(_FIELDS),), (_DEPTH,) * (_HOURS // _DEPTH), (_ROWS,), (_COLUMNS,))
    values = dask.array.map_blocks(_weather, chunks=chunks, meta=np.empty((0,) * 4, "f4"))
    fields = {
        name: (("time", "y", "x"), each, {"units": _FIELDS[name]}) for name, each in zip(_FIELDS, values, strict=True)
    }
    coords = {"time": _ENDS, "y": _LAT, "x": _LON, "lat": ("y", _LAT), "lon": ("x", _LON)}
    cutout = xr.Dataset(fields, coords, {"module": "era5", "prepared_features": ["influx", "temperature"]})
    stored = {"zlib": True, "complevel": 1, "chunksizes": (_DEPTH // 2, _ROWS, _COLUMNS)}
    cutout.to_netcdf(path, encoding=dict.fromkeys(_FIELDS, stored))


def _regions(path: Path) -> None:
    """Thirty that fill the grid, with a thousand corners each."""
    frame = shapely.box(_LON[0], _LAT[0], _LON[-1], _LAT[-1])
    seeds = np.random.default_rng(0).uniform(frame.bounds[:2], frame.bounds[2:], (30, 2))
    shapes = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds))), frame)
    features = [
        {"type": "Feature", "properties": {"name": f"R{number}"}, "geometry": shape.__geo_interface__}
        for number, shape in enumerate(shapely.segmentize(shapes, shapely.length(shapes) / 1000))
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def _child(tool: str, source: str, regions: str, output: str) -> None:
    """Print the job's seconds without imports, its processor seconds, and the process's peak memory in MB."""
    if tool == "atlite":
        import atlite
        import geopandas

        def job() -> None:
            shapes, cutout = geopandas.read_file(regions).set_index("name"), atlite.Cutout(source, chunks={"time": 60})
            plane = {"slope": np.float32(35), "azimuth": np.float32(180)}
            series = cutout.pv("CSi", plane, shapes=shapes, per_unit=True, aggregate_time=None)
            series.transpose("time", ...).to_pandas().to_csv(output)
    else:
        settings = {"regions": regions, "variables": "pv", "planes": ["35,180"], "per": "step", "overwrite": True}
        job = partial(gs.run, source, output, **settings, **({} if tool == "pvgis" else _LIKE_ATLITE))
        job(end="2017-01-03")  # so that no loop is left to compile
    start, used = time.perf_counter(), time.process_time()
    job()
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    peak += int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    print(time.perf_counter() - start, time.process_time() - used, peak / 1024)


def _measure(*arguments: object) -> np.ndarray:
    command = [sys.executable, "-m", __spec__.name, *map(str, arguments)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, cwd=ROOT)
    return np.array(done.stdout.split()[-3:], float)


def _file_to_file(folder: Path) -> str:
    tools = {"atlite": "atlite", "gridsolar": "gridsolar, atlite's models", "pvgis": "gridsolar, default models"}
    turns = [
        [_measure(tool, folder / "cutout.nc", folder / "regions.json", folder / f"{tool}.csv") for tool in tools]
        for _ in range(3)
    ]
    found = {tool: min(runs, key=lambda run: run[0]) for tool, *runs in zip(tools, *turns, strict=True)}
    rows = [
        [tools[tool], f"{job:.2f}", f"{found['atlite'][0] / job:.1f}", f"{cpu:.1f}", f"{peak:.0f}"]
        for tool, (job, cpu, peak) in found.items()
    ]
    needed = ("influx_direct", "influx_diffuse", "albedo", "temperature")
    floor = sum(best_times({name: partial(inflate, folder / "cutout.nc", name) for name in needed}, 2).values())
    rows.append(
        ["Only inflating the four variables needed", f"{floor:.2f}", f"{found['atlite'][0] / floor:.1f}", "", ""]
    )
    theirs, ours = (pd.read_csv(folder / f"{tool}.csv", index_col=0).to_numpy() for tool in ("atlite", "gridsolar"))
    header = ["", "Seconds", "Speed over atlite", "Processor seconds", "Peak memory, MB"]
    return f"{table(header, rows)}\n\nWith atlite's models the sums differ by {ours.sum() / theirs.sum() - 1:+.2%}."


def _ten_years(data: xr.Dataset, folder: Path) -> str:
    """Later years are links to the chunks of the first."""
    peaks = []
    data = data.drop_vars("time_bnds").drop_encoding().drop_attrs(deep=False)
    data["time"].attrs = {}
    data.chunk(time=_DEPTH).to_zarr(first := folder / "1.zarr", zarr_format=2)
    times = data["time"].values[0] + np.arange(10 * _HOURS) * np.timedelta64(1, "h")
    decade = data.chunk(time=_DEPTH).isel(time=np.arange(times.size) % _HOURS).chunk(time=_DEPTH).assign(time=times)
    decade.to_zarr(folder / "10.zarr", zarr_format=2, compute=False)
    for name in data.data_vars:
        for chunk in range(times.size // _DEPTH):
            os.link(first / f"{name}/{chunk % (_HOURS // _DEPTH)}.0.0", folder / f"10.zarr/{name}/{chunk}.0.0")
    for years in (1, 10):
        peaks.append(_measure("pvgis", folder / f"{years}.zarr", folder / "regions.json", folder / "long.csv")[2])
    return f"From Zarr, the peak memory is {peaks[0]:.0f} MB for one year and {peaks[1]:.0f} MB for ten."


def _in_memory(data: xr.Dataset) -> str:
    def total(source: xr.Dataset, variable: str, system: str | None = None) -> xr.Dataset:
        return gs.irradiation(source, planes=["35,180"], per="total", variables=variable, pv_system=system).compute()

    systems, rows = ("pvgis", "atlite", "pvpot", "pvwatts"), []
    for name, source in {"`ghi`": data.drop_vars("bhi"), "`ghi` and its beam": data}.items():
        jobs = {"gti": partial(total, source, "gti")} | {each: partial(total, source, "pv", each) for each in systems}
        times = best_times(jobs)
        rows.append([name, f"{times['gti']:.2f}", *(f"{times[each] / times['gti']:.2f}" for each in systems)])
    return table(["Input, with temperature and wind", "`gti`, s", *(f"`{each}` over `gti`" for each in systems)], rows)


def section() -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _cutout(folder / "cutout.nc")
        _regions(folder / "regions.json")
        files = _file_to_file(folder)
        data = gs.open_dataset(folder / "cutout.nc")
        data = data.drop_vars(set(data.data_vars) - {"ghi", "bhi", "temperature"}).load()
        years = _ten_years(data, folder)
    data["wind_speed"] = (data["temperature"] - 278.0).assign_attrs(units="m s-1")
    return f"""## PV yield by region

A year of hourly capacity factors for 30 regions, from a compressed cutout of 100 × 160 cells to a CSV file, each in a
process of its own on all cores, without imports. atlite runs `pv(shapes=...)` in single precision, on the cutout's
stored sun angles.

{files}

{years}

Sums over three months on one plane, from the same cells in memory:

{_in_memory(gs.open_dataset(data.isel(time=slice(_HOURS // 4))))}
"""


if __name__ == "__main__":
    _child(*sys.argv[1:])
