"""Auxiliary inputs, such as albedo, turbidity or elevation, laid on the cells and times of the radiation."""

import os
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.core.indexing import LazilyIndexedArray

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.arrays import Key, Lazy
from gridsolar.io.meaning.names import quantity_named
from gridsolar.io.meaning.times import show_time
from gridsolar.io.neighbours import Cells
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import read
from gridsolar.sun.calendars import DAY, Calendar

__all__ = ["open_field", "read_field", "selected"]

_BEARINGS = ("azimuth", "aspect")  # taken from the nearest cell, since halfway from 350° to 10° is not 180°


def read_field(source: Any, name: str, like: xr.Dataset, averaged: bool = True) -> xr.DataArray:
    """The quantity `name` from "FILE", "FILE:VARIABLE" or a DataArray, in canonical units on the cells of `like`.

    It has no time, or twelve steps along `month`, or the times of `like`; only the last is left lazy. A finer grid
    is `averaged` over each cell. Otherwise regular grids are interpolated bilinearly, and others give their nearest
    cell. Assumptions are noted in the attributes of `like`.
    """
    from gridsolar.io.regridding import Regridded  # SciPy is slow to import

    field, label = open_field(source, name, like)
    dims = tuple(dict.fromkeys((*like["lat"].dims, *like["lon"].dims)))
    own = tuple(dict.fromkeys((*field["lat"].dims, *field["lon"].dims)))
    if further := [str(dim) for dim, size in field[name].sizes.items() if dim not in ("time", *own) and size > 1]:
        raise InputError(f"{label} has further dimensions ({', '.join(further)}). Select one entry of each.")
    variable = field[name].variable.isel({dim: 0 for dim in field[name].dims if dim not in ("time", *own)})
    axis, groups = _times(field, name, like, label)
    weights = _weights(field, like, label, name in _BEARINGS, averaged)
    cube = Regridded(partial(_means, variable, groups), weights, len(dims))
    shape = ((len(groups),) if axis else ()) + tuple(like.sizes[dim] for dim in dims)
    lazy = Lazy(cube, shape, timeless=not axis, from_files=False)
    data = LazilyIndexedArray(lazy) if axis == "time" else lazy.read((slice(None),) * len(shape))
    dims = (axis, *dims) if axis else dims
    coords = {key: each.variable for key, each in like.coords.items() if each.dims and set(each.dims) <= set(dims)}
    coords |= {"month": xr.Variable("month", np.arange(1, 13))} if axis == "month" else {}
    attrs = {key: value for key, value in variable.attrs.items() if key != "grid_mapping"}
    encoding = {"serial": True} if axis == "time" and variable.encoding.get("serial") else {}
    return xr.Dataset({name: xr.Variable(dims, data, attrs, encoding)}, coords)[name]


def open_field(source: Any, name: str, like: xr.Dataset) -> tuple[xr.Dataset, str]:
    """The source of `read_field` as a canonical dataset on its own cells and times, and its name in messages."""
    chosen, label = "", f"The {name} array"
    if isinstance(source, xr.DataArray):
        chosen, source = name, _placed(source, like, label).rename(name)
    elif isinstance(source, str | os.PathLike):
        label = source = os.fspath(source)
        path, _, variable = source.rpartition(":")
        if len(path) > 1 and not {"/", "\\"} & set(variable) and not Path(source).exists():
            source, chosen = path, variable

    def opened(variable: str) -> xr.Dataset:
        # Unchecked, since a fitted coefficient is no quantity that the options know.
        options = ReadOptions().model_copy(update={"var": {name: variable} if variable else {}})
        return read(source, options, wanted=[name], chunks=None)

    field = opened(chosen)
    if name not in field:
        seen = [each for each in field.encoding["found"]["seen"] if each not in ("lat", "lon")]
        if name not in seen and (len(seen) != 1 or quantity_named(seen[0])):
            raise InputError(
                f"{label} holds no {name}. Name one of its variables, as in FILE:VARIABLE: {', '.join(seen)}."
            )
        field = opened(name if name in seen else seen[0])
    return field, label


def _placed(array: xr.DataArray, like: xr.Dataset, label: str) -> xr.DataArray:
    """An array without coordinates of its own for some dims, such as twelve monthly values, spread over the cells."""
    names = {str(name).lower()[:3] for name in array.coords}
    if {"lat", "lon"} <= names or not set(array.dims) <= {*like.dims, "month"}:
        return array
    if any(size != like.sizes.get(dim, size) for dim, size in array.sizes.items()):
        raise InputError(f"{label} has no latitude and longitude, and not the shape of the radiation.")
    absent = {dim: like.sizes[dim] for dim in (*like["lat"].dims, *like["lon"].dims) if dim not in array.dims}
    return array.expand_dims(absent).assign_coords(lat=like["lat"].variable, lon=like["lon"].variable)


