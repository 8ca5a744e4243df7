"""One attempt at a job's outputs: guard them, join the work that is there, open the workers, and publish."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock

from gridsolar.errors import InputError, RunError, log
from gridsolar.execution.options import ExecutionOptions
from gridsolar.execution.progress import Reporter
from gridsolar.execution.restart.identity import digest, flat
from gridsolar.execution.restart.inherited import made_by_earlier_release
from gridsolar.execution.restart.state import State
from gridsolar.execution.workers.pools import Pool, open_pool
from gridsolar.io.writing.guard import check_apart, check_distinct, check_target
from gridsolar.io.writing.results import open_result
from gridsolar.io.writing.scratch import staged

__all__ = ["Attempt", "Maker"]

# Makes an output at the free path that it is given, unless it returns another path at which that lies ready.
Maker = Callable[[Path], Path | None]


class Attempt:
    """It is made before any input is opened, so that a bad output is refused at once.

    The first of the job's outputs has the scratch folder, and appears last. If the work is not to be `kept`, a failure
    leaves nothing, and what a killed attempt left is cleared.
    """

    def __init__(self, job: ExecutionOptions, kept: bool = True) -> None:
        self.job, self.targets, self.kept = job, job.targets, kept or job.continuing
        if not self.targets:
            raise InputError("There is nowhere to write. Give -o OUT.nc or -o OUT.zarr.")
        horizons = getattr(job, "horizons", None)  # an output the first time, and an input after that
        if horizons and not (traced := Path(horizons).expanduser()).exists():
            check_distinct([*self.targets, traced])
            check_apart(traced, self._named)
        else:
            check_distinct(self.targets)
        for path in self.targets:
            check_target(path, job.overwrite or job.continuing, self._named)
        self.state, self.progress = State.beside(self.targets[0]), Reporter()
        self.identity: dict[str, Any] = {}

    def is_needed(self, identity: dict[str, Any]) -> bool:
        """Now that the inputs are known, guard them. False if this very run has already made the outputs."""
        self.identity = identity
        for path in self.targets:
            check_apart(path, [*identity["inputs"], *self._named])
        if self.job.continuing and self._is_complete():
            log.info(f"{self.targets[0]} is already complete.")
            self.state.remove_if_unused()
            return False
        for path in self.targets:
            check_target(path, self._may_replace)
        return True

    @contextmanager
    def underway(self, serial_bytes: float) -> Iterator[Pool | None]:
        """The workers, or None if another process has just finished the job. A failure keeps what is done."""
        state, job = self.state, self.job
        try:
            with (
                self.progress,
                state.joined(self.identity, job.continuing, job.overwrite or not self.kept),
                state.blaming(True),
            ):
                if job.continuing and self._is_complete():
                    state.mark_published()
                    yield None
                else:
                    with open_pool(job, serial_bytes) as pool:
                        pool.check(state.folder)
                        yield pool
        except BaseException as error:
            resumable = self.kept and state.has_work
            if not state.has_work or (state.admitted and not resumable):
                state.remove_if_unused()
            advice = f" The finished work is in {state.folder}: run the same command with --resume."
            explained = _explained(error, state.folder, advice if resumable and state.admitted else "")
            if explained is error:
                raise
            raise explained from error
        if state.published:
            state.remove_if_unused()

    def publish(self, makers: Mapping[str, Maker]) -> None:
        """Make every output, and then give them their names."""
        state, (first, *others) = self.state, self.targets
        self.progress.title = "Writing"
        with FileLock(state.folder / "publish.lock"):
            if state.published:
                return
            with state.draft() as free:
                ready = self._make(makers[first], free)
                with ExitStack() as stack:
                    for path in others:
                        self._make(makers[path], stack.enter_context(staged(path, self._may_replace)))
                    overwrite = self._may_replace
                    state.mark_publishing()
                with state.exclusively():
                    state.publish(ready, overwrite)
                    state.mark_published()
        self.progress.wrote(self.targets)

    def _make(self, make: Maker, free: Path) -> Path:
        try:
            return make(free) or free
        except InputError:  # the finished work itself shows that the input will not do
            self.kept = False
            raise

    @property
    def _may_replace(self) -> bool:
        return self.job.overwrite or (self.job.continuing and self.state.publishing)

    @property
    def _named(self) -> list[Any]:
        """All that the other settings hold, since any of it may be the name of an input."""
        return list(flat([value for name, value in self.job if name not in self.job.outputs]))

    def _is_complete(self) -> bool:
        if not all(Path(path).exists() for path in self.targets):
            return False
        try:
            with open_result(self.targets[0]) as result:
                same = result.attrs.get("gridsolar_run") == digest(self.identity)
                return same or made_by_earlier_release(result.attrs, self.job, self.identity)
        except InputError:
            return False


def _explained(error: BaseException, folder: Path, advice: str) -> BaseException:
    if isinstance(error, KeyboardInterrupt):
        return KeyboardInterrupt(f"Stopped.{advice}")
    if isinstance(error, InputError | RunError):
        return type(error)(f"{error}{advice}") if advice else error
    if isinstance(error, OSError):
        return WriteError(f"Cannot write {error.filename or folder}: {error.strerror or error}.{advice}")
    if isinstance(error, MemoryError) or type(error).__name__ == "KilledWorker":
        return RunError(f"The work ran out of memory, or its workers kept dying. Give each worker more memory.{advice}")
    if isinstance(error, CancelledError) or type(error).__module__.startswith("distributed"):
        return RunError(f"The cluster was lost.{advice}")
    if advice:
        error.add_note(advice.strip())
    return error


class WriteError(RunError, OSError):
    """Callers of `run` catch the one, and callers of `write` the other."""
