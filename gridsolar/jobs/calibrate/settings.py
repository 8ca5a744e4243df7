"""The settings of `gridsolar calibrate`. This module must stay quick to import."""

from typing import Annotated, Literal

from gridsolar.engine.options.cloud import SunshineOptions
from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.options import ReadOptions
from gridsolar.settings import Flag

__all__ = ["COMMAND", "CalibrationJob", "CalibrationRun"]


class CalibrationJob(ReadOptions, SunshineOptions):
    years: Annotated[Literal["all", "odd", "even"], Flag()] = "all"
    """Fit on these years alone, so that the others can test the result."""


class CalibrationRun(ExecutionOptions, CalibrationJob):
    """Fit Ångström-Prescott coefficients for each cell and month.

    INPUT holds global radiation, and sunshine or cloud cover. Give the result to `gridsolar run --calibration`.
    """

    example = "days.nc -o coefficients.nc"


COMMAND = CalibrationRun
