"""Expected values are the made-up truth, which the merge sees only at its stations."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar import merge
from gridsolar.budget import TASK_MEMORY
from gridsolar.jobs.merge.settings import MergeJob
from tests.jobs.merge.networks import LAT, LON, on_grid, rmse, smooth, stations, table, weather
from tests.places import RECIPES

TRUTH, GRID = weather()
NETWORK = stations(TRUTH)


@pytest.fixture(scope="module")
def result():
    return merge(GRID, NETWORK).compute()


def dropped(result):
    return dict(line.split(": ", 1) for line in result.attrs["merge_dropped"].splitlines())


def test_the_map_nears_the_truth_and_knows_its_error(result):
    assert rmse(result, TRUTH) < 0.4 * rmse(GRID, TRUTH)
    assert not dropped(result)
    assert result.attrs["merge_rmse_day_after"] == pytest.approx(rmse(result, TRUTH), rel=0.3)
    assert 0.6 < (abs(result["ghi"] - TRUTH["ghi"]) < result["standard_error"]).mean() < 0.85
    np.testing.assert_allclose(result["correction"], result["ghi"] - GRID["ghi"], atol=0.01)
    np.testing.assert_allclose(result["mean_correction"], result["correction"].mean("time"), atol=1e-3)
    # One smooth map of means is too few samples for a coverage; benchmarks/accuracy/merge.py measures that.
    typical = abs((result["ghi"] - TRUTH["ghi"]).mean("time")).quantile(2 / 3)
    assert typical < result["mean_standard_error"].median() < 0.1 * abs(result["mean_correction"]).median()


def test_it_is_lazy_and_its_bits_do_not_depend_on_chunks(result):
    token = TASK_MEMORY.set(400_000)
    try:
        lazy = merge(GRID.chunk(time=50, lat=7), NETWORK)
    finally:
        TASK_MEMORY.reset(token)
    assert all(map(dask.is_dask_collection, lazy.values())) and lazy["ghi"].data.npartitions > 6
    xr.testing.assert_equal(lazy.compute(), result)


def test_kt_gives_what_ghi_does(result):
    toa = on_grid(np.ones(GRID["ghi"].shape))["ghi"]
    found = merge(
        GRID.assign(ghi=GRID["ghi"] / toa).rename(ghi="kt").assign(kt=lambda d: d.kt.assign_attrs(units="1")), NETWORK
    )
    assert "ghi" not in found
    np.testing.assert_allclose(found["kt"] * toa, result["ghi"], rtol=5e-3)


def test_far_cells_keep_the_grid_and_idle_days_get_the_long_term_correction():
    lon = np.append(LON, 175.0)
    wide = xr.concat([GRID, GRID.isel(lon=[0])], "lon", data_vars="minimal").assign_coords(lon=lon)
    wide["ghi"][5, 3, 3] = np.nan
    found = merge(wide, NETWORK.isel(time=slice(0, 80))).compute()
    np.testing.assert_array_equal(found["ghi"][..., -1], wide["ghi"][..., -1])
    assert found["ghi"].isnull().sum() == found["standard_error"].isnull().sum() == 1
    idle = found.isel(time=slice(80, None), lon=slice(0, -1))
    assert abs((idle["ghi"] - TRUTH["ghi"]).mean()) < 0.15 * (GRID["ghi"] - TRUTH["ghi"]).mean()
    assert 0.55 < (abs(idle["ghi"] - TRUTH["ghi"]) < idle["standard_error"]).mean() < 0.8
    far = abs(GRID["ghi"] - TRUTH["ghi"]).values[..., 0] < found["standard_error"].values[..., -1]
    assert 0.55 < far.mean() < 0.8


def test_faulty_stations_are_dropped_with_their_reasons():
    spoilt = NETWORK.copy(deep=True)
    ghi = spoilt["ghi"].values
    ghi[:, 0] *= 0.36
    ghi[:, 1] *= np.linspace(1, 0.8, len(ghi))
    ghi[:, 2] = ghi[:, 11 + np.argmax(abs(spoilt["lon"].values[11:] - spoilt["lon"].values[2]))] * 1.001
    ghi[20:, 3] = ghi[20, 3]
    ghi[:, 4] = np.roll(ghi[:, 4], 1)
    ghi[:, 5] *= 0.864
    ghi[:, 6] = np.nan
    spoilt["lat"] = spoilt["lat"].where(spoilt["station"] != "S7", 35.0)
    ghi[30, 8], ghi[40:46, 9] = 0.0, 200.0
    found = merge(GRID, spoilt, exclude="S10")
    words = {0: "unit", 1: "drifts", 2: "weather is that near", 3: "stuck", 4: "late", 5: "reads -1", 6: "no whole"}
    words |= {7: "outside", 10: "as asked"}
    assert {*dropped(found)} == {f"S{number}" for number in words}
    for number, word in words.items():
        assert word in dropped(found)[f"S{number}"]
    assert "1 value of S8" in found.attrs["merge_report"] and "6 values of S9" in found.attrs["merge_report"]
    assert rmse(found, TRUTH) < 1.05 * rmse(merge(GRID, NETWORK.drop_sel(station=[*dropped(found)])), TRUTH)
    assert "S5" not in dropped(merge(GRID, spoilt, keep="S5"))


def test_a_network_as_shipped_loses_only_its_faulty_rows():
    rows = table(NETWORK)
    rows.loc[rows["station"] == "S1", "lat"] *= 100
    rows.loc[(rows["station"] == "S2") & (rows["time"] > "2021-04"), "lon"] += 1
    twice, twin = rows[rows["station"] == "S3"][:5].assign(ghi=50.0), rows[rows["station"] == "S4"][:90]
    with pytest.warns(gs.InputWarning) as caught:
        found = merge(GRID, pd.concat([rows, twice, twin.assign(station="Copy")]))
    said = " ".join(str(each.message) for each in caught)
    assert all(words in said for words in ("left out: S1", "29 rows", "place: 'S2'", "10 rows give other values"))
    assert dropped(found) == {"Copy": "repeats the values of S4"} and found.attrs["merge_stations"] == 23
    assert rmse(found, TRUTH) < 0.4 * rmse(GRID, TRUTH)


def test_where_many_stations_are_off_those_that_pass_count_less():
    network = stations(TRUTH, 60)
    network["ghi"].values[:, :24] *= 1 + np.linspace(0.08, 0.2, 24) * np.resize([1, -1], 24)
    errors = (merge(GRID, network, keep=keep)["ghi"] - TRUTH["ghi"] for keep in ((), "all"))
    screened, trusting = (float(abs(each.mean("time")).mean()) for each in errors)
    assert screened < 0.5 * trusting and screened < 0.005 * TRUTH["ghi"].mean()


def test_hours_are_scaled_by_their_solar_day_and_keep_their_beam():
    rng, cells = np.random.default_rng(1), {"lat": LAT[:2], "lon": LON[:3], "start": "2020-12-31T14"}
    days = rng.uniform(0.3, 0.7, 20)
    grid = on_grid(np.repeat(days, 24)[:, None, None] * np.ones((2, 3)), "h", **cells)
    grid["dhi"], grid["bhi"] = ((share * grid["ghi"]).assign_attrs(units="W m-2") for share in (0.4, 0.6))
    grid["temperature"] = xr.full_like(grid["ghi"], 290.0).assign_attrs(units="K")
    factors = rng.uniform(0.8, 1.0, 20)
    sums = grid["ghi"].values[:, 0, 0].reshape(20, 24).mean(axis=1) * factors
    station = pd.DataFrame({"station": "A", "lat": LAT[0], "lon": LON[0], "ghi": sums})
    found = merge(grid, station.assign(time=pd.date_range("2021-01-01", periods=20)), input_units="W/m2").compute()
    expected = grid["ghi"][:, 0, 0] * np.repeat(factors, 24)
    np.testing.assert_allclose(found["ghi"][:, 0, 0], expected, rtol=4e-3, atol=1e-3)
    np.testing.assert_allclose(found["bhi"] + found["dhi"], found["ghi"], rtol=1e-5)
    assert (found["temperature"] == 290).all()
    assert gs.irradiation(found, per="total", variables="ghi")["ghi"].notnull().all()


def test_one_station_adapts_years_that_it_did_not_measure():
    rng = np.random.default_rng(2)
    kt = rng.uniform(0.15, 0.75, (730, 1, 1))
    truth, grid = (
        on_grid(each, lat=LAT[:1], lon=LON[:1]) for each in (kt, 0.14 + 0.8 * kt + 0.01 * rng.normal(size=kt.shape))
    )
    found = merge(grid, truth.isel(time=slice(0, 365))).isel(time=slice(365, None))
    assert rmse(found, truth) < 0.3 * rmse(grid, truth)
    assert found.attrs["merge_rmse_day_after"] == pytest.approx(rmse(found, truth), rel=0.2)


@pytest.mark.parametrize("months", [1, 12])
def test_the_grid_and_height_carry_detail_between_stations(months):
    """The grid has half of a fine pattern's contrast, and lacks the gain with height."""
    rng = np.random.default_rng(3)
    pattern, height = 0.05 * smooth(rng, 1, 0.6), 1000 + 400 * smooth(rng, 1, 0.6)[0]
    base = 0.5 + 0.02 * smooth(rng, months, 3)
    truth, grid = on_grid(base + pattern + 5e-5 * height, "MS"), on_grid(base + pattern / 2, "MS")
    network = stations(truth, 40)
    grid["elevation"] = (("lat", "lon"), height, {"units": "m"})
    errors = [rmse(merge(grid, network, elevation=given), truth) for given in (None, "none")]
    assert errors[0] < 0.45 * errors[1] and errors[1] < 0.5 * rmse(grid, truth)


