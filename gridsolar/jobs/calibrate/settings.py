"""The settings of `gridsolar calibrate`. This module must stay quick to import."""

from typing import Annotated, Literal

from gridsolar.engine.options.cloud import SunshineOptions
from gridsolar.io.options import ReadOptions
from gridsolar.jobs.climate_jobs import ClimateJob
from gridsolar.settings import Flag

__all__ = ["CalibrationJob", "CalibrationRun"]


class CalibrationJob(ReadOptions, SunshineOptions):
    years: Annotated[Literal["all", "odd", "even"], Flag()] = "all"
    """Fit on these years alone, so that the others can test the result."""


class CalibrationRun(ClimateJob, CalibrationJob):
    pass
