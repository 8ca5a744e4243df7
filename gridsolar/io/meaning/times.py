"""Time stamps as files store them, turned into UTC seconds."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

import cftime
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridsolar.errors import InputError
from gridsolar.io.files.stored import Source, Stored
from gridsolar.io.options import date_parts
from gridsolar.sun.calendars import DAY, HOUR, TIME_UNITS, Calendar, Seconds

__all__ = [
    "MONTHS",
    "NOMINAL_YEAR",
    "NO_TIME",
    "ORIGIN",
    "Axis",
    "find_axis",
    "is_origin",
    "is_time",
    "moment",
    "seconds_in",
    "show_length",
    "show_time",
    "stamps_of",
]

NOMINAL_YEAR = 2001  # for climatologies; not a leap year
NO_TIME = np.iinfo(np.int64).min
ORIGIN = "forecast_reference_time"

_NAMES = ("valid_time", "time", "times", "date", "datetime", "xtime")
_SECONDS = {"nano": 1e-9, "micr": 1e-6, "mill": 1e-3, "ms": 1e-3, "s": 1, "mi": 60, "h": HOUR, "d": DAY, "w": 7 * DAY}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CYCLES = ("dayofyear", "month", "season", "year")
_SINCE = re.compile(r" (?:since|after|from) ", re.IGNORECASE)
_SEASONS = {"djf": 0, "mam": 3, "jja": 6, "son": 9}  # months from the December before
_GREGORIAN_REFORM = -12219292800


class Axis(NamedTuple):
    """A variable's times. `dim` is None for a single time. A step that stands for no time is stamped NO_TIME.

    In a forecast, `origins` tell when the run that gave each value began.
    """

    dim: str | None
    stamps: Seconds
    bounds: Seconds | None = None
    calendar: Calendar = Calendar()
    climatology: bool = False
    origins: Seconds | None = None


def find_axis(source: Source, stored: Stored) -> Axis | None:
    """The variable's time axis, or None if it has none."""
    times = [name for name, each in source.variables.items() if is_time(name, each)]
    times.sort(key=lambda name: _NAMES.index(name.lower()) if name.lower() in _NAMES else len(_NAMES))
    times.sort(key=lambda name: is_origin(name, source.variables[name]))
    along = {name: _dims(source.variables[name]) for name in times}
    for name, dims in along.items():
        if len(dims) == 1 and dims[0] in stored.dims:
            return _unpadded(_with_origins(source, name, dims[0]), source)
    for dim, size in sorted(zip(stored.dims, stored.shape, strict=True), key=lambda each: each[0] == "year"):
        if axis := _cycle(source, dim, size):
            return axis
    lone = next((_with_origins(source, name, None) for name, dims in along.items() if not dims), None)
    # What is left of a climatology's axis once one entry has been selected.
    picked = (name for name in _CYCLES if name in source.variables and not source.variables[name].dims)
    return lone or next((axis._replace(dim=None) for name in picked if (axis := _cycle(source, name, 1))), None)


def is_origin(name: str, stored: Stored) -> bool:
    """Whether a variable of times gives the start of a forecast."""
    return stored.text("standard_name") == ORIGIN or name in (ORIGIN, "reftime", "forecast_initial_time", "init_time")


def _with_origins(source: Source, name: str, dim: str | None) -> Axis:
    axis = _decoded(source, name, dim)
    for other, stored in source.variables.items():
        if other != name and is_origin(other, stored) and set(stored.dims) <= {dim} and is_time(other, stored):
            origins = np.broadcast_to(_decoded(source, other, dim).stamps, axis.stamps.shape)
            if (origins != NO_TIME).all() and (origins <= axis.stamps).all() and (origins < axis.stamps).any():
                return axis._replace(origins=origins)
    return axis


def _unpadded(axis: Axis, source: Source) -> Axis:
    """ARCO-ERA5 keeps room for the years 1900 to 2050, and its attributes say which days it holds."""
    first, last = (
        source.text("valid_time_start"),
        source.text("valid_time_stop_era5t") or source.text("valid_time_stop"),
    )
    if not (date_parts(first) and date_parts(last)):
        return axis
    held = (axis.stamps >= moment(first, axis.calendar)) & (axis.stamps < moment(last, axis.calendar, end=True))
    return axis._replace(stamps=np.where(held, axis.stamps, NO_TIME)) if held.any() else axis


