"""Longwave radiation from the sky and the ground, and a surface's exchange with them."""

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.chain.planes.orientation import on_planes
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope, UnavailableError, provide, rule
from gridsolar.models import longwave
from gridsolar.models.longwave.horizontal import black_body
from gridsolar.models.transposition.simple import isotropic
from gridsolar.ufunc import Model, lookup
from gridsolar.variables import VARIABLES, Variable

__all__: list[str] = []

_NEEDS = {
    "temperature": "the air temperature",
    "vapour_pressure": "humidity (dew point, vapour pressure, or relative or specific humidity)",
    "longwave_cloud": "cloud cover or sunshine duration",
}


def _require(scope: Scope, variable: str, *names: str) -> None:
    # Relative humidity is enough once the temperature is there too.
    absent = [name for name in names if scope.get(name) is None]
    absent = [name for name in absent if name != "vapour_pressure" or "relative_humidity" not in scope.context.dataset]
    if absent:
        # The reader drops a variable that it cannot believe, such as Celsius under the name of kelvin.
        dropped = [
            line for line in scope.context.attrs.get("gridsolar_warnings", "").splitlines() if "left out" in line
        ]
        remedy = " ".join(dropped) or "Add the files that hold that, or name the variable with --var."
        needs = " and ".join(_NEEDS[name] for name in absent)
        raise UnavailableError(f"{variable} needs {needs}, which the input lacks. {remedy}")


def _sky_model(scope: Scope) -> Model:
    return lookup("longwave", scope.job.longwave_model or "esra")


CHECKS.append(_sky_model)


@rule("longwave_down")
def _longwave_down(scope: Scope) -> Node:
    supplied = None if scope.job.longwave_model else scope.input("longwave_down")
    if supplied:
        scope.context.note("The sky's longwave is the input's own; --longwave-model models it instead.")
        return supplied
    _require(scope, "longwave_down", *_NEEDS)
    return scope.apply(_sky_model(scope), cloud_cover=scope["longwave_cloud"])


@rule("longwave_up")
def _longwave_up(scope: Scope) -> Node:
    if supplied := scope.input("longwave_up"):
        return supplied
    if ground := scope.input("ground_temperature"):
        scope.context.note("The ground emits as a black body at the input's surface temperature.")
        return scope.apply(black_body, temperature=ground)
    _require(scope, "The ground's longwave", "temperature")
    if scope.get("ghi") is None:
        scope.context.note("The input has no solar radiation, so the ground emits by day as it does at night.")
        return scope.apply(longwave.ground_emission, ghi=0.0, albedo=0.0)
    return scope.apply(longwave.ground_emission)


@rule("longwave_sky")
def _longwave_sky(scope: Scope) -> Node:
    down = scope["longwave_down"]
    if scope.get("temperature") and (cloud := scope.get("longwave_cloud")):
        return scope.apply(longwave.cole, cloud_cover=cloud)
    scope.context.note("Without both temperature and cloud, the sky's longwave is taken as even in all directions.")
    return scope.apply(isotropic.formula, dhi=down)


@formula()
def longwave_tilted(longwave_sky: float, longwave_ground: float) -> float:
    return longwave_sky + longwave_ground


provide(longwave.ground_on_plane, longwave_tilted)


@formula("longwave")
def _moved(longwave: float, flux: float, hidden_view: float, sign: float) -> float:
    return max(longwave + sign * flux * hidden_view, 0.0)


def _among_hills(name: str, flux: str, sign: float) -> None:
    """Where terrain hides the sky, the plane sees ground instead."""

    @rule(name, priority=1)
    def _rule(scope: Scope) -> Node | None:
        if scope.job.dem is None:
            return None
        return scope.apply(_moved, longwave=scope.choosing(dem=None)[name], flux=scope[flux], sign=sign)


_among_hills("longwave_sky", "longwave_down", -1.0)
_among_hills("longwave_ground", "longwave_up", 1.0)


@rule("longwave_net")
def _longwave_net(scope: Scope) -> Node:
    incoming, given = scope["longwave_tilted"], scope.job.surface_temperature
    if given is None:
        _require(scope, "Without --surface-temperature, the net radiation", "temperature")
        scope.context.note("The surface is taken to be as warm as the air; --surface-temperature sets it.")
        surface = scope["temperature"]
    else:
        surface = graph.constant(given) if isinstance(given, float) else scope.setting("ground_temperature", given)
    scope.context.note(f"The surface's emissivity is {scope.job.emissivity:g}; --emissivity sets it.")
    return scope.apply(
        longwave.net_exchange, longwave_tilted=incoming, surface_temperature=surface, emissivity=scope.job.emissivity
    )


@rule("net_radiation")
def _net_radiation(scope: Scope) -> Node:
    node = scope.apply(longwave.total_exchange, absorptance=scope.job.absorptance)
    scope.context.note(f"The surface's absorptance is {scope.job.absorptance:g}; --absorptance sets it.")
    return node


def _register(variable: Variable, tilted: bool) -> None:
    def term(scope: Scope) -> Node:
        return scope.mean(scope[variable.name], solar=False)

    @offer(variable.name, variable.long_name)
    def _output(scope: Scope) -> Output:
        return on_planes(scope, variable, term, solar=False) if tilted else Output(variable, [term(scope)], solar=False)


for _name in ("longwave_down", "longwave_up"):
    _register(VARIABLES[_name], tilted=False)
for _model in (longwave.cole, longwave.ground_on_plane, longwave.net_exchange, longwave.total_exchange):
    _register(_model.variables[0], tilted=True)
_register(Variable("longwave_tilted", "W m-2", "longwave radiation from the sky and the ground on the plane"), True)
