import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from benchmarks.accuracy._by_pvlib import sun_by_pvlib
from gridsolar import InputError
from gridsolar.statistics.validation import errors as validation
from gridsolar.statistics.validation.errors import compare, error_statistics
from tests.grids import edges, grid

LAT, LON = [50.0, 51.0], [10.0]


def refuse_to_compute(*args, **kwargs):
    raise AssertionError("computed early")


@pytest.fixture(scope="module")
def minutes():
    """Four days at a KT of 0.5, by pvlib's sun, as (hour, sixth of an hour)."""
    zenith, _, extra = sun_by_pvlib("2021-05-31", 96, 6, "1h", 50.0, 10.0)
    return 0.5 * extra * np.maximum(np.cos(np.radians(zenith)), 0)


def hourly(values, start="2021-05-31", lat=50.0):
    return grid(edges(start, len(values)), lat, LON, ghi=values)


def daily(values, start="2021-05-31", lat=50.0):
    return grid(edges(start, len(values), "D"), lat, LON, ghi=values)


def test_statistics_are_lazy_and_agree_with_scipy():
    rng = np.random.default_rng(3)
    x = rng.uniform(0, 900, (200, 3))
    y = 0.9 * x + rng.normal(20, 40, x.shape)
    x[rng.random(x.shape) < 0.1], y[rng.random(x.shape) < 0.1] = np.nan, np.nan
    arrays = [xr.DataArray(each, dims=("time", "cell")).chunk(time=70) for each in (y, x)]
    with dask.config.set(scheduler=refuse_to_compute):
        found = error_statistics(*arrays)
        alone = xr.merge(
            [getattr(validation, name)(*arrays) for name in ("bias", "error_variance", "rmse", "correlation")]
        )
    found, alone = dask.compute(found, alone)
    xr.testing.assert_equal(alone, found[list(alone)])
    for cell in range(3):
        both = np.isfinite(x + y)[:, cell]
        a, b = x[both, cell], y[both, cell]
        line, rmse = stats.linregress(a, b), np.sqrt(np.mean((b - a) ** 2))
        expected = {
            "count": both.sum(),
            "reference_mean": a.mean(),
            "bias": np.mean(b - a),
            "relative_bias": 100 * (b.mean() / a.mean() - 1),
            "error_variance": np.var(b - a, ddof=1),
            "rmse": rmse,
            "relative_rmse": 100 * rmse / a.mean(),
            "correlation": line.rvalue,
            "slope": line.slope,
            "intercept": line.intercept,
        }
        assert {name: found[name].values[cell] for name in found} == pytest.approx(expected)


def test_groups_and_several_dimensions_agree_with_xarray():
    x = daily(np.random.default_rng(5).uniform(0, 300, (40, 2, 1)), "2021-05-10", LAT)["ghi"]
    for y in (1.1 * x, (1.1 * x).chunk(time=7, lat=1)):
        found = error_statistics(y, x, dim=["time", "lat"], by="time.month")["bias"]
        xr.testing.assert_allclose(found, (y - x).groupby("time.month").mean(["time", "lat"]).astype(float))


def test_what_is_undefined_is_missing():
    x = xr.DataArray([[0.1, 0.1, 0.1], [2.0, np.nan, np.nan], [np.nan] * 3], dims=("cell", "time"))
    found = error_statistics(x + 1, x)
    assert found["count"].values.tolist() == [3, 1, 0]
    np.testing.assert_allclose(found["bias"], [1, 1, np.nan])
    np.testing.assert_allclose(found["error_variance"], [0, np.nan, np.nan], atol=1e-12)
    assert found["correlation"].isnull().all()


def test_arrays_that_do_not_match_are_refused():
    ghi = daily(np.ones(3), lat=LAT)["ghi"]
    for other, message in [
        (ghi.assign_coords(lat=[50.0, 52.0]), "do not match in lat"),
        (ghi[1:], "do not match in time"),
        (ghi.assign_attrs(units="kWh m-2"), "reference in kWh m-2"),
        (ghi[0], "dimension 'time'"),
    ]:
        with pytest.raises(InputError, match=message):
            error_statistics(ghi, other)


