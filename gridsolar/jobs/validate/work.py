"""Carry out `gridsolar validate`: a station's table of errors, or the error maps of two grids."""

from collections.abc import Callable, Sequence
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
from gridsolar.jobs.validate.inputs import completed, is_station, read_reference, read_result, uncut
from gridsolar.jobs.validate.ranking import modelled
from gridsolar.jobs.validate.report import Report
from gridsolar.jobs.validate.settings import ValidateJob, ValidateSettings
from gridsolar.statistics.record import Record
from gridsolar.statistics.validation.errors import error_maps
from gridsolar.statistics.validation.pairs import Pairs
from gridsolar.sun.calendars import HOUR

__all__ = ["carry_out", "errors_of", "validate"]

_CREDITS = ("source", "license")  # of both inputs


def validate(data: Any, /, reference: Any = None, **settings: Any) -> xr.Dataset:
    """The errors of a result against a reference, such as `ghi_rmse`, as `gridsolar validate` finds them.

    The options for reading describe the `reference`: a station, a list of them, or a grid, which gives lazy maps.
    Without one, `data` is a station, on which separation or sky models are compared along the dimension `model`.
    """
    chosen, inputs = ValidateSettings.of(settings), [data] if reference is None else [data, reference]
    _check(inputs, chosen)
    return _maps(*_pairs(inputs, read_reference(inputs[-1], chosen), chosen), chosen)


def carry_out(job: ValidateJob, draw: Callable[[Any, Path], None]) -> None:
    """`draw` makes the picture of a report or of error maps. It comes from the atlas, which lies above this layer."""
    if job.plot and Path(job.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"Cannot draw {job.plot}: its name must end in .png, .pdf or .svg.")
    if not job.targets:
        print(errors_of(job))
        return
    with delivering(job) as outputs:
        result = errors_of(job)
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


def errors_of(job: ValidateJob) -> Report | xr.Dataset:
    """A report on one station, or lazy maps for a grid or a list of stations."""
    if job.output:
        format_of(job.output)
    _check(job.inputs, job)
    reference = read_reference(job.inputs[-1], job)
    _check_outputs(job, reference)
    pairs, records = _pairs(job.inputs, reference, job)
    if not is_station(reference):
        return _maps(pairs, records, job)
    sums = [_as_compared(each, job) for each in (pairs, *map(pairs.summed, pairs.longer_spans))]
    sums[0].frame.encoding = made_from(xr.Dataset(), *(each.data for each in records)).encoding
    return Report.of(sums, records[0].label, reference.label, job.by)


def _pairs(inputs: Sequence[Any], reference: Record, job: ValidateSettings) -> tuple[Pairs, list[Record]]:
    """The pairs per the job's period, and the two records."""
    if len(inputs) == 2:
        estimate = completed(read_result(inputs[0], job, reference), [*job.variables, *reference.series])
        reference = completed(uncut(reference, inputs[1], job, estimate), [*job.variables])
    elif is_station(reference):
        estimate = Record(modelled(reference, job), "the models")
    else:
        raise InputError(
            f"Models are ranked on one station, but {reference.label} has {reference.position[0].size:,} cells. "
            "Pick one with --lat and --lon or, to check it as a result, give its reference after it."
        )
    climatology = job.climatology or _is_climatology(estimate) != _is_climatology(reference)
    pairs = Pairs.of(estimate, reference, job.variables, job.min_coverage, climatology, job.period_zone)
    if climatology:
        note(
            pairs.frame.attrs, "Each record's mean months are compared, so the errors hold the weather of their years."
        )
    if is_station(reference):
        pairs = replace(pairs, values={name: each.compute() for name, each in pairs.values.items()})
    return pairs.summed(job.per), [estimate, reference]


def _maps(pairs: Pairs, records: list[Record], job: ValidateSettings) -> xr.Dataset:
    if len(job.by) > 1:
        raise InputError("Maps are grouped in one way at a time. Give --by one of season, month and hour.")
    maps, inputs = error_maps(_as_compared(pairs, job), job.by[0] if job.by else None), [each.data for each in records]
    credits = {
        key: "\n".join(dict.fromkeys(each.attrs[key] for each in inputs if key in each.attrs)) for key in _CREDITS
    }
    return made_from(maps.assign_attrs(credits), *inputs)


def _is_climatology(record: Record) -> bool:
    return bool(record.data.attrs.get("gridsolar_climatology"))


def _as_compared(pairs: Pairs, job: ValidateSettings) -> Pairs:
    """By day, and in the job's units."""
    pairs, units = pairs.in_daylight(job.min_elevation), parse_units(job.units)
    hours = xr.Variable("time", (pairs.intervals.end - pairs.intervals.start) / HOUR)
    values = {name: units.convert(each, hours) for name, each in pairs.values.items()}
    return replace(pairs, values=values, units=units.name)


def _check(inputs: Sequence[Any], job: ValidateSettings) -> None:
    parse_units(job.units)
    if len(inputs) not in (1, 2):
        raise InputError(
            "Give a result and its reference, or a station alone to rank models on. Put any pattern in quotes."
        )
    for_models = job.model_fields_set & {"separation", "transposition", "albedo", *AtmosphereOptions.model_fields}
    if len(inputs) == 2 and for_models:
        flag = min(for_models).replace("_", "-")
        raise InputError(f"--{flag} is for ranking models. Leave it out, or give the station alone.")


def _check_outputs(job: ValidateJob, reference: Record) -> None:
    if is_station(reference):
        if job.output and format_of(job.output) != "csv":
            raise InputError(f"A station gives a table, not maps, so {job.output} must end in .csv.")
    elif len(job.inputs) == 2 and not (job.output or job.plot):
        raise InputError("Two grids give error maps. Write them with -o MAPS.nc, or pick a cell with --lat and --lon.")
