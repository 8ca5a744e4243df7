import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy import _stations as stations
from benchmarks.accuracy import separation as accuracy
from gridsolar.errors import InputError
from gridsolar.execution.cutting import layout
from gridsolar.models import separation
from tests.grids import edges, grid

NEIGHBOURLY = [None, "consensus", "dirint", "brl"]


def weather(steps=72, freq="h", lon=(10.0, 170.0, -100.0)):
    kt = np.random.default_rng(3).uniform(0.1, 0.8, (steps, 1, len(lon)))
    return grid(edges("2021-06-01", steps, freq), 45.0, lon, kt=kt)


def dhi(data, **settings):
    return gs.irradiation(data, per="step", variables=["dhi"], **settings).dhi


def test_default_beats_dirint_in_every_climate(data):
    """benchmarks/ leaves each record out of the fit; this guards what is shipped."""
    data("world_stations/*.csv")
    ratios = [accuracy.over_dirint(name, accuracy.by_engine(each.station)) for name, each in stations.RECORDS.items()]
    assert np.mean(ratios) <= 0.92
    assert max(ratios) <= 1.02


@pytest.mark.parametrize("name", accuracy.MEASURED)
def test_consensus_beats_every_model_in_pvlib_where_it_was_fitted(name, data):
    data("ground/*.csv")
    site = accuracy.MEASURED[name]
    rmse, bias = accuracy.errors(site, accuracy.by_engine(site, defaults="0.1"))
    best = min(accuracy.errors(site, accuracy.by_pvlib(site, peer))[0] for peer in accuracy.PVLIB)
    assert rmse < 0.96 * best
    assert abs(bias) < 4


def test_both_defaults_beat_dirint_on_quarter_hours(data):
    data("ground/nrel_golden*.csv")
    site = accuracy.CHECKS["Golden, 15 min"]
    rmse, bias = accuracy.errors(site, accuracy.by_engine(site, defaults="0.1"))
    now, _ = accuracy.errors(site, accuracy.by_engine(site))
    assert max(rmse, now) < accuracy.errors(site, accuracy.by_pvlib(site, "dirint"))[0]
    assert abs(bias) < 4


def test_both_defaults_match_the_plane_at_graz(data):
    data("ground/graz_2017_hourly_tilt30.csv")
    site = stations.graz
    former, now = (accuracy.by_engine(site, "gti", planes=["30,180"], **each) for each in ({"defaults": "0.1"}, {}))
    (rmse, bias), (rmse_now, bias_now) = (accuracy.errors(site, each, "gti") for each in (former, now))
    assert rmse <= 19
    assert (
        rmse_now
        < accuracy.errors(site, accuracy.by_engine(site, "gti", planes=["30,180"], separation="erbs"), "gti")[0]
    )
    assert max(abs(bias), abs(bias_now)) <= 1


def test_brl_gets_its_neighbours_and_the_cells_own_day(data):
    """Against inputs made with pandas and pvlib, at a longitude whose day straddles midnight UTC."""
    data("ground/nrel_golden*.csv")
    found = accuracy.steps(stations.golden).assign(ours=accuracy.by_engine(stations.golden, separation="brl"))
    found = found.query("zenith < 70").iloc[::11]
    inputs = (found.kt, found.solar_time, 90 - found.zenith, found.daily_kt, found.kt_before, found.kt_after)
    assert (found.ours / found.ghi).values == pytest.approx(np.vectorize(separation.brl)(*inputs), abs=0.012)


