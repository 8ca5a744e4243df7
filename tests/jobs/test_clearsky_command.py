import numpy as np
import pandas as pd
import pytest
import xarray as xr

from gridsolar.io.writing.results import open_result
from gridsolar.models.clearsky import design_days
from tests.places import RECIPES

RECIPE = RECIPES / "clearsky.toml"


def test_the_recipe_makes_maps(cli, tmp_path):
    outcome = cli("clearsky", RECIPE, "--resolution", 10, "-o", tmp_path / "clear.nc")
    assert outcome.status == 0, outcome.err
    with xr.open_dataset(tmp_path / "clear.nc") as maps:
        assert maps.gti.shape == (2, 12, 4, 5)
        assert 0.55 < maps.kt.mean() < 0.8
    assert cli("clearsky", RECIPE, "--resolution", 10, "-o", tmp_path / "clear.nc").status == 2  # nothing is replaced


def test_the_design_table_prints_example_4(cli):
    """CIBSE 2015, tables 10 and 11: the daily mean, and the value at 11:30."""
    outcome = cli("clearsky", "--design-days", "--lat", 40)
    august = outcome.out.split("Aug 4: sunrise 05:00, sunset 19:00\n")[1].split("\n\n")[0].splitlines()
    column = august[0].split().index("11:30")
    rows = {tuple(line.split()[:2]): line.split()[2:] for line in august[1:]}
    found = [(rows[key][0], rows[key][column]) for key in [("horizontal", "global"), ("S", "beam"), ("S", "diffuse")]]
    assert found == [("328", "947"), ("82", "342"), ("69", "174")]


def test_the_design_table_is_written_as_csv(cli, tmp_path):
    def june_beam(*options):
        assert (
            cli("clearsky", "--design-days", "--lat", 80, *options, "-o", tmp_path / "t.csv", "--overwrite").status == 0
        )
        return pd.read_csv(tmp_path / "t.csv", index_col=[0, 1, 2])["00:30"]["Jun 21", "normal", "beam"]

    assert 0 < june_beam("--linke", "urban") < june_beam() < june_beam("--elevation", 2000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Give --lat"),
        (["--lat", 40, "--clearsky", "bird"], "takes no --clearsky"),
        (["--lat", 40, "-o", "table.nc"], "written as CSV"),
    ],
)
def test_the_design_table_refuses_what_it_cannot_do(cli, options, message):
    outcome = cli("clearsky", "--design-days", *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_design_days_on_a_grid_are_each_cells_table(cli, tmp_path):
    place = ["--bbox", "0,-40,80,80", "--resolution", 40]
    assert cli("clearsky", "--design-days", *place, "-o", tmp_path / "d.csv").status == 2
    assert cli("clearsky", "--design-days", *place, "-o", tmp_path / "d.nc").status == 0
    with open_result(tmp_path / "d.nc") as maps:
        assert maps["beam"].dims == ("month", "surface", "hour", "lat", "lon") and maps["linke"].std() > 0.3
        for cell in (maps.isel(lat=0, lon=0).compute(), maps.isel(lat=2, lon=1).compute()):
            table = design_days(float(cell["lat"]), linke=cell["linke"].values, pressure=cell["pressure"].values)
            for name in ("beam", "diffuse", "daily_beam", "daily_diffuse", "day", "sunrise"):
                np.testing.assert_allclose(cell[name], table[name], rtol=1e-3, atol=0.05)
