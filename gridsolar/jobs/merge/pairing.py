"""Each station beside its cell of the grid, in the same periods."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks

from gridsolar.arrays import Floats
from gridsolar.budget import TASK_MEMORY
from gridsolar.errors import InputError, doubt, note
from gridsolar.io.neighbours import locator
from gridsolar.jobs.merge.stations import Series, Station
from gridsolar.sphere import mean_longitude, up_vectors
from gridsolar.statistics.merging.covariance import Sites
from gridsolar.statistics.merging.pairs import Pairs
from gridsolar.statistics.merging.screening import Finding, stuck
from gridsolar.statistics.merging.steps import Steps
from gridsolar.statistics.record import Record
from gridsolar.statistics.validation.intervals import onto
from gridsolar.sun.axis import Intervals
from gridsolar.sun.calendars import DAY, HOUR
from gridsolar.zones import Zone

__all__ = ["Paired", "pair"]

_COVERAGE = 0.9  # of a period's extraterrestrial energy, for which a station and its cell must have values
_FEWEST_HEIGHTS = 5  # stations from which the effect of height is learnt


class Paired(NamedTuple):
    pairs: Pairs
    steps: Steps
    findings: list[Finding]


def pair(grid: Record, height: xr.Variable, stations: Sequence[Station], keep: Collection[str]) -> Paired:
    """`height` is the cells', in metres or NaN. Assumptions are noted in the grid's attributes."""
    own, attrs = Intervals.of(grid.data, grid.label), grid.data.attrs
    cells, inside = _cells(grid, stations)
    findings = [
        Finding(each.name, "outside", f"outside the grid, at latitude {each.lat:g}, longitude {each.lon:g}")
        for each, within in zip(stations, inside, strict=True)
        if not within
    ]
    stations = [each for each, within in zip(stations, inside, strict=True) if within]
    lat, lon = (each.values[cells].astype(float) for each in grid.position)
    middle = mean_longitude(lon)
    lengths = sorted(min(series.steps.length for series in each.series) for each in stations)
    steps = Steps.of(own, lengths[(len(lengths) - 1) // 2], middle)
    if own.length < DAY - HOUR and (abs((lon - middle + 180) % 360 - 180) > 90).any():
        doubt(attrs, f"Days are those of longitude {middle:.0f}, so the farthest stations' change by daylight.")
    # A station's bare date is a local day: the solar one of a grid of hours, or else that of the grid's own zone.
    ahead = (Zone().of_days(steps.periods.day_starts) if own.length < DAY - HOUR else Zone.recorded(attrs)).ahead

    rows = slice(0, len(steps.periods))
    above, values = steps.toa(steps.samples(rows), Sites.at(lat, lon)), _at(grid, cells)
    found = steps.gather(np.where(above > 0, values * above, 0) if grid.basis == "kt" else values, above, rows)
    gridded, toa = np.where(found.coverage >= _COVERAGE, found.kt, np.nan).astype(float), found.toa.astype(float)

    measured, typical = np.full(toa.shape, np.nan), bool(attrs.get("gridsolar_climatology"))
    for index, station in enumerate(stations):
        for series in station.series:
            if series.steps.length > 1.2 * steps.periods.length:
                continue
            series = series if station.name in keep else _unstuck(series, station.name, findings)
            if series.climatology or typical:
                note(attrs, "One record is a climatology, so the mean months of both are compared.")
                kt = _typical(series, station, steps.periods, gridded[:, index], toa[:, index])
            else:
                with np.errstate(invalid="ignore", divide="ignore"):
                    kt = _means(series, station, steps.periods, ahead) / toa[:, index]
            measured[:, index] = np.where(np.isfinite(kt), kt, measured[:, index])

    heights = np.array([each.elevation for each in stations])
    heights = np.where((heights > -500) & (heights < 9000), heights, height.values[cells]) / 1000
    if np.isfinite(heights).sum() < _FEWEST_HEIGHTS or np.isnan(height.values).all():
        heights = np.zeros(len(stations))
    heights[np.isnan(heights)] = np.nanmedian(heights)
    names = np.array([each.name for each in stations])
    pairs = Pairs(steps.periods, names, lat, lon, heights, measured, gridded, toa)
    dropped = {each.station for each in findings if not each.values}
    for index in np.flatnonzero(~pairs.known.any(axis=0)).tolist():
        if names[index] not in dropped:
            findings.append(Finding(str(names[index]), "unmatched", _unmatched(stations[index], pairs[[index]])))
    return Paired(pairs[pairs.known.any(axis=0) & ~np.isin(names, [*dropped])], steps, findings)


def _cells(grid: Record, stations: Sequence[Station]) -> tuple[tuple[Any, ...], Any]:
    """The indices of the cells that hold the stations, and which stations have one."""
    lat, lon = np.array([(each.lat, each.lon) for each in stations]).T
    if not (placed := np.isfinite(lat + lon)).any():
        raise InputError("The stations have no latitude and longitude. Add the columns lat and lon.")
    north, east = (grid.data[name].variable.to_base_variable() for name in ("lat", "lon"))
    found = locator(north, east, up_vectors(lat, lon)[placed]).neighbours(lat, lon)
    if not (inside := found.inside & placed).any():
        spans = (f"{np.nanmin(each):g} to {np.nanmax(each):g}" for each in (lat, lon, *grid.position))
        raise InputError(
            "No station lies on the grid. They span latitude {} and longitude {}, and the grid latitude {} and "
            "longitude {}. Check their places: north and east are positive.".format(*spans)
        )
    nearest = found.weights.argmax(axis=0)
    return tuple(np.take_along_axis(each, nearest[None], 0)[0, inside] for each in found.cells), inside


def _at(grid: Record, cells: tuple[Any, ...]) -> Any:
    """The cells' series, as (step, station). Only the chunks that hold them are read."""
    variable = grid.data[grid.basis].variable
    if not variable.chunks and not variable._in_memory:
        preferred = variable.encoding.get("preferred_chunks", {})
        stored = normalize_chunks(tuple(preferred.get(dim, -1) for dim in variable.dims), variable.shape)
        chunks = normalize_chunks("auto", variable.shape, int(TASK_MEMORY.get() / 16), variable.dtype, stored)
        variable = variable.chunk(dict(zip(variable.dims, chunks, strict=True)), name=uuid4().hex)
    picked = variable.isel({dim: xr.Variable("_", index) for dim, index in zip(grid.cell_dims, cells, strict=True)})
    return picked.compute(scheduler="synchronous").transpose("time", "_").values


