"""A time axis as intervals, and the calendar periods that it reaches into."""

from collections.abc import MutableMapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import xarray as xr

from gridsolar.errors import InputError, doubt
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Period, Seconds
from gridsolar.sun.ephemeris import orbit
from gridsolar.sun.extraterrestrial import mean_toa
from gridsolar.zones import Zone

__all__ = ["SHORTEST_DAY", "Intervals", "Span", "solar_ahead"]

Span = Period | Literal["week"]

SHORTEST_DAY = 22 * HOUR

_MONDAY = 4 * DAY  # 5 January 1970
_NEAR_GREENWICH = 22.5  # degrees, within which no zone would move midnight out of the midnight sun
_PLACES = 500  # along each axis of a grid that are looked at for daylight


def solar_ahead(lon: Any) -> Any:
    """The seconds by which mean solar time is ahead of UTC. The date changes at 180°."""
    return ((np.nan_to_num(np.asarray(lon, float)) + 180.0) % 360.0 - 180.0) * (DAY / 360.0)


@dataclass(frozen=True)
class Intervals:
    """Spans of time in order, perhaps with gaps between them."""

    calendar: Calendar
    start: Seconds
    end: Seconds

    @staticmethod
    def of(data: xr.Dataset, label: str = "the input") -> "Intervals":
        """The steps of a canonical dataset."""
        if "time_bnds" not in data.variables or not data.sizes.get("time"):
            raise InputError(f"There is no time axis in {label}, as in a map or a single step. Give a series.")
        bounds = data["time_bnds"].transpose("time", ...).values
        calendar = Calendar.of(bounds)
        start, end = calendar.seconds(bounds).T
        if (np.diff(start) <= 0).any():
            raise InputError(
                f"The steps of {label} are out of order, or less than a second apart. Sort or average them first."
            )
        return Intervals(calendar, start, end)

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, part: Any) -> Self:
        return replace(self, start=self.start[part], end=self.end[part])

    @cached_property
    def middle(self) -> Seconds:
        return (self.start + self.end) // 2

    @cached_property
    def instants(self) -> bool:
        return bool((self.start == self.end).all())

    @cached_property
    def spacing(self) -> int:
        """The usual number of seconds from one step to the next."""
        return int(np.median(np.diff(self.start))) if len(self) > 1 else int(self.end[0] - self.start[0]) or HOUR

    @cached_property
    def length(self) -> int:
        """The usual length of a step in seconds or, for instants, their distance."""
        return self.spacing if self.instants else int(np.median(self.end - self.start))

    @cached_property
    def day_starts(self) -> list[int]:
        """The times of day at which steps of a day or more begin, the latest first. Summer time makes two."""
        return np.unique(self.start[self.end - self.start >= SHORTEST_DAY] % DAY)[::-1].tolist()

    def shifted(self, seconds: int) -> Self:
        return replace(self, start=self.start + seconds, end=self.end + seconds)

    def widened(self, most: int) -> Self:
        """Instants as the intervals around them, of no more than `most` seconds."""
        half = min(self.length, most) // 2 if self.instants else 0
        return replace(self, start=self.start - half, end=self.end + half)

    def within(self, start: int, end: int) -> slice:
        """Those that overlap a span."""
        return slice(int(np.searchsorted(self.end, start, "right")), int(np.searchsorted(self.start, end)))

    def holding(self, times: Seconds) -> Seconds:
        """The index of the interval that each time lies in, or -1."""
        index = np.searchsorted(self.start, times, "right") - 1
        return np.where(times < self.end[index], index, -1)

    def periods(self, span: Span, ahead: int = 0) -> "Intervals":
        """The calendar periods that these reach into, by a clock `ahead` of UTC. Weeks begin on Monday."""
        first, last = int(self.middle[0]) + ahead, int(self.middle[-1]) + ahead + 1
        if span == "week":
            edges = np.arange(first - (first - _MONDAY) % (7 * DAY), last + 7 * DAY, 7 * DAY)
        else:
            edges = self.calendar.edges(span, first, last)
        return Intervals(self.calendar, edges[:-1] - ahead, edges[1:] - ahead)

    def zone(self, asked: Any, attrs: MutableMapping[Any, Any]) -> Zone:
        """The zone of the periods that these are summed over. See `Zone.chosen`."""
        return Zone.chosen(asked, attrs, self.day_starts)

    def doubt_utc_days(self, data: xr.Dataset, attrs: MutableMapping[Any, Any]) -> None:
        """Warn if summing these steps to UTC days would cut the daylight of any of the dataset's cells in two."""
        if self.day_starts or Zone.recorded(attrs) != Zone():
            return
        lat, lon = (data.variables[name].to_base_variable() for name in ("lat", "lon"))
        if len({*lat.dims, *lon.dims}) > 1:
            lat, lon = (each[tuple(np.s_[:: size // _PLACES + 1] for size in each.shape)] for each in (lat, lon))
        north, lon = np.radians(lat.compute()), lon.compute()
        days = np.arange(self.start[0], min(self.end[-1], self.start[0] + 366 * DAY) + 1, DAY)
        tilts = np.radians(orbit(days, self.calendar).declination)
        for tilt in (tilts.min(), tilts.max()):
            height: Any = np.sin(north) * np.sin(tilt) - np.cos(north) * np.cos(tilt) * np.cos(np.radians(lon))
            if ((height > 0.0) & (abs((lon + 180.0) % 360.0 - 180.0) > _NEAR_GREENWICH)).any():
                hours = np.rint(solar_ahead(lon.values) / HOUR)
                offset = f"{hours.mean():+.0f}, a zone's name or " if np.ptp(hours) <= 3 else ""
                doubt(
                    attrs,
                    "Days end at midnight UTC, which here falls in daylight, so each mixes two local days. "
                    f"For local days give --period-zone {offset}solar; --period-zone UTC keeps these.",
                )
                return

    def toa(self, lat: Any, lon: Any) -> Any:
        """The mean extraterrestrial irradiance, with time as the first axis."""
        start, end = (each.reshape(-1, *[1] * np.ndim(lat)) for each in (self.start, self.end))
        return mean_toa(start, end, lat, lon, self.calendar)

    def __str__(self) -> str:
        return " to ".join(str(self.calendar.times(each))[:10] for each in (self.start[0], self.end[-1] - 1))
