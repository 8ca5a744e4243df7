"""The times of a quantity's parts as one axis in UTC, with the offsets that they state."""

import re
from typing import Any, NamedTuple

import numpy as np

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.arrays import Index
from gridsolar.io.files.stored import Source
from gridsolar.io.grid import Grid
from gridsolar.io.meaning import cycles
from gridsolar.io.meaning.products import Product
from gridsolar.io.meaning.times import NO_TIME, show_time
from gridsolar.io.meaning.zones import Lag, to_utc
from gridsolar.io.options import ReadOptions, clock_of
from gridsolar.io.survey import Part
from gridsolar.sun.calendars import DAY, Calendar, Seconds

__all__ = ["Times", "in_utc", "joined_times", "refuse_strays"]

_ASTRAY = 20 * 365 * DAY  # a few times so far from all the others are mistakes


class Times(NamedTuple):
    """Times in the order in which they are stored, and the step of the cube that belongs to each."""

    rows: Index
    stamps: Seconds
    bounds: Seconds | None
    origins: Seconds | None
    calendar: Calendar
    ahead: float = 0.0
    lag: Lag | None = None

    def moved(self, seconds: Seconds) -> "Times":
        bounds = None if self.bounds is None else self.bounds + seconds[:, None]
        origins = None if self.origins is None else self.origins + seconds
        return self._replace(stamps=self.stamps + seconds, bounds=bounds, origins=origins)


def joined_times(parts: list[Part], product: Product, options: ReadOptions, attrs: dict[str, Any]) -> Times:
    """All the parts' valid times, on their own clock."""
    axes, source = [part.axis for part in parts if part.axis], parts[0].source
    stamps, bounds, origins = (
        None if any(each is None for each in arrays) else np.concatenate(arrays)
        for arrays in zip(*((axis.stamps, axis.bounds, axis.origins) for axis in axes), strict=True)
    )
    assert stamps is not None
    kept = stamps != NO_TIME
    if bounds is not None and (lasting := bounds[:, 1] > bounds[:, 0]).any() and origins is not None:
        kept &= lasting  # a forecast has gathered nothing at its start
    elif origins is not None:  # the end of one forecast serves for the start of the next
        kept &= (stamps > origins) | ~np.isin(stamps, stamps[stamps > origins])
    rows = np.flatnonzero(kept)
    if not rows.size:
        raise InputError(f"{source.label} holds no valid times.")
    bounds, origins = (None if each is None else each[rows] for each in (bounds, origins))
    times = Times(rows, stamps[rows], bounds, origins, axes[0].calendar)
    if days := _mean_days(times, parts[0], product, options, attrs):
        return Times(rows[days.rows], days.stamps, days.bounds, None, times.calendar)
    stated = [part.source.time_offset if options.time_offset is None else options.time_offset * 60 for part in parts]
    if any(stated):
        note(attrs, f"Times are moved by {stated[0] / 60:+.1f} min, the offset that is stated.")
        return times.moved(np.repeat(np.rint(stated).astype(np.int64), [axis.stamps.size for axis in axes])[rows])
    return times


def _mean_days(
    times: Times, part: Part, product: Product, options: ReadOptions, attrs: dict[str, Any]
) -> cycles.Days | None:
    """Means by hour of day, on every day of their month."""
    days, kind = None if times.bounds is None else cycles.by_bounds(times.stamps, times.bounds), "GRIB_stepType"
    stated = "cycle" in part.source.stated or re.match(r"avg\w", part.stored.text(kind))
    sure = bool(days or stated or re.search(r"diurnal|tavgU|\bmnth", f"{part.source.attrs}", re.IGNORECASE))
    if not days and (sure or not (options.interval or part.stored.text(kind))):
        closing = (options.stamp or product.stamp) == "end"
        days = cycles.by_month(times.stamps, times.bounds, times.calendar, closing, sure)
    if days:
        attrs[cycles.MEAN_DAYS] = 1
    if days and sure:
        note(attrs, "The values are means by hour of day. Each mean day stands for all the days of its period.")
    elif days:
        doubt(
            attrs,
            "The input has the hours of one day in each month. They are read as the month's mean day, and stand for "
            "all its days. If they are of that one day alone, give their length with --interval.",
        )
    return days


def in_utc(times: Times, source: Source, grid: Grid, options: ReadOptions, attrs: dict[str, Any]) -> Times:
    zone = options.timezone or source.stated.get("timezone")
    if not zone:
        return times
    if source.utc:
        note(attrs, "The times carry their own offsets from UTC, which are used.")
        return times
    gaps = np.diff(np.unique(times.stamps))
    if gaps.min(initial=DAY) >= DAY and (gaps.size or not times.stamps[0] % DAY):  # days keep their dates
        return times
    change, clock = to_utc(times.stamps, zone, grid.lon, times.calendar) - times.stamps, clock_of(zone)
    if change.any() or isinstance(clock, str):
        note(attrs, f"Times are converted to UTC from the time zone {zone}.")
    lag = Lag.of(clock, grid.lon) if isinstance(clock, str) else None
    return times.moved(change)._replace(ahead=-float(change.max()), lag=lag)


def refuse_strays(stamps: Seconds, calendar: Calendar, label: str) -> None:
    gaps = np.diff(stamps)
    if gaps.size < 4 or gaps.max() < max(_ASTRAY, 100 * np.median(gaps)):
        return
    at = int(gaps.argmax())
    if min(at + 1, gaps.size - at) <= max(stamps.size // 1000, 1):
        stray, rest = (stamps[at], stamps[at + 1]) if 2 * at < gaps.size else (stamps[at + 1], stamps[at])
        raise InputError(
            f"The time {show_time(stray, calendar)} in {label} lies far from the others, the nearest of which is "
            f"{show_time(rest, calendar)}. Correct or remove it."
        )
