"""What a released gridsolar stored opens today, and its programs give its numbers. The release comes from git."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar.execution.cutting.pieces import Piece
from gridsolar.io.writing.results import open_result
from tests.execution import jobs
from tests.places import ROOT
from tests.statistics.records import as_ghi, record, weather
from tests.terrain.shapes import LAT, LON, landscape, mountains

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("ignore:Variable time")]

RELEASE = "828e675"  # 0.1.0

RECIPE = 'format = 1\ninputs = ["hours"]\nplanes = ["35,180", "90,90"]\nper = "month"\ntransposition = "hay"\n'
COMMANDS = [
    "run hours -o whole.nc",
    "run hours -o whole.zarr",
    "run hours -o site.csv --lat 45 --lon 5",
    "run job.toml -o recipe.nc",
    "run hours -o stopped.nc --part 1/2",
    "run hours -o stopped.zarr --part 1/2",
    "run hours -o other.nc --part 1/2",
    "run hours -o optimal.nc --part 1/2 --plane optimal --variables gti --per total",
    "run hours -o optimal_whole.nc --plane optimal --variables gti --per total",
    "run months.nc --dem dem.nc --horizons horizons.nc --variables horizon,ghi -o terrain.nc",
    "calibrate days.nc -o calibration.nc",
    "run days.nc --calibration calibration.nc --variables ghi -o calibrated.nc",
    "run days.nc -o from_days.nc",
    "stats days.nc -o stats.nc",
    "atlas whole.nc --variables gti --dpi 50 -o atlas",
]
PROGRAM = f"""
import contextlib, gridsolar, gridsolar.cli, gridsolar.engine.layout
assert gridsolar.__version__ == "0.1.0"
vars(gridsolar.engine.layout).update({jobs.FINE})
for command in {COMMANDS}:
    try:
        gridsolar.cli.main(command.split())
    except SystemExit as stop:
        assert not stop.code, command
"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A folder in which the release has stored each format."""
    code = Path(tempfile.gettempdir(), f"gridsolar-{RELEASE}")  # kept, for the sake of its compiled loops
    if not (code / "gridsolar").exists():
        archive = subprocess.run(["git", "archive", RELEASE, "gridsolar"], cwd=ROOT, capture_output=True)
        if archive.returncode:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"The history lacks {RELEASE}")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(code, filter="data")
    folder = tmp_path_factory.mktemp("released")
    (folder / "hours").mkdir()
    jobs.write_months(folder / "hours")
    (folder / "job.toml").write_text(RECIPE)
    days = as_ghi(record(kt := weather(730, (2, 2))))
    days.assign(cloud_cover=(days["ghi"].dims, 1 - kt, {"units": "1"})).to_netcdf(folder / "days.nc")
    record(np.full((12, 2, 2), 0.5), freq="MS", lat=[LAT - 1, LAT + 1], lon=[LON - 1, LON + 1]).to_netcdf(
        folder / "months.nc"
    )
    landscape(mountains()).to_dataset(name="elevation").to_netcdf(folder / "dem.nc")
    environment = os.environ | {"PYTHONPATH": str(code)}
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=folder, env=environment, capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return folder


@pytest.fixture(autouse=True)
def there(stored, monkeypatch):
    monkeypatch.chdir(stored)


def succeeds(outcome):
    assert outcome.status == 0, outcome.err
    return outcome


def assert_same_numbers(path, expected, rtol=2e-6):
    """But for the last bits, which follow the order of the sums."""
    with open_result(path) as got, open_result(expected) as wanted:
        assert set(wanted) <= set(got)
        xr.testing.assert_allclose(got[[*wanted]], wanted[[*wanted]], rtol=rtol)


