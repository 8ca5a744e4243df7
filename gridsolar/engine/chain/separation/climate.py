"""The default expansion of long steps, in which the spread of days and hours follows the climate.

A month becomes days between overcast and the cell's clear level, and a day becomes hours that differ the more, the
further they are from either. These take the hourly model, with the brokenness that their spread implies.

The arguments with defaults are what `python -m benchmarks.accuracy expansion` fits, by giving them in a scope.
"""

from collections.abc import Callable
from functools import partial

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.separation.clear_level import HAZE_BEGINS
from gridsolar.engine.chain.separation.components import follows_climate
from gridsolar.engine.scope import Scope, rule
from gridsolar.maths import clip, exp, log, sqrt
from gridsolar.models.separation.adaptive import BRIGHTEST, brokenness
from gridsolar.models.separation.neighbours import cloudless_kt

__all__ = ["haziness"]

_DULLEST = 0.07  # a day's ratio to the cloudless sky
_CLEAREST = 0.04  # how far the clearest day of a month lies above the clear level
_MIDDLING_KT = 0.75  # the cloudless KT about which shapes turn: that of a sun 25° high


@formula("step_ratio")
def _step_ratio(step_ghi: float, step_cloudless: float) -> float:
    return clip(step_ghi / max(step_cloudless, 1e-9), 0.0, BRIGHTEST)


@formula("scale", "growth")
def _days(step_ratio: float, clear_level: float) -> tuple[float, float]:
    """Bendt's density, which grows exponentially from the dullest day to the clearest, at the rate that gives the mean.

    That rate is Cohen's inverse of the Langevin function.
    """
    span = max(clear_level, step_ratio) + _CLEAREST - _DULLEST
    place = clip(2.0 * (step_ratio - _DULLEST) / span - 1.0, -0.95, 0.95)
    rate = 2.0 * place * (3.0 - place**2) / (1.0 - place**2)
    rate = rate if abs(rate) > 0.01 else 0.01
    return span / rate, exp(rate) - 1.0


@formula("daily_ratio")
def _day(day_rank: float, scale: float, growth: float, step_ratio: float, day_spread: float = 0.88) -> float:
    return step_ratio + day_spread * (_DULLEST + scale * log(1.0 + day_rank * growth) - step_ratio)


def haziness(clear_level: float) -> float:
    """From 0 where a clear sky has a Linke turbidity of 3.75 or less, at sea level, to 1 at 4.7 or more."""
    return clip((HAZE_BEGINS - clear_level) / 0.04, 0.0, 1.0)


@formula("steepness", "shift", "slope")
def _hours_of_a_day(
    daily_ratio: float, clear_level: float,
    day_haze_steepness: float = 1.86, day_shift: float = 0.23, day_haze_shift: float = -10.91, day_slope: float = 5.34,
) -> tuple[float, float, float]:  # fmt: skip
    """In a turbid climate a fairly bright day is more often evenly hazy than part clear and part overcast."""
    haze, middling = haziness(clear_level), max(daily_ratio - 0.5, 0.0) * max(1.05 - daily_ratio, 0.0)
    return day_haze_steepness * haze, day_shift + day_haze_shift * haze * middling, day_slope


@formula("steepness", "shift", "slope")
def _hours_of_a_step(
    daily_ratio: float, clear_level: float, step_hours: float,
    step_cloud_steepness: float = 3.36, step_haze_steepness: float = 1.51,
    step_shift: float = 0.28, step_level_shift: float = -3.54, step_haze_shift: float = -11.17,
    step_slope: float = 4.22,
) -> tuple[float, float, float]:  # fmt: skip
    """The same for some hours, where cloud and the clear level tell too."""
    steepness, shift, slope = _hours_of_a_day(
        daily_ratio, clear_level, step_haze_steepness, step_shift, step_haze_shift, step_slope
    )
    return (
        steepness + step_cloud_steepness * max(1.0 - daily_ratio, 0.0),
        shift + step_level_shift * (clear_level - 0.95),
        slope * sqrt(min(step_hours / 12.0, 1.0)),
    )


@formula("spread")
def _spread(daily_ratio: float, clear_level: float) -> float:
    """A share of the greatest deviation that hours between darkness and the brightest sky can have."""
    return 0.3 * sqrt(daily_ratio * max(clear_level + 0.07 - daily_ratio, 0.003))


@formula("broken", "bright_around")
def _surroundings(daily_ratio: float, spread: float) -> tuple[float, float]:
    broken = brokenness(spread + 0.1)  # real hours have more ups and downs than three samples show
    return broken, min(daily_ratio, 1.05) * min(daily_ratio + 0.6 * spread, 1.05)


@formula("ghi_weight")
def _weight(
    daily_ratio: float, spread: float, steepness: float, cos_zenith: float, toa: float, hour_spread: float
) -> float:
    """KT falls towards the horizon as under a clear sky, and faster in haze or cloud, which hide a low sun."""
    cloudless = cloudless_kt(cos_zenith)
    shape = cloudless * max(1.0 + steepness * (cloudless - _MIDDLING_KT), 0.2)
    return toa * shape * max(daily_ratio + spread * hour_spread, 0.3 * daily_ratio)


@formula("beam_logit")
def _shifted(hourly_logit: float, cloudless_kt: float, shift: float, slope: float) -> float:
    return hourly_logit + shift + slope * (cloudless_kt - _MIDDLING_KT)


@rule("daily_ratio")
def _daily_ratio(scope: Scope) -> Node:
    ratio = scope.apply(_step_ratio)
    if scope.context.timeline.resolution != "month":
        return ratio
    return scope.apply(_day, step_ratio=ratio, **scope.results(_days, step_ratio=ratio))


def _hours(scope: Scope) -> dict[str, Node]:
    """Within a step of some hours a spread gains nothing at the stations, and would take three times the samples."""
    if scope.context.timeline.whole_days:
        return scope.results(_hours_of_a_day) | scope.results(_spread)
    return scope.results(_hours_of_a_step) | dict.fromkeys(("spread", "hour_spread"), graph.constant(0.0))


@rule("ghi_weight", priority=5)
def _ghi_weight(scope: Scope) -> Node | None:
    if not follows_climate(scope):
        return None
    resolution = scope.context.timeline.resolution
    step, parts = {"month": ("month", "12 days"), "day": ("day", "hours"), "hours": ("step", "hours")}[resolution]
    scope.context.note(f"Each {step} is expanded into {parts} of differing clearness that conserve its energy.")
    return scope.apply(_weight, **_hours(scope))


def _beam_logit(scope: Scope) -> Node:
    return scope.apply(_shifted, **_hours(scope))


def _around(name: str, scope: Scope) -> Node:
    return scope.results(_surroundings, **_hours(scope))[name]


def _time_of_day(scope: Scope) -> Node | None:
    """The afternoons of a whole day mirror its mornings."""
    return graph.constant(12.0) if scope.context.timeline.whole_days else None


def _when_expanded(name: str, build: Callable[[Scope], Node | None]) -> None:
    rule(name, priority=5)(lambda scope: build(scope) if scope.context.timeline.expanded else None)


_when_expanded("beam_logit", _beam_logit)
_when_expanded("broken", partial(_around, "broken"))
_when_expanded("unsettled", partial(_around, "broken"))
_when_expanded("bright_around", partial(_around, "bright_around"))
_when_expanded("time_of_day", _time_of_day)
