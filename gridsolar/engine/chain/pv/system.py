"""From the light on a plane to the power of a PV system."""

from typing import Any

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.global_radiation import product
from gridsolar.engine.chain.planes.orientation import on_planes
from gridsolar.engine.chain.planes.rows import back_of, require_hours
from gridsolar.engine.outputs import Output, offer, ratio
from gridsolar.engine.scope import Scope, rule
from gridsolar.models import pv
from gridsolar.variables import VARIABLES

__all__: list[str] = []

_UNSHADED_BACK = 0.98  # what the rack leaves of the light on the back, as in pvlib's infinite sheds


def _system(scope: Scope) -> pv.PVSystem:
    return scope.job.pv_system or pv.PVSystem()


@formula("effective_irradiance")
def _let_in(
    gti_beam: float,
    gti_sky: float,
    gti_ground: float,
    beam_modifier: float,
    sky_modifier: float,
    ground_modifier: float,
) -> float:
    return gti_beam * beam_modifier + gti_sky * sky_modifier + gti_ground * ground_modifier


@formula()
def _both_faces(front: float, back: float, worth: float) -> float:
    return front + worth * back


@rule("transmitted")
def _transmitted(scope: Scope) -> Node:
    """The light that passes the cover of one face."""
    model = _system(scope).parts().reflection
    if model is None:
        return scope["gti"]
    diffuse: dict[str, Any] = {"sky_modifier": 1.0, "ground_modifier": 1.0}
    if model is pv.martin_ruiz:
        diffuse = scope.results(pv.martin_ruiz_diffuse)
    # Shade takes light away, but does not change the angle of what is left.
    beam = scope.apply(model, cos_incidence=scope["unshaded_incidence"])
    return scope.apply(_let_in, beam_modifier=beam, **diffuse)


def _on_module(scope: Scope, name: str) -> Node:
    """Light on the front, and that on the back for what it is worth."""
    require_hours(scope, "PV yield")
    bifaciality = _system(scope).bifaciality
    if not bifaciality:
        return scope[name]
    return scope.apply(_both_faces, front=scope[name], back=back_of(scope)[name], worth=bifaciality * _UNSHADED_BACK)


@rule("module_temperature")
def _module_temperature(scope: Scope) -> Node:
    model = _system(scope).parts().temperature
    return scope.apply(model, gti=_on_module(scope, "gti"), temperature=scope["sample_temperature"])


@rule("pv")
def _pv(scope: Scope) -> Node:
    system = _system(scope)
    parts = system.parts()
    if system.name == "atlite" and "transposition" not in scope.job.model_fields_set:
        scope.context.note("The sky is Perez's, which gives more than atlite's; that is --transposition isotropic.")
    gamma = {} if parts.gamma is None else {"gamma": parts.gamma}
    power = scope.apply(parts.power, effective_irradiance=_on_module(scope, "transmitted"), **gamma)
    power = scope.apply(product, one=power, other=1.0 - parts.losses / 100.0)
    if parts.inverter is None:
        return power
    return scope.apply(parts.inverter, pv_dc=power, **({} if parts.dc_ac is None else {"dc_ac": parts.dc_ac}))


def _output(scope: Scope, name: str, quantity: str, **details: Any) -> Output:
    system = _system(scope)
    scope.context.note(f"The PV system is {system}, with losses of {system.parts().losses:g} %; --pv-system sets it.")
    solar = details.get("solar", True)
    attrs = {"pv_system": str(system)}
    return on_planes(scope, VARIABLES[name], lambda plane: plane.mean(plane[quantity], solar), attrs=attrs, **details)


@offer("pv", "PV yield on each plane: kWh per kWp for periods, and the capacity factor for steps")
def _yield(scope: Scope) -> Output:
    return _output(scope, "pv", "pv", kind="yield")


@offer("module_temperature", "the modules' mean temperature, over day and night")
def _temperature(scope: Scope) -> Output:
    return _output(scope, "module_temperature", "module_temperature", kind="mean", solar=False)


def _per_sun(*means: Any) -> Any:
    return 1000.0 * ratio(*means)


@offer("performance_ratio", "the period's pv over its gti in kW m-2")
def _performance_ratio(scope: Scope) -> Output:
    power, light = (_output(scope, "performance_ratio", quantity) for quantity in ("pv", "gti"))
    terms = [term for pair in zip(power.terms, light.terms, strict=True) for term in pair]
    return Output(power.variable, terms, _per_sun, power.dims, kind="mean", attrs=power.attrs)
