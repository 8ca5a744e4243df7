"""Beam and diffuse: as supplied, or from a separation model."""

from functools import partial, reduce

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.air.atmosphere import turbidities
from gridsolar.engine.chain.global_radiation import product, share
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.chain.separation.doubts import doubt_the_ground
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope, rule
from gridsolar.errors import InputError
from gridsolar.maths import clip, isnan
from gridsolar.models import separation
from gridsolar.models.clearsky.linke import esra_beam
from gridsolar.sun.calendars import HOUR
from gridsolar.ufunc import Model, lookup
from gridsolar.variables import VARIABLES

__all__ = ["closed", "difference", "follows_climate", "matched", "or_else", "separation_model"]

# The daily and monthly models that go with a profile, where none is named.
_COMPANIONS = {
    "collares_pereira_rabl": (separation.collares_pereira_rabl_daily, separation.collares_pereira_rabl_monthly),
    "esra": (separation.erbs_daily, separation.esra_monthly),
}
_OTHER_COMPANIONS = (separation.erbs_daily, separation.liu_jordan)


@formula("bhi", "dhi", "dni")
def _close(ghi: float, beam: float, cos_zenith: float, toa: float) -> tuple[float, float, float]:
    """Hold a beam to what the sun and the global allow. The rest is diffuse, so the parts add up."""
    bhi = clip(beam, 0.0, min(ghi, toa))
    return bhi, ghi - bhi, share(bhi, cos_zenith)


@formula("bhi", "dhi", "dni")
def _split(ghi: float, diffuse_fraction: float, cos_zenith: float, toa: float) -> tuple[float, float, float]:
    # Near the horizon twilight inflates KT, and a model would find more beam than even pure mountain air lets through.
    clearest = (cos_zenith + 0.02) / (cos_zenith + 0.06)
    return _close(ghi, ghi * (1.0 - diffuse_fraction), cos_zenith, toa * clearest)


@formula("diffuse_fraction")
def _through_aerosol(fraction: float, kt: float, cos_zenith: float, linke: float, pressure: float) -> float:
    """The turbidity is taken a little lower, since some hours are clearer than any estimate of them."""
    least = 1.0 - esra_beam(cos_zenith, 0.85 * linke, pressure) / max(kt, 1e-6)
    return least if least > fraction else fraction


@formula()
def difference(whole: float, part: float) -> float:
    return whole - part


@formula()
def or_else(value: float, fallback: float) -> float:
    return fallback if isnan(value) else value


@formula()
def _ceiling(ghi: float, toa: float) -> float:
    return min(ghi, toa)


@formula("beam")
def _moved(bhi: float, ceiling: float, target: float, mean_bhi: float, mean_ceiling: float) -> float:
    """Move a modelled beam towards zero or towards its ceiling, until the step's mean is the target."""
    if isnan(target):
        return bhi
    if target <= mean_bhi:
        return bhi * share(target, mean_bhi)
    return bhi + (ceiling - bhi) * share(target - mean_bhi, mean_ceiling - mean_bhi)


@formula()
def _leeway(bhi: float, ceiling: float) -> float:
    """How a beam changes with its logit: little under an overcast sky, and little under a clear one."""
    return bhi * (1.0 - share(bhi, ceiling))


@formula("beam")
def _nudged(bhi: float, leeway: float, target: float, mean_bhi: float, mean_leeway: float) -> float:
    """Towards the step's target, as far as the leeway goes. It is linear, so it serves for the step's mean too."""
    return bhi if isnan(target) else bhi + leeway * clip((target - mean_bhi) / max(mean_leeway, 1e-9), -1.0, 1.0)


def closed(scope: Scope, beam: Node) -> dict[str, Node]:
    """The components that go with a beam on the horizontal."""
    return scope.results(_close, beam=beam)


def matched(scope: Scope, beam: Node, target: Node) -> dict[str, Node]:
    """The components of a long step's samples, shaped like `beam`, such that the step's bhi is the target."""
    ceiling = scope.apply(_ceiling)
    mean = scope.mean(beam)
    if scope.context.timeline.resolution == "month" and follows_climate(scope):
        # Its overcast days must stay so, or the sky model would give each of them a bright aureole.
        leeway = scope.apply(_leeway, bhi=beam, ceiling=ceiling)
        nudged = partial(scope.apply, _nudged, target=target, mean_bhi=mean, mean_leeway=scope.mean(leeway))
        beam, mean = nudged(bhi=beam, leeway=leeway), nudged(bhi=mean, leeway=scope.mean(leeway))
    means = {"mean_bhi": mean, "mean_ceiling": scope.mean(ceiling)}
    return closed(scope, scope.apply(_moved, bhi=beam, ceiling=ceiling, target=target, **means))


