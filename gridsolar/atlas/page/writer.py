"""index.html, and the numbers that it loads a layer at a time. web/ holds the page's sources."""

import base64
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.atlas.content.layers import Layer, Result
from gridsolar.atlas.content.periods import Period
from gridsolar.atlas.drawing.scales import Scale, decimals, palette
from gridsolar.atlas.page.about import about, downloads
from gridsolar.atlas.places.points import Point
from gridsolar.atlas.space.graticule import graticule
from gridsolar.atlas.space.raster import EARTH_RADIUS, Floats
from gridsolar.version import __version__

__all__ = ["Page"]

_MOST_VALUES = 2**24  # of a layer, which is 64 MB in a browser
_MOST_PIXELS = 4096  # along a side, which any phone's canvas holds
_MISSING = -(2**31)
_SCRIPTS = ("data.js", "map.js", "page.js")


class Page:
    """Shows the grid's view. The page numbers its cells anew, counting only those that the view shows."""

    def __init__(self, folder: Path, result: Result, periods: int) -> None:
        self._folder, self._result, self._view = folder, result, result.grid.view
        self._layers: list[dict[str, Any]] = []
        self._dates = ""
        grid, cells = result.grid, self._view.cells
        stride = max(np.sqrt(min(grid.size, cells.size) * periods / _MOST_VALUES), max(cells.shape) / _MOST_PIXELS, 1)
        shape = [max(int(length / stride), 1) for length in cells.shape]
        self._shrink = np.divide(shape, cells.shape)[::-1]
        rows, columns = ((np.arange(count) + 0.5) / by for count, by in zip(shape, self._shrink[::-1], strict=True))
        self._pixels = cells[np.ix_(rows.astype(int), columns.astype(int))]
        shown = np.full(grid.size + 1, grid.is_stations)
        shown[self._pixels] = True
        self._cells = np.flatnonzero(shown[:-1] & np.isfinite(grid.lat + grid.lon))
        self._numbers = np.full(grid.size + 1, -1)
        self._numbers[self._cells] = np.arange(self._cells.size)
        (folder / "data").mkdir()

    def add(self, name: str, layer: Layer, periods: Sequence[Period], values: NDArray[Any], regions: Floats) -> None:
        self._dates = self._dates or periods[0].dates
        places = [decimals(values[0])] + [decimals(values[1:])] * (len(periods) - 1)
        content = {
            "periods": [_packed(each[self._cells], count) for each, count in zip(values, places, strict=True)],
            "regions": np.where(np.isfinite(regions), regions, None).tolist(),  # type: ignore[call-overload]
        }
        described = [
            {"key": period.key, "label": period.label, "when": layer.when(period), "decimals": count}
            | {"caption": layer.caption(layer.when(period)), "scale": asdict(Scale.of(layer, each))}
            for period, count, each in zip(periods, places, values, strict=True)
        ]
        self._layers.append(
            {key: getattr(layer, key) for key in ("variable", "plane", "title", "units", "symbol")}
            | {"name": name, "planeTitle": layer.plane_title, "file": self._store(f"layer_{name}", content)}
            | {"periods": described, "monthScale": asdict(Scale.of(layer, values[1:]))}
        )

    def write(
        self,
        *,
        title: str,
        credit: str,
        regions: Sequence[tuple[str, list[Floats]]],
        outlines: list[Floats],
        points: Sequence[Point],
        links: Mapping[str, Mapping[str, str]],
    ) -> None:
        scales = [
            scale for layer in self._layers for scale in (layer["monthScale"], *(p["scale"] for p in layer["periods"]))
        ]
        atlas = {
            "grid": self._grid(),
            "layers": self._layers,
            "palettes": {
                name: palette(name)(np.arange(256), bytes=True)[:, :3].tolist()
                for name in sorted({scale["palette"] for scale in scales})
            },
            "graticule": [{"label": line.label, "lines": self._lines(line.pieces)} for line in graticule(self._view)],
            "outlines": self._lines(outlines),
            "regions": [{"name": name, "lines": self._lines(lines)} for name, lines in regions],
            "points": [
                self._place(point.name, point.lon, point.lat, point.cell) for point in points if point.cell >= 0
            ],
        }
        web = files(__package__) / "web"
        page = Template((web / "index.html").read_text("utf-8")).substitute(
            title=escape(title),
            subtitle=escape(" · ".join(filter(None, (self._dates, self._result.grid.describe())))),
            credit=escape(credit),
            version=__version__,
            downloads=downloads(links),
            about=about(
                self._result,
                {layer["variable"]: layer["title"] for layer in self._layers},
                self._methods(bool(regions)),
            ),
            style=(web / "style.css").read_text("utf-8"),
            script="\n".join((web / name).read_text("utf-8") for name in _SCRIPTS),
            atlas=_json(atlas),
        )
        (self._folder / "index.html").write_text(page, "utf-8", errors="replace")

    def _grid(self) -> dict[str, Any]:
        grid, view, cells = self._result.grid, self._view, self._cells
        content = {
            "cells": _packed(self._numbers[self._pixels], 0),
            "lat": _packed(grid.lat[cells], 5),
            "lon": _packed(grid.lon[cells], 5),
        }
        width, height = np.divide(view.metres, self._shrink)
        pixels_per_cell = 1.0 if grid.is_stations else (self._pixels >= 0).sum() / cells.size
        cell_size = np.degrees(max(width, height) * np.sqrt(pixels_per_cell) / EARTH_RADIUS)
        sites = [
            self._place(grid.names[cell], grid.lon[cell], grid.lat[cell], cell) for cell in cells.tolist() if grid.names
        ]
        return {
            "file": self._store("grid", content),
            "width": self._pixels.shape[1],
            "height": self._pixels.shape[0],
            "aspect": self._pixels.shape[1] / self._pixels.shape[0] / view.proportion,
            "metres": width if view.has_one_scale else None,
            "reach": cell_size * (5.0 if grid.is_stations else 1.0),  # degrees, within which a search finds a cell
            "decimals": 4 if cell_size < 0.01 else 3,
            "stations": sites or None,
        }

    def _place(self, name: str, lon: float, lat: float, cell: int) -> dict[str, Any]:
        at = np.array(self._view.pixel(self._view.near(lon), lat)) * self._shrink
        number = self._numbers[cell]
        if number < 0:  # thinned away, so the page can only offer a neighbour
            number = np.hypot(
                self._result.grid.lat[self._cells] - lat, self._result.grid.lon[self._cells] - lon
            ).argmin()
        return {"name": name, "at": at.round(3).tolist(), "cell": int(number)}

    def _lines(self, lines: Sequence[Floats]) -> list[Any]:
        places = 3 if max(self._pixels.shape) < 100 else 2
        return [(line * self._shrink).round(places).tolist() for line in lines]

    def _methods(self, has_regions: bool) -> list[str]:
        grid = self._result.grid
        lines = [
            f"The maps show {grid.describe()}. Projection: {self._view.name}.",
            "Colours run in even perceptual steps. A pointed end of a legend means that some values, at most one in "
            "200, lie beyond it. Grey places have no data.",
        ]
        if self._dates and any(len(layer["periods"]) > 12 for layer in self._layers):
            lines.append("A month is its mean over the years that have it. The year is made of the twelve months.")
        if has_regions and grid.is_stations:
            lines.append("A region's mean counts each site in it alike. Covered is the share of them that has data.")
        elif has_regions:
            lines.append(
                "A region's mean weights each cell by the area that it shares with the region. The range is that of "
                "the cells it touches. Covered is the share of the region's area that has data."
            )
        if self._cells.size < 0.999 * grid.size:
            lines.append(
                f"To stay quick, this page shows {self._cells.size:,} of the cells. The downloads use them all."
            )
        return lines

    def _store(self, name: str, content: Mapping[str, Any]) -> str:
        path = f"data/{name}.js"
        (self._folder / path).write_text(f"document.currentScript.content = {_json(content)};\n", "ascii")
        return path


def _json(content: Any) -> str:
    """With no "<" in it, no name can end the script element that holds it."""
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")


def _packed(values: NDArray[Any], places: int) -> str:
    """The inverse of `unpack` in data.js. Neighbours differ little, so most bytes are zero and deflate well."""
    scaled = np.rint(values.ravel().astype(float) * 10.0**places)
    whole = np.where(np.isfinite(scaled), scaled.clip(_MISSING + 1, -_MISSING - 1), _MISSING).astype(np.int32)
    steps = np.diff(whole, prepend=np.int32(0))
    folded = ((steps << 1) ^ (steps >> 31)).astype("<i4")  # the sign goes into the lowest bit
    return base64.b64encode(zlib.compress(folded.view(np.uint8).reshape(-1, 4).T.tobytes(), 4)).decode()
