import re

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy.spectra import band_errors
from benchmarks.report import ROOT
from gridsolar.errors import InputError, InputWarning
from gridsolar.models import spectral
from tests.grids import edges, grid

PARTS = ["par", "par_beam", "par_diffuse", "par_tilted"]


def run(data, variables, **settings):
    return gs.irradiation(data, variables=variables, **{"per": "step", "units": "W m-2"} | settings).compute()


def test_a_clear_day_gives_pvlibs_bands_and_photons():
    """The input is the integral of pvlib's SPECTRL2, so its spectrum is known."""
    times = pd.date_range("2021-06-01 06:00", "2021-06-01 18:00", freq="h", tz="UTC")
    sun = pvlib.solarposition.spa_python(times, 45, 0)
    mass, incidence = (
        pvlib.atmosphere.get_relative_airmass(sun.zenith),
        pvlib.irradiance.aoi(40, 180, sun.zenith, sun.azimuth),
    )
    clear = pvlib.spectrum.spectrl2(sun.zenith, incidence, 40, 0.2, 101325, mass, 2.0, 0.34, 0.2, alpha=1.3)
    nm, bhi = clear["wavelength"], clear["dni"] * np.cos(np.radians(sun.zenith.values))
    spectra = dict(zip(PARTS, (bhi + clear["dhi"], bhi, clear["dhi"], clear["poa_global"]), strict=True))
    totals = {"ghi": np.trapezoid(spectra["par"], nm, axis=0), "dhi": np.trapezoid(clear["dhi"], nm, axis=0)}
    data = grid(edges("2021-06-01 05:30", 13), 45, 0, **totals)
    settings = {"planes": ["40,180"], "transposition": "hay", "water": 2.0, "aod500": 0.2, "per": "total"}
    result = run(data, [*PARTS, "ppfd", "photon_energy", "spectrum_diffuse"], **settings).squeeze()
    fine = np.arange(400, 700.5)
    for name, spectrum in spectra.items():
        assert result[name] == pytest.approx(np.trapezoid(np.interp(fine, nm, spectrum.mean(axis=1))), rel=0.01)
    whole = spectra["par"].mean(axis=1)
    assert result["ppfd"] == pytest.approx(np.trapezoid(np.interp(fine, nm, whole) * fine / 119.627), rel=0.002)
    assert result["photon_energy"] == pytest.approx(
        pvlib.spectrum.average_photon_energy(pd.Series(whole, nm)), rel=0.002
    )
    np.testing.assert_allclose(result["spectrum_diffuse"], clear["dhi"].mean(axis=1), rtol=0.02, atol=1e-5)


def test_the_fit_follows_the_full_spectrum_when_all_the_air_varies():
    errors = band_errors(["par", "uva", "uvb"], 60)
    assert all(np.isfinite(each).all() and abs(each).max() < 0.01 for each in errors.values())
    assert abs(errors["par"]).max() < 0.003


@pytest.mark.parametrize(("steps", "freq"), [(24, "h"), (8, "3h"), (2, "D"), (2, "MS")])
def test_parts_and_bands_add_up_at_any_step(steps, freq):
    kt = np.random.default_rng(0).uniform(0, 0.8, (steps, 3, 1))
    kt[-1, 1] = np.nan
    data = grid(edges("2021-12-01", steps, freq), [-40, 10, 85], 170, kt=kt)
    result = run(data, ["ghi", *PARTS], bands=["300-700", (700, 4000)], planes=["0,180"])
    np.testing.assert_allclose(result["par_beam"] + result["par_diffuse"], result["par"], rtol=1e-4)
    np.testing.assert_allclose(result["par_tilted"].squeeze("plane"), result["par"], rtol=1e-4)
    np.testing.assert_allclose(result["band"].sum("waveband", skipna=False), result["ghi"], rtol=0.002)
    assert np.isnan(result["par"][-1, 1]) and (result["par"][:, 2] == 0).all()


