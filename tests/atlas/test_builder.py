import contextlib
import csv
import json
import sys

import numpy as np
import pytest
import rasterio
import xarray as xr

import gridsolar as gs
from gridsolar.atlas import build
from gridsolar.atlas.content.layers import public
from gridsolar.atlas.drawing.figures import Artist
from tests.atlas import samples


@pytest.fixture
def small(tmp_path, monkeypatch):
    """A stored result, whose pictures are not drawn."""
    monkeypatch.setattr(Artist, "map", lambda self, path, *_: path.touch())
    gs.write(samples.result(steps=1), tmp_path / "result.nc")
    return tmp_path / "result.nc"


def test_the_folder_holds_each_layer_under_a_safe_name(atlas):
    files = json.loads((atlas / "atlas.json").read_text())["files"]
    assert {"index.html", "regions.csv", "points.csv", "maps/sky_view.png", "geotiff/sky_view.tif"} <= {*files}
    for suffix in ("maps/gti_35_180.png", "maps/gti_35_180_months.png", "geotiff/gti_35_180_months.tif"):
        assert suffix in files
    assert len(files) == 3 + 4 + 5 + 5  # page and tables, data, maps, GeoTIFFs
    assert {path.name for path in atlas.parent.iterdir()} == {atlas.name, "points.csv", "regions.json"}
    with rasterio.open(atlas / "geotiff/gti_35_180_months.tif") as file:
        np.testing.assert_allclose(next(file.sample([(11, 51)])), 2 * samples.field(11, 51) * np.r_[1:13], rtol=1e-6)
        assert "The Provider" in file.tags()["TIFFTAG_COPYRIGHT"]


@pytest.mark.parametrize("table", ["regions.csv", "points.csv"])
def test_names_stay_text_in_a_spreadsheet(atlas, table):
    with (atlas / table).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))[1:]
    assert {row[0] for row in rows} == {samples.MARKUP, *(f"'{formula}" for formula in samples.FORMULAS)}


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Read /home/ana/era5.nc and C:\\Users\\ana\\dem.tif, in W/m2.", "Read era5.nc and dem.tif, in W/m2."),
        ("https://ana:word@example.org/a/b.zarr?token=1", "https://example.org/a/b.zarr"),
    ],
)
def test_folders_and_passwords_are_not_published(text, shown):
    assert public(text) == shown


def test_only_an_atlas_is_ever_replaced(cli, small, tmp_path):
    folder = tmp_path / "atlas"
    folder.mkdir()
    with contextlib.chdir(folder):
        assert "where you are" in cli("atlas", small, "-o", ".").err
    assert cli("atlas", small, "-o", folder).status == 0
    assert "--overwrite" in cli("atlas", small, "-o", folder).err
    assert cli("atlas", small, "-o", folder, "--overwrite", "--variables", "ghi").status == 0
    assert [path.name for path in (folder / "geotiff").iterdir()] == ["ghi.tif"]

    (folder / "maps/mine.txt").write_text("mine")
    for target, message in ((folder, "maps/mine.txt"), (tmp_path, "no part of an atlas"), (small, "is a file")):
        outcome = cli("atlas", small, "-o", target, "--overwrite")
        assert (outcome.status, message in outcome.err) == (2, True)
    assert (folder / "maps/mine.txt").exists()

    (folder / "atlas.json").write_text('{"gridsolar_atlas_format": 2, "files": []}')
    assert "newer gridsolar" in cli("atlas", small, "-o", folder, "--overwrite").err


def test_a_failure_leaves_nothing(cli, small, tmp_path):
    outcome = cli("atlas", small, "-o", tmp_path / "atlas", "--points", tmp_path / "absent.csv")
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [small])


def test_without_the_gis_extra_the_rest_is_still_made(cli, small, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    monkeypatch.setitem(sys.modules, "shapely", None)
    outcome = cli("atlas", small, "-o", tmp_path / "atlas")
    assert (outcome.status, "pip install '.[gis]'" in outcome.err) == (0, True)
    assert {path.name for path in (tmp_path / "atlas").iterdir()} == {"index.html", "atlas.json", "maps", "data"}


def test_from_real_input_to_a_geotiff(data, tmp_path):
    """CMIP's Gaussian grid from 0 to 360°. The expected value is the input's own mean, times the hours."""
    path = data("cmip/rsds_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc")
    source = gs.open_dataset(path).isel(time=[0])
    build(gs.irradiation(source, variables=["ghi"]), tmp_path / "atlas", dpi=50)
    with rasterio.open(tmp_path / "atlas/geotiff/ghi.tif") as file, xr.open_dataset(path, decode_times=False) as model:
        for lon, lat in ((-70.0, -23.0), (133.0, -25.0), (13.0, 52.0)):
            expected = model["rsds"][0].sel(lon=lon % 360, lat=lat, method="nearest").item() * 0.744
            assert next(file.sample([(lon, lat)]))[0] == pytest.approx(expected, rel=1e-3)
