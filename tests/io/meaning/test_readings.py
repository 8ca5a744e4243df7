"""What a file leaves open is settled by its values, or refused with options that work. The sun is pvlib's."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from benchmarks.accuracy._stored_weather import advised, make, outcome
from gridsolar import InputError, InputWarning
from tests.io.built import HOUR, LAT, LON, bounds, cube, daily, era5, hours, notes, sunlight

YEAR = hours(365, "2021-01-01")
MONTHS = pd.date_range("2021-01", periods=13, freq="MS").values
WALLS = {"plane": ["90,90", "90,270"], "transposition": "isotropic", "per": "total", "variables": ["gti"]}


@pytest.fixture(scope="module")
def year():
    """Hourly means from each stamp on."""
    return sunlight(YEAR, YEAR + HOUR, parts=3)


def refusal(source, **options):
    with pytest.raises(InputError) as caught:
        gs.open_dataset(source, **options)
    return caught.value.args[0]


@pytest.mark.parametrize("first", [0, 20])
def test_weather_under_random_conventions_is_never_silently_wrong(first):
    for case in map(make, range(first, first + 20)):
        kind, message = outcome(case)
        assert kind == "right" if case.complete else kind != "wrong", f"{case.story}: {message}"


@pytest.mark.parametrize(("every", "lon"), [(3, 11), (2, -100), (6, 140)])
def test_totals_that_restart_every_few_hours(every, lon):
    time = hours(6, "2021-03-10T01")
    truth = sunlight(time - HOUR, time, -30, lon)
    totals = truth.reshape(-1, every).cumsum(axis=1).reshape(truth.shape) * 3600
    assert_allclose(gs.open_dataset(cube("ssrd", totals, time, "J m**-2", -30, lon)).ghi, truth, atol=0.01)


@pytest.mark.parametrize("options", [{}, {"accumulation": "start"}])
@pytest.mark.parametrize("first", [0, 8])
def test_a_mean_since_the_start_needs_no_step_zero(options, first):
    download, truth = era5(3, "2021-06-10T01")
    means = truth.cumsum(axis=0) / np.arange(1, 73)[:, None, None]
    dataset = gs.open_dataset(cube("rsds", means[first:], download.time.values[first:]), **options)
    assert_allclose(dataset.ghi[1:], truth[first + 1 :], atol=0.01)
    assert bounds(dataset)[0] == "2021-06-10T00:00"


def test_a_total_since_the_start_may_begin_in_daylight():
    download, truth = era5(3, "2021-06-10T12")
    totals = cube("ghi", truth.cumsum(axis=0) + 500, download.time.values, "Wh/m2")
    assert_allclose(gs.open_dataset(totals).ghi, truth[1:], atol=0.01)


def test_members_hold_sums_of_three_hours_whatever_part_is_asked_for():
    time = hours(10, "2021-11-01", "3h")
    truth = sunlight(time - 3 * HOUR, time) * np.where(time > time[55], 0.25, 1)[:, None, None]
    members = cube("ssrd", truth * 10800, time, "J m**-2").expand_dims(number=3)
    assert_allclose(gs.open_dataset(members).ghi[:, 0], truth, rtol=1e-6)
    dull = gs.open_dataset(members, start="2021-11-08", bbox=(10, 47, 10.5, 47.5))
    assert_allclose(dull.ghi[:, 0], truth[57:, 1:, :1], rtol=1e-6)


def test_a_daily_sum_of_every_third_hour_is_refused_with_the_option_that_mends_it(year):
    thinned = cube("ssrd", year[::3].reshape(365, 8, 2, 3).sum(axis=1) * 3600, YEAR[::24], "J m**-2")
    message = refusal(thinned)
    assert "one hour in every 3" in message
    assert_allclose(gs.open_dataset(thinned, **advised(message)).ghi.mean(), year.mean(), rtol=0.02)


def test_era5s_monthly_means_averaged_by_month_are_still_of_a_day():
    monthly = sunlight(MONTHS[:-1], MONTHS[1:], parts=500)
    climatology = cube("ssrd", monthly * 86400, MONTHS[:-1], "J m**-2").groupby("time.month").mean(keep_attrs=True)
    assert_allclose(gs.open_dataset(climatology).ghi, monthly, rtol=1e-6)


def test_the_two_files_of_a_monthly_download_are_stamped_six_hours_apart():
    sums = cube("ssrd", sunlight(MONTHS[:-1], MONTHS[1:], parts=500) * 86400, MONTHS[:-1] + 6 * HOUR, "J m**-2")
    states = cube("t2m", 280 + np.arange(72.0).reshape(12, 2, 3) / 9, MONTHS[:-1], "K")
    assert_allclose(gs.open_dataset([sums, states]).temperature, states.t2m)


@pytest.mark.parametrize("lat", [50, -45])
@pytest.mark.parametrize("stamps", [MONTHS[:-1], MONTHS[1:], MONTHS[1:] - 24 * HOUR])
def test_the_seasons_tell_a_months_start_from_its_end(lat, stamps):
    dataset = gs.open_dataset(cube("rsds", sunlight(MONTHS[:-1], MONTHS[1:], lat, 10, 500), stamps, lat=lat, lon=10))
    assert bounds(dataset) == ["2021-01-01T00:00", "2021-02-01T00:00"]


@pytest.mark.parametrize("rule", ["QS-DEC", "QE-NOV", "season"])
def test_seasonal_means(rule):
    days = daily(days=365, start="2020-12-01").rsds
    seasons = days.groupby("time.season") if rule == "season" else days.resample(time=rule)
    dataset = gs.open_dataset(seasons.mean(keep_attrs=True))
    assert [each[5:10] for each in bounds(dataset, 1)] == ["03-01", "06-01"]
    assert_allclose(dataset.ghi[1], days.sel(time=slice("2021-03", "2021-05")).mean("time"), rtol=1e-6)


def test_four_chosen_months_are_no_seasons():
    monthly = cube("rsds", sunlight(MONTHS[:-1], MONTHS[1:], parts=500), MONTHS[:-1])
    assert bounds(gs.open_dataset(monthly.isel(time=slice(0, None, 3))), 1) == ["2021-04-01T00:00", "2021-05-01T00:00"]


def test_bounds_that_were_averaged_are_dropped_but_those_of_chosen_days_are_kept():
    days = daily(days=365, start="2021-01-01")
    days["time_bnds"] = ("time", "bnds"), np.stack([days.time, days.time + 24 * HOUR], 1)
    assert bounds(gs.open_dataset(days.resample(time="MS").mean(keep_attrs=True))) == bounds_of(0, 31)
    assert bounds(gs.open_dataset(days.isel(time=slice(None, None, 7)))) == bounds_of(0, 1)


def bounds_of(*days):
    return [str(YEAR[24 * day])[:16] for day in days]


@pytest.mark.parametrize("form", ["ERA5", "ERA5-Land", "CF", "grouped", "unsaid"])
def test_means_by_hour_of_day_stand_for_every_day_of_their_month(year, form):
    hourly = cube("rsds", year, YEAR, cell_methods="time: mean")
    grouped = hourly.groupby(["time.month", "time.hour"]).mean(keep_attrs=True)
    means = grouped.rsds.transpose("month", "hour", ...).values
    first = (MONTHS[:-1, None] + np.arange(24) * HOUR).ravel()
    source = cube("rsds", means.reshape(288, 2, 3), first, cell_methods="time: mean within days time: mean over days")
    if form.startswith("ERA5"):  # 00 UTC holds the hour, or the day, that ends then
        sums = np.roll(means.cumsum(axis=1) if form == "ERA5-Land" else means, 1, axis=1) * 3600
        source = cube("ssrd", sums.reshape(288, 2, 3), first, "J m**-2", GRIB_stepType="avgas")
    elif form == "CF":
        last = (MONTHS[1:, None] + (np.arange(24) - 23) * HOUR).ravel()
        source["limits"] = ("time", "nv"), np.stack([pd.DatetimeIndex(first) - pd.DateOffset(years=9), last], 1)
        source.time.attrs["climatology"] = "limits"
    elif form == "grouped":
        source = grouped
    else:
        with pytest.warns(InputWarning, match="month's mean day"):
            gs.open_dataset(source.assign(rsds=source.rsds.assign_attrs(cell_methods="time: mean")))
        assert (
            gs.open_dataset(source.assign(rsds=source.rsds.assign_attrs(cell_methods="")), interval="1h").time.size
            == 288
        )
        return
    dataset = gs.open_dataset(source)
    assert dataset.time.size == 8760 and bounds(dataset)[0][4:] == "-01-01T00:00"
    march = dataset.ghi.values[59 * 24 : 90 * 24].reshape(31, 24, 2, 3)
    assert_allclose(march.mean(axis=0), means[2], rtol=1e-4, atol=0.01)
    assert march[-1].sum() > 1.2 * march[0].sum()  # as the sun rises through the month


@pytest.mark.parametrize(("zone", "lat", "lon"), [("Europe/Berlin", 48, 11), ("Australia/Sydney", -34, 151)])
def test_summer_time_is_named_with_a_zone_that_mends_it(zone, lat, lon):
    truth = sunlight(YEAR, YEAR + HOUR, lat, lon, 3)
    local = pd.DatetimeIndex(YEAR, tz="UTC").tz_convert(zone).tz_localize(None)
    logger, standard = cube("ghi", truth, local, lat=lat, lon=lon), round(lon / 15)
    message = refusal(logger, timezone=standard)
    assert "summer time" in message
    assert (gs.open_dataset(logger, **advised(message)).time_bnds.values[:, 0] == YEAR).all()
    with pytest.warns(InputWarning, match="summer time"):
        gs.open_dataset(logger, timezone=standard, stamp="start")


def test_a_clock_that_is_reset_halfway_is_doubted():
    time = hours(20)
    late = np.where(time > time[240], time + 2 * HOUR, time)
    with pytest.warns(InputWarning, match="moves by about 2 h"):
        gs.open_dataset(cube("ghi", sunlight(time, time + HOUR), late), stamp="start")


@pytest.mark.parametrize(("lon", "ahead"), [(11, 2), (20, 2), (-60, -4), (80, 5.5), (116, 8)])
def test_local_time_is_blamed_on_the_clock_and_never_on_the_longitude(lon, ahead):
    time = hours()
    local = cube(
        "ghi",
        sunlight(time, time + HOUR, 25, lon),
        time + int(ahead * 60) * HOUR.astype("m8[m]") // 60,
        lat=25,
        lon=lon,
    )
    message = refusal(local)
    assert "longitude" not in message
    assert bounds(gs.open_dataset(local, **advised(message)))[0] == "2021-06-10T00:00"


@pytest.mark.parametrize("clock", ["solar-zones", "mean-solar", "UTC"])
def test_each_cell_of_nasa_power_keeps_its_own_clock(clock):
    time, lon = hours(6, "2021-03-10"), np.array([-9.5, 5.5, 21.5])
    ahead = {"solar-zones": np.round(lon / 15) * 3600, "mean-solar": lon * 240, "UTC": 0 * lon}[clock]
    true = [time - np.timedelta64(int(seconds), "s") for seconds in ahead]
    values = np.concatenate([sunlight(each, each + HOUR, LAT, east) for each, east in zip(true, lon, strict=True)], 2)
    power = cube("ALLSKY_SFC_SW_DWN", values, time, lon=lon)
    for box in (None, (0, 40, 30, 50)):
        dataset = gs.open_dataset(power, bbox=box).isel(lat=0, lon=-1)
        start = dataset.time_bnds.values[0, 0] + np.timedelta64(round(float(dataset.get("time_lag", 0))), "s")
        assert start == true[-1][0]
    if clock == "solar-zones":
        walls = gs.irradiation(power, **WALLS).gti
        assert_allclose(walls.max("lon"), walls.min("lon"), rtol=0.01)
        assert "solar-zones" in refusal(power.rename(ALLSKY_SFC_SW_DWN="ghi"))


def sarah(minutes, lat=52.0):
    time = hours(5, "2021-04-01", "30min")
    scanned = time + np.timedelta64(round(60 * minutes), "s")
    return cube("SIS", sunlight(scanned, scanned, lat, 8), time, lat=lat, lon=8)


def test_sarahs_scan_reaches_45_north_when_pvgis_says():
    """PVGIS gives 0.1761 h for SARAH at 45° N 8° E. The equator is halfway through a scan of 12.4 min."""
    assert gs.open_dataset(sarah(10.6, 45)).time_lag.item() == pytest.approx(0.1761 * 3600, abs=25)
    assert gs.open_dataset(sarah(6.2, 0)).time_lag.item() == pytest.approx(6.2 * 60, abs=5)


@pytest.mark.parametrize(("minutes", "options"), [(11.3, {}), (20, {"time_offset": 20})])
def test_walls_get_as_much_from_a_late_scan_as_from_values_that_show_none(minutes, options):
    late, prompt = gs.irradiation(sarah(minutes), **WALLS, **options), gs.irradiation(sarah(0), **WALLS)
    assert_allclose(late.gti, prompt.gti, rtol=0.015)
    assert ("SEVIRI" in notes(late)) == (not options) and "SEVIRI" not in notes(prompt)


def test_a_habit_that_the_sun_contradicts_gives_way_with_a_warning():
    download = era5()[0]
    with pytest.warns(InputWarning, match="usual for ERA5.*1 h too early"):
        assert bounds(gs.open_dataset(download.assign_coords(time=download.time - HOUR)))[1] == "2021-06-10T00:00"


def test_a_normal_beam_passed_as_horizontal_is_refused_with_its_option():
    time = hours()
    truth = sunlight(time, time + HOUR)
    toa = gs.sun.toa(time[:, None, None], time[:, None, None] + HOUR, LAT[:, None], LON)
    model = cube("rsds", truth, time).merge(cube("rsdsdir", 0.8 * truth * 1361 / np.maximum(toa, 100), time))
    assert "--var dni=rsdsdir" in refusal(model)
    assert "dni" in gs.open_dataset(model, var="dni=rsdsdir")
    with pytest.warns(InputWarning, match="exceeds rsds in .* clipped"):
        gs.open_dataset(model, var="bhi=rsdsdir")


def test_a_clearness_index_that_is_often_over_one_is_doubted():
    kt = np.random.default_rng(0).uniform(0.3, 1.25, (60, LAT.size, LON.size))
    with pytest.warns(InputWarning, match="kt is over 1 in .* clear-sky index"):
        gs.open_dataset(cube("kt", kt, hours(60, freq="D"), "1"))


def test_one_station_in_wrong_units_does_not_speak_for_a_network():
    days = daily(days=30).rsds.stack(station=("lat", "lon")).reset_index("station")
    days[:, 0] *= 8.64
    with pytest.warns(InputWarning, match="ghi at 0 is .* at the usual station"):
        assert_allclose(gs.open_dataset(xr.Dataset({"ghi": days.drop_attrs()})).ghi, days, rtol=1e-6)


@pytest.mark.parametrize(
    ("zone", "lat", "lon"),
    [("America/Santiago", -33.4, -70.6), ("Pacific/Auckland", -36.8, 174.8), ("Pacific/Apia", -13.8, -171.8)],
)
def test_summer_time_is_found_by_the_rules_of_the_place(zone, lat, lon):
    """In 2017 Chile's winter time lasted three months. The other two clocks are about half a day from UTC."""
    time = hours(365, "2017-01-01")
    local = pd.DatetimeIndex(time).tz_localize("UTC").tz_convert(zone).tz_localize(None)
    values = sunlight(time - HOUR, time, lat, lon, parts=3).round()
    assert f"Give --timezone {zone}." in refusal(cube("ghi", values, local, lat=lat, lon=lon))


