"""Files are read back with rasterio, and sampled at each cell's own latitude and longitude."""

import numpy as np
import pytest
import rasterio
from rasterio.warp import transform

from gridsolar.atlas.content.result import Result
from gridsolar.atlas.geotiff import write_geotiff
from tests.atlas import samples

BRITISH_GRID = {
    "grid_mapping_name": "transverse_mercator",
    "longitude_of_central_meridian": -2.0,
    "latitude_of_projection_origin": 49.0,
    "false_easting": 400000.0,
    "false_northing": -100000.0,
    "scale_factor_at_central_meridian": 0.9996012717,
    "semi_major_axis": 6377563.396,
    "semi_minor_axis": 6356256.909,
}
KILOMETRES = 12e3 * np.arange(10, 30)


def written(path, dataset):
    result = Result(dataset)
    [layer] = result.layers(["ghi"])
    stack = result.stack(layer)
    write_geotiff(path, result.grid.raster, stack, [0, *stack.parts], {})
    return rasterio.open(path)


@pytest.mark.parametrize(
    ("grid", "epsg", "cell_for_cell"),
    [
        (samples.regular(), 4326, True),
        (samples.regular([50.0, 51.0, 52.0], [13.0, 12.0, 11.0]), 4326, True),
        (samples.regular(lon=[0.0, 1.0, 358.0, 359.0]), 4326, True),
        (samples.regular([40.0, 41.0, 43.0, 47.0]), 4326, False),
        (samples.gaussian(), 4326, True),
        (samples.projected(), 32632, True),
        (samples.projected("EPSG:4326", np.arange(9.0, 10.0, 0.1), np.arange(46.0, 47.0, 0.2)), 4326, True),
        (samples.projected("EPSG:27700", KILOMETRES, KILOMETRES, BRITISH_GRID), None, True),
        (samples.rotated(), None, False),
        (samples.mesh(), 4326, False),
    ],
)
def test_values_are_in_their_places(tmp_path, grid, epsg, cell_for_cell):
    dataset = samples.result(grid, steps=2)
    dataset["ghi"].values.reshape(2, -1)[:, 5] = np.nan
    lon, lat = (dataset[name].broadcast_like(dataset["ghi"][0]).values.ravel() for name in ("lon", "lat"))
    expected = dataset["ghi"].values.reshape(2, -1)
    with written(tmp_path / "ghi.tif", dataset) as file:
        rows, columns = rasterio.transform.rowcol(
            file.transform, *transform(4326, file.crs, (lon + 180) % 360 - 180, lat)
        )
        np.testing.assert_allclose(file.read()[:, rows, columns], [expected.sum(axis=0), *expected], rtol=1e-6)
        assert epsg is None or file.crs.to_epsg() == epsg
        assert (file.width * file.height == lat.size) == cell_for_cell
        assert file.transform.e < 0 < file.transform.a
        assert np.isnan(file.nodata)
    assert [path.name for path in tmp_path.iterdir()] == ["ghi.tif"], "the CRS must be in the file itself"


def test_bounds_are_the_cells_edges_and_axes_may_be_stored_in_any_order(tmp_path):
    dataset = samples.result()
    with written(tmp_path / "ghi.tif", dataset.transpose("lon", ...)) as file:
        assert tuple(file.bounds) == (9.5, 49.5, 13.5, 52.5)
        np.testing.assert_array_equal(file.read(2), dataset["ghi"][0])
        assert file.descriptions[:2] == ("Annual sum, 2023", "Total, January 2023")
        assert set(file.units) == {"kWh m-2"}


def test_it_is_cloud_optimised(tmp_path):
    dataset = samples.result(samples.regular(np.linspace(40, 50, 600), np.linspace(0, 10, 600)), steps=1)
    with written(tmp_path / "ghi.tif", dataset) as file:
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (file.block_shapes, file.overviews(1)) == ([(512, 512)], [2])
