import pickle

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar import InputError
from gridsolar.maths import NAN, isnan
from gridsolar.models.separation import erbs
from gridsolar.ufunc import lookup, ufunc


@ufunc(("bhi", "dhi"))
def parts(ghi: float, hint: float = NAN, fraction: float = 0.25):
    share = fraction if isnan(hint) else hint
    return (ghi * (1.0 - share), ghi * share) if ghi > 0.0 else (0.0, 0.0)


def test_the_kind_that_goes_in_comes_out():
    assert parts(100.0) == (75.0, 25.0)
    assert type(parts(100).dhi) is float
    assert parts(np.array([100], "f4")).dhi.dtype == np.float32
    assert parts([100, 200]).dhi.tolist() == [25, 50]
    labelled = parts(xr.DataArray([100.0], {"lat": ("lat", [5], {"units": "degrees_north"})}, attrs={"units": "x"})).dhi
    assert (labelled.name, labelled.attrs["units"], labelled["lat"].attrs) == (
        "dhi",
        "W m-2",
        {"units": "degrees_north"},
    )


def test_arguments_broadcast_across_buffers():
    ghi, fraction = np.arange(20_000.0)[::-1, None], np.array([0.1, 0.5, 0.9])
    np.testing.assert_array_equal(parts(ghi, fraction=fraction).dhi, ghi * fraction)
    assert parts(np.empty((0, 3))).dhi.shape == (0, 3)


def test_missing_in_missing_out_unless_the_argument_is_optional():
    assert np.isnan(parts(np.nan)).all()
    got = parts(np.ma.array([np.nan, 100, 100, 100], mask=[0, 1, 0, 0]), np.array([0.5, 0.5, np.nan, 0.5])).dhi
    np.testing.assert_array_equal(got, [np.nan, np.nan, 25, 50])


def test_nothing_computes_early():
    with dask.config.set(scheduler=lambda *args, **kwargs: pytest.fail("computed")):
        lazy = parts(xr.DataArray(np.full(4, 100.0)).chunk(2)).bhi
    assert lazy.chunks == ((2, 2),)
    assert (lazy == 75).all()


def test_a_variant_fixes_coefficients():
    halves = parts.variant("halves", source="a test", fraction=0.5)
    assert halves(100.0) == (50, 50)
    with pytest.raises(TypeError):
        halves(100.0, fraction=0.1)


def test_models_pickle_by_name():
    assert pickle.loads(pickle.dumps(erbs)) is erbs
    assert pickle.loads(pickle.dumps(erbs.formula)) is erbs.formula


def test_lookup_forgives_spelling_and_suggests():
    assert lookup("separation", "Skartveit-Olseth").name == "skartveit_olseth"
    with pytest.raises(InputError, match="Did you mean 'erbs'"):
        lookup("separation", "erb")


def test_series_keep_their_index_and_are_matched_by_it():
    kt = pd.Series([0.2, 0.5, None], pd.date_range("2020", periods=3, tz="Asia/Kolkata"), dtype="Float64")
    fraction = gs.models.separation.erbs(kt)
    assert fraction.index.equals(kt.index) and fraction.name == "diffuse_fraction"
    np.testing.assert_allclose(fraction, [0.982, 0.65915, np.nan])  # by Erbs's printed polynomial
    length = gs.sun.day_length(pd.Series({"equator": 0.0, "pole": 89.0}), pd.Series({"pole": 20.0, "equator": 20.0}))
    assert length.to_dict() == pytest.approx({"equator": 12.0, "pole": 24.0})
