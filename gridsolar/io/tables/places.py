"""Lists of places: points for an atlas, plants, stations."""

import csv
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.tables.cells import SEPARATORS, split
from gridsolar.io.tables.headings import Column, column_of
from gridsolar.io.tables.numbers import BadCell, decimal_mark, degrees, is_blank, numbers, with_side
from gridsolar.io.tables.sheets import Sheet, TableLike, label_of, sheets_of
from gridsolar.io.tables.sites import site_columns

__all__ = ["read_places"]

_HEAD = 100  # lines that are searched for the header
_LIMITS = {"lat": ("latitude", 90), "lon": ("longitude", 360)}
_TOTALS = re.compile(r"((grand )?totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)
_Rows = dict[int, list[str]]  # by line


def read_places(source: TableLike, attrs: dict[str, Any] | None = None) -> pd.DataFrame:
    """A row for each place in a text file, a workbook or a DataFrame, indexed by its line. Notes go into `attrs`.

    The columns are `name`, `lat` and `lon`, and then the table's others, in small letters with underscores. They hold
    floats if all their cells are numbers or empty, and else text. The frame's `attrs["units"]` has the units of
    headings such as "Capacity (kW)". Places without a name are "Point 1", "Point 2" and so on.
    """
    attrs = {} if attrs is None else attrs
    if isinstance(source, pd.DataFrame) and hasattr(source, "geometry") and hasattr(source, "crs"):
        source = _from_geometry(source)
    label = label_of(source)
    found = next(((sheet, *each) for sheet in sheets_of(source, label) if (each := _header(sheet))), None)
    if found is None:
        raise InputError(f"{label} has no column 'lat', or none 'lon'. It needs a line of names such as: name,lat,lon")
    sheet, line, separator, columns = found
    roles = site_columns(columns, loose=True)
    where = {role: roles[role][0] for role in _LIMITS}
    rows = _rows(sheet, line, separator, len(columns), list(where.values()), attrs)
    others = [at for at in range(len(columns)) if at not in where.values()]
    texts = [at for at in others if any(re.search(r"[^\W\d]{2}", row[at]) for row in rows.values())]
    named = next((at for at in (*roles["name"], *texts) if any(row[at] for row in rows.values())), None)
    names = [(named is not None and row[named]) or f"Point {count}" for count, row in enumerate(rows.values(), 1)]
    _check_names(names, sheet, attrs)

    frame = pd.DataFrame({"name": names}, pd.Index(rows, name="line"))
    for role, at in where.items():
        given = {n: with_side(*row[at : at + 2]) if at + 1 in roles["side"] else row[at] for n, row in rows.items()}
        frame[role] = [_degrees(cell, columns[at], role, f"line {n} of {sheet.label}") for n, cell in given.items()]
    places = [row[at] for row in rows.values() for at in where.values()]
    units = {}
    for at in others:
        name = "_".join(re.findall(r"[^\W_]+", columns[at].name.lower()))
        if name and name not in frame:
            cells = [row[at] for row in rows.values()]
            frame[name] = cells if at in roles["name"] else _typed(cells, places, columns[at], sheet)
            units[name] = columns[at].units
    frame.attrs["units"] = {name: text for name, text in units.items() if text}
    return frame


def _from_geometry(frame: Any) -> pd.DataFrame:
    points = (frame.geometry.to_crs(4326) if frame.crs else frame.geometry).representative_point()
    return pd.DataFrame(frame.drop(columns=frame.geometry.name)).assign(lat=points.y, lon=points.x)


def _header(sheet: Sheet) -> tuple[int, str, list[Column]] | None:
    """The first line that names a latitude and a longitude, its separator, and its columns."""
    for separators in (SEPARATORS[:-1], SEPARATORS[-1:]):  # a title has spaces too
        for index, line in enumerate(sheet.lines[:_HEAD]):
            for separator in sorted(separators, key=line.count, reverse=True):
                try:
                    columns = list(map(column_of, next(split([line[:20_000]], separator), [])))
                except csv.Error:
                    continue
                roles = site_columns(columns, loose=True)
                if roles["lat"] and roles["lon"] and not re.search(r"\d[.,]\d", line):
                    return index, separator, columns
    return None


def _rows(sheet: Sheet, header: int, separator: str, width: int, where: list[int], attrs: dict[str, Any]) -> _Rows:
    reader, rows, line = split((f"{line}\n" for line in sheet.lines[header:]), separator), {}, header + 1
    try:
        for row in reader:
            rows[line] = [unicodedata.normalize("NFC", " ".join(cell.split())) for cell in row] + [""] * (
                width - len(row)
            )
            line = header + reader.line_num + 1
    except csv.Error:
        raise InputError(f"{sheet.label} has a quotation mark that is never closed.") from None
    heading = rows.pop(header + 1)

    def has_figures(row: list[str]) -> bool:
        return any(re.search(r"\d", row[at]) for at in where)

    def is_aside(row: list[str]) -> bool:  # a comment, or a place that has been commented out but not one named #1
        return row == heading or bool(re.match(r"#(?!\d)", row[0])) or all(not cell.strip("-=: ") for cell in row)

    rows = {line: row for line, row in rows.items() if not is_aside(row)}
    if rows and not has_figures(first := rows[min(rows)]) and all(first[at] for at in where):
        del rows[min(rows)]  # units
    while rows and (not has_figures(last := rows[max(rows)]) or _TOTALS.fullmatch(last[0])):
        note(attrs, f"Line {max(rows)} of {sheet.label} gives no place, and is left out: {last[0][:40]!r}.")
        del rows[max(rows)]
    if not rows:
        raise InputError(f"{sheet.label} lists no points.")
    for line, row in rows.items():
        if any(row[width:]):
            raise InputError(
                f"Line {line} of {sheet.label} has more columns than its header. "
                "Put names and numbers that have commas in quotes."
            )
    return rows


def _check_names(names: list[str], sheet: Sheet, attrs: dict[str, Any]) -> None:
    foreign = next((name for name in names if not name.isascii()), None)
    if foreign and not sheet.encoding.startswith("utf"):
        (note if sheet.encoding == "cp1252" else doubt)(
            attrs,
            f"{sheet.label} does not state its encoding, and is read as {sheet.encoding}, which gives {foreign!r}. "
            "If that is garbled, save the file as UTF-8.",
        )


def _degrees(cell: str, column: Column, role: str, where: str) -> float:
    what, most = _LIMITS[role]
    if not abs(value := degrees(cell, column.text)) <= most:
        raise InputError(f"The {what} on {where} is {cell[:30]!r}. It must be degrees, from -{most} to {most}.")
    return value


def _typed(cells: list[str], places: list[str], column: Column, sheet: Sheet) -> Any:
    """Numbers if they all are. The coordinates show the table's decimal mark, since they have no thousands."""
    if not all(is_blank(cell) or re.fullmatch(r"['+−-]?[\d.,'’\s]+(e[+-]?\d+)?", cell, re.I) for cell in cells):
        return cells
    marks = {found[0] for cell in places if (found := re.search(r"[.,]", cell))}
    try:
        mark = "." if sheet.typed else marks.pop() if len(marks) == 1 else decimal_mark(cells, None, sheet.label)
        values = numbers(cells, mark, column.units, ())[0]
    except (BadCell, InputError):
        return cells
    nines = [degrees(cell) if cell.startswith("99") else np.nan for cell in cells]  # a plant may well have 9999 kW
    return np.where(np.isnan(values), nines, values)
