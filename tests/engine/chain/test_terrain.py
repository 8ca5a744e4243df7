from pathlib import Path

import dask
import numpy as np
import pyproj
import pytest
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy._by_pvlib import sun_by_pvlib
from gridsolar.errors import InputError
from gridsolar.terrain import horizons, sky_view
from tests.grids import edges, grid
from tests.places import RECIPES
from tests.terrain.shapes import LAT, LON, hillside, landscape, middle, mountains, valley, wall

DAY = "2021-02-20"
PARTS = ["gti", "gti_beam", "gti_sky", "gti_ground"]
HORIZONTAL = ["ghi", "bhi", "dhi", "dni", "kt"]
MINUTES = 2.0  # the error allowed in the time of a shadow


def weather(times, lat=LAT, lon=LON, twilight=0.0):
    dataset = grid(times, lat, lon, ghi=0.0)
    toa = gs.sun.toa(dataset.time_bnds[:, 0], dataset.time_bnds[:, 1], dataset.lat, dataset.lon).values
    ghi = toa * np.random.default_rng(0).uniform(0.2, 0.75, toa.shape) + twilight * (np.roll(toa, -1, 0) > toa)
    return grid(times, lat, lon, ghi=ghi)


@pytest.mark.parametrize(
    ("times", "beam"), [(edges(DAY, 48), False), (edges(DAY, 48), True), (edges("2021-01-01", 3, "MS"), False)]
)
def test_a_flat_dem_gives_the_run_without_terrain(times, beam):
    coarse = weather(times, [46.0, 46.5], [9.0, 9.5, 10.0], twilight=2.0)
    coarse = coarse.assign(bhi=coarse.ghi.copy(data=0.3 * coarse.ghi.values)) if beam else coarse
    dem = xr.DataArray(np.full((3, 5), 400.0), {"lat": np.linspace(46, 46.5, 3), "lon": np.linspace(9, 10, 5)})
    settings = {"per": "step", "variables": HORIZONTAL + PARTS}
    plain = gs.irradiation(coarse, elevation=400, planes=["0,180", "70,100", "single-axis"], **settings).compute()
    shaded = gs.irradiation(coarse, dem=dem, planes=["terrain", "70,100", "single-axis"], **settings).compute()
    for name in HORIZONTAL + PARTS:
        np.testing.assert_allclose(shaded[name][..., ::2, ::2], plain[name], rtol=1e-4, atol=1e-4, err_msg=name)


@pytest.mark.parametrize(
    ("height", "rise", "plane"),
    [
        (hillside(40, 280), lambda azimuth: -np.tan(np.radians(40)) * np.cos(azimuth - np.radians(280)), (40, 280)),
        (valley(30), lambda azimuth: np.tan(np.radians(30)) * abs(np.sin(azimuth)), (0, 0)),
        (wall(12, 20), lambda azimuth: -12 / 20 * np.cos(azimuth), (0, 0)),
    ],
    ids=["slope", "valley", "wall"],
)
def test_shadow_times_within_the_hour(height, rise, plane):
    """pvlib's sun, every ten seconds, against the closed-form horizon. The beam is steady while the sun is up."""
    day = "2021-02-26"
    zenith, azimuth, _ = (np.radians(each) for each in sun_by_pvlib(day, 24, 360, "1h", LAT, LON))
    up = np.cos(zenith) > 0
    lit = up & (1 / np.tan(zenith) > rise(azimuth))
    bhi = 600 * (np.cos(zenith) * up).mean(axis=1)
    sky = grid(edges(day, 24), LAT, LON, ghi=1.2 * bhi, bhi=bhi)
    settings = {"planes": ["terrain", "90,120"], "per": "step", "variables": ["dni", "gti_beam"]}
    result = gs.irradiation(sky, dem=landscape(height, side=41), **settings).compute()
    assert 1 < lit.sum() / 360 < up.sum() / 360 - 2
    np.testing.assert_allclose(60 * middle(result.dni) / 600, 60 * lit.mean(axis=1), atol=MINUTES)
    for beam, (tilt, facing) in zip(middle(result.gti_beam), np.radians([plane, (90, 120)]), strict=True):
        incidence = np.cos(tilt) * np.cos(zenith) + np.sin(tilt) * np.sin(zenith) * np.cos(azimuth - facing)
        np.testing.assert_allclose(beam, 600 * (np.maximum(incidence, 0) * lit).mean(axis=1), atol=10 * MINUTES)


