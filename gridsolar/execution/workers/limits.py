"""The cores and the memory that this process is allowed, by the machine, its cgroups and a batch system."""

import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import ceil, inf
from pathlib import Path

import dask
import psutil

__all__ = ["allowed_cores", "allowed_memory"]

_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def allowed_cores() -> int:
    affinity = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = [
        _numbers(folder, "cpu.max") or _numbers(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        for folder in _own("cpu")
    ]
    shares = [ceil(each[0] / each[1]) for each in quotas if len(each) == 2]
    by_dask = (
        1 if dask.config.get("scheduler", None) in ("sync", "synchronous") else dask.config.get("num_workers", None)
    )
    return min(affinity, *shares, _batch_cores() or affinity, by_dask or affinity)


def allowed_memory() -> float:
    """In bytes."""
    by_cgroups = [
        limit
        for folder in _own("memory")
        for limit in _numbers(folder, "memory.max", "memory.high", "memory.limit_in_bytes")
    ]
    megabytes = _variable("SLURM_MEM_PER_NODE") or (_variable("SLURM_MEM_PER_CPU") or 0) * (_batch_cores() or 1)
    return float(min(psutil.virtual_memory().total, *by_cgroups, megabytes * 2**20 or inf, _pbs_memory(), _ulimit()))


def _own(controller: str) -> Iterator[Path]:
    """This process's cgroup and those above it. A batch job's limits are there, and not at the root."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                below = Path(group.lstrip("/"))
                yield from (_CGROUPS / controllers / each for each in (below, *below.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """The limits in some files. "max" and -1 are none."""
    words: list[str] = []
    for name in names:
        with suppress(OSError):
            words += (folder / name).read_text().split()
    return [int(word) for word in words if word.isdigit()]


def _variable(name: str) -> int | None:
    text = os.environ.get(name, "")
    return int(text) if text.isdigit() and int(text) else None


def _batch_cores() -> int | None:
    names = ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS", "PBS_NUM_PPN")
    return next(filter(None, map(_variable, names)), None)


def _pbs_memory() -> float:
    """Torque and some sites state it in the environment. PBS Pro has to be asked, and gives the sum over its nodes."""
    if stated := _variable("PBS_RESC_MEM") or _variable("PBS_VMEM"):
        return stated
    return _asked_of_pbs(number) if (number := os.environ.get("PBS_JOBID")) else inf


@cache
def _asked_of_pbs(number: str) -> float:
    with suppress(OSError, subprocess.TimeoutExpired):
        said = subprocess.run(["qstat", "-f", number], capture_output=True, text=True, timeout=10).stdout
        nodes = re.search(r"Resource_List\.nodect = ([1-9]\d*)", said)
        if found := re.search(r"Resource_List\.mem = (\d+)([kmgt]?)b", said, re.IGNORECASE):
            return int(found[1]) * 1024.0 ** " kmgt".index(found[2].lower() or " ") / int(nodes[1] if nodes else 1)
    return inf


def _ulimit() -> float:
    limit = psutil.Process().rlimit(psutil.RLIMIT_RSS)[1] if hasattr(psutil, "RLIMIT_RSS") else -1
    return limit if limit > 0 else inf
