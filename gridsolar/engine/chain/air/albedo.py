"""The ground's albedo: a number, a grid, a kind of surface, or a function of the air's temperature."""

from pathlib import Path

import xarray as xr

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.air.atmosphere import setting
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.context import Context
from gridsolar.engine.scope import Scope, rule
from gridsolar.errors import InputError, unknown
from gridsolar.maths import clip, isnan
from gridsolar.models.transposition.ground import ALBEDOS, DEFAULT_ALBEDO, albedo_from_temperature, water_albedo
from gridsolar.sun.planes import parse_options

__all__ = ["ground_of_input", "polar_ice", "some_places"]

_FREEZING = 273.15
_SNOW = 0.5 * (ALBEDOS["fresh_snow"] + ALBEDOS["old_snow"])
_COVERING = 0.1  # m of snow that hide all the ground, as in ECMWF's land model


@formula("albedo")
def _albedo_or_default(supplied: float) -> float:
    return DEFAULT_ALBEDO if isnan(supplied) else clip(supplied, 0.0, 1.0)


@formula("albedo")
def _under_snow(snow: float, covering: float) -> float:
    return DEFAULT_ALBEDO + (_SNOW - DEFAULT_ALBEDO) * clip(snow / covering, 0.0, 1.0)


def ground_of_input(scope: Scope) -> Node | None:
    """The albedo of the whole cell, from the input's own or its snow. --albedo is that of the ground before a plane."""
    if (albedo := scope.input("albedo")) or scope.job.defaults == "0.1":
        return albedo
    for name, covering in (("snow_cover", 1.0), ("snow_depth", _COVERING)):
        if snow := scope.input(name):
            scope.context.note(f"The input's {name} raises the ground's albedo from {DEFAULT_ALBEDO} to {_SNOW:.1f}.")
            return scope.apply(_under_snow, snow=snow, covering=covering)
    return None


def some_places(context: Context) -> dict[str, xr.Variable]:
    """`lat` and `lon` of up to a hundred cells a side."""
    return {
        name: each[tuple(slice(None, None, -(-size // 100)) for size in each.shape)]
        for name, each in context.position.items()
    }


def polar_ice(context: Context) -> xr.Variable:
    """For some of the cells, whether they lie in Antarctica, Greenland or the high Arctic."""
    lat, lon = some_places(context).values()
    return (lat < -66.0) | (lat > 80.0) | ((lat > 60.0) & (abs(lon + 43.0) < 17.0))


@rule("albedo")
def _albedo(scope: Scope) -> Node:
    supplied = ground_of_input(scope) if scope.job.albedo is None else _chosen(scope)
    if supplied is None:
        scope.context.note(f"The ground's albedo is taken as {DEFAULT_ALBEDO}; --albedo sets it.")
        return graph.constant(DEFAULT_ALBEDO)
    if supplied.sources:
        whose = "is the input's" if scope.job.albedo is None else "follows --albedo"
        scope.context.note(f"The ground's albedo {whose}, or is {DEFAULT_ALBEDO} where that is missing.")
    return scope.apply(_albedo_or_default, supplied=graph.never_missing(supplied))


def _chosen(scope: Scope) -> Node | None:
    value = scope.job.albedo
    word, _, options = value.partition(":") if isinstance(value, str) else ("", "", "")
    word = word.strip().lower().replace("-", "_").replace(" ", "_")
    if word == "temperature":
        return _from_temperature(scope, options)
    if word in ALBEDOS or word == "water":
        parse_options(word, options, ())
        return scope.apply(water_albedo) if word == "water" else graph.constant(ALBEDOS[word])
    if word.isidentifier() and not options and not Path(value).exists():
        raise unknown("albedo", value, [*ALBEDOS, "water", "temperature"])
    return setting(scope, "albedo")


def _from_temperature(scope: Scope, text: str) -> Node:
    options = parse_options("temperature", text, ("snow", "bare"))
    snow, bare = options.get("snow"), options.get("bare")
    if not (isinstance(snow, float) and isinstance(bare, float) and -60.0 <= snow < bare <= 60.0):
        raise InputError(
            "--albedo temperature needs the air temperatures in °C below which snow lies and above which the ground "
            "is bare, which depend on the region. Write them as in temperature:snow=-5,bare=2."
        )
    temperature = scope.input("temperature")
    if temperature is None:
        raise InputError("--albedo temperature needs the air temperature, which the input lacks. Add a file with it.")
    limits = {"snow_below": snow + _FREEZING, "bare_above": bare + _FREEZING}
    return scope.apply(albedo_from_temperature, temperature=temperature, **limits)


CHECKS.append(lambda scope: scope.job.albedo is None or _chosen(scope))
