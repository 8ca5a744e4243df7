"""index.html, and the numbers that it loads: a layer at a time for the map, and a tile of cells for a site's report."""

import base64
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.atlas.content.layers import Layer, Stack, joined_by_dots
from gridsolar.atlas.content.result import Result
from gridsolar.atlas.drawing.basemap import Name
from gridsolar.atlas.drawing.figures import Artist
from gridsolar.atlas.drawing.images import RELIEF
from gridsolar.atlas.drawing.painter import is_shaded
from gridsolar.atlas.drawing.scales import Scale, decimals
from gridsolar.atlas.drawing.sheet import LAND, SEA
from gridsolar.atlas.page.about import about, downloads
from gridsolar.atlas.page.packing import as_json, packed, whole_numbers
from gridsolar.atlas.places.readable import energy
from gridsolar.atlas.places.regions import Region
from gridsolar.atlas.space.graticule import graticule
from gridsolar.atlas.space.raster import EARTH_RADIUS
from gridsolar.atlas.words import printable
from gridsolar.version import __version__

__all__ = ["Page"]

_MOST_VALUES = 2**24  # of a layer, which is 64 MB in a browser
_MOST_PIXELS = 4096  # along a side, which any phone's canvas holds
_TILE = 4096  # cells whose reports share a file
_SCRIPTS = ("data.js", "map.js", "report.js", "page.js")


