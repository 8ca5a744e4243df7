"""Amato's annual mean spectra of each cell, in the record's mean air."""

from typing import Any

import numpy as np
import xarray as xr

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import Table, formula
from gridsolar.engine.chain.spectral.fit import AIR
from gridsolar.engine.context import Context
from gridsolar.engine.outputs import Output
from gridsolar.engine.scope import Scope
from gridsolar.models.spectral.daily import annual_means
from gridsolar.models.spectral.gases import WAVELENGTHS
from gridsolar.ufunc import Model
from gridsolar.variables import VARIABLES

__all__ = ["annual_spectra"]

_TABLE = "annual spectra"
_PARTS = ("global", "beam", "diffuse")
_ENTRIES = len(_PARTS) * len(WAVELENGTHS) + 1  # the last is the diffuse fraction
_CELLS = 1024  # in a chunk


@formula("value")
def _entry(table: Table, index: float) -> float:
    return table[int(index)]


def annual_spectra(scope: Scope, model: Model) -> tuple[dict[str, list[Node]], Node]:
    """The global, beam and diffuse spectra, each with an integral of 1, and the diffuse fraction that joins them."""
    context = scope.context
    table = scope.grid(_TABLE, context.grids[_TABLE].variable if _TABLE in context.grids else _table(context, model))
    *values, fraction = (scope.apply(_entry, table=table, index=index) for index in range(_ENTRIES))
    count = len(WAVELENGTHS)
    return {part: values[row * count :][:count] for row, part in enumerate(_PARTS)}, fraction


def _mean_air(context: Context) -> xr.Dataset:
    def means(scope: Scope) -> list[Output]:
        return [Output(VARIABLES[name], [scope.mean(scope[name], solar=False)], solar=False) for name in AIR]

    per = "total" if context.dataset.sizes["time"] > 1 else "step"
    job = context.job.model_copy(update={"per": per, "climatology": False, "min_coverage": 0.0, "units": None})
    dataset = context.dataset.copy()
    dataset.attrs = dict(context.attrs)
    result = context.first_pass(dataset, job, means)
    context.attrs |= {
        key: text for key, text in result.attrs.items() if key in ("gridsolar_notes", "gridsolar_warnings")
    }
    return result.isel(time=0)


def _table(context: Context, model: Model) -> xr.Variable:
    air, cells = _mean_air(context), list(context.cells)
    side = round(_CELLS ** (1 / max(sum(size > 1 for size in context.cells.values()), 1)))
    grids = [context.position["lat"].set_dims(context.cells), *(xr.Variable(cells, air[name].data) for name in AIR)]
    table: xr.Variable = xr.apply_ufunc(
        _on_block,
        *(grid.chunk(side) for grid in grids),
        kwargs={"model": model.name},
        output_core_dims=[["entry"]],
        output_dtypes=[np.float32],
        dask="parallelized",
        dask_gufunc_kwargs={"output_sizes": {"entry": _ENTRIES}},
    )
    return table


def _on_block(lat: Any, *air: Any, model: str) -> Any:
    flat = [xr.DataArray(np.ravel(each), dims="cell") for each in (lat, *air)]
    means = annual_means(flat[0], model, {"tilt": 0.0, "azimuth": 180.0, **dict(zip(AIR, flat[1:], strict=True))})
    whole, beam, diffuse = (means[part].transpose("cell", "wavelength").values for part in _PARTS)
    fraction = ((whole - beam) * (diffuse - beam)).sum(1) / ((diffuse - beam) ** 2).sum(1)
    return np.column_stack([whole, beam, diffuse, fraction]).astype(np.float32).reshape(*lat.shape, _ENTRIES)
