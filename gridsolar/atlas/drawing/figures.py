"""Pictures for print: a map, a panel of months, and a chart for a single site."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from numpy.typing import NDArray

from gridsolar.atlas.content.layers import Layer
from gridsolar.atlas.content.periods import MONTHS, Period
from gridsolar.atlas.drawing.scales import Scale, decimals, palette
from gridsolar.atlas.space.graticule import graticule
from gridsolar.atlas.space.grid import Grid
from gridsolar.atlas.space.raster import Floats
from gridsolar.version import __version__

__all__ = ["GREY", "INK", "STYLE", "Artist"]

# Lengths are inches.
_WIDTH, _MARGIN, _TALLEST = 8.0, 0.55, 7.0
INK, GREY, _BLANK = "#1c2430", "#5b6573", "#eceef1"
_FEW = 40  # cells or stations, up to which each has its value written on it
_TAG: Any = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.85, "linewidth": 0}
STYLE = {
    "font.size": 8.5,
    "text.color": INK,
    "text.parse_math": False,  # names and credits may hold dollar signs
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.5,
    "axes.formatter.useoffset": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
}


@dataclass(frozen=True)
class Artist:
    """Draws layers of one grid, with what all their pictures share."""

    grid: Grid
    credit: str = ""
    title: str | None = None
    limits: tuple[float, float] | None = None
    outlines: Sequence[Floats] = field(default_factory=list)
    dpi: int = 200

    def map(self, path: Path, layer: Layer, period: Period, values: NDArray[Any]) -> None:
        scale = Scale.of(layer, values, self.limits)
        width = min(_WIDTH - 2.5 * _MARGIN, _TALLEST * self.grid.view.proportion)
        height = width / self.grid.view.proportion
        with self._sheet(path, layer, layer.when(period), height + 1.0) as sheet:
            axes = _axes(sheet, (_WIDTH - width) / 2 + 0.1, 1.0, width, height)
            self._paint(axes, values, scale)
            self._draw_graticule(axes)
            self._write_values(axes, values)
            self._draw_scale_bar(axes)
            _legend(sheet, layer, scale)

    def panel(self, path: Path, layer: Layer, periods: Sequence[Period], values: NDArray[Any], when: str) -> None:
        """Months side by side, on one scale."""
        scale, gap, label = Scale.of(layer, values, self.limits), 0.08, 0.26
        columns = min(3 if self.grid.view.proportion > 1.2 else 4, len(periods))
        rows = -(-len(periods) // columns)
        pitch = (_WIDTH - 2 * _MARGIN + gap) / columns
        width = min(pitch - gap, _TALLEST / 2 * self.grid.view.proportion)
        height = width / self.grid.view.proportion
        with self._sheet(path, layer, when, rows * (height + label) + 0.7) as sheet:
            for index, (period, month) in enumerate(zip(periods, values, strict=True)):
                row, column = divmod(index, columns)
                bottom = 0.8 + (rows - 1 - row) * (height + label)
                axes = _axes(sheet, _MARGIN + column * pitch, bottom, width, height)
                self._paint(axes, month, scale, weight=0.5)
                axes.set(xticks=[], yticks=[], frame_on=False)
                axes.set_title(period.label, loc="left", fontsize=9, pad=3)
            _legend(sheet, layer, scale)

    def chart(self, path: Path, layer: Layer, periods: Sequence[Period], values: NDArray[Any], when: str) -> None:
        """A single site: a bar for each period."""
        with self._sheet(path, layer, when, 3.4) as sheet:
            axes = _axes(sheet, 1.6 * _MARGIN, 0.35, _WIDTH - 2.6 * _MARGIN, 2.9)
            count, is_few = len(periods), len(periods) <= 12
            bars = axes.bar(range(count), np.nan_to_num(values), 0.7 if is_few else 1.0, color=palette("inferno")(0.68))
            if is_few:
                axes.bar_label(bars, [_number(value, decimals(values)) for value in values], padding=2)
            names = [period.label[:3] if period.label in MONTHS else period.label for period in periods]
            every = -(-count * (len(names[0]) + 3) // 80)
            axes.set_xticks(range(0, count, every), names[::every])
            axes.set(ylabel=layer.symbol, xlim=(count - 1) / 2 + np.array([-0.5, 0.5]) * max(count, 4))
            axes.spines[["top", "right"]].set_visible(False)

    @contextmanager
    def _sheet(self, path: Path, layer: Layer, when: str, height: float) -> Iterator[tuple[Figure, float]]:
        """A page with its heading and credit. Yields it and the level above which `height` is free, then saves it."""
        heading = textwrap.wrap(self.title or layer.title, 58)
        caption = textwrap.wrap(" · ".join(filter(None, (self.title and layer.title, layer.caption(when)))), 92)
        credit = textwrap.wrap(f"{self.credit} Computed with gridsolar {__version__}.".strip(), 145)
        head, foot = 0.45 + 0.25 * len(heading) + 0.19 * len(caption), 0.2 + 0.115 * len(credit)
        with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            total = head + height + foot
            figure = Figure((_WIDTH, total), self.dpi)
            place = {"x": _MARGIN, "va": "top", "transform": figure.dpi_scale_trans, "linespacing": 1.25}
            for lines, top, style in (
                (heading, total - 0.28, {"size": 14, "weight": "bold"}),
                (caption, total - 0.32 - 0.25 * len(heading), {"size": 10, "color": GREY}),
                (credit, foot - 0.04, {"size": 6.5, "color": GREY}),
            ):
                figure.add_artist(Text(y=top, text="\n".join(lines), **place, **style))  # type: ignore[arg-type]
            yield figure, foot
            figure.savefig(path, metadata={"Title": f"{' '.join(heading)}: {' '.join(caption)}"})

    def _paint(self, axes: Axes, values: NDArray[Any], scale: Scale, weight: float = 1.0) -> None:
        view, colours = self.grid.view, _colours(scale)
        rows, columns = view.cells.shape
        if self.grid.is_stations:
            size = weight**2 * np.clip(6000 / self.grid.size, 6, 110)
            fill = np.where(np.isfinite(values)[:, None], colours.to_rgba(values), 1.0)
            axes.scatter(*view.pixel(self.grid.lon, self.grid.lat), size, fill, edgecolors=INK, lw=0.4, zorder=4)
        else:
            # Colouring only the pixels that will be seen keeps large grids quick.
            stride = max(int(columns / axes.bbox.width), 1)
            cells = view.cells[::stride, ::stride]
            image = colours.to_rgba(values[cells], bytes=True)
            image[cells < 0] = 0
            axes.imshow(image, extent=(0, columns, rows, 0), aspect="auto", interpolation="nearest")
        for colour, thickness, alpha in (("white", 1.1, 0.35), ("black", 0.55, 1.0)):
            axes.add_collection(LineCollection(self.outlines, color=colour, lw=weight * thickness, alpha=alpha))
        axes.set(xlim=(0, columns), ylim=(rows, 0), facecolor=_BLANK)

    def _draw_graticule(self, axes: Axes) -> None:
        """Lines are named where they meet the frame, or on the map if they do not."""
        is_world = self.grid.view.is_world
        lines, rows_columns = graticule(self.grid.view), np.array(self.grid.view.cells.shape)
        axes.add_collection(
            LineCollection([piece for line in lines for piece in line.pieces], color="#808080", lw=0.35, alpha=0.6)
        )
        for axis, along, edge in ((axes.xaxis, 0, rows_columns[0]), (axes.yaxis, 1, 0)):
            family = [line for line in lines if line.is_meridian == (along == 0)]
            near = 0.004 * rows_columns.max()
            framed = [line for line in family if abs(line.start[1 - along] - edge) < near]
            if len(framed) < min(2, len(family)):
                framed = []
                for line in family:
                    side: Any = {"ha": "center", "va": "bottom"} if along == 0 else {"ha": "right", "va": "center"}
                    axes.text(
                        line.start[0],
                        line.start[1],
                        line.label + "   " * is_world,
                        color=GREY,
                        bbox=None if is_world else _TAG,
                        **side,
                    )
            axis.set_ticks([line.start[along] for line in framed], [line.label for line in framed])
        if is_world:
            axes.set_frame_on(False)
            axes.tick_params(length=0)

    def _write_values(self, axes: Axes, values: NDArray[Any]) -> None:
        if not np.isfinite(values).any():
            axes.text(0.5, 0.5, "No values for this period", ha="center", size=12, transform=axes.transAxes)
        elif self.grid.size <= _FEW:
            view, places = self.grid.view, decimals(values)
            columns, rows = view.pixel(view.near(self.grid.lon), self.grid.lat)
            for cell in np.flatnonzero(np.isfinite(columns + rows)):
                text, rise = _number(values[cell], places), 0
                if self.grid.is_stations:
                    text, rise = f"{self.grid.names[cell][:40]}\n{text}", 19
                style: Any = {"textcoords": "offset points", "ha": "center", "va": "center", "bbox": _TAG, "zorder": 5}
                axes.annotate(text, (columns[cell], rows[cell]), (0, rise), **style)

    def _draw_scale_bar(self, axes: Axes) -> None:
        view = self.grid.view
        if not view.has_one_scale:
            return
        across = view.metres[0] * view.cells.shape[1]
        power = 10.0 ** np.floor(np.log10(across / 5))
        length = max(step * power for step in (1, 2, 5) if step * power <= across / 5)
        label = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
        style = {"label_top": True, "pad": 0.4, "borderpad": 0.7, "sep": 3, "color": INK}
        bar = AnchoredSizeBar(axes.transAxes, length / across, label, "lower left", **style)
        bar.patch.set(facecolor="white", alpha=0.85, linewidth=0)
        axes.add_artist(bar)


def _number(value: float, places: int) -> str:
    return f"{value:.{places}f}" if np.isfinite(value) else "no data"


def _colours(scale: Scale) -> ScalarMappable:
    return ScalarMappable(Normalize(scale.low, scale.high), palette(scale.palette).with_extremes(bad=_BLANK))


def _axes(sheet: tuple[Figure, float], left: float, bottom: float, width: float, height: float) -> Axes:
    figure, floor = sheet
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, (floor + bottom) / up, width / across, height / up))


def _legend(sheet: tuple[Figure, float], layer: Layer, scale: Scale) -> None:
    axes = _axes(sheet, _WIDTH / 2 - 2.3, 0.47, 4.6, 0.14)
    extend = ("neither", "min", "max", "both")[scale.under + 2 * scale.over]
    bar = sheet[0].colorbar(_colours(scale), axes, orientation="horizontal", extend=extend, extendfrac=0.025)
    bar.set_ticks([0, 90, 180, 270, 360] if layer.is_bearing else MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]))
    bar.set_label("degrees" if layer.symbol == "°" else layer.symbol or layer.title, labelpad=3)
