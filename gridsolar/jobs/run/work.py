"""Maps of radiation, lazily or from file to file."""

from typing import Any

import xarray as xr

from gridsolar.engine.chain import open_input
from gridsolar.engine.job import Job
from gridsolar.execution.cutting.lazy import lazily
from gridsolar.execution.options import RunJob
from gridsolar.execution.runner import run_job

__all__ = ["carry_out", "irradiation", "run"]

carry_out = run_job


def irradiation(data: Any, /, **settings: Any) -> xr.Dataset:
    """Beam, diffuse and tilted-plane radiation, as a lazy dataset.

    `data` is what `open_dataset` gives or takes, or any CF Dataset or DataArray. The settings are the options of
    `gridsolar run`, such as `planes=[Plane(35, 180)]`, `per="year"` or `variables=["gti"]`.
    """
    job = Job.of(settings)
    return lazily(open_input(data, job), job)


def run(inputs: Any, output: Any, **settings: Any) -> None:
    """Do what `gridsolar run` does: compute in bounded memory, keep finished work for `resume=True`, and write.

    The active dask client is used, if there is one and the settings ask for no other workers.
    """
    run_job(RunJob.of(settings, {"inputs": inputs, "output": output}))
