import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar import sun
from gridsolar.compiler import graph
from tests.grids import edges, grid


@pytest.mark.parametrize("settings", [{"per": "step"}, {"per": "day", "period_zone": 5.5, "min_coverage": 0}])
def test_a_repeated_result_has_the_bits_of_one_computed_afresh(settings, monkeypatch):
    """With absent steps, missing values, steps that straddle two days, and more than one tile."""
    random, times = np.random.default_rng(0), edges("2021-06-01", 200)
    lat, lon = np.linspace(-60, 80, 40), np.linspace(60, 110, 30)
    ghi = sun.toa(times[:-1, None, None], times[1:, None, None], lat[:, None], lon) * random.uniform(
        0, 0.8, (200, 40, 30)
    )
    ghi[random.random(ghi.shape) < 0.02] = np.nan
    data = grid(times, lat, lon, ghi=ghi).isel(time=random.random(200) < 0.9)

    recalled = gs.irradiation(data, variables="dhi", **settings).compute()
    monkeypatch.setattr(graph, "repeated", lambda shifted, now, shift: shifted)
    xr.testing.assert_equal(recalled, gs.irradiation(data, variables="dhi", **settings).compute())
    assert (recalled["dhi"] > 0).mean() > 0.3
