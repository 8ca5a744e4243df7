"""The settings of `gridsolar change`. This module must stay quick to import."""

from typing import Annotated

from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.options import ReadOptions
from gridsolar.jobs.kinds import Names, Release, Sources, Years
from gridsolar.settings import Flag, Settings

__all__ = ["COMMAND", "ChangeJob", "ChangeSettings"]


class _ChangeOptions(Settings):
    baseline: Annotated[Years | None, Flag("YEAR-YEAR")] = None
    """The years to compare against; by default all of the first input."""
    future: Annotated[Years | None, Flag("YEAR-YEAR")] = None
    """The years to compare; by default all of the second input."""
    variables: Annotated[Names, Flag("NAME,...")] = ()
    """What to compare; by default all the solar radiation, KT and PV output in both."""
    members: Annotated[Names, Flag("DIMENSION,...")] = ()
    """The ensemble's dimensions, if not called member, realization or the like."""
    planes: Annotated[Sources, Flag("TILT,AZIMUTH", "--plane", repeatable=True)] = ()
    """First work out the radiation on this plane, as `gridsolar run` does. Repeatable."""
    defaults: Release = "0.2"
    """The release whose default models work out the planes."""


class ChangeSettings(ReadOptions, _ChangeOptions):
    """All that decides the result."""


class ChangeJob(ExecutionOptions, ChangeSettings):
    """Map the change between two periods or two runs.

    With one INPUT, give --baseline and --future. With two, the first is the baseline; put patterns in quotes.
    """

    arguments = "INPUT [FUTURE] | RECIPE.toml"
    example = "days.nc model.nc -o change.nc"


COMMAND = ChangeJob