def test_an_overcast_sky_comes_through_the_sky_view_and_the_slopes_reflect():
    ghi = weather(edges(DAY, 24)).ghi.values
    overcast, dem = grid(edges(DAY, 24), LAT, LON, ghi=ghi, bhi=0.0), landscape(valley(35))
    settings = {"transposition": "hay", "albedo": 0.6, "per": "total", "units": "W m-2"}
    result = gs.irradiation(overcast, dem=dem, variables=["dhi", *PARTS, "sky_view"], **settings).compute()
    floor = np.cos(np.radians(35))
    assert middle(result.dhi) == pytest.approx(ghi.mean() * (floor + 0.6 * (1 - floor)), rel=2e-4)
    np.testing.assert_array_equal(result.sky_view, sky_view(dem))
    np.testing.assert_allclose(result.gti_sky[0, 0], ghi.mean() * result.sky_view, rtol=2e-4)
    np.testing.assert_allclose(result.gti_ground[0, 0], 0.6 * ghi.mean() * (1 - result.sky_view), rtol=1e-3)


def test_the_circumsolar_part_is_shaded_with_the_beam():
    """Behind a high wall, Hay's sky leaves its even part: dhi × (1 − dni / dni_extra) × sky view."""
    times, dem = edges("2021-12-20T11", 1), landscape(wall(40, 20), side=41)
    toa = gs.sun.toa(*times, LAT, LON)
    sky = grid(times, LAT, LON, ghi=0.7 * toa, bhi=0.5 * toa)
    result = gs.irradiation(sky, dem=dem, transposition="hay", per="step", variables=PARTS).compute()
    assert middle(result.gti_beam) == 0
    assert middle(result.gti_sky) == pytest.approx(0.2 * toa * 0.5 * (1 + 20 / np.hypot(40, 20)) / 2, rel=1e-3)


def test_the_clear_sky_takes_its_height_from_the_dem_and_not_the_input():
    air = grid(edges(DAY, 24), LAT, LON)
    air["pressure"] = (("lat", "lon"), [[1000.0]], {"units": "hPa"})
    settings = {"per": "total", "planes": "70,100", "variables": HORIZONTAL + PARTS}
    high = gs.clearsky(air, dem=landscape(lambda east, north: 3000.0, side=3), **settings).compute()
    plain = gs.clearsky(air, elevation=3000, **settings).compute()
    for name in HORIZONTAL + PARTS:
        assert middle(high[name]) == pytest.approx(plain[name].item(), rel=1e-4), name


@pytest.fixture(scope="module")
def rugged():
    dem = landscape(mountains(), side=24)
    dem[3, 4] = np.nan
    settings = {"planes": ["0,180", "terrain", "35,180", "single-axis"], "variables": HORIZONTAL + PARTS, "per": "step"}
    given = {"dem": dem, **settings}
    return given, gs.irradiation(weather(edges(DAY, 24), [45.9, 46.1], [8.9, 9.1], 2.0), **given).compute()


def test_the_parts_add_up_and_every_plane_is_shaded(rugged):
    given, result = rugged
    np.testing.assert_allclose(result.ghi, result.bhi + result.dhi, rtol=1e-5)
    np.testing.assert_allclose(result.gti.sel(plane="0,180"), result.ghi, rtol=1e-5)
    dark = (result.dni == 0) & (result.dni.max(["y", "x"]) > 100)
    assert dark.any() and not result.gti_beam.where(dark, 0).any()
    for name in HORIZONTAL + PARTS:
        assert result[name].min() >= 0
        assert (result[name].isnull() == given["dem"].isnull()).all()
    assert "1 void" in result.attrs["gridsolar_notes"]


def test_tiles_and_a_box_change_nothing(rugged, monkeypatch):
    given, whole = rugged
    coarse = weather(edges(DAY, 24), [45.9, 46.1], [8.9, 9.1], 2.0)
    monkeypatch.setattr("gridsolar.terrain.relief._TILE", (7, 10))
    xr.testing.assert_equal(gs.irradiation(coarse, **given).compute(), whole)
    part = gs.irradiation(coarse, bbox=(8.9995, 45.9995, 9.0008, 46.0003), **given).compute()
    assert 0 < part.ghi.size < whole.ghi.size / 4
    xr.testing.assert_equal(part, whole.sel(x=part.x, y=part.y))


