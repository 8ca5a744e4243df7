"""Which of a table's columns give the time, and the axis that they make together."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from gridsolar.errors import InputError
from gridsolar.io.meaning.times import NO_TIME, NOMINAL_YEAR
from gridsolar.io.options import SOLAR_CLOCKS, ReadOptions, clock_of
from gridsolar.io.tables.cells import Column, Table
from gridsolar.io.tables.dates import Times, from_parts, from_text, role_of
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Seconds

__all__ = ["TableAxis", "table_axis", "time_columns"]

_ORDER = ("when", "year", "month", "doy", "day", "hour", "minute")
_EDGES = {"start": {"start", "begin", "beginning", "from"}, "end": {"end", "ending", "to"}}


class TableAxis(NamedTuple):
    """`stamp` is what a heading such as time_start says. A `nominal` year stands in for no year, or for several."""

    stamps: Seconds
    bounds: Seconds | None
    stamp: str | None
    subdaily: bool
    utc: bool
    nominal: bool


def time_columns(columns: list[Column], taken: Collection[int], options: ReadOptions) -> dict[int, str]:
    """The role of each column of the time, by position, beginning with the one that gives the date."""
    roles = {at: role for at, column in enumerate(columns) if at not in taken and (role := role_of(column.name))}
    if options.timezone and clock_of(options.timezone) in SOLAR_CLOCKS:
        # The German weather service gives true solar time (WOZ) beside UTC.
        roles = {at: role for at, role in roles.items() if columns[at].name.lower().endswith("_woz")} or roles
    if {"when", "year", "month"}.isdisjoint(roles.values()):
        roles[0] = "when"

    def rank(at: int) -> tuple[int, bool]:
        return _ORDER.index(roles[at]), ("utc" in columns[at].text.lower()) == bool(options.timezone)

    return {at: roles[at] for at in sorted(roles, key=rank)}


def table_axis(table: Table, roles: dict[int, str], options: ReadOptions) -> TableAxis:
    texts = [at for at, role in roles.items() if role == "when"]
    clocks = [at for at in texts if re.fullmatch(r"\s*(\d{1,4}|\d\d?(\.\d\d?|[:h]\d\d.*))\s*", table.cells[at][0])]
    dated = [at for at in texts if at not in clocks]
    parts = {role: table.cells[at] for at, role in reversed(roles.items()) if role != "when"}
    if not dated and {"year", "month"}.isdisjoint(parts):
        raise InputError(f"{table.label} has no dates. It needs a column time or date, or year, month and day.")
    appended = bool(dated and clocks) and ":" in table.cells[clocks[0]][0]
    if clocks and not appended:
        parts.setdefault("hour", table.cells[clocks[0]])

    def parsed(at: int) -> Times:
        cells = table.cells[at]
        if appended and (":" not in cells[0] or _date_only(cells[0]) != cells[0].strip()):
            cells = [f"{_date_only(day)} {clock}" for day, clock in zip(cells, table.cells[clocks[0]], strict=True)]
        return from_text(cells, table.columns[at].text, options.time_format, table.label)

    times = parsed(dated[0]) if dated else Times(from_parts(parts, None))
    if dated and not (times.local % DAY).any():
        times = times._replace(local=from_parts(parts, times.local))
    subdaily = bool(np.diff(np.unique(times.local[times.local != NO_TIME])).min(initial=DAY) < DAY - HOUR)

    def seconds(times: Times) -> Seconds:
        return times.local - times.offsets if subdaily and times.offsets is not None else times.local  # days keep dates

    words = {at: re.findall(r"[a-z]+", table.columns[at].text.lower()) for at in reversed(dated)}
    edges = {edge: at for at in words for edge, signs in _EDGES.items() if not signs.isdisjoint(words[at])}
    bounds = None
    if len({*edges.values()}) == 2:
        bounds = np.stack([seconds(parsed(edges[edge])) for edge in _EDGES], 1)
        if not subdaily and len(bounds) > 1 and np.median(bounds[1:, 0] - bounds[:-1, 1]) == DAY:
            bounds[:, 1] += DAY  # the last day is meant to be included
    stamp = next((edge for edge, at in edges.items() if at == dated[0] and bounds is None), None)
    typical = _typical_year(seconds(times))
    nominal = typical is not None or not (dated or "year" in parts)
    stamps = seconds(times) if typical is None else typical
    return TableAxis(stamps, bounds, stamp, subdaily, times.offsets is not None, nominal)


def _date_only(cell: str) -> str:
    """Spreadsheets may save a date with a midnight after it."""
    return re.sub(r"[ T]0?0:00(:00)?$", "", cell.strip())


def _typical_year(seconds: Seconds) -> Seconds | None:
    """The times moved into one nominal year, if they are a year's hours with months taken from different years."""
    if seconds.size != 8760 or (np.abs(np.diff(seconds)) > 300 * DAY).sum() < 3:
        return None
    calendar, ending = Calendar(), int(seconds[0] % DAY >= HOUR)  # the hours may run from 1 to 24
    nominal = calendar.date(NOMINAL_YEAR) + seconds[0] % DAY + np.arange(8760) * HOUR
    _, *own = calendar.dates(seconds - ending)
    _, *moved = calendar.dates(nominal - ending)
    return nominal if np.array_equal(own, moved) else None
