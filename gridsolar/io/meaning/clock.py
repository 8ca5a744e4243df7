"""Whether a reading's clock follows the sun, all through the record, and which options would make it."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from gridsolar.io.meaning.evidence import DAYLIT, Evidence
from gridsolar.io.meaning.quantities import LOOK_IT_UP
from gridsolar.io.meaning.sun_check import Offset, Record, clock_offset
from gridsolar.io.meaning.times import show_length, show_time
from gridsolar.io.meaning.timing import Convention
from gridsolar.io.meaning.zones import hours_ahead, zones_near
from gridsolar.io.options import ReadOptions, clock_of
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["changing_clock", "discrepancy", "lateness", "wrong_clock", "wrong_hemisphere"]

_TOLERANCE = 17 * 60  # seconds; hills at the horizon move the light by up to a quarter of an hour
_WIDEST = 45 * 60  # so that an hour is still caught in 6-hourly steps
_STRICT = 22 * 60
_ILL_FITTING = 0.15  # a misfit that cloud alone seldom gives
_SURE = 2.0  # standard errors
_JUMP = 35 * 60  # between two parts of a record; clocks jump by an hour
_HALF_YEAR = 183 * DAY


def wrong_clock(evidence: Evidence, convention: Convention, guessed: bool = False, strict: bool = False) -> bool:
    """Long steps blur dawn and dusk, so cloudy afternoons weigh more in them.

    Where neither the stamp nor the zone is known, a wrong stamp makes up for most of a wrong zone. That takes `strict`.
    """
    offset, step = evidence.offset(convention), evidence.short_step
    if offset is None or (not guessed and (offset.error > 2 * HOUR or step > 6 * HOUR)):
        return False
    blur = step / 5 if guessed else min(step / 5, _STRICT if strict else _WIDEST)
    return abs(offset.seconds) > max(_TOLERANCE, blur, _SURE * offset.error)


def wrong_hemisphere(evidence: Evidence, convention: Convention) -> str:
    """A complaint if the days are as long as they are on the other side of the equator."""
    record, offset = evidence.record(convention), evidence.offset(convention)
    own = offset.misfit if offset else 1.0
    if evidence.series.quantity != "ghi" or not 0 < evidence.short_step <= HOUR or own < _ILL_FITTING:
        return ""
    mirrored = clock_offset(record._replace(lat=-record.lat))
    if mirrored is None or mirrored.misfit > own / 2.5 or (record.values > 0).sum() * evidence.short_step < DAY:
        return ""
    lat = float(record.lat.mean())
    return (
        f"The days of {evidence.series.name} are not as long as they are at {abs(lat):.0f}° {'SN'[lat > 0]}. They "
        "would fit if the latitude had the other sign: north is positive. Check it, and the order of day and month."
    )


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
    civil += [8.0] * (73 < lon < 100 and 27 < lat < 50)  # western China keeps Beijing's time, which no city there shows
    civil += [5.5] * (68 < lon < 97 and 8 < lat < 35)  # and India has one city only
    whole = range(int(np.ceil(lon / 15 - 0.9)), int(np.floor(lon / 15 + 2.1)) + 1)
    zones = list(dict.fromkeys([series.ahead / HOUR, 0.0, *civil, *whole]))

    fitting: dict[float, list[str]] = {zone: [] for zone in zones}
    mirrored = False
    for stamp in dict.fromkeys([convention.stamp, *stamps][any_stamp:]):
        found = evidence.offset(replace(convention, stamp=stamp))  # type: ignore[arg-type]
        seconds, own = (found or offset).seconds, stamp == convention.stamp and not any_stamp
        if own or any_stamp:
            mirrored |= bool(_around(seconds + 2 * 240 * lon) < near + 240 * np.ptp(evidence.sample.lon))
        for zone in zones if own or any_stamp else zones[:1]:
            if _around(seconds + zone * HOUR - series.ahead) < near:
                fitting[zone].append("" if own else f"--stamp {stamp}")
    choices = []
    for zone, flags in fitting.items():
        moved = f"--timezone {zone:+g}" * (zone * HOUR != series.ahead)
        # A stamp that is given is believed. If several fit, they are better weighed once the zone is right.
        choices += [moved] if moved and flags[1:] else [f"{moved} {each}".strip() for each in flags]
    if choices:
        advice = f"They would fit with {', or '.join(choices[:3])}." + f" {LOOK_IT_UP}" * (len(choices) > 1)
        return f"{lateness(offset)} {advice}"
    if mirrored and evidence.short_step <= 6 * HOUR and abs(offset.seconds) > 0.75 * HOUR:
        return (
            f"{lateness(offset)} No --timezone of this place fits. They would fit if the longitude had the other sign: "
            f"east is positive, so check on a map whether the place lies at {abs(lon):.0f}° {'EW'[lon > 0]}."
        )
    return (
        f"{lateness(offset)} No --timezone of this place fits, so check the place and the clock. "
        f"--time-offset {round(offset.seconds / 300) * 5} would move the times."
    )


def _signed(seconds: float) -> float:
    return (seconds + DAY / 2) % DAY - DAY / 2


def _around(seconds: float) -> float:
    """The distance round the clock."""
    return abs(_signed(seconds))


def changing_clock(evidence: Evidence, convention: Convention, options: ReadOptions) -> str:
    """A complaint if the clock differs between summer and winter, or between the record's start and its end."""
    series, record = evidence.series, evidence.record(convention)
    if series.quantity not in DAYLIT or not 0 < evidence.short_step <= 2 * HOUR or np.ptp(record.end) < 6 * DAY:
        return ""
    found = f"The clock of {series.name} in {series.first.source.label} disagrees with the sun for part of the time"
    lat, lon = float(record.lat.mean()), float(record.lon[record.lon.size // 2])

    def offsets(*parts: NDArray[np.bool_]) -> tuple[float, float] | None:
        """The second part's offset, and by how much it exceeds the first's, if that is surely a jump."""
        if min(part.sum() for part in parts) * evidence.short_step < 2 * DAY:
            return None
        one, other = (clock_offset(record.at(np.flatnonzero(part))) for part in parts)
        if not (one and other):
            return None
        jump = _signed(other.seconds - one.seconds)
        return (other.seconds, jump) if abs(jump) >= max(_JUMP, 3 * np.hypot(one.error, other.error)) else None

    for summer, zones in _summers(record, lat, lon):
        if (seen := offsets(summer, ~summer)) is None or abs(abs(seen[1]) - HOUR) > HOUR / 2:
            continue
        if seen[1] < 0:
            named = isinstance(clock_of(options.timezone or "0"), ZoneInfo)
            remedy = "It keeps standard time all year: give --timezone in hours." if named else "Check its time zone."
            return f"{found}: it is an hour later in winter than in summer. {remedy}"
        winter, ahead = record.end[~summer][0], series.ahead - seen[0]
        slack = 0.3 * HOUR + (0 if options.stamp or convention.stamp == "bounds" else evidence.short_step)
        zones = [name for name in zones if _around(hours_ahead(name, winter) * HOUR - ahead) < slack]
        zones.sort(key=lambda name: not series.ahead or hours_ahead(name, winter) * HOUR != series.ahead)
        advice = (
            f"--timezone {zones[0]}. Any zone with its rules will do"
            if zones
            else "--timezone with the name of the zone"
        )
        return f"{found}: it is an hour ahead in summer, as with summer time (daylight saving). Give {advice}."
    third = np.arange(record.end.size) * 3 // record.end.size
    if seen := offsets(third == 0, third == 2):
        dates = [show_time(record.end[third == part][0], series.calendar)[:10] for part in (0, 2)]
        return (
            f"{found}: it moves by about {show_length(round(abs(seen[1]) / 600) * 600)} between {dates[0]} and "
            f"{dates[1]}. If it follows summer time, give --timezone by name. Otherwise read the parts separately."
        )
    return ""


def _summers(record: Record, lat: float, lon: float) -> list[tuple[NDArray[np.bool_], list[str]]]:
    """Which steps have summer time: by the nearest two rules, with the zones that keep each, or else by the season."""
    days, index = np.unique(record.end // DAY, return_inverse=True)
    rules: dict[bytes, tuple[NDArray[np.bool_], list[str]]] = {}
    for name in zones_near(lat, lon) if record.calendar.native else ():
        ahead = np.array([hours_ahead(name, day * DAY + DAY // 2) for day in days.tolist()])[index]
        if (summer := ahead > ahead.min()).any():
            rules.setdefault(summer.tobytes(), (summer, []))[1].append(name)
    season = record.calendar.year_fraction(record.end)
    return [*rules.values()][:2] or [
        ((season > 0.23) & (season < 0.8) if lat > 0 else (season < 0.25) | (season > 0.76), [])
    ]
