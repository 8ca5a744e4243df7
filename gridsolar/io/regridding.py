"""Values on one grid as weighted means on another, lazily: by overlapping area from a finer grid, else interpolated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil, prod
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from gridsolar.arrays import Floats
from gridsolar.io.arrays import Index, Key
from gridsolar.io.neighbours import Cells, locator
from gridsolar.io.shapes.cells import Outlines, outlines_of
from gridsolar.sphere import degrees_of, up_vectors

__all__ = ["Regridded", "Weights", "by_area", "by_nearest", "interpolating"]


_FINER = 1.05  # by which cells must be smaller across than others to count as finer
_SLIVER = 5e-4  # a smaller weight comes from rounded coordinates, and must not fill a missing cell
_HELD = 2_000_000  # values of the source, or points that sample it, at a time


class Weights(Protocol):
    """Each target cell's weights add up to the share of it that the source covers."""

    @property
    def covered(self) -> Floats:
        """That share, in the target's shape."""

    def at(self, key: Key) -> tuple[Any, Key]:
        """For an outer selection of the target: the matrix, and that of the source which it applies to."""

    def needs(self, key: Key) -> int:
        """About how many cells of the source that is."""


@dataclass(frozen=True)
class _Matrix:
    matrix: Any  # sparse: (target cell, source cell)
    target: tuple[int, ...]
    source: tuple[int, ...]

    @property
    def covered(self) -> Floats:
        return np.asarray(self.matrix.sum(axis=1)).reshape(self.target)

    def at(self, key: Key) -> tuple[Any, Key]:
        rows = self.matrix[np.ravel_multi_index(np.ix_(*key), self.target).ravel()]
        used = [
            _used(each, size)
            for each, size in zip(np.unravel_index(rows.indices, self.source), self.source, strict=True)
        ]
        window = tuple(index for index, _ in used)
        columns = np.ravel_multi_index([place for _, place in used], [*map(len, window)])
        return sparse.csr_array((rows.data, columns, rows.indptr), (rows.shape[0], prod(map(len, window)))), window

    def needs(self, key: Key) -> int:
        return int(prod(map(len, key)) * self.matrix.nnz / prod(self.target))


@dataclass(frozen=True)
class _Separable:
    """Between two regular grids, a matrix for each axis. Their product may be vast, so it is formed in parts."""

    axes: tuple[_Matrix, _Matrix]

    @property
    def covered(self) -> Floats:
        return np.outer(*(axis.covered for axis in self.axes))

    def at(self, key: Key) -> tuple[Any, Key]:
        (north, rows), (east, columns) = (axis.at((index,)) for axis, index in zip(self.axes, key, strict=True))
        return sparse.kron(north, east, "csr"), (*rows, *columns)

    def needs(self, key: Key) -> int:
        return prod(axis.needs((index,)) for axis, index in zip(self.axes, key, strict=True))


def _used(indices: Any, size: int) -> tuple[Index, Index]:
    """The distinct indices, of which there is at least one, and the place of each among them."""
    used = np.bincount(indices, minlength=size) > 0
    used[0] |= not indices.size
    return np.flatnonzero(used), (np.cumsum(used) - 1)[indices]


def _gathered(source: Cells, target: tuple[int, ...], cells: Key, weights: Any) -> _Matrix:
    """From the same number of source cells for each target cell, along the first axis."""
    weights = np.broadcast_to(weights, (len(weights), *target))
    flat = np.broadcast_to(np.ravel_multi_index(cells, source.shape), weights.shape)
    used = weights > 0
    rows = np.broadcast_to(np.arange(prod(target), dtype=np.int32).reshape(target), weights.shape)[used]
    entries = weights[used].astype(np.float32), (rows, flat[used])
    return _Matrix(sparse.csr_array(entries, (prod(target), prod(source.shape))), target, source.shape)


def interpolating(source: Cells, target: Cells) -> Weights:
    """Bilinear, or by distance in a mesh."""
    lat, lon = (np.broadcast_to(each, target.shape).ravel() for each in target.degrees)
    around = locator(source.lat, source.lon, np.zeros((0, 3)) if source.regular else up_vectors(lat, lon))
    cells, weights, inside = around.neighbours(*(target.degrees if source.regular else (lat, lon)))
    if not source.regular:
        inside = inside & source.nearest(lat, lon).inside
        cells, weights = tuple(each.reshape(-1, *target.shape) for each in cells), weights.reshape(-1, *target.shape)
    return _gathered(source, target.shape, cells, weights * (weights > _SLIVER) * inside.reshape(target.shape))


def by_nearest(source: Cells, target: Cells) -> Weights:
    found = source.nearest(*target.degrees)
    return _gathered(source, target.shape, tuple(each[None] for each in found.cell), found.inside[None])


def by_area(source: Cells, target: Cells) -> Weights | None:
    """Conservative weights. None unless the source is the finer, and the cells of both have an extent."""
    lat, lon = target.middle
    ratio = target.size_at(lat, lon) / source.size_at(lat, lon)
    if not ratio > _FINER or (outlines := outlines_of(*target.degrees)) is None:
        return None
    if source.regular and target.regular:
        return _between_axes(source, target, outlines)
    return _sampled(source, target, outlines, max(ceil(ratio), 8))


