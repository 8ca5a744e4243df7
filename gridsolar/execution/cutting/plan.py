"""Cut a computation into blocks of output, and those into pieces of work, along the input's own chunks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise, product
from typing import Any

import dask.array
import numpy as np
from numpy.typing import NDArray

from gridsolar.engine.computation import Computation
from gridsolar.engine.grids import Window, window_sizes
from gridsolar.engine.sums import Recipe
from gridsolar.execution.cutting.layout import Layout
from gridsolar.execution.cutting.pieces import Piece
from gridsolar.execution.cutting.tally import Gathering, Tally
from gridsolar.sun.calendars import DAY

__all__ = ["Block", "Plan"]


@dataclass(frozen=True)
class Block:
    """Whole periods in a window of cells: one chunk of the output."""

    index: tuple[int, ...]  # along time, then along each dimension of the cells
    window: Window
    periods: range
    spans: tuple[slice, ...]  # the steps of each piece


@dataclass(frozen=True)
class Plan:
    computation: Computation
    layout: Layout

    @cached_property
    def chunks(self) -> dict[str, tuple[int, ...]]:
        """The output's chunks along time and the cells."""
        slots = self.computation.slots
        time = (int(slots.max()) + 1,) if slots is not None else tuple(map(len, self._runs))
        return {"time": time} | {
            dim: tuple(cut.stop - cut.start for cut in cuts) for dim, cuts in self._windows.items()
        }

    def blocks(self) -> Iterator[Block]:
        """All of them, but for windows that no region needs."""
        regions = self.computation.regions
        for run, periods in enumerate(self._runs):
            span = self.computation.timeline.span(periods)
            spans = tuple(slice(*pair) for pair in pairwise(_cut(span, self.layout.steps, self._chunk_starts)))
            for cuts in product(*map(enumerate, self._windows.values())):
                window = {dim: cut for dim, (_, cut) in zip(self._windows, cuts, strict=True)}
                if regions is None or regions.within(window).entries.size:
                    yield Block((run, *(index for index, _ in cuts)), window, periods, spans)

    def gathered(self, recipe: Recipe, value: Callable[[Gathering, list[Block]], Any]) -> Any:
        """A variable by region as a dask array. `value` gives a delayed chunk from the blocks of a run of periods."""
        assert self.computation.regions is not None
        sizes, chunks = self.computation.regions.sizes, []
        for count, (_, run) in zip(
            self.chunks["time"], groupby(self.blocks(), lambda block: block.index[0]), strict=True
        ):
            blocks = list(run)
            chunk = value(Gathering(recipe, self.tally(blocks[0]).usual_hours, sizes), blocks)
            chunks.append(dask.array.from_delayed(chunk, (*recipe.shape, count, *sizes.values()), np.float32))
        return dask.array.concatenate(chunks, axis=len(recipe.shape))

    def piece(self, block: Block, span: slice) -> Piece:
        work, steps, periods = self.computation, self.computation.timeline.steps, self.periods_of(span)[0]
        span, edges = work.timeline.in_solar_time(span)
        earliest = steps.start[span.start] // DAY * DAY - work.history
        before = slice(int(np.searchsorted(steps.start, earliest)) if work.history else span.start, span.start)
        around = steps.around(slice(before.start, span.stop), work.halo)
        cuts = sorted({cut for part in (before, span) for cut in _cut(part, self.layout.slab, self._chunk_starts)})
        return Piece(
            work.program,
            {name: grid.within(block.window) for name, grid in work.grids.items()},
            window_sizes(block.window),
            steps[around],
            [cut - around.start for cut in cuts],
            work.halo,
            periods,
            work.timeline.calendar,
            work.job.solar_constant,
            work.sampling,
            warm_up=span.start - around.start,
            edges=edges,
        )

    def periods_of(self, span: slice) -> tuple[range, bool]:
        """The periods that a piece adds to, and whether the last of them ends with it."""
        timeline = self.computation.timeline
        periods = range(int(timeline.reached[span.start]), int(timeline.reached[span.stop - 1]) + 1)
        return periods, timeline.span(periods).stop == span.stop

    def tally(self, block: Block) -> Tally:
        work = self.computation
        hours = work.timeline.periods.hours[block.periods.start : block.periods.stop]
        share = work.regions.within(block.window) if work.regions else None
        return Tally(work.finish, window_sizes(block.window), block.periods.start, hours, work.slots, share)

    @cached_property
    def _runs(self) -> list[range]:
        count = len(self.computation.timeline.periods)
        return [range(first, min(first + self.layout.periods, count)) for first in range(0, count, self.layout.periods)]

    @cached_property
    def _windows(self) -> dict[str, list[slice]]:
        cells, window = self.computation.cells, self.layout.window
        return {
            dim: [slice(at, min(at + window[dim], size)) for at in range(0, size, window[dim])]
            for dim, size in cells.items()
        }

    @cached_property
    def _chunk_starts(self) -> NDArray[np.int64] | None:
        """The steps that first need each chunk of the input. Cut there, and looking ahead opens no further chunk."""
        work, steps = self.computation, self.computation.timeline.steps
        edges = work.leading.edges("time")
        if edges is None:
            return None
        first = np.searchsorted(np.maximum.accumulate(steps.row), edges[:-1])
        return np.append(np.searchsorted(steps.start, steps.start[first] - work.halo), len(steps))


def _cut(span: slice, length: int, preferred: NDArray[np.int64] | None) -> list[int]:
    """Cuts about `length` apart, each moved to a preferred place if there is one near."""
    count = max(round((span.stop - span.start) / length), 1)
    cuts = np.linspace(span.start, span.stop, count + 1)[1:-1].astype(np.int64)
    if preferred is not None and cuts.size:
        after = np.clip(np.searchsorted(preferred, cuts), 1, len(preferred) - 1)
        nearest = np.where(
            cuts - preferred[after - 1] < preferred[after] - cuts, preferred[after - 1], preferred[after]
        )
        cuts = np.where(abs(nearest - cuts) <= 0.6 * length, nearest, cuts)
    return sorted({span.start, *cuts[(cuts > span.start) & (cuts < span.stop)].tolist(), span.stop})
