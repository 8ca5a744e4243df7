"""EPW files, read back by pvlib."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import InputWarning
from gridsolar.io.writing.epw import write_epw
from tests.io.built import HOUR, cube, sunlight

DELHI = {"lat": 28.6, "lon": 77.2}
START = pd.date_range("2021", periods=8760, freq="h").values
GHI = sunlight(START, START + HOUR, **DELHI).ravel()


def written(path, zone, **variables):
    series = {name: ("time", np.broadcast_to(values, 8760)) for name, values in ({"ghi": GHI} | variables).items()}
    coords = DELHI | {"time": START, "time_bnds": (("time", "bnds"), np.stack([START, START + HOUR], 1))}
    year = xr.Dataset(series | {"source_year": ("month", [2021] * 12), "elevation": 216.0}, coords)
    with pytest.warns(InputWarning) as caught:
        write_epw(year, path / "a.epw", timezone=zone)
    return pvlib.iotools.read_epw(path / "a.epw")[0], str(caught[0].message)


def test_a_half_hour_zone_shares_each_hour_by_the_sun(tmp_path):
    """The truth is the same sky, integrated over India's own hours. Even shares are up to 40 W m-2 out."""
    hours, _ = written(tmp_path, 5.5)
    start = hours.index.tz_convert(None).values
    assert_allclose(hours.ghi[24:], sunlight(start, start + HOUR, **DELHI).ravel()[24:], atol=9)
    assert (hours.ghi <= hours.etr).all() and hours.ghi.sum() == pytest.approx(GHI.sum(), rel=1e-4)


def test_wind_and_humidity_are_written_and_each_missing_field_is_named(tmp_path):
    """Psychrometric tables give 52.5 % at 20 °C for a dew point of 10 °C, and 7.6 g of vapour in a kilogram."""
    wind = {"wind_speed": 3.4, "wind_direction": np.tile([350.0, 10.0], 4380)}
    hours, warning = written(tmp_path, 5.5, temperature=293.15, dew_point=283.15, dni=0, dhi=GHI, **wind)
    assert_allclose(hours.relative_humidity, 52.5, atol=0.51)
    assert (hours.wind_speed == 3.4).all() and (hours.wind_direction % 360 == 0).all()
    assert warning.endswith(": pressure, horizontal infrared radiation, total sky cover, opaque sky cover.")
    for moisture in ({"relative_humidity": 0.525}, {"specific_humidity": 0.00757, "pressure": 1013.25}):
        assert_allclose(written(tmp_path, 5, temperature=293.15, **moisture)[0].temp_dew, 10, atol=0.11)


def test_dark_and_short_gaps_are_filled_and_long_ones_counted(tmp_path):
    temperature = 280 + np.arange(8760) % 24.0
    temperature[[100, 101, *range(200, 210)]] = np.nan
    hours, warning = written(tmp_path, 0, ghi=np.where(GHI > 0, GHI, np.nan), temperature=temperature)
    assert (hours.ghi[hours.etr == 0] == 0).all()
    assert_allclose(hours.temp_air.values[[100, 101, 200]], [10.85, 11.85, 99.9], atol=0.051)
    assert "dry bulb temperature (10 h)" in warning


@pytest.mark.long
def test_a_year_of_era5_lacks_its_last_dark_hour_and_gives_a_file_that_reads_back(cli, tmp_path):
    """Hours stamped from 00:00 on 1 January end at 23:00 on 31 December."""
    energy = sunlight(START - HOUR, START, 52.5, 13.4) * 3600
    fields = {"ssrd": (energy, "J m**-2"), "fdir": (energy / 2, "J m**-2")}
    fields |= {name: (np.full_like(energy, speed), "m s**-1") for name, speed in (("u10", 3), ("v10", 4))}
    xr.merge([cube(name, values, START, units, 52.5, 13.4) for name, (values, units) in fields.items()]).to_netcdf(
        tmp_path / "era5.nc"
    )
    assert cli("stats", tmp_path / "era5.nc", "--epw", tmp_path / "a.epw").status == 0
    year = gs.open_dataset(tmp_path / "a.epw")
    assert year.sizes["time"] == 8760 and float(year.ghi.sum()) == pytest.approx(energy.sum() / 3600, rel=1e-3)
    assert (year.wind_speed == 5).all() and (year.wind_direction == 217).all()
