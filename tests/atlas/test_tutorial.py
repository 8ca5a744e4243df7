"""The tutorial's commands, on every eighth cell of the real files, and with the pictures laid out but not rendered."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

from gridsolar.atlas.drawing.figures import Artist
from tests.places import RECIPES, ROOT

COMMANDS = re.findall(r"(?m)^gridsolar .*", (ROOT / "docs/tutorials/atlas.md").read_text())


def test_the_recipes_are_the_tutorials_commands():
    scripts = "".join((RECIPES / f"atlas_{name}.sh").read_text() for name in ("germany", "switzerland"))
    assert re.findall(r"(?m)^gridsolar .*", scripts.replace('"$1"', "sarah.nc")) == COMMANDS[:-1]


@pytest.mark.long
def test_from_the_providers_files_to_two_atlases_and_a_world_map(cli, data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, **_: path.touch())
    monkeypatch.setattr(Artist, "panel", lambda artist, path, *_: path.touch())
    with xr.open_dataset(data("sarah/sarah3_monthly_2024_europe_crop.nc")) as sarah:
        sarah.thin(lat=8, lon=8).to_netcdf("sarah.nc")
        # The middle of Germany, in kWh m-2 a year.
        middle = sarah["SIS"].sel(lat=slice(48.5, 53), lon=slice(8.5, 12)).mean().item() * 8.784
    for name in ("rsds.nc", "rsds_Amon_model.nc"):
        shutil.copy(data("cmip/rsds_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc"), name)
    for words in [
        *map(shlex.split, COMMANDS),
        ["", "map", RECIPES / "world_map.toml", "--overwrite", "--clip", "Fiji"],
    ]:
        outcome = cli(*words[1:])
        assert outcome.status == 0, outcome.err
    germany = pd.read_csv("germany/tables/ghi.csv", index_col=0).loc["Germany"]
    assert germany["Mean (kWh/m²)"] == pytest.approx(middle, rel=0.03)
    assert germany["Total energy (TWh)"] == pytest.approx(357_000 * middle / 1000, rel=0.03)
    assert "Schweiz;41" in Path("schweiz/summary.csv").read_text("utf-8")
