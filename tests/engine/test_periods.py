"""Local days and seasons, against pandas' and xarray's sums of the same steps."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar.zones import Zone
from tests.statistics.records import as_ghi, record


def hours(lat, lon, days=6, start="2020-01-28", freq="h", calendar="standard"):
    count = days * pd.Timedelta("1D") // pd.Timedelta(freq if freq[0].isdigit() else f"1{freq}")
    kt = np.random.default_rng(0).uniform(0.2, 0.7, (count, len(lat), len(lon)))
    return as_ghi(record(kt, start, freq, calendar=calendar, lat=lat, lon=lon))


def run(data, **settings):
    return gs.irradiation(data, variables="ghi", **settings).compute()


def local_sums(series, ahead):
    """Of whole local days, in kWh m-2."""
    days = series.to_series().shift(freq=pd.Timedelta(hours=ahead + 0.5)).resample("D")
    return days.sum()[days.count() == 24] / 1e3


@pytest.mark.parametrize(
    ("zone", "ahead", "lat", "lon"),
    [
        ("Australia/Brisbane", 10, -27.5, 153.0),
        ("+05:30", 5.5, 28.6, 77.2),
        ("America/Los_Angeles", -8, 34.0, -118.2),
        (13, 13, -21.1, -175.2),
    ],
)
def test_local_days_equal_pandas(zone, ahead, lat, lon):
    data = hours([lat], [lon])
    result, expected = run(data, per="day", period_zone=zone), local_sums(data.ghi[:, 0, 0], ahead)
    found = result.ghi[:, 0, 0].to_series().rename(lambda time: time.normalize())
    assert_allclose(found[expected.index], expected, rtol=1e-5)
    assert Zone.recorded(result.attrs).ahead == 3600 * ahead
    assert (pd.DatetimeIndex(result.time_bnds[:, 0]) + pd.Timedelta(hours=ahead) == found.index).all()
    # A result that is read again keeps its days, and so does one of steps.
    assert_allclose(run(result, per="day").ghi, result.ghi, rtol=1e-5)
    assert_allclose(run(run(data, per="step", period_zone=zone), per="day").ghi, result.ghi, rtol=1e-5)


def test_solar_days_are_each_cells_own_across_180_however_the_work_is_cut(monkeypatch):
    data = hours([-20.0, 40.0], [150.0, 165.0, 179.99, 180.0, 195.0, 240.0, 345.0], days=40)
    data["ghi"][100:106, 0, 0] = np.nan
    result = run(data, per="day", period_zone="solar")
    for lon in data.lon.values:
        expected = local_sums(data.ghi.sel(lat=-20, lon=lon, drop=True), round(((lon + 180) % 360 - 180) / 15))
        assert_allclose(result.ghi.sel(lat=-20, lon=lon, time=expected.index), expected, rtol=1e-5)
    assert result.attrs["gridsolar_period_zone"] == "solar" and result.ghi[4, 0, 0].isnull()
    months = run(data, period_zone="solar").ghi.sel(time="2020-02", lat=40)
    assert_allclose(months[0], result.ghi.sel(time="2020-02", lat=40).sum("time"), rtol=1e-5)
    monkeypatch.setattr("gridsolar.execution.cutting.layout._WORK", (700, 700))
    assert_allclose(run(data, per="day", period_zone="solar").ghi, result.ghi, rtol=1e-6)
    assert_allclose(run(data, period_zone="solar").ghi.sel(time="2020-02", lat=40), months, rtol=1e-6)


def test_solar_time_at_a_zones_meridian_is_that_zone_even_in_the_midnight_sun():
    data = hours([-80.0], [82.5], freq="3h")
    solar, fixed = (run(data, per="day", period_zone=zone, min_coverage=0.3).ghi for zone in ("solar", 5.5))
    assert_allclose(solar, fixed, rtol=1e-6)


def test_utc_days_warn_only_where_they_cut_daylight():
    with pytest.warns(gs.InputWarning, match=r"period.zone.{1,2}\+10"):
        assert run(hours([-27.5], [153.0]), per="day").attrs["gridsolar_period_zone"] == "UTC"
    with warnings.catch_warnings(action="error"):
        run(hours([-27.5], [153.0]), per="day", period_zone="UTC")
        run(hours([-27.5], [153.0]), per="total")
        run(hours([48.0, 70.0], [19.0], start="2020-06-10"), per="day")


def test_whole_days_are_not_cut_anew():
    data = hours([50.0], [10.0], freq="D")
    with pytest.warns(gs.InputWarning, match="no effect"):
        result = run(data, per="day", period_zone=1)
    assert result.attrs["gridsolar_period_zone"] == "UTC"
    assert_allclose(result.ghi, data.ghi * 0.024, rtol=1e-5)
    with pytest.raises(gs.InputError, match="or solar"):
        run(data, period_zone="Brisbane")


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
def test_seasons_equal_xarrays(calendar, tmp_path):
    data = hours([50.0], [10.0], days=1080, start="2003-01-01", freq="D", calendar=calendar)
    expected = (data.ghi * 0.024).resample(time="QS-DEC").sum()
    result = run(data, per="season")
    assert (result.time.values == expected.time.values[: result.sizes["time"]]).all()
    assert result.ghi[0].isnull()  # a winter without its December
    assert_allclose(result.ghi[1:12], expected[1:12], rtol=1e-5)
    mean = run(data, per="season", climatology=True)
    assert mean.time.dt.season.values.tolist() == ["DJF", "MAM", "JJA", "SON"]
    assert_allclose(mean.ghi[1:], expected[1:12].groupby("time.season").mean().sel(season=["MAM", "JJA", "SON"]), 1e-5)
    assert_allclose(mean.ghi[0], expected[[4, 8]].mean("time"), rtol=4e-3)  # of a winter's mean length
    assert mean.climatology_bnds[0].dt.strftime("%Y-%m").values.tolist() == ["2003-12", "2005-03"]
    gs.write(mean, tmp_path / "seasons.nc")
    assert_allclose(run(tmp_path / "seasons.nc", per="season").ghi, mean.ghi[[1, 2, 3, 0]], rtol=1e-5)


@pytest.mark.parametrize("climatology", [False, True])
def test_a_climatology_has_a_whole_winter(climatology, tmp_path):
    watts = np.array([60.0, 90, 140, 190, 230, 250, 250, 220, 160, 110, 70, 50])
    coords = {"month": range(1, 13), "lat": [45.0], "lon": [5.0]}
    xr.DataArray(watts[:, None, None], coords, name="ghi", attrs={"units": "W m-2"}).to_netcdf(tmp_path / "in.nc")
    seasons = run(tmp_path / "in.nc", per="season", climatology=climatology)
    months = watts * [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31] * 0.024
    assert seasons.time.dt.season.values.tolist() == ["DJF", "MAM", "JJA", "SON"]
    assert_allclose(seasons.ghi[:, 0, 0], np.roll(months, 1).reshape(4, 3).sum(1), rtol=1e-5)


@pytest.mark.parametrize(("old", "new"), [("standard", "noleap"), ("noleap", "standard")])
def test_bounds_that_convert_calendar_left_behind_do_not_move_the_days(old, new):
    days = as_ghi(record(np.full((365, 1, 1), 0.5), calendar=old))
    months = run(days.convert_calendar(new), per="month")
    assert_allclose(months.ghi, days.ghi.resample(time="MS").sum() * 0.024, rtol=1e-5)
