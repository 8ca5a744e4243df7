"""The lines of a table, whether it comes as text, as a workbook or as a DataFrame."""

import csv
import io
import os
import warnings
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple, TypeAlias, TypedDict

import pandas as pd

from gridsolar.errors import InputError, require
from gridsolar.io.files.stored import unreadable
from gridsolar.io.files.text import decode, encoding_of, plain, read_bytes

__all__ = ["Facts", "Sheet", "TableLike", "label_of", "sheets_of", "tabbed"]

TableLike: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_MEGABYTES, _LINES = 250, 3_000_000  # five years of one-minute values fit in one file
_CELLS = 20_000_000  # of a workbook's sheet
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class Facts(TypedDict, total=False):
    """What is known of a table apart from its cells."""

    latitude: float
    longitude: float
    elevation: float
    timezone: str  # as `zone_in` gives it
    time_standard: str  # NASA POWER's own word on its clock
    stamp: str  # of steps shorter than a day
    interval: str  # likewise
    time_offset: int  # seconds from a stamp to the time of its values
    date_order: str  # dmy or mdy
    units: str  # of radiation
    missing: tuple[str, ...]
    capacity: float  # a plant's rated power, in kW
    source: str


class Sheet(NamedTuple):
    """The numbers of a `typed` sheet were stored as numbers, so they have decimal points and no thousands marks.

    `first` is the number of the first line in the user's file.
    """

    label: str
    lines: list[str]
    encoding: str = "utf-8"
    typed: bool = False
    first: int = 1
    facts: Facts | None = None


def label_of(source: TableLike) -> str:
    return "the DataFrame" if isinstance(source, pd.DataFrame) else os.fspath(source)


def sheets_of(source: TableLike, label: str) -> list[Sheet]:
    """One sheet, or each of a workbook's that is not empty."""
    if isinstance(source, pd.DataFrame):
        unnamed = source.index.names == [None] and pd.api.types.is_integer_dtype(source.index)
        names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in source.columns]
        header = [f"column_{name}" if name.isdigit() else name for name in names]
        text = source.to_csv(index=not unnamed, header=header, sep="\t", lineterminator="\n")
        return [Sheet(label, text.split("\n"), typed=True)]
    content = read_bytes(os.fspath(source), "table", _MEGABYTES)
    if content.startswith(_OLD_WORKBOOK):
        raise InputError(f"{label} is a workbook in Excel's old format, or has a password. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, label)
    encoding = encoding_of(content)
    text = plain(decode(content, encoding))
    if text.count("\n") > _LINES:
        raise InputError(f"{label} has more than the {_LINES:,} lines that a table may have. Split it by year.")
    return [Sheet(label, text.split("\n"), encoding)]


def _workbook(content: bytes, label: str) -> list[Sheet]:
    openpyxl = require("openpyxl", "excel", "Reading an Excel workbook")
    sheets = []
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles that it does not know
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                rows = _rows(sheet)
                if sheet.sheet_state == "visible" and rows:
                    name = label if len(book.worksheets) == 1 else f"sheet {sheet.title!r} of {label}"
                    typed = any(isinstance(cell, float) for row in rows for cell in row)
                    sheets.append(Sheet(name, _as_lines(rows), typed=typed))
    except Exception as error:  # the archive, its XML and openpyxl each have errors of their own
        raise unreadable(label, error) from None
    if not sheets:
        raise InputError(f"{label} is an empty workbook.")
    return sheets


def _rows(sheet: Any) -> list[tuple[Any, ...]]:
    rows, width = [], 1
    for row in sheet.iter_rows(values_only=True):
        filled = max((at + 1 for at, cell in enumerate(row) if cell is not None), default=0)
        rows.append(tuple(row[:filled]))
        width = max(width, filled)
        if filled and len(rows) * width > _CELLS:
            raise ValueError(f"it has over {_CELLS:,} cells, so save it as CSV")
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _as_lines(rows: Iterable[tuple[Any, ...]]) -> list[str]:
    cells = [[_as_text(cell) for cell in row] for row in rows]
    width = max(map(len, cells))
    if width == 1:  # a text file that was opened with the wrong separator
        return ["".join(row) for row in cells]
    return tabbed(row + [""] * (width - len(row)) for row in cells)


def tabbed(rows: Iterable[Iterable[str]]) -> list[str]:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue().split("\n")


def _as_text(cell: Any) -> str:
    """Times are stored as fractions of a day, and so come back a little beside the second."""
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, time | timedelta):
        since = cell if isinstance(cell, timedelta) else datetime.combine(datetime.min, cell) - datetime.min
        minutes, seconds = divmod(round(since.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else " ".join(plain(str(cell)).split("\n"))
