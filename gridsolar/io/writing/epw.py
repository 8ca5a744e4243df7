"""A typical year at one point as an EnergyPlus weather (EPW) file."""

from calendar import month_abbr
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from gridsolar.errors import InputError, doubt
from gridsolar.statistics.record import Timing
from gridsolar.sun.calendars import DAY, HOUR
from gridsolar.sun.ephemeris import orbit
from gridsolar.sun.extraterrestrial import mean_toa
from gridsolar.variables import SOLAR_CONSTANT
from gridsolar.version import __version__

__all__ = ["write_epw"]

# The columns after the date and the flags: the variable, the code for missing, and the scale and shift from our units.
_COLUMNS: tuple[tuple[str, str, float, float], ...] = (
    ("temperature", "99.9", 1, -273.15), ("dew_point", "99.9", 1, -273.15), ("relative_humidity", "999", 100, 0),
    ("pressure", "999999", 100, 0), ("toa", "9999", 1, 0), ("dni_extra", "9999", 1, 0), ("longwave_down", "9999", 1, 0),
    ("ghi", "9999", 1, 0), ("dni", "9999", 1, 0), ("dhi", "9999", 1, 0), ("illuminance", "999999", 1, 0),
    ("", "999999", 1, 0), ("diffuse_illuminance", "999999", 1, 0), ("", "9999", 1, 0), ("", "999", 1, 0),
    ("", "999", 1, 0), ("cloud_cover", "99", 10, 0),
)  # fmt: skip
_REST = "99,9999,99999,9,999999999,999,0.999,999,99,999,999,99"  # all missing, from opaque sky cover to rain


def write_epw(year: xr.Dataset, path: Path, *, timezone: float | None = None) -> None:
    """Write one cell of an hourly or finer `typical_year`, in local standard time. What it lacks is marked missing."""
    year = year.squeeze([dim for dim, size in year.sizes.items() if size == 1])
    lat, lon = float(year["lat"]), (float(year["lon"]) + 180.0) % 360.0 - 180.0
    sources = year["source_year"].values
    if lacking := [month_abbr[month + 1] for month in np.flatnonzero(np.isnan(sources)).tolist()]:
        raise InputError(
            f"At {lat:g}° N, {lon:g}° E the record has no complete {', '.join(lacking)}, so there is no typical year. "
            "Choose another point, or fill the gaps first."
        )
    if "temperature" not in year:
        doubt(
            {},
            "The input has no air temperature, so the EPW file holds radiation only. Building simulation needs more.",
        )
    timezone = round(lon / 15.0) if timezone is None else timezone
    timing, clock = Timing.of(year), pd.date_range("2001-01-01", periods=8760, freq="h")
    # A calendar with shorter months repeats their last day.
    month, lengths = clock.month.values - 1, np.diff(timing.edges) // DAY
    day = np.minimum(clock.day.values, lengths[month]) - 1
    start = timing.edges[month] + day * DAY + clock.hour.values * HOUR - round(timezone * HOUR)

    hourly = {name: _hourly(year[name].values, timing, start) for name, *_ in _COLUMNS if name in year}
    hourly["toa"] = mean_toa(start, start + HOUR, lat, lon, timing.calendar)
    hourly["dni_extra"] = SOLAR_CONSTANT * orbit(start, timing.calendar).distance_factor * (hourly["toa"] > 0.0)
    columns = [sources[month].astype(int), clock.month, clock.day, clock.hour + 1, ["0"] * 8760, ["?"] * 8760]
    for name, missing, scale, shift in _COLUMNS:
        values = np.maximum(hourly.get(name, np.full(8760, np.nan)), 0.0) * scale + shift
        columns.append(np.where(np.isnan(values), missing, np.char.mod("%.1f" if shift else "%.0f", values)))

    elevation = float(np.nan_to_num(year["elevation"].mean())) if "elevation" in year.variables else 0.0
    header = [
        f"LOCATION,Grid cell,-,-,gridsolar,999999,{lat:.4f},{lon:.4f},{timezone:g},{elevation:.0f}",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        f"COMMENTS 1,Typical year by gridsolar {__version__}",
        "COMMENTS 2,Months chosen by their daily global radiation alone",
        "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31",
    ]
    rows = (",".join([*map(str, row), _REST]) for row in zip(*columns, strict=True))
    path.write_text("\n".join([*header, *rows, ""]), encoding="ascii")


def _hourly(values: np.ndarray, timing: Timing, start: np.ndarray) -> np.ndarray:
    """Means over the hours from `start`, of even steps round a year whose end joins its beginning."""
    values = np.tile(np.broadcast_to(values, timing.start.shape), 3)
    edges = timing.middle[0] + (np.arange(len(values) + 1) - len(timing.start) - 0.5) * timing.spacing

    def over_hours(steps: np.ndarray) -> np.ndarray:
        total = np.append(0.0, np.cumsum(steps, dtype=float))
        return np.asarray(np.interp(start + HOUR, edges, total) - np.interp(start, edges, total))

    known = over_hours(np.isfinite(values))
    return np.asarray(over_hours(np.nan_to_num(values)) / np.where(known > 1e-6, known, np.nan))
