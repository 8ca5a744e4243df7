"""How much of the energy, and of the time, lies above each threshold of irradiance (Festa and Ratto 1992, 1.2.5)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import Formula, formula
from gridsolar.engine.chain.planes.orientation import facing, on_planes
from gridsolar.engine.chain.terrain.shading import at_site
from gridsolar.engine.outputs import Output, offer, ratio
from gridsolar.engine.scope import Scope
from gridsolar.variables import Variable

__all__: list[str] = []


@formula()
def _surplus(irradiance: float, threshold: float) -> float:
    return 0.0 if irradiance < threshold else irradiance - threshold


@formula()
def _exceeds(irradiance: float, threshold: float) -> float:
    return 1.0 if irradiance > threshold else 0.0 * irradiance


def _surfaces(scope: Scope, variable: Variable) -> tuple[list[Node], list[xr.DataArray]]:
    """The irradiance of each surface that a variable is for, and the variable's dimensions."""
    attrs = {"long_name": "threshold of irradiance", "units": "W m-2"}
    axis = xr.DataArray(np.array(scope.job.thresholds, float), dims="threshold", name="threshold", attrs=attrs)
    if scope.context.timeline.expanded:
        scope.context.note("Thresholds apply to the hours that each step is expanded into, which are modelled.")
    if not variable.name.endswith("_tilted"):
        return [at_site(scope, "ghi")], [axis]
    planes = on_planes(scope, variable, lambda plane: plane["cos_tilt"]).dims
    return [facing(plane, scope)["gti"] for plane in scope.job.planes], [*planes, axis]


def _above(scope: Scope, measure: Formula, irradiance: Node) -> list[Node]:
    return [scope.mean(scope.apply(measure, irradiance=irradiance, threshold=each)) for each in scope.job.thresholds]


def _utilizability(scope: Scope, variable: Variable) -> Output:
    surfaces, dims = _surfaces(scope, variable)
    pairs = [(surplus, scope.mean(each)) for each in surfaces for surplus in _above(scope, _surplus, each)]
    return Output(variable, [node for pair in pairs for node in pair], ratio, dims)


def _duration(scope: Scope, variable: Variable) -> Output:
    surfaces, dims = _surfaces(scope, variable)
    return Output(variable, [node for each in surfaces for node in _above(scope, _exceeds, each)], dims=dims)


def _offer(name: str, units: str, meaning: str, build: Callable[..., Any]) -> None:
    for suffix, surface in (("", "the horizontal"), ("_tilted", "the plane")):
        variable = Variable(name + suffix, units, meaning.format(surface))
        offer(variable.name, variable.long_name)(partial(build, variable=variable))


_offer("utilizability", "1", "share of the energy on {} that lies above each of --thresholds", _utilizability)
_offer("irradiance_duration", "h", "time for which the irradiance on {} exceeds each of --thresholds", _duration)
