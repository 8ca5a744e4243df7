"""A typical year at one point as an EnergyPlus weather (EPW) file."""

from calendar import month_abbr
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from gridsolar.errors import InputError, doubt, note
from gridsolar.models.clearsky import atmosphere
from gridsolar.sun.calendars import DAY, HOUR, Calendar
from gridsolar.sun.ephemeris import orbit
from gridsolar.sun.extraterrestrial import mean_toa
from gridsolar.variables import SOLAR_CONSTANT
from gridsolar.version import __version__

__all__ = ["write_epw"]

_Values = NDArray[np.float64]


class _Field(NamedTuple):
    """A column: our variable, the format's name and code for missing, and the scale and shift from our units.

    A building's heat balance depends on those that are `needed`.
    """

    variable: str
    title: str
    missing: str
    scale: float = 1.0
    shift: float = 0.0
    decimals: int = 0
    needed: bool = False


_FIELDS = (
    _Field("temperature", "dry bulb temperature", "99.9", 1, -273.15, 1, needed=True),
    _Field("dew_point", "dew point", "99.9", 1, -273.15, 1, needed=True),
    _Field("relative_humidity", "relative humidity", "999", 100, needed=True),
    _Field("pressure", "pressure", "999999", 100, needed=True),
    _Field("toa", "extraterrestrial horizontal radiation", "9999"),
    _Field("dni_extra", "extraterrestrial normal radiation", "9999"),
    _Field("longwave_down", "horizontal infrared radiation", "9999", needed=True),
    _Field("ghi", "global radiation", "9999", needed=True),
    _Field("dni", "direct normal radiation", "9999", needed=True),
    _Field("dhi", "diffuse radiation", "9999", needed=True),
    _Field("illuminance", "global illuminance", "999999"),
    _Field("", "direct illuminance", "999999"),
    _Field("diffuse_illuminance", "diffuse illuminance", "999999"),
    _Field("", "zenith luminance", "9999"),
    _Field("wind_direction", "wind direction", "999", needed=True),
    _Field("wind_speed", "wind speed", "999", decimals=1, needed=True),
    _Field("cloud_cover", "total sky cover", "99", 10, needed=True),
    _Field("cloud_cover", "opaque sky cover", "99", 10, needed=True),
    _Field("", "visibility", "9999"),
    _Field("", "ceiling height", "99999"),
    _Field("", "present weather", "9,999999999"),
    _Field("water", "precipitable water", "999", 10),
    _Field("aod550", "aerosol optical depth", "0.999", decimals=3),
    _Field("snow_depth", "snow depth", "999", 100),
    _Field("", "days since snowfall", "99"),
    _Field("albedo", "albedo", "999", decimals=2),
    _Field("", "precipitation", "999,99"),
)
_HORIZONTAL = ("ghi", "dhi", "illuminance", "diffuse_illuminance")
_HUMIDITIES = ("specific_humidity", "vapour_pressure")
_SLICE = 300  # seconds over which the sun counts as steady
_LONGEST_GAP = 3  # hours that are bridged


class _Slices(NamedTuple):
    """A year cut finely enough to lie within one input `step` and one local `hour` each. `toa` is in W m-2."""

    step: NDArray[np.intp]
    hour: NDArray[np.intp]
    seconds: _Values
    toa: _Values

    def hourly(self, values: _Values, weights: _Values | None = None) -> _Values:
        """Each hour's mean. With `weights`, a step's energy is shared out by them, and a gap in the dark is zero."""
        own = values[self.step]
        if weights is not None:
            total = np.bincount(self.step, self.seconds)[self.step]
            usual = np.bincount(self.step, weights * self.seconds)[self.step] / total
            own = np.where(np.isnan(own) & (self.toa < 1.0), 0.0, own)
            own = own * np.divide(weights, usual, np.ones_like(usual), where=usual > 0)
        known = np.bincount(self.hour, np.isfinite(own) * self.seconds)
        return np.bincount(self.hour, np.nan_to_num(own) * self.seconds) / np.where(known >= HOUR / 2, known, np.nan)


def write_epw(year: xr.Dataset, path: Path, *, timezone: float | None = None) -> None:
    """Write one cell of an hourly or finer `typical_year`, in local standard time, and warn of what it lacks."""
    year = year.squeeze([dim for dim, size in year.sizes.items() if size == 1])
    lat, lon = float(year["lat"]), (float(year["lon"]) + 180.0) % 360.0 - 180.0
    sources = year["source_year"].values
    if lacking := [month_abbr[month + 1] for month in np.flatnonzero(np.isnan(sources)).tolist()]:
        raise InputError(
            f"At {lat:g}° N, {lon:g}° E the record has no complete {', '.join(lacking)}, so there is no typical year. "
            "Choose another point, or fill the gaps first."
        )
    timezone = round(lon / 15.0) if timezone is None else timezone
    elevation = _elevation(year, lat, lon)
    clock = pd.date_range("2001-01-01", periods=8760, freq="h")
    hourly = _with_humidity(_local_hours(year, clock, timezone, lat, lon), elevation)

    columns = [sources[clock.month - 1].astype(int), clock.month, clock.day, clock.hour + 1, ["0,?"] * clock.size]
    gaps = {}
    for field in _FIELDS:
        values = np.maximum(hourly.get(field.variable, np.full(clock.size, np.nan)), 0.0) * field.scale + field.shift
        columns.append(np.where(np.isnan(values), field.missing, np.char.mod(f"%.{field.decimals}f", values)))
        gaps[field] = int(np.isnan(values).sum())
    _report(gaps, clock.size)
    header = [
        f"LOCATION,Grid cell,-,-,gridsolar,999999,{lat:.4f},{lon:.4f},{timezone:g},{elevation:.0f}",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        f"COMMENTS 1,Typical year by gridsolar {__version__}",
        "COMMENTS 2,Months chosen by their daily global radiation alone; opaque sky cover is the total cover",
        "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31",
    ]
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    path.write_text("\n".join([*header, *rows, ""]), encoding="ascii")


