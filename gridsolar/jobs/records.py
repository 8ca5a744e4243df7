"""How the commands that work on long records open them."""

from collections.abc import Collection
from math import prod
from typing import Any
from uuid import uuid4

import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks

from gridsolar.budget import TASK_MEMORY
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import missing_radiation, read
from gridsolar.settings import Settings
from gridsolar.statistics.tiles import cell_chunks

__all__ = ["GLOBAL", "listed", "picked", "place_only", "read_chunked"]

GLOBAL = ("ghi", "kt")

_LEAST_CHUNK = 8 << 20  # bytes


def read_chunked(
    inputs: Any, options: ReadOptions, wanted: Collection[str] | None = None, per_cell: int = 0
) -> xr.Dataset:
    """The canonical dataset, in chunks like the files' own: each tile of cells then reads only its part, and once.

    Where the work keeps `per_cell` bytes for each cell of a chunk, chunks have no more cells than fit a task's memory.
    """
    data = read(listed(inputs), ReadOptions.part_of(options), wanted=wanted, chunks=None)
    if not data.data_vars:
        raise missing_radiation(data)
    memory = TASK_MEMORY.get()
    for name, array in data.data_vars.items():
        stored = normalize_chunks(tuple(array.encoding["preferred_chunks"].values()), array.shape)
        limit = int(np.clip(4 * prod(map(max, stored)), min(_LEAST_CHUNK, memory / 16), memory / 16))
        wish: Any = "auto"
        if per_cell and array.dims[0] == "time":
            wish = ("auto", *cell_chunks(array.shape[1:], int(memory / per_cell), [*map(max, stored[1:])]))
        chunks = normalize_chunks(wish, array.shape, limit, array.dtype, stored)
        data[name] = array.variable.chunk(dict(zip(array.dims, chunks, strict=True)), name=f"{name}-{uuid4().hex}")
    return data


def listed(inputs: Any) -> list[Any]:
    return [] if inputs is None else list(inputs) if isinstance(inputs, list | tuple) else [inputs]


def place_only(options: ReadOptions) -> ReadOptions:
    """The options that apply to a second source too. The others describe the main input's files."""
    return ReadOptions.of(picked(options, "bbox lat lon"))


def picked(settings: Settings, names: str) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in names.split()}
