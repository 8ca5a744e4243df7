"""Carry out `stats`, `synth`, `change` and `adjust`: read, call the statistics, write."""

import json
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from math import prod
from pathlib import Path
from typing import Any
from uuid import uuid4

import dask
import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks
from dask.callbacks import Callback

from gridsolar import statistics
from gridsolar.errors import InputError, note
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import missing_radiation, read
from gridsolar.io.writing.epw import write_epw
from gridsolar.io.writing.guard import check_target, format_of
from gridsolar.io.writing.scratch import staged
from gridsolar.io.writing.writer import write
from gridsolar.jobs.climate_jobs import AdjustJob, ChangeJob, ClimateJob, StatsJob, SynthJob
from gridsolar.jobs.run.work import irradiation
from gridsolar.statistics.record import Record
from gridsolar.sun.calendars import HOUR

__all__ = ["adjust", "change", "read_chunked", "running", "stats", "synth"]

_GLOBAL = ("ghi", "kt")
_CHUNK_BYTES = (8 << 20, 128 << 20)
_FARTHEST = 100.0  # km from the chosen point to a lone cell


@contextmanager
def running(job: ClimateJob, progress: Callable[[int, int], None]) -> Iterator[None]:
    """Use the job's workers, and tell `progress(done, total)` how far each computation is."""

    def after_task(key: Any, result: Any, graph: Any, state: Any, worker: Any) -> None:
        progress(len(state["finished"]), sum(len(state[each]) for each in ("finished", "ready", "waiting", "running")))

    with dask.config.set(num_workers=job.workers), Callback(posttask=after_task):
        yield


def stats(job: StatsJob) -> None:
    targets = [path for path in (job.output, job.typical_year, job.epw) if path]
    if len({Path(path).resolve() for path in targets}) < len(targets):
        raise InputError("Two of the outputs have the same name. Give each its own.")
    if not job.epw and (job.epw_point or job.epw_timezone is not None):
        raise InputError("--epw-point and --epw-timezone need --epw FILE.epw.")
    if job.output or not targets:
        _check(job.output, job)
    if job.typical_year:
        _check(job.typical_year, job)
    data = read_chunked(job.inputs, job)
    results = {}
    if job.output:
        options = _picked(job, "variables exceedance method threshold spell_variable spell_days min_coverage")
        results[job.output] = summary = statistics.summarise(data, **options)
        if job.design_hours:
            summary.update(statistics.design_hours(data))
    if job.typical_year:
        year = statistics.typical_year(data)
        if format_of(job.typical_year) == "csv":  # or each step would get a row for every month
            months = xr.Variable("time", np.repeat(np.arange(12), np.diff(Record(year).timing.rows)))
            year = year.isel(month=months).drop_vars("month")
        results[job.typical_year] = year
    with ExitStack() as stack:  # all appear, or none
        drafts = {path: stack.enter_context(staged(path, job.overwrite)) for path in targets}
        if job.epw:
            write_epw(_year_at_point(data, job.epw_point), drafts[job.epw], timezone=job.epw_timezone)
        for path, result in results.items():
            write(_stamped(result, job, data), drafts[path])


def synth(job: SynthJob) -> None:
    output = _check(job.output, job)
    data = read_chunked(job.inputs, job, _GLOBAL)
    fit = read_chunked(job.fit, _place_only(job), _GLOBAL) if job.fit else None
    options = _picked(job, "step years seed generator distribution persistence distance order states")
    write(_stamped(statistics.synthesise(data, fit=fit, **options), job, data, fit), output, overwrite=job.overwrite)


