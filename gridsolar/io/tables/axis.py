"""Which of a table's columns give the time, and the axis that they make together."""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.meaning.times import NO_TIME, NOMINAL_YEAR, show_time
from gridsolar.io.options import SOLAR_CLOCKS, ReadOptions, clock_of
from gridsolar.io.tables.cells import Header, Table
from gridsolar.io.tables.dates import Times, from_parts, from_text, is_clock, is_date, is_span, is_zoned, role_of
from gridsolar.io.tables.headings import words_of
from gridsolar.io.tables.numbers import BadCell
from gridsolar.io.tables.zones import ABBREVIATIONS, zone_in
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Seconds

__all__ = ["TableAxis", "table_axis", "time_columns"]

_ORDER = ("when", "year", "month", "doy", "day", "clock", "hour", "minute", "half")
_HALF = r"(?i)\s*[ap]\.?m\.?\s*"
_LETTERS = {"y": "year", "m": "month", "d": "day", "dm": "day", "h": "hour"}
_EDGES = {
    "start": {"start", "begin", "beginning", "from", "beginn", "von", "debut", "inicio"},
    "end": {"end", "ending", "to", "until", "ende", "bis", "fin"},
    "middle": {"middle", "mid", "midpoint", "center", "centre", "mitte"},
}
_PLAIN_CLOCK = (
    r"((utc|gmt|local|lst|start|end|obs) )?"
    r"(time|zeit|uhrzeit|hora|heure|tid|tijd|ora|hhmm(ss)?|[a-z]{1,2}[smt][tz]|utc)\b.*"
)
# A start and an end in one cell: ISO 8601's intervals, or two dates around a dash or "to".
_SPAN = re.compile(r"\s*\d{4}-[^/]+(/)\d{4}-[^/]+|\s*\d+[./-]\d+[./-]\d.*?( [-–] | to )\d+[./-]\d+[./-]\d.*")
_OF_THE_ROW = r"\b(issue|init|run|creat|updat|insert|receiv|modif|upload)"  # times that are not the values' own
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
    zulu: bool  # whether each time says that it is in UTC itself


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
    for at, role in roles.items():  # as in YYYY MM DD hh mm
        if names[at] == "mm" and roles.get(at - 1) == "hour" and [*roles.values()].count(role) > 1:
            roles[at] = "minute"
    if options.timezone and clock_of(options.timezone) in SOLAR_CLOCKS:
        # The German weather service gives true solar time (WOZ) beside UTC.
        roles = {at: role for at, role in roles.items() if names[at].endswith("_woz")} or roles
    for at, role in roles.items():
        told = bool(options.time_column)
        if re.fullmatch(_HALF, cells[at]):
            roles[at] = "half"
        elif role == "minute" and "hour" not in roles.values():  # of the day, unless it is a minimum
            roles[at] = role if told or names[at].startswith("minut") else ""
        elif role in ("when", "hour") and is_span(cells[at]):
            roles[at] = "hour"
        elif role == "when" and _is_packed_clock(header, at):
            roles[at] = "clock"
        elif role in ("when", "day", "month", "hour") and is_date(cells[at], numbers=role == "when"):
            roles[at] = "when"
        elif names[at] == "date" and "month" in roles.values() and re.fullmatch(r"\s*\d\d?\s*", cells[at]):
            roles[at] = "day"
        elif role == "when" or (told and not role):
            clock = is_clock(cells[at]) and (
                told or ":" in cells[at] or re.fullmatch(_PLAIN_CLOCK, words_of(columns[at].name))
            )
            roles[at] = "clock" if clock else "when" if told or options.time_format else ""
    if roles.get(0) == "" and "when" not in roles.values() and is_zoned(cells[0]):
        roles[0] = "when"  # an index, as pandas saves it, knows the zone that columns for the parts do not
    timed = {at: role for at, role in roles.items() if role}
    if [*timed.values()] == ["hour"] and not any(is_date(cells[at], numbers=at == 0) for at in roles):
        return timed
    if {"when", "year", "month", "day", "doy"}.isdisjoint(roles.values()) or [*timed.values()] == ["day"]:
        first = next((at for at in roles if is_date(cells[at], numbers=at == 0)), None)
        suggested = [at for at in roles if role_of(columns[at].name) == "when" and not roles[at]]
        first = next(iter(suggested), 0) if first is None else first
        roles[first] = "when"
        if roles.get(first + 1) == "" and ":" in cells[first + 1] and is_clock(cells[first + 1]):
            roles[first + 1] = "clock"

    def rank(at: int) -> tuple[int, bool, bool]:
        aside = bool(re.search(_OF_THE_ROW, words_of(columns[at].name)))
        return _ORDER.index(roles[at]), aside, (zone_in(columns[at].text) == "UTC") == bool(options.timezone)

    return {at: roles[at] for at in sorted(filter(roles.get, roles), key=rank)}


