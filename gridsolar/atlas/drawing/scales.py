"""Colour scales and the precision to which values are shown."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from numpy.typing import NDArray

from gridsolar.atlas.content.layers import Layer

__all__ = ["Scale", "decimals", "palette"]

_TAIL = 0.5  # per cent of cells at either end that may lie beyond the scale
_MANY = 1000  # cells, below which none does


@cache
def palette(name: str) -> ListedColormap:
    """256 colours in even perceptual steps. Inferno loses its ends, which would pass for ink and paper."""
    low, high = (0.08, 0.97) if name == "inferno" else (0.0, 1.0)
    return ListedColormap(colormaps[name](np.linspace(low, high, 256)), name)


def decimals(values: NDArray[Any]) -> int:
    """Places after the point that give the largest value four digits."""
    largest = np.max(abs(values), where=np.isfinite(values), initial=0.0)
    return int(np.clip(3 - np.floor(np.log10(largest)), 0, 9)) if largest else 0


@dataclass(frozen=True)
class Scale:
    """`under` and `over` say whether some values lie beyond the ends."""

    palette: str
    low: float
    high: float
    under: bool
    over: bool

    @classmethod
    def of(cls, layer: Layer, values: NDArray[Any], limits: tuple[float, float] | None = None) -> "Scale":
        known = values[np.isfinite(values)]
        least, most = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
        low, high = least, most
        if known.size > _MANY:
            tails = np.percentile(known[:: known.size // 10**6 + 1], [_TAIL, 100.0 - _TAIL]).tolist()
            low, high = tails if tails[0] < tails[1] else (low, high)
        if low - least < 0.03 * (high - low):
            low = least
        if most - high < 0.03 * (high - low):
            high = most
        if high - low <= 1e-5 * abs(high):  # a uniform field, whose rounding errors must not fill the scale
            low, high = (low - 0.05 * abs(low), high + 0.05 * abs(high)) if high else (0.0, 1.0)
        name = "inferno" if "m-2" in layer.units else "viridis"
        if layer.is_bearing:
            name, low, high = "twilight", 0.0, 360.0
        elif -low > 0.05 * high > 0:
            name, low, high = "coolwarm", min(low, -high), max(high, -low)
        low, high = limits or (low, high)
        return cls(name, low, high, least < low, most > high)
