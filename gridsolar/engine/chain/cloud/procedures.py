"""A named cloud model's own beam and diffuse, and the skies of the handbook's complete procedures."""

from gridsolar.compiler.graph import Node
from gridsolar.engine.chain.cloud.choice import overrides_radiation
from gridsolar.engine.chain.cloud.radiation import chosen, estimates
from gridsolar.engine.chain.global_radiation import share
from gridsolar.engine.chain.separation.components import closed, difference
from gridsolar.engine.scope import Scope, UnavailableError, rule
from gridsolar.models import cloud, transposition

__all__: list[str] = []

_FIRST = 20  # before the classical profiles
_SKIES = {
    cloud.page: cloud.page_sky,
    cloud.dogniaux: cloud.dogniaux_sky,
    cloud.robinson_schuepp: transposition.isotropic,
    cloud.de_vos_de_mey: transposition.isotropic,
    cloud.de_vos_de_mey_belgium: transposition.isotropic,
    cloud.mac3: transposition.hay,
}


def _own(scope: Scope) -> dict[str, Node]:
    """The samples' `dhi` and perhaps `ghi`, unless the model gives no diffuse or another method is named for it."""
    choice = chosen(scope) if overrides_radiation(scope) else None
    if choice is None or "dhi" not in choice.model.formula.returns or scope.job.separation or scope.job.profile:
        return {}
    return estimates(scope, choice)


@rule("supplied_bhi", priority=_FIRST)
def _supplied_bhi(scope: Scope) -> Node | None:
    """The input's beam goes with its global radiation. A model of the diffuse alone supplies one in its place."""
    if not overrides_radiation(scope):
        return None
    if dhi := _own(scope).get("dhi"):
        return scope.apply(difference, whole=scope["step_ghi"], part=scope.mean(dhi))
    raise UnavailableError("The input's beam is not used, since a model for its radiation is chosen.")


@rule("ghi_weight", priority=_FIRST)
def _ghi_weight(scope: Scope) -> Node | None:
    if ghi := _own(scope).get("ghi"):
        scope.context.note("Each step is spread over its hours by the cloud model itself.")
    return ghi


def _components(scope: Scope) -> dict[str, Node]:
    own = _own(scope)
    if "ghi" not in own:
        return {}
    parts = closed(scope, scope.apply(difference, whole=own["ghi"], part=own["dhi"]))
    return parts | {"diffuse_fraction": scope.apply(share, part=parts["dhi"], whole=scope["ghi"])}


def _register(name: str) -> None:
    rule(name, priority=_FIRST)(lambda scope: _components(scope).get(name))


for _name in ("bhi", "dhi", "dni", "diffuse_fraction"):
    _register(_name)


@rule("gti_sky", priority=_FIRST)
def _gti_sky(scope: Scope) -> Node | None:
    choice = chosen(scope) if overrides_radiation(scope) else None
    if choice is None or choice.model not in _SKIES or "transposition" in scope.job.model_fields_set:
        return None
    sky = _SKIES[choice.model]
    scope.context.note(f"The sky is {sky.name}, as in the procedure {choice.model.name}; --transposition sets another.")
    return scope.apply(sky)
