"""Products and layouts of which there is no real file, built to their providers' descriptions."""

import cftime
import numpy as np
import pandas as pd
import pvlib
import pytest
import rasterio
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import InputError, InputWarning
from tests.io.built import HOUR, LAT, LON, bounds, cube, daily, era5, hours, notes, saved, sunlight

MONTHS = pd.date_range("2021-01", periods=13, freq="MS").values
MONTHLY = sunlight(MONTHS[:-1], MONTHS[1:], parts=500)
KT = np.linspace(0.3, 0.6, 72).reshape(12, 2, 3)


def test_era5_with_an_expver_dimension_joins_a_download_without(tmp_path):
    download, truth = era5()
    early, late = download.isel(time=slice(48)), download.isel(time=slice(48, None))
    versions = xr.concat([late.where(late.time < late.time[20]), late.where(late.time >= late.time[20])], "expver")
    saved(early.rename(time="valid_time"), tmp_path / "a.nc")
    saved(versions.assign_coords(expver=[1, 5]).transpose("time", "expver", ...), tmp_path / "b.nc")
    assert_allclose(gs.open_dataset(tmp_path).ghi, truth, rtol=1e-6)


def test_every_third_hour_of_era5_holds_one_hour_but_added_hours_hold_three():
    download, truth = era5(start="2021-06-10T01")
    thinned = gs.open_dataset(download.isel(time=slice(2, None, 3)))
    assert bounds(thinned) == ["2021-06-10T02:00", "2021-06-10T03:00"]
    assert_allclose(thinned.ghi, truth[2::3], rtol=1e-6)
    added = gs.open_dataset(download.coarsen(time=3, coord_func="max").sum(keep_attrs=True))
    assert bounds(added) == ["2021-06-10T00:00", "2021-06-10T03:00"]
    assert_allclose(added.ghi, truth.reshape(-1, 3, 2, 3).mean(axis=1), rtol=1e-6)


@pytest.mark.parametrize("name", ["msdwswrf", "avg_sdswrf"])
def test_era5_rates_end_at_their_stamp(name):
    download, truth = era5()
    assert bounds(gs.open_dataset(cube(name, truth, download.time.values, "W m**-2")))[1] == "2021-06-10T00:00"


def test_an_era5_land_copy_that_is_already_differenced_is_left_alone():
    download, truth = era5()
    assert_allclose(gs.open_dataset(download.assign_coords(lon=[10.9, 11.0, 11.1])).ghi, truth, rtol=1e-6)


def test_era5_land_at_midnight_only_is_the_day_before_but_era5s_daily_sums_are_their_own_day():
    days = daily()
    sums = cube("ssrd", days.rsds.values * 86400, days.time.values, "J m**-2")
    assert bounds(gs.open_dataset(sums))[0] == "2021-06-10T00:00"
    assert bounds(gs.open_dataset(sums.assign_coords(lon=[10.9, 11.0, 11.1])))[0] == "2021-06-09T00:00"
    means = cube("ssrd", days.rsds.values * 3600, days.time.values, "J m**-2")
    assert_allclose(gs.open_dataset(means).ghi, days.rsds, rtol=1e-6)


@pytest.mark.parametrize("form", ["00", "06", "date", "lone", "junes"])
def test_era5_monthly_means_are_joules_a_day(tmp_path, form):
    download = cube("ssrd", MONTHLY * 86400, MONTHS[:-1] + (6 * HOUR if form == "06" else 0), "J m**-2")
    steps = {"lone": [5], "junes": [5, 5]}.get(form, slice(None))
    download = download.isel(time=steps)
    if form == "date":
        download = download.assign_coords(time=download.time.dt.strftime("%Y%m%d").astype(int)).rename(time="date")
    if form == "junes":
        download = download.assign_coords(time=np.array(["2020-06", "2021-06"], "datetime64[s]"))
    dataset = gs.open_dataset(saved(download, tmp_path / "monthly.nc"))
    assert_allclose(dataset.ghi, MONTHLY[steps], rtol=1e-6)
    assert ["2021-06-01T00:00", "2021-07-01T00:00"] in [bounds(dataset, step) for step in range(dataset.time.size)]


