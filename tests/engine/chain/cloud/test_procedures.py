"""The handbook's procedures, run from their recipes."""

import numpy as np
import pvlib
import pytest
import xarray as xr

from benchmarks.accuracy._by_pvlib import sun_by_pvlib
from gridsolar.models import cloud
from tests.places import RECIPES
from tests.weather import MANNHEIM, run, scores, station, weather

PLACE = ("--lat", 49.5063, "--lon", 8.5584, "--start", 2009, "--end", 2010)


@pytest.mark.parametrize(
    ("name", "sky", "rmse"),
    [
        ("page", "page_sky", 0.1),
        ("dogniaux", "dogniaux_sky", 0.1),
        ("robinson_schuepp", "isotropic", 0.1),
        ("de_vos_de_mey", "isotropic", 0.15),
    ],
)
def test_a_recipe_gives_mannheims_radiation_from_its_sunshine(cli, data, tmp_path, name, sky, rmse):
    outcome = cli("run", RECIPES / f"{name}.toml", data(MANNHEIM), *PLACE, "-o", tmp_path / "out.nc")
    assert outcome.status == 0 and f"The sky is {sky}" in outcome.err
    result = xr.load_dataset(tmp_path / "out.nc")
    measured = run(station(data, start="2009", end="2010"), per=result.attrs["gridsolar_per"])
    assert scores(result["ghi"], measured["ghi"].values * xr.ones_like(result["ghi"]))[1] < rmse
    assert 1.05 < result["gti"][0].sum() / result["ghi"].sum() < 1.25
    wall = (result["gti_sky"][1] / result["dhi"]).mean()
    assert wall == pytest.approx(0.5) if sky == "isotropic" else 0.5 < wall < 0.8


def test_pages_diffuse_sums_to_kews_parabola():
    """IEA 1984, eq. 60."""
    result = run(weather("2021-01-01", 12, "MS", relative_sunshine=np.full(12, 0.4)), "dhi,toa", cloud_model="page")
    np.testing.assert_allclose(result["dhi"] / result["toa"], 0.153 + 0.289 * 0.4 - 0.244 * 0.16, rtol=0.01)


def test_a_days_procedure_agrees_with_integration_by_minutes():
    zenith, azimuth, extra = (each[0] for each in sun_by_pvlib("2021-04-15", 1, 288, "24h", 50.0, 0.0))
    sine = np.cos(np.radians(zenith))
    ghi, dhi = np.array([cloud.robinson_schuepp(0.4, *each) for each in zip(sine, extra, strict=True)]).T
    wall = pvlib.irradiance.get_total_irradiance(90, 90, zenith, azimuth, (ghi - dhi) / sine, ghi, dhi, albedo=0.2)
    days = weather("2021-04-15", 2, "D", relative_sunshine=[0.4, 0.4])
    result = run(days, "ghi,dhi,gti", cloud_model="robinson_schuepp", planes="90,90", aod500=0.1, elevation=0).isel(
        time=0
    )
    expected = [ghi.mean(), dhi.mean(), wall["poa_global"].mean()]
    assert [result[name].item() for name in ("ghi", "dhi", "gti")] == pytest.approx(expected, rel=0.01)


def test_a_named_sky_or_separation_replaces_the_procedures_own():
    days = weather("2021-04-15", 2, "D", relative_sunshine=[0.4, 0.4])
    own = run(days, "ghi,gti", cloud_model="robinson_schuepp")
    other = run(days, "gti", cloud_model="robinson_schuepp", separation="erbs", transposition="perez")
    usual = run(weather("2021-04-15", 2, "D", ghi=own["ghi"].values), "gti", separation="erbs")
    xr.testing.assert_allclose(other["gti"], usual["gti"])
    assert not np.allclose(own["gti"], other["gti"], rtol=0.005)


@pytest.fixture
def era5(tmp_path):
    """Two days laid out as ERA5's instantaneous fields are."""
    rng = np.random.default_rng(1)
    layers = {name: rng.uniform(0, 1, 48) for name in ("lcc", "mcc", "hcc")}
    fields = layers | {"tcc": np.max([*layers.values()], axis=0), "t2m": 290.0, "d2m": 283.0, "sp": 98000.0}
    units = {"t2m": "K", "d2m": "K", "sp": "Pa"}
    dims = ("valid_time", "latitude", "longitude")
    variables = {
        name: (dims, np.broadcast_to(values, 48).reshape(48, 1, 1), {"units": units.get(name, "(0 - 1)")})
        for name, values in fields.items()
    }
    times = np.datetime64("2021-06-15", "s") + np.arange(48) * np.timedelta64(1, "h")
    coords = {"valid_time": times, "latitude": [50.0], "longitude": [0.0]}
    dataset = xr.Dataset(variables, coords, {"GRIB_centre": "ecmf"})
    dataset.to_netcdf(tmp_path / "era5.nc")
    return dataset.squeeze()


def test_mac3_with_hay_on_era5s_layers(cli, era5, tmp_path):
    outcome = cli("run", RECIPES / "mac3_hay.toml", tmp_path / "era5.nc", "--per", "step", "-o", tmp_path / "out.nc")
    assert outcome.status == 0, outcome.err
    result = xr.load_dataset(tmp_path / "out.nc").squeeze()
    sun = pvlib.solarposition.spa_python(era5.indexes["valid_time"], 50.0, 0.0)
    sine, extra, water = np.cos(np.radians(sun["zenith"].values)), 1361 * 0.969, cloud.mac3_water(283.0, 290.0, 980.0)
    covers = zip(sine, *(era5[name].values for name in ("lcc", "mcc", "hcc", "tcc")), strict=True)
    ghi, dhi = np.array([cloud.mac3(*each, extra, water, 0.35, 980.0) for each in covers]).T
    np.testing.assert_allclose([result["ghi"], result["dhi"]], [ghi, dhi], atol=1)
    wall = pvlib.irradiance.get_total_irradiance(
        90, 180, sun["zenith"], sun["azimuth"], (ghi - dhi) / sine, ghi, dhi, extra, albedo=0.2, model="haydavies"
    )
    np.testing.assert_allclose(result["gti"][2], wall["poa_global"], atol=1)


def test_layers_choose_mac3_and_a_gap_in_one_stays(era5):
    era5["mcc"] = era5["mcc"].where(np.arange(48) != 12)
    result = run(era5.drop_vars("tcc"), "ghi,cloud_cover").squeeze()
    assert "mac3" in result.attrs["gridsolar_models"]
    assert np.flatnonzero(result["ghi"].isnull()).tolist() == [12]
    overlapped = 1 - (1 - era5["lcc"]) * (1 - era5["mcc"]) * (1 - era5["hcc"])
    np.testing.assert_allclose(result["cloud_cover"], overlapped, rtol=1e-5)
