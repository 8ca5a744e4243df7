"""A table's cells as numbers, whatever the decimal mark and the codes for missing values."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from gridsolar.errors import InputError

__all__ = [
    "SIDES",
    "BadCell",
    "decimal_mark",
    "degrees",
    "far_codes",
    "hidden_codes",
    "is_blank",
    "numbers",
    "with_side",
]

_BLANK = re.compile(r"|[-–—/*?.x]+|#?n[./]?a\.?|nan|nd|n\.d\.|null|none|nil|missing|m|k\.a\.|#[a-z/0]+[!?]?|[+-]?inf")
_CODE = re.compile(r"-(9{2,}|[67]999)(\.[09]*)?|9{4,}(\.[09]*)?")
_USUAL = re.compile(r" *(?!-?99|-[67]99)-?[0-9]+(\.[0-9]+)?")  # needs no closer look
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+"  # thousands, set off by a mark
_MAYBE_CODES = np.array([99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 888.8, 8888, 3276.7, 32767, 6553.5, 65535])
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"(?:([^\W\d]+) ?)?([+-]?) ?{_PART}"
    rf"(?:(?: ?(?:[°od:-]|deg[a-z]*+\.?) ?| ){_PART}(?:(?: ?(?:['’′m:-]|min[a-z]*+\.?) ?| ){_PART})?)?"
    r"(?:[ °'’′\"”″_]|m\b|(?:deg|min|sec)[a-z]*+\.?)*\(?([^\W\d]*)\)?"
)
# The hemispheres in several languages, and their signs. A lone O is east in German, and west in French or Spanish.
SIDES = {
    word: sign
    for words, sign in (
        ("n north nord norte noord e east est este leste ost oost", 1),
        ("s south süd sud sur sul zuid w west ouest oeste ovest", -1),
    )
    for word in words.split()
}
_MARKS = {"point": ".", "comma": ","}


class BadCell(Exception):
    """A cell that cannot be read: its text, and what is wrong with it."""


def _narrow(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell)


def _tidy(cell: str) -> str:
    return re.sub(r"(?<=\d)[ '’\u202f\u2009](?=\d{3})|^'", "", _narrow(cell).strip().replace("−", "-"))


def is_blank(cell: str) -> bool:
    return bool(_BLANK.fullmatch(_tidy(cell).lower()))


def degrees(cell: str, heading: str = "") -> float:
    """A latitude or longitude such as -33,87 or 33°52'12"S, or NaN. The heading may say that west or south is meant."""
    text = re.sub(r"\s+", " ", _narrow(cell.translate(str.maketrans("º´−–", "°'--")))).strip().lower()
    text = re.sub(r"(?<=\dm)( ?[\d.]+)s", r"\1", text.removeprefix("'"))  # the seconds of 12d30m10s are not south
    words = set(re.findall(r"[^\W\d_]+", heading.lower()))
    lone_o = 1 if words & {"länge", "laenge", "längengrad"} else -1 if words & {"longitud", "longitudine"} else np.nan
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", text):
        value, side = float(text), ""
    elif found := _ANGLE.fullmatch(text):
        whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.group(3, 4, 5))
        if minutes >= 60 or seconds > 60:
            return np.nan
        value, side = float(f"{found[2]}1") * (whole + minutes / 60 + seconds / 3600), found[1] or found[6]
    else:
        return np.nan
    if side:
        sign = (SIDES | {"o": lone_o}).get(side, np.nan)
        return -abs(value) if sign < 0 else value * sign
    signs = {*map(SIDES.get, words), lone_o if re.search(r"\bO\b", heading) else None}
    if -1 in signs and 1 not in signs and not words & {"negative", "neg"}:
        return -value if "positive" in words else -abs(value)
    return value


def with_side(cell: str, side: str) -> str:
    """A latitude or longitude, joined to the hemisphere in the next cell."""
    return f"{cell} {side}" if side.strip().lower() in (*SIDES, "o") and not is_blank(cell) else cell


def decimal_mark(cells: Iterable[str], stated: str | None, label: str) -> str:
    """The decimal mark of a table's distinct cells. 1,234 and 1.234 alone could be either."""
    if stated:
        return _MARKS[stated]
    sure: dict[str, str] = {}
    unsure: dict[str, str] = {}
    hundreds = False
    for cell in cells:
        if "." in sure and _USUAL.fullmatch(cell):
            continue
        cell = _tidy(cell)
        found = re.fullmatch(r"[+-]?[\d.,]*([.,])\d+(?:[eE][+-]?\d+)?", cell)
        if found and not _CODE.fullmatch(cell.replace(",", ".")):
            grouped = re.fullmatch(_GROUPED.format(re.escape(found[1])), cell)
            if grouped and cell.count(found[1]) > 1:  # millions
                sure.setdefault(",."[found[1] == ","], cell)
            else:
                (unsure if grouped else sure).setdefault(found[1], cell)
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
        if mark == "." and _USUAL.fullmatch(cell):
            values[index] = float(cell)
            continue
        text = _tidy(_narrow(cell).strip().removesuffix(units)).lower()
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
    values[np.isin(values, [degrees(code) for code in declared])] = np.nan  # -9 also means -9.0
    return values, codes


def far_codes(values: NDArray[np.float64]) -> list[float]:
    """Codes for missing weather. A pressure may well stay at 999, so only those count that stand far above the rest."""
    suspect = np.isin(values, [99, *_MAYBE_CODES])
    rest = np.abs(values[~suspect & np.isfinite(values)])
    found = np.unique(values[suspect]).tolist() if rest.size else []
    return [code for code in found if code > (5 if code == 99 else 2) * rest.max()]


def hidden_codes(values: NDArray[np.float64]) -> list[float]:
    """Codes for missing radiation that could be values too, unless they stand far above the rest or for rows on end."""
    suspect = np.isin(values, _MAYBE_CODES)
    highest = np.nanmax(values[~suspect], initial=0)
    stuck = (
        values[4:][np.all([values[at : values.size - 4 + at] == values[4:] for at in range(4)], axis=0)]
        if values.size > 4
        else ()
    )
    return [code for code in np.unique(values[suspect]).tolist() if code > 2 * highest > 0 or code in stuck]
