"""A small job that is cut as finely as a large one, and a way to run it in processes of its own."""

import multiprocessing
import os
import sys
from pathlib import Path

import numpy as np
import xarray as xr

from gridsolar import sun
from gridsolar.cli import main
from gridsolar.execution.cutting import layout
from gridsolar.io.writing.results import open_result
from tests.grids import edges, grid

FINE = {"_WORK": (2e4, 2e4), "_WINDOW": 512, "_HISTORIES": 1}

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload([__name__, "gridsolar.execution.runner", "zarr", "distributed"])


def write_months(folder):
    """Three files of compressed hourly ghi, with a gap."""
    lat, lon = np.linspace(35, 60, 24), np.linspace(-10, 30, 30)
    for month, days in ((1, 31), (2, 28), (3, 31)):
        times = edges(f"2021-{month}-01", 24 * days)
        toa = sun.toa(times[:-1, None, None], times[1:, None, None], lat[:, None], lon)
        ghi = toa * np.random.default_rng(month).uniform(0.1, 0.8, toa.shape)
        ghi[100:110, :3] = np.nan
        encoding = {"ghi": {"zlib": True, "complevel": 1, "chunksizes": (24, 12, 30)}}
        grid(times, lat, lon, ghi=ghi).to_netcdf(folder / f"ghi_{month}.nc", encoding=encoding)


def _main(arguments, log, prepare, folder):
    os.chdir(folder)
    vars(layout).update(FINE)
    with open(log, "w") as file:  # noqa: PTH123
        os.dup2(file.fileno(), sys.stderr.fileno())
    if prepare:
        prepare()
    main(arguments)


def start(*arguments, log=os.devnull, prepare=None):
    process = _forks.Process(target=_main, args=([str(each) for each in arguments], log, prepare, Path.cwd()))
    process.start()
    return process


def finish(process):
    process.join(120)
    process.kill()
    return process.exitcode


def assert_same_bits(path, expected):
    with open_result(path) as got, open_result(expected) as wanted:
        xr.testing.assert_equal(got.coords.to_dataset(), wanted.coords.to_dataset())
        assert set(got) == set(wanted)
        for name in wanted:
            assert got[name].values.tobytes() == wanted[name].values.tobytes(), name
    assert not list(path.parent.glob(f"{path.name}.partial"))
