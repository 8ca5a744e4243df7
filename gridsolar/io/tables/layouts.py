"""Layouts that are no plain table, rewritten as one."""

import re
from collections.abc import Iterable
from operator import add, mul

from gridsolar.io.tables.cells import SEPARATORS, split
from gridsolar.io.tables.dates import month_named
from gridsolar.io.tables.headings import column_of
from gridsolar.io.tables.numbers import degrees
from gridsolar.io.tables.records import from_json
from gridsolar.io.tables.sheets import Facts, Sheet, tabbed
from gridsolar.io.tables.sites import site_columns
from gridsolar.io.tables.standards import by_pvlib
from gridsolar.io.tables.zones import LOCAL

__all__ = ["as_plain_table"]

_LABEL = r"(parameter|variable|element)_?(id|name)?"
# The US Climate Reference Network names no columns. pvlib reads its 5-minute files, but not its hours and days.
_CRN = (
    (
        r"\d{5} \d{8} \d{4} \d{8} \d{4}( +\S+){33}",
        {1: "UTC date", 2: "UTC time", 6: "lon", 7: "lat", 9: "temperature (degC)", 13: "ghi (W/m2)", 26: "rh (%)"},
    ),
    (
        r"\d{5} \d{8}( +\S+){26}",
        {1: "date", 3: "lon", 4: "lat", 8: "temperature (degC)", 10: "ghi (MJ/m2)", 17: "rh (%)"},
    ),
)


def as_plain_table(sheet: Sheet) -> Sheet:
    formats = (from_json, by_pvlib, _crn, _jma, _dssat, _cabo, _smet, _suews, _row_names)
    for rewrite in (*formats, _months_across, _hours_across, _one_value_a_row):
        if rewritten := rewrite(sheet):
            return rewritten
    return sheet


def _crn(sheet: Sheet) -> Sheet | None:
    for pattern, names in _CRN:
        if re.fullmatch(pattern, sheet.lines[0][:400].strip()):
            header = [names.get(at, "") for at in range(len(sheet.lines[0].split()))]
            lines = tabbed([header, *(line.split() for line in sheet.lines)])
            return sheet._replace(lines=lines, first=0, facts=Facts(stamp="end", source="NOAA USCRN"))
    return None


def _jma(sheet: Sheet) -> Sheet | None:
    """Each quantity's flags repeat its heading, and have another word below it."""
    if not sheet.lines[0].startswith("ダウンロードした時刻"):
        return None
    rows = list(split(sheet.lines, "\t" if sheet.typed else ","))
    top = next((index for index, row in enumerate(rows[:9]) if row and row[0].startswith("年")), 0)
    below = [row for row in rows[top + 1 : top + 4] if row and not row[0]]
    flags = {at for row in below for at, cell in enumerate(row) if cell}
    return sheet._replace(lines=tabbed([cell for at, cell in enumerate(row) if at not in flags] for row in rows))


def _dssat(sheet: Sheet) -> Sheet | None:
    """A crop model's weather. Its dates are a year and its day, and 21001 would pass for a spreadsheet's day."""
    top = next((at for at, line in enumerate(sheet.lines[:50]) if re.match(r"@ *DATE +SRAD\b", line)), None)
    if top is None:
        return None
    units = {"SRAD": "ghi (MJ/m2)", "TMAX": "tmax (degC)", "TMIN": "tmin (degC)", "DEWP": "dew_point (degC)"}
    rows = [[units.get(name, name.replace("WIND", "run")) for name in sheet.lines[top][1:].split()]]
    for line in sheet.lines[top + 1 :]:
        if found := re.match(r"(\d\d)?(\d{5})\b", line):  # cells are six characters wide, and may be empty
            century = found[1] or ("19" if found[2] > "4" else "20")
            rows.append([century + found[2], *(line[at : at + 6] for at in range(found.end(), len(line), 6))])
    site = re.search(r"@ *INSI.*\n *\S+ +(\S+) +(\S+)", "\n".join(sheet.lines[:top]))
    facts = Facts(latitude=degrees(site[1]), longitude=degrees(site[2])) if site else None
    return sheet._replace(lines=tabbed(rows), facts=facts)