def test_a_forecast_along_time_and_step_becomes_one_series(tmp_path):
    download, truth = era5(start="2021-06-10T01")
    totals = truth.reshape(4, 24, 2, 3).cumsum(axis=1) * 3600
    valid = download.time.values.reshape(4, 24)
    coords = {"time": valid[:, 0] - HOUR, "valid_time": (("time", "step"), valid), "lat": LAT, "lon": LON}
    forecast = xr.Dataset({"ssrd": (("time", "step", "lat", "lon"), totals, {"units": "J m-2"})}, coords)
    for source in (forecast, saved(forecast, tmp_path / "forecast.nc")):
        assert_allclose(gs.open_dataset(source).ghi, truth, atol=1e-3)
    with pytest.raises(InputError, match="second dimension of time, step"):
        gs.open_dataset(forecast.drop_vars("valid_time"))


def test_void_sarah_records_are_missing():
    days = daily("SIS").assign(record_status=("time", np.int8([0, 1, 0, 0])))
    assert gs.open_dataset(days).ghi.isnull().all(["lat", "lon"]).values.tolist() == [False, True, False, False]


def test_cmip_instants_ignore_bounds():
    time = hours(freq="3h")
    model = cube("rsds", sunlight(time, time), time, cell_methods="area: mean time: point")
    model["time_bnds"] = ("time", "bnds"), np.stack([time - HOUR, time + 2 * HOUR], 1)
    assert bounds(gs.open_dataset(model)) == ["2021-06-10T00:00"] * 2


@pytest.mark.parametrize(("calendar", "year"), [("360_day", 2091), ("noleap", 1), ("standard", 2400), ("julian", 850)])
def test_any_calendar_and_year(tmp_path, calendar, year):
    time = [cftime.datetime(year, month, 15, calendar=calendar) for month in range(1, 13)]
    dataset = gs.open_dataset(saved(cube("rsds", MONTHLY, time), tmp_path / "model.nc"), start=f"{year:04}-02")
    assert bounds(dataset) == [f"{year:04}-02-01T00:00", f"{year:04}-03-01T00:00"]


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_no_resolution_of_time_is_assumed(unit):
    download = era5()[0]
    dataset = gs.open_dataset(download.assign_coords(time=download.time.values.astype(f"datetime64[{unit}]")))
    assert bounds(dataset) == ["2021-06-09T23:00", "2021-06-10T00:00"]


def test_times_in_single_precision_are_rounded_to_the_hour():
    download = era5()[0]
    days = ((download.time.values - np.datetime64("1900")) / (24 * HOUR)).astype(np.float32)
    dataset = gs.open_dataset(download.assign_coords(time=("time", days, {"units": "days since 1900-01-01"})))
    assert (dataset.time.values == download.time.values).all()


def test_a_rotated_pole_without_true_coordinates():
    """EURO-CORDEX's pole puts the rotated origin at 50.75° N 18° E."""
    model = daily(grid_mapping="pole").rename(lat="rlat", lon="rlon").assign_coords(rlat=[1.0, 0], rlon=[-1.0, 0, 1])
    pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    dataset = gs.open_dataset(model.assign(pole=((), 0, {"grid_mapping_name": "rotated_latitude_longitude", **pole})))
    assert dataset.ghi.dims == ("time", "rlat", "rlon") and "pole" in dataset.coords
    assert_allclose([dataset.lat[:, 1], dataset.lon[:, 1]], [[51.75, 50.75], [18, 18]], atol=1e-6)


def test_an_unstructured_grid_in_radians_with_members_in_any_order():
    days = daily().rsds.stack(cell=("lat", "lon"))
    coords = {f"c{name}": ("cell", np.radians(days[name].values), {"units": "radian"}) for name in ("lat", "lon")}
    values = np.stack([days.values.T, days.values.T * 0.9], 1)
    attrs = {"units": "W/m^2", "long_name": "Incoming solar radiation at the surface"}
    model = xr.Dataset({"x1": (("cell", "member", "time"), values, attrs)}, coords | {"time": days.time.values})
    dataset = gs.open_dataset(model.assign_coords(member=["a", "b"]), bbox="10.5,46,13,47.5")
    assert dataset.ghi.dims == ("time", "member", "cell")
    assert_allclose(dataset.ghi.sel(member="b"), days.values[:, 4:] * 0.9, rtol=1e-6)
    assert_allclose(dataset.lon, [11, 12])


