"""Interval geometry, through the whole engine, against pvlib's SPA in one-minute steps."""

import numpy as np
import pvlib
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gridsolar as gs
from benchmarks.accuracy._by_pvlib import sun_by_pvlib
from tests.grids import grid


@settings(max_examples=60)
@given(
    lat=st.floats(-90, 90),
    lon=st.floats(-180, 360),
    tilt=st.floats(0, 180),
    azimuth=st.floats(0, 360),
    minute=st.integers(0, 364 * 1440),
    step=st.sampled_from([10, 30, 60, 180, 360]),
)
@example(lat=60, lon=0, tilt=90, azimuth=0, minute=171 * 1440, step=360)  # two sunlit spells a day
@example(lat=66.5, lon=0, tilt=90, azimuth=180, minute=354 * 1440 + 30, step=60)  # the sun grazes the horizon
@example(lat=-90, lon=0, tilt=45, azimuth=90, minute=0, step=180)
def test_beam_on_any_plane(lat, lon, tilt, azimuth, minute, step):
    steps, length = 1440 // step, np.timedelta64(step, "m")
    edges = np.datetime64("2019-01-01T00:00") + minute + length * np.arange(steps + 1)
    zenith, sun_azimuth, extra = sun_by_pvlib(edges[0], steps, step, length, lat, lon)
    dni = 0.5 * extra * (zenith < 90)
    bhi = (dni * np.cos(np.radians(zenith))).mean(axis=1)
    on_plane = (dni * np.maximum(pvlib.irradiance.aoi_projection(tilt, azimuth, zenith, sun_azimuth), 0)).mean(axis=1)

    dataset = grid(edges, lat, lon, kt=0.5, dhi=0.0)
    steady = {"defaults": "0.1"}  # which holds a supplied beam through a step of some hours
    got = gs.irradiation(dataset, planes=[(tilt, azimuth)], per="step", variables="toa,gti_beam", **steady).compute()

    np.testing.assert_allclose(got["toa"].values.ravel(), 2 * bhi, atol=1.5)
    # A steady beam starts at full strength, so each sunrise may be out by the time that the sun needs for the 0.02°
    # of the ephemeris and for the curve of its path, and by half of the reference's minute.
    near_horizon = (np.abs(zenith - 90) < 0.15).mean(axis=1) + ((zenith < 90).std(axis=1) > 0) * 0.5 / step
    assert (np.abs(got["gti_beam"].values.ravel() - on_plane) <= 1.0 + 700 * near_horizon).all()


# Every longitude has the declination of the step's middle. At 100° E noon comes 6.7 h earlier, when the declination is
# up to 0.11° away, and a daily mean changes by up to 12 W m-2 a degree short of the polar day.
@pytest.mark.parametrize(("freq", "lon", "error"), [("D", 0, 1.0), ("M", 0, 1.0), ("D", 100, 1.0 + 0.11 * 12)])
def test_toa_of_long_steps_at_every_latitude(freq, lon, error):
    first = np.datetime64("2019-03-14" if freq == "D" else "2019-01", freq)
    edges, lat = (first + np.arange(13)).astype("datetime64[s]"), np.array([-90, -70, 0, 67, 80.0])
    got = gs.irradiation(grid(edges, lat, lon, kt=0.5), per="step", variables="toa")["toa"].values[..., 0]
    middles = np.arange(edges[0], edges[-1], np.timedelta64(30, "m")) + np.timedelta64(15, "m")
    step = np.searchsorted(edges, middles) - 1
    for column, latitude in enumerate(lat):
        zenith, _, extra = sun_by_pvlib(edges[0], 1, len(middles), edges[-1] - edges[0], latitude, lon)
        expected = np.bincount(step, (extra * np.maximum(np.cos(np.radians(zenith)), 0))[0]) / np.bincount(step)
        np.testing.assert_allclose(got[:, column], expected, atol=error, rtol=2e-3)
