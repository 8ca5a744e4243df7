"""A clipped run must equal the whole run where shapely finds cells to overlap the shape, and be missing elsewhere."""

import json

import numpy as np
import pytest
import shapely
import xarray as xr

import gridsolar as gs
from gridsolar.io.arrays import Lazy
from tests.grids import edges, grid

TRIANGLE = shapely.Polygon([(7.2, 46.2), (9.9, 46.2), (7.2, 48.3)])


@pytest.fixture
def months():
    return grid(edges("2001", 2, "MS"), np.arange(44.0, 52.0), np.arange(4.0, 14.0), kt=0.5)


def meets(result, half=0.5):
    lat, lon = xr.broadcast(result["lat"], result["lon"])
    cells = shapely.box(lon - half, lat - half, lon + half, lat + half)
    return lat.copy(data=shapely.area(TRIANGLE.intersection(np.asarray(cells))) > 1e-3 * (2 * half) ** 2)


def test_inside_is_unchanged_and_outside_is_missing(months):
    options = {"variables": "gti,toa", "planes": "optimal"}
    clipped, whole = gs.irradiation(months, clip=TRIANGLE, **options).compute(), gs.irradiation(months, **options)
    assert (clipped["lat"].values.tolist(), clipped["lon"].values.tolist()) == ([46, 47, 48], [7, 8, 9, 10])
    expected = whole.sel(lat=clipped["lat"], lon=clipped["lon"]).where(meets(clipped))
    for name in ("gti", "toa", "optimal_tilt"):
        np.testing.assert_array_equal(clipped[name], expected[name])


def test_only_the_window_is_read_and_the_file_of_shapes_is_an_input(months, tmp_path, monkeypatch):
    gs.write(months, tmp_path / "in.nc")
    (shapes := tmp_path / "shapes.nc").write_text(json.dumps(TRIANGLE.__geo_interface__))
    result, sizes, read = gs.irradiation(tmp_path / "in.nc", clip=shapes, variables="ghi"), [], Lazy.read
    monkeypatch.setattr(Lazy, "read", lambda *given: (values := read(*given), sizes.append(values.size))[0])
    result.compute()
    assert sum(sizes) == 2 * 3 * 4
    with pytest.raises(gs.InputError, match="also an input"):
        gs.run(tmp_path / "in.nc", shapes, clip=shapes, variables="ghi", overwrite=True)


def test_a_dem_and_a_clear_sky_are_cut_too(months):
    cells = {"lat": np.arange(45.125, 50, 0.25), "lon": np.arange(6.125, 12, 0.25)}
    dem = xr.DataArray(np.full((20, 24), 500.0), cells, attrs={"units": "m"})
    on_dem = gs.irradiation(months, dem=dem, clip=TRIANGLE, variables="ghi,elevation")
    clear = gs.clearsky(
        clip=TRIANGLE, resolution=0.25, start="2001-01-01", end="2001-01-01", per="day", variables="ghi"
    )
    for values in (on_dem["ghi"][0], on_dem["elevation"], clear["ghi"][0]):
        assert values.size < 130
        np.testing.assert_array_equal(values.notnull(), meets(values, 0.125))
