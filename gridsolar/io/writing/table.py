"""Results for a few cells, or by region, as a CSV table."""

import csv
import math
import os
from itertools import product
from pathlib import Path
from typing import Any

import dask
import numpy as np
import pandas as pd
import xarray as xr

from gridsolar.errors import InputError

__all__ = ["check_csv", "plain_text", "write_csv"]

_MOST_CELLS = 1000
_MOST_ROWS = 5_000_000


def plain_text(text: str) -> str:
    """Text that a spreadsheet will show as it is, rather than run as a formula."""
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@")) else text


def _row_dims(dataset: xr.Dataset) -> list[Any]:
    dims = dict.fromkeys(dim for each in dataset.data_vars.values() for dim in each.dims if dim != "plane")
    return sorted(dims, key=lambda dim: dim == "time")


def _results(dataset: xr.Dataset) -> xr.Dataset:
    """Without bounds and grid mappings, which are not columns of their own."""
    supporting = [name for name, each in dataset.variables.items() if "bnds" in each.dims or not each.dims]
    return dataset.drop_vars([name for name in supporting if name not in ("lat", "lon")])


def check_csv(dataset: xr.Dataset) -> None:
    """Refuse a result that is too large for a table, without computing it."""
    if _is_by_region(dataset):
        return
    sizes = {dim: dataset.sizes[dim] for dim in _row_dims(_results(dataset))}
    places = {dim for name in ("lat", "lon") for dim in (dataset[name].dims if name in dataset else [name])}
    cells, rows = math.prod(size for dim, size in sizes.items() if dim in places), math.prod(sizes.values())
    if cells > _MOST_CELLS or rows > _MOST_ROWS:
        raise InputError(
            f"CSV output holds up to {_MOST_CELLS:,} cells and {_MOST_ROWS:,} rows, not {cells:,} and {rows:,}. "
            "Write .nc or .zarr, or choose cells with --bbox, or with --lat and --lon."
        )


def write_csv(dataset: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """A row for each cell and time, and a column for each variable and plane. `units` are those of the radiation."""
    if _is_by_region(dataset):
        _write_by_region(dataset, path)
        return
    check_csv(dataset)
    results = _results(dataset).compute()
    sizes = {dim: results.sizes[dim] for dim in _row_dims(results)}
    columns: dict[str, xr.Variable] = {}
    if "time" in sizes:
        columns["time"] = _times(dataset["time"].variable)
        if bounds := [each for each in dataset.variables.values() if each.dims == ("time", "bnds")]:
            columns |= {"time_start": _times(bounds[0][:, 0]), "time_end": _times(bounds[0][:, 1])}
    for name, coord in results.coords.items():
        if name != "time" and set(coord.dims) <= set(sizes):
            columns[str(name)] = coord.variable
    units = {name: each.attrs.get("units", "1") for name, each in results.data_vars.items()}
    radiation = next((each for each in units.values() if "m-2" in each), None)
    for name, array in results.data_vars.items():
        suffix = "" if units[name] in (radiation, "1") else f" ({units[name]})"
        planes = array.sizes.get("plane", 1)
        for index in range(planes):
            label = f" {_plane_name(results, index)}" if planes > 1 else ""
            columns[f"{name}{label}{suffix}"] = array.variable.isel(plane=index, missing_dims="ignore")
    if radiation:
        columns["units"] = xr.Variable((), radiation)
    table = pd.DataFrame(
        {plain_text(name): _cells(each).set_dims(sizes).values.ravel() for name, each in columns.items()}
    )
    table.to_csv(path, index=False, float_format="%.7g", lineterminator="\n", encoding="utf-8")


def _is_by_region(dataset: xr.Dataset) -> bool:
    series = [each for name, each in _results(dataset).items() if not str(name).startswith("optimal_tilt")]
    return bool(series) and all({"time", "region"} <= set(each.dims) for each in series)


def _write_by_region(dataset: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """As PyPSA reads it: times in UTC without a zone, then a column for each region.

    Where there are several variables, planes or members, those follow the region's name.
    """
    series = {
        name: each.transpose("time", ..., "region") for name, each in _results(dataset).items() if "time" in each.dims
    }
    names = []
    for name, each in series.items():
        others = [_labels(dataset, dim) for dim in each.dims[1:-1] if each.sizes[dim] > 1]
        for *labels, region in product(*others, _labels(dataset, "region")):
            names.append(plain_text(" ".join([region, *([str(name)] if len(series) > 1 else []), *labels])))
    times = [text.replace("T", " ").removesuffix("Z") for text in _times(dataset["time"].variable).values.tolist()]
    length = max(_MOST_ROWS // len(names), 1)  # values at a time, so that memory stays flat
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(["snapshot", *names])
        line = "%s" + ",%.7g" * len(names) + "\n"  # several times as fast as pandas
        for first in range(0, len(times), length):
            parts = dask.compute(*(each.data[first : first + length] for each in series.values()))
            rows = np.hstack([part.reshape(len(part), -1) for part in parts])
            file.writelines(
                (line % (time, *row.tolist())).replace("nan", "")
                for time, row in zip(times[first:], rows, strict=False)
            )


def _labels(dataset: xr.Dataset, dim: Any) -> list[str]:
    return [str(each) for each in dataset[f"{dim}_name" if f"{dim}_name" in dataset.coords else dim].values]


def _plane_name(results: xr.Dataset, index: int) -> str:
    names = [each for each in results.coords.values() if each.dims == ("plane",) and each.dtype.kind in "UOT"]
    return str(names[0].values[index]) if names else str(index + 1)


def _times(times: xr.Variable) -> xr.Variable:
    values = times.values
    texts = np.datetime_as_string(values, "s") if values.dtype.kind == "M" else [each.isoformat() for each in values]
    return xr.Variable("time", [f"{text}Z" for text in texts])


def _cells(variable: xr.Variable) -> xr.Variable:
    if variable.dtype.kind not in "UOST":
        return variable
    texts = [plain_text(each.decode() if isinstance(each, bytes) else str(each)) for each in variable.values.flat]
    return xr.Variable(variable.dims, np.array(texts, object).reshape(variable.shape))
