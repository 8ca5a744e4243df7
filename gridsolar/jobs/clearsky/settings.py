"""The settings of `gridsolar clearsky`: those of a run, with a grid and a clock in place of an input."""

from typing import Annotated

from pydantic import Field, field_validator

from gridsolar.engine.job import Job
from gridsolar.execution.options import RunJob
from gridsolar.io.options import duration_of
from gridsolar.settings import Flag

__all__ = ["COMMAND", "ClearSkyJob", "ClearSkyRun"]


class ClearSkyJob(Job):
    topic = "Options"

    resolution: Annotated[float | None, Field(gt=0, le=180), Flag("DEGREES")] = None
    """The size of the cells that fill --bbox, where there is no input."""

    step: Annotated[str | None, Flag("LENGTH")] = None
    """The time step (10min, 1h, day, month). By default the input's own steps, or 1h."""

    @field_validator("step")
    @classmethod
    def _length(cls, value: str | None) -> str | None:
        if value is not None:
            duration_of(value)
        return value


class ClearSkyRun(RunJob, ClearSkyJob):
    """Make maps of radiation under a cloudless sky.

    The cells are those of FILE, whose times, atmosphere and albedo are also used; or --bbox with --resolution; or
    --lat with --lon; or those of --dem. --start, --end and --step give other times. The rest is as in `gridsolar run`.
    """

    arguments = "[RECIPE.toml] [FILE...]"
    example = "months.nc --linke 3 -o clear.nc"
    topic = "Options"

    design_days: bool = False
    """CIBSE's clear design days: print the table for --lat, or write it to -o TABLE.csv; or for a file's cells or
    --bbox, write maps of it."""


COMMAND = ClearSkyRun
