"""The default for monthly cloud, and the warnings where estimates are poor."""

import warnings

import numpy as np
import pytest

import gridsolar as gs
from benchmarks.accuracy._cloud_fit import as_months, cmip, de_bilt, scored_land
from gridsolar import InputError, InputWarning
from gridsolar.models import cloud
from tests.weather import run, scores, weather


def months(lat, cover=0.8, **more):
    values = {"cloud_cover": cover, **more}
    return weather("2021-01-01", 12, "MS", lat, 10.0, **{name: np.full(12, value) for name, value in values.items()})


def index(data, **settings):
    result = run(data, "ghi,ghi_clear", per="total", **settings)
    return (result["ghi"] / result["ghi_clear"]).item()


def test_de_bilts_months_outside_the_fit_are_within_eight_percent(data):
    data("ground/knmi_debilt_daily.txt")
    record = as_months(de_bilt(), "ghi", "cloud_cover")
    even = run(record)["ghi"].where(lambda ghi: ghi["time"].dt.year % 2 == 0)
    assert abs(scores(run(record.drop_vars("ghi"))["ghi"], even)[0]) < 0.08


def test_a_quarter_at_most_of_the_land_outside_the_fit_is_ten_percent_off(data):
    data("cmip/clt_Amon_MPI*")
    year = cmip().sel(time="1851").isel(lat=slice(None, None, 2), lon=slice(None, None, 3))
    with pytest.warns(InputWarning, match="polar ice|wet tropics"):
        ours, own = (run(each, per="total")["ghi"] for each in (year.drop_vars("ghi"), year))
    area = (np.cos(np.radians(own["lat"])) * scored_land()).reindex_like(own, method="nearest")
    assert (abs(ours / own - 1) > 0.1).weighted(area).mean() < 0.25


def test_the_former_default_keeps_its_numbers():
    assert index(months(45.0), defaults="0.1") == pytest.approx(np.sqrt(3 - 2 * (0.159 * 0.8 + 0.837 * 0.64)) - 0.72)


def test_bright_ground_counts_once():
    assert index(months(45.0, albedo=0.7)) == pytest.approx(cloud.mixed_days(0.8, 45, 0.7), rel=1e-5)
    with_albedo = index(months(45.0), albedo=0.7, clearsky="bird")
    assert with_albedo == pytest.approx(cloud.mixed_days(0.8, 45, 0.7, sky_albedo=0), rel=1e-5)


def test_ice_is_assumed_only_without_an_albedo():
    with pytest.warns(InputWarning, match="polar ice"):
        assert index(months(-78.0)) == pytest.approx(cloud.mixed_days(0.8, -78, 0.8), rel=1e-5)
        assert index(months(-78.0), albedo=0.3) == pytest.approx(cloud.mixed_days(0.8, -78, 0.3), rel=1e-5)


@pytest.mark.filterwarnings("ignore:Over polar ice")
@pytest.mark.parametrize(("lon", "albedo"), [(-40.0, 0.8), (320.0, 0.8), (140.0, 0.2)])
def test_greenland_has_ice_and_siberias_mountains_have_none(lon, albedo):
    data = months(68.0)
    found = index(data.assign_coords(lon=data.lon.copy(data=[lon])), elevation=2000)
    assert found == pytest.approx(cloud.mixed_days(0.8, 68, albedo), rel=1e-5)


@pytest.mark.parametrize(("lat", "cover", "warned"), [(3.0, 0.8, True), (3.0, 0.3, False), (52.0, 0.8, False)])
def test_only_the_wet_tropics_are_warned_of(lat, cover, warned):
    with warnings.catch_warnings(record=True):
        result = run(months(lat, cover))
    assert ("wet tropics" in result.attrs.get("gridsolar_warnings", "")) is warned


@pytest.mark.parametrize(
    ("lat", "model", "exceeds"), [(66.0, "esra", True), (62.0, "esra", False), (66.0, "ineichen_perez", False)]
)
def test_a_clear_sky_above_the_extraterrestrial_is_warned_of(lat, model, exceeds):
    with warnings.catch_warnings(record=True):
        day = gs.clearsky(lat=lat, lon=10, start="2021-12-21", clearsky=model, per="day", variables="ghi,toa")
    assert (day["ghi"] > day["toa"]).values.item() is exceeds
    assert ("more than the extraterrestrial" in day.attrs.get("gridsolar_warnings", "")) is exceeds


def test_humidity_may_come_from_the_dew_point():
    humid = months(20.0, 0.3, relative_sunshine=0.6, t2m=300.0, d2m=290.0)
    kt = run(humid, "kt", cloud_model="garg")["kt"]
    np.testing.assert_allclose(kt, 0.414 + 0.4 * 0.6 - 0.0055 * 13.2, atol=0.002)  # 0.543 of 24.4 g m-3
    with pytest.raises(InputError, match="prints no seasonal_factor"):
        run(humid, cloud_model="reddy_humidity")


def test_perrins_beam_is_a_share_of_his_clear_days():
    settings = {"clearsky": "perrin_de_brichambaut", "linke": 3.0, "cloud_model": "perrin_de_brichambaut"}
    result = run(months(45.0, relative_sunshine=0.5), "bhi,ghi_clear,dhi_clear", separation="perrin_beam", **settings)
    np.testing.assert_allclose(result["bhi"], (result["ghi_clear"] - result["dhi_clear"]) * 1.5 / 4, rtol=0.01)
