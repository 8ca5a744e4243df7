"""Means by hour of day, laid over every day that they stand for."""

from typing import NamedTuple

import numpy as np

from gridsolar.io.arrays import Index
from gridsolar.sun.calendars import DAY, Calendar, Seconds

__all__ = ["MEAN_DAYS", "Days", "by_bounds", "by_month"]

MEAN_DAYS = "gridsolar_mean_days"  # an attribute of the canonical dataset


class Days(NamedTuple):
    """Times through whole days, and the stored step that holds the value of each."""

    rows: Index
    stamps: Seconds
    bounds: Seconds | None


def _repeated(stamps: Seconds, days: Index) -> tuple[Index, Seconds]:
    """Each stamp on a number of successive days, in time order."""
    rows = np.repeat(np.arange(stamps.size), days)
    times = stamps[rows] + DAY * (np.arange(rows.size) - np.repeat(np.cumsum(days) - days, days))
    order = np.argsort(times, kind="stable")
    return rows[order], times[order]


def by_bounds(stamps: Seconds, bounds: Seconds) -> Days | None:
    """CF's way: bounds from the hour's start on the first day to its end on the last. None for other bounds."""
    start, span = bounds[:, 0], bounds[:, 1] - bounds[:, 0]
    hours = np.unique(start % DAY).size
    if span.min() < 2 * DAY or hours < 2 or np.unique(start // DAY).size > 2 * stamps.size / hours:
        return None
    if np.unique(start).size < stamps.size or np.diff(np.sort(start)).min() >= DAY:
        return None
    rows, first = _repeated(start, span // DAY + 1)
    return Days(rows, first, np.stack([first, first + span[rows] % DAY], 1))


def by_month(stamps: Seconds, bounds: Seconds | None, calendar: Calendar, closing: bool, sure: bool) -> Days | None:
    """The hours of one day in each month, as ERA5 and MERRA-2 give them. None for other times.

    With `closing`, midnight ends the day. Unless `sure`, it takes several months in a row, on the first or the middle.
    """
    gaps = np.diff(np.sort(stamps))
    if not 0 < gaps.min(initial=DAY) < DAY or stamps.size > 50 * (np.ptp(stamps) // (28 * DAY) + 2):
        return None
    edges = calendar.edges("month", stamps.min(), stamps.max() + 1)
    month = np.searchsorted(edges, stamps, "right") - 1
    since, months = stamps - edges[month], np.unique(month)
    days = np.unique(since[since % DAY > 0] // DAY)
    if days.size != 1 or np.ptp(since) > DAY:
        return None
    if not sure and (months.size < 3 or np.diff(months).min() > 1 or days[0] not in (0, 14, 15)):
        return None
    if np.unique(np.stack([month, since % DAY]), axis=1).shape[1] < stamps.size:  # midnight at both ends
        return None
    hour = (since - closing) % DAY + closing
    rows, times = _repeated(edges[month] + hour, np.diff(edges)[month] // DAY)
    return Days(rows, times, None if bounds is None else bounds[rows] + (times - stamps[rows])[:, None])
