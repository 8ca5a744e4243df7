"""The cloudless sky: beside the input's radiation, or in its place."""

from typing import Any

import numpy as np

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.air.atmosphere import AMOUNTS, flag, setting, turbidities
from gridsolar.engine.chain.global_radiation import clearness, product, share
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.outputs import Output, offer, ratio
from gridsolar.engine.scope import Rule, Scope, rule
from gridsolar.models import clearsky, separation
from gridsolar.models.clearsky.common import SKY
from gridsolar.models.clearsky.ranges import converted, turbidity_range
from gridsolar.ufunc import Model, lookup
from gridsolar.variables import VARIABLES

__all__ = ["CLOUDLESS", "check_turbidity"]

# An attribute of a dataset that has no radiation, and for which the clear sky's is wanted.
CLOUDLESS = "gridsolar_cloudless"

_SAMPLED_STEPS = 12  # of a turbidity that follows the input's times


def _model(scope: Scope) -> Model:
    if scope.job.clearsky:
        return lookup("clearsky", scope.job.clearsky)
    given = turbidities(scope)
    if given and "linke" not in given and scope.job.defaults != "0.1":
        return clearsky.rest2
    detailed = given or scope.job.water is not None or scope.job.ozone is not None
    return clearsky.bird if detailed and "linke" not in given else clearsky.esra


CHECKS.append(_model)


