"""What a run would do."""

from collections.abc import Mapping
from math import prod

import xarray as xr
from dask.utils import format_bytes

from gridsolar.engine.computation import Computation
from gridsolar.execution.blocks import Blocks
from gridsolar.execution.cutting.layout import MEMORY_PER_TASK, lay_out
from gridsolar.execution.cutting.plan import Plan
from gridsolar.execution.options import ExecutionOptions, RunJob
from gridsolar.execution.restart.state import State
from gridsolar.execution.workers.pools import remote
from gridsolar.execution.workers.resources import local_resources
from gridsolar.io.writing.guard import format_of

__all__ = ["describe", "describe_datasets"]


def describe(work: Computation, job: RunJob, state: State, first_passes: int) -> str:
    resources = None if remote(job) else local_resources(job, work.serial_bytes)
    layout = state.recorded_layout("main") or lay_out(work, resources.task_memory if resources else MEMORY_PER_TASK)
    plan = Plan(work, layout)
    blocks = list(plan.blocks())
    pieces, cells = sum(len(block.spans) for block in blocks), prod(work.cells.values())
    steps, periods = int(work.timeline.steps.row.max()) + 1, sum(plan.chunks["time"])
    read = sum(4 * grid.variable.size for grid in work.grids.values() if grid.follows == "time")
    size = (
        4
        * periods
        * (prod(work.regions.sizes.values()) if work.regions else cells)
        * sum(prod(recipe.shape) for recipe in work.finish.recipes)
    )
    sums = sum(len(plan.periods_of(span)[0]) for block in blocks if len(block.spans) > 1 for span in block.spans)
    scratch = 8 * work.program.sums * sums * prod(layout.window.values()) + size * (
        format_of(str(job.output)) != "zarr"
    )
    memory = f"{format_bytes(layout.memory)} for a task"
    if resources:
        memory += f", about {format_bytes(int(resources.overhead + resources.workers * layout.memory))} in all"
    lines = {
        "Input": f"{steps:,} steps on {_shape(work.cells)} cells, {format_bytes(read)} as float32"
        + (f", read {first_passes + 1} times" if first_passes else ""),
        "Blocks": f"{len(blocks):,} of {max(plan.chunks['time']):,} periods on {_shape(layout.window)} cells",
        "Pieces": f"{pieces:,} of about {min(layout.steps, steps):,} steps, read {layout.slab:,} at a time"
        + (f"; about {pieces / job.part[1]:.3g} for each of {job.part[1]} parts" if job.part else ""),
        "Workers": str(resources or "the cluster's"),
        "Memory": memory,
        "Output": f"{periods:,} periods of {', '.join(work.labels.variables)}, {format_bytes(size)} before compression",
        "Scratch": f"up to {format_bytes(scratch)} in {state.folder.name}",
    }
    return _table(lines)


def describe_datasets(
    outputs: Mapping[str, xr.Dataset],
    read: int,
    job: ExecutionOptions,
    state: State,
    serial_bytes: float,
    task_memory: float,
) -> str:
    resources = None if remote(job) else local_resources(job, serial_bytes)
    size = sum(each.nbytes for dataset in outputs.values() for each in dataset.values())
    memory = f"up to {format_bytes(int(task_memory))} for a task"
    if resources:
        memory += f", {format_bytes(int(resources.overhead + resources.workers * task_memory))} in all"
    lines = {
        "Input": f"{format_bytes(read)} as float32",
        "Blocks": f"{sum(len(Blocks(each)) for each in outputs.values()):,}",
        "Workers": str(resources or "the cluster's"),
        "Memory": memory,
        "Output": f"{', '.join(outputs)}, {format_bytes(size)} before compression",
        "Scratch": f"up to {format_bytes(size)} in {state.folder.name}",
    }
    return _table(lines)


def _table(lines: Mapping[str, str]) -> str:
    return "\n".join(f"{name + ':':9}{text}" for name, text in lines.items())


def _shape(sizes: dict[str, int]) -> str:
    return " × ".join(f"{size:,}" for size in sizes.values())
