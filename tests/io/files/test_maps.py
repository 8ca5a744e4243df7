"""GeoTIFF, ASCII grids and NREL's HDF5, built to their descriptions; and what a folder holds."""

import calendar
import gzip
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import InputError, InputWarning
from gridsolar.io.files.paths import expand
from tests.io.built import HOUR, bounds, daily, hours, saved, sunlight


def geotiff(path, bands, mask=None, tags=None, **properties):
    bands = np.asarray(bands)[:, None, None] * np.ones((2, 3), np.asarray(bands).dtype)
    place = rasterio.Affine(1, 0, 9.5, 0, -1, 10.5)
    with rasterio.open(path, "w", "GTiff", 3, 2, len(bands), "EPSG:4326", place, bands.dtype) as raster:
        raster.write(bands)
        raster.update_tags(**(tags or {}))
        for name, value in properties.items():
            setattr(raster, name, value)
        if mask is not None:
            raster.write_mask(mask)
    return path


def test_a_mask_band_and_each_bands_own_packing(tmp_path):
    mask, scales = np.array([[0, 1, 1], [1, 1, 1]], bool), 0.01 * np.arange(1, 13)
    path = geotiff(
        tmp_path / "ghi.tif",
        np.full(12, 10, np.int16),
        mask,
        scales=scales,
        offsets=[4] * 12,
        units=["kWh/m2/day"] * 12,
    )
    assert_allclose(
        gs.open_dataset(path).ghi, np.where(mask, (4 + 10 * scales[:, None, None]) / 0.024, np.nan), rtol=1e-6
    )


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("ghi_03", "2001-03-01", "2001-04-01"),
        ("ghi-November", "2001-11-01", "2001-12-01"),
        ("ghi_07_1981-2010_v2", "2001-07-01", "2001-08-01"),
        ("ghi_202002", "2020-02-01", "2020-03-01"),
        ("ghi_2020-02-29", "2020-02-29", "2020-03-01"),
        ("CHELSA_rsds_1981-2010_07_V.2.1", "2001-07-01", "2001-08-01"),
        ("ghi_Juli_2020", "2020-07-01", "2020-08-01"),
        ("ghi07", "2001-07-01", "2001-08-01"),
        ("ghi_2020M7", "2020-07-01", "2020-08-01"),
        ("ghi_A2020196", "2020-07-14", "2020-07-15"),
        ("ghi_15-07-2020", "2020-07-15", "2020-07-16"),
        ("ghi_zone_05_tile_03_04_v02", "2001-01-01", "2002-01-01"),
        ("ghi_2020-7-5", "2020-07-05", "2020-07-06"),
        ("ghi_p10_h10v05_0p05_utm_10", "2001-01-01", "2002-01-01"),
        ("ghi_05-Jun-2019", "2019-06-05", "2019-06-06"),
        ("ghi_06_06_2019", "2019-06-06", "2019-06-07"),
        ("CHELSA_rsds_05_06_2019_V.2.1", "2019-06-05", "2019-06-06"),
        ("ghi_annual_01", "2001-01-01", "2002-01-01"),
        ("ghi_10_km_2001-2010", "2001-01-01", "2002-01-01"),
    ],
)
def test_a_maps_name_gives_its_time(tmp_path, name, first, last):
    dataset = gs.open_dataset(geotiff(tmp_path / f"{name}.tif", [200.0], units=["W/m2"]))
    assert bounds(dataset) == [f"{first}T00:00", f"{last}T00:00"]


@pytest.mark.parametrize("name", ["ghi_2", "ghi_JJA", "ghi_jan-mar", "ghi_week_05", "ghi_05032020", "rsds_05_03_2020"])
def test_a_name_that_only_hints_at_a_time_is_doubted(tmp_path, name):
    with pytest.warns(gs.InputWarning, match="suggests a part of one"):
        gs.open_dataset(geotiff(tmp_path / f"{name}.tif", [200.0], units=["W/m2"]))


def test_twelve_bands_are_the_months_in_turn_only_if_they_do_not_say_otherwise(tmp_path):
    def read(months, descriptions):
        path = geotiff(tmp_path / "kt.tif", [0.3 + month / 100 for month in months], descriptions=descriptions)
        return gs.open_dataset(path).kt[:, 0, 0]

    sorted_as_text, true = sorted(range(1, 13), key=str), 0.3 + np.arange(1, 13) / 100
    assert_allclose(read(sorted_as_text, [f"kt_{month}" for month in sorted_as_text]), true, rtol=1e-6)
    assert_allclose(read(range(13), ["annual", *calendar.month_abbr[1:]]), true, rtol=1e-6)
    with pytest.raises(InputError, match="has 12 bands"):
        read(range(12), [str(year) for year in range(2005, 2017)])
    with pytest.raises(InputError, match="where in its interval a time stamp lies"):
        read(range(12), [f"20200601T{hour:02}" for hour in range(12)])


