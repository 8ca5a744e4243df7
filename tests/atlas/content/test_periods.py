"""Expected values are plain arithmetic on the samples, whose step n holds n × a known field."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from gridsolar.atlas.content.opening import opened
from gridsolar.atlas.settings import AtlasSettings
from gridsolar.errors import InputError
from gridsolar.sun.extraterrestrial import toa
from tests.atlas import samples

FIELD = samples.field(10.0, 52.0)  # in the first cell
MEAN = {"units": "W m-2", "cell_methods": "time: mean"}


def shown(dataset, time=None, variable="ghi", **settings):
    """The first cell's value under each title."""
    with opened(dataset, AtlasSettings.of(settings)) as result:
        [layer] = result.layers([variable])
        stack = result.stack(layer, [result.timeline.find(time)] if time else None)
    return {layer.when(period): row[0] for period, row in zip(stack.periods, stack.rows, strict=True)}


@pytest.mark.parametrize(
    ("steps", "title", "multiple"),
    [
        ({}, "Annual sum, 2023", 78),
        ({"calendar": "360_day", "start": "0001-01-01"}, "Annual sum, 1", 78),
        ({"steps": 24}, "Mean annual sum, 2023–2024", 150),
        ({"steps": 13}, "Mean annual sum, January 2023 to January 2024", 84),
        ({"start": "2023-07-01"}, "Annual sum, July 2023 to June 2024", 78),
        ({"steps": 3}, "Total, January 2023 to March 2023", 6),
        ({"steps": 1}, "Total, January 2023", 1),
        ({"steps": 3, "freq": "YS"}, "Mean annual sum, 2023–2025", 2),
        ({"steps": 1, "freq": "4YS"}, "Mean annual sum, 2023–2026", 0.25),
        ({"steps": 1, "freq": "400D"}, "Total, 1 January 2023 to 4 February 2024", 1),
        ({"steps": 365, "freq": "D"}, "Annual sum, 2023", 365 * 183),
        ({"steps": 3, "freq": "D", "start": "2023-01-30"}, "Total, 30 January 2023 to 1 February 2023", 6),
        ({"steps": 2, "freq": "3h"}, "Total, 1 January 2023 00:00 to 06:00 UTC", 3),
    ],
)
def test_the_summary_and_its_title(steps, title, multiple):
    assert next(iter(shown(samples.result(**steps)).items())) == (title, pytest.approx(multiple * FIELD))


def test_months_are_means_over_the_years_that_have_them():
    result = samples.result(steps=24)
    result["ghi"][1, 0, 0] = np.nan
    values = shown(result)
    assert values["Mean January sum, 2023–2024"] == pytest.approx(7 * FIELD)
    assert values["Mean February sum, 2023–2024"] == pytest.approx(14 * FIELD)
    assert values["Mean annual sum, 2023–2024"] == pytest.approx(156 * FIELD)


def test_a_missing_month_leaves_the_year_missing():
    result = samples.result()
    result["ghi"][5, 0, 0] = np.nan
    assert np.isnan(shown(result)["Annual sum, 2023"])


@pytest.mark.parametrize(("gaps", "expected"), [(3, 31.0), (4, np.nan)])
def test_a_tenth_of_a_month_may_be_missing(gaps, expected):
    result = samples.result(steps=31, freq="D")
    result["ghi"][:] = 1.0
    result["ghi"][5 : 5 + gaps, 0, 0] = np.nan
    assert shown(result)["Total, January 2023"] == pytest.approx(expected, nan_ok=True)


def test_ends_that_are_missing_everywhere_are_left_out():
    result = samples.result(steps=4)
    result["gti"][:, 0] = result["ghi"][0] = np.nan
    assert shown(result)["Total, February 2023 to April 2023"] == pytest.approx(9 * FIELD)


def test_gaps_are_named_in_the_title():
    assert "Total, January 2023 to July 2023 (2 steps, with gaps)" in shown(samples.result().isel(time=[0, 6]))


