import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

import gridsolar as gs
from tests.grids import edges, grid
from tests.statistics.records import as_ghi, record

LYNGBY = ("--lat", 55.79064, "--lon", 12.52505)


@pytest.fixture
def lyngby(data):
    return data("ground/dtu_lyngby_2016_hourly.csv")


@pytest.fixture
def days(tmp_path):
    """Ten days on a grid of 3 × 2, whose cells are 1 to 6 % above `truth`."""
    truth = np.linspace(100, 280, 10)
    factor = 1 + 0.01 * np.arange(1, 7).reshape(3, 2)
    for name, values in (("result", truth[:, None, None] * factor), ("truth", truth)):
        grid(edges("2021-06-01", 10, "D"), [49, 50, 51], [10, 11], ghi=values).to_netcdf(tmp_path / f"{name}.nc")
    table = {"date": pd.date_range("2021-06-01", periods=10), "Rs": truth * 0.0864}
    pd.DataFrame(table).to_csv(tmp_path / "station.csv", index=False)
    return tmp_path


def station(days, lat=50.1, lon=10.9):
    return days / "station.csv", "--lat", lat, "--lon", lon, "--var", "ghi=Rs", "--input-units", "MJ/m2"


def test_a_result_is_compared_at_the_stations_cell(cli, days):
    outputs = ("-o", days / "errors.csv", "--plot", days / "errors.png")
    done = cli("validate", days / "result.nc", *station(days), *outputs, "--units", "kWh/m2")
    assert done.status == 0
    assert "centred 13.2 km from the station" in done.err
    assert next(line for line in done.out.splitlines() if "per day" in line).split()[2:6] == [
        "10",
        "4.56",
        "+0.18",
        "+4.0",
    ]
    table = pd.read_csv(days / "errors.csv")
    assert table["group"].dropna().tolist() == ["JJA", "6"]
    np.testing.assert_allclose(table["relative_bias"], 4, atol=1e-3)
    assert (days / "errors.png").read_bytes().startswith(b"\x89PNG")
    assert "already exists" in cli("validate", days / "result.nc", *station(days), *outputs).err


def test_two_grids_give_maps(cli, days):
    assert cli("validate", days / "result.nc", days / "truth.nc", "-o", days / "maps.zarr", "--by", "month").status == 0
    maps = xr.open_zarr(days / "maps.zarr")
    assert maps["ghi_relative_bias"].dims == ("month", "lat", "lon")
    np.testing.assert_allclose(maps["ghi_relative_bias"].values.ravel(), np.arange(1, 7), atol=1e-3)


def test_a_list_of_stations_gives_a_row_for_each(cli, days):
    truth = xr.load_dataset(days / "truth.nc").set_coords("time_bnds")
    sites = truth.isel(lat=xr.Variable("station", [2, 0]), lon=xr.Variable("station", [0, 1]))
    sites.assign_coords(lat=sites["lat"] + 0.2).to_netcdf(days / "sites.nc")
    assert cli("validate", days / "result.nc", days / "sites.nc", "-o", days / "sites.csv").status == 0
    np.testing.assert_allclose(pd.read_csv(days / "sites.csv")["ghi_relative_bias (%)"], [5, 2], atol=1e-3)


def test_ranking_agrees_with_pvlib(cli, lyngby, tmp_path):
    models = ("--separation", "boland,erbs", "--variables", "dhi", "--start", "2016-06", "--end", "2016-06")
    done = cli("validate", lyngby, *LYNGBY, *models, "--keep-rejected", "-o", tmp_path / "ranks.csv")
    table = pd.read_csv(tmp_path / "ranks.csv")
    overall = table[(table["period"] == "hour") & table["by"].isna()].set_index("model")
    assert overall["rmse"].is_monotonic_increasing
    assert f" 1 {overall.index[0]} " in done.out
    hours = pd.read_csv(lyngby, index_col=0, parse_dates=True).loc["2016-06"].shift(30, "min")
    zenith = pvlib.solarposition.spa_python(hours.index, *LYNGBY[1::2])["zenith"]
    error = (pvlib.irradiance.erbs(hours["ghi"], zenith, hours.index)["dhi"] - hours["dhi"])[zenith < 85].dropna()
    assert overall.loc["erbs", "count"] == pytest.approx(len(error), abs=10)
    assert overall.loc["erbs", "rmse"] == pytest.approx(np.sqrt((error**2).mean()), rel=0.02)


