"""The tables of station networks and data services: their columns, and what their headers say."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gridsolar.io.meaning.times import MONTHS

__all__ = ["Network", "network_of", "preamble_facts", "regularised", "units_in_preamble"]


@dataclass(frozen=True)
class Network:
    """Known by all its `signs` among the columns. `columns` gives the quantity and units of those used."""

    name: str
    signs: tuple[str, ...]
    columns: Mapping[str, tuple[str, str]]
    trace: float | None = None  # stands for too little sunshine to measure


# All stamp steps shorter than a day at their end, in UTC.
_NETWORKS = (
    Network(
        "Deutscher Wetterdienst",
        ("stations_id", "mess_datum"),
        {
            **dict.fromkeys(("fg_lberg", "fg_strahl", "gs_10"), ("ghi", "J/cm2")),
            **dict.fromkeys(("fd_lberg", "fd_strahl", "ds_10"), ("dhi", "J/cm2")),
            **dict.fromkeys(("atmo_lberg", "atmo_strahl", "ls_10"), ("longwave_down", "J/cm2")),
            **dict.fromkeys(("sd_strahl", "sd_10", "sdk"), ("sunshine", "h")),
            "sd_lberg": ("sunshine", "min"),
        },
    ),
    Network(
        "KNMI",
        ("stn", "yyyymmdd"),
        {
            "q": ("ghi", "J/cm2"),
            "sq": ("sunshine", "0.1 h"),
            "sp": ("relative_sunshine", "%"),
            **dict.fromkeys(("ng", "n"), ("cloud_cover", "okta")),
            **dict.fromkeys(("tg", "t"), ("temperature", "0.1 degC")),
            **dict.fromkeys(("ug", "u"), ("relative_humidity", "%")),
        },
        trace=-1,
    ),
    Network(
        "NOAA SURFRAD",
        ("dw_solar", "direct_n"),
        {
            "dw_solar": ("ghi", "W m-2"),
            "uw_solar": ("reflected", "W m-2"),
            "direct_n": ("dni", "W m-2"),
            "diffuse": ("dhi", "W m-2"),
            "dw_ir": ("longwave_down", "W m-2"),
            "temp": ("temperature", "degC"),
            "rh": ("relative_humidity", "%"),
            "pressure": ("pressure", "hPa"),
        },
    ),
)
_SURFRAD = (
    "dw_solar uw_solar direct_n diffuse dw_ir dw_casetemp dw_dometemp uw_ir uw_casetemp uw_dometemp uvb par "
    "netsolar netir totalnet temp rh windspd winddir pressure"
)
_NUMBER = r"([+-]?\d+(?:[.,]\d+)?)"
_FACTS = {"latitude": r"lat(?:itude)?", "longitude": r"lon(?:g|gitude)?", "elevation": r"(?:elevation|altitude)"}


def network_of(columns: list[str]) -> Network | None:
    names = {column.lower() for column in columns}
    return next((network for network in _NETWORKS if names.issuperset(network.signs)), None)


def regularised(lines: list[str]) -> list[str]:
    """Layouts that are no plain table, rewritten as one."""
    if len(lines) > 2 and (site := re.fullmatch(r"\s*(\S+)\s+-?(\S+)\s+(\d+) m version \d+\s*", lines[1])):
        # SURFRAD names no columns, and counts longitude westwards.
        header = "year doy month day hour minute decimal zenith " + " ".join(f"{n} {n}_flag" for n in _SURFRAD.split())
        return [f"latitude {site[1]} longitude -{site[2]} elevation {site[3]}", header, *lines[2:]]
    for index, line in enumerate(lines[:200]):
        names = line.lower().strip().split(",")
        if names[0] == "parameter" and set(MONTHS) <= set(names):
            return [
                *lines[:index],
                *_by_month([dict(zip(names, row.split(","), strict=False)) for row in lines[index + 1 :]]),
            ]
    return lines


def _by_month(rows: list[dict[str, str]]) -> list[str]:
    """NASA POWER gives a row to each parameter and year, and a column to each month and to the year's mean."""
    rows = [row for row in rows if set(MONTHS) <= set(row)]
    keys = [key for key in ("year", "lat", "lon") if rows and key in rows[0]]
    cells = {(tuple(row[key] for key in keys), row["parameter"]): row for row in rows}
    groups, parameters = (list(dict.fromkeys(key[place] for key in cells)) for place in (0, 1))
    table = [[*keys, "month", *parameters]] + [
        [*group, month, *(cells.get((group, name), {}).get(month, "") for name in parameters)]
        for group in groups
        for month in MONTHS
    ]
    return [",".join(row) for row in table]


def preamble_facts(lines: list[str], separator: str) -> dict[str, Any]:
    """The site and its clock, as far as the lines above the header give them."""
    facts: dict[str, Any] = {}
    text = "\n".join(lines)
    for name, spelling in _FACTS.items():
        label = rf"\b{spelling}\b(?: ?[(\[][^)\]\n]*[)\]])?[ \t:=;,\"]*"
        pattern = rf"{label}{_NUMBER}(?:\s*(?:°|deg\w*)?\s*([nsew])\b|(?![\d.°']))"
        if found := re.search(pattern.replace("[.,]", r"\.") if separator == "," else pattern, text, re.IGNORECASE):
            sign = -1 if (found[2] or "").lower() in ("s", "w") else 1
            facts[name] = float(found[1].replace(",", ".")) * sign
    rows = list(csv.reader(lines[:2], skipinitialspace=True))
    if len(rows) == 2 and {"Latitude", "Longitude", "Time Zone"} <= set(rows[0]):  # NSRDB
        named = dict(zip(*rows, strict=False))
        site = [named.get(key, "") for key in ("Time Zone", "Latitude", "Longitude", "Elevation")]
    else:  # TMY3
        site = rows[0][3:7] if rows and rows[0][:1] and rows[0][0].isdigit() and not any(rows[0][7:]) else []
    if len(site) == 4 and all(re.fullmatch(r"[+-]?\d+\.?\d*", each) for each in site):
        facts = {"timezone": site[0]} | dict(zip(_FACTS, map(float, site[1:]), strict=True))
    if re.search(r"through .* in UTC", text):  # NASA POWER
        facts["time_standard"] = "UTC"
    return facts


def units_in_preamble(lines: list[str], column: str) -> str:
    """Units from a line like "NAME  a description (units)"."""
    found = (
        re.search(rf"^\W*{re.escape(column)}\b.*\(([^()]+)\)\W*$", "\n".join(lines), re.MULTILINE) if column else None
    )
    return found[1].replace("MJ/hr", "MJ/m2/hr") if found else ""
