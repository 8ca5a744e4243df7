"""Sunshine and cloud cover as outputs, and sunshine that cannot be."""

import numpy as np
import pvlib
import pytest

import gridsolar as gs
from benchmarks.accuracy._by_pvlib import sun_by_pvlib
from gridsolar import InputError, InputWarning
from tests.weather import day_by_fao, run, scores, station, weather


def test_supplied_sunshine_is_summed_as_it_is():
    hours = np.random.default_rng(0).uniform(0, 14, 30)
    result = run(weather("2021-06-01", 30, "D", sunshine=hours), "sunshine,relative_sunshine", per="month")
    assert result["sunshine"].item() == pytest.approx(hours.sum()) and result["sunshine"].attrs["units"] == "h"
    daylight = day_by_fao(np.arange(152, 182), 50.0)[0].sum()
    assert result["relative_sunshine"].item() == pytest.approx(hours.sum() / daylight, rel=0.003)


@pytest.mark.parametrize(("freq", "steps"), [("h", 720), ("3h", 240), ("D", 30), ("MS", 1)])
def test_sunshine_from_cloud_does_not_depend_on_the_step(freq, steps):
    cloud = weather("2021-06-01", steps, freq, cloud_cover=np.full(steps, 0.5))
    result = run(cloud, "sunshine,cloud_cover", per="month")
    zenith = sun_by_pvlib("2021-06-01", 30, 288, "24h", 50.0, 0.0)[0]
    recordable = (zenith < 85).sum() / 12
    assert result["sunshine"].item() == pytest.approx(recordable * (1 - 0.159 / 2 - 0.837 / 4), rel=0.003)
    assert result["cloud_cover"].item() == pytest.approx(0.5)


def test_a_relation_of_the_suns_height_runs_on_the_hours_of_a_day():
    days, hours = (weather("2021-06-01", n, freq, cloud_cover=np.full(n, 0.6)) for n, freq in ((2, "D"), (48, "h")))
    daily, hourly = (run(each, "sunshine", per="day", sunshine_model="page_bracknell") for each in (days, hours))
    np.testing.assert_allclose(daily["sunshine"], hourly["sunshine"], rtol=0.01)


def test_minutes_of_beam_are_counted_by_the_threshold(data):
    minutes = pvlib.iotools.read_surfrad(data("ground/surfrad_slv16001.dat"))[0].tz_localize(None)
    day = minutes[["ghi", "dni"]].rename_axis("time").to_xarray()
    for each in day.data_vars.values():
        each.attrs["units"] = "W m-2"
    result = run(day, "sunshine", per="total", lat=37.70, lon=-105.92, stamp="end")
    assert result["sunshine"].item() == pytest.approx((minutes["dni"] > 120).sum() / 60, abs=0.1)


@pytest.mark.parametrize(
    "source", [{"start": "2010"}, {"name": "ground/dwd_hourly_potsdam.txt", "lat": 52.38, "lon": 13.06}]
)
def test_sunshine_from_radiation_is_near_the_recorders(data, source):
    measured = station(data, **source)
    ours, theirs = (
        run(each, "sunshine", per="month")["sunshine"] for each in (measured.drop_vars("sunshine"), measured)
    )
    bias, rmse = scores(ours, theirs)
    assert abs(bias) < 0.1 and rmse < 0.15


def test_cloud_from_hourly_sunshine_lasts_through_the_night():
    sunshine = np.zeros(48)
    sunshine[4:20] = 1.0
    cover = run(weather("2021-06-15", 48, "h", sunshine=sunshine), "cloud_cover")["cloud_cover"].squeeze()
    assert (cover[:24] < 0.1).all() and (cover[24:] > 0.99).all()


def test_cloud_from_daily_sunshine_is_near_the_observers(data):
    days = station(data, "ground/knmi_debilt_daily.txt", 52.1, 5.18, start="2010")
    ours, theirs = (
        run(each, "cloud_cover", per="month")["cloud_cover"] for each in (days.drop_vars("cloud_cover"), days)
    )
    assert scores(ours, theirs)[1] < 0.15


@pytest.mark.parametrize(("freq", "steps", "hours"), [("D", 10, 14.0), ("MS", 2, 500.0), ("3h", 16, 2.5)])
def test_sunshine_far_beyond_the_daylight_is_refused(freq, steps, hours):
    with pytest.raises(InputError, match=r"far longer than the daylight.*latitude 50.*input_units"):
        run(weather("2021-12-01", steps, freq, sunshine=np.full(steps, hours)))


def test_one_impossible_day_is_doubted_and_capped():
    hours = np.full(31, 3.0)
    hours[20] = 20
    with pytest.warns(InputWarning, match="1 of 31 values.*20 h from 2021-12-21"):
        result = run(weather("2021-12-01", 31, "D", sunshine=hours), "kt")
    assert result["kt"][20].item() == pytest.approx(0.8)


def test_a_large_grid_is_checked_on_a_sample():
    lat, lon = np.linspace(40, 60, 250), np.linspace(0, 20, 250)
    with pytest.raises(InputError, match="far longer than the daylight"):
        gs.irradiation(weather("2021-12-01", 14, "D", lat, lon, sunshine=np.full(14, 14.0)), per="day")


@pytest.mark.filterwarnings("error")
def test_the_midnight_sun_and_the_polar_night_are_no_faults():
    hours = np.broadcast_to([[0.0], [24.0]], (3, 2, 1))
    result = run(weather("2021-06-20", 3, "D", [-80, 80], sunshine=hours), "kt,relative_sunshine")
    np.testing.assert_allclose(result["kt"][0, :, 0], [0, 0.8], atol=1e-5)
    np.testing.assert_allclose(result["relative_sunshine"][0, :, 0], [0, 1], atol=1e-5)
