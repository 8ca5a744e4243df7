import numpy as np
import pytest
import xarray as xr
from scipy import stats

from gridsolar import InputError
from gridsolar.statistics import adjust, quantile_mapping
from tests.statistics.records import above, as_ghi, record, weather

pytestmark = pytest.mark.filterwarnings("ignore::gridsolar.InputWarning")


def test_the_model_takes_the_references_distribution():
    """The mapping itself is checked against NumPy's quantile and interp."""
    reference = record(weather(1461, (2, 2), seed=1) ** 0.7)
    model = record(weather(2880, (2, 2, 2), seed=2) * 0.8, calendar="360_day")
    model.kt[2000:2002, 0, 0, 0] = [0.0, 1.0]
    mapping = quantile_mapping(model, reference)
    result = adjust(as_ghi(model).chunk(time=1000, lat=1), mapping).compute()
    assert result.kt.dims == model.kt.dims and result.kt.min() >= 0 and result.kt.max() <= 1
    assert stats.ks_2samp(result.kt[:1440, 1, 1, 0], reference.kt[:, 1, 0]).statistic < 0.02
    np.testing.assert_allclose(result.ghi, result.kt * above(model), rtol=1e-4)

    def july(kt):
        return kt.sel(time=kt.time.dt.month == 7).values

    shares, given = (np.arange(50) + 0.5) / 50, july(model.kt[:, 0, 0, 0])
    knots = [np.r_[0, np.quantile(each, shares), 1] for each in (given[:120], july(reference.kt[:, 0, 0]))]
    np.testing.assert_allclose(july(result.kt[:, 0, 0, 0]), np.interp(given, *knots), atol=1e-4)


def test_monthly_means_polar_night_and_missing_cells():
    place = {"freq": "MS", "lat": [50, 85]}
    reference = record(weather(120, (2, 2)), **place)
    model = as_ghi(record(reference.kt * 0.7, **place))
    reference.kt[:, 0, 1] = np.nan
    result = adjust(model, quantile_mapping(model, reference)).compute()
    np.testing.assert_allclose(result.ghi, as_ghi(reference).ghi, rtol=0.02, atol=0.01)


def test_bad_input():
    model = record(weather(730))
    for reference, message in [
        (record(weather(730, (2, 2)), lat=[10, 11]), "grids do not match"),
        (record(weather(730), "1990-01-01"), "share no years"),
        (record(weather(60), freq="MS"), "per day and the reference one per month"),
        (record(weather(200)), "too short"),
    ]:
        with pytest.raises(InputError, match=message):
            quantile_mapping(model, reference)
    with pytest.raises(InputError, match="between 0 and 1, but in the reference"):
        quantile_mapping(model, record(100 * weather(730))).compute()


def test_delta_mapping_keeps_an_imposed_change_against_a_reference_on_another_grid():
    """The model is too dull and too steady, so plain quantile mapping stretches its change of 3 %."""
    past, place = 0.15 + 0.5 * weather(3650, (2, 2)), {"calendar": "noleap"}
    model = as_ghi(xr.concat([record(past, **place), record(1.03 * past, "2011-01-01", **place)], "time"))
    fine = {"lat": 44.75 + np.arange(4) / 2, "lon": 4.75 + np.arange(4) / 2}
    reference = as_ghi(record(weather(3652, (2, 2), seed=1).repeat(2, 1).repeat(2, 2), **fine))
    mapping = quantile_mapping(model, reference).compute()
    kept, stretched = (adjust(model, mapping, method=method).ghi.values for method in ("qdm", "eqm"))
    np.testing.assert_allclose(100 * (kept[3650:].sum(0) / kept[:3650].sum(0) - 1), 3, atol=0.05)
    np.testing.assert_allclose(kept[:3650].mean(0), reference.ghi.mean("time")[::2, ::2], rtol=0.015)
    assert (stretched[3650:].sum(0) / stretched[:3650].sum(0) > 1.04).all()


def test_delta_mapping_follows_a_trend_through_a_century():
    months = 12 * 130
    trend = 1.0 + 0.1 * np.clip(np.arange(months) / 12 - 30, 0, None)[:, None, None] / 100
    climate = np.tile(0.2 + 0.4 * weather(360, (1, 2), persistence=0.0), (5, 1, 1))[:months]
    model, reference = record(climate * trend, "1971", "MS"), record(weather(360, (1, 2), seed=1), "1971", "MS")
    found = adjust(model.chunk(time=100), quantile_mapping(model, reference), method="qdm").kt.values
    for years in (slice(360, 720), slice(840, 1200), slice(1200, None)):
        assert found[years].mean() / found[:360].mean() == pytest.approx(trend[years].mean(), abs=2e-3)
