"""Pictures for print: a map, a panel of months or seasons, a poster, and a chart for a single site."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from PIL import Image

from gridsolar.arrays import Floats
from gridsolar.atlas.content.layers import Layer, Stack, joined_by_dots
from gridsolar.atlas.drawing.painter import Painter
from gridsolar.atlas.drawing.scales import Scale, decimals
from gridsolar.atlas.drawing.sheet import GREY, MARGIN, Sheet, house_style
from gridsolar.atlas.places.regions import STATISTICS
from gridsolar.atlas.words import printable

__all__ = ["Artist"]

# Lengths are inches.
_WIDTH, _TALLEST, _LEGEND = 8.0, 7.6, 5.6
_A4 = (210 / 25.4, 297 / 25.4)
_BARS = "#f59b3d"


@dataclass(frozen=True)
class Artist:
    """Lays out the pictures of one grid, with what they all share."""

    painter: Painter
    credit: str = ""
    title: str | None = None
    logo: Image.Image | None = None
    dpi: int = 200

    def map(self, path: Path, stack: Stack, scale: Scale) -> None:
        """The first period. A single site has a chart of the others instead."""
        layer, proportion = stack.layer, self.painter.grid.view.proportion
        if self.painter.grid.size == 1:
            self.chart(path, stack)
            return
        with self._sheet(layer, layer.when(stack.periods[0])) as sheet:
            width = min(_WIDTH - 2.5 * MARGIN, _TALLEST * proportion)
            bottom = sheet.top + width / proportion
            sheet.begin(bottom + 1.0 + sheet.foot)
            self.painter.map(sheet.axes((_WIDTH - width) / 2 + 0.1, sheet.top, width, width / proportion), stack, scale)
            sheet.legend((_WIDTH - _LEGEND) / 2 + 0.1, bottom + 0.35, _LEGEND, scale, _key(layer), layer.words)
            sheet.save(path)

    def panel(self, path: Path, stack: Stack, kind: str, scale: Scale) -> None:
        """The months or the seasons side by side, on one scale."""
        layer, indices, proportion = stack.layer, stack.indices(kind), self.painter.grid.view.proportion
        words, dates, gap, label = layer.words, stack.periods[0].dates, 0.08, 0.26
        when = f"{words(f'periods.{kind}_sums' if layer.summed else f'periods.{kind}_means')}, {dates}"
        columns = min(2 if kind == "season" and proportion > 0.55 else 3 if proportion > 1.2 else 4, len(indices))
        rows, pitch = -(-len(indices) // columns), (_WIDTH - 2 * MARGIN + gap) / columns
        width = min(pitch - gap, _TALLEST / max(rows, 2) * proportion)
        height = width / proportion
        with self._sheet(layer, when if dates else words(f"periods.each_{kind}")) as sheet:
            bottom = sheet.top + rows * (height + label)
            sheet.begin(bottom + 0.8 + sheet.foot)
            for place, index in enumerate(indices):
                left, top = MARGIN + place % columns * pitch, sheet.top + place // columns * (height + label)
                sheet.write(left, top + 0.08, stack.periods[index].label, size=9)
                self.painter.thumbnail(sheet.axes(left, top + label, width, height), layer, stack.rows[index], scale)
            sheet.legend((_WIDTH - _LEGEND) / 2, bottom + 0.15, _LEGEND, scale, _key(layer), words)
            sheet.save(path)

    def poster(self, path: Path, stack: Stack, scale: Scale, whole: Floats, paper: str) -> None:
        """The map as large as the paper allows, over its legend and the statistics of the `whole` for each period."""
        layer, words, proportion = stack.layer, stack.layer.words, self.painter.grid.view.proportion
        across, up = _A4[::-1] if proportion > 1.25 else _A4
        enlarged = np.sqrt(2.0) if paper == "a3" else 1.0
        with self._sheet(layer, layer.when(stack.periods[0]), across, 21) as sheet:
            sheet.begin(up)
            band, room = up - sheet.foot - 1.15, across - 2 * MARGIN
            height = min(band - 0.4 - sheet.top, (room - 0.35) / proportion)
            left, top = (across - height * proportion + 0.35) / 2, (sheet.top + band - 0.4 - height) / 2
            self.painter.map(sheet.axes(left, top, height * proportion, height), stack, scale, enlarged)

            wide = 0.58 * room if len(stack.parts) > 1 else min(room, _LEGEND)
            sheet.legend(MARGIN + 0.1, band, wide - 0.1, scale, _key(layer), words)
            figures = dict(zip(STATISTICS, whole[0], strict=True))
            if np.isfinite(figures["p10"]) and not self.painter.grid.is_stations:
                mean, low, high = (
                    words.number(figures[each], decimals(whole[0, :1])) for each in ("mean", "p10", "p90")
                )
                text = words("map.figures", mean=f"{mean} {layer.symbol}".strip(), low=low, high=high)
                sheet.paragraph(MARGIN + 0.1, band + 0.72, wide - 0.1, text, 8.5)
            if len(stack.parts) > 1:
                left = MARGIN + wide + 0.4
                sheet.write(left, band, ", ".join(filter(None, (words("map.area_mean"), layer.symbol))), weight="bold")
                axes = sheet.axes(left, band + 0.2, across - MARGIN - left, 0.68)
                _draw_bars(axes, stack, stack.parts, whole[stack.parts, 0], 5.5)
                axes.spines["left"].set_visible(False)
                axes.set_yticks([])
            sheet.save(path, enlarged)

    def chart(self, path: Path, stack: Stack) -> None:
        """A single site: a bar for each month, or for whatever other periods it has."""
        layer, words, grid = stack.layer, stack.layer.words, self.painter.grid
        shown = stack.parts or list(range(len(stack.periods)))[1:] or [0]
        lon, lat = (float(each) for each in grid.places(0))
        site = f"{words.name(grid.names[0])}, {words.degrees(lat, north=True)} {words.degrees(lon, north=False)}"
        when, total = layer.when(stack.periods[0]), stack.rows[0]
        if shown != [0] and np.isfinite(total[0]):
            when += f": {words.number(total[0], decimals(total))} {layer.symbol}"
        with self._sheet(layer, joined_by_dots(site, when)) as sheet:
            sheet.begin(sheet.top + 3.4 + sheet.foot)
            axes = sheet.axes(1.6 * MARGIN, sheet.top + 0.1, _WIDTH - 2.6 * MARGIN, 2.9)
            _draw_bars(axes, stack, shown, np.array([stack.rows[index][0] for index in shown]), 8.5)
            axes.set_ylabel(layer.symbol)
            axes.yaxis.set_major_formatter(lambda value, _: words.number(value))
            sheet.save(path)

    @contextmanager
    def _sheet(self, layer: Layer, when: str, width: float = _WIDTH, size: float = 15) -> Iterator[Sheet]:
        heading = printable(self.title or layer.title)
        caption = printable(joined_by_dots(self.title and layer.title, layer.caption(when)))
        with house_style(layer.words):
            sheet = Sheet(
                width, heading=heading, caption=caption, credit=self.credit, logo=self.logo, dpi=self.dpi, size=size
            )
            yield sheet
        sheet.figure.clear()  # whose images would otherwise wait for the garbage collector


def _key(layer: Layer) -> str:
    """What heads a legend."""
    return layer.symbol if layer.symbol not in ("", "°") else " ".join([layer.title, *["(°)"] * bool(layer.symbol)])


def _draw_bars(axes: Axes, stack: Stack, indices: Sequence[int], values: Any, size: float) -> None:
    words, count, periods = stack.layer.words, len(indices), [stack.periods[index] for index in indices]
    bars = axes.bar(range(count), np.nan_to_num(values), 0.72 if count <= 12 else 1.0, color=_BARS)
    if count <= 12:
        places = decimals(values, 3 if size > 6 else 2)
        axes.bar_label(bars, [words.number(value, places) for value in values], padding=1.5, size=size)
    short = words.list("short_months")
    names = [short[int(each.key) - 1] if each.kind == "month" else each.label for each in periods]
    names = (
        [f"{short[3 * index - 1]}–{short[3 * index + 1]}" for index in range(4)]
        if count == 4 and periods[0].key == "DJF"
        else names
    )
    every = -(-count * (len(names[0]) + 3) // 80)
    axes.set_xticks(range(0, count, every), names[::every])
    axes.set_xlim((count - 1) / 2 + np.array([-0.5, 0.5]) * max(count, 4))
    axes.margins(y=0.2)
    axes.tick_params("x", length=0, labelsize=size, labelcolor=GREY)
    axes.spines[["top", "right"]].set_visible(False)
