"""Skies, daily methods, albedo and planes from grids, as a run wires them."""

import inspect

import numpy as np
import pvlib
import pytest
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy._by_pvlib import sun_by_pvlib
from gridsolar.models import transposition
from gridsolar.ufunc import REGISTRY
from tests.grids import edges, grid

SKIES = [name for (family, name), model in REGISTRY.items() if family == "transposition" and model.step != "day"]
PARTS = ["ghi", "bhi", "dhi", "gti", "gti_beam", "gti_sky", "gti_ground"]


def months(lat=45, **more):
    return grid(edges("2019", 12, "MS"), lat, [10, 11], kt=np.linspace(0.35, 0.6, 12), **more)


@pytest.mark.parametrize("name", SKIES)
def test_each_sky_gets_its_arguments_on_sunlit_and_shaded_walls(name):
    zenith, azimuth, extra = (each.ravel() for each in sun_by_pvlib("2019-05-01 07:00", 6, 1, "1min", 45, 0))
    cos_zenith = np.cos(np.radians(zenith))
    data = grid(edges("2019-05-01 07:00", 6, "1min"), 45, 0, ghi=100 + 500 * cos_zenith, dhi=np.full(6, 100))
    walls = [100, 180, 200, 300]
    result = gs.irradiation(
        data, planes=[(90, wall) for wall in walls], per="step", transposition=name, variables=PARTS, linke=4.5
    )
    known = {
        "linke": 4.5,
        "dhi": 100,
        "dni": 500,
        "ghi": 100 + 500 * cos_zenith[0],
        "dni_extra": extra[0],
        "cos_tilt": 0,
    }
    known |= {"cos_zenith": cos_zenith[0], "air_mass": gs.sun.young(cos_zenith[0])}
    model = getattr(transposition, name)
    for wall, found in zip(walls, result.gti_sky.values[:, 0, 0, 0], strict=True):
        known["cos_incidence"] = pvlib.irradiance.aoi_projection(90, wall, zenith[0], azimuth[0])
        expected = model(**{key: known[key] for key in inspect.signature(model).parameters if key in known})
        assert found == pytest.approx(expected, rel=2e-3)
    assert f"transposition: {name} " in result.attrs["gridsolar_models"]


@pytest.mark.parametrize("lat", [45, -30])
@pytest.mark.parametrize("name", ["liu_jordan", "klein"])
def test_the_classical_monthly_method_against_pvlibs_extraterrestrial_sums(name, lat):
    planes = [(50, "equator"), (0, 180)]
    result = (
        gs.irradiation(months(lat), planes=planes, transposition=name, variables=PARTS).isel(lon=0, lat=0).compute()
    )
    for month, start, days in [(2, "2019-03", 31), (5, "2019-06", 30)]:
        zenith, azimuth, extra = sun_by_pvlib(start, days, 96, "1D", lat, 10)
        tilted = pvlib.irradiance.aoi_projection(50, 180 if lat > 0 else 0, zenith, azimuth).clip(0)
        ratio = (extra * tilted)[zenith < 90].sum() / (extra * np.cos(np.radians(zenith)).clip(0)).sum()
        row, view = result.isel(time=month), (1 + np.cos(np.radians(50))) / 2
        expected = row.bhi * ratio + row.dhi * view + 0.2 * row.ghi * (1 - view)
        assert row.gti[0].item() == pytest.approx(expected.item(), rel=0.01)
    np.testing.assert_allclose(result.gti[1], result.ghi, rtol=1e-4)


def test_a_month_that_is_mostly_polar_night_keeps_its_beam_within_the_suns():
    data = months(np.arange(64, 90.1, 0.5))
    result = gs.irradiation(data, planes=["90,180"], transposition="klein", variables=["gti_beam", "bhi"]).compute()
    hours = xr.Dataset(coords={"time": edges("2019", 8759)}).time
    sunlit_hours = (gs.sun.position(hours, data.lat, 10).solar_elevation > -0.2).resample(time="MS").sum()
    assert (result.gti_beam.values[0, ..., 0] <= 1.41 * sunlit_hours.values).all()
    assert (result.gti_beam[0] > 0).where(result.bhi > 1e-3, True).all()


@pytest.mark.parametrize("name", ["revfeim", "swift_knoerr", "swift_knoerr_unsplit"])
def test_daily_methods_on_daily_input(name):
    data = grid(edges("2019-02-10", 1, "D"), 45, 0, kt=[0.6])
    day = gs.irradiation(data, planes=["40,120"], per="day", transposition=name, variables=PARTS).squeeze().compute()
    place = (45, -14.37, 40, 120)  # the declination is pvlib's SPA at noon
    ghi, ratio = day.ghi.item(), transposition.klein(*place)
    expected = {
        "revfeim": day.bhi * transposition.revfeim(*place) + day.dhi * 0.883 + ghi * 0.2 * 0.117,
        "swift_knoerr": ghi * (0.6 * ratio + 0.4),
        "swift_knoerr_unsplit": ghi * ratio,
    }
    assert day.gti.item() == pytest.approx(float(expected[name]), rel=2e-3)


