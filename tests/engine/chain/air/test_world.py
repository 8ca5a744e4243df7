"""The world's maps, against pvlib's own look-ups."""

import pickle

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

from gridsolar.engine.chain.air import world
from gridsolar.errors import InputError

MONTHS = pd.date_range("2021-01-01", periods=12, freq="MS", tz="UTC")


def at_points(name, lat, lon):
    return world.world_map(name, {"lat": xr.Variable("site", lat), "lon": xr.Variable("site", lon)}).values


def linke_by_pvlib(lat, lon):
    return pvlib.clearsky.lookup_linke_turbidity(MONTHS, lat, lon, interp_turbidity=False).to_numpy().clip(1)


def test_the_middles_of_the_maps_cells_have_pvlibs_values():
    random = np.random.default_rng(0)
    lat, lon = 90 - (random.integers(0, 2100, 12) + 0.5) / 12, (random.integers(0, 4320, 12) + 0.5) / 12 - 180
    assert pytest.approx(np.array([*map(linke_by_pvlib, lat, lon)]), abs=1e-4) == at_points("linke", lat, lon).T
    assert at_points("elevation", lat, lon) == pytest.approx([*map(pvlib.location.lookup_altitude, lat, lon)], abs=0.01)


def test_values_are_blended_across_the_date_line_and_held_at_the_poles():
    lat, edge = 67 + 1 / 24, 180 - 1 / 24
    sides = [pvlib.location.lookup_altitude(lat, lon) for lon in (edge, -edge)]
    assert at_points("elevation", [lat, lat], [180.0, -180.0]) == pytest.approx([np.mean(sides)] * 2)
    assert at_points("linke", [-90.0], [edge])[:, 0] == pytest.approx(linke_by_pvlib(-90, edge))
    assert at_points("elevation", [-90.0], [0.0]) > 2000  # the map ends at 85°, and the pole is 2835 m high
    assert np.isfinite(at_points("linke", [np.nan], [np.nan])).all()


def test_a_window_of_a_large_grid_is_read_alone_and_has_the_same_bits():
    lat, lon = xr.Variable("y", np.linspace(60, -60, 3000)), xr.Variable("x", np.linspace(-60, 60, 3000))
    window = {"y": slice(700, 720), "x": slice(1500, 1530)}
    sent = pickle.dumps(world.world_map("linke", {"lat": lat, "lon": lon}).isel(window))
    assert len(sent) < 1e5
    small = world.world_map("linke", {"lat": lat[window["y"]], "lon": lon[window["x"]]})
    np.testing.assert_array_equal(pickle.loads(sent).values, small.values)


def test_without_pvlib_the_option_is_named(monkeypatch):
    monkeypatch.setattr(world, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install pvlib"):
        at_points("linke", [0.0], [0.0])
