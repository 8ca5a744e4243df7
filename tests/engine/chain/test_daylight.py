import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy._budget_tables import CIBSE_17, LATITUDES
from benchmarks.accuracy._by_pvlib import sun_by_pvlib
from benchmarks.accuracy._stations import lyngby
from benchmarks.accuracy.daylight import sound
from benchmarks.report import ROOT
from gridsolar.errors import InputError
from tests.grids import edges, grid


def run(data, *variables, **settings):
    return gs.irradiation(data, variables=variables, **settings).compute().squeeze()


def minutes(lat, lon, kt):
    """CIBSE's illuminance and the true solar time, minute by minute on 5 February, with pvlib's sun."""
    zenith, _, extra = (each.ravel() for each in sun_by_pvlib("2021-02-05", 24, 60, "1h", lat, lon))
    ghi, elevation = kt * extra * np.cos(np.radians(zenith)).clip(0), 90 - zenith
    low = np.maximum(120 * ghi, 10.5 * (elevation.clip(-5, 0) + 5) ** 2.5)
    light = np.where(elevation < 5, low, ghi * (136.6 - 74.54 * kt + 57.34 * kt**2))
    return light, (np.arange(1440) - np.argmin(zenith)) / 60 + 12


def test_illuminance_and_its_curve_match_a_count_of_minutes():
    levels, data = [0, 100, 1000, 5000, 12000, 30000], grid(edges("2021-02-05", 24), 57, 8, kt=0.4)
    result = run(data, "illuminance", "daylight_availability", per="day", levels=levels, working_hours="06:15-16:40")
    light, time = minutes(57, 8, 0.4)
    working = light[(time > 6.25) & (time < 16 + 2 / 3)]
    assert result["illuminance"] == pytest.approx(light.mean(), rel=0.005)
    np.testing.assert_allclose(
        result["daylight_availability"], [np.mean(working > each) for each in levels], atol=0.015
    )


@pytest.mark.parametrize("step", ["3h", "D", "MS"])
def test_longer_steps_give_nearly_the_curve_of_lyngbys_hours(data, step):
    data("ground/dtu_lyngby_2016_hourly.csv")
    station = lyngby()
    means = station.hours["ghi"].resample(step).mean()
    coarse = grid(edges("2016-01-01", len(means), step), station.lat, station.lon, ghi=means.values)
    ours, hourly = (
        run(each, "illuminance", "daylight_availability", per="year") for each in (coarse, station.dataset("ghi"))
    )
    np.testing.assert_allclose(ours["illuminance"], hourly["illuminance"], rtol=0.01)
    np.testing.assert_allclose(ours["daylight_availability"], hourly["daylight_availability"], atol=0.05)


@pytest.mark.parametrize(("steps", "freq"), [(24, "h"), (1, "D")])
def test_the_polar_night_has_its_twilight(steps, freq):
    data = grid(edges("2021-02-05", steps, freq), [76, 85], 8, ghi=0.0)
    result = run(data, "illuminance", "diffuse_illuminance", "illuminance_tilted", per="day", planes=["90,0"])
    twilight = np.array([minutes(76, 8, 0)[0].mean(), 0])
    for name, expected in {"illuminance": 1, "diffuse_illuminance": 1, "illuminance_tilted": 0.5 + 0.1}.items():
        np.testing.assert_allclose(result[name], expected * twilight, rtol=0.03)


def test_possible_daylight_is_cibse_table_17():
    data = grid(edges("1998-01-01", 12, "MS"), LATITUDES, 0, kt=0.4)
    shares = run(data, "possible_daylight", summer_time="4-9")["possible_daylight"].values
    assert sound(shares - CIBSE_17).abs().max().max() < 0.01


def test_summer_time_may_span_the_new_year():
    data = grid(edges("2021-01-01", 24), 60, 0, kt=0.4)
    shifted, early = (
        run(data, "possible_daylight", per="day", **settings)["possible_daylight"]
        for settings in ({"summer_time": "10-3", "working_hours": "13-19"}, {"working_hours": "12-18"})
    )
    assert 0.5 < shifted == pytest.approx(float(early), abs=1e-5)


def test_a_window_moves_the_level_and_a_level_plane_changes_nothing():
    data = grid(edges("2021-04-01", 48), 52, 0, kt=np.random.default_rng(0).uniform(0.1, 0.7, 48))
    names = ("window_daylight_availability", "diffuse_daylight_availability", "illuminance", "illuminance_tilted")
    result = run(data, *names, per="total", planes=["90,0", "0,180"], levels=[19400, 20000, 31000])
    window, open_sky = result[names[0]], result[names[1]].sel(level=20000)
    assert 0.1 < open_sky < 0.9
    np.testing.assert_allclose([window[0].sel(level=19400), window[1].sel(level=31000)], open_sky, atol=1e-4)
    np.testing.assert_allclose(result["illuminance_tilted"][1], result["illuminance"], rtol=1e-4)


@pytest.mark.filterwarnings("ignore:The clock of kt")
def test_missing_hours_count_neither_way():
    kt = np.full((24, 1, 2), 0.5)
    kt[12, 0, 0] = kt[9:15, 0, 1] = np.nan
    data = grid(edges("2021-06-01", 24), 52, [0, 0.1], kt=kt)
    result = run(data, "daylight_availability", per="day", levels=[10000, 200000], min_coverage=0.8)
    np.testing.assert_allclose(result["daylight_availability"], [[1, np.nan], [0, np.nan]], atol=1e-6)
    by_step = run(data, "daylight_availability", per="step", levels=1000)["daylight_availability"][:, 0]
    np.testing.assert_array_equal(by_step[[3, 10, 12]], [np.nan, 1, np.nan])


def test_a_night_without_input_is_still_dark_working_time():
    kt = np.where(np.isin(np.arange(24), range(9, 15))[:, None, None], 0.4, [0.0, np.nan])
    result = run(grid(edges("2021-12-20", 24), 60, [0, 0.001], kt=kt), "daylight_availability", per="day", levels=100)
    whole, gappy = result["daylight_availability"].values
    assert 0.7 < whole < 0.8 and gappy == pytest.approx(whole, abs=1e-4)


@pytest.mark.parametrize(
    "settings",
    [{"working_hours": "17-9"}, {"working_hours": "9am"}, {"summer_time": "4-13"}, {"levels": "-5"}, {"levels": ""}],
)
def test_bad_settings_name_their_flag(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        run(grid(edges("2021-06-01", 2), 52, 0, kt=0.5), "daylight_availability", **settings)


def test_the_recipe(cli, data, tmp_path):
    source = data("era5/era5_oldcds_hourly_2017_berlin_ssrd_fdir.nc")
    outcome = cli("run", ROOT / "recipes/daylight_availability.toml", source, "-o", tmp_path / "out.nc")
    assert outcome.status == 0, outcome.err
    result = xr.load_dataset(tmp_path / "out.nc")
    assert (result["daylight_availability"].diff("level") < 0).all()
    assert (result["daylight_availability"] >= result["diffuse_daylight_availability"]).all()
    assert (result["window_daylight_availability"].sel(level=15000).argmax("plane") == 2).all()
