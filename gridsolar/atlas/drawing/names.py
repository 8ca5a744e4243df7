"""The names of points, towns and countries, placed so that none covers another."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import Stroke
from matplotlib.textpath import text_to_path

from gridsolar.atlas.drawing.basemap import Basemap, Name
from gridsolar.atlas.drawing.sheet import GREY, INK

__all__ = ["draw_names"]

# Lengths are points.
_MOST_POINTS, _MOST_TOWNS = 60, 26
_APART = 36  # the least distance between two towns
_GAP = 4
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1))  # in the order of preference


def draw_names(axes: Axes, base: Basemap, labels: Sequence[str], written: Sequence[Name]) -> None:
    """`labels` are what to write at the user's points. Towns fill what room those and `written` values leave."""
    page = _Page(axes)
    for point in base.points:
        page.take(point, 6, 6)
    axes.scatter(*_places(base.points), 20, INK, marker="D", edgecolors="white", linewidths=0.6, zorder=6)
    for point, label in zip(base.points[:_MOST_POINTS], labels, strict=False):
        page.write_beside(point, label, 7.5, "bold")
    for value in written:
        page.take(value, _width(value.text, 10, "normal", *rcParams["font.family"]), 12)
    shown: list[Name] = []
    most = _MOST_TOWNS * min(axes.bbox.width * axes.bbox.height / axes.figure.dpi**2 / 40, 1.0)  # fewer on a small map
    for town in base.towns:
        apart = min((page.distance(town, other) for other in shown), default=_APART)
        if len(shown) < most and apart >= _APART and page.take(town, 4, 4):
            size, weight = (8.5, "bold") if town.is_capital else (7.5, "normal")
            shown += [town] * page.write_beside(town, town.text, size, weight)
    for is_capital, marker, area in ((False, "o", 10), (True, "s", 17)):
        own = [town for town in shown if town.is_capital == is_capital]
        axes.scatter(*_places(own), area, "white", marker=marker, edgecolors=INK, linewidths=0.7, zorder=6)
    for country in base.countries:
        if page.take(country, _width(text := country.text.upper(), 6.5, "normal", *rcParams["font.family"]), 8):
            axes.text(country.x, country.y, text, size=6.5, color=GREY, alpha=0.85, ha="center", va="center", zorder=5)


class _Page:
    """The room on a map, and what of it is taken."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self._size = np.array(axes.bbox.size) * 72 / axes.figure.dpi
        self._scale = self._size / (axes.get_xlim()[1], axes.get_ylim()[0])
        self._taken = np.array([[0, self._size[1] - 32, 110, self._size[1]]])  # by the scale bar

    def distance(self, one: Name, other: Name) -> float:
        return float(np.hypot(*self._scale * (one.x - other.x, one.y - other.y)))

    def take(self, name: Name, width: float, height: float, shift: Any = 0.0) -> bool:
        middle = self._scale * (name.x, name.y) + shift
        low, high = middle + np.outer([-0.5, 0.5], [width, height])
        covers = ((low < self._taken[:, 2:]) & (high > self._taken[:, :2])).all(axis=1).any()
        if covers or (low < 1).any() or (high > self._size - 1).any():
            return False
        self._taken = np.vstack([self._taken, [*low, *high]])
        return True

    def write_beside(self, name: Name, text: str, size: float, weight: str) -> bool:
        box = np.array([_width(text, size, weight, *rcParams["font.family"]), 1.1 * size])
        for side in _SIDES:
            shift = np.multiply(side, box / 2 + _GAP)
            if self.take(name, box[0], box[1], shift):
                place = (name.x, name.y) + shift / self._scale
                style: Any = {"size": size, "weight": weight, "ha": "center", "va": "center_baseline", "zorder": 7}
                # The halo is drawn apart, since an effect would turn the name itself into curves.
                halo = [Stroke(linewidth=2.2, foreground="white", alpha=0.85)]
                self._axes.text(place[0], place[1], text, color="white", alpha=0.6, path_effects=halo, **style)
                self._axes.text(place[0], place[1], text, **style)
                return True
        return False


def _places(names: Sequence[Name]) -> tuple[list[float], list[float]]:
    return [name.x for name in names], [name.y for name in names]


@lru_cache(maxsize=1024)
def _width(text: str, size: float, weight: str, *fonts: str) -> float:
    font = FontProperties(family=list(fonts), size=size, weight=weight)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])
