"""The change between two periods or two runs."""

from typing import Any

import xarray as xr

from gridsolar import statistics
from gridsolar.errors import InputError
from gridsolar.execution.delivery import delivering, made_from
from gridsolar.jobs.change.settings import ChangeJob, ChangeSettings
from gridsolar.jobs.records import listed, picked, read_chunked
from gridsolar.jobs.run.work import irradiation

__all__ = ["carry_out"]


def carry_out(job: ChangeJob) -> None:
    with delivering(job) as outputs:
        outputs[job.targets[0]] = change(job.inputs, job)


def change(inputs: Any, settings: ChangeSettings) -> xr.Dataset:
    inputs = listed(inputs)
    if len(inputs) > 2 and not (settings.baseline and settings.future):
        raise InputError(
            "Give the baseline and the future as two inputs, with any patterns in quotes, or name both periods."
        )
    records = read = [read_chunked(group, settings) for group in (inputs if len(inputs) == 2 else [inputs])]
    if settings.planes:
        wanted = settings.variables or ("ghi", "gti")
        records = [irradiation(each, planes=settings.planes, per="month", variables=wanted) for each in read]
    return made_from(statistics.change(*records, **picked(settings, "baseline future variables members")), *read)
