"""The stations of any number of tables, files and datasets, each with its own series."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.errors import InputError
from gridsolar.io.files.paths import expand
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import missing_radiation, read
from gridsolar.statistics.merging.screening import Finding
from gridsolar.statistics.record import Record
from gridsolar.sun.axis import Intervals

__all__ = ["Network", "Series", "Station", "read_stations"]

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


class Network(NamedTuple):
    stations: list[Station]
    datasets: list[xr.Dataset]  # that they come from
    unread: list[Finding]  # for each file among several that is refused


def read_stations(sources: Sequence[Any], options: ReadOptions) -> Network:
    """A station's files are joined by its name and place."""
    items = [each for item in sources for each in _files(item)]
    found: dict[tuple[str, float, float], Station] = {}
    datasets, refused = [], []
    for item in items:
        label = Path(item).name if isinstance(item, str) else "the stations' dataset"
        try:
            data = read(item, options, wanted=("ghi", "kt", "elevation"), chunks=None)
            if "ghi" not in data and "kt" not in data:
                raise missing_radiation(data)
        except InputError as error:
            refused.append((label, error))
            data = xr.Dataset()
            data.encoding = {"sources": [item] if isinstance(item, str) else []}  # which no output may replace
        datasets.append(data)
        for each in _each(Record(data, label)) if data else ():
            name = each.name or (label.rsplit(".", 1)[0] if isinstance(item, str) else f"{each.lat:g} {each.lon:g}")
            key = each.name, round(each.lat, 3), round(each.lon % 360, 3)
            found.setdefault(key, replace(each, name=_printable(name), series=[])).series.extend(each.series)
    if 2 * len(refused) >= len(items):  # then it is the options that are wrong
        raise refused[0][1]
    counts = Counter(each.name for each in found.values())
    stations = [
        each if counts[each.name] == 1 else replace(each, name=f"{each.name} ({each.lat:g} {each.lon:g})")
        for each in found.values()
    ]
    unread = [Finding(_printable(label), "unreadable", _printable(error.args[0])) for label, error in refused]
    return Network(sorted(stations, key=lambda each: each.name), datasets, unread)


def _files(source: Any) -> list[Any]:
    return expand([os.fspath(source)]) if isinstance(source, str | os.PathLike) else [source]


def _printable(text: str) -> str:
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def _each(record: Record) -> Iterator[Station]:
    data, label = record.data, record.label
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
    height = height.mean([dim for dim in height.dims if dim not in lat.dims]).variable.set_dims(lat.sizes)
    places = np.c_[lat.values.ravel(), lon.values.ravel(), height.values.ravel()].tolist()
    steps, climatology = Intervals.of(data, label), bool(data.attrs.get("gridsolar_climatology"))
    for name, (north, east, elevation), column in zip(_names(data, lat), places, values.T, strict=True):
        yield Station(name, north, east, elevation, [Series(steps, column, quantity, climatology)])


def _names(data: xr.Dataset, cells: xr.DataArray) -> list[str]:
    """From a coordinate of text or, failing that, the stations' own axis."""
    along = [each for each in data.coords.values() if each.size == cells.size and {*each.dims} <= {*cells.dims}]
    texts = [each for each in along if each.dtype.kind in "OUST"]
    for each in texts + [each for each in along if each.name in cells.dims and each.name not in ("lat", "lon")]:
        return [name.decode(errors="replace") if isinstance(name, bytes) else str(name) for name in each.values.ravel()]
    return [""] if cells.size == 1 else [str(number + 1) for number in range(cells.size)]
