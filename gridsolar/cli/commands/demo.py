"""`gridsolar demo`."""

import shlex
from pathlib import Path
from typing import Any

import click

from gridsolar.cli.console import say

__all__ = ["command"]

_FILES = (
    "synthetic_kt.nc",
    "synthetic_dem.nc",
    "synthetic_districts.geojson",
    "synthetic_villages.csv",
    "irradiation.nc",
    "map.png",
    "atlas",
)
_AIR = "12,12,13,14,16,18,21,22,20,18,15,13"  # °C in each month


@click.command("demo", epilog="Example: gridsolar demo -o demo")
@click.option(
    "-o",
    "--output",
    "folder",
    default="demo",
    show_default=True,
    metavar="FOLDER",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where to write.",
)
@click.option("--overwrite", is_flag=True, help="Replace the files of an earlier demo.")
def command(folder: Path, overwrite: bool) -> None:
    """Make an atlas of the PV yield of a made-up island. Nothing is downloaded."""
    from gridsolar import atlas, run, write
    from gridsolar.atlas.folder import check_replaceable
    from gridsolar.cli import island
    from gridsolar.io.writing.guard import check_target
    from gridsolar.io.writing.scratch import staged

    kt, dem, districts, villages, result, picture, site = paths = [folder / name for name in _FILES]
    folder.mkdir(parents=True, exist_ok=True)
    check_replaceable(site)
    for path in paths:
        check_target(path, overwrite, folder=path == site)
    say("The input is synthetic: a made-up climate over a made-up island in the sea. The first run also compiles.")
    heights = island.elevation()
    write(island.clearness(), kt, overwrite=overwrite)
    write(heights, dem, overwrite=overwrite)
    for path, text in ((districts, island.districts(heights)), (villages, island.villages())):
        with staged(path, overwrite) as draft:
            draft.write_text(text)

    settings: Any = {"dem": dem, "plane": "35,180", "temperature": _AIR, "variables": "pv,gti,ghi,horizon"}
    say(_spelled("run", kt, result, settings))
    run(kt, result, planes=settings.pop("plane"), **settings, overwrite=overwrite)
    click.echo(f"Monthly sums: {result}")

    settings = {"clip": districts, "points": villages}
    say(_spelled("map", result, picture, settings))
    click.echo(f"Map:          {atlas.draw_map(result, picture, **settings, overwrite=overwrite)}")

    settings |= {"title": "Solar atlas of a made-up island"}
    say(_spelled("atlas", result, site, settings))
    click.echo(f"Atlas:        {atlas.build(result, site, **settings, overwrite=overwrite)}")


def _spelled(name: str, source: Path, output: Path, settings: dict[str, Any]) -> str:
    """The command that does the same."""
    flags = [word for key, value in settings.items() for word in (f"--{key}", value)]
    return shlex.join(map(str, ["gridsolar", name, source, *flags, "-o", output]))