def test_bands_named_by_their_dates_or_their_quantities(tmp_path):
    dated = gs.open_dataset(
        geotiff(tmp_path / "ghi.tif", [220.0, 200.0], descriptions=["2020-05", "2020-04"], units=["W/m2"] * 2)
    )
    assert list(dated.ghi[:, 0, 0]) == [200, 220] and bounds(dated)[0] == "2020-04-01T00:00"
    both = gs.open_dataset(geotiff(tmp_path / "a.tif", [90.0, 200.0], descriptions=["DIF", "GHI"], units=["W/m2"] * 2))
    assert (both.dhi == 90).all() and (both.ghi == 200).all()


def test_worldclim_and_the_global_solar_atlas_need_no_option(tmp_path):
    assert_allclose(gs.open_dataset(geotiff(tmp_path / "CRI_wc2.1_30s_srad.tif", [17280.0] * 12)).ghi, 200)
    tags = {"TIFFTAG_IMAGEDESCRIPTION": "Published within the Global Solar Atlas"}
    for total in (1752.0, 4.8):
        assert_allclose(gs.open_dataset(geotiff(tmp_path / "GHI.tif", [total], tags=tags)).ghi, 200, rtol=1e-6)


GRID = "NCOLS 3\nNROWS 2\nXLLCORNER {}\nYLLCORNER {}\nCELLSIZE {}\nNODATA_VALUE -999\n-999 37.2 37.2\n18.6 18.6\n18.6\n"


def test_the_german_weather_services_grid_as_it_is_shipped(tmp_path):
    """Easting 3,500 km of the third strip is 9° E. January has 744 hours."""
    head = "[header]\nJahr=1991\nMonat=1\nWerte_Dimension=kWh/m2\n[ASCII-Raster-Format]\n"
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        text = (head + GRID.format(3498500, 5500000, 1000)).replace("\n", "\r\n")
        archive.writestr("grids_germany_monthly_radiation_global_199101.asc", text)
    dataset = gs.open_dataset(tmp_path / "a.zip")
    assert_allclose(dataset.ghi[0], [[np.nan, 50, 50], [25, 25, 25]], rtol=1e-6)
    assert_allclose(dataset.lon[:, 1], 9, atol=0.002)
    assert bounds(dataset)[0] == "1991-01-01T00:00" and dataset.lat[0, 0] > dataset.lat[1, 0]


def test_an_ascii_grid_is_in_degrees_or_has_its_projection_beside_it(tmp_path):
    (tmp_path / "ghi_01.asc.gz").write_bytes(gzip.compress(GRID.format(9, 50, 0.5).encode()))
    assert list(gs.open_dataset(tmp_path, input_units="kWh/m2").lat) == [50.75, 50.25]
    (path := tmp_path / "ghi_01.asc").write_text(GRID.format(498500, 5500000, 1000))
    with pytest.raises(InputError, match=r"as ghi_01\.prj"):
        gs.open_dataset(path, input_units="kWh/m2")
    path.with_suffix(".prj").write_text(rasterio.CRS.from_epsg(32632).to_wkt(version="WKT1_ESRI"))
    assert_allclose(gs.open_dataset(path, input_units="kWh/m2").lon[:, 1], 9)
    path.write_text(GRID.format(498500, 5500000, 1000)[:-5])
    with pytest.raises(InputError, match="5 values for 2 × 3 cells"):
        gs.open_dataset(path, input_units="kWh/m2")


@pytest.mark.parametrize("ahead", [0, -4])
def test_nsrdbs_scale_factors_divide_and_noon_tells_its_clock(tmp_path, ahead):
    time = hours(3, freq="30min")
    ghi = sunlight(time, time, -7.0, [-56.0, -55.0])[:, 0].round(1)
    kinds = [("latitude", "f4"), ("longitude", "f4"), ("timezone", "i2"), ("country", "S9")]
    with h5py.File(tmp_path / "nsrdb.h5", "w") as file:
        file["meta"] = np.array([(-7, -56, -4, "Brazil"), (-7, -55, -4, "Brazil")], kinds)
        file["time_index"] = np.array(pd.DatetimeIndex(time + ahead * HOUR).strftime("%F %T"), "S")
        file["ghi"] = (ghi * 10).round().astype(np.uint16)
        file["ghi"].attrs.update(psm_scale_factor=10.0, psm_units="W/m2")
    dataset = gs.open_dataset(tmp_path / "nsrdb.h5")
    assert_allclose(dataset.ghi, ghi, rtol=1e-6)
    assert (time == dataset.time_bnds.values.T).all() and list(dataset.lon) == [-56, -55]


