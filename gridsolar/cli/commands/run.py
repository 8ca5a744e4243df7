"""`gridsolar run`."""

from typing import Any

import click

from gridsolar.cli.console import progress_bar
from gridsolar.cli.options import SectionedCommand, job_from, options
from gridsolar.execution.options import RunJob

__all__ = ["command"]


@click.command("run", cls=SectionedCommand)
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT... | RECIPE.toml [INPUT...]")
@options(RunJob, skip=["inputs"])
def command(inputs: tuple[str, ...], **flags: Any) -> None:
    """Turn grids of global radiation or KT into maps.

    An INPUT is a file, a pattern, a folder or a URL. Options, and inputs after a recipe, override the recipe.
    """
    job = job_from(RunJob, "run", inputs, flags)

    from gridsolar.execution.runner import run_job

    with progress_bar("Computing") as advance:
        run_job(job, advance)
