"""How many cores and how much memory a run may take."""

from typing import NamedTuple

from gridsolar.errors import InputError
from gridsolar.execution.options import ExecutionOptions
from gridsolar.execution.workers.limits import allowed_cores, allowed_memory

__all__ = ["Resources", "local_resources", "task_memory"]

PROCESS = 400e6  # bytes that a process takes before any data: Python, the libraries and the compiler
_LEAST_TASK = 50e6
# Starting processes takes about as long as one core needs to decompress this many bytes.
_WORTH_PROCESSES = 1e9


class Resources(NamedTuple):
    workers: int
    processes: bool
    task_memory: float  # bytes for the data of one worker's task

    @property
    def overhead(self) -> float:
        return PROCESS * (1 + self.workers * self.processes)

    def __str__(self) -> str:
        kind = ("process", "processes") if self.processes else ("thread", "threads")
        return f"{self.workers} {kind[self.workers > 1]}"


def task_memory(worker_memory: float, threads: int) -> float:
    """What one task may take in a cluster's worker. Dask pauses a worker at 80 % of its limit."""
    return max((0.7 * worker_memory - PROCESS) / threads, _LEAST_TASK)


def local_resources(job: ExecutionOptions, serial_bytes: float) -> Resources:
    """Workers for a job that has so many bytes to read under a lock."""
    memory, cores = job.memory or 0.9 * allowed_memory(), job.workers or allowed_cores()
    for workers in [cores] if job.workers else range(cores, 0, -1):
        processes = job.pool == "processes" or (job.pool == "auto" and workers > 1 and serial_bytes > _WORTH_PROCESSES)
        overhead = Resources(workers, processes, 0.0).overhead
        if (memory - overhead) / workers >= _LEAST_TASK:
            return Resources(workers, processes, (memory - overhead) / workers)
    needed = (overhead + workers * _LEAST_TASK) / 1e9
    raise InputError(
        f"{memory / 1e9:.3g} GB of memory is too little for {Resources(workers, processes, 0.0)}. "
        f"Give --memory {needed:.2f}GB or more{', or fewer --workers' if workers > 1 else ''}."
    )