def _unstuck(series: Series, name: str, findings: list[Finding]) -> Series:
    if not (found := stuck(series.values[:, None].astype(float))[:, 0]).any():
        return series
    count = 0 if 2 * found.sum() > np.isfinite(series.values).sum() else int(found.sum())
    findings.append(Finding(name, "stuck", f"stuck at one value ({series.steps[found]})", count))
    return replace(series, values=np.where(found, np.nan, series.values))


def _means(series: Series, station: Station, periods: Intervals, ahead: int = 0) -> Floats:
    """Mean irradiance in the periods. A bare date is the day of a clock that is `ahead` of UTC."""
    steps = series.steps
    if steps.calendar != periods.calendar:
        if {steps.calendar.name, periods.calendar.name} - {"standard", "gregorian", "proleptic_gregorian"}:
            raise InputError(
                f"The grid's calendar is {periods.calendar.name}, and the stations' {steps.calendar.name}. A climate "
                "model's days are not real days: use `gridsolar adjust`, or merge its climatology."
            )
        steps = replace(steps, calendar=periods.calendar)
    ghi = series.values.astype(float)
    if series.quantity == "kt":
        toa = steps.toa(station.lat, station.lon)
        ghi = np.where(toa > 0, ghi * toa, 0.0)
    if steps.day_starts == [0]:
        steps = steps.shifted(-ahead)
    place = xr.Variable((), station.lat), xr.Variable((), station.lon)
    return onto(xr.Variable("time", ghi), steps.widened(3 * HOUR), periods, *place, _COVERAGE).values


def _typical(series: Series, station: Station, periods: Intervals, gridded: Floats, toa: Floats) -> Floats:
    """A KT for each period that differs from the grid's as the station's mean month, or year, does from the grid's."""
    steps = series.steps.widened(3 * HOUR)
    edges = steps.calendar.edges("month", steps.start[0], steps.end[-1])
    months = Intervals(steps.calendar, edges[:-1], edges[1:])
    ghi, above = _means(series, station, months), months.toa(station.lat, station.lon)
    light, possible = (_mean_months(each, months) for each in (ghi, above + 0 * ghi))
    with np.errstate(invalid="ignore", divide="ignore"):
        if periods.length > 32 * DAY:
            known = np.isfinite(gridded)
            return gridded + light.sum() / possible.sum() - gridded[known].sum() / known.sum()
        usual = _mean_months(gridded * toa, periods) / _mean_months(toa + 0 * gridded, periods)
        return gridded + (light / possible - usual)[periods.calendar.dates(periods.middle)[1] - 1]


def _mean_months(values: Floats, steps: Intervals) -> Floats:
    month, known = steps.calendar.dates(steps.middle)[1] - 1, np.isfinite(values)
    counts = np.bincount(month[known], minlength=12)
    return np.bincount(month[known], values[known], 12) / np.where(counts, counts, np.nan)


def _unmatched(station: Station, alone: Pairs) -> str:
    if np.isnan(alone.gridded).all():
        return "the grid has no whole period of values in its cell"
    if min(series.steps.length for series in station.series) > 1.2 * alone.periods.length:
        return "its steps are longer than most stations'"
    spans = [series.steps[np.isfinite(series.values)] for series in station.series]
    held = ", ".join(str(each) for each in spans if len(each))
    return f"it has no whole period with the grid ({alone.periods})" + (f", and runs from {held}" if held else "")
