"""Sunshine that lasts far longer than the day is in other units, at other dates or at another place."""

import numpy as np
import xarray as xr

from gridsolar.engine.context import Context
from gridsolar.errors import InputError
from gridsolar.io.meaning.times import show_time
from gridsolar.sun.calendars import DAY, HOUR
from gridsolar.sun.ephemeris import orbit

__all__ = ["check_sunshine"]

_MOST_VALUES = 500_000
_FEWEST_STEPS = 12
_SKYLINE = np.sin(np.radians(-4.0))  # generous to refraction, to mountain tops and to the drift within a day
_SLACK = 0.25  # hours a day
_REFUSED = 0.05  # of the values that have sunshine


def _hours_of_light(
    context: Context, start: xr.Variable, end: xr.Variable, lat: xr.Variable, lon: xr.Variable
) -> xr.Variable:
    """The longest that the sun can shine from `start` to `end`."""
    middle = (start + end) / 2
    sun = orbit(middle.values, context.timeline.calendar)
    declination = np.radians(xr.Variable("time", sun.declination))
    steady, daily = np.sin(np.radians(lat)) * np.sin(declination), np.cos(np.radians(lat)) * np.cos(declination)
    half_day = 12.0 / np.pi * np.arccos(((_SKYLINE - steady) / daily).clip(-1.0, 1.0))
    hours = (end - start) / HOUR
    if context.timeline.whole_days:
        return hours * half_day / 12.0
    from_noon = (middle % DAY / HOUR + xr.Variable("time", sun.equation_of_time) + lon / 15.0) % 24.0 - 12.0
    before, today, after = (
        (np.minimum(from_noon + hours / 2, noon + half_day) - np.maximum(from_noon - hours / 2, noon - half_day)).clip(
            0
        )
        for noon in (-24.0, 0.0, 24.0)
    )
    return before + today + after


def check_sunshine(context: Context) -> None:
    """Look at all of a small input, and at evenly spread steps and cells of a large one."""
    data, calendar = context.dataset["sunshine"].variable, context.timeline.calendar
    cells = data.size // data.sizes["time"]
    count = min(max(_MOST_VALUES // cells, _FEWEST_STEPS), data.sizes["time"])
    # An odd stride falls on differing hours and months.
    steps = slice(None, None, (data.sizes["time"] // count) | 1)
    stride = int(np.ceil((cells * count / _MOST_VALUES) ** 0.5))
    part = {dim: steps if dim == "time" else slice(None, None, stride) for dim in data.dims}
    sunshine = data.isel(part).compute()
    lat, lon = (context.position[name].isel(part, missing_dims="ignore") for name in ("lat", "lon"))
    start, end = (xr.Variable("time", each) for each in calendar.seconds(context.dataset["time_bnds"].values[steps]).T)
    possible = _hours_of_light(context, start, end, lat, lon)
    excess = sunshine - possible - _SLACK * np.maximum((end - start) / DAY, 1.0)
    faults, sunny = int((excess > 0).sum()), int((sunshine > 0).sum())
    if not faults:
        return
    worst = dict(zip(excess.dims, np.unravel_index(np.nanargmax(excess.values), excess.shape), strict=True))
    hours, most, north, time = (
        each.isel(worst, missing_dims="ignore").values.item() for each in (sunshine, possible, lat, start)
    )
    finding = (
        f"The sunshine is far longer than the daylight in {faults} of {sunny} values that were checked: {hours:.3g} h "
        f"from {show_time(time, calendar)} at latitude {north:g}, where the sun is up for {most:.3g} h at most."
    )
    remedy = "Check its units (--input-units sunshine=UNIT), its stamps and time zone, and the latitudes."
    if faults > _REFUSED * sunny:
        raise InputError(f"{finding} {remedy}")
    context.doubt(f"{finding} For radiation, such values count as unbroken sunshine. {remedy}")