def test_a_latitude_of_the_wrong_sign_is_named_in_hours_and_in_months():
    time = hours(6)
    assert "latitude had the other sign" in refusal(
        cube("ghi", sunlight(time, time + HOUR, -34, 11), time, lat=34, lon=11)
    )
    months = cube("ghi", 0.7 * sunlight(MONTHS[:-1], MONTHS[1:], -27, 11, parts=499), MONTHS[:-1], lat=27, lon=11)
    with pytest.warns(InputWarning, match="brightest in the months when the sun is lowest"):
        gs.open_dataset(months, stamp="start")


def test_daily_totals_since_the_start_are_differenced():
    days = daily("ssrd", 20)
    totals = days.ssrd.cumsum("time").assign_coords(time=days.time + 24 * HOUR) * 86400
    assert_allclose(gs.open_dataset(totals.assign_attrs(units="J m**-2")).ghi, days.ssrd[1:], rtol=1e-4)


def test_era5_resampled_to_years_is_not_its_decembers(year):
    time = pd.date_range("2019", periods=3, freq="YE")
    read = gs.open_dataset(cube("ssrd", [3600 * year.mean(axis=0)] * 3, time, "J m**-2"))
    assert bounds(read) == ["2019-01-01T00:00", "2020-01-01T00:00"]
    assert_allclose(read.ghi[0], year.mean(axis=0), rtol=1e-5)


