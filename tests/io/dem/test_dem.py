import pickle

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr

from gridsolar.errors import InputError, InputWarning
from gridsolar.io.dem.downscale import positions
from gridsolar.io.dem.landscape import Landscape
from gridsolar.io.dem.source import open_dem, summarise
from gridsolar.terrain import horizons
from tests.terrain.shapes import landscape, mountains

DEM = landscape(mountains(), side=12, spacing=30.0, crs="EPSG:32632", centre=(560e3, 5180e3)).round()


def geotiff(path, dem=DEM, crs="EPSG:32632", dtype="int16", **profile):
    x, y = dem[dem.dims[1]].values, dem[dem.dims[0]].values
    dx, dy = x[1] - x[0], y[1] - y[0]
    place = rasterio.Affine(dx, 0, x[0] - dx / 2, 0, dy, y[0] - dy / 2)
    with rasterio.open(path, "w", "GTiff", x.size, y.size, 1, crs, place, dtype, **profile) as raster:
        raster.write(dem.values.astype(dtype), 1)
    return str(path)


def test_every_form_gives_the_same_dem(tmp_path):
    mapped = DEM.drop_attrs().assign_attrs(grid_mapping="utm").to_dataset(name="height")
    mapped = mapped.assign(utm=((), 0, pyproj.CRS(32632).to_cf()), mask=DEM > 0)
    mapped.to_netcdf(tmp_path / "metres.nc")
    in_km = {name: (name, DEM[name].values / 1000, {"units": "km"}) for name in "xy"}
    mapped.assign_coords(in_km).expand_dims(time=1).transpose(..., "x", "y").to_netcdf(tmp_path / "km.nc")
    expected = open_dem(DEM)
    for source in (geotiff(tmp_path / "dem.tif"), str(tmp_path / "metres.nc"), str(tmp_path / "km.nc"), DEM.chunk(5)):
        relief = open_dem(source)
        assert not relief.dem.variable._in_memory
        xr.testing.assert_allclose(pickle.loads(pickle.dumps(relief.dem)), expected.dem, rtol=1e-12)
        assert relief.frame.crs.to_epsg() == 32632
        assert summarise(relief) == summarise(expected)


def test_a_geographic_geotiff_with_voids(tmp_path):
    dem = xr.DataArray([[5, 0, 7], [8, 9, -32768]], {"lat": [47.0, 46.9], "lon": [9.0, 9.1, 9.2]})
    relief = open_dem(geotiff(tmp_path / "dem.tif", dem, "EPSG:4326", nodata=0))
    assert relief.dem.dims == ("lat", "lon")
    np.testing.assert_allclose(relief.dem.lon, dem.lon)
    assert summarise(relief)[1:] == (2, 5, 9)


@pytest.mark.parametrize(("units", "metres"), [("ft", 0.3048), ("US survey foot", 0.3048), ("m a.s.l.", 1)])
def test_heights_become_metres(units, metres):
    np.testing.assert_allclose(open_dem(DEM.assign_attrs(units=units)).dem, DEM * metres, rtol=1e-5)


def test_the_elevation_of_eobs(data):
    path = data("dem/eobs_elevation_0.25deg.nc")
    with xr.open_dataset(path) as stored:
        np.testing.assert_array_equal(open_dem(str(path)).dem, stored["elevation"])


def test_bad_files_are_refused(tmp_path):
    (tmp_path / "text.tif").write_text("no picture")
    xr.Dataset({"a": DEM, "b": DEM}).to_netcdf(tmp_path / "two.nc")
    DEM.drop_attrs().to_netcdf(tmp_path / "nowhere.nc")
    DEM.assign_attrs(units="K").to_netcdf(tmp_path / "warm.nc")
    geotiff(tmp_path / "nowhere.tif", crs=None)
    geotiff(tmp_path / "void.tif", DEM * 0, nodata=0)
    messages = {
        "absent.tif": "does not exist",
        "text.tif": "Cannot read",
        "two.nc": "its maps are: a, b",
        "nowhere.nc": "no coordinate reference system",
        "nowhere.tif": "no coordinate reference system",
        "warm.nc": "no height",
        "void.tif": "nothing but voids",
    }
    for name, message in messages.items():
        with pytest.raises(InputError, match=message):
            Landscape.open(str(tmp_path / name), None, 20.0, None)


def test_unearthly_heights_are_doubted():
    with pytest.warns(InputWarning, match="runs from -999 to"):
        Landscape.open(DEM.where(DEM.x != DEM.x[0], -999), None, 20.0, None).downscale(xr.Dataset(), 1361.0)


def test_horizons_are_stored_for_the_whole_dem_and_reused(tmp_path, monkeypatch):
    dem, store = DEM.where(DEM.max() != DEM), str(tmp_path / "horizons.nc")
    expected = horizons(dem).values
    part = Landscape.open(dem, (9.7850, 46.7700, 9.7870, 46.7710), 20.0, store)
    assert 0 < part.horizon.size < expected.size / 2
    np.testing.assert_array_equal(part.horizon, expected[:, *part.relief.window])
    assert "gridsolar" in xr.load_dataset(store).attrs["history"]  # the CF checker asks for one
    monkeypatch.setattr("gridsolar.terrain.rays.trace", lambda *_, **__: pytest.fail("traced again"))
    same = geotiff(tmp_path / "dem.tif", dem.fillna(-1), nodata=-1)
    np.testing.assert_array_equal(Landscape.open(same, None, 20.0, store).horizon, expected)


