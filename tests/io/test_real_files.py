"""Providers' own files. Expected values are worked out with plain xarray, from the providers' conventions."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from tests.io.built import bounds


def as_is(name, seconds=1):
    return lambda raw: raw[name].values / seconds


def gfs(raw):
    """Each running mean times its hours is a total, whose rise since the step before is the step's energy."""
    hour = ((raw.time - raw.time[0]) / np.timedelta64(1, "h")).values
    means = [raw.dswrf.values[0]]
    for step in range(1, hour.size):
        run = (hour[step] - 1) % 6 + 1
        before = max(run - (hour[step] - hour[step - 1]), 0)
        earlier = raw.dswrf.values[step - 1] * before if before else 0
        means.append(np.maximum(raw.dswrf.values[step] * run - earlier, 0) / (run - before))
    return np.array(means)


def land_day(raw):
    """The 00 UTC value belongs to the day before, and 01 UTC starts afresh."""
    totals = raw.ssrd.values[1:].astype(float)
    return np.maximum(np.diff(totals, axis=0, prepend=0), 0) / 3600


def land_four_steps(raw):
    rises = np.diff(raw.ssrd.values.astype(float), axis=0, prepend=0)
    return np.maximum(rises, 0) / (np.array([8, 4, 4, 4]) * 3600)[:, None, None]


def land_grib(raw):
    return np.diff(raw.ssrd.values.reshape(2, 24)[1, :23].astype(float), prepend=0).reshape(-1, 1, 1) / 3600


# For each file: its irradiance, and its first interval.
FILES = {
    "cmip/rsds_Amon_MPI*": (as_is("rsds"), "1850-01-01T00:00", "1850-02-01T00:00"),
    "cmip/rsds_day*": (as_is("rsds"), "2015-01-01T00:00", "2015-01-02T00:00"),
    "era5/*cmorized*": (as_is("rsds"), "2000-01-01T00:00", "2000-01-02T00:00"),
    "era5/*cancities*": (lambda raw: raw.rsds.values.T, "1990-01-01T00:00", "1990-01-02T00:00"),
    "era5/*cornwall_accum*": (as_is("ssrd", 3600), "2018-04-30T23:00", "2018-05-01T00:00"),
    "era5/*berlin*": (as_is("ssrd", 3600), "2016-12-31T23:00", "2017-01-01T00:00"),
    "era5/*201805_cornwall*": (as_is("ssrd", 3600), "2018-04-30T23:00", "2018-05-01T00:00"),
    "era5/*201810_finse*": (as_is("ssrd", 3600), "2018-09-30T23:00", "2018-10-01T00:00"),
    "era5/*201811_finse*": (as_is("ssrd", 3600), "2018-10-31T23:00", "2018-11-01T00:00"),
    "era5/*201812_finse*": (as_is("ssrd", 3600), "2018-11-30T23:00", "2018-12-01T00:00"),
    "era5/*davos*": (as_is("ssrd", 3600), "2019-12-31T23:00", "2020-01-01T00:00"),
    "era5/*point.grib": (land_grib, "2016-10-16T00:00", "2016-10-16T01:00"),
    "era5/*24steps*": (land_day, "2023-07-10T00:00", "2023-07-10T01:00"),
    "era5/*_4steps*": (land_four_steps, "2023-01-10T00:00", "2023-01-10T08:00"),
    "era5/*single_step*": (as_is("ssrd", 86400), "2025-10-16T00:00", "2025-10-17T00:00"),
    "merra2/*20200101*": (as_is("SWGDN"), "2020-01-01T00:00", "2020-01-01T01:00"),
    "merra2/*20200102*": (as_is("SWGDN"), "2020-01-02T00:00", "2020-01-02T01:00"),
    "merra2/*20200103*": (as_is("SWGDN"), "2020-01-03T00:00", "2020-01-03T01:00"),
    "other_grids/eobs*": (as_is("qq"), "2018-06-06T00:00", "2018-06-07T00:00"),
    "other_grids/gfs*": (gfs, "2019-07-14T18:00", "2019-07-15T00:00"),
    "other_grids/wrf*": (as_is("SWDOWN"), "2005-09-21T00:00", "2005-09-21T00:00"),
    "sarah/sarah3_monthly*": (as_is("SIS"), "2024-01-01T00:00", "2024-02-01T00:00"),
    "sarah/*aachen_SIS*": (as_is("SIS"), "2015-01-01T00:00", "2015-01-01T00:00"),
    "ground/arm*": (lambda raw: raw.down_short_hemisp.values[:, None, None], None, None),
    "sarah/SISmm*": (as_is("SIS"), "2024-06-01T00:00", "2024-07-01T00:00"),
}


