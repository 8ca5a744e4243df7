"""A dataset seen as a record: its radiation variables, its cells and its time axis."""

import os
from calendar import month_abbr
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import xarray as xr

from gridsolar import supplied
from gridsolar.errors import InputError, doubt, unknown
from gridsolar.maths import PI, acos, clip, cos, radians, sin
from gridsolar.sun.axis import Intervals
from gridsolar.sun.calendars import DAY, HOUR, Seconds
from gridsolar.sun.ephemeris import orbit
from gridsolar.ufunc import ufunc
from gridsolar.variables import IDENTITY, SOLAR_CONSTANT, VARIABLES
from gridsolar.zones import PERIOD_ZONE, Zone

__all__ = [
    "JOULES",
    "KWH",
    "Input",
    "Record",
    "Timing",
    "Years",
    "describe",
    "identity",
    "inherited",
    "opened",
    "units_of",
    "with_remarks",
]

KWH = 3.6e6  # joules

Years = tuple[int, int]
Step = Literal["hour", "day", "month", "season", "year"]
_Path = str | os.PathLike[str]
Input = xr.Dataset | xr.DataArray | _Path | Sequence[_Path]

# PV output is counted like the radiation that would give it at the rated 1 kW m-2, so kWh kW-1 goes as kWh m-2.
_YIELDS = ("pv", "pv_dc")
JOULES = {"kWh m-2": KWH, "Wh m-2": 3600.0, "MJ m-2": 1e6, "kJ m-2": 1e3, "J m-2": 1.0, "J cm-2": 1e4, "kWh kW-1": KWH}
_WATTS = {"kW m-2": 1e3} | {f"{units} day-1": joules / DAY for units, joules in JOULES.items()}
_DAYS: dict[Step, tuple[int, int]] = {"day": (1, 1), "month": (28, 31), "season": (90, 92), "year": (360, 366)}
_SOLAR = ("ghi", "bhi", "dhi", "dni", "gti", "gti_beam", "gti_sky", "gti_ground", "kt", "pv")
_REMEDY = "Open it with gridsolar.open_dataset, or take it from gridsolar.irradiation."


def opened(data: Input, period_zone: Any = None) -> xr.Dataset:
    """A result or a canonical dataset as it is, and anything else as the reader makes it, with its zone settled."""
    if not (isinstance(data, xr.Dataset) and _is_record(data)):
        data = supplied.reading().read_chunked(data)
    data = data.copy()
    data.attrs = {PERIOD_ZONE: "UTC"} | data.attrs
    Intervals.of(data).zone(period_zone, data.attrs)
    return data


def _is_record(data: xr.Dataset) -> bool:
    """Whether it has our names and units, and bounds that still belong to its times."""
    held = [name for name in _SOLAR if name in data.data_vars]
    if not held or not {"time", "time_bnds", "lat", "lon"} <= {*data.variables} or data["time_bnds"].ndim != 2:
        return False
    if any(index.nlevels > 1 for index in data.indexes.values()):  # stacked
        return False
    if not all(
        data[name].size and "time" in data[name].dims and (name == "kt" or "units" in data[name].attrs) for name in held
    ):
        return False
    try:
        steps = Intervals.of(data)
        stamps = steps.calendar.seconds(data["time"].values)
    except (ValueError, TypeError):  # such as times that were not decoded, or were masked
        return False
    return bool(((steps.start - HOUR <= stamps) & (stamps <= steps.end + HOUR)).all())


def identity(data: xr.Dataset) -> dict[str, Any]:
    """The attributes that say which model run a dataset is."""
    return {key: data.attrs[key] for key in IDENTITY if key in data.attrs}


def inherited(data: xr.Dataset, title: str) -> dict[Any, Any]:
    """The attributes with which a result starts: those of its input that stay true."""
    kept = ("source", "license", "gridsolar_models", "gridsolar_notes", "gridsolar_warnings", PERIOD_ZONE)
    return {"title": title} | identity(data) | {key: data.attrs[key] for key in kept if key in data.attrs}


def with_remarks(attrs: dict[Any, Any], *others: xr.Dataset) -> dict[Any, Any]:
    """Add the notes and warnings of further inputs."""
    for key in ("gridsolar_notes", "gridsolar_warnings"):
        held = (attrs, *(other.attrs for other in others))
        if lines := dict.fromkeys(line for each in held for line in str(each.get(key, "")).splitlines()):
            attrs[key] = "\n".join(lines)
    return attrs


