"""Times in any CF calendar, held as whole seconds since 1970-01-01 of that calendar."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal

import cftime
import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["DAY", "HOUR", "SEASONS", "TIME_UNITS", "Calendar", "Period", "Seconds"]

HOUR = 3600
DAY = 86400
TIME_UNITS = "seconds since 1970-01-01"

Seconds = NDArray[np.int64]
Period = Literal["day", "month", "season", "year"]

SEASONS = ("DJF", "MAM", "JJA", "SON")  # named by their months; month m lies in number m % 12 // 3

_TROPICAL_YEAR = 365.2422
_REAL = ("standard", "gregorian", "proleptic_gregorian")
_YEAR_LENGTH = {"noleap": 365.0, "365_day": 365.0, "all_leap": 366.0, "366_day": 366.0, "360_day": 360.0}
# Days from noon on 1 January 2000 to a New Year at the mean of the leap cycle.
_MEAN_NEW_YEAR = -0.13


@lru_cache(maxsize=16384)  # cftime is slow, and a long record asks for the same months again and again
def _date(calendar: str, year: int, month: int, day: int) -> int:
    return int(cftime.date2num(cftime.datetime(year, month, day, calendar=calendar), TIME_UNITS, calendar))


@dataclass(frozen=True)
class Calendar:
    """A CF calendar. `native` times are NumPy datetimes; the others are cftime objects."""

    name: str = "proleptic_gregorian"
    native: bool = True
    ephemeris: str = field(default="yallop", compare=False)  # the model that places the sun at its times

    @classmethod
    def of(cls, times: ArrayLike) -> "Calendar":
        first = np.asarray(times).flat[0]
        return cls(first.calendar, native=False) if isinstance(first, cftime.datetime) else cls()

    def seconds(self, times: ArrayLike) -> Seconds:
        """Times to the nearest second, whatever their resolution."""
        values = np.asarray(times)
        if self.native:
            return (values.astype("datetime64[ms]").astype(np.int64) + 500) // 1000
        return np.rint(cftime.date2num(values, TIME_UNITS, self.name)).astype(np.int64)

    def times(self, seconds: ArrayLike) -> NDArray[Any]:
        values = np.asarray(seconds, np.int64)
        return values.astype("datetime64[s]") if self.native else cftime.num2date(values, TIME_UNITS, self.name)

    def date(self, year: int, month: int = 1, day: int = 1) -> int:
        """Midnight at the start of a date."""
        return _date(self.name, int(year), int(month), int(day))

    def dates(self, seconds: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
        """The year, month and day of each time."""
        values = np.asarray(seconds, np.int64)
        starts = self.edges("month", values.min(), values.max() + 1)
        index = np.searchsorted(starts, values, "right") - 1
        year, month = np.divmod(index + self._month_number(starts[0]), 12)
        return year, month + 1, (values - starts[index]) // DAY + 1

    def edges(self, period: Period, start: int | np.integer, end: int | np.integer) -> Seconds:
        """The boundaries of the days, months, seasons or years that together cover `start` to `end`."""
        if period == "day":
            return np.arange(start // DAY, max(-(-end // DAY), start // DAY + 1) + 1, dtype=np.int64) * DAY
        size, early = {"month": (1, 0), "season": (3, 1), "year": (12, 0)}[period]  # a winter begins in December
        first, last = ((self._month_number(time) + early) // size for time in (start, max(end - 1, start)))
        months = np.arange(first, last + 2) * size - early
        if self.native:
            return (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)
        return np.array([self.date(month // 12, month % 12 + 1) for month in months.tolist()], np.int64)

    def year_fraction(self, seconds: ArrayLike) -> NDArray[np.float64]:
        """How much of its year has passed at each time."""
        values = np.asarray(seconds)
        if self.name in _YEAR_LENGTH:
            return values / (_YEAR_LENGTH[self.name] * DAY) % 1.0
        if not self.native:  # a look before the year 1 meets no year 0, so go a leap cycle on
            values = np.where(values <= self.date(1, 1, 1), values + 1461 * DAY, values)
        starts = self.edges("year", int(values.min()) - 1, int(values.max()) + 1)
        return np.interp(values, starts, np.arange(starts.size)) % 1.0

    def orbit_days(self, seconds: ArrayLike) -> NDArray[np.float64]:
        """Days since noon on 1 January 2000, which fix the Earth's place in its orbit.

        A model's calendar has no real dates, so its year is stretched over the present-day orbit.
        """
        if self.name in _REAL:
            return np.asarray(seconds) / DAY - 10957.5
        return _MEAN_NEW_YEAR + self.year_fraction(seconds) * _TROPICAL_YEAR

    def _month_number(self, seconds: int | np.integer) -> int:
        if self.native:
            return int(np.datetime64(int(seconds), "s").astype("datetime64[M]").astype(np.int64)) + 1970 * 12
        date = cftime.num2date(int(seconds), TIME_UNITS, self.name)
        return int(date.year * 12 + date.month - 1)
