"""Read a result and its reference, and bring them to the same places."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.errors import InputError, note
from gridsolar.io.neighbours import Cells
from gridsolar.io.options import ReadOptions
from gridsolar.jobs.records import read_beside, read_chunked
from gridsolar.jobs.validate.settings import ValidateSettings
from gridsolar.statistics.quality import MISSING, check_components, check_global
from gridsolar.statistics.record import Record
from gridsolar.statistics.validation.pairs import COMPARED
from gridsolar.sun.axis import Intervals
from gridsolar.sun.calendars import HOUR
from gridsolar.sun.extraterrestrial import toa
from gridsolar.sun.planes import parse_plane
from gridsolar.variables import SOLAR_CONSTANT, VARIABLES

__all__ = ["completed", "is_station", "read_reference", "read_result", "uncut"]

_MOST_STATIONS = 1000  # a longer list of cells is an unstructured grid
_FARTHEST = 100.0  # km from a station to a result that is itself for one or more sites
_PARTS = ("dhi", "bhi", "dni")


def is_station(record: Record) -> bool:
    return record.position[0].size == 1


def read_reference(source: Any, job: ValidateSettings) -> Record:
    """The options for reading describe it. A station is loaded, and its values are screened."""
    try:
        record = _read(source, job, "the reference")
    except InputError as error:
        if "--var ghi=NAME" not in error.args[0]:  # the reader's advice, which knows only of radiation
            raise
        raise InputError(f"{error.args[0]} For a plant's output, give --var pv=NAME.") from None
    if not is_station(record):
        return record
    record.data.load(scheduler="synchronous")
    data = record.data if job.keep_rejected or "ghi" not in record.data else _screened(record)
    # A run takes a sensor's offset at night for zero, and so must its reference.
    radiation = {name: data[name].clip(min=0.0, keep_attrs=True) for name in COMPARED if name in data}
    return replace(record, data=data.assign(radiation))


def read_result(source: Any, job: ValidateSettings, reference: Record) -> Record:
    """At the reference's stations if it has any, and on their plane."""
    shared = {name: getattr(job, name) for name in ("bbox", *(() if job.climatology else ("start", "end")))}
    try:
        record = _read(source, ReadOptions.of(shared), "the result")
    except InputError:
        if job.lat is None:
            raise
        # A table may not know its place. Any other result must not be told one, which would move a lone cell.
        record = _read(source, ReadOptions.of(shared, {"lat": job.lat, "lon": job.lon}), "the result")
    places = reference.position[0]
    if places.size == 1 or (places.ndim == 1 and places.size <= _MOST_STATIONS):
        record = _at_stations(record, reference)
    if job.plane is not None and "plane" in record.data.indexes:
        plane, planes = str(parse_plane(job.plane)), record.data.indexes["plane"]
        if plane not in planes:
            raise InputError(f"{record.label} has no plane {plane}. It has: {'; '.join(planes)}.")
        record = replace(record, data=record.data.sel(plane=[plane]))
    return record


def uncut(reference: Record, source: Any, job: ValidateSettings, result: Record) -> Record:
    """A reference on another grid with the cells around the box, which regridding needs."""
    if job.bbox is None or reference.in_order_of(result):
        return reference
    return replace(reference, data=read_beside(source, job, result.data))


def completed(record: Record, names: list[str]) -> Record:
    """With those of the named variables that follow from the ones it has."""
    data = record.data.copy()
    if "ghi" not in data and "kt" in data:
        start, end = data["time_bnds"].reset_coords(drop=True).chunk(time=data["kt"].chunksizes.get("time", -1)).T
        data["ghi"] = (data["kt"] * toa(start, end, *record.position)).assign_attrs(VARIABLES["ghi"].attrs)
    for part, other in (("dhi", "bhi"), ("bhi", "dhi")):
        if part in names and part not in data and {"ghi", other} <= {*data.data_vars}:
            data[part] = (data["ghi"] - data[other]).clip(min=0.0).assign_attrs(VARIABLES[part].attrs)
    return replace(record, data=data)


def _read(source: Any, options: ReadOptions, label: str) -> Record:
    return Record(read_chunked(source, options), Path(source).name if isinstance(source, str | os.PathLike) else label)


def _screened(record: Record) -> xr.Dataset:
    """Without the steps whose global radiation fails its limits, and without the components that fail theirs."""
    data, steps = record.data, Intervals.of(record.data, record.label)
    top = xr.DataArray(steps.toa(*(each.item() for each in record.position)), dims="time")
    hours = xr.DataArray((steps.end - steps.start) / HOUR, dims="time")
    bad = check_global(data["ghi"], top, hours) > MISSING
    beam = data.get("bhi", np.nan)
    if "bhi" not in data and "dni" in data and steps.length <= 1.1 * HOUR:
        beam = data["dni"] * top / SOLAR_CONSTANT
    bad_parts = ~bad & (check_components(top, hours, data["ghi"], data.get("dhi", np.nan), beam) > MISSING)
    for what, failed in (("global radiation fails", bad), ("beam or diffuse fails", bad_parts)):
        if count := int(failed.sum()):
            note(
                data.attrs,
                f"In {count:,} steps of {record.label}, {what} the physical limits and is left out. "
                "--keep-rejected keeps it.",
            )
    return data.assign(
        {name: data[name].where(~(bad | bad_parts if name in _PARTS else bad)) for name in COMPARED if name in data}
    )


def _at_stations(record: Record, reference: Record) -> Record:
    """The cells that hold the stations, under the stations' own coordinates."""
    data, (lat, lon) = record.data, (each.values for each in reference.position)
    cell, km, inside = Cells.of(data).nearest(lat, lon)
    places = record.position[0]
    if places.size == 1 or (places.ndim == 1 and places.size <= _MOST_STATIONS):
        inside = km <= _FARTHEST
    if not inside.all():
        raise InputError(
            f"The station at latitude {lat[~inside][0]:g}, longitude {lon[~inside][0]:g} lies outside {record.label}, "
            f"which has {record.extent}. Check --lat and --lon: east is positive."
        )
    dims = {f"station_{dim}": dim for dim in reference.cell_dims}  # which may have the names of the result's
    picked = {dim: xr.Variable([*dims], index) for dim, index in zip(record.cell_dims, cell, strict=True)}
    data = data.drop_vars([name for name, each in data.coords.items() if {*each.dims} <= {*record.cell_dims}])
    data = data.isel(picked).rename_dims(dims).assign_coords(lat=reference.data["lat"], lon=reference.data["lon"])
    if (farthest := km.max()) >= 0.05:
        where = "the station" if is_station(reference) else "a station, at most"
        note(data.attrs, f"The cell of {record.label} is centred {farthest:.1f} km from {where}.")
    return replace(record, data=data)
