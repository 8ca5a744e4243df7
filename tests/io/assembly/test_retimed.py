"""Times that tools have rewritten. Expected values are those from which each input is built."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import InputError, InputWarning
from tests.io.built import HOUR, bounds, cube, daily, era5, saved


def clearness(time, lon):
    return cube("kt", np.full((len(time), 1, 1), 0.5), time, "1", lat=-20.0, lon=lon)


@pytest.mark.parametrize("freq", ["D", "MS"])
@pytest.mark.parametrize(
    ("zone", "lon"),
    [
        ("Australia/Sydney", 151),
        ("Asia/Kolkata", 77),
        ("Europe/London", -2),
        ("Pacific/Auckland", 175),
        ("Chile/Continental", 289),
    ],
)
def test_days_and_months_at_local_midnight_keep_their_local_dates(zone, lon, freq):
    local = pd.date_range("2021-01-01", "2021-08-01", freq=freq)
    for time in (local.tz_localize(zone), local.tz_localize(zone).tz_convert(None)):
        assert (gs.open_dataset(clearness(time, lon)).time_bnds[:, 0] == local.values).all()


@pytest.mark.parametrize(
    ("first", "freq", "lon", "options", "start"),
    [
        ("2021-06-01T23:00", "D", 10, {}, "2021-06-01"),
        ("2021-01-31T23:00", "ME", 10, {}, "2021-01-01"),
        ("2021-06-09T11:30", "D", 175, {}, "2021-06-09"),
        ("2021-06-09T14:00", "D", 150, {"timezone": "UTC"}, "2021-06-09"),
    ],
)
def test_other_late_stamps_stay_in_their_own_period(first, freq, lon, options, start):
    dataset = gs.open_dataset(clearness(pd.date_range(first, periods=3, freq=freq), lon), **options)
    assert bounds(dataset)[0] == f"{start}T00:00"


def test_hours_with_a_zone_are_read_in_utc():
    given, _ = era5()
    zoned = given.assign_coords(time=given.indexes["time"].tz_localize("UTC").tz_convert("Asia/Tokyo"))
    assert bounds(gs.open_dataset(zoned)) == ["2021-06-09T23:00", "2021-06-10T00:00"]


def by_cdo(dataset, groups, how, operator):
    """As CDO gathers steps without bounds: stamped in the middle, and bounded by the first stamp and the last."""
    (name,), time = dataset.data_vars, dataset.time.values
    edges = np.array([time[groups == each][[0, -1]] for each in np.unique(groups)])
    values = [how(dataset[name].values[groups == each], axis=0) for each in np.unique(groups)]
    middle = edges[:, 0] + np.diff(edges)[:, 0] / 2
    result = cube(name, np.array(values), middle, dataset[name].units, dataset.lat, dataset.lon)
    return result.assign(time_bnds=(("time", "bnds"), edges)).assign_attrs(history=f"Fri: cdo -s {operator} a.nc b.nc")


@pytest.mark.parametrize(("how", "count"), [(np.sum, 3), (np.mean, 3), (np.sum, 2), (np.sum, 12)])
def test_hours_that_cdo_has_gathered_last_as_long_as_all_of_them(how, count):
    given, truth = era5()
    dataset = gs.open_dataset(by_cdo(given, np.arange(96) // count, how, f"timsel{how.__name__},{count}"))
    assert_allclose(dataset.ghi, truth.reshape(-1, count, 2, 3).mean(axis=1), rtol=1e-5)
    assert bounds(dataset)[0] == "2021-06-09T23:00"


@pytest.mark.parametrize(("days", "skipped"), [(1, 0), (4, 2), (4, 23)])
def test_days_are_whole_if_there_is_only_one_or_the_first_is_not(days, skipped):
    given, truth = era5(days)
    given = given.isel(time=slice(skipped, None))
    dataset = gs.open_dataset(by_cdo(given, given.time.dt.day.values, np.sum, "daysum"))
    assert_allclose(dataset.ghi, truth.reshape(-1, 24, 2, 3).mean(axis=1)[bool(skipped) :], rtol=1e-5)


@pytest.mark.parametrize("years", [1, 3])
def test_a_year_that_cdo_has_made_of_months_includes_december(years):
    months = clearness(pd.date_range("2019-01", periods=12 * years, freq="MS"), 30)
    dataset = gs.open_dataset(by_cdo(months, months.time.dt.year.values, np.mean, "yearmean"))
    assert bounds(dataset) == ["2019-01-01T00:00", "2020-01-01T00:00"]


def test_cdos_means_of_each_month_over_many_years_are_a_climatology():
    months = clearness(pd.date_range("2019-01", periods=36, freq="MS"), 30)
    given = by_cdo(months, months.time.dt.month.values, np.mean, "ymonmean").assign_coords(time=months.time[-12:])
    assert bounds(gs.open_dataset(given), 1) == ["2001-02-01T00:00", "2001-03-01T00:00"]


def test_bounds_that_were_never_written_are_ignored(tmp_path):
    given = daily().assign_coords(time=("time", np.arange(4.0), {"units": "days since 2021-06-10"}))
    path = saved(given.assign(time_bnds=(("time", "bnds"), np.full((4, 2), 9.97e36))), tmp_path / "a.nc")
    assert bounds(gs.open_dataset(path)) == ["2021-06-10T00:00", "2021-06-11T00:00"]


def test_what_cdo_has_spoiled_is_doubted():
    with pytest.warns(InputWarning, match="comes from CDO's daymax"):
        gs.open_dataset(daily().assign_attrs(history="Fri: cdo daymax a.nc b.nc"))
    gs.open_dataset(daily().assign_attrs(history="Fri: cdo merge a.nc -daymax t.nc b.nc\nThu: cdo daymax c.nc d.nc"))
    with pytest.warns(InputWarning, match="at 0° N, 0° E"):
        gs.open_dataset(
            daily().isel(lat=[0], lon=[0]).assign_coords(lat=[0.0], lon=[0.0]).assign_attrs(history="cdo fldmean a b")
        )
    given, _ = era5(start="2021-06-10T01")
    running = given.copy(data={"ssrd": given.ssrd.values.reshape(4, 24, 2, 3).cumsum(axis=1).reshape(96, 2, 3)})
    land = running.assign_coords(lon=[10.0, 10.1, 10.2], time=given.time - HOUR)
    with pytest.warns(InputWarning, match="daymean has spoiled it"):
        gs.open_dataset(by_cdo(land, np.arange(96) // 24, np.mean, "daymean"))


def test_a_sum_of_means_is_named_as_such():
    given = daily(days=30)
    with pytest.raises(InputError, match="take their mean instead"):
        gs.open_dataset(given.copy(data={"rsds": given.rsds * 24}))


def test_a_lone_month_that_is_far_too_dim_is_doubted():
    given = cube("rsds", np.full((1, 2, 3), 9.0), np.array(["2021-06"], "datetime64[s]"))
    with pytest.warns(InputWarning, match="times what reaches the top"):
        gs.open_dataset(given, interval="month")


def test_weeks_that_may_end_at_their_stamp_are_doubted():
    weeks = daily(days=28).resample(time="W").mean(keep_attrs=True)
    with pytest.warns(InputWarning, match="the Sunday that ends it"):
        gs.open_dataset(weeks)
    assert bounds(gs.open_dataset(weeks, stamp="end"))[1] == "2021-06-13T00:00"
