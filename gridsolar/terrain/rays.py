"""Horizons, found by following rays across the DEM.

A ray is sampled wherever it crosses a row or a column, between the two cells there. The cells of a patch are parallel
in their rays, so they share one list of samples, and sixteen of them take each sample together. A pyramid of maxima
tells how high the ground can be along a stretch of samples, and a stretch that cannot raise the horizon is skipped.
"""

from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from gridsolar.compiler.jit import with_cache
from gridsolar.compiler.lanes import WIDTH, any_above, larger, load, store
from gridsolar.terrain.frame import Frame, Tile, loaded

__all__ = ["RESOLUTION", "reach", "trace"]

RESOLUTION = 1 / 128  # degrees. Horizons are rounded to it, so that 16 bits store them exactly.
_EARTH_RADIUS = 6_371_000.0
_DENSE = 256  # crossings that are all sampled; of the next 256 every second one is, then every third, and so on
_BAND = 2_000_000  # heights in memory at a time, each with its maxima
_WINDOWS = (8, 32)  # cells along the side of the squares whose maxima are kept, for short and long stretches
_FLAT = 32  # a patch is this much wider than tall, and so has up to 8 rows
_ABOVE, _BESIDE = 8, WIDTH + 48  # voids around a band, which rays reach while others of their patch are still inside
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
    run, tall = frame.run, max(frame.run // _FLAT, 1)
    rates = frame.cells_per_metre(tile, tall)[..., None]
    rates = rates[..., 0, :] * np.sin(azimuths) + rates[..., 1, :] * np.cos(azimuths)
    patch, rows = (tall, run, tile[0].start % tall, tile[1].start % run), max(_BAND // heights.shape[1], _WINDOWS[1])
    most = 2 * _crossings(max(heights.shape) + run + tall) + 2
    path = _Path(np.empty((3, most, 3), np.int64), np.empty((most, 3), np.float32), np.empty((most, 2), np.int64))
    scratch = np.empty((2, run + WIDTH), np.float32)
    for first in range(0, heights.shape[0] - 1, rows):
        band = _pyramid(loaded(heights[first : first + rows + 1]))  # bands share a row, for the samples between them
        _compiled()(band, top - first, left, own, rates, patch, metres, path, scratch, rises)
    angles = np.arctan(rises, out=rises)
    angles *= np.float32(180 / np.pi / RESOLUTION)
    np.rint(angles, out=angles)
    angles *= np.where(np.isnan(own), np.float32("nan"), np.float32(RESOLUTION))
    return angles


def _crossings(cells: int) -> int:
    """A bound on the samples within so many rows or columns."""
    return sum(_DENSE // stride + 1 for stride in range(1, cells // _DENSE + 2))


def _pyramid(heights: NDArray[np.float32]) -> NDArray[np.float32]:
    """The heights between margins, and then for each of `_WINDOWS` the highest in the square that begins at a cell."""
    levels = np.full((3, len(heights) + 2 * _ABOVE, heights.shape[1] + 2 * _BESIDE), np.nan, np.float32)
    levels[0, _ABOVE:-_ABOVE, _BESIDE:-_BESIDE] = heights
    side, spare = 1, np.empty_like(levels[0])
    for highest, finer, window in zip(levels[1:], levels, _WINDOWS, strict=False):
        np.fmax(finer + np.float32(0.01), -np.inf, out=highest)  # which allows for rounding, and lowers the voids
        while side < window:
            spare[-side:] = highest[-side:]
            np.maximum(highest[:-side], highest[side:], out=spare[:-side])
            np.maximum(spare[:, :-side], spare[:, side:], out=highest[:, :-side])
            side *= 2
    return levels


class _Path(NamedTuple):
    """A ray's samples within a band, nearest first. Places are flat indices from the ray's own cell."""

    steps: Any  # for samples the two places; for each size of stretch its square, first part and sample
    factors: Any  # the second place's share, the fall of the curved Earth, and one over the distance
    cells: Any  # the row and column of the first place


@cache
def _compiled() -> Any:
    return with_cache(numba.njit, _trace_band, nogil=True, _nrt=False)


_part = register_jitable(error_model="numpy", _nrt=False, forceinline=True)


def _trace_band(
    band: Any,
    top: int,
    left: int,
    own: Any,
    rates: Any,
    patch: tuple[int, int, int, int],
    metres: float,
    path: _Path,
    scratch: Any,
    rises: Any,
) -> None:
    """Raise the tangents in `rises` by what the band holds. The tile starts at the band's row `top`, column `left`.

    `patch` is the rows and columns that share their `rates`, and how many of each lie before the tile.
    """
    (tall, run, above, before), eyes, best = patch, scratch[0], scratch[1]
    for direction in range(rates.shape[3]):
        for j in range(rates.shape[1]):
            first, end = max(j * run - before, 0), min((j + 1) * run - before, own.shape[1])
            for i in range(rates.shape[0]):
                upper, lower = max(i * tall - above, 0), min((i + 1) * tall - above, own.shape[0])
                box = top + upper, top + lower, left + first, left + end
                samples = _lay(path, band, box, rates[i, j, 0, direction], rates[i, j, 1, direction], metres)
                stretches = _gather(path, band, samples)
                for row in range(upper, lower if samples else upper):
                    given, found = own[row, first:end], rises[direction, row, first:end]
                    for k in range(len(given)):
                        eyes[k], best[k] = given[k], found[k]
                    eyes[len(given) : len(given) + WIDTH] = np.nan
                    for k in range(0, len(given), WIDTH):
                        seen = _follow(path, band, stretches, top + row, left + first + k, load(eyes, k), load(best, k))
                        store(best, k, seen)
                    for k in range(len(given)):
                        found[k] = best[k]


@_part
def _lay(path: _Path, band: Any, box: tuple[int, int, int, int], down: float, across: float, metres: float) -> int:
    """List the samples that any cell of a box has in the band, and tell how many."""
    (upper, lower, first, end), (_, height, width) = box, band.shape
    samples, by_row, by_column = 0, 1, 1
    row_distance, column_distance = 1 / abs(down), 1 / abs(across)
    while min(row_distance, column_distance) <= metres:
        if row_distance <= column_distance:
            distance, by_row = row_distance, by_row + 1 + by_row // _DENSE
            row_distance = by_row / abs(down)
        else:
            distance, by_column = column_distance, by_column + 1 + by_column // _DENSE
            column_distance = by_column / abs(across)
        (rows, row_share), (columns, column_share) = _split(down * distance), _split(across * distance)
        too_high, too_low = lower + rows <= 0, upper + rows >= height - 2 * _ABOVE
        beside = end + columns <= 0 or first + columns >= width - 2 * _BESIDE
        if beside or (too_high and down <= 0.0) or (too_low and down >= 0.0):
            break
        if not (too_high or too_low):
            place = rows * width + columns
            path.steps[0, samples, 0] = place
            path.steps[0, samples, 1] = place + (row_share > 0.0) * width + (column_share > 0.0)
            path.cells[samples, 0], path.cells[samples, 1] = rows, columns
            path.factors[samples, 0] = row_share + column_share  # one of them is zero
            path.factors[samples, 1] = distance * distance * (0.5 / _EARTH_RADIUS)
            path.factors[samples, 2] = 1.0 / distance
            samples += 1
    return samples


@_part
def _gather(path: _Path, band: Any, samples: int) -> int:
    """Group the samples into short stretches, and those into long ones, that fit their squares. Count the long ones."""
    steps, cells, parts = path.steps, path.cells, samples
    for level in (1, 2):
        stretches, part, room = 0, 0, _WINDOWS[level - 1] - 2
        while part < parts:
            last = first = part if level == 1 else steps[1, part, 2]
            steps[level, stretches, 1], steps[level, stretches, 2] = part, first
            while part < parts:
                final = part if level == 1 else steps[1, part + 1, 2] - 1
                if max(abs(cells[final, 0] - cells[first, 0]), abs(cells[final, 1] - cells[first, 1])) > room:
                    break
                last, part = final, part + 1
            corner = min(cells[first, 0], cells[last, 0]) * band.shape[2] + min(cells[first, 1], cells[last, 1])
            steps[level, stretches, 0] = corner + level * band.shape[1] * band.shape[2]
            stretches += 1
        steps[level, stretches, 1], steps[level, stretches, 2] = parts, samples
        parts = stretches
    return parts


@_part
def _follow(path: _Path, band: Any, stretches: int, row: int, column: int, eyes: Any, best: Any) -> Any:
    steps, here = path.steps, (row + _ABOVE) * band.shape[2] + _BESIDE + column
    # The rays of these cells may leave the band before those of the whole patch do.
    while stretches and not -WIDTH < column + path.cells[steps[2, stretches - 1, 2], 1] < band.shape[2] - 2 * _BESIDE:
        stretches -= 1
    for long in range(stretches):  # a first guess, without which each sample of a rising slope would count
        best = larger(_rise(path, band, steps[2, long, 2], here, eyes), best)
    for long in range(stretches):
        if any_above(_bound(path, band, 2, long, here, eyes), best):
            for short in range(steps[2, long, 1], steps[2, long + 1, 1]):
                if any_above(_bound(path, band, 1, short, here, eyes), best):
                    for sample in range(steps[1, short, 1], steps[1, short + 1, 1]):
                        best = larger(_rise(path, band, sample, here, eyes), best)
    return best


@_part
def _rise(path: _Path, band: Any, sample: int, here: int, eyes: Any) -> Any:
    at, factors = np.uint64(sample), path.factors
    one, other = load(band, here + path.steps[0, at, 0]), load(band, here + path.steps[0, at, 1])
    return (one + (other - one) * factors[at, 0] - eyes - factors[at, 1]) * factors[at, 2]


@_part
def _bound(path: _Path, band: Any, level: int, stretch: int, here: int, eyes: Any) -> Any:
    """The steepest rise that a stretch can hold: its highest ground, at its nearest sample."""
    at = np.uint64(path.steps[level, np.uint64(stretch), 2])
    return (load(band, here + path.steps[level, np.uint64(stretch), 0]) - eyes - path.factors[at, 1]) * path.factors[
        at, 2
    ]


@_part
def _split(offset: float) -> tuple[int, float]:
    whole = np.floor(offset + _ON_CELL)
    return int(whole), offset - whole if offset - whole > _ON_CELL else 0.0