def test_an_overcast_sky_is_not_blue_and_a_sky_without_diffuse_has_none():
    data = grid(edges("2021-06-01 11:30", 1), 45, [0, 0.01], ghi=300, dhi=[[[300, 0]]])
    result = run(data, PARTS[:3]).squeeze()
    np.testing.assert_allclose(result["par_diffuse"], [result["par"][0], 0], atol=1e-3)
    assert 0.42 < result["par"][0] / 300 < 0.46  # ASTM G173 has 0.43


def test_bands_of_each_plane_keep_their_places():
    data = grid(edges("2021-02-01", 24), 45, 0, kt=0.7)
    settings = {"planes": ["60,0", "30,180"], "per": "day", "spectral_model": "boer"}
    result = run(
        data,
        ["band_tilted", "band_photon_energy_tilted", "par_tilted", "uva_tilted"],
        bands=["315-400", "400-700"],
        **settings,
    )
    assert result["band_tilted"].dims[:2] == ("plane", "waveband")
    np.testing.assert_allclose(result["band_tilted"].sel(waveband="400-700"), result["par_tilted"])
    np.testing.assert_allclose(result["band_tilted"].sel(waveband="315-400"), result["uva_tilted"])
    blue, white = result["band_photon_energy_tilted"].sel(waveband="400-700").squeeze().values
    assert 1239.84 / 500 > blue > white > 1239.84 / 600
    assert "spectral: boer" in result.attrs["gridsolar_models"]


def test_a_band_that_the_fit_cannot_follow_is_doubted():
    data = grid(edges("2021-06-01", 2), 45, [0, 1], kt=0.6)
    data["water"] = ("lon", [1.0, 2.0], {"units": "cm"})
    with pytest.warns(InputWarning, match="2600 to 2800 nm"):
        gs.irradiation(data, variables=["band"], bands="2600-2800", per="step")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"variables": ["band"]}, "--band 350-1050"),
        ({"bands": ["0.4-0.7"]}, "nanometres"),
        ({"bands": ["700-400"]}, "nanometres"),
        ({"spectral_model": "spectral2"}, "Did you mean 'spectrl2'"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError) as refusal:
        gs.irradiation(grid(edges("2021-06-01", 2), 45, 0, kt=0.6), per="step", **settings)
    assert re.search(message, refusal.value.args[0])


def test_the_recipe(cli, data, tmp_path):
    source = data("era5/era5_newcds_hourly_cornwall_accum.nc")
    outcome = cli("run", ROOT / "recipes/par_and_uv.toml", source, "-o", tmp_path / "out.nc")
    assert outcome.status == 0 and "shape of a clear sky's spectrum" in outcome.err
    result = xr.load_dataset(tmp_path / "out.nc")
    daily = xr.load_dataset(source)["ssrd"].mean() * 24e-6
    assert 0.42 < result["par"].mean() / daily < 0.46
    # The usual 4.57 µmol for each joule of PAR in daylight.
    np.testing.assert_allclose(result["ppfd"] * 0.0864 / result["par"], 4.57, rtol=0.01)


@pytest.mark.parametrize("method", ["effective_air_mass", "weighted_mean", "annual_mean"])
def test_amatos_daily_spectra_on_a_grid_are_those_of_the_function(method):
    day = grid(edges("2021-06-21", 1, "D"), [-60, 10, 80], 0, ghi=[20.0], dhi=[12.0])
    air = {"water": 2.0, "aod500": 0.2, "ozone": 0.3, "pressure": 950.0, "angstrom_alpha": 1.3}
    result = run(day, ["spectrum", "dhi", *PARTS[:3]], spectral_method=method, **air).squeeze(drop=True)
    expected = spectral.daily_spectrum(
        result["lat"], 172, 20.0, method=method, diffuse_fraction=result["dhi"] / 20, **air
    )
    np.testing.assert_allclose(result["spectrum"], expected.transpose("wavelength", "lat"), atol=2e-5)
    np.testing.assert_allclose(result["par"], spectral.band(expected, 400, 700), rtol=1e-3)
    np.testing.assert_allclose(result["par_beam"] + result["par_diffuse"], result["par"], rtol=1e-5)