def test_wrfs_total_in_buckets(tmp_path):
    download, truth = era5()
    count, rest = np.divmod(truth.cumsum(axis=0) * 3600, 1e7)
    dims, (lat, lon) = ("Time", "south_north", "west_east"), np.meshgrid(LAT, LON, indexing="ij")
    run = xr.Dataset(
        {
            "Times": ("Time", download.time.dt.strftime("%Y-%m-%d_%H:%M:%S").values.astype("S19")),
            "XLAT": (dims, np.broadcast_to(lat, truth.shape)),
            "XLONG": (dims, np.broadcast_to(lon, truth.shape)),
            "ACSWDNB": (dims, rest.astype(np.float32), {"units": "J m-2"}),
            "I_ACSWDNB": (dims, count.astype(np.int32)),
            "SWDDNI": (dims, truth, {"units": "W m-2"}),
        },
        attrs={"BUCKET_J": 1e7},
    )
    dataset = gs.open_dataset(saved(run, tmp_path / "wrfout_d01"))
    assert_allclose(dataset.ghi, truth[1:], atol=2e-3)
    assert "dni" not in dataset and "SWDDNI is left out" in notes(dataset)


def test_daymets_daylight_mean_is_spread_over_the_day(tmp_path):
    days = daily("srad", long_name="daylight average incident shortwave radiation")
    # At 47° to 48° N in mid-June the sun is up for 15.7 to 15.8 hours.
    srad = days.assign(srad=days.srad.copy(data=days.srad.values * 24 / 15.75))
    assert_allclose(gs.open_dataset(srad).ghi, days.srad, rtol=0.01)
    saved(srad, tmp_path / "srad.nc")
    saved(cube("dayl", np.full((4, 2, 3), 15.75 * 3600), days.time.values, "s"), tmp_path / "dayl.nc")
    assert_allclose(gs.open_dataset(tmp_path).ghi, days.srad, rtol=1e-6)


def test_nasa_powers_13th_month_and_fill():
    values = np.concatenate([MONTHLY, MONTHLY.mean(axis=0, keepdims=True)]) * 0.024
    values[3, 0, 0] = -999
    dataset = gs.open_dataset(cube("ALLSKY_SFC_SW_DWN", values, np.arange(202101, 202114), "kW-hr/m^2/day"))
    assert_allclose(dataset.ghi, np.where(values[:12] < 0, np.nan, MONTHLY), rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "factor", "attrs"), [("kt", 1, {}), ("KT", 100, {}), ("clearness_index", 100, {"units": "%"})]
)
def test_a_kt_climatology_gets_a_nominal_year(name, factor, attrs):
    coords = {"month": np.arange(1, 13), "latitude": LAT, "longitude": LON}
    dataset = gs.open_dataset(xr.Dataset({name: (tuple(coords), KT * factor, attrs)}, coords))
    assert_allclose(dataset.kt, KT, rtol=1e-6)
    assert (
        bounds(dataset, 1) == ["2001-02-01T00:00", "2001-03-01T00:00"] and dataset.attrs["gridsolar_climatology"] == 1
    )


def geotiff(path, bands, crs="EPSG:4326", corner=(9.5, 48.5), size=1.0, scale=1.0):
    transform = rasterio.Affine(size, 0, corner[0], 0, -size, corner[1])
    with rasterio.open(path, "w", "GTiff", 3, 2, len(bands), crs, transform, bands.dtype, nodata=-1) as raster:
        raster.write(bands)
        raster.scales = [scale] * len(bands)
    return path


def test_geotiff_climatologies_in_twelve_bands_or_twelve_files(tmp_path):
    packed = np.round(KT * 1e4).astype(np.int16)
    packed[0, 0, 0] = -1
    for month in range(12):
        geotiff(tmp_path / f"global_kt_{month + 1}.tif", packed[month : month + 1], scale=1e-4)
    for source in (tmp_path / "global_kt_*.tif", geotiff(tmp_path / "means.tif", packed, scale=1e-4)):
        dataset = gs.open_dataset(source)
        assert_allclose(dataset.kt, np.where(packed < 0, np.nan, KT), atol=1e-4)
        assert (dataset.lat == LAT).all() and (dataset.lon == LON).all()


def test_one_projected_map_is_the_mean_of_a_year(tmp_path):
    """Easting 500 km in UTM zone 32 is 9° E."""
    path = geotiff(tmp_path / "GHI.tif", np.full((1, 2, 3), 1200.0), "EPSG:32632", (498500, 5300000), 1000)
    dataset = gs.open_dataset(path, input_units="kWh/m2/year")
    assert_allclose(dataset.ghi, np.full((1, 2, 3), 1200e3 / 8760), rtol=1e-6)
    assert_allclose(dataset.lon[:, 1], 9)


def test_cf_climatology_bounds():
    model = cube("rsds", MONTHLY, MONTHS[:-1])
    starts, ends = (pd.date_range(first, periods=12, freq="MS") for first in ("1991-01", "2020-02"))
    model["climatology_bounds"] = ("time", "nv"), np.stack([starts, ends], 1)
    model.time.attrs["climatology"] = "climatology_bounds"
    assert bounds(gs.open_dataset(model), 11) == ["2001-12-01T00:00", "2002-01-01T00:00"]