@pytest.mark.parametrize(
    ("freq", "settings", "cause"),
    [
        ("h", {"transposition": "klein"}, "daily or monthly input"),
        ("D", {"transposition": "klein", "planes": ["two-axis"]}, "fixed planes"),
        ("D", {"transposition": "klein", "daily_profile": "utc"}, "only whole days"),
        ("D", {"transposition": "liu-jordan", "planes": ["30,90"]}, "klein"),
        ("D", {"transposition": "liu-jordan", "planes": ["30,180"]}, "face the equator"),
        ("h", {"transposition": "littlefair"}, "vertical planes"),
        ("h", {"spread_transposition": ["hay", "littlefair"]}, "vertical planes"),
        ("h", {"transposition": "peres"}, "Did you mean 'perez'"),
        ("h", {"albedo": "gras"}, "Did you mean 'grass'"),
        ("h", {"albedo": 20, "variables": ["ghi"]}, "0 to 1"),
        ("h", {"albedo": "temperature"}, "snow=-5,bare=2"),
        ("h", {"albedo": "temperature:snow=268,bare=275"}, "°C"),
        ("h", {"albedo": "temperature:snow=-5,bare=2"}, "input lacks"),
    ],
)
def test_refusals(freq, settings, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.irradiation(grid(edges("2019", 48, freq), [-10, 10], 0, kt=np.full(48, 0.5)), per="total", **settings)


@pytest.mark.parametrize(
    ("settings", "note"),
    [({"transposition": "hay"}, "hourly means"), ({"transposition": "gusev"}, "cloudless"), ({}, "")],
)
def test_a_sky_outside_its_range_is_noted_if_it_was_chosen(settings, note):
    data = grid(edges("2019", 144, "10min"), 10, 0, kt=np.full(144, 0.5))
    notes = gs.irradiation(data, per="total", **settings).attrs["gridsolar_notes"]
    assert f"was made for {note}" in notes if note else "was made for" not in notes


def seen_albedo(data, albedo):
    result = gs.irradiation(data, planes=["180,0"], variables=["ghi", "gti_ground"], albedo=albedo)
    return (result.gti_ground[0] / result.ghi).values[:, 0, 0]


def test_albedo_by_name_and_from_temperature():
    assert seen_albedo(months(), "Fresh-Snow") == pytest.approx(0.85)
    assert seen_albedo(months(), [0.6, 0.5] + [0.1] * 10)[:3] == pytest.approx([0.6, 0.5, 0.1])
    water = seen_albedo(months(), "water")
    assert 0.05 < water[5] < 0.08 < 0.12 < water[11] < 0.22
    data = months(temperature=273.15 + np.array([-9, -4, 0, 4, 20, np.nan] * 2))
    data.temperature.attrs["units"] = "K"
    expected = [0.6, 0.6, 0.4, 0.2, 0.2, 0.2] * 2
    assert seen_albedo(data, "temperature:snow=-4,bare=4") == pytest.approx(expected, abs=1e-4)


def test_tilt_and_azimuth_from_arrays_and_files(tmp_path):
    data = months([45, 46])
    cells = {"lat": data.lat, "lon": data.lon}
    tilt = xr.DataArray([[20, 60], [np.nan, 20]], cells, attrs={"units": "degree"})
    azimuth = xr.DataArray([[90.0, 200], [90, 90]], cells, attrs={"units": "degree"})
    xr.Dataset({"slope": tilt, "aspect": azimuth}).to_netcdf(path := tmp_path / "roofs.nc")
    planes = [gs.Plane(tilt, azimuth), f"{path}:slope,{path}:aspect", "20,90", "60,200", gs.Plane(tilt + 1, 90)]
    arrays, files, low, steep, other = gs.irradiation(data, planes=planes, per="year").gti.values[:, 0]
    np.testing.assert_allclose(arrays, [[low[0, 0], steep[0, 1]], [np.nan, low[1, 1]]], rtol=1e-6)
    np.testing.assert_array_equal(files, arrays)
    assert other[0, 0] != arrays[0, 0]
    with pytest.raises(gs.InputError, match="tilt"):
        gs.irradiation(data, planes=[gs.Plane(tilt * 10)]).compute()
