"""One picture of a result."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.atlas.content.layers import Layer, Result, Source, opened
from gridsolar.atlas.content.periods import Period
from gridsolar.atlas.drawing.figures import Artist
from gridsolar.atlas.drawing.scales import decimals
from gridsolar.atlas.settings import MapSettings
from gridsolar.atlas.space.features import outlines as outlines_of
from gridsolar.atlas.space.features import read_features
from gridsolar.atlas.space.graticule import degrees
from gridsolar.errors import InputError, doubt
from gridsolar.io.writing.guard import check_target
from gridsolar.io.writing.scratch import staged
from gridsolar.sun.planes import parse_plane

__all__ = ["draw_map", "draw_months", "draw_summary"]

_FORMATS = (".png", ".pdf", ".svg")
_MOST_BARS = 1500


def draw_map(
    result: Source,
    path: str | os.PathLike[str],
    *,
    variable: str | None = None,
    plane: Any = None,
    time: str | int | None = None,
    select: Mapping[str, Any] | Sequence[str] | None = None,
    title: str | None = None,
    credit: str | None = None,
    limits: tuple[float, float] | None = None,
    outlines: str | os.PathLike[str] | None = None,
    dpi: int | None = None,
    overwrite: bool = False,
) -> Path:
    """Draw one variable of a result (a file or a Dataset) as PNG, PDF or SVG. The options are `gridsolar map`'s.

    By default that is `gti` on the first plane, for the mean year if the result holds one and else for its whole span.
    """
    options = {name: value for name, value in locals().items() if name in MapSettings.model_fields}
    settings, path = MapSettings.of(options), Path(path)
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot draw {path}: its name must end in {', '.join(_FORMATS)}.")
    check_target(path, settings.overwrite, (result, outlines))
    features = read_features(settings.outlines) if settings.outlines else []
    with opened(result) as source:
        layer = _layer(source, settings)
        periods = _periods(source, layer, settings.time)
        values = source.values(layer, periods)
    if not np.isfinite(values).any():
        doubt(source.attrs, f"The result has no values of {layer.variable} for this period, so the map is empty.")
    lines = outlines_of(features, source.grid.view)
    artist = Artist(source.grid, source.credit(settings.credit), settings.title, settings.limits, lines, settings.dpi)
    with staged(path, settings.overwrite) as temporary:
        draw = draw_months if settings.time == "months" else draw_summary
        draw(artist, temporary, layer, periods, values)
    return path


def draw_summary(artist: Artist, path: Path, layer: Layer, periods: Sequence[Period], values: NDArray[Any]) -> None:
    """A map of the first period. A single site has a chart of the others instead."""
    grid = artist.grid
    if grid.size > 1:
        artist.map(path, layer, periods[0], values[0])
        return
    site = f"{grid.names[0]}, {degrees(grid.lat[0], 'SN')} {degrees(grid.lon[0], 'WE')}"
    when = layer.when(periods[0])
    shown = slice(1 if len(periods) > 1 else 0, None)
    total = (
        f": {values[0, 0]:.{decimals(values[0])}f} {layer.symbol}"
        if len(periods) > 1 and np.isfinite(values[0, 0])
        else ""
    )
    artist.chart(path, layer, periods[shown], values[shown, 0], " · ".join(filter(None, (site, when + total))))


def draw_months(artist: Artist, path: Path, layer: Layer, periods: Sequence[Period], values: NDArray[Any]) -> None:
    """A panel of the periods after the first."""
    if artist.grid.size == 1:
        draw_summary(artist, path, layer, periods, values)
        return
    several = any("–" in month.of_sums for month in periods[1:])
    kind = f"{'Mean monthly' if several else 'Monthly'} sums" if layer.summed else "Monthly means"
    when = f"{kind}, {periods[0].dates}" if periods[0].dates else "Each month"
    artist.panel(path, layer, periods[1:], values[1:], when)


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


def _periods(result: Result, layer: Layer, time: str | None) -> list[Period]:
    periods = result.periods(layer)
    timeline = result.timeline if "time" in layer.array.dims else None
    if time is None and result.grid.size > 1:
        return periods[:1]
    if time is None:  # a single site's chart has its months, or failing those its steps
        if timeline and len(periods) < 3 and 1 < len(timeline.steps) <= _MOST_BARS:
            return [periods[0], *timeline.each_step()]
        return periods
    if time == "months":
        if len(periods) < 3:
            raise InputError(f"--time months needs two or more whole months of {layer.variable}; run with --per month.")
        return periods
    if timeline:
        return [timeline.find(time)]
    if named := [period for period in periods[1:] if period.is_named(time)]:
        return named
    raise InputError(f"{layer.variable} has no dates, so --time cannot be {time!r}.")
