"""What a file states is honoured or refused. Expected values are those from which each file is built."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import InputError, InputWarning
from tests.io.built import HOUR, LAT, LON, bounds, cube, daily, era5, hours, saved, sunlight


def grib(path, fields, edition=2, **keys):
    """A message for each (values, keys), from 00 UTC on 10 June 2021."""
    eccodes = pytest.importorskip("eccodes")
    grid = {"Ni": 3, "Nj": 2, "iDirectionIncrementInDegrees": 1, "jDirectionIncrementInDegrees": 1}
    for which, lat, lon in (("First", LAT[0], LON[0]), ("Last", LAT[-1], LON[-1])):
        grid |= {f"latitudeOf{which}GridPointInDegrees": lat, f"longitudeOf{which}GridPointInDegrees": lon}
    with path.open("wb") as file:
        for values, own in fields:
            message = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
            for key, value in (grid | {"dataDate": 20210610, "dataTime": 0, "bitsPerValue": 24} | keys | own).items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, np.ravel(values).astype(float))
            eccodes.codes_write(message, file)
            eccodes.codes_release(message)
    return path


HOURLY = era5(3, "2021-06-10T01")[1]
TOTALS = np.concatenate([0 * HOURLY[:1], HOURLY.cumsum(axis=0) * 3600])
SSRD = {"stepType": "accum", "paramId": 169}


def test_an_ecmwf_forecast_that_calls_its_total_an_instant_covers_its_lead_time(tmp_path):
    path = grib(tmp_path / "a.grib", [(TOTALS[60], {"paramId": 169, "stepRange": "60"})], edition=1)
    dataset = gs.open_dataset(path)
    assert_allclose(dataset.ghi[0], HOURLY[:60].mean(axis=0), rtol=1e-5)
    assert bounds(dataset) == ["2021-06-10T00:00", "2021-06-12T12:00"]
    assert dataset.encoding["found"]["product"] == "ECMWF forecast" and "ERA5" not in dataset.attrs["source"]


def test_a_total_that_never_restarts_is_differenced_by_its_step_ranges(tmp_path):
    path = grib(tmp_path / "a.grib2", [(TOTALS[end], {"stepRange": f"0-{end}"}) for end in range(0, 73, 6)], **SSRD)
    assert_allclose(gs.open_dataset(path).ghi, HOURLY.reshape(12, 6, 2, 3).mean(axis=1), atol=0.01)
    assert_allclose(gs.open_dataset(path, start="2021-06-12").ghi.mean("time"), HOURLY[48:].mean(axis=0), atol=0.01)


def test_gfs_means_cover_their_step_range_and_air_aloft_is_left_aside(tmp_path):
    mean = {"stepType": "avg", "shortName": "sdswrf", "stepRange": "30-33"}
    aloft = {"shortName": "t", "typeOfLevel": "isobaricInhPa", "level": 850, "stepRange": "33"}
    fields = [(HOURLY[30:33].mean(axis=0), mean), (np.full(6, 270), aloft)]
    dataset = gs.open_dataset(grib(tmp_path / "a.grib2", fields, centre="kwbc"))
    assert list(dataset) == ["ghi"] and bounds(dataset) == ["2021-06-11T06:00", "2021-06-11T09:00"]
    assert_allclose(dataset.ghi[0], HOURLY[30:33].mean(axis=0), rtol=1e-5)


def test_two_forecasts_for_one_time_are_refused(tmp_path):
    fields = [(TOTALS[24], {"stepRange": "0-24"}), (TOTALS[12], {"dataTime": 1200, "stepRange": "0-12"})]
    with pytest.raises(InputError, match="several forecasts"):
        gs.open_dataset(grib(tmp_path / "a.grib2", fields, **SSRD))


def test_a_box_chooses_between_two_areas_in_one_file(tmp_path):
    wider = {"Ni": 4, "longitudeOfFirstGridPointInDegrees": 20, "longitudeOfLastGridPointInDegrees": 23}
    path = grib(tmp_path / "a.grib2", [(TOTALS[24], {}), (np.full(8, 86400 * 300), wider)], **SSRD, stepRange="0-24")
    with pytest.raises(InputError, match="Choose one area"):
        gs.open_dataset(path)
    assert_allclose(gs.open_dataset(path, bbox=(19, 40, 30, 50)).ghi, 300)
    assert_allclose(gs.open_dataset(path, bbox=(0, 40, 15, 50)).ghi[0], HOURLY[:24].mean(axis=0), rtol=1e-5)


@pytest.mark.parametrize("running", [False, True])
def test_a_forecast_hour_is_time(tmp_path, running):
    values = HOURLY.reshape(6, 12, 2, 3) * 3600
    coords = {"forecast_initial_time": hours(3, freq="12h"), "forecast_hour": np.arange(1, 13), "lat": LAT, "lon": LON}
    ncar = xr.Dataset(
        {"SSRD": (tuple(coords), values.cumsum(1) if running else values, {"units": "W m**-2 s"})}, coords
    )
    ncar.forecast_hour.attrs["units"] = "hours"
    dataset = gs.open_dataset(saved(ncar, tmp_path / "a.nc"))
    assert_allclose(dataset.ghi, HOURLY, atol=0.01)
    assert bounds(dataset) == ["2021-06-10T00:00", "2021-06-10T01:00"]


def test_a_lone_step_of_a_forecast_in_netcdf_runs_from_its_start():
    start = xr.Variable((), np.datetime64("2021-06-10", "s"), {"standard_name": "forecast_reference_time"})
    coords = {"time": start, "step": 60 * HOUR, "valid_time": start.values + 60 * HOUR, "lat": LAT, "lon": LON}
    dataset = gs.open_dataset(xr.Dataset({"ssrd": (("lat", "lon"), TOTALS[60], {"units": "J m**-2"})}, coords))
    assert_allclose(dataset.ghi[0], HOURLY[:60].mean(axis=0), rtol=1e-5)
    assert dataset.attrs["source"] == "ECMWF"


@pytest.mark.parametrize(
    "limits", [{"valid_range": np.int16([0, 15000])}, {"valid_max": np.int16(15000)}, {"valid_range": [0.0, 1500.0]}]
)
def test_values_outside_the_valid_range_are_missing(tmp_path, limits):
    days = daily(**limits)
    expected = days.rsds.values.copy()
    days.rsds[1, 0, 0], expected[1, 0, 0] = 3200, np.nan
    packing = {"rsds": {"dtype": "int16", "scale_factor": 0.1, "_FillValue": -1}}
    path = saved(days, tmp_path / "a.nc", encoding=packing)
    for source in (path, xr.load_dataset(path)):
        assert_allclose(gs.open_dataset(source).ghi, expected, atol=0.06)


GOES = {
    "grid_mapping_name": "geostationary", "perspective_point_height": 35786023.0, "semi_major_axis": 6378137.0,
    "semi_minor_axis": 6356752.31414, "longitude_of_projection_origin": -75.0, "latitude_of_projection_origin": 0.0,
    "sweep_angle_axis": "x",
}  # fmt: skip
BRITISH = {
    "grid_mapping_name": "transverse_mercator", "semi_major_axis": 6377563.396, "inverse_flattening": 299.3249646,
    "latitude_of_projection_origin": 49.0, "longitude_of_central_meridian": -2.0,
    "scale_factor_at_central_meridian": 0.9996012717,
}  # fmt: skip


def projected(mapping, x, y, units):
    coords = {"time": hours(freq="D"), "y": ("y", [y, y], {"units": units}), "x": ("x", [x, x], {"units": units})}
    kt = (("time", "y", "x"), np.full((4, 2, 2), 0.5), {"grid_mapping": "crs"})
    return xr.Dataset({"kt": kt, "crs": ((), 0, mapping)}, coords)


@pytest.mark.parametrize(
    ("mapping", "x", "y", "units", "place"),
    [
        (GOES, -0.024052, 0.095340, "rad", (33.846162, -84.690932)),  # the example in the GOES-R users' guide
        (BRITISH | {"false_easting": 400.0, "false_northing": -100.0}, 538.87, 177.35, "km", (51.478, 0.0)),
        (BRITISH | {"false_easting": 4e5, "false_northing": -1e5}, 538.87, 177.35, "km", (51.478, 0.0)),
        (pyproj.CRS("EPSG:32632").to_cf(), 500, 0, "km", (0, 9)),
    ],
)
def test_projected_axes_count_in_their_own_units(mapping, x, y, units, place):
    dataset = gs.open_dataset(projected(mapping, x, y, units))
    assert_allclose([dataset.lat.mean(), dataset.lon.mean()], place, atol=0.002)


def test_axes_in_no_length_are_refused():
    with pytest.raises(InputError, match="'furlongs', which is no length"):
        gs.open_dataset(projected(BRITISH, 1, 1, "furlongs"))


def test_a_few_cloud_values_over_one_are_overcast():
    cloud = np.full((40, 2, 3), 0.5)
    cloud[3, 0, 0] = 1.22
    dataset = gs.open_dataset(cube("cft", cloud, hours(40, freq="D"), "1", standard_name="cloud_area_fraction"))
    assert_allclose(dataset.cloud_cover, cloud.clip(0, 1))


def test_members_are_matched_by_their_labels_in_time_and_between_variables():
    days = daily()
    members = xr.concat([days, days * 0.5], pd.Index(["r1", "r2"], name="member"))
    members.rsds.attrs["units"] = "W m-2"
    early, late = members.isel(time=[0, 1]), members.isel(time=[2, 3], member=[1, 0])
    beam = members.isel(member=[1, 0]).rename(rsds="rsdsdir")
    for parts in ([early, late, beam], [beam, late, early]):
        first = gs.open_dataset(parts).sel(member="r1")
        assert_allclose([first.ghi, first.bhi], [days.rsds, days.rsds], rtol=1e-6)
    for other in (late.assign_coords(member=["r3", "r1"]), late.isel(member=[0])):
        with pytest.raises(InputError, match=r"Along member.*r1"):
            gs.open_dataset([early.isel(member=slice(other.member.size)), other])


def test_different_runs_are_doubted_but_a_scenario_continues_its_history():
    def joined(one, other):
        days = daily().assign_attrs(source_id="A", variant_label="r1", experiment_id="historical")
        return gs.open_dataset([days.isel(time=[0, 1]).assign_attrs(one), days.isel(time=[2, 3]).assign_attrs(other)])

    attrs = joined({}, {"experiment_id": "ssp585"}).attrs
    assert (attrs["source_id"], attrs["experiment_id"]) == ("A", "historical+ssp585")
    for key in ("source_id", "variant_label", "experiment_id"):
        with pytest.warns(InputWarning, match=f"{key} is B in .* but C"):
            joined({key: "B"}, {key: "C"})


@pytest.mark.parametrize(
    ("attrs", "level", "expected"),
    [
        ({}, {"height": 2}, ["temperature"]),
        ({"cell_methods": "area: mean time: maximum"}, {}, ["temperature_max"]),
        ({"cell_methods": "time: minimum within days time: mean over days"}, {}, ["temperature_min"]),
        ({"cell_methods": "time: standard_deviation"}, {}, []),
        ({}, {"height": 100}, []),
        ({}, {"plev": 85000}, []),
    ],
)
def test_extremes_and_the_air_aloft_are_not_the_mean_temperature(attrs, level, expected):
    days = daily()
    air = xr.full_like(days.rsds, 285).assign_attrs(units="K", standard_name="air_temperature", **attrs)
    days["air"] = air.expand_dims({name: [value] for name, value in level.items()})
    assert list(gs.open_dataset(days)) == ["ghi", *expected]


def test_a_maximum_is_not_taken_for_global_radiation():
    with pytest.raises(InputError, match="rsds is a maximum"):
        gs.open_dataset(daily(cell_methods="time: maximum"))


def test_cell_methods_count_whatever_the_time_is_called():
    time = hours()
    goes = cube("ghi", sunlight(time, time), time, cell_methods="t: point area: point").rename(time="t")
    assert "gridsolar_notes" not in gs.open_dataset(goes).attrs


def test_the_name_ssrd_alone_makes_no_era5():
    time = hours(2, freq="15min")
    icon = cube("ssrd", sunlight(time, time), time)
    del icon.ssrd.attrs["units"]
    assert bounds(gs.open_dataset(icon)) == ["2021-06-10T00:00"] * 2
    assert "source" not in gs.open_dataset(icon).attrs | gs.open_dataset(daily("ssrd")).attrs


def test_an_atlite_cutout_has_its_beam_albedo_and_temperature():
    download, truth = era5()
    dims, grid = ("time", "y", "x"), {"x": LON, "y": LAT, "lon": ("x", LON), "lat": ("y", LAT)}
    fields = {"influx_direct": (0.7 * truth, "W m**-2"), "influx_diffuse": (0.3 * truth, "W m**-2")}
    fields |= {"albedo": (0 * truth + 0.15, "(0 - 1)"), "temperature": (0 * truth + 290, "K")}
    fields |= {"solar_azimuth": (0 * truth + 3, "rad"), "wnd100m": (0 * truth + 9, "m s**-1")}
    variables = {name: (dims, values, {"units": units}) for name, (values, units) in fields.items()}
    dataset = gs.open_dataset(xr.Dataset(variables, grid | {"time": download.time}, {"module": "era5"}))
    assert_allclose([dataset.ghi, dataset.bhi], [truth, 0.7 * truth], rtol=1e-6)
    assert_allclose([dataset.albedo.mean(), dataset.temperature.mean()], [0.15, 290], rtol=1e-5)
    assert bounds(dataset) == ["2021-06-09T23:00", "2021-06-10T00:00"] and "wind_speed" not in dataset


def test_crus_cld_is_cloud_cover():
    months = pd.date_range("2001-01", periods=12, freq="MS") + pd.Timedelta(days=15)
    assert_allclose(gs.open_dataset(cube("cld", np.full((12, 2, 3), 60), months, "percentage")).cloud_cover, 0.6)


def test_wind_and_snow_are_worked_out_from_era5s_own_variables():
    download = era5()[0]
    own = {
        "u10": (3, "m s**-1"),
        "v10": (-4, "m s**-1"),
        "sd": (0.05, "m of water equivalent"),
        "rsn": (250, "kg m**-3"),
    }
    for name, (value, units) in own.items():
        download[name] = xr.full_like(download.ssrd, value).assign_attrs(units=units)
    means = gs.open_dataset(download)[["wind_speed", "wind_direction", "snow_depth"]].mean()
    assert_allclose(means.to_array(), [5, 323.13, 0.2], rtol=1e-4)


def test_a_time_far_from_all_others_is_refused_by_its_date():
    time = hours().astype("datetime64[s]")
    values, time[50] = sunlight(time, time + HOUR), np.datetime64("9021-06-12T02")
    with pytest.raises(InputError, match="9021-06-12 02:00 in the dataset lies far from the others"):
        gs.open_dataset(cube("ghi", values, time))


def test_icons_beam_and_diffuse_add_up_and_neither_passes_for_the_whole(tmp_path):
    mean = {"productDefinitionTemplateNumber": 8, "parameterCategory": 4, "typeOfStatisticalProcessing": 0}
    fields = [
        (share * HOURLY[:end].mean(axis=0), {"parameterNumber": number, "stepRange": f"0-{end}"})
        for end in range(1, 25)
        for number, share in ((198, 0.6), (199, 0.4))
    ]
    dataset = gs.open_dataset(grib(tmp_path / "a.grib2", fields, centre=78, **mean))
    assert_allclose(dataset.ghi, HOURLY[:24], atol=0.02)
    assert_allclose(dataset.dhi, 0.4 * HOURLY[:24], atol=0.02)


def test_a_flux_that_grib_accumulates_is_an_energy(tmp_path):
    keys = {"productDefinitionTemplateNumber": 8, "parameterCategory": 4, "parameterNumber": 3}
    fields = [(TOTALS[end], {"typeOfStatisticalProcessing": 1, "stepRange": f"0-{end}"}) for end in range(1, 25)]
    assert_allclose(gs.open_dataset(grib(tmp_path / "a.grib2", fields, centre=99, **keys)).ghi, HOURLY[:24], atol=0.01)


@pytest.mark.parametrize(
    "attrs",
    [
        {"standard_name": "surface_downwelling_shortwave_flux_in_air_assuming_clear_sky"},
        {"standard_name": "surface_diffuse_downwelling_shortwave_flux_in_air"},
        {"standard_name": "surface_downwelling_shortwave_flux_in_air standard_error"},
        {"cell_methods": "time: mean realization: standard_deviation"},
        {"long_name": "Anomaly of the downward shortwave"},
    ],
)
def test_a_description_outranks_the_name_rsds(attrs):
    assert "ghi" not in gs.open_dataset(daily(**attrs).assign(clt=lambda d: (0 * d.rsds).drop_attrs() + 0.5))


@pytest.mark.parametrize("words", ["pristine", "potential", "cloud-free", "near IR", "below the canopy"])
def test_a_part_or_a_hypothesis_is_not_global_radiation(words):
    with pytest.raises(InputError, match="no surface global radiation"):
        gs.open_dataset(daily("x1", long_name=f"Downward shortwave at the surface, {words}"))


def test_a_valid_range_that_cuts_off_ordinary_values_is_doubted():
    dataset = era5()[0]
    dataset.ssrd.attrs["valid_max"] = 1.5e6
    with pytest.warns(InputWarning, match="outside its valid_range"):
        gs.open_dataset(dataset)


def test_flag_values_among_the_radiation_are_missing():
    dataset = daily(flag_values=[600], flag_meanings="no_retrieval")
    dataset.rsds[1] = 600
    assert list(gs.open_dataset(dataset).ghi.isnull().all(["lat", "lon"])) == [False, True, False, False]


def test_axes_that_count_westwards_and_southwards():
    dataset = daily().assign_coords(lon=("lon", 360 - LON, {"units": "degrees_west"}))
    read = gs.open_dataset(dataset.assign_coords(lat=("lat", -LAT, {"units": "degrees_S"})))
    assert_allclose([*read.lat, *read.lon % 360], [*LAT, *LON])


@pytest.mark.parametrize("crs", [{"proj4": "+proj=utm +zone=32 +datum=WGS84"}, {"epsg_code": "EPSG:32632"}])
def test_a_projection_outside_cf(crs):
    """Easting 500 km of zone 32 is 9° E."""
    dataset = daily().rename(lat="y", lon="x").assign_coords(y=[5.3e6, 5.2e6], x=[5e5, 6e5, 7e5])
    mapped = dataset.assign(crs=((), 0, crs), rsds=dataset.rsds.assign_attrs(grid_mapping="crs"))
    for each in (mapped, dataset.assign_attrs(crs)):
        assert_allclose(gs.open_dataset(each).lon[:, 0], 9)


def test_gathered_land_points_are_placed_and_a_ragged_array_is_named():
    whole = daily()
    land = ("time", "land"), whole.rsds.values.reshape(4, 6)[:, [1, 5]], whole.rsds.attrs
    read = gs.open_dataset(whole.assign(rsds=land, land=("land", [1, 5], {"compress": "lat lon"})))
    assert [*read.lat, *read.lon] == [48, 47, 11, 12]
    with pytest.raises(InputError, match="ragged"):
        gs.open_dataset(whole.assign(rows=("station", [4], {"sample_dimension": "time"})))


@pytest.mark.parametrize("units", ["Days Since 2021-06-10", "days after 2021-06-10", "days since 20210610"])
def test_units_of_time_as_people_spell_them(units):
    dataset = daily().assign_coords(time=("time", np.arange(4), {"units": units}))
    assert bounds(gs.open_dataset(dataset))[0] == "2021-06-10T00:00"
    dataset.time.attrs["units"] = "days since 10-06-2021"
    with pytest.raises(InputError, match="begin with its year"):
        gs.open_dataset(dataset)


def test_one_entry_of_a_climatology_keeps_its_time_and_weeks_are_no_members():
    days = daily(days=365, start="2021-01-01")
    june = gs.open_dataset(days.groupby("time.month").mean(keep_attrs=True).sel(month=6))
    winter = gs.open_dataset(days.groupby("time.season").mean(keep_attrs=True).sel(season="DJF"))
    assert bounds(june) == ["2001-06-01T00:00", "2001-07-01T00:00"] and bounds(winter)[1] == "2001-03-01T00:00"
    with pytest.raises(InputError, match="second dimension of time"):
        gs.open_dataset(days.groupby(days.time.dt.isocalendar().week).mean(keep_attrs=True))


def counted(dataset, units, origin="2021-01-01"):
    elapsed = (dataset.time.values - np.datetime64(origin)) / HOUR
    return dataset.assign_coords(time=("time", elapsed, {"units": f"hours since {units}"}))


@pytest.mark.parametrize("origin", ["2021-01-01 01:00:00 UTC+1", "2021/01/01 00:00", "01-JAN-2021 00:00:00"])
def test_origins_as_other_programs_write_them(origin):
    assert bounds(gs.open_dataset(counted(era5()[0], origin))) == ["2021-06-09T23:00", "2021-06-10T00:00"]


@pytest.mark.parametrize("freq", ["D", "MS"])
def test_days_and_months_that_are_counted_in_a_zone_keep_their_dates(freq):
    time = pd.date_range("2021-05-01", periods=3, freq=freq).values
    dataset = counted(cube("rsds", np.full((3, 2, 3), 240.0), time), "2021-01-01 00:00:00 +10:00")
    assert bounds(gs.open_dataset(dataset))[0] == "2021-05-01T00:00"


@pytest.mark.parametrize(
    "attrs", [{"Units": "MJ/m2"}, {"unit": "MJ/m2"}, {"long_name": "Global radiation [MJ/m2]"}, {"units": "MJ/m2/24h"}]
)
def test_units_outside_their_usual_attribute_or_over_several_hours(attrs):
    truth = daily()
    dataset = truth.assign(rsds=(truth.rsds.dims, truth.rsds.values * 0.0864, attrs))
    assert_allclose(gs.open_dataset(dataset).ghi, truth.rsds, rtol=1e-5)


def test_a_scale_that_is_not_cfs_is_named_in_place_of_units_that_happen_to_fit():
    dataset = daily(scale=0.1)
    dataset.rsds.values *= 10
    with pytest.raises(InputError, match=r"scale = 0\.1 is not CF's"):
        gs.open_dataset(dataset)


def test_clr_is_a_clear_sky():
    assert set(gs.open_dataset(daily("sfc_sw_down_clr_t_mon")).data_vars) == {"ghi_clear"}


def test_days_of_a_wrong_size_are_no_running_total():
    dataset = daily("ssrd", 400, units="J m**-2")
    dataset.ssrd.values *= 0.024
    with pytest.raises(InputError, match="would fit as kWh/m2"):
        gs.open_dataset(dataset)
    dataset = daily("rsds", 400, units="MJ m-2")
    dataset.rsds.values *= 0.0864
    dataset.rsds[::9] = 99.9
    with pytest.warns(InputWarning, match="a code stands for missing"):
        assert "differenced" not in gs.open_dataset(dataset).attrs["gridsolar_notes"]


@pytest.mark.parametrize(
    ("freq", "first", "short"), [("D", 0, 1), ("D", 1, 0), ("D", 0, 6), ("MS", 0, 24), ("MS", 12, 12)]
)
def test_bounds_from_a_periods_first_stamp_to_its_last_are_the_whole_period(freq, first, short):
    edges = pd.date_range("2021-05-01", periods=4, freq=freq).values
    stated = np.stack([edges[:-1] + first * HOUR, edges[1:] - short * HOUR], 1)
    sums = 240.0 * (np.diff(edges) / HOUR)[:, None, None] * np.ones((2, 3))
    dataset = gs.open_dataset(cube("rsds", sums, stated[:, 0], "Wh m-2").assign(time_bnds=(("time", "bnds"), stated)))
    assert (dataset.time_bnds.values == np.stack([edges[:-1], edges[1:]], 1)).all()
    assert_allclose(dataset.ghi, 240, rtol=1e-6)


def test_bounds_of_no_length_do_not_make_days_instants():
    dataset = daily().assign(time_bnds=lambda each: each.time.expand_dims(bnds=2, axis=1))
    assert bounds(gs.open_dataset(dataset)) == ["2021-06-10T00:00", "2021-06-11T00:00"]


def test_wrfs_totals_that_were_differenced_already():
    dataset, truth = era5()
    dataset = dataset.rename(ssrd="ACSWDNB").assign_attrs(TITLE="OUTPUT FROM WRF")
    assert_allclose(gs.open_dataset(dataset).ghi, truth, rtol=1e-5)


def test_era5s_hours_that_were_averaged_are_offered_their_units():
    dataset, truth = era5(20)
    dataset = dataset.isel(time=slice(1, -2)).coarsen(time=3, coord_func="max").mean(keep_attrs=True)
    with pytest.warns(InputWarning, match="would fit as J/m2/h"):
        gs.open_dataset(dataset, interval="3h")
    found = gs.open_dataset(dataset, interval="3h", input_units="J/m2/h").ghi
    assert_allclose(found.mean(), truth[1:-2].mean(), rtol=1e-5)


@pytest.mark.parametrize("level", [{"level": "top of atmosphere"}, {"level_desc": "Nominal Top of Atmosphere"}])
@pytest.mark.parametrize("name", ["dswrf", "flux"])
def test_a_level_at_the_top_of_the_atmosphere_is_not_the_ground(name, level):
    given = daily(long_name="Downward Short-Wave Radiation Flux")
    top = (1.8 * given.rsds).assign_attrs(given.rsds.attrs | level)
    assert_allclose(gs.open_dataset(given.assign({name: top})).toa, top, rtol=1e-6)


def test_ceress_incoming_solar_flux_is_at_the_top():
    given = daily("sfc_sw_down_all_mon")
    given["solar_mon"] = (1.8 * given.sfc_sw_down_all_mon).assign_attrs(units="W m-2", long_name="Incoming Solar Flux")
    assert_allclose(gs.open_dataset(given).ghi, given.sfc_sw_down_all_mon, rtol=1e-6)
