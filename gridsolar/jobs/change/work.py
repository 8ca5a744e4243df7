"""The change between two periods or two runs."""

from typing import Any

import xarray as xr

from gridsolar import statistics
from gridsolar.errors import InputError
from gridsolar.execution.delivery import delivering, made_from
from gridsolar.jobs.change.settings import ChangeJob, ChangeSettings
from gridsolar.jobs.records import GLOBAL, listed, picked, read_beside, read_chunked
from gridsolar.jobs.run.work import irradiation

__all__ = ["carry_out", "change"]


def change(data: Any, /, other: Any = None, **settings: Any) -> xr.Dataset:
    """The change in annual, seasonal and monthly sums, lazily, as `gridsolar change` gives.

    It is from `data` to the `other` run or, without that, from the years `baseline` to the years `future`.
    """
    return _change(data, other, ChangeSettings.of(settings))


def carry_out(job: ChangeJob) -> None:
    inputs = listed(job.inputs)
    if len(inputs) > 2 and not (job.baseline and job.future):
        raise InputError(
            "Give the baseline and the future as two inputs, with any patterns in quotes, or name both periods."
        )
    first, second = inputs if len(inputs) == 2 else (inputs, None)
    with delivering(job) as outputs:
        outputs[job.targets[0]] = _change(first, second, job)


def _change(first: Any, second: Any, settings: ChangeSettings) -> xr.Dataset:
    records = read = [read_chunked(first, settings)]
    if second is not None:
        read.append(read_beside(second, settings, read[0]))
    if settings.planes or not {*settings.variables} <= {*read[0].data_vars, *GLOBAL}:
        options = picked(settings, "planes defaults" if settings.planes else "defaults")
        options["variables"] = settings.variables or ("ghi", "gti")
        records = [irradiation(each, per="month", **options) for each in read]
    return made_from(statistics.change(*records, **picked(settings, "baseline future variables members")), *read)
