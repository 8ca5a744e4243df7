"""The settings of `gridsolar adjust`. This module must stay quick to import."""

from typing import Annotated, Literal

from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.options import ReadOptions
from gridsolar.jobs.kinds import Release, Sources, Years
from gridsolar.settings import Flag, Settings

__all__ = ["COMMAND", "AdjustJob", "AdjustSettings"]


class _AdjustOptions(Settings):
    reference: Annotated[Sources, Flag("FILE", repeatable=True)]
    """The observations or reanalysis to match, with the same step. On another grid they are regridded."""
    baseline: Annotated[Years | None, Flag("YEAR-YEAR")] = None
    """The years from which the mapping is learnt; by default all that both hold."""
    method: Literal["qdm", "eqm"] | None = None
    """Quantile delta mapping, the default, keeps the model's climate change; empirical quantile mapping rescales it."""
    defaults: Release = "0.2"
    """The release whose default method applies. That of 0.1 is eqm."""


class AdjustSettings(ReadOptions, _AdjustOptions):
    """All that decides the result."""


class AdjustJob(ExecutionOptions, AdjustSettings):
    """Remove a climate model's bias against a reference.

    Its KT is mapped quantile by quantile. The output holds ghi and kt for all of the model's years, and is valid input
    to `gridsolar run`.
    """

    arguments = "MODEL... | RECIPE.toml"
    example = "model.nc --reference days.nc -o adjusted.nc"


COMMAND = AdjustJob
