"""Expected values come from plain NumPy, pandas and SciPy on the same data."""

from itertools import groupby

import dask
import numpy as np
import pytest
import xarray as xr
from scipy import stats

from gridsolar import InputError, InputWarning
from gridsolar.statistics import effective_sample_size, summarise, tiles
from tests.statistics.records import above, as_ghi, lag_one, record, weather

pytestmark = pytest.mark.filterwarnings("ignore::gridsolar.InputWarning")


@pytest.fixture(scope="module")
def days():
    kt = weather(2191)
    kt[355:385, 0, 0] = 0.1  # across a month, a year and a chunk
    data = record(kt)
    return data.assign(ghi=as_ghi(data).ghi)


@pytest.fixture(scope="module")
def summary(days):
    return summarise(days).compute()


def runs(flags):
    return np.array([len(list(run)) for under, run in groupby(flags) if under])


def test_annual_figures(days, summary):
    yearly = days.ghi.astype(float).groupby("time.year").sum() * 0.024
    np.testing.assert_allclose(summary.ghi_mean, yearly.mean("year"), rtol=1e-6)
    np.testing.assert_allclose(summary.ghi_cv, 100 * yearly.std("year", ddof=1) / yearly.mean("year"), rtol=1e-5)
    for level in (50, 90, 99):
        np.testing.assert_allclose(summary[f"ghi_p{level}"], np.quantile(yearly, 1 - level / 100, axis=0), rtol=1e-6)
    line = stats.linregress(yearly.year, yearly[:, 1, 2])
    np.testing.assert_allclose(
        [summary.ghi_trend[1, 2], summary.ghi_trend_error[1, 2]], [line.slope, line.stderr], 1e-5
    )
    np.testing.assert_allclose(summary.ghi_monthly, days.ghi.groupby("time.month").sum() * 0.024 / 6, rtol=1e-5)
    ratio = days.ghi.groupby("time.year").sum() / above(days).groupby("time.year").sum()
    np.testing.assert_allclose(summary.kt_mean, ratio.mean("year"), rtol=1e-5)

    normal = summarise(days, method="normal", exceedance=[97.5], variables=["ghi"])
    np.testing.assert_allclose(normal.ghi_p97_5, stats.norm.ppf(0.025, summary.ghi_mean, summary.ghi_std), rtol=1e-6)


def test_design_days(days, summary):
    for end, share in (("low", 0.025), ("high", 0.975)):
        expected = days.ghi.groupby("time.month").quantile(share) * 0.024
        np.testing.assert_allclose(summary[f"ghi_design_{end}"], expected, rtol=1e-6)


def test_spells(days, summary):
    assert summary.spell_longest[0, 0] >= 30
    for cell in ((0, 0), (1, 2)):
        lengths, found = runs(days.kt.values[:, *cell] < 0.3), summary.isel(lat=cell[0], lon=cell[1])
        assert found.spell_longest == lengths.max()
        assert found.spell_mean_length == pytest.approx(lengths[lengths >= 3].mean())
        assert found.spell_frequency == pytest.approx((lengths >= 3).sum() / 2191 * 365.25)
        expected = (lengths >= np.arange(1, 15)[:, None]).sum(1) / 2191 * 365.25
        np.testing.assert_allclose(found.spell_frequency_by_length, expected, rtol=1e-6)
    dark = summarise(days, spell_variable="ghi", threshold=1.5, spell_days=20).compute()
    lengths = runs(days.ghi.values[:, 1, 1] * 0.024 < 1.5)
    assert dark.spell_mean_length[1, 1] == pytest.approx(lengths[lengths >= 20].mean())


def test_persistence(days, summary):
    np.testing.assert_allclose(summary.persistence, lag_one(days.kt), atol=1e-6)
    r = float(summary.persistence[1, 1])
    correlations = r ** np.abs(np.subtract.outer(np.arange(2191), np.arange(2191)))
    assert summary.effective_days[1, 1] == pytest.approx(1 / correlations.mean(), rel=1e-5)
    assert effective_sample_size(30, 0.0) == 30


def test_chunks_and_tiles_change_nothing(days, summary, monkeypatch):
    monkeypatch.setattr(tiles, "_READ", 1)
    monkeypatch.setattr(tiles, "_CELLS", 2)
    with dask.config.set(scheduler=lambda *args, **options: pytest.fail("computed early")):
        lazy = summarise(days.assign({name: each.chunk(time=370, lat=1, lon=2) for name, each in days.items()}))
    assert lazy.ghi_mean.data.npartitions == 4
    xr.testing.assert_equal(lazy.compute(), summary)


