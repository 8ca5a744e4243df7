import subprocess
import sys
from types import FunctionType

import numba
import numpy as np

from gridsolar.compiler.jit import Formula, compile_loop, with_cache
from tests.grids import edges, grid

SECOND_RUN = """
import sys
from numba.core import event
from gridsolar.cli import main

with event.install_recorder("numba:compile") as compiled:
    try:
        main(["run", sys.argv[1], "-o", sys.argv[2], "--per", "day"])
    except SystemExit as stop:
        print(stop.code, len(compiled.buffer))
"""


def test_a_second_run_compiles_nothing(cli, tmp_path):
    grid(edges("2020-06-01", 48), 50, 10, kt=0.5).to_netcdf(tmp_path / "in.nc")
    assert cli("run", tmp_path / "in.nc", "-o", tmp_path / "first.nc", "--per", "day").status == 0
    command = [sys.executable, "-c", SECOND_RUN, tmp_path / "in.nc", tmp_path / "second.nc"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "0 0\n"


FACTOR = 1.0


def gain(x: float) -> float:
    return FACTOR * x


def outer(x: float) -> float:
    return gain(x)


def test_an_edit_to_what_a_function_calls_is_not_missed():
    for factor in (2.0, 3.0):
        edited = FunctionType(
            outer.__code__, globals() | {"gain": FunctionType(gain.__code__, globals() | {"FACTOR": factor})}
        )
        loop = compile_loop(Formula(edited, ("y",)))
        x, y = np.ones(1, "f4"), np.zeros(1, "f4")
        pointers = np.array([x.ctypes.data, y.ctypes.data])
        loop.ctypes(pointers.ctypes.data_as(loop.ctypes.argtypes[0]), 1)
        assert y[0] == factor


def test_without_a_writable_cache(monkeypatch):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    assert with_cache(numba.njit, lambda x: x + 1)(1) == 2