def _cabo(sheet: Sheet) -> Sheet | None:
    """Wageningen's crop weather: comments, a line with the place, and days without a header. Station -999 has flags."""
    top = next((at for at, line in enumerate(sheet.lines[:99]) if not line.startswith("*")), 0)
    if not top or not re.fullmatch(r"( *-?\d+\.\d*){5}\s*", sheet.lines[top][:99]):
        return None
    lon, lat, height, angstrom, _ = map(float, re.findall(r"-?\d+\.\d*", sheet.lines[top]))
    light = "sunshine (h)" if angstrom > 0 else "ghi (kJ/m2)"
    header = ["", "year", "doy", light, "tmin (degC)", "tmax (degC)", "vp (kPa)", "", ""]  # the wind is that at 2 m
    rows = (line.split() for line in sheet.lines[top + 1 :] if not line.lstrip().startswith(("*", "-999")))
    return sheet._replace(lines=tabbed([header, *rows]), facts=Facts(latitude=lat, longitude=lon, elevation=height))


def _smet(sheet: Sheet) -> Sheet | None:
    """MeteoIO's stations, whose values are in SI units once they are scaled."""
    text = "\n".join(sheet.lines[:99])
    found = re.match(r"SMET \d.*?^fields *= *([^\n]*).*?^\[DATA\]", text, re.MULTILINE | re.DOTALL)
    if not found:
        return None
    names, top = found[1].split(), found[0].count("\n") + 1
    keys = dict(re.findall(r"^(\w+) *= *(.*?) *$", found[0], re.MULTILINE))
    known = {"ISWR": "ghi (W/m2)", "ILWR": "longwave_down (W/m2)", "TA": "temperature (K)", "VW": "wind_speed (m/s)"}
    rows = [line.split() for line in sheet.lines[top:]]
    for key, change, none in (("units_multiplier", mul, 1), ("units_offset", add, 0)):
        for at, by in enumerate(map(degrees, keys.get(key, "").split())):
            for row in rows if by != none else ():
                if at < len(row) and degrees(row[at]) != degrees(keys.get("nodata", "")):
                    row[at] = f"{change(degrees(row[at]), by):.9g}"
    about = [line for line in sheet.lines[: top - 1] if re.match(r"(latitude|longitude|altitude|nodata|tz)\b", line)]
    return sheet._replace(lines=[*about, *tabbed([[known.get(name, name) for name in names], *rows])])


def _suews(sheet: Sheet) -> Sheet | None:
    """The forcing of SUEWS and UMEP, whose id is the day of the year, and no station's."""
    names = sheet.lines[0][:400].lstrip("%").split()
    if names[:4] != ["iy", "id", "it", "imin"]:
        return None
    header = [
        "year",
        "doy",
        "hour",
        "minute",
        *({"kdiff": "dhi", "kdir": "dni", "U": "ws"}.get(n, n) for n in names[4:]),
    ]
    lines = tabbed([header, *(line.split() for line in sheet.lines[1:])])
    return sheet._replace(lines=lines, facts=Facts(stamp="end", timezone=LOCAL))


def _row_names(sheet: Sheet) -> Sheet | None:
    """R's write.table numbers its rows in a column without a heading."""
    found = re.match(r'"\d+"([ \t,;])', sheet.lines[1]) if sheet.lines[1:] and sheet.lines[0][:1] == '"' else None
    if not found or len(next(split(sheet.lines[:1], found[1]))) != len(next(split(sheet.lines[1:2], found[1]))) - 1:
        return None
    return sheet._replace(lines=[re.sub(rf'^"\d+"{found[1]}', "", line) for line in sheet.lines])


def _headers(sheet: Sheet, sign: str) -> Iterable[tuple[int, str, list[str]]]:
    """Each early line that holds the sign, split in each way."""
    for index, line in enumerate(sheet.lines[:200]):
        if len(line) < 2000 and re.search(sign, line, re.IGNORECASE):
            for separator in SEPARATORS:
                yield index, separator, [cell.strip() for cell in next(split([line], separator))]


