"""What terrain does to radiation.

The quantities `ghi`, `bhi`, `dhi` and `dni` stay those of an open site, since they describe the sky to the models.
Terrain acts on planes, and the outputs of those names are what a horizontal plane gets.
"""

from dataclasses import replace
from math import cos, sin, tau
from typing import Any

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain import global_radiation  # noqa: F401 - their outputs are wrapped here
from gridsolar.engine.chain.global_radiation import share
from gridsolar.engine.chain.separation import components as separation  # noqa: F401 - their outputs are wrapped here
from gridsolar.engine.outputs import OUTPUTS, offer
from gridsolar.engine.scope import Scope, rule
from gridsolar.terrain import shading

__all__ = ["at_site"]

_FIRST = 50  # these rules wrap whichever others apply


def _open(scope: Scope) -> Scope:
    return scope.choosing(dem=None)


def _directions(scope: Scope) -> int:
    return scope.context.dataset.encoding["landscape"].horizon.sizes["direction"]


def _spells(scope: Scope) -> dict[str, Node]:
    """When the sun is clear of the horizon, from its height above it at a sample's start, middle and end."""
    count = _directions(scope)
    hindered = scope.apply(shading.may_be_hidden, steepest=scope.apply(shading.steepest_skyline, directions=count))
    angles, scope = {}, scope.given(hindered=hindered)
    for name, moment in (("start", -1.0), ("middle", 0.0), ("end", 1.0)):
        place, angles[f"sun_{name}"] = scope.results(shading.sun_at, moment=moment, directions=count).values()
        angles[f"sky_{name}"] = scope.apply(shading.horizon_at, place=place, directions=count)
    return scope.results(shading.lit_halves, **angles)


@rule("cos_incidence", priority=_FIRST)
def _cos_incidence(scope: Scope) -> Node | None:
    if scope.job.dem is None:
        return None
    return scope.apply(shading.lit_incidence, cos_incidence=_open(scope)["cos_incidence"], **_spells(scope))


@rule("hidden_view")
def _hidden_view(scope: Scope) -> Node:
    """The share of a plane's view in which terrain stands for sky. A call for each direction lets each vectorise."""
    count = _directions(scope)
    hidden: Any = 0.0
    for index in range(count):
        skyline = scope.apply(shading.horizon_at, place=index, directions=count)
        towards = {"east": sin(tau * index / count), "north": cos(tau * index / count)}
        hidden = scope.apply(shading.hidden_towards, hidden=hidden, skyline=skyline, directions=count, **towards)
    return hidden


@formula("gti_sky")
def _screened(gti_sky: float, dome: float, hidden_view: float, cos_tilt: float) -> float:
    return max(gti_sky - dome * min(hidden_view / max(0.5 * (1.0 + cos_tilt), 1e-6), 1.0), 0.0)


@rule("gti_sky", priority=_FIRST)
def _gti_sky(scope: Scope) -> Node | None:
    """What a sky model gives without the sun is its dome. The rest is circumsolar, and is shaded like the beam."""
    if scope.job.dem is None:
        return None
    sunlit, dome = (_open(scope).given(cos_incidence=each)["gti_sky"] for each in (scope["cos_incidence"], 0.0))
    return scope.apply(_screened, gti_sky=sunlit, dome=dome)


@formula("gti_ground")
def _with_slopes(gti_ground: float, albedo: float, ghi: float, hidden_view: float) -> float:
    return gti_ground + albedo * ghi * hidden_view


@rule("gti_ground", priority=_FIRST)
def _gti_ground(scope: Scope) -> Node | None:
    return None if scope.job.dem is None else scope.apply(_with_slopes, gti_ground=_open(scope)["gti_ground"])


@formula("ghi", "bhi", "dhi")
def _horizontal(
    gti_beam: float, gti_sky: float, gti_ground: float, open_sky: float, dhi: float
) -> tuple[float, float, float]:
    """Some sky models do not give a horizontal plane `dhi`, so only the share that is left is taken from them."""
    diffuse = dhi * (share(gti_sky, open_sky) if open_sky > 0.0 else 1.0) + gti_ground
    return gti_beam + diffuse, gti_beam, diffuse


def at_site(scope: Scope, name: str) -> Node:
    """`ghi`, `bhi`, `dhi` or `dni` at a sample, as an instrument among the terrain would measure it."""
    if scope.job.dem is None:
        return scope[name]
    if name == "dni":
        return scope.apply(shading.lit_share, **_spells(scope))
    level = scope.given(tilt=0.0, azimuth=180.0)
    return level.results(_horizontal, open_sky=_open(level)["gti_sky"])[name]


def _shade_output(name: str, quantity: str) -> None:
    description, build = OUTPUTS[name]

    @offer(name, description)
    def _output(scope: Scope) -> Any:
        output: Any = build(scope)
        if scope.job.dem is None:
            return output
        return replace(output, terms=[scope.mean(at_site(scope, quantity)), *output.terms[1:]])


for _name in ("ghi", "bhi", "dhi", "dni"):
    _shade_output(_name, _name)
_shade_output("kt", "ghi")
