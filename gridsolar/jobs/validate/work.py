"""Carry out `gridsolar validate`: a station's table of errors, or the error maps of two grids."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from gridsolar.engine.options.atmosphere import AtmosphereOptions
from gridsolar.engine.units import parse_units
from gridsolar.errors import InputError, note
from gridsolar.execution.delivery import Derived, delivering, made_from
from gridsolar.io.writing.guard import format_of
from gridsolar.io.writing.writer import save
from gridsolar.jobs.validate.inputs import completed, is_station, read_reference, read_result
from gridsolar.jobs.validate.ranking import modelled
from gridsolar.jobs.validate.report import Report
from gridsolar.jobs.validate.settings import ValidateJob
from gridsolar.statistics.record import Record
from gridsolar.statistics.validation.errors import error_maps
from gridsolar.statistics.validation.pairs import Pairs
from gridsolar.sun.calendars import HOUR

__all__ = ["carry_out", "validate"]

_KEPT = ("source", "license", "gridsolar_notes", "gridsolar_warnings")  # of both inputs


def carry_out(job: ValidateJob, draw: Callable[[Any, Path], None]) -> None:
    """`draw` makes the picture of a report or of error maps. It comes from the atlas, which lies above this layer."""
    if job.plot and Path(job.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"Cannot draw {job.plot}: its name must end in .png, .pdf or .svg.")
    if not job.targets:
        print(validate(job))
        return
    with delivering(job) as outputs:
        result = validate(job)
        if isinstance(result, Report):
            print(result)
            read = made_from(xr.Dataset(), result.pairs.frame)
            made: Any = (
                Derived(read, lambda _, path: result.write_csv(path)),
                Derived(read, lambda _, path: draw(result, path)),
            )
        else:
            made = (Derived(result, save) if job.plot else result), Derived(result, draw)
        outputs |= {path: each for path, each in zip((job.output, job.plot), made, strict=True) if path}


def validate(job: ValidateJob) -> Report | xr.Dataset:
    """A report on one station, or lazy maps for a grid or a list of stations."""
    _check(job)
    reference = read_reference(job)
    _check_outputs(job, reference)
    if len(job.inputs) == 1:
        estimate = Record(modelled(reference, job), "the models")
    else:
        estimate = completed(read_result(job, reference), [*job.variables, *reference.series])
        reference = completed(reference, [*job.variables])
    climatology = job.climatology or _is_climatology(estimate) != _is_climatology(reference)
    pairs = Pairs.of(estimate, reference, job.variables, job.min_coverage, climatology)
    if climatology:
        note(
            pairs.frame.attrs, "Each record's mean months are compared, so the errors hold the weather of their years."
        )
    if is_station(reference):
        pairs = replace(pairs, values={name: each.compute() for name, each in pairs.values.items()}).summed(job.per)
        sums = [_as_compared(each, job) for each in (pairs, *map(pairs.summed, pairs.longer_spans))]
        sums[0].frame.encoding = made_from(xr.Dataset(), estimate.data, reference.data).encoding
        return Report.of(sums, estimate.label, reference.label, job.by)
    maps = error_maps(_as_compared(pairs.summed(job.per), job), job.by[0] if job.by else None)
    sources = estimate.data.attrs, reference.data.attrs, maps.attrs
    kept = {key: "\n".join(dict.fromkeys(each[key] for each in sources if key in each)) for key in _KEPT}
    return made_from(maps.assign_attrs(kept), estimate.data, reference.data)


def _is_climatology(record: Record) -> bool:
    return bool(record.data.attrs.get("gridsolar_climatology"))


def _as_compared(pairs: Pairs, job: ValidateJob) -> Pairs:
    """By day, and in the job's units."""
    pairs, units = pairs.in_daylight(job.min_elevation), parse_units(job.units)
    hours = xr.Variable("time", (pairs.intervals.end - pairs.intervals.start) / HOUR)
    values = {name: units.convert(each, hours) for name, each in pairs.values.items()}
    return replace(pairs, values=values, units=units.name)


def _check(job: ValidateJob) -> None:
    parse_units(job.units)
    if job.output:
        format_of(job.output)
    if len(job.inputs) not in (1, 2):
        raise InputError(
            "Give a result and its reference, or a station alone to rank models on. Put any pattern in quotes."
        )
    for_models = job.model_fields_set & {"separation", "transposition", "albedo", *AtmosphereOptions.model_fields}
    if len(job.inputs) == 2 and for_models:
        flag = min(for_models).replace("_", "-")
        raise InputError(f"--{flag} is for ranking models. Leave it out, or give the station alone.")


def _check_outputs(job: ValidateJob, reference: Record) -> None:
    if is_station(reference):
        if job.output and format_of(job.output) != "csv":
            raise InputError(f"A station gives a table, not maps, so {job.output} must end in .csv.")
    elif len(job.inputs) == 1:
        raise InputError(
            f"Models are ranked on one station, but {reference.label} has {reference.position[0].size:,} cells. "
            "Pick one with --lat and --lon or, to check it as a result, give its reference after it."
        )
    elif not (job.output or job.plot):
        raise InputError("Two grids give error maps. Write them with -o MAPS.nc, or pick a cell with --lat and --lon.")
    elif len(job.by) > 1:
        raise InputError("Maps are grouped in one way at a time. Give --by one of season, month and hour.")
