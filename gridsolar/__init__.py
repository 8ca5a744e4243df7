"""Beam, diffuse and tilted-plane irradiation maps from grids of global radiation or clearness index."""

import importlib
from typing import TYPE_CHECKING, Any

from gridsolar import supplied
from gridsolar.errors import InputError, InputWarning, RunError
from gridsolar.version import __version__

if TYPE_CHECKING:
    from gridsolar import atlas, models, statistics, sun, terrain  # noqa: F401
    from gridsolar.api import (
        adjust,
        calibrate,
        change,
        clearsky,
        inspect,
        irradiation,
        merge,
        open_dataset,
        run,
        stats,
        synth,
        typical_year,
        validate,
        write_epw,
    )
    from gridsolar.jobs.write import write
    from gridsolar.models.pv.systems import PVSystem
    from gridsolar.sun.planes import Plane, SingleAxis, TwoAxis

__all__ = [
    "InputError",
    "InputWarning",
    "PVSystem",
    "Plane",
    "RunError",
    "SingleAxis",
    "TwoAxis",
    "__version__",
    "adjust",
    "calibrate",
    "change",
    "clearsky",
    "inspect",
    "irradiation",
    "merge",
    "open_dataset",
    "run",
    "stats",
    "synth",
    "typical_year",
    "validate",
    "write",
    "write_epw",
]

# Imported on first use, so that `gridsolar --help` needs neither xarray nor numba. The rest is in api.py.
_HOMES = {
    "PVSystem": "models.pv.systems",
    "Plane": "sun.planes",
    "SingleAxis": "sun.planes",
    "TwoAxis": "sun.planes",
    "write": "jobs.write",
}
_PACKAGES = ("atlas", "models", "statistics", "sun", "terrain")

supplied.reading = lambda: importlib.import_module("gridsolar.jobs.records")


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(importlib.import_module(f"gridsolar.{_HOMES.get(name, 'api')}"), name)
    if name in _PACKAGES:
        return importlib.import_module(f"gridsolar.{name}")
    raise AttributeError(f"module 'gridsolar' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