def test_a_compressed_netcdf_file_is_unpacked(tmp_path):
    (tmp_path / "a.nc.gz").write_bytes(gzip.compress(saved(daily(), tmp_path / "plain.nc").read_bytes()))
    assert_allclose(gs.open_dataset(tmp_path / "a.nc.gz").ghi, daily().rsds, rtol=1e-6)


def test_a_folders_notes_atlases_and_own_tables_are_no_inputs(tmp_path):
    (tmp_path / "atlas").mkdir()
    for name in ("atlas/atlas.json", "atlas/ghi.tif", "README.txt", "station.csv"):
        (tmp_path / name).write_text("time,ghi\n")
    (tmp_path / "out.csv").write_text("time,time_start,time_end,ghi\n")
    for name in (tmp_path, tmp_path / "**/*.[ct][si][vf]"):
        assert expand([str(name)]) == [str(tmp_path / "station.csv")]


def test_maps_that_are_named_by_the_hour(tmp_path):
    time = pd.DatetimeIndex(hours(2))
    light = sunlight(time - HOUR, time, 9.5, 11.0).ravel()
    for stamp, value in zip(time, light, strict=True):
        geotiff(tmp_path / f"ghi_{stamp:%Y%m%dT%H%M}.tif", [value], units=["W m-2"])
    dataset = gs.open_dataset(tmp_path)
    assert bounds(dataset) == ["2021-06-09T23:00", "2021-06-10T00:00"]
    assert_allclose(dataset.ghi[:, 0, 0], light, rtol=1e-6)
    with pytest.raises(InputError, match="does not say how long"):
        gs.open_dataset(tmp_path / "ghi_20210610T0800.tif")


def test_twelve_days_that_gdal_took_from_netcdf_are_no_months(tmp_path):
    days = daily(days=12)
    days.lat.attrs["units"], days.lon.attrs["units"] = "degrees_north", "degrees_east"
    rasterio.shutil.copy(saved(days, tmp_path / "days.nc"), tmp_path / "rsds.tif", driver="GTiff")
    with rasterio.open(tmp_path / "rsds.tif", "r+") as raster:
        raster.crs = "EPSG:4326"
    dataset = gs.open_dataset(tmp_path / "rsds.tif")
    assert bounds(dataset, -1) == ["2021-06-21T00:00", "2021-06-22T00:00"]
    assert_allclose(dataset.ghi, days.rsds, rtol=1e-6)


def test_a_maps_name_that_speaks_of_something_else(tmp_path):
    with pytest.warns(InputWarning, match="'clearsky' in its name"):
        gs.open_dataset(geotiff(tmp_path / "ghi_clearsky.tif", [260.0], units=["W m-2"]))


def test_a_thirteenth_shows_that_the_day_comes_first(tmp_path):
    for day in (5, 13):
        geotiff(tmp_path / f"ghi_{day:02}.06.2019.tif", [200.0], units=["W/m2"])
    assert bounds(gs.open_dataset(tmp_path))[0] == "2019-06-05T00:00"


def test_earth_engines_bands_give_the_date_and_the_quantity(tmp_path):
    names = [f"2019060{day}_surface_solar_radiation_downwards_sum" for day in (1, 2)]
    dataset = gs.open_dataset(geotiff(tmp_path / "a.tif", [2e7, 1e7], descriptions=names), input_units="J/m2")
    assert_allclose(dataset.ghi[:, 0, 0], [2e7 / 86400, 1e7 / 86400], rtol=1e-6)


def test_netcdf_files_without_times_are_dated_by_their_names(tmp_path):
    given = daily()
    paths = [saved(given.isel(time=at, drop=True), tmp_path / f"rsds_2021061{at}.nc") for at in range(4)]
    dataset = gs.open_dataset(paths)
    assert_allclose(dataset.ghi, given.rsds, rtol=1e-6)
    assert bounds(dataset) == ["2021-06-10T00:00", "2021-06-11T00:00"]
    with pytest.warns(InputWarning, match="its name holds a date"):
        gs.open_dataset(saved(given.isel(time=0, drop=True) * 0.6, tmp_path / "ghi_2021-06-10.nc"), input_units="W/m2")
    lone = (given.isel(time=0, drop=True) * 0.6).assign_attrs(time_coverage_start="20210610T000000Z")
    with pytest.warns(InputWarning, match="time_coverage_start holds a date"):
        gs.open_dataset(saved(lone, tmp_path / "map.nc"), input_units="W/m2")
