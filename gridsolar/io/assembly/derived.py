"""Quantities that are worked out from others."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Singles
from gridsolar.errors import note
from gridsolar.io.arrays import Cube, Formula, Index, Key
from gridsolar.io.grid import Grid
from gridsolar.io.meaning.timing import Timing
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY, Seconds
from gridsolar.sun.ephemeris import orbit, sun_path

__all__ = ["DERIVED", "ByPlace", "along_the_month", "as_daily_mean"]

_DARK_ALBEDO = 0.2  # where there is too little light to tell, and so too little to matter
_TWILIGHT = np.float32(0.02)  # as the sine of the sun's height
_LIGHTEST_SNOW = 50  # kg m-3; models give no density where there is no snow


@dataclass(frozen=True)
class _DayLength:
    """Seconds of daylight, as a cube. `lat` broadcasts over the cells."""

    declination: NDArray[np.float64]
    lat: NDArray[np.float64]

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        lat = self.lat[np.ix_(*(index * (size > 1) for index, size in zip(key[1:], self.lat.shape, strict=True)))]
        sunset = np.multiply.outer(-np.tan(np.radians(self.declination[key[0]])), np.tan(np.radians(lat)))
        return (np.arccos(np.clip(sunset, -1, 1)) * DAY / np.pi).astype(dtype)


@dataclass(frozen=True)
class ByPlace:
    """A function of latitude and longitude, as a cube without time."""

    function: Callable[..., NDArray[np.float64]]
    grid: Grid

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        return self.function(*self.grid.places(key[1:]))[None].astype(dtype)


@dataclass(frozen=True)
class _SunThroughMonth:
    """What turns the mean of an hour of the day into each day's value, so that it keeps its clearness and its sum.

    `sun` is the sun's direction at every step, `groups` name the stored mean of each, and `at` are the steps wanted.
    """

    sun: NDArray[np.float32]
    groups: Index
    at: Index
    grid: Grid

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        lat, lon = (np.radians(each) for each in self.grid.places(key[-len(self.grid.dims) :]))
        up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).reshape(3, -1)
        steps = self.at[key[0]]
        factors: Singles = np.empty((steps.size, lat.size), dtype)
        for group in np.unique(self.groups[steps]):
            days, wanted = np.flatnonzero(self.groups == group), self.groups[steps] == group
            light = np.maximum(self.sun[days] @ up.astype(np.float32), 0) + _TWILIGHT
            factors[wanted] = light[np.searchsorted(days, steps[wanted])] / light.mean(axis=0)
        return factors.reshape(steps.size, *[1] * (len(key) - 1 - lat.ndim), *lat.shape)


def along_the_month(cube: Cube, series: Series, timing: Timing, stamps: Seconds, grid: Grid) -> Cube:
    """A cube of means by hour of day at `stamps`, made to follow the sun from day to day."""
    sun = np.array(sun_path((timing.start + timing.end) // 2, 0, series.calendar).mean, np.float32).T
    at = np.minimum(np.searchsorted(series.stamps, stamps), series.stamps.size - 1)
    return Formula(np.multiply, (cube, _SunThroughMonth(sun, series.steps, at, grid)))


def _spread_over_the_day(radiation: Any, seconds: Any) -> Any:
    return radiation * (seconds / np.float32(DAY))


def as_daily_mean(series: Series, day_length: Series | None, grid: Grid, attrs: dict[str, Any]) -> Series:
    """Daymet's mean over the hours of daylight, as a mean over the whole day."""
    if day_length and np.array_equal(day_length.steps, series.steps) and (day_length.stamps == series.stamps).all():
        seconds, origin = day_length.cube, day_length.name
    else:
        declination = np.zeros(series.steps.max() + 1)
        declination[series.steps] = orbit(series.stamps, series.calendar).declination
        lat = grid.lat[:, None] if grid.regular else grid.lat
        seconds, origin = _DayLength(declination, lat[(None,) * len(series.extra)]), "the astronomical day length"
    note(attrs, f"{series.name} is a mean over daylight only, and is spread over the day with {origin}.")
    return replace(series, cube=Formula(_spread_over_the_day, (series.cube, seconds)))


def _albedo_from_reflected(reflected: Any, ghi: Any) -> Any:
    return np.clip(np.where(ghi < 2, np.float32(_DARK_ALBEDO), reflected / np.maximum(ghi, 2)), 0, 1)


def _albedo_from_net(net: Any, ghi: Any) -> Any:
    return _albedo_from_reflected(ghi - net, ghi)


def _wind_direction(east: Any, north: Any) -> Any:
    return np.degrees(np.arctan2(east, north)) + np.float32(180)


def _midway(lowest: Any, highest: Any) -> Any:
    return (lowest + highest) * np.float32(0.5)


def _snow_depth(water: Any, density: Any) -> Any:
    return np.maximum(water, 0) / np.maximum(density, _LIGHTEST_SNOW)


# What can be worked out where the input lacks it: the quantity, the function and its arguments.
DERIVED = (
    ("ghi", np.add, ("bhi", "dhi")),
    ("albedo", _albedo_from_reflected, ("reflected", "ghi")),
    ("albedo", _albedo_from_net, ("net", "ghi")),
    ("temperature", _midway, ("temperature_min", "temperature_max")),
    ("wind_speed", np.hypot, ("wind_east", "wind_north")),
    ("wind_direction", _wind_direction, ("wind_east", "wind_north")),
    ("snow_depth", _snow_depth, ("snow_water", "snow_density")),
)
