"""Synthetic days or hours."""

from typing import Any

import xarray as xr

from gridsolar import statistics
from gridsolar.execution.delivery import delivering, made_from
from gridsolar.jobs.records import GLOBAL, picked, place_only, read_beside, read_chunked
from gridsolar.jobs.synth.settings import SynthJob, SynthSettings

__all__ = ["carry_out", "synth"]


def synth(data: Any, /, **settings: Any) -> xr.Dataset:
    """Synthetic days or hours of `ghi` and `kt` that keep the input's means, lazily, as `gridsolar synth` gives."""
    return _synthetic(data, SynthSettings.of(settings))


def carry_out(job: SynthJob) -> None:
    with delivering(job) as outputs:
        outputs[job.targets[0]] = _synthetic(job.inputs, job)


def _synthetic(inputs: Any, settings: SynthSettings) -> xr.Dataset:
    data = read_chunked(inputs, settings, GLOBAL)
    fit = read_beside(settings.fit, place_only(settings), data, GLOBAL) if settings.fit else None
    options = picked(settings, "step years seed generator distribution persistence distance order states")
    options |= picked(settings, "hourly_generator period_zone")
    return made_from(statistics.synthesise(data, fit=fit, **options), data, fit)
