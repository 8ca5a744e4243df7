import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy._by_pvlib import sun_by_pvlib
from tests.grids import edges, grid
from tests.places import RECIPES

pytestmark = pytest.mark.filterwarnings("ignore::gridsolar.InputWarning")

NIGHT, HIGH, PAIR, LONG, BAD_DIFFUSE = 1, 10, [32, 33], slice(57, 61), 84


@pytest.fixture(scope="module")
def toa():
    zenith, _, extra = sun_by_pvlib("2021-06-01", 96, 6, "1h", 50.0, 10.0)
    return (extra * np.maximum(np.cos(np.radians(zenith)), 0)).mean(axis=1)


@pytest.fixture(scope="module")
def truth(toa):
    return toa * np.linspace(0.3, 0.7, 96)


@pytest.fixture(scope="module")
def faulty(truth):
    ghi, dhi = truth.copy(), 0.5 * truth
    ghi[HIGH], ghi[PAIR], dhi[BAD_DIFFUSE] = 1500, [0, np.nan], 1.2 * truth[BAD_DIFFUSE]
    ghi[NIGHT] = ghi[LONG] = np.nan
    return grid(edges("2021-06-01", 96), 50.0, 10.0, ghi=ghi, dhi=dhi)


def run(data, quality, per="step", **settings):
    settings = {"variables": ["ghi", "dhi"]} | settings
    return gs.irradiation(data, quality=quality, per=per, **settings).squeeze(["lat", "lon"]).compute()


def meanings(flags):
    words = flags.attrs["flag_meanings"].split()
    assert flags.attrs["flag_values"].tolist() == list(range(len(words)))
    return {index: words[int(value)] for index, value in enumerate(flags.values) if value}


def test_flag_marks_and_changes_nothing(faulty):
    plain, flagged = run(faulty, None), run(faulty, "flag")
    assert set(plain) == {"ghi", "dhi"}
    xr.testing.assert_equal(flagged[["ghi", "dhi"]], plain[["ghi", "dhi"]])
    missing = dict.fromkeys([NIGHT, 33, 57, 58, 59, 60], "missing")
    assert meanings(flagged["ghi_flag"]) == missing | {HIGH: "too_high", 32: "too_low"}
    assert meanings(flagged["dhi_flag"]) == {BAD_DIFFUSE: "inconsistent"}
    assert meanings(flagged["dhi_fill_flag"]) == {}


def test_drop_is_a_run_without_the_values(faulty):
    cleaned = faulty.copy(deep=True)
    cleaned["ghi"][[HIGH, 32]] = cleaned["dhi"][BAD_DIFFUSE] = np.nan
    for settings in ({"per": "step"}, {"per": "day", "min_coverage": 0.8, "variables": ["ghi", "dhi", "coverage"]}):
        expected = run(cleaned, None, **settings)
        xr.testing.assert_allclose(run(faulty, "drop", **settings)[list(expected)], expected[list(expected)])


def test_fill_marks_all_that_it_fills_even_across_chunks(faulty, truth):
    filled = run(faulty.chunk(time=11), "fill")
    assert meanings(filled["ghi_fill_flag"]) == {NIGHT: "night"} | dict.fromkeys([HIGH, *PAIR], "interpolated")
    assert meanings(filled["dhi_fill_flag"]) == {BAD_DIFFUSE: "from_separation_model"}
    expected = truth.copy()
    expected[LONG] = np.nan
    np.testing.assert_allclose(filled["ghi"], expected, rtol=2e-3)


def test_periods_give_shares_of_the_extraterrestrial_energy(faulty, toa):
    days, share = run(faulty, "fill", "day"), toa / np.repeat(toa.reshape(4, 24).sum(axis=1), 24)
    np.testing.assert_allclose(days["ghi_rejected"], [share[HIGH], share[32], 0, 0], atol=1e-4)
    np.testing.assert_allclose(days["ghi_filled"], [share[HIGH], share[PAIR].sum(), 0, 0], atol=1e-4)
    np.testing.assert_allclose(days["dhi_filled"], [0, 0, 0, share[BAD_DIFFUSE]], atol=1e-4)
    np.testing.assert_allclose(days["coverage"], [1, 1, 1 - share[LONG].sum(), 1], atol=1e-4)


