import numpy as np
import pytest
import xarray as xr
from scipy import special, stats

from benchmarks.accuracy.statistics import annual_gti, climatology, compare, lyngby, mannheim
from gridsolar import InputError
from gridsolar.statistics import distributions, effective_sample_size, synthesise
from gridsolar.statistics.synthetic import aguiar, synthesis
from gridsolar.statistics.synthetic.noise import Noise
from gridsolar.statistics.synthetic.processes import autoregress, markov_chain
from tests.statistics.records import above, as_ghi, lag_one, record, weather

pytestmark = pytest.mark.filterwarnings("ignore::gridsolar.InputWarning")

WORLD = {"lat": [-80, -35, 0, 67, 90], "lon": [-120, 10, 175]}


def months(shape=(2, 3), count=12, **options):
    return record(np.random.default_rng(0).uniform(0.2, 0.7, (count, *shape)), freq="MS", **options)


def white(steps, series):
    return np.random.default_rng(0).standard_normal((steps, series), np.float32)


def test_mannheim_from_its_monthly_means(data):
    measured = mannheim(data("ground").parent).load()
    distance, made, real = compare(synthesise(climatology(measured), years=40), measured)
    assert distance < 0.06 and abs(made - real) < 0.1


def test_lyngby_from_its_monthly_means(data):
    measured, plane = lyngby(data("ground").parent), ("latitude,equator",)
    made = synthesise(climatology(measured), step="hour")
    assert annual_gti(made, plane) == pytest.approx(annual_gti(measured, plane), rel=0.02)


def test_vancouver_from_its_monthly_means():
    """Graham's measured days, in Festa and Ratto's Fig. 1.20. With a rate's sign lost, the spread is 11 % low."""
    mean = np.array([0.297, 0.390, 0.433, 0.478, 0.527, 0.510, 0.575, 0.535, 0.528, 0.412, 0.321, 0.275])
    deviation = [0.197, 0.228, 0.234, 0.204, 0.183, 0.194, 0.177, 0.183, 0.204, 0.228, 0.198, 0.192]
    low = np.array([0.023, 0.031, 0.041, 0.079, 0.061, 0.078, 0.072, 0.065, 0.066, 0.027, 0.037, 0.017])
    high = np.array([0.751, 0.770, 0.786, 0.796, 0.782, 0.767, 0.768, 0.760, 0.773, 0.749, 0.736, 0.772])
    ratio = distributions.olseth_skartveit(mean, low=low, high=high).variance ** 0.5 / deviation
    assert ratio.mean() == pytest.approx(1, abs=0.01)

    means = record(mean.reshape(12, 1, 1), freq="MS", lat=[49.2])
    made = synthesise(means, years=30, generator="graham", distribution="olseth_skartveit")
    # The measured spread includes that of the monthly means from year to year, and here those are fixed.
    within_months = np.multiply(deviation, np.sqrt(1 - 1 / effective_sample_size(30, 0.29)))
    np.testing.assert_allclose(made.kt.compute().groupby("time.month").std().values.ravel(), within_months, rtol=0.1)


@pytest.mark.parametrize(
    ("options", "calendar"),
    [({"generator": name}, "standard") for name in ("amato", "ar", "dar", "lestienne", "aguiar")]
    + [({"distribution": "saunier"}, "360_day"), ({"step": "hour"}, "360_day"), ({"distance": 500}, "noleap")],
)
def test_every_month_keeps_its_mean_from_pole_to_pole(options, calendar):
    means = months((5, 3), calendar=calendar, **WORLD)
    means.kt[5, 1], means.kt[6, 2] = [0.0, 0.02, np.nan], [0.85, 0.97, 0.995]
    means = as_ghi(means)
    made = synthesise(means, **options).compute()
    np.testing.assert_allclose(made.ghi.resample(time="MS").mean(), means.ghi, rtol=1e-4, atol=2e-3)
    assert made.kt.min() >= 0 and made.kt.max() <= 1
    np.testing.assert_allclose(made.kt.fillna(0) * above(made), made.ghi.fillna(0), atol=0.01)
    assert made.ghi.isnull().any("time").sum() == 1


def test_hours_keep_each_day_and_years_repeat():
    days = as_ghi(record(weather(365, (1, 2)), "2003-01-01", lon=[10, 170]))
    made = synthesise(days, step="hour", years=2).ghi.compute()
    daily = made.resample(time="D").mean()
    np.testing.assert_allclose(daily, days.ghi[np.r_[:365, :59, 58:365]], rtol=1e-5)
    assert not np.allclose(made[:240], made[8760:9000], rtol=0.05)
    part = synthesise(days.isel(time=slice(40, 43)), step="hour").ghi
    np.testing.assert_allclose(part.coarsen(time=24).mean(), days.ghi[40:43], rtol=1e-5)


def test_several_years_of_input_take_turns_and_days_become_months():
    means = months(count=24)
    made = synthesise(means, years=5).compute()
    kt = made.ghi.resample(time="MS").sum() / above(made).resample(time="MS").sum()
    np.testing.assert_allclose(kt, means.kt[np.arange(60) % 24], rtol=1e-4)
    again = synthesise(made, seed=1).ghi
    np.testing.assert_allclose(again.resample(time="MS").mean(), made.ghi.resample(time="MS").mean(), rtol=1e-4)


