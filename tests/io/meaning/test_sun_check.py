"""Faults are put into real and built files, whose true conventions are known."""

import re
import warnings

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import InputError, InputWarning
from tests.io.built import HOUR, bounds, cube, daily, era5, hours, notes, sunlight


@pytest.fixture(scope="module", params=["era5/*berlin*", "era5/*finse*", "merra2/*", "merra2/*0103*"])
def real(request, data):
    pattern = data(request.param)
    files = [xr.load_dataset(file) for file in sorted(pattern.parent.glob(pattern.name))]
    return xr.concat([file[[name for name in ("ssrd", "SWGDN", "SWTDN") if name in file]] for file in files], "time")


@pytest.mark.parametrize("minutes", [30, -30, 60, -60, 120, -300, 570, 720])
def test_shifted_stamps_are_detected_and_the_offset_is_found(real, minutes):
    with pytest.warns(InputWarning, match="disagrees with the sun") as caught:
        gs.open_dataset(real.assign_coords(time=real.time + np.timedelta64(minutes, "m")))
    hour, minute, way = re.search(r"about (?:(\d+) h)? ?(?:(\d+) min)? too (\w+)", str(caught[0].message)).groups()
    found = (int(hour or 0) * 60 + int(minute or 0)) * (1 if way == "late" else -1)
    assert abs((found - minutes + 720) % 1440 - 720) <= 5


def test_no_week_of_berlin_raises_a_false_alarm(data):
    berlin = xr.load_dataset(data("era5/era5_oldcds_hourly_2017_berlin_ssrd_fdir.nc"))[["ssrd"]]
    for week in range(52):
        assert "gridsolar_warnings" not in gs.open_dataset(berlin.isel(time=slice(week * 168, week * 168 + 168))).attrs


@given(
    lat=st.floats(-60, 60),
    lon=st.floats(-180, 360),
    month=st.integers(1, 12),
    step=st.sampled_from([1, 3]),
    stamp=st.sampled_from(["start", "middle", "end"]),
)
def test_the_sun_settles_an_unstated_stamp_anywhere(lat, lon, month, step, stamp):
    start = hours(3, f"2021-{month}-05", f"{step}h")
    time = start + {"start": 0, "middle": 30, "end": 60}[stamp] * np.timedelta64(step, "m")
    dataset = gs.open_dataset(cube("ghi", sunlight(start, start + step * HOUR, lat, lon), time, lat=lat, lon=lon))
    assert (dataset.time_bnds.values[:, 0] == start).all() and "as the sun shows" in notes(dataset)


def test_the_sun_tells_instants_from_centred_means():
    time = hours(freq="3h")
    assert bounds(gs.open_dataset(cube("rsds", sunlight(time, time), time))) == ["2021-06-10T00:00"] * 2


def test_the_sun_settles_the_stamp_of_a_clearness_index():
    time = hours()
    kt = np.where(sunlight(time - HOUR, time, parts=60) > 0, 0.5, 0)
    assert bounds(gs.open_dataset(cube("KT", kt, time, "1"))) == ["2021-06-09T23:00", "2021-06-10T00:00"]


def test_a_clearness_index_that_is_filled_at_night_says_nothing_of_the_clock():
    kt = np.random.default_rng(0).uniform(-0.05, 0.8, (96, 2, 3)).clip(0)
    assert "gridsolar_warnings" not in gs.open_dataset(cube("kt", kt, hours(), "1"), stamp="start").attrs


def test_stamp_is_asked_for_where_the_sun_cannot_tell():
    time = hours(start="2021-12-10")
    dark = cube("ghi", np.zeros((time.size, 1, 1)), time, lat=85, lon=0)
    with pytest.raises(InputError, match=r"sun cannot tell.*stamp"):
        gs.open_dataset(dark)
    assert bounds(gs.open_dataset(dark, stamp="start")) == ["2021-12-10T00:00", "2021-12-10T01:00"]


def test_local_time_passed_as_utc_is_refused_until_the_zone_is_given():
    time = hours()
    local = cube("ghi", sunlight(time, time + HOUR), time + 2 * HOUR)
    with pytest.raises(InputError, match=r"none fits the sun.*timezone"):
        gs.open_dataset(local)
    assert bounds(gs.open_dataset(local, timezone="Europe/Berlin"))[0] == "2021-06-10T00:00"


def test_a_stamp_option_that_the_sun_contradicts_is_obeyed_with_a_warning():
    with pytest.warns(InputWarning, match="about 1 h too late"):
        assert bounds(gs.open_dataset(era5()[0], stamp="start"))[0] == "2021-06-10T00:00"


def test_a_wrong_longitude_sign_is_named():
    download = era5()[0]
    with pytest.warns(InputWarning, match="longitude had the other sign"):
        gs.open_dataset(download.assign_coords(lon=-download.lon))


def test_flipped_latitudes_are_doubted_in_monthly_means(data):
    model = xr.load_dataset(data("cmip/rsds_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc"))
    with pytest.warns(InputWarning, match="order of the latitudes"):
        gs.open_dataset(model.assign_coords(lat=-model.lat))


@pytest.mark.parametrize(("every", "first"), [(24, 1), (24, 7), (12, 7), (None, 1)])
def test_running_totals_are_found_and_differenced_whatever_their_name(every, first):
    download, truth = era5(start=f"2021-06-10T{first:02}")
    totals = truth.reshape(-1, every or len(truth), 2, 3).cumsum(axis=1).reshape(truth.shape) * 3600
    dataset = gs.open_dataset(cube("ghi", totals, download.time.values, "J/m2"))
    assert_allclose(dataset.ghi, truth[every is None :], atol=1e-3)
    assert "differenced" in notes(dataset)


