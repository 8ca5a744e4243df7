"""One picture of a result."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
import xarray as xr

from gridsolar.atlas.content.layers import Layer
from gridsolar.atlas.content.opening import Source, opened
from gridsolar.atlas.content.periods import Period, key_of
from gridsolar.atlas.content.result import Result
from gridsolar.atlas.drawing.basemap import basemap_of
from gridsolar.atlas.drawing.figures import Artist
from gridsolar.atlas.drawing.painter import Painter
from gridsolar.atlas.drawing.scales import Colouring
from gridsolar.atlas.drawing.sheet import read_logo
from gridsolar.atlas.places.points import Point, read_points
from gridsolar.atlas.places.regions import statistics, whole_of
from gridsolar.atlas.settings import CommonSettings, MapSettings
from gridsolar.errors import InputError, doubt
from gridsolar.io.writing.scratch import staged
from gridsolar.jobs.declared import Shapes
from gridsolar.sun.planes import parse_plane
from gridsolar.version import __version__

__all__ = ["artist_for", "draw_map", "inputs_of"]

_FORMATS = (".png", ".pdf", ".svg")
_MOST_BARS = 1500
_PANELS = {"months": "month", "seasons": "season"}


def draw_map(
    result: Source,
    path: str | os.PathLike[str],
    *,
    variable: str | None = None,
    plane: object = None,
    time: str | int | None = None,
    select: Mapping[str, Any] | Sequence[str] | None = None,
    clip: Shapes | Sequence[str] | None = None,
    points: Shapes | None = None,
    outlines: Shapes | None = None,
    basemap: Sequence[Literal["borders", "towns", "relief", "none"]] | str | None = None,
    dem: str | os.PathLike[str] | xr.DataArray | None = None,
    projection: str | int | None = None,
    palette: str | Sequence[str] | None = None,
    classes: int | Sequence[float] | None = None,
    limits: tuple[float, float] | None = None,
    blocks: bool = False,
    title: str | None = None,
    credit: str | None = None,
    logo: str | os.PathLike[str] | None = None,
    language: str | os.PathLike[str] | None = None,
    poster: Literal["A4", "A3", "a4", "a3"] | None = None,
    dpi: int | None = None,
    period_zone: str | None = None,
    memory: str | int | None = None,
    workers: int | None = None,
    overwrite: bool = False,
) -> Path:
    """Draw one variable as `gridsolar map` does, and return the picture's path.

    Args:
        result: A result or raw radiation, as a path, a Dataset or a DataArray.
        path: The picture to write, ending in .png, .pdf or .svg.
        variable: The variable to draw. Default: pv, or else gti, or else the first.
        plane: One of the result's planes, such as "35,180" or `Plane(35, 180)`. Default: the first.
        time: A year, season, month, day or hour, such as "2024-JJA" or "2024-06"; a month's name or a season such as
            "DJF", for its mean over the years; or "months" or "seasons", for a panel. Default: the mean year.
        select: A label for each further dimension, such as `{"member": 3}`.
        clip: Countries by English name or ISO code, or polygons. Default: what the run was clipped to.
        points: Places to mark with their names and values: a table of name, lat and lon in degrees.
        outlines: Your own borders or coasts, which are drawn instead of the shipped ones.
        basemap: What to draw besides the values. Default: borders, towns and relief.
        dem: Heights in metres, for hill shading. Default: the result's `elevation`, or the DEM of its run.
        projection: An EPSG code or a PROJ string. Default: one that fits.
        palette: A matplotlib colour map's name, or colours from low to high.
        classes: The most classes of colour, or their limits in the variable's units. 0 gives a smooth scale.
        limits: The ends of the colour scale, in the variable's units.
        blocks: Draw each cell as a block, instead of interpolating between the cells' centres.
        title: The heading.
        credit: Your own credit line, shown before the data provider's.
        logo: A PNG or JPEG picture to show beside the heading.
        language: "en", "de", or a file that translates the wording.
        poster: Make a poster of this paper size.
        dpi: Pixels to an inch of the picture, which is 8 inches wide. Default: 200.
        period_zone: For a result in steps under a day, the zone whose midnight divides days and months.
        memory: The memory to stay within, as bytes or such as "2GB".
        workers: How many cores may read the result.
        overwrite: Replace the picture if it exists.
    """
    options = {name: value for name, value in locals().items() if name in MapSettings.model_fields}
    settings = MapSettings.of(options)
    colouring = Colouring(settings.palette, settings.classes, settings.limits)
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot draw {path}: its name must end in {', '.join(_FORMATS)}.")
    panel = _PANELS.get(settings.time or "")
    if panel and settings.poster:
        raise InputError(f"A poster shows one map, so --time cannot be {settings.time}. Leave out either.")
    with (
        staged(path, settings.overwrite, inputs_of(result, settings)) as draft,
        opened(result, settings, draft.parent) as source,
    ):
        layer = _layer(source, settings)
        stack = source.stack(layer, _periods(source, layer, settings))
        known = stack.sample(stack.indices(panel or "summary"))
        if not (known.size or (source.grid.size == 1 and np.isfinite(list(stack.rows)).any())):
            doubt(source.attrs, f"The result has no values of {layer.variable} for this period, so the map is empty.")
        marked = [] if settings.points is None else read_points(settings.points, source)
        artist, scale = artist_for(source, settings, [], marked), colouring.scale(layer, known, 1.5 if panel else 1.0)
        if panel and source.grid.size > 1:
            artist.panel(draft, stack, panel, scale)
        elif settings.poster and source.grid.size > 1:
            artist.poster(draft, stack, scale, statistics([whole_of(source)], stack)[0], settings.poster)
        else:
            artist.map(draft, stack, scale)
    return Path(path)


def inputs_of(result: Source, settings: CommonSettings) -> list[Any]:
    """The files that are read, which no output may replace."""
    stored = [result.encoding.get("source")] if isinstance(result, xr.Dataset | xr.DataArray) else [result]
    return [*stored, *(value for name, value in settings if name in settings.reads)]


def artist_for(result: Result, settings: CommonSettings, regions: Sequence[Any], points: Sequence[Point]) -> Artist:
    """One who draws the result as the settings say, with the borders of `regions` and with `points` marked."""
    logo, base = read_logo(settings.logo), basemap_of(result, settings, regions, points)
    lines = [*result.credit(settings.credit), *base.credit, result.words("map.software", version=__version__)]
    credit = " ".join(f"{line.strip().rstrip('.')}." for line in lines if line.strip())
    return Artist(Painter(result.grid, base, result.words, settings.blocks), credit, settings.title, logo, settings.dpi)


def _layer(result: Result, settings: MapSettings) -> Layer:
    layers = result.layers([settings.variable or result.variables[0]], settings.select)
    if settings.plane is None:
        return layers[0]
    planes = {layer.plane: layer for layer in layers if layer.plane}
    if not planes:
        raise InputError(f"{layers[0].variable} is not given for planes. Leave out --plane, or use --variable gti.")
    wanted = settings.plane if settings.plane in planes else str(parse_plane(settings.plane))
    if wanted not in planes:
        raise InputError(f"The result has no plane {wanted}. It has: {'; '.join(planes)}.")
    return planes[wanted]


def _periods(result: Result, layer: Layer, settings: MapSettings) -> list[Period]:
    periods, time = result.periods(layer), settings.time
    timeline = result.timeline if "time" in layer.array.dims else None
    if time is None and result.grid.size > 1:
        return periods if settings.poster else periods[:1]
    if time is None:  # a single site's chart has its months, or failing those its steps
        if timeline and len(periods) < 3 and 1 < len(timeline.steps) <= _MOST_BARS:
            return [periods[0], *timeline.each_step()]
        return periods
    if time in _PANELS:
        parts = [period for period in periods[1:] if period.kind == _PANELS[time]]
        if len(parts) < 2:
            raise InputError(f"--time {time} needs two or more whole {time} of {layer.variable}; run with --per month.")
        return [periods[0], *parts]
    if timeline:
        return [timeline.find(time)]
    if named := [period for period in periods[1:] if period.key == key_of(time)]:
        return named
    raise InputError(f"{layer.variable} has no dates, so --time cannot be {time!r}. Choose another with --variable.")
