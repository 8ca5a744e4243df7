"""`gridsolar adjust`."""

from typing import Any

import click

from gridsolar.cli.climate import carry_out
from gridsolar.cli.options import options
from gridsolar.jobs.climate_jobs import AdjustJob

__all__ = ["command"]


@click.command("adjust")
@click.argument("inputs", nargs=-1, required=True, metavar="MODEL... | RECIPE.toml")
@options(AdjustJob, skip=["inputs"])
def command(inputs: tuple[str, ...], **flags: Any) -> None:
    """Adjust a climate model's KT to a reference by quantile mapping.

    The output holds ghi and kt for all of the model's years, and is valid input to `gridsolar run`.
    """
    carry_out("adjust", AdjustJob, inputs, flags)
