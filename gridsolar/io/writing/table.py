"""Results for a few cells as a CSV table."""

import math
import os
from typing import Any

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
