"""The public functions as an editor, `help()` and mypy see them."""

import inspect
import re
import subprocess
import sys

import pytest

import gridsolar as gs
from docs.generate import FUNCTIONS, _load
from tests.grids import edges, grid
from tests.places import ROOT


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_signature_names_and_explains_every_setting(name):
    function, fields = getattr(gs, name), _load(FUNCTIONS[name][1]).model_fields
    parameters = inspect.signature(function).parameters
    assert set(fields) <= set(parameters) and all(each.kind != each.VAR_KEYWORD for each in parameters.values())
    for key, parameter in parameters.items():
        assert parameter.annotation is not parameter.empty
        assert re.search(rf"^    {key}\n        \w", function.__doc__, re.MULTILINE), key


def test_keywords_are_checked_when_the_function_runs_too():
    months = grid(edges("2020", 12, "MS"), 45, 5, kt=0.5)
    assert gs.irradiation(months, plane="35,180")["plane"].item() == "35,180"  # as its flag is spelled
    assert "kt" in " ".join(gs.inspect(months).values())
    with pytest.raises(gs.InputError, match="Did you mean 'per'"):
        gs.irradiation(months, pre="year")


@pytest.mark.long
def test_mypy_finds_a_callers_mistakes(tmp_path):
    (script := tmp_path / "script.py").write_text(
        """\
import xarray as xr
import gridsolar as gs
ds = xr.Dataset()
gs.irradiation(ds, pre="year")
gs.irradiation(ds, per="yaer")
gs.stats(ds, spell_days="three")
gs.irradiation(ds, per="year", planes=[gs.Plane(35, 180), "optimal"], transposition=gs.models.transposition.hay)
gs.write(gs.adjust("model.nc", reference=ds, baseline=(1991, 2020)), "out.nc", memory="2GB")
gs.run(["a.nc", "b.nc"], "out.zarr", bbox=(5, 45, 15, 55), albedo=0.3, variables=["gti", "pv"], start=2020)
"""
    )
    said = subprocess.run([sys.executable, "-m", "mypy", script], cwd=ROOT, capture_output=True, text=True).stdout
    assert set(re.findall(r"script.py:(\d+): error", said)) == {"4", "5", "6"}, said
