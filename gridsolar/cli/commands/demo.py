"""`gridsolar demo`."""

from pathlib import Path

import click

from gridsolar.cli.console import say

__all__ = ["command"]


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
    """Make maps and an atlas of a made-up island. Nothing is downloaded."""
    from gridsolar import atlas, run, write
    from gridsolar.cli import island
    from gridsolar.io.writing.guard import check_target

    kt, dem, result, picture, site = (
        folder / name for name in ("synthetic_kt.nc", "synthetic_dem.nc", "irradiation.nc", "map.png", "atlas")
    )
    folder.mkdir(parents=True, exist_ok=True)
    for path in (kt, dem, result, picture, site):
        check_target(path, overwrite, folder=path == site)
    say("The input is synthetic: a made-up KT climatology over a made-up island. The first run also compiles.")
    write(island.clearness(), kt, overwrite=overwrite)
    write(island.elevation(), dem, overwrite=overwrite)

    say(f"gridsolar run {kt} --dem {dem} --plane terrain --plane 35,180 -o {result}")
    run(kt, result, dem=dem, planes=["terrain", "35,180"], overwrite=overwrite)
    click.echo(f"Monthly sums: {result}")

    say(f"gridsolar map {result} -o {picture}")
    click.echo(f"Map:          {atlas.draw_map(result, picture, overwrite=overwrite)}")

    say(f"gridsolar atlas {result} --variables gti,ghi -o {site}")
    page = atlas.build(result, site, variables="gti,ghi", title="A synthetic island", overwrite=overwrite)
    click.echo(f"Atlas:        {page}")
