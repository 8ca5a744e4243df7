import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from tests.grids import edges, grid

UNITS = {"temperature": "K", "temperature_min": "K", "temperature_max": "K", "wind_speed": "m s-1", "elevation": "m"}


def weather(steps=2, freq="D", lat=(46.0, 47.0), lon=(0.0, 1.0), start="2021-03-20", **variables):
    dataset = grid(edges(start, steps, freq), lat, lon, **variables)
    for name in variables:
        dataset[name].attrs["units"] = UNITS.get(name, dataset[name].units)
    return dataset


def run(dataset, variables="pv", **settings):
    return gs.irradiation(dataset, variables=variables, **{"per": "step", "planes": ["0,180"]} | settings).compute()


def test_without_temperature_it_says_what_is_needed_and_without_wind_what_is_assumed():
    with pytest.raises(gs.InputError, match=r"need the air's temperature.*a file on any grid"):
        run(weather(kt=0.5))
    assumed, given = run(weather(kt=0.5), temperature=15), run(weather(kt=0.5, wind_speed=2.0), temperature="288.15K")
    assert "no wind, so it is taken as 2 m/s" in assumed.gridsolar_notes
    assert "15 °C everywhere" in assumed.gridsolar_notes
    np.testing.assert_allclose(assumed["pv"], given["pv"], rtol=1e-6)


@pytest.mark.parametrize("given", [20, "20 °C", "68F", 293.15, [20] * 12])
def test_spellings_of_a_temperature(given):
    np.testing.assert_allclose(run(weather(kt=0.5), "temperature", temperature=given)["temperature"], 293.15, rtol=1e-6)


@pytest.mark.parametrize("given", [77, "20K", "293C", -200])
def test_a_temperature_in_the_wrong_unit(given):
    with pytest.raises(gs.InputError, match="with its unit"):
        run(weather(kt=0.5), temperature=given)


def test_a_gap_in_temperature_is_a_gap_in_pv():
    result = run(weather(kt=0.5, temperature=[280.0, np.nan], wind_speed=[np.nan, 3.0]), "pv,gti")
    assert result["pv"].isnull().any(["plane", "lat", "lon"]).values.tolist() == [False, True]
    assert result["gti"].notnull().all()


def test_a_day_is_warmer_while_the_sun_shines():
    """pvpot is linear in temperature. At the equinox light goes with cos h, so cos(h - 45°) averages π/4 cos 45°."""
    even = run(weather(kt=0.5), "pv,gti", pv_system="pvpot", temperature="290K")
    cycling = run(weather(kt=0.5, temperature_min=280.0, temperature_max=300.0), "pv,temperature", pv_system="pvpot")
    warmer = (even["pv"] - cycling["pv"]) / (even["gti"] / 1000 * 0.005 * 0.943)
    np.testing.assert_allclose(warmer, 10 * np.pi / 4 * np.cos(np.pi / 4), rtol=0.05)
    np.testing.assert_allclose(cycling["temperature"], 290.0)


@pytest.mark.parametrize(
    ("extremes", "span"), [({}, (0.48 / 0.16) ** 2), ({"temperature_min": 270, "temperature_max": 294}, 24)]
)
def test_daily_means_from_another_grid_get_a_cycle_in_hourly_input(tmp_path, extremes, span):
    days = weather(2, "D", (40.0, 50.0), (-5.0, 5.0), temperature=np.array([[280.0], [290.0]]), **extremes)
    days.to_netcdf(tmp_path / "t.nc")
    result = run(weather(48, "h", kt=0.48), "temperature", temperature=str(tmp_path / "t.nc"))["temperature"]
    cycle = (
        span / 2 * np.cos((np.arange(48) + 0.5 - np.linspace(0.126, 0.116, 48) - 15) * np.pi / 12)
    )  # with the equation of time
    np.testing.assert_allclose(result.sel(lat=46.0, lon=0.0), 286.0 + cycle, atol=0.02)


