import json
import os
import random
import resource
import shutil
import signal
import time

import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar.execution.cutting.pieces import Piece
from gridsolar.io.writing.results import open_result
from gridsolar.io.writing.scratch import try_lock
from tests.execution.jobs import assert_same_bits, finish, start

pytestmark = pytest.mark.long


def wait_for(condition, process):
    deadline = time.monotonic() + 60
    while process.is_alive() and not condition() and time.monotonic() < deadline:
        time.sleep(0.001)


def started_tasks(out):
    return len(list(out.parent.glob(f"{out.name}.partial/*/*.lock"))) if not out.exists() else 1000


def finished_work(out):
    return sorted(path for end in ("npz", "done") for path in out.parent.glob(f"{out.name}.partial/*/*.{end}"))


@pytest.fixture
def computed(monkeypatch):
    """The pieces that this process takes through the kernel."""
    pieces, sums = [], Piece.sums
    monkeypatch.setattr(
        Piece, "sums", lambda self, *args, **kwargs: (pieces.append(self), sums(self, *args, **kwargs))[1]
    )
    return pieces


def test_the_batch_run_equals_the_lazy_one(months, expected):
    with open_result(expected) as stored:
        xr.testing.assert_equal(stored, gs.irradiation(gs.open_dataset(months)))


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_kill_at_random_moments(months, expected, cli, tmp_path, name):
    chance, interrupted = random.Random(name), 0
    for turn, tasks in enumerate([0, *chance.sample(range(1, 18), 4), 18]):
        out = tmp_path / f"{turn}{name}"
        process = start("run", months, "-o", out)
        wait_for(lambda: out.with_name(f"{out.name}.partial").exists() and started_tasks(out) >= tasks, process)  # noqa: B023
        time.sleep(chance.uniform(0, 0.03))
        process.kill()
        interrupted += finish(process) == -signal.SIGKILL and not out.exists()
        assert cli("run", months, "-o", out, "--resume").status == 0
        assert_same_bits(out, expected)
    assert interrupted >= 4


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_cleanly_and_says_how_to_resume(months, expected, cli, tmp_path, stop):
    out, log = tmp_path / "out.nc", tmp_path / "log"
    process = start("run", months, "-o", out, "--workers", 1, log=log, prepare=slow_down)
    wait_for(lambda: finished_work(out), process)
    os.kill(process.pid, stop)
    assert finish(process) == 1 and not out.exists()
    assert "--resume" in log.read_text() and "Traceback" not in log.read_text()
    assert cli("run", months, "-o", out, "--resume").status == 0
    assert_same_bits(out, expected)


def slow_down():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs ignore it
    sums = Piece.sums
    Piece.sums = lambda *args, **kwargs: (time.sleep(0.2), sums(*args, **kwargs))[1]


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_resume_does_only_what_is_left(months, expected, cli, tmp_path, computed, name):
    cli("run", months, "-o", tmp_path / "alone.nc")
    whole, out = len(computed), tmp_path / name
    computed.clear()
    assert cli("run", months, "-o", out, "--part", "1/3").status == 0
    assert not out.exists() and len(computed) == whole // 3
    assert "--resume" in cli("run", months, "-o", out).err
    assert cli("run", months, "-o", out, "--resume", "--memory", "1GB", "--workers", 1).status == 0
    assert len(computed) == whole
    assert "already complete" in cli("run", months, "-o", out, "--resume").err
    assert len(computed) == whole
    assert_same_bits(out, expected)


def test_resume_refuses_other_settings_inputs_and_formats(months, cli, tmp_path):
    inputs, out = shutil.copytree(months, tmp_path / "in"), tmp_path / "out.nc"
    assert cli("run", inputs, "-o", out, "--part", "1/3").status == 0
    kept = finished_work(out)

    def refusal(*more):
        outcome = cli("run", inputs, "-o", out, "--resume", *more)
        assert outcome.status == 2 and finished_work(out) == kept
        return outcome.err

    assert "the setting albedo has changed" in refusal("--albedo", 0.5)
    os.utime(inputs / "ghi_2.nc")
    assert "ghi_2.nc has changed" in refusal()
    manifest = tmp_path / "out.nc.partial" / "run.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format": 3}))
    assert "later gridsolar" in refusal()
    assert cli("run", inputs, "-o", out, "--overwrite").status == 0


def test_resume_does_not_take_another_runs_output_for_its_own(months, expected, cli, tmp_path):
    out = shutil.copy(expected, tmp_path / "out.nc")
    outcome = cli("run", months, "-o", out, "--resume", "--albedo", 0.5)
    assert outcome.status == 2 and "already exists" in outcome.err


def test_a_corrupt_file_is_named_and_may_be_replaced(months, expected, cli, tmp_path):
    inputs, out = shutil.copytree(months, tmp_path / "in"), tmp_path / "out.zarr"
    whole = (inputs / "ghi_2.nc").read_bytes()
    middle = len(whole) // 2
    (inputs / "ghi_2.nc").write_bytes(whole[:middle] + bytes(2000) + whole[middle + 2000 :])
    outcome = cli("run", inputs, "-o", out)
    assert outcome.status == 2 and "ghi_2.nc" in outcome.err and "--resume" in outcome.err
    assert finished_work(out) and not out.exists()
    (inputs / "ghi_2.nc").write_bytes(whole)
    assert cli("run", inputs, "-o", out, "--resume").status == 0
    assert_same_bits(out, expected)