def test_an_hourly_year_that_starts_an_hour_early_is_a_year():
    result = samples.result(start="2022-12-31T23:00", steps=8760, freq="h")
    result["ghi"].attrs |= MEAN
    assert shown(result)["Annual mean, 2023"] == pytest.approx(4381 * FIELD)


@given(st.sampled_from(["standard", "noleap", "360_day"]), st.integers(1, 12), st.integers(2, 12))
def test_means_agree_with_xarray_weighted_by_month_length(calendar, first, steps):
    result = samples.result(start=f"2024-{first:02}-01", steps=steps, calendar=calendar)
    result["ghi"].attrs |= MEAN
    expected = result["ghi"].weighted(result["time"].dt.days_in_month).mean("time")[0, 0]
    assert next(iter(shown(result).values())) == pytest.approx(expected.item())


@pytest.mark.parametrize("lat", [52.0, 85.0])
def test_a_years_kt_is_the_ratio_of_its_sums_even_with_polar_night(lat):
    result = samples.result(samples.regular([lat, lat - 1]))
    start, end = result["time_bnds"][:, 0], result["time_bnds"][:, 1]
    above = toa(start, end, result["lat"], result["lon"]) * result["time"].dt.days_in_month
    kt = (result["ghi"] / 200).where(above > 0)
    result["kt"] = kt.drop_attrs().assign_attrs(units="1", cell_methods="time: mean")
    expected = ((kt * above).sum("time") / above.sum("time"))[0, 0].item()
    assert shown(result, variable="kt")["Annual mean, 2023"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("per", "freq", "steps", "year"), [("month", "MS", 12, 12.0), ("day", "D", 366, 365.25)])
def test_a_climatology(per, freq, steps, year):
    result = samples.result(start="2000-01-01", steps=steps, freq=freq).rename(time_bnds="climatology_bnds")
    bounds = result["climatology_bnds"].values.copy()
    bounds[:, 1] = [np.datetime64(f"{int(str(end)[:4]) + 8}{str(end)[4:]}") for end in bounds[:, 1]]
    result.coords["climatology_bnds"] = (("time", "bnds"), bounds)
    result["time"].attrs, result.attrs["gridsolar_per"] = {"climatology": "climatology_bnds"}, per
    result["ghi"] = xr.ones_like(result["ghi"])
    values = shown(result)
    assert values["Mean annual sum, 2000–2008"] == year
    assert "Mean June sum, 2000–2008" in values


@pytest.mark.parametrize(
    ("steps", "time", "title", "multiple"),
    [
        ({"steps": 24}, "2024", "Annual sum, 2024", 222),
        ({"steps": 24}, "2024-06", "Total, June 2024", 18),
        ({"steps": 24}, "Jun", "Mean June sum, 2023–2024", 12),
        ({"steps": 24}, "6", "Mean June sum, 2023–2024", 12),
        ({"steps": 48, "freq": "h"}, "2023-01-02", "Total, 2 January 2023", sum(range(25, 49))),
        ({"steps": 8, "freq": "3h"}, "2023-01-01T13", "Total, 1 January 2023 12:00 to 15:00 UTC", 5),
    ],
)
def test_picking_a_time(steps, time, title, multiple):
    assert shown(samples.result(**steps), time) == {title: pytest.approx(multiple * FIELD)}


@pytest.mark.parametrize("time", ["2031", "2023-06-21", "2023-13", "2023-02-30", "0000", "soon"])
def test_a_time_that_the_result_lacks(time):
    with pytest.raises(InputError, match="which covers 2023 in 12 step"):
        shown(samples.result(), time)


def test_a_step_picked_beforehand_keeps_its_date():
    assert shown(samples.result().isel(time=5)) == {"Total, June 2023": pytest.approx(6 * FIELD)}


def test_without_bounds_sums_still_add_up():
    assert shown(samples.result().drop_vars("time_bnds"))["Annual sum, 2023"] == pytest.approx(78 * FIELD)


