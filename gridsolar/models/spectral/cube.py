"""A spectral model on every wavelength of every cell, without repeating what wavelengths or cells share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Singles
from gridsolar.compiler.jit import Formula, compile_loop
from gridsolar.ufunc import lookup

__all__ = ["evaluate"]


_TILE = 16384  # values in a buffer, so that a few dozen buffers fit the processor's cache


def evaluate(wavelength: NDArray[Any], *values: Any, model: str) -> tuple[Singles, ...]:
    """The model's results, with the axes (*cells, wavelength). `values` are its other arguments, in order.

    Parts of the model that depend on the cell alone, or on the wavelength alone, run once. The others run a tile of
    cells at a time.
    """
    whole = lookup("spectral", model)
    given = dict(zip(list(whole.formula.parameters)[1:], values, strict=True))
    shape = np.broadcast_shapes(*map(np.shape, values))
    count, width = int(np.prod(shape)), wavelength.size
    tile = (max(min(_TILE // width, count), 1), width)
    cells = {name: np.broadcast_to(value, shape).ravel() for name, value in given.items() if np.ndim(value)}
    shared = {name: value for name, value in given.items() if name not in cells}
    buffers = _filled({"wavelength": wavelength, **shared}, tile)
    coloured, varying, repeated = {"wavelength"}, set(cells), []
    for part in whole.parts:
        by_colour, by_cell = (bool(names & set(part.parameters)) for names in (coloured, varying))
        coloured |= set(part.returns if by_colour else ())
        varying |= set(part.returns if by_cell else ())
        if by_cell and not by_colour:
            own = _filled({name: cells.get(name, shared.get(name)) for name in part.parameters}, (count,))
            _bind(part, own, (count,))()
            cells |= {name: own[name] for name in part.returns}
        elif by_cell:
            repeated.append(_bind(part, buffers, tile))
        else:
            _bind(part, buffers, tile)()
    results = {name: np.empty((count, width), np.float32) for name in whole.formula.returns}
    for first in range(0, count, tile[0]):
        rows, size = slice(first, first + tile[0]), min(tile[0], count - first)
        for name in cells.keys() & buffers.keys():
            buffers[name][:size] = cells[name][rows, None]
        for run in repeated:
            run()
        for name, result in results.items():
            result[rows] = buffers[name][:size]
    missing = np.isnan(sum((cells | shared).get(name, 0.0) for name in whole.formula.required))
    for result in results.values():
        result[missing] = np.nan
    return tuple(result.reshape(*shape, width) for result in results.values())


def _filled(values: dict[str, Any], shape: tuple[int, ...]) -> dict[str, Singles]:
    return {name: np.full(shape, value, np.float32) for name, value in values.items()}


def _bind(part: Formula, buffers: dict[str, Singles], shape: tuple[int, ...]) -> Callable[[], None]:
    """A call of the part's compiled loop on whole buffers. Those that it lacks are added."""
    names = (*part.parameters, *part.returns)
    buffers |= {name: np.zeros(shape, np.float32) for name in names if name not in buffers}
    loop, size = compile_loop(part, np.float32).ctypes, int(np.prod(shape))
    address = np.array([buffers[name].ctypes.data for name in names], np.intp).ctypes.data_as(loop.argtypes[0])
    return lambda: loop(address, size)
