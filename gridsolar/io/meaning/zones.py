"""Clocks other than UTC: time zones, solar time, and a satellite's scan, the last two of which differ by cell."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from zoneinfo import TZPATH, ZoneInfo

import numpy as np
import pandas as pd

from gridsolar.arrays import Floats
from gridsolar.errors import InputError
from gridsolar.io.meaning.times import show_time
from gridsolar.io.options import clock_of
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Seconds
from gridsolar.sun.ephemeris import orbit

__all__ = ["Lag", "hours_ahead", "imager_at", "to_local_midnight", "to_utc", "zones_near"]


# Meteosat spins 100 times a minute and scans from south to north. For each imager: the seconds that a scan takes, and
# the degrees that it sweeps. SEVIRI takes three of its 3712 lines in a turn, and MVIRI one of its 2500.
_SCANS = {"SEVIRI": (3712 / 3 * 0.6, 17.83), "MVIRI": (2500 * 0.6, 18.0)}
_SEVIRI_SINCE = 1136073600  # 2006, from when SARAH rests on the second generation of Meteosat
_ORBIT = 42164 / 6371  # in radii of the Earth


@dataclass(frozen=True)
class Lag:
    """Seconds by which each cell's values follow their stamps. `kind` is a solar clock or one of `_SCANS`.

    Stamps in solar time have already been put back by `ahead` seconds, which are right for the middle of the grid.
    """

    kind: str
    ahead: int = 0

    @classmethod
    def of(cls, clock: str, lon: Floats) -> "Lag":
        middle = np.array(np.nanmean((lon + 180.0) % 360.0 - 180.0))
        return cls(clock, -round(float(cls(clock)(middle, middle))))

    def __call__(self, lat: Floats, lon: Floats) -> Floats:
        if self.kind not in _SCANS:
            hours = ((lon + 180.0) % 360.0 - 180.0) / 15.0 + 0.0 * lat
            return self.ahead - HOUR * (np.floor(hours + 0.5) if self.kind == "solar-zones" else hours)
        seconds, sweep = _SCANS[self.kind]
        lat, lon = np.radians(lat), np.radians(lon)
        level = np.hypot(_ORBIT - np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon))
        return seconds * (0.5 + np.degrees(np.arctan2(np.sin(lat), level)) / sweep)


def imager_at(stamps: Seconds) -> str:
    """The imager from which SARAH has most of these times."""
    return "SEVIRI" if np.median(stamps) >= _SEVIRI_SINCE else "MVIRI"


def to_utc(seconds: Seconds, zone: str, lon: Floats, calendar: Calendar) -> Seconds:
    """Local times, in the order in which they were written, as UTC. Solar time is that of the middle of the grid."""
    clock = clock_of(zone)
    if isinstance(clock, int):
        return seconds - clock
    if isinstance(clock, str):
        mean = seconds - Lag.of(clock, lon).ahead
        ahead = orbit(mean, calendar).equation_of_time * HOUR if clock == "true-solar" else 0
        return mean - np.rint(ahead).astype(np.int64)
    if not calendar.native:
        raise InputError(f"The {calendar.name} calendar has no daylight saving. Give --timezone in hours.")
    backwards = seconds[0] > seconds[-1]
    ordered = seconds[::-1] if backwards else seconds
    # Where an hour comes twice, the first time round is summer time.
    summer = ordered > np.maximum.accumulate(np.append(ordered[0] - 1, ordered[:-1]))
    times, moment = pd.DatetimeIndex(calendar.times(ordered)), pd.Timedelta(1, "s")
    local = times.tz_localize(clock, ambiguous=summer, nonexistent="NaT")
    if local.hasnans or not local.is_unique:
        # An interval's end may be written on the clock that held within it, as in "hour ending 2" before a jump.
        ends = (times - moment).tz_localize(clock, ambiguous=summer, nonexistent="NaT") + moment
        local = ends if not ends.hasnans and ends.nunique() > local.nunique() else local
    if local.hasnans:
        raise InputError(
            f"The time {show_time(ordered[local.isna()][0], calendar)} does not exist in {clock}, where clocks jump "
            "forward. If the record keeps standard time all year, give --timezone in hours."
        )
    utc = calendar.seconds(local.tz_convert(None).to_numpy())
    return utc[::-1] if backwards else utc


def to_local_midnight(stamps: Seconds, lon: Any) -> Seconds:
    """Seconds that give days or months their local dates, if they are stamped with their first moment in UTC.

    East of Greenwich, that lies in the day before. Other stamps get 0, as do those that may be the middle of a UTC day.
    """
    early, east = -stamps % DAY, (np.asarray(lon) + 90.0) % 360.0 - 90.0
    if np.diff(np.unique(stamps)).min(initial=DAY) < DAY - HOUR or not np.isfinite(east).any():
        return 0 * early
    west, east = np.nanmin(east), np.nanmax(east)
    midnight = (np.abs(early - 120 * (west + east) - HOUR / 2) < 2.5 * HOUR) & (early % 900 == 0)
    noon = np.ptp(early) == 0 and 11.5 * HOUR <= early[0] <= 13 * HOUR
    return np.asarray(early * (midnight.all() and east - west < 75 and not noon))


def hours_ahead(zone: str, seconds: Any) -> float:
    """How far a named zone is ahead of UTC at a time."""
    moment = datetime(1970, 1, 1) + timedelta(seconds=max(int(seconds), 0))
    return (ZoneInfo(zone).utcoffset(moment) or timedelta()) / timedelta(hours=1)


def zones_near(lat: float, lon: float, count: int = 12, within: float = 25.0) -> list[str]:
    """The zones of the nearest cities in the tz database, if this machine has its table."""
    names, places = _cities()
    east = (places[:, 1] - lon + 180.0) % 360.0 - 180.0
    away = np.hypot(places[:, 0] - lat, east * np.cos(np.radians(lat)))
    return [names[index] for index in np.argsort(away)[:count] if away[index] < within]


@cache
def _cities() -> tuple[list[str], Floats]:
    package = find_spec("tzdata")
    folders = [*map(Path, TZPATH), *([Path(package.origin).parent / "zoneinfo"] if package and package.origin else [])]
    text = next((file.read_text("utf-8") for folder in folders if (file := folder / "zone.tab").is_file()), "")
    rows = re.findall(r"^[\w,]+\t([+-]\d\d)(\d\d)\d*([+-]\d{3})(\d\d)\d*\t(\S+)", text, re.MULTILINE)
    places = [[float(row[at]) + float(row[at][0] + row[at + 1]) / 60 for at in (0, 2)] for row in rows]
    return [row[4] for row in rows], np.reshape(places, (-1, 2))