def _times(field: xr.Dataset, name: str, like: xr.Dataset, label: str) -> tuple[str, list[Any]]:
    """The result's time dim, and for each of its steps the field's steps that are averaged."""
    if "time" not in field[name].dims or field.sizes["time"] == 1:
        if "time" in field[name].dims and name == "temperature" and like.sizes.get("time", 1) > 1:
            doubt(like.attrs, f"{label} has a single time step, whose temperature is used in all seasons.")
        return "", [slice(0, 1)]
    calendar = Calendar.of(field["time"].values)
    start, end = calendar.seconds(field["time_bnds"].values).T
    middle = (start + end) // 2
    if "time" in like.dims and not field.attrs.get("gridsolar_climatology"):
        target = Calendar.of(like["time"].values)
        first, last = target.seconds(like["time_bnds"].values).T
        centre, reach = (first + last) // 2, np.median(np.diff(middle)) / 2
        nearest = np.searchsorted(np.where(start < end, end, middle + reach + 1), centre, "right").clip(
            max=end.size - 1
        )
        covered = (start[nearest] - reach <= last) & (first <= end[nearest] + reach)
        if target == calendar and covered.all():
            low, high = np.searchsorted(middle, first), np.searchsorted(middle, last, "right")
            several = (high - low > 1) & (last - first >= min(2 * reach, DAY))
            low, high = np.where(several, low, nearest), np.where(several, high, nearest + 1)
            return "time", [slice(*each) for each in zip(low.tolist(), high.tolist(), strict=True)]
    months = calendar.dates(middle)[1]
    if np.unique(months).size < 12:
        raise InputError(
            f"{label} runs from {show_time(start[0], calendar)} to {show_time(end[-1], calendar)}. "
            "It must cover the radiation's times or all twelve months, or have no time."
        )
    if not field.attrs.get("gridsolar_climatology"):
        note(like.attrs, f"{label} does not cover the radiation's times, so its mean for each month is used.")
    return "month", [np.flatnonzero(months == month) for month in range(1, 13)]


def _weights(field: xr.Dataset, like: xr.Dataset, label: str, bearing: bool, averaged: bool) -> Any:
    from gridsolar.io.regridding import by_area, by_nearest, interpolating

    source, target = Cells.of(field), Cells.of(like)
    finer = by_area(source, target) if averaged and not bearing else None
    if finer:
        weights, how = finer, "averaged over each cell"
    elif source.regular and not bearing:
        weights, how = interpolating(source, target), "interpolated"
    else:
        weights, how = by_nearest(source, target), "taken from its nearest cell"
    lat, lon = np.broadcast_arrays(*target.degrees)
    if (outside := (weights.covered == 0) & np.isfinite(lat + lon)).any():
        raise InputError(
            f"{label} does not cover the cell at latitude {lat[outside][0]:g}, longitude {lon[outside][0]:g}. "
            f"It has {field.encoding['found']['grid']}. Use a larger one, or --bbox."
        )
    some = np.unravel_index(np.arange(0, lat.size, lat.size // 100 + 1), lat.shape)
    if finer or (source.nearest(lat[some], lon[some]).km > 0.1).any():
        note(like.attrs, f"{label} is on another grid, and is {how}.")
    return weights


def selected(variable: xr.Variable, key: Key) -> Any:
    """The values of an outer selection. This runs inside a task, which must not wait for other tasks."""
    runs = (slice(each[0], each[-1] + 1) if (np.diff(each) == 1).all() else each for each in key)
    return variable[tuple(runs)].compute(scheduler="synchronous").values


def _means(variable: xr.Variable, groups: list[Any], key: Key) -> Any:
    """On some of the field's cells, its means over groups of steps."""
    if "time" not in variable.dims:
        return selected(variable, key[1:])[None]
    steps = np.arange(len(variable))
    rows = [steps[groups[step]] for step in key[0]]
    if all(len(each) == 1 for each in rows):
        return selected(variable, (np.concatenate(rows), *key[1:]))
    spans = (xr.Variable(variable.dims, selected(variable, (each, *key[1:]))) for each in rows)
    return np.stack([span.mean("time").values for span in spans])
