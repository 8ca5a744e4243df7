"""Long-term statistics, typical years and EPW files."""

from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from gridsolar import statistics
from gridsolar.errors import InputError, note
from gridsolar.execution.delivery import Derived, delivering, made_from
from gridsolar.io.writing.epw import write_epw
from gridsolar.io.writing.guard import format_of
from gridsolar.jobs.records import picked, read_chunked
from gridsolar.jobs.run.work import irradiation
from gridsolar.jobs.stats.settings import StatsJob, StatsSettings
from gridsolar.statistics.record import Record
from gridsolar.sun.calendars import HOUR

__all__ = ["carry_out"]

_FARTHEST = 100.0  # km from the chosen point to a lone cell


def carry_out(job: StatsJob) -> None:
    if not job.epw and (job.epw_point or job.epw_timezone is not None):
        raise InputError("--epw-point and --epw-timezone need --epw FILE.epw.")
    with delivering(job) as outputs:
        data = read_chunked(job.inputs, job)
        if job.output:
            outputs[job.output] = made_from(_summary(data, job), data)
        if job.typical_year:
            outputs[job.typical_year] = made_from(_typical_year(data, format_of(job.typical_year) == "csv"), data)
        if job.epw:
            year = made_from(_year_at_point(data, job.epw_point), data)
            outputs[job.epw] = Derived(year, partial(_write_epw, job.epw_timezone))


def _summary(data: xr.Dataset, settings: StatsSettings) -> xr.Dataset:
    options = picked(settings, "variables exceedance method threshold spell_variable spell_days min_coverage")
    summary = statistics.summarise(data, **options)
    if settings.design_hours:
        summary.update(statistics.design_hours(data))
    return summary


def _typical_year(data: xr.Dataset, as_table: bool) -> xr.Dataset:
    year = statistics.typical_year(data)
    if not as_table:
        return year
    months = xr.Variable("time", np.repeat(np.arange(12), np.diff(Record(year).timing.rows)))
    return year.isel(month=months).drop_vars("month")  # or each step would get a row for every month


def _year_at_point(data: xr.Dataset, point: tuple[float, float] | None) -> xr.Dataset:
    """One cell's typical year."""
    record = Record(data)
    if record.timing.step != "hour" or record.timing.spacing > 1.05 * HOUR:
        raise InputError(
            "An EPW file needs hourly values. Use `run --per step` on hourly input, or `synth --step hour`."
        )
    if members := [dim for dim in record.extra_dims(record.basis) if data.sizes[dim] > 1]:
        raise InputError(f"An EPW file holds one series, but the input has several along {members[0]}. Select one.")
    return statistics.typical_year(data.isel(_nearest(record, point)))


def _write_epw(timezone: float | None, year: xr.Dataset, path: Path) -> None:
    year = year.compute()
    if not {"ghi", "dni", "dhi"} <= set(year.data_vars) and year["source_year"].notnull().all():
        series = year.drop_dims("month")
        year.update(irradiation(series, per="step", variables=["ghi", "dni", "dhi"]).compute().data_vars)
        note(year.attrs, "The EPW's beam and diffuse radiation come from the default separation model.")
    write_epw(year, path, timezone=timezone)


def _nearest(record: Record, point: tuple[float, float] | None) -> dict[str, list[int]]:
    lat, lon = (np.radians(each.values) for each in record.position)
    if point is None:
        if lat.size > 1:
            raise InputError("The input has several cells. Choose one for the EPW file with --epw-point LAT,LON.")
        return {}

    def km_from(north: float, east: float) -> np.ndarray:
        cosine = np.sin(lat) * np.sin(north) + np.cos(lat) * np.cos(north) * np.cos(lon - east)
        return np.asarray(6371.0 * np.arccos(np.clip(cosine, -1.0, 1.0)))

    away = km_from(*np.radians(point))
    index = np.unravel_index(away.argmin(), away.shape)
    spacing = np.sort(km_from(lat[index], lon[index]), None)[:3].max()
    if abs(point[0]) > 90.0 or away[index] > max(spacing, _FARTHEST):
        raise InputError(
            f"--epw-point {point[0]:g},{point[1]:g} is {away[index]:.0f} km from the nearest cell. Give LAT,LON."
        )
    return {dim: [int(each)] for dim, each in zip(record.cell_dims, index, strict=True)}
