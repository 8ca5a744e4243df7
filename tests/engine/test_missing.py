"""A result that is wholly or mostly missing says why."""

import re

import numpy as np
import pytest
import shapely
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from tests.io.built import cube, daily, hours, saved


def test_times_that_leave_the_result_empty_are_named_before_the_run():
    junes = xr.concat([daily(days=30, start=f"{year}-06-01") for year in (2020, 2021)], "time")
    with pytest.warns(gs.InputWarning, match=r"result is missing.* 2\d% of the sunlight") as caught:
        result = gs.irradiation(junes, per="total")
    assert result.ghi.isnull().all() and "min_coverage" in str(caught[0].message)
    assert gs.irradiation(junes, per="total", min_coverage=0.2).ghi.notnull().all()


@pytest.mark.parametrize(
    ("where", "message"),
    [
        (np.s_[::2], "Warning: All of ghi.* is missing: about .*--min-coverage"),
        (np.s_[:], "Warning: All of ghi.* is missing: the input has no ghi"),
        (np.s_[:, :, 1:], "^(?!.*Warning).*67% of ghi.* is missing, as in the input"),
    ],
)
def test_a_run_says_why_its_values_are_missing(cli, tmp_path, where, message):
    days = daily(days=30, start="2021-06-01")
    days.rsds[where] = np.nan
    outcome = cli("run", saved(days, tmp_path / "in.nc"), "-o", tmp_path / "out.nc", "--variables", "ghi")
    assert outcome.status == 0 and re.search(message, " ".join(outcome.err.split())), outcome.err


def test_cells_outside_a_clip_need_no_excuse(cli, tmp_path):
    days = daily(days=30, start="2021-06-01")
    corners = shapely.MultiPoint([(days.lon[at], days.lat[at]) for at in (0, -1)]).buffer(0.01)
    (clip := tmp_path / "corners.geojson").write_text(shapely.to_geojson(corners))
    outcome = cli("run", saved(days, tmp_path / "in.nc"), "-o", tmp_path / "out.nc", "--clip", clip)
    assert xr.load_dataset(tmp_path / "out.nc").ghi.isnull().mean() > 0.5 and "is missing" not in outcome.err


def test_gaps_at_dawn_and_dusk_are_filled_at_the_clearness_beside_them():
    time = hours(2, "2021-04-10", "30min")
    toa = gs.sun.toa(time, time, 48.0, 11.0)
    edges = np.flatnonzero(np.diff(toa > 0)) + np.array([1, 0, 1, 0])
    sis = np.where(np.isin(np.arange(time.size), edges), np.nan, 0.6 * toa)
    result = gs.irradiation(cube("SIS", sis[:, None, None], time, lat=48, lon=11), per="step", quality="fill")
    assert_allclose(result.ghi.squeeze(), 0.6 * toa, rtol=1e-3, atol=0.05)