@pytest.mark.parametrize("options", [{"years": 5}, {"distance": 150, "generator": "aguiar"}, {"step": "hour"}])
def test_the_seed_alone_decides(options, monkeypatch):
    means = months((2, 2))
    whole = synthesise(means, seed=7, **options).compute(scheduler="synchronous")
    assert not whole.ghi.equals(synthesise(means, seed=8, **options).ghi)
    xr.testing.assert_equal(synthesise(means.isel(lon=[1]), seed=7, **options).compute(), whole.isel(lon=[1]))
    monkeypatch.setattr(synthesis, "_CHUNKS", {"day": (200, 3), "hour": (5000, 3)})
    xr.testing.assert_equal(synthesise(means.chunk(time=5, lat=1), seed=7, **options).compute(num_workers=3), whole)


def test_members_differ_and_persistence_is_as_asked():
    means = record(np.full((12, 2, 2, 2), 0.45), freq="MS")
    for persistence in (0.0, 0.5):
        kt = synthesise(means, years=10, persistence=persistence).kt.compute()
        assert lag_one(kt).mean() == pytest.approx(persistence, abs=0.03)
        assert abs(xr.corr(kt[:, 0], kt[:, 1])) < 0.04


@pytest.mark.parametrize("place", [(0.0, 179.0), (48.0, 10.0), (89.0, 0.0)])
def test_noise_is_normal_and_correlated_over_the_distance(place):
    km = np.array([0, 100, 200, 600])
    lat = place[0] + km / 111.2
    noise = Noise(0, lat, np.full(4, place[1]), np.zeros(4), 200.0).draw(0, np.arange(8000))
    np.testing.assert_allclose(np.corrcoef(noise.T)[0], np.exp(-((km / 200) ** 2)), atol=0.05)
    assert stats.kstest(noise[:, 1], "norm").pvalue > 0.01


def test_ar_2_has_its_autocorrelations():
    """Mustacchi's coefficients for Ispra; the closed form gives the autocorrelations."""
    first = 0.759 / (1 - 0.096)
    lags = np.array([first, 0.759 * first + 0.096])
    series = autoregress(white(2000, 100), lags[:, None])[50:]
    assert series.var() == pytest.approx(1, abs=0.03)
    np.testing.assert_allclose([np.corrcoef(series[k:].ravel(), series[:-k].ravel())[0, 1] for k in (1, 2)], lags, 0.01)


def test_a_chain_follows_its_matrix():
    assert np.abs(aguiar.TRANSITIONS.sum(-1) - 1000).max() <= 3
    places = markov_chain(white(2000, 100), aguiar.TRANSITIONS, 4)
    counts = np.histogram2d(places[:-1].ravel(), places[1:].ravel(), np.arange(11))[0]
    np.testing.assert_allclose(counts / counts.sum(1, keepdims=True), aguiar.TRANSITIONS[4] / 1000, atol=0.025)
    assert stats.kstest(places[::20].ravel() % 1, "uniform").pvalue > 0.01


@pytest.mark.parametrize("options", [{}, {"order": 2}, {"generator": "dar"}, {"generator": "markov", "states": 8}])
def test_each_cell_is_fitted_to_its_own_record(options):
    scores = (np.concatenate([weather(3652, (1, 1), seed, r) for seed, r in enumerate((0.1, 0.55))], 2) - 0.42) / 0.12
    measured = as_ghi(record(0.2 + special.ndtr(scores) * [0.2, 0.6]))
    made = synthesise(climatology(measured), years=10, fit=measured, **options).kt.compute()
    kt = measured.ghi / above(measured)
    np.testing.assert_allclose(lag_one(made), lag_one(kt), atol=0.09)
    np.testing.assert_allclose(made.std("time"), kt.std("time"), rtol=0.06)


def test_one_station_fits_a_whole_grid():
    station = record(0.45 + 0.3 * (weather(1461, (1, 1)) - 0.42))
    made = synthesise(record(np.full((12, 2, 2), 0.45), freq="MS"), years=3, fit=station)
    np.testing.assert_allclose(made.kt.std("time"), 0.036, rtol=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"generator": "amaro"}, "Did you mean 'amato'"),
        ({"generator": "markov"}, "needs a daily record"),
        ({"generator": "aguiar", "persistence": 0.3}, "no use for `persistence`"),
        ({"persistence": 0.95}, "between 0 and 0.7"),
        ({"distribution": "exell"}, "Unknown distribution"),
        ({"years": 0}, "`years` must"),
        ({"distance": -1}, "distance"),
        ({"fit": months()}, "Fitting needs daily values"),
        ({"fit": record(weather(100))}, "too short.*lacks Apr"),
        ({"fit": record(weather(365, (3, 3)), lat=[-3, -2, -1])}, "grids do not match"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        synthesise(months(), **options)


def test_bad_means():
    with pytest.raises(InputError, match=r"too short.*lacks Nov, Dec"):
        synthesise(months(count=10), years=2)
    with pytest.raises(InputError, match="KT must lie between 0 and 1"):
        synthesise(record(np.full((12, 1, 1), 1.3), freq="MS")).compute()
