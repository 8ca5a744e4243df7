"""Expected cells come from brute-force nearest neighbours, and shapes from pyproj's geodesics."""

import numpy as np
import pytest
from pyproj import Geod

from gridsolar.atlas.space.graticule import graticule
from gridsolar.atlas.space.grid import Grid
from gridsolar.atlas.words import Words
from gridsolar.sphere import up_vectors
from tests.atlas import samples

EARTH = Geod(ellps="WGS84")
GRIDS = {
    "regular": samples.regular,
    "one row": lambda: samples.regular([50.0]),
    "uneven": lambda: samples.regular([40.0, 41.0, 43.0, 47.0]),
    "across Greenwich": lambda: samples.regular(lon=[0.0, 1.0, 358.0, 359.0]),
    "across 180°": lambda: samples.regular([-41.0, -40.0], [-179.0, -178.0, 179.0, 180.0]),
    "gaussian": samples.gaussian,
    "polar cap": lambda: samples.regular(np.arange(60.0, 90.0, 5.0), np.arange(0.0, 360.0, 10.0)),
    "projected": samples.projected,
    "rotated": samples.rotated,
    "mesh": samples.mesh,
}


@pytest.mark.parametrize("name", GRIDS)
def test_each_cell_lies_in_its_place_on_a_map_of_true_shape(name):
    grid = Grid(GRIDS[name]())
    view, everyone, (lon, lat) = grid.view, np.arange(grid.size), grid.places()
    assert not grid.is_stations
    np.testing.assert_array_equal(grid.locate(lon, lat), everyone)

    away = (abs(lat) < 80.0) & (abs(lon) < 179.0 if view.is_world else True)  # from a world map's rim
    columns, rows = view.pixel(view.near(lon[away]), lat[away])
    np.testing.assert_array_equal(view.cells[rows.astype(int), columns.astype(int)], everyone[away])
    assert {line.is_meridian for line in graticule(view, Words())} == {True, False}

    if not view.is_world:
        height, width = view.cells.shape
        middle = view.place(width / 2, height / 2)
        across = EARTH.inv(*middle, *view.place(0.51 * width, height / 2))[2]
        down = EARTH.inv(*middle, *view.place(width / 2, 0.51 * height))[2]
        assert view.proportion == pytest.approx(across / down, rel=0.005)
        assert view.metres[0] == pytest.approx(across / (0.01 * width), rel=0.005)


@pytest.mark.parametrize("name", ["gaussian", "mesh"])
def test_a_global_grid_holds_every_place(name):
    grid, random = Grid(GRIDS[name]()), np.random.default_rng(0)
    lon, lat = np.r_[random.uniform(-180, 360, 500), 180, -180], np.r_[random.uniform(-90, 90, 500), 90, -90]
    found = grid.locate(lon, lat)
    assert grid.view.is_world
    assert (found >= 0).all()
    assert EARTH.inv(lon, lat, *grid.places(found))[2].max() < 450e3


def test_a_global_curvilinear_grid_has_no_gap_at_its_seam():
    lon, lat = np.meshgrid(np.arange(0.0, 360.0, 10.0), np.arange(-85.0, 90.0, 10.0))
    grid = Grid(samples.xr.Dataset(coords={"lon": (("j", "i"), lon), "lat": (("j", "i"), lat)}))
    assert (grid.locate(np.linspace(-9.0, -1.0, 50), np.linspace(-89.0, 89.0, 50)) >= 0).all()


def test_a_curvilinear_grid_ends_half_a_cell_beyond_its_outer_centres():
    dataset = samples.rotated()
    grid = Grid(dataset)
    for beyond, is_inside in ((0.45, True), (0.55, False)):
        lon, lat = (
            dataset[name][0].values * (1 + beyond) - dataset[name][1].values * beyond for name in ("lon", "lat")
        )
        found = grid.locate(lon, lat)
        nearest = (up_vectors(lat, lon) @ up_vectors(*grid.places()[::-1]).T).argmax(axis=1)
        np.testing.assert_array_equal(found, nearest if is_inside else -1)


def test_axes_that_disagree_with_latitude_and_longitude_are_not_trusted():
    dataset = samples.projected()
    assert Grid(dataset).raster.projection.crs.to_epsg() == 32632
    in_km = dataset.assign_coords({axis: (axis, dataset[axis].values / 1000, {"units": "km"}) for axis in "xy"})
    assert Grid(in_km).raster.bounds == pytest.approx(Grid(dataset).raster.bounds)
    assert Grid(dataset.assign_coords(x=dataset["x"] + 5e4)).raster.projection.crs.to_epsg() != 32632


def test_scattered_places_are_stations():
    places = np.random.default_rng(0).uniform(0.0, 50.0, (2, 300))
    assert Grid(samples.xr.Dataset(coords={"lat": ("site", places[0]), "lon": ("site", places[1])})).is_stations