def test_other_horizons_are_refused_and_kept(tmp_path):
    def horizon(dem=DEM, distance=20.0, name="horizons.nc"):
        return Landscape.open(dem, None, distance, str(tmp_path / name)).horizon

    horizon()
    DEM.to_netcdf(tmp_path / "dem.nc")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for changes, message in [
        ({"dem": DEM.where(DEM.max() != DEM, 0)}, "another DEM"),
        ({"dem": DEM.assign_attrs(crs="EPSG:32633")}, "another DEM"),
        ({"distance": 5.0}, "within 20 km"),
        ({"name": "dem.nc"}, "holds no horizons"),
        ({"name": "horizons.tif"}, "End the name"),
    ]:
        with pytest.raises(InputError, match=message):
            horizon(**changes)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
    with netCDF4.Dataset(tmp_path / "horizons.nc", "a") as file:
        file.gridsolar_horizons_format = 2
    with pytest.raises(InputError, match="later gridsolar"):
        horizon()


@pytest.mark.parametrize("kind", ["mask", "sidecar", "alpha"])
def test_cells_under_a_mask_are_voids(tmp_path, kind):
    hidden = (DEM.x == DEM.x[3]).values & np.ones(DEM.shape, bool)
    path = geotiff(tmp_path / "dem.tif", DEM.where(~hidden, 0))
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=kind == "mask"), rasterio.open(path, "r+") as raster:
        if kind == "alpha":
            with rasterio.open(
                path := tmp_path / "alpha.tif", "w", alpha="yes", **raster.profile | {"count": 2}
            ) as both:
                both.write(np.array([raster.read(1), 255 * ~hidden], np.int16))
        else:
            raster.write_mask(~hidden)
    np.testing.assert_array_equal(open_dem(str(path)).dem, np.where(hidden, np.nan, DEM))


def test_heights_without_a_unit_on_coordinates_in_feet(tmp_path):
    """New York's state plane, in which a rise of tan 20° in feet is a slope of 20°."""
    x, y = 1e6 + 100.0 * np.arange(6), 2e5 - 100.0 * np.arange(5)
    feet = xr.DataArray(np.tile(np.tan(np.radians(20)) * (x - x[0]), (5, 1)), {"y": y, "x": x})
    feet[0, 0] = -9999
    path = geotiff(tmp_path / "dem.tif", feet, "EPSG:2263", "float32")
    with pytest.warns(InputWarning, match="coordinates in feet"):
        assert "--dem-units ft" in Landscape.open(path, None, 1.0, None).attrs["gridsolar_warnings"]
    compound = geotiff(tmp_path / "compound.tif", feet, "EPSG:2263+6360", "float32")
    tagged = geotiff(tmp_path / "tagged.tif", feet, "EPSG:2263", "float32")
    with rasterio.open(tagged, "r+") as raster:
        raster.update_tags(1, UNITS="feet")
    for relief in (
        open_dem(path, "ft"),
        open_dem(compound),
        open_dem(tagged),
        open_dem(feet.assign_attrs(crs="EPSG:2263+6360")),
    ):
        slope = relief.slope().values.ravel()
        assert np.isnan(slope[0])
        np.testing.assert_allclose(slope[1:], 20, atol=0.01)


def test_packed_heights_and_depths():
    np.testing.assert_allclose(
        open_dem((10 * DEM - 50).assign_attrs(DEM.attrs, scale_factor=0.1, add_offset=5)).dem, DEM, atol=1e-3
    )
    np.testing.assert_array_equal(open_dem((-DEM).assign_attrs(DEM.attrs, positive="down")).dem, DEM)


def test_grads_from_paris_are_not_degrees_from_greenwich():
    dem = xr.DataArray(np.zeros((2, 2)), {"y": [54.0, 54.001], "x": [0.0, 0.001]}, attrs={"crs": "EPSG:4807"})
    np.testing.assert_allclose(open_dem(dem).frame.positions(0, 0), (48.6, 2.337), atol=2e-3)


def test_the_positions_of_a_large_dem_are_worked_out_as_they_are_read(monkeypatch):
    relief = open_dem(DEM).within((slice(2, 11), slice(1, 12)))
    monkeypatch.setattr("gridsolar.io.dem.downscale._HELD", 50)
    lazy = pickle.loads(pickle.dumps(positions(relief)))
    lon, lat = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform(*np.meshgrid(DEM.x[1:], DEM.y[2:11]))
    assert not lazy["lat"]._in_memory
    np.testing.assert_allclose(lazy["lat"], lat, atol=1e-9)
    np.testing.assert_allclose(lazy["lon"][3, [5, 1]], lon[3, [5, 1]], atol=1e-9)
