"""From `gridsolar calibrate` to a run with its coefficients."""

import numpy as np
import pytest
import xarray as xr

from gridsolar import InputError, InputWarning, calibrate
from tests.weather import MANNHEIM, day_by_fao, run, scores, station, weather

A = np.array([[0.15, 0.2], [0.25, 0.3]])


@pytest.fixture(scope="module")
def days():
    """Half a year on four cells, made by hand from known coefficients."""
    length, toa = (each[..., None] for each in day_by_fao(np.arange(1, 182)[:, None], np.array([40.0, 50.0])))
    relative = np.random.default_rng(2).uniform(0, 1, (181, 2, 2))
    return weather("2021-01-01", 181, "D", [40, 50], [0, 2], sunshine=relative * length, ghi=toa * (A + 0.5 * relative))


def test_each_cell_gets_its_own_coefficients_and_they_restore_its_radiation(days):
    fit = calibrate(days)
    assert fit["prescott_a"].chunks and fit["prescott_a"].dims == ("month", "lat", "lon")
    np.testing.assert_allclose(fit["prescott_a"][:6], np.broadcast_to(A, (6, 2, 2)), atol=0.006)
    np.testing.assert_allclose(fit["prescott_b"][:6], 0.5, atol=0.012)
    np.testing.assert_allclose(run(days.drop_vars("ghi"), calibration=fit)["ghi"], days["ghi"], rtol=0.01)


def test_a_stored_map_is_interpolated_and_falls_back_to_rietveld(cli, days, tmp_path):
    days.to_netcdf(tmp_path / "days.nc")
    outcome = cli("calibrate", tmp_path / "days.nc", "-o", tmp_path / "fit.zarr")
    assert outcome.status == 0 and "nothing to fit in months 7, 8" in outcome.err
    between = weather("2021-06-01", 2, "MS", 45, 1, relative_sunshine=[0.5, 0.5])
    result = run(between, "kt", calibration=tmp_path / "fit.zarr")
    np.testing.assert_allclose(result["kt"].squeeze(), [A.mean() + 0.25, 0.49], atol=0.003)
    assert "Rietveld" in result.attrs["gridsolar_notes"]
    assert cli("calibrate", tmp_path / "days.nc", "-o", tmp_path / "fit.zarr").status == 2


def test_mannheims_odd_years_improve_its_even_ones(cli, data, tmp_path):
    place = ("--lat", 49.5063, "--lon", 8.5584)
    assert cli("calibrate", data(MANNHEIM), *place, "--years", "odd", "-o", tmp_path / "fit.nc").status == 0
    days = station(data)
    odd = (days["ghi"] + days["sunshine"]).notnull() & (days["time"].dt.year % 2 == 1)
    assert xr.load_dataset(tmp_path / "fit.nc")["count"].sum() == odd.sum()
    measured = run(days, per="month")["ghi"]
    even = measured.where(measured["time"].dt.year % 2 == 0)
    fitted, usual = (
        scores(run(days.drop_vars(["ghi", "dhi"]), per="month", calibration=each)["ghi"], even)[1]
        for each in (tmp_path / "fit.nc", None)
    )
    assert fitted < usual < 0.06


def test_hourly_cloud_is_fitted_by_days(data):
    fit = calibrate(data("era5/era5_oldcds_hourly_201805_cornwall.nc"), bbox=(-5, 50, -4.5, 50.5)).compute()
    assert (fit["count"].sel(month=5) == 31).all()
    with pytest.warns(InputWarning, match="fitted on cloud cover by harrison_coombes, but is used on sunshine"):
        run(weather("2021-05-01", 2, "D", 50.25, -4.75, sunshine=[1.0, 5.0]), calibration=fit)


def test_what_cannot_be_fitted_or_used_is_refused(days, tmp_path):
    for name, message in (("ghi", "needs global radiation"), ("sunshine", "needs the sunshine")):
        with pytest.raises(InputError, match=message):
            calibrate(days.drop_vars(name))
    fit = calibrate(days)
    for settings, message in (
        ({"calibration": fit.assign_attrs(gridsolar_calibration_format=2)}, "later gridsolar"),
        ({"calibration": days}, "is not a calibration"),
        ({"calibration": tmp_path / "none.nc"}, "does not exist"),
        ({"calibration": fit, "cloud_model": "fao"}, "Leave out `cloud_model`"),
    ):
        with pytest.raises(InputError, match=message):
            run(days, **settings)
    with pytest.raises(InputError, match="does not cover"):
        run(weather("2021-06-01", 2, "D", 0, 1, sunshine=[1.0, 5.0]), calibration=fit)
