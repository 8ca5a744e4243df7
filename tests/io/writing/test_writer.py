import json

import dask.array
import netCDF4
import numpy as np
import pytest
import xarray as xr
from compliance_checker.runner import CheckSuite, ComplianceChecker

import gridsolar as gs
from gridsolar.io.writing.results import open_result
from tests.grids import edges, grid


@pytest.fixture(scope="module")
def monthly():
    return grid(edges("2020", 24, "MS"), [40, 50], [0, 5, 10], kt=0.5)


def cf_faults(path):
    CheckSuite.load_all_available_checkers()
    report = path.with_suffix(".json")
    ComplianceChecker.run_checker(str(path), ["cf:1.9"], 0, "normal", output_filename=str(report), output_format="json")
    found = json.loads(report.read_text())["cf:1.9"]
    return [message for check in found["high_priorities"] + found["medium_priorities"] for message in check["msgs"]]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("settings", [{}, {"per": "step"}, {"climatology": True}], ids=str)
def test_output_passes_the_ioos_cf_checker(monthly, settings, tmp_path):
    variables = "ghi,bhi,dhi,dni,gti,kt,toa,coverage"
    gs.run(monthly, tmp_path / "out.nc", planes=["35,180", "optimal"], variables=variables, **settings)
    assert cf_faults(tmp_path / "out.nc") == []


@pytest.mark.filterwarnings("ignore")
def test_zarr_holds_the_same_cf_dataset(monthly, tmp_path):
    gs.run(monthly, tmp_path / "out.zarr")
    raw = xr.open_zarr(tmp_path / "out.zarr", decode_cf=False).drop_encoding()
    for each in raw.variables.values():
        each.encoding["_FillValue"] = each.attrs.pop("_FillValue", None)
    raw.to_netcdf(tmp_path / "copy.nc")
    assert cf_faults(tmp_path / "copy.nc") == []


def test_labels_are_characters_since_hdf5_crashes_on_strings_in_a_file_open_twice(tmp_path):
    labels = {"site": ["Montréal", "Graz"], "note": ("site", np.array(["coast", np.nan], object))}
    gs.write(xr.Dataset({"ghi": ("site", [1.0, 2.0])}, labels), tmp_path / "out.nc")
    with netCDF4.Dataset(tmp_path / "out.nc") as raw:
        assert raw["site_name"].dtype == raw["note"].dtype == "S1"
    with open_result(tmp_path / "out.nc") as back:
        assert back.site.values.tolist() == ["Montréal", "Graz"] and back.note.values.tolist() == ["coast", ""]


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_what_is_written_comes_back(monthly, name, tmp_path):
    result = gs.irradiation(monthly, planes=["35,180", "90,90"])
    gs.write(result, tmp_path / name)
    with open_result(tmp_path / name) as back:
        xr.testing.assert_equal(back, result)
        assert back["gti"].dtype == np.float32
        assert back["gti"].encoding.get("zlib") or back["gti"].encoding["compressors"]
    assert [each.name for each in tmp_path.iterdir()] == [name]


def test_inherited_packing_is_dropped(tmp_path):
    dataset = xr.Dataset({"ghi": ("x", np.array([0.123, 40000.0], "f4"))})
    dataset["ghi"].encoding = {"dtype": "int16", "scale_factor": 1.0}
    gs.write(dataset, tmp_path / "out.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "out.nc"), dataset)


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_a_failure_leaves_the_old_output_and_nothing_else(name, tmp_path):
    old = xr.Dataset({"ghi": ("x", [1.0])})
    gs.write(old, tmp_path / name)
    failing = xr.Dataset({"ghi": ("x", dask.array.ones(4, chunks=2).map_blocks(lambda block: 1 / 0, meta=np.empty(0)))})
    with pytest.raises(gs.InputError, match="overwrite=True"):
        gs.write(failing, tmp_path / name)
    with pytest.raises(ZeroDivisionError):
        gs.write(failing, tmp_path / name, overwrite=True)
    assert [each.name for each in tmp_path.iterdir()] == [name]
    with open_result(tmp_path / name) as back:
        xr.testing.assert_equal(back, old)


def test_a_folder_that_is_no_store_is_never_replaced(tmp_path):
    (tmp_path / "thesis.zarr").mkdir()
    (tmp_path / "thesis.zarr" / "chapter.tex").touch()
    with pytest.raises(gs.InputError, match="no Zarr store"):
        gs.write(xr.Dataset(), tmp_path / "thesis.zarr", overwrite=True)


def test_a_later_format_is_refused(tmp_path):
    xr.Dataset(attrs={"gridsolar_format": 2}).to_netcdf(tmp_path / "future.nc")
    with pytest.raises(gs.InputError, match="later gridsolar"):
        open_result(tmp_path / "future.nc")


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_time_comes_first_on_request(monthly, tmp_path, name):
    gs.run(monthly, tmp_path / name, planes=["35,180", "90,90"], time_first=True)
    with open_result(tmp_path / name) as stored:
        assert stored["gti"].dims == ("time", "plane", "lat", "lon")
        xr.testing.assert_equal(stored, gs.irradiation(monthly, planes=["35,180", "90,90"]).transpose("time", ...))


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_plain_xarray_selects_a_plane_by_its_label(monthly, tmp_path, name):
    gs.run(monthly, tmp_path / name, planes=["35,180", "90,90"])
    with xr.open_dataset(tmp_path / name) as stored:
        assert stored["plane_name"].values.tolist() == ["35,180", "90,90"]
        xr.testing.assert_equal(stored["gti"].sel(plane="90,90"), stored["gti"][1])