def _between_axes(source: Cells, target: Cells, outlines: Outlines) -> _Separable:
    own = outlines_of(*source.degrees)
    assert own is not None
    lat, lon = (each.ravel() for each in target.degrees)
    ours, theirs, centres = (np.sin(np.radians(each)) for each in (own.lat[:, 0], outlines.lat[:, 0], lat))
    north = _overlaps([ours], own.rows // source.shape[1], theirs, centres, source.shape[0])
    west = outlines.lon[0, 0]
    turns = [own.lon[0] + 360.0 * turn for turn in range(-2, 3)]
    return _Separable(
        (north, _overlaps(turns, own.columns, outlines.lon[0], west + (lon - west) % 360.0, source.shape[1]))
    )


def _overlaps(copies: Sequence[Floats], order: Index, edges: Floats, centres: Floats, size: int) -> _Matrix:
    """Along one axis, the share of each target cell in each of the source's, whose edges come in one or more copies."""
    matrix: Any = sparse.csr_array((len(edges) - 1, size))
    for own in copies:
        cuts = np.union1d(own, edges)
        cuts = cuts[(cuts >= max(own[0], edges[0])) & (cuts <= min(own[-1], edges[-1]))]
        row, column = (np.searchsorted(each, cuts[:-1], "right") - 1 for each in (edges, own))
        real = np.diff(cuts) > _SLIVER * np.minimum(np.diff(own)[column], np.diff(edges)[row])
        shares = np.diff(cuts) / np.diff(edges)[row]
        matrix = matrix + sparse.csr_array((shares[real], (row[real], order[column[real]])), matrix.shape)
    rows = np.clip(np.searchsorted(edges, centres, "right") - 1, 0, len(edges) - 2)
    return _Matrix(matrix[rows].astype(np.float32), (len(centres),), (size,))


def _sampled(source: Cells, target: Cells, outlines: Outlines, count: int) -> _Matrix:
    """Each target cell is a fan of triangles, cut into `count`² equal ones that go to the cell at their middle."""
    i, j = np.nonzero(np.add.outer(np.arange(count), np.arange(count)) < count)
    along, across = (
        np.r_[each + 1 / 3, each[i + j < count - 1] + 2 / 3][:, None, None, None] / count for each in (i, j)
    )
    lon, lat = outlines.corners(outlines.whole)
    cells, places = outlines.cells(outlines.whole), np.broadcast_arrays(*target.degrees)
    parts, batch = [], max(_HELD // (4 * len(along) * lon.shape[1]), 1)
    for first in range(0, len(cells), batch):
        part = slice(first, first + batch)
        centre = up_vectors(*(each.ravel()[cells[part]] for each in places))[:, None]
        spokes = up_vectors(lat[part], lon[part]) - centre
        following = np.roll(spokes, -1, 1)
        area = np.linalg.norm(np.cross(spokes, following), axis=-1)
        found = source.nearest(*degrees_of(centre + along * spokes + across * following))
        weights = np.nan_to_num(area / area.sum(1, keepdims=True)) / len(along) * found.inside
        rows = np.broadcast_to(np.arange(len(centre))[:, None], weights.shape)
        entries = weights.ravel(), (rows.ravel(), np.ravel_multi_index(found.cell, source.shape).ravel())
        parts.append(sparse.csr_array(entries, (len(centre), prod(source.shape))))
    placing = sparse.csr_array((np.ones(len(cells)), (cells, np.arange(len(cells)))), (prod(target.shape), len(cells)))
    matrix = sparse.csr_array(placing @ sparse.vstack(parts, "csr"), dtype=np.float32)
    matrix.eliminate_zeros()
    return _Matrix(matrix, target.shape, source.shape)


@dataclass(frozen=True)
class Regridded:
    """A cube of weighted means of the cells that have values, if their weights come to more than `least`.

    `values` reads an outer selection of the source, time first and cells last. With `toa`, which gives the
    extraterrestrial irradiance for some steps on a selection of the source or the target, it is KT that is averaged.
    """

    values: Callable[[Key], Any]
    weights: Weights
    axes: int  # of the target's cells
    least: float = 0.0
    toa: Callable[[Index, Key, bool], Any] | None = None
    is_kt: bool = False

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        front, cells = key[: -self.axes], key[-self.axes :]
        series, longest = prod(map(len, front[1:])), int(np.argmax([*map(len, cells)]))
        if series * self.weights.needs(cells) > _HELD and len(cells[longest]) > 1:
            halves = ((*cells[:longest], half, *cells[longest + 1 :]) for half in np.array_split(cells[longest], 2))
            return np.concatenate([self.read((*front, *half), dtype) for half in halves], len(front) + longest)
        matrix, window = self.weights.at(cells)
        result = np.empty((len(key[0]), series, matrix.shape[0]), dtype)
        batch = max(_HELD // (series * max(matrix.shape)), 1)
        for first in range(0, len(result), batch):
            steps = key[0][first : first + batch]
            values = np.asarray(self.values((steps, *front[1:], *window))).reshape(len(steps), series, -1)
            with np.errstate(invalid="ignore", divide="ignore"):
                result[first : first + batch] = self._means(matrix, values, steps, window, cells)
        return result.reshape([*map(len, key)])

    def _means(self, matrix: Any, values: Any, steps: Index, window: Key, cells: Key) -> Any:
        if (np.diff(matrix.indptr) == 1).all() and self.toa is None and not self.least:
            return values[..., matrix.indices]

        def summed(each: Any) -> Any:
            return (matrix @ each.reshape(-1, each.shape[-1]).T).T.reshape(*each.shape[:-1], -1)

        known = np.isfinite(values)
        values, known = (values, known[:1, :1]) if known.all() else (np.where(known, values, np.float32(0.0)), known)
        weight = summed(known.astype(np.float32))
        means = summed(values) / np.where(weight > self.least, weight, np.nan)
        if self.toa is None:
            return means
        above = self.toa(steps, window, False)[:, None]
        mean_above = summed(above * known) / weight
        if self.is_kt:
            return np.where(mean_above > 0.0, summed(values * above) / (weight * mean_above) + 0.0 * means, means)
        # In twilight KT means nothing.
        return means * np.where(mean_above > 1.0, self.toa(steps, cells, True)[:, None] / mean_above, 1.0)
