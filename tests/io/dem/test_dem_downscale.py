import pickle

import numpy as np
import pyproj
import pytest
import xarray as xr

from gridsolar.errors import InputError, InputWarning
from gridsolar.io.dem.downscale import downscale
from gridsolar.io.dem.source import open_dem
from gridsolar.sun import toa
from tests.grids import edges, grid

NOON = edges("2021-12-10T11", 1)


def flat(lat, lon):
    return open_dem(xr.DataArray(np.zeros((len(lat), len(lon))), {"lat": lat, "lon": lon}))


def onto(dataset, lat, lon):
    return downscale(dataset, flat(lat, lon), 1361.0)


def above(dataset):
    """The closed-form integral, which the interpolation does not use."""
    return toa(dataset.time_bnds[:, 0], dataset.time_bnds[:, 1], dataset.lat, dataset.lon)


def sloping(lat, lon):
    return 0.5 + 0.02 * (lat - 55) - 0.01 * (lon - 10)


@pytest.mark.parametrize("times", [NOON, edges("2021-12-10T10", 1, "3h"), edges("2021-01-01", 2, "MS")])
def test_kt_is_interpolated_rather_than_irradiance(times):
    coarse = grid(times, [60, 50], [5, 15], ghi=0.0)
    coarse["ghi"] = (above(coarse) * sloping(coarse.lat, coarse.lon)).transpose(*coarse.ghi.dims)
    fine = onto(coarse, np.linspace(50, 60, 5), np.linspace(6, 14, 3))
    kt = fine.ghi / above(fine)
    np.testing.assert_allclose(kt, sloping(fine.lat, fine.lon).broadcast_like(kt), rtol=2e-3)
    assert abs(coarse.ghi.mean(["lat", "lon"]) / fine.ghi[:, 2, 1] - 1).max() > 0.02


def test_centres_keep_their_values_through_sunrise_and_twilight():
    ghi = np.random.default_rng(0).uniform(0, 30, (24, 3, 3))
    coarse = grid(edges("2021-03-01", 24), [40, 50, 60], [0, 10, 20], ghi=ghi, albedo=ghi / 30)
    fine = onto(coarse, np.linspace(40, 60, 5), np.linspace(0, 20, 5)).isel(lat=[0, 2, 4], lon=[0, 2, 4])
    np.testing.assert_allclose(fine.ghi, ghi, rtol=1e-5)
    np.testing.assert_allclose(fine.albedo, ghi / 30, rtol=1e-5)


def test_a_neighbour_in_the_dark_does_not_dim_the_sunrise():
    coarse = grid(edges("2021-03-21T05", 1), [0, 1], [-5, 15], ghi=0.0)
    coarse["ghi"] = 0.6 * above(coarse).transpose(*coarse.ghi.dims)
    fine = onto(coarse, [0.0, 1.0], [7.0, 12.0])
    assert not coarse.ghi[..., 0].any()
    np.testing.assert_allclose(fine.ghi / above(fine), 0.6, rtol=0.01)


def test_a_missing_cell_is_missing_up_to_its_edges():
    coarse = grid(NOON, [50, 51], [0, 1], albedo=[[[np.nan, 0.3], [0.3, 0.3]]])
    places = np.array([0.1, 0.35, 0.6, 0.85])
    expected = np.where((places[:, None] < 0.5) & (places < 0.5), np.nan, 0.3)
    np.testing.assert_allclose(onto(coarse, 50 + places, places).albedo[0], expected, rtol=1e-6)


def test_longitudes_wrap():
    world = grid(NOON, [0, 10], np.arange(0, 360, 10), albedo=np.arange(36)[None, None] / 100)
    np.testing.assert_allclose(onto(world, [2, 3], [-15, -5, 5]).albedo[0, 0], [0.345, 0.175, 0.005], rtol=1e-5)
    pacific = grid(NOON, [0, 10], [170, -180, -170], albedo=[[[0.1, 0.2, 0.3]]])
    np.testing.assert_allclose(onto(pacific, [2, 3], [175, 185]).albedo[0, 0], [0.15, 0.25], rtol=1e-5)