@pytest.mark.parametrize("name", NEIGHBOURLY)
@pytest.mark.parametrize(("steps", "freq"), [(96, "h"), (288, "15min")])
def test_same_across_chunk_and_file_edges(name, steps, freq, tmp_path, monkeypatch):
    data = weather(steps, freq)
    whole = dhi(data, separation=name).values
    data.time.encoding["units"] = "minutes since 2021-01-01"
    for first in range(0, steps, 37):
        data.isel(time=slice(first, first + 37)).to_netcdf(tmp_path / f"{first:03}.nc")
    monkeypatch.setattr(layout, "_WORK", (20, 20))
    monkeypatch.setattr(layout, "_SLAB", 1)
    for source in (data.chunk(time=5), str(tmp_path / "*.nc")):
        pieces = dhi(source, separation=name)
        assert freq != "h" or name in (None, "brl") or len(pieces.chunks[0]) > 1
        np.testing.assert_array_equal(pieces.values, whole)


@pytest.mark.parametrize("name", NEIGHBOURLY)
def test_a_gap_changes_its_neighbours_but_does_not_spread(name):
    data = weather(lon=(10.0,))
    whole = dhi(data, separation=name).values.ravel()
    absent = dhi(data.drop_isel(time=34), separation=name).values.ravel()
    data["kt"][34] = np.nan
    blank = dhi(data, separation=name).values.ravel()
    assert np.flatnonzero(np.isnan(blank)).tolist() == [34]
    assert (blank[[33, 35]] != whole[[33, 35]]).any()
    np.testing.assert_array_equal(np.delete(blank, 34), absent)


def test_instants_hours_apart_go_without_neighbours():
    data = weather(16, "3h").drop_vars("time_bnds").drop_attrs(deep=False)
    del data.time.attrs["bounds"]
    result = gs.irradiation(data, stamp="instant", per="step", variables="ghi,dhi", separation="consensus").compute()
    elevation = gs.sun.position(data.time, data.lat, data.lon).solar_elevation
    alone = xr.apply_ufunc(separation.consensus, data.kt, np.sin(np.radians(elevation)), vectorize=True)
    xr.testing.assert_allclose(*(each.variable for each in (result.dhi, result.ghi * alone)), atol=0.1, rtol=1e-3)
    assert "without neighbours" in gs.irradiation(data, stamp="instant", per="day", separation="dirint").gridsolar_notes


@pytest.mark.parametrize(
    ("freq", "name", "words"),
    [
        ("15min", "erbs", "made for hours"),
        ("h", "suehrcke_mccormick", "made for minutes"),
        ("D", "erbs", "runs on the hours"),
        ("MS", "erbs_daily", "12 days"),
    ],
)
def test_a_model_at_another_step_is_noted(freq, name, words):
    assert words in gs.irradiation(weather(8, freq), per="step", separation=name).gridsolar_notes


def test_a_model_at_its_own_step_is_not():
    assert "separation model" not in gs.irradiation(weather(), per="step", separation="erbs").gridsolar_notes


@pytest.mark.parametrize(
    ("freq", "settings", "words"),
    [
        ("h", {"separation": "page"}, "whole months"),
        ("3h", {"separation": "erbs_daily", "variables": ["ghi"]}, "whole days"),
        ("h", {"separation": "erb"}, "Did you mean 'erbs'"),
        ("h", {"profile": "esra"}, "Leave it out"),
        ("D", {"profile": "ezra"}, "Did you mean 'esra'"),
        ("D", {"profile": "esra", "separation": "erbs"}, "is for hours"),
        ("h", {"separation": "reindl_weather"}, "temperature"),
    ],
)
def test_refusals(freq, settings, words):
    with pytest.raises(InputError, match=words):
        gs.irradiation(weather(8, freq), per="step", **settings)


@pytest.mark.filterwarnings("ignore:The separation model")
@pytest.mark.parametrize("name", separation.__all__)
def test_every_model_can_be_wired(name):
    data = weather(4, "h" if getattr(separation, name).step in ("hour", "instant") else "D")
    extras = {"temperature": (280.0, "K"), "relative_humidity": (0.5, "1"), "relative_sunshine": (0.5, "1")}
    data = data.assign({key: xr.full_like(data.kt, x).assign_attrs(units=unit) for key, (x, unit) in extras.items()})
    assert f"separation: {name} (" in gs.irradiation(data, per="step", separation=name).gridsolar_models
