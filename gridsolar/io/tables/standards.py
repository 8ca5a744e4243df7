"""Formats with fixed, unnamed columns, which pvlib reads: EPW, TMY2, BSRN, SURFRAD, SOLRAD, USCRN and SRML."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from gridsolar.errors import InputError
from gridsolar.io.files.paths import scratch_folder
from gridsolar.io.tables.sheets import Facts, Sheet

__all__ = ["by_pvlib"]

# For each of pvlib's columns, our heading and the code for missing.
_COMMON: dict[str, tuple[str, float]] = {
    **{name: (f"{name} (W/m2)", 9999) for name in ("ghi", "dni", "dhi")},
    **dict.fromkeys(("lwd", "dw_ir", "dpir", "ghi_infrared"), ("longwave_down (W/m2)", 9999)),
    "uw_solar": ("reflected (W/m2)", 9999),
    "temp_air": ("temperature (degC)", 99.9),
    "temp_dew": ("dew_point (degC)", 99.9),
    "relative_humidity": ("relative_humidity (%)", 999),
    "pressure": ("pressure (hPa)", 9999),
    "wind_speed": ("wind_speed (m/s)", 999),
    "wind_direction": ("wind_direction (degree)", 999),
    "latitude": ("lat", 999),
    "longitude": ("lon", 999),
}
_EPW = _COMMON | {
    "atmospheric_pressure": ("pressure (Pa)", 999999),
    "total_sky_cover": ("cloud_cover (tenths)", 99),
    "snow_depth": ("snow_depth (cm)", 999),
    "albedo": ("albedo (1)", 999),
}
_TMY2 = {
    **{name: (f"{name} (W/m2)", 9999.0) for name in ("GHI", "DNI", "DHI")},
    "TotCld": ("cloud_cover (tenths)", 99),
    "DryBulb": ("temperature (0.1 degC)", 9999),
    "DewPoint": ("dew_point (0.1 degC)", 9999),
    "RHum": ("relative_humidity (%)", 999),
    "Pressure": ("pressure (hPa)", 9999),
    "Wspd": ("wind_speed (0.1 m/s)", 999),
    "Wdir": ("wind_direction (degree)", 999),
}
_Read = tuple[pd.DataFrame, Facts]


def by_pvlib(sheet: Sheet) -> Sheet | None:
    head = "\n".join(line[:400] for line in sheet.lines[:2])
    for name, (sign, read) in _FORMATS.items():
        if re.match(sign, head):
            from pvlib import iotools

            try:
                with warnings.catch_warnings(action="ignore"):
                    frame, facts = read(iotools, [line for line in sheet.lines if line.strip("\0 ") or name == "BSRN"])
            except Exception as error:  # pvlib leaves faults to pandas and to Python
                reason = " ".join(str(error).split())[:150] or type(error).__name__
                raise InputError(
                    f"{sheet.label} begins in the format {name}, but cannot be read as such: {reason}"
                ) from None
            lines = frame.dropna(axis=1, how="all").to_csv(sep="\t", index=False, lineterminator="\n").split("\n")
            return Sheet(f"{sheet.label} (its {name} values)", lines, typed=True, facts=facts)
    return None


def _saved(lines: list[str], name: str = "table") -> str:
    """A plain copy, for the readers that want a file. Its absolute path is never taken for an address."""
    path = scratch_folder() / name
    path.write_text("\n".join([*lines, ""]), "ascii", "replace")
    return str(path)


def _renamed(data: pd.DataFrame, time: Any, columns: dict[str, tuple[str, float]], bad_flag: int = -1) -> pd.DataFrame:
    frame = {"time": pd.DatetimeIndex(time).tz_localize(None)}
    for name, (heading, missing) in columns.items():
        if name in data:
            values = pd.to_numeric(data[name]).to_numpy(float)
            frame[heading] = np.where((values >= missing) | (data.get(f"{name}_flag", 0) == bad_flag), np.nan, values)
    return pd.DataFrame(frame)


def _site(meta: dict[str, Any], height: str = "altitude") -> Facts:
    return Facts(latitude=meta["latitude"], longitude=meta["longitude"], elevation=meta[height])


def _epw(iotools: Any, lines: list[str]) -> _Read:
    # pvlib cannot take quotation marks or further commas in the place's name, and the years may be made up.
    site = lines[0].rstrip(", \t").split(",")[-4:]
    header = next(index for index, line in enumerate(lines) if line.upper().startswith("DATA PERIODS"))
    rows = [",".join(line.split(",")[:35]) for line in lines[header + 1 :]]
    text = "\n".join([",".join(["LOCATION", *"-----", *site]), *"------", "," * 34, *rows])
    data, meta = iotools.read_epw(io.StringIO(text), coerce_year=2000)
    data["year"] = [year if 1700 < year < 2300 else 2001 for year in (int(row.split(",")[0]) for row in rows)]
    per_hour = int(lines[header].split(",")[2])
    minutes = (data.groupby(["year", "month", "day", "hour"]).cumcount() + 1) * 60 / per_hour
    ends = pd.to_datetime(data[["year", "month", "day"]]) + pd.to_timedelta((data["hour"] - 1) * 60 + minutes, "min")
    facts = _site(meta) | Facts(timezone=f"{meta['TZ']:+g}", stamp="end")
    if found := re.search(r"Irradiance Time Offset \(h\): ?(-?\d\.?\d*)", "\n".join(lines[:header])):
        # PVGIS writes instants in UTC, whatever zone its first line gives.
        facts |= Facts(timezone="UTC", stamp="instant", time_offset=round(float(found[1]) * 3600))
    if not data["snow_depth"].any():  # most files have 0 for unknown
        data = data.drop(columns="snow_depth")
    data["albedo"] = data["albedo"].where(data["albedo"] > 0)
    return _renamed(data, ends, _EPW), facts


def _tmy2(iotools: Any, lines: list[str]) -> _Read:
    first = lines[0].split()  # pvlib splits this line at spaces, so the town's name must have none
    data, meta = iotools.read_tmy2(_saved([" ".join([first[0], "-", "-", *first[-8:]]), *lines[1:]]))
    days = pd.to_datetime(data[["month", "day"]].assign(year=data["year"] + 1900))
    facts = _site(meta) | Facts(timezone=f"{meta['TZ']:+g}", stamp="end", source="TMY2; NREL")
    return _renamed(data, days + pd.to_timedelta(data["hour"], "h"), _TMY2), facts


def _bsrn(iotools: Any, lines: list[str]) -> _Read:
    data, meta = iotools.read_bsrn(_saved("\n".join(lines).rstrip("\n").split("\n")))
    return _renamed(data, data.index, _COMMON), _site(meta) | Facts(stamp="start", source="BSRN")


def _surfrad(iotools: Any, lines: list[str]) -> _Read:
    data, meta = iotools.read_surfrad(_saved(lines))
    meta["longitude"] = -abs(meta["longitude"])  # some files count it westwards
    facts = _site(meta, "elevation") | Facts(stamp="end", source="NOAA SURFRAD")
    return _renamed(data, data.index, _COMMON, bad_flag=1), facts


def _solrad(iotools: Any, lines: list[str]) -> _Read:
    data, meta = iotools.read_solrad(_saved(lines, "msn" if len(lines[2].split()) > 22 else "table"))
    return _renamed(data, data.index, _COMMON, bad_flag=1), _site(meta) | Facts(stamp="end", source="NOAA SOLRAD")


def _crn(iotools: Any, lines: list[str]) -> _Read:
    data = iotools.read_crn(_saved([line.lstrip("\0") for line in lines]))
    data = data.drop(columns="wind_speed")  # at 1.5 m
    return _renamed(data, data.index, _COMMON, bad_flag=3), Facts(stamp="end", interval="5min", source="NOAA USCRN")


def _srml(iotools: Any, lines: list[str]) -> _Read:
    data = iotools.read_srml(_saved(lines))
    firsts = {name: data[own[0]] for name in _COMMON if (own := [*data.filter(regex=rf"^{name}_\d$")])}
    facts = Facts(timezone="-8", stamp="start", source="University of Oregon SRML")
    return _renamed(pd.DataFrame(firsts), data.index, _COMMON), facts


# How each format's first two lines begin.
_FORMATS: dict[str, tuple[str, Callable[[Any, list[str]], _Read]]] = {
    "EPW": (r"(?i)LOCATION,.*\nDESIGN CONDITIONS", _epw),
    "TMY2": (r" ?\d{5} .* [NS] +\d+ +\d+ [EW] +\d+ +\d+ +-?\d+\s*\n ?\d{16}", _tmy2),
    "BSRN": (r"\*[UC]0001", _bsrn),
    "SURFRAD": (r".*\n *\S+ +\S+ +\d+ m version \d", _surfrad),
    "SOLRAD": (r".*\n *\S+ +\S+ +\d+ +-?\d+ +version \d", _solrad),
    "USCRN": (r"\d{5} \d{8} \d{4} \d{8} \d{4}( +\S+){18} *(\n|$)", _crn),
    "SRML": (r"\d{5}\t\d{4}(\t\d{4}\t0)+\s*\n", _srml),
}
