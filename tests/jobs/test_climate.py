"""`stats`, `synth`, `change` and `adjust`, from file to file."""

from pathlib import Path

import numpy as np
import pvlib
import pytest
import xarray as xr

import gridsolar as gs
from tests.places import RECIPES
from tests.statistics.records import as_ghi, record, weather

RECIPE = RECIPES / "cmip_change.toml"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gs.write(record(np.full((12, 2, 2), 0.45), freq="MS"), "means.nc")


def succeeds(outcome):
    assert outcome.status == 0, outcome.err
    return outcome


def test_synth_feeds_run_which_feeds_stats(cli):
    succeeds(cli("synth", "means.nc", "--years", 3, "--seed", 4, "--distance", 100, "-o", "days.zarr"))
    succeeds(cli("run", "days.zarr", "--per", "day", "--plane", "30,180", "--plane", "90,90", "-o", "run.nc"))
    outcome = succeeds(cli("stats", "run.nc", "--exceedance", "75", "--typical-year", "year.nc", "-o", "stats.nc"))
    assert "too short to trust" in outcome.err
    run, summary, year = (xr.load_dataset(name) for name in ("run.nc", "stats.nc", "year.nc"))
    expected = run.gti.groupby("time.year").sum().quantile(0.25, "year")
    np.testing.assert_allclose(summary.gti_p75, expected, rtol=1e-5)
    assert summary.gti_p75.units == run.gti.units and list(summary.plane_name) == list(run.plane_name)
    assert year.gti.sizes["time"] == 365
    succeeds(cli("stats", "days.zarr", "--lat", 45, "--lon", 5, "--typical-year", "year.csv"))
    assert len(Path("year.csv").read_text().splitlines()) == 366


def test_an_epw_file_is_in_local_standard_time(cli):
    """Read back by pvlib, and checked against its sun."""
    gs.write(record(np.full((12, 1, 2), 0.55), freq="MS", calendar="360_day", lat=[-34], lon=[20, 151]), "far.nc")
    succeeds(cli("synth", "far.nc", "--step", "hour", "-o", "hours.nc"))
    assert "--epw-point" in cli("stats", "hours.nc", "--epw", "site.epw").err
    assert "km from the nearest" in cli("stats", "hours.nc", "--epw", "site.epw", "--epw-point", "151,-34").err
    assert "radiation only" in succeeds(cli("stats", "hours.nc", "--epw", "site.epw", "--epw-point", "-34,150.8")).err
    hours, place = pvlib.iotools.read_epw("site.epw")
    assert len(hours) == 8760 and (place["latitude"], place["longitude"], place["TZ"]) == (-34, 151, 10)
    assert hours.ghi.mean() == pytest.approx(float(xr.load_dataset("hours.nc").ghi[:, 0, 1].mean()), rel=0.01)
    sun = pvlib.solarposition.ephemeris(hours.index + np.timedelta64(30, "m"), -34, 151)
    closure = hours.dni * np.cos(np.radians(sun.zenith.values)) + hours.dhi - hours.ghi
    assert np.abs(closure[sun.zenith.values < 80]).mean() < 5 and (hours.ghi[sun.zenith.values > 100] == 0).all()
    assert (hours.temp_air == 99.9).all()


def test_an_epw_file_carries_the_stations_own_weather(cli, data):
    path = data("ground/dtu_lyngby_2016_hourly.csv")
    station = gs.open_dataset(path, lat=55.79, lon=12.53, stamp="start").squeeze().load()
    gs.write(station.interpolate_na("time"), "station.nc")
    succeeds(cli("stats", "station.nc", "--epw", "site.epw"))
    june = pvlib.iotools.read_epw("site.epw")[0].tz_convert("UTC").sort_index().loc["2016-06-10":"2016-06-12"]
    expected = station.sel(time=slice("2016-06-10", "2016-06-12"))
    np.testing.assert_allclose(june.dni, expected.dni.clip(0), atol=0.51)
    np.testing.assert_allclose(june.temp_air, expected.temperature - 273.15, atol=0.051)


def test_the_cmip_recipe(cli, data):
    path = data("cmip/rsds_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc")
    options = ["--baseline", "1850", "--future", "1851", "--bbox", "-5,45,5,50"]
    succeeds(cli("change", RECIPE, path, *options, "-o", "change.nc"))
    yearly = gs.irradiation(path, bbox=(-5, 45, 5, 50), per="year", planes=["latitude,equator", "90,equator"]).gti
    np.testing.assert_allclose(xr.load_dataset("change.nc").gti_change, yearly[:, 1] - yearly[:, 0], atol=0.01)
    assert "is for `gridsolar change`" in cli("stats", RECIPE).err


@pytest.mark.filterwarnings("ignore:The record is too short")
def test_change_works_out_what_the_input_lacks():
    months = as_ghi(record(np.repeat([0.4, 0.5], 12)[:, None, None], freq="MS", start="2001-01-01"))
    yearly = gs.irradiation(months, variables="dni", per="year").dni
    found = gs.change(months, baseline=(2001, 2001), future=(2002, 2002), variables="dni")
    np.testing.assert_allclose(found.dni_change, yearly[1] - yearly[0], atol=0.01)


def test_adjust(cli):
    reference = as_ghi(record(weather(730, (2, 2), seed=1)))
    gs.write(reference, "reference.nc")
    gs.write(as_ghi(record(0.7 * weather(730, (2, 2)))), "model.nc")
    succeeds(cli("adjust", "model.nc", "--reference", "reference.nc", "-o", "adjusted.nc"))
    np.testing.assert_allclose(gs.open_dataset("adjusted.nc").ghi.mean("time"), reference.ghi.mean("time"), rtol=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("synth wrong.nc", "between 0 and 1"),
        ("stats short.nc", "too short"),
        ("change means.nc short.nc", "too short"),
        ("change means.nc --baseline 2010-1990", "not a span of years"),
        ("adjust means.nc", "--reference is required"),
        ("stats means.nc --epw site.epw", "needs hourly values"),
        ("stats means.nc --typical-year out.nc", "same name"),
    ],
)
def test_bad_input_leaves_nothing_behind(cli, arguments, message):
    kt = np.full((12, 3, 2), 0.45)
    gs.write(record(kt[:5], freq="MS"), "short.nc")
    kt[7, 1, 1] = 1.3
    gs.write(record(kt, freq="MS"), "wrong.nc")
    outcome = cli(*arguments.split(), "-o", "out.nc")
    assert outcome.status == 2 and message in outcome.err
    assert sorted(path.name for path in Path().iterdir()) == ["means.nc", "short.nc", "wrong.nc"]