def separation_model(scope: Scope) -> Model:
    """The model that is named, or else the default for the input's step."""
    job, timeline = scope.job, scope.context.timeline
    if not job.separation:
        if job.defaults != "0.1" and not (job.profile and timeline.whole_days):
            return separation.adaptive
        if not timeline.whole_days:
            return separation.consensus
        if not job.profile:
            return separation.skartveit_olseth
        return _COMPANIONS.get(lookup("profile", job.profile).name, _OTHER_COMPANIONS)[timeline.resolution == "month"]
    model = lookup("separation", job.separation)
    if model.step in ("day", "month") and not timeline.whole_days:
        raise InputError(
            f"The separation model {model.name} was made for whole {model.step}s, but the input's steps are shorter "
            f"than a day. Name an hourly model, such as erbs, or first sum the input with --per {model.step}."
        )
    return model


CHECKS.append(separation_model)


def follows_climate(scope: Scope) -> bool:
    """Whether long steps take the default expansion. Other models keep the plain one, and so their numbers."""
    return separation_model(scope) is separation.adaptive


def _held_to_aerosol(scope: Scope, fraction: Node) -> Node:
    given = turbidities(scope)
    if not given or "linke" in given:
        return fraction
    scope.context.note("The beam is held to what the given aerosol lets through a cloudless sky.")
    air = {name: graph.hint(scope[name]) for name in ("linke", "pressure")}
    return scope.apply(_through_aerosol, fraction=fraction, **air)


@rule("diffuse_fraction")
def _diffuse_fraction(scope: Scope) -> Node:
    model, timeline = separation_model(scope), scope.context.timeline
    if model.validity.startswith("cloudless"):
        scope.context.note(f"The separation model {model.name} was made for cloudless weather, but is used in all.")
    brief = not timeline.expanded and (timeline.instants or timeline.spacing < 0.75 * HOUR)
    if model.step == "instant" and not brief:
        scope.context.note(f"The separation model {model.name} was made for minutes, and is used here on hours.")
    elif model.step == "hour" and brief and model not in (separation.consensus, separation.adaptive):
        scope.context.note(f"The separation model {model.name} was made for hours, and is used here on shorter steps.")
    elif scope.job.separation and timeline.expanded:
        scope.context.note(f"The separation model {model.name} runs on the hours that each step is expanded into.")
    if model is not separation.adaptive:
        return scope.apply(model)
    doubt_the_ground(scope.context)
    return _held_to_aerosol(scope, scope.apply(model))


@rule("supplied_bhi")
def _supplied_bhi(scope: Scope) -> Node | None:
    """The step's beam on the horizontal, from the first component that the input has at that step."""
    names = [name for name in ("bhi", "dni", "dhi") if name in scope.context.dataset]
    names = names[:1] if "bhi" in names else names  # a grid's other components have the same gaps, and cost a read
    if not names or scope.job.separation:
        return None
    scope.context.note(f"Beam and diffuse come from the input's {names[0]}. A separation model fills only its gaps.")
    return reduce(
        lambda first, then: scope.apply(or_else, value=first, fallback=then), map(partial(_beam_from, scope), names)
    )


def _beam_from(scope: Scope, name: str) -> Node:
    supplied = graph.never_missing(scope.grid(name, scope.context.dataset[name]))
    if name == "dhi":
        return scope.apply(difference, whole=scope["step_ghi"], part=supplied)
    return supplied if name == "bhi" else scope.apply(product, one=supplied, other=_beam_projection(scope))


def _shaped(scope: Scope) -> bool:
    """Whether a supplied beam is spread over its step as the modelled one is."""
    timeline = scope.context.timeline
    return timeline.whole_days or (timeline.expanded and follows_climate(scope))


def _beam_projection(scope: Scope) -> Node:
    """A step's bhi over its dni. In a long step it depends on when the beam comes, which the model tells."""
    if not _shaped(scope):
        return scope["step_cos_zenith"]
    modelled = scope.results(_split)
    return scope.apply(share, part=scope.mean(modelled["bhi"]), whole=scope.mean(modelled["dni"]))


def _components(scope: Scope) -> dict[str, Node]:
    target = scope.get("supplied_bhi")
    if target is None:
        return scope.results(_split)
    if not _shaped(scope):
        if scope.context.timeline.expanded:  # the diffuse fraction is held through the step
            target = scope.apply(
                product, one=scope["ghi"], other=scope.apply(share, part=target, whole=scope["step_ghi"])
            )
        modelled = scope.results(_split, diffuse_fraction=scope.apply(separation.erbs))["bhi"]  # cheap, and seldom used
        return closed(scope, scope.apply(or_else, value=target, fallback=modelled))
    return matched(scope, scope.results(_split)["bhi"], target)


def _register(name: str) -> None:
    rule(name)(lambda scope: _components(scope)[name])
    offer(name, VARIABLES[name].long_name)(lambda scope: Output(VARIABLES[name], [scope.mean(scope[name])]))


for _name in ("bhi", "dhi", "dni"):
    _register(_name)
