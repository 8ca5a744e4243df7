"""Finds a table in a text: its separator, its header and its rows."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from gridsolar.errors import InputError, note
from gridsolar.io.meaning.names import plain_name, quantity_named
from gridsolar.io.meaning.units import parse_unit
from gridsolar.io.tables.dates import looks_dated, role_of

__all__ = ["SEPARATORS", "Column", "Header", "Table", "column_of", "find_header", "read_rows", "split"]

SEPARATORS = ("\t", ";", "|", ",", " ")
_HEAD = 500  # lines that are searched for the header
_MOST_COLUMNS = 2000


class Column(NamedTuple):
    """`text` is the header's cell, which may give the units after the `name`."""

    text: str
    name: str
    units: str


class Header(NamedTuple):
    """`line` is the index of the header's line, and `first` that of the first line of values."""

    separator: str
    line: int
    first: int
    columns: list[Column]


def split(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def column_of(cell: str) -> Column:
    text = " ".join(cell.split()).lstrip("#").strip(" '\"")
    found = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", text)
    if found and not quantity_named(text):
        return Column(text, found[1], found[2].removeprefix("in "))
    for gap in reversed(list(re.finditer(r"\s+in\s+|\s*[,/]\s*|[\s_]+", text))):
        name, units = text[: gap.start()], re.sub(r"^([a-z]+?)[_ ]?(c?m2)$", r"\1/\2", text[gap.end() :], flags=re.I)
        if not quantity_named(text) and (quantity := quantity_named(name)) and parse_unit(units, quantity):
            return Column(text, name, units)
    return Column(text, text, "")


def _has_figures(row: list[str]) -> bool:
    return any(re.fullmatch(r"\s*'?[+-]?\d[\d\s.,:/+TZ-]*|.*\d:\d\d.*", cell) for cell in row)


def find_header(lines: list[str], chosen: Collection[str], label: str) -> Header:
    """The row above the values that names the most times and quantities, under the separator that suits it best."""
    head = {index: line for index, line in enumerate(lines[:_HEAD]) if line.strip(' \t,;|"')}
    if any(len(line) > 50 * _MOST_COLUMNS for line in head.values()):
        raise InputError(f"{label} has lines too long for a table of up to {_MOST_COLUMNS:,} columns.")
    best: tuple[int, Header] | None = None
    for separator in SEPARATORS:
        rows = {index: next(split([line], separator)) for index, line in head.items()}
        values = [index for index, row in rows.items() if len(row) > 1 and _has_figures(row) and row[0][:1] != "#"]
        if not values:
            continue
        width = Counter(len(rows[index]) for index in values).most_common(1)[0][0]
        for index, row in rows.items():
            first = next((each for each in values if each > index), None)
            if first is None or index in values or sum(map(bool, row)) < 1 or not 2 <= len(row) <= _MOST_COLUMNS:
                continue
            if separator == " " and (abs(len(row) - width) > 1 or best):
                continue
            columns = _with_units(list(map(column_of, row)), [rows[each] for each in rows if index < each < first][:3])
            known = [role_of(each.name) or quantity_named(each.name) or _is_chosen(each, chosen) for each in columns]
            score = 4 * sum(map(bool, known)) + 2 * (len(row) == width) + all(row)
            if best is None or score > best[0]:
                best = score, Header(separator, index, first, columns)
    if best is None:
        raise InputError(
            f"{label} is not a dataset, nor a table with a row of column names above its values "
            f"(within {_HEAD} lines and {_MOST_COLUMNS:,} columns)."
        )
    return best[1]


def _is_chosen(column: Column, chosen: Collection[str]) -> bool:
    return any(plain_name(name) in (plain_name(column.text), plain_name(column.name)) for name in chosen)


def _with_units(columns: list[Column], rows: list[list[str]]) -> list[Column]:
    """Loggers put the units in a row of their own."""
    for row in rows:
        units = [cell.strip(" #()[]") for cell in row]
        if len(row) == len(columns) and any(parse_unit(each, "ghi") or parse_unit(each, "sunshine") for each in units):
            return [column._replace(units=column.units or each) for column, each in zip(columns, units, strict=True)]
    return columns


class Table(NamedTuple):
    """The cells of the columns that matter, by their position, and the line on which each row stands."""

    label: str
    columns: list[Column]
    cells: dict[int, Sequence[str]]
    lines: Sequence[int]

    def fault(self, text: str, problem: str, positions: Sequence[int]) -> InputError:
        """The error, with the first line among these columns on which the cell, or one that holds it, stands."""
        for matches in (str.__eq__, str.__contains__):
            for position in positions:
                for line, cell in zip(self.lines, self.cells[position], strict=True):
                    if matches(cell.strip().lower(), text.strip().lower()):
                        where = f"Line {line} of {self.label}, column {self.columns[position].name or position + 1}"
                        return InputError(f"{where}: {cell.strip()[:40]!r} {problem}.")
        return InputError(f"In {self.label}, {text[:40]!r} {problem}.")


def read_rows(lines: list[str], header: Header, positions: list[int], label: str, attrs: dict[str, Any]) -> Table:
    """The columns at `positions`, of which the first gives the date. Comments and repeated headers are passed over."""
    width, repeated = len(header.columns), set(lines[header.line : header.first])
    reader, rows, pick = split(lines[header.first :], header.separator), [], itemgetter(*positions, positions[0])
    try:
        for row in reader:
            number = header.first + reader.line_num
            if "".join(row).strip() and row[0][:1] != "#" and lines[number - 1] not in repeated:
                row = row if len(row) == width else _fitted(row, width, header.separator, f"Line {number} of {label}")
                rows.append((number, *pick(row)))
    except csv.Error:
        raise InputError(f"{label} has a quotation mark that is never closed.") from None
    while rows and not looks_dated(rows[-1][1]):
        note(attrs, "Lines without a date at the end of the table are left out.")
        rows.pop()
    if not rows:
        raise InputError(f"{label} has no rows with a date. It needs a column time or date, or year, month and day.")
    numbered, *cells = zip(*rows, strict=True)
    return Table(label, header.columns, dict(zip(positions, cells, strict=False)), numbered)


def _fitted(row: list[str], width: int, separator: str, where: str) -> list[str]:
    if separator == " " and len(row) == width + 1 and ":" in row[1]:
        return [f"{row[0]} {row[1]}", *row[2:]]
    if _has_figures(row[:1]) and (any(cell.strip() for cell in row[width:]) or separator == " "):
        advice = " Numbers with decimal commas need quotes, or semicolons between them." if separator == "," else ""
        raise InputError(f"{where} has {len(row)} values, but the header has {width}.{advice}")
    return (row + [""] * width)[:width]
