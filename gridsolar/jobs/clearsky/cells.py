"""The input of clear-sky maps: a grid and a clock that hold no radiation."""

from typing import Any

import numpy as np
import xarray as xr

from gridsolar.arrays import Floats
from gridsolar.engine.chain.air.atmosphere import AMOUNTS, flag
from gridsolar.engine.chain.air.clearsky import CLOUDLESS
from gridsolar.engine.chain.clip import bounding_box
from gridsolar.engine.chain.hooks import ADAPTERS
from gridsolar.errors import InputError, note
from gridsolar.io.files.formats import open_sources
from gridsolar.io.files.netcdf import close_files
from gridsolar.io.files.paths import expand
from gridsolar.io.files.stored import from_xarray
from gridsolar.io.grid import Grid, auxiliary_coords, crop, find_grid
from gridsolar.io.meaning.times import NOMINAL_YEAR, find_axis, moment
from gridsolar.io.options import ReadOptions, duration_of
from gridsolar.io.reader import read
from gridsolar.jobs.clearsky.settings import ClearSkyJob
from gridsolar.sun.calendars import Calendar, Seconds
from gridsolar.variables import VARIABLES

__all__ = ["cloudless_input"]


# What an input may tell of a cloudless day.
_KEPT = (
    *AMOUNTS, "albedo", "temperature", "ground_temperature", "dew_point", "relative_humidity", "specific_humidity",
    "vapour_pressure",
)  # fmt: skip
_FOR_FILES = ("var", "input_units", "interval", "accumulation", "timezone", "time_format", "decimal", "missing")
_MOST_CELLS = 2e9
_MOST_STEPS = 2e7


def cloudless_input(like: Any, job: ClearSkyJob) -> xr.Dataset:
    """A canonical dataset for which the chain takes the clear sky as its radiation."""
    dataset = _without_file(job) if like is None else _of_file(like, job)
    if job.step or "time" not in dataset.dims:
        dataset = _with_new_times(dataset, job)
    for adapt in ADAPTERS:
        dataset = adapt(dataset, job)
    dataset.attrs[CLOUDLESS] = 1
    return dataset


def _without_file(job: ClearSkyJob) -> xr.Dataset:
    if reading := [flag(name) for name in _FOR_FILES if getattr(job, name)]:
        raise InputError(f"{reading[0]} says how to read an input, and there is none. Dates are UTC; see also --step.")
    dem, site = getattr(job, "dem", None) is not None, (job.lat, job.lon) != (None, None)
    if dem and not site and job.resolution is None:
        coords = {}  # the terrain's adapter brings the grid
    elif job.resolution and not (site or dem) and (box := bounding_box(job)):
        coords = Grid(("lat", "lon"), (None, None), *_box_centres(box, job.resolution)).coords()
    elif job.lat is not None and job.lon is not None and not (job.bbox or job.resolution):
        coords = Grid(("lat", "lon"), (None, None), np.array([job.lat]), np.array([job.lon])).coords()
    else:
        raise InputError(
            "Say where the clear sky is wanted in one way: a file whose grid to use, --bbox with --resolution, "
            "--lat with --lon, or --dem."
        )
    return xr.Dataset(coords=coords)


