"""The air's temperature at each sample, and the wind."""

import os

import xarray as xr

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.air.atmosphere import amount, setting
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.chain.pv.heights import input_height, mean_heights
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope, UnavailableError, rule
from gridsolar.io.fields import open_field
from gridsolar.io.meaning.names import quantity_named
from gridsolar.maths import PI, cos, isnan
from gridsolar.models import pv
from gridsolar.variables import VARIABLES

__all__: list[str] = []

_WIND = 2.0  # m s-1: what FAO 56 takes where there is no record
_EXTREMES = ("temperature_min", "temperature_max")


@formula("temperature")
def _midway(temperature_min: float, temperature_max: float) -> float:
    return 0.5 * (temperature_min + temperature_max)


@formula("temperature")
def _in_cycle(temperature: float, solar_time: float, temperature_range: float) -> float:
    """A cosine about the day's mean, which peaks at 15 h true solar time."""
    return temperature + 0.5 * temperature_range * cos((solar_time - 15.0) * (PI / 12.0))


@formula("temperature")
def _at_height(temperature: float, elevation: float, measured_at: float) -> float:
    """By the standard atmosphere's lapse rate."""
    return temperature - 0.0065 * (elevation - measured_at)


@formula("temperature_range")
def _between(lowest: float, highest: float, estimate: float) -> float:
    return estimate if isnan(highest - lowest) else abs(highest - lowest)


@formula("wind_speed")
def _or_assumed(supplied: float) -> float:
    return _WIND if isnan(supplied) else max(supplied, 0.0)


def _has_extremes(scope: Scope) -> bool:
    return all(name in scope.context.dataset for name in _EXTREMES)


def _is_daily(scope: Scope, *names: str) -> bool:
    """Whether the input has these by the day or month, be it as siblings of finer radiation."""
    daily = scope.context.dataset.encoding.get("found", {}).get("daily", ())
    return scope.context.timeline.whole_days or all(name in daily for name in names)


def _own_file(scope: Scope) -> xr.Dataset | None:
    """What --temperature names, on its own grid and times. None for numbers."""
    data = amount(scope, "temperature")
    if not isinstance(data, xr.DataArray) or "lat" not in data.coords:
        return None
    return open_field(scope.job.temperature, "temperature", scope.context.dataset)[0]


@rule("temperature")
def _temperature(scope: Scope) -> Node | None:
    """The step's mean, at the height of its source."""
    if node := setting(scope, "temperature") or scope.input("temperature"):
        return node
    if not _has_extremes(scope):
        return None
    scope.context.note("The input has no mean temperature, so it is taken midway between the lowest and the highest.")
    return scope.apply(_midway)


@rule("site_temperature")
def _site_temperature(scope: Scope) -> Node:
    """The step's mean, at the cell's own height."""
    if (mean := scope.get("temperature")) is None:
        # The reader drops a variable that it cannot believe, such as Celsius under the name of kelvin.
        doubts = scope.context.attrs.get("gridsolar_warnings", "").splitlines()
        raise UnavailableError(
            "PV yield and the temperatures need the air's temperature, which the input lacks. "
            + "".join(f"{line} " for line in doubts if "left out" in line)
            + "Add the files that hold it, or give --temperature: a file on any grid, or a number such as 15C."
        )
    if isinstance(numbers := amount(scope, "temperature"), float):
        scope.context.note(f"The air's temperature is {numbers - 273.15:.4g} °C everywhere, day and night.")
    if scope.job.dem is None or (height := _source_height(scope)) is None:
        return mean
    scope.context.note(
        "The air is taken to be 6.5 K colder for each km that the DEM lies above the temperature's cells."
    )
    return scope.apply(_at_height, measured_at=height, elevation=scope.input("elevation") or 0.0)


def _source_height(scope: Scope) -> Node | None:
    if scope.job.temperature is None:
        return input_height(scope)
    if (field := _own_file(scope)) is None:
        return None
    name = "height of the temperature's cells"
    if name not in scope.context.grids:
        heights = scope.context.resolve("elevation", mean_heights(field))
        assert not isinstance(heights, float)  # a grid stays a grid
        scope.context.add_grid(name, heights)
    return scope.grid(name, scope.context.grids[name].variable)


def _is_daily_mean(scope: Scope) -> bool:
    """Whether the temperature lacks the course of the day. A single number is meant to."""
    data = amount(scope, "temperature")
    if isinstance(data, float):
        return False
    if scope.context.timeline.whole_days:
        return True
    if data is None:
        return _is_daily(scope, *(["temperature"] if "temperature" in scope.context.dataset else _EXTREMES))
    field = _own_file(scope)
    return "time" not in data.dims or field is None or "temperature" in field.encoding["found"]["daily"]


def _extremes(scope: Scope) -> list[Node]:
    """The day's lowest and highest temperature, from beside the mean in its own file, or else from the input."""
    if isinstance(scope.job.temperature, str | os.PathLike) and (field := _own_file(scope)) is not None:
        held = {quantity_named(name): name for name in field.encoding["found"]["seen"]}
        if all(name in held for name in _EXTREMES):
            path = os.fspath(scope.job.temperature).removesuffix(f":{held.get('temperature')}")
            return [scope.setting(name, f"{path}:{held[name]}") for name in _EXTREMES]
    return [scope[name] for name in _EXTREMES] if _has_extremes(scope) and _is_daily(scope, *_EXTREMES) else []


@rule("sample_temperature")
def _sample_temperature(scope: Scope) -> Node:
    mean, timeline = scope["site_temperature"], scope.context.timeline
    if not _is_daily_mean(scope):
        return mean
    clearness = scope["step_kt" if timeline.expanded else "daily_kt"]
    span = scope.apply(pv.hargreaves_range, kt=clearness)
    if measured := _extremes(scope):
        lowest, highest = map(graph.never_missing, measured)
        span = scope.apply(_between, lowest=lowest, highest=highest, estimate=span)
    whence = "from its lowest and highest" if measured else "estimated from the sky's clearness"
    scope.context.note(f"The air's temperature follows a daily cycle about its mean, with a range {whence}.")
    return scope.apply(_in_cycle, temperature=mean, temperature_range=span)


@rule("wind_speed")
def _wind_speed(scope: Scope) -> Node:
    supplied = setting(scope, "wind_speed") or scope.input("wind_speed")
    if supplied is None:
        scope.context.note(f"The input has no wind, so it is taken as {_WIND:g} m/s; --wind-speed sets it.")
        return graph.constant(_WIND)
    if supplied.sources:
        scope.context.note(f"Where the wind is missing it is taken as {_WIND:g} m/s.")
    return scope.apply(_or_assumed, supplied=graph.never_missing(supplied))


@offer("temperature", VARIABLES["temperature"].long_name)
def _output(scope: Scope) -> Output:
    name = "site_temperature" if scope.context.timeline.whole_days else "sample_temperature"
    return Output(VARIABLES["temperature"], [scope.mean(scope[name], solar=False)], solar=False, kind="mean")


CHECKS.append(lambda scope: [amount(scope, name) for name in ("temperature", "wind_speed")])