def one(data, pattern):
    (path,) = data(pattern).parent.glob(data(pattern).name)
    return path


def raw_file(path):
    grib = {"filter_by_keys": {"shortName": "ssrd"}, "indexpath": "", "decode_timedelta": True}
    return xr.load_dataset(path, **(grib if path.suffix == ".grib" else {}))


@pytest.mark.parametrize("pattern", FILES)
def test_a_file_is_read_with_no_options_and_no_doubt(data, pattern):
    expected, *first = FILES[pattern]
    dataset = gs.open_dataset(data(pattern), chunks=None)
    assert dataset.ghi.dtype == np.float32
    assert_allclose(dataset.ghi.values, expected(raw_file(one(data, pattern))), rtol=1e-5, atol=2e-3)
    assert first[0] is None or bounds(dataset) == first


@pytest.mark.parametrize("pattern", [pattern for pattern in FILES if "SISmm" not in pattern])
def test_a_file_runs_with_no_option_but_the_period(data, cli, tmp_path, pattern):
    """The full disk of SARAH is run with the engine's own tests."""
    outcome = cli("run", data(pattern), "-o", tmp_path / "out.nc", "--per", "step")
    in_tibet = "wrf" in pattern
    assert outcome.status == 0 and outcome.err.count("Warning") == in_tibet == ("thin air" in outcome.err), outcome.err
    expected = np.maximum(FILES[pattern][0](raw_file(one(data, pattern))), 0)
    result = xr.load_dataset(tmp_path / "out.nc").ghi.transpose("time", ...).values
    known = np.isfinite(expected)
    assert_allclose(result[known], expected[known], rtol=1e-4, atol=1e-2)


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [
        ("cmip/ukcp18*rss*", "rss is net radiation"),
        ("cmip/rsdt_Amon_ACCESS*", "rsdt is radiation at the top of the atmosphere"),
        ("cmip/rsdt_Amon_MPI*", "rsdt is radiation at the top of the atmosphere"),
        ("cmip/icon*", "at the top of the atmosphere"),
        ("cmip/rsus*", "rsus is radiation reflected upwards"),
        ("era5/*cornwall_avg*", "longwave radiation"),
        ("dem/eobs*", "Its variables are: elevation"),
    ],
)
def test_a_file_without_global_radiation_is_refused_with_the_reason(data, cli, tmp_path, pattern, reason):
    outcome = cli("run", data(pattern), "-o", tmp_path / "out.nc")
    assert outcome.status == 2 and reason in outcome.err and not list(tmp_path.iterdir())


def test_old_and_new_downloads_of_cornwall_agree(data):
    new = gs.open_dataset(data("era5/*newcds*cornwall*"))
    old = gs.open_dataset(
        data("era5/*201805_cornwall*"), bbox=(new.lon.min(), new.lat.min(), new.lon.max(), new.lat.max())
    )
    assert (old.time_bnds.values == new.time_bnds.values).all()
    for name, packing in {"ghi": 0.02, "bhi": 0.02, "longwave_down": 0.01, "temperature": 0.01}.items():
        assert_allclose(old[name], new[name], atol=packing)


def test_the_provider_is_credited_whether_or_not_the_file_names_it(data):
    assert "Copernicus" in gs.open_dataset(data("era5/*davos*")).attrs["source"]
    assert "Copyright (c) (2024) EUMETSAT" in gs.open_dataset(data("sarah/sarah3_monthly*")).attrs["license"]


def test_instants_from_a_sibling_file_are_taken_to_the_middle_of_the_hour(data):
    joined = gs.open_dataset(data("era5/*newcds*cornwall*"))
    instants = xr.load_dataset(data("era5/era5_newcds_hourly_cornwall_instant.nc")).t2m.values
    assert_allclose(joined.temperature[1:], (instants[1:] + instants[:-1]) / 2, rtol=1e-6)
    assert_allclose(joined.temperature[0], instants[0], rtol=1e-6)


def test_differently_packed_months_join_and_keep_their_values_when_saved(data, tmp_path):
    files = sorted(data("era5").glob("*finse*"))
    expected = np.concatenate([xr.load_dataset(file).ssrd.values for file in files]) / 3600
    joined = gs.open_dataset(files[::-1])
    joined.to_netcdf(tmp_path / "joined.nc")
    assert_allclose(xr.load_dataset(tmp_path / "joined.nc").ghi, expected, rtol=1e-6, atol=1e-4)
    assert (joined.ghi.values[expected < 1e-6] == 0).all()
    assert_allclose(joined.elevation, xr.load_dataset(files[0]).z[0] / 9.80665, rtol=1e-5)


