"""One job through gridsolar, atlite and pvlib, in memory and from file to file."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

import gridsolar as gs
from benchmarks.report import ROOT, best_times, table
from benchmarks.speed._job import PLANE, annual, hourly, store
from benchmarks.speed._peers import atlite_from_file, peer_jobs

ALIKE = {"separation": "erbs", "transposition": "reindl"}
RELEASE = "828e675"
_TIMED = """import sys, timeit, gridsolar as gs, xarray as xr
data = gs.open_dataset(xr.load_dataset(sys.argv[1]).drop_encoding())
job = lambda: gs.irradiation(data, planes=["35,180"], per="year", variables="gti").compute()
print(min(timeit.repeat(job, number=1, repeat=10)))"""


def _in_memory(data: xr.Dataset) -> str:
    ours = {
        "gridsolar, Erbs and Reindl": partial(annual, data, **ALIKE),
        "gridsolar, default models": partial(annual, data),
        "gridsolar, default models, eight planes": partial(
            annual, data, planes=[(10 * k, 45 * k) for k in range(1, 9)]
        ),
    }
    peers = peer_jobs(data)
    sums = {name: float(np.mean(job())) for name, job in peers.items()}
    sums |= {name: float(job()["gti"].mean()) for name, job in ours.items()}
    turns = [best_times(peers, repeats=1) | best_times(ours, repeats=4) for _ in range(3)]
    times = {name: min(turn[name] for turn in turns) for name in turns[0]}
    peers = [times[name] for name in peers]
    rows = [
        [name, f"{time:.3f}", *(f"{peer / time:.1f}" for peer in peers), f"{sums[name]:.0f}"]
        for name, time in times.items()
    ]
    _, one, eight = (times[name] for name in ours)
    header = [
        "In memory",
        "Seconds",
        "Times atlite",
        "Times pvlib",
        "Times pvlib with angles given",
        "Mean gti, kWh m-2",
    ]
    return f"{table(header, rows)}\n\nEight planes cost {eight / one:.2f} times one."


def _beside_the_release(folder: Path) -> str:
    """Each version in processes of its own, in turns."""
    archive = subprocess.run(["git", "archive", RELEASE, "gridsolar"], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    hourly().to_netcdf(path := folder / "plain.nc")
    times = [
        [float(subprocess.check_output([sys.executable, "-c", _TIMED, path], cwd=tree)) for tree in (folder, ROOT)]
        for _ in range(5)
    ]
    then, now = np.min(times, axis=0)
    return f"The default chain takes {now / then:.2f} times as long as that of release 0.1.0."


def _from_files(data: xr.Dataset, folder: Path) -> str:
    ours = partial(gs.run, store(data, folder / "in.nc"), folder / "a.nc", planes=[PLANE], per="year", variables="gti")
    theirs = atlite_from_file(data, folder)
    peer, own = best_times({"atlite": theirs, "ours": partial(ours, overwrite=True)}, 2).values()
    return f"""\
From compressed NetCDF to a stored map, atlite takes {peer:.1f} s and gridsolar {own:.2f} s with its default models,
which is {peer / own:.0f} times faster. atlite also has to read the sun's angles and `influx_toa`."""


def section() -> str:
    data = gs.open_dataset(hourly())
    with tempfile.TemporaryDirectory() as folder:
        return f"""
## The main job

A year of hourly `ghi` on 100 × 160 cells is separated, transposed to one plane under an anisotropic sky, and summed.
The weather is made up, smooth in space and time, and quantised as real files are.

pvlib runs Erbs and Reindl; atlite runs its own pair, Reindl's separation and Hay and Davies's sky. Both run in float32
on all cores, in chunks that suit the cache. atlite is given the sun's angles, as its cutouts store them. pvlib works
them out by its analytical formulas, and is also shown with them given, which leaves out a part of the job.
gridsolar starts from an opened dataset, and its time includes its geometry.

{_in_memory(data)} {_beside_the_release(Path(folder))}

{_from_files(data, Path(folder))}
"""
