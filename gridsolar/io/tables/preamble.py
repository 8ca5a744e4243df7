"""What the lines around a table say of its place, its clock and its columns."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import TypedDict

import numpy as np

from gridsolar.errors import InputError
from gridsolar.io.meaning.units import parse_unit
from gridsolar.io.tables.cells import SEPARATORS, split
from gridsolar.io.tables.headings import column_of, tidy_units
from gridsolar.io.tables.numbers import SIDES, degrees
from gridsolar.io.tables.sheets import Facts
from gridsolar.io.tables.sites import site_columns
from gridsolar.io.tables.zones import zone_in

__all__ = ["Preamble", "legend_of", "read_preamble"]

_LONGEST = 4000  # characters of a line that are looked at
_LABELS = {
    "latitude": r"lat(?:itude?|itudine)?|(?:geogr\.? ?)?breite(?:ngrad)?",
    "longitude": r"lon(?:g|gitude?|gitudine)?|lng|(?:geogr\.? ?)?l(?:ä|ae)nge(?:ngrad)?",
    "elevation": r"elev(?:ation)?|alt(?:itude?)?|(?:stations)?h(?:ö|oe)he|h(?:ö|oe)henlage|höjd|height(?=,G,)",
}
_UNITS = r"(?: ?[(\[][^)\]\n]*[)\]])?"
_GAP = r"(?:,G,|[ \t:=;,\"]*)"
_WORDS = "|".join(word for word in SIDES if word[1:])
_MARKS = r"(?: ?[°º'’′´”″]+| ?(?:deg|min|sec)[a-z]*\.?_?|(?<=\d)m\b)?"
# After a separator, a word is a hemisphere only if it fills its cell, as South Africa does not.
_SIDE = rf'(?:"? ?\(?(?:[NSEWO]|{_WORDS})\b(?![:=/])\)?|"?[,;\t] ?"?(?:[NSEWO]|{_WORDS})(?="? *(?:[,;\t]|$)))'
_WITH_UNITS = ("ghi", "wind_speed", "snow_water")  # in a legend, wherever on its line they stand
# The place of the German weather service's test reference years
_LAMBERT = r"Lambert konform konisch\s+Rechtswert\s*: (\d{7}) Meter\s+Hochwert\s*: (\d{7}) Meter"
_EDGES = {"begin": "start", "beginning": "start", "center": "middle", "centre": "middle"}


class Preamble(TypedDict):
    """The `text` has a line for each entry. `sites` gives the latitude, longitude and height of listed stations."""

    text: str
    facts: Facts
    sites: dict[str, tuple[float, float, float]]


def read_preamble(lines: Sequence[str], separator: str, label: str) -> Preamble:
    lines = [line[:_LONGEST] for line in lines]
    listed = list(_listing(lines))
    entries = [f"{key}: {value}" for key, value in listed[0].items()] if listed else []
    text = "\n".join([*entries, *lines])
    facts = _place(text, separator) | _clock(text) | _values(text) | _first_line(lines)
    sites = {}
    for row in listed if len(listed) > 1 else ():
        own = "\n".join(f"{key}: {value}" for key, value in row.items())
        if _clock(own).get("timezone") != facts.get("timezone") and "timezone" in _clock(own):
            raise InputError(f"The places in {label} have different time zones. Fetch them in UTC, or one at a time.")
        place = _place(own, separator)
        sites[next(iter(row.values())).rstrip(":")] = (
            place.get("latitude", np.nan), place.get("longitude", np.nan), place.get("elevation", np.nan),
        )  # fmt: skip
    return {"text": text, "facts": facts, "sites": sites}


def _listing(lines: list[str]) -> Iterator[dict[str, str]]:
    """The rows of a small table of places above the main one."""
    for index, line in enumerate(lines):
        for separator in SEPARATORS if re.search(r"lat|breite", line, re.IGNORECASE) else ():
            keys, rows = _cells(line, separator), (_cells(each, separator) for each in lines[index + 1 :])
            roles = site_columns([column_of(key) for key in keys])
            where = [*roles["lat"][:1], *roles["lon"][:1]]
            if len(where) == 2 and not any(np.isfinite(degrees(key)) for key in keys):
                for row in rows:
                    if len(row) <= max(where) or not all(np.isfinite(degrees(row[at])) for at in where):
                        break
                    yield dict(zip(keys, row, strict=False))
                return


def _cells(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(split([line.lstrip("# ")], separator), [])]
    except csv.Error:
        return []


def _angle(number: str) -> str:
    """The pattern of a latitude or a longitude, with all of its minutes and its hemisphere."""
    part = number.replace(r"\d+", r"\d\d?", 1) + r"(?![\d.])"
    seconds = rf"(?:(?:m ?{part}s)|(?: ?(?:['’′´:m-]|min[a-z]*\.?) ?| ){part})?"
    whole = rf"\d+(?: ?(?:[°º:d-]|deg[a-z]*\.?) ?| (?=\d\d|[\d .]+[NSEW]\b)){part}{seconds}|{number}(?![\d.])"
    return rf"((?:[NSEW] ?)?[+−-]?(?:{whole}){_MARKS}{_SIDE}?)"


def _degrees(text: str, label: str = "") -> float:
    return degrees(re.sub(r'"?[,;\t] ?"?(?=[^\W\d])', " ", text), label)


def _place(text: str, separator: str) -> Facts:
    flags, pointed, either = re.IGNORECASE | re.MULTILINE, r"\d+(?:\.\d+)?", r"\d+(?:[.,]\d+)?"
    number = pointed if separator == "," else either
    lat, lon, angle = _LABELS["latitude"], _LABELS["longitude"], _angle(number)
    pair = rf"{_UNITS}{_GAP}{angle} ?[,/; ] ?{angle}"
    place: dict[str, float] = {}
    if found := re.search(rf"(?:\b(?:{lat}) ?[,/] ?(?:{lon})|^location(?=,G,)){pair}", text, flags):
        place = {"latitude": _degrees(found[1]), "longitude": _degrees(found[2])}
    elif found := re.search(rf"\b(?:{lon}) ?[,/] ?(?:{lat}){pair}", text, flags):
        place = {"latitude": _degrees(found[2]), "longitude": _degrees(found[1])}
    for name, spelling in _LABELS.items():
        label = rf"(?<![^\W_])(?<!/)((?:{spelling})\b(?: (?:{_WORDS})\b)?{_UNITS})"
        if name == "elevation":
            if found := re.search(rf"{label}{_GAP}([+−-]?{number})( ?f(?:ee)?t\b)?", text, flags):
                place[name] = degrees(found[2]) * (0.3048 if found[3] or re.search(r"f(ee)?t\b", found[1]) else 1)
        # Where no separator parts the label from its value, a comma within the value is a decimal one.
        elif found := re.search(rf"{label}(?: *[:=] *{_angle(either)}|{_GAP}{angle})", text, flags):
            place.setdefault(name, _degrees(found[2] or found[3], found[1]))
    if place.keys().isdisjoint(("latitude", "longitude")):  # as in 33.97 S, 18.60 E
        precise = r"(?<![\w.,°-])(\d\d?\d?(?:\.\d+ ?°?|° ?\d\d?(?:\.\d+)?['’′](?: ?[\d.]+[\"”″])?) ?"
        pairs = {*re.findall(rf"{precise}[NS])\b[^\d\n]{{1,12}}{precise}[EWO])\b", text)}
        for north, east in pairs if len(pairs) == 1 else ():
            german = "Länge" * bool(re.search(r"^\W*Lage\b", text, flags))
            place |= {"latitude": degrees(north), "longitude": degrees(east, german)}
    if not place.keys() & {"latitude", "longitude"} and (found := re.search(_LAMBERT, text)):
        import pyproj

        lon_lat = pyproj.Transformer.from_crs(3034, 4258, always_xy=True).transform(int(found[1]), int(found[2]))
        place |= {"longitude": round(lon_lat[0], 4), "latitude": round(lon_lat[1], 4)}
    if found := re.search(r"lat/lon region = (-?\d+\.?\d*) meters", text):  # NASA POWER
        place["elevation"] = float(found[1])
    return {key: value for key, value in place.items() if np.isfinite(value)}  # type: ignore[return-value]


def _clock(text: str) -> Facts:
    facts: Facts = {}
    flags = re.IGNORECASE | re.MULTILINE
    entry = rf"^\W*(?:time ?_?zone|tz|utc[ _]offset|zeitzone|fuseau horaire){_UNITS}[ \t:=;,\"]+"
    said = re.findall(
        rf"(?:{entry}|\btime (?:reference|standard)\b[:=;,]?|\btime(?:s| ?stamps?)? (?:are |is )?in )([^,;\n]*)",
        text,
        flags,
    )
    if found := re.search(r"^utc_offset_seconds: (-?\d{1,5})$", text, flags):
        facts["timezone"] = f"{int(found[1]) / 3600:+g}"
    elif found := re.search(
        rf"{entry}([+-]?(?:1[0-4]|0?\d)(?:\.\d+|,(?:5|75)$|:[0-5]\d)?|[+-][01]\d[0-5]\d)(?![\d/])", text, flags
    ):
        facts["timezone"] = found[1].replace(",", ".")
    elif zone := next(filter(None, map(zone_in, said)), None):
        facts["timezone"] = zone
    edge = (
        r"\b(start|begin|beginning|middle|cent(?:er|re)|end) of (?:the |each )?(?:\w+ )?(?:period|interval|hour|step)"
    )
    if found := re.search(rf"(?:stamp|averaging method)[^\n]{{0,40}}{edge}", text, flags):
        facts["stamp"] = _EDGES.get(found[1].lower(), found[1].lower())
    if re.search(r"through .* in UTC|^time_standard: UTC", text, flags):
        facts["time_standard"] = "UTC"
    if found := re.search(r"time[ _]offset(?: \(h\))?[ \t:;,]+(-?\d(?:[.,]\d+)?)(?![\d:])", text, flags):
        facts["time_offset"] = round(float(found[1].replace(",", ".")) * 3600)
        facts.setdefault("stamp", "instant")  # as PVGIS means it
    if found := re.search(r"\b(dd\W?mm|mm\W?dd)\W?yy", text, flags):
        facts["date_order"] = "dmy" if found[1][0] in "dD" else "mdy"
    return facts


def _values(text: str) -> Facts:
    facts: Facts = {}
    flags = re.IGNORECASE | re.MULTILINE
    gap = r"(?:no ?_?data|no ?_?value|missing)(?:[ _](?:data|values?|code))*[ \t:=;,\"]+(-\d+(?:\.\d+)?|9{3,}(?:\.9+)?)"
    if codes := re.findall(gap, text, flags):
        facts["missing"] = tuple(codes)
    titles = re.findall(
        r"^.*(?:(?:global|solar) ?(?:\w+ )?(?:(?:ir)?radia|strahlung)|rayonnement global).*", text, flags
    )
    titles = [title for title in titles if not re.search(r"\d[.,]\d|\b(?!19|20)\d{3}", title)]  # no figure of its own
    titled = {tidy_units(found[1] or found[2]) for title in titles for found in _units_in(title, ["ghi"])}
    if len(titled) == 1:
        facts["units"] = titled.pop()
    for units in re.findall(r"^\W*(?:units?|einheit|unité)[ \t:=;,\"]+([^,;\t\"\n]+)", text, flags):
        if parse_unit(tidy_units(units), "ghi"):
            facts["units"] = tidy_units(units)
    if found := re.search(
        r"(?:system size \(kW\)|nominal power.*\(kWp\)|^peak_power)[ \t:;,\"]+(\d+\.?\d*)", text, flags
    ):
        facts["capacity"] = float(found[1])
    return facts


def _first_line(lines: list[str]) -> Facts:
    """TMY3, and SolarAnywhere after it, begin with a number, a name, a state, the zone and the place."""
    for separator in SEPARATORS[:-1] if lines else ():
        row = _cells(lines[0], separator)
        site = [degrees(cell) for cell in row[3:7]]
        if len(site) == 4 and row[0].isdigit() and not any(row[8:]) and np.isfinite(site).all() and abs(site[0]) <= 14:
            zone, lat, lon, height = site
            return {
                "timezone": f"{zone:+g}",
                "latitude": lat,
                "longitude": lon,
                "elevation": height,
                "date_order": "mdy",
            }
    return {}


def legend_of(text: str, name: str) -> tuple[str, str]:
    """A column's description and units, from a line like "NAME: a description (units)" or "NAME Units: units"."""
    if name not in text:
        return "", ""
    start = rf"^\W*(?:\d+\. )?{re.escape(name)}"
    if found := re.search(rf"{start} Units: (.+)$", text, re.MULTILINE):
        return "", tidy_units(found[1])
    lines = re.findall(rf"{start}((?:[.:;]? +|[:;]| ?=).*)$", text, re.MULTILINE)
    for line in lines:
        if units := next(_units_in(line, _WITH_UNITS), None):
            return line[: units.start()].strip(" .:;=-\t"), tidy_units(units[1] or units[2])
    ends = (re.fullmatch(r"(?:[.:]? +|:\t| ?=)(.*)[(\[]([^()\[\]]+)[)\]]\W*", line) for line in lines)
    return next(((found[1], tidy_units(found[2])) for found in ends if found), ("", ""))


def _units_in(line: str, quantities: Sequence[str]) -> Iterator[re.Match[str]]:
    """What stands in brackets or after "in", and is a unit of one of the quantities."""
    for found in re.finditer(r"[(\[]([^()\[\]]+)[)\]]|\b[ie]n +([^\s/]+/[^\s,;()]+)(?![^\s,;()]| per\b| ?/)", line):
        if any(parse_unit(tidy_units(found[1] or found[2]), quantity) for quantity in quantities):
            yield found
