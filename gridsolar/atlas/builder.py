"""A whole atlas in a folder."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridsolar.atlas.content.layers import Layer, Result, Source, opened
from gridsolar.atlas.content.periods import Period
from gridsolar.atlas.drawing.figures import Artist
from gridsolar.atlas.geotiff import gdal, write_geotiff
from gridsolar.atlas.maps import draw_months, draw_summary
from gridsolar.atlas.page.writer import Page
from gridsolar.atlas.places.points import read_points, stations
from gridsolar.atlas.places.regions import read_regions
from gridsolar.atlas.places.tables import joined, point_rows, region_rows, region_statistics, write_csv
from gridsolar.atlas.settings import AtlasSettings
from gridsolar.atlas.space.features import outlines as outlines_of
from gridsolar.atlas.space.features import read_features
from gridsolar.errors import InputError, doubt, log
from gridsolar.io.writing.guard import check_target
from gridsolar.io.writing.scratch import staged
from gridsolar.version import __version__

__all__ = ["build"]

_MANIFEST, _FORMAT = "atlas.json", 1
# What file managers and GIS programs leave behind by themselves.
_LITTER = re.compile(r"\.DS_Store|Thumbs\.db|desktop\.ini|.*\.aux\.xml")


def build(
    result: Source,
    folder: str | os.PathLike[str],
    *,
    variables: Sequence[str] | str | None = None,
    regions: str | os.PathLike[str] | None = None,
    name_property: str | None = None,
    points: str | os.PathLike[str] | None = None,
    outlines: str | os.PathLike[str] | None = None,
    select: Mapping[str, Any] | Sequence[str] | None = None,
    title: str | None = None,
    credit: str | None = None,
    dpi: int | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Path:
    """Make an atlas of a result (a file or a Dataset), and return the path of its index.html.

    The options are `gridsolar atlas`'s. `progress(done, total)` is called after each layer.
    """
    options = {name: value for name, value in locals().items() if name in AtlasSettings.model_fields}
    settings, folder = AtlasSettings.of(options), Path(folder)
    _check_replaceable(folder)
    overwrite = settings.overwrite or (folder.is_dir() and not any(folder.iterdir()))
    inputs = (result, regions, points, outlines)
    check_target(folder, overwrite, inputs, folder=True)
    with opened(result) as source:
        layers = source.layers(settings.variables, settings.select)
        with staged(folder, overwrite, inputs, folder=True) as temporary:
            atlas = _Atlas(temporary, source, settings, max(len(source.periods(layer)) for layer in layers))
            for done, (name, layer) in enumerate(_named(layers).items(), 1):
                atlas.add(name, layer)
                if progress:
                    progress(done, len(layers))
            atlas.finish()
    return folder / "index.html"


class _Atlas:
    """Takes one layer at a time, so that memory does not grow with their number."""

    def __init__(self, folder: Path, result: Result, settings: AtlasSettings, periods: int) -> None:
        grid = result.grid
        self._folder, self._result, self._settings = folder, result, settings
        self._regions = read_regions(settings.regions, settings.name_property, result) if settings.regions else []
        self._points = read_points(settings.points, result) if settings.points else stations(grid)
        self._outlines = outlines_of(read_features(settings.outlines) if settings.outlines else [], grid.view)
        self._borders = [outlines_of([region.feature], grid.view) for region in self._regions]
        self._credit = result.credit(settings.credit)
        lines = [line for lines in (self._outlines, *self._borders) for line in lines]
        self._artist = Artist(grid, self._credit, outlines=lines, dpi=settings.dpi)
        self._has_geotiffs = not grid.is_stations and _can_write_geotiff()
        self._tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self._links: dict[str, dict[str, str]] = defaultdict(dict)
        folder.mkdir(exist_ok=True)
        self._page = Page(folder, result, periods)

    def add(self, name: str, layer: Layer) -> None:
        periods = self._result.periods(layer)
        values = self._result.values(layer, periods)
        if not np.isfinite(values[0]).any():
            doubt(self._result.attrs, f"The map of {name} is empty: no cell has a value for the whole period.")
        self._add_files(name, layer, periods, values)
        statistics = region_statistics(self._regions, layer, values)
        self._page.add(name, layer, periods, values, statistics)
        if self._regions:
            self._tables["regions"].append(region_rows(self._regions, layer, periods, statistics))
        if self._points:
            self._tables["points"].append(point_rows(self._points, self._result.grid, layer, periods, values))

    def finish(self) -> None:
        for name, parts in self._tables.items():
            write_csv(self._link("Tables", f"{name.capitalize()} (CSV)", f"{name}.csv"), joined(parts))
        self._page.write(
            title=self._settings.title or "Solar radiation atlas",
            credit=self._credit,
            regions=[(region.feature.name, lines) for region, lines in zip(self._regions, self._borders, strict=True)],
            outlines=self._outlines,
            points=self._points,
            links=self._links,
        )
        files = sorted(_files(self._folder))
        manifest = {"gridsolar_atlas_format": _FORMAT, "gridsolar_version": __version__, "files": files}
        (self._folder / _MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n")

    def _add_files(self, name: str, layer: Layer, periods: Sequence[Period], values: NDArray[Any]) -> None:
        grid, heading = self._result.grid, " · ".join(filter(None, (layer.title, layer.plane_title)))
        draw_summary(self._artist, self._link(heading, "Map", f"maps/{name}.png"), layer, periods, values)
        if len(periods) > 1 and grid.size > 1:
            draw_months(self._artist, self._link(heading, "Months", f"maps/{name}_months.png"), layer, periods, values)
        tags = {"TIFFTAG_COPYRIGHT": self._credit, "TIFFTAG_SOFTWARE": f"gridsolar {__version__}"}
        for text, suffix, part in (("GeoTIFF", "", slice(1)), ("Monthly GeoTIFF", "_months", slice(1, None))):
            if self._has_geotiffs and periods[part]:
                path = self._link(heading, text, f"geotiff/{name}{suffix}.tif")
                write_geotiff(path, grid.raster, layer, periods[part], values[part], tags)

    def _link(self, heading: str, text: str, name: str) -> Path:
        """Offer a file for download, and say where to write it."""
        self._links[heading][text] = name
        (self._folder / name).parent.mkdir(exist_ok=True)
        return self._folder / name


def _can_write_geotiff() -> bool:
    try:
        gdal()
    except InputError as error:
        log.warning(f"The atlas will have no GeoTIFFs. {error}")
        return False
    return True


def _named(layers: Sequence[Layer]) -> dict[str, Layer]:
    """Names that are safe and distinct as files on any system."""
    named: dict[str, Layer] = {}
    for layer in layers:
        name = re.sub(r"[^a-z0-9-]+", "_", f"{layer.variable} {layer.plane}".lower().replace(".", "p")).strip("_-")[:80]
        while not name or name in named or name.endswith("_months"):
            name += f"_{len(named) + 1}"
        named[name] = layer
    return named


def _files(folder: Path) -> Iterator[str]:
    paths = (path for path in folder.rglob("*") if not path.is_dir() and not _LITTER.fullmatch(path.name))
    return (path.relative_to(folder).as_posix() for path in paths)


def _check_replaceable(folder: Path) -> None:
    """A folder is replaced whole, so it may hold nothing but an earlier atlas."""
    if folder.is_file():
        raise InputError(f"{folder} is a file, but an atlas is a folder. Choose another name.")
    if not folder.is_dir():
        return
    if folder.resolve() in (Path.cwd(), *Path.cwd().parents):
        raise InputError(
            f"An atlas replaces its folder whole, so it cannot be {folder}, where you are. Name a new one."
        )
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        is_newer, own = manifest["gridsolar_atlas_format"] > _FORMAT, {_MANIFEST, *manifest["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        is_newer, own = False, set()
    if is_newer:
        raise InputError(f"{folder} was made by a newer gridsolar. Upgrade, or choose another folder.")
    if foreign := next((name for name in _files(folder) if name not in own), None):
        raise InputError(
            f"{folder} holds files that are no part of an atlas, such as {foreign}, and they would be lost. "
            "Choose a new folder, or move them away."
        )
