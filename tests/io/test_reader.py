"""Sources, joins, selections, laziness and bad files."""

import http.server
import pickle
import shutil
import threading
import tracemalloc
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import dask.array
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gridsolar as gs
from gridsolar import InputError
from gridsolar.io import arrays
from gridsolar.io.files import netcdf
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import read
from tests.io.built import HOUR, bounds, cube, daily, era5, hours, notes, saved, sunlight

PACKED = {"ssrd": {"dtype": "int16", "scale_factor": 60.0, "add_offset": 60.0 * 32766, "_FillValue": -32767}}


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Forty daily files of packed values, with longitude before latitude."""
    folder, (download, truth) = tmp_path_factory.mktemp("days"), era5(40)
    for day in range(40):
        part = download.isel(time=slice(day * 24, day * 24 + 24)).transpose("lon", "time", "lat")
        saved(part, folder / f"{day:02}.nc", encoding=PACKED, format="NETCDF3_64BIT")
    return folder, truth, gs.open_dataset(folder, chunks=None)


@pytest.fixture
def reads(monkeypatch):
    """The label and the number of values of every read of a variable's piece."""
    seen, real = [], arrays.Piece.read

    def spy(piece, key, *rest):
        seen.append((piece.label, np.prod([index.size for index in key])))
        return real(piece, key, *rest)

    monkeypatch.setattr(arrays.Piece, "read", spy)
    return seen


def indexers(size):
    return st.integers(-size, size - 1) | st.slices(size) | st.lists(st.integers(0, size - 1), min_size=1, max_size=40)


@given(time=indexers(960), lat=indexers(2), lon=indexers(3))
def test_any_selection_equals_numpys(archive, time, lat, lon):
    _, truth, dataset = archive
    expected = xr.Variable(dataset.ghi.dims, truth)[time, lat, lon]
    assert_allclose(dataset.ghi.variable[time, lat, lon].values, expected.values, atol=0.01)


def test_opening_reads_a_sample_and_a_box_reads_only_its_files(archive, reads):
    folder, truth, _ = archive
    dataset = gs.open_dataset(folder / "*.nc", chunks=None)
    assert sum(size for _, size in reads) <= 0.3 * truth.size
    reads.clear()
    dataset.ghi.variable[40:50, :1].load()
    assert reads == [(str(folder / "01.nc"), 8 * 3), (str(folder / "02.nc"), 2 * 3)]
    assert (
        dataset.ghi.encoding["preferred_chunks"] == {"time": 1, "lat": 2, "lon": 3} and dataset.ghi.encoding["serial"]
    )
    assert len(dataset.encoding["sources"]) == 40


def test_once_open_a_period_and_a_box_read_nothing_else(archive, reads):
    folder, truth, _ = archive
    dataset = gs.open_dataset(folder, start="2021-06-12", end="2021-06-13", bbox=(10.5, 47.5, 11.5, 49))
    reads.clear()
    assert_allclose(dataset.ghi, truth[49:97, :1, 1:2], atol=0.01)
    assert {label[-5:] for label, _ in reads} == {"02.nc", "03.nc", "04.nc"} and max(size for _, size in reads) <= 24


def test_a_pickle_is_small_and_threads_read_with_few_files_open(archive):
    folder, truth, dataset = archive
    packed = pickle.dumps(dataset.ghi.variable)
    assert len(packed) < 2500
    with ThreadPoolExecutor(6) as pool:
        opened = [pool.submit(gs.open_dataset, folder / f"0{day}.nc") for day in range(6)]
        parts = list(pool.map(lambda day: pickle.loads(packed)[day * 12 : day * 12 + 12].values, range(80)))
    assert_allclose(np.concatenate(parts), truth, atol=0.01)
    assert all(each.result().time.size == 24 for each in opened) and len(netcdf._open) <= 4


def test_memory_is_bounded_by_the_box_not_the_record(tmp_path):
    lat, lon, time = np.linspace(47, 48, 40), np.linspace(10, 12, 50), hours(60)
    values = np.broadcast_to(sunlight(time, time + HOUR, 47.5, 11).astype(np.float32), (time.size, 40, 50))
    path = saved(cube("ghi", values, time, lat=lat, lon=lon), tmp_path / "long.nc")
    tracemalloc.start()
    ghi = gs.open_dataset(path, chunks=None).ghi.variable
    total = sum(ghi[start : start + 24].values.sum(dtype=float) for start in range(0, time.size, 24))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == pytest.approx(values.sum(dtype=float)) and peak < values.nbytes / 5


