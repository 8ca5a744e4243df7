"""A plan as dask arrays: a task for each piece, and a chain of them for each block."""

from functools import partial
from itertools import product
from operator import getitem
from typing import Any
from uuid import uuid4

import dask.array
import numpy as np
import xarray as xr
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, List, Task, TaskRef

from gridsolar.engine.computation import Computation, prepare
from gridsolar.engine.grids import Grid
from gridsolar.engine.job import Job
from gridsolar.execution.cutting.layout import lay_out
from gridsolar.execution.cutting.pieces import Piece
from gridsolar.execution.cutting.plan import Block, Plan
from gridsolar.execution.cutting.tally import Gathering, Tally
from gridsolar.io.files.paths import files_of

__all__ = ["lazily", "lazy_result"]


def lazily(dataset: xr.Dataset, job: Job, outputs: Any = None) -> xr.Dataset:
    """The result of a job on a canonical dataset. `outputs` is as for `prepare`."""
    computation = prepare(dataset, job, outputs, first_pass=lazy_result)
    result = lazy_result(computation)
    result.encoding = {"sources": [*computation.sources, *files_of(computation.given)]}  # which no output may replace
    return result


def lazy_result(computation: Computation) -> xr.Dataset:
    return computation.labels.fill(_lazy_values(Plan(computation, lay_out(computation))))


def _lazy_values(plan: Plan) -> dict[str, Any]:
    """Each variable as a dask array, with its own dimensions, then time, then those of the cells."""
    token = uuid4().hex  # hashing the input would cost more than the whole run
    chunked = {name: _aligned(grid, plan) for name, grid in plan.computation.grids.items() if grid.variable.chunks}
    tasks: dict[Any, Any] = {}

    def add(key: Any, function: Any, *arguments: Any) -> Any:
        tasks[key] = Task(key, function, *arguments)
        return TaskRef(key)

    recipes = plan.computation.finish.recipes
    for block in plan.blocks():
        tally = DataNode(None, plan.tally(block))
        for number, span in enumerate(block.spans):
            piece = plan.piece(block, span)
            given = Task(
                None, dict, List(*(List(name, _chunks_for(grid, piece, block, plan)) for name, grid in chunked.items()))
            )
            sums = add((f"sums-{token}", *block.index, number), Piece.sums, piece.without([*chunked]), given)
            tally = add((f"tally-{token}", *block.index, number), Tally.add, tally, *plan.periods_of(span), sums)
        values = add((f"block-{token}", *block.index), Tally.values, tally)
        for recipe in () if plan.computation.regions else recipes:
            add((f"{recipe.name}-{token}", *[0] * len(recipe.shape), *block.index), getitem, values, recipe.name)

    shared = f"gridsolar-{token}"
    graph = HighLevelGraph.from_collections(shared, tasks, [grid.variable.data for grid in chunked.values()])
    if plan.computation.regions:
        return {recipe.name: plan.gathered(recipe, partial(_gathered, graph, shared, token)) for recipe in recipes}
    arrays = {}
    for recipe in recipes:
        name, chunks = f"{recipe.name}-{token}", (*((size,) for size in recipe.shape), *plan.chunks.values())
        own = {key: tasks.pop(key) for key in [key for key in tasks if key[0] == name]}
        layers = HighLevelGraph({**graph.layers, name: own}, {**graph.dependencies, name: {shared}})
        arrays[recipe.name] = dask.array.Array(layers, name, chunks, meta=np.empty((0,) * len(chunks), np.float32))
    return arrays


def _gathered(graph: HighLevelGraph, layer: str, token: str, gathering: Gathering, blocks: list[Block]) -> Any:
    parts = [Delayed((f"block-{token}", *block.index), graph, layer=layer) for block in blocks]
    return dask.delayed(gathering.value)(parts)


def _aligned(grid: Grid, plan: Plan) -> Grid:
    """A dask-backed grid, chunked by the plan's windows."""
    chunks: dict[Any, Any] = {dim: plan.chunks.get(str(dim), -1) for dim in grid.variable.dims if dim != "time"}
    return Grid(
        grid.variable.copy(
            deep=False,
            data=grid.variable.data.rechunk({grid.variable.get_axis_num(dim): size for dim, size in chunks.items()}),
        ),
        grid.follows,
    )


def _chunks_for(grid: Grid, piece: Piece, block: Block, plan: Plan) -> Any:
    """References to the chunks of a grid that a piece reads, each with its first row."""
    place = dict(zip(plan.chunks, block.index, strict=True))
    starts, along = [0], range(1)
    if grid.follows == "time":
        starts, rows = np.cumsum([0, *grid.variable.chunksizes["time"]]).tolist(), piece.steps.row[piece.steps.row >= 0]
        first, last = np.searchsorted(starts, rows[[0, -1]], "right") - 1 if rows.size else (0, -1)
        along = range(first, last + 1)
    indices = product(*(along if dim == grid.follows else [place[str(dim)]] for dim in grid.variable.dims))
    keys = [(grid.variable.data.name, *index) for index in indices]
    return List(*(List(starts[number], TaskRef(key)) for number, key in zip(along, keys, strict=True)))
