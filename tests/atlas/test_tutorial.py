"""The tutorial's commands, on made-up files and on every eighth cell of the real ones."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

from gridsolar.atlas.drawing.figures import Artist
from tests.jobs.merge.networks import on_grid
from tests.places import RECIPES, ROOT

DAYS = {"time": {"units": "days since 2000-01-01"}}
COMMANDS = re.findall(r"(?m)^gridsolar .*", (ROOT / "docs/tutorials/atlas.md").read_text())


def test_the_recipes_are_the_tutorials_commands():
    scripts = "".join((RECIPES / f"atlas_{name}.sh").read_text() for name in ("germany", "switzerland"))
    assert re.findall(r"(?m)^gridsolar .*", scripts.replace('"$1"', "sarah.nc")) == COMMANDS[:-1]


def made_up(data):
    sarah = on_grid(
        np.full((12, 26, 28), 0.45), "MS", 45.5 + 0.4 * np.arange(26), 5 + 0.4 * np.arange(28), "2024-01-01"
    )
    sarah.rename(ghi="SIS").to_netcdf("sarah.nc", encoding=DAYS)
    world = on_grid(np.full((12, 18, 36), 0.5), "MS", np.arange(-85.0, 90, 10), np.arange(0.0, 360, 10))
    world.rename(ghi="rsds").to_netcdf("rsds.nc", encoding=DAYS)


def real(data):
    with xr.open_dataset(data("sarah/sarah3_monthly_2024_europe_crop.nc")) as sarah:
        sarah.thin(lat=8, lon=8).to_netcdf("sarah.nc")
    shutil.copy(data("cmip/rsds_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc"), "rsds.nc")


@pytest.mark.long
@pytest.mark.parametrize("fetch", [made_up, real])
def test_from_the_providers_files_to_two_atlases_and_a_world_map(fetch, cli, data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)  # laid out, but not rendered
    monkeypatch.setattr(Artist, "panel", lambda artist, path, *_: path.touch())
    fetch(data)
    shutil.copy("rsds.nc", "rsds_Amon_model.nc")
    recipe = ["", "map", RECIPES / "world_map.toml", "--overwrite", "--clip", "Fiji"]
    for words in [*map(shlex.split, COMMANDS), recipe]:
        outcome = cli(*words[1:])
        assert outcome.status == 0, outcome.err
    with xr.open_dataset("sarah.nc") as sarah:  # the middle of Germany, in kWh m-2 a year
        middle = sarah["SIS"].sel(lat=slice(48.5, 53), lon=slice(8.5, 12)).mean().item() * 8.784
    germany = pd.read_csv("germany/tables/ghi.csv", index_col=0).loc["Germany"]
    assert germany["Mean (kWh/m²)"] == pytest.approx(middle, rel=0.03)
    assert germany["Total energy (TWh)"] == pytest.approx(357_000 * middle / 1000, rel=0.03)
    assert "Optimal tilt (°)" in Path("germany/summary.csv").read_text("utf-8")
    assert "Schweiz;41" in Path("schweiz/summary.csv").read_text("utf-8")
    if fetch is real:  # a note that is reworded must be reworded in atlas/wording too
        names = tomllib.loads(Path("schweiz/wording.toml").read_text("utf-8"))["names"]
        assert not [text for text, shown in names.items() if text == shown and text[-1] == "." and "SAF" not in text]
