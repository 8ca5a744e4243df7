from typing import Any

import click

from gridsolar.atlas.settings import MapSettings
from gridsolar.cli.console import say
from gridsolar.cli.options import given, options

__all__ = ["command"]


@click.command("map", epilog="Example: gridsolar map maps.nc -o map.png")
@click.argument("result")
@click.option("-o", "--output", required=True, metavar="FILE", help="The picture: .png, .pdf or .svg.")
@options(MapSettings)
def command(result: str, output: str, **flags: Any) -> None:
    """Draw a map of a result.

    With no options it shows gti on the first plane, for the mean year if the result holds one and otherwise for its
    whole span. A single site gets a chart of its months.
    """
    from gridsolar.atlas import draw_map

    say(f"Wrote {draw_map(result, output, **given(flags))}")