def test_a_gaussian_grid_reaches_the_poles():
    lat = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(8)[0]))
    world = grid(NOON, lat, [0, 120, 240], albedo=np.arange(8)[None, :, None] / 10)
    np.testing.assert_allclose(onto(world, [-90, 90], [0, 1]).albedo[0, :, 0], [0.0, 0.7], rtol=1e-6)


def on_cells(lat, lon, dims):
    cells = grid(NOON, 0, 0).drop_vars(["lat", "lon"]).assign_coords(lat=(dims, lat), lon=(dims, lon))
    return cells.assign(ghi=(above(cells) * sloping(cells.lat, cells.lon)).transpose("time", ...))


def test_a_curvilinear_grid():
    x = np.arange(-20, 20) * 20e3
    lon, lat = pyproj.Proj(proj="stere", lat_0=90, lon_0=-25)(*np.meshgrid(x + 2300e3, x - 3300e3), inverse=True)
    coarse = on_cells(lat, lon, ("j", "i"))
    fine = onto(coarse, np.linspace(54.5, 55.5, 6), np.linspace(9, 11, 6))
    np.testing.assert_allclose((fine.ghi / above(fine))[0], sloping(fine.lat, fine.lon), rtol=2e-4)
    with pytest.raises(InputError, match="outside the radiation grid"):
        onto(coarse, [40.0, 41.0], [10.0, 11.0])


def test_stations_and_a_lone_cell():
    stations = on_cells(np.array([55.0, -30.0, 55.5, 55.0]), np.array([10.0, 100.0, 10.0, 11.0]), "station")
    fine = onto(stations, np.linspace(55, 55.5, 3), np.linspace(10, 11, 3))
    kt = (fine.ghi / above(fine))[0].values
    np.testing.assert_allclose(kt[[0, 2, 0], [0, 0, 2]], [0.5, 0.51, 0.49], rtol=1e-4)
    assert (abs(kt - 0.5) < 0.0101).all()
    for lone in (stations.isel(station=[0]), grid(NOON, 55, 10, ghi=stations.ghi[:, 0])):
        fine = onto(lone, [54.6, 55.4], [9.5, 10.5])
        np.testing.assert_allclose(fine.ghi / above(fine), 0.5, rtol=1e-4)
        with pytest.raises(InputError, match="outside the radiation grid"):
            onto(lone, [50.0, 50.1], [10.0, 10.1])


def test_a_dem_that_overhangs_is_missing_there():
    with pytest.warns(InputWarning, match="50% of the DEM lies outside"):
        fine = onto(grid(NOON, [50, 51], [0, 1], albedo=0.3), [50.0, 51.0], [1.2, 1.4, 1.6, 1.8])
    np.testing.assert_allclose(fine.albedo[0, 0], [0.3, 0.3, np.nan, np.nan], rtol=1e-6)


def test_members_pass_through_and_any_box_can_be_read_elsewhere():
    one = grid(edges("2021-06-01T06", 4), [50, 51], [0, 1], ghi=np.random.default_rng(1).uniform(50, 200, (4, 2, 2)))
    both = one.assign(ghi=(one.ghi * xr.DataArray([1.0, 0.5], {"member": [3, 7]})).transpose("time", "member", ...))
    places = np.linspace(0, 1, 7)
    fine = onto(both.chunk(time=3), 50 + places, places)
    assert fine.ghi.chunks is None and fine.member.values.tolist() == [3, 7]
    box = {"time": slice(1, 4), "lat": slice(2, 5), "lon": [6, 1]}
    part = pickle.loads(pickle.dumps(fine.ghi.isel(box))).sel(member=7)
    np.testing.assert_allclose(part, 0.5 * onto(one, 50 + places, places).ghi.load().isel(box), rtol=1e-6)
