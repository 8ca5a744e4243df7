"""A run of the engine from start to finish: check, plan, compute what is left, and publish."""

from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

import dask
import xarray as xr

from gridsolar.engine.chain import open_input
from gridsolar.engine.computation import Computation, prepare
from gridsolar.engine.missing import explain_missing
from gridsolar.errors import InputError, log
from gridsolar.execution.attempt import Attempt, Maker
from gridsolar.execution.blocks import Blocks
from gridsolar.execution.cutting.lazy import lazy_result
from gridsolar.execution.cutting.plan import Plan
from gridsolar.execution.dry_run import describe
from gridsolar.execution.options import RunJob
from gridsolar.execution.restart.drafts import draft_for, missing_shares
from gridsolar.execution.restart.identity import digest, identify_computation
from gridsolar.execution.restart.inherited import as_begun, still_holds
from gridsolar.execution.restart.records import load
from gridsolar.execution.restart.replaced import forget_replaced
from gridsolar.execution.restart.state import State
from gridsolar.execution.restart.stores import Destination
from gridsolar.execution.stage import Stage, block_name
from gridsolar.execution.workers.pools import Pool
from gridsolar.execution.workers.resources import local_resources
from gridsolar.io.writing.cf import storable
from gridsolar.io.writing.guard import format_of
from gridsolar.io.writing.table import check_csv
from gridsolar.io.writing.writer import save
from gridsolar.version import __version__

__all__ = ["run_job"]

_MAPS = 10**9  # numbers the blocks of the maps without time, after those of the sums


def run_job(job: RunJob, opener: Callable[..., xr.Dataset] = open_input) -> None:
    """Carry out a job. `opener(inputs, job)` gives its canonical dataset."""
    attempt = Attempt(job)
    state, kind = attempt.state, format_of(attempt.targets[0])
    if kind == "csv" and job.part:
        raise InputError("Parts cannot share a CSV file. Write NetCDF or Zarr, or leave out --part.")
    job = as_begun(job, state)
    first_passes: list[Computation] = []

    def deferred(first: Computation) -> xr.Dataset:
        first_passes.append(first)
        return lazy_result(first)

    threads = local_resources(job, 0.0).workers if job.horizons else None  # for tracing them
    with state.blaming(job.continuing), dask.config.set(num_workers=threads):
        dataset = opener(job.inputs, job)
        work = prepare(dataset, job, first_pass=deferred)
    if not attempt.is_needed(identify_computation(work, job)):
        return
    if job.dry_run:
        print(describe(work, job, state, len(first_passes)))
        return
    if kind == "csv":
        check_csv(lazy_result(work))

    with attempt.underway(work.serial_bytes) as pool:
        if pool is None:
            return
        forget_replaced(work, job, state, everything=bool(first_passes))
        _inherit(first_passes, work, attempt)
        if first_passes:
            work = _after_first_passes(work, dataset, attempt, pool)
        work.labels.frame.attrs["gridsolar_run"] = digest(attempt.identity)
        attempt.progress.title = "Computing"
        stage = Stage.open("main", work, state, pool, attempt.progress)
        make = _drafted(stage, state, kind, job.time_first)
        stage.run(job.part)
        if stage.complete():
            attempt.publish({attempt.targets[0]: make})
        else:
            log.info(f"This part is done. The last to finish completes {job.output}; so does --resume without --part.")


def _after_first_passes(work: Computation, dataset: xr.Dataset, attempt: Attempt, pool: Pool) -> Computation:
    """Wire the job up again, this time running each first pass as it is asked for. All parts work at these together."""
    names = (f"pass-{number}" for number in count(1))
    attempt.progress.title = "First pass"

    def at_once(first: Computation) -> xr.Dataset:
        stage = Stage.open(next(names), first, attempt.state, pool, attempt.progress)
        stage.run()
        stage.complete()
        return stage.result()

    dataset = dataset.copy()
    dataset.attrs = dataset.attrs | work.labels.frame.attrs  # so that no note is said twice
    return prepare(dataset, work.job, first_pass=at_once)


def _drafted(stage: Stage, state: State, kind: str, time_first: bool) -> Maker:
    """Point the stage's blocks at the output's draft, and return what finishes that."""
    if kind == "csv" or time_first or stage.plan.computation.regions:  # the blocks are no chunks of such an output
        return partial(_save, stage, time_first)
    template = storable(stage.result(), "zarr" if kind == "zarr" else "netcdf")
    stage.store = draft = draft_for(template, kind, stage.folder)
    with state.exclusively():
        if not state.published:
            draft.start(template)
        for block in stage.plan.blocks() if any(stage.folder.glob("block-*[0-9].npz")) else ():
            if (bare := stage.folder / f"{block_name(block.index)}.npz").exists():  # as restart format 1 kept it
                corner = (block.periods.start, *(part.start for part in block.window.values()))
                Destination(bare.with_suffix(".done"), draft, corner).write(load(bare))
                bare.unlink()

    def make(path: Path) -> Path:
        maps = template.drop_vars([*stage.plan.computation.labels.variables])
        Blocks(maps, _MAPS).compute(stage.folder, draft, stage.pool, stage.progress)
        explain_missing(missing_shares(stage.folder), stage.plan.computation, template.attrs)
        return draft.finish(template, path, stage.progress)

    return make


def _save(stage: Stage, time_first: bool, path: Path) -> None:
    """Write a result from its blocks' files, in one process. Reading them twice costs little."""
    result = stage.result()
    result = result.transpose("time", ..., missing_dims="ignore") if time_first else result
    with dask.config.set(scheduler="synchronous"):  # one block at a time
        shares = result.isnull().mean().compute()
        explain_missing({str(name): float(each) for name, each in shares.items()}, stage.plan.computation, result.attrs)
        save(result, path)


def _inherit(first_passes: list[Computation], work: Computation, attempt: Attempt) -> None:
    """Take over what another release has computed, unless this one would give other numbers."""
    state = attempt.state
    with state.exclusively():
        if (release := state.manifest["version"]) == __version__:
            return
        # Slopes and horizons have been corrected in places that no sample is sure to meet.
        holds = state.manifest["shape"] == attempt.identity["shape"] and work.job.dem is None
        stages = {f"pass-{number}": each for number, each in enumerate(first_passes, 1)} | {"main": work}
        for name, each in stages.items():
            if holds and (layout := state.recorded_layout(name)):
                plan = Plan(each, layout)
                holds = still_holds(plan, state.stage_folder(name), {block_name(b.index): b for b in plan.blocks()})
        if not holds:
            state.forget_all()
        state.record(version=__version__, shape=attempt.identity["shape"], **({} if holds else {"layouts": {}}))
    fate = "" if holds else " Its finished work is done again, since some of those numbers may have been corrected."
    log.info(f"The run was begun by gridsolar {release}, and goes on with --defaults {work.job.defaults}.{fate}")
