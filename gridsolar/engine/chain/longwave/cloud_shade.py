"""Cloud shade, the share of the daylight without sunshine, carried through the night (CIBSE 2015, 4.2 and 4.4)."""

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node, Rate
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.global_radiation import product, share
from gridsolar.engine.scope import Scope, rule
from gridsolar.maths import clip, isnan

__all__: list[str] = []

_RELIABLE_SUN = 0.1  # the sine of about 6°, which the sun reaches in its first hour
_UNKNOWN = 0.5


@formula("cloud")
def _sunless(sunshine: float, daylight: float) -> float:
    return 1.0 - clip(sunshine / daylight, 0.0, 1.0) if daylight > 0.0 else _UNKNOWN + 0.0 * sunshine


@formula("sunshine", "daylight")
def _recorded(sunshine: float, daylight: float) -> tuple[float, float]:
    return (0.0, 0.0) if isnan(sunshine) else (sunshine, daylight)


@formula("cloud")
def _by_sun(by_day: float, by_night: float, height: float) -> float:
    return by_day if height > _RELIABLE_SUN and not isnan(by_day) else by_night


def _sunshine(scope: Scope) -> Node | None:
    """The share of the time for which the sun shines."""
    if relative := scope.input("relative_sunshine"):
        return scope.apply(product, one=relative, other=scope["sunlit"])
    hours = scope.get("sunshine")
    return hours and scope.apply(share, part=hours, whole=scope["step_hours"])


# In CIBSE's longwave method the shade stands for the cover, without a regression.
rule("longwave_cloud")(lambda scope: scope.get("cloud_shade") or scope.get("cloud_cover"))


@rule("cloud_shade")
def _cloud_shade(scope: Scope) -> Node | None:
    sunshine = _sunshine(scope)
    if sunshine is None:
        return None
    by_day = scope.apply(_sunless, sunshine=scope.mean(sunshine), daylight=scope.mean(scope["sunlit"]))
    if cloud := scope.input("cloud_cover"):
        return scope.apply(_by_sun, by_day=graph.never_missing(by_day), by_night=cloud)
    scope.context.note(
        "A night is taken to be as cloudy as its day's sunshine shows, and half shaded if it has no day."
    )
    if scope.context.timeline.whole_days:
        return by_day
    if sunshine.rate <= Rate.STEP:  # it is spread over the whole of a step, of which part may be dark
        sunshine = graph.may_glow(sunshine)
    recorded = scope.results(_recorded, sunshine=sunshine, daylight=scope["sunlit"])
    by_night = scope.apply(_sunless, **{name: graph.day_sum(node) for name, node in recorded.items()})
    return scope.apply(_by_sun, by_day=by_day, by_night=by_night)
