import dask
import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from tests.grids import edges, grid
from tests.places import RECIPES

LATITUDES = [-85, -60, -34, -12, 0, 8, 30, 52, 70]


def year(freq="MS", steps=12):
    kt = np.random.default_rng(8).uniform(0.15, 0.72, (steps, len(LATITUDES), 1))
    return grid(edges("2019", steps, freq), LATITUDES, 20, kt=kt)


@pytest.mark.parametrize(
    ("freq", "steps", "azimuth", "sky"),
    [("h", 8760, "equator", "perez"), ("MS", 12, "equator", "perez"), ("D", 40, 120, "hay"), ("MS", 12, 180, "klein")],
)
def test_against_a_search_of_every_half_degree(freq, steps, azimuth, sky):
    tilts = np.arange(0, 90.1, 0.5)
    planes = [gs.Plane(tilt, azimuth) for tilt in ("optimal", *tilts)]
    result = gs.irradiation(year(freq, steps), planes=planes, per="total", variables=["gti"], transposition=sky)
    result = result.squeeze().compute()
    searched = result.gti.values[1:]
    assert result.optimal_tilt.values == pytest.approx(tilts[searched.argmax(axis=0)], abs=1)
    assert result.gti.values[0] == pytest.approx(searched.max(axis=0), rel=5e-4)


def test_it_is_lazy_and_reads_the_input_at_most_twice():
    data, reads = year(), []
    lazy = data.kt.chunk().data.map_blocks(lambda block: reads.append(block.size) or block, dtype="f4")
    result = gs.irradiation(data.assign(kt=data.kt.copy(data=lazy)), planes=["optimal"], variables=["gti", "gti_sky"])
    assert result.optimal_tilt.chunks and result.optimal_tilt.dims == ("lat", "lon")
    reads.clear()
    with dask.config.set(scheduler="synchronous"):
        result.compute()
    assert data.kt.size <= sum(reads) <= 2 * data.kt.size


def test_missing_cells_stay_missing_and_gaps_do_not_spread():
    data = year()
    data.kt[:, 2], data.kt[5:8, 7] = np.nan, np.nan
    result = gs.irradiation(data, planes=["optimal", "optimal,90"], variables=["gti"]).compute()
    assert np.flatnonzero(result.optimal_tilt.isnull()).tolist() == [2]
    assert np.flatnonzero(result.gti[0, :, 7].isnull()).tolist() == [5, 6, 7]
    assert result.optimal_tilt_2.attrs["plane"] == "optimal,90"


def test_part_of_a_year_is_noted_once():
    notes = gs.irradiation(year("MS", 3), planes=["optimal"]).attrs["gridsolar_notes"]
    assert notes.count("does not span whole years") == notes.count("albedo is taken") == 1
    assert "whole years" not in gs.irradiation(year(), planes=["optimal"]).attrs["gridsolar_notes"]


def test_the_recipe(cli, data, tmp_path):
    recipe, output = RECIPES / "trackers.toml", tmp_path / "trackers.nc"
    outcome = cli("run", recipe, data("era5/era5_oldcds_hourly_2017_berlin_ssrd_fdir.nc"), "-o", output)
    assert outcome.status == 0, outcome.err
    with xr.open_dataset(output) as result:
        optimal, single_axis, two_axis = result.gti
        assert ((result.ghi < optimal) & (optimal < single_axis) & (single_axis < two_axis)).all()
        assert ((result.optimal_tilt > 35) & (result.optimal_tilt < 45)).all()
        assert result.gti_profile.dims == ("plane", "hour", "time", "lat", "lon")


def test_asking_for_the_tilt_as_a_variable_is_explained():
    with pytest.raises(gs.InputError, match="comes by itself"):
        gs.irradiation(year(), variables="optimal_tilt")