def test_hours_are_summed_to_days_lazily_in_any_units(minutes):
    sums = daily(minutes.reshape(4, -1).mean(axis=1) * 0.024 * 1.1)
    sums["ghi"].attrs["units"] = "kWh m-2"
    with dask.config.set(scheduler=refuse_to_compute):
        found = compare(*(each.assign(ghi=each["ghi"].chunk(time=3)) for each in (sums, hourly(minutes.mean(axis=1)))))
    assert found["ghi_count"].values == 4
    assert found["ghi_relative_bias"].values == pytest.approx(10, abs=1e-3)


def test_gaps_are_weighed_by_the_sun(minutes):
    truth, hours = daily(minutes.reshape(4, -1).mean(axis=1)), minutes.mean(axis=1)
    hours[:3] = hours[21:24] = np.nan  # the night: a quarter of the time, and none of the energy
    hours[24 + 7] = np.nan  # a morning hour, which is filled
    hours[48 + 10 : 48 + 12] = np.nan  # noon, which is too much
    station = hourly(hours).drop_isel(time=72 + 16)  # a row that is absent
    found = compare(truth, station)
    assert found["ghi_count"].item() == 3
    assert found["ghi_relative_rmse"].item() < 0.05
    assert compare(truth, station, min_coverage=0.7)["ghi_count"].item() == 4


def test_straddling_steps_are_shared_out_by_the_sun(minutes):
    later = hourly(minutes.ravel()[3:-3].reshape(-1, 6).mean(axis=1), "2021-05-31 00:30")
    found = compare(hourly(minutes.mean(axis=1)), later)
    assert found["ghi_rmse"].item() < 0.5  # by time alone it would be 4 W m-2


def test_groups_and_periods_agree_with_pandas(minutes):
    x = minutes.mean(axis=1)
    y = x * np.random.default_rng(1).uniform(0.7, 1.4, x.size)
    error = pd.Series(y - x, edges("2021-05-31", 95))
    lit = error[sun_by_pvlib("2021-05-31", 96, 1, "1h", 50.0, 10.0)[0][:, 0] < 85]
    seasons = compare(hourly(y), hourly(x), by="season")["ghi_bias"].squeeze()
    assert seasons["season"].values.tolist() == ["MAM", "JJA"]
    np.testing.assert_allclose(seasons, lit.groupby(lit.index.month).mean(), rtol=1e-4)
    hours = compare(hourly(y), hourly(x), by="hour")["ghi_bias"].squeeze().dropna("hour").to_series()
    expected = lit.groupby(lit.index.hour + 1).mean()  # at 10° east, 11:30 UTC is 12:12 by the sun
    assert hours.to_dict() == pytest.approx(expected.to_dict(), abs=1e-3)
    days = compare(hourly(y), hourly(x), per="day")["ghi_rmse"].item()
    assert days == pytest.approx(np.sqrt((error.resample("D").mean() ** 2).mean()), rel=1e-4)


def test_other_years_and_calendars_are_compared_as_mean_months():
    months = xr.date_range("2050-01-01", periods=25, freq="MS", calendar="360_day").values
    model = grid(months, LAT, LON, ghi=np.r_[np.arange(12.0) + 101, np.arange(12.0) + 105])
    measured = grid(edges("2020-01-01", 12, "MS"), LAT[::-1], LON, ghi=np.arange(12.0) + 100)
    with pytest.raises(InputError, match=r"calendars .* differ"):
        compare(model, measured)
    found = compare(model, measured, climatology=True)
    np.testing.assert_allclose([found["ghi_bias"], found["ghi_rmse"]], 3)


def test_records_that_cannot_be_compared_are_refused():
    days = daily(np.ones(3))
    for other, options, message in [
        (daily(np.ones(3), "2020-01-01"), {}, "no time in common"),
        (daily(np.ones(3), lat=np.array(LAT) - 30), {}, "grids do not match"),
        (days.rename(ghi="dni"), {}, "no radiation in common"),
        (days, {"by": "hour"}, "cannot be grouped by hour"),
        (days, {"by": "decade"}, "cannot be grouped by decade"),
        (days, {"per": "hour"}, "no sums per hour"),
    ]:
        with pytest.raises(InputError, match=message):
            compare(days, other, **options)
