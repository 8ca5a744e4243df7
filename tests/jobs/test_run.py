"""Periods, gaps, units and layouts. Expected values are plain sums by NumPy or xarray."""

import json

import dask
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import gridsolar as gs
from gridsolar import sun
from tests.grids import edges, grid

LAT, LON = np.array([-40.0, 10.0, 55.0]), np.array([-100.0, 0.0, 170.0])


def weather(times, lat=LAT, lon=LON, seed=0):
    toa = sun.toa(times[:-1, None, None], times[1:, None, None], lat[:, None], lon)
    return grid(times, lat, lon, ghi=toa * np.random.default_rng(seed).uniform(0.1, 0.75, toa.shape))


@pytest.fixture(scope="module")
def winter():
    return weather(edges("2019-12-01", 91 * 24))


@pytest.fixture(scope="module")
def steps(winter):
    return gs.irradiation(winter, per="step", variables="ghi,bhi,dhi,dni,gti,toa").compute()


def test_steps_keep_their_stamps_and_add_up(winter, steps):
    np.testing.assert_array_equal(steps["ghi"], winter["ghi"])
    np.testing.assert_array_equal(steps["time_bnds"], winter["time_bnds"])
    np.testing.assert_allclose(steps["bhi"] + steps["dhi"], steps["ghi"], rtol=1e-6)
    assert steps["gti"].dims == ("plane", "time", "lat", "lon")
    assert (steps["ghi"].attrs["units"], steps["ghi"].dtype) == ("W m-2", np.float32)


@pytest.mark.parametrize(("per", "freq"), [("day", "D"), ("month", "MS"), ("total", "91D")])
def test_periods_are_sums_of_steps(winter, steps, per, freq):
    got = gs.irradiation(winter, per=per).compute()
    sums = steps.drop_vars("time_bnds").astype(float).resample(time=freq).sum() / 1e3
    np.testing.assert_array_equal(got["time"], sums["time"])
    for name in ("ghi", "bhi", "dhi", "dni", "gti"):
        np.testing.assert_allclose(got[name], sums[name].transpose(*got[name].dims), rtol=1e-6)
    np.testing.assert_allclose(got["kt"], sums["ghi"] / sums["toa"], rtol=1e-6)
    assert got["time_bnds"][-1, 1] == np.datetime64("2020-03-01")


@given(st.integers(1, 300), st.integers(1, 3), st.integers(1, 3), st.sampled_from(["step", "day", "total"]))
def test_results_do_not_depend_on_chunks(winter, time, lat, lon, per):
    some = winter.isel(time=slice(24 * 5))
    chunked = gs.irradiation(some.chunk(time=time, lat=lat, lon=lon), per=per).compute()
    xr.testing.assert_equal(chunked, gs.irradiation(some, per=per).compute())


def test_results_do_not_depend_on_a_cells_place_in_a_tile():
    wide = weather(edges("2020-03-01", 48), np.linspace(-80, 80, 9), np.linspace(-180, 179, 131))
    whole = gs.irradiation(wide, per="day").compute()
    part = {"lat": slice(3, 8), "lon": slice(77, 80)}
    xr.testing.assert_equal(gs.irradiation(wide.isel(part), per="day").compute(), whole.isel(part))


def test_nothing_computes_early(winter):
    opened = gs.open_dataset(winter.chunk(time=500))
    with dask.config.set(scheduler=lambda *args, **kwargs: pytest.fail("computed")):
        assert gs.irradiation(opened)["gti"].chunks


@pytest.mark.parametrize("dropped", [False, True], ids=["missing values", "absent steps"])
def test_gaps_are_filled_at_the_periods_kt_or_left_missing(winter, dropped):
    day = np.arange(91 * 24) // 24
    gap = xr.DataArray((day == 3) | ((day >= 35) & (day < 45)), dims="time")
    holed = winter.isel(time=~gap) if dropped else winter.assign(ghi=winter["ghi"].where(~gap))
    settings = {"variables": "ghi,gti,toa,coverage", "separation": "erbs"}  # which looks at no neighbours
    got = gs.irradiation(holed, **settings).compute()

    steps = gs.irradiation(winter, per="step", **settings).compute().drop_vars("time_bnds").astype(float)
    whole, seen = (each.resample(time="MS").sum() / 1e3 for each in (steps, steps.where(~gap)))
    coverage = seen["toa"] / whole["toa"]
    np.testing.assert_allclose(got["coverage"], coverage, rtol=1e-6)
    np.testing.assert_allclose(got["toa"], whole["toa"], rtol=1e-6)
    for name in ("ghi", "gti"):
        expected = (seen[name] / coverage).where(coverage >= 0.9).transpose(*got[name].dims)
        np.testing.assert_allclose(got[name], expected, rtol=1e-6)
    assert got["ghi"][1].isnull().all() and got["ghi"][0].notnull().all()
    assert gs.irradiation(holed, min_coverage=0.5)["ghi"].notnull().all()


