"""Which of a table's columns give the time, and the axis that they make together."""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.meaning.times import NO_TIME, NOMINAL_YEAR, show_time
from gridsolar.io.options import SOLAR_CLOCKS, ReadOptions, clock_of
from gridsolar.io.tables.cells import Header, Table
from gridsolar.io.tables.dates import Times, from_parts, from_text, is_clock, is_date, role_of
from gridsolar.io.tables.headings import words_of
from gridsolar.io.tables.numbers import BadCell
from gridsolar.io.tables.zones import zone_in
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Seconds

__all__ = ["TableAxis", "table_axis", "time_columns"]

_ORDER = ("when", "year", "month", "doy", "day", "clock", "hour", "minute")
_LETTERS = {"y": "year", "m": "month", "d": "day", "dm": "day", "h": "hour"}
_EDGES = {
    "start": {"start", "begin", "beginning", "from", "beginn", "von", "debut", "inicio"},
    "end": {"end", "ending", "to", "until", "ende", "bis", "fin"},
}
_PLAIN_CLOCK = (
    r"((utc|gmt|local|lst|start|end|obs) )?(time|zeit|uhrzeit|hora|heure|tid|tijd|ora|hhmm|[a-z]{1,2}[smt][tz]|utc)\b.*"
)
_YEAR = 365 * DAY


class TableAxis(NamedTuple):
    """`stamp` and `zone` are what a heading such as "time_start (UTC)" says. With `utc`, each time states its offset.

    A `nominal` year stands in for no year, or for several.
    """

    stamps: Seconds
    bounds: Seconds | None
    stamp: str | None
    zone: str | None
    subdaily: bool
    utc: bool
    nominal: bool


def time_columns(header: Header, taken: Collection[int], options: ReadOptions, label: str) -> dict[int, str]:
    """The role of each column of the time, by position, beginning with the one that gives the date.

    A heading only suggests a role, since there are "sunshine time" and "data quality" too. The first row confirms it.
    """
    columns, cells = header.columns, [*header.sample, *[""] * len(header.columns)]
    free = [at for at in range(len(columns)) if at not in taken]
    if options.time_column:
        free = [_named(header, name, label) for name in options.time_column]
    names = {at: columns[at].name.lower() for at in free}
    letters = _LETTERS if "m" in names.values() and not {"d", "dm"}.isdisjoint(names.values()) else {}
    roles = {at: letters.get(names[at]) or role_of(columns[at].name) or "" for at in free}
    if options.timezone and clock_of(options.timezone) in SOLAR_CLOCKS:
        # The German weather service gives true solar time (WOZ) beside UTC.
        roles = {at: role for at, role in roles.items() if names[at].endswith("_woz")} or roles
    for at, role in roles.items():
        told = bool(options.time_column)
        if role == "minute" and "hour" not in roles.values():
            roles[at] = ""
        elif role in ("when", "day", "month", "hour") and is_date(cells[at], numbers=role == "when"):
            roles[at] = "when"
        elif names[at] == "date" and "month" in roles.values() and re.fullmatch(r"\s*\d\d?\s*", cells[at]):
            roles[at] = "day"
        elif role == "when" or (told and not role):
            clock = is_clock(cells[at]) and (
                told or ":" in cells[at] or re.fullmatch(_PLAIN_CLOCK, words_of(names[at]))
            )
            roles[at] = "clock" if clock else "when" if told or options.time_format else ""
    if {"when", "year", "month", "day", "doy"}.isdisjoint(roles.values()) or [*filter(None, roles.values())] == ["day"]:
        first = next((at for at in roles if is_date(cells[at], numbers=at == 0)), None)
        suggested = [at for at in roles if role_of(columns[at].name) == "when" and not roles[at]]
        first = next(iter(suggested), 0) if first is None else first
        roles[first] = "when"
        if roles.get(first + 1) == "" and ":" in cells[first + 1] and is_clock(cells[first + 1]):
            roles[first + 1] = "clock"

    def rank(at: int) -> tuple[int, bool]:
        return _ORDER.index(roles[at]), (zone_in(columns[at].text) == "UTC") == bool(options.timezone)

    return {at: roles[at] for at in sorted(filter(roles.get, roles), key=rank)}


