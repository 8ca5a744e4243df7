"""Long-term statistics, typical years and EPW files."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridsolar import statistics
from gridsolar.errors import InputError, note
from gridsolar.execution.delivery import Derived, delivering, made_from
from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.neighbours import Cells
from gridsolar.io.writing import epw
from gridsolar.io.writing.guard import PathLike, format_of
from gridsolar.jobs.records import picked, read_chunked
from gridsolar.jobs.run.work import irradiation
from gridsolar.jobs.stats.settings import EpwSettings, StatsJob, StatsSettings, TypicalYearSettings
from gridsolar.statistics.record import Record, opened
from gridsolar.sun.axis import solar_ahead
from gridsolar.sun.calendars import HOUR
from gridsolar.zones import Zone

__all__ = ["carry_out", "stats", "typical_year", "write_epw"]

_FARTHEST = 100.0  # km from the chosen point to a cell that does not hold it


def stats(data: Any, /, **settings: Any) -> xr.Dataset:
    """Long-term statistics, lazily: means, P90, trend, design days and spells, as `gridsolar stats` gives."""
    chosen = StatsSettings.of(settings)
    return _summary(read_chunked(data, chosen), chosen)


def typical_year(data: Any, /, **settings: Any) -> xr.Dataset:
    """For each cell, twelve real months joined into a year, lazily, as `gridsolar stats --typical-year` gives."""
    chosen = TypicalYearSettings.of(settings)
    record = read_chunked(data, chosen)
    return made_from(statistics.typical_year(record, period_zone=chosen.period_zone), record)


def write_epw(data: Any, path: PathLike, /, **settings: Any) -> None:
    """Write one cell's typical year as an EnergyPlus weather file, as `gridsolar stats --epw` does.

    `data` is an hourly record, or the result of `typical_year`. A warning names each field that it lacks.
    """
    chosen = EpwSettings.of(settings)
    job = ExecutionOptions.of({"output": path, "overwrite": chosen.overwrite})
    with delivering(job, own=False) as outputs:
        is_year = isinstance(data, xr.Dataset) and {"source_year", "time_bnds", "lat", "lon"} <= {*data.variables}
        outputs[job.targets[0]] = _epw(data if is_year else read_chunked(data, chosen), chosen)


def carry_out(job: StatsJob) -> None:
    if not job.epw and (job.epw_point or job.epw_timezone is not None):
        raise InputError("--epw-point and --epw-timezone need --epw FILE.epw.")
    with delivering(job) as outputs:
        data = read_chunked(job.inputs, job)
        if job.output:
            outputs[job.output] = _summary(data, job)
        if job.typical_year:
            year = statistics.typical_year(data, period_zone=job.period_zone)
            outputs[job.typical_year] = made_from(
                _by_step(year) if format_of(job.typical_year) == "csv" else year, data
            )
        if job.epw:
            outputs[job.epw] = _epw(data, job)


def _summary(data: xr.Dataset, settings: StatsSettings) -> xr.Dataset:
    options = picked(settings, "variables exceedance method threshold spell_variable spell_days min_coverage")
    summary = statistics.summarise(data, period_zone=settings.period_zone, **options)
    if settings.design_hours:
        summary.update(statistics.design_hours(data, period_zone=settings.period_zone))
    return made_from(summary, data)


def _by_step(year: xr.Dataset) -> xr.Dataset:
    """For a table, in which each step would otherwise get a row for every month."""
    months = xr.Variable("time", np.repeat(np.arange(12), np.diff(Record(year).timing.rows)))
    return year.isel(month=months).drop_vars("month")


def _epw(data: xr.Dataset, settings: EpwSettings | StatsJob) -> Derived:
    """One cell's typical year, whose months are those of the file's own clock if the record allows."""
    record = Record(data)
    if record.timing.step != "hour" or record.timing.spacing > 1.05 * HOUR:
        raise InputError(
            "An EPW file needs hourly values. Use `run --per step` on hourly input, or `synth --step hour`."
        )
    if members := [dim for dim in record.extra_dims(record.basis) if data.sizes[dim] > 1]:
        raise InputError(f"An EPW file holds one series, but the input has several along {members[0]}. Select one.")
    cell, hours = data.isel(_cell_at(record, settings.epw_point)), settings.epw_timezone
    if hours is None:
        asked = settings.period_zone is not None
        zone = Zone.of(settings.period_zone) if asked else Zone.recorded(data.attrs)
        stated = not zone.solar and (asked or zone.ahead)
        hours = zone.ahead / HOUR if stated else round(solar_ahead(cell["lon"].item()) / HOUR)
    # A record of one UTC year lacks some hours of the local one.
    clock = max(hours, 0, key=lambda each: _whole_months(Record(opened(cell, each))))
    year = cell if "source_year" in cell else statistics.typical_year(cell, period_zone=clock)
    return Derived(made_from(year, data), partial(_write_epw, hours))


def _whole_months(record: Record) -> int:
    """How many of the twelve months the record holds in full."""
    return len({*record.timing.dates[1][record.timing.held > 0.9999].tolist()})


def _write_epw(timezone: float, year: xr.Dataset, path: Path) -> None:
    year = year.compute()
    if not {"ghi", "dni", "dhi"} <= set(year.data_vars) and year["source_year"].notnull().all():
        series = year.drop_dims("month")
        if {"bhi", "dhi", "dni"}.isdisjoint(year.data_vars):
            note(year.attrs, "The EPW's beam and diffuse radiation come from the default separation model.")
        year.update(irradiation(series, per="step", variables=["ghi", "dni", "dhi"]).compute().data_vars)
    epw.write_epw(year, path, timezone=timezone)


def _cell_at(record: Record, point: tuple[float, float] | None) -> dict[str, list[int]]:
    cells = Cells.of(record.data)
    if point is None:
        if record.position[0].size > 1:
            raise InputError("The input has several cells. Choose one for the EPW file with --epw-point LAT,LON.")
        return {}
    cell, km, inside = cells.nearest(*point)
    if abs(point[0]) > 90.0 or not (inside or km <= _FARTHEST):
        raise InputError(f"--epw-point {point[0]:g},{point[1]:g} is {km:.0f} km from the nearest cell. Give LAT,LON.")
    return {dim: [int(each)] for dim, each in zip(cells.dims, cell, strict=True) if dim in record.cell_dims}
