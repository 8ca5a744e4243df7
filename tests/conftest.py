import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from gridsolar.cli import main

DATA = Path(os.environ.get("GRIDSOLAR_DATA", Path(__file__).parents[2] / "shared" / "data"))

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """`data("era5/x.nc")` is the path of a real test file; a pattern must match at least one."""

    def find(name):
        if not any(DATA.glob(name)):
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{DATA / name} is not there")
        return DATA / name

    return find


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """`cli("run", path, "-o", out)` runs the program in this process."""

    def invoke(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return invoke
