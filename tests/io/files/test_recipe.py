import numpy as np
import pytest
import xarray as xr

from gridsolar import InputError
from gridsolar.io.files.recipe import read_recipe
from tests.io.built import LAT, LON, saved
from tests.places import RECIPES

TEXT = '# Été\nformat = 1\ninputs = ["données/*.nc"]\nmin-coverage = 0.8\nPer = "year"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_recipe_as_people_save_it(tmp_path, encoding, newline):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", newline).replace(" = ", "\xa0= ").encode(encoding))
    assert read_recipe(tmp_path / "a.toml") == {"inputs": ["données/*.nc"], "min_coverage": 0.8, "per": "year"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("per = “year”", "line 1.*straight quotes"),
        ("per = year", "line 1.*key = "),
        ('output = "C:\\maps\\a.nc"', "forward slashes"),
        ('output = "C:\\temp\\new.nc"', "forward slashes"),
        ('per = "day"\nPER = "year"', "two spellings"),
        ("format = 2", "format 2.*Upgrade"),
        ("#" * 4_000_001, "4 MB"),
    ],
    ids=lambda each: each[:12],
)
def test_a_faulty_recipe_is_refused_with_the_cause(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text + "\n", "utf-8")
    with pytest.raises(InputError, match=message):
        read_recipe(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("recipe", "inputs", "options", "steps"),
    [
        ("era5", ["era5/*newcds*cornwall*"], [], 1),
        ("era5_land", ["era5/*24steps*"], ["--bbox", "106,-8,108,-6"], 1),
        ("sarah", ["sarah/sarah3_monthly*"], ["--bbox", "13,52,13.5,52.5"], 1),
        ("merra2", ["merra2/*"], [], 3),
        ("cmip", ["cmip/rsds_Amon*", "cmip/rsus_Amon*"], ["--bbox", "-10,35,30,60"], 12),
        ("kt_climatology", [], [], 12),
    ],
)
def test_the_provider_recipes_run(cli, data, tmp_path, monkeypatch, recipe, inputs, options, steps):
    monkeypatch.chdir(tmp_path)
    coords = {"month": np.arange(1, 13), "lat": LAT, "lon": LON}
    saved(xr.DataArray(np.full((12, 2, 3), 0.45), coords, name="kt"), "kt_climatology.nc")
    outcome = cli("run", RECIPES / f"{recipe}.toml", *map(data, inputs), *options)
    assert outcome.status == 0 and "Warning" not in outcome.err, outcome.err
    result = xr.load_dataset(read_recipe(RECIPES / f"{recipe}.toml")["output"])
    assert result.sizes["time"] == steps and 0.7 < (result.gti[0].mean() / result.ghi.mean()) < 5