def test_dask_follows_the_chunks_on_disk_after_cropping(tmp_path):
    path = saved(era5()[0], tmp_path / "a.nc", encoding={"ssrd": {"chunksizes": (24, 2, 2), "zlib": True}})
    ghi = gs.open_dataset(path, start="2021-06-10T12:00", bbox="11,40,13,50", chunks={"time": 24}).ghi
    assert ghi.encoding["preferred_chunks"] == {"time": (11, 24, 24, 24), "lat": 2, "lon": 1}
    assert isinstance(ghi.data, dask.array.Array) and not {"zlib", "dtype", "chunksizes"} & set(ghi.encoding)


def test_canonical_memory_is_not_copied_and_not_checked_twice(reads):
    download, truth = era5()
    values = truth.astype(np.float32)
    first = gs.open_dataset(cube("ghi", values, download.time.values))
    reads.clear()
    second = gs.open_dataset(first.isel(time=slice(5, None)))
    assert np.shares_memory(second.ghi.data, values) and not reads and notes(second) == notes(first)
    with pytest.raises(InputError, match=r"would fit as .*kW/m2"):
        gs.open_dataset(first.assign(ghi=first.ghi.copy(data=values / 1000).drop_encoding()))


def test_the_users_own_arrays_are_never_changed_and_dask_stays_lazy():
    download, truth = era5(100)
    computed = []
    blocks = dask.array.from_array(download.ssrd.values, (24, 2, 3))
    counted = blocks.map_blocks(lambda block: computed.append(1) or block, meta=blocks._meta)
    dataset = gs.open_dataset(download.assign(ssrd=download.ssrd.copy(data=counted)))
    assert 0 < len(computed) <= 12 and dataset.ghi.chunks[0] == (24,) * 100
    assert_allclose(dataset.ghi, truth, rtol=1e-6)
    assert_allclose(gs.open_dataset(download.ssrd).ghi, truth, rtol=1e-6)
    assert_array_equal(download.ssrd, truth * 3600)


@pytest.mark.parametrize("chunks", [(1, 100, 160), (24, 100, 160), (219, 100, 160), (8760, 10, 10), (744, 50, 80)])
def test_the_sample_of_a_year_decompresses_a_small_share_under_any_chunking(chunks):
    time = hours(365, "2021-01-01")
    series = sunlight(time, time + HOUR, 47.5, 11, parts=3).astype(np.float32)
    sizes = []

    def block(block_info=None):
        (start, end), *_ = block_info[None]["array-location"]
        sizes.append(np.prod(block_info[None]["chunk-shape"]))
        return np.broadcast_to(series[start:end], block_info[None]["chunk-shape"])

    layout = dask.array.core.normalize_chunks(chunks, (8760, 100, 160))
    values = dask.array.map_blocks(block, chunks=layout, meta=series[:0])
    gs.open_dataset(cube("ghi", values, time, lat=np.linspace(47, 48, 100), lon=np.linspace(10, 12, 160)))
    assert 0 < sum(sizes) <= 0.04 * values.size


def test_an_array_is_named_by_its_units():
    assert list(gs.open_dataset(daily("x").x)) == ["ghi"]
    assert list(gs.open_dataset(daily("x").x.rename(None))) == ["ghi"]


def test_only_what_is_wanted_is_read():
    days = daily()
    days["clt"] = days.rsds.assign_attrs(units="1")
    assert list(read(days, ReadOptions(), wanted=["ghi", "kt"])) == ["ghi"]
    assert not read(days, ReadOptions(), wanted=["ozone"])


