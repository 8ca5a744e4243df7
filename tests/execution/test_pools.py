import os
import re
import signal
import socket

import pytest
from distributed import Client, LocalCluster

import gridsolar as gs
from gridsolar.execution.options import RunJob
from gridsolar.execution.progress import Reporter
from gridsolar.execution.workers import limits, pools, resources
from tests.execution.jobs import assert_same_bits
from tests.places import RECIPES

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def test_a_scheduler_with_two_worker_processes(months, expected, cli, tmp_path, monkeypatch):
    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        assert cli("run", months, "-o", tmp_path / "a.zarr", "--scheduler", cluster.scheduler_address).status == 0
        assert_same_bits(tmp_path / "a.zarr", expected)

        with Client(cluster) as client:
            gs.write(gs.irradiation(gs.open_dataset(months)), tmp_path / "lazy.nc")
            assert_same_bits(tmp_path / "lazy.nc", expected)

            victims = list(client.run(os.getpid).values())[:1]
            before = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

            def lose_a_worker(self, done, total):
                if victims and done >= 3:
                    assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > before
                    os.kill(victims.pop(), signal.SIGKILL)

            monkeypatch.setattr(Reporter, "__call__", lose_a_worker)
            gs.run(months, tmp_path / "b.nc")  # on the active client
            assert not victims
            assert_same_bits(tmp_path / "b.nc", expected)


def test_a_local_cluster(months, expected, cli, tmp_path):
    outcome = cli("run", months, "-o", tmp_path / "out.nc", "--workers", 2, "--memory", "2GB", "--pool", "processes")
    assert outcome.status == 0
    assert_same_bits(tmp_path / "out.nc", expected)


def test_slurm_through_a_mock_sbatch(months, expected, cli, tmp_path, monkeypatch):
    scripts = {
        "sbatch": f'cp "$1" {tmp_path}/job.sh; setsid bash {tmp_path}/job.sh >/dev/null 2>&1 & echo $!',
        "scancel": 'kill -9 -- "-$1" || true',
    }
    for name, text in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{text}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    recipe = (RECIPES / "slurm_cluster.toml").read_text()
    recipe = re.sub(r"(?m)^(jobs|cores) = \d+", r"\1 = 1", recipe).replace("climatology = true", "")
    (tmp_path / "job.toml").write_text(f"""{recipe}
        local_directory = "{tmp_path}"
        worker_extra_args = ["--host", "127.0.0.1", "--no-dashboard"]
        scheduler_options = {{ host = "127.0.0.1", dashboard_address = "127.0.0.1:0" }}
    """)
    assert cli("run", tmp_path / "job.toml", months, "-o", tmp_path / "out.nc").status == 0
    assert "#SBATCH -t 02:00:00" in (tmp_path / "job.sh").read_text()
    assert_same_bits(tmp_path / "out.nc", expected)


def test_a_scheduler_that_is_not_there(months, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "_CONNECT", 0.3)
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        outcome = cli("run", months, "-o", tmp_path / "out.nc", "--scheduler", f"127.0.0.1:{closed.getsockname()[1]}")
    assert outcome.status == 2 and "No dask scheduler answers" in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--memory 100MB", "too little"),
        ("--memory lots", "such as 8GB"),
        ("--part 0/3", "from 1 to N"),
        ("--workers 0", "--workers"),
        ("--cluster kind=lsf", "pbs, slurm"),
    ],
)
def test_refusals(months, cli, tmp_path, options, message):
    outcome = cli("run", months, "-o", tmp_path / "out.nc", *options.split())
    assert outcome.status == 2 and message in outcome.err
    assert not list(tmp_path.iterdir())


def test_defaults_heed_the_batch_system_and_the_format(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(limits, "_own", lambda _: [])
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "4")
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "1000")
    much, little = (resources.local_resources(RunJob.of(), size) for size in (1e11, 1e6))
    assert (much.workers, much.processes, little.processes) == (4, True, False)
    assert much.overhead + 4 * much.task_memory <= 4000 * 2**20
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1500")
    assert resources.local_resources(RunJob.of(), 1e11).workers == 2
