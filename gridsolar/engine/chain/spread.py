"""Model spread: each pair of some separation and sky models runs in the one pass, and their sums are compared."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from gridsolar.compiler.graph import Node
from gridsolar.engine.chain.hooks import EXTRAS
from gridsolar.engine.chain.planes.orientation import on_planes
from gridsolar.engine.chain.terrain.shading import at_site
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope
from gridsolar.errors import InputError
from gridsolar.ufunc import lookup
from gridsolar.variables import VARIABLES, Variable

__all__: list[str] = []

_COMPARED = ("bhi", "dhi", "dni", "gti")
# Models in common use that need nothing but global radiation, for a spread that is asked for without any.
_USUAL_SEPARATION = ("consensus", "dirint", "erbs", "reindl", "skartveit_olseth")
_USUAL_TRANSPOSITION = ("perez", "hay", "muneer")
_MEASURES: dict[str, tuple[str, Callable[..., Any]]] = {
    "spread": ("standard deviation", np.std),
    "min": ("minimum", np.min),
    "max": ("maximum", np.max),
}


def _across_models(measure: str, models: int, *means: Any) -> Any:
    return _MEASURES[measure][1](np.reshape(means, (models, -1, *means[0].shape)), axis=0)


def _distinct(family: str, names: Sequence[str] | None) -> list[str]:
    return list(dict.fromkeys(lookup(family, name).name for name in names or ()))


def _members(scope: Scope, name: str) -> list[dict[str, str]]:
    """The settings of each member. A family that is not varied stays as the job has it."""
    varied = {
        "separation": _distinct("separation", scope.job.spread_separation),
        "transposition": _distinct("transposition", scope.job.spread_transposition),
    }
    if not any(varied.values()):
        varied = {"separation": list(_USUAL_SEPARATION), "transposition": list(_USUAL_TRANSPOSITION)}
    varied = {family: names for family, names in varied.items() if names and (family == "separation" or name == "gti")}
    return [dict(zip(varied, names, strict=True)) for names in product(*varied.values())]


def _outputs(scope: Scope, name: str) -> list[Output]:
    members = _members(scope, name)
    if len(members) < 2:
        raise InputError(f"{name}_spread needs two or more models. Name them, as in --spread-separation erbs,dirint.")

    def of_member(choices: dict[str, str]) -> Output:
        def term(scope: Scope) -> Node:
            chosen = scope.choosing(**choices)
            return scope.mean(chosen[name] if name == "gti" else at_site(chosen, name))

        return on_planes(scope, VARIABLES[name], term) if name == "gti" else Output(VARIABLES[name], [term(scope)])

    each = [of_member(choices) for choices in members]
    listed = " ".join("+".join(choices.values()) for choices in members)
    return [
        replace(
            each[0],
            variable=Variable(f"{name}_{measure}", "W m-2", f"{words} among models of {VARIABLES[name].long_name}"),
            terms=[node for output in each for node in output.terms],
            combine=partial(_across_models, measure, len(members)),
            attrs={"models": listed},
        )
        for measure, (words, _) in _MEASURES.items()
    ]


def _added(scope: Scope) -> list[str]:
    """Naming models adds the spread of each variable that they move."""
    job = scope.job
    if not (job.spread_separation or job.spread_transposition):
        return []
    moved = [name for name in _COMPARED if len(_members(scope, name)) > 1]
    wanted = [f"{name}_spread" for name in moved if {name, f"{name}_spread"} & set(job.variables)]
    if not moved:
        raise InputError("A spread needs two or more models. Name them, as in --spread-separation erbs,dirint.")
    if not wanted:
        raise InputError(f"The models to compare change none of --variables. Add one of: {', '.join(moved)}.")
    return wanted


EXTRAS.append(_added)

for _name in _COMPARED:
    offer(f"{_name}_spread", f"how much models disagree on {_name}; comes with {_name}_min and {_name}_max")(
        partial(_outputs, name=_name)
    )
