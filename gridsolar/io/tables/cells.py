"""Finds a table in a text: its separator, its header and its rows."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import compress
from operator import itemgetter
from typing import Any, NamedTuple

from gridsolar.errors import InputError, note
from gridsolar.io.meaning.names import quantity_named
from gridsolar.io.meaning.units import parse_unit
from gridsolar.io.tables.dates import looks_dated, role_of
from gridsolar.io.tables.headings import Column, column_of, quantity_described, tidy_units
from gridsolar.io.tables.numbers import BadCell
from gridsolar.io.tables.sheets import Sheet

__all__ = ["SEPARATORS", "Header", "Table", "find_header", "read_rows", "split"]

SEPARATORS = ("\t", ";", "|", ",", " ")
_HEAD = 500  # lines that are searched for the header
_MOST_COLUMNS = 2000
_FIGURES = re.compile(r"\s*'?[+−-]?\d[\d\s.,:/+TZ-]*$|.*\d:\d\d")


class Header(NamedTuple):
    """`line` is the index of the header's line, and `first` that of the first line of values, whose cells are the
    `sample`. `known` counts the columns of times and quantities."""

    separator: str
    line: int
    first: int
    columns: list[Column]
    sample: list[str]
    known: int


def split(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _has_figures(row: list[str]) -> bool:
    return any(_FIGURES.match(cell) for cell in row)


def find_header(sheet: Sheet, chosen: Collection[str]) -> Header:
    """The row above the values that names the most times and quantities, under the separator that suits it best."""
    head = {index: line for index, line in enumerate(sheet.lines[:_HEAD]) if line.strip(' \t,;|"')}
    if any(len(line) > 50 * _MOST_COLUMNS for line in head.values()):
        raise InputError(f"{sheet.label} has lines too long for a table of up to {_MOST_COLUMNS:,} columns.")
    best: tuple[int, Header] | None = None
    for separator in SEPARATORS:
        if separator == " " and best and best[1].known + (not best[1].columns[0].text) > 1:  # an index has no heading
            break
        rows: dict[int, list[str]] = {index: next(split([line], separator), []) for index, line in head.items()}
        values = [index for index, row in rows.items() if len(row) > 1 and _has_figures(row) and row[0][:1] != "#"]
        if not values:
            continue
        width = Counter(len(rows[index]) for index in values).most_common(1)[0][0]
        for index in sorted(rows.keys() - values):
            row, first = rows[index], next((each for each in values if each > index), None)
            if first is None or not any(row) or not 2 <= len(row) <= _MOST_COLUMNS:
                continue
            if separator == " " and row[0] == "#":
                row = row[1:]
            if separator == " " and abs(len(row) - width) > 1:
                continue
            below = [rows[each] for each in range(index + 1, first) if each in rows][:3]
            columns = _with_units(list(map(column_of, row)), below)
            known = sum(_is_known(column, chosen) for column in columns)
            above = rows.get(index - 1, [])
            if len(above) == len(row) and not above[0] and index - 1 not in values:  # headings of two lines
                longer = _with_units([column_of(" ".join(pair)) for pair in zip(above, row, strict=True)], below)
                if (more := sum(_is_known(column, chosen) for column in longer)) > known:
                    columns, known = longer, more
            if not any(_is_time(column, chosen) for column in columns) and not looks_dated(rows[first][0]):
                known = min(known, 1)  # it may list the site or the sensors
            score = 8 * known + 4 * (len(row) == width) + 2 * all(row) + (row[0][:1] != "#")
            if best is None or score > best[0]:
                best = score, Header(separator, index, first, columns, _joined(rows[first], len(row), separator), known)
    if best is None:
        raise InputError(
            f"{sheet.label} is not a dataset, nor a table with a row of column names above its values "
            f"(within {_HEAD} lines and {_MOST_COLUMNS:,} columns)."
        )
    return best[1]


def _is_time(column: Column, chosen: Collection[str]) -> bool:
    return bool(role_of(column.name)) or any(map(column.is_called, chosen))


def _is_known(column: Column, chosen: Collection[str]) -> bool:
    if len(column.name.split()) > 7:  # a sentence
        return any(map(column.is_called, chosen))
    return _is_time(column, chosen) or bool(quantity_named(column.name) or quantity_described(*column[1:]))


def _with_units(columns: list[Column], rows: list[list[str]]) -> list[Column]:
    """Loggers put the units in a row of their own."""
    for row in rows:
        units = [tidy_units(cell.strip(" #()[]")) for cell in row]
        if len(row) == len(columns) and any(parse_unit(each, "ghi") or parse_unit(each, "sunshine") for each in units):
            return [column._replace(units=column.units or each) for column, each in zip(columns, units, strict=True)]
    return columns


class Table(NamedTuple):
    """The cells of the columns that matter, by their position, and the line on which each row stands."""

    label: str
    columns: list[Column]
    cells: Mapping[int, Sequence[str]]
    lines: Sequence[int]

    def where(self, kept: Any) -> "Table":
        if not any(kept):
            raise InputError(f"{self.label} has no rows of the kind that gridsolar reads from this network.")
        cells = {at: list(compress(column, kept)) for at, column in self.cells.items()}
        return self._replace(cells=cells, lines=list(compress(self.lines, kept)))

    def fault(self, error: BadCell, positions: Sequence[int]) -> InputError:
        """The error, with the first line among these columns on which the cell, or one that holds it, stands."""
        text, problem = error.args
        for matches in (str.__eq__, str.__contains__):
            for position in positions:
                for line, cell in zip(self.lines, self.cells[position], strict=True):
                    if matches(cell.strip().lower(), text.strip().lower()):
                        where = f"Line {line} of {self.label}, column {self.columns[position].name or position + 1}"
                        return InputError(f"{where}: {cell.strip()[:40]!r} {problem}.")
        return InputError(f"In {self.label}, {text[:40]!r} {problem}.")


def read_rows(sheet: Sheet, header: Header, positions: list[int], attrs: dict[str, Any]) -> Table:
    """The columns at `positions`, of which the first gives the date. Comments and repeated headers are passed over."""
    lines, label, width = sheet.lines, sheet.label, len(header.columns)
    repeated, pick = set(lines[: header.first]), itemgetter(*positions, positions[0])
    reader, rows, gap = split(lines[header.first :], header.separator), [], False
    # Loggers gain channels that their headers lack. Decimal points show that no number has been split at a comma.
    surplus = len(header.sample) - width if header.separator != " " and "." in "".join(header.sample[1:]) else 0
    if surplus > 0 and any(header.sample[width:]) and width > 5:
        note(attrs, f"The last {surplus} values of each row have no heading, and are left out.")
        width += surplus
    for row in reader:
        index = header.first + reader.line_num - 1
        if not "".join(row).strip():
            gap = True
        elif row[0][:1] != "#" and lines[index] not in repeated:
            if gap and not _has_figures(row) and any(role_of(column_of(cell).name) for cell in row if len(row) > 1):
                note(attrs, f"Another table begins on line {index + sheet.first}, and is left out.")
                break
            if len(row) != width:
                row = _fitted(row, width, header.separator, f"Line {index + sheet.first} of {label}")
            rows.append((index + sheet.first, *pick(row)))
            gap = False
    while rows and not looks_dated(rows[-1][1]):
        note(attrs, "Lines without a date at the end of the table are left out.")
        rows.pop()
    if not rows:
        raise InputError(f"{label} has no rows with a date. Name the column of the times with --time-column.")
    numbered, *cells = zip(*rows, strict=True)
    return Table(label, header.columns, dict(zip(positions, cells, strict=False)), numbered)


def _joined(row: list[str], width: int, separator: str) -> list[str]:
    """Spaces part a date from its time of day, though they have one heading."""
    clock = next((at for at, cell in enumerate(row) if at and ":" in cell), 0)
    if separator == " " and len(row) == width + 1 and clock:
        return [*row[: clock - 1], f"{row[clock - 1]} {row[clock]}", *row[clock + 1 :]]
    return row


def _fitted(row: list[str], width: int, separator: str, where: str) -> list[str]:
    row = _joined(row, width, separator)
    uneven = any(cell.strip() for cell in row[width:]) or (separator == " " and len(row) != width)
    if uneven and _has_figures(row[:1] if separator == " " else row[:width]):
        advice = " Numbers with decimal commas need quotes, or semicolons between them." if separator == "," else ""
        raise InputError(f"{where} has {len(row)} values, but the header has {width}.{advice}")
    return (row + [""] * width)[:width]
