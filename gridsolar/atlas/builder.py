"""A whole atlas in a folder."""

import os
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from gridsolar.atlas.content.layers import Layer, Stack
from gridsolar.atlas.content.opening import Source, opened
from gridsolar.atlas.content.result import Result
from gridsolar.atlas.drawing.scales import Colouring, Scale
from gridsolar.atlas.folder import check_replaceable, named, write_manifest
from gridsolar.atlas.geotiff import gdal, write_geotiff
from gridsolar.atlas.maps import artist_for, inputs_of
from gridsolar.atlas.page.writer import Page
from gridsolar.atlas.places.points import read_points, stations
from gridsolar.atlas.places.readable import Column, columns_of, means_of, write_table
from gridsolar.atlas.places.regions import STATISTICS, read_regions, regions_of, statistics, whole_of
from gridsolar.atlas.places.tables import joined, point_rows, region_rows, write_csv
from gridsolar.atlas.settings import AtlasSettings
from gridsolar.errors import InputError, doubt, log
from gridsolar.execution.progress import Reporter
from gridsolar.io.writing.scratch import staged
from gridsolar.jobs.declared import Shapes
from gridsolar.version import __version__

__all__ = ["build"]

_CURVES = {"hour": "_profile", "direction": "horizon"}  # their dimension, and how their variables' names end
_MEAN_DAYS = ("06", "12", "DJF", "JJA")  # the periods whose mean day stands beside the year's
_MOST_CLIPS = 300  # features of a clip that count as regions


def build(
    result: Source,
    folder: str | os.PathLike[str],
    *,
    variables: Sequence[str] | str | None = None,
    regions: Shapes | None = None,
    name_property: str | None = None,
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
    progress: Callable[[int, int], None] | None = None,
) -> Path:
    """Make an atlas as `gridsolar atlas` does, and return the path of its index.html.

    Args:
        result: A result or raw radiation, as a path, a Dataset or a DataArray.
        folder: The folder to make.
        variables: The variables to include, the leading one first. Default: all, led by pv or gti.
        regions: Polygons to draw and to tabulate: a file, a GeoDataFrame, or a mapping of names to shapes.
        name_property: The property that names each region. Default: `name`, or the like.
        select: A label for each further dimension, such as `{"member": 3}`.
        clip: Countries by English name or ISO code, or polygons. Default: what the run was clipped to.
        points: Places to mark and to tabulate: a table of name, lat and lon in degrees.
        outlines: Your own borders or coasts, which are drawn instead of the shipped ones.
        basemap: What to draw besides the values. Default: borders, towns and relief.
        dem: Heights in metres, for hill shading. Default: the result's `elevation`, or the DEM of its run.
        projection: An EPSG code or a PROJ string. Default: one that fits.
        palette: A matplotlib colour map's name, or colours from low to high.
        classes: The most classes of colour, or their limits for the leading variable. 0 gives a smooth scale.
        limits: The ends of the colour scale of the leading variable, in its units.
        blocks: Draw each cell as a block, instead of interpolating between the cells' centres.
        title: The heading.
        credit: Your own credit line, shown before the data provider's.
        logo: A PNG or JPEG picture to show beside the heading.
        language: "en", "de", or a file that translates the wording.
        poster: The paper size of the poster. Default: A4.
        dpi: Pixels to an inch of a picture, which is 8 inches wide. Default: 200.
        period_zone: For a result in steps under a day, the zone whose midnight divides days and months.
        memory: The memory to stay within, as bytes or such as "2GB".
        workers: How many cores may read the result and compress GeoTIFFs.
        overwrite: Replace an earlier atlas in the folder.
        progress: Called with the layers done and their number, after each.
    """
    options = {name: value for name, value in locals().items() if name in AtlasSettings.model_fields}
    settings, folder = AtlasSettings.of(options), Path(folder)
    inputs = inputs_of(result, settings)
    check_replaceable(folder)
    overwrite = settings.overwrite or (folder.is_dir() and not any(folder.iterdir()))
    with Reporter("Drawing") as reporter:
        with staged(folder, overwrite, inputs, folder=True) as draft, opened(result, settings, draft.parent) as source:
            _Atlas(draft, source, settings).make(progress or reporter)
            check_replaceable(folder)  # again, since that took a while
        reporter.wrote([folder])
    return folder / "index.html"