def test_missing_stays_missing_and_zero_stays_zero_in_the_polar_night():
    ghi = np.zeros((48, 1, 3))
    ghi[:, :, 1], ghi[::2, :, 2] = np.nan, np.nan
    dataset = grid(edges("2020-12-20", 48), 85, [0, 1, 2], ghi=ghi)
    for each in gs.irradiation(dataset, per="day").compute().data_vars.values():
        np.testing.assert_array_equal(each.values.reshape(2, 3), [[0, np.nan, 0]] * 2)
    np.testing.assert_array_equal(gs.irradiation(dataset, per="step")["gti"][0], ghi)


def test_a_sliver_is_left_out_with_a_note():
    got = gs.irradiation(weather(edges("2019-12-31T23:00", 31 * 24 + 1)))
    assert got["time"].values.tolist() == [np.datetime64("2020-01-01T00:00:00").item()]
    assert "Left out 2019-12" in got.attrs["gridsolar_notes"]


def test_a_step_that_straddles_two_periods_is_shared_by_its_hours():
    times = np.array(["2021-01-01", "2021-01-21", "2021-02-10", "2021-03-01"], "datetime64[s]")
    got = gs.irradiation(grid(times, 0, 0, ghi=[100, 200, 300]), variables="ghi", units="Wh/m2")["ghi"]
    np.testing.assert_allclose(got.values.ravel(), [24 * (20 * 100 + 11 * 200), 24 * (9 * 200 + 19 * 300)])


@pytest.mark.parametrize(
    ("units", "expected"), [("MJ/m2", 535.68), ("W m-2", 200), ("kWh/m²/day", 4.8), ("J cm-2", 53568)]
)
def test_units(units, expected):
    got = gs.irradiation(grid(edges("2021", 1, "MS"), 0, 0, ghi=200), variables="ghi,kt", units=units)
    assert float(got["ghi"].values.squeeze()) == pytest.approx(expected)
    assert got["kt"].attrs["units"] == "1"


def test_a_climatology_is_the_mean_of_the_years_that_have_the_period():
    monthly = weather(edges("2018-07", 36, "MS"))
    monthly["ghi"][3] = np.nan
    got = gs.irradiation(monthly, climatology=True).compute()
    expected = gs.irradiation(monthly).drop_vars("time_bnds").compute().groupby("time.month").mean()
    assert got["time"].dt.month.values.tolist() == list(range(1, 13))
    np.testing.assert_allclose(got["gti"], expected["gti"].transpose("plane", "month", ...), rtol=1e-6)
    assert str(got["climatology_bnds"].values[0].astype("datetime64[D]")) == "['2019-01-01' '2021-02-01']"


@pytest.mark.parametrize("calendar", ["360_day", "noleap", "all_leap", "julian"])
def test_model_calendars(calendar):
    times = xr.date_range("0001-01-01", periods=13, freq="MS", calendar=calendar, use_cftime=True).values
    settings = {"per": "year", "units": "W m-2"}
    got = gs.irradiation(grid(times, LAT, 0, kt=0.5), **settings)
    assert got["time"].dt.calendar == calendar
    np.testing.assert_allclose(
        got["gti"], gs.irradiation(grid(edges("2001", 12, "MS"), LAT, 0, kt=0.5), **settings)["gti"], rtol=2e-3
    )


@pytest.mark.parametrize("freq", ["30min", "6h"])
def test_instants_sum_alike_at_every_longitude(freq):
    times = edges("2021-05-01", 96, freq)[:-1]
    lon = np.arange(0.0, 90.0, 15.0)
    ghi = 0.6 * sun.toa(times[:, None, None], times[:, None, None], 30.0, lon)
    array = xr.DataArray(ghi, {"time": times, "lat": [30.0], "lon": lon}, name="ghi", attrs={"units": "W m-2"})
    got = gs.irradiation(array, stamp="instant", per="day", units="W m-2")["ghi"][0, 0]
    np.testing.assert_allclose(got, 0.6 * sun.toa(times[0], times[0] + np.timedelta64(1, "D"), 30.0, lon), rtol=3e-3)


