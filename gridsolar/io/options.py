"""What a user can say about an input where its files do not. This module must stay quick to import."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import Field, ValidationInfo, field_validator

from gridsolar import zones
from gridsolar.errors import InputError, unknown
from gridsolar.settings import Flag, Settings
from gridsolar.variables import VARIABLES

__all__ = ["SOLAR_CLOCKS", "ReadOptions", "Stamp", "clock_of", "date_parts", "duration_of", "length_of"]

Stamp = Literal["start", "middle", "end", "instant"]
SOLAR_CLOCKS = (*zones.SOLAR_CLOCKS, "solar-zones")

_NO_PAIRS: Any = Field(default=(), validate_default=True)  # becomes an empty dict
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hour": 3600, "d": 86400, "day": 86400}
_DATE = re.compile(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d)(?::(\d\d)(?:\.0*)?)?)?)?)?)?(?:Z|\+00:00)?")


def duration_of(text: str) -> int | Literal["month", "year"]:
    """Seconds in "10min", "3h" or "day". Months and years have no fixed length, and stay words."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?)?\s*([a-z]+?)s?", text.strip().lower())
    number, unit = (float(found[1] or 1), found[2]) if found else (0, "")
    if number == 1 and unit in ("month", "year"):
        return "month" if unit == "month" else "year"
    if number * _SECONDS.get(unit, 0) < 1:
        raise InputError(f"{text!r} is not a length of time. Write it like 10min, 3h, day, month or year.")
    return round(number * _SECONDS[unit])


def length_of(text: str) -> int | Literal["month", "season", "year"]:
    """The same for a value of the input, which may also last three months."""
    return "season" if re.fullmatch(r"season|quarter|3 ?months?", text.strip().lower()) else duration_of(text)


def clock_of(text: str) -> int | ZoneInfo | str:
    """Seconds ahead of UTC, a zone with its daylight saving, or one of `SOLAR_CLOCKS`."""
    if re.fullmatch("solar[ _-]zones", text.strip().lower()):
        return "solar-zones"
    return zones.clock_of(text, "mean-solar, true-solar or solar-zones")


def date_parts(text: str) -> tuple[int, ...]:
    """Year, month, day, hour, minute and second, as far as the text gives them. Empty if it is no date."""
    found = _DATE.fullmatch(text.strip())
    parts = tuple(int(part) for part in found.groups() if part) if found else ()
    limits = ((1, 9999), (1, 12), (1, 31), (0, 23), (0, 59), (0, 59))
    return parts if all(low <= part <= high for part, (low, high) in zip(parts, limits, strict=False)) else ()


class ReadOptions(Settings):
    topic = "Reading the input"

    var: Annotated[dict[str, str], Flag("ghi=NAME", repeatable=True)] = _NO_PAIRS
    """Which variable or column holds a quantity. Repeatable."""
    input_units: Annotated[dict[str, str], Flag("[NAME=]UNIT", repeatable=True)] = _NO_PAIRS
    """Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Repeatable."""
    stamp: Stamp | None = None
    """Where in its interval a time stamp lies."""
    interval: Annotated[str | None, Flag("LENGTH")] = None
    """How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp."""
    accumulation: Annotated[str | None, Flag("none|start|LENGTH")] = None
    """Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight."""
    lat: Annotated[float | None, Flag("DEGREES")] = Field(default=None, ge=-90, le=90)
    """Latitude of a station, north positive. On a grid, --lat and --lon pick the nearest cell."""
    lon: Annotated[float | None, Flag("DEGREES")] = Field(default=None, ge=-180, le=360)
    """Longitude of a station, east positive."""
    timezone: Annotated[str | None, Flag("ZONE")] = None
    """The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°)."""
    time_offset: Annotated[float | None, Flag("MINUTES")] = Field(default=None, ge=-1440, le=1440)
    """How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time."""
    time_column: Annotated[tuple[str, ...], Flag("NAME", repeatable=True)] = ()
    """The column that holds a table's times, if it is not found. Repeat it for a date and a time of day."""
    time_format: Annotated[str | None, Flag("FORMAT")] = None
    """How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M."""
    decimal: Literal["point", "comma"] | None = None
    """A table's decimal mark, where that is ambiguous."""
    missing: Annotated[tuple[str, ...], Flag("CODE", repeatable=True)] = ()
    """A code for a missing value that the input does not declare. Repeatable."""
    bbox: Annotated[tuple[float, float, float, float] | None, Flag("W,S,E,N")] = None
    """Read only the cells in this box. It may cross 0° or 180°."""
    start: Annotated[str | None, Flag("DATE")] = None
    """Read from this UTC date or time on."""
    end: Annotated[str | None, Flag("DATE")] = None
    """Read up to this UTC time, or to the end of this day, month or year."""

    @field_validator("var", "input_units", mode="before")
    @classmethod
    def _by_quantity(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str | list | tuple):
            bare = "ghi" if info.field_name == "var" else "radiation"
            items = map(str, [value] if isinstance(value, str) else value)
            value = {name or bare: text for name, _, text in (item.rpartition("=") for item in items)}
        if not isinstance(value, Mapping):
            return value
        pairs = {str(name).strip().lower(): str(text).strip() for name, text in value.items()}
        for name in pairs:
            if name not in VARIABLES and (name, info.field_name) != ("radiation", "input_units"):
                raise unknown("quantity", name, VARIABLES)
        return pairs

    @field_validator("interval")
    @classmethod
    def _length(cls, value: str | None) -> str | None:
        if value is not None:
            length_of(value)
        return value

    @field_validator("accumulation")
    @classmethod
    def _restart(cls, value: str | None) -> str | None:
        value = value and value.strip().lower()
        if value not in (None, "none", "start") and isinstance(duration_of(str(value)), str):
            raise InputError("--accumulation takes none, start, or a fixed length such as 6h or day.")
        return value

    @field_validator("timezone", mode="before")
    @classmethod
    def _clock(cls, value: Any) -> str | None:
        if value is None:
            return None
        clock_of(str(value))
        return str(value)

    @field_validator("missing", "time_column", mode="before")
    @classmethod
    def _texts(cls, value: Any) -> tuple[str, ...]:
        return tuple(str(code).strip() for code in (value if isinstance(value, list | tuple) else [value]))

    @field_validator("start", "end", mode="before")
    @classmethod
    def _date(cls, value: Any, info: ValidationInfo) -> str | None:
        if value is None:
            return None
        text = value.isoformat() if isinstance(value, date) else str(value).replace("/", "-")
        if not date_parts(text):
            raise InputError(f"--{info.field_name} {value} is not a date like 2020, 2020-06-21 or 2020-06-21T12:00.")
        return text

    @field_validator("bbox", mode="before")
    @classmethod
    def _box(cls, value: Any) -> tuple[float, ...] | None:
        if value is None:
            return None
        try:
            west, south, east, north = map(float, value.split(",") if isinstance(value, str) else value)
        except (TypeError, ValueError):
            raise InputError(f"--bbox takes four numbers, west,south,east,north, not {value!r}.") from None
        if not (-90 <= south <= north <= 90 and -360 <= west <= 360 and -360 <= east <= 360):
            raise InputError(f"--bbox {value} is not west,south,east,north in degrees, with south below north.")
        return west, south, east, north
