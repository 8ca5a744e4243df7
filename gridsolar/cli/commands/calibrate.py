"""`gridsolar calibrate`."""

from typing import Any

import click

from gridsolar.cli.console import progress_bar
from gridsolar.cli.options import job_from, options
from gridsolar.jobs.calibrate.settings import CalibrationRun

__all__ = ["command"]


@click.command("calibrate")
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT... | RECIPE.toml")
@options(CalibrationRun, skip=["inputs"])
def command(inputs: tuple[str, ...], **flags: Any) -> None:
    """Fit Ångström-Prescott coefficients for each cell and month.

    INPUT holds global radiation, and sunshine or cloud cover. Give the result to `gridsolar run --calibration`.
    """
    job = job_from(CalibrationRun, "calibrate", inputs, flags)

    from gridsolar.jobs.calibrate.work import run_calibration
    from gridsolar.jobs.climate import running

    with progress_bar("Computing") as advance, running(job, advance):
        run_calibration(job)
