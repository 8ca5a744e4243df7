"""Runs on sunshine or cloud alone, against hand calculations and measurements."""

import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar import InputError, InputWarning
from tests.weather import day_by_fao, run, scores, station, weather

CMIP = "cmip/{}_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc"


@pytest.mark.parametrize(
    ("name", "units", "value"),
    [("sunshine", "h", 6), ("sund", "s", 21600), ("SDU", "hours", 6), ("sunshine", "min", 360)],
)
def test_daily_sunshine_in_any_unit_follows_rietveld(name, units, value):
    length, toa = day_by_fao(np.arange(166, 171), 50.0)
    result = run(weather("2021-06-15", 5, "D", units=units, **{name: np.full(5, value)}))
    np.testing.assert_allclose(result["ghi"].squeeze(), toa * (0.18 + 0.62 * 6 / length), rtol=0.004)
    assert "rietveld" in result.attrs["gridsolar_models"]


@pytest.mark.parametrize(("units", "value"), [("1", 0.75), ("%", 75), ("okta", 6)])
def test_cloud_in_any_unit_dims_the_clear_sky(units, value):
    cloud = weather("2021-06-15", 24, "h", units=units, cloud_cover=np.full(24, value))
    result = run(cloud, "ghi,ghi_clear", cloud_model="kasten-czeplak")
    np.testing.assert_allclose(result["ghi"], result["ghi_clear"] * (1 - 0.75 * 0.75**3.4), rtol=1e-4)


@pytest.mark.parametrize(("freq", "steps"), [("h", 48), ("3h", 16), ("D", 3), ("MS", 12)])
def test_the_default_runs_from_clear_to_overcast_at_every_step_and_latitude(freq, steps):
    cover = np.broadcast_to([0.0, 0.6, 1.0, np.nan], (steps, 3, 4))
    cloud = weather("2021-01-01", steps, freq, [-85, 45, 80], [0, 0.01, 0.02, 0.03], cloud_cover=cover)
    with pytest.warns(InputWarning, match="polar ice"):
        result = run(cloud, "ghi,ghi_clear,bhi,dhi,gti,sunshine", per="total")
    index = (result["ghi"] / result["ghi_clear"]).isel(time=0, lat=1).values
    assert index[0] == pytest.approx(1, abs=0.02) and 0.25 < index[2] < 0.35 and index[2] < index[1] < index[0]
    np.testing.assert_allclose(result["bhi"] + result["dhi"], result["ghi"], rtol=1e-4)
    for name in ("ghi", "gti", "sunshine"):
        assert np.isfinite(result[name][..., :3]).all() and result[name][..., 3].isnull().all()


def test_estimates_take_the_same_chain_as_measured_radiation():
    sunshine = weather("2021-01-01", 12, "MS", sunshine=np.linspace(60, 200, 12))
    ours = run(sunshine, "ghi,dhi,gti")
    again = run(weather("2021-01-01", 12, "MS", ghi=ours["ghi"].values), "dhi,gti")
    xr.testing.assert_allclose(ours.drop_vars("ghi"), again)


def test_naming_a_model_overrides_all_of_the_inputs_radiation():
    hours = np.array([2.0, 9.0])
    both = weather("2021-06-15", 2, "D", sunshine=hours, ghi=[100.0, 250.0], bhi=[10.0, 100.0])
    np.testing.assert_allclose(run(both)["ghi"].squeeze(), [100, 250])
    named = run(both, "ghi,dhi", cloud_model="prescott:a=0.25,b=0.5")
    xr.testing.assert_allclose(named, run(both.drop_vars(["ghi", "bhi"]), "ghi,dhi", cloud_model="fao"))


def test_a_model_of_the_diffuse_alone_leaves_the_global_to_the_default():
    cloud = weather("2021-06-15", 24, "h", cloud_cover=np.full(24, 0.5))
    result = run(cloud, "ghi,dhi,toa", cloud_model="cloudy_humid_tropics").isel(time=slice(8, 16))
    np.testing.assert_allclose(result["dhi"], 321 * result["toa"] / (1361 * 0.969), rtol=0.002)
    np.testing.assert_allclose(result["ghi"], run(cloud)["ghi"][8:16])


def test_mannheims_months_are_within_six_percent(data):
    days = station(data)
    measured = run(days, per="month")["ghi"]
    assert scores(run(days.drop_vars(["ghi", "dhi"]), per="month")["ghi"], measured)[1] < 0.06
    assert scores(run(days, per="month", cloud_model="fao")["ghi"], measured)[1] == pytest.approx(0.073, abs=0.002)


def test_potsdams_hours_of_sunshine_give_its_months(data):
    hours = station(data, "ground/dwd_hourly_potsdam.txt", 52.38, 13.06)
    ours, measured = (run(each, per="month")["ghi"] for each in (hours.drop_vars(["ghi", "dhi"]), hours))
    assert scores(ours, measured)[1] < 0.05


def test_sunshine_feeds_the_diffuse_regressions(data):
    days = station(data, start="2009", end="2010")
    ours = run(days, "dhi", per="month", separation="rao_sunshine")["dhi"]
    assert scores(ours, run(days, "dhi", per="month")["dhi"])[1] < 0.15


def test_a_climate_models_cloud_gives_a_map_like_its_own_radiation(cli, data, tmp_path):
    outcome = cli(
        "run", data(CMIP.format("clt")), "--variables", "ghi", "--per", "year", "--end", "1850", "-o", tmp_path / "o.nc"
    )
    assert outcome.status == 0 and "--cloud-model" in outcome.err
    own = run(gs.open_dataset(data(CMIP.format("rsds")), end="1850"), per="year")["ghi"]
    with xr.open_dataset(tmp_path / "o.nc") as result:
        assert np.isfinite(result["ghi"]).all()
        assert np.corrcoef(result["ghi"].values.ravel(), own.values.ravel())[0, 1] > 0.9


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cloud_model": "rietvelt"}, "Did you mean 'rietveld'"),
        ({"cloud_model": "prescott:a=25"}, "a of prescott cannot be 25"),
        ({"cloud_model": "prescott:z=1"}, "option of prescott"),
        ({"cloud_model": "fao:a=0.2"}, "takes no options"),
        ({"cloud_model": "mac3:low=fluffy"}, "type of cloud"),
        ({"sunshine_model": "nothing"}, "Unknown sunshine model"),
        ({"cloud_model": "fao"}, "needs the sunshine, which the input lacks"),
        ({"cloud_model": "black"}, "needs the cloud cover, which the input lacks"),
        ({"cloud_model": "valko"}, "needs the sunshine or the cloud cover"),
    ],
)
def test_bad_choices_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        run(weather("2021-06-15", 2, "D", ghi=[100.0, 250.0]), **settings)


def test_a_clear_sky_takes_no_cloud_model():
    with pytest.raises(InputError, match="for cloudy skies"):
        gs.clearsky(lat=50, lon=0, start="2021", end="2021", step="month", cloud_model="fao")


@pytest.mark.parametrize(("units", "value"), [("1", 75), ("%", 140), ("okta", 10)])
def test_cloud_above_its_scale_is_refused(units, value):
    with pytest.raises(InputError, match=r"cloud_cover.*input_units"):
        run(weather("2021-06-15", 2, "D", units=units, cloud_cover=[0.0, value]))


def test_turbidity_outside_a_procedures_range_is_doubted():
    with pytest.warns(InputWarning, match="outside the range of the clear-sky model dogniaux"):
        gs.irradiation(weather("2021-06-15", 2, "D", sunshine=[1.0, 5.0]), per="day", cloud_model="dogniaux", aod500=2)
