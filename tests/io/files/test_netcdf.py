"""The direct reader and writer of chunks, against netCDF-C."""

import subprocess
import sys
import tempfile
from pathlib import Path

import netCDF4
import numpy as np
import psutil
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import gridsolar as gs
from gridsolar.io.files import netcdf
from gridsolar.io.writing.results import open_result
from tests.grids import edges, grid


@pytest.fixture(autouse=True, scope="module")
def direct_however_small():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(netcdf, "_LEAST_DIRECT", 2)
        yield


def by_netcdf_c(path, name, key):
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_maskandscale(False)
        values = dataset[name][key]
    return values.astype(values.dtype.newbyteorder("="))


@st.composite
def variables(draw):
    shape = draw(st.lists(st.integers(2, 9), min_size=1, max_size=4))
    endian = draw(st.sampled_from(["little", "big"]))
    options = {
        "datatype": ("<" if endian == "little" else ">") + draw(st.sampled_from(["f4", "f8", "i2", "u1", "i4"])),
        "endian": endian,
        "chunksizes": [draw(st.integers(1, size)) for size in shape],
        "compression": draw(st.sampled_from([None, "zlib", "zlib"])),
        "shuffle": draw(st.booleans()),
        "fletcher32": draw(st.sampled_from([False, False, False, True])),
        "fill_value": draw(st.sampled_from([None, 7])),
    }
    written, read = (
        tuple(
            slice(draw(st.integers(0, size // 2)), draw(st.integers(size // 2 + 1, size)), draw(step)) for size in shape
        )
        for step in (st.just(1), st.sampled_from([1, 1, 2, 3]))
    )
    return shape, options, draw(st.sampled_from([written, ...])), read


@settings(max_examples=150)
@given(variables(), st.booleans())
def test_any_variable_reads_as_netcdf_c_reads_it(variable, unlimited):
    shape, options, written, key = variable
    with tempfile.TemporaryDirectory() as folder:
        with netCDF4.Dataset(path := Path(folder, "a.nc"), "w") as dataset:
            dims = [dataset.createDimension(f"d{k}", None if unlimited and not k else n) for k, n in enumerate(shape)]
            dataset.createVariable("d0", "i4", "d0")[:] = np.arange(shape[0])
            stored = dataset.createVariable("v", dimensions=dims, **options)
            stored[written] = np.random.default_rng(0).uniform(0, 250, shape)[written]
        data = netcdf.open_netcdf(path, "a.nc").variables["v"].data
        rest = (slice(range(shape[0])[key[0]][-1], None), *key[1:])  # which begins with the row that was read last
        for part in (key, rest, (slice(None),) * len(shape)):
            found, expected = data[part], by_netcdf_c(path, "v", part)
            assert (found.shape, found.astype(expected.dtype).tobytes()) == (expected.shape, expected.tobytes())
        if not (options["fletcher32"] or unlimited):
            assert netcdf._index(data) is not None
        netcdf.close_files()


def test_every_real_file_reads_as_netcdf_c_reads_it(data):
    direct = 0
    for path in sorted(data("*/*.nc").parents[1].glob("*/*.nc")):
        for name, variable in (
            netcdf.open_netcdf(path, path.name).variables.items() if path.read_bytes()[:2] != b"PK" else ()
        ):
            if variable.data.direct and netcdf._index(variable.data):
                key, direct = (slice(None),) * len(variable.shape), direct + 1
                assert variable.data[key].tobytes() == by_netcdf_c(path, name, key).tobytes(), (path.name, name)
    netcdf.close_files()
    assert direct > 50


@pytest.fixture
def hours(tmp_path):
    kt = np.random.default_rng(0).uniform(0.2, 0.7, (96, 10, 12))
    dataset = grid(edges("2020-06-01", 96), np.arange(10), np.arange(12), kt=kt)
    dataset.to_netcdf(path := tmp_path / "hours.nc", encoding={"kt": {"zlib": True, "chunksizes": (24, 10, 12)}})
    return path


@pytest.mark.parametrize("harm", ["damaged", "truncated"])
def test_a_bad_chunk_is_an_error_that_names_the_file(hours, harm):
    offset, size = netcdf._index(netcdf.open_netcdf(hours, "").variables["kt"].data).places.reshape(-1, 2)[-1]
    netcdf.close_files()
    whole, middle = hours.read_bytes(), offset + size // 2
    hours.write_bytes(whole[:middle] + (bytes(9) + whole[middle + 9 :] if harm == "damaged" else b""))
    with pytest.raises(gs.InputError, match=r"hours\.nc"):
        gs.open_dataset(hours).load()


@pytest.mark.parametrize("opener", [gs.open_dataset, open_result])
def test_a_dimension_that_no_memory_holds_is_refused(opener, tmp_path):
    with netCDF4.Dataset(tmp_path / "huge.nc", "w") as dataset:
        dataset.createDimension("time", 2_000_000_000)
        dataset.createVariable("time", "f8", "time", chunksizes=[1000])
    with pytest.raises(gs.InputError, match="2,000,000,000 entries along time"):
        opener(tmp_path / "huge.nc")


def test_a_file_with_strings_that_the_user_holds_open(data):
    """Had we opened and closed it through HDF5's file driver, the user's next opening would crash."""
    code = f"""
import gridsolar as gs, xarray as xr
path = {str(data("era5/era5_newcds_hourly_cornwall_accum.nc"))!r}
held = xr.open_dataset(path)
for _ in range(3):
    gs.open_dataset(path).load()
    xr.open_dataset(path).load()
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_written_chunks_are_ordinary_netcdf(hours, tmp_path):
    """netCDF-C and GDAL, which brings its own libraries, read the same values. The chunks at the edges are partial."""
    import rasterio

    dataset = xr.load_dataset(hours)
    gs.write(dataset.chunk(time=40, lat=7), out := tmp_path / "out.nc")
    with netCDF4.Dataset(out) as stored, rasterio.open(f"netcdf:{out}:kt") as raster:
        assert stored["kt"].filters()["zlib"] and stored["kt"].chunking() == [40, 7, 12]
        np.testing.assert_array_equal(stored["kt"][:], dataset["kt"])
        np.testing.assert_array_equal(raster.read()[:, ::-1], dataset["kt"])


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_64BIT"])
def test_no_file_stays_open_once_its_result_is_computed(hours, kind, tmp_path):
    xr.load_dataset(hours).drop_encoding().to_netcdf(path := tmp_path / "plain.nc", format=kind)
    gs.irradiation(path, per="day", variables="ghi").compute()
    assert str(path) not in [each.path for each in psutil.Process().open_files()]
