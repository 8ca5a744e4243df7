"""A table's cells as numbers, whatever the decimal mark and the codes for missing values."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from gridsolar.errors import InputError

__all__ = ["BadCell", "decimal_mark", "numbers"]

_BLANK = re.compile(r"|[-–—/*?.x]+|#?n[./]?a\.?|nan|nd|n\.d\.|null|none|nil|missing|m|k\.a\.|#[a-z/0]+[!?]?|[+-]?inf")
_CODE = re.compile(r"-(9{2,}|[67]999)(\.[09]*)?|9{4,}(\.[09]*)?")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+"  # thousands, set off by a mark
_MARKS = {"point": ".", "comma": ","}


class BadCell(Exception):
    """A cell that cannot be read: its text, and what is wrong with it."""


def _narrow(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell)


def _tidy(cell: str) -> str:
    return re.sub(r"(?<=\d)[ '’\u202f\u2009](?=\d{3})|^'", "", _narrow(cell).strip().replace("−", "-"))


def decimal_mark(cells: Iterable[str], stated: str | None, label: str) -> str:
    """The decimal mark of a table's distinct cells. 1,234 and 1.234 alone could be either."""
    if stated:
        return _MARKS[stated]
    sure: dict[str, str] = {}
    unsure: dict[str, str] = {}
    hundreds = False
    for cell in map(_tidy, cells):
        found = re.fullmatch(r"[+-]?[\d.,]*([.,])\d+(?:[eE][+-]?\d+)?", cell)
        if found and not _CODE.fullmatch(cell.replace(",", ".")):
            (unsure if re.fullmatch(_GROUPED.format(re.escape(found[1])), cell) else sure).setdefault(found[1], cell)
        hundreds = hundreds or (len(cell) == 3 and cell.isdigit())
    if len(sure) == 2:
        raise InputError(f"{label} mixes decimal marks, as in {sure['.']} and {sure[',']}. Use one throughout.")
    if not sure and (cell := unsure.get(",") or (hundreds and unsure.get(".")) or ""):
        raise InputError(
            f"In {label}, {cell} could be a fraction or thousands. Give --decimal point or --decimal comma."
        )
    return next(iter(sure), ".")


def numbers(
    cells: Sequence[str], mark: str, units: str, missing: Collection[str]
) -> tuple[NDArray[np.float64], set[str]]:
    """The values of distinct cells, and the undeclared codes that were taken as missing."""
    other = "," if mark == "." else "."
    values, codes = np.full(len(cells), np.nan), set()
    declared = {code.lower() for code in missing}
    for index, cell in enumerate(cells):
        text = _tidy(cell.strip().removesuffix(units)).lower()
        if text in declared or _BLANK.fullmatch(text):
            continue
        if other in text and re.match(_GROUPED.format(re.escape(other)) + rf"($|{re.escape(mark)})", text):
            text = text.replace(other, "")
        if _CODE.fullmatch(text.replace(",", ".")) and not (text == "-99" and units == "0.1 degC"):
            codes.add(text)
        elif other not in text and re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", text):
            values[index] = float(text.replace(",", "."))
        else:
            raise BadCell(cell, "is not a number. If it stands for a missing value, give it with --missing")
    return values, codes
