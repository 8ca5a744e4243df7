"""The coefficients of `gridsolar calibrate`, laid on a run's cells."""

import os
from pathlib import Path

import xarray as xr

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.engine.chain.cloud.choice import first_time
from gridsolar.engine.chain.cloud.sunshine import predictor
from gridsolar.engine.chain.separation.components import or_else
from gridsolar.engine.scope import Scope
from gridsolar.errors import InputError
from gridsolar.io.writing.results import open_result
from gridsolar.models.cloud import rietveld
from gridsolar.statistics.calibration import COEFFICIENTS, coefficients_of

__all__ = ["fitted_coefficients"]


def _loaded(source: object) -> xr.Dataset:
    if isinstance(source, xr.Dataset):
        return coefficients_of(source, "The calibration").compute()
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"--calibration is a file or a dataset from `calibrate`, not {type(source).__name__}.")
    if not Path(source).exists():
        raise InputError(f"The calibration {source} does not exist. Make it with `gridsolar calibrate`.")
    if Path(source).suffix.lower() == ".csv":
        raise InputError(f"The table {source} is only for reading. Give `gridsolar calibrate` -o OUT.nc instead.")
    with open_result(source) as stored:
        return coefficients_of(stored, os.fspath(source)).compute()


def _lay_out(scope: Scope) -> None:
    """Add each coefficient to the run's grids."""
    context, fit = scope.context, _loaded(scope.job.calibration)
    if (fitted_on := fit.attrs.get("gridsolar_predictor")) not in (None, used := predictor(scope)):
        context.doubt(f"The calibration was fitted on {fitted_on}, but is used on {used}, which may bias the result.")
    lone = fit["lat"].size == fit["lon"].size == 1
    if lone:
        place = f"latitude {fit['lat'].item():g}, longitude {fit['lon'].item():g}"
        context.note(f"The calibration is for one place, at {place}, and is used for every cell.")
    for name in COEFFICIENTS.values():
        values = fit[name].squeeze().reset_coords(drop=True) if lone else fit[name]
        laid = xr.DataArray(context.resolve(name, values if values.ndim else values.item()))
        if laid.isnull().any():
            context.note("Where a month has no calibration, Rietveld's coefficients are used.")
        context.add_grid(name, laid)


def fitted_coefficients(scope: Scope) -> dict[str, Node]:
    """`a` and `b` for Prescott's line."""
    if first_time(scope, "calibration"):
        _lay_out(scope)
    grids = {key: scope.grid(name, scope.context.grids[name].variable) for key, name in COEFFICIENTS.items()}
    return {
        key: scope.apply(or_else, value=graph.never_missing(grid), fallback=rietveld.coefficients[key])
        for key, grid in grids.items()
    }
