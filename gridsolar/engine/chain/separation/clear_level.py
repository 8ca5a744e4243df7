"""What a clear hour looks like in a cell: its KT over that of a middling cloudless sky.

The input's own clear sky comes first. Hours then have their record to go by, and longer steps the atmosphere.
"""

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.compiler.kernel import PAST_DAYS
from gridsolar.engine.chain.air.albedo import ground_of_input
from gridsolar.engine.chain.air.atmosphere import turbidities
from gridsolar.engine.scope import Scope, rule
from gridsolar.maths import clip, isnan
from gridsolar.models.separation.adaptive import BRIGHTEST, USUAL_LEVEL
from gridsolar.models.separation.neighbours import cloudless_kt
from gridsolar.models.transposition.ground import DEFAULT_ALBEDO

__all__ = ["HAZE_BEGINS", "has_record"]

HAZE_BEGINS = 0.93  # the level of a Linke turbidity of 3.75 at sea level
_HUMID = 0.03  # how far below that the vapour of a temperate summer takes a clear sky
_SKY_ALBEDO = 0.15  # with which snow raises the level by a tenth, as it does at Fort Peck


@formula("weighted_ratio", "weight")
def _evidence(ratio: float, weight: float) -> tuple[float, float]:
    """Weights that make a mean of ratios a soft maximum. An hour a tenth brighter counts nearly five times as much."""
    fourth = (min(ratio, 1.1) ** 2) ** 2
    weight = max(weight - 0.1, 0.0) * (fourth**2) ** 2
    return weight * ratio, weight


@formula("clear_level")
def _from_record(weighted_ratio: float, weight: float) -> float:
    """A tenth of a clear hour at the usual level stands in where there has been none."""
    return (weighted_ratio + 0.1 * USUAL_LEVEL) / (weight + 0.1)


@formula()
def cloudless_ghi(toa: float, cos_zenith: float) -> float:
    return toa * cloudless_kt(cos_zenith)


@formula("clear_level")
def _from_turbidity(linke: float, elevation: float) -> float:
    """A plane through the daily sums of ESRA's clear sky at the stations of the fit."""
    level = 0.94 - 0.042 * (linke - 3.5) + 1.3e-5 * elevation
    return 0.94 if isnan(level) else clip(level, 0.7, 1.1)


@formula("clear_level")
def _without_false_haze(level: float, lat: float, most: float) -> float:
    """Maps and products have dim clear skies in temperate summers, where stations show no haze."""
    return level + clip(HAZE_BEGINS - level, 0.0, most) * clip(0.1 * (abs(lat) - 30.0), 0.0, 1.0)


@formula("clear_level")
def _from_clear_sky(supplied: float, step_cloudless: float, lat: float, otherwise: float) -> float:
    """Under a low sun the ratio tells more of twilight than of the air, and so gives way."""
    trust = step_cloudless**2 / (step_cloudless**2 + 50.0**2)
    ratio = _without_false_haze(clip(supplied / step_cloudless, 0.7, BRIGHTEST), lat, _HUMID)
    ratio += max(otherwise - max(ratio, 1.0), 0.0)  # the record's snow, which a product's clear sky may not know
    return otherwise + trust * (ratio - otherwise) if (supplied > 0.0) & (step_cloudless > 0.0) else otherwise


@formula("clear_level")
def _over_bright_ground(level: float, albedo: float) -> float:
    """Light goes back and forth between the ground and the sky. A level that shows this already is kept."""
    raised = USUAL_LEVEL * (1.0 - _SKY_ALBEDO * DEFAULT_ALBEDO) / (1.0 - _SKY_ALBEDO * min(albedo, 1.0))
    return raised if (albedo > 0.45) & (raised > level) else level  # deserts are darker, and were in the fit


def has_record(scope: Scope) -> bool:
    """Whether the steps are an hour or less, and their changes are the sky's and not a cloud model's."""
    measured = {"ghi", "kt", "dhi", "clearsky_index"} & set(scope.context.dataset.data_vars)
    return bool(measured) and not scope.context.timeline.expanded


rule("step_cloudless")(lambda scope: scope.mean(scope.apply(cloudless_ghi)))


@rule("air_level")
def _air_level(scope: Scope) -> Node:
    level = scope.apply(_from_turbidity, linke=graph.hint(scope["linke"]), elevation=graph.hint(scope["elevation"]))
    return level if turbidities(scope) else scope.apply(_without_false_haze, level=level, most=1.0)


@rule("clear_level")
def _clear_level(scope: Scope) -> Node:
    if has_record(scope):
        evidence = scope.results(_evidence, ratio=scope["ratio_now"], weight=scope["weight_now"])
        level = scope.apply(_from_record, **{name: graph.past_sum(node) for name, node in evidence.items()})
    else:
        level = scope["air_level"]
    if not scope.job.clearsky and (supplied := scope.input("ghi_clear")):
        scope.context.note("Separation takes the level of a clear sky from the input's own.")
        level = scope.apply(_from_clear_sky, supplied=graph.hint(supplied), otherwise=level)
    elif has_record(scope):
        scope.context.note(f"Separation takes the level of a clear sky from each cell's last {PAST_DAYS} days.")
    if albedo := ground_of_input(scope):
        level = scope.apply(_over_bright_ground, level=level, albedo=graph.hint(albedo))
    return level
