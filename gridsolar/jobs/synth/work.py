"""Synthetic days or hours."""

from typing import Any

import xarray as xr

from gridsolar import statistics
from gridsolar.execution.delivery import delivering, made_from
from gridsolar.jobs.records import GLOBAL, picked, place_only, read_chunked
from gridsolar.jobs.synth.settings import SynthJob, SynthSettings

__all__ = ["carry_out"]


def carry_out(job: SynthJob) -> None:
    with delivering(job) as outputs:
        outputs[job.targets[0]] = synth(job.inputs, job)


def synth(inputs: Any, settings: SynthSettings) -> xr.Dataset:
    data = read_chunked(inputs, settings, GLOBAL)
    fit = read_chunked(settings.fit, place_only(settings), GLOBAL) if settings.fit else None
    options = picked(settings, "step years seed generator distribution persistence distance order states")
    return made_from(statistics.synthesise(data, fit=fit, **options), data, fit)