def change(job: ChangeJob) -> None:
    output = _check(job.output, job)
    if len(job.inputs) > 2 and not (job.baseline and job.future):
        raise InputError(
            "Give the baseline and the future as two inputs, with any patterns in quotes, or name both periods."
        )
    groups = [[each] for each in job.inputs] if len(job.inputs) == 2 else [job.inputs]
    records = inputs = [read_chunked(group, job) for group in groups]
    if job.planes:
        wanted = job.variables or ("ghi", "gti")
        records = [irradiation(each, planes=job.planes, per="month", variables=wanted) for each in inputs]
    result = statistics.change(*records, **_picked(job, "baseline future variables members"))
    write(_stamped(result, job, *inputs), output, overwrite=job.overwrite)


def adjust(job: AdjustJob) -> None:
    output = _check(job.output, job)
    model, reference = read_chunked(job.inputs, job, _GLOBAL), read_chunked(job.reference, _place_only(job), _GLOBAL)
    mapping = statistics.quantile_mapping(model, reference, years=job.baseline).compute()
    write(_stamped(statistics.adjust(model, mapping), job, model, reference), output, overwrite=job.overwrite)


def _check(path: str | None, job: ClimateJob) -> str:
    if path is None:
        raise InputError("There is nowhere to write. Give -o OUT.nc or -o OUT.zarr.")
    format_of(path)
    check_target(path, job.overwrite)
    return path


def read_chunked(inputs: Sequence[str], options: ReadOptions, wanted: Collection[str] | None = None) -> xr.Dataset:
    """The canonical dataset, in chunks like the files' own: each tile of cells then reads only its part, and once."""
    data = read(list(inputs), ReadOptions.part_of(options), wanted=wanted, chunks=None)
    if not data.data_vars:
        raise missing_radiation(data)
    for name, array in data.data_vars.items():
        stored = normalize_chunks(tuple(array.encoding["preferred_chunks"].values()), array.shape)
        limit = int(np.clip(array.dtype.itemsize * prod(map(max, stored)), *_CHUNK_BYTES))
        chunks = normalize_chunks("auto", array.shape, limit, array.dtype, stored)
        data[name] = array.variable.chunk(dict(zip(array.dims, chunks, strict=True)), name=f"{name}-{uuid4().hex}")
    return data


def _place_only(job: ClimateJob) -> ReadOptions:
    """The options that apply to a second source too. The others describe the main input's files."""
    return ReadOptions.of(_picked(job, "bbox lat lon"))


def _picked(job: ClimateJob, names: str) -> dict[str, Any]:
    return {name: getattr(job, name) for name in names.split()}


def _stamped(result: xr.Dataset, job: ClimateJob, *inputs: xr.Dataset | None) -> xr.Dataset:
    """The result with a record of what made it."""
    sources = [str(name) for each in inputs if each is not None for name in each.encoding["sources"]]
    settings = job.model_dump(exclude={"inputs", "output", "overwrite", "workers"}, exclude_none=True, warnings=False)
    return result.assign_attrs(
        gridsolar_inputs="\n".join(sources), gridsolar_settings=json.dumps(settings, ensure_ascii=False)
    )


def _year_at_point(data: xr.Dataset, point: tuple[float, float] | None) -> xr.Dataset:
    """One cell's typical year, with beam and diffuse radiation."""
    record = Record(data)
    if record.timing.step != "hour" or record.timing.spacing > 1.05 * HOUR:
        raise InputError(
            "An EPW file needs hourly values. Use `run --per step` on hourly input, or `synth --step hour`."
        )
    if members := [dim for dim in record.extra_dims(record.basis) if data.sizes[dim] > 1]:
        raise InputError(f"An EPW file holds one series, but the input has several along {members[0]}. Select one.")
    cell = data.isel(_nearest(record, point))
    year = statistics.typical_year(cell).compute()
    if not {"ghi", "dni", "dhi"} <= set(year.data_vars) and year["source_year"].notnull().all():
        series = year.drop_dims("month")
        year.update(irradiation(series, per="step", variables=["ghi", "dni", "dhi"]).compute().data_vars)
        note(year.attrs, "The EPW's beam and diffuse radiation come from the default separation model.")
    return year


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
