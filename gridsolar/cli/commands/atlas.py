from typing import Any

import click

from gridsolar.atlas.settings import AtlasSettings
from gridsolar.cli.console import say
from gridsolar.cli.options import given, options
from gridsolar.execution.progress import Reporter

__all__ = ["command"]


@click.command("atlas", epilog="Example: gridsolar atlas maps.nc -o atlas")
@click.argument("result")
@click.option("-o", "--output", required=True, metavar="FOLDER", help="The folder to make.")
@options(AtlasSettings)
def command(result: str, output: str, **flags: Any) -> None:
    """Make an atlas of a result: maps, GeoTIFFs, tables and a page.

    Each variable and plane gets a map, a panel of months and cloud-optimised GeoTIFFs. index.html lets readers explore
    them all, from disk or from any web server.
    """
    from gridsolar.atlas import build

    with Reporter("Drawing") as advance:
        page = build(result, output, progress=advance, **given(flags))
    say(f"Wrote the atlas. Open {page} in a browser.")
