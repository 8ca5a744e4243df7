"""A table's dates and times, however they are spelled."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridsolar.errors import InputError
from gridsolar.io.meaning.times import MONTHS, NO_TIME, NOMINAL_YEAR
from gridsolar.io.tables.headings import words_of
from gridsolar.io.tables.numbers import BadCell
from gridsolar.io.tables.zones import ABBREVIATIONS
from gridsolar.sun.calendars import DAY, HOUR, Seconds

__all__ = [
    "Times",
    "from_parts",
    "from_text",
    "is_clock",
    "is_date",
    "is_span",
    "is_zoned",
    "looks_dated",
    "month_named",
    "role_of",
]

_ROLES = {
    "year": r"year|yr|yy|(.* in )?yyyy|aaaa|jahr|jaar|an|annee|anno|ano|ar|год|年",
    "month": r"month|mo|mon|mnth|mm|monat|maand|mois|mes|mese|manad|месяц|月",
    "day": r"day|dy|dd|tag|dag|jour|dia|giorno|день|日",
    "doy": r"doy|yday|jday|day ?of ?year|julian ?day",
    "hour": r"hour|hr|hh(24)?|hour (end|beginn)ing|stunde|uur|час|時",
    "minute": r"minut[eo]s?( ?of ?(the )?day)?|min|mn|mi( format .*)?",
    "when": r"(.* )?(date|time|datetime|timestamp|stamp|datum|zeit|zeitstempel|zeitpunkt|uhrzeit|fecha|hora|heure|data|"
    r"tijd|tid|ora|dato|дата|время)(?! ?zone)( .*)?|(yyyy|aaaa)mm.*|hhmm(ss)?|utc|gmt|start|end|period (start|end)|"
    r"termin|observation period|年月.*|日時|日付|日期|时间|일시|" + "|".join(ABBREVIATIONS),
}
# Month names in German, Dutch, French, Spanish and Italian that do not begin like the English ones.
_FOREIGN = (
    "jän ene gen,fév fev,mär mrz mrt maa,avr abr,mai mei mag,juin giu,juil lug,aoû aou ago,set,okt ott,,dez déc dic"
)
_MONTHS = {
    name: number for number, names in enumerate(_FOREIGN.split(","), 1) for name in (MONTHS[number - 1], *names.split())
}
_CLOCK = r"(\d\d?)(?:[:.h]?(\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)?)?\s*(?:([ap])(?:\.?m\.?|(?![a-z])))?"
_ZONE = rf"\s*(z|utc|gmt|{'|'.join(ABBREVIATIONS)})?\s*(?:([+-])(\d\d?):?(\d\d)?)?"
_SPLIT = re.compile(r"(.*?\d)(?:t|,?\s+(?:at\s+)?|_)(\d\d?(?:[:h]\d\d|\.\d\d(?![.\d]\d{3})|\s*[ap]m|\d\d ?utc).*)|(.*)")
_COMPACT = re.compile(r"((?:18|19|20|21)\d\d[01]\d[0-3]\d)[t: _]?([0-2]\d):?(\d\d)?(\d\d)?(z)?")
_SPAN = r"\s*([01]?\d(?::[0-5]\d)?|2[0-3](?::[0-5]\d)?) ?[-–] ?((?:[01]?\d|2[0-3])(?::[0-5]\d)?|24(?::00)?)\s*"
# As C's ctime, JavaScript and SAS write times, and those with the time of day first.
_REORDERED = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"^([a-z]{3} [a-z]{3} +\d\d?) ([\d:]+(?: [a-z]+)?) (\d{4})$", r"\1 \3 \2"),
        (r"(?<=gmt[+-]\d{4}) \(.*\)$", ""),
        (r"^(\d\d[a-z]{3}\d{2,4}):", r"\1 "),
        (r"^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (\d+[./-]\w+[./-]\d+)$", r"\2 \1"),
    )
]
_UNIX = r"(\d{9}|1\d{9}(\d{3}){0,3})(\.\d*)?"  # seconds, or down to nanoseconds
_ORDINAL = r"(19|20)\d\d[0-3]\d\d"  # a year and its day
_EXCEL_DAYS = 25569  # from its day zero to 1970
_MJD_DAYS = 15018  # from the day zero of modified Julian dates to Excel's
_PIVOT = 40  # a year of two figures beyond this is of the last century
_EPOCH = date(1970, 1, 1).toordinal()


class Times(NamedTuple):
    """Seconds on the table's clock, and each one's offset from UTC if they all state one."""

    local: Seconds
    offsets: Seconds | None = None


def role_of(name: str) -> str | None:
    """Which part of the time a column holds, by its name. "when" is a date, a time of day, or both."""
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words_of(name[:100]))), None)


def is_date(cell: str, numbers: bool) -> bool:
    """Whether a cell holds a date, with or without a time. With `numbers`, it may be 20210621, 44368 or the like."""
    text = _tidy(cell[:80])
    if re.fullmatch(r"[\d.,]+", text) and text.count(".") < 2 and not re.fullmatch(r"\d\d\.(19|20)\d\d", text):
        return numbers and bool(re.fullmatch(rf"\d{{5}}([.,]\d+)?|\d{{6,14}}(\.0)?|{_UNIX}", text))
    fields = _fields(_split(text)[0])
    named = [field for field in fields if not field.isdigit()]
    return len(fields) > 1 and all(map(month_named, named)) and not (":" in text and is_clock(text))


def is_clock(cell: str) -> bool:
    """Whether a cell could be a time of day and no more: 13, 1330, 13.5, 1:30 PM or 1300 UTC."""
    return bool(re.fullmatch(rf"\d{{1,4}}([.,]\d+)?|{_CLOCK}{_ZONE}", _tidy(cell[:80])))


def is_span(cell: str) -> bool:
    """Whether a cell gives an hour or less by its start and its end: 5-6, or 05:00 - 05:30."""
    found = re.fullmatch(_SPAN, cell)
    return bool(found and 0 < (_hours(found[2]) - _hours(found[1])) % DAY <= HOUR)


def is_zoned(cell: str) -> bool:
    """Whether a cell holds a date and a time with its offset from UTC."""
    found = re.fullmatch(_CLOCK + _ZONE, _split(_tidy(cell[:80]))[1])
    return bool(found and (found[6] or found[7])) and is_date(cell, numbers=False)


def _tidy(cell: str) -> str:
    text = cell.strip().lower().removeprefix("'")
    for pattern, plain in _REORDERED if not text[:4].isdigit() else ():
        text = pattern.sub(plain, text)
    if text.isascii():
        return text
    text = re.sub(r"[年月–‐‑−]", "-", unicodedata.normalize("NFKC", text)).replace("日", " ")
    return re.sub(r"時(?!\d)", ":00", text).replace("時", ":").strip("-分 ")


def looks_dated(cell: str) -> bool:
    """Whether a cell could be a date or a month, as a total's label or a footnote could not."""
    words = re.findall(r"\w+", cell.lower())
    return bool(words) and (words[0][0].isdigit() or (len(words) < 12 and any(map(month_named, words[:3]))))


