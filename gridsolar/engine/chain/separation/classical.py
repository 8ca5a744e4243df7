"""The classical procedures for daily and monthly input: the step's diffuse fraction, then the profile of a mean day.

They stand in for the default expansion only when a daily or monthly separation model, or a profile, is named.
"""

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.global_radiation import product, share
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.chain.separation.components import matched, or_else, separation_model
from gridsolar.engine.scope import Scope, rule
from gridsolar.errors import InputError
from gridsolar.maths import clip
from gridsolar.models import profile, separation
from gridsolar.sun.day import day_length
from gridsolar.ufunc import Model, lookup

__all__: list[str] = []

# Where no profile is named, a model takes that of its own procedure, or else Collares-Pereira and Rabl's.
_OWN_PROFILES = {separation.esra_monthly: profile.esra, separation.liu_jordan: profile.liu_jordan}


@formula("step_bhi")
def _step_beam(step_ghi: float, fraction: float) -> float:
    return step_ghi * (1.0 - fraction)


@formula("step_bhi", "diffuse_kt")
def _step_parts(beam: float, step_ghi: float, step_toa: float) -> tuple[float, float]:
    bhi = clip(beam, 0.0, min(step_ghi, step_toa))
    return bhi, share(step_ghi - bhi, step_toa)


@formula("ghi_weight")
def _diffuse_plus_beam(toa: float, diffuse_kt: float, beam_weight: float, gain: float) -> float:
    return toa * diffuse_kt + beam_weight * gain


@formula("beam")
def _global_less_diffuse(ghi: float, toa: float, diffuse_kt: float) -> float:
    return clip(ghi - toa * diffuse_kt, 0.0, toa)


def _splits_steps(scope: Scope) -> bool:
    return separation_model(scope).step in ("day", "month")


def _profile(scope: Scope) -> Model | None:
    model = separation_model(scope)
    if not scope.job.profile:
        return _OWN_PROFILES.get(model, profile.collares_pereira_rabl) if _splits_steps(scope) else None
    named = lookup("profile", scope.job.profile)
    if not scope.context.timeline.whole_days:
        raise InputError(
            "--profile spreads days or months over hours, but the input's steps are shorter. Leave it out."
        )
    if "beam_weight" in named.parts[0].returns and not _splits_steps(scope):
        raise InputError(
            f"The profile {named.name} needs a day's or a month's diffuse fraction, but {model.name} is for hours. "
            "Name a daily or monthly separation model, or none."
        )
    return named


CHECKS.append(_profile)


def _fraction(scope: Scope) -> Node:
    """The step's diffuse fraction."""
    model, resolution = separation_model(scope), scope.context.timeline.resolution
    declination = scope["step_declination"]
    at_step = scope.given(day_length=lambda scope: scope.apply(day_length.formula, declination=declination))
    if model.step == "day" and resolution == "month":
        scope.context.note(f"The daily separation model {model.name} runs on 12 days of differing clearness a month.")
        kt = scope["daily_kt"]
        ghi = scope.apply(product, one=kt, other=scope["toa"])
        dhi = scope.apply(product, one=ghi, other=at_step.apply(model, kt=kt))
        return scope.apply(share, part=scope.mean(dhi), whole=scope.mean(ghi))
    if model.step != resolution:
        scope.context.doubt(
            f"The separation model {model.name} was made for monthly means, and is biased on single days. "
            "Name a daily one, such as erbs_daily, or first sum the input with --per month."
        )
    return at_step.apply(model, kt=scope["step_kt"])


def _step(scope: Scope) -> dict[str, Node]:
    beam = scope.apply(_step_beam, fraction=_fraction(scope))
    # A supplied dni is projected by the default expansion, since the profile in turn depends on the beam.
    if supplied := scope.choosing(profile=None).get("supplied_bhi"):
        beam = scope.apply(or_else, value=supplied, fallback=beam)
    return scope.results(_step_parts, beam=beam)


@rule("ghi_weight", priority=10)
def _ghi_weight(scope: Scope) -> Node | None:
    if not (model := _profile(scope)):
        return None
    scope.context.note(f"Each step is spread over the hours of a mean day by the profile {model.name}.")
    ((kind, weight),) = scope.results(model).items()
    if kind == "global_weight":
        return weight
    step = _step(scope)
    gain = scope.apply(share, part=step["step_bhi"], whole=scope.mean(weight))
    return scope.apply(_diffuse_plus_beam, diffuse_kt=step["diffuse_kt"], beam_weight=weight, gain=gain)


def _components(scope: Scope) -> dict[str, Node]:
    """Diffuse always follows the extraterrestrial. What would exceed the global goes to other hours."""
    step = _step(scope)
    return matched(scope, scope.apply(_global_less_diffuse, diffuse_kt=step["diffuse_kt"]), step["step_bhi"])


def _register(name: str) -> None:
    rule(name, priority=10)(lambda scope: _components(scope)[name] if _splits_steps(scope) else None)


for _name in ("bhi", "dhi", "dni"):
    _register(_name)


@rule("diffuse_fraction", priority=10)
def _diffuse_fraction(scope: Scope) -> Node | None:
    return scope.apply(share, part=scope["dhi"], whole=scope["ghi"]) if _splits_steps(scope) else None
