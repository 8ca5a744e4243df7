import numpy as np
import pytest

import gridsolar as gs
from benchmarks.accuracy import _fit
from benchmarks.accuracy._stations import RECORDS
from gridsolar.errors import InputWarning
from tests.grids import edges, grid

BOTH = "dni,dni_uncertainty,gti,gti_uncertainty"


def relative(data, **settings):
    maps = gs.irradiation(data, **{"variables": BOTH, "per": "year"} | settings).compute()
    return (maps.dni_uncertainty / maps.dni).values.squeeze(), (maps.gti_uncertainty / maps.gti).values.squeeze()


def months(lat=36.6, lon=-116.0, **values):
    return grid(edges("2021", 12, "MS"), lat, lon, **values or {"kt": 0.6})


def test_it_covers_most_measured_months_but_not_all(data):
    data("world_stations/*.csv")
    covered = []
    for name in ("Bauchi", "Goodwin Creek", "Lyngby"):
        source, true = _fit.steps_of(RECORDS[name].station, "Months")
        found = gs.irradiation(source, per="step", variables="dni,dni_uncertainty").compute().squeeze()
        covered += list((abs(found.dni.values - true.dni) <= found.dni_uncertainty.values)[true.dni.notna()])
    assert 0.8 < np.mean(covered) < 1


def test_it_follows_the_climate_the_period_and_the_plane():
    desert, (level, south, east) = relative(months(), planes=["0,180", "35,180", "90,90"])
    assert level < 1e-5 < south < 0.05 < east
    assert relative(months(10.3, 9.9))[0] > 1.5 * desert
    assert relative(months(), per="month")[0].min() > desert


def test_a_supplied_beam_leaves_less_or_none():
    assert relative(months(ghi=150.0, bhi=80.0))[0] < 0.7 * relative(months(ghi=150.0))[0]
    assert relative(months(ghi=150.0, dni=150.0))[0] == 0


def test_missing_stays_missing():
    maps = gs.irradiation(months(kt=[0.5, np.nan] * 6), variables=BOTH, per="month").compute()
    for name in ("dni", "gti"):
        np.testing.assert_array_equal(maps[f"{name}_uncertainty"].isnull(), maps[name].isnull())


def test_what_it_leaves_out_is_warned_of():
    with pytest.warns(InputWarning, match="default models"):
        gs.irradiation(months(), variables="dni_uncertainty", separation="page")
    with pytest.warns(InputWarning, match="itself estimated"):
        gs.irradiation(months().rename(kt="cloud_cover"), variables="dni_uncertainty")
