"""The hourly autoregressions and Amato's standardisation, against the statistics that define them."""

import numpy as np
import pytest
from scipy import stats

from gridsolar import InputError
from gridsolar.statistics import synthesise
from gridsolar.statistics.synthetic.hours import HOURLY
from gridsolar.statistics.synthetic.processes import autoregress
from tests.statistics.records import as_ghi, record

pytestmark = pytest.mark.filterwarnings("ignore::gridsolar.InputWarning")


@pytest.mark.parametrize(
    ("name", "printed"),
    [("goh_tan", (0.670, 0)), ("mustacchi", (0.759, 0.096)), ("mustacchi_vigna_di_valle", (0.601, 0.127))],
)
def test_hourly_scores_regress_to_the_printed_coefficients(name, printed):
    """Festa and Ratto, 3.4.1."""
    x = autoregress(np.random.default_rng(0).standard_normal((2000, 100), np.float32), HOURLY[name].autocorrelations)
    found = np.linalg.lstsq(np.column_stack([x[1:-1].ravel(), x[:-2].ravel()]), x[2:].ravel())[0]
    np.testing.assert_allclose(found, printed, atol=0.006)


def test_a_persistent_generator_gives_smoother_hours_of_the_same_days():
    days = as_ghi(record(np.full((30, 1, 1), 0.45), lat=[5.0]))
    made = {name: synthesise(days, step="hour", hourly_generator=name).compute() for name in ("tag", "mustacchi")}
    np.testing.assert_allclose(made["mustacchi"].ghi.resample(time="D").mean(), days.ghi, rtol=1e-4)
    assert abs(made["mustacchi"].kt.diff("time")).mean() < 0.8 * abs(made["tag"].kt.diff("time")).mean()


def test_amatos_days_have_the_records_seasonal_mean_and_deviation():
    """The record is made as Amato describes one, of skewed days."""
    angle, skewed = 2 * np.pi * np.arange(365 * 12) / 365.25, 2 - np.random.default_rng(0).gamma(4, 0.5, 365 * 12)
    ghi = 170 - 90 * np.cos(angle) + (24 - 10 * np.cos(angle) - 6 * np.cos(2 * angle)) * skewed
    measured = as_ghi(record(np.ones((ghi.size, 1, 1)), lat=[42.0]))
    measured.ghi[:, 0, 0] = ghi.clip(5)
    made = synthesise(measured, generator="amato_fourier", fit=measured).compute()
    ours, theirs = (each.ghi.resample(time="MS").mean()[:-1] for each in (made, measured))
    np.testing.assert_allclose(ours, theirs, rtol=1e-4)
    ours, theirs = (each.ghi.groupby("time.season").std() for each in (made, measured))
    np.testing.assert_allclose(ours, theirs, rtol=0.1)
    anomaly = made.ghi.values.ravel()[: ghi.size] - (170 - 90 * np.cos(angle))
    assert stats.skew(anomaly) < -0.6 and np.corrcoef(anomaly[1:], anomaly[:-1])[0, 1] == pytest.approx(0.33, abs=0.08)
    with pytest.raises(InputError, match="needs a daily record"):
        synthesise(measured, generator="amato_fourier")
