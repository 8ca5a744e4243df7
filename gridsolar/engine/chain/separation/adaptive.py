"""What the default separation model needs to know of the steps around its own."""

from functools import partial

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.separation.clear_level import has_record
from gridsolar.engine.scope import Scope, provide, rule
from gridsolar.maths import floor
from gridsolar.models.separation.adaptive import BRIGHTEST, hourly_logit, own_ratio, surroundings, without_neighbours
from gridsolar.sun.calendars import HOUR

__all__: list[str] = []

_SHIFTS = {"two_before": -2, "before": -1, "now": 0, "after": 1, "two_after": 2}


@formula("zenith_x", "zenith_y")
def _zenith(cos_lat: float, sin_lon: float, cos_lon: float) -> tuple[float, float]:
    return cos_lat * cos_lon, cos_lat * sin_lon


@formula("ratio", "weight")
def _ratio_at_middle(
    input_ghi: float, solar_irradiance: float, sun_x: float, sun_y: float, sun_z: float,
    zenith_x: float, zenith_y: float, sin_lat: float,
) -> tuple[float, float]:  # fmt: skip
    """A step by the sun's mean height alone, with `cloudless_kt` written out. Both are zero where it is unknown."""
    c = sun_x * zenith_x + sun_y * zenith_y + sun_z * sin_lat
    ratio = input_ghi * (c + 0.22) / (c * (0.93 * solar_irradiance * c + 0.075 * solar_irradiance))
    known = (c > 0.0) & (ratio == ratio)
    return min(max(ratio, 0.0), BRIGHTEST) if known else 0.0, c if known else 0.0


@formula("time_of_day")
def _time_of_day(utc_hour: float, equation_of_time: float, lon: float) -> float:
    """`solar_time` without its divisions."""
    days = (utc_hour + equation_of_time) * (1.0 / 24.0) + lon * (1.0 / 360.0)
    return 24.0 * (days - floor(days))


def _neighbour(name: str, shift: int, scope: Scope) -> Node:
    then, now = (each.results(_ratio_at_middle)[name] for each in (scope.shifted(shift), scope))
    return graph.hint(graph.repeated(then, now, shift))


def _has_neighbours(scope: Scope) -> bool:
    """Whether the steps are about an hour apart or less, and so even that a piece's halo holds the next two."""
    timeline = scope.context.timeline
    steps = timeline.steps[timeline.steps.row >= 0]
    longest = max((steps.end - steps.start).max(), steps.hours.max() * HOUR)
    return has_record(scope) and timeline.spacing <= 1.5 * HOUR and longest < 1.25 * timeline.spacing


def _surroundings(name: str, scope: Scope) -> Node:
    return scope.results(surroundings if _has_neighbours(scope) else without_neighbours)[name]


for _side, _shift in _SHIFTS.items():
    for _name in _ratio_at_middle.returns:
        rule(f"{_name}_{_side}")(partial(_neighbour, _name, _shift))

for _name in surroundings.returns:
    rule(_name)(partial(_surroundings, _name))

provide(own_ratio, hourly_logit, _zenith, _time_of_day)
rule("beam_logit")(lambda scope: scope["hourly_logit"])
