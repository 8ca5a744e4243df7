"""Choose the sizes of windows, pieces and slabs, from the input's own chunks and a budget of memory."""

from dataclasses import dataclass
from math import ceil, prod

import numpy as np

from gridsolar.compiler.kernel import PAST_ROWS
from gridsolar.engine.computation import Computation

__all__ = ["MEMORY_PER_TASK", "Layout", "lay_out"]

MEMORY_PER_TASK = 500e6  # bytes that a task may take before its pieces are made shorter
_SLAB = 32e6  # bytes read at a time: enough to hide the cost of a call, and little enough to reuse memory
_CLOCK = 2000  # steps at a time where nothing is read, which bounds the table of their samples
_PIECES = 8  # that even a small job is cut into, for the sake of other cores
_HISTORIES = 12  # a piece's least length, in lengths of the past that it reads beforehand
_WORK = (4e6, 1e9)  # the least and most samples in a piece; the most is about ten seconds of reading
_REGIONAL_WORK = 6e6  # the most where steps go into regions: their sums are then small enough to reuse memory
_WINDOW = 16384  # cells, where the storage leaves the choice; up to four times as many in a large job


@dataclass(frozen=True)
class Layout:
    """The sizes that decide every cut. Restart state holds them."""

    window: dict[str, int]
    periods: int  # in a block
    steps: int  # in a piece, roughly
    slab: int  # steps read at a time, roughly
    memory: int  # bytes that a task needs, roughly


def lay_out(work: Computation, memory: float = MEMORY_PER_TASK) -> Layout:
    """Sizes at which each chunk of the input is decompressed about once, and a task fits in `memory` bytes.

    Cuts in time decide the order of the sums, so they depend neither on the budget nor on the workers.
    """
    steps, periods = len(work.timeline.steps), len(work.timeline.periods)
    samples = float(np.multiply(*work.sampling.layout(work.timeline.steps)).mean())
    chunk = {dim: _chunk(work, dim) for dim in work.cells}
    depth, halo = min(_chunk(work, "time"), steps), -(-work.halo // work.timeline.spacing)
    streams = sum(grid.follows == "time" and not grid.in_memory for grid in work.grids.values())

    # A piece is long enough that the chunk which it shares with the next is a small part of it.
    shared = depth > 1 and (halo > 0 or periods < steps)
    shortest = min(steps, max(depth * (min(max(steps // depth // 4, 3), 12) if shared else 1), 24 * halo))
    shortest = max(shortest, min(steps, _HISTORIES * work.history // work.timeline.spacing))
    target = float(np.clip(steps * samples * prod(work.cells.values()) / _PIECES, *_WORK))
    if work.regions and work.job.per == "step":  # nothing large is written, so long pieces would only take memory
        target = min(target, _REGIONAL_WORK)
    wanted = float(np.clip(target / (shortest * samples), _WINDOW / samples, 4 * _WINDOW))
    window = _window(work.cells, chunk, max(min(wanted, 2.5 * _SLAB / (4 * depth)), 512), samples)
    length = max(shortest, min(steps, int(target / (prod(window.values()) * samples))))
    slab = max(depth, int(_SLAB / (4 * streams * prod(window.values()))) if streams else _CLOCK, 4 * halo)

    def need() -> float:
        reading = 4 * streams * (2.5 * min(slab, length) + 4 * halo)  # unpacking holds a slab more than once
        return prod(window.values()) * (reading + _held(work, length * periods / steps + 1))

    # Where the sums of many short periods take the room, give up what costs least first.
    while need() > MEMORY_PER_TASK and periods * length > 4 * steps:
        if length >= 2 * shortest or not _narrow(window, chunk, whole_chunks=True):
            if length <= depth:
                break
            length = max(int(0.8 * length), depth)
    while need() > memory and (_narrow(window, chunk, whole_chunks=True) or _narrow(window, chunk, whole_chunks=False)):
        pass
    length = max(length // depth, 1) * depth
    in_block = periods if work.slots is not None else int(np.clip(round(length * periods / steps), 1, periods))
    if depth == 1 or in_block * steps != length * periods:  # unless they end where the input's chunks do
        in_block = ceil(periods / ceil(periods / in_block - 0.25))  # even blocks, and none for a small remainder
    return Layout(window, in_block, length, max(min(slab, length) // depth, 1) * depth, int(need()))


def _chunk(work: Computation, dim: str) -> int:
    edges = work.leading.edges(dim)
    return 1 if edges is None else int(np.diff(edges).max())


def _held(work: Computation, periods: float) -> float:
    """Bytes that a task keeps for each cell: its maps, and its sums with the copies made in finishing them."""
    maps = sum(grid.variable.sizes.get(grid.follows, 1) for grid in work.grids.values() if grid.follows != "time")
    sums = np.dtype(work.program.dtype).itemsize * (1.5 * work.program.sums + 2 * work.finish.size) * periods
    climatology = 0 if work.slots is None else 8 * 5 * work.finish.size * (int(work.slots.max()) + 1)
    return 8 * maps + 4 * PAST_ROWS * work.program.past_sums + sums + climatology


def _window(cells: dict[str, int], chunk: dict[str, int], wanted: float, samples: float) -> dict[str, int]:
    """About `wanted` cells in whole chunks, in the shape that is put together from the longest runs of memory."""
    window = dict(chunk)
    free = [dim for dim in reversed(chunk) if chunk[dim] == 1]
    for dim in [*free, *(dim for dim in chunk if dim not in free)]:
        grown = max(int(wanted // prod(window.values())), 1) * chunk[dim]
        parts = -(-cells[dim] // grown)
        window[dim] = min(-(-cells[dim] // (parts * chunk[dim])) * chunk[dim], cells[dim])
    # Where a step takes many samples, reading a chunk several times costs little beside the arithmetic.
    parts = int(min(prod(window.values()) / wanted, samples / 16))
    for dim in window:
        share = max(min(parts, window[dim]), 1)
        window[dim], parts = -(-window[dim] // share), parts // share
    return window


def _narrow(window: dict[str, int], chunk: dict[str, int], whole_chunks: bool) -> bool:
    """Halve the window along the first dimension that allows it, and tell whether one did."""
    for dim, size in window.items():
        unit = chunk[dim] if whole_chunks else 1
        if size > unit:
            window[dim] = -(-size // (2 * unit)) * unit
            return True
    return False