@pytest.mark.parametrize(
    ("name", "units", "stored", "quantity", "expected"),
    [
        ("sund", "s", 7200, "sunshine", 2),
        ("SDU", "min", 90, "sunshine", 1.5),
        ("sunshine", "0.1 h", 35, "sunshine", 3.5),
        ("sunshine", "%", 40, "relative_sunshine", 0.4),
        ("clt", "%", 75, "cloud_cover", 0.75),
        ("cloud_cover", "oktas", 6, "cloud_cover", 0.75),
        ("lcc", "(0 - 1)", 0.5, "cloud_low", 0.5),
        ("tas", "degC", 20, "temperature", 293.15),
        ("hurs", "%", 60, "relative_humidity", 0.6),
        ("ps", "Pa", 95000, "pressure", 950),
        ("tcwv", "kg m**-2", 20, "water", 2),
        ("tco3", "kg m**-2", 300 * 2.1415e-5, "ozone", 0.3),
        ("TO3", "Dobsons", 300, "ozone", 0.3),
        ("vp", "Pa", 1200, "vapour_pressure", 12),
        ("rlds", "MJ m-2 day-1", 27.648, "longwave_down", 320),
    ],
)
def test_other_quantities_come_in_canonical_units(name, units, stored, quantity, expected):
    days = daily()
    days[name] = days.rsds.dims, np.full(days.rsds.shape, stored), {"units": units}
    assert_allclose(gs.open_dataset(days)[quantity], expected, rtol=1e-6)


@pytest.mark.parametrize(("units", "stored"), [("h/day", 5), ("s", 5 * 3600)])
def test_monthly_sunshine_a_day_becomes_the_months_total(units, stored):
    dataset = gs.open_dataset(cube("sund", np.full((12, 2, 3), stored), MONTHS[:-1], units))
    assert_allclose(dataset.sunshine[:2, 0, 0], [155, 140], rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "units", "stored", "message"),
    [("clt", "1", 75, "lies between 0 and 1"), ("tas", "K", 15, "Celsius"), ("sund", "h", 400, "longer than")],
)
def test_impossible_values_are_refused_alone_and_left_out_beside_radiation(name, units, stored, message):
    days = daily()
    days[name] = days.rsds.dims, np.full(days.rsds.shape, stored), {"units": units}
    with pytest.raises(InputError, match=message):
        gs.open_dataset(days[[name]])
    with pytest.warns(InputWarning, match=message):
        assert list(gs.open_dataset(days)) == ["ghi"]


def test_albedo_from_net_radiation_and_global_from_its_parts():
    download, truth = era5()
    albedo = gs.open_dataset(download.assign(ssr=download.ssrd.copy(data=truth * 3600 * 0.7))).albedo.values
    assert_allclose(albedo[truth > 5], 0.3, rtol=1e-5)
    days = daily("rsdsdir")
    parts = days.assign(rsdsdiff=days.rsdsdir.copy(data=days.rsdsdir.values * 0.2))
    assert_allclose(gs.open_dataset(parts).ghi, days.rsdsdir * 1.2, rtol=1e-6)


def test_two_equally_likely_variables_need_a_choice():
    days = daily("a", standard_name="surface_downwelling_shortwave_flux_in_air")
    with pytest.raises(InputError, match="a and b could each be ghi"):
        gs.open_dataset(days.assign(b=days.a))
    assert "ghi" in gs.open_dataset(days.assign(b=days.a), var={"ghi": "b"})


def test_values_worked_out_at_mid_hour_keep_a_products_stamp():
    """Their dawns are as sharp as those of instants, which would put the sun half an hour off."""
    ends = pd.date_range("2020-01-01 01:00", periods=24 * 60, freq="h")
    zenith = pvlib.solarposition.ephemeris(ends - pd.Timedelta("30min"), 50, 10)["zenith"].to_numpy()
    values = 700 * np.cos(np.radians(zenith)).clip(0)[:, None, None]
    flux = xr.DataArray(values, {"time": ends, "lat": [50.0], "lon": [10.0]}, attrs={"units": "W m-2"})
    dataset = gs.open_dataset(xr.Dataset({"msdwswrf": flux}, attrs={"source": "ECMWF"}))
    assert dataset["time_bnds"][0, 0] == np.datetime64("2020-01-01T00")
