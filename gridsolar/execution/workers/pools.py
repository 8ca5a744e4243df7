"""Where tasks run: this process's threads, or a dask cluster."""

import logging
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

import dask
import dask.threaded

from gridsolar.budget import STOP
from gridsolar.errors import InputError, log
from gridsolar.execution.cutting.layout import MEMORY_PER_TASK
from gridsolar.execution.options import ExecutionOptions
from gridsolar.execution.progress import Progress
from gridsolar.execution.workers.queues import Queue
from gridsolar.execution.workers.resources import Resources, local_resources, task_memory
from gridsolar.version import __version__

__all__ = ["Pool", "open_pool", "remote"]

_POLL = 0.2
_CONNECT = 10  # seconds to wait for a scheduler
_LOCAL = {
    # Dask has its workers hand every freed array back to the system, which makes reading half as slow again.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 128_000_000,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 2**25,  # the most that glibc allows
    "distributed.worker.profile.enabled": False,
}


@dataclass
class Pool:
    executor: Executor
    capacity: Callable[[], int]  # how many tasks it runs at once just now
    task_memory: float
    stop: threading.Event | None = None  # tells tasks in this process to give up
    client: Any = None
    watch: Callable[[], None] = lambda: None  # returns when there is a worker, and raises if none can come

    def compute(self, graph: Mapping[Any, Any], keys: Sequence[Any], progress: Progress) -> None:
        """Have dask compute these keys of a graph, for the sake of what their tasks write."""
        left = set(keys)
        if self.client is None:

            def after_task(key: Any, *details: Any) -> None:
                left.discard(key)
                progress(len(keys) - len(left), len(keys))

            dask.threaded.get(graph, list(keys), pool=self.executor, callbacks=[(None, None, None, after_task, None)])
            return
        futures = self.client.get(graph, list(keys), sync=False)
        try:
            while futures := [each for each in futures if not each.done() or each.result()]:  # which raises any error
                progress(len(keys) - len(futures), len(keys))
                self.watch()
                time.sleep(_POLL)
        finally:
            self.client.cancel(futures)

    def check(self, folder: Path) -> None:
        """Workers write their own results, so they must see the same files and give the same numbers."""
        if self.client is None:
            return
        for address, (seen, version) in self.client.run(_probe, folder).items():
            if not seen:
                raise InputError(f"The worker {address} cannot see {folder}. Write to a file system that all share.")
            if version != __version__:
                raise InputError(f"The worker {address} has gridsolar {version}, not {__version__}. Install the same.")


def _probe(folder: Path) -> tuple[bool, str]:
    return folder.is_dir(), __version__


def remote(job: ExecutionOptions) -> bool:
    """Whether the workers are a cluster's, rather than this run's own on this machine."""
    return bool(job.scheduler or job.cluster or _active_client(job))


def _active_client(job: ExecutionOptions) -> Any:
    if "distributed" not in sys.modules or job.workers or job.pool != "auto":
        return None
    try:
        return sys.modules["distributed"].default_client()
    except ValueError:
        return None


@contextmanager
def open_pool(job: ExecutionOptions, serial_bytes: float) -> Iterator[Pool]:
    with ExitStack() as stack:
        if not remote(job):
            resources = local_resources(job, serial_bytes)
            yield _processes(stack, resources) if resources.processes else _threads(stack, resources)
            return
        queue = Queue(stack, job.cluster) if job.cluster else None
        client = queue.client if queue else _connect(stack, job.scheduler) if job.scheduler else _active_client(job)

        def wait_for_a_worker() -> None:
            if queue:
                queue.watch()
            if not client.nthreads():
                log.info("Waiting for a worker.")
            while not client.nthreads():
                time.sleep(_POLL)
                if queue:
                    queue.watch()

        wait_for_a_worker()
        workers = client.scheduler_info(n_workers=-1)["workers"].values()
        limits = [task_memory(each["memory_limit"], each["nthreads"]) for each in workers if each["memory_limit"]]
        yield replace(_on_cluster(stack, client, min(limits, default=MEMORY_PER_TASK)), watch=wait_for_a_worker)


def _threads(stack: ExitStack, resources: Resources) -> Pool:
    stop = threading.Event()
    executor = ThreadPoolExecutor(resources.workers, "gridsolar", STOP.set, (stop,))
    stack.callback(executor.shutdown, cancel_futures=True)
    stack.callback(stop.set)
    return Pool(executor, lambda: resources.workers, resources.task_memory, stop)


def _on_cluster(stack: ExitStack, client: Any, memory: float) -> Pool:
    executor = client.get_executor(pure=False)
    stack.callback(executor.shutdown, wait=False)
    return Pool(executor, lambda: sum(client.nthreads().values()), memory, client=client)


def _processes(stack: ExitStack, resources: Resources) -> Pool:
    from distributed import Client, LocalCluster

    with _undisturbed(), dask.config.set(_LOCAL):
        cluster = LocalCluster(
            n_workers=resources.workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,  # the plan bounds it, and a worker holds no results that it could spill
            silence_logs=logging.CRITICAL,
        )
        stack.callback(cluster.close)
        client = stack.enter_context(Client(cluster, set_as_default=False))
    return _on_cluster(stack, client, resources.task_memory)


@contextmanager
def _undisturbed() -> Iterator[None]:
    """A cluster that is half started cannot be closed cleanly, so signals wait meanwhile.

    A terminal sends Ctrl-C to every process. The workers start with it blocked, and so leave it to this one for good.
    """
    if threading.current_thread() is not threading.main_thread() or sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # whose start would lift the block
    caught: list[int] = []
    stops = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(each, lambda number, frame: caught.append(number)) for each in stops]
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        for number, handler in zip(stops, handlers, strict=True):
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


def _connect(stack: ExitStack, scheduler: str) -> Any:
    from distributed import Client

    is_file = scheduler.endswith(".json") or Path(scheduler).is_file()
    if is_file and not Path(scheduler).is_file():
        raise InputError(f"The scheduler file {scheduler} does not exist. Start the scheduler first.")
    try:
        where = {"scheduler_file" if is_file else "address": scheduler}
        return stack.enter_context(Client(**where, timeout=_CONNECT, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(f"No dask scheduler answers at {scheduler}. Check that it runs, and its address.") from error
