"""Expected areas come from intersecting every cell with the shape, measured along pyproj's geodesics."""

import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer

from gridsolar.io.shapes.overlaps import area_of, overlaps

GLOBE = 510_065_622  # km², WGS 84


def km2(shape):
    parts = shapely.get_parts(shapely.orient_polygons(shapely.segmentize(shape, 0.02)))
    return sum(Geod(ellps="WGS84").geometry_area_perimeter(each)[0] for each in parts if each.area) / 1e6


def projected(crs, x, y):
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(*np.meshgrid(x, y))
    return lat, lon


def mesh(count=3000):
    index = np.arange(count) + 0.5
    return np.degrees(np.arcsin(1 - 2 * index / count)), index * 137.50776405 % 360


@pytest.mark.parametrize("seed", range(3))
def test_a_star_with_a_hole_on_a_grid_that_wraps_at_greenwich(seed):
    random = np.random.default_rng(seed)
    angle, radius = np.linspace(0, 2 * np.pi, 15, endpoint=False), random.uniform(1.0, 3.5, 15)
    star = shapely.Polygon(np.c_[radius * np.cos(angle), 60 + radius * np.sin(angle)]) - shapely.box(0, 59.7, 0.3, 60.4)
    lat, lon = np.arange(62.0, 58.0, -0.25)[:, None], np.arange(-3.0, 3.0, 0.5)
    cells = shapely.box(lon - 0.25, lat - 0.125, lon + 0.25, lat + 0.125).ravel()
    (found,) = overlaps([star], lat, lon % 360)
    areas = np.bincount(found.cells, found.weights, cells.size)
    np.testing.assert_allclose(areas, [km2(each) for each in star.intersection(cells)], atol=0.5)
    np.testing.assert_allclose(found.weights / found.shares, [km2(each) for each in cells[found.cells]], rtol=1e-4)
    assert found.full_weight == pytest.approx(km2(star), rel=1e-4)


@pytest.mark.parametrize("grid", [(np.linspace(-86, 86, 32)[:, None], np.arange(0, 361, 6.0)), mesh()])
def test_the_globe_and_a_shape_across_180_degrees(grid):
    split = shapely.box(150, -60, 180, 0) | shapely.box(-180, -60, -150, 0)
    globe, two, one = overlaps([shapely.box(-180, -90, 180, 90), split, shapely.box(150, -60, 210, 0)], *grid)
    assert (globe.weights.sum(), globe.full_weight) == pytest.approx((GLOBE, GLOBE), rel=1e-3)
    np.testing.assert_allclose(globe.shares, 1.0)
    np.testing.assert_allclose(two.weights, one.weights, rtol=1e-4)
    assert one.weights.sum() == pytest.approx(km2(split), rel=1e-3)


@pytest.mark.parametrize("cells", [40, 41])
def test_a_grid_on_the_pole(cells):
    axis = np.linspace(-2e6, 2e6, cells)
    cap, sector = shapely.box(-180, 78, 180, 90), shapely.box(160, 75, 200, 85)
    for shape, found in zip((cap, sector), overlaps([cap, sector], *projected(3413, axis, axis)), strict=True):
        assert found.weights.sum() == pytest.approx(area_of(shape), rel=5e-3)


def test_a_cell_and_a_half_of_a_projected_grid():
    lat, lon = projected(32632, 560_000 + 100.0 * np.arange(30), 5_185_000 - 100.0 * np.arange(20))
    corners = projected(32632, [560_150, 560_300], [5_184_850, 5_184_950])
    (found,) = overlaps([shapely.MultiPoint(np.c_[corners[1].flat, corners[0].flat]).convex_hull], lat, lon)
    assert found.cells.tolist() == [32, 33]
    np.testing.assert_allclose(found.weights, [0.01, 0.005], rtol=1e-3)


def test_stations_tiny_shapes_and_shapes_elsewhere():
    shapes = [shapely.box(-11, 50.9, -10.9999, 51.0001), shapely.box(80, 0, 81, 1), shapely.Point(349, 51)]
    assert [each.cells.tolist() for each in overlaps(shapes, [[50], [51]], [348, 349])] == [[3], [], []]
    assert [each.cells.tolist() for each in overlaps(shapes[:2], [50, 51], [348, 349])] == [[1], []]