def test_sparse_instants_of_a_broken_day_and_of_one_that_they_miss():
    times, lon = edges("2021-12-10", 40, "6h"), np.array([0.0, 45.0])
    for lat, seen in ((20.0, [True, True]), (65.0, [True, False])):
        ghi = 0.5 * sun.toa(times[:, None, None], times[:, None, None], lat, lon)
        array = xr.DataArray(ghi, {"time": times, "lat": [lat], "lon": lon}, name="ghi", attrs={"units": "W m-2"})
        with pytest.warns(gs.InputWarning, match="too little of the sun's path"):
            got = gs.irradiation(array, stamp="instant", per="total", units="W m-2", variables="ghi,toa")
        toa = sun.toa(times[0], times[-1] + np.timedelta64(6, "h"), lat, lon)
        np.testing.assert_allclose(got["toa"].values.ravel(), toa, rtol=2e-3)
        np.testing.assert_allclose(got["ghi"].values.ravel(), np.where(seen, 0.5 * toa, np.nan), rtol=2e-3)


def test_instants_whose_step_changes_have_no_gaps():
    times = np.concatenate([edges("2021-05-01", 47), edges("2021-05-03", 15, "3h")])
    ghi = 0.5 * sun.toa(times[:, None, None], times[:, None, None], 30.0, 0.0)
    array = xr.DataArray(ghi, {"time": times, "lat": [30.0], "lon": [0.0]}, name="ghi", attrs={"units": "W m-2"})
    np.testing.assert_allclose(
        gs.irradiation(array, stamp="instant", per="day")["kt"].values.ravel(), [0.5] * 4, rtol=1e-3
    )


def test_a_result_is_valid_input(winter):
    days = gs.irradiation(winter, per="day", planes=["35,180", "90,0"])
    again = gs.irradiation(days)
    np.testing.assert_allclose(again["dhi"], gs.irradiation(winter)["dhi"], rtol=2e-3)
    assert [name for name in again.coords if "plane" in name] == ["plane"]


def test_extra_and_irregular_dimensions_pass_through(winter):
    some = winter.isel(time=slice(48))
    expected = gs.irradiation(some, per="day")["gti"].compute()
    members = some.assign(ghi=some["ghi"].expand_dims(member=["a", "b"]))
    xr.testing.assert_equal(gs.irradiation(members, per="day")["gti"].sel(member="b", drop=True), expected)
    sites = {"lat": xr.DataArray([2, 0], dims="site"), "lon": xr.DataArray([1, 2], dims="site")}
    np.testing.assert_array_equal(gs.irradiation(some.isel(sites), per="day")["gti"], expected.isel(sites))


def test_the_result_records_how_it_was_made(winter):
    attrs = gs.irradiation(winter, separation="erbs", albedo=0.3).attrs
    assert json.loads(attrs["gridsolar_settings"])["albedo"] == 0.3
    assert "erbs" in attrs["gridsolar_models"] and "perez" in attrs["gridsolar_models"]
    assert (attrs["gridsolar_version"], attrs["gridsolar_format"]) == (gs.__version__, 1)


@pytest.mark.parametrize(
    ("freq", "settings", "message"),
    [
        ("MS", {"per": "day"}, "cannot be summed per day"),
        ("h", {"per": "year"}, "too little of a year"),
        ("h", {"per": "total", "climatology": True}, "needs calendar periods"),
        ("h", {"per": "week"}, "`per` cannot be 'week'"),
        ("h", {"per": "step", "variables": "gtii"}, "Did you mean 'gti'"),
        ("h", {"units": "lux"}, "Unknown units='lux'"),
        ("h", {"plains": ["35,180"]}, "Did you mean 'planes'"),
        ("h", {"per": "step", "albedo": 20}, "cannot be 20"),
    ],
)
def test_refusals(freq, settings, message):
    with pytest.raises(gs.InputError, match=message):
        gs.irradiation(grid(edges("2021", 12, freq), 0, 0, kt=0.5), **settings)