def test_monthly_stations_correct_days_and_daily_ones_a_climatology():
    monthly = NETWORK["ghi"].resample(time="MS").mean().assign_attrs(units="W m-2")
    found = merge(GRID, monthly.to_dataset())
    assert found.attrs["merge_step"] == "month" and found.sizes["time"] == GRID.sizes["time"]
    assert abs((found["ghi"] - TRUTH["ghi"]).mean()) < 1
    assert "standard_error is that of the month's mean" in found.attrs["gridsolar_notes"]
    normals = on_grid(np.full((12, LAT.size, LON.size), 0.55), "MS")["ghi"].groupby("time.month").mean(keep_attrs=True)
    found = merge(normals, NETWORK)
    assert float(found["ghi"][:4].mean()) == pytest.approx(
        float(TRUTH["ghi"].resample(time="MS").mean().mean()), rel=0.02
    )


@pytest.mark.long
def test_the_recipe_writes_an_input_a_table_and_a_picture(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    gs.write(GRID, "grid.nc")
    rows = table(NETWORK.isel(station=slice(0, 6))).replace("S0", r"=1+$\frac$")
    rows.loc[rows["station"] == r"=1+$\frac$", "ghi"] *= 8.64
    rows[rows["time"] < "2021-03"].to_csv("early.csv", index=False)
    rows[rows["time"] >= "2021-03"].to_csv("late.csv", index=False)
    outcome = cli("merge", RECIPES / "merge.toml", "grid.nc", "early.csv", "late.csv")
    assert outcome.status == 0 and "5 used of 6" in outcome.out, outcome.err
    report = pd.read_csv("station_errors.csv")
    assert report["station"][0].startswith("'=") and report["fault"][0] == "unit" and (report["count"][1:] == 120).all()
    assert (tmp_path / "station_errors.png").stat().st_size > 20_000
    with gs.open_dataset("merged.nc") as written:
        assert [*written] == ["ghi"] and rmse(written, TRUTH) < 0.6 * rmse(GRID, TRUTH)


@pytest.mark.parametrize(
    ("settings", "grid", "network"),
    [
        ({"inputs": ["a.nc", "b.nc", "s.csv"]}, ["a.nc", "b.nc"], ["s.csv"]),
        ({"inputs": ["a.nc", "s.nc", "t.nc"]}, ["a.nc"], ["s.nc", "t.nc"]),
        ({"inputs": ["a.csv", "s.csv"]}, ["a.csv"], ["s.csv"]),
        ({"inputs": ["a.nc", "b.nc"], "stations": "s.nc"}, ["a.nc", "b.nc"], ["s.nc"]),
    ],
)
def test_arguments_are_the_grid_and_then_the_stations(settings, grid, network):
    job = MergeJob.of(settings)
    assert ([*job.inputs], [*job.stations]) == (grid, network)


@pytest.mark.parametrize(
    ("grid", "network", "settings", "message"),
    [
        (GRID, [], {}, "no stations"),
        (GRID, TRUTH, {}, "is a grid, not stations"),
        (GRID, NETWORK.assign_coords(lon=NETWORK["lon"] - 30), {}, "No station lies on the grid"),
        (GRID.isel(time=slice(0, 50)), NETWORK.isel(time=slice(60, None)), {}, "no whole period with the grid"),
        (GRID, NETWORK, {"exclude": "S99"}, "Unknown station"),
        (GRID.assign(ghi=GRID["ghi"].expand_dims(member=2)), NETWORK, {}, "along member"),
        (GRID, NETWORK, {"grid_options": "end"}, "KEY=VALUE"),
    ],
)
def test_refusals(grid, network, settings, message):
    with pytest.raises(gs.InputError, match=message):
        merge(grid, network, **settings)


def test_a_shared_bias_does_not_sag_between_sparse_stations():
    kt = np.random.default_rng(4).uniform(0.3, 0.7, (20, 1, 1)) * np.ones((LAT.size, LON.size))
    truth, grid = (on_grid(each, lat=8 * (LAT + 32), lon=9 * (LON - 133)) for each in (kt, kt + 0.04))
    assert rmse(merge(grid, stations(truth, 16)), truth) < 0.2 * rmse(grid, truth)


def test_a_grid_file_with_an_axis_of_one_and_a_station_file_that_is_refused(tmp_path):
    gs.write(GRID.assign(ghi=GRID["ghi"].expand_dims(ensemble=[1], axis=1)), tmp_path / "grid.nc")
    for name, rows in table(NETWORK.isel(station=slice(0, 3))).groupby("station"):
        rows.drop(columns="station").to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "notes.csv").write_text("no,table\n")
    found = merge(tmp_path / "grid.nc", tmp_path / "*.csv")
    assert found.attrs["merge_stations"] == 3 and [*dropped(found)] == ["notes.csv"]


