"""Classes of colour between round limits, and the precision to which values are shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, LinearSegmentedColormap, is_color_like, to_hex
from numpy.typing import NDArray

from gridsolar.atlas.content.layers import Layer
from gridsolar.errors import InputError

__all__ = ["Colouring", "Scale", "decimals"]

_TAIL = 0.5  # per cent of cells at either end that may lie beyond the scale
_MANY = 1000  # cells, below which none does
_CLASSES, _SMOOTH = 12, 128
_SHARED = 4.0  # how much wider than a map's own range a scale may be that it shares
# Lightness falls evenly, so they print in grey and suit the colour-blind, and ends where black lines still show.
_PALETTES = {
    "solar": ["#f4fae6", "#fbf0a9", "#fdd868", "#fbb246", "#f4873c", "#e55c45", "#c73e63", "#9c3a7f"],
    "cool": ["#f7fbe4", "#d9efb8", "#a3d9b6", "#67bfc2", "#3f9cc4", "#4674b8"],
    "signed": ["#3b7db8", "#8fbfdc", "#d7e8f0", "#fbfaf4", "#fbdcc4", "#ee9f7c", "#c94b43"],
    "compass": ["#7a8fc9", "#8fd0c3", "#f9ec9c", "#eea08c", "#7a8fc9"],
}


def decimals(values: NDArray[Any], digits: int = 3) -> int:
    """Places after the point that give the largest value at least so many digits."""
    largest = np.max(abs(values), where=np.isfinite(values), initial=0.0)
    return int(np.clip(digits - 1 - np.floor(np.log10(largest)), 0, 9)) if largest else 0


@dataclass(frozen=True)
class Scale:
    """A colour for each class between `edges`, and for the values `under` and `over` them if there are any."""

    edges: list[float]
    colours: list[str]
    under: bool
    over: bool
    ticks: list[float]

    def classes(self, values: NDArray[Any]) -> NDArray[np.intp]:
        """Each value's place among the colours. A value on an edge belongs above it."""
        inner = self.edges[(not self.under) : len(self.edges) - (not self.over)]
        return np.searchsorted(np.array(inner, np.float32), values, "right")


@dataclass(frozen=True)
class Colouring:
    """What the user chose, as the settings of the same names."""

    palette: str | None = None
    classes: tuple[float, ...] | None = None
    limits: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        _palette(self.palette or "solar")

    @property
    def unfixed(self) -> "Colouring":
        """Without limits, which suit only one kind of map."""
        return Colouring(self.palette, self.classes if len(self.classes or ()) == 1 else None)

    def scale(self, layer: Layer, known: NDArray[Any], more: float = 1.0) -> Scale:
        """For a sample of values. A scale that several maps share takes `more` classes than usual."""
        least, most = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
        low, high = self.limits or _range(known)
        name = "solar" if "m-2" in layer.units or layer.variable.startswith("pv") or layer.variable == "kt" else "cool"
        if layer.is_bearing:
            name = "compass"
        elif -low > 0.05 * high > 0 and not layer.in_celsius and layer.variable != "elevation":
            name, (low, high) = "signed", self.limits or (min(low, -high), max(high, -low))
        count = int(self.classes[0]) if self.classes else round(_CLASSES * more)
        if self.classes and len(self.classes) > 1:
            edges = ticks = list(self.classes)
        elif layer.is_bearing and not (self.limits or self.classes):
            edges, ticks = [*np.linspace(0.0, 360.0, 17)], [*np.linspace(0.0, 360.0, 9)]
        elif self.limits:
            edges = ticks = _between(low, high, count or 8)
        else:
            edges = ticks = _around(low, high, count or 8)
        if self.classes == (0,):
            edges = np.linspace(edges[0], edges[-1], _SMOOTH + 1).tolist()
        # Values are float32, and one on the last edge needs no class of its own.
        under, over = bool(least < np.float32(edges[0])), bool(most > np.float32(edges[-1]))
        count = len(edges) - 1 + under + over
        levels = np.linspace(0.0, 1.0, count) if count > 1 else np.array([0.4])
        if name == "signed" and edges[0] < 0.0 < edges[-1] and not self.palette:  # white stays at zero
            middles = np.r_[[edges[0]] * under, np.convolve(edges, [0.5, 0.5], "valid"), [edges[-1]] * over]
            levels = 0.5 + middles / (2 * max(-edges[0], edges[-1]))
        colours = [to_hex(colour) for colour in _palette(self.palette or name)(levels)]
        return Scale([*map(float, edges)], colours, under, over, [*map(float, ticks)])

    def shared(self, layer: Layer, samples: Sequence[NDArray[Any]]) -> list[Scale]:
        """One scale for related maps, but another for those that it would leave in a colour or two."""
        ranges = [_range(sample) for sample in samples]
        groups: list[list[int]] = []
        for index in sorted(range(len(samples)), key=ranges.__getitem__):
            lows, highs = np.array([ranges[each] for each in (*(groups[-1] if groups else ()), index)]).T
            if groups and (self != self.unfixed or highs.max() - lows.min() <= _SHARED * (highs - lows).min()):
                groups[-1].append(index)
            else:
                groups.append([index])
        scales: dict[int, Scale] = {}
        for group in groups:
            known = np.concatenate([samples[each] for each in group])
            scales |= dict.fromkeys(group, self.scale(layer, known, 1.5 if len(group) > 1 else 1.0))
        return [scales[index] for index in range(len(samples))]


def _range(known: NDArray[Any]) -> tuple[float, float]:
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    if known.size > _MANY:
        tails = np.percentile(known, [_TAIL, 100.0 - _TAIL]).tolist()
        low, high = tails if tails[0] < tails[1] else (low, high)
    if high - low <= 1e-5 * abs(high):  # a uniform field, whose rounding errors must not fill the scale
        return (low - 0.047 * abs(low), high + 0.047 * abs(high)) if high else (0.0, 1.0)
    return low, high


def _steps(span: float, most: int) -> list[float]:
    """Round widths of a class, from the least that can do."""
    power = 10.0 ** np.floor(np.log10(span / most))
    return [step * power for step in (1, 2, 2.5, 5, 10, 20, 50) if step * power >= span / most * (1 - 1e-9)]


def _around(low: float, high: float, most: int) -> list[float]:
    """Round limits that take in a range."""
    for step in _steps(high - low, most):
        first, last = int(np.floor(low / step + 1e-6)), int(np.ceil(high / step - 1e-6))
        if last - first <= most:
            break
    return [float(f"{step * number:.12g}") for number in range(first, last + 1)]


def _between(low: float, high: float, most: int) -> list[float]:
    """Even classes with just these ends, and round limits if any fit."""
    counts = [(high - low) / step for step in _steps(high - low, most)]
    count = next((round(each) for each in counts if abs(each - round(each)) < 1e-6 and each > most / 3), most)
    return [float(f"{edge:.6g}") for edge in np.linspace(low, high, count + 1).round(12)]


def _palette(text: str) -> Colormap:
    colours = _PALETTES.get(text) or [each.strip() for each in text.split(",")]
    if len(colours) > 1 and all(map(is_color_like, colours)):
        return LinearSegmentedColormap.from_list(text, colours)
    if name := next((name for name in colormaps if name.lower() == text.lower()), None):
        return colormaps[text if text in colormaps else name]
    raise InputError(
        f"--palette {text!r} is neither a palette nor a list of colours. Give {', '.join(_PALETTES)}, a matplotlib "
        "colour map such as viridis, or colours such as white,gold,#c00000."
    )
