"""Clear-sky maps: the engine's chain, with the cloudless sky as its radiation."""

from typing import Any

import xarray as xr

from gridsolar.execution.cutting.lazy import lazily
from gridsolar.execution.runner import run_job
from gridsolar.jobs.clearsky.cells import cloudless_input
from gridsolar.jobs.clearsky.design_days import report
from gridsolar.jobs.clearsky.settings import ClearSkyJob, ClearSkyRun

__all__ = ["carry_out", "clearsky"]


def carry_out(job: ClearSkyRun) -> None:
    if job.design_days:
        print(report(job), end="")
    else:
        run_job(job, cloudless_input)


def clearsky(like: Any = None, /, **settings: Any) -> xr.Dataset:
    """Radiation under a cloudless sky, as a lazy dataset with the variables, planes and periods of `irradiation`.

    The cells and times are those of `like`, a file or an xarray object, whose atmosphere and albedo are also used.
    Without it, give `bbox` and `resolution`, or `lat` and `lon`, or `dem`; and `start`, `end` and `step`. The other
    settings are the options of `gridsolar clearsky`, such as `clearsky="bird"` or `linke=3`.
    """
    job = ClearSkyJob.of(settings)
    return lazily(cloudless_input(like, job), job)
