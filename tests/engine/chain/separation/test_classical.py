import numpy as np
import pytest
import xarray as xr
from scipy.optimize import brentq

import gridsolar as gs
from benchmarks.accuracy._by_pvlib import sun_by_pvlib
from gridsolar.errors import InputWarning
from gridsolar.models import profile, separation
from tests.grids import edges, grid

LATS = [-90.0, -35.0, 0.0, 52.0, 66.0, 80.0]


def months(**variables):
    return grid(edges("2021-01-01", 12, "MS"), LATS, [0.0, 140.0], **variables)


@pytest.mark.parametrize("name", profile.__all__)
def test_a_month_keeps_its_energy_and_its_diffuse_fraction(name):
    kt = np.random.default_rng(2).uniform(0.2, 0.7, (12, 6, 2))
    kt[3, 2, 0] = np.nan
    result = gs.irradiation(months(kt=kt), separation="page", profile=name, planes=["0,180"], transposition="isotropic")
    result = result.compute()
    np.testing.assert_allclose(result.dhi, result.ghi * (1 - 1.13 * kt), rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(result.bhi + result.dhi, result.ghi, rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(result.gti[0], result.ghi, rtol=1e-4, atol=1e-4)
    assert np.isnan(result.dni).sum() == 1


@pytest.mark.parametrize("name", profile.__all__)
def test_a_wall_gets_what_the_published_profile_gives(name):
    """Against the profile's own shares at every five minutes, on pvlib's sun."""
    lat, declination, kt = 45.0, 18.8, 0.55
    data = grid(edges("2021-05-15", 1, "D"), lat, 0.0, kt=[kt])
    settings = {"planes": ["90,90"], "variables": ["ghi", "gti_beam"], "transposition": "isotropic", "per": "step"}
    result = gs.irradiation(data, separation="erbs_daily", profile=name, **settings).compute()
    zenith, azimuth, _ = (np.radians(each[0]) for each in sun_by_pvlib("2021-05-15", 1, 288, "1D", lat, 0.0))
    times, fraction = (np.arange(288) + 0.5) / 12 + 0.061, separation.erbs_daily(kt, 14.7)
    more = (5,) * (name == "kusuda_ishii")
    beam = np.vectorize(getattr(profile, name))(times, lat, declination, *more)
    if name == "collares_pereira_rabl":
        beam = np.maximum(
            beam * 12 / beam.sum() - fraction * np.vectorize(profile.liu_jordan)(times, lat, declination), 0
        )
    ratio = np.maximum(np.sin(zenith) * np.sin(azimuth), 0) / np.maximum(np.cos(zenith), 1e-3)
    expected = result.ghi.item() * (1 - fraction) * (beam * ratio).sum() / beam.sum()
    assert result.gti_beam.item() == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("kt", [0.3, 0.5, 0.7])
def test_a_daily_model_on_months_is_averaged_over_the_days(kt):
    """Against brute force on Bendt's exponential density, up to Hollands and Huget's clearest day."""
    days = np.linspace(0.05, 0.6313 + 0.267 * kt - 11.9 * (kt - 0.75) ** 8, 300)
    density = np.exp(brentq(lambda rate: np.average(days, weights=np.exp(rate * days)) - kt, -50, 50) * days)
    expected = np.average(np.vectorize(separation.erbs_daily)(days, 14.0), weights=density * days)
    data = grid(edges("2021-05-01", 1, "MS"), 40.0, 0.0, kt=[kt])
    result = gs.irradiation(data, separation="erbs_daily", variables=["ghi", "dhi"]).compute()
    assert (result.dhi / result.ghi).item() == pytest.approx(expected, abs=0.01)


def test_esras_chain_by_either_name():
    data = months(kt=np.full(12, 0.45))
    result = gs.irradiation(data, profile="esra").compute()
    xr.testing.assert_equal(result, gs.irradiation(data, separation="esra_monthly").compute())
    expected = [separation.esra_monthly(0.45, month, -35.0) for month in range(1, 13)]
    assert (result.dhi / result.ghi).sel(lat=-35, lon=0).values == pytest.approx(expected, rel=1e-4)


def test_a_profile_keeps_supplied_diffuse_and_fills_its_gaps():
    data = grid(edges("2021-05-01", 2, "MS"), 50.0, 0.0, ghi=[200.0, 200.0], dhi=[150.0, np.nan])
    result = gs.irradiation(data, profile="esra", per="step").compute().squeeze()
    assert result.dhi.values == pytest.approx(
        [150, 200 * separation.esra_monthly(float(result.kt[1]), 6, 50)], rel=1e-4
    )


def test_diffuse_from_sunshine():
    data = grid(edges("2021-03-01", 3, "D"), 0.0, 0.0, ghi=[200.0] * 3, relative_sunshine=[0.25, 0.5, 0.75])
    data.relative_sunshine.attrs["units"] = "1"
    result = gs.irradiation(data, separation="benson_sunshine", per="step", variables=["dhi"])
    assert result.dhi.values.ravel() == pytest.approx([155, 110, 65], rel=1e-4)


def test_a_monthly_model_on_days_is_doubted():
    with pytest.warns(InputWarning, match="monthly means"):
        gs.irradiation(grid(edges("2021-03-01", 3, "D"), 0.0, 0.0, kt=[0.5] * 3), separation="page", per="step")
