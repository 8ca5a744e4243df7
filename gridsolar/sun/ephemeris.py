"""Where the sun stands, as a vector in axes fixed to the Earth.

x points to 0° N 0° E, y to 0° N 90° E and z to the North Pole. Any cosine is then a dot product.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridsolar.arrays import Floats
from gridsolar.sun import orbits
from gridsolar.sun.calendars import DAY, HOUR, Calendar

__all__ = ["Orbit", "SunPath", "orbit", "path_at", "sun_path"]


class Orbit(NamedTuple):
    """Declination in degrees, true less mean solar time in hours, and irradiance relative to that at 1 AU."""

    declination: Floats
    equation_of_time: Floats
    distance_factor: Floats


def orbit(seconds: ArrayLike, calendar: Calendar) -> Orbit:
    """The calendar's ephemeris at its times."""
    ephemeris = getattr(orbits, calendar.ephemeris).formula
    if "days" in ephemeris.parameters:
        return Orbit(*ephemeris(calendar.orbit_days(seconds)))
    return Orbit(*ephemeris(0.5 + 365.0 * calendar.year_fraction(seconds)))


class SunPath(NamedTuple):
    """The sun over intervals of up to about an hour, as a steady motion from `mean - swing` to `mean + swing`.

    Both have a first axis of x, y and z. `mean` is exact, and so is any mean cosine while it stays positive.
    """

    mean: Floats
    half_turn: Floats  # radians that the Earth turns in half of the interval
    orbit: Orbit

    @property
    def swing(self) -> Floats:
        x, y, _ = self.mean
        return np.stack([y * self.half_turn, -x * self.half_turn, np.zeros_like(x)])


def sun_path(middle: ArrayLike, length: ArrayLike, calendar: Calendar) -> SunPath:
    """The sun over intervals given by their middle and length in seconds. An instant has no length."""
    return path_at(np.asarray(middle) % DAY / HOUR, length, orbit(middle, calendar))


def path_at(utc_hour: Floats, length: ArrayLike, place: Orbit) -> SunPath:
    """`sun_path` for a time of day and a place in the orbit."""
    hour_angle = np.pi / 12.0 * (utc_hour - 12.0 + place.equation_of_time)
    half_turn = np.pi * np.asarray(length) / DAY
    declination = np.radians(place.declination)
    radius = np.cos(declination) * np.sinc(half_turn / np.pi)
    mean = np.stack([radius * np.cos(hour_angle), -radius * np.sin(hour_angle), np.sin(declination)])
    return SunPath(mean, half_turn, place)
