"""Auxiliary inputs, such as albedo, turbidity or elevation, laid on the cells and times of the radiation."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.spatial import KDTree
from xarray.core.indexing import LazilyIndexedArray

from gridsolar.errors import InputError, note
from gridsolar.io.arrays import Index, Key, Lazy
from gridsolar.io.meaning.names import quantity_named
from gridsolar.io.meaning.times import show_time
from gridsolar.io.neighbours import locator, up_vectors
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import read
from gridsolar.sun.calendars import DAY, Calendar

__all__ = ["read_field"]

Floats = NDArray[np.float64]

_BEARINGS = ("azimuth", "aspect")  # taken from the nearest cell, since halfway from 350° to 10° is not 180°
_SLIVER = 5e-4  # a smaller weight comes from rounded coordinates, and must not fill a missing cell


def read_field(source: Any, name: str, like: xr.Dataset) -> xr.DataArray:
    """The quantity `name` from "FILE", "FILE:VARIABLE" or a DataArray, in canonical units on the cells of `like`.

    It has no time, or twelve steps along `month`, or the times of `like`; only the last is left lazy. Regular grids
    are interpolated bilinearly, and others give their nearest cell. Assumptions are noted in the attributes of `like`.
    """
    field, label = _open(source, name, like)
    dims = tuple(dict.fromkeys((*like["lat"].dims, *like["lon"].dims)))
    own = tuple(dict.fromkeys((*field["lat"].dims, *field["lon"].dims)))
    if further := [str(dim) for dim, size in field[name].sizes.items() if dim not in ("time", *own) and size > 1]:
        raise InputError(f"{label} has further dimensions ({', '.join(further)}). Select one entry of each.")
    variable = field[name].variable.isel({dim: 0 for dim in field[name].dims if dim not in ("time", *own)})
    axis, groups = _times(field, name, like, label)
    cube = _Regridded(variable, groups, *_corners(field, like, label, blend=name not in _BEARINGS))
    shape = ((len(groups),) if axis else ()) + tuple(like.sizes[dim] for dim in dims)
    lazy = Lazy(cube, shape, timeless=not axis, from_files=False)
    data = LazilyIndexedArray(lazy) if axis == "time" else lazy.read((slice(None),) * len(shape))
    dims = (axis, *dims) if axis else dims
    coords = {key: each.variable for key, each in like.coords.items() if each.dims and set(each.dims) <= set(dims)}
    coords |= {"month": xr.Variable("month", np.arange(1, 13))} if axis == "month" else {}
    attrs = {key: value for key, value in variable.attrs.items() if key != "grid_mapping"}
    encoding = {"serial": True} if axis == "time" and variable.encoding.get("serial") else {}
    return xr.Dataset({name: xr.Variable(dims, data, attrs, encoding)}, coords)[name]


def _open(source: Any, name: str, like: xr.Dataset) -> tuple[xr.Dataset, str]:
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


def _corners(field: xr.Dataset, like: xr.Dataset, label: str, blend: bool) -> tuple[list[Key], list[Floats]]:
    """The field's cells around each cell of `like`, and their weights. All broadcast over its cells."""
    lat, lon = like["lat"].values, like["lon"].values
    if like["lat"].dims != like["lon"].dims:
        lat, lon = lat[:, None], lon[None, :]
    if field["lat"].dims == field["lon"].dims:
        nearest, outside = _nearest(field, *np.broadcast_arrays(lat, lon))
        corners, weights = [nearest], [np.ones(outside.shape)]
    else:
        around = locator(field["lat"].variable, field["lon"].variable, np.zeros((0, 3))).neighbours(lat, lon)
        corners, outside = list(zip(*around.cells, strict=True)), ~around.inside & np.isfinite(lat + lon)
        used = [share > _SLIVER if blend else around.weights.argmax(0) == at for at, share in enumerate(around.weights)]
        weights = [share * use for share, use in zip(around.weights, used, strict=True)]
    if outside.any():
        place = (np.broadcast_to(each, outside.shape)[outside][0] for each in (lat, lon))
        raise InputError(
            "{} does not cover the cell at latitude {:g}, longitude {:g}. ".format(label, *place)
            + f"It has {field.encoding['found']['grid']}. Use a larger one, or --bbox."
        )
    return corners, weights


def _nearest(field: xr.Dataset, lat: Floats, lon: Floats) -> tuple[Key, NDArray[np.bool_]]:
    cells = up_vectors(*np.nan_to_num([field["lat"].values, field["lon"].values])).reshape(-1, 3)
    tree = KDTree(cells, balanced_tree=False)
    distance, index = tree.query(up_vectors(*np.nan_to_num([lat, lon])))
    spacing = tree.query(cells[index], [2])[0][..., 0] if field["lat"].ndim > 1 or len(cells) > 100 else 2e-4
    return np.unravel_index(index, field["lat"].shape), (distance > spacing) & np.isfinite(lat + lon)


@dataclass(frozen=True)
class _Regridded:
    """A cube of weighted means over neighbouring cells, of those that have values, and over groups of steps."""

    variable: xr.Variable
    groups: list[Any]
    corners: list[Key]
    weights: list[Floats]

    def read(self, key: Key, dtype: type = np.float32) -> Any:
        def part(array: Any) -> Any:
            return array[np.ix_(*(index * (size > 1) for index, size in zip(key[1:], array.shape, strict=True)))]

        corners = [[part(index) for index in corner] for corner in self.corners]
        needed = [np.unique(np.concatenate([index.ravel() for index in each])) for each in zip(*corners, strict=True)]
        values = self._means([self.groups[step] for step in key[0]], needed)
        total, weight = 0.0, 0.0
        for corner, share in zip(corners, self.weights, strict=True):
            at = values[(slice(None), *map(np.searchsorted, needed, corner))]
            known = part(share).astype(np.float32) * np.isfinite(at)
            total, weight = total + np.nan_to_num(at) * known, weight + known
        with np.errstate(invalid="ignore"):
            return np.divide(total, weight, dtype=dtype)

    def _means(self, groups: list[Any], cells: list[Index]) -> Any:
        if "time" not in self.variable.dims:
            return self.variable[tuple(cells)].values[None]
        if all(isinstance(group, slice) and group.stop == group.start + 1 for group in groups):
            return self.variable[(np.array([group.start for group in groups]), *cells)].values
        return np.stack([self.variable[(group, *cells)].load().mean("time").values for group in groups])
