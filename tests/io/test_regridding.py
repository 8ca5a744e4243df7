"""Weights against block means, shapely's intersections and fields that are known everywhere."""

import numpy as np
import pytest
import shapely
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar.io.fields import read_field
from gridsolar.jobs.records import regridded
from tests.statistics.records import above, as_ghi, record

LABELS = ("one", "other")
RANDOM = np.random.default_rng(0)


def days(lat, lon, values=0.5, **options):
    return record(np.broadcast_to(values, (3, len(lat), len(lon))), lat=lat, lon=lon, **options)


def rotated(rows, columns, step, values=0.5):
    """A curvilinear grid about 48° N, 8° E, and its function from indices to degrees."""

    def place(i, j):
        i, j = step * (i - rows / 2), step * (j - columns / 2)
        return 48.0 + 0.9 * i + 0.3 * j, 8.0 + 1.3 * j - 0.4 * i

    lat, lon = place(*np.indices((rows, columns)))
    data = days(range(rows), range(columns), values).drop_vars(["lat", "lon"]).rename_dims(lat="y", lon="x")
    return data.assign_coords(lat=(("y", "x"), lat), lon=(("y", "x"), lon)), place


def test_a_finer_grid_keeps_its_energy_across_the_seam_in_any_order():
    lat, lon = np.arange(59.5, 40, -1.0), np.arange(0.5, 360)
    fine = as_ghi(days(lat, lon, RANDOM.uniform(0.2, 0.7, (3, 20, 360))))
    like = days([42.5, 47.5], [-5.0, 0.0, 5.0])
    found = regridded(fine, like, LABELS)
    assert "conservatively" in found.attrs["gridsolar_notes"] and found.ghi.chunks
    shares = xr.DataArray([0.5, 1, 1, 1, 1, 0.5], {"lon": [357.5, 358.5, 359.5, 0.5, 1.5, 2.5]})
    cell = fine.sel(lat=slice(50, 45), lon=shares.lon)
    area = shares * np.cos(np.radians(cell.lat))
    kt = (cell.ghi * area).sum(["lat", "lon"]) / (above(cell) * area).sum(["lat", "lon"])
    assert_allclose((found.ghi / above(like))[:, 1, 1], kt, rtol=2e-4)


@pytest.mark.parametrize("freq", ["D", "3h"])
def test_it_is_kt_that_is_interpolated(freq):
    """Near the polar night, radiation is far from linear in latitude."""
    options = {"start": "2001-02-01T09" if freq == "3h" else "2001-02-01", "freq": freq}
    like = days([58.0, 63.0, 67.0, 89.0], [3.0, 6.0], **options)
    found = regridded(as_ghi(days([50.0, 60.0, 70.0], [0.0, 10.0], **options)), like, LABELS)
    assert_allclose(found.ghi[:2, :3], 0.5 * above(like)[:2, :3], rtol=2e-3)
    assert found.ghi[:, 3].isnull().all() and "2 of the 8 cells" in found.attrs["gridsolar_notes"]


def test_a_curvilinear_grid_is_weighed_by_its_overlaps():
    values = RANDOM.uniform(0.2, 0.7, (24, 24))
    fine, place = rotated(24, 24, 0.2, values)
    i, j = (each[..., None] for each in np.indices((24, 24)))
    lat, lon = place(i + np.array([-0.5, -0.5, 0.5, 0.5]), j + np.array([-0.5, 0.5, 0.5, -0.5]))
    areas = shapely.area(
        shapely.intersection(shapely.polygons(np.stack([lon, lat], -1)), shapely.box(7.5, 47.5, 8.5, 48.5))
    )
    found = read_field(fine.kt[0].drop_vars("time"), "albedo", days([47.0, 48.0], [8.0, 9.0]))
    assert float(found[1, 0]) == pytest.approx((areas * values).sum() / areas.sum(), abs=2e-3)


def test_onto_a_curvilinear_grid_and_back():
    def plane(data):
        return 0.4 + 0.02 * (data.lat - 48) + 0.01 * (data.lon - 8)

    regular, curved = days(np.arange(42, 54, 0.25), np.arange(0, 16, 0.25)), rotated(6, 6, 1.0)[0]
    for source, target in ((regular, curved), (curved, regular.sel(lat=slice(47, 49), lon=slice(7, 9)))):
        source = source.assign(kt=source.kt * 0 + plane(source))
        found = regridded(source, target, LABELS).kt[0]
        assert_allclose(found, plane(target), atol=1.5e-3)


def test_a_cell_needs_values_in_half_of_it():
    values = np.full((4, 8), 0.5)
    values[:2, :3] = np.nan
    found = regridded(
        days(45.25 + np.arange(4) / 2, 5.25 + np.arange(8) / 2, values), days([46.0, 48.0], [6.0, 8.0]), LABELS
    )
    assert_allclose(found.kt[0], [[0.5, 0.5], [np.nan, np.nan]], rtol=1e-6)
    values[:3, :3] = np.nan
    found = regridded(
        days(45.25 + np.arange(4) / 2, 5.25 + np.arange(8) / 2, values), days([46.0, 48.0], [6.0, 8.0]), LABELS
    )
    assert found.kt[0, 0].isnull().values.tolist() == [True, False]


def test_a_finer_field_is_averaged_except_under_the_former_defaults():
    stripes = xr.DataArray(
        np.tile([0.1, 0.1, 0.7, 0.1, 0.1], (10, 2)),
        {"lat": 44.6 + 0.2 * np.arange(10), "lon": 4.6 + 0.2 * np.arange(10)},
    )
    like = days([45.0, 46.0], [5.0, 6.0])
    assert_allclose(read_field(stripes, "albedo", like), 0.22, rtol=1e-5)
    assert "averaged over each cell" in like.attrs["gridsolar_notes"]
    assert_allclose(read_field(stripes, "albedo", like, averaged=False), 0.7, rtol=1e-5)


def test_places_are_not_regridded():
    with pytest.raises(gs.InputError, match="Places cannot be regridded"):
        regridded(days([45.0], [5.0]), days([45.0, 46.0], [5.0]), LABELS)
