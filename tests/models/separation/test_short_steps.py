"""The models for hours and instants. Plain floats compile nothing, so most are called a value at a time."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from benchmarks.accuracy import _stations as stations
from benchmarks.accuracy.separation import errors, steps
from gridsolar.models import separation

each = np.vectorize
NAN = float("nan")
MODELS = [getattr(separation, name) for name in separation.__all__]


@pytest.fixture(scope="module")
def hours():
    """Random hours with gaps, on the extraterrestrial irradiance of 1370 W m-2 that pvlib's DISC assumes."""
    rng = np.random.default_rng(5)
    times = pd.date_range("2020-03-01", periods=600, freq="h", tz="UTC")
    zenith = pd.Series(rng.uniform(0, 86, len(times)), times)
    kt = pd.Series(np.clip(0.55 + 0.35 * np.sin(np.cumsum(rng.normal(0, 0.4, len(times)))), 0, 1), times)
    kt[rng.random(len(times)) < 0.1] = NAN
    cos_zenith = np.cos(np.radians(zenith))
    ghi = kt * cos_zenith * pvlib.irradiance.get_extra_radiation(times, 1370.0)
    return pd.DataFrame({"zenith": zenith, "cos_zenith": cos_zenith, "kt": kt, "ghi": ghi})


@pytest.mark.parametrize(
    ("name", "peer", "options"),
    [
        ("erbs", "erbs", {}),
        ("orgill_hollands", "orgill_hollands", {}),
        ("louche", "louche", {}),
        ("boland_15min", "boland", {}),
        ("boland", "boland", {"a_coeff": 7.997, "b_coeff": 0.586}),
    ],
)
def test_agrees_with_pvlib(name, peer, options):
    ghi = np.linspace(10, 1150, 58)
    theirs = getattr(pvlib.irradiance, peer)(ghi, 30.0, 100, **options)
    assert each(getattr(separation, name))(theirs["kt"]) == pytest.approx(theirs["dhi"] / ghi, abs=1e-9)


def test_disc_agrees_with_pvlib(hours):
    theirs = pvlib.irradiance.disc(hours.ghi, hours.zenith, hours.index, pressure=82000.0).dni
    expected = (1 - theirs * hours.cos_zenith / hours.ghi).clip(0, 1)
    assert each(separation.disc)(hours.kt, hours.cos_zenith, 820.0) == pytest.approx(expected.values, nan_ok=True)


@pytest.mark.parametrize("humid", [False, True])
def test_dirint_agrees_with_pvlib(hours, humid):
    celsius = np.random.default_rng(1).uniform(-10, 25, len(hours))
    theirs = pvlib.irradiance.dirint(hours.ghi, hours.zenith, hours.index, 95000.0, temp_dew=celsius if humid else None)
    near = [hours[name].shift(shift) for shift in (1, -1) for name in ("kt", "cos_zenith")]
    ours = each(separation.dirint)(hours.kt, hours.cos_zenith, *near, 950.0, celsius + 273.15 if humid else NAN)
    known = theirs.notna().values  # pvlib gives nothing for an hour between two gaps
    assert known.sum() > 500
    assert ours[known] == pytest.approx((1 - theirs * hours.cos_zenith / hours.ghi).clip(0, 1).values[known])


def test_dirint_without_neighbours_is_pvlibs_without_stability(hours):
    theirs = pvlib.irradiance.dirint(hours.ghi, hours.zenith, hours.index, use_delta_kt_prime=False)
    expected = (1 - theirs * hours.cos_zenith / hours.ghi).clip(0, 1)
    assert each(separation.dirint)(hours.kt, hours.cos_zenith) == pytest.approx(expected.values, nan_ok=True)


def test_muneer_uk_gives_cibse_table_a2_1():
    kt = np.array([0.201, 0.3, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8])
    printed = [266.1, 384.9, 452.2, 462.7, 457.9, 409.0, 329.9, 261.8]
    assert 1367 * kt * each(separation.muneer_uk)(kt) == pytest.approx(printed, rel=0.01)