def test_albedo_comes_from_the_reflected_radiation_in_a_sibling_file(data):
    down, up = (xr.load_dataset(one(data, f"cmip/{name}_Amon_MPI*"))[name].values for name in ("rsds", "rsus"))
    albedo = gs.open_dataset([data("cmip/rsds_Amon*"), data("cmip/rsus*")]).albedo.values
    assert_allclose(albedo[down > 5], up[down > 5] / down[down > 5], rtol=1e-5)
    assert np.isfinite(albedo).all()


def test_the_british_grid_is_placed_by_its_projection_not_its_rotated_coordinates(data):
    dataset = gs.open_dataset(data("cmip/ukcp18*clt*"))
    # Greenwich Observatory is at 538,870 E 177,350 N on the National Grid; the cells are 12 km wide.
    cell = dataset.sel(projection_x_coordinate=538870, projection_y_coordinate=177350, method="nearest")
    assert_allclose([cell.lat, cell.lon], [51.478, 0.0], atol=0.09)
    assert dataset.time.dt.calendar == "360_day" and dataset.cloud_cover.attrs["grid_mapping"] in dataset.coords
    assert dataset.cloud_cover.max() <= 1


@pytest.mark.parametrize("zone", [None, "true-solar"])
def test_potsdams_hours_of_true_solar_time_are_placed_by_either_of_its_clocks(data, zone):
    """The service prints the zenith angle at the middle of each interval; pvlib's must agree."""
    path = data("ground/dwd_hourly_potsdam.txt")
    dataset = gs.open_dataset(path, lat=52.381, lon=13.062, timezone=zone)
    table = pd.read_csv(path, sep=";", na_values=-999, skipinitialspace=True)
    start, end = dataset.time_bnds.values.T
    middle = pd.DatetimeIndex(start + (end - start) / 2, tz="UTC")
    zenith = pvlib.solarposition.spa_python(middle, 52.381, 13.062).zenith
    assert np.abs(zenith.values - table.ZENIT.values).max() < 0.35  # two minutes
    assert (start[1:] == end[:-1]).all()
    assert_allclose(dataset.ghi.squeeze() * (end - start).astype(float), table.FG_LBERG * 1e4, rtol=0.02)
    assert_allclose(dataset.sunshine.squeeze(), table.SD_LBERG / 60, rtol=1e-6)


def test_knmi_days(data):
    path = data("ground/knmi_debilt_daily.txt")
    dataset = gs.open_dataset(path, lat=52.1, lon=5.18).squeeze()
    table = pd.read_csv(path, skiprows=47, skipinitialspace=True)
    assert_allclose(dataset.ghi, table.Q * 1e4 / 86400, rtol=1e-6)
    assert_allclose(dataset.sunshine, table.SQ.clip(0) / 10, rtol=1e-6)
    assert_allclose(dataset.temperature, table.TG / 10 + 273.15, rtol=1e-6)
    assert_allclose(dataset.cloud_cover, table.NG.clip(0, 8) / 8)


def test_surfrad_and_tmy3_agree_with_pvlibs_readers(data):
    table, site = pvlib.iotools.read_surfrad(data("ground/surfrad_slv16001.dat"))
    dataset = gs.open_dataset(data("ground/surfrad_slv16001.dat")).squeeze()
    assert (dataset.lat, dataset.lon) == (site["latitude"], -site["longitude"])
    assert_allclose(dataset.dni, table.dni, rtol=1e-6)
    table, _ = pvlib.iotools.read_tmy3(data("modelled/tmy3_greensboro.csv"), coerce_year=2001)
    dataset = gs.open_dataset(data("modelled/tmy3_greensboro.csv")).squeeze()
    assert_allclose(dataset.ghi, table.ghi)
    assert (dataset.time_bnds.values[:, 1] == table.index.tz_convert(None)).all()


@pytest.mark.parametrize(
    ("name", "site"),
    [
        ("dtu_lyngby*", {"lat": 55.79, "lon": 12.525}),
        ("graz*", {"lat": 47.047, "lon": 15.436}),
        ("dwd_daily*", {"lat": 49.506, "lon": 8.558}),
        ("nrel_golden*", {}),
    ],
)
def test_the_other_stations_need_no_more_than_their_place(data, name, site):
    dataset = gs.open_dataset(data(f"ground/{name}"), **site)
    assert 100 < dataset.ghi.mean() < 220 and dataset.ghi.shape[1:] == (1, 1)
