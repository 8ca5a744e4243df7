"""Any lazy dataset, computed by dask into blocks that survive a kill."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate, product
from pathlib import Path
from typing import Any, NamedTuple

import dask.array
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef

from gridsolar.execution.progress import Progress
from gridsolar.execution.restart.drafts import Draft
from gridsolar.execution.restart.records import load, save
from gridsolar.execution.workers.pools import Pool

__all__ = ["Blocks"]


class _Group(NamedTuple):
    """Variables that are cut alike, and so share their blocks."""

    dims: tuple[Any, ...]  # those with several chunks
    counts: tuple[int, ...]
    variables: dict[str, xr.Variable]


@dataclass
class Blocks:
    """The chunks of a dataset's lazy variables. `first` numbers its groups after others in the same folder."""

    dataset: xr.Dataset
    first: int = 0

    def __len__(self) -> int:
        return sum(int(np.prod(group.counts)) for group in self._groups)

    def compute(self, folder: Path, draft: Draft | None, pool: Pool, progress: Progress) -> None:
        """Compute each block that has no record yet, into the draft or else into a file of its own.

        They make one graph, so dask does once what they share, and nothing that only finished blocks needed.
        """
        tasks, needed = {}, []
        for name, group, index in self._each():
            record = folder / f"{name}.{'npz' if draft is None else 'done'}"
            if record.exists():
                continue
            places = {key: [index.get(dim, 0) for dim in each.dims] for key, each in group.variables.items()}
            corners = {key: [self._edges[key][axis][at] for axis, at in enumerate(places[key])] for key in places}
            chunks = [(each.data.name, *places[key]) for key, each in group.variables.items()]
            key = (f"store-{folder.name}", name)
            tasks[key] = Task(key, partial(_store, record, draft, corners), *map(TaskRef, chunks))
            needed += chunks
        if tasks:
            graphs = (each.data.dask for group in self._groups for each in group.variables.values())
            pool.compute(dict(dask.array.optimize(HighLevelGraph.merge(*graphs), needed)) | tasks, [*tasks], progress)

    def computed(self, folder: Path) -> xr.Dataset:
        """The dataset, reading from the files that `compute` made without a draft."""
        result = self.dataset.copy()
        for number, group in enumerate(self._groups, self.first):
            for name, variable in group.variables.items():
                read = partial(_read, folder, number, [variable.dims.index(dim) for dim in group.dims], name)
                meta = np.empty((0,) * variable.ndim, variable.dtype)
                result[name].data = dask.array.map_blocks(read, chunks=variable.chunks, dtype=variable.dtype, meta=meta)
        return result

    def _each(self) -> Iterator[tuple[str, _Group, dict[Any, int]]]:
        for number, group in enumerate(self._groups, self.first):
            for index in product(*map(range, group.counts)):
                yield _name(number, index), group, dict(zip(group.dims, index, strict=True))

    @cached_property
    def _groups(self) -> list[_Group]:
        alike: dict[Any, dict[str, xr.Variable]] = defaultdict(dict)
        for name, each in self.dataset.data_vars.items():
            if each.chunks and each.dtype.kind in "fiub":
                cuts = tuple((dim, sizes) for dim, sizes in each.chunksizes.items() if len(sizes) > 1)
                alike[cuts][str(name)] = each.variable
        return [
            _Group(tuple(dim for dim, _ in cuts), tuple(len(sizes) for _, sizes in cuts), variables)
            for cuts, variables in alike.items()
        ]

    @cached_property
    def _edges(self) -> dict[str, list[list[int]]]:
        variables = {name: each for group in self._groups for name, each in group.variables.items()}
        return {name: [[0, *accumulate(sizes)] for sizes in each.data.chunks] for name, each in variables.items()}


def _name(group: int, index: Any) -> str:
    return "block-" + ".".join(map(str, (group, *index)))


def _store(record: Path, draft: Draft | None, corners: dict[str, list[int]], *values: Any) -> None:
    named = {name: np.ma.filled(each, np.nan) for name, each in zip(corners, values, strict=True)}
    save(record, named) if draft is None else draft.write(
        record, {name: (corners[name], named[name]) for name in named}
    )


def _read(folder: Path, group: int, axes: list[int], name: str, block_id: Any = None) -> Any:
    return load(folder / f"{_name(group, [block_id[axis] for axis in axes])}.npz", name)