def units_of(name: str) -> str:
    """The units of a variable's sums, or of KT."""
    return "1" if name == "kt" else "kWh kW-1" if name in _YIELDS else "kWh m-2"


def describe(name: str, text: str, units: str = "") -> dict[str, str]:
    """The attributes of a figure, with the variable's long name put into `text`."""
    quantity = VARIABLES[name].long_name if name in VARIABLES else name
    return {"long_name": text.format(quantity), "units": units or units_of(name)}


@dataclass(frozen=True)
class Timing(Intervals):
    """The intervals of a record, on a clock that is `offset` seconds behind UTC so that days begin at midnight.

    The step "hour" stands for any step under a day. If such steps are `solar`, each cell has its own days.
    """

    step: Step
    offset: int = 0
    solar: bool = False

    @staticmethod
    def of(data: xr.Dataset, label: str = "the input") -> "Timing":
        steps, zone = Intervals.of(data, label), Zone.recorded(data.attrs)
        days = (steps.end - steps.start) / DAY
        if days.max() < 1.0 and not (steps.instants and np.diff(steps.start).min(initial=DAY) >= DAY):
            local = steps.shifted(zone.ahead)
            return Timing(steps.calendar, local.start, local.end, "hour", -zone.ahead, zone.solar)
        for step, (shortest, longest) in _DAYS.items():
            if (np.abs(days - np.clip(days, shortest, longest)) <= HOUR / DAY + 1e-9).all():
                ahead = zone.of_days(steps.day_starts).ahead
                start, end = ((times + ahead + DAY // 2) // DAY * DAY for times in (steps.start, steps.end))
                timing = Timing(steps.calendar, start, end, step, -ahead)
                if step != "season" or np.isin(start, timing.edges).all():
                    return timing
        raise InputError(
            f"The time steps last {days.min():g} to {days.max():g} days, but statistics need hours or whole days, "
            "months, seasons or years. Make them with `gridsolar run --per day` or `--per month`."
        )

    @cached_property
    def edges(self) -> Seconds:
        """The boundaries of the periods in which the record is read: its months, or its steps if they are longer."""
        period: Any = self.step if self.per_year < 12 else "month"
        return self.calendar.edges(period, self.middle[0], self.middle[-1] + 1)

    @property
    def per_year(self) -> int:
        """The number of those periods in a year."""
        return {"year": 1, "season": 4}.get(self.step, 12)

    @cached_property
    def rows(self) -> np.ndarray:
        """The index at which each period's steps begin, and the last period's end."""
        return np.searchsorted(self.middle, self.edges)

    @cached_property
    def dates(self) -> tuple[np.ndarray, np.ndarray]:
        """Each period's year, and its month from 0 to 11. A season has its middle month's, so years begin in winter."""
        year, month, _ = self.calendar.dates(self.edges[:-1] + 40 * DAY * (self.step == "season"))
        return year, month - 1

    @cached_property
    def held(self) -> np.ndarray:
        """The share of each period for which the time axis has steps."""
        seconds = np.full(self.start.size, self.spacing) if self.step == "hour" else self.end - self.start
        return np.diff(np.append(0, np.cumsum(seconds))[self.rows]) / np.diff(self.edges)

    @property
    def most_days(self) -> int:
        """A bound on the number of days that one calendar month has in the whole record."""
        return 31 * int(np.bincount(self.dates[1]).max())

    @property
    def year_length(self) -> float:
        """The mean number of days in a year of this calendar."""
        return (self.calendar.date(2004) - self.calendar.date(2000)) / DAY / 4.0

    def slots(self, index: int) -> np.ndarray:
        """The place of each of a period's steps within it, were none missing."""
        elapsed = self.middle[slice(*self.rows[index : index + 2])] - self.edges[index]
        return elapsed // {"hour": self.spacing, "day": DAY}.get(self.step, 367 * DAY)

    def require_every_month(self, purpose: str, label: str) -> None:
        if lacking := sorted({*range(12)} - {*self.dates[1][self.held >= 0.9].tolist()}):
            names = ", ".join(month_abbr[month + 1] for month in lacking)
            raise InputError(f"The record is too short: {purpose} needs all twelve months, but {label} lacks {names}.")

    def whole_years(self, min_coverage: float = 0.9) -> np.ndarray:
        years, periods = np.unique(self.dates[0][(self.held >= min_coverage) & (self.held > 0)], return_counts=True)
        return years[periods == self.per_year]

    def daily_toa(self, start: int, end: int, lat: np.ndarray) -> np.ndarray:
        """Mean extraterrestrial irradiance on the horizontal, for each day from `start` to `end` and each latitude."""
        sun = orbit(np.arange(start, end, DAY)[:, None] + DAY // 2 + self.offset, self.calendar)
        single = (np.asarray(each, np.float32) for each in (lat, sun.declination, sun.distance_factor))
        return np.asarray(_daily_toa(*single))

    def coordinates(self, edges: Seconds, length: int | None = None) -> dict[str, Any]:
        """A time axis with bounds for the intervals between edges on this clock, or of one length from each."""
        times = self.calendar.times(edges + self.offset)
        ends = times[1:] if length is None else self.calendar.times(edges[:-1] + length + self.offset)
        stamps = edges[:-1] + self.offset
        stamps = Zone(-self.offset).stamps(stamps) if edges[1] - edges[0] >= DAY else stamps
        attrs = {"standard_name": "time", "axis": "T", "bounds": "time_bnds"}
        return {
            "time": ("time", self.calendar.times(stamps), attrs),
            "time_bnds": (("time", "bnds"), np.c_[times[:-1], ends]),
        }


@ufunc(returns="toa")
def _daily_toa(lat: float, declination: float, distance_factor: float) -> float:
    """`sun.toa` over a whole day, which needs no longitude and so can be many times faster."""
    steady = sin(radians(lat)) * sin(radians(declination))
    daily = max(cos(radians(lat)) * cos(radians(declination)), 1e-9)
    sunset = acos(clip(-steady / daily, -1.0, 1.0))
    mean = (steady * sunset + daily * sin(sunset)) / PI
    return SOLAR_CONSTANT * distance_factor * mean if mean > 1e-6 else 0.0


@dataclass(frozen=True)
class Record:
    """A canonical dataset, or the output of a run. `label` names it in messages."""

    data: xr.Dataset
    label: str = "the input"

    @cached_property
    def timing(self) -> Timing:
        return Timing.of(self.data, self.label)

    @cached_property
    def position(self) -> tuple[xr.DataArray, xr.DataArray]:
        """The latitude and longitude of every cell."""
        if not {"lat", "lon"} <= set(self.data.variables):
            raise InputError(f"There are no coordinates lat and lon in {self.label}. {_REMEDY}")
        lat, lon = xr.broadcast(*(xr.DataArray(self.data[name].variable.compute()) for name in ("lat", "lon")))
        return lat, lon

    @property
    def cell_dims(self) -> tuple[str, ...]:
        return tuple(map(str, self.position[0].dims))

    @property
    def timeless(self) -> xr.Dataset:
        """The grid, on which results are built."""
        data = self.data.drop_dims("time").drop_attrs(deep=False)
        return data.drop_vars([name for name in data.data_vars if name in VARIABLES and name not in ("lat", "lon")])

    @property
    def basis(self) -> str:
        """The variable from which both ghi and kt can be had."""
        for name in ("ghi", "kt"):
            if name in self.data:
                return name
        raise InputError(f"There is neither ghi nor kt in {self.label}. Include one in the run's --variables.")

    def stored(self, name: str) -> str:
        """The variable that has to be read for this one."""
        if name in ("ghi", "kt") and (name not in self.data or (name == "kt" and self.timing.step == "hour")):
            return self.basis
        if name not in self.series and name in (*_SOLAR, *_YIELDS):
            raise InputError(
                f"There is no {name} in {self.label}, which has {', '.join(self.series) or 'no series'}. "
                f"Work it out first, with `gridsolar run --variables {name}`."
            )
        if name not in self.series:
            raise unknown(f"variable of {self.label}", name, self.series)
        return name

    @property
    def series(self) -> list[str]:
        """The variables that have a value for each time and cell."""
        dims = {"time", *self.cell_dims}
        return [str(name) for name, array in self.data.data_vars.items() if dims <= set(array.dims)]

    def solar(self, names: Any = None) -> list[str]:
        """The variables asked for, or else the solar radiation and KT that there is."""
        found = [name for name in _SOLAR if name in self.series]
        chosen = list(dict.fromkeys([names] if isinstance(names, str) else names or found))
        if not chosen:
            raise InputError(f"There is none of {', '.join(_SOLAR)} in {self.label}. {_REMEDY}")
        for name in chosen:
            self.to_watts(self.stored(name))
        return chosen

    def extra_dims(self, name: str) -> tuple[str, ...]:
        """A variable's dimensions other than time and the cells', such as plane and member."""
        return tuple(str(dim) for dim in self.data[name].dims if dim not in ("time", *self.cell_dims))

    def units(self, name: str) -> str:
        """A variable's units. Files spell kWh as "kW h"."""
        return str(self.data[name].attrs.get("units", "1" if name == "kt" else "none")).replace("W h ", "Wh ")

    def to_watts(self, name: str) -> np.ndarray | None:
        """The factor for each step that turns a variable into mean irradiance, unless it is that already, or KT."""
        units = self.units(name)
        units = "kW m-2" if name in _YIELDS and units == "1" else units
        if units == ("1" if name == "kt" else "W m-2"):
            return None
        if units in _WATTS:
            return np.full(self.timing.start.shape, _WATTS[units], np.float32)
        if units not in JOULES:
            raise InputError(f"{name} in {self.label} has units {units!r}, not those of radiation or KT. {_REMEDY}")
        return (JOULES[units] / (self.timing.end - self.timing.start)).astype(np.float32)

    def refuse_steps(self, steps: tuple[Step, ...], purpose: str) -> None:
        """Seasons are refused wherever years are."""
        if (step := self.timing.step) in steps or (step == "season" and "year" in steps):
            word = {"hour": "sub-daily", "day": "daily", "season": "seasonal"}.get(step, f"{step}ly")
            usable = " or ".join(each for each in ("day", "month") if each not in steps)
            raise InputError(f"{purpose} needs means per {usable}, but {self.label} is {word}. See `run --per`.")

    def grid_mapping(self, name: str) -> dict[str, str]:
        array = self.data[name]
        return {key: each[key] for each in (array.encoding, array.attrs) for key in ["grid_mapping"] if key in each}

    def during(self, years: Years | None, attrs: dict[Any, Any]) -> "Record":
        """The record from the first to the last of these years. A doubt about missing years goes into `attrs`."""
        if years is None:
            return self
        held = self.timing.calendar.dates(self.timing.middle)[0]
        first, last = np.searchsorted(held, [years[0], years[1] + 1])
        text = f"{years[0]} to {years[1]} was asked for, but {self.label} runs from {held[0]} to {held[-1]}."
        if first >= last:
            raise InputError(f"{text} Choose years within it.")
        if years[0] < held[0] or years[1] > held[-1]:
            doubt(attrs, text)
        return Record(self.data.isel(time=slice(first, last)), self.label)

    def on_grid_of(self, other: "Record") -> "Record":
        """This record on the cells of another: in their order if they are the same, and otherwise regridded."""
        labels = self.label, other.label
        return self.in_order_of(other) or Record(
            supplied.reading().regridded(self.data, other.data, labels), self.label
        )

    def in_order_of(self, other: "Record") -> "Record | None":
        """This record with its cells in the order of another's, or None if the grids differ."""
        data = self.data
        if self.cell_dims == other.cell_dims == ("lat", "lon") and self.position[0].shape == other.position[0].shape:
            for dim in self.cell_dims:
                mine, theirs = (np.argsort((each[dim].values + 1e-3) % 360.0) for each in (data, other.data))
                if (mine != theirs).any():
                    data = data.isel({dim: mine[np.argsort(theirs)]})
        for ours, wanted in zip(Record(data, self.label).position, other.position, strict=True):
            if ours.shape != wanted.shape or (abs((ours.values - wanted.values + 180.0) % 360.0 - 180.0) > 1e-3).any():
                return None
        grid = [
            name for name, each in data.coords.items() if {*each.dims} <= {*self.cell_dims} or name in ("lat", "lon")
        ]
        renamed = {old: new for old, new in zip(self.cell_dims, other.cell_dims, strict=True) if old != new}
        data = data.drop_vars([*grid, "lat", "lon"], errors="ignore").rename_dims(renamed)
        return Record(data.assign_coords({name: other.data[name].variable for name in ("lat", "lon")}), self.label)

    @property
    def extent(self) -> str:
        lat, lon = (each.values for each in self.position)
        cells = " × ".join(map(str, lat.shape)) + " cells" if lat.size > 1 else "one cell"
        return (
            f"{cells} over {np.nanmin(lat):g} to {np.nanmax(lat):g}° N and {np.nanmin(lon):g} to {np.nanmax(lon):g}° E"
        )
