"""How the clearness of a long step varies among its samples, for a named model: alike in every climate.

Separation is not linear, so a month at its mean KT gives too much diffuse. The samples therefore span the spread of the
days within a month and of the hours within a day, and a clear day is duller near sunrise and sunset than at noon.
"""

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.separation.components import separation_model
from gridsolar.engine.scope import Scope, rule
from gridsolar.maths import PI, clip, exp, log, sin
from gridsolar.models.separation import consensus

__all__: list[str] = []

_DULLEST = 0.05


@formula("span", "tilt")
def _bendt(step_kt: float) -> tuple[float, float]:
    """Bendt's density of daily KT grows as exp(tilt × x), with x from 0 at the dullest day to 1 a `span` above it.

    The clearest day is Hollands and Huget's. The tilt that gives the mean is Cohen's inverse of the Langevin function.
    """
    span = max(0.6313 + 0.267 * step_kt - 11.9 * (step_kt - 0.75) ** 8, step_kt + 0.05) - _DULLEST
    place = clip(2.0 * (step_kt - _DULLEST) / span - 1.0, -0.95, 0.95)
    tilt = 2.0 * place * (3.0 - place**2) / (1.0 - place**2)
    return span, tilt if abs(tilt) > 0.01 else 0.01


@formula("scale", "growth")
def _quantile_terms(span: float, tilt: float) -> tuple[float, float]:
    return span / tilt, exp(tilt) - 1.0


@formula("daily_kt")
def _quantile(day_rank: float, scale: float, growth: float) -> float:
    return _DULLEST + scale * log(1.0 + day_rank * growth)


# The constants of the next two were set on the annual sums of Lyngby and Potsdam; docs/accuracy.md has another station.
@formula("spread")
def _spread(daily_kt: float) -> float:
    """Hours differ most on days of broken cloud."""
    return 0.19 * sin(PI / 0.9 * min(daily_kt, 0.9))


@formula("ghi_weight")
def _weight(daily_kt: float, spread: float, cos_zenith: float, toa: float, hour_spread: float) -> float:
    """KT falls towards the horizon as under a clear sky."""
    shape = (cos_zenith + 0.06) / (cos_zenith + 0.22)
    return toa * shape * max(daily_kt + spread * hour_spread, 0.3 * daily_kt)


@formula("ghi_weight")
def _weight_within_hours(step_kt: float, cos_zenith: float, toa: float, hour_spread: float) -> float:
    """The same for a step of some hours, within which they differ less."""
    shape = (cos_zenith + 0.08) / (cos_zenith + 0.22)
    spread = 0.11 * sin(PI / 0.8 * min(step_kt, 0.8))
    return toa * shape * max(step_kt + spread * hour_spread, 0.3 * step_kt)


@rule("daily_kt")
def _daily_kt(scope: Scope) -> Node | None:
    resolution = scope.context.timeline.resolution
    if resolution == "month":
        return scope.apply(_quantile, **scope.results(_quantile_terms, **scope.results(_bendt)))
    return scope["step_kt"] if scope.context.timeline.expanded else None


@rule("ghi_weight")
def _ghi_weight(scope: Scope) -> Node:
    context = scope.context
    if context.timeline.resolution == "month":
        context.note("Each month is expanded into 12 days of differing clearness that conserve its energy.")
    elif context.timeline.resolution == "day":
        context.note("Each day is expanded into hours of differing clearness that conserve its energy.")
    elif separation_model(scope) is not consensus or {"bhi", "dni", "dhi"} & set(context.dataset.data_vars):
        # A supplied beam, or a published model that is asked for, is taken just as it is.
        context.note("KT is held through each step, while the sun moves hour by hour.")
        return scope["toa"]
    else:
        context.note("Each step is expanded into hours of differing clearness that conserve its energy.")
        return scope.apply(_weight_within_hours)
    return scope.apply(_weight, spread=scope.apply(_spread))
