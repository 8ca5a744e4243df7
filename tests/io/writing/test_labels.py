"""The credits and labels that reading keeps or finds."""

import pytest

import gridsolar as gs
from tests.io.built import daily, saved


@pytest.mark.parametrize(
    ("file", "provider"),
    [
        ("era5/era5_cmorized_daily_rsds.nc", "Copernicus"),
        ("era5/era5_newcds_hourly_cornwall_accum.nc", "Copernicus"),
        ("other_grids/gfs_0p25_dswrf.nc", "NOAA"),
    ],
)
def test_a_file_that_names_no_source_gets_its_providers_credit(data, file, provider):
    assert provider in gs.open_dataset(data(file)).attrs["source"]


def test_another_centres_file_with_era5s_names_keeps_its_own_credit():
    assert gs.open_dataset(daily("ssrd").assign_attrs(institution="SMHI")).attrs["source"] == "SMHI"


def test_a_result_keeps_its_source_and_its_one_plane(tmp_path):
    result = daily("ghi").assign(gti=daily("gti").gti.expand_dims("plane"))
    result = result.assign_coords(plane_name=("plane", ["30,180"]))
    result.attrs = {"gridsolar_format": 1, "title": "Solar radiation", "source": "A provider"}
    dataset = gs.open_dataset(saved(result, tmp_path / "result.nc"))
    assert (dataset.attrs["source"], dataset["plane_name"].item()) == ("A provider", "30,180")


def test_a_telling_name_serves_where_the_long_name_says_nothing():
    assert "ghi" in gs.open_dataset(daily("surface_downwelling_shortwave_flux_in_air", long_name="srad"))
