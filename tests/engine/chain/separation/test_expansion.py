import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gridsolar as gs
from benchmarks.accuracy import _fit, _stations
from benchmarks.accuracy._by_pvlib import sun_by_pvlib, tilted_by_pvlib
from benchmarks.accuracy.expansion import PLANES, gain
from gridsolar import sun
from gridsolar.engine.clock import COLUMNS
from tests.grids import edges, grid


@pytest.fixture(scope="module", params=["lyngby", "potsdam"])
def measured(request, data):
    """A station, and each plane's gain by pvlib's Perez sky from its measured hours."""
    data("ground/d*_hourly*")
    station = getattr(_stations, request.param)()
    hours = station.hours.dropna(subset=["ghi", "dhi"])
    middles = (hours.index + (hours["end"] - hours.index) / 2).to_numpy()
    first = station.hours.index[0]
    path = sun_by_pvlib(
        first - np.timedelta64(1, "h"), (len(station.hours) + 2) * 6, 1, "10min", station.lat, station.lon
    )
    nearest = np.rint((middles - first.to_numpy()) / np.timedelta64(10, "m")).astype(int)[:, None] + np.arange(3, 9)
    path = [each[nearest, 0] for each in path]
    ghi, dhi = hours["ghi"].clip(lower=0).to_numpy(), hours["dhi"].to_numpy()
    return station, np.array([tilted_by_pvlib(ghi, dhi, path, *plane).sum() for plane in PLANES.values()]) / ghi.sum()


@pytest.mark.parametrize("as_kt", [False, True])
@pytest.mark.parametrize(("per", "on_slope", "on_walls"), [("MS", 0.015, 0.05), ("D", 0.01, 0.04)])
def test_former_defaults_against_the_hours_that_they_were_set_on(measured, per, on_slope, on_walls, as_kt):
    station, expected = measured
    means = station.dataset("ghi", per=per)
    if as_kt:
        toa = sun.toa(*means["time_bnds"].values.T, station.lat, station.lon)
        means = means.drop_vars("ghi").assign(kt=(means["ghi"] / toa[:, None, None]).assign_attrs(units="1"))
    error = np.abs(gain(means, defaults="0.1") / expected - 1)
    assert error[0] < on_slope
    assert error[1:].max() < on_walls


@given(st.sampled_from(["3h", "D", "MS"]), st.integers(0, 2**16), st.booleans())
def test_energy_is_conserved_and_parts_stay_within_bounds(freq, seed, with_beam):
    random = np.random.default_rng(seed)
    times, lat = edges("2021", 12, freq), np.sort(random.uniform(-90, 90, 8))
    toa = sun.toa(times[:-1, None, None], times[1:, None, None], lat[:, None], 20.0)
    ghi = toa * random.uniform(0, 0.9, toa.shape) + random.uniform(0, 0.5, toa.shape)  # and some twilight
    beam = {"bhi": np.minimum(ghi, 0.8 * toa) * random.uniform(0, 0.9, toa.shape)} if with_beam else {}
    dataset = grid(times, lat, 20, ghi=ghi, **beam)
    got = gs.irradiation(dataset, planes=[(0, 0), (70, 10)], per="step", variables="ghi,bhi,dhi,dni,gti").compute()
    assert all((each >= 0).all() for each in got.data_vars.values())
    for each in (got["ghi"], got["bhi"] + got["dhi"], got["gti"][0]):
        np.testing.assert_allclose(each, ghi, rtol=1e-4)
    assert (got["dni"] <= 1410).all()
    if with_beam:
        np.testing.assert_allclose(got["bhi"], beam["bhi"], rtol=2e-3, atol=0.3)


def test_maps_favour_no_longitude_and_neither_morning_nor_afternoon():
    dataset = grid(edges("2021", 12, "MS"), 45, np.arange(0, 30, 1.5), kt=0.5)
    one_air = {"linke": 3.5, "elevation": 0}
    east, west = gs.irradiation(dataset, planes=[(90, 90), (90, 270)], variables="gti", **one_air)["gti"].values
    np.testing.assert_array_equal(east, np.broadcast_to(east[..., :1], east.shape))
    np.testing.assert_allclose(east, west, rtol=1e-4)


@pytest.mark.parametrize("freq", ["D", "MS"])
def test_values_kept_between_samples_equal_those_worked_out_anew(freq, monkeypatch):
    kt = np.random.default_rng(0).uniform(0.1, 0.7, (12, 19, 1))
    dataset = grid(edges("2021", 12, freq), np.linspace(-90, 90, 19), 20, kt=kt)
    settings = {"planes": [(90, 90), (40, 250), "two-axis"], "per": "step", "variables": "dhi,dni,gti,ghi_clear"}
    kept = gs.irradiation(dataset, **settings).compute()
    never = COLUMNS["kept_stages"]._replace(values=lambda clock: np.zeros(len(clock.step)))
    monkeypatch.setitem(COLUMNS, "kept_stages", never)
    for name, anew in gs.irradiation(dataset, **settings).compute().data_vars.items():
        np.testing.assert_allclose(kept[name], anew, rtol=1e-5, atol=1e-4)


def errors_at_stations(kind):
    """Sizes of the relative errors of each record's sums. benchmarks/ leaves each out; this guards what is shipped."""
    rows = []
    for record in _stations.RECORDS.values():
        source, true = _fit.steps_of(record.station, kind)
        result = gs.irradiation(source, per="step", variables="dni,gti", planes=["latitude,equator", "90,90", "90,270"])
        gti = result.gti.values.reshape(3, -1)
        found = true.assign(dni=result.dni.values.ravel(), latitude=gti[0], walls=gti[1:].mean(axis=0))
        sums = [each[["dni", "latitude", "walls"]].mul(true.hours, axis=0).sum() for each in (found, true)]
        rows.append(abs(sums[0] / sums[1] - 1))
    return pd.DataFrame(rows, list(_stations.RECORDS))


@pytest.mark.parametrize(("kind", "mean", "worst"), [("Days", 0.05, 0.12), ("Months", 0.06, 0.15)])
def test_sums_from_days_and_months_in_every_climate(data, kind, mean, worst):
    data("world_stations/*.csv")
    errors = errors_at_stations(kind)
    assert errors.dni.mean() < mean and errors.dni.max() < worst
    assert errors.latitude.drop("Fort Peck").max() < 0.02


@pytest.mark.parametrize("kind", ["3 hours with beam", "6 hours with beam"])
def test_sums_from_some_hours_with_their_beam(data, kind):
    data("world_stations/*.csv")
    assert errors_at_stations(kind)[["dni", "walls"]].max(axis=None) < 0.03


def test_a_months_own_beam_leaves_its_overcast_days_overcast(data):
    """Spread over them too, it gives a plane at Lyngby 3.5 % too much."""
    data("world_stations/*.csv")
    assert errors_at_stations("Months with beam").latitude.max() < 0.03


@pytest.mark.parametrize("freq", ["D", "MS"])
def test_kt_gives_what_its_ghi_gives(freq):
    times, lat = edges("2021", 12, freq), np.array([-35.0, 10.0, 60.0])
    kt = np.random.default_rng(0).uniform(0.2, 0.7, (12, 3, 1))
    ghi = kt * sun.toa(times[:-1, None, None], times[1:, None, None], lat[:, None], 20.0)
    one, other = (
        gs.irradiation(grid(times, lat, 20, **each), variables="dni").dni for each in ({"kt": kt}, {"ghi": ghi})
    )
    np.testing.assert_allclose(one, other, rtol=0.01)
