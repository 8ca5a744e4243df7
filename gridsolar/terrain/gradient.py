"""How the ground rises at each cell, on bare land and on surface models with their walls and ridges."""

from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.terrain.frame import Frame, Tile, loaded

__all__ = ["HALO", "gradient"]

HALO = 2  # cells around a tile that its gradient needs
_FINE = 5.0  # metres; larger cells show no planes of roofs, and a mountain's roughness is most of their steps
_STEP = 1.0  # by which the tangent to a neighbour exceeds that of the ground beside it at a wall; twice that if coarse
_RIDGE = 0.1  # by which it differs from that of a cell's own plane, at a roof's ridge or valley


def gradient(heights: Any, frame: Frame, tile: Tile, around: Tile) -> tuple[Floats, Floats]:
    """The rise in a metre towards true east and north. `heights` covers `around`."""
    margins = [
        (HALO - own.start + wide.start, HALO + own.stop - wide.stop) for own, wide in zip(tile, around, strict=True)
    ]
    cells = _own_side(np.pad(loaded(heights), margins, constant_values=np.nan), frame.spacing)
    runs = np.arange(tile[1].start, tile[1].stop) // frame.run
    rates = frame.cells_per_metre(tile)[:, runs - runs[0]]
    per_row, per_column = _horn(cells), _horn(cells.swapaxes(0, 1))
    east, north = (per_row * rates[..., 0, axis] + per_column * rates[..., 1, axis] for axis in (0, 1))
    return east, north


def _own_side(padded: NDArray[np.float32], spacing: Floats) -> NDArray[np.float32]:
    """Each cell's 3 × 3 neighbours, on two leading axes. Those beyond a step or a ridge are made voids."""
    rows, columns = (size - 2 * HALO for size in padded.shape)

    def at(down: int, across: int) -> NDArray[np.float32]:
        return padded[HALO + down :, HALO + across :][:rows, :columns]

    cells = np.array([[at(down, across) for across in (-1, 0, 1)] for down in (-1, 0, 1)])
    fine = spacing.max() <= _FINE
    step = _STEP if fine else 2 * _STEP
    for down, across in ((0, 1), (1, -1), (1, 0), (1, 1)):
        run = np.float32(np.hypot(down * spacing[0], across * spacing[1]))
        # Four tangents along a line, of which the middle two touch the cell.
        line = [(at(down * k + down, across * k + across) - at(down * k, across * k)) / run for k in (-2, -1, 0, 1)]
        bend = abs(line[1] - line[2])
        planar = [bend > np.maximum(_RIDGE, 10 * abs(line[k] - line[k + 1])) for k in (0, 2) if fine]
        for side, (beyond, near, back) in enumerate((line[:3], line[:0:-1])):
            row, column = 1 + (2 * side - 1) * down, 1 + (2 * side - 1) * across
            beside = np.fmin(abs(beyond), abs(back))
            cells[row, column, (abs(near) > np.maximum(beside + step, 3 * beside)) & ~(bend <= step)] = np.nan
            if fine:  # a ridge that parts a cell from the next in its row or column runs on past the corners
                far = cells[row if down else slice(None), column if across else slice(None)]
                far[..., planar[1 - side] & ~planar[side]] = np.nan
    return cells


def _horn(cells: NDArray[np.float32]) -> Floats:
    """The rise from row to row: a weighted mean of those of the six differences around a cell that exist."""
    total, weight = np.zeros((2, *cells.shape[2:]))
    for row, (column, share) in product(range(2), enumerate((1, 2, 1))):
        difference = cells[row + 1, column].astype(np.float64) - cells[row, column]
        known = ~np.isnan(difference)
        total += share * np.where(known, difference, 0.0)
        weight += share * known
    return np.where(np.isnan(cells[1, 1]), np.nan, total / np.maximum(weight, 1))