def _each(function: Callable[[str], Any], cells: Sequence[str]) -> Any:
    """The function of every cell, worked out once for each distinct one."""
    codes, distinct = pd.factorize(np.asarray(cells, object))
    return np.array([function(each) for each in distinct])[codes]


def from_text(cells: Sequence[str], header: str, stated: str | None, usual: str | None, label: str) -> Times:
    """Dates with or without a time of day.

    `stated` is dmy, mdy, ymd or a strptime pattern. The `usual` order holds unless the dates show another.
    """
    codes, distinct = pd.factorize(np.asarray(cells, object))  # a network's table has each time many times over
    local, offsets = _distinct_times(list(distinct), header, stated, usual, label)
    return Times(local[codes], None if offsets is None else offsets[codes])


def _distinct_times(cells: list[str], header: str, stated: str | None, usual: str | None, label: str) -> Times:
    if stated and "%" in stated:
        return _gathered(_each(lambda cell: _by_pattern(cell, stated), cells))
    cells = list(map(_tidy, cells))
    # 1901010100 is an hour in 1901, unless the cells that follow show it to be a Unix time in 2030.
    compact = cells[0][:2] > "17" and all(_COMPACT.fullmatch(cell) for cell in cells[:30])
    if re.fullmatch(_ORDINAL, cells[0]):
        return _gathered(_each(lambda cell: _by_pattern(cell, "%Y%j"), cells))
    if re.fullmatch(rf"\d{{5}}([.,]\d+)?|{_UNIX}", cells[0]) and not compact:
        seconds = _each(_counted, cells) - _MJD_DAYS * DAY * bool(re.search(r"(?i)mjd|modified jul", header))
        return Times(seconds, np.zeros_like(seconds) if re.fullmatch(_UNIX, cells[0]) else None)
    days, clocks = zip(*map(_split, cells), strict=True)
    order = _order([*dict.fromkeys(days)], (stated or "").lower() or header.lower(), bool(stated), usual, label)
    _check_years(days, label)
    times = _gathered(_each(_clock, clocks))
    return times._replace(local=times.local + _each(lambda day: _day(day, order), days) * DAY)


