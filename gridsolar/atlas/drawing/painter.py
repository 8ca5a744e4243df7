"""A map within its frame: the values on the basemap, with the graticule, the names and a scale bar."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.atlas.content.layers import Layer, Stack
from gridsolar.atlas.drawing.basemap import Basemap, Name
from gridsolar.atlas.drawing.images import coloured
from gridsolar.atlas.drawing.names import draw_names
from gridsolar.atlas.drawing.scales import Scale, decimals
from gridsolar.atlas.drawing.sheet import GREY, INK, LAND, SEA
from gridsolar.atlas.space.graticule import Line, graticule
from gridsolar.atlas.space.grid import Grid
from gridsolar.atlas.words import Words

__all__ = ["Painter", "is_shaded"]

_FEW = 40  # cells or stations, up to which each has its value written on it
_SMOOTH = 400  # cells, from which on they are interpolated
_TAG: Any = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.85, "linewidth": 0}


def is_shaded(layer: Layer) -> bool:
    """Light from the north-west would contradict a layer that itself shows how the ground faces."""
    return layer.plane != "terrain" and layer.variable not in ("slope", "aspect")


@dataclass(frozen=True)
class Painter:
    grid: Grid
    base: Basemap
    words: Words
    blocks: bool = False

    def map(self, axes: Axes, stack: Stack, scale: Scale, enlarged: float = 1.0) -> None:
        values = stack.rows[0]
        self._paint(axes, stack.layer, values, scale, enlarged, enlarged)
        self._draw_graticule(axes)
        self._draw_scale_bar(axes)
        places = decimals(stack.sample([0]))
        written = []
        if not np.isfinite(values).any():
            axes.text(0.5, 0.5, self.words("map.empty"), ha="center", size=12, transform=axes.transAxes, bbox=_TAG)
        elif self.grid.size <= _FEW and not (self.base.mask and not self.grid.is_stations):
            written = self._write_values(axes, values, places)
        labels = [f"{each.text[:40]} {self.words.number(values[each.cell], places)}" for each in self.base.points]
        draw_names(axes, self.base, labels, written)

    def thumbnail(self, axes: Axes, layer: Layer, values: NDArray[Any], scale: Scale) -> None:
        self._paint(axes, layer, values, scale, 0.5, 1.0, bare=bool(self.base.mask))
        axes.set_axis_off()

    def _paint(
        self,
        axes: Axes,
        layer: Layer,
        values: NDArray[Any],
        scale: Scale,
        weight: float,
        enlarged: float,
        bare: bool = False,
    ) -> None:
        """`weight` thickens the lines. A `bare` map has nothing around what it is clipped to."""
        view, base = self.grid.view, self.base
        rows, columns = view.cells.shape

        def stroke(lines: Sequence[Floats], colour: str, width: float, order: int, alpha: float = 1.0) -> None:
            style: Any = {"color": colour, "alpha": alpha, "joinstyle": "round", "capstyle": "round", "zorder": order}
            axes.add_collection(LineCollection(lines, lw=weight * width, **style), autolim=False)

        if not bare:
            self._fill(axes, self.ground, LAND if base.land is None else SEA)
            self._fill(axes, base.land or [], LAND)
            stroke(base.under if base.mask else [], "#9aa3ad", 0.45, 1)
        if self.grid.is_stations:
            size = weight**2 * np.clip(6000 / self.grid.size, 6, 110)
            fill = np.where(
                np.isfinite(values), np.array(scale.colours)[scale.classes(np.nan_to_num(values))], "#ffffff"
            )
            lon, lat = self.grid.places()
            axes.scatter(*view.pixel(view.near(lon), lat), size, fill, edgecolors=INK, lw=0.4, zorder=4)
        else:
            width, height = np.maximum(np.array(axes.bbox.size) * enlarged, 1).round().astype(int).tolist()
            smooth = not (self.blocks or layer.is_bearing) and layer.array.dtype.kind == "f"
            smooth &= self.grid.size >= _SMOOTH or bool(base.mask)
            pixels = coloured(
                values, view.cells, scale, (width, height), smooth, base.shade if is_shaded(layer) else None
            )
            image = axes.imshow(pixels, extent=(0, columns, rows, 0), aspect="auto", interpolation="none", zorder=2)
            if base.mask:
                image.set_clip_path(_path(base.mask), axes.transData)
        stroke([line for lines in base.regions for line in lines], INK, 0.35, 3, 0.7)
        stroke(base.over, INK, 0.3 if view.is_world else 0.45, 3, 0.85)
        stroke(base.edge, INK, 0.55, 3)
        if view.is_world and not bare:  # which has no frame
            stroke([np.r_[rim, rim[:1]] for rim in self.ground], GREY, 0.8, 3)
        axes.set(xlim=(0, columns), ylim=(rows, 0))

    @cached_property
    def ground(self) -> list[Floats]:
        """The part of the frame that lies on the globe."""
        view = self.grid.view
        if not view.is_world:
            return [np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * view.cells.shape[::-1]]
        lat = np.linspace(-90.0, 90.0, 181)
        lon = np.nan_to_num(view.projection.inverse(0.0, 0.0)[0]) + np.repeat([-179.999, 179.999], lat.size)
        rim = np.stack(view.pixel(lon, np.r_[lat, lat[::-1]]), axis=-1)
        return [rim[np.isfinite(rim).all(axis=1)]]

    @cached_property
    def _graticule(self) -> list[Line]:
        return graticule(self.grid.view, self.words)

    def _fill(self, axes: Axes, rings: Sequence[Floats], colour: str) -> None:
        if rings and len(rings[0]):
            axes.add_artist(PathPatch(_path(rings), facecolor=colour, lw=0, zorder=0))

    def _draw_graticule(self, axes: Axes) -> None:
        """Lines are named where they meet the frame, and on a world map at its rim."""
        view, shape = self.grid.view, np.array(self.grid.view.cells.shape)
        pieces = [piece for line in self._graticule for piece in line.pieces]
        axes.add_collection(LineCollection(pieces, color=GREY, lw=0.3, alpha=0.3, zorder=2.5), autolim=False)
        for axis, along, edge in ((axes.xaxis, 0, shape[0]), (axes.yaxis, 1, 0)):
            family = [line for line in self._graticule if line.is_meridian == (along == 0)]
            framed = [line for line in family if abs(line.start[1 - along] - edge) < 0.004 * shape.max()]
            if len(framed) < min(2, len(family)):
                framed = []
                for line in family:
                    side: Any = {"ha": "center", "va": "bottom"} if along == 0 else {"ha": "right", "va": "center"}
                    side = side if view.is_world else {"ha": "left", "va": "bottom", "clip_on": True, "bbox": _TAG}
                    axes.text(
                        line.start[0], line.start[1], line.label + "   " * view.is_world, color=GREY, size=7, **side
                    )
            least = 0.4 * shape[1] * axes.figure.dpi / axes.bbox.width * (along == 0)  # so that no two names touch
            places = [line.start[along] for line in framed]
            every = int(np.ceil(least / abs(np.diff(places)).min(initial=1e9))) or 1
            axis.set_ticks(places[::every], [line.label for line in framed[::every]])
        axes.tick_params(labelsize=7, length=0 if view.is_world else 2.5)
        axes.set_frame_on(not view.is_world)

    def _write_values(self, axes: Axes, values: NDArray[Any], places: int) -> list[Name]:
        view, (lon, lat) = self.grid.view, self.grid.places()
        columns, rows = view.pixel(view.near(lon), lat)
        written = []
        for cell in np.flatnonzero(np.isfinite(columns + rows)):
            text, rise = self.words.number(values[cell], places), 0
            if self.grid.is_stations:
                text, rise = f"{self.words.name(self.grid.names[cell])[:40]}\n{text}", 19
            style: Any = {"textcoords": "offset points", "ha": "center", "va": "center", "bbox": _TAG, "zorder": 5}
            axes.annotate(text, (columns[cell], rows[cell]), (0, rise), **style)
            written += [Name(text, columns[cell], rows[cell])] * (not rise)
        return written

    def _draw_scale_bar(self, axes: Axes) -> None:
        view = self.grid.view
        if not view.has_one_scale:
            return
        across = view.metres[0] * view.cells.shape[1]
        most = across * min(1.3 * axes.figure.dpi / axes.bbox.width, 0.6)
        power = 10.0 ** np.floor(np.log10(most))
        length = max(step * power for step in (1, 2, 5) if step * power <= most)
        label = f"{length / 1000:g} km" if length >= 1000 else f"{self.words.number(length)} m"
        style = {"label_top": True, "pad": 0.4, "borderpad": 0.6, "sep": 3, "color": INK}
        bar = AnchoredSizeBar(
            axes.transAxes, length / across, label, "lower left", fontproperties={"size": 7.5}, **style
        )
        bar.patch.set(facecolor="white", alpha=0.75, linewidth=0)
        axes.add_artist(bar)


def _path(rings: Sequence[Floats]) -> Path:
    return Path.make_compound_path(*(Path(np.r_[ring, ring[:1]], closed=True) for ring in rings))