def test_the_default_model_is_among_the_usual_ones_for_days(data):
    mannheim = data("ground/dwd_daily_mannheim_1979-2022.txt")
    ranks = gs.validate(mannheim, lat=49.51, lon=8.56, start="2010", end="2010", variables="dhi")
    assert "adaptive" in ranks["model"]


def test_skies_are_ranked_as_their_own_runs_compare(cli, data, tmp_path):
    graz = data("ground/graz_2017_hourly_tilt30.csv")
    place = {"lat": 47.0472, "lon": 15.4364, "start": "2017-01", "end": "2017-02"}
    options = [each for name, value in place.items() for each in (f"--{name}", value)] + ["--plane", "30,180"]
    done = cli("validate", graz, *options, "--transposition", "isotropic,hay", "-o", tmp_path / "ranks.csv")
    assert "In 17 steps" in done.err
    settings = {"planes": ["90,180", "30,180"], "transposition": "hay", "per": "step", "variables": ["gti"]}
    gs.write(gs.irradiation(graz, **place, **settings), tmp_path / "hay.nc")
    assert cli("validate", tmp_path / "hay.nc", graz, *options, "-o", tmp_path / "hay.csv").status == 0
    ranks, own = (pd.read_csv(tmp_path / name) for name in ("ranks.csv", "hay.csv"))
    np.testing.assert_allclose(ranks.query("model == 'hay'")["rmse"], own["rmse"], rtol=1e-4)


def test_sarah_is_compared_with_another_years_station(cli, data, lyngby, tmp_path):
    sarah = data("sarah/sarah3_monthly_2024_europe_crop.nc")
    assert cli("validate", sarah, lyngby, *LYNGBY, "--climatology", "-o", tmp_path / "errors.csv").status == 0
    with xr.open_dataset(sarah) as file:
        cell = file["SIS"].sel(lat=LYNGBY[1], lon=LYNGBY[3], method="nearest").values
    months = pd.read_csv(lyngby, index_col=0, parse_dates=True)["ghi"].clip(lower=0).resample("MS").mean()
    found = pd.read_csv(tmp_path / "errors.csv").query("by == 'month'")["bias"]
    np.testing.assert_allclose(found, cell - months, atol=1.0)  # pandas weighs a gap by time, and not by the sun


def test_bad_usage_is_refused(cli, days):
    result, truth = days / "result.nc", days / "truth.nc"
    gs.write(gs.open_dataset(truth, lat=49, lon=10), days / "cell.nc")
    for arguments, message in [
        ((result, *station(days, lon=-10.9)), "lies outside result.nc"),
        ((days / "cell.nc", *station(days)), "lies outside cell.nc"),
        ((result, *station(days), "--variables", "dni"), "no dni in common"),
        ((result, *station(days), "-o", days / "table.nc"), "must end in .csv"),
        ((result, *station(days), "--per", "month"), "lower --min-coverage"),
        ((result, *station(days), "--separation", "erbs"), "is for ranking"),
        (station(days), "needs measured dhi"),
        ((*station(days), "--transposition", "hay"), "needs the plane"),
        ((result, truth), "Write them with -o"),
        ((result,), "ranked on one station"),
        ((result, truth, "--plot", days / "plot.gif"), "must end in .png"),
    ]:
        done = cli("validate", *arguments)
        assert (done.status, message in done.err) == (2, True), done.err
    assert not [path for path in days.iterdir() if path.name.startswith((".", "maps", "table"))]


def test_a_plants_daily_energy_against_its_yield():
    days = gs.irradiation(as_ghi(record(np.full((20, 1, 1), 0.5))), variables="pv", temperature=5, per="day").compute()
    plant = (250 * days.pv.squeeze().to_series() / 1.1).to_frame("energy").assign(lat=45.0, lon=5.0)
    errors = gs.validate(days, plant, var={"pv": "energy"}, input_units={"pv": "kWh/250kWp"})
    assert errors.pv_relative_bias.item() == pytest.approx(10, abs=1e-3)
