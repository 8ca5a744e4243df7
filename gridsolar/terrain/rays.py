"""Horizons, found by following rays across the DEM.

The cells of a run are parallel in their rays, so each step along a ray is one vectorised pass over a stretch of a row.
A ray is sampled wherever it crosses a row or a column, between the two cells there.
"""

from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from gridsolar.compiler.jit import with_cache
from gridsolar.terrain.frame import Frame, Tile, loaded

__all__ = ["RESOLUTION", "reach", "trace"]

RESOLUTION = 1 / 128  # degrees. Horizons are rounded to it, so that 16 bits store them exactly.
_EARTH_RADIUS = 6_371_000.0
_DENSE = 256  # crossings that are all sampled; of the next 256 every second one is, then every third, and so on
_BAND = 4_000_000  # heights in memory at a time
_ON_CELL = 1e-4  # a ray this near to a cell's centre needs no neighbour, which may be a void or off the edge


def reach(frame: Frame, tile: Tile, metres: float) -> tuple[int, int]:
    """How many rows and columns beyond a tile its rays can touch."""
    rates = np.nan_to_num(np.linalg.norm(frame.cells_per_metre(tile), axis=-1)).max(axis=(0, 1))
    rows, columns = np.minimum(rates * metres + 2, frame.shape)
    return int(rows), int(columns)


def trace(heights: Any, frame: Frame, tile: Tile, around: Tile, metres: float, directions: int) -> NDArray[np.float32]:
    """A tile's horizons in degrees, as (direction, row, column). `heights` covers `around`, and is read in bands."""
    top, left = (tile[axis].start - around[axis].start for axis in (0, 1))
    own = loaded(heights[top : tile[0].stop - around[0].start, left : tile[1].stop - around[1].start])
    rises = np.zeros((directions, *own.shape), np.float32)
    azimuths = 2 * np.pi * np.arange(directions) / directions
    rates = frame.cells_per_metre(tile)[..., None]
    rates = rates[..., 0, :] * np.sin(azimuths) + rates[..., 1, :] * np.cos(azimuths)
    run, rows = frame.run, max(_BAND // heights.shape[1], 1)
    for first in range(0, heights.shape[0] - 1, rows):
        band = loaded(heights[first : first + rows + 1])  # bands share a row, for the samples between them
        highest = float(np.fmax.reduce(band, axis=None))
        _compiled()(band, highest, top - first, left, own, rates, run, tile[1].start % run, metres, rises)
    angles = np.arctan(rises, out=rises)
    angles *= np.float32(180 / np.pi / RESOLUTION)
    np.rint(angles, out=angles)
    angles *= np.where(np.isnan(own), np.float32("nan"), np.float32(RESOLUTION))
    return angles


@cache
def _compiled() -> Any:
    return with_cache(numba.njit, _trace_band, nogil=True, _nrt=False)


_part = register_jitable(error_model="numpy", _nrt=False, forceinline=True)


def _trace_band(
    band: Any,
    highest: float,
    top: int,
    left: int,
    own: Any,
    rates: Any,
    run: int,
    skipped: int,
    metres: float,
    rises: Any,
) -> None:
    """Raise the tangents in `rises` by what the band holds. The tile starts at the band's row `top`, column `left`."""
    for row in range(own.shape[0]):
        for index in range(rates.shape[1]):
            first, end = max(index * run - skipped, 0), min((index + 1) * run - skipped, own.shape[1])
            for direction in range(rates.shape[3]):
                down, across = rates[row, index, 0, direction], rates[row, index, 1, direction]
                eyes, best = own[row, first:end], rises[direction, row, first:end]
                for crossings_per_metre in (abs(down), abs(across)):
                    _follow(
                        band, highest, top + row, left + first, eyes, down, across, crossings_per_metre, metres, best
                    )


@_part
def _follow(
    band: Any,
    highest: float,
    row: int,
    column: int,
    eyes: Any,
    down: float,
    across: float,
    rate: float,
    metres: float,
    best: Any,
) -> None:
    count, samples, crossing = len(eyes), 0, 1
    while crossing <= metres * rate:
        distance = crossing / rate
        crossing += 1 + crossing // _DENSE
        (rows, row_share), (columns, column_share) = _split(down * distance), _split(across * distance)
        near, far = row + rows, row + rows + (row_share > 0.0)
        start, beside = column + columns, int(column_share > 0.0)
        first, end = max(-start, 0), min(band.shape[1] - start - beside, count)
        if first >= end or (near < 0 and down < 0.0) or (far >= band.shape[0] and down > 0.0):
            return
        if near < 0 or far >= band.shape[0]:
            continue
        drop, scale = np.float32(distance * distance / (2.0 * _EARTH_RADIUS)), np.float32(1.0 / distance)
        if samples % 32 == 0 and not _can_rise(np.float32(highest + 0.01), eyes, drop, scale, best):
            return
        samples += 1
        share = np.float32(row_share + column_share)  # one of them is zero
        one, other = band[near, start + first :], band[far, start + first + beside :]
        seen_from, found = eyes[first:], best[first:]
        for i in range(end - first):
            rise = (one[i] + share * (other[i] - one[i]) - seen_from[i] - drop) * scale
            found[i] = rise if rise > found[i] else found[i]  # false for a void


@_part
def _split(offset: float) -> tuple[int, float]:
    whole = np.floor(offset + _ON_CELL)
    return int(whole), offset - whole if offset - whole > _ON_CELL else 0.0


@_part
def _can_rise(height: Any, eyes: Any, drop: Any, scale: Any, best: Any) -> bool:
    found = np.int32(0)
    for i in range(len(eyes)):
        found = np.int32(found | np.int32((height - eyes[i] - drop) * scale > best[i]))
    return bool(found)
