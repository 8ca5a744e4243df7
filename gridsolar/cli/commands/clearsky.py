"""`gridsolar clearsky`."""

from typing import Any

import click

from gridsolar.cli.console import progress_bar
from gridsolar.cli.options import SectionedCommand, job_from, options
from gridsolar.jobs.clearsky.settings import ClearSkyRun

__all__ = ["command"]


@click.command("clearsky", cls=SectionedCommand)
@click.argument("inputs", nargs=-1, metavar="[RECIPE.toml] [FILE...]")
@options(ClearSkyRun, skip=["inputs"])
def command(inputs: tuple[str, ...], **flags: Any) -> None:
    """Make maps of radiation under a cloudless sky.

    The cells are those of FILE, whose times, atmosphere and albedo are also used; or --bbox with --resolution; or
    --lat with --lon; or those of --dem. --start, --end and --step give other times. The rest is as in `gridsolar run`.
    """
    job = job_from(ClearSkyRun, "clearsky", inputs, flags)
    if job.design_days:
        from gridsolar.jobs.clearsky.design_days import report

        click.echo(report(job), nl=False)
        return

    from gridsolar.execution.runner import run_job
    from gridsolar.jobs.clearsky.work import cloudless_input

    with progress_bar("Computing") as advance:
        run_job(job, advance, dataset=cloudless_input(job.inputs, job))