def test_terrain_needs_a_dem():
    sky = weather(edges(DAY, 24))
    for settings in ({"planes": "terrain"}, {"variables": "sky_view"}, {"horizons": "horizons.nc"}):
        with pytest.raises(InputError, match="`dem`"):
            gs.irradiation(sky, per="day", **settings)


@pytest.mark.parametrize(
    ("radiation", "dem", "box"),
    [
        ("era5/*davos*", "dem/srtm_davos_projected.tif", "9.87,46.82,9.90,46.85"),
        ("era5/*201810_finse*", "dem/aster_finse.tif", "7.45,60.55,7.60,60.63"),
        ("sarah/sarah3_monthly_2024_europe_crop.nc", "dem/srtm_davos_projected.tif", "9.87,46.82,9.90,46.85"),
    ],
)
def test_real_south_faces_are_bright_and_valleys_shaded(cli, data, tmp_path, radiation, dem, box):
    out = tmp_path / "out.nc"
    dates = ["--end", "2024-01"] if "sarah" in radiation else []
    options = ["--dem", data(dem), "--bbox", box, "--variables", "ghi,gti,slope,aspect", *dates]
    run = cli("run", data(radiation), *options, "-o", out)
    assert run.status == 0, run.err
    with xr.open_dataset(out) as result:
        assert pyproj.CRS.from_cf(result[result.gti.grid_mapping].attrs).to_epsg() == 32632
        assert result.plane_name.values.tolist() == ["terrain"] and result.gti.notnull().all()
        southness = -np.cos(np.radians(result.aspect)).where(result.slope > 15)
        assert result.gti.where(southness > 0.7).mean() > 2 * result.gti.where(southness < -0.7).mean()
        assert result.ghi.min() < 0.6 * result.ghi.max()


def test_the_recipe_runs_on_several_tiles_and_keeps_its_horizons(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gridsolar.terrain.relief._TILE", (8, 16))
    dem, sky = landscape(mountains()), weather(edges(DAY, 24))
    dem.to_netcdf("dem.nc")
    sky.time.encoding["units"] = "hours since 2021-01-01"
    sky.to_netcdf("sky.nc")
    command = (
        "run",
        RECIPES / "terrain.toml",
        "sky.nc",
        "--dem",
        "dem.nc",
        "--per",
        "day",
    )
    run = cli(*command)
    assert run.status == 0, run.err
    written = Path("horizons.nc").stat().st_mtime_ns
    assert cli(*command, "--variables", "gti,horizon,elevation", "-o", "again.nc").status == 0
    assert Path("horizons.nc").stat().st_mtime_ns == written
    first, again = xr.load_dataset("terrain.nc"), xr.load_dataset("again.nc")
    np.testing.assert_array_equal(first.gti, gs.irradiation(sky, dem=dem, per="day", planes=["terrain", "35,180"]).gti)
    np.testing.assert_array_equal(first.gti, again.gti)
    np.testing.assert_array_equal(first.sky_view, sky_view(dem))
    np.testing.assert_array_equal(again.horizon.sel(direction=90), horizons(dem).sel(direction=90))
    np.testing.assert_array_equal(again.elevation, dem)


@pytest.mark.parametrize(("memory", "threads"), [("520MB", 2), ("8GB", 16)])
def test_horizons_are_stored_by_as_many_threads_as_memory_allows(memory, threads, tmp_path, monkeypatch):
    def stop(*_):
        raise InterruptedError(dask.config.get("num_workers"))

    monkeypatch.setattr("gridsolar.execution.workers.resources.allowed_cores", lambda: 16)
    monkeypatch.setattr("gridsolar.io.dem.landscape.write_horizons", stop)
    settings = {"dem": landscape(mountains()), "horizons": str(tmp_path / "horizons.nc"), "memory": memory}
    with pytest.raises(InterruptedError, match=f"^{threads}$"):
        gs.run(weather(edges(DAY, 24)), tmp_path / "out.nc", per="day", **settings)


def test_a_dem_far_from_the_radiation_is_refused(cli, data, tmp_path):
    run = cli("run", data("era5/*davos*"), "--dem", data("dem/aster_finse.tif"), "-o", tmp_path / "out.nc")
    assert run.status == 2 and "outside the radiation grid" in run.err
    assert not any(tmp_path.iterdir())
