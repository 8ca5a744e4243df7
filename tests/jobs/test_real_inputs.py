"""The main job on providers' files. Each test names its reference."""

import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy import geometry


def test_berlin_against_pvlib_in_ten_minute_steps(data):
    data("era5/*berlin*")
    assert np.abs(geometry.berlin()).max() < 0.005


def test_toa_against_era5_at_finse(data):
    data("era5/*finse*")
    assert np.abs(geometry.finse()).max() < 0.005


def test_toa_against_the_climate_model(data):
    data("cmip/rsdt_Amon_MPI*")
    assert np.abs(geometry.climate_model()).max() < 0.01


@pytest.fixture(scope="module")
def cmip(data):
    variables = "ghi,bhi,dhi,dni,gti,kt"
    planes = ["latitude,equator", (0, 0), (40, 0), (40, 180)]
    path = data("cmip/rsds_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc")
    return gs.irradiation(path, planes=planes, variables=variables, end="1850-12", units="W m-2").compute(), path


def test_a_global_grid_is_whole_and_adds_up(cmip):
    maps, path = cmip
    assert all(np.isfinite(each).all() and (each >= 0).all() for each in maps.data_vars.values())
    np.testing.assert_allclose(maps["ghi"], xr.load_dataset(path)["rsds"][:12].clip(0), rtol=1e-6)
    np.testing.assert_allclose(maps["bhi"] + maps["dhi"], maps["ghi"], rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(maps["gti"].sel(plane="0,0"), maps["ghi"], rtol=1e-4, atol=1e-4)


def test_hemispheres_and_polar_night(cmip):
    maps, _ = cmip
    north, south = (maps["gti"].sel(plane=plane).mean(["time", "lon"]) for plane in ("40,0", "40,180"))
    assert (north > south)[maps.lat < -5].all() and (south > north)[maps.lat > 5].all()
    gain = maps["gti"].sel(plane="latitude,equator").mean(["time", "lon"]) / maps["ghi"].mean(["time", "lon"])
    assert (gain[(abs(maps.lat) > 20) & (abs(maps.lat) < 50)] > 1).all()
    assert (maps["dni"].isel(time=11).sel(lat=slice(70, 90)) == 0).all()


@pytest.mark.parametrize("name", ["sarah3_monthly_2024_europe_crop.nc", "SISmm2024060100000042310001I1MA.nc"])
def test_sarah_has_a_value_wherever_it_has_input(data, name):
    every = {"lat": slice(None, None, 13), "lon": slice(None, None, 13)}
    with xr.open_dataset(data(f"sarah/{name}")) as whole:
        source = whole.isel(every).load()
    maps = gs.irradiation(source).compute()
    for each in maps.data_vars.values():
        assert (each.notnull() == source["SIS"].notnull().values).all()
    np.testing.assert_allclose(maps["ghi"], source["SIS"] * source.time.dt.days_in_month * 24e-3, rtol=1e-6)
