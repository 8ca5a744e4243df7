"""`gridsolar validate`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from gridsolar.cli.console import progress_bar
from gridsolar.cli.options import SectionedCommand, job_from, options
from gridsolar.errors import InputError
from gridsolar.jobs.validate.settings import ValidateJob

__all__ = ["command"]


@click.command("validate", cls=SectionedCommand)
@click.argument("inputs", nargs=-1, required=True, metavar="[RESULT] REFERENCE | RECIPE.toml")
@options(ValidateJob, skip=["inputs"])
def command(inputs: tuple[str, ...], **flags: Any) -> None:
    """Compare a result with measurements, or rank models on them.

    RESULT is the output of `gridsolar run`, or anything that it reads. If REFERENCE is a station, the errors are
    printed; if it is a grid, -o gets error maps. Given a station alone, separation or sky models are ranked on it. The
    options for reading (--lat, --lon, --var, --timezone and so on) describe REFERENCE.
    """
    job = job_from(ValidateJob, "validate", inputs, flags)
    if job.plot and Path(job.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"Cannot draw {job.plot}: its name must end in .png, .pdf or .svg.")

    from gridsolar.io.writing.guard import format_of
    from gridsolar.io.writing.scratch import staged
    from gridsolar.io.writing.writer import write
    from gridsolar.jobs.climate import running
    from gridsolar.jobs.validate.report import Report
    from gridsolar.jobs.validate.work import validate

    if job.output:
        format_of(job.output)
    with ExitStack() as stack:  # both outputs appear, or neither
        output, plot = (path and stack.enter_context(staged(path, job.overwrite)) for path in (job.output, job.plot))
        result = validate(job)
        if isinstance(result, Report):
            click.echo(result)
            if output:
                result.write_csv(output)
        else:
            with progress_bar("Computing") as advance, running(job, advance):
                result = result.compute() if plot else result
                if output:
                    write(result, output)
        if plot:
            from gridsolar.atlas.validation import draw_errors

            draw_errors(result, plot)
