"""The unit of work: a run of steps in a window of cells, taken through the kernel."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace
from math import prod
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.compiler.kernel import PAST_ROWS, TILE, Feed, Past, Sums, kernel
from gridsolar.compiler.loops import LANES
from gridsolar.compiler.memory import aligned_zeros
from gridsolar.compiler.program import Program
from gridsolar.engine.clock import Clock, Sampling
from gridsolar.engine.grids import Grid, Rows
from gridsolar.engine.timeline import Steps
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Seconds

__all__ = ["Piece"]


@dataclass(frozen=True)
class Piece:
    """All that a worker needs. Its sums depend on where it starts and ends in time, and on nothing else."""

    program: Program
    grids: Mapping[str, Grid]  # within the window
    sizes: Mapping[str, int]  # of the window
    steps: Steps  # its own, and the neighbours that the program looks at
    cuts: Sequence[int]  # input is read from one to the next
    halo: int  # seconds of neighbours to either side
    periods: range
    calendar: Calendar
    solar_constant: float
    sampling: Sampling
    warm_up: int = 0  # the steps before this one only feed the program's past sums
    edges: Seconds | None = None  # of its periods in solar time, where each cell has its own

    def without(self, names: Sequence[str]) -> "Piece":
        """The piece without the data of some grids, whose rows will be handed to `sums`."""
        hollow = {name: self.grids[name].hollow() for name in names}
        return replace(self, grids={**self.grids, **hollow})

    def sums(self, given: Mapping[str, Sequence[tuple[int, Any]]] | None = None, stop: Event | None = None) -> Any:
        """Its part of each sum, with the axes (sum, period, cell). `given` holds rows already read, by their start."""
        rows = {name: grid.rows(self.sizes, (given or {}).get(name)) for name, grid in self.grids.items()}
        code = self.program.link()
        cells = prod(self.sizes.values())
        sums = aligned_zeros((self.program.sums, len(self.periods), -(-cells // LANES) * LANES), self.program.dtype)
        past_sums = aligned_zeros((self.program.past_sums, PAST_ROWS, sums.shape[2]), np.float32)
        for steps, period, past in self._slabs():
            if stop is not None and stop.is_set():
                raise CancelledError
            clock = Clock(steps, self.calendar, self.solar_constant, self.sampling)
            middle = (steps.start + steps.end) / 2 / DAY - 0.5
            days = middle - np.floor(middle.min())
            table = clock.table(self.program.columns)
            solar = np.empty(0) if self.edges is None else self.edges / HOUR, steps.start / HOUR
            addresses = self._addresses(steps, rows)
            steady = steps.steady(self.program.reach)
            feed = Feed(addresses, period, steps.hours, days, past, steady, clock.first, table, cells, *solar)
            kernel()(
                code,
                feed,
                np.empty((self.program.day_sums, int(days.max()) + 2, TILE), np.float32),
                Sums(sums.ctypes.data, sums.shape[1], sums.shape[2], past_sums),
            )
        return sums[..., :cells]

    def _slabs(self) -> Iterator[tuple[Steps, NDArray[np.int64], NDArray[np.int64]]]:
        """Runs of steps with their neighbours. For each step, its place in the sums or -1, and its `Past`."""
        past = np.where(np.diff(self.steps.start // DAY, prepend=0), Past.NEW_DAY, Past.SAME_DAY)
        for first, end in zip(self.cuts[:-1], self.cuts[1:], strict=True):
            around = self.steps.around(slice(first, end), self.halo)
            steps, index = self.steps[around], np.arange(around.start, around.stop)
            inside = (index >= first) & (index < end)
            if self.edges is None:
                period = np.where(steps.period >= 0, steps.period - self.periods.start, -1)
            else:  # the first that it may reach, which is at 180° W
                period = np.searchsorted(self.edges[1:], steps.start - DAY // 2, "right")
            yield steps, np.where(inside & (index >= self.warm_up), period, -1), past[around] * inside

    def _addresses(self, steps: Steps, rows: Mapping[str, Rows]) -> NDArray[np.int64]:
        wanted = np.empty((len(self.program.feeds), len(steps)), np.int64)
        for index, (name, shift, entry) in enumerate(self.program.feeds):
            follows = self.grids[name].follows
            if follows == "month":
                wanted[index] = self.calendar.dates((steps.start + steps.end) // 2)[1] - 1
            elif follows == "time" and shift:
                wanted[index] = np.where(steps.neighbours(shift) >= 0, steps.row + shift, -1)
            else:
                wanted[index] = steps.row if follows == "time" else entry
        names = np.array([name for name, _, _ in self.program.feeds])
        for name, source in rows.items():
            wanted[names == name] = source.addresses(wanted[names == name])
        return wanted