def test_shifted_era5_land_is_still_differenced_and_its_clock_is_doubted(data):
    land = xr.load_dataset(data("era5/era5land_newcds_indonesia_24steps.nc"))
    with pytest.warns(InputWarning, match="too late"):
        late = gs.open_dataset(land.assign_coords(valid_time=land.valid_time + 7 * HOUR))
    assert_allclose(late.ghi.sum("time") * 3600, land.ssrd[-1].fillna(0), rtol=1e-4)


def test_one_island_in_a_missing_sea_is_found_for_the_check():
    time, lat, lon = hours(2), np.linspace(47, 48, 150), np.linspace(10, 12, 150)
    values = np.full((48, 150, 150), np.nan, np.float32)
    values[:, 3, 4] = sunlight(time - HOUR, time, lat[3], lon[4]).ravel()
    assert bounds(gs.open_dataset(cube("ghi", values, time, lat=lat, lon=lon)))[1] == "2021-06-10T00:00"


def test_values_of_the_wrong_sign_or_wrongly_differenced_are_caught():
    download, truth = era5()
    with pytest.raises(InputError, match="negative throughout"):
        gs.open_dataset(download.assign(ssrd=download.ssrd.copy(data=-truth * 3600)))
    with pytest.warns(InputWarning) as caught:
        gs.open_dataset(download, accumulation="day")
    assert any("as no running total does" in str(each.message) for each in caught)


def test_hours_of_unbroken_sunshine_are_no_running_total():
    sunshine = np.zeros((24, 2, 3))
    sunshine[8:16] = np.array([0.2, 0.6, 1, 1, 1, 1, 1, 1])[:, None, None]
    with warnings.catch_warnings(action="ignore"):  # one day, dark until 8, may well look like a late clock
        assert_allclose(gs.open_dataset(cube("sunshine", sunshine, hours(1), "h"), stamp="start").sunshine, sunshine)


def test_a_running_total_labelled_as_a_mean_is_refused_until_its_units_are_stated():
    download, truth = era5(start="2021-06-10T01")
    totals = cube("ghi", truth.reshape(4, 24, 2, 3).cumsum(axis=1).reshape(truth.shape), download.time.values)
    with pytest.raises(InputError, match="like a running total"):
        gs.open_dataset(totals)
    assert_allclose(gs.open_dataset(totals, input_units="Wh/m2").ghi, truth, atol=1e-3)


@pytest.mark.parametrize(("factor", "true_units"), [(86400, "J/m2"), (8.64, "J/cm2"), (1e-3, "kW/m2")])
def test_values_a_large_factor_out_are_refused_with_the_units_that_fit(factor, true_units):
    right = daily(days=12)
    wrong = right.assign(rsds=right.rsds.copy(data=right.rsds.values * factor))
    with pytest.raises(InputError, match=f"would fit as.*{true_units}"):
        gs.open_dataset(wrong)
    assert_allclose(gs.open_dataset(wrong, input_units=true_units).ghi, right.rsds, rtol=1e-6)


@pytest.mark.parametrize("factor", [3.6, 1 / 3.6])
def test_values_a_small_factor_out_are_doubted(factor):
    right = daily(days=12)
    with pytest.warns(InputWarning, match="times what reaches the top"):
        gs.open_dataset(right.assign(rsds=right.rsds.copy(data=right.rsds.values * factor)))


def test_net_radiation_passed_as_global_is_caught_by_its_description_or_its_nights():
    described = daily(long_name="Surface net solar radiation")
    with pytest.raises(InputError, match="rsds is net radiation"):
        gs.open_dataset(described)
    with pytest.warns(InputWarning, match="described as net"):
        gs.open_dataset(described, var="ghi=rsds")
    download, truth = era5()
    with pytest.warns(InputWarning, match="like net radiation"):
        gs.open_dataset(cube("ghi", 0.8 * truth - 55, download.time.values), stamp="end")


def test_inspect_shows_what_was_found_assumed_and_doubted(cli, tmp_path):
    download = era5()[0].drop_isel(time=[30, 31])
    download.assign_coords(time=download.time + HOUR).to_netcdf(tmp_path / "late.nc")
    outcome = cli("inspect", tmp_path / "late.nc")
    assert (outcome.status, outcome.err) == (0, "")
    for line in ("Product +ERA5", "Gaps +1,", "Variables +ghi from ssrd", "Assumed +ssrd", "Doubts .*1 h too late"):
        assert re.search(line, " ".join(outcome.out.split()))
    assert "Doubts     none" in cli("inspect", tmp_path / "late.nc", "--timezone", "+1").out


@pytest.mark.parametrize("step", [3, 6])
def test_cloudy_tropical_afternoons_are_no_wrong_clock_but_an_hour_is(step):
    start = hours(5, "2021-12-15", f"{step}h")
    afternoon = (np.arange(start.size) * step + step / 2 + 100 / 15) % 24 > 13
    values = sunlight(start, start + step * HOUR, -17, 100) * np.where(afternoon, 0.45, 1.1)[:, None, None]
    assert (
        "gridsolar_warnings" not in gs.open_dataset(cube("ghi", values, start, lat=-17, lon=100), stamp="start").attrs
    )
    with pytest.warns(InputWarning, match="too early"):
        gs.open_dataset(cube("ghi", values, start - HOUR, lat=-17, lon=100), stamp="start")