@pytest.mark.parametrize(
    ("time", "title", "multiple"),
    [
        ("jja", "Mean June–August sum, 2023–2024", 39),
        ("DJF", "Mean December–February sum, 2023–2024", 33),
        ("2024-DJF", "Total, December 2023 to February 2024", 12 + 13 + 14),
    ],
)
def test_seasons_from_months(time, title, multiple):
    assert shown(samples.result(steps=24), time) == {title: pytest.approx(multiple * FIELD)}


@pytest.mark.parametrize("bounds", [True, False])
def test_seasons_that_are_steps_make_a_year(bounds):
    result = samples.result(start="2022-12-01", steps=8, freq="QS-DEC")
    values = shown(result if bounds else result.drop_vars("time_bnds"))
    assert values["Mean annual sum, December 2022 to November 2024"] == pytest.approx(18 * FIELD)
    assert values["Mean June–August sum, 2023–2024"] == pytest.approx(5 * FIELD)


@pytest.mark.parametrize(("zone", "hours"), [("+10:00", 10), ("-08:00", -8), ("+13:00", 13)])
@pytest.mark.parametrize("bounds", [True, False])
def test_local_months_keep_their_names(zone, hours, bounds):
    """Bounds are UTC instants, and stamps bear the local date, as a run stores them."""
    result = samples.result().assign_attrs(gridsolar_period_zone=zone, gridsolar_per="month")
    result["time_bnds"] = result["time_bnds"] - np.timedelta64(hours, "h")
    result["time"] = result["time"] - np.timedelta64(min(hours, 0), "h")
    values = shown(result if bounds else result.drop_vars("time_bnds"))
    assert (values["Annual sum, 2023"], values["Total, January 2023"]) == pytest.approx((78 * FIELD, FIELD))
    with pytest.raises(InputError, match="already divided"):
        shown(result, period_zone="+2")


def test_hours_are_divided_at_local_midnight():
    values = shown(samples.result(steps=72, freq="h"), "2023-01-02", period_zone="Australia/Brisbane")
    assert values == {"Total, 2 January 2023": pytest.approx(sum(range(15, 39)) * FIELD)}


@pytest.mark.parametrize("light", ["gti", "pv"])
def test_a_years_performance_ratio_is_the_ratio_of_its_sums(light):
    result = samples.result()
    ratio = xr.DataArray(np.linspace(0.9, 0.7, 12), dims="time") * xr.ones_like(result["gti"])
    result["pv"] = (result["gti"] * ratio).assign_attrs(units="kWh kW-1", cell_methods="time: sum")
    result["performance_ratio"] = ratio.transpose(*result["gti"].dims).drop_attrs().assign_attrs(units="1")
    expected = (result["pv"].sum("time") / result["gti"].sum("time"))[0, 0, 0].item()
    values = shown(result[[light, "performance_ratio"]], variable="performance_ratio")
    assert values["Annual mean, 2023"] == pytest.approx(expected, rel=1e-5)


def test_a_winter_that_is_whole_only_near_the_pole_is_left_out():
    result = samples.result(start="2022-12-01", steps=4, freq="QS-DEC")
    result["gti"][:, 0, 1:] = result["ghi"][0, 1:] = np.nan
    assert shown(result)["Total, March 2023 to November 2023"] == pytest.approx(9 * FIELD)


def test_a_year_of_local_days_whose_first_is_missing_is_a_year():
    result = samples.result(steps=366, freq="D")
    result["ghi"][:] = 2.0
    result["gti"][:, [0, -1]] = result["ghi"][[0, -1]] = np.nan
    values = shown(result)
    assert (values["Annual sum, 2023"], values["Total, January 2023"]) == pytest.approx((730, 62))


@pytest.mark.parametrize("zone", [12, 13, -12])
def test_a_utc_year_of_hours_is_a_year_in_any_zone(zone):
    result = samples.result(steps=8760, freq="h")
    result["ghi"][:] = 200.0
    result["ghi"].attrs |= MEAN
    values = shown(result, period_zone=zone)
    assert len(values) == 17 and values["Annual mean, 2023"] == pytest.approx(200)
