"""The SLURM scripts, with a mock `gridsolar` that records how it is called."""

import os
import signal
import subprocess
import time

import pytest

from gridsolar.execution.options import RunJob
from tests.places import RECIPES


@pytest.fixture
def slurm(tmp_path):
    mocks = {
        "gridsolar": 'trap "echo stopped >> calls; exit 1" TERM; echo "$@" >> calls; '
        "for i in $(seq $NAPS); do sleep 0.05; done",
        "scontrol": 'echo "$@" >> calls',
    }
    for name, text in mocks.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{text}\n")
        (tmp_path / name).chmod(0o755)

    def submit(script, **variables):
        environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "NAPS": "0"} | variables
        return subprocess.Popen([RECIPES / script, "job.toml"], cwd=tmp_path, env=environment)

    return submit


def test_an_array_task_does_its_part_also_when_few_are_submitted_again(slurm, tmp_path):
    assert slurm("slurm_array.sh", SLURM_ARRAY_TASK_ID="40", SLURM_ARRAY_TASK_COUNT="2").wait(30) == 0
    *command, part = (tmp_path / "calls").read_text().split()
    assert command == ["run", "job.toml", "--part"] and RunJob.of({"part": part}).part == (40, 40)


def test_a_node_job_stops_the_run_and_requeues_at_its_limit(slurm, tmp_path):
    job = slurm("slurm_node.sh", SLURM_JOB_ID="7", NAPS="600")
    while job.poll() is None and not (tmp_path / "calls").exists():
        time.sleep(0.02)
    time.sleep(0.1)
    job.send_signal(signal.SIGUSR1)
    job.wait(30)
    assert (tmp_path / "calls").read_text().splitlines() == ["run job.toml --resume", "stopped", "requeue 7"]