def _box_centres(bbox: tuple[float, float, float, float], size: float) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of cells that cover the box from its south-west corner."""
    west, south, east, north = bbox
    width = min(east - west, 360.0) if east >= west else (east - west) % 360.0
    rows, columns = (max(np.ceil(span / size - 1e-6), 1) for span in (north - south, width))
    if rows * columns > _MOST_CELLS:
        raise InputError(f"--resolution {size:g} makes {rows * columns:.3g} cells of this box. It is in degrees.")
    lat, lon = (
        (first + size * (np.arange(count) + 0.5)).round(10) for first, count in ((south, rows), (west, columns))
    )
    return np.minimum(lat, 90.0), lon


def _of_file(like: Any, job: ClearSkyJob) -> xr.Dataset:
    if job.resolution is not None:
        raise InputError("The input has a grid of its own. Leave out either the input or --resolution.")
    options = ReadOptions.part_of(job)
    if job.step:  # the dates are then not the file's
        options = options.model_copy(update={"start": None, "end": None})
    try:
        dataset = read(like, options, chunks=None)
    except InputError:
        dataset = read(like, options, wanted=VARIABLES, chunks=None)  # which fails again, unless nothing is known
        return dataset.assign_coords(_bare_grid(like, options))
    dataset.attrs = {key: value for key, value in dataset.attrs.items() if key.startswith("gridsolar_")}
    return dataset.drop_vars([name for name in dataset.data_vars if name not in _KEPT])


def _bare_grid(like: Any, options: ReadOptions) -> dict[str, xr.Variable]:
    """The cells of a file or an xarray object in which the reader knows no variable: a land mask, say."""
    first = like[0] if isinstance(like, list | tuple) else like
    if isinstance(first, xr.DataArray):
        first = first.to_dataset(name="cells")
    elif isinstance(first, xr.Dataset) and not first.data_vars:
        first = first.assign(cells=(tuple(first.sizes), np.broadcast_to(0.0, tuple(first.sizes.values()))))
    try:
        sources = [from_xarray(first, "The dataset")] if isinstance(first, xr.Dataset) else None
        source = next(iter(sources or open_sources(expand([str(first)])[0], options)))
        stored = max(source.variables.values(), key=lambda each: (np.prod(each.shape), len(each.shape)))
        axis = find_axis(source, stored)
        grid, window = crop(find_grid(source, stored, axis.dim if axis else None, options), options)
        kept = {} if grid.regular else dict(zip(grid.dims, window, strict=True))
        return auxiliary_coords(source, stored, grid, kept) | grid.coords()
    finally:
        close_files()


def _with_new_times(dataset: xr.Dataset, job: ClearSkyJob) -> xr.Dataset:
    own = dataset["time_bnds"].values if "time" in dataset.dims else None
    calendar = Calendar() if own is None else Calendar.of(own)
    if job.start or job.end:
        start, end = moment(str(job.start or job.end), calendar), moment(str(job.end or job.start), calendar, end=True)
        dataset.attrs.pop("gridsolar_climatology", None)
    elif own is not None:
        start, end = calendar.seconds(own[[0, -1], [0, 1]]).tolist()
    else:
        note(dataset.attrs, f"No dates are given, so the year is {NOMINAL_YEAR}; --start and --end set them.")
        start, end = calendar.date(NOMINAL_YEAR), calendar.date(NOMINAL_YEAR + 1)
    if end < start or (end == start and job.start != (job.end or job.start)):
        raise InputError(f"--end {job.end} is not after --start {job.start}.")
    if timed := [str(name) for name, each in dataset.data_vars.items() if "time" in each.dims]:
        note(dataset.attrs, f"With --step, the input's {', '.join(timed)} is not used, since it has other times.")

    edges = _edges(calendar, start, max(end, start + 1), job.step or "1h")
    first, last = edges[:-1], edges[:-1] if job.stamp == "instant" else edges[1:]
    stamps = {"end": last, "middle": (first + last) // 2}.get(job.stamp or "start", first)
    return dataset.drop_dims("time", errors="ignore").assign_coords(
        time=("time", calendar.times(stamps), {"standard_name": "time", "axis": "T", "bounds": "time_bnds"}),
        time_bnds=(("time", "bnds"), calendar.times(np.stack([first, last], axis=1))),
    )


def _edges(calendar: Calendar, start: int, end: int, step: str) -> Seconds:
    length = duration_of(step)
    if isinstance(length, str):
        return calendar.edges(length, start, end)
    count = -((start - end) // length)
    if count > _MOST_STEPS:
        raise InputError(f"--step {step} makes {count:.3g} steps of these dates. Take a longer step or fewer dates.")
    return start + length * np.arange(count + 1, dtype=np.int64)
