"""Whether a reading's clock follows the sun, all through the record, and which options would make it."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from gridsolar.io.meaning.evidence import DAYLIT, Evidence
from gridsolar.io.meaning.sun_check import Offset, clock_offset
from gridsolar.io.meaning.times import show_length, show_time
from gridsolar.io.meaning.timing import Convention
from gridsolar.io.meaning.zones import hours_ahead, zones_near
from gridsolar.io.options import ReadOptions, clock_of
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["changing_clock", "discrepancy", "lateness", "wrong_clock"]

_TOLERANCE = 17 * 60  # seconds; hills at the horizon move the light by up to a quarter of an hour
_WIDEST = 45 * 60  # so that an hour is still caught in 6-hourly steps
_SURE = 2.0  # standard errors
_JUMP = 35 * 60  # between two parts of a record; clocks jump by an hour
_HALF_YEAR = 183 * DAY


def wrong_clock(evidence: Evidence, convention: Convention, guessed: bool = False) -> bool:
    """Long steps blur dawn and dusk, so cloudy afternoons weigh more in them."""
    offset, step = evidence.offset(convention), evidence.short_step
    if offset is None or (not guessed and (offset.error > 2 * HOUR or step > 6 * HOUR)):
        return False
    return abs(offset.seconds) > max(_TOLERANCE, step / 5 if guessed else min(step / 5, _WIDEST), _SURE * offset.error)


def lateness(offset: Offset) -> str:
    way = "early" if offset.seconds > 0 else "late"
    return f"the times are about {show_length(round(abs(offset.seconds) / 300) * 300)} too {way}."


def discrepancy(evidence: Evidence, convention: Convention, any_stamp: bool = False) -> str:
    """The offset in words, and the options that would remove it.

    The sun cannot tell a wrong longitude from a wrong clock, so the place is blamed only if no clock of its own fits.
    """
    offset, series = evidence.offset(convention), evidence.series
    assert offset is not None
    movable = convention.restart is None and convention.stamp != "bounds"
    centred = series.stamps[0] % evidence.short_step or evidence.unit.kind == "sum" or series.method == "mean"
    stamps = ["start", "end", "middle" if centred else "instant"] if movable else []
    lat, lon = (float(each[each.size // 2]) for each in (evidence.sample.lat, evidence.sample.lon))
    lon, near = (lon + 180.0) % 360.0 - 180.0, max(9 * 60, evidence.short_step / 10, offset.error)
    times = series.stamps[evidence.sample.at[0]] + np.array([0, _HALF_YEAR])
    # The likeliest first: the clock as it is, UTC, the nearest cities' and the longitude's.
    civil = [hours for name in zones_near(lat, lon, 4) for hours in sorted(hours_ahead(name, time) for time in times)]
    whole = range(int(np.ceil(lon / 15 - 0.9)), int(np.floor(lon / 15 + 2.1)) + 1)
    zones = list(dict.fromkeys([series.ahead / HOUR, 0.0, *civil, *whole]))

    fitting, mirrored = [], False
    for stamp in dict.fromkeys([convention.stamp, *stamps][any_stamp:]):
        found = evidence.offset(replace(convention, stamp=stamp))  # type: ignore[arg-type]
        seconds, own = (found or offset).seconds, stamp == convention.stamp and not any_stamp
        if own or any_stamp:
            mirrored |= bool(_around(seconds + 2 * 240 * lon) < near + 240 * np.ptp(evidence.sample.lon))
        for zone in zones if own or any_stamp else zones[:1]:
            if _around(seconds + zone * HOUR - series.ahead) < near:
                flags = [f"--timezone {zone:+g}"] * (zone * HOUR != series.ahead) + [f"--stamp {stamp}"] * (not own)
                fitting.append((zones.index(zone), " ".join(flags)))
    if fitting:
        return f"{lateness(offset)} They would fit with {', or '.join(text for _, text in sorted(fitting)[:3])}."
    if mirrored and abs(offset.seconds) > 0.75 * HOUR:
        return (
            f"{lateness(offset)} No --timezone of this place fits. They would fit if the longitude had the other sign: "
            f"east is positive, so check on a map whether the place lies at {abs(lon):.0f}° {'EW'[lon > 0]}."
        )
    return (
        f"{lateness(offset)} No --timezone of this place fits, so check the place and the clock. "
        f"--time-offset {round(offset.seconds / 300) * 5} would move the times."
    )


def _around(seconds: float) -> float:
    """The distance round the clock."""
    return abs((seconds + DAY / 2) % DAY - DAY / 2)


def changing_clock(evidence: Evidence, convention: Convention, options: ReadOptions) -> str:
    """A complaint if the clock differs between summer and winter, or between the record's start and its end."""
    series, record = evidence.series, evidence.record(convention)
    if series.quantity not in DAYLIT or not 0 < evidence.short_step <= 2 * HOUR or np.ptp(record.end) < 6 * DAY:
        return ""
    season = series.calendar.year_fraction(record.end)
    june, december = (season > 0.27) & (season < 0.74), (season < 0.17) | (season > 0.86)
    lat, lon = float(record.lat.mean()), float(record.lon[record.lon.size // 2])
    third = np.arange(record.end.size) * 3 // record.end.size
    for seasonal, parts in ((True, (june, december)[:: 1 if lat > 0 else -1]), (False, (third == 0, third == 2))):
        if min(part.sum() for part in parts) * evidence.short_step < 2 * DAY:
            continue
        one, other = (clock_offset(record.at(np.flatnonzero(part))) for part in parts)
        if not (one and other) or _around(one.seconds - other.seconds) < max(
            _JUMP, 3 * np.hypot(one.error, other.error)
        ):
            continue
        jump = other.seconds - one.seconds
        found = f"The clock of {series.name} in {series.first.source.label} disagrees with the sun for part of the time"
        if not seasonal or abs(abs(jump) - HOUR) > HOUR / 2:
            dates = [show_time(record.end[part][0], series.calendar)[:10] for part in parts]
            return (
                f"{found}: it moves by about {show_length(round(_around(jump) / 600) * 600)} between {dates[0]} and "
                f"{dates[1]}. If it follows summer time, give --timezone by name. Otherwise read the parts separately."
            )
        if jump < 0:
            named = isinstance(clock_of(options.timezone or "0"), ZoneInfo)
            remedy = "It keeps standard time all year: give --timezone in hours." if named else "Check its time zone."
            return f"{found}: it is an hour later in winter than in summer. {remedy}"
        winter = record.end[parts[1]][0]
        ahead = (series.ahead - other.seconds) / HOUR
        zones = [
            name
            for name in zones_near(lat, lon)
            if hours_ahead(name, record.end[parts[0]][0]) > hours_ahead(name, winter)
            and abs(hours_ahead(name, winter) - ahead) < 0.3 + evidence.short_step / HOUR
        ]
        zones.sort(key=lambda name: hours_ahead(name, winter) * HOUR != series.ahead)
        advice = f"--timezone {zones[0]}" if zones else "--timezone with the name of the zone"
        return f"{found}: it is an hour ahead in summer, as with summer time (daylight saving). Give {advice}."
    return ""