def _named(header: Header, name: str, label: str) -> int:
    for at, column in enumerate(header.columns):
        if column.is_called(name):
            return at
    listed = ", ".join(column.text for column in header.columns[:60])
    raise InputError(f"{label} has no column {name!r} for --time-column. It has: {listed}.")


def table_axis(
    table: Table, roles: dict[int, str], options: ReadOptions, order: str | None, attrs: dict[str, Any]
) -> TableAxis:
    """`order` is dmy or mdy, if the table's header or its network tells."""
    try:
        axis = _axis(table, roles, options, order)
    except BadCell as error:
        raise table.fault(error, list(roles)) from None
    _check_strays(axis.stamps, table)
    return axis._replace(stamps=_redated(axis.stamps, table, attrs)) if axis.subdaily and axis.bounds is None else axis


def _axis(table: Table, roles: dict[int, str], options: ReadOptions, order: str | None) -> TableAxis:
    dated, clocks = ([at for at, role in roles.items() if role == each] for each in ("when", "clock"))
    parts = {role: at for at, role in reversed(roles.items()) if role not in ("when", "clock")}
    if not dated and not ({"year", "month", "doy"} & parts.keys() or ("day" in parts and (clocks or "hour" in parts))):
        raise InputError(f"{table.label} has no dates. It needs a column time or date, or year, month and day.")
    words = {at: set(words_of(table.columns[at].text).split()) for at in roles}
    used: list[int] = []

    def parsed(at: int, cells: Sequence[str]) -> Times:
        """A column's dates, with the time of day from the column that goes with it."""
        used.append(at)
        clock = max(clocks, key=lambda each: len(words[each] & words[at]), default=None)
        bare = [_date_only(cell) for cell in cells] if clock is not None else []
        if clock is not None and not any(":" in cell for cell in bare) and not table.cells[clock][0].strip().isdigit():
            used.append(clock)
            cells = [f"{day} {time}" for day, time in zip(bare, table.cells[clock], strict=True)]
        times = from_text(cells, table.columns[at].text, options.time_format, order, table.label)
        hour = parts.get("hour", None if clock in used else clock)
        if (times.local % DAY).any() or hour is None:
            return times
        used.append(hour)
        return times._replace(local=from_parts(_cells(table, parts | {"hour": hour}), times.local))

    edges = {edge: at for at in reversed(dated) for edge, signs in _EDGES.items() if signs & words[at]}
    spans = [(at, table.cells[at]) for at in (edges.get("start"), edges.get("end")) if at is not None]
    if dated and re.fullmatch(r"\s*\d{4}-[^/]+/\d{4}-[^/]+", table.cells[dated[0]][0]):  # ISO 8601's intervals
        spans = [(dated[0], [cell.partition("/")[side] for cell in table.cells[dated[0]]]) for side in (0, 2)]
    elif len({*edges.values()}) < 2:
        spans = [(at, table.cells[at]) for at in dated[:1]]
    if not dated:
        parts = ({"hour": clocks[0]} if clocks else {}) | parts
        used += parts.values()
    ends = [parsed(*span) for span in spans] or [Times(from_parts(_cells(table, parts), None))]
    times = ends[-1] if len(ends) == 2 and dated[0] == edges.get("end") else ends[0]
    subdaily = bool(
        np.diff(np.unique([each.local for each in ends])[int(NO_TIME in times.local) :]).min(initial=DAY) < DAY - HOUR
    )
    if len(ends) == 2:
        subdaily = bool(0 < np.median(ends[1].local - ends[0].local) < DAY - HOUR)

    def seconds(times: Times) -> Seconds:
        return times.local - times.offsets if subdaily and times.offsets is not None else times.local  # days keep dates

    bounds = _bounds(seconds(ends[0]), seconds(ends[1]), subdaily) if len(ends) == 2 else None
    headings = " ".join(table.columns[at].text for at in used[:2] if dated) or " ".join(
        table.columns[at].text for at in used
    )
    said = set().union(*(words[at] for at in used))
    stamp = next((edge for edge, signs in _EDGES.items() if signs & said and bounds is None), None)
    typical = _typical_year(seconds(times)) if bounds is None else None
    nominal = typical is not None or not (dated or "year" in parts)
    stamps = seconds(times) if typical is None else typical
    return TableAxis(stamps, bounds, stamp, zone_in(headings), subdaily, times.offsets is not None, nominal)


