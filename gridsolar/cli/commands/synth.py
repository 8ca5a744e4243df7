"""`gridsolar synth`."""

from typing import Any

import click

from gridsolar.cli.climate import carry_out
from gridsolar.cli.options import options
from gridsolar.jobs.climate_jobs import SynthJob

__all__ = ["command"]


@click.command("synth")
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT... | RECIPE.toml")
@options(SynthJob, skip=["inputs"])
def command(inputs: tuple[str, ...], **flags: Any) -> None:
    """Make synthetic days or hours from monthly or daily means.

    The output holds ghi and kt, keeps each of the input's means, and is valid input to `gridsolar run`.
    """
    carry_out("synth", SynthJob, inputs, flags)
