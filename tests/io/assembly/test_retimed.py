"""Times that tools have rewritten. Expected values are those from which each input is built."""

import numpy as np
import pandas as pd
import pytest

import gridsolar as gs
from tests.io.built import bounds, cube, era5


def clearness(time, lon):
    return cube("kt", np.full((len(time), 1, 1), 0.5), time, "1", lat=-20.0, lon=lon)


@pytest.mark.parametrize("freq", ["D", "MS"])
@pytest.mark.parametrize(
    ("zone", "lon"),
    [
        ("Australia/Sydney", 151),
        ("Asia/Kolkata", 77),
        ("Europe/London", -2),
        ("Pacific/Auckland", 175),
        ("Chile/Continental", 289),
    ],
)
def test_days_and_months_at_local_midnight_keep_their_local_dates(zone, lon, freq):
    local = pd.date_range("2021-01-01", "2021-08-01", freq=freq)
    for time in (local.tz_localize(zone), local.tz_localize(zone).tz_convert(None)):
        assert (gs.open_dataset(clearness(time, lon)).time_bnds[:, 0] == local.values).all()


@pytest.mark.parametrize(
    ("first", "freq", "lon", "options", "start"),
    [
        ("2021-06-01T23:00", "D", 10, {}, "2021-06-01"),
        ("2021-01-31T23:00", "ME", 10, {}, "2021-01-01"),
        ("2021-06-09T11:30", "D", 175, {}, "2021-06-09"),
        ("2021-06-09T14:00", "D", 150, {"timezone": "UTC"}, "2021-06-09"),
    ],
)
def test_other_late_stamps_stay_in_their_own_period(first, freq, lon, options, start):
    dataset = gs.open_dataset(clearness(pd.date_range(first, periods=3, freq=freq), lon), **options)
    assert bounds(dataset)[0] == f"{start}T00:00"


def test_hours_with_a_zone_are_read_in_utc():
    given, _ = era5()
    zoned = given.assign_coords(time=given.indexes["time"].tz_localize("UTC").tz_convert("Asia/Tokyo"))
    assert bounds(gs.open_dataset(zoned)) == ["2021-06-09T23:00", "2021-06-10T00:00"]
