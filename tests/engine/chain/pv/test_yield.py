"""Whole systems and rows against pvlib in sub-steps, on a few days of a changeable sky."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import gridsolar as gs
from benchmarks.accuracy._pv_by_pvlib import Site
from gridsolar.models.pv import PVSystem
from gridsolar.models.transposition import hay


def site(lat, lon, start, days=6):
    random, hours = np.random.default_rng(3), pd.date_range(start, periods=24 * days, freq="h")
    height = np.cos(
        np.radians(pvlib.solarposition.spa_python(hours + pd.Timedelta("30min"), lat, lon)["zenith"].values)
    )
    kt = random.uniform(0.2, 0.75, hours.size)
    ghi = 1361 * kt * np.where(height > 0.05, height, 0)
    weather = {"temperature": 15 + 15 * height, "wind_speed": random.uniform(0, 8, hours.size)}
    return Site(lat, lon, pd.DataFrame({"ghi": ghi, "dhi": ghi * (1.15 - 1.3 * kt), **weather}, hours))


NORTH, SOUTH = site(52.0, 13.0, "2021-10-20"), site(-24.0, 134.0, "2021-01-05")


def run(place, variables="pv", **settings):
    settings = {"planes": ["35,180"], "per": "step", "albedo": 0.2} | settings
    return gs.irradiation(place.dataset(), variables=variables, **settings).squeeze(["lat", "lon"]).compute()


@pytest.mark.parametrize("system", ["pvgis", "pvwatts"])
@pytest.mark.parametrize("place", [NORTH, SOUTH], ids=["north", "south"])
def test_systems(place, system):
    planes = {"35,180": (35, 180), "20,60": (20, 60), "single-axis": {"max_angle": 60, "backtrack": False}}
    result = run(place, planes=list(planes), pv_system=system)["pv"]
    for ours, plane in zip(result.values, planes.values(), strict=True):
        theirs = place.pv(system, plane)
        assert ours.sum() == pytest.approx(theirs.sum(), rel=0.005)
        assert np.sqrt(np.mean((ours - theirs) ** 2)) < 0.005


@pytest.mark.parametrize(("sky", "theirs"), [("isotropic", "isotropic"), (hay, "haydavies")])
def test_rows_and_their_backs(sky, theirs):
    planes = {
        "35,180:gcr=0.6": (35, 180),
        gs.Plane(90, 90, gcr=0.6): (90, 90),
        "single-axis:gcr=0.6": {"max_angle": 60, "gcr": 0.6},
        "single-axis:gcr=0.6,backtrack=no": {"max_angle": 60, "backtrack": False},
    }
    result = run(NORTH, "gti,gti_back", planes=list(planes), transposition=sky).sum("time")
    assert result["plane"].values.tolist() == list(map(str, planes))
    front, back = np.sum([NORTH.sheds(plane, 0.6, theirs) for plane in planes.values()], axis=-1).T
    np.testing.assert_allclose(result["gti"], front, rtol=0.01)
    np.testing.assert_allclose(result["gti"] + result["gti_back"], front + back, rtol=0.01)


def test_the_trackers_of_the_first_release_hide_nothing():
    new, old = (
        run(NORTH, "gti", planes=["single-axis:gcr=0.6"], defaults=each)["gti"].sum() for each in ("0.2", "0.1")
    )
    assert 0.9 < new / old < 0.99


def test_a_back_adds_its_light_for_what_it_is_worth():
    system = PVSystem("pvpot", gamma=0, bifaciality=0.7)
    result = run(NORTH, "pv,gti,gti_back", planes=["35,180:gcr=0.4"], pv_system=system)
    np.testing.assert_allclose(1000 * result["pv"], result["gti"] + 0.7 * 0.98 * result["gti_back"], rtol=1e-5)


def test_units_follow_those_of_radiation():
    steps = run(NORTH, "pv,module_temperature,gti")
    assert (steps["pv"].units, steps["pv"].pv_system) == ("1", "pvgis")
    weather = NORTH.hours["temperature"] + 273.15, NORTH.hours["wind_speed"]
    faiman = pvlib.temperature.faiman(steps["gti"].values[0], *weather, 26.9, 6.2)
    np.testing.assert_allclose(steps["module_temperature"][0], faiman, rtol=1e-6)
    for units, name, divisor in ((None, "kWh kW-1", 1), ("MJ/m2/day", "kWh kW-1 day-1", 6), ("W/m2", "1", 144)):
        total = run(NORTH, "pv,performance_ratio,temperature", per="total", units=units).squeeze()
        assert (total["pv"].units, total["pv"].item()) == (name, pytest.approx(steps["pv"].sum().item() / divisor))
        assert total["performance_ratio"].item() == pytest.approx(1000 * steps["pv"].sum() / steps["gti"].sum())
        assert total["temperature"].item() == pytest.approx(weather[0].mean())


def test_the_optimal_plane_gives_the_most_pv():
    settings = {"pv_system": "pvgis:dc_ac=3", "per": "total"}
    searched = run(NORTH, planes=[f"{tilt},180:gcr=0.5" for tilt in range(0, 90, 2)], **settings)["pv"]
    best, brightest = (run(NORTH, planes=["optimal:gcr=0.5"], optimal_for=goal, **settings) for goal in (None, "gti"))
    assert best["pv"].item() == pytest.approx(searched.max().item(), rel=5e-4)
    assert best["pv"].item() > brightest["pv"].item()


def test_a_daily_method_is_refused():
    days = NORTH.dataset(NORTH.hours.resample("D").mean(), "D")
    with pytest.raises(gs.InputError, match="PV yield needs the hours"):
        gs.irradiation(days, variables="pv", transposition="klein", per="total")
