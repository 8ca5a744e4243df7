"""Each quantity of the air, as the kernel sees it."""

import numpy as np
import pvlib
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar.engine.outputs import Output
from gridsolar.execution.cutting.lazy import lazily
from gridsolar.jobs.clearsky.settings import ClearSkyJob
from gridsolar.jobs.clearsky.work import cloudless_input
from gridsolar.variables import VARIABLES, Variable

CELLS = xr.Dataset(coords={"lat": [-40.0, 50.0], "lon": [0.0, 10.0]})


def air(name, held=None, **settings):
    """A quantity by month, on cells whose input holds these canonical values."""
    job = ClearSkyJob.of(settings, {"start": "2021", "step": "month"})
    dataset = cloudless_input(CELLS, job)
    for key, value in (held or {}).items():
        dataset[key] = (("lat", "lon"), np.full((2, 2), value, np.float32), VARIABLES[key].attrs)

    def outputs(scope):
        return [Output(Variable("value", "1", name), [scope[name]], solar=False, kind="mean")]

    result = lazily(dataset, job, outputs).compute(scheduler="synchronous")
    return result["value"].assign_attrs(notes=result.attrs.get("gridsolar_notes", ""))


KASTEN = pvlib.atmosphere.kasten96_lt(2.0, 2.5, 0.1 * 0.7**-1.3)
AT_2000_M = pvlib.atmosphere.alt2pres(2000) / 100


@pytest.mark.parametrize(
    ("name", "held", "settings", "expected"),
    [
        ("pressure", {"pressure": 900, "elevation": 2000}, {}, 900),
        ("pressure", {"elevation": 2000}, {}, AT_2000_M),
        ("pressure", {"pressure": 900}, {"elevation": "2 km"}, AT_2000_M),
        ("pressure", {"pressure": 900}, {"pressure": "85000Pa"}, 850),
        ("elevation", {"pressure": AT_2000_M}, {}, 2000),
        ("ozone", {"ozone": 0.25}, {"ozone": "300 DU"}, 0.3),
        ("water", {"water": 3}, {"water": "25 kg m-2"}, 2.5),
        ("water", {"water": 3, "dew_point": 283.15}, {}, 3),
        ("water", {"dew_point": 283.15}, {}, np.exp(0.625)),
        (
            "dew_point",
            {"relative_humidity": 0.5, "temperature": 293.15},
            {},
            pvlib.atmosphere.tdew_from_rh(20, 50) + 273.15,
        ),
        ("vapour_pressure", {"specific_humidity": 0.0145, "elevation": 0}, {}, 23.41),
        ("aod380", {"aod550": 0.2}, {}, 0.2 * (550 / 380) ** 1.3),
        ("aod500", {"aod500": 0.5}, {"angstrom_beta": 0.1, "angstrom_alpha": 1}, 0.2),
        ("angstrom_alpha", {}, {"aod500": 0.2, "angstrom_beta": 0.05}, 2),
        ("linke", {"linke": 2, "elevation": 0}, {"angstrom_beta": 0.1, "water": 2.5}, KASTEN),
        ("angstrom_beta", {"aod550": 1, "elevation": 0}, {"linke": KASTEN, "water": 2.5}, 0.1),
        ("linke", {"vapour_pressure": 24}, {"linke": "pure blue"}, 3.5),
        ("linke", {}, {"linke": "pure-blue"}, 3.2),
    ],
)
def test_a_setting_beats_the_input_which_beats_a_relation(name, held, settings, expected):
    assert air(name, held, **settings).values == pytest.approx(expected, rel=3e-4)


def test_a_default_is_noted_only_when_it_is_used():
    assert "taken as 1.42 cm; --water sets it" in air("water").notes
    assert "ozone" not in air("water").notes
    assert "taken" not in air("water", water=2).notes


@pytest.mark.parametrize("given", [list(range(2, 14)), ",".join(map(str, range(2, 14)))])
def test_twelve_numbers_are_the_months(given):
    assert air("linke", linke=given)[:, 0, 0].values == pytest.approx(range(2, 14))


def test_a_type_of_site_has_each_hemispheres_seasons():
    assert air("linke", linke="urban")[0, :, 0].values == pytest.approx([4.4, 3.1])


def test_a_climatology_in_a_file_is_converted_and_interpolated(tmp_path):
    month, lat = xr.DataArray(np.arange(1, 13), dims="month"), xr.DataArray([-60.0, 0.0, 60.0], dims="lat")
    millimetres = (month + 20 + lat / 10).expand_dims(lon=[-20.0, 20.0]).assign_coords(month=month, lat=lat)
    millimetres.assign_attrs(units="kg m-2").rename("tcwv").to_netcdf(tmp_path / "water.nc")
    assert air("water", water=tmp_path / "water.nc")[5, :, 0].values == pytest.approx([2.2, 3.1], rel=1e-3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"linke": 0.5}, "Linke turbidity .* cannot be 0.5. Give 1 to 15"),
        ({"linke": "3,4"}, "`linke` has 2 numbers"),
        ({"linke": [3, "x"]}, "one number, twelve numbers or one file"),
        ({"linke": "urbn"}, "Did you mean 'urban'"),
        ({"aod550": -0.1}, "cannot be -0.1"),
        ({"ozone": 300}, 'as in ozone="300DU"'),
        ({"water": "2 hPa"}, "`water` cannot be in 'hPa'"),
        ({}, "needs the air's humidity"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(gs.InputError, match=message):
        air("dew_point", **settings)
