"""The settings of `gridsolar adjust`. This module must stay quick to import."""

from typing import Annotated

from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.options import ReadOptions
from gridsolar.jobs.kinds import Texts, Years
from gridsolar.settings import Flag, Settings

__all__ = ["COMMAND", "AdjustJob", "AdjustSettings"]


class _AdjustOptions(Settings):
    reference: Annotated[Texts, Flag("FILE", repeatable=True)]
    """The observations or reanalysis to match, on the same grid and with the same step."""
    baseline: Annotated[Years | None, Flag("YEAR-YEAR")] = None
    """The years from which the mapping is learnt; by default all that both hold."""


class AdjustSettings(ReadOptions, _AdjustOptions):
    """All that decides the result."""


class AdjustJob(ExecutionOptions, AdjustSettings):
    """Adjust a climate model's KT to a reference by quantile mapping.

    The output holds ghi and kt for all of the model's years, and is valid input to `gridsolar run`.
    """

    arguments = "MODEL... | RECIPE.toml"
    example = "model.nc --reference days.nc -o adjusted.nc"


COMMAND = AdjustJob
