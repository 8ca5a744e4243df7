import os
import re
import signal
import socket

import pytest
from distributed import Client, LocalCluster

import gridsolar as gs
from gridsolar.execution.options import RunJob
from gridsolar.execution.progress import Reporter
from gridsolar.execution.workers import limits, pools, queues, resources
from tests.execution.jobs import assert_same_bits
from tests.places import RECIPES

pytestmark = pytest.mark.long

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


@pytest.fixture
def slurm(months, cli, tmp_path, monkeypatch):
    """`slurm(sbatch=..., squeue=...)` runs the cluster's recipe with these mocks, in a folder with a space."""
    folder = tmp_path / "my work"
    folder.mkdir()
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setattr(queues, "_GRACE", 0.5)
    recipe = (RECIPES / "slurm_cluster.toml").read_text()
    recipe = re.sub(r"(?m)^(jobs|cores) = \d+", r"\1 = 1", recipe).replace("climatology = true", "")
    (tmp_path / "job.toml").write_text(f"""{recipe}
        local_directory = "{folder}"
        log_directory = "{folder}"
        worker_extra_args = ["--host", "127.0.0.1", "--no-dashboard"]
        scheduler_options = {{ host = "127.0.0.1", dashboard_address = "127.0.0.1:0" }}
    """)

    def run(**scripts):
        for name, text in ({"scancel": 'kill -9 -- "-$1" || true', "squeue": 'echo "$3"'} | scripts).items():
            (tmp_path / name).write_text(f"#!/bin/bash\n{text}\n")
            (tmp_path / name).chmod(0o755)
        return cli("run", tmp_path / "job.toml", months, "-o", tmp_path / "out.nc")

    return run


def test_slurm_jobs_that_reach_their_limit(slurm, expected, cli, months, tmp_path, monkeypatch):
    def time_limit(self, done, total):
        if done == 3:
            os.killpg(int((tmp_path / "number").read_text()), signal.SIGKILL)

    with monkeypatch.context() as patch:
        patch.setattr(Reporter, "__call__", time_limit)
        outcome = slurm(
            sbatch=f'cd {tmp_path}; cp "$1" job.sh; setsid bash job.sh >/dev/null 2>&1 & echo $! | tee number'
        )
    assert outcome.status == 1 and "time limit" in outcome.err and "--resume" in outcome.err
    script = (tmp_path / "job.sh").read_text()
    assert "#SBATCH -t 02:00:00" in script and f'#SBATCH -o "{tmp_path}/my work/' in script
    assert cli("run", months, "-o", tmp_path / "out.nc", "--resume").status == 0
    assert_same_bits(tmp_path / "out.nc", expected)


@pytest.mark.parametrize(
    ("scripts", "cause"),
    [
        ({"sbatch": "echo 'sbatch: error: invalid partition' >&2; exit 1"}, "invalid partition"),
        ({"sbatch": "echo 7", "squeue": "true", "scancel": "true"}, "before any worker joined"),
    ],
)
def test_slurm_jobs_that_never_start(slurm, scripts, cause, tmp_path):
    outcome = slurm(**scripts)
    assert outcome.status == 1 and cause in outcome.err and "Traceback" not in outcome.err
    assert not [*tmp_path.glob("out.nc*")]


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/slurm/job_7/step_0", {"slurm/job_7/memory.max": "3000000000", "slurm/job_7/step_0/memory.max": "max"}),
        ("4:memory:/slurm/job_7\n3:cpuset:/", {"memory/slurm/job_7/memory.limit_in_bytes": "3000000000"}),
    ],
)
def test_the_jobs_own_cgroup_limits_its_memory(membership, files, tmp_path, monkeypatch):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(limits, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(limits, "_CGROUPS", tmp_path)
    assert limits.allowed_memory() == 3e9


def test_pbs_is_asked_for_its_limit(tmp_path, monkeypatch):
    (tmp_path / "qstat").write_text("#!/bin/sh\necho 'Resource_List.mem = 2gb'; echo 'Resource_List.nodect = 2'\n")
    (tmp_path / "qstat").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setenv("PBS_JOBID", "7.server")
    assert limits.allowed_memory() == 2**30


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