def _gathered(pairs: Any) -> Times:
    zoned = pairs[:, 1] != NO_TIME
    if zoned.any() and not zoned.all():
        raise InputError("Some times state their offset from UTC, and others do not. Write them all alike.")
    return Times(pairs[:, 0], pairs[:, 1] if zoned.all() else None)


def _by_pattern(cell: str, pattern: str) -> tuple[int, int]:
    try:
        time = datetime.strptime(cell.strip(), pattern)
    except (ValueError, re.error):
        raise BadCell(cell, f"does not fit --time-format {pattern}") from None
    offset = time.utcoffset()
    time = time if re.search("%[yYGcx]", pattern) else time.replace(year=NOMINAL_YEAR)
    seconds = (time.toordinal() - _EPOCH) * DAY + time.hour * HOUR + time.minute * 60 + time.second
    return seconds, NO_TIME if offset is None else int(offset.total_seconds())


def _counted(cell: str) -> int:
    """A spreadsheet's day number, or a Unix time."""
    if not re.fullmatch(rf"\d{{5}}([.,]\d+)?|\d{{10}}|{_UNIX}", cell):
        raise BadCell(cell, "is not a time like those before it")
    number = float(cell.replace(",", "."))
    if number < 1e5:
        return round((number - _EXCEL_DAYS) * 1440) * 60
    return round(number / 1000 ** max((len(cell.partition(".")[0]) - 10) // 3, 0))


def _split(cell: str) -> tuple[str, str]:
    if cell[4:5] == "-" == cell[7:8] and cell[10:11] in ("t", " "):
        return cell[:10], cell[11:].strip()
    if found := re.fullmatch(r"(\d{4} +\d\d? +\d\d?) +(\d\d?)", cell):
        return found[1], found[2]
    if found := _COMPACT.fullmatch(cell):
        return found[1], f"{found[2]}:{found[3] or '00'}:{found[4] or '00'}{found[5] or ''}"
    found = _SPLIT.fullmatch(cell)
    return (found[1], found[2]) if found and found[1] else (cell, "")


def _clock(text: str) -> tuple[int, int]:
    """Seconds since midnight, and the offset from UTC or NO_TIME. 24:00 ends the day."""
    found = re.fullmatch(_CLOCK + _ZONE, text or "0")
    if found:
        hour, minute, second = (int(part or 0) for part in found.group(1, 2, 3))
        hour = hour % 12 + 12 * (found[5] == "p") if found[5] else hour
        seconds = hour * HOUR + minute * 60 + second + round(float(f"0.{found[4] or 0}"))
    if not found or minute > 59 or second > 60 or seconds > DAY:
        raise BadCell(text, "is not a time of day")
    if not found[7]:
        return seconds, round(ABBREVIATIONS.get(found[6], (0,))[0] * HOUR) if found[6] else NO_TIME
    return seconds, int(f"{found[7]}1") * (int(found[8]) * HOUR + int(found[9] or 0) * 60)


def month_named(word: str) -> int | None:
    return _MONTHS.get(word[:4]) or _MONTHS.get(word[:3])


def _fields(day: str) -> list[str]:
    if re.fullmatch(r"\d{6}(\d\d)?", day):
        return [day[:4], day[4:6], day[6:] or "1"]
    return re.findall(r"\d+|[^\W\d]{3,}", re.sub(r"^[^\W\d]+\.?,\s*|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\s+", "", day))


def _order(days: list[str], hint: str, stated: bool, usual: str | None, label: str) -> str:
    """Whether dates in figures that do not begin with the year put the day or the month first."""
    if stated and hint not in ("dmy", "mdy", "ymd"):
        raise InputError("--time-format takes dmy, mdy, ymd, or a pattern such as '%d/%m/%Y %H:%M'.")
    if stated:
        return hint
    if found := re.search(r"(dd|tt|jj)\W?mm|(mm)\W?dd\W?y", hint.replace("yyyymmdd", "")):
        return "mdy" if found[2] else "dmy"
    fields = {day: each for day in days if len(each := _fields(day)) == 3 and len(each[0]) < 3}
    open_dates = {day: list(map(int, each)) for day, each in fields.items() if "".join(each).isdigit()}
    first, second = (any(parts[place] > 12 for parts in open_dates.values()) for place in (0, 1))
    differing = sorted(day for day, parts in open_dates.items() if parts[0] != parts[1])
    yearless = sorted(day for day in open_dates if re.fullmatch(r"\d\d-\d\d-\d\d", day))
    if usual and not first and not second:
        return usual
    order = "mdy" if second else "dmy"
    year_first = _year_may_be_first(days, order)
    if yearless or (first and second) or (differing and not first and not second and "." not in differing[0]):
        raise InputError(
            f"In {label}, the date {(yearless or differing)[0]} can be read in more than one way. "
            f"Give --time-format dmy or mdy{', or ymd if the year comes first' * year_first}."
        )
    if year_first:
        raise InputError(
            f"In {label}, dates such as {days[0]} follow one another as if the year came first. "
            f"Give --time-format ymd, or {order} if it comes last."
        )
    return order


def _check_years(days: Sequence[str], label: str) -> None:
    """Jun 21 is a month of 2021, unless it is followed by Jun 22."""
    short = [_fields(day) for day in [*dict.fromkeys(days[:9999])][:3]]
    if len(short) > 1 and all(
        sorted(map(str.isdigit, each)) == [False, True] and min(map(len, each)) < 3 for each in short
    ):
        months = [max(each) for each in short]
        if len({*months}) < len(months):
            pattern = re.sub(r"\d+", "%d", re.sub(r"[^\W\d]+", "%b" if len(months[0]) < 4 else "%B", days[0]))
            raise InputError(
                f"In {label}, {days[0]!r} could be a day of no year, or a month of some year. "
                f"Give --time-format '{pattern}' or '{pattern.replace('%d', '%y')}', with that of any time of day."
            )


def _year_may_be_first(days: list[str], order: str) -> bool:
    """Whether dates such as 21/03/01 are in sequence if read so, and in the other `order` are not, or lie far apart."""
    try:
        if not all(re.fullmatch(r"\d\d\D\d\d?\D\d\d?", day) for day in days):
            return False
        first = np.diff([_day(day, "ymd") for day in days])
    except BadCell:
        return False
    try:
        last = np.diff([_day(day, order) for day in days])
    except BadCell:
        return True
    return bool(abs(first.sum()) == np.abs(first).sum() < np.abs(last).sum() / 2)


def _day(text: str, order: str) -> int:
    """Days since 1970."""
    parts = _fields(text)
    if re.search(r"(?<![a-z])[qwtsk]\d", text):
        raise BadCell(text, "is a week or a quarter. Give each row's first day instead")
    try:
        if names := [part for part in parts if not part.isdigit()]:
            (name,), rest = names, [part for part in parts if part.isdigit()]
            rest = ["1", *rest] if len(rest) == 1 else rest
            (day, year), month = rest[::-1] if len(rest[0]) == 4 else rest, str(month_named(name))
        elif len(parts) < 3:
            year, month, day = *sorted([*parts, "1"][:2], key=len, reverse=True), "1"
            year = year if len(year) == 4 else ""
        else:
            named = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
            year, month, day = named["y"], named["m"], named["d"]
        century = 0 if len(year) > 2 else 1900 if int(year) > _PIVOT else 2000
        return date(int(year) + century, int(month), int(day)).toordinal() - _EPOCH
    except (ValueError, IndexError, OverflowError):
        raise BadCell(text, "is not a date. Correct it, or give --time-format") from None


def _whole(cell: str) -> int:
    text = cell.strip().lower()
    if not re.fullmatch(r"\d{1,4}([.,]0*)?", text) and not month_named(text):
        raise BadCell(cell, "is not a part of a date")
    return month_named(text) or int(re.split(r"[.,]", text)[0])


def _hours(cell: str) -> int:
    """Seconds, from 13, 13.5, 13:30 or 13-14."""
    cell = found[1] if (found := re.fullmatch(_SPAN, cell)) else cell
    if re.fullmatch(r"\s*\d{1,6}([.,]\d*)?\s*", cell):
        return round(float(cell.replace(",", ".")) * 60) * 60
    return _clock(cell.strip().lower())[0]


def _clocks(cells: Sequence[str]) -> Seconds:
    """Seconds, from a column of hours. Only the whole of it shows that 13.30 is 13:30, or 0.5 a spreadsheet's noon."""
    found = [re.fullmatch(r"\s*(\d\d?)(?:[.,](\d+))?\s*", cell) for cell in set(cells)]
    fractions = {(each[2] or "").rstrip("0").ljust(2, "0") for each in found if each}
    if all(found) and "30" in fractions and all(re.fullmatch(r"[0-5]\d", each) for each in fractions):
        numbers = _each(lambda cell: round(100 * float(cell.replace(",", "."))), cells)
        return np.asarray(numbers // 100 * HOUR + numbers % 100 * 60)
    if all(found) and len(fractions) > 3 and all(float(cell.replace(",", ".")) <= 1 for cell in set(cells)):
        return np.asarray(_each(lambda cell: round(1440 * float(cell.replace(",", "."))) * 60, cells))
    return np.asarray(_each(_hours, cells))


def from_parts(columns: Mapping[str, Sequence[str]], days: Seconds | None) -> Seconds:
    """Times from columns by role, added to `days` if there is a column of dates. No year means a nominal one."""
    if days is None:
        size = len(next(iter(columns.values())))
        if columns.keys() == {"hour"}:  # of a typical year
            return _each(_hours, columns["hour"]) + (date(NOMINAL_YEAR, 1, 1).toordinal() - _EPOCH) * DAY
        if columns.keys() == {"year", "doy"}:  # whose fraction is the time of day
            parts = [re.fullmatch(r"\s*(\d+)([.,]\d*)?\s*", cell) for cell in columns["doy"]]
            if all(parts):
                hours = [f"{24 * float('0' + (each[2] or '').replace(',', '.')):.4f}" for each in parts if each]
                columns = {**columns, "doy": [each[1] for each in parts if each], "hour": hours}
        if {"month", "day"} <= columns.keys():  # a day of the year adds nothing, and may have a fraction
            columns = {role: cells for role, cells in columns.items() if role != "doy"}
        year, month, day, doy = (
            _each(_whole, columns[role]) if role in columns else np.full(size, NOMINAL_YEAR if role == "year" else 1)
            for role in ("year", "month", "day", "doy")
        )
        if "month" not in columns and "day" in columns:  # a day of the year
            columns, day, doy = (
                {"doy": (), **{role: columns[role] for role in columns if role != "day"}},
                day * 0 + 1,
                day,
            )
        if "year" in columns and year.max() < 100:
            year = year + np.where(year > _PIVOT, 1900, 2000)
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        dates = months.astype("datetime64[D]") + day - 1
        if "day" not in columns and "doy" in columns:
            dates = months.astype("datetime64[Y]").astype("datetime64[D]") + doy - 1
            months = dates.astype("datetime64[M]")
        wrong = (dates.astype("datetime64[M]") != months) | (month < 1) | (month > 13) | (year < 100) | (doy > 366)
        if wrong.any():
            at = int(wrong.argmax())
            raise BadCell(f"{year[at]}-{month[at]}-{day[at]}", "is not a date")
        days = np.where(month == 13, NO_TIME, dates.astype(np.int64) * DAY)  # a 13th month is the year's mean
    clock = _clocks(columns["hour"]) if "hour" in columns else 0 * days
    if clock.max() > DAY and ":" not in columns["hour"][0]:
        clock = _unpacked(clock // HOUR)
    if clock.max() > DAY:
        raise BadCell(columns["hour"][int(clock.argmax())], "is not an hour of the day")
    return days + clock + (_each(_whole, columns["minute"]) * 60 if "minute" in columns else 0)


def _unpacked(numbers: Seconds) -> Seconds:
    """Seconds, from 1330 or 133000. Where such figures are no time, they count the day's minutes or seconds."""
    short = np.quantile(numbers, 0.9) <= 2400
    packed = numbers * 100 if short else numbers
    hours, minutes, seconds = packed // 10000, packed // 100 % 100, packed % 100
    if np.mean((minutes > 59) | (seconds > 59)) > 0.1:
        counted = numbers * 60 if short else numbers
        return counted if counted.max() > 14 * HOUR else numbers * HOUR  # or else the hours of a month or a year
    return np.where((minutes > 59) | (seconds > 59), 2 * DAY, hours * HOUR + minutes * 60 + seconds)