@pytest.mark.parametrize(("value", "message"), [(0, "next to nothing on 3%"), (1500, "a code stands for missing")])
def test_a_day_of_zeros_or_of_an_undeclared_code_is_doubted(value, message):
    dataset = daily(days=30)
    dataset.rsds[7] = value
    with pytest.warns(InputWarning, match=message):
        gs.open_dataset(dataset)


@pytest.mark.parametrize("name", ["dhi", "dni"])
def test_a_dead_component_is_doubted(name):
    time = hours(8)
    dataset = cube("ghi", 1.15 * sunlight(time, time + HOUR), time)
    with pytest.warns(InputWarning, match=f"{name} is next to nothing"):
        gs.open_dataset(dataset.assign({name: dataset.ghi.copy(data=0 * dataset.ghi)}))


def test_sums_without_units_are_not_taken_for_means():
    time = hours(6, freq="30min")
    halves = sunlight(time, time + np.timedelta64(30, "m")) / 2
    assert "fit as Wh/m2" in refusal(cube("ghi", halves, time, "", cell_methods="time: sum"))


def test_a_logger_without_a_beat_covers_all_its_time():
    time = YEAR[4000] + np.random.default_rng(0).integers(200, 420, 1200).cumsum().astype("timedelta64[s]")
    read = gs.open_dataset(cube("ghi", sunlight(time[:-1], time[1:], parts=1), time[1:]), stamp="end")
    assert (read.time_bnds[1:, 0].values == read.time_bnds[:-1, 1].values).all()


