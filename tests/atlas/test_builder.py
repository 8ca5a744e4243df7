import contextlib
import csv
import json
import sys

import h5py
import numpy as np
import pytest
import rasterio
import xarray as xr

import gridsolar as gs
from gridsolar.atlas import build
from gridsolar.atlas.content.layers import public
from gridsolar.atlas.content.memory import Budget, Spilled
from gridsolar.atlas.drawing.figures import Artist
from tests.atlas import samples


@pytest.fixture
def small(tmp_path, monkeypatch):
    """A stored result, whose pictures are not drawn."""
    for picture in ("map", "poster"):
        monkeypatch.setattr(Artist, picture, lambda self, path, *_: path.touch())
    gs.write(samples.result(steps=1), tmp_path / "result.nc")
    return tmp_path / "result.nc"


def test_the_folder_holds_each_layer_under_a_safe_name(atlas):
    files = json.loads((atlas / "atlas.json").read_text())["files"]
    assert {"index.html", "regions.csv", "points.csv", "maps/sky_view.png", "geotiff/sky_view.tif"} <= {*files}
    for suffix in ("maps/gti_35_180.png", "maps/gti_35_180_months.png", "geotiff/gti_35_180_months.tif"):
        assert suffix in files
    assert len(files) == 6 + 5 + 7 + 5 + 3  # at the top, and in data, maps, geotiff and tables
    assert {path.name for path in atlas.parent.iterdir()} == {atlas.name, "points.csv", "regions.json"}
    with rasterio.open(atlas / "geotiff/gti_35_180_months.tif") as file:
        np.testing.assert_allclose(next(file.sample([(11, 51)])), 2 * samples.field(11, 51) * np.r_[1:13], rtol=1e-6)
        assert "The Provider" in file.tags()["TIFFTAG_COPYRIGHT"]


@pytest.mark.parametrize("table", ["regions.csv", "points.csv", "summary.csv", "tables/sky_view.csv"])
def test_names_stay_text_in_a_spreadsheet(atlas, table):
    with (atlas / table).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))[1:]
    assert {row[0] for row in rows} - {"Whole area"} == {
        samples.MARKUP,
        *(f"'{formula}" for formula in samples.FORMULAS),
    }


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
    outcome = cli("atlas", small, "-o", tmp_path / "atlas")
    assert (outcome.status, "pip install '.[gis]'" in outcome.err) == (0, True)
    assert {path.name for path in (tmp_path / "atlas").iterdir()} >= {"index.html", "maps", "poster.pdf"}
    assert not (tmp_path / "atlas/geotiff").exists()


def test_from_real_input_to_a_geotiff(data, small, tmp_path):
    """CMIP's Gaussian grid from 0 to 360°. The expected value is the input's own mean, times the hours."""
    path = data("cmip/rsds_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc")
    source = gs.open_dataset(path).isel(time=[0])
    build(gs.irradiation(source, variables=["ghi"]), tmp_path / "atlas", dpi=50, basemap="none")
    with rasterio.open(tmp_path / "atlas/geotiff/ghi.tif") as file, xr.open_dataset(path, decode_times=False) as model:
        for lon, lat in ((-70.0, -23.0), (133.0, -25.0), (13.0, 52.0)):
            expected = model["rsds"][0].sel(lon=lon % 360, lat=lat, method="nearest").item() * 0.744
            assert next(file.sample([(lon, lat)]))[0] == pytest.approx(expected, rel=1e-3)


def test_a_result_is_never_its_own_output(cli, small, tmp_path):
    (tmp_path / "map.png").write_bytes(small.read_bytes())
    assert (
        "also an input"
        in cli("map", small, "-o", tmp_path / "map.png", "--logo", tmp_path / "map.png", "--overwrite").err
    )


@pytest.mark.parametrize("command", ["map", "atlas"])
def test_damage_that_shows_only_on_reading_names_the_file(cli, tmp_path, command):
    result = samples.result(samples.regular(np.linspace(50, 52, 40), np.linspace(10, 13, 40)), steps=3).drop_vars("gti")
    result.to_netcdf(path := tmp_path / "result.nc", encoding={"ghi": {"zlib": True, "chunksizes": (1, 40, 40)}})
    with h5py.File(path) as file:
        start = file["ghi"].id.get_chunk_info(1).byte_offset
    path.write_bytes((content := path.read_bytes())[:start] + bytes(50) + content[start + 50 :])
    outcome = cli(command, path, "-o", tmp_path / "out.png", "--basemap", "none")
    assert (outcome.status, f"Cannot read {path}" in outcome.err, list(tmp_path.iterdir())) == (2, True, [path])


def test_bands_and_stacks_on_the_disk_give_the_same_atlas(small, tmp_path, monkeypatch):
    monkeypatch.setattr(Artist, "panel", lambda *_: None)
    result = samples.result(samples.regular(np.linspace(50, 52, 9), np.linspace(10, 13, 7)), steps=24)
    build(result, tmp_path / "roomy", variables="gti", basemap="none")
    monkeypatch.setattr(Budget, "band", 20)
    monkeypatch.setattr(Budget, "block", 30)
    monkeypatch.setattr(Budget, "rows", lambda self, shape, among: Spilled(shape, self.folder))
    build(result, tmp_path / "tight", variables="gti", basemap="none")
    for name in ("geotiff/gti_35_180_months.tif", "tables/gti_35_180.csv", "data/sites_0.js"):
        assert (tmp_path / "roomy" / name).read_bytes() == (tmp_path / "tight" / name).read_bytes()


def test_too_many_cells_for_the_memory_are_refused_before_reading(tmp_path):
    huge = samples.regular(np.linspace(40, 50, 30_000), np.linspace(0, 10, 30_000))
    huge["ghi"] = ("lat", "lon"), np.broadcast_to(np.float32(1), (30_000, 30_000))
    with pytest.raises(gs.InputError, match=r"900,000,000 cells .* and 2 GB is allowed"):
        build(huge, tmp_path / "atlas", memory="2GB")
