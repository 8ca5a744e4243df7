"""One station of many that differs from the rest."""

import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar import InputWarning
from tests.io.built import HOUR, hours, sunlight

TIME, LAT, LON = hours(20), np.linspace(-38, -12, 50), np.linspace(116, 152, 50)


@pytest.fixture
def network():
    values = np.stack(
        [sunlight(TIME, TIME + HOUR, *place, parts=2)[:, 0, 0] for place in zip(LAT, LON, strict=True)], 1
    )
    coords = {"time": TIME, "station": [f"s{at}" for at in range(50)], "lat": ("station", LAT), "lon": ("station", LON)}
    return xr.Dataset({"ghi": (("time", "station"), values, {"units": "W m-2"})}, coords)


def test_climates_may_differ(network):
    network.ghi.values *= np.linspace(0.55, 1.3, 50)
    gs.open_dataset(network)


@pytest.mark.parametrize(("shift", "finding"), [(1, "1 h later"), (-1, "1 h earlier"), (10, "10 h later")])
def test_a_station_with_another_clock_is_named(network, shift, finding):
    network.ghi.values[:, 37] = np.roll(network.ghi.values[:, 37], shift)
    with pytest.warns(InputWarning, match=f"ghi at s37 are about {finding}"):
        gs.open_dataset(network, stamp="start")


@pytest.mark.parametrize("factor", [0.36, 3.6, 0.0])
def test_a_station_in_other_units_is_named(network, factor):
    network.ghi.values[:, 37] *= factor
    with pytest.warns(InputWarning, match="ghi at s37 is"):
        gs.open_dataset(network)
