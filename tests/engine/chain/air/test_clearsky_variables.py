"""The clear sky beside an input's own radiation."""

import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from tests.grids import edges, grid

SKY = "ghi_clear,dni_clear,dhi_clear"
JUNE = {"h": 720, "3h": 240, "D": 30, "MS": 1}


def june(freq, **variables):
    return grid(edges("2021-06-01", JUNE[freq], freq), 45, 10, **variables)


@pytest.mark.parametrize("freq", JUNE)
def test_any_step_gives_the_same_clear_sky_and_index(freq):
    expected = gs.clearsky(lat=45, lon=10, start="2021-06", step="10min", variables=f"{SKY},toa").compute()
    ours = gs.irradiation(june(freq, kt=0.5), variables=f"{SKY},clearsky_index").compute()
    for name in SKY.split(","):
        assert ours[name].item() == pytest.approx(expected[name].item(), rel=5e-3)
    assert ours.clearsky_index.item() == pytest.approx((0.5 * expected.toa / expected.ghi_clear).item(), rel=5e-3)


def test_the_inputs_own_clear_sky_is_used_unless_a_model_is_named():
    given = june("D", ghi=240, ghi_clear=300)
    own = gs.irradiation(given, variables=f"{SKY},clearsky_index", linke=3.5, units="W m-2").compute()
    named = gs.irradiation(given, variables=SKY, clearsky="esra", linke=3.5, units="W m-2").compute()
    assert (own.ghi_clear.item(), own.clearsky_index.item()) == pytest.approx((300, 0.8))
    assert "input's own" in own.gridsolar_notes
    assert named.ghi_clear.item() > 340
    for part in ("dni_clear", "dhi_clear"):
        assert own[part].item() == pytest.approx((named[part] * 300 / named.ghi_clear).item(), rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "model"),
    [
        ({}, "esra"),
        ({"aod550": 0.1}, "rest2"),
        ({"aod550": 0.1, "defaults": "0.1"}, "bird"),
        ({"water": 2}, "bird"),
        ({"linke": 3, "aod550": 0.1}, "esra"),
    ],
)
def test_the_default_model_is_the_one_that_uses_what_is_given(settings, model):
    assert f"clearsky: {model} " in gs.irradiation(june("MS", kt=0.5), variables=SKY, **settings).gridsolar_models


def test_an_input_of_clear_sky_index_alone_gives_radiation():
    given = june("D", kt=0.7).rename(kt="clearsky_index")
    ours = gs.irradiation(given, variables="ghi,ghi_clear").compute()
    assert ours.ghi.item() == pytest.approx(0.7 * ours.ghi_clear.item())


def test_plain_hours_need_no_clear_sky_model_and_no_world_map():
    plain = gs.irradiation(june("h", kt=0.5))
    assert "clear" not in plain.gridsolar_models
    assert not any(word in plain.gridsolar_notes for word in ("clear-sky", "Linke", "world map"))


def test_a_setting_that_the_model_ignores_is_pointed_out():
    notes = gs.irradiation(june("MS", kt=0.5), variables=SKY, linke=3, ozone=0.3).gridsolar_notes
    assert "esra takes no account of --ozone." in notes


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"linke": 11}, "linke 11 is outside the range of the clear-sky model esra, linke 1.5 to 8.5"),
        ({"linke": [3] * 11 + [1.1]}, "linke 1.1 is outside"),
        ({"aod550": 1.0, "clearsky": "bird"}, "aod550 1, which is about aod500 1.1, is outside .* model bird"),
        ({"aod550": 3.0}, "about angstrom_beta 1.4, is outside the range of the clear-sky model rest2"),
        ({"aod550": 1.0, "clearsky": "ineichen-perez"}, "about linke 10"),
        ({"linke": xr.DataArray([[9.5]], {"lat": [45.0], "lon": [10.0]})}, "linke 9.5 is outside"),
    ],
)
def test_turbidity_outside_a_models_range_is_reported(settings, message):
    with pytest.warns(gs.InputWarning, match=message):
        result = gs.irradiation(june("MS", kt=0.5), variables="ghi_clear", **settings)
    assert np.isfinite(result.ghi_clear).all()
