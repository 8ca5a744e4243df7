"""`gridsolar stats`."""

from typing import Any

import click

from gridsolar.cli.climate import carry_out
from gridsolar.cli.options import options
from gridsolar.jobs.climate_jobs import StatsJob

__all__ = ["command"]


@click.command("stats")
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT... | RECIPE.toml")
@options(StatsJob, skip=["inputs"])
def command(inputs: tuple[str, ...], **flags: Any) -> None:
    """Summarise a long record: P90, trend, spells, a typical year.

    INPUT is the output of `gridsolar run`, or anything that it reads. Spells and design days need daily values.
    """
    carry_out("stats", StatsJob, inputs, flags)