class _Atlas:
    """Takes one variable at a time, so that memory does not grow with their number."""

    def __init__(self, folder: Path, result: Result, settings: AtlasSettings) -> None:
        self._folder, self._result, self._settings, self._words = folder, result, settings, result.words
        self._colouring = Colouring(settings.palette, settings.classes, settings.limits)
        self._layers = named(result.layers(settings.variables or self._mapped(), settings.select))
        self._own = [] if settings.regions is None else read_regions(settings.regions, settings.name_property, result)
        parts = result.clip.features if result.clip and 1 < len(result.clip.features) <= _MOST_CLIPS else []
        self._regions = [whole_of(result), *(self._own or regions_of(parts, result))]
        marked = [] if settings.points is None else read_points(settings.points, result)
        self._points = marked or stations(result)
        self._artist = artist_for(result, settings, [region.shape for region in self._regions[1:]], marked)
        self._has_geotiffs = not result.grid.is_stations and _can_write_geotiff()
        self._tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self._summary: list[Column] = []
        self._links: dict[str, dict[str, str]] = defaultdict(dict, {self._words("page.overview"): {}})
        folder.mkdir(exist_ok=True)
        self._page = Page(
            folder, result, self._artist, max(len(result.periods(each)) for each in self._layers.values())
        )

    def make(self, progress: Callable[[int, int], None]) -> None:
        leading, done = next(iter(self._layers.values())), 0
        for variable, group in groupby(self._layers, lambda name: self._layers[name].variable):
            names = list(group)
            stacks = [self._result.stack(self._layers[name], among=len(names)) for name in names]
            colouring = self._colouring if variable == leading.variable else self._colouring.unfixed
            scales = colouring.shared(stacks[0].layer, [stack.sample([0]) for stack in stacks])
            for name, scale in zip(names, scales, strict=True):
                self._add(name, stacks.pop(0), scale, is_leading=not done)
                progress(done := done + 1, len(self._layers))
        self._add_curves()
        self._finish()

    def _mapped(self) -> list[str]:
        """All variables but the curves, which go into the site reports."""
        variables, select = self._result.variables, self._settings.select or {}
        return [name for name in variables if self._curve_dim(name) in (None, *select)] or variables

    def _curve_dim(self, name: str) -> str | None:
        return next(
            (dim for dim, end in _CURVES.items() if name.endswith(end) and dim in self._result.dataset[name].dims), None
        )

    def _add(self, name: str, stack: Stack, scale: Scale, is_leading: bool) -> None:
        layer, grid, colouring = stack.layer, self._result.grid, self._colouring.unfixed
        if not stack.sample([0]).size:
            doubt(self._result.attrs, f"The map of {name} is empty: no cell has a value for the whole period.")
        found = statistics(self._regions, stack)
        if grid.is_stations:  # which have no area
            found[..., STATISTICS.index("total")] = np.nan
        if is_leading and grid.size > 1:
            path = self._link(None, "poster", "poster.pdf")
            alone = self._colouring.scale(layer, stack.sample([0]))  # it hangs without the other planes' maps
            self._artist.poster(path, stack, alone, found[0], self._settings.poster or "a4")
        self._artist.map(self._link(layer, "map", f"maps/{name}.png"), stack, scale)
        kinds = [kind for kind in ("month", "season") if stack.indices(kind)]
        shared = {kind: colouring.scale(layer, stack.sample(stack.indices(kind)), 1.5) for kind in kinds}
        for kind in kinds if grid.size > 1 else ():
            self._artist.panel(self._link(layer, f"{kind}s", f"maps/{name}_{kind}s.png"), stack, kind, shared[kind])
        self._add_geotiffs(name, stack, kinds[:1])
        own = [colouring.scale(layer, stack.sample([index])) for index in range(1, len(stack.periods))]
        self._page.add(name, stack, [scale, *own], shared, found)

        write_table(
            self._link(layer, "table", f"tables/{name}.csv"), self._regions, columns_of(stack, found), self._words
        )
        self._summary += means_of(stack, found)
        if self._own:
            self._tables["region"].append(region_rows(self._own, stack, found[1:]))
        if self._points:
            self._tables["point"].append(point_rows(self._points, grid, stack))

    def _add_geotiffs(self, name: str, stack: Stack, kinds: Sequence[str]) -> None:
        tags = {"TIFFTAG_COPYRIGHT": self._artist.credit, "TIFFTAG_SOFTWARE": f"gridsolar {__version__}"}
        for kind in ("summary", *kinds) if self._has_geotiffs else ():
            suffix = "" if kind == "summary" else f"_{kind}s"
            path = self._link(stack.layer, f"geotiff{suffix}", f"geotiff/{name}{suffix}.tif")
            write_geotiff(path, self._result.grid.raster, stack, stack.indices(kind), tags, self._result.budget.workers)

    def _add_curves(self) -> None:
        """The horizon, and the mean day of each variable that the atlas shows."""
        result, shown = self._result, {layer.variable for layer in self._layers.values()}
        for name in result.variables:
            dim = self._curve_dim(name)
            if dim is None or name.removesuffix("_profile") not in (*shown, "horizon"):
                continue
            labels, select = result.labels(dim), self._settings.select or {}
            along = [result.layers([name], {**select, dim: label}) for label in labels]
            is_solar = "solar" in result.dataset[dim].attrs.get("long_name", "")
            for layers in zip(*along, strict=True):
                periods = result.periods(layers[0])
                periods = [periods[0], *[period for period in periods[1:] if period.key in _MEAN_DAYS][:2]]
                stacks = [result.values(layer, periods, among=len(layers) // 4) for layer in layers]
                layer = replace(layers[0], variable=name.removesuffix("_profile"))
                for index, period in enumerate(periods):
                    rows = (each[index] for each in stacks)
                    self._page.add_curve(layer, period.label, [*map(float, labels)], rows, isSolar=is_solar)

    def _finish(self) -> None:
        write_table(self._link(None, "summary", "summary.csv"), self._regions, self._summary, self._words)
        for name, parts in self._tables.items():
            write_csv(self._link(None, f"{name}_data", f"{name}s.csv"), joined(parts))
        self._page.write(self._settings.title, self._regions, self._links)
        (self._folder / "wording.toml").write_text(self._words.as_file(), "utf-8")
        write_manifest(self._folder)

    def _link(self, layer: Layer | None, key: str, name: str) -> Path:
        """Offer a file for download, and say where to write it."""
        self._links[layer.heading if layer else self._words("page.overview")][self._words(f"page.{key}")] = name
        (self._folder / name).parent.mkdir(exist_ok=True)
        return self._folder / name


def _can_write_geotiff() -> bool:
    try:
        gdal()
    except InputError as error:
        log.warning(f"The atlas will have no GeoTIFFs. {error}")
        return False
    return True
