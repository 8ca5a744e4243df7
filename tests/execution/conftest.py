import pytest

import gridsolar as gs
from gridsolar.execution.cutting import layout
from tests.execution import jobs


@pytest.fixture(autouse=True)
def fine_cuts(monkeypatch):
    for name, value in jobs.FINE.items():
        monkeypatch.setattr(layout, name, value)


@pytest.fixture(scope="session")
def months(tmp_path_factory):
    folder = tmp_path_factory.mktemp("months")
    jobs.write_months(folder)
    return folder


@pytest.fixture(scope="session")
def expected(months, tmp_path_factory):
    """The monthly sums from one thread."""
    path = tmp_path_factory.mktemp("expected") / "out.nc"
    with pytest.MonkeyPatch.context() as patch:
        for name, value in jobs.FINE.items():
            patch.setattr(layout, name, value)
        gs.run(months, path, workers=1)
    return path