def _dims(stored: Stored) -> tuple[str, ...]:
    return stored.dims[:-1] if stored.dtype == "S1" else stored.dims


def is_time(name: str, stored: Stored) -> bool:
    if len(_dims(stored)) > 1 or name.endswith(("_bnds", "_bounds")) or 0 in stored.shape[1:]:
        return False
    if stored.dtype.kind == "M" or re.search(rf"\w({_SINCE.pattern}| as )[\d%]", stored.text("units").lower()):
        return True
    if name.lower() not in _NAMES and stored.text("axis") != "T" and stored.dims != (name,):
        return False
    if 0 in stored.shape:
        return name.lower() in _NAMES
    first = stored.load().flat[0]
    if isinstance(first, cftime.datetime) or hasattr(first, "year"):
        return True
    return name.lower() in _NAMES and bool(re.match(r"\d{4}-\d\d|(19|20)\d\d[01]\d(\d\d){0,2}(\.0)?$", str(first)))


def _decoded(source: Source, name: str, dim: str | None) -> Axis:
    stored = source.variables[name]
    if 0 in stored.shape:
        raise InputError(f"{source.label} holds no time steps.")
    linked = stored.text("bounds") or stored.text("climatology") or f"{name}_bnds"
    edges = source.variables.get(linked) or source.variables.get(f"{name}_bounds")
    try:
        stamps, calendar = stamps_of(stored)
        if edges is None or np.prod(edges.shape) != 2 * stamps.size:
            return Axis(dim, _on_local_dates(stamps, stored.text("units")), None, calendar)
        values = edges.load().T if edges.dims[0] != dim else edges.load()
        if values.dtype.kind == "f" and (np.abs(values) > 1e30).any():  # they were never written
            return Axis(dim, stamps, None, calendar)
        owner = edges if _SINCE.search(edges.text("units")) else stored
        bounds, theirs = _seconds(values.ravel(), owner._replace(attrs=stored.attrs | owner.attrs))
    except (ValueError, OverflowError, TypeError) as error:
        units = f" in {stored.text('units')!r}" if stored.text("units") else ""
        raise InputError(f"Cannot read the times of {source.label} ({name}{units}): {error}.") from None
    bounds = bounds.reshape(-1, 2)
    # xarray's convert_calendar leaves the bounds in the old calendar, whose seconds mean other dates.
    if (bounds == NO_TIME).any() or theirs.date(2000) != calendar.date(2000):
        return Axis(dim, stamps, None, calendar)
    if _spans_years(stamps, bounds, calendar):
        firsts = calendar.edges("month", calendar.date(NOMINAL_YEAR), calendar.date(NOMINAL_YEAR + 1))
        bounds = firsts[calendar.dates(stamps)[1][:, None] + np.array([-1, 0])]
        return Axis(dim, bounds[:, 0], bounds, calendar, climatology=True)
    if stored.text("climatology"):
        return _folded(Axis(dim, stamps, bounds, calendar))
    return Axis(dim, stamps, np.sort(bounds, axis=1), calendar)


def _spans_years(stamps: Seconds, bounds: Seconds, calendar: Calendar) -> bool:
    """CDO stamps a month's mean over many years in the last, and bounds it by the first and the last."""
    if not 1 < stamps.size <= 12 or np.diff(bounds).max() < 360 * DAY or np.abs(bounds[:, 1] - stamps).max() > 31 * DAY:
        return False
    months = calendar.dates(stamps)[1]
    return np.unique(months).size == months.size and bool((calendar.dates(bounds[:, 0])[1] == months).all())


def stamps_of(stored: Stored) -> tuple[Seconds, Calendar]:
    return _seconds(stored.load().ravel(), stored)


def seconds_in(unit: str) -> float | None:
    return next((size for prefix, size in _SECONDS.items() if unit.lower().startswith(prefix)), None)