@pytest.mark.parametrize("own_file", [False, True])
def test_temperature_follows_the_height_of_a_dem(own_file):
    heights = np.linspace(0.0, 2000.0, 25).reshape(5, 5)
    dem = xr.DataArray(heights, {"lat": 46.5 - 0.01 * np.arange(5), "lon": 0.5 + 0.01 * np.arange(5)})
    coarse = weather(kt=0.5, temperature=285.0)
    if own_file:  # which has no heights: western France lies about 120 m high
        result, height = (
            run(
                coarse[["kt"]].assign_coords(coarse.coords),
                "temperature,pv",
                dem=dem,
                temperature=coarse["temperature"],
            ),
            120.0,
        )
    else:
        coarse["elevation"] = (("lat", "lon"), np.full((2, 2), 1000.0), {"units": "m"})
        result, height = run(coarse, "temperature,pv", dem=dem), 1000.0
    np.testing.assert_allclose(result["temperature"][0], 285.0 - 0.0065 * (heights - height), atol=0.3)
    assert result["pv"].notnull().all()


@pytest.mark.parametrize("opened_first", [False, True])
def test_daily_siblings_of_hourly_radiation_get_a_cycle(opened_first):
    days = weather(2, "D", temperature=286.0, temperature_min=280.0, temperature_max=292.0)
    inputs = [weather(48, "h", kt=0.48), days]
    result = run(gs.open_dataset(inputs) if opened_first else inputs, "temperature")["temperature"]
    cycle = 6.0 * np.cos((np.arange(48) + 0.5 - 0.12 - 15) * np.pi / 12)
    np.testing.assert_allclose(result.sel(lat=46.0, lon=0.0), 286.0 + cycle, atol=0.03)


def test_a_file_of_wind_may_hold_components(tmp_path):
    wind = weather(wind_east=3.0, wind_north=-4.0)
    for name in wind.data_vars:
        wind[name].attrs["units"] = "m s-1"
    wind.to_netcdf(tmp_path / "wind.nc")
    found, given = (run(weather(kt=0.5), temperature=15, wind_speed=each) for each in (tmp_path / "wind.nc", 5.0))
    np.testing.assert_allclose(found["pv"], given["pv"], rtol=1e-6)


@pytest.mark.parametrize(("value", "hint"), [(75.0, "degrees Fahrenheit"), (290.0, "kelvin")])
def test_a_field_that_is_not_in_celsius_though_it_says_so(value, hint):
    field = weather(temperature=value)["temperature"].assign_attrs(units="degC")
    with pytest.raises(gs.InputError, match=f"Is it in {hint}"):
        run(weather(kt=0.5), temperature=field)


@pytest.mark.parametrize("code", [-999.0, 0.0, 9999.0])
def test_an_undeclared_code_is_no_temperature(code):
    data = weather(500, "h", kt=0.5, temperature=np.where(np.arange(500) == 12, code, 290.0))
    assert run(data)["pv"].isnull().any(["plane", "lat", "lon"]).values.nonzero()[0].tolist() == [12]


def test_a_file_of_temperature_may_hold_only_the_extremes(tmp_path):
    weather(2, "D", temperature_min=280.0, temperature_max=292.0).to_netcdf(tmp_path / "t.nc")
    result = run(weather(48, "h", kt=0.48), "temperature", temperature=tmp_path / "t.nc")["temperature"]
    cycle = 6.0 * np.cos((np.arange(48) + 0.5 - 0.12 - 15) * np.pi / 12)
    np.testing.assert_allclose(result.sel(lat=46.0, lon=0.0), 286.0 + cycle, atol=0.03)


def test_one_months_temperature_for_a_year_is_warned_of(tmp_path):
    weather(1, "MS", start="2021", temperature=270.0).to_netcdf(tmp_path / "t.nc")
    with pytest.warns(gs.InputWarning, match="single time step"):
        run(weather(12, "MS", start="2021", kt=0.5), temperature=tmp_path / "t.nc")
