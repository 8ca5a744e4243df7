import ctypes

import numpy as np

from gridsolar.compiler.jit import compile_loop
from gridsolar.compiler.loops import LANES, ROW
from gridsolar.terrain.shading import horizon_at, lit_halves


def run(step, rows, operands):
    pointers = (ctypes.c_int64 * len(operands))(*(rows[each].ctypes.data for each in operands))
    ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64)(compile_loop(step).address)(pointers, 4 * LANES)


def test_the_look_up_is_numpys_periodic_interpolation():
    rng = np.random.default_rng(0)
    rows = rng.uniform(0, 40, (15, ROW)).astype(np.float32)
    # Cells that look at one entry, at two, across the table's end, and anywhere.
    places = np.concatenate([rng.uniform(*span, LANES) for span in ((3, 4), (10.5, 11.9), (-0.5, 0.5), (0, 12))]) % 12
    rows[12, : places.size], rows[13] = places, 12
    run(horizon_at, rows, [0, 12, 13, 14])
    expected = [np.interp(rows[12, i], np.arange(12), rows[:12, i], period=12) for i in range(places.size)]
    np.testing.assert_allclose(rows[14, : places.size], expected, atol=1e-4)


def test_idle_cells_get_what_a_clear_horizon_gives():
    rows = np.zeros((11, ROW), np.float32)
    rows[1:4] = 30
    for hindered in (0, 1):
        rows[0], rows[7:] = hindered, np.nan
        run(lit_halves, rows, range(11))
        assert (rows[7:, : 4 * LANES].T == [-0.5, 0.5, 0.5, 0.5]).all()
