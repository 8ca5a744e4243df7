"""A job from start to finish: check, plan, compute what is left, and publish."""

import shutil
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import dask
import xarray as xr
from dask.callbacks import Callback
from filelock import FileLock

from gridsolar.engine.chain import open_input
from gridsolar.engine.computation import Computation, prepare
from gridsolar.errors import InputError, RunError, log
from gridsolar.execution.cutting.lazy import lazy_result
from gridsolar.execution.dry_run import describe
from gridsolar.execution.options import RunJob
from gridsolar.execution.restart import stores
from gridsolar.execution.restart.identity import digest, identify
from gridsolar.execution.restart.replaced import forget_replaced
from gridsolar.execution.restart.state import State
from gridsolar.execution.stage import Stage
from gridsolar.execution.workers.pools import Pool, open_pool
from gridsolar.execution.workers.resources import local_resources
from gridsolar.execution.workers.tasks import Progress
from gridsolar.io.writing.cf import storable
from gridsolar.io.writing.guard import check_target, format_of
from gridsolar.io.writing.results import open_result
from gridsolar.io.writing.scratch import publish
from gridsolar.io.writing.table import check_csv
from gridsolar.io.writing.writer import write

__all__ = ["run_job"]


def run_job(job: RunJob, progress: Progress | None = None, dataset: xr.Dataset | None = None) -> None:
    """Carry out a job on its inputs, or on a canonical `dataset`. `progress(done, total)` hears how far it is."""
    if job.output is None:
        raise InputError("There is nowhere to write. Give -o OUT.nc or -o OUT.zarr.")
    if format_of(job.output) == "csv" and job.part:
        raise InputError("Parts cannot share a CSV file. Write NetCDF or Zarr, or leave out --part.")
    state, continuing = State.beside(job.output), bool(job.resume or job.part)
    check_target(job.output, job.overwrite or continuing)
    first_passes: list[Computation] = []

    def deferred(first: Computation) -> xr.Dataset:
        first_passes.append(first)
        return lazy_result(first)

    threads = local_resources(job, 0.0).workers if job.horizons else None  # for tracing them
    with state.blaming(continuing), dask.config.set(num_workers=threads):
        dataset = open_input(job.inputs, job) if dataset is None else dataset
        work = prepare(dataset, job, first_pass=deferred)
    identity = identify(work, job)
    if continuing and _holds(job.output, digest(identity)):
        log.info(f"{job.output} is already complete.")
        state.remove_if_unused()
        return
    check_target(job.output, job.overwrite)
    if any(Path(name).is_relative_to(Path(job.output).resolve()) for name in identity["inputs"]):
        raise InputError(f"{job.output} is also an input, or holds one, so it is not replaced. Choose another output.")
    if job.dry_run:
        print(describe(work, job, state, len(first_passes)))
        return
    if format_of(job.output) == "csv":
        check_csv(lazy_result(work))

    progress = progress or (lambda done, total: None)
    with _kept_on_failure(state), state.joined(identity, job), state.blaming(True):
        if continuing and _holds(job.output, digest(identity)):  # another part has just finished it
            state.mark_published()
            return
        with open_pool(job, work.serial_bytes) as pool:
            pool.check(state.folder)
            forget_replaced(work, job, state, everything=bool(first_passes))
            if first_passes:
                work = _after_first_passes(work, dataset, state, pool, progress)
            work.labels.frame.attrs["gridsolar_run"] = digest(identity)
            stage = _main_stage(work, job, state, pool, progress)
            stage.run(job.part)
            complete = stage.complete()
        if complete:
            _publish(stage, job, state)
        else:
            log.info(f"This part is done. The last to finish completes {job.output}; so does --resume without --part.")


def _holds(output: str, run: str) -> bool:
    """Whether the output is that of this very run."""
    try:
        with open_result(output) as result:
            return bool(result.attrs.get("gridsolar_run") == run)
    except InputError:
        return False


def _after_first_passes(
    work: Computation, dataset: xr.Dataset, state: State, pool: Pool, progress: Progress
) -> Computation:
    """Wire the job up again, this time running each first pass as it is asked for. All parts work at these together."""
    names = (f"pass-{number}" for number in count(1))

    def at_once(first: Computation) -> xr.Dataset:
        stage = Stage.open(next(names), first, state, pool, progress)
        stage.run()
        stage.complete()
        return stage.result()

    dataset = dataset.copy()
    dataset.attrs = dataset.attrs | work.labels.frame.attrs  # so that no note is said twice
    return prepare(dataset, work.job, first_pass=at_once)


def _main_stage(work: Computation, job: RunJob, state: State, pool: Pool, progress: Progress) -> Stage:
    stage = Stage.open("main", work, state, pool, progress)
    if format_of(str(job.output)) == "zarr":
        stage.store = stage.folder / "draft.zarr"
        with state.exclusively():
            if not state.published:
                stores.start_store(
                    storable(stage.result(), "zarr"), stage.store, "block-*.done", [*work.labels.frame.data_vars]
                )
    return stage


def _publish(stage: Stage, job: RunJob, state: State) -> None:
    target = Path(str(job.output)).absolute()
    with FileLock(state.folder / "publish.lock"):
        if state.published:
            return
        draft = stage.store
        if draft is not None:
            stores.check_store(draft, stage.plan.computation.labels.variables)
        else:
            folder = state.folder / "draft"
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            # One thread, since netCDF-C compresses under a lock, and the file then has the same bytes each time.
            with dask.config.set(scheduler="synchronous"), _Reporter(stage.progress):
                write(stage.result(), draft := folder / target.name)
        with state.exclusively():
            publish(draft, target, job.overwrite)
            state.mark_published()


class _Reporter(Callback):
    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self.progress = progress

    def _posttask(
        self, key: object, result: object, graph: object, state: dict[str, set[object]], worker: object
    ) -> None:
        done = len(state["finished"])
        self.progress(done, done + len(state["ready"]) + len(state["waiting"]) + len(state["running"]))


@contextmanager
def _kept_on_failure(state: State) -> Iterator[None]:
    """Leave finished work for the next run, and say so. If there is none, or no more need of it, leave nothing."""
    try:
        yield
    except BaseException as error:
        if not state.has_work:
            state.remove_if_unused()
        advice = f" The finished work is in {state.folder}: run the same command with --resume."
        raise _explained(error, state.folder, advice if state.has_work and state.entered else "") from error
    if state.published:
        state.remove_if_unused()


def _explained(error: BaseException, folder: Path, advice: str) -> BaseException:
    if isinstance(error, KeyboardInterrupt):
        return KeyboardInterrupt(f"Stopped.{advice}")
    if isinstance(error, InputError | RunError):
        return type(error)(f"{error}{advice}")
    if isinstance(error, OSError):
        return RunError(f"Cannot write {error.filename or folder}: {error.strerror or error}.{advice}")
    if isinstance(error, MemoryError) or type(error).__name__ == "KilledWorker":
        return RunError(f"The work ran out of memory, or its workers kept dying. Give each worker more memory.{advice}")
    if isinstance(error, CancelledError) or type(error).__module__.startswith("distributed"):
        return RunError(f"The cluster was lost.{advice}")
    error.add_note(advice.strip())
    return error
