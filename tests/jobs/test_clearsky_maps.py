import re

import numpy as np
import pvlib
import pytest
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy._by_pvlib import sun_by_pvlib
from gridsolar import clearsky
from tests.grids import edges, grid

DAY = {"start": "2021-03-10", "per": "day"}


def by_pvlib(model, lat, lon, parts=60):
    zenith, azimuth, extra = sun_by_pvlib("2021-03-10", 24, parts, "1h", lat, lon)
    pressure, mass = pvlib.atmosphere.alt2pres(800), pvlib.atmosphere.get_relative_airmass(zenith)
    with np.errstate(all="ignore"):
        if model == "bird":
            sky = pvlib.clearsky.bird(zenith, mass, 0.15, 0.1, 2.0, 0.34, pressure, extra, 0.84)
        else:
            sky = pvlib.clearsky.ineichen(zenith, mass * pressure / 101325, 3.0, 800, extra)
        parts = (sky[part] for part in ("dni", "ghi", "dhi"))
        sky["gti"] = pvlib.irradiance.get_total_irradiance(40, 135, zenith, azimuth, *parts, albedo=0.2)["poa_global"]
    return {name: np.nan_to_num(sky[name]).mean(axis=1) for name in ("ghi", "dni", "dhi", "gti")}


@pytest.mark.parametrize(
    ("model", "air"), [("bird", {"aod380": 0.15, "aod500": 0.1, "water": 2}), ("ineichen_perez", {"linke": 3})]
)
@pytest.mark.parametrize("lat", [-35, 55])
def test_a_day_matches_pvlib_minute_by_minute(model, air, lat):
    plane = {"planes": "40,135", "transposition": "isotropic"}
    ours = clearsky(lat=lat, lon=20, clearsky=model, elevation=800, **air, **plane, **DAY).compute()
    for name, expected in by_pvlib(model, lat, 20).items():
        assert ours[name].item() == pytest.approx(expected.sum() / 1000, rel=0.01), name


def test_instants_match_pvlib():
    middles = {"start": "2021-03-10T00:30", "end": "2021-03-10", "stamp": "instant", "per": "step"}
    ours = clearsky(lat=55, lon=20, clearsky="ineichen_perez", linke=3, elevation=800, variables="ghi", **middles)
    assert ours.ghi.values.ravel() == pytest.approx(by_pvlib("ineichen_perez", 55, 20, 1)["ghi"], abs=0.5)


@pytest.mark.parametrize("model", ["esra", "haurwitz", "perrin_de_brichambaut"])
def test_components_add_up_from_pole_to_pole(model):
    ours = clearsky(bbox=(0, -90, 30, 90), resolution=15, start="2021-06-21", per="step", clearsky=model, planes="0,0")
    assert ours.ghi.chunks is not None
    ours = ours.compute()
    np.testing.assert_allclose(ours.bhi + ours.dhi, ours.ghi, atol=0.01)
    np.testing.assert_allclose(ours.gti[0], ours.ghi, rtol=1e-3, atol=0.01)
    assert (ours.ghi.isel(lat=0) == 0).all()
    assert (ours.dni.isel(lat=-1) > 100).all()
    assert 900 < ours.ghi.max() < 1100


def test_a_box_across_180_degrees_is_filled_with_cell_centres():
    ours = clearsky(bbox="179,-1,-179,0", resolution=0.5, **DAY)
    assert ours.lat.values.tolist() == [-0.75, -0.25]
    assert ours.lon.values.tolist() == [179.25, 179.75, 180.25, 180.75]


def test_an_input_gives_its_cells_times_and_height_but_not_its_radiation():
    like = grid(edges("2021-03-10", 3, "D"), [45, 46], 20, ghi=np.array([100, np.nan, 100]))
    like["elevation"] = (("lat", "lon"), [[2000.0], [np.nan]], {"units": "m"})
    ours = clearsky(like, per="day", variables="ghi").ghi
    expected = clearsky(
        lat=45, lon=20, elevation=2000, start="2021-03-10", end="2021-03-12", per="day", variables="ghi"
    )
    assert ours[:, 0].values == pytest.approx(expected.ghi[:, 0].values, rel=2e-3)
    assert ours[:, 1].isnull().all()
    assert clearsky(like, step="3h", start="2030-01-01", per="step").sizes["time"] == 8


def test_any_file_with_a_grid_will_do(tmp_path):
    xr.Dataset({"mask": (("lat", "lon"), np.ones((2, 3)))}, {"lat": [1, 2], "lon": [4, 5, 6]}).to_netcdf(
        tmp_path / "m.nc"
    )
    ours = clearsky(tmp_path / "m.nc", bbox="4.5,0,7,3", variables="ghi")
    assert ours.ghi.shape == (12, 2, 2)
    assert "the year is 2001" in ours.gridsolar_notes


def test_a_model_calendar_and_a_projected_grid_pass_through(data):
    ours = clearsky(data("cmip/ukcp18_360day_osgb_clt.nc"), step="day", start="2050-02", per="day", variables="ghi")
    assert ours.ghi.shape == (30, 112, 82)
    assert ours.ghi.grid_mapping in ours.coords


def test_part_of_a_month_gives_the_whole_month_and_says_so():
    part, whole = (clearsky(lat=45, lon=0, start="2021-06", end=end, variables="ghi") for end in ("2021-06-20", None))
    assert part.ghi.values == pytest.approx(whole.ghi.values)
    assert "only part of a period" in part.gridsolar_notes
    assert "only part" not in whole.gridsolar_notes


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "Say where"),
        ({"bbox": "0,0,1,1"}, "--bbox with --resolution"),
        ({"bbox": "0,0,90,90", "resolution": 1e-5}, "It is in degrees"),
        ({"bbox": "0,0,1,1", "resolution": 0}, "--resolution cannot be 0"),
        ({"lat": 1, "lon": 1, "start": "2021", "end": "2020"}, "not after --start"),
        ({"lat": 1, "lon": 1, "step": "often"}, "not a length of time"),
        ({"lat": 1, "lon": 1, "step": "1s"}, "longer step"),
        ({"lat": 1, "lon": 1, "timezone": "+2"}, "--timezone says how to read an input"),
        ({"lat": 1, "lon": 1, "clearsky": "brid"}, "Did you mean 'bird'"),
    ],
)
def test_bad_requests_are_refused(settings, message):
    with pytest.raises(gs.InputError) as refusal:
        clearsky(**settings)
    assert re.search(message, refusal.value.args[0])