def test_a_zip_named_nc_with_a_file_for_each_variable(tmp_path):
    download, truth = era5()
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        archive.write(saved(download, tmp_path / "a"), "data_stream-oper_stepType-accum.nc")
        archive.write(saved(download.rename(ssrd="fdir"), tmp_path / "b"), "more/b.nc")
        archive.writestr("README.txt", "Terms of use")
    dataset = gs.open_dataset(tmp_path / "download.nc")
    assert_allclose(dataset.bhi, truth, rtol=1e-6)
    assert dataset.encoding["sources"] == [str(tmp_path / "download.nc")]


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_zarr_from_a_folder_and_zarr_and_netcdf_from_a_loopback_server(tmp_path):
    download, truth = era5()
    download.to_zarr(tmp_path / "a.zarr", encoding={"ssrd": PACKED["ssrd"] | {"chunks": (24, 2, 3)}})
    saved(download, tmp_path / "a.nc")

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        try:
            for source in (tmp_path / "a.zarr", f"{url}/a.zarr", f"{url}/a.nc"):
                ghi = gs.open_dataset(source, chunks=None).ghi.variable
                assert_allclose(pickle.loads(pickle.dumps(ghi)).values, truth, atol=0.01)
                assert ("serial" in ghi.encoding) == str(source).endswith(".nc")
            for name in ("absent.zarr", "absent.nc"):
                with pytest.raises(InputError, match=name):
                    gs.open_dataset(f"{url}/{name}")
        finally:
            server.shutdown()


def test_grib_can_be_sent_to_a_worker_and_leaves_no_index_beside_the_file(data, tmp_path):
    ghi = gs.open_dataset(shutil.copy(data("era5/era5land_hourly_point.grib"), tmp_path), chunks=None).ghi.variable
    assert_array_equal(pickle.loads(pickle.dumps(ghi)).values, ghi.values)
    assert len(list(tmp_path.iterdir())) == 1


def test_gaps_disorder_and_agreeing_overlaps_are_handled(tmp_path):
    download, truth = era5()
    kept = np.delete(np.arange(96), [12, 13, 60])
    saved(download.isel(time=kept[:60][::-1]), tmp_path / "b.nc", encoding=PACKED)
    saved(download.isel(time=kept[40:]), tmp_path / "a.nc")
    dataset = gs.open_dataset([tmp_path, tmp_path / "a.nc"])
    assert_allclose(dataset.ghi, truth[kept], atol=0.01)
    assert (dataset.time_bnds.diff("bnds") == HOUR).all() and "twice" in notes(dataset)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda days: days.assign(rsds=days.rsds.copy(data=days.rsds.values * 0.9)), "twice, with different values"),
        (lambda days: days.assign_coords(lat=days.lat + 0.5), "not on the grid of"),
        (lambda days: days.assign(rsds=days.rsds.assign_attrs(units="J m-2")), "different units"),
        (lambda days: days.convert_calendar("noleap"), "different calendars"),
        (lambda days: days.assign_coords(time=hours(1, "2021-07-01", "6h")), "different time steps"),
    ],
)
def test_files_that_do_not_belong_together_are_refused_by_name(tmp_path, change, message):
    saved(daily(), tmp_path / "a.nc")
    saved(change(daily()), tmp_path / "b.nc")
    with pytest.raises(InputError, match=message) as caught:
        gs.open_dataset(tmp_path)
    assert "a.nc" in str(caught.value) and "b.nc" in str(caught.value)


def test_overlapping_bounds_are_refused():
    days = daily()
    days["time_bnds"] = ("time", "bnds"), np.stack([days.time.values, days.time.values + 48 * HOUR], 1)
    with pytest.raises(InputError, match="overlap"):
        gs.open_dataset(days)


def test_a_lone_step_needs_its_length():
    day = daily(days=1)
    with pytest.raises(InputError, match="interval="):
        gs.open_dataset(day)
    assert bounds(gs.open_dataset(day, interval="day")) == ["2021-06-10T00:00", "2021-06-11T00:00"]


@pytest.mark.parametrize("code", [np.nan, -999.0, 9.969209968386869e36, 1e20, np.inf])
def test_missing_stays_missing_and_zero_stays_zero(tmp_path, code):
    time = hours(40)
    values = sunlight(time, time + HOUR).astype(np.float32)
    spoiled = values.copy()
    spoiled[500, 1, 1], values[500, 1, 1] = code, np.nan
    path = saved(cube("ghi", spoiled, time), tmp_path / "a.nc", encoding={"ghi": {"_FillValue": None}})
    assert_array_equal(gs.open_dataset(path).ghi, values)


