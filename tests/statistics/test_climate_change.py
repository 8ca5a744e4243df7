"""Expected values come from plain xarray on the same data."""

import numpy as np
import pytest
import xarray as xr

from gridsolar import InputError, InputWarning
from gridsolar.statistics import change
from tests.statistics.records import record

pytestmark = pytest.mark.filterwarnings("ignore::gridsolar.InputWarning")


def sums(values, **options):
    return record(values, freq="MS", name="gti", units="kWh m-2", **{"calendar": "noleap"} | options)


def test_change_between_periods_and_agreement_of_members():
    values = np.random.default_rng(0).normal(100, 2, (96, 4, 1, 2))
    values[48:, :, 0, 0] += np.array([5, 6, 7, -4])
    values[48:, :, 0, 1] -= 8
    data = sums(values)
    with pytest.warns(InputWarning, match="too short to tell change from weather"):
        result = change(data.chunk(time=30), baseline=(2001, 2004), future=(2005, 2008)).compute()
    yearly = data.gti.astype(float).groupby("time.year").sum()
    old, new = yearly[:4], yearly[4:]
    step = new.mean("year") - old.mean("year")
    np.testing.assert_allclose(result.gti_change, step.mean("member"), rtol=1e-5)
    np.testing.assert_allclose(result.gti_relative_change, (100 * step / old.mean("year")).mean("member"), rtol=1e-5)
    np.testing.assert_allclose(result.gti_spread, step.std("member", ddof=1), rtol=1e-4)
    np.testing.assert_allclose(result.gti_monthly_change.sum("month"), result.gti_change, rtol=1e-5)
    variance = (old.var("year", ddof=1) + new.var("year", ddof=1)) / 4
    np.testing.assert_allclose(result.gti_change_error, np.sqrt(variance.sum("member")) / 4, rtol=1e-4)
    np.testing.assert_array_equal(result.gti_agreement, [[0.75, 1.0]])


def test_members_are_matched_by_their_labels():
    data = sums(np.random.default_rng(0).normal(100, 9, (48, 3, 1, 2))).assign_coords(member=[*"abc"])
    assert (change(data, data.isel(member=[2, 0, 1])).gti_spread == 0).all()
    with pytest.raises(InputError, match="do not match along member"):
        change(data, data.assign_coords(member=[*"abd"]))


def test_calendars_and_the_order_of_cells_are_no_change():
    values = np.broadcast_to([[100.0, 120.0], [140.0, 160.0]], (48, 2, 2))
    first = record(values, freq="MS", name="ghi", lat=[10, 20], lon=[-10, 10])
    second = record(values[:, ::-1, ::-1], "2071-01-01", "MS", "ghi", "360_day", lat=[20, 10], lon=[10, 350])
    result = change(first, second)
    np.testing.assert_allclose(result.ghi_change, 0, atol=1e-3)
    np.testing.assert_allclose(result.ghi_monthly_change, 0, atol=1e-4)


def test_bad_input():
    data = sums(np.ones((24, 2, 2)))
    with pytest.raises(InputError, match="grids do not match: the future has 2 × 2 cells over 55"):
        change(data, data.assign_coords(lat=data.lat + 10))
    with pytest.raises(InputError, match="runs from 2001 to 2002"):
        change(data, baseline=(2001, 2002), future=(2071, 2100))
    with pytest.raises(InputError, match="no whole calendar year"):
        change(data, data.isel(time=slice(6)))
    with pytest.raises(InputError, match="both periods"):
        change(data, baseline=(2001, 2002))
    with pytest.raises(InputError, match="do not match along member"):
        change(sums(np.ones((24, 2, 1, 1))), sums(np.ones((24, 3, 1, 1))))


def test_seasons_equal_xarrays_from_months_or_from_seasons():
    data = sums(np.random.default_rng(0).uniform(50, 150, (60, 3, 1, 2))).isel(time=slice(11, 59))
    future = data.assign(gti=data.gti * xr.where(data.time.dt.season == "JJA", 1.1, 0.98)).assign_attrs(data.attrs)
    future.gti.attrs = data.gti.attrs
    seasons = data.gti.resample(time="QS-DEC").sum(keep_attrs=True)
    expected = seasons.groupby("time.season").mean().mean("member").sel(season=["DJF", "MAM", "JJA", "SON"])
    for pair in ((data, future), (seasons, future.gti.resample(time="QS-DEC").sum(keep_attrs=True))):
        result = change(*pair).compute()
        np.testing.assert_allclose(result.gti_seasonal_baseline, expected, rtol=1e-5)
        np.testing.assert_allclose(result.gti_seasonal_relative_change[:, 0, 0], [-2, -2, 10, -2], atol=1e-3)
        assert (result.gti_seasonal_agreement == 1).all() and result.season[0] == "DJF"