def _months_across(sheet: Sheet) -> Sheet | None:
    """A column for each month, and a row for each year, place and quantity, as NASA POWER and climate tables have."""
    for index, separator, names in _headers(sheet, r"feb|f[ée]v"):
        months = [at for at, name in enumerate(names) if name.rstrip(".").isalpha() and month_named(name.lower())]
        if [month_named(names[at].lower()) for at in months] != list(range(1, 13)):
            continue
        places = {at for each in site_columns(list(map(column_of, names))).values() for at in each}
        years = {at for at, name in enumerate(names) if name.lower() in ("year", "jahr", "année", "año", "jaar")}
        keys = sorted(at for at in places | years if at < months[0])
        label = next((at for at in reversed(range(months[0])) if at not in keys), None)
        rows = [row for row in split(sheet.lines[index + 1 :], separator) if len(row) > months[-1]]
        labelled = label is not None and all(re.search(r"[^\W\d]", row[label]) for row in rows)
        triples = [
            (
                (*(row[at] for at in keys), str(month)),
                row[label] if labelled and label is not None else "value",
                row[at],
            )
            for row in rows
            for month, at in enumerate(months, 1)
        ]
        return _pivoted(sheet, index, [*(names[at] for at in keys), "month"], triples)
    return None


def _hours_across(sheet: Sheet) -> Sheet | None:
    """A row for each day, and a column for each hour. The quantity has no name, and is called value."""
    for index, separator, names in _headers(sheet, r"21\b.*22\b.*23\b"):
        found = {
            at: re.fullmatch(r"(?i)(?:h|he|hr|hour)?[ _]?(\d\d?)(?::00| ?h)?", name) for at, name in enumerate(names)
        }
        hours = {at: int(each[1]) for at, each in found.items() if each}
        if [*hours.values()] not in ([*range(24)], [*range(1, 25)]) or not (first := min(hours)):
            continue
        rows = (row for row in split(sheet.lines[index + 1 :], separator) if len(row) > max(hours))
        triples = [((*row[:first], str(hour)), "value", row[at]) for row in rows for at, hour in hours.items()]
        return _pivoted(sheet, index, [*names[:first], "hour"], triples)
    return None


def _one_value_a_row(sheet: Sheet) -> Sheet | None:
    """A column that names the quantity, and one that holds its value, as databases export them."""
    for index, separator, names in _headers(sheet, r"\bvalue\b"):
        plain = [name.lower() for name in names]
        label = next((at for at, name in enumerate(plain) if re.fullmatch(_LABEL, name)), None)
        if label is None or "value" not in plain:
            continue
        value, units = plain.index("value"), [at for at, name in enumerate(plain) if name in ("unit", "units")]
        others = {label, value, *units, *(at for at, name in enumerate(plain) if re.search("^$|qual|flag|qc", name))}
        keys = [at for at in range(len(names)) if at not in others]
        triples = [
            (tuple(row[at] for at in keys), row[label] + "".join(f" ({row[at]})" for at in units), row[value])
            for row in split(sheet.lines[index + 1 :], separator)
            if len(row) >= len(names)
        ]
        return _pivoted(sheet, index, [names[at] for at in keys], triples)
    return None


def _pivoted(sheet: Sheet, header: int, keys: list[str], cells: list[tuple[tuple[str, ...], str, str]]) -> Sheet:
    """A row for each key, with a column for each name. A cell that comes again starts another row."""
    rows: dict[tuple[int, tuple[str, ...]], dict[str, str]] = {}
    times: dict[tuple[tuple[str, ...], str], int] = {}
    for key, name, value in cells:
        times[key, name] = again = times.get((key, name), -1) + 1
        rows.setdefault((again, key), {})[name] = value
    names = list(dict.fromkeys(name for _, name, _ in cells))[:500]
    table = [[*keys, *names], *([*key, *(row.get(name, "") for name in names)] for (_, key), row in rows.items())]
    return sheet._replace(label=f"{sheet.label} (rearranged)", lines=[*sheet.lines[:header], *tabbed(table)])