def _is_packed_clock(header: Header, at: int) -> bool:
    """Whether a column holds a time of day such as 133000, which only a date in another column tells from a date."""
    dated = (
        role_of(column.name) in ("day", "doy") or (role_of(column.name) == "when" and is_date(cell, numbers=True))
        for column, cell in zip(header.columns[:at], header.sample, strict=False)
    )
    packed = re.fullmatch(r"\s*[0-2]?\d[0-5]\d[0-5]\d\s*", "".join(header.sample[at : at + 1]))
    return bool(packed and re.fullmatch(_PLAIN_CLOCK, words_of(header.columns[at].name)) and any(dated))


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
        axis = _axis(_zone_in_heading(_with_halves(table, roles), roles), roles, options, order)
    except BadCell as error:
        raise table.fault(error, list(roles)) from None
    _check_strays(axis.stamps, table)
    return axis._replace(stamps=_redated(axis.stamps, table, attrs)) if axis.subdaily and axis.bounds is None else axis


def _with_halves(table: Table, roles: dict[int, str]) -> Table:
    """AM and PM in a column of their own go behind the hour."""
    by_role = {role: at for at, role in reversed(roles.items())}
    at = next((by_role[role] for role in ("clock", "hour", "when") if role in by_role), None)
    if "half" not in by_role or at is None:
        return table
    pairs = zip(table.cells[at], table.cells[by_role["half"]], strict=True)
    return table._replace(cells={**table.cells, at: [f"{time.strip()} {half.strip()}" for time, half in pairs]})


def _zone_in_heading(table: Table, roles: dict[int, str]) -> Table:
    """A zone such as CST after every time moves to the heading, where the longitude tells which is meant."""
    for at in roles:
        zone = table.cells[at][0].rpartition(" ")[2]
        if len(ABBREVIATIONS.get(zone.lower(), ())) > 1 and all(cell.endswith(zone) for cell in table.cells[at]):
            columns = list(table.columns)
            columns[at] = columns[at]._replace(text=f"{columns[at].text} {zone.upper()}")
            cells = {**table.cells, at: [cell.removesuffix(zone) for cell in table.cells[at]]}
            table = table._replace(columns=columns, cells=cells)
    return table


def _axis(table: Table, roles: dict[int, str], options: ReadOptions, order: str | None) -> TableAxis:
    dated = [at for at, role in roles.items() if role == "when"]
    edges = {edge: at for at in reversed(dated) if (edge := _edge(table, [at]))}
    if not dated:
        ends = [_undated(table, roles)]
    elif span := _SPAN.fullmatch(table.cells[dated[0]][0][:100]):
        halves = [[cell.partition(span[1] or span[2])[side] for cell in table.cells[dated[0]]] for side in (0, 2)]
        ends = [_dated(table, roles, dated[0], cells, options.time_format, order) for cells in halves]
    else:
        wanted = [edges["start"], edges["end"]] if {"start", "end"} <= edges.keys() else dated[:1]
        ends = [_dated(table, roles, at, table.cells[at], options.time_format, order) for at in wanted]
    times, used = ends[-1] if len(ends) == 2 and dated[0] == edges.get("end") else ends[0]
    gaps = np.append(np.diff(np.unique(times.local[times.local != NO_TIME])), ends[-1][0].local - ends[0][0].local)
    subdaily = bool(gaps[gaps > 0].min(initial=DAY) < DAY - HOUR)

    def seconds(times: Times) -> Seconds:
        return times.local - times.offsets if subdaily and times.offsets is not None else times.local  # days keep dates

    bounds = _bounds(seconds(ends[0][0]), seconds(ends[1][0]), subdaily) if len(ends) == 2 else None
    typical = _typical_year(seconds(times)) if bounds is None else None
    return TableAxis(
        stamps=seconds(times) if typical is None else typical,
        bounds=bounds,
        stamp=None if bounds is not None else "start" if is_span(table.cells[used[-1]][0]) else _edge(table, used),
        zone=zone_in(" ".join(table.columns[at].text for at in used)),
        subdaily=subdaily,
        utc=times.offsets is not None,
        nominal=typical is not None or not (dated or "year" in roles.values()),
        zulu=times.offsets is not None and not times.offsets.any(),
    )


