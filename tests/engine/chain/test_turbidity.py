import numpy as np
import pytest

import gridsolar as gs
from tests.weather import run, weather


def test_the_turbidity_of_a_clear_beam_is_found_among_clouds():
    place = {"lat": 45, "lon": 0, "start": "2021-06-01", "end": "2021-06-02", "linke": 4.2, "elevation": 900}
    hours = gs.clearsky(**place, per="step", units="W m-2", variables="ghi,dni")
    ghi, dni = (hours[name].values.ravel() for name in ("ghi", "dni"))
    dni[[9, 13]] *= 0.7
    dni[24:] *= np.resize([0.9, 0.5], 24)  # a day of broken cloud
    measured = weather("2021-06-01", 48, "h", 45.0, ghi=ghi, dni=dni)
    found = run(measured, "linke_from_dni", per="day", elevation=900)["linke_from_dni"].values.ravel()
    assert found[0] == pytest.approx(4.2, abs=1e-3) and np.isnan(found[1])


@pytest.mark.parametrize(("freq", "names", "message"), [("h", "ghi", "own beam"), ("D", "ghi bhi", "an hour or less")])
def test_it_is_refused_where_it_would_only_echo_a_model(freq, names, message):
    measured = weather("2021-06-01", 24, freq, **{name: np.zeros(24) for name in names.split()})
    with pytest.raises(gs.InputError, match=message):
        run(measured, "linke_from_dni")
