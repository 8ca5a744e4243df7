"""Lazy datasets from start to finish, with the guard, the workers and the restart that a run has."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import dask
import xarray as xr

from gridsolar.budget import TASK_MEMORY
from gridsolar.engine.labels import settings_of
from gridsolar.errors import InputError
from gridsolar.execution.attempt import Attempt, Maker
from gridsolar.execution.blocks import Blocks
from gridsolar.execution.dry_run import describe_datasets
from gridsolar.execution.options import ExecutionOptions
from gridsolar.execution.restart.drafts import Draft, draft_for
from gridsolar.execution.restart.identity import digest, identify
from gridsolar.execution.workers.pools import Pool, remote
from gridsolar.execution.workers.resources import local_resources
from gridsolar.io.writing.cf import storable
from gridsolar.io.writing.guard import format_of
from gridsolar.io.writing.table import check_csv
from gridsolar.io.writing.writer import save

__all__ = ["Derived", "delivering", "made_from"]

_SMALL = 8e6  # bytes of a variable in memory that are not worth the workers' while


class Derived(NamedTuple):
    """An output that `write(computed, path)` makes from a dataset, once the workers have computed that."""

    source: xr.Dataset
    write: Callable[[xr.Dataset, Path], Any]


Outputs = dict[str, xr.Dataset | Derived]


def made_from(result: xr.Dataset, *inputs: xr.Dataset | None) -> xr.Dataset:
    """The result, knowing its canonical inputs: so none is replaced, a change is noticed, and the workers suit them."""
    used = [each for each in inputs if each is not None]
    variables = [variable for each in used for variable in each.values()]
    result = result.copy()
    result.encoding = {
        "sources": [name for each in used for name in each.encoding.get("sources", ())],
        "bytes": sum(each.nbytes for each in variables),
        "serial_bytes": sum(each.nbytes for each in variables if each.encoding.get("serial")),
    }
    return result


@contextmanager
def delivering(job: ExecutionOptions, own: bool = True) -> Iterator[Outputs]:
    """Yield a dict to fill with a lazy value for each of the job's outputs, by path. Leaving computes and writes them.

    Meanwhile graphs are built to fit the job's memory. Each dataset says with `made_from` what it reads.
    Results that are the job's `own`, rather than a caller's, record how they were made, and survive a failure.
    """
    attempt, outputs = Attempt(job, kept=own), Outputs()
    recorded = attempt.state.manifest.get("memory") if job.continuing else None  # finished blocks must fit
    memory = recorded or min(TASK_MEMORY.get(), float("inf") if remote(job) else local_resources(job, 0.0).task_memory)
    token = TASK_MEMORY.set(memory)
    try:
        with attempt.state.blaming(job.continuing):
            yield outputs
    finally:
        TASK_MEMORY.reset(token)

    datasets = {path: each.source if isinstance(each, Derived) else each for path, each in outputs.items()}
    sources = list(dict.fromkeys(str(name) for each in datasets.values() for name in each.encoding.get("sources", ())))
    shape = (
        repr([(name, each.shape, each.chunks) for name, each in data.items()]).encode() for data in datasets.values()
    )
    if not attempt.is_needed(identify(job, sources, (), shape) | {"memory": memory}):
        return
    stamp = {"gridsolar_inputs": "\n".join(sources) or "a dataset in memory"} if own else {}
    stamp |= {"gridsolar_settings": json.dumps(settings_of(job), ensure_ascii=False)} if own else {}
    stamp |= {"gridsolar_run": digest(attempt.identity)} if own or job.resume else {}
    for path, each in outputs.items():
        if isinstance(each, xr.Dataset) and format_of(path) == "csv":
            check_csv(each)
    read, serial = (max(each.encoding.get(key, 0) for each in datasets.values()) for key in ("bytes", "serial_bytes"))
    if serial and not remote(job) and not _fits_in_processes(job, serial, memory):
        serial = 0
    if job.dry_run:
        print(describe_datasets(datasets, read, job, attempt.state, serial, memory))
        return

    with attempt.underway(serial) as pool:
        if pool is None:
            return
        with attempt.state.replaced_inputs() as replaced:
            if replaced or attempt.state.manifest["shape"] != attempt.identity["shape"]:
                attempt.state.forget_all()
        attempt.publish(_computed(outputs, stamp, attempt, pool))


def _fits_in_processes(job: ExecutionOptions, serial_bytes: float, memory: float) -> bool:
    """The tasks were sized before the input showed that processes, which need memory of their own, would be faster."""
    with suppress(InputError):
        return local_resources(job, serial_bytes).task_memory >= memory
    return False


def _computed(outputs: Outputs, stamp: Mapping[str, str], attempt: Attempt, pool: Pool) -> dict[str, Maker]:
    makers: dict[str, Maker] = {}
    done: dict[int, xr.Dataset] = {}  # outputs may share their source
    for number, path in enumerate(attempt.targets):
        folder = attempt.state.stage_folder(f"pass-{number}" if number else "main")
        folder.mkdir(exist_ok=True)
        output = outputs[path]
        # The first output's draft lies beside it. The others' may have to cross to another file system.
        if isinstance(output, xr.Dataset) and format_of(path) != "csv" and not (number and format_of(path) == "zarr"):
            template = storable(_lazy_if_large(output.assign_attrs(stamp)), format_of(path))
            draft = draft_for(template, format_of(path), folder)
            with attempt.state.exclusively():
                draft.start(template)
            Blocks(template).compute(folder, draft, pool, attempt.progress)
            makers[path] = partial(_finished, draft, template, attempt)
            continue
        source, write = output if isinstance(output, Derived) else (output, save)
        if id(source) not in done:
            blocks = Blocks(source.assign_attrs(stamp))
            blocks.compute(folder, None, pool, attempt.progress)
            done[id(source)] = blocks.computed(folder)
        makers[path] = partial(_derived, write, done[id(source)])
    return makers


def _finished(draft: Draft, template: xr.Dataset, attempt: Attempt, path: Path) -> Path:
    return draft.finish(template, path, attempt.progress)


def _derived(write: Callable[[xr.Dataset, Path], Any], source: xr.Dataset, path: Path) -> None:
    with dask.config.set(scheduler="synchronous"):  # it only reads the blocks back, one at a time
        write(source, path)


def _lazy_if_large(dataset: xr.Dataset) -> xr.Dataset:
    """Large variables are cut into blocks, so that they too are read and compressed in parallel."""
    large = {name: each.variable for name, each in dataset.items() if each.nbytes > _SMALL and each.chunks is None}
    cut = {
        name: each.chunk({each.dims[0]: max(int(len(each) * _SMALL / each.nbytes), 1)}, name=uuid4().hex)
        for name, each in large.items()
    }
    return dataset.assign(cut)
