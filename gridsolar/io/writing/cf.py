"""A dataset in the terms of the CF conventions, with our own encoding."""

from math import prod
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.io.writing.guard import Format
from gridsolar.sun.calendars import DAY, HOUR, Calendar
from gridsolar.version import OUTPUT_FORMAT, __version__

__all__ = ["linked_names", "respell", "storable"]

_CHUNK = {"netcdf": 1_000_000, "zarr": 4_000_000}  # values in a chunk, at most; in Zarr each is a file
_AXES = {
    "lat": {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"},
}


def storable(dataset: xr.Dataset, kind: Format) -> xr.Dataset:
    """The dataset in CF's terms, with an encoding of our own: inherited packing would change its values."""
    stacked = [dim for dim, index in dataset.indexes.items() if dim in dataset.dims and index.nlevels > 1]
    dataset = dataset.reset_index(stacked).drop_encoding()
    for dim in list(dataset.indexes):
        if dim in dataset.dims and _is_text(dataset.variables[dim]):  # xarray looks for the one, and CF for the other
            names = (dim, dataset[dim].values.astype(object), dataset[dim].attrs)
            dataset = dataset.assign_coords({dim: names, f"{dim}_name": names})
    linked = linked_names(dataset)
    dataset = dataset.reset_coords([name for name in linked if name in dataset.coords])
    for name, variable in dataset.variables.items():
        is_field = name in dataset.data_vars and name not in linked and variable.dtype.kind in "fiu"
        if variable.chunks is not None and not (is_field and variable.ndim and variable.size):
            variable.load()
        elif variable.chunks:  # a file's chunks must all be alike
            variable.data = variable.data.rechunk(variable.data.chunksize)
    times = _time_encoding(dataset)
    for name, variable in dataset.variables.items():
        variable.attrs = {
            key: value
            for key, value in variable.attrs.items()
            if key not in ("bounds", "climatology", "grid_mapping") or value in linked
        }
        variable.attrs |= _AXES.get(str(name), {})
        if name in dataset.coords and not {"long_name", "standard_name"} & set(variable.attrs):
            variable.attrs["long_name"] = str(name)
        if variable.attrs.get("axis") == "Z" and "units" not in variable.attrs:  # as on E-OBS's ensemble
            del variable.attrs["axis"]
        respell(variable, "Wh ", "W h ")  # UDUNITS, and so CF, knows no "kWh"
        if name == "time" or (name in linked and "time" in variable.dims):
            variable.encoding = dict(times)
        if name in dataset.coords or name in linked:
            variable.encoding |= {"_FillValue": None} | ({"coordinates": None} if name in linked else {})
        elif variable.ndim:
            variable.encoding = _compression(variable, kind) | (
                {"dtype": "float32"} if variable.dtype.kind == "f" else {}
            )
        if kind == "netcdf" and _is_text(variable):
            # As characters: HDF5 can crash on a file with variable-length strings that is open more than once.
            variable.encoding = {"dtype": "S1"}
    history = f"{dataset.attrs.get('history', '')}\nwritten by gridsolar {__version__}".strip()
    stamp = {
        "Conventions": "CF-1.9",
        "history": history,
        "gridsolar_version": __version__,
        "gridsolar_format": OUTPUT_FORMAT,
    }
    dataset.attrs = (
        {"title": "Solar radiation"}
        | {key: value for key, value in dataset.attrs.items() if not (isinstance(value, str) and not value)}
        | stamp
    )
    return dataset


def _is_text(variable: xr.Variable) -> bool:
    return variable.dtype.kind in "OUT" and variable.size > 0 and isinstance(variable.values.flat[0], str)


def respell(variable: xr.Variable, old: str, new: str) -> None:
    if isinstance(units := variable.attrs.get("units"), str):
        variable.attrs["units"] = units.replace(old, new)


def linked_names(dataset: xr.Dataset) -> list[str]:
    """Variables that others name as their bounds or grid mapping."""
    names = (
        each.attrs.get(key) for each in dataset.variables.values() for key in ("bounds", "climatology", "grid_mapping")
    )
    return [str(name) for name in dict.fromkeys(names) if name in dataset.variables]


def _time_encoding(dataset: xr.Dataset) -> dict[str, Any]:
    """The coarsest unit in which every time is a whole number, so that none is rounded."""
    if "time" not in dataset.variables or dataset["time"].dtype.kind not in "MO" or not dataset["time"].size:
        return {}
    calendar = Calendar.of(dataset["time"].values)
    names = ["time", *(name for name in linked_names(dataset) if "time" in dataset[name].dims)]
    seconds = np.concatenate([np.ravel(calendar.seconds(dataset[name].values)) for name in names])
    unit = next(
        unit
        for unit, size in (("days", DAY), ("hours", HOUR), ("minutes", 60), ("seconds", 1))
        if not (seconds % size).any()
    )
    year = int(calendar.dates(seconds.min(keepdims=True))[0][0])
    return {"units": f"{unit} since {year:04}-01-01", "calendar": calendar.name, "dtype": "float64"}


def _compression(variable: xr.Variable, kind: Format) -> dict[str, Any]:
    """Chunks of the file divide those of the computation, so that each is written once, by one writer."""
    blocks = variable.chunks or [(size,) for size in variable.shape]
    chunks = [max(*sizes, 1) for sizes in blocks]
    for axis, sizes in enumerate(blocks):
        room = max(_CHUNK[kind] // prod(chunks[axis + 1 :]), 1)
        fitting = [size for size in range(min(room, chunks[axis]), 0, -1) if len(sizes) == 1 or not chunks[axis] % size]
        chunks[axis] = fitting[0] if 16 * fitting[0] > room else chunks[axis]
    if kind == "zarr":
        return {"chunks": tuple(chunks)}
    return (
        {"zlib": True, "complevel": 1, "shuffle": True, "chunksizes": tuple(chunks)}
        if variable.dtype.kind in "fiub"
        else {}
    )
