"""Lazy maps, such as horizons, are computed once and stored, since every piece of a window needs them again."""

from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import dask
import xarray as xr

from gridsolar.engine.computation import Computation
from gridsolar.engine.grids import Window
from gridsolar.execution.restart import stores
from gridsolar.execution.restart.drafts import ZarrDraft
from gridsolar.execution.restart.state import State
from gridsolar.execution.workers.pools import Pool
from gridsolar.execution.workers.tasks import Progress, Task, carry_out

__all__ = ["with_stored_maps"]


def with_stored_maps(work: Computation, state: State, folder: Path, pool: Pool, progress: Progress) -> Computation:
    """The computation with its lazy maps read from a store in `folder`, which tasks fill first."""
    frame = work.labels.frame
    variables = [grid.variable for grid in work.grids.values() if grid.follows != "time"]
    variables += [each.variable for each in frame.data_vars.values()]
    lazy = list({each.data.name: each for each in variables if each.chunks}.values())
    if not lazy:
        return work
    maps = xr.Dataset({f"map{k}": _on_cells(each, work.cells, f"extra{k}") for k, each in enumerate(lazy)})
    sizes = {dim: max(max(each.chunksizes.get(dim, (1,))) for each in lazy) for dim in work.cells if dim in maps.dims}
    maps, store = maps.chunk(dict.fromkeys(maps.dims, -1) | sizes), folder / "maps.zarr"
    with state.exclusively():
        ZarrDraft(store).start(maps, "maps-*.done")

    def task(window: Window) -> Task:
        record = folder / f"maps-{'.'.join(str(part.start) for part in window.values())}.done"
        return Task(
            record.with_suffix(".lock"),
            record.exists,
            lambda: partial(stores.save_maps, _culled(maps.isel(window)), window, store, record),
        )

    cuts = ([slice(at, at + size) for at in range(0, work.cells[dim], size)] for dim, size in sizes.items())
    carry_out([task(dict(zip(sizes, parts, strict=True))) for parts in product(*cuts)], pool, progress)
    stored = xr.open_zarr(store, chunks=None, decode_cf=False)
    names = {each.data.name: f"map{k}" for k, each in enumerate(lazy)}

    def swapped(variable: xr.Variable) -> xr.Variable:
        if not variable.chunks or variable.data.name not in names:
            return variable
        found = stored[names[variable.data.name]].variable.copy(deep=False)
        found.dims, found.attrs = variable.dims, variable.attrs
        return found

    grids = {name: replace(grid, variable=swapped(grid.variable)) for name, grid in work.grids.items()}
    frame = frame.assign(
        {name: swapped(each.variable).chunk(each.chunksizes) for name, each in frame.data_vars.items() if each.chunks}
    )
    return replace(work, grids=grids, labels=replace(work.labels, frame=frame))


def _on_cells(variable: xr.Variable, cells: dict[str, int], other: str) -> xr.Variable:
    return xr.Variable([dim if dim in cells else other for dim in variable.dims], variable.data)


def _culled(maps: xr.Dataset) -> xr.Dataset:
    """The same maps with just the tasks that they need, which is all that a worker should be sent."""
    return maps.copy(data=dict(zip(maps.data_vars, dask.optimize(*(each.data for each in maps.values())), strict=True)))
