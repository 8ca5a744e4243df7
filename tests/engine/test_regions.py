"""Expected means are NumPy's, of the result on the cells, with weights worked out by hand from boxes."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import gridsolar as gs
from gridsolar.execution import runner
from gridsolar.execution.cutting import layout, pieces
from gridsolar.io.writing.results import open_result
from tests.grids import edges, grid
from tests.places import RECIPES

LAT, LON = np.arange(50.0, 56.0), np.arange(10.0, 18.0)
BOXES = {"West, Ost": (9.5, 49.5, 12.25, 53.0), "=east": (12.25, 51.1, 17.5, 55.5)}
REGIONS = {name: shapely.box(*box) for name, box in BOXES.items()}
SETTINGS = {"per": "step", "variables": "pv", "planes": ["35,180"], "temperature": 15}


def weather(steps=48, freq="h"):
    kt = np.random.default_rng(1).uniform(0.2, 0.7, (steps, LAT.size, LON.size))
    return grid(edges("2021-06-01" if freq == "h" else "2021", steps, freq), LAT, LON, kt=kt)


def shares(box):
    """Of each cell, and the cells' relative areas on the WGS 84 ellipsoid."""
    west, south, east, north = box
    across = np.clip(LON + 0.5, west, east) - np.clip(LON - 0.5, west, east)
    sines = np.sin(np.radians([LAT - 0.5, LAT + 0.5]))
    inside = np.diff(sines.clip(*np.sin(np.radians([south, north]))), axis=0).T
    return inside / np.diff(sines, axis=0).T * across, np.diff(sines, axis=0).T / (
        1 - 0.006694 * sines.mean(0)[:, None] ** 2
    ) ** 2


def expected(cells, amounts=None):
    weights = [share * (area if amounts is None else amounts) for share, area in map(shares, BOXES.values())]
    return (
        cells.weighted(xr.DataArray(weights, dims=("region", "lat", "lon")))
        .mean(["lat", "lon"])
        .transpose(..., "region")
    )


def run(data=None, **settings):
    return gs.irradiation(weather() if data is None else data, **SETTINGS | settings).compute()


@pytest.fixture(scope="module")
def cells():
    return run()["pv"]


