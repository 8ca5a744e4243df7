"""The commands on long records give the same bits on threads, on a scheduler, and after a kill."""

import os
import signal

import dask.array
import numpy as np
import pytest
import xarray as xr
from distributed import LocalCluster

import gridsolar as gs
from gridsolar.execution import blocks
from gridsolar.execution.progress import Reporter
from gridsolar.jobs.adjust import work as adjusting
from gridsolar.statistics import tiles
from gridsolar.statistics.synthetic import synthesis
from tests.execution.jobs import assert_same_bits, finish, start
from tests.statistics.records import as_ghi, record, weather

pytestmark = pytest.mark.long

COMMANDS = {
    "stats": "stats days.nc -o {}.nc",
    "synth": "synth days.nc --years 5 -o {}.zarr",
    "adjust": "adjust model.nc --reference days.nc -o {}.nc",
    "change": "change days.nc model.nc -o {}.zarr",
}


def cut_finely(patch=setattr):
    patch(tiles, "_BYTES", 20_000)  # a few cells to a tile
    patch(adjusting, "_PER_CELL", 50_000_000)
    patch(synthesis, "_CHUNKS", {"day": (720, 6)})


def die_after_a_block():
    cut_finely()
    store = blocks._store
    blocks._store = lambda *arguments: (store(*arguments), os.kill(os.getpid(), signal.SIGKILL))


@pytest.fixture(scope="module")
def scheduler():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **options) as cluster:
        yield cluster.scheduler_address


@pytest.mark.parametrize("name", COMMANDS)
def test_the_same_bits_however_it_is_run(name, scheduler, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, file in enumerate(("days.nc", "model.nc")):
        gs.write(as_ghi(record(weather(730, (4, 6), seed))), file)
    whole, *others = (COMMANDS[name].format(each).split() for each in ("whole", "threads", "cluster", "resumed"))
    assert cli(*whole, "--workers", 1).status == 0

    cut_finely(monkeypatch.setattr)
    assert "Blocks:" in cli(*others[0], "--dry-run").out and len([*tmp_path.iterdir()]) == 3
    stored, store = [], blocks._store
    with monkeypatch.context() as patch:
        patch.setattr(blocks, "_store", lambda *arguments: stored.append(store(*arguments)))
        assert f"Wrote {others[0][-1]}" in cli(*others[0], "--workers", 2, "--memory", "2GB").err
        count = len(stored)
        assert finish(start(*others[2], "--workers", 1, prepare=die_after_a_block)) == -signal.SIGKILL
        assert "--resume" in cli(*others[2]).err
        assert cli(*others[2], "--resume").status == 0
        assert "already complete" in cli(*others[2], "--resume").err
    assert count > 1 and len(stored) == 2 * count - 1
    assert cli(*others[1], "--scheduler", scheduler).status == 0
    for command in others:
        assert_same_bits(tmp_path / command[-1], whole[-1])


def test_write_resumes_when_asked_to(tmp_path):
    def doubled(block, block_id=None):
        if block_id == (2,) and not (tmp_path / "mended").exists():
            raise gs.InputError("A bad block.")
        (tmp_path / f"block {block_id}").touch(exist_ok=False)
        return 2 * block

    lazy = dask.array.arange(6.0, chunks=2).map_blocks(doubled, name="doubled", meta=np.empty(0))
    with pytest.raises(gs.InputError, match="bad block"):
        gs.write(xr.Dataset({"x2": ("x", lazy)}), tmp_path / "out.nc", resume=True, workers=1)
    (tmp_path / "mended").touch()
    gs.write(xr.Dataset({"x2": ("x", lazy)}), tmp_path / "out.nc", resume=True, workers=1)
    assert xr.load_dataset(tmp_path / "out.nc")["x2"].values.tolist() == [0, 2, 4, 6, 8, 10]


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_variables_that_are_cut_in_different_ways(name, tmp_path):
    values = np.random.default_rng(0).random((7, 5), np.float32)
    dataset = xr.Dataset(
        {
            "uneven": (("x", "y"), dask.array.from_array(values, ((3, 1, 3), (2, 3)))),
            "turned": (("y", "x"), dask.array.from_array(values.T, (2, 4))),
            "file": ("x", dask.array.arange(7, chunks=3)),
            "flag": ("y", dask.array.from_array(values[0] > 0.5, 2)),
            "total": ((), dask.array.from_array(values, 3).max()),
        }
    )
    gs.write(dataset, tmp_path / name)
    xr.testing.assert_equal(xr.load_dataset(tmp_path / name), dataset)


def test_a_result_does_not_replace_its_input(tmp_path):
    gs.write(record(np.full((12, 1, 1), 0.5), freq="MS"), path := tmp_path / "in.nc")
    with pytest.raises(gs.InputError, match="also an input"):
        gs.write(gs.irradiation(path).load(), path, overwrite=True)


@pytest.mark.parametrize("function", [gs.irradiation, gs.synth])
def test_write_knows_our_own_results_again(function, tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    def made(**options):
        return function(gs.open_dataset(tmp_path / "in.nc", **options))

    gs.write(record(np.full((12, 1, 1), 0.5), freq="MS"), tmp_path / "in.nc")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("gridsolar.execution.attempt.Attempt.publish", stop)
        gs.write(made(), tmp_path / "out.nc", resume=True)
    for other in (made(chunks={"time": 6}), (same := made()).assign(ghi=2 * same["ghi"])):
        with pytest.raises(gs.InputError, match="Cannot resume"):
            gs.write(other, tmp_path / "out.nc", resume=True)
    gs.write(made(), tmp_path / "out.nc", resume=True)
    np.testing.assert_array_equal(xr.load_dataset(tmp_path / "out.nc")["ghi"], made()["ghi"])


def test_write_does_not_take_a_changed_input_for_the_same(tmp_path):
    def total(days):
        data = gs.open_dataset(tmp_path / "in.nc")
        bounds = data["time_bnds"].values.copy()
        bounds[0, 1] = bounds[1, 0] = bounds[0, 1] - np.timedelta64(days, "D")  # which the result's labels do not show
        return gs.irradiation(data.assign_coords(time_bnds=data["time_bnds"].copy(data=bounds)), per="total")

    gs.write(record(np.full((12, 1, 1), 0.5), freq="MS"), tmp_path / "in.nc")
    gs.write(total(0), tmp_path / "out.nc", resume=True)
    gs.write(total(0), tmp_path / "out.nc", resume=True)
    with pytest.raises(gs.InputError, match="already exists"):
        gs.write(total(1), tmp_path / "out.nc", resume=True)


def test_a_log_shows_only_progress_that_tells_something(monkeypatch, caplog):
    monkeypatch.setattr("gridsolar.execution.progress._PATIENCE", 0.0)
    with caplog.at_level("INFO", "gridsolar.progress"), Reporter() as reporter:
        for done in (0, 1, 500, 501, 1000):
            reporter(done, 1000)
    assert caplog.messages == ["Computing: 50%"]
