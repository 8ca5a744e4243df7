"""Radiation on planes: each is a scope in which the normal, and all that follows from it, is its own."""

from collections.abc import Callable
from functools import singledispatch
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.planes.optimal import optimal_tilt
from gridsolar.engine.chain.planes.rows import back_of, in_rows
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope, provide, rule
from gridsolar.models.transposition import ground_reflection
from gridsolar.sun import interval
from gridsolar.sun.planes import Plane
from gridsolar.variables import VARIABLES, Variable

__all__ = ["angle", "facing", "on_planes"]

_BACK = Variable("gti_back", "W m-2", "global radiation on the back of the plane")


@formula("tilt")
def _latitude_tilt(lat: float) -> float:
    return abs(lat)


@formula("azimuth")
def _towards_equator(lat: float) -> float:
    return 180.0 if lat >= 0.0 else 0.0


@formula()
def cos_facing(
    normal_east: float, normal_north: float, cos_tilt: float, sun_east: float, sun_north: float, cos_zenith: float
) -> float:
    """The bare cosine of incidence: negative behind the plane, and blind to shade."""
    return normal_east * sun_east + normal_north * sun_north + cos_tilt * cos_zenith


@formula()
def gti_beam(dni: float, cos_incidence: float) -> float:
    return dni * cos_incidence


@formula("gti")
def _sum_of_parts(gti_beam: float, gti_sky: float, gti_ground: float) -> float:
    return gti_beam + gti_sky + gti_ground


@formula("gti")
def _plain_sum(dni: float, cos_incidence: float, gti_sky: float, ghi: float, cos_tilt: float, albedo: float) -> float:
    return gti_beam(dni, cos_incidence) + gti_sky + ground_reflection(ghi, cos_tilt, albedo)


provide(interval.plane_normal, cos_facing, gti_beam)


@rule("gti")
def _gti(scope: Scope) -> Node:
    """Where beam and ground are the usual ones, one loop does the work of three."""
    parts = [scope[name].inputs[0].what for name in ("gti_beam", "gti_ground")]
    return scope.apply(_plain_sum if parts == [gti_beam, ground_reflection.formula] else _sum_of_parts)


@rule("cos_incidence")
@rule("unshaded_incidence")
def _cos_incidence(scope: Scope) -> Node:
    """A tracker gives `tracked_incidence` rather than this, so that rules for shade still have their say."""
    return scope.get("tracked_incidence") or scope.apply(interval.fixed_incidence)


@singledispatch
def facing(plane: Any, scope: Scope) -> Scope:
    """The scope of a plane. Each kind of plane registers its own way to a normal."""
    raise TypeError(f"{plane!r} is not a plane")


def angle(scope: Scope, name: str, value: Any, label: str = "") -> Node:
    """A `tilt` or `azimuth` from a number, a word or a grid."""
    if isinstance(value, Real):
        return graph.constant(float(value))
    if isinstance(value, str) and value in ("latitude", "equator"):
        return scope.apply(_latitude_tilt if value == "latitude" else _towards_equator)
    return scope.setting(name, value, f"of {label}")


@facing.register
def _fixed(plane: Plane, scope: Scope) -> Scope:
    def turned(scope: Scope) -> Scope:
        return in_rows(scope, plane.gcr).given(azimuth=angle(scope, "azimuth", plane.azimuth, str(plane)))

    tilt = optimal_tilt(scope, plane, turned) if plane.optimal else angle(scope, "tilt", plane.tilt, str(plane))
    return turned(scope).given(tilt=tilt)


def on_planes(scope: Scope, variable: Variable, term: Callable[[Scope], Node], **details: Any) -> Output:
    """An output with a `plane` dimension. `term` gives a step's value in a plane's scope."""
    names = np.array([str(plane) for plane in scope.job.planes], object)
    planes = xr.DataArray(names, dims="plane", name="plane", attrs={"long_name": "plane: tilt and azimuth in degrees"})
    return Output(variable, [term(facing(plane, scope)) for plane in scope.job.planes], dims=[planes], **details)


def _register(name: str) -> None:
    @offer(name, VARIABLES[name].long_name)
    def _output(scope: Scope) -> Output:
        return on_planes(scope, VARIABLES[name], lambda plane: plane.mean(plane[name]))


for _name in ("gti", "gti_beam", "gti_sky", "gti_ground"):
    _register(_name)


@offer("gti_back", _BACK.long_name)
def _gti_back(scope: Scope) -> Output:
    return on_planes(scope, _BACK, lambda plane: plane.mean(back_of(plane)["gti"]))
