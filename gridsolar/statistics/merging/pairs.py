"""Stations beside the grid: the KT of both, in the same periods."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.statistics.merging.covariance import Sites
from gridsolar.sun.axis import Intervals
from gridsolar.sun.calendars import DAY

__all__ = ["FEWEST", "Pairs", "ratio"]

_DARK = 10.0  # W m-2 above the air, below which a period's KT is mostly twilight and a sensor's offset
FEWEST = 8  # values from which a slope or a spread is judged


def ratio(top: Any, bottom: Any) -> Floats:
    """Zero where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=np.asarray(bottom) > 0)


@dataclass(frozen=True)
class Pairs:
    """`measured`, `gridded` and `toa` are (period, station). A station stands at the centre of its cell."""

    periods: Intervals
    names: NDArray[np.str_]
    lat: Floats
    lon: Floats
    height: Floats  # km, or zero if unknown
    measured: Floats
    gridded: Floats
    toa: Floats

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, stations: Any) -> "Pairs":
        fields = ("names", "lat", "lon", "height", "measured", "gridded", "toa")
        return replace(self, **{name: getattr(self, name)[..., stations] for name in fields})

    def without(self, values: NDArray[np.bool_]) -> "Pairs":
        return replace(self, measured=np.where(values, np.nan, self.measured))

    @cached_property
    def difference(self) -> Floats:
        """What the grid's KT lacks."""
        return np.where(self.toa >= _DARK, self.measured - self.gridded, np.nan)

    @cached_property
    def known(self) -> NDArray[np.bool_]:
        return np.isfinite(self.difference)

    @cached_property
    def days(self) -> Floats:
        """The length of each period, as a column."""
        return ((self.periods.end - self.periods.start) / DAY)[:, None]

    @cached_property
    def energy(self) -> Floats:
        """The weight of each pair in a sum."""
        return self.toa * self.days * self.known

    @cached_property
    def sites(self) -> Sites:
        """With heights above the stations' mean."""
        return Sites.at(self.lat, self.lon, self.height - self.height.mean())
