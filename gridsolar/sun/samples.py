"""Extraterrestrial radiation for many cells at once, from the sun's mean vector in each hour."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Singles
from gridsolar.compiler.jit import with_cache
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Seconds
from gridsolar.sun.ephemeris import sun_path
from gridsolar.variables import SOLAR_CONSTANT

__all__ = ["Sun", "add_toa"]


_DAYS = 12  # on which the sun is followed through a month or a year


@dataclass(frozen=True)
class Sun:
    """The sun in the steps of a record."""

    start: Seconds
    end: Seconds
    calendar: Calendar
    solar_constant: float = SOLAR_CONSTANT

    def samples(self, steps: Any) -> Singles:
        """For each step and hour of it, the sun's mean vector and its half turn, and its weight in the step's `toa`."""
        start, length = self.start[steps, None], (self.end - self.start)[steps, None]
        hours = max(round((self.end - self.start).max() / HOUR), 1)
        if hours <= 26:
            span = length / hours
            middle = start + (np.arange(hours) + 0.5) * span
        else:
            day, hour = np.divmod(np.arange(_DAYS * 24), 24)
            middle, span = start + (day + 0.5) / _DAYS * length - DAY / 2 + (hour + 0.5) * HOUR, np.array(HOUR)
        path = sun_path(middle, np.broadcast_to(span, middle.shape), self.calendar)
        weight = self.solar_constant * path.orbit.distance_factor / middle.shape[1]
        return np.stack([*path.mean, path.half_turn, weight], axis=-1).astype(np.float32)


def add_toa(samples: Singles, wanted: NDArray[np.bool_], up: Singles, toa: Singles) -> None:
    """Add the `wanted` steps' mean irradiance to `toa`, as (step, cell). `up` holds unit vectors, as (axis, cell)."""
    _compiled()(samples, wanted, up, toa)


@cache
def _compiled() -> Any:
    return with_cache(numba.njit, _add_toa, nogil=True, _nrt=False)


def _add_toa(samples: Singles, wanted: Any, up: Singles, toa: Singles) -> None:
    """`sun.interval.sun_height`'s extraterrestrial irradiance, summed over the samples."""
    zero, four = np.float32(0.0), np.float32(4.0)
    for step in range(len(toa)):
        for sample in range(samples.shape[1] if wanted[step] else 0):
            x, y, z, half_turn, weight = samples[step, sample]
            for i in range(up.shape[1]):
                mean, swing = x * up[0, i] + y * up[1, i] + z * up[2, i], half_turn * abs(y * up[0, i] - x * up[1, i])
                peak = mean + swing
                toa[step, i] += weight * (mean if mean >= swing else peak * peak / (four * swing) if peak > 0 else zero)