def _seconds(values: NDArray[Any], stored: Stored) -> tuple[Seconds, Calendar]:
    if values.dtype.kind in "iuf" and _SINCE.search(stored.text("units")):
        return _elapsed(values, stored.text("units"), stored.text("calendar").lower() or "standard")
    if isinstance(values[0], cftime.datetime):
        return Calendar.of(values).seconds(values), Calendar.of(values)
    fraction: Any = 0
    if values.dtype.kind in "iuf":  # 202006, 20200621, 2020062112, or 20200621.5
        digits = values.astype(np.int64).astype(str)
        fraction = np.rint(values % 1 * DAY / 60).astype(np.int64) * 60
        pattern = "%Y%m%d%H"[: len(digits[0]) - 2]
        values = pd.to_datetime(digits, format=pattern, errors="coerce").to_numpy()  # a 13th month is no time
    elif values.dtype.kind != "M":
        texts = [str(value).replace("_", " ") for value in values]
        values = pd.to_datetime(texts, format="ISO8601", utc=True).tz_localize(None).to_numpy()
    return np.where(np.isnat(values), NO_TIME, Calendar().seconds(values) + fraction), Calendar()


@lru_cache(maxsize=64)
def _origin(date: str, calendar: str) -> int:
    return int(cftime.date2num(cftime.num2date(0, f"seconds since {date}", calendar), TIME_UNITS, calendar))


def _plain_origin(date: str) -> str:
    """An origin as cftime reads it, which passes over a zone such as UTC+1 without a word."""
    date = re.sub(r"^(\d{4})/?(\d\d)/?(\d\d)(?!\d)", r"\1-\2-\3", date.strip())
    if (found := re.match(r"(\d\d?)-([a-z]{3})-(\d{4})", date.lower())) and found[2] in MONTHS:
        date = f"{found[3]}-{MONTHS.index(found[2]) + 1}-{found[1]}{date[found.end() :]}"
    return re.sub(r" *\(?(?:UTC|GMT) ?([+-][\d:]+)\)?$", r" \1", date)


def _on_local_dates(stamps: Seconds, units: str) -> Seconds:
    """Days and months that are counted in a zone keep their dates, though in UTC they may begin the day before."""
    found = re.search(r":\d\d(?:\.\d*)? *(?:UTC|GMT)? ?\+(\d\d?):?(\d\d)?$", units)
    if not found or NO_TIME in stamps or np.diff(np.sort(stamps)).min(initial=DAY) < DAY:
        return stamps
    local = stamps + int(found[1]) * HOUR + int(found[2] or 0) * 60
    return stamps if (local % DAY).any() else local


