"""Every command, against every way to lose data.

A command takes part through the example that ends its help, which runs on the sample files below. Its inputs are the
arguments that exist beforehand, and its outputs those that exist only afterwards.
"""

import hashlib
import os
import re
import resource
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import click
import numpy as np
import pytest
import xarray as xr

import gridsolar as gs
from gridsolar.cli.app import program
from gridsolar.io.writing.scratch import Scratch
from tests.execution.jobs import finish, start
from tests.grids import edges, grid
from tests.statistics.records import as_ghi, record, weather

COMMANDS = {name: program.get_command(click.Context(program), name) for name in program.list_commands(None)}
WRITERS = [name for name, command in COMMANDS.items() if any(each.name == "overwrite" for each in command.params)]


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    folder, cells = tmp_path_factory.mktemp("samples"), {"lat": [45, 46], "lon": [5, 6]}
    days = as_ghi(record(weather(365, (2, 2)), **cells))
    days["cloud_cover"] = days["ghi"].copy(data=1 - weather(365, (2, 2))).drop_attrs(deep=False).assign_attrs(units="1")
    months = grid(edges("2001", 12, "MS"), *cells.values(), kt=0.5)
    gs.write(days, folder / "days.nc")
    gs.write(as_ghi(record(0.9 * weather(365, (2, 2), seed=1), **cells)), folder / "model.nc")
    gs.write(months, folder / "months.nc")
    gs.write(gs.statistics.synthesise(gs.open_dataset(months), step="hour"), folder / "hours.nc")
    gs.run(months, folder / "maps.nc", variables="gti")
    table = days["ghi"][:, 0, 0].to_series()
    rows = [f"Lyon,45,5,{day:%Y-%m-%d},{value:.1f}" for day, value in (1.05 * table).items()]
    (folder / "stations.csv").write_text("\n".join(["station,lat,lon,time,ghi [W m-2]", *rows]))
    return folder


def contents(folder="."):
    """Every name below a folder, with a hash of each file."""
    return {path: path.is_file() and hashlib.md5(path.read_bytes()).digest() for path in Path(folder).rglob("*")}


def remove(*paths):
    for path in map(Path, paths):
        shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()


class Example:
    def __init__(self, name, cli):
        (line,) = re.findall(r"Example: gridsolar (.*)", COMMANDS[name].epilog or "")
        self.words, self.cli = shlex.split(line), cli
        self.inputs = [word for word in self.words[1:] if Path(word).exists()]
        self.before = contents()
        outcome = cli(*self.words)
        assert outcome.status == 0, outcome.err
        self.outputs = [word for word in self.words[1:] if Path(word).exists() and word not in self.inputs]
        assert self.outputs and all(name in outcome.err + outcome.out for name in self.outputs)
        self.assert_nothing_else_changed()
        remove(*self.outputs)

    def attempt(self, **instead):
        return self.cli(*(instead.get(word, word) for word in self.words), "--overwrite")

    def assert_refused(self, **instead):
        before = contents()
        outcome = self.attempt(**instead)
        assert outcome.status == 2, (instead, outcome.err)
        assert contents() == before, instead

    def assert_nothing_else_changed(self):
        assert {path: each for path, each in contents().items() if path.parts[0] not in self.outputs} == self.before


def kill_at_the_end():
    Scratch.publish = lambda *_, **__: os.kill(os.getpid(), signal.SIGKILL)


