"""Each library that gridsolar needs is used once: the demo, both formats in both directions, and worker processes."""

import contextlib

import numpy as np
import xarray as xr

import gridsolar as gs
from gridsolar.cli import main


def command(line: str) -> None:
    try:
        main(line.split())
    except SystemExit as stop:
        assert not stop.code, line


if __name__ == "__main__":
    command("demo")
    with contextlib.chdir("demo"):
        command("synth synthetic_kt.nc --years 2 -o days.nc")
        days = xr.load_dataset("days.nc")
        days.drop_encoding().to_zarr("days.zarr", zarr_format=3)
        command("run days.nc -o a.zarr --variables ghi --workers 2 --pool processes --memory 4GB")
        command("run days.zarr -o b.nc --variables ghi")
        command("stats days.zarr -o stats.nc")
        expected = days["ghi"].resample(time="MS").sum() * 24 / 1000
        for name in ("a.zarr", "b.nc"):
            np.testing.assert_allclose(xr.load_dataset(name)["ghi"], expected, rtol=1e-5)
        assert gs.open_dataset("a.zarr")["ghi"].notnull().all()