def _elapsed(values: NDArray[Any], units: str, name: str) -> tuple[Seconds, Calendar]:
    unit, date = _SINCE.split(units, maxsplit=1)
    date = _plain_origin(date)
    if re.match(r"\d\d?\D\d\d?\D\d{4}", date):  # cftime would take the day for the year
        raise ValueError("their origin must begin with its year")
    unit, name = unit.strip().lower(), {"360": "360_day", "365": "noleap"}.get(name, name)
    known, exact = np.isfinite(values), values.astype(np.float64)
    exact[~known] = exact[known].min()
    if unit.startswith(("month", "year")):
        year, month = map(int, re.findall(r"\d+", date)[:2])
        months = np.floor(exact * (12 if unit.startswith("year") else 1) + 0.005).astype(int) + year * 12 + month - 1
        first = Calendar(name)
        seconds = np.array([first.date(each // 12, each % 12 + 1) for each in months.tolist()], np.int64)
    else:
        size = seconds_in(unit)
        if size is None:
            raise ValueError(f"{unit} is no unit of time")
        # Single precision can be minutes out, so round to what it can hold.
        blur = float(np.spacing(np.abs(values[known]).max())) * size if values.dtype.kind == "f" else 0.0
        grain = next((each for each in (1, 60, 300, 900, 1800) if each >= blur), HOUR)
        seconds = np.rint(exact * size / grain).astype(np.int64) * grain + _origin(date, name)
    if np.abs(seconds).max() > 10000 * 366 * DAY:
        raise ValueError("they lie beyond the year 9999")
    real = name == "proleptic_gregorian" or (name in ("standard", "gregorian") and seconds.min() >= _GREGORIAN_REFORM)
    calendar = Calendar() if real else Calendar(cftime.datetime(1, 1, 1, calendar=name).calendar, native=False)
    return np.where(known, seconds, NO_TIME), calendar


def _cycle(source: Source, dim: str, size: int) -> Axis | None:
    """A climatology along seasons, months or days. A 13th month is the year's mean, and a 366th day is left out."""
    name, calendar = dim.lower(), Calendar()
    labels = source.variables[dim].load().ravel() if dim in source.variables else np.arange(1, size + 1)
    if labels.dtype.kind in "UO" and {str(each).lower() for each in labels} <= _SEASONS.keys():
        edges = calendar.edges("month", calendar.date(NOMINAL_YEAR - 1, 12), calendar.date(NOMINAL_YEAR, 12))
        bounds = edges[np.add.outer([_SEASONS[str(each).lower()] for each in labels], [0, 3])]
        return Axis(dim, bounds[:, 0], bounds, calendar, climatology=True)
    if labels.dtype.kind in "UO":
        labels = np.array([MONTHS.index(key) + 1 if (key := str(each)[:3].lower()) in MONTHS else 0 for each in labels])
    elif labels.dtype.kind in "iuf":
        labels = labels.astype(int) + (labels.min(initial=1) == 0)
    else:
        return None
    year = calendar.date(NOMINAL_YEAR), calendar.date(NOMINAL_YEAR + 1)
    if name in ("month", "months", "mon") or (name in ("band", "time") and size in (12, 13) and labels.max() <= 13):
        edges = calendar.edges("month", *year)
    elif name in ("dayofyear", "doy", "day_of_year"):
        edges = calendar.edges("day", *year)
    elif name == "year" and labels.min(initial=1) > 366:
        bounds = np.array([[calendar.date(each), calendar.date(each + 1)] for each in labels.tolist()])
        return Axis(dim, bounds[:, 0], bounds)
    elif name in _NAMES:
        raise InputError(
            f"The {dim} axis of {source.label} has no dates. It needs units like 'hours since 2020-01-01'."
        )
    else:
        return None
    index = np.clip(labels, 1, edges.size - 1)
    stamps = np.where(index == labels, edges[index - 1], NO_TIME)
    return Axis(dim, stamps, np.stack([edges[index - 1], edges[index]], 1), calendar, climatology=True)


def _folded(axis: Axis) -> Axis:
    """CF climatology bounds run from a period's start in the first year to its end in the last."""
    assert axis.bounds is not None
    calendar = axis.calendar
    _, months, days = calendar.dates(axis.bounds)
    firsts = calendar.edges("month", calendar.date(NOMINAL_YEAR), calendar.date(NOMINAL_YEAR + 1))
    start, end = (np.minimum(firsts[months - 1] + (days - 1) * DAY, firsts[months]) + axis.bounds % DAY).T
    leap_day = (start == end) & (days[:, 0] == 29)
    end = np.where(end <= start, end + firsts[-1] - firsts[0], end)
    return Axis(axis.dim, np.where(leap_day, NO_TIME, start), np.stack([start, end], 1), calendar, climatology=True)


def moment(text: str, calendar: Calendar, end: bool = False) -> int:
    """When a date begins or, with `end`, when its day, month or year is over. 31 may end any month."""
    parts = date_parts(text)
    year, month, day, hour, minute, second = (*parts, *(1, 1, 1, 0, 0, 0)[len(parts) :])
    if end and len(parts) == 1:
        return calendar.date(year + 1)
    first, following = calendar.date(year, month), calendar.date(year + month // 12, month % 12 + 1)
    if end and len(parts) == 2:
        return following
    return min(first + (day - 1 + (end and len(parts) == 3)) * DAY + hour * HOUR + minute * 60 + second, following)


def show_time(seconds: Any, calendar: Calendar) -> str:
    return str(calendar.times([seconds])[0]).replace("T", " ")[:16]


def show_length(seconds: float | str) -> str:
    if isinstance(seconds, str):
        return f"1 {seconds}"
    if seconds and seconds % DAY == 0:
        return f"{seconds // DAY:.0f} day{'s' if seconds > DAY else ''}"
    hours, minutes = divmod(round(seconds / 60), 60)
    if seconds < 60:
        return f"{seconds:.0f} s"
    return f"{hours} h {minutes} min" if hours and minutes else f"{hours} h" if hours else f"{minutes} min"
