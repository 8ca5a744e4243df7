"""Statistics, synthetic weather and errors by a zone's days, against pandas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar.statistics import compare, design_hours, summarise, synthesise
from tests.statistics.records import as_ghi, record

LON = [150.0, 180.0, 240.0]
AHEAD = [10, -12, -8]


def local_days(series, ahead):
    days = series.to_series().shift(freq=pd.Timedelta(hours=ahead)).resample("D")
    return days.mean()[days.count() == 24]


@pytest.fixture(scope="module")
def hours():
    """Of every ten local days, three in a row are dull."""
    day = (np.arange(24 * 62)[:, None, None] + np.array(AHEAD)) // 24
    return as_ghi(record(np.where(day % 10 // 3 == 1, 0.22, 0.7), freq="h", lat=[-27.5], lon=LON))


def test_spells_are_found_in_local_days(hours):
    with pytest.warns(gs.InputWarning, match="falls in daylight"):
        assert summarise(hours).spell_frequency[0, 0] == 0
    solar, fixed = (summarise(hours.chunk(time=500), period_zone=zone).compute() for zone in ("solar", "+10"))
    assert_allclose(solar.spell_frequency, 36, rtol=0.02)
    assert (solar.spell_mean_length == 3).all() and fixed.attrs["gridsolar_period_zone"] == "+10:00"
    assert fixed.isel(lon=0).equals(solar.isel(lon=0))
    for cell, ahead in enumerate(AHEAD):
        february = local_days(hours.ghi[:, 0, cell], ahead)["2001-02"].sum() * 0.024
        assert float(solar.ghi_monthly[1, 0, cell]) == pytest.approx(february, rel=1e-5)
    peaks = design_hours(hours, period_zone="solar").ghi_design_hours[1, :, 0].idxmax("hour")
    assert (abs(peaks - 12) == 0.5).all()


def test_nights_without_values_are_no_gaps(hours):
    expected = summarise(hours, period_zone="solar").ghi_monthly[1].values
    blank = hours.where(hours.ghi > 0)
    one = hours.isel(lon=[0])
    assert_allclose(summarise(blank, period_zone="solar").ghi_monthly[1], expected, rtol=1e-6)
    absent = one.isel(time=one.ghi.values.ravel() > 0)
    assert_allclose(summarise(absent, period_zone=10).ghi_monthly[1], expected[:, :1], rtol=1e-6)


@pytest.mark.parametrize("zone", ["solar", 10])
def test_synthetic_hours_keep_each_local_day(zone):
    days = as_ghi(record(np.random.default_rng(0).uniform(0.2, 0.7, (70, 1, 3)), lat=[-27.5], lon=LON))
    found = synthesise(days, step="hour", period_zone=zone).compute()
    for cell, ahead in enumerate(AHEAD if zone == "solar" else [10] * 3):
        means = local_days(found.ghi[:, 0, cell], ahead)
        assert len(means) >= 69
        assert_allclose(means, days.ghi[:, 0, cell].to_series()[means.index], rtol=2e-3)


def test_errors_are_those_of_local_days(hours):
    noisy = hours.assign(
        ghi=hours.ghi.copy(data=hours.ghi * np.random.default_rng(0).uniform(0.5, 1.2, hours.ghi.shape))
    )
    solar, fixed = (compare(noisy, hours, per="day", period_zone=zone, min_coverage=1) for zone in ("solar", -8))
    for found, cell, ahead in [(solar, 0, 10), (solar, 2, -8), (fixed, 0, -8)]:
        errors = local_days((noisy.ghi - hours.ghi)[:, 0, cell], ahead)
        assert float(found.ghi_rmse[0, cell]) == pytest.approx(np.sqrt((errors**2).mean()), rel=1e-4)
    days = gs.irradiation(hours, per="day", period_zone="solar", variables="ghi").compute()
    assert compare(days, hours).ghi_rmse.max() < 1e-2  # the result's zone is followed


def test_a_references_bare_dates_are_local_days(hours):
    site = hours.isel(lon=[0])
    measured = local_days(site.ghi[:, 0, 0], 10).to_frame("ghi").assign(lat=-27.5, lon=150.0)
    days = gs.irradiation(site, per="day", period_zone=10, variables="ghi").compute()
    for result, zone in ((days, None), (site, 10), (site, "solar")):
        assert gs.validate(result, measured, input_units="W/m2", period_zone=zone).ghi_rmse.max() < 1e-2
    with pytest.warns(gs.InputWarning, match="falls in daylight"):
        gs.validate(site, measured, input_units="W/m2")
