"""The commands as functions, and what becomes of results that have been through xarray."""

import json

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import statistics
from gridsolar.jobs.adjust.work import adjust
from gridsolar.jobs.change.work import change
from gridsolar.jobs.stats.work import stats, typical_year, write_epw
from gridsolar.jobs.synth.work import synth
from gridsolar.jobs.validate.work import validate
from tests.grids import edges, grid
from tests.statistics.records import above, record, weather

pytestmark = pytest.mark.filterwarnings("ignore::gridsolar.InputWarning")

IDENTITY = {"source_id": "MADE-UP", "experiment_id": "historical"}


@pytest.fixture(scope="module")
def cmip():
    days = record(weather(730, (2, 2)), calendar="noleap")
    attrs = {"units": "W m-2", "standard_name": "surface_downwelling_shortwave_flux_in_air"}
    return (
        days.assign(rsds=(days.kt * above(days)).drop_attrs(deep=False).assign_attrs(attrs))
        .drop_vars("kt")
        .assign_attrs(IDENTITY)
    )


@pytest.fixture(scope="module")
def maps(cmip):
    return gs.irradiation(
        cmip, per="day", planes=["35,180", "90,90"], variables=["ghi", "gti", "kt", "pv"], temperature=10
    ).compute()


def test_raw_data_arrays_and_paths_give_the_same(cmip, maps, tmp_path):
    gs.write(maps, tmp_path / "maps.nc")
    expected = maps.ghi.sum("time") / 2
    for source in (cmip, cmip.rsds, maps.ghi, tmp_path / "maps.nc"):
        for function in (stats, statistics.summarise):
            assert_allclose(function(source, variables="ghi").ghi_mean, expected, rtol=1e-5)
    assert_allclose(statistics.summarise(maps.gti).gti_mean.sel(plane="90,90"), maps.gti[1].sum("time") / 2, rtol=1e-5)


def test_identity_passes_through(cmip):
    results = stats(cmip), synth(cmip), adjust(cmip, cmip), validate(cmip, cmip), typical_year(cmip), change(cmip, cmip)
    assert all(IDENTITY.items() <= each.attrs.items() for each in results)
    assert change(cmip, cmip.assign_attrs(experiment_id="ssp585")).attrs["experiment_id"] == "historical+ssp585"
    methods = (adjust(cmip, cmip, **each).attrs["gridsolar_adjustment"] for each in ({}, {"defaults": "0.1"}))
    assert list(methods) == ["qdm", "eqm"]


def test_pv_by_region(maps, tmp_path):
    regions = maps[["pv"]].isel(
        plane=0, lat=xr.DataArray([0, 1], dims="region"), lon=xr.DataArray([1, 0], dims="region")
    )
    regions = regions.assign_coords(region=["North", "South"], time_bnds=maps.time_bnds)
    gs.write(regions, tmp_path / "pv.nc")
    years, low = regions.pv.groupby("time.year").sum(), regions.pv.values < 1.5
    for source in (regions, tmp_path / "pv.nc"):
        found = stats(source, spell_variable="pv", threshold=1.5, spell_days=1).compute()
        assert_allclose(found.pv_p90, years.quantile(0.1, "year"), rtol=1e-5)
        assert_allclose(found.spell_frequency, (np.diff(low.astype(int), axis=0, prepend=0) == 1).sum(0) / 2)
        assert found.pv_p90.units == "kWh kW-1" and found.region.values.tolist() == ["North", "South"]
    more = regions.assign(pv=regions.pv.copy(data=1.02 * regions.pv.values))
    assert_allclose(change(regions, more).pv_relative_change, 2, rtol=1e-3)
    errors = validate(more, regions, units="kWh m-2").sel(region="South")
    assert float(errors.pv_bias) == pytest.approx(0.02 * float(regions.pv[:, 1].mean()), rel=1e-3)
    assert errors.pv_bias.units == "kWh kW-1"


def test_an_epw_file_from_a_record_or_its_typical_year(tmp_path):
    hours = synth(
        record(np.full((12, 1, 1), 0.5), freq="MS", lat=[-27.5], lon=[153]), step="hour", period_zone=10
    ).compute()
    write_epw(hours, tmp_path / "a.epw")
    write_epw(typical_year(hours), tmp_path / "b.epw")
    assert (tmp_path / "a.epw").read_text() == (tmp_path / "b.epw").read_text()
    with pytest.raises(gs.InputError, match="exists"):
        write_epw(hours, tmp_path / "a.epw")