def fill_the_disk():
    """The system then refuses all but the smallest writes, as on a full disk."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))


def test_a_command_that_writes_has_a_guard():
    for name, command in COMMANDS.items():
        assert name in WRITERS or "--output" not in {word for each in command.params for word in each.opts}


@pytest.mark.long
@pytest.mark.parametrize("name", WRITERS)
def test_nothing_is_lost(name, samples, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(samples, tmp_path / "work"))
    example = Example(name, cli)
    for output in example.outputs:
        ending = Path(output).suffix
        for source in example.inputs:
            example.assert_refused(**{output: source})
            for link in (os.symlink, os.link):
                link(source, f"link{ending}")
                example.assert_refused(**{output: f"link{ending}"})
                remove(f"link{ending}")
            if source.endswith(".nc"):
                gs.write(gs.open_dataset(source), "store.zarr")
                example.assert_refused(**{source: "store.zarr", output: f"store.zarr/inside{ending}"})
                example.assert_refused(**{source: "store.zarr", output: "store.zarr"})
                remove("store.zarr")

        Path(f"mine{ending}").mkdir()
        Path(f"mine{ending}/thesis.tex").write_text("precious")
        example.attempt(**{output: f"mine{ending}"})  # the demo may add its files to a folder
        assert Path(f"mine{ending}/thesis.tex").read_text() == "precious"
        remove(f"mine{ending}")

    for mishap, status in ((kill_at_the_end, -signal.SIGKILL), (fill_the_disk, 1)):
        earlier = contents()
        process = start(*example.words, "--overwrite", prepare=mishap, log=tmp_path / "log")
        assert finish(process) == status and "Traceback" not in (tmp_path / "log").read_text()
        assert earlier.items() <= contents().items()
        assert example.attempt().status == 0
        example.assert_nothing_else_changed()


@pytest.mark.parametrize("ending", ["nc", "zarr"])
def test_an_output_in_the_inputs_folder_is_not_read_as_input(ending, samples, cli, tmp_path):
    shutil.copy(samples / "months.nc", tmp_path)
    out = tmp_path / f"maps.{ending}"
    assert cli("run", tmp_path, "-o", out, "--part", "2/2").status == 0
    for flag in ("--resume", "--resume", "--overwrite"):
        assert cli("run", tmp_path, "-o", out, flag).status == 0
    again = gs.irradiation(tmp_path)
    assert again.attrs["gridsolar_inputs"] == str(tmp_path / "months.nc")
    np.testing.assert_allclose(again["kt"], 0.5, rtol=1e-5)


def test_a_kill_between_two_renames_leaves_the_former_store(tmp_path):
    """The former output waits in the scratch folder while the new one takes its name."""
    store, former = tmp_path / "out.zarr", grid(edges("2001", 1, "MS"), [45], [5], kt=0.5)
    gs.write(former, store)
    Scratch.beside(store).folder.mkdir()
    store.rename(Scratch.beside(store).folder / "replaced")
    with pytest.raises(gs.InputError, match="already exists"):
        gs.write(former, store)
    assert [*tmp_path.iterdir()] == [store] and gs.open_dataset(store)["kt"].values.item() == 0.5


@pytest.fixture
def work(samples, tmp_path, monkeypatch):
    """The samples in the current folder, with a map of heights as a file, in a folder and as a store."""
    monkeypatch.chdir(shutil.copytree(samples, tmp_path / "wörk space"))
    heights = grid(edges("2001", 1), [44, 45, 46, 47], [4, 5, 6, 7], elevation=300).isel(time=0, drop=True)
    heights = heights[["elevation"]].assign(elevation=heights["elevation"].assign_attrs(units="m"))
    Path("heights").mkdir()
    for name in ("dem.nc", "heights/dem.nc", "dem.zarr"):
        gs.write(heights, name)


@pytest.mark.parametrize(
    "command",
    [
        "merge days.nc stations.csv --elevation dem.zarr:elevation -o dem.zarr",
        "merge days.nc stations.csv --elevation heights -o heights/dem.nc",
        "merge days.nc stations.csv --elevation de*.nc -o dem.nc",
        "clearsky months.nc --design-days --elevation dem.nc:elevation -o dem.nc",
        "run months.nc --dem dem.nc --horizons new.nc -o new.nc",
        "run months.nc --dem dem.zarr --horizons dem.zarr/new.nc -o out.nc",
        "stats hours.nc -o dem.zarr --typical-year dem.zarr/year.nc",
        "stats hours.nc -o out.nc --epw out.nc.partial --epw-point 45,5",
    ],
)
def test_secondary_files_are_guarded(command, work, cli):
    before, outcome = contents(), cli(*command.split(), "--overwrite")
    assert outcome.status == 2 and re.search("an input|the input|same name|would be lost when", outcome.err)
    assert contents() == before


@pytest.mark.parametrize(
    ("made", "source"),
    [
        (lambda: xr.open_dataset("days.nc").isel(time=[0]), "days.nc"),
        (lambda: gs.open_dataset("days.nc")["ghi"], "days.nc"),
        (lambda: gs.irradiation("months.nc")["ghi"], "months.nc"),
        (lambda: gs.irradiation(xr.open_dataset("months.nc")), "months.nc"),
        (lambda: gs.clearsky("months.nc", elevation="dem.nc:elevation"), "dem.nc"),
        (lambda: gs.synth("months.nc").compute(), "months.nc"),
    ],
)
def test_write_knows_where_a_dataset_comes_from(made, source, work):
    with pytest.raises(gs.InputError, match="also an input"):
        gs.write(made(), source, overwrite=True)


def test_horizons_and_reports_in_the_inputs_folder_are_left_out(work, cli):
    for folder, name in (("grids", "months.nc"), ("network", "stations.csv")):
        Path(folder).mkdir()
        shutil.copy(name, folder)
    for turn in range(2):
        assert cli("merge", "days.nc", "network", "--report", "network/report.csv", "--overwrite").status == 0
        assert cli("run", "grids", "--dem", "dem.nc", "--horizons", "grids/h.nc", "-o", f"{turn}.nc").status == 0


def test_what_a_killed_process_unpacked_is_cleared_by_the_next(tmp_path):
    def process(ending):
        code = f"import os; from gridsolar.io.files.paths import scratch_folder as f; print(f(), flush=True); {ending}"
        environment = os.environ | {"TMPDIR": str(tmp_path)}
        child = subprocess.Popen([sys.executable, "-c", code], env=environment, stdin=-1, stdout=-1, text=True)
        return child, Path(child.stdout.readline().strip())

    alive, in_use = process("input()")
    killed, left = process("os.kill(os.getpid(), 9)")
    killed.communicate()
    assert left.is_dir()
    process("pass")[0].communicate()
    assert in_use.is_dir() and not left.exists()
    alive.communicate("\n")
    assert not [*tmp_path.iterdir()]