def _words(table: Table, positions: Sequence[int]) -> set[str]:
    return {word for at in positions for word in words_of(table.columns[at].text).split()}


def _edge(table: Table, positions: Sequence[int]) -> str | None:
    return next((edge for edge, signs in _EDGES.items() if signs & _words(table, positions)), None)


def _parts(roles: dict[int, str]) -> dict[str, int]:
    return {role: at for at, role in reversed(roles.items()) if role not in ("when", "clock", "half")}


def _undated(table: Table, roles: dict[int, str]) -> tuple[Times, list[int]]:
    """The times from a column for each part, and the columns used."""
    clocks = [at for at, role in roles.items() if role == "clock"]
    parts = ({"hour": clocks[0]} if clocks else {}) | _parts(roles)
    yearly = "hour" in parts and len(table.lines) == len({*table.cells[parts["hour"]]}) == _YEAR // HOUR
    if not ({"year", "month", "doy"} & parts.keys() or {"day", "hour"} <= parts.keys() or yearly):
        raise InputError(f"{table.label} has no dates. It needs a column time or date, or year, month and day.")
    return Times(from_parts({role: table.cells[at] for role, at in parts.items()}, None)), [*parts.values()]


def _dated(
    table: Table, roles: dict[int, str], at: int, cells: Sequence[str], stated: str | None, order: str | None
) -> tuple[Times, list[int]]:
    """A column's dates, with the time of day from the column whose heading is most like its own, and those used."""
    clocks = [each for each, role in roles.items() if role == "clock"]
    clock = max(clocks, key=lambda each: len(_words(table, [each]) & _words(table, [at])), default=None)
    if clock is not None and len({*cells}) == len(cells) > 9 and len({*table.cells[clock]}) > 5:
        clock = None  # with a row for each day, it is the time of something else, such as the highest temperature
    heading = table.columns[at].text
    if clock is not None and not re.fullmatch(r"\s*(\d+([.,]\d)?|0[.,]\d{3,})\s*", table.cells[clock][0]):
        days = [_date_only(cell) for cell in cells]
        if not any(":" in day for day in days):
            cells = [f"{day} {time}" for day, time in zip(days, table.cells[clock], strict=True)]
            return from_text(cells, heading, stated, order, table.label), [at, clock]
    times = from_text(cells, heading, stated, order, table.label)
    parts = ({} if clock is None else {"hour": clock}) | _parts(roles)
    if {"hour", "minute"}.isdisjoint(parts) or (times.local % DAY).any():
        return times, [at]
    local = from_parts({role: table.cells[each] for role, each in parts.items()}, times.local)
    return times._replace(local=local), [at, parts["hour" if "hour" in parts else "minute"]]


def _bounds(start: Seconds, end: Seconds, subdaily: bool) -> Seconds:
    """A period of days may be given by its last day."""
    if not subdaily and not (end % DAY).any():
        starts, ends, calendar = np.unique(start), np.unique(end), Calendar()
        months = (calendar.dates(np.append(starts, ends + DAY))[2] == 1).all()
        apart = starts.size == ends.size > 1 and np.median(starts[1:] - ends[:-1]) == DAY
        end = end + DAY * bool(months or apart or (start == end).all())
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