def _elevation(year: xr.Dataset, lat: float, lon: float) -> float:
    if "elevation" in year.variables and np.isfinite(height := float(year["elevation"].mean())):
        return height
    from pvlib.location import lookup_altitude

    height = float(lookup_altitude(lat, lon))
    note({}, f"The input has no elevation, so the EPW file takes {height:.0f} m from a coarse world map.")
    return height


def _local_hours(year: xr.Dataset, clock: pd.DatetimeIndex, zone: float, lat: float, lon: float) -> dict[str, _Values]:
    """The variables on the `clock`'s hours, from even steps round a year whose end joins its beginning."""
    bounds = year["time_bnds"].transpose("time", ...).values
    calendar = Calendar.of(bounds)
    middles = calendar.seconds(bounds).mean(axis=1)
    number, spacing = int(calendar.dates(middles[[middles.size // 2]].astype(int))[0][0]), np.median(np.diff(middles))
    months = calendar.edges("month", calendar.date(number), calendar.date(number + 1))
    # A calendar with shorter months repeats their last day.
    day = np.minimum(clock.day, (np.diff(months) // DAY)[clock.month - 1]) - 1
    start = np.asarray(months[clock.month - 1] + day * DAY + clock.hour * HOUR - round(zone * HOUR))

    first = middles[0] - spacing / 2
    turns = np.arange((first - start[0]) % spacing, HOUR, spacing)  # seconds into each hour at which a step begins
    cuts = np.union1d(np.arange(0, HOUR + 1, _SLICE), turns)
    begin, end = ((start[:, None] + each).ravel() for each in (cuts[:-1], cuts[1:]))
    step = (((begin + end) / 2 - first) // spacing).astype(np.intp) % middles.size
    slices = _Slices(
        step, np.repeat(np.arange(clock.size), cuts.size - 1), end - begin, mean_toa(begin, end, lat, lon, calendar)
    )

    def steps(name: str) -> _Values:
        return np.broadcast_to(year[name].values, middles.shape).astype(np.float64)

    names = {*(field.variable for field in _FIELDS), *_HUMIDITIES} & {*map(str, year.data_vars)}
    weights = dict.fromkeys(_HORIZONTAL, slices.toa) | {"dni": (slices.toa > 0).astype(float)}
    hourly = {name: slices.hourly(steps(name), weights.get(name)) for name in names - {"wind_direction"}}
    hourly |= {name: _bridged(hourly[name]) for name in hourly.keys() - weights.keys()}
    if "wind_direction" in names:  # halfway from 350° to 10° is not 180°
        angle = np.radians(steps("wind_direction"))
        east, north = (_bridged(slices.hourly(part(angle))) for part in (np.sin, np.cos))
        hourly["wind_direction"] = np.degrees(np.arctan2(east, north)) % 360.0
    hourly["toa"] = mean_toa(start, start + HOUR, lat, lon, calendar)
    hourly["dni_extra"] = SOLAR_CONSTANT * orbit(start, calendar).distance_factor * (hourly["toa"] > 0.0)
    return hourly


def _bridged(values: _Values) -> _Values:
    """Short gaps filled in a straight line."""
    hours, known = np.arange(values.size), np.flatnonzero(np.isfinite(values))
    if not known.size:
        return values
    lengths = np.diff(known, append=known[0] + values.size) - 1
    short = lengths[np.searchsorted(known, hours, "right") - 1] <= _LONGEST_GAP
    return np.where(short, np.interp(hours, known, values[known], period=values.size), values)


def _with_humidity(hourly: dict[str, _Values], elevation: float) -> dict[str, _Values]:
    """The dew point and the relative humidity, from whichever measure of moisture there is."""
    if {"dew_point", "relative_humidity"} <= hourly.keys():
        return hourly
    vapour: Any = hourly.get("vapour_pressure")
    if "dew_point" in hourly:
        vapour = atmosphere.saturation_vapour_pressure(hourly["dew_point"])
    elif {"relative_humidity", "temperature"} <= hourly.keys():
        vapour = atmosphere.vapour_pressure_from_humidity(hourly["relative_humidity"], hourly["temperature"])
    elif "specific_humidity" in hourly:
        pressure = hourly["pressure"] if "pressure" in hourly else atmosphere.pressure_from_elevation(elevation)
        vapour = atmosphere.vapour_pressure_from_specific_humidity(hourly["specific_humidity"], pressure)
    if vapour is None or "temperature" not in hourly:
        return hourly
    saturation = atmosphere.saturation_vapour_pressure(hourly["temperature"])
    vapour = np.minimum(vapour, saturation)
    dew_point = np.where(np.isnan(vapour), np.nan, atmosphere.dew_point_from_vapour_pressure(vapour))
    return {"dew_point": dew_point, "relative_humidity": vapour / saturation} | hourly


def _report(gaps: dict[_Field, int], hours: int) -> None:
    needed, others = (
        ", ".join(
            field.title + f" ({count} h)" * (count < hours)
            for field, count in gaps.items()
            if count and field.needed == kind
        )
        for kind in (True, False)
    )
    if needed:
        alone = gaps[_FIELDS[0]] == hours
        doubt(
            {},
            f"{'The input has no air temperature, so the EPW file is good for radiation only. ' * alone}"
            f"These EPW fields are marked missing, and a building simulator will make up values for them: {needed}.",
        )
    note({}, f"EPW fields of less weight that are marked missing: {others}.")