# Worked from the published equations.
@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("boes", (0.6, 40.0, 1400.0), 1 - 560 / 840),
        ("boes", (0.6, 8.0, 1400.0), 1 - 400 / 840),
        ("boes", (0.9, 40.0, 1400.0), 1 - 1000 / 1260),
        ("bruno", (0.5,), (0.155 + 0.139 * np.sin(2.31)) / 0.5),
        ("bruno_spencer", (0.5,), (0.147 + 0.1445 * np.sin(2.485)) / 0.5),
        ("bugler", (0.7,), 0.457 / 0.7662),
        ("stauter_klein", (1.0,), 0.3606),
        ("turner_salim", (1.0,), 0.377),
        ("muneer_world", (0.5,), 0.6406125),
        ("muneer_lerwick", (0.5, 1, 60), 0.69575),
        ("muneer_lerwick", (0.5, 1, -60), 0.72525),
        ("muneer_lerwick", (0.5, 10, 60), 0.652),
        ("reindl", (0.2, 0.5), 0.97535),
        ("reindl", (0.5, 0.5), 0.614),
        ("reindl", (0.8, 0.5), 0.2978),
        ("reindl_kt", (0.5,), 0.615),
        ("reindl_weather", (0.5, 0.5, 293.15, 0.5), 0.5861),
        ("suehrcke_mccormick", (0.877 * np.exp(-0.1866), 2.0), 0.129),  # the cloudless point
        ("suehrcke_mccormick", (0.4385 * np.exp(-0.1866), 2.0), 1 - 0.871 * 0.5**4.4),
        ("skartveit_olseth", (0.87 - 0.56 * np.exp(-1.8), 30.0), 0.15 + 0.43 * np.exp(-1.8)),  # the cloudless point
        ("brl", (0.5, 12.0, 40.0, 0.4, 0.3, 0.5), 1 / (1 + np.exp(-1.049))),
        ("brl", (0.5, 12.0, 40.0, 0.4, NAN, 0.4), 1 / (1 + np.exp(-1.049))),  # sunrise
        ("engerer2", (0.6, 0.8, 12.0, 50.0), -0.0097539 + 1.0097539 / (1 + np.exp(-0.210479))),
        ("engerer2_1min", (0.9, 1.2, 12.0, 50.0), 0.10562 + 0.89438 / (1 + np.exp(4.194914)) + 0.44378 / 6),
    ],
)
def test_published_equation(name, arguments, expected):
    assert getattr(separation, name)(*arguments) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "edge"),
    [
        ("bugler", 0.4),
        ("bugler", 1.0),
        ("stauter_klein", 0.48),
        ("stauter_klein", 1.1),
        ("turner_salim", 0.48),
        ("turner_salim", 1.1),
        ("muneer_world", 0.2),
    ],
)
def test_pieces_join(name, edge):
    model = getattr(separation, name)
    assert model(edge - 1e-6) == pytest.approx(model(edge + 1e-6), abs=0.006)


def test_skartveit_olseth_tuft_is_continuous_and_reads_variability():
    kt = np.linspace(0, 1, 401)
    steady = each(separation.skartveit_olseth_tuft)(kt, 0.7, kt, 0.7, kt, 0.7)
    assert abs(np.diff(steady)).max() < 0.01
    assert separation.skartveit_olseth_tuft(0.35, 0.7, 0.6, 0.7) < steady[140]
    assert separation.skartveit_olseth_tuft(0.7, 0.7, 0.4, 0.7) > steady[280]


@pytest.mark.parametrize(
    "model",
    [model for model in MODELS if model.step in ("hour", "instant") and "cloudless" not in model.validity],
    ids=lambda model: model.name,
)
def test_follows_the_measurements_at_lyngby(model, data):
    """Each must do far better than a constant fraction, even on a clear sky other than its own."""
    data("ground/dtu_lyngby_2016_hourly.csv")
    found = steps(stations.lyngby).query("zenith < 85").iloc[::23].copy()
    found["solar_elevation"], found["month"], found["lat"] = 90 - found.zenith, found.index.month, 55.8
    found["air_mass"] = pvlib.atmosphere.get_relative_airmass(found.zenith)
    found["clearsky_index"] = found.ghi / pvlib.clearsky.haurwitz(found.zenith).ghi
    found["temperature"], found["relative_humidity"] = found.air_temperature + 273.15, found.relative_humidity / 100
    fraction = each(model)(**{name: found[name] for name in model.__signature__.parameters if name in found})
    constant = errors(stations.lyngby, found.ghi * found.dhi.sum() / found.ghi.sum())[0]
    assert errors(stations.lyngby, found.ghi * fraction)[0] < (0.85 if "Hottel" in model.validity else 0.65) * constant


@pytest.mark.parametrize(
    "name", [name for name in separation.__all__ if "by season" in getattr(separation, name).validity]
)
@pytest.mark.parametrize("month", [1, 4, 7])
def test_muneers_stations_lie_near_his_fit_for_the_uk(name, month):
    """The cubics' terms nearly cancel, so a slip in one would show."""
    kt = np.linspace(0.21, 0.6, 9)
    assert each(getattr(separation, name))(kt, month, 55.0) == pytest.approx(each(separation.muneer_uk)(kt), abs=0.2)


@pytest.mark.parametrize("cos_zenith", [0.2, 0.5, 1.0])
def test_consensus_is_sensible_beyond_the_stations(cos_zenith):
    kt = np.linspace(0, 0.85, 86)
    steady = each(separation.consensus)(kt, cos_zenith, kt, cos_zenith, kt, cos_zenith)
    alone = each(separation.consensus)(kt, cos_zenith)
    assert (np.diff(steady) <= 0).all()
    assert min(steady[:15].min(), alone[:15].min()) > 0.98
    assert 0.02 < steady[-1] < 0.13
    assert abs(alone - each(separation.reindl)(kt, cos_zenith))[:70].max() < 0.16


def test_consensus_finds_more_diffuse_under_broken_cloud():
    assert separation.consensus(0.75, 0.8, 0.4, 0.8, 0.5, 0.8) > separation.consensus(0.75, 0.8, 0.75, 0.8) + 0.1
