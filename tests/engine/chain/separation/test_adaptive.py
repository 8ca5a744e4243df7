"""The default separation in the engine: what it remembers, and what it takes from the input."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy import _fit, _stations, expansion
from benchmarks.accuracy.separation import over_dirint
from gridsolar.compiler import graph
from gridsolar.engine.job import Job
from gridsolar.engine.outputs import Output
from gridsolar.execution.cutting import layout
from gridsolar.execution.cutting.lazy import lazily
from gridsolar.models import separation
from gridsolar.variables import VARIABLES
from tests.grids import edges, grid


def weather(days=9, lon=(10.0, 170.0), freq="h", start="2021-03-01T07"):
    steps = days * pd.Timedelta("1D") // pd.Timedelta(freq if freq[0].isdigit() else f"1{freq}")
    kt = np.random.default_rng(3).uniform(0.1, 0.9, (steps, 1, len(lon)))
    return grid(edges(start, steps, freq), 45.0, lon, kt=kt)


def run(data, variable="dhi", **settings):
    return gs.irradiation(data, per="step", variables=variable, **settings)[variable]


def with_(data, name, value, units="1"):
    return data.assign({name: (0 * data.kt + value).assign_attrs(units=units)})


def test_it_gets_its_neighbours_and_the_level_of_five_days():
    """Against inputs made with pandas and pvlib."""
    data = weather(lon=(10.0,))
    middle = pd.DatetimeIndex(data.time.values, tz="UTC") + pd.Timedelta("30min")
    sun = pvlib.solarposition.ephemeris(middle, 45.0, 10.0)
    c, kt = np.cos(np.radians(sun.zenith)).clip(lower=0), pd.Series(data.kt.values.ravel(), middle)
    ratio = (kt * (c + 0.22) / (0.93 * c + 0.075)).clip(upper=1.2)
    weight = (c - 0.1).clip(lower=0) * ratio.clip(upper=1.1) ** 16
    days = pd.DataFrame({"sum": weight * ratio, "weight": weight}).resample("D").sum()
    past = days.rolling(5, min_periods=1).sum().shift(fill_value=0).reindex(middle, method="ffill")
    level = (past["sum"] + 0.097) / (past.weight + 0.1)
    near = [each.shift(shift) for shift in (1, -1, 2, -2) for each in (kt, c)]
    expected = np.vectorize(separation.adaptive)(kt, c, *near, level, sun.solar_time)
    found, high = (run(data) / run(data, "ghi")).values.ravel(), (c > 0.45).to_numpy()
    assert level.iloc[0] == pytest.approx(0.97) and level.iloc[-1] > 1.1
    assert found[high] == pytest.approx(expected[high], abs=0.01)


def test_the_same_bits_wherever_pieces_begin(monkeypatch):
    data = weather(20).drop_isel(time=range(100, 130))
    whole = run(data).values
    monkeypatch.setattr(layout, "MEMORY_PER_TASK", 3000)
    monkeypatch.setattr(layout, "_SLAB", 1)
    for source in (data, data.chunk(time=7)):
        pieces = run(source)
        assert len(pieces.chunks[0]) > 3
        np.testing.assert_array_equal(pieces.values, whole)


def test_a_cell_does_not_depend_on_the_others_or_on_older_days():
    data = weather()
    whole = run(data)
    np.testing.assert_array_equal(run(data, bbox="160,40,175,50"), whole.isel(lon=[1]))
    later = run(data.sel(time=slice("2021-03-03", None)))
    np.testing.assert_array_equal(*(each.sel(time=slice("2021-03-08", None)) for each in (later, whole)))
    assert (later.sel(time="2021-03-07") != whole.sel(time="2021-03-07")).any()


def test_a_day_sum_may_rest_on_it():
    """On the first day the clear level is the usual one in both sweeps."""

    def outputs(scope):
        return [Output(VARIABLES["dhi"], [graph.day_sum(scope["dhi"])], solar=False)]

    data = gs.open_dataset(weather(3, lon=(0.0,), start="2021-03-01"))
    found = lazily(data, Job(per="step"), outputs)["dhi"].values
    assert found[12].item() == pytest.approx(run(data).values[:24].sum(), rel=1e-5)


@pytest.mark.parametrize("freq", ["h", "D"])
@pytest.mark.parametrize(
    ("name", "value", "units"), [("snow_cover", 1.0, "1"), ("snow_depth", 0.3, "m"), ("albedo", 0.8, "1")]
)
def test_the_inputs_snow_makes_a_bright_sky_more_diffuse(freq, name, value, units):
    data = grid(edges("2021-03-01", 48, freq), 45.0, 10.0, kt=0.6)
    assert run(with_(data, name, value, units)).sum() > 1.15 * run(data).sum()
    np.testing.assert_array_equal(run(with_(data, name, np.nan, units)), run(data))
    np.testing.assert_array_equal(run(data, albedo=0.8), run(data))  # the ground before one plane is not the cell's


def test_snow_brightens_the_ground():
    data = with_(grid(edges("2021-03-01", 2, "D"), 45.0, 10.0, kt=0.6), "snow_depth", 0.05, "m")
    albedo = 0.2 + 0.5 * ((0.85 + 0.575) / 2 - 0.2)  # half covered, by snow between CIBSE's fresh and old
    assert run(data, "gti_ground", planes=["90,180"]).values[0] == pytest.approx(albedo / 2 * run(data, "ghi").values)


@pytest.mark.filterwarnings("ignore:The turbidity")
def test_given_aerosol_limits_the_beam():
    data = grid(edges("2021-03-01", 24), 15.0, 0.0, kt=0.65)
    dusty = run(with_(data, "aod550", 1.2), "dni")
    assert dusty.max() < 0.7 * run(data, "dni").max()
    assert dusty.max() > run(data, "dni_clear", aod550=1.2, clearsky="esra").max()
    np.testing.assert_array_equal(run(with_(data, "aod550", np.nan), "dni"), run(data, "dni"))


def test_a_turbid_month_has_less_beam_at_the_same_kt():
    data = grid(edges("2021", 12, "MS"), 36.6, -116.0, kt=0.58)
    usual = run(data, "dni").mean()
    assert run(data, "dni", linke=6).mean() < 0.9 * usual
    hazy_sky = with_(data, "ghi_clear", 0.65 * run(data, "toa").values, "W m-2")
    assert run(hazy_sky, "dni").mean() < 0.9 * usual


def test_the_clear_sky_of_a_humid_summer_is_no_haze(data):
    """Graz's summer has SARAH-3's clear sky, which taken for haze gives a sixth less beam than was measured."""
    data("ground/graz_*.csv")
    source, true = _fit.steps_of(expansion.graz_with_diffuse, "Months")
    with xr.open_dataset(data("sarah/sarah3_monthly_2024_europe_crop.nc")) as sarah:
        clear = sarah.SISC.sel(lat=47.05, lon=15.44, method="nearest").values[true.month.dt.month - 1]
    found = run(source.assign(ghi_clear=source.ghi.copy(data=clear[:, None, None])), "dni").values.ravel()
    summer = true.month.dt.month.isin([6, 7, 8])
    assert found[summer].mean() == pytest.approx(true.dni[summer].mean(), rel=0.06)


def test_a_clear_sky_that_knows_no_snow_does_not_hide_the_records(data):
    data("world_stations/*.csv")
    source = _stations.world("fort_peck").dataset("ghi")
    bare = source.ghi.copy(data=run(source, "ghi_clear").values)
    assert over_dirint("Fort Peck", run(source.assign(ghi_clear=bare)).values.ravel()) < 0.92


def test_a_grid_of_polar_ice_is_warned_of_unless_it_brings_its_beam():
    def warned(lat, **more):
        data = grid(edges("2021-12-01", 3, "D"), lat, 10.0, kt=0.7, **more)
        return "polar ice" in gs.irradiation(data, per="step", variables="dni").attrs.get("gridsolar_warnings", "")

    with pytest.warns(gs.InputWarning, match="polar ice"):
        assert warned([-85.0, -75.0, -60.0])
    assert not warned([-85.0, -75.0], dhi=100.0)
    assert not warned([-85.0, -45.0, 0.0])


def test_a_high_plateau_is_warned_of_unless_it_brings_its_beam():
    def warned(lat, lon, **more):
        data = grid(edges("2021-12-01", 3, "D"), lat, lon, kt=0.7, **more)
        return "thin air" in gs.irradiation(data, per="step", variables="dni").attrs.get("gridsolar_warnings", "")

    with pytest.warns(gs.InputWarning, match="thin air"):
        assert warned([31.0, 33.0], [85.0, 90.0]) and warned(-20.3, 293.0)  # Tibet and Uyuni
    assert not warned(33.0, 90.0, dhi=30.0)
    assert not warned(28.6, 77.2) and not warned(47.0, 8.0)  # Delhi and Lucerne


def test_buglers_pair_is_his_published_method():
    """IEA 1984, 2.9: all but the background diffuse comes from the sun's direction, and the background is even."""
    data, settings = weather(1), {"separation": "bugler", "planes": ["60,180"]}
    sky = run(data, "gti_sky", transposition="bugler", **settings)
    assert sky.values[0] == pytest.approx(0.75 * run(data, **settings).values, rel=1e-5)