OPERATIONS = {
    "variable": lambda data: data.gti,
    "masked": lambda data: data.where(data.lat > 45.5),
    "masked by value": lambda data: data.where(data.kt > 0.2),
    "all masked": lambda data: data.where(data.lat > 90),
    "dropped": lambda data: data.where(data.lon > 5.5, drop=True),
    "plane": lambda data: data.sel(plane="35,180"),
    "point": lambda data: data.isel(lat=0, lon=1),
    "row": lambda data: data.isel(lat=0),
    "points": lambda data: data.isel(lat=xr.DataArray([0, 1], dims="site"), lon=xr.DataArray([1, 0], dims="site")),
    "year": lambda data: data.sel(time="2002"),
    "step": lambda data: data.isel(time=3),
    "summers": lambda data: data.isel(time=data.time.dt.season == "JJA"),
    "no step": lambda data: data.isel(time=slice(0)),
    "no cell": lambda data: data.isel(lat=slice(0)),
    "reversed": lambda data: data.isel(time=slice(None, None, -1), lat=slice(None, None, -1)),
    "transposed": lambda data: data.transpose(*reversed([*data.dims])),
    "months": lambda data: data.resample(time="MS").sum(),
    "monthly means": lambda data: data.resample(time="MS").mean(),
    "seasons": lambda data: data.resample(time="QS-DEC").sum(),
    "years": lambda data: data.resample(time="YE").sum(),
    "by month": lambda data: data.groupby("time.month").mean(),
    "by season": lambda data: data.groupby("time.season").mean(),
    "by year": lambda data: data.groupby("time.year").sum(),
    "total": lambda data: data.sum("time"),
    "area mean": lambda data: data.mean(["lat", "lon"]),
    "zonal mean": lambda data: data.mean("lon"),
    "coarsened": lambda data: data.coarsen(lat=2).mean(),
    "scaled": lambda data: data * 0.98,
    "bare": lambda data: data.drop_attrs(),
    "renamed": lambda data: data.rename(lat="latitude", lon="longitude"),
    "stacked": lambda data: data.stack(cell=("lat", "lon")),
    "members": lambda data: xr.concat([data, data], "member"),
    "chunked": lambda data: data.astype(float).chunk(time=100, lat=1),
}
FUNCTIONS = {
    "open_dataset": lambda data, maps, path: gs.open_dataset(data),
    "irradiation": lambda data, maps, path: gs.irradiation(data, variables="ghi"),
    "write": lambda data, maps, path: gs.write(data, path / "out.nc", overwrite=True),
    "stats": lambda data, maps, path: stats(data),
    "synth": lambda data, maps, path: synth(data),
    "change": lambda data, maps, path: change(maps, data),
    "adjust": lambda data, maps, path: adjust(data, maps),
    "validate": lambda data, maps, path: validate(data, maps),
    "typical_year": lambda data, maps, path: typical_year(data),
    "write_epw": lambda data, maps, path: write_epw(data, path / "out.epw", overwrite=True),
    "summarise": lambda data, maps, path: statistics.summarise(data),
    "statistics.change": lambda data, maps, path: statistics.change(data, maps),
    "synthesise": lambda data, maps, path: statistics.synthesise(data),
    "statistics.typical_year": lambda data, maps, path: statistics.typical_year(data),
    "design_hours": lambda data, maps, path: statistics.design_hours(data),
    "compare": lambda data, maps, path: statistics.compare(maps, data, per="month"),
    "quantile_mapping": lambda data, maps, path: statistics.adjust(data, statistics.quantile_mapping(data, maps)),
    "error_statistics": lambda data, maps, path: statistics.error_statistics(getattr(data, "gti", data), maps.gti),
    "draw_map": lambda data, maps, path: gs.atlas.draw_map(data, path / "map.png", overwrite=True),
    "point_table": lambda data, maps, path: gs.atlas.point_table(data, path / "towns.csv"),
    "region_table": lambda data, maps, path: gs.atlas.region_table(data, path / "land.geojson"),
}


def attempt(operation, function, maps, path):
    land = {"type": "Polygon", "coordinates": [[[4, 44], [7, 44], [7, 47], [4, 44]]]}
    (path / "land.geojson").write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": land}))
    (path / "towns.csv").write_text("name,lat,lon\nHere,45,5\n")
    try:
        result = FUNCTIONS[function](OPERATIONS[operation](maps), maps, path)
        if isinstance(result, xr.Dataset):
            result.compute(scheduler="synchronous")
    except gs.InputError as error:
        assert len(str(error)) < 500 and str(error).endswith((".", "?"))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_result_that_has_been_through_xarray_works_or_is_refused_plainly(function, maps, tmp_path):
    """Each function meets two of the operations, and each operation some function."""
    for operation in list(OPERATIONS)[list(FUNCTIONS).index(function) % 17 :: 17]:
        attempt(operation, function, maps, tmp_path)


@pytest.mark.long
@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_operation_with_every_function(function, maps, tmp_path):
    for operation in OPERATIONS:
        attempt(operation, function, maps, tmp_path)


@pytest.fixture
def months():
    data = grid(edges("2001", 36, "MS"), [45.0], [5.0], kt=0.5)
    return gs.irradiation(data, variables="gti,pv", planes=["35,180", "90,0"], temperature=15).compute()


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_figures_come_back_with_their_labels(months, tmp_path, suffix):
    gs.write(months, tmp_path / "months.nc")
    figures = gs.stats(tmp_path / "months.nc")
    assert "plane_name" not in figures.coords
    gs.write(figures, tmp_path / f"figures{suffix}")
    with gs.open_dataset(tmp_path / f"figures{suffix}") as stored:
        np.testing.assert_allclose(stored.gti_mean.sel(plane="90,0"), months.gti[1].sum("time") / 3, rtol=1e-5)


@pytest.mark.parametrize("name", ["gti", "pv"])
def test_a_mean_of_sums_does_not_pass_for_a_sum(months, name):
    south, north = (months[name][[plane]].resample(time="YS") for plane in (0, 1))
    for wrong in (south.mean(), months[name][:1].mean("time")):
        with pytest.warns(gs.InputWarning, match="mean of sums") as caught:
            gs.stats(wrong)
        assert {each.filename for each in caught if each.category is gs.InputWarning} == {__file__}
    assert "mean of sums" not in gs.stats(north.sum()).attrs["gridsolar_warnings"]


def test_a_threshold_among_several_variables_needs_its_variable():
    days = grid(edges("2001", 40, "D"), [45.0], [5.0], kt=0.5)
    with pytest.raises(gs.InputError, match="which of gti, pv the threshold is for"):
        gs.stats(gs.irradiation(days, variables="gti,pv", per="day", temperature=15), threshold=1.0)