@pytest.mark.parametrize("name", ["whole.nc", "whole.zarr"])
def test_outputs_open_whole(name, cli):
    raw, opened = xr.load_dataset(name), open_result(name)
    for variable in ("ghi", "bhi", "dhi", "dni", "gti", "kt"):
        np.testing.assert_array_equal(opened[variable], raw[variable])
    assert opened["plane"].values.tolist() == ["latitude,equator"]
    np.testing.assert_allclose(gs.irradiation(name, variables="ghi")["ghi"], raw["ghi"], rtol=1e-5)
    succeeds(cli("map", name, "-o", f"{name}.png", "--dpi", 50))


def test_a_table_opens():
    table = pd.read_csv("site.csv")
    again = gs.irradiation("site.csv", variables="ghi")
    np.testing.assert_allclose(again["ghi"].values.ravel(), table["ghi"], rtol=1e-5)


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("run hours", "whole.nc"),
        ("run job.toml", "recipe.nc"),
        ("run days.nc", "from_days.nc"),
        ("run days.nc --calibration calibration.nc --variables ghi", "calibrated.nc"),
    ],
)
def test_the_former_defaults_give_the_former_numbers(command, expected, cli, tmp_path):
    succeeds(cli(*command.split(), "--defaults", "0.1", "-o", tmp_path / "now.nc"))
    assert_same_numbers(tmp_path / "now.nc", expected)


def test_statistics_are_as_they_were(cli, tmp_path):
    succeeds(cli("stats", "days.nc", "-o", tmp_path / "now.nc"))
    assert_same_numbers(tmp_path / "now.nc", "stats.nc")


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("-o stopped.nc", "whole.nc"),
        ("-o stopped.zarr", "whole.nc"),
        ("-o optimal.nc --plane optimal --variables gti --per total", "optimal_whole.nc"),
    ],
)
def test_a_stopped_run_keeps_its_work_and_its_defaults(command, expected, cli):
    outcome = succeeds(cli("run", "hours", *command.split(), "--resume"))
    assert "--defaults 0.1" in outcome.err and "done again" not in outcome.err
    assert_same_numbers(command.split()[1], expected, rtol=1e-4 if "optimal" in command else 2e-6)
    assert "already complete" in succeeds(cli("run", "hours", *command.split(), "--resume")).err


def test_work_that_today_would_differ_is_never_mixed_in(cli, monkeypatch):
    assert "defaults has changed" in cli("run", "hours", "-o", "other.nc", "--resume", "--defaults", "0.2").err
    sums = Piece.sums
    monkeypatch.setattr(Piece, "sums", lambda *args, **kwargs: 1.01 * sums(*args, **kwargs))  # as if corrected
    assert "done again" in succeeds(cli("run", "hours", "-o", "other.nc", "--resume")).err
    now, then = xr.load_dataset("other.nc"), xr.load_dataset("whole.nc")
    np.testing.assert_allclose(now["ghi"], 1.01 * then["ghi"], rtol=1e-3)


def test_a_batch_script_finds_its_finished_output(cli):
    assert "already complete" in succeeds(cli("run", "hours", "-o", "whole.nc", "--resume")).err
    assert "already exists" in cli("run", "hours", "-o", "whole.nc", "--resume", "--albedo", 0.5).err


def test_horizons_are_read_rather_than_traced():
    before = Path("horizons.nc").read_bytes()
    now = gs.irradiation("months.nc", dem="dem.nc", horizons="horizons.nc", variables="horizon,ghi")
    np.testing.assert_array_equal(now["horizon"], xr.load_dataset("terrain.nc")["horizon"])
    assert Path("horizons.nc").read_bytes() == before


def test_an_atlas_is_known_as_ours_and_replaced(cli, tmp_path):
    folder = shutil.copytree("atlas", tmp_path / "atlas")
    assert json.loads((folder / "atlas.json").read_text())["gridsolar_version"] == "0.1.0"
    succeeds(cli("atlas", "whole.nc", "--variables", "gti", "--dpi", 50, "-o", folder, "--overwrite"))
    assert json.loads((folder / "atlas.json").read_text())["gridsolar_version"] == gs.__version__