@pytest.mark.parametrize("first", [0, -180])
@pytest.mark.parametrize("descending", [False, True])
@pytest.mark.parametrize(("west", "east", "expected"), [(-20, 10, [-20, -10, 0, 10]), (170, -170, [170, 180, 190])])
def test_a_box_may_cross_greenwich_or_180_on_any_axes(first, descending, west, east, expected):
    lat, lon = np.arange(-80.0, 90, 10)[:: -1 if descending else 1], np.arange(first, first + 360.0, 10)
    values = 0.2 + lon % 360 / 1000 + lat[:, None] / 1e4
    grid = cube("kt", np.stack([values] * 2), hours(2, freq="D"), "1", lat, lon)
    box = gs.open_dataset(grid, bbox=(west, 35, east, 50))
    assert box.lon.values.tolist() == expected and sorted(box.lat.values) == [40, 50]
    assert_allclose(box.kt[0], (0.2 + box.lon % 360 / 1000 + box.lat / 1e4).T, rtol=1e-6)


def test_a_point_picks_the_nearest_cell():
    assert_allclose(gs.open_dataset(daily(), lat=47.2, lon=11.7).ghi, daily().rsds[:, 1:, 2:], rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bbox": "20,47,21,48"}, "No cell lies in"),
        ({"bbox": "10,48,12,47"}, "south below north"),
        ({"start": "2022"}, "No time step lies between"),
        ({"end": "21.6.2021"}, "21.6.2021 is not a date"),
        ({"lat": 10, "lon": 10}, "lies outside"),
        ({"var": "ghi=absent"}, "no variable 'absent'. It has: rsds"),
        ({"var": "gih=rsds"}, "Unknown quantity"),
        ({"timezone": "Mars/Olympus"}, "Unknown time zone"),
        ({"input_units": "furlongs"}, "Unknown units 'furlongs'"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(InputError, match=message):
        gs.open_dataset(daily(), **options)


def spoil(path, fault):
    days = daily(days=200)
    if fault.startswith("NETCDF"):
        content = saved(days, path, format=fault).read_bytes()
        path.write_bytes(content[:-40])
    elif fault == "wind":
        saved(days.rename(rsds="wind"), path)
    elif fault == "units":
        saved(daily(units="furlongs"), path)
    elif fault != "absent":
        path.write_bytes(
            {"text": b"hello\n", "empty": b"", "page": b"<html>Sign in</html>", "zip": b"PK\3\4..."}[fault]
        )


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("absent", "does not exist"),
        ("text", "is not a NetCDF"),
        ("empty", "it is empty"),
        ("page", "web page"),
        ("zip", "damaged or incomplete"),
        ("NETCDF3_CLASSIC", "is truncated"),
        ("NETCDF4", "damaged or incomplete"),
        ("wind", "Its variables are: wind"),
        ("units", "Unknown units 'furlongs'"),
    ],
)
def test_a_bad_input_gives_one_plain_message_and_no_output(cli, tmp_path, fault, message):
    spoil(tmp_path / "in.nc", fault)
    outcome = cli("run", tmp_path / "in.nc", "-o", tmp_path / "out.nc")
    assert outcome.status == 2 and outcome.err.count("\n") == 1 and message in outcome.err and "in.nc" in outcome.err
    assert {path.name for path in tmp_path.iterdir()} <= {"in.nc"}


def test_a_file_that_is_lost_or_changed_after_opening_is_named(tmp_path):
    ghi = gs.open_dataset(saved(daily(), tmp_path / "a.nc"), chunks=None).ghi
    saved(daily(days=9), tmp_path / "a.nc")
    with pytest.raises(InputError, match=r"a\.nc: it has changed"):
        ghi.load()


@pytest.mark.parametrize("options", [["--per", "day"], ["--per", "step"], ["--climatology"]])
def test_gridsolars_own_output_reads_back(cli, data, tmp_path, options):
    source = data("era5/era5_oldcds_hourly_2017_berlin_ssrd_fdir.nc")
    assert cli("run", source, "-o", tmp_path / "out.nc", "--plane", "0,180", "--plane", "90,180", *options).status == 0
    dataset = gs.open_dataset(tmp_path / "out.nc")
    assert dataset.gti.dims == ("time", "plane", "lat", "lon") and dataset.plane.size == 2
    hours_in = (dataset.time_bnds.diff("bnds") / HOUR).squeeze("bnds")
    expected = xr.load_dataset(source).ssrd.sum("time") / 3600
    assert_allclose((dataset.gti.isel(plane=0) * hours_in).sum("time"), expected, rtol=1e-4)