@pytest.mark.parametrize("zone", [10, 13, -8])
def test_a_stations_dates_are_the_days_of_the_grids_zone(zone):
    kt = np.random.default_rng(3).uniform(0.2, 0.7, (40, 1, 1))
    grid = on_grid(kt, lat=LAT[:1], lon=LON[:1]).assign_attrs(gridsolar_period_zone=str(zone))
    dates, measured = grid["time"].values, 0.9 * grid["ghi"].values.ravel()
    edges = np.r_[dates, dates[-1] + np.timedelta64(1, "D")] - np.timedelta64(zone, "h")
    grid = grid.assign_coords(time=edges[:-1], time_bnds=(("time", "bnds"), np.c_[edges[:-1], edges[1:]]))
    station = pd.DataFrame({"station": "A", "lat": LAT[0], "lon": LON[0], "time": dates, "ghi": measured})
    np.testing.assert_allclose(merge(grid, station, input_units="W/m2")["ghi"].squeeze(), measured, rtol=0.01)


def _altered(network, change):
    return network.assign(ghi=network["ghi"].copy(data=change(network["ghi"].values)))


@pytest.mark.parametrize(
    ("network", "message"),
    [
        (_altered(NETWORK, lambda ghi: 0.864 * ghi), "The stations read -14% against the grid"),
        (_altered(stations(TRUTH, 2), lambda ghi: ghi * [1.0, 0.7]), "S1 reads -30% against the grid"),
        (_altered(stations(TRUTH, 6), lambda ghi: np.roll(ghi, 3, 0)), "S4 and 1 more hardly follows the grid's"),
        (stations(TRUTH, 6, noise=0.05).isel(time=slice(40, 50)), "only 10 of its days with the grid, in 1 of its 4"),
    ],
)
def test_a_map_that_gets_worse_is_warned_of(network, message, result):
    """The grid is the truth here, so any correction spoils it."""
    with pytest.warns(gs.InputWarning) as caught:
        merge(TRUTH, network)
    assert any(message in str(each.message) for each in caught)
    assert "gridsolar_warnings" not in result.attrs
