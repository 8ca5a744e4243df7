import json
import subprocess
import sys

import pytest
import xarray as xr

from tests.grids import edges, grid


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    good = grid(edges("2020", 12, "MS"), [40, 50], [0, 5], ghi=80)
    good.to_netcdf("good.nc")
    good.rename(ghi="wind").assign(wind=lambda ds: ds.wind.assign_attrs(units="m s-1")).to_netcdf("wind.nc")
    good.assign(ghi=good["ghi"].assign_attrs(units="furlongs")).to_netcdf("furlongs.nc")
    (tmp_path / "cut.nc").write_bytes((tmp_path / "good.nc").read_bytes()[:-900])
    (tmp_path / "text.nc").write_text("<html>Please log in</html>")
    (tmp_path / "taken.nc").write_text("precious")
    return tmp_path


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.nc -o out.nc", "absent.nc"),
        ("text.nc -o out.nc", "text.nc"),
        ("cut.nc -o out.zarr", "cut.nc"),
        ("wind.nc -o out.nc", "radiation"),
        ("furlongs.nc -o out.nc", "furlongs"),
        ("good.nc -o out.nc --plane 200,180", "tilt"),
        ("good.nc -o out.nc --plane 35,-20", "azimuth"),
        ("good.nc -o out.nc --transposition peres", "Did you mean 'perez'"),
        ("good.nc -o out.nc --variables ghi --separation none", "separation model"),
        ("good.nc -o taken.nc", "--overwrite"),
        ("good.nc -o good.nc --overwrite", "also an input"),
        ("good.nc -o out.xlsx", ".zarr"),
        ("good.nc -o nowhere/out.nc", "nowhere"),
        ("good.nc -o out.nc --colour red", "--colour"),
        ("good.nc", "-o"),
    ],
)
def test_bad_input_gives_one_plain_message_and_leaves_nothing(cli, folder, arguments, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    outcome = cli("run", *arguments.split())
    errors = [line for line in outcome.err.splitlines() if not line.startswith("Note: ")]
    assert (outcome.status, len(errors), outcome.out) == (2, 1, "")
    assert cause in errors[0]
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_options_override_a_recipe(cli, folder):
    (folder / "job.toml").write_text(
        'inputs = ["good.nc"]\noutput = "a.nc"\nplanes = ["35,180", "90,90"]\nper = "year"\n'
    )
    assert cli("run", "job.toml", "-o", "b.nc", "--per", "month").status == 0
    assert dict(xr.load_dataset("b.nc")["gti"].sizes) == {"plane": 2, "time": 12, "lat": 2, "lon": 2}
    assert not (folder / "a.nc").exists()


def test_help_imports_no_heavy_library():
    code = """
import sys
from gridsolar.cli import main
for arguments in (["--help"], ["run", "--help"]):
    try:
        main(arguments)
    except SystemExit as stop:
        assert stop.code == 0
assert not {"xarray", "numba", "numpy", "pandas", "dask"} & set(sys.modules)
"""
    assert "--plane" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout


def test_no_summary_of_a_command_is_cut_short(cli):
    listed = cli("--help").out.partition("Commands:")[2]
    assert "validate" in listed and "..." not in listed


def test_models_as_json(cli):
    rows = json.loads(cli("models", "--json").out)
    assert all(all(row[key] for key in ("name", "family", "step", "source", "validity")) for row in rows)
    assert {"erbs", "skartveit_olseth", "isotropic", "hay", "reindl", "perez"} <= {row["name"] for row in rows}


def test_demo(cli, tmp_path):
    outcome = cli("demo", "-o", tmp_path)
    assert outcome.status == 0 and "synthetic" in outcome.err
    assert "missing" not in outcome.err and "Warning" not in outcome.err  # though most of the map is sea
    result = xr.load_dataset(tmp_path / "irradiation.nc")
    assert "Synthetic" in result.attrs["source"]
    assert 900 < result["gti"].sum("time", min_count=12).median() < 1800
    assert (tmp_path / "map.png").stat().st_size > 10_000 and (tmp_path / "atlas" / "index.html").exists()
    assert cli("demo", "-o", tmp_path).status == 2
