"""A run on a DEM: its grid, the plane that follows the ground, and the maps of its relief."""

from typing import TYPE_CHECKING

import xarray as xr

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.clip import bounding_box
from gridsolar.engine.chain.hooks import ADAPTERS
from gridsolar.engine.chain.planes.orientation import facing
from gridsolar.engine.job import Job
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope, rule
from gridsolar.errors import InputError
from gridsolar.maths import isnan
from gridsolar.sun.planes import Terrain
from gridsolar.variables import VARIABLES

if TYPE_CHECKING:
    from gridsolar.io.dem.landscape import Landscape

__all__: list[str] = []


def _onto_dem(dataset: xr.Dataset, job: Job) -> xr.Dataset:
    if job.dem is None:
        return dataset
    from gridsolar.io.dem.landscape import Landscape  # other runs need not import pyproj and SciPy

    store = None if getattr(job, "dry_run", False) else job.horizons
    landscape = Landscape.open(job.dem, bounding_box(job), job.horizon_distance, store, job.dem_units)
    result = landscape.downscale(dataset, job.solar_constant)
    result.encoding["landscape"] = landscape
    # A restart knows its input by the files or, if there are none, by the variables. Either must tell the DEM.
    name = job.dem if isinstance(job.dem, str) else f"a DEM in memory, {landscape.summary.digest[:16]}"
    if (sources := dataset.encoding.get("sources") or []) or not dataset.data_vars:
        result.encoding["sources"] = [*sources, name]
    for variable in result.data_vars.values():
        variable.attrs["dem_sha256"] = landscape.summary.digest
    return result


ADAPTERS.append(_onto_dem)


def _landscape(scope: Scope, purpose: str) -> "Landscape":
    if "landscape" not in scope.context.dataset.encoding:
        raise InputError(f"{purpose} needs an elevation model. Give one with --dem.")
    return scope.context.dataset.encoding["landscape"]


@rule("horizon")
def _horizon(scope: Scope) -> Node:
    landscape = _landscape(scope, "Shading")
    scope.context.note(
        f"Terrain within {landscape.distance:g} km shades every plane, the horizontal too. "
        "What lies beyond the DEM casts no shadow."
    )
    return scope.grid("horizon", landscape.horizon.rename(direction="entry"), complete=not landscape.summary.voids)


@formula("azimuth")
def _downhill(aspect: float) -> float:
    return 0.0 if isnan(aspect) else aspect  # level ground may face any way


@facing.register
def _along_ground(plane: Terrain, scope: Scope) -> Scope:
    landscape = _landscape(scope, "The plane `terrain`")
    tilt = scope.grid("slope", landscape.slope, complete=not landscape.summary.voids)
    aspect = scope.grid("aspect", landscape.aspect, complete=True)
    return scope.given(tilt=tilt, azimuth=scope.apply(_downhill, aspect=aspect))


def _register(name: str) -> None:
    @offer(name, f"{VARIABLES[name].long_name}, with --dem")
    def _map(scope: Scope) -> list[Output]:
        landscape = _landscape(scope, f"The variable `{name}`")
        context = scope.context
        context.maps[name] = context.dataset[name] if name == "elevation" else getattr(landscape, name)
        if name == "horizon":
            context.dataset = context.dataset.assign_coords(direction=landscape.horizon["direction"].variable)
        return []


for _name in ("elevation", "slope", "aspect", "sky_view", "horizon"):
    _register(_name)