def test_no_work_from_a_replaced_file_survives(months, cli, tmp_path):
    inputs, out = shutil.copytree(months, tmp_path / "in"), tmp_path / "out.nc"
    cli("run", inputs, "-o", out, "--part", "1/2")
    january = xr.load_dataset(inputs / "ghi_1.nc")
    (inputs / "ghi_1.nc").write_text("broken")
    assert cli("run", inputs, "-o", out, "--resume").status == 2
    january["ghi"].values *= 0.5
    january.to_netcdf(inputs / "ghi_1.nc")
    assert cli("run", inputs, "-o", out, "--resume").status == 0
    cli("run", inputs, "-o", tmp_path / "fresh.nc")
    assert_same_bits(out, tmp_path / "fresh.nc")


@pytest.mark.parametrize("lost", ["draft.zarr", "draft.zarr/ghi/0.0.0"])
def test_a_purged_store_is_not_published(months, expected, cli, tmp_path, lost):
    out = tmp_path / "out.zarr"
    cli("run", months, "-o", out, "--part", "1/2")
    (path,) = tmp_path.glob(f"out.zarr.partial/*/{lost}")
    shutil.rmtree(path) if path.is_dir() else path.unlink()
    if cli("run", months, "-o", out, "--resume").status:
        assert cli("run", months, "-o", out, "--resume").status == 0
    assert_same_bits(out, expected)


def test_resume_tells_one_dataset_from_another(months, tmp_path):
    opened = gs.open_dataset(months)
    gs.run(opened.isel(lat=[0, 1]), tmp_path / "out.nc", resume=True)
    with pytest.raises(gs.InputError, match="already exists"):
        gs.run(opened.isel(lat=[2, 3]), tmp_path / "out.nc", resume=True)


def limit_file_size():
    """The system then refuses a large write, as on a full disk."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))


def test_a_full_disk_is_named_and_the_work_is_kept(months, expected, cli, tmp_path, computed):
    out, log = tmp_path / "out.nc", tmp_path / "log"
    assert finish(start("run", months, "-o", out, log=log, prepare=limit_file_size)) == 1
    message = log.read_text()
    assert "Cannot write" in message and "out.nc" in message and "--resume" in message and "Traceback" not in message
    assert cli("run", months, "-o", out, "--resume").status == 0
    assert not computed
    assert_same_bits(out, expected)


def test_damaged_restart_files_are_found_and_redone(months, expected, cli, tmp_path):
    out = tmp_path / "out.nc"
    cli("run", months, "-o", out, "--part", "1/2")
    block = finished_work(out)[0]
    block.write_bytes(block.read_bytes()[:-500])
    assert "was damaged" in cli("run", months, "-o", out, "--resume").err
    assert cli("run", months, "-o", out, "--resume").status == 0
    assert_same_bits(out, expected)


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_three_parts_at_once(months, expected, tmp_path, name):
    parts = [start("run", months, "-o", tmp_path / name, "--part", f"{index}/3") for index in (1, 2, 3)]
    assert [finish(part) for part in parts] == [0, 0, 0]
    assert_same_bits(tmp_path / name, expected)


def test_two_runs_never_do_the_same_piece(months, expected, cli, tmp_path, computed):
    out = tmp_path / "out.nc"
    cli("run", months, "-o", tmp_path / "alone.nc")
    alone = len(computed)
    other = start("run", months, "-o", out, "--resume", "--workers", 1, prepare=slow_down)
    wait_for(lambda: finished_work(out), other)
    assert "Another run is writing" in cli("run", months, "-o", out, "--overwrite").err
    assert cli("run", months, "-o", out, "--resume").status == 0
    assert finish(other) == 0
    assert len(computed) - alone <= alone - 2  # the other had finished one and held the next
    assert_same_bits(out, expected)


def test_a_lock_has_one_holder(tmp_path):
    held = try_lock(tmp_path / "a.lock")
    assert held and try_lock(tmp_path / "a.lock") is None


@pytest.mark.parametrize(
    "settings", [{"per": "step"}, {"per": "total", "planes": "optimal"}, {"per": "day", "climatology": True}], ids=str
)
def test_parts_of_other_kinds_of_job(months, tmp_path, settings):
    settings = settings | {"variables": "gti", "end": "2021-01-20"}
    for index in (2, 1):
        gs.run(months, tmp_path / "out.zarr", part=(index, 2), **settings)
    with open_result(tmp_path / "out.zarr") as stored:
        for name, values in gs.irradiation(months, **settings).items():
            np.testing.assert_array_equal(stored[name], values)


def test_a_dry_run_writes_nothing(months, cli, tmp_path):
    outcome = cli("run", months, "-o", tmp_path / "out.nc", "--dry-run", "--part", "1/3")
    assert outcome.status == 0 and not list(tmp_path.iterdir())
    assert "2,160 steps on 24 × 30 cells" in outcome.out
    assert "50.62 kiB before compression" in outcome.out  # 6 variables × 3 months × 720 cells × 4 bytes
    assert "Blocks:" in outcome.out and "Memory:" in outcome.out