@pytest.fixture
def shapes(tmp_path):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in REGIONS.items()
    ]
    (tmp_path / "r.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return tmp_path / "r.geojson"


def test_means_by_area(cells):
    result = run(regions=REGIONS)
    assert (result["pv"].dims, result["region"].values.tolist()) == (("plane", "time", "region"), list(BOXES))
    np.testing.assert_allclose(result["pv"], expected(cells), rtol=2e-4, atol=1e-8)
    assert result["lon"].values == pytest.approx([10.875, 14.875], abs=0.05)


def test_periods_ratios_members_and_missing_cells():
    data = weather(730, "D")
    data["kt"][:, 1:3, :2] = np.nan
    data["kt"] = xr.concat([data["kt"], 0.8 * data["kt"]], "member").assign_attrs(units="1")
    settings = {"per": "month", "climatology": True, "variables": "ghi,kt,toa,coverage"}
    on_cells, result = run(data, **settings), run(data, regions=REGIONS, **settings)
    for name in ("ghi", "coverage"):
        np.testing.assert_allclose(result[name], expected(on_cells[name]), rtol=2e-4)
    toa = on_cells["toa"].where(on_cells["ghi"].notnull())
    np.testing.assert_allclose(result["kt"], expected(on_cells["ghi"]) / expected(toa), rtol=2e-4)


def test_the_optimal_tilt_is_each_cells_own():
    on_cells, result = run(planes=["optimal"]), run(planes=["optimal"], regions=REGIONS)
    for name in ("pv", "optimal_tilt"):
        np.testing.assert_allclose(result[name], expected(on_cells[name]), rtol=2e-4, atol=1e-8)


@pytest.mark.parametrize("split", [1, 3, 12])
def test_capacity_on_the_same_grid_and_on_finer_ones(cells, split):
    amounts = np.random.default_rng(2).exponential(50, (LAT.size, LON.size)) * (LON != 11)
    lat, lon = ((each[:, None] + (np.arange(split) + 0.5) / split - 0.5).ravel() for each in (LAT, LON))
    fine = np.kron(np.where(amounts > 0, amounts, np.nan), np.ones((split, split))) / split**2
    fine *= np.cos(np.radians(lat[:, None])) / np.cos(np.radians(LAT.repeat(split)[:, None]))
    result = run(regions=REGIONS, weights=xr.DataArray(fine, {"lat": lat, "lon": lon}, attrs={"units": "MW"})[::-1])
    np.testing.assert_allclose(result["pv"], expected(cells, amounts), rtol=1e-3, atol=1e-8)
    totals = [(shares(box)[0] * amounts).sum() for box in BOXES.values()]
    np.testing.assert_allclose(result["region_weight"], totals, rtol=2e-3)


def test_a_share_of_land_on_a_coarser_grid(cells):
    land = xr.DataArray([[10.0, 80.0], [40.0, 0.0]], {"lat": [50.5, 54.5], "lon": [11.0, 17.0]}, attrs={"units": "%"})
    # The pixels meet at 52.5° N, between two cells, and at 14° E, amid one.
    on_cells = np.array([np.interp(LON, [13.5, 14.5], row) for row in land.values]).repeat(3, axis=0)
    result = run(regions=REGIONS, weights=land)
    np.testing.assert_allclose(
        result["pv"], expected(cells, on_cells * shares(BOXES["=east"])[1]), rtol=1e-3, atol=1e-8
    )


def test_a_table_of_plants(cells, tmp_path):
    lines = [
        "Name;Lat;Lon;Year;Capacity (MW)",
        "A;50,2;10,4;2011;3",
        "B;52,4;12,2;2015;1",
        "C;52,4;12,3;2020;7",
        "D;0;0;2020;9",
    ]
    (tmp_path / "p.csv").write_text("\n".join(lines))
    with pytest.warns(gs.InputWarning, match="outside the grid: 'D'"):
        result = run(regions=REGIONS, weights=tmp_path / "p.csv")
    first, shared = cells.sel(lat=50, lon=10), cells.sel(lat=52, lon=12)
    np.testing.assert_allclose(result["pv"], np.stack([0.75 * first + 0.25 * shared, shared], -1), rtol=1e-6, atol=1e-9)
    assert (result["region_weight"].values.tolist(), result["region_weight"].units) == ([4, 7], "MW")
    alone = run(weights=pd.DataFrame({"lat": [50.0], "lon": [10.0], "p_nom": [2.0]}))
    np.testing.assert_allclose(alone["pv"].sel(region="all"), first, rtol=1e-6, atol=1e-9)


def test_odd_regions_get_a_stated_treatment(cells):
    odd = {
        "nested": shapely.box(10, 50, 10.1, 50.1),
        "far": shapely.box(80, 0, 81, 1),
        "edge": shapely.box(17, 55, 19, 57),
    }
    with pytest.warns(gs.InputWarning):
        result = run(regions=REGIONS | odd | {"mast": shapely.Point(11, 51)})
    assert "no values: 'far'" in result.gridsolar_warnings and "part inside: 'edge'" in result.gridsolar_warnings
    assert (
        "for each: 'West, Ost', '=east', 'nested', 'edge'" in result.gridsolar_notes
        and "no area: 'mast'" in result.gridsolar_notes
    )
    np.testing.assert_array_equal(result["pv"][..., :2], run(regions=REGIONS)["pv"])
    np.testing.assert_allclose(result["pv"].sel(region="nested"), cells.sel(lat=50, lon=10), atol=1e-9)
    assert result["pv"].sel(region="far").isnull().all()
    with pytest.raises(gs.InputError, match="No region meets the grid"):
        run(regions={"far": odd["far"]})


def test_weights_that_are_zero_or_negative():
    amounts = xr.DataArray(np.ones((6, 8)) * (LON > 13), {"y": LAT, "x": LON})  # like a layout of atlite's
    with pytest.warns(gs.InputWarning, match="all zero.*'West, Ost'"):
        assert run(regions=REGIONS, weights=amounts)["pv"].isnull().all("time").values.tolist() == [[True, False]]
    for weights, message in ((0 * amounts, "zero in every region"), (amounts - 0.5, "has -0.5, but .* not negative")):
        with pytest.raises(gs.InputError, match=message):
            run(regions=REGIONS, weights=weights)


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_no_bit_depends_on_the_windows_or_on_a_restart(tmp_path, shapes, monkeypatch, name):
    whole, sums, calls = run(regions=shapes), pieces.Piece.sums, []

    def failing(piece, *arguments, **options):
        calls.append(piece)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return sums(piece, *arguments, **options)

    monkeypatch.setattr(layout, "_window", lambda *_: {"lat": 2, "lon": 2})
    monkeypatch.setattr(pieces.Piece, "sums", failing)
    weather().to_netcdf(tmp_path / "in.nc")
    with pytest.raises(KeyboardInterrupt):
        gs.run(tmp_path / "in.nc", tmp_path / name, regions=shapes, workers=1, **SETTINGS)
    gs.run(tmp_path / "in.nc", tmp_path / name, regions=shapes, workers=2, resume=True, **SETTINGS)
    assert len(calls) == 1 + 11  # the regions need all but one of the twelve windows
    with open_result(tmp_path / name) as stored:
        xr.testing.assert_equal(stored["pv"].reset_coords(drop=True), whole["pv"].reset_coords(drop=True))


def test_a_table_for_pypsa(tmp_path, shapes, cli):
    weather().to_netcdf(tmp_path / "in.nc")
    command = [
        "run",
        tmp_path / "in.nc",
        "--regions",
        shapes,
        "--per",
        "step",
        "--temperature",
        "15",
        "--plane",
        "35,180",
    ]
    assert cli(*command, "--variables", "pv", "-o", tmp_path / "cf.csv").status == 0
    table = pd.read_csv(tmp_path / "cf.csv", index_col=0, parse_dates=True)
    assert table.columns.tolist() == ["West, Ost", "'=east"]
    assert table.index.equals(pd.date_range("2021-06-01", periods=48, freq="h"))
    np.testing.assert_allclose(table, run(regions=shapes)["pv"][0], rtol=1e-6)
    assert cli(*command, "--variables", "pv,ghi", "--plane", "90,180", "-o", tmp_path / "all.csv").status == 0
    names = pd.read_csv(tmp_path / "all.csv").columns[1::2]
    assert names.tolist() == ["West, Ost pv 35,180", "West, Ost pv 90,180", "West, Ost ghi"]


def test_shapes_as_weights(cells, tmp_path):
    def weighted(*features):
        features = [
            {"type": "Feature", "properties": about, "geometry": each.__geo_interface__} for each, about in features
        ]
        (tmp_path / "w.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return run(regions=REGIONS, weights=tmp_path / "w.geojson")

    both = np.stack([cells.sel(lat=52, lon=12)] * 2, axis=-1)
    land = weighted((shapely.box(12.15, 52.0, 12.45, 52.1), {"use": "pasture"}))
    plants = weighted((shapely.Point(12.2, 52), {"MWp": 1, "id": 7}), (shapely.Point(12.3, 52), {"MWp": 2, "id": 8}))
    for result in (land, plants):
        np.testing.assert_allclose(result["pv"], both, atol=1e-9)
        assert result["region_weight"][1] == pytest.approx(2 * result["region_weight"][0].item())


@pytest.mark.long
@pytest.mark.parametrize("name", ["pv_yield", "pv_park", "pv_regions"])
def test_the_recipes_run(cli, tmp_path, monkeypatch, shapes, name):
    monkeypatch.chdir(tmp_path)
    weather(12, "MS").to_netcdf("in.nc")
    outcome = cli("run", RECIPES / f"{name}.toml", "in.nc", "--temperature", "15", "--regions", shapes, "-o", "out.nc")
    assert outcome.status == 0, outcome.err
    with open_result("out.nc") as result:
        assert (result["pv"] > 0.01).all()


@pytest.mark.long
def test_the_recipes_for_a_runs_output(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, first, kt in (("days", "1985", 0.5), ("later", "2071", 0.515)):
        days = grid(edges(first, 730, "D"), [50.0], [10.0], kt=kt)
        gs.run(days, f"{name}.nc", **SETTINGS | {"per": "day", "pv_system": "pvpot:gamma=0", "planes": "0,180"})
    assert cli("stats", RECIPES / "pv_p90.toml", "days.nc").status == 0
    assert cli("change", RECIPES / "pv_change.toml", "days.nc", "later.nc").status == 0
    with open_result("days.nc") as days, gs.open_dataset("pv_p90.nc") as figures:
        np.testing.assert_allclose(figures["pv_p90"], days["pv"].sum("time") / 2, rtol=1e-3)
        kilowatts = 250 / 24 / 1.25 * days["pv"].squeeze().to_series()
    with gs.open_dataset("pv_change.nc") as change:
        assert change["pv_relative_change"].values.item() == pytest.approx(3.0, abs=0.05)
    kilowatts.rename("power").to_csv("plant.csv")
    assert "--var pv=NAME" in cli("validate", "days.nc", "plant.csv", "--lat", 50, "--lon", 10).err
    place = ("--lat", 50, "--lon", 10, "--timezone", "UTC")
    outcome = cli("validate", RECIPES / "pv_plant.toml", "days.nc", "plant.csv", *place)
    assert outcome.status == 0 and "+25.0" in outcome.out, outcome.err


def test_shapes_in_a_list_and_weights_without_units(tmp_path):
    amounts = xr.DataArray(np.ones((LAT.size, LON.size)), {"lat": LAT, "lon": LON})
    result = gs.irradiation(weather(), regions=[*REGIONS.values()], weights=amounts, **SETTINGS)
    assert result["region"].values.tolist() == ["0", "1"] and "read as ." not in result.gridsolar_notes


def test_a_restart_keeps_nothing_from_other_regions(tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    weather().to_netcdf(tmp_path / "in.nc")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(runner, "_save", stop)
        gs.run(tmp_path / "in.nc", tmp_path / "out.nc", regions=REGIONS, **SETTINGS)
    swapped = dict(zip(REGIONS, reversed(REGIONS.values()), strict=True))
    with pytest.raises(gs.InputError, match="changed"):
        gs.run(tmp_path / "in.nc", tmp_path / "out.nc", regions=swapped, resume=True, **SETTINGS)


def test_a_list_of_all_kinds_of_plant_is_warned_of():
    plants = pd.DataFrame({"lat": 51.0, "lon": [11.0, 12.0], "capacity_mw": 2.0, "primary_fuel": ["Solar", "Coal"]})
    with pytest.warns(gs.InputWarning, match="primary_fuel includes 'Coal'"):
        run(weights=plants)


def test_a_capacity_factor_is_no_capacity():
    plants = pd.DataFrame({"lat": [51.0], "lon": 11.0, "capacity_factor": 0.1})
    assert run(weights=plants.assign(mw=5.0))["region_weight"] == 5
    with pytest.raises(gs.InputError, match="which column holds the plants' sizes"):
        run(weights=plants)


@pytest.mark.parametrize("units", ["MW km**-2", "MW per km2", "people/sq km", "(0 - 1)"])
def test_spellings_of_a_weight_per_area(units):
    density = xr.DataArray(np.ones((LAT.size, LON.size)), {"lat": LAT, "lon": LON}, attrs={"units": units})
    area = 6371.0**2 * np.radians(LON.size) * np.ptp(np.sin(np.radians([49.5, 55.5])))  # on a sphere
    assert run(weights=density)["region_weight"].item() == pytest.approx(area, rel=0.01)