def test_gaps_are_filled_at_the_months_kt_or_lose_the_year():
    whole = as_ghi(record(np.full((1095, 1, 3), 0.5)))
    holed = whole.copy(deep=True)
    holed.ghi[400:420, 0, 1] = holed.ghi[:, 0, 2] = np.nan
    result = summarise(holed.drop_isel(time=[100, 101]), threshold=0.6).compute().squeeze()
    np.testing.assert_array_equal(result.ghi_years, [3, 2, 0])
    assert result.ghi_mean[0] == pytest.approx(float(whole.ghi[:, 0, 0].sum()) * 0.008, rel=1e-5)
    np.testing.assert_array_equal(result.spell_longest, [993, 675, np.nan])
    assert result.drop_vars("ghi_years").isel(lon=2).to_dataarray().isnull().all()


@pytest.mark.parametrize(("calendar", "length"), [("360_day", 360), ("noleap", 365)])
@pytest.mark.parametrize(("freq", "steps"), [("YS", 1), ("MS", 12), ("D", None)])
def test_sums_in_model_calendars_with_members(calendar, length, freq, steps):
    steps = steps or length
    values = np.random.default_rng(0).uniform(0.5, 1, (3 * steps, 2, 1, 2)) * 365 / steps
    result = summarise(record(values, "0100-01-01", freq, "gti", calendar, units="kWh m-2"))
    assert result.gti_mean.dims == ("member", "lat", "lon")
    np.testing.assert_allclose(result.gti_std, values.reshape(3, steps, 2, 1, 2).sum(1).std(0, ddof=1), rtol=2e-3)
    np.testing.assert_allclose(result.gti_mean, values.sum(0) / 3, rtol=1e-6)


@pytest.mark.parametrize(("units", "per_watt"), [("kW m-2", 1e-3), ("kW h m-2 day-1", 0.024), ("MJ m-2 day-1", 0.0864)])
def test_other_units_of_a_run(units, per_watt):
    result = summarise(record(np.full((12, 1, 1), 100 * per_watt), freq="MS", name="gti", units=units))
    np.testing.assert_allclose(result.gti_mean, 876, rtol=1e-6)


@pytest.mark.parametrize("convert", [as_ghi, lambda data: data])
def test_hours_are_gathered_into_days(convert):
    hours = record(weather(8760, (1, 2)), freq="h", lat=[70], lon=[20, 150])
    daily = record(as_ghi(hours).ghi.resample(time="D").mean(), name="ghi", lat=[70], lon=[20, 150])
    found, expected = (summarise(each, variables=["ghi"]).compute() for each in (convert(hours), daily))
    np.testing.assert_allclose(found.ghi_monthly, expected.ghi_monthly, atol=1e-2)
    np.testing.assert_allclose(found.ghi_design_high, expected.ghi_design_high, atol=1e-3)


def test_a_short_record_is_named(days):
    with pytest.warns(InputWarning, match=r"trust variability.*P99 \(100 years\).*trend.*holds 6 whole"):
        summarise(days)
    with pytest.warns(InputWarning, match="too short for variability and exceedance, a trend, left missing"):
        one = summarise(days, years=(2002, 2002)).compute()
    assert one.ghi_mean.notnull().all() and one[["ghi_std", "ghi_p90", "ghi_trend"]].to_dataarray().isnull().all()
    with pytest.raises(InputError, match="too short: it spans 10 days"):
        summarise(days.isel(time=slice(10)))


def test_bad_input(days):
    wrong = days.copy(deep=True)
    wrong.kt[40, 1, 0] = 1.4
    with pytest.raises(InputError, match=r"between 0 and 1.*1\.4 on 2001-02-10 at 46° N, 5° E"):
        summarise(wrong).compute()
    with pytest.raises(InputError, match="between 0 and 1"):
        summarise(as_ghi(wrong.drop_vars("ghi"))).compute()
    with pytest.raises(InputError, match="threshold cannot be 2"):
        summarise(days, threshold=2)
    with pytest.raises(InputError, match=r"no gti.*run --variables gti"):
        summarise(days, variables=["gti"])
    with pytest.raises(InputError, match="not int"):
        summarise(3)


def test_years_that_are_lost_to_gaps_are_warned_of():
    kt = np.full((144, 1, 2), 0.5)
    kt[36::12, 0, 0] = np.nan
    result = summarise(as_ghi(record(kt, freq="MS")))
    with pytest.warns(InputWarning, match="far fewer than the record's 12 whole years"):
        assert result["ghi_years"].values.tolist() == [[3, 12]]
