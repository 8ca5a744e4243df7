"""`gridsolar change`."""

from typing import Any

import click

from gridsolar.cli.climate import carry_out
from gridsolar.cli.options import options
from gridsolar.jobs.climate_jobs import ChangeJob

__all__ = ["command"]


@click.command("change")
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT [FUTURE] | RECIPE.toml")
@options(ChangeJob, skip=["inputs"])
def command(inputs: tuple[str, ...], **flags: Any) -> None:
    """Map the change between two periods or two runs.

    With one INPUT, give --baseline and --future. With two, the first is the baseline; put patterns in quotes.
    """
    carry_out("change", ChangeJob, inputs, flags)
