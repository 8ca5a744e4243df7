import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar import sun
from gridsolar.compiler.unpacking import LARGE
from gridsolar.io.arrays import Piece
from tests.grids import edges, grid


@pytest.mark.parametrize(
    "packing", [{"dtype": "int16", "scale_factor": 0.02, "add_offset": 600, "_FillValue": -32767}, {}]
)
def test_a_large_read_has_the_bits_of_small_ones(packing, tmp_path):
    times, lat, lon = edges("2021-06-01", 120), np.linspace(40, 50, 100), np.linspace(0, 10, 100)
    ghi = 0.6 * sun.toa(times[:-1, None, None], times[1:, None, None], lat[:, None], lon)
    ghi[60, 3, 4] = np.nan if packing else -9999.0  # a code that the file does not declare
    grid(times, lat, lon, ghi=ghi).to_netcdf(tmp_path / "in.nc", encoding={"ghi": packing})

    read = gs.open_dataset(tmp_path / "in.nc", chunks=None)["ghi"]
    assert read.size >= LARGE > read[:60].size
    halves = xr.concat([read[:60].compute(), read[60:].compute()], "time")
    np.testing.assert_array_equal(read.values, halves)
    np.testing.assert_allclose(halves, np.where(ghi < 0, np.nan, ghi), atol=0.011)


def test_a_large_read_heeds_the_valid_range_and_both_fills():
    codes = np.random.default_rng(0).integers(-50, 50, LARGE).astype("i2")
    piece = Piece("", codes, (0,), LARGE, 0.5, 100.0, (-7.0, 9.0), False, (-40.5, 30.5))
    expected = np.where(np.isin(codes, [-7, 9]) | (codes < -40) | (codes > 30), np.nan, 100 + 0.5 * codes)
    np.testing.assert_array_equal(piece.read((np.arange(LARGE),)), expected)


def test_large_running_totals_are_differenced():
    times, lat, lon = edges("2021-06-01", 120), np.linspace(40, 50, 100), np.linspace(0, 10, 100)
    ghi = 0.6 * sun.toa(times[:-1, None, None], times[1:, None, None], lat[:, None], lon)
    totals = xr.DataArray(3600 * ghi.cumsum(0, float), {"time": times[1:], "lat": lat, "lon": lon}, name="ghi")

    read = gs.open_dataset(totals, input_units="J m-2", accumulation="start", stamp="end", chunks=None)["ghi"]
    assert read.size >= LARGE > read[:60].size
    np.testing.assert_allclose(read.values, ghi[1:], atol=1e-3)  # the first total has no start
    np.testing.assert_array_equal(read.values[:60], read[:60].values)
