"""One computation as tasks: its pieces, and the blocks that they add up to."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import dask.array
import numpy as np
import xarray as xr

from gridsolar.engine.computation import Computation
from gridsolar.execution.cutting.layout import lay_out
from gridsolar.execution.cutting.plan import Block, Plan
from gridsolar.execution.cutting.tally import Gathering
from gridsolar.execution.maps import with_stored_maps
from gridsolar.execution.progress import Progress
from gridsolar.execution.restart import stores
from gridsolar.execution.restart.drafts import Draft
from gridsolar.execution.restart.state import State
from gridsolar.execution.workers.pools import Pool
from gridsolar.execution.workers.tasks import Task, carry_out

__all__ = ["Stage", "block_name"]


@dataclass
class Stage:
    """Its blocks go into the draft `store` if it has one, and otherwise into files of their own."""

    plan: Plan
    folder: Path
    pool: Pool
    progress: Progress
    store: Draft | None = None

    @classmethod
    def open(cls, name: str, work: Computation, state: State, pool: Pool, progress: Progress) -> "Stage":
        folder, layout = state.open_stage(name, lay_out(work, pool.task_memory))
        return cls(
            Plan(with_stored_maps(work, state, folder, pool, progress), layout),
            folder,
            pool,
            progress,
        )

    def run(self, part: tuple[int, int] | None = None) -> None:
        """Do all of the work, or one of several even shares of it."""
        shares = [(block, number) for block in self._blocks for number in range(len(block.spans))]
        index, count = part or (1, 1)
        own = shares[len(shares) * (index - 1) // count : len(shares) * index // count]
        carry_out([self._piece_task(block, number) for block, number in own], self.pool, self.progress)

    def complete(self) -> bool:
        """Finish any block whose pieces are all there, and tell whether every block now is."""
        carry_out([task for block in self._blocks for task in self._if_ready(block)], self.pool, self.progress)
        return all(self._record(block).exists() for block in self._blocks)

    def result(self) -> xr.Dataset:
        """The labelled result, which reads the blocks' files when it is computed."""
        values = {}
        for recipe in self.plan.computation.finish.recipes:
            if self.plan.computation.regions:
                values[recipe.name] = self.plan.gathered(recipe, self._gathered)
                continue
            chunks = (*((size,) for size in recipe.shape), *self.plan.chunks.values())
            read = partial(_read_block, self.folder, recipe.name, len(recipe.shape))
            meta = np.empty((0,) * len(chunks), np.float32)
            values[recipe.name] = dask.array.map_blocks(read, chunks=chunks, dtype=np.float32, meta=meta)
        return self.plan.computation.labels.fill(values)

    def _gathered(self, gathering: Gathering, blocks: list[Block]) -> Any:
        return dask.delayed(_gather_files)(gathering, [*map(self._record, blocks)])

    @cached_property
    def _blocks(self) -> list[Block]:
        return list(self.plan.blocks())

    def _record(self, block: Block) -> Path:
        return self.folder / f"{block_name(block.index)}.{'npz' if self.store is None else 'done'}"

    def _sums(self, block: Block, number: int) -> Path:
        return self.folder / f"{block_name(block.index)}-piece-{number}.npz"

    def _destination(self, block: Block) -> stores.Destination:
        corner = (block.periods.start, *(part.start for part in block.window.values()))
        return stores.Destination(self._record(block), self.store, corner)

    def _piece_task(self, block: Block, number: int) -> Task:
        record, sums, stop = self._record(block), self._sums(block, number), self.pool.stop

        def build() -> Callable[[], None]:
            piece = self.plan.piece(block, block.spans[number])
            if len(block.spans) > 1:
                return partial(stores.save_piece, piece, sums, stop)
            return partial(stores.whole_block, piece, self.plan.tally(block), self._destination(block), stop)

        return Task(
            sums.with_suffix(".lock"), lambda: sums.exists() or record.exists(), build, lambda: self._if_ready(block)
        )

    def _if_ready(self, block: Block) -> Iterator[Task]:
        numbers, record = range(len(block.spans)), self._record(block)
        if not all(self._sums(block, number).exists() for number in reversed(numbers)) or record.exists():
            return

        def build() -> Callable[[], None]:
            pieces = [(*self.plan.periods_of(block.spans[number]), self._sums(block, number)) for number in numbers]
            return partial(stores.finish_block, pieces, self.plan.tally(block), self._destination(block))

        yield Task(record.with_suffix(".lock"), record.exists, build)


def block_name(index: tuple[int, ...]) -> str:
    return "block-" + ".".join(map(str, index))


def _gather_files(gathering: Gathering, paths: list[Path]) -> Any:
    return gathering.value(map(stores.load, paths))


def _read_block(folder: Path, variable: str, leading: int, block_id: Any = None) -> Any:
    return stores.load(folder / f"{block_name(block_id[leading:])}.npz", variable)
