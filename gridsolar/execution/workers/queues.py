"""Workers that a batch system starts, through dask-jobqueue. Left alone, that would wait for ever for lost ones."""

import logging
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from typing import Any

from gridsolar.errors import InputError, RunError, require, unknown

__all__ = ["Queue"]

_CLUSTERS = {"slurm": "SLURMCluster", "pbs": "PBSCluster"}
_STATUS = {"slurm": ["squeue", "-h", "-j"], "pbs": ["qstat"]}  # each prints a job only while it waits or runs
_GRACE = 10.0  # seconds without a worker between questions to the batch system; a restarted worker is back by then


class Queue:
    """Submits the jobs. `watch` must be called while waiting for them."""

    def __init__(self, stack: ExitStack, settings: dict[str, Any]) -> None:
        from distributed import Client

        arguments = {key.replace("-", "_"): value for key, value in settings.items()}
        self._kind, self._count = str(arguments.pop("kind", "")).lower(), arguments.pop("jobs", 1)
        if self._kind not in _CLUSTERS:
            raise unknown("kind of cluster", self._kind, _CLUSTERS)
        cluster_class = getattr(require("dask_jobqueue", "hpc", "--cluster"), _CLUSTERS[self._kind])
        submit = cluster_class.job_cls.submit_command
        if not shutil.which(submit):
            raise InputError(f"--cluster needs `{submit}`, which is not on this machine. Run on the login node.")
        self._jobs: dict[str, str] = {}  # the batch system's number for each name
        self._refusals: list[str] = []
        self._seen: set[str] = set()  # the names of the workers that have joined
        self._due = time.monotonic() + _GRACE
        # A process for each core, since threads read some files one at a time.
        arguments = {"processes": arguments.get("cores"), "silence_logs": logging.CRITICAL} | arguments
        arguments.setdefault("python", shlex.quote(sys.executable))
        if folder := arguments.get("local_directory"):
            arguments["local_directory"] = _quoted(str(folder))
        try:
            cluster = stack.enter_context(cluster_class(job_cls=self._job_class(cluster_class.job_cls), **arguments))
            cluster.scale(jobs=int(self._count))
        except (TypeError, ValueError, RuntimeError) as error:
            raise InputError(f"dask-jobqueue refuses the cluster's settings: {' '.join(str(error).split())}") from error
        self.client = stack.enter_context(Client(cluster, set_as_default=False))

    def watch(self) -> None:
        """Raise if there is no worker, and none can come any more."""
        if not self._jobs and len(self._refusals) >= int(self._count):
            raise RunError(f"The batch system refused the job: {self._refusals[0]} Correct the cluster's settings.")
        if workers := self.client.scheduler_info(n_workers=-1)["workers"]:
            self._seen |= {str(each["name"]) for each in workers.values()}
        elif time.monotonic() < self._due:
            return
        elif self._jobs and not any(self._may_come(*job) for job in list(self._jobs.items())):
            raise RunError(
                "The cluster's last job has ended, most likely at its time limit."
                if self._seen
                else "The cluster's jobs ended before any worker joined. Their logs say why: see log_directory."
            )
        self._due = time.monotonic() + _GRACE

    def _may_come(self, name: str, number: str) -> bool:
        if any(worker == name or worker.startswith(f"{name}-") for worker in self._seen):
            return False
        try:
            answer = subprocess.run([*_STATUS[self._kind], number], capture_output=True, text=True, timeout=60)
        except (OSError, subprocess.TimeoutExpired):
            return True
        if answer.returncode:  # the job is forgotten, or else the batch system is busy
            return not any(word in answer.stderr.lower() for word in ("invalid job", "unknown job", "finished"))
        return number in answer.stdout

    def _job_class(self, base: Any) -> type:
        queue = self

        class Job(base):
            job_header: str
            status: Any

            def job_script(self) -> str:
                if self.log_directory and " " in str(self.log_directory):
                    lines = (line.partition(f" {self.log_directory}/") for line in self.job_header.splitlines())
                    self.job_header = "\n".join(f'{a} "{b[1:]}{c}"' if b else a for a, b, c in lines)
                return str(super().job_script())

            async def start(self) -> None:
                try:
                    await super().start()
                    queue._jobs[str(self.name)] = self.job_id
                except (RuntimeError, ValueError) as error:
                    said = str(error).rpartition("stderr:")[2].strip() or str(error)
                    queue._refusals.append(" ".join(said.split()).rstrip(".") + ".")
                    self.status = type(self.status).running  # so that the cluster closes as usual

        return Job


def _quoted(path: str) -> str:
    """One word for the shell, in which a variable such as $TMPDIR is still expanded."""
    if path[0] in "'\"" or shlex.quote(path) == path:
        return path
    return '"' + path.replace("\\", "\\\\").replace('"', '\\"').replace("`", "\\`") + '"'