def _cells(table: Table, parts: dict[str, int]) -> dict[str, Sequence[str]]:
    return {role: table.cells[at] for role, at in parts.items()}


def _bounds(start: Seconds, end: Seconds, subdaily: bool) -> Seconds:
    """A period of days may be given by its last day, or by that day's last second."""
    following = (
        np.unique(start)[1:] - np.unique(end)[:-1] if np.unique(start).size == np.unique(end).size else np.zeros(0)
    )
    ends_month = (Calendar().dates(end + DAY)[2] == 1).all() and (Calendar().dates(start)[2] == 1).all()
    if not subdaily and (ends_month or (start == end).all() or (following.size and np.median(following) == DAY)):
        end = end // DAY * DAY + DAY
    return np.stack([start, end], 1)


def _date_only(cell: str) -> str:
    """Spreadsheets may save a date with a midnight after it."""
    return re.sub(r"[ T]0?0:00(:00)?$", "", cell.strip())


def _typical_year(seconds: Seconds) -> Seconds | None:
    """The times moved into one nominal year, if they are a year's even steps with months taken from different years."""
    step = _YEAR // seconds.size
    if step * seconds.size != _YEAR or DAY % step or NO_TIME in seconds or np.abs(np.diff(seconds)).max() < 300 * DAY:
        return None
    calendar, ending = Calendar(), int(seconds[0] % DAY >= step)  # the hours may run from 1 to 24
    nominal = calendar.date(NOMINAL_YEAR) + seconds[0] % DAY + np.arange(seconds.size) * step
    _, *own = calendar.dates(seconds - ending)
    _, *moved = calendar.dates(nominal - ending)
    return nominal if np.array_equal(own, moved) else None


def _redated(stamps: Seconds, table: Table, attrs: dict[str, Any]) -> Seconds:
    """A lone row that is a day out takes the time that its neighbours leave open. So does 00:00 that means 24:00."""
    step = int(np.median(np.diff(stamps))) if stamps.size > 5 else 0
    if not 0 < step < DAY // 2:
        return stamps
    expected = np.append(stamps[0], stamps[:-1] + step)
    framed = np.append(stamps[1:] - expected[:-1] == step, expected[-1] % DAY == 0)
    out = framed & (np.abs(stamps - expected) == DAY)
    if out.any():
        (doubt if (expected[out] % DAY).any() else note)(
            attrs,
            f"Rows of {table.label} that are a day out of their sequence ({out.sum()}, from line "
            f"{table.lines[out.argmax()]}) are dated by their neighbours.",
        )
    return np.where(out, expected, stamps)


def _check_strays(stamps: Seconds, table: Table) -> None:
    """A mistyped year would stretch the record by decades of gaps."""
    times = np.unique(stamps[stamps != NO_TIME])
    if times.size < 6:
        return
    few = max(1, times.size // 100)
    first, last = times[few], times[-few - 1]
    reach = max(5 * _YEAR, 3 * (last - first))
    stray = (stamps != NO_TIME) & ((stamps < first - reach) | (stamps > last + reach))
    if stray.any():
        row, calendar = int(stray.argmax()), Calendar()
        raise InputError(
            f"Line {table.lines[row]} of {table.label} is dated {show_time(stamps[row], calendar)}, far from the rest "
            f"({show_time(first, calendar)[:10]} to {show_time(last, calendar)[:10]}). Correct its year, or remove it."
        )