def test_measured_parts_fill_the_global(faulty, truth):
    beam = faulty["dhi"].copy(data=np.float32(0.5 * truth).reshape(-1, 1, 1))
    filled = run(faulty.assign(bhi=beam), "fill", variables=["ghi"])
    assert set(meanings(filled["ghi_fill_flag"]).values()) == {"night", "sum_of_beam_and_diffuse"}
    np.testing.assert_allclose(filled["ghi"], truth, rtol=1e-5)


def test_impossible_values_at_graz_are_dropped(data):
    path = data("ground/graz_2017_hourly_tilt30.csv")
    january = run(path, "drop", lat=47.0472, lon=15.4364, start="2017-01", end="2017-01", variables=["ghi"])
    measured = pd.read_csv(path, index_col=0, parse_dates=True)["ghi"]["2017-01"]
    assert january["ghi_flag"].sel(time=measured.idxmax()) == 2
    assert january["ghi"].max() < 620 < measured.max()  # the sun gives no more in January
    assert (january["ghi_flag"].sel(time=slice("2017-01-07", "2017-01-08")) == 0).all()  # a clear and a dull day


def test_sunshine_fills_days_withheld_at_mannheim(data):
    path = data("ground/dwd_daily_mannheim_1979-2022.txt")
    station = gs.open_dataset(path, lat=49.5, lon=8.56, start="2010", end="2010").compute()[
        ["ghi", "sunshine", "time_bnds"]
    ]
    measured, withheld = station["ghi"].values.ravel().copy(), np.arange(station.sizes["time"]) % 3 == 0
    station["ghi"][withheld] = np.nan
    filled = run(station, "fill", variables=["ghi"])
    assert meanings(filled["ghi_fill_flag"]) == dict.fromkeys(np.flatnonzero(withheld), "from_sunshine_or_cloud")
    error = filled["ghi"].values - measured
    assert not error[~withheld].any()
    assert np.sqrt(np.nanmean(error[withheld] ** 2)) < 0.15 * np.nanmean(measured)


def test_recipe_fills_potsdam_as_the_annex_does(cli, data, tmp_path):
    recipe, out = RECIPES / "quality_control.toml", tmp_path / "checked.nc"
    dates = ("--start", "2023-01-02", "--end", "2023-01-04")
    assert cli("run", recipe, data("ground/dwd_hourly_potsdam.txt"), "-o", out, *dates).status == 0
    result = xr.load_dataset(out).squeeze()
    assert json.loads(result.attrs["gridsolar_settings"])["quality"] == "fill"
    fills = meanings(result["ghi_fill_flag"])
    assert list(fills.values()) == ["from_sunshine_or_cloud"] * 2
    hours = result.isel(time=list(fills))
    kt = hours["ghi"].values / 350.5  # the extraterrestrial radiation of the two hours about noon
    fraction = np.polyval([9.7166, -12.7616, 3.1241, -0.317, 1.006], kt)  # eq. A2.1
    np.testing.assert_allclose(hours["dhi"] / hours["ghi"], fraction, atol=0.005)


def test_bad_settings_are_refused(faulty):
    cloud = faulty.drop_vars(["ghi", "dhi"]).assign(
        cloud_cover=(faulty["ghi"].dims, np.full((96, 1, 1), 0.5), {"units": "1"})
    )
    for data, settings, message in [
        (cloud, {"quality": "flag"}, "no global radiation to check"),
        (faulty, {"fill_separation": "erbs"}, 'needs quality="fill"'),
        (faulty, {"quality": "fill", "fill_separation": "munir"}, "Unknown separation model"),
    ]:
        with pytest.raises(gs.InputError, match=message):
            gs.irradiation(data, per="step", **settings)
