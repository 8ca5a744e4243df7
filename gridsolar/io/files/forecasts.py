"""Sources with two dimensions of time, such as a forecast's start and its lead time, as sources with one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.io.files.stored import Source, Stored
from gridsolar.io.meaning.times import NOMINAL_YEAR, ORIGIN, is_origin, is_time, seconds_in, stamps_of
from gridsolar.sun.calendars import DAY, HOUR, TIME_UNITS, Calendar

__all__ = ["LEADS", "layer", "with_one_time"]

LEADS = ("step", "forecast_hour", "forecast_period", "lead", "lead_time", "leadtime", "prediction_timedelta")


@dataclass(frozen=True)
class _Layer:
    """One entry of an axis of stored data."""

    data: Any
    axis: int
    index: int

    def __getitem__(self, key: tuple[Any, ...]) -> Any:
        box = self.data[(*key[: self.axis], slice(self.index, self.index + 1), *key[self.axis :])]
        return np.asarray(box).squeeze(self.axis)


def layer(stored: Stored, dim: str, index: int) -> Stored:
    """The variable at one entry of a dimension, if it has that. Nothing is read."""
    if dim not in stored.dims:
        return stored
    axis = stored.dims.index(dim)

    def without(each: tuple[Any, ...]) -> tuple[Any, ...]:
        return (*each[:axis], *each[axis + 1 :])

    sliceable = hasattr(stored.data, "ndim")
    data = stored.data[(*[slice(None)] * axis, index, ...)] if sliceable else _Layer(stored.data, axis, index)
    chunks = stored.chunks and without(stored.chunks)
    return stored._replace(dims=without(stored.dims), shape=without(stored.shape), data=data, chunks=chunks)


def with_one_time(source: Source) -> list[Source]:
    """The source, split along the shorter of its dimensions of time if it has two."""
    source = _with_valid_time(source) or _by_calendar(source) or source
    valid = source.variables.get("valid_time")
    if valid is None or len(valid.dims) != 2 or valid.dtype == "S1":
        return [source]
    size, dim = min(zip(valid.shape, valid.dims, strict=True))
    return [
        replace(source, variables={name: layer(each, dim, index) for name, each in source.variables.items()})
        for index in range(size)
    ]


def _times(dims: tuple[str, ...], seconds: NDArray[Any], calendar: Calendar) -> Stored:
    values = np.asarray(seconds, np.int64)
    return Stored(dims, values.shape, values.dtype, {"units": TIME_UNITS, "calendar": calendar.name}, values)


def _with_valid_time(source: Source) -> Source | None:
    """A forecast whose times are given as its start and its lead time."""
    variables = source.variables
    name = next((key for key, each in variables.items() if key in LEADS or _is_period(each)), None)
    if name is None:
        return None
    lead, size = variables[name], seconds_in(variables[name].text("units"))
    times = [(is_origin(key, each), each) for key, each in variables.items() if is_time(key, each)]
    if not times or len(lead.dims) > 1 or not (size or lead.dtype.kind == "m"):
        return None
    stated, origin = max(times, key=lambda each: each[0])
    after = lead.load() / np.timedelta64(1, "s") if lead.dtype.kind == "m" else lead.load() * np.float64(size or 0)
    if after.max() > DAY:  # ERA5's own forecasts are shorter
        source = replace(source, stated={"forecast": ""} | source.stated)
    timed = any(each.dims == lead.dims for _, each in times) if lead.dims else not stated or len(times) > 1
    if timed or "valid_time" in variables:
        return source
    starts, calendar = stamps_of(origin)
    starts = starts.reshape(origin.shape)
    valid = _times((*origin.dims, *lead.dims), np.add.outer(starts, np.rint(after).astype(np.int64)), calendar)
    return replace(source, variables=variables | {ORIGIN: _times(origin.dims, starts, calendar), "valid_time": valid})


def _is_period(stored: Stored) -> bool:
    return stored.text("standard_name") == "forecast_period"


def _by_calendar(source: Source) -> Source | None:
    """Means by year and month, or by month and hour, as grouping in xarray leaves them."""
    found = {
        name: each.load().astype(int)
        for name in ("year", "month", "hour")
        if (each := source.variables.get(name)) and each.dims == (name,) and each.dtype.kind in "iuf"
    }
    if len(found) != 2 or "month" not in found or not set(found["month"].tolist()) <= set(range(1, 13)):
        return None
    calendar, months = Calendar(), found["month"].tolist()
    if "year" in found:
        seconds = np.array([[calendar.date(year, month) for month in months] for year in found["year"].tolist()])
        stated, attrs = {"interval": "month", "stamp": "start"}, {}
    else:
        seconds = np.add.outer([calendar.date(NOMINAL_YEAR, month) for month in months], found["hour"] * HOUR)
        stated, attrs = {"cycle": "mean day"}, {"gridsolar_climatology": 1}
    variables = source.variables | {"valid_time": _times(tuple(found), seconds, calendar)}
    return replace(source, variables=variables, attrs=source.attrs | attrs, stated=source.stated | stated)