class Page:
    """Shows the grid's view. The page numbers its cells anew, counting only those that the view shows."""

    def __init__(self, folder: Path, result: Result, artist: Artist, periods: int) -> None:
        self._folder, self._result, self._artist, self._view = folder, result, artist, result.grid.view
        self._layers: list[dict[str, Any]] = []
        self._curves: list[dict[str, Any]] = []
        self._dates = ""
        grid, cells = result.grid, self._view.cells
        most = min(_MOST_VALUES, result.budget.spare / 16)
        stride = max(np.sqrt(min(grid.size, cells.size) * periods / most), max(cells.shape) / _MOST_PIXELS, 1)
        shape = [max(int(length / stride), 1) for length in cells.shape]
        self._shrink = np.divide(shape, cells.shape)[::-1]
        self._pixels = _sampled(cells, shape)
        shown = np.full(grid.size + 1, grid.is_stations)
        shown[self._pixels] = True
        self._is_thinned = stride > 1 or (result.clip is None and shown[:-1].sum() < 0.999 * grid.size)
        kept = np.flatnonzero(shown[:-1] if result.inside is None else shown[:-1] & result.inside)
        self._cells = kept[np.isfinite(np.add(*grid.places(kept)))]
        self._numbers = np.full(grid.size + 1, -1, np.int32)
        self._numbers[self._cells] = np.arange(self._cells.size)
        (folder / "data").mkdir()

    def add(
        self, name: str, stack: Stack, scales: Sequence[Scale], shared: Mapping[str, Scale], regions: Floats
    ) -> None:
        """A layer, with each period's own scale, those that months and seasons share, and its regions' statistics."""
        layer, words = stack.layer, self._result.words
        self._dates = self._dates or stack.periods[0].dates
        kinds = ["summary", *(period.kind for period in stack.periods[1:])]
        digits = {kind: [decimals(stack.sample(stack.indices(kind)), count) for count in (4, 3)] for kind in {*kinds}}
        numbers = self._report(name, stack.rows, [digits[kind][0] for kind in kinds])
        regions = regions.copy()
        regions[..., -2], unit = energy(stack, regions) or (np.nan, "")
        content = {
            "periods": list(map(packed, numbers)),
            "regions": np.where(np.isfinite(regions), regions.round(6), None).tolist(),  # type: ignore[call-overload]
        }
        described = [
            {"key": period.key, "kind": kind, "label": period.label, "when": layer.when(period), "scale": asdict(scale)}
            | {"caption": layer.caption(layer.when(period)), "stored": digits[kind][0], "decimals": digits[kind][1]}
            for period, kind, scale in zip(stack.periods, kinds, scales, strict=True)
        ]
        meaning = f"meanings.{layer.variable}"
        self._layers.append(
            _described(name, layer)
            | {"file": self._store(f"layer_{name}", content), "periods": described, "energy": words.name(unit)}
            | {"shared": {kind: asdict(scale) for kind, scale in shared.items()}, "isShaded": is_shaded(layer)}
            | {"meaning": words(meaning) if meaning in words and layer.is_plain else ""}
        )

    def add_curve(
        self, layer: Layer, label: str, along: Sequence[float], rows: Iterable[NDArray[Any]], **more: Any
    ) -> None:
        """For the reports alone: a value for each hour or direction, such as the mean day of the period `label`."""
        name = f"curve_{len(self._curves)}"
        places = 4 if layer.units == "1" else 1
        self._report(name, rows, [places] * len(along))
        self._curves.append(_described(name, layer) | {"label": label, "along": along, "stored": places} | more)

    def write(self, title: str | None, regions: Sequence[Region], links: Mapping[str, Mapping[str, str]]) -> None:
        """The first of the `regions` is the whole, and the basemap has the borders of the others."""
        result, words, base = self._result, self._result.words, self._artist.painter.base
        borders = [[], *base.regions, *[[]] * len(regions)]
        atlas = {
            "grid": self._grid(),
            "layers": self._layers,
            "curves": self._curves,
            "words": {**words.section("page"), **words.section("tables"), "no_data": words("map.no_data")},
            "locale": {"decimal": words("decimal"), "sides": words.list("sides"), "months": words.list("short_months")},
            "graticule": [
                {"label": line.label, "lines": self._lines(line.pieces)} for line in graticule(self._view, words)
            ],
            "base": {key: self._lines(getattr(base, key) or []) for key in ("land", "mask", "over", "edge")}
            | {
                "under": self._lines(base.under if base.mask else []),
                "ground": self._lines(self._artist.painter.ground),
            }
            | {"colours": [LAND if base.land is None else SEA, LAND], "relief": RELIEF},
            "regions": [
                {"name": words.name(each.name), "lines": self._lines(lines)}
                for each, lines in zip(regions, borders, strict=False)
            ],
            "points": list(map(self._place, base.points)),
            "towns": list(map(self._place, base.towns)),
            "countries": list(map(self._place, base.countries)),
        }
        web = files(__package__) / "web"
        texts = {
            "title": printable(title or words("map.title")),
            "subtitle": joined_by_dots(regions[0].name if result.clip and result.clip.shipped else "", self._dates),
            "credit": self._artist.credit,
            "version": __version__,
        }
        markup = {
            "logo": self._logo(),
            "downloads": downloads(links),
            "about": about(result, self._methods()),
            "style": (web / "style.css").read_text("utf-8"),
            "script": "\n".join((web / name).read_text("utf-8") for name in _SCRIPTS),
            "atlas": as_json(atlas),
        }

        def filled(found: re.Match[str]) -> str:
            key = found[1]
            return markup[key] if key in markup else escape(texts[key] if key in texts else words(key))

        page = re.sub(r"\{\{([\w.]+)\}\}", filled, (web / "index.html").read_text("utf-8"))
        (self._folder / "index.html").write_text(page, "utf-8", errors="replace")

    def _report(self, name: str, rows: Iterable[NDArray[Any]], places: Sequence[int]) -> NDArray[np.int32]:
        """Add some rows to the tiles' files, and return them as the page's whole numbers."""
        numbers = np.empty((len(places), self._cells.size), np.int32)
        for into, row, count in zip(numbers, rows, places, strict=True):
            into[:] = whole_numbers(row[self._cells], count)
        for tile, first in enumerate(range(0, self._cells.size, _TILE)):
            with (self._folder / f"data/sites_{tile}.js").open("a", encoding="ascii") as file:
                text = as_json(packed(numbers[:, first : first + _TILE]))
                file.write(f"(document.currentScript.content ??= {{}})[{as_json(name)}] = {text};\n")
        return numbers

    def _grid(self) -> dict[str, Any]:
        grid, view, cells, shade = self._result.grid, self._view, self._cells, self._artist.painter.base.shade
        lon, lat = grid.places(cells)
        content = {
            "cells": packed(self._numbers[self._pixels]),
            "lat": packed(whole_numbers(lat, 5)),
            "lon": packed(whole_numbers(lon, 5)),
            "shade": None if shade is None else packed(np.rint(20 * _sampled(shade, self._pixels.shape))),
        }
        width, height = np.divide(view.metres, self._shrink)
        pixels_per_cell = 1.0 if grid.is_stations else (self._numbers[self._pixels] >= 0).sum() / max(cells.size, 1)
        cell_size = np.degrees(max(width, height) * np.sqrt(pixels_per_cell) / EARTH_RADIUS)
        sites = zip(cells.tolist(), *view.pixel(view.near(lon), lat), strict=True) if grid.is_stations else ()
        return {
            "file": self._store("grid", content),
            "tile": _TILE,
            "width": self._pixels.shape[1],
            "height": self._pixels.shape[0],
            "aspect": self._pixels.shape[1] / self._pixels.shape[0] / view.proportion,
            "metres": width if view.has_one_scale else None,
            "reach": cell_size * (5.0 if grid.is_stations else 1.0),  # degrees, within which a search finds a cell
            "decimals": 4 if cell_size < 0.01 else 3,
            "stations": [
                self._place(Name(self._result.words.name(grid.names[cell]), x, y, cell)) for cell, x, y in sites
            ]
            or None,
        }

    def _place(self, name: Name) -> dict[str, Any]:
        at, number = np.array([name.x, name.y]) * self._shrink, self._numbers[name.cell]
        if number < 0:  # thinned away, so the page can only offer a neighbour
            number = self._numbers[self._pixels[*np.clip(at[::-1], 0, np.subtract(self._pixels.shape, 1)).astype(int)]]
        return {"name": name.text, "at": at.round(3).tolist(), "cell": int(number), "isCapital": name.is_capital}

    def _lines(self, lines: Sequence[Floats]) -> list[Any]:
        places = max(int(4.2 - np.log10(max(self._pixels.shape))), 1)
        return [(line * self._shrink).round(places).tolist() for line in lines]

    def _logo(self) -> str:
        if self._artist.logo is None:
            return ""
        self._artist.logo.save(picture := io.BytesIO(), "PNG")
        return f'<img alt="" src="data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}">'

    def _methods(self) -> list[str]:
        grid, words = self._result.grid, self._result.words
        lines = [words("about.extent", extent=grid.describe(words), projection=words.name(self._view.name))]
        lines.append(words("about.colours"))
        if self._dates and any(len(layer["periods"]) > 12 for layer in self._layers):
            lines.append(words("about.year"))
        if grid.dims != ("region",):
            lines.append(words("about.stations" if grid.is_stations else "about.regions"))
        return lines + [words("about.thinned", count=self._cells.size)] * bool(self._is_thinned)

    def _store(self, name: str, content: Mapping[str, Any]) -> str:
        path = f"data/{name}.js"
        (self._folder / path).write_text(f"document.currentScript.content = {as_json(content)};\n", "ascii")
        return path


def _described(name: str, layer: Layer) -> dict[str, Any]:
    about = {key: getattr(layer, key) for key in ("variable", "plane", "title", "units", "symbol")}
    return about | {"name": name, "planeTitle": layer.plane_title}


def _sampled(image: NDArray[Any], shape: Sequence[int]) -> NDArray[Any]:
    """The pixels under the centres of a coarser or finer image."""
    along = (((np.arange(new) + 0.5) * old / new).astype(int) for new, old in zip(shape, image.shape, strict=True))
    return image[np.ix_(*along)]
