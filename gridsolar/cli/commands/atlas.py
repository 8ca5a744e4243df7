from typing import Any

import click

from gridsolar.atlas.settings import AtlasJob
from gridsolar.cli.console import say
from gridsolar.cli.options import SectionedCommand, job_from, options

__all__ = ["command"]


@click.command("atlas", SectionedCommand, epilog="Example: gridsolar atlas maps.nc -o atlas")
@click.argument("inputs", nargs=-1, required=True, metavar=AtlasJob.arguments)
@options(AtlasJob, skip=["inputs"])
def command(inputs: tuple[str, ...], **flags: Any) -> None:
    """Make an atlas: a page, a poster, maps, GeoTIFFs and tables.

    Each variable and plane gets a map, panels of months and seasons, a table and cloud-optimised GeoTIFFs. index.html
    lets readers explore them all and print a report for any site, from disk or from any web server.
    """
    from gridsolar.atlas import build

    job = job_from(AtlasJob, "atlas", inputs, flags)
    say(f"Open {build(job.inputs[0], job.output, **job.keywords())} in a browser.")
