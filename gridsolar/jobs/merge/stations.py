"""The stations of any number of tables, files and datasets, each with its own series."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.errors import InputError
from gridsolar.io.files.paths import expand
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import missing_radiation, read
from gridsolar.statistics.record import Record
from gridsolar.statistics.validation.intervals import Intervals

__all__ = ["Series", "Station", "read_stations"]

_MOST = 5000  # the work on a period grows with the cube of their number


@dataclass(frozen=True)
class Series:
    """What one source holds of a station. `quantity` is ghi or kt."""

    steps: Intervals
    values: NDArray[np.float32]
    quantity: str
    climatology: bool


@dataclass(frozen=True)
class Station:
    name: str
    lat: float
    lon: float
    elevation: float  # m, or NaN
    series: list[Series]


def read_stations(sources: Sequence[Any], options: ReadOptions) -> tuple[list[Station], list[xr.Dataset]]:
    """The stations, and the datasets that they come from. A station's files are joined by its name and place."""
    items = [
        each
        for item in sources
        for each in (expand([os.fspath(item)]) if isinstance(item, str | os.PathLike) else [item])
    ]
    datasets = [read(item, options, wanted=("ghi", "kt", "elevation"), chunks=None) for item in items]
    found: dict[tuple[str, float, float], Station] = {}
    for item, data in zip(items, datasets, strict=True):
        label = Path(item).name if isinstance(item, str) else "the stations' dataset"
        for name, lat, lon, elevation, series in _each(Record(data, label)):
            fallback = Path(item).name.split(".")[0] if isinstance(item, str) else ""
            shown = " ".join("".join(c if c.isprintable() else " " for c in name or fallback).split())
            station = Station(shown or f"{lat:g} {lon:g}", lat, lon, elevation, [])
            found.setdefault((name, round(lat, 3), round(lon % 360, 3)), station).series.append(series)
    counts = Counter(each.name for each in found.values())
    stations = [
        each if counts[each.name] == 1 else replace(each, name=f"{each.name} ({each.lat:g} {each.lon:g})")
        for each in found.values()
    ]
    return sorted(stations, key=lambda each: each.name), datasets


def _each(record: Record) -> Iterator[tuple[str, float, float, float, Series]]:
    data, label = record.data, record.label
    if "ghi" not in data and "kt" not in data:
        raise missing_radiation(data)
    (lat, lon), quantity = record.position, record.basis
    if min(lat.shape) > 1 and lat.ndim > 1:
        raise InputError(
            f"{label} is a grid, not stations. Give the grid first, with any pattern in quotes, and the stations after "
            "it or with --stations. To match one grid to another, see `gridsolar adjust`."
        )
    if lat.size > _MOST:
        raise InputError(f"{label} has {lat.size:,} stations. Merge a region with up to {_MOST:,} at a time.")
    if further := [dim for dim in record.extra_dims(quantity) if data.sizes[dim] > 1]:
        raise InputError(f"{label} has several series for each station, along {further[0]}. Select one.")
    values = data[quantity].transpose("time", ..., *lat.dims).values.reshape(-1, lat.size)
    height = data.get("elevation", xr.full_like(lat, np.nan, float))
    heights = (
        height.mean([dim for dim in height.dims if dim not in lat.dims]).variable.set_dims(lat.sizes).values.ravel()
    )
    steps, climatology = Intervals.of(data, label), bool(data.attrs.get("gridsolar_climatology"))
    for name, north, east, elevation, column in zip(
        _names(data, lat),
        lat.values.ravel().tolist(),
        lon.values.ravel().tolist(),
        heights.tolist(),
        values.T,
        strict=True,
    ):
        yield name, north, east, elevation, Series(steps, column, quantity, climatology)


def _names(data: xr.Dataset, cells: xr.DataArray) -> list[str]:
    """From a coordinate of text or, failing that, the stations' own axis."""
    along = [each for each in data.coords.values() if each.size == cells.size and {*each.dims} <= {*cells.dims}]
    texts = [each for each in along if each.dtype.kind in "OUST"]
    for each in texts + [each for each in along if each.name in cells.dims and each.name not in ("lat", "lon")]:
        return [name.decode(errors="replace") if isinstance(name, bytes) else str(name) for name in each.values.ravel()]
    return [""] if cells.size == 1 else [str(number + 1) for number in range(cells.size)]
