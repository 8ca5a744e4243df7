"""Utilizability and duration curves, against NumPy on a station's hours."""

import numpy as np
import pytest

import gridsolar as gs
from tests.weather import run, station, weather

VARIABLES = "utilizability,irradiance_duration,utilizability_tilted,irradiance_duration_tilted"


@pytest.fixture(scope="module")
def june(data):
    return station(data, "ground/dwd_hourly_potsdam.txt", 52.38, 13.06, start="2023-06", end="2023-06")[["ghi"]]


def test_hours_are_counted_and_their_surplus_summed(june):
    settings = {"planes": ["30,180", "90,90"], "thresholds": [600, 0, 200], "separation": "erbs"}
    hours, curves = run(june, "ghi,gti", units="W m-2", **settings), run(june, VARIABLES, per="total", **settings)
    assert curves["threshold"].values.tolist() == [0, 200, 600] and curves["irradiance_duration"].units == "h"
    for suffix, name in (("", "ghi"), ("_tilted", "gti")):
        surplus = (hours[name] - curves["threshold"]).clip(min=0)
        expected = {"utilizability": surplus.sum("time") / hours[name].sum("time")}
        expected["irradiance_duration"] = (surplus > 0).sum("time")
        for measure, values in expected.items():
            found = curves[measure + suffix].isel(time=0)
            np.testing.assert_allclose(found, values.transpose(*found.dims), rtol=3e-3)


def test_a_months_mean_gives_nearly_the_curve_of_its_hours(june):
    month = weather("2023-06-01", 1, "MS", 52.38, 13.06, ghi=[float(june["ghi"].mean())])
    ours, counted = (run(each, "utilizability", per="total", thresholds=[200, 400]) for each in (month, june))
    np.testing.assert_allclose(ours["utilizability"], counted["utilizability"], atol=0.03)


def test_thresholds_are_checked(june):
    with pytest.raises(gs.InputError, match="thresholds"):
        run(june, "utilizability", thresholds=[-5])
