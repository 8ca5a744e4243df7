from typing import Any

import click

from gridsolar.atlas.settings import MapJob
from gridsolar.cli.console import say
from gridsolar.cli.options import SectionedCommand, job_from, options

__all__ = ["command"]


@click.command("map", SectionedCommand, epilog="Example: gridsolar map maps.nc -o map.png")
@click.argument("inputs", nargs=-1, required=True, metavar=MapJob.arguments)
@options(MapJob, skip=["inputs"])
def command(inputs: tuple[str, ...], **flags: Any) -> None:
    """Draw a map or a poster of a result or a provider's file.

    With no options it shows pv or gti on the first plane, for the mean year if the result holds one and otherwise for
    its whole span. A single site gets a chart of its months.
    """
    from gridsolar.atlas import draw_map

    job = job_from(MapJob, "map", inputs, flags)
    say(f"Wrote {draw_map(job.inputs[0], job.output, **job.keywords())}")