def test_two_part_days_a_month_apart():
    """Tried as a total since the start, one step spans the gap."""
    time = YEAR[np.r_[3845:3854, 4590:4601]]
    truth = sunlight(time - HOUR, time)
    assert_allclose(gs.open_dataset(cube("ghi", truth, time), stamp="end").ghi, truth, rtol=1e-6)


@pytest.mark.parametrize(("every", "first", "sums"), [(4, 0, True), (48, 0, True), (4, 0, False), (12, 6, False)])
def test_rarer_restarts(every, first, sums):
    time = YEAR[3840 + first :][:288]
    truth = sunlight(time, time + HOUR, -34, 151)
    totals = truth.reshape(-1, every, 1, 1).cumsum(axis=1)
    stored = totals * 3600 if sums else totals / np.arange(1, every + 1)[:, None, None]
    dataset = cube("swd", stored.reshape(truth.shape), time + HOUR, "J m-2" if sums else "W m-2", -34, 151)
    assert_allclose(gs.open_dataset(dataset).ghi, truth, atol=0.01)


def test_light_in_the_dark_is_doubted_though_noon_is_right():
    time = hours(6, "2021-03-10")
    smoothed = cube("ghi", sunlight(time - 3 * HOUR, time + 4 * HOUR, parts=30), time)
    with pytest.warns(InputWarning, match="comes while the sun is down"):
        gs.open_dataset(smoothed, stamp="start")


@pytest.mark.parametrize("how", ["sum", "mean"])
@pytest.mark.parametrize("count", [3, 6])
def test_era5s_hours_that_xarray_has_resampled_begin_an_hour_before_their_stamp(how, count):
    given, truth = era5(12, "2021-03-10")
    with pytest.warns(InputWarning, match="stamped 1 h after the start"):
        dataset = gs.open_dataset(getattr(given.resample(time=f"{count}h"), how)(keep_attrs=True))
    assert_allclose(dataset.ghi, truth.reshape(-1, count, 2, 3).mean(axis=1), rtol=1e-5)
    assert bounds(dataset)[0] == "2021-03-09T23:00"
