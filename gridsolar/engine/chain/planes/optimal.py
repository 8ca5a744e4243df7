"""Each cell's best tilt. One extra pass over the input sums a few tilts, and the best is interpolated between them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.compiler.graph import Node
from gridsolar.engine.context import Context
from gridsolar.engine.outputs import Output
from gridsolar.engine.scope import Scope
from gridsolar.sun.calendars import DAY
from gridsolar.sun.planes import Plane
from gridsolar.variables import VARIABLES

__all__ = ["optimal_tilt"]

# Closer together at low tilts, where the sum bends most as the plane begins to turn its back on a low sun.
_CANDIDATES = np.array([0.0, 6.0, 16.0, 32.0, 50.0, 70.0, 90.0])
_SEARCHED = np.arange(-1.0, 92.0)
_BATCH = 8192  # cells searched at a time


def optimal_tilt(scope: Scope, plane: Plane, turned: Callable[[Scope], Scope]) -> Node:
    """The tilt of an optimal plane, which also joins the result as a map. `turned` gives a scope its azimuth."""
    context = scope.context
    others = [each for each in context.job.planes if isinstance(each, Plane) and each.optimal]
    number = others.index(plane) + 1
    name = "optimal_tilt" if number == 1 else f"optimal_tilt_{number}"
    if name not in context.maps:
        attrs = VARIABLES["optimal_tilt"].attrs | {"plane": str(plane)}
        if _goal(context) == "pv":
            attrs["long_name"] = "tilt that gives the most PV yield"
            context.note("The optimal tilt is the one that gives the most pv; --optimal-for gti seeks the most light.")
        context.maps[name] = xr.DataArray(_first_pass(context, turned).data, dims=list(context.cells), attrs=attrs)
    return scope.grid(name, context.maps[name])


def _goal(context: Context) -> str:
    return context.job.optimal_for or ("pv" if "pv" in context.job.variables else "gti")


def _first_pass(context: Context, turned: Callable[[Scope], Scope]) -> xr.DataArray:
    def candidates(scope: Scope) -> list[Output]:
        planes = [turned(scope).given(tilt=tilt) for tilt in _CANDIDATES]
        terms = [each.mean(each[_goal(context)]) for each in planes]
        return [Output(VARIABLES["optimal_tilt"], terms, _best, kind="mean")]

    periods = context.timeline.periods
    days = (periods.end[-1] - periods.start[0]) / DAY
    if abs(days / 365.0 - max(round(days / 365.0), 1)) > 0.02 * max(days / 365.0, 1.0):
        context.note("The input does not span whole years, so the optimal tilt is the best for its own season.")
    per = "total" if context.dataset.sizes["time"] > 1 else "step"
    job = context.job.model_copy(update={"per": per, "climatology": False, "min_coverage": 0.0, "units": None})
    # Each pass hears what the other has noted, so that nothing is said twice.
    dataset = context.dataset.copy()
    dataset.attrs = dict(context.attrs)
    result = context.first_pass(dataset, job, candidates)
    context.attrs |= {
        key: result.attrs[key] for key in ("gridsolar_notes", "gridsolar_warnings") if key in result.attrs
    }
    return result["optimal_tilt"].isel(time=0)


def _best(*sums: Any) -> Any:
    """The tilt at the top of the spline through the candidates' sums. In the dark it is 0."""
    from scipy.interpolate import CubicSpline  # other runs need not wait for it

    weights = CubicSpline(_CANDIDATES, np.eye(len(_CANDIDATES)))(_SEARCHED)
    cells = np.stack(sums, axis=-1).reshape(-1, len(sums))
    tilts = [
        _peak(np.einsum("ck,tk->ct", cells[first : first + _BATCH], weights)) for first in range(0, len(cells), _BATCH)
    ]
    return np.where(np.isnan(cells[:, 0]), np.nan, np.concatenate(tilts)).reshape(sums[0].shape)


def _peak(curves: Any) -> Any:
    """Refine the best whole degree with a parabola through its neighbours."""
    top = curves[:, 1:-1].argmax(axis=1) + 1
    before, at, after = (curves[np.arange(len(curves)), top + shift] for shift in (-1, 0, 1))
    bend = before - 2.0 * at + after
    shift = np.divide(before - after, 2.0 * bend, out=np.zeros_like(bend), where=bend < 0.0)
    return np.clip(_SEARCHED[top] + shift, 0.0, 90.0)
