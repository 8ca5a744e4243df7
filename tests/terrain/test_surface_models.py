"""Buildings on surface models. Expected values are the planes that they are built from."""

import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar import terrain
from gridsolar.io.dem.source import open_dem
from gridsolar.terrain import gradient

AXIS = np.arange(-12, 13.0)


def building(tilt, turn=0.0, shift=0.5, eaves=6.0):
    """A surface model of 1 m with a house of 10 × 10 m, and how far north of its ridge each cell of the roof is."""
    east, north = np.meshgrid(AXIS + 0.5, AXIS[::-1] + shift)
    along, across = (each(np.exp(1j * np.radians(turn)) * (east + 1j * north)) for each in (np.real, np.imag))
    roof = (abs(along) < 5) & (abs(across) < 5)
    heights = 40 + roof * (eaves + (5 - abs(across)) * np.tan(np.radians(tilt)))
    dem = xr.DataArray(heights, {"y": 5.4e6 + AXIS[::-1], "x": 5e5 + AXIS}, attrs={"crs": "EPSG:32632"})
    return dem, np.where(roof, across, np.nan)


@pytest.mark.parametrize("tilt", [0, 20, 50])
@pytest.mark.parametrize(("turn", "shift", "eaves"), [(0, 0.5, 6), (0, 0, 2.5), (0, 0.2, 40), (30, 0.5, 6)])
def test_cells_beside_a_wall_take_the_slope_of_their_own_side(tilt, turn, shift, eaves):
    dem, across = building(tilt, turn, shift, eaves)
    slope = terrain.slope(dem.chunk(13)).values
    np.testing.assert_array_equal(slope, terrain.slope(dem))
    assert (slope[np.isnan(across)] == 0).all()
    np.testing.assert_allclose(slope[abs(across) > (1.4 if turn else 0.1)], tilt, atol=0.05)


@pytest.mark.parametrize("tilt", [0, 35])
def test_a_roof_gets_what_the_open_planes_do(tilt):
    dem, across = building(tilt)
    coords = {"month": np.arange(1, 13), "lat": [48.75], "lon": [9.0]}
    kt = xr.DataArray(np.full((12, 1, 1), 0.5), coords, name="kt")
    settings = {"per": "total", "variables": "gti", "transposition": "isotropic", "separation": "erbs", "elevation": 45}
    found = gs.irradiation(kt, dem=dem, **settings)["gti"].squeeze().values
    north, south = gs.irradiation(kt, planes=[f"{tilt},0", f"{tilt + 1e-3},180"], **settings)["gti"].values.ravel()
    np.testing.assert_allclose(found[across > 0], north, rtol=0.02)
    np.testing.assert_allclose(found[across < 0], south, rtol=0.02)


@pytest.mark.parametrize("name", ["srtm_davos_projected.tif", "aster_finse.tif"])
def test_mountains_keep_horns_slopes(data, monkeypatch, name):
    relief = open_dem(str(data(f"dem/{name}")))
    slope = relief.slope().values
    monkeypatch.setattr(gradient, "_STEP", np.inf)
    change = abs(slope - relief.slope().values)
    assert (change > 0).mean() < 0.005 and np.nanmean(change) < 0.02
