"""Weather to design with, picked from a record by its daily global radiation: a typical year, and near-extreme days."""

from functools import partial

import numpy as np
import xarray as xr

from gridsolar.arrays import Singles
from gridsolar.errors import InputError, doubt, note
from gridsolar.statistics.annual import Extremes
from gridsolar.statistics.climatology import MONTHS
from gridsolar.statistics.record import JOULES, Input, Record, Timing, Years, describe, inherited, opened
from gridsolar.statistics.tiles import Output, Tile, by_tile
from gridsolar.sun.calendars import DAY, HOUR, Seconds
from gridsolar.zones import Zone

__all__ = ["design_hours", "typical_year"]

_CANDIDATES = 5
_STEADY_YEARS = 10
_SUNNIEST = 0.05


def typical_year(data: Input, *, years: Years | None = None, period_zone: str | float | None = None) -> xr.Dataset:
    """For each cell, twelve real months joined into a year, lazily. `source_year` says where each came from.

    Of the five complete months whose daily ghi is distributed most like the long-term one (the Finkelstein–Schafer
    statistic), that with the mean nearest the long-term mean is taken. All variables come from the same month.

    Parameters
    ----------
    data
        Hours, days or months: a result, or anything that `gridsolar.open_dataset` takes.
    years
        The first and last year to choose from; by default all.
    period_zone
        The clock by which days and months end, as for `summarise`.
    """
    data = opened(data, period_zone)
    attrs = inherited(data, "Typical year")
    record = _aligned(Record(data).during(years, attrs))
    timing = record.timing
    record.refuse_steps(("year",), "A typical year")
    timing.require_every_month("a typical year", record.label)
    if (count := np.bincount(timing.dates[1][timing.held >= 0.9]).min()) < _STEADY_YEARS:
        doubt(attrs, f"The record is too short to trust a typical year ({_STEADY_YEARS} years): it holds {count}.")

    calendar, first = timing.calendar, int(timing.dates[0][0])
    year = min((first, first + 1), key=lambda year: calendar.date(year + 1) - calendar.date(year))
    months = calendar.edges("month", calendar.date(year), calendar.date(year + 1))
    edges, coordinates = _year_like(timing, months)
    note(attrs, f"The typical year is dated {year}, whatever the years that its months come from.")

    names = record.series
    outputs = {name: Output(name, record.data[name].attrs, {"time": len(edges) - 1}) for name in names}
    outputs["source_year"] = Output("ghi", {"long_name": "year from which the month is taken"}, {"month": 12})
    sums = [name for name in names if record.units(name) in JOULES]
    rows = np.searchsorted(edges[1:] + edges[:-1], 2 * months)
    reduce = partial(_typical, names=names, sums=sums, months=months, rows=rows)
    figures = by_tile(record, ["ghi"], reduce, outputs, 16 * timing.most_days // len(names) + len(edges), names)
    return record.timeless.assign_coords(coordinates | {"month": MONTHS}).assign(figures).assign_attrs(attrs)


def design_hours(data: Input, *, years: Years | None = None, period_zone: str | float | None = None) -> xr.Dataset:
    """The near-extreme day of each month, hour by hour, in W m-2 (CIBSE 2015, 2.12), lazily.

    It is the mean of the days whose ghi is in the month's highest 5 %, and stands for the 97.5th percentile.

    Parameters
    ----------
    data
        Steps under a day: a result, or anything that `gridsolar.open_dataset` takes.
    years
        The first and last year to use; by default all.
    period_zone
        The clock of the days and their hours, as for `summarise`.
    """
    data = opened(data, period_zone)
    attrs = inherited(data, "Near-extreme design days")
    record = _aligned(Record(data).during(years, attrs))
    timing = record.timing
    if timing.step != "hour":
        raise InputError("Design hours need values within the day. Use `run --per step`, or `synth --step hour` first.")
    names, slots = [name for name in record.solar() if name != "kt"], _steps_per_day(timing)
    leading = {"month": 12, "hour": slots}
    outputs = {
        f"{name}_design_hours": Output(
            name, describe(name, "{} on near-extreme days", "1" if name == "pv" else "W m-2"), leading
        )
        for name in names
    }
    reduce = partial(_near_extreme, names=names, slots=slots)
    figures = by_tile(record, ["ghi", *names], reduce, outputs, 100 * slots + 2 * timing.most_days)
    middles = (timing.middle[0] % timing.spacing + timing.spacing * np.arange(slots)) / HOUR
    clock = Zone.recorded(attrs).title
    hour = ("hour", middles, {"long_name": f"time of day at the middle of the step, in {clock}", "units": "h"})
    return record.timeless.assign_coords(month=MONTHS, hour=hour).assign(figures).assign_attrs(attrs)


def _aligned(record: Record) -> Record:
    """The variables that can follow the choice made for ghi, with its ensemble dimensions innermost."""
    inner = record.extra_dims(record.basis)
    data = record.data.drop_vars([name for name in record.series if not {*inner} <= {*record.data[name].dims}])
    return Record(data.transpose(..., *inner), record.label)


def _steps_per_day(timing: Timing) -> int:
    if DAY % timing.spacing or np.ptp(timing.end - timing.start) > 0.05 * timing.spacing:
        raise InputError(f"The steps must be even and divide a day, but they are about {timing.spacing} s apart.")
    return DAY // timing.spacing


def _year_like(timing: Timing, months: Seconds) -> tuple[Seconds, dict]:
    """The edges of a year of steps like the record's, and its time axis."""
    if timing.step == "month":
        return months, timing.coordinates(months)
    if timing.step == "day":
        edges = np.arange(months[0], months[-1] + 1, DAY)
        return edges, timing.coordinates(edges)
    edges = np.arange(months[0], months[-1] + 1, DAY // _steps_per_day(timing))
    phase = timing.middle[0] % timing.spacing - (timing.middle[0] - timing.start[0])
    return edges, timing.coordinates(edges + phase, int(timing.end[0] - timing.start[0]))


def _typical(tile: Tile, names: list[str], sums: list[str], months: Seconds, rows: np.ndarray) -> dict[str, np.ndarray]:
    timing, shape = tile.timing, tile.shape("ghi")
    days = [period.values["ghi"].copy() for period in tile.only("ghi").periods()]
    chosen = np.empty((12, *shape), int)
    for month in range(12):
        indices = np.flatnonzero(timing.dates[1] == month)
        chosen[month] = np.append(indices, -1)[_most_typical([days[index] for index in indices])]

    results = {name: np.full((rows[-1], *tile.shape(name)), np.nan, np.float32) for name in names}
    for index, _, stored in tile.steps():
        month, slots = timing.dates[1][index], timing.slots(index)
        inside, picked = slots < rows[month + 1] - rows[month], chosen[month] == index
        for name in names if picked.any() else ():
            values = stored[name][inside]
            if timing.step == "month" and name in sums:  # of a leap February
                values = values * (np.diff(months)[month] / np.diff(timing.edges)[index])
            mask, at = np.tile(picked, (values.shape[1] // shape[0], 1)), rows[month] + slots[inside]
            results[name][at] = np.where(mask, values, results[name][at])
    return results | {"source_year": np.where(chosen < 0, np.nan, timing.dates[0][chosen])}


def _most_typical(months: list[np.ndarray]) -> np.ndarray:
    """For each series, the index of the most typical of these months, or -1 if none is complete."""
    pooled = np.concatenate(months)
    count = np.isfinite(pooled).sum(0)
    long_term = (pooled.argsort(0, kind="stable").argsort(0) + 0.5) / count
    distances = []
    for values, shares in zip(months, np.split(long_term, np.cumsum([len(each) for each in months[:-1]])), strict=True):
        own = (np.arange(len(values))[:, None, None] + 0.5) / len(values)
        distances.append(np.where(np.isnan(values).any(0), np.inf, np.abs(np.sort(shares, 0) - own).mean(0)))
    distance = np.stack(distances)
    candidate = np.isfinite(distance) & (distance <= np.sort(distance, 0)[:_CANDIDATES][-1])
    departure = np.abs(np.stack([each.mean(0, float) for each in months]) - np.nansum(pooled, 0, float) / count)
    return np.where(candidate.any(0), np.where(candidate, departure, np.inf).argmin(0), -1)


def _near_extreme(tile: Tile, names: list[str], slots: int) -> dict[str, np.ndarray]:
    timing, shape = tile.timing, tile.shape("ghi")
    extremes = Extremes(shape[0] * shape[1], timing.most_days, _SUNNIEST)
    for period in tile.only("ghi").periods():
        extremes.add(period.month, period.values["ghi"].reshape(len(period.toa), -1))
    level = extremes.result()[1].reshape(12, *shape)

    sums = {name: np.zeros((2, 12, slots, *tile.shape(name))) for name in names}
    for period, (index, rows, stored) in zip(tile.only("ghi").periods(), tile.steps(local=True), strict=True):
        sunny = period.values["ghi"] >= level[period.month]
        for name in names:
            values = tile.in_watts(name, stored[name], rows) / (1e3 if name == "pv" else 1.0)
            days: Singles = np.full((len(sunny) * slots, *tile.shape(name)), np.nan, np.float32)
            for cells, ahead in tile.clocks:
                slot = (timing.middle[rows] + ahead - timing.edges[index]) // timing.spacing
                inside, own = (slot >= 0) & (slot < len(days)), days[..., cells]
                own[slot[inside]] = values[..., cells][inside]
                days[..., cells] = own
            days = days.reshape(-1, slots, *days.shape[1:])
            used = np.tile(sunny, (1, days.shape[2] // shape[0], 1))[:, None] & np.isfinite(days)
            sums[name][:, period.month] += np.where(used, days, 0.0).sum(0), used.sum(0)
    return {f"{name}_design_hours": total / count for name, (total, count) in sums.items()}