def check_turbidity(scope: Scope, model: Model) -> None:
    """Warn where the turbidity, in the model's own measure, is outside its range."""
    given, stated = turbidities(scope), turbidity_range(model)
    if not (given and stated):
        return
    measure, low, high = stated
    name = measure if measure in given else next(iter(given))
    data: Any = given[name]
    if "time" in getattr(data, "dims", ()):
        data = data.isel(time=slice(None, None, -(-data.sizes["time"] // _SAMPLED_STEPS)))
    values = np.asarray(data)
    for extreme in np.fmax.reduce(values, None), np.fmin.reduce(values, None):
        value = converted(float(extreme), name, measure)
        if value < low - 1e-6 or value > high + 1e-6:
            meaning = "" if name == measure else f", which is about {measure} {value:.2g},"
            scope.context.doubt(
                f"The turbidity {name} {extreme:.3g}{meaning} is outside the range of the clear-sky model "
                f"{model.name}, {model.validity}, so the result there is an extrapolation. Check the turbidity, or "
                "choose another model with --clearsky."
            )
            return


def _note_unused(scope: Scope, model: Model, results: dict[str, Node]) -> None:
    used = graph.ancestors(results.values())
    unused = [flag(name) for name in AMOUNTS if (node := setting(scope, name)) and node not in used]
    if unused and not (unused == ["--linke"] and scope["linke"] in used):
        scope.context.note(f"The clear-sky model {model.name} takes no account of {' or '.join(unused)}.")


def _modelled(scope: Scope) -> dict[str, Node]:
    model = _model(scope)
    known = model in scope.context.models
    results = scope.results(model)
    if known:  # each plane asks again, and the check may read from disk
        return results
    if not scope.job.clearsky:
        scope.context.note(f"The clear-sky model is {model.name}; --clearsky chooses another.")
    if model.step == "day":
        scope.context.note(f"The model {model.name} gives daily sums, which are spread as the extraterrestrial is.")
    check_turbidity(scope, model)
    _note_unused(scope, model, results)
    return results


@formula("dni_clear", "dhi_clear")
def _split(ghi_clear: float, fraction: float, cos_zenith: float, toa: float) -> tuple[float, float]:
    beam = min(ghi_clear * (1.0 - fraction), toa)
    return share(beam, cos_zenith), ghi_clear - beam


def _supplied(scope: Scope) -> Node | None:
    node = None if scope.job.clearsky else scope.input("ghi_clear")
    if node:
        scope.context.note("The clear-sky global radiation is the input's own; --clearsky computes it instead.")
    return node


@rule("step_ghi_clear")
def _step_ghi_clear(scope: Scope) -> Node:
    supplied = _supplied(scope)
    if supplied is None:
        return scope.mean(scope["ghi_clear"])
    return supplied if scope.context.timeline.expanded else graph.may_glow(supplied)


@rule("ghi_clear")
def _ghi_clear(scope: Scope) -> Node:
    if _supplied(scope) is None:
        return _modelled(scope)["ghi_clear"]
    if not scope.context.timeline.expanded:
        return scope["step_ghi_clear"]
    shape = _modelled(scope)["ghi_clear"]
    gain = scope.apply(share, part=scope["step_ghi_clear"], whole=scope.mean(shape))
    return scope.apply(product, one=shape, other=gain)


def _components(scope: Scope) -> dict[str, Node]:
    """The model's own, or `ghi_clear` split in the model's proportions, or by Erbs if the model has none."""
    modelled = _modelled(scope)
    if "dni_clear" in modelled and scope["ghi_clear"] is modelled["ghi_clear"]:
        return modelled
    if "dhi_clear" in modelled:
        fraction = scope.apply(share, part=modelled["dhi_clear"], whole=modelled["ghi_clear"])
    else:
        scope.context.note(f"The model {_model(scope).name} gives only global radiation, which Erbs's model splits.")
        fraction = scope.apply(separation.erbs, kt=scope.apply(clearness, ghi=scope["ghi_clear"]))
    return scope.results(_split, fraction=fraction)


rule("dni_clear")(lambda scope: _components(scope)["dni_clear"])
rule("dhi_clear")(lambda scope: _components(scope)["dhi_clear"])
rule("clearsky_index")(lambda scope: scope.apply(share, part=scope["ghi"], whole=scope["ghi_clear"]))


@rule("input_ghi", priority=8)
def _from_index(scope: Scope) -> Node | None:
    index = scope.input("clearsky_index")
    if index is None:
        return None
    scope.context.note("The input has no global radiation, so it is the clear-sky index times the clear sky's.")
    return scope.apply(product, one=index, other=scope["step_ghi_clear"])


def _offer(name: str) -> None:
    @offer(name, VARIABLES[name].long_name)
    def _output(scope: Scope) -> Output:
        return Output(VARIABLES[name], [scope.get(f"step_{name}") or scope.mean(scope[name])])


for _name in SKY:
    _offer(_name)


@offer("clearsky_index", "clear-sky index: the period's ghi over its ghi_clear")
def _clearsky_index(scope: Scope) -> Output:
    return Output(VARIABLES["clearsky_index"], [scope["step_ghi"], scope["step_ghi_clear"]], ratio)


def _when_cloudless(name: str, build: Rule, component: bool = False) -> None:
    """A separation model that is named overrides the components, as it does any input's."""

    @rule(name, priority=100)
    def _build(scope: Scope) -> Node | None:
        wanted = scope.context.dataset.attrs.get(CLOUDLESS) and not (component and scope.job.separation)
        return build(scope) if wanted else None


def _whole_periods(scope: Scope) -> Node:
    """A cloudless sky is known in a gap too, unless its air comes with the input's steps."""
    node, steps = scope["step_ghi_clear"], scope.context.timeline.steps
    timed = any(grid.follows == "time" for grid in scope.context.grids.values())
    if not timed and steps.hours[(steps.row < 0) & (steps.period >= 0)].sum() > 1.0:
        scope.context.note("The dates cover only part of a period, but the clear sky is summed over all of it.")
    return node


_when_cloudless("input_ghi", _whole_periods)
_when_cloudless("step_ghi", _whole_periods)
_when_cloudless("ghi", lambda scope: scope["ghi_clear"])
_when_cloudless("kt", lambda scope: scope.apply(clearness))
_when_cloudless("dni", lambda scope: scope["dni_clear"], component=True)
_when_cloudless("dhi", lambda scope: scope["dhi_clear"], component=True)
_when_cloudless("bhi", lambda scope: scope.apply(product, one=scope["dni"], other=scope["cos_zenith"]), component=True)
