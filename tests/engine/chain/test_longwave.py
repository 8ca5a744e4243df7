import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from benchmarks.report import ROOT
from gridsolar.errors import InputError
from gridsolar.variables import VARIABLES
from tests.grids import edges, grid

EXAMPLE_5 = {"temperature": 273.15, "vapour_pressure": 2.5, "cloud_cover": [[[0.0, 1.0]]]}
SUNSHINE = np.concatenate([np.zeros(10), [1.0, 0.5, 0.8, 0.7], np.zeros(10)])


def weather(times=None, **variables):
    data = grid(edges("2021-01-01", 24) if times is None else times, 52, [0, 1], **variables)
    for name in variables:
        data[name].attrs["units"] = VARIABLES[name].units
    return data


def run(data, *variables, **settings):
    return (
        gs.irradiation(data, variables=variables, **{"per": "total", "units": "W m-2"} | settings).compute().squeeze()
    )


@pytest.mark.parametrize(("steps", "freq"), [(24, "h"), (8, "3h"), (2, "D"), (2, "MS")])
def test_cibse_examples_5_and_6_without_any_shortwave(steps, freq):
    # The examples are for night.
    data = weather(edges("2021-01-01", steps, freq), **EXAMPLE_5).assign_coords(lat=[88.0])
    result = run(data, "longwave_down", "longwave_up", "longwave_sky", "longwave_net", planes=["0,180", "90,0"])
    np.testing.assert_allclose(result["longwave_down"], [217, 283], atol=1)
    np.testing.assert_allclose(result["longwave_sky"][1], [118, 144], atol=1)
    np.testing.assert_allclose(result["longwave_net"], [[-88, -29], [0.9 * (263 - 315), 0.9 * (289 - 315)]], atol=1)


def test_humidity_in_any_form():
    """Saturated air at 10 °C holds 12.28 hPa, and eq. 56 then gives 290 W m-2 under a clear sky."""
    for humidity in ({"dew_point": 283.15}, {"relative_humidity": 1.0}, {"specific_humidity": 0.00757}):
        result = run(weather(temperature=283.15, cloud_cover=0.0, **humidity), "longwave_down", elevation=0)
        np.testing.assert_allclose(result["longwave_down"], 290.2, atol=0.3)


def test_sunshine_counts_by_day_and_cloud_by_night():
    data = weather(**EXAMPLE_5 | {"cloud_cover": 1.0}, sunshine=SUNSHINE)
    result = run(data, "longwave_down", per="step")["longwave_down"][:, 0]
    np.testing.assert_allclose(result[[0, 8, 9, 10, 11]], [283, 283, 283, 217, 250], atol=1)


@pytest.mark.parametrize(("steps", "freq"), [(24, "h"), (8, "3h"), (1, "D")])
def test_with_sunshine_alone_a_night_is_as_cloudy_as_its_day(steps, freq):
    """At 52° N this day has 7.6 hours of sun, of which one cell has three and the other none."""
    hours = SUNSHINE.reshape(steps, -1).sum(axis=1)[:, None, None] * np.array([1, 0])
    data = weather(edges("2021-01-01", steps, freq), temperature=273.15, vapour_pressure=2.5, sunshine=hours)
    result = run(data, "longwave_down")["longwave_down"]
    np.testing.assert_allclose(result, [283 - (283 - 217) * 3 / 7.6, 283], atol=2)


def test_what_the_input_has_is_used_unless_a_model_is_named():
    data = weather(**EXAMPLE_5, longwave_down=250.0, ground_temperature=283.0)
    result = run(data, "longwave_down", "longwave_up")
    np.testing.assert_allclose(result["longwave_down"], 250)
    np.testing.assert_allclose(result["longwave_up"], 364, atol=0.5)  # CIBSE Table 16's black body
    np.testing.assert_allclose(run(data, "longwave_down", longwave_model="esra")["longwave_down"], [217, 283], atol=1)


def test_the_total_exchange_of_a_warm_tracker_by_day_and_night():
    settings = {
        "planes": ["two-axis"],
        "surface_temperature": 303,
        "emissivity": 0.5,
        "absorptance": 0.3,
        "per": "step",
    }
    result = run(weather(**EXAMPLE_5, kt=0.5), "gti", "longwave_tilted", "net_radiation", **settings)
    assert result["net_radiation"].notnull().all()
    np.testing.assert_allclose(
        result["net_radiation"], 0.3 * result["gti"] + 0.5 * (result["longwave_tilted"] - 478), atol=0.1
    )


def test_a_gap_weighs_by_its_time():
    temperature = np.full((24, 1, 2), 273.15)
    temperature[:2, 0, 0] = temperature[:4, 0, 1] = np.nan
    result = run(weather(**EXAMPLE_5 | {"temperature": temperature}), "longwave_down")
    np.testing.assert_allclose(result["longwave_down"], [217, np.nan], atol=1)


@pytest.mark.parametrize(
    ("present", "variable", "message"),
    [
        ({"ghi": 0.0}, "longwave_down", "air temperature and humidity .* and cloud cover or sunshine"),
        ({"temperature": 280.0, "cloud_cover": 0.5}, "longwave_net", r"needs humidity \(dew point"),
        ({"relative_humidity": 0.5, "cloud_cover": 0.5}, "longwave_down", "needs the air temperature, which"),
        ({"longwave_down": 300.0}, "longwave_tilted", "ground's longwave needs the air temperature"),
        ({"temperature": 280.0, "longwave_down": 300.0}, "net_radiation", "radiation"),
        ({"temperature": 280.0, "longwave_down": 300.0}, "par", "radiation"),
        (EXAMPLE_5 | {"temperature": 15.0}, "longwave_down", "Celsius"),
    ],
)
@pytest.mark.filterwarnings("ignore:temperature is left out")
def test_what_is_absent_or_wrong_is_named(present, variable, message):
    with pytest.raises(InputError, match=message):
        run(weather(**present), variable)


def test_a_surface_temperature_in_celsius_is_refused():
    with pytest.raises(InputError, match=r"If it is Celsius, give 293\.15"):
        run(weather(**EXAMPLE_5), "longwave_net", surface_temperature="20")


def test_the_recipe_on_sibling_files_is_near_era5s_own_longwave(cli, data, tmp_path):
    files = [data(f"era5/era5_newcds_hourly_cornwall_{kind}.nc") for kind in ("accum", "instant")]
    outcome = cli("run", ROOT / "recipes/radiative_cooling.toml", *files, "-o", tmp_path / "out.nc")
    assert outcome.status == 0, outcome.err
    era5 = xr.load_dataset(data("era5/era5_newcds_hourly_cornwall_avg.nc"))["avg_sdlwrf"]
    assert abs(xr.load_dataset(tmp_path / "out.nc")["longwave_down"].mean() - era5.mean()) < 5
