"""Beam, diffuse and tilted-plane irradiation maps from grids of global radiation or clearness index."""

import importlib
from typing import TYPE_CHECKING, Any

from gridsolar import supplied
from gridsolar.errors import InputError, InputWarning, RunError
from gridsolar.version import __version__

if TYPE_CHECKING:
    from gridsolar.io.reader import open_dataset
    from gridsolar.jobs.calibrate.work import calibrate
    from gridsolar.jobs.clearsky.work import clearsky
    from gridsolar.jobs.run.work import irradiation, run
    from gridsolar.jobs.write import write
    from gridsolar.sun.planes import Plane, SingleAxis, TwoAxis

__all__ = [
    "InputError",
    "InputWarning",
    "Plane",
    "RunError",
    "SingleAxis",
    "TwoAxis",
    "__version__",
    "calibrate",
    "clearsky",
    "irradiation",
    "open_dataset",
    "run",
    "write",
]

# Imported on first use, so that `gridsolar --help` needs neither xarray nor numba.
_HOMES = {
    "Plane": "sun.planes",
    "SingleAxis": "sun.planes",
    "TwoAxis": "sun.planes",
    "calibrate": "jobs.calibrate.work",
    "clearsky": "jobs.clearsky.work",
    "irradiation": "jobs.run.work",
    "open_dataset": "io.reader",
    "run": "jobs.run.work",
    "write": "jobs.write",
}
_PACKAGES = ("atlas", "models", "statistics", "sun", "terrain")

supplied.reading = lambda: importlib.import_module("gridsolar.jobs.records")


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"gridsolar.{_HOMES[name]}"), name)
    if name in _PACKAGES:
        return importlib.import_module(f"gridsolar.{name}")
    raise AttributeError(f"module 'gridsolar' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
