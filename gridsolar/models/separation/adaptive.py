"""The default separation, which reads the sky from the steps around and from the cell's own clear level.

All is in ratios of KT to that of a cloudless sky of middling turbidity. A dim hour among unlike ones is sun between
clouds, and rich in beam. A dim hour among its like is haze, and poor in it. Where the recent clear hours were brighter
than any bare ground allows, snow is sending light back to the clouds.
"""

from gridsolar.compiler.jit import formula
from gridsolar.maths import NAN, clip, exp
from gridsolar.models.separation.neighbours import cloudless_kt
from gridsolar.ufunc import model

__all__ = [
    "BRIGHTEST", "COEFFICIENTS", "USUAL_LEVEL", "adaptive", "brokenness", "hourly_logit", "logit_of", "own_ratio",
    "surroundings", "without_neighbours",
]  # fmt: skip

BRIGHTEST = 1.2  # ratios are held to this
USUAL_LEVEL = 0.97
# `python -m benchmarks.accuracy separation` fits these, and prints them.
COEFFICIENTS = (-10.71, 11.29, 1.93, 1.02, -3.86, -2.37, 1.78, 0.61, 0.78, -3.94, 0.31, -3.11, -13.92)

_HALF_BROKEN = 0.08  # the change of ratio in an hour at which the sky counts as half broken


@formula("clear_ratio", "cloudless_kt")
def own_ratio(kt: float, cos_zenith: float) -> tuple[float, float]:
    cloudless = cloudless_kt(max(cos_zenith, 0.0))
    return clip(kt / cloudless, 0.0, BRIGHTEST), cloudless


def _neighbour(kt: float, cos_zenith: float) -> tuple[float, float]:
    """Its ratio, and its weight, which is small near the horizon where KT tells little."""
    known = (kt >= 0.0) & (cos_zenith > 0.0)
    return own_ratio(kt, cos_zenith)[0] if known else 0.0, cos_zenith if known else 0.0


def brokenness(change: float) -> float:
    """From 0 to 1, by the change of ratio in an hour."""
    return change / (change + _HALF_BROKEN)


def _weighted_pair(weight: float, change: float, other_weight: float, other_change: float, hours_apart: float) -> float:
    """The weighted sum of the `brokenness` of two changes, over one denominator."""
    half, one, other = _HALF_BROKEN * max(hours_apart, 0.25), abs(change), abs(other_change)
    return (weight * one * (other + half) + other_weight * other * (one + half)) / ((one + half) * (other + half))


@formula("broken", "unsettled", "bright_around")
def without_neighbours(clear_ratio: float) -> tuple[float, float, float]:
    """The surroundings that are usual at a ratio: steadiest when it looks cloudless."""
    broken = min(0.22 + 1.6 * abs(clear_ratio - 1.0), 0.55)
    return broken, broken, min(clear_ratio + 0.05, 1.0) ** 2


@formula("broken", "unsettled", "bright_around")
def surroundings(
    clear_ratio: float, cos_zenith: float,
    ratio_two_before: float, weight_two_before: float, ratio_before: float, weight_before: float,
    ratio_after: float, weight_after: float, ratio_two_after: float, weight_two_after: float,
    hours_apart: float,
) -> tuple[float, float, float]:  # fmt: skip
    """The mean brokenness over three steps and over five, and the five's mean ratio times the brighter neighbour's."""
    early, late = min(weight_before, cos_zenith), min(weight_after, cos_zenith)
    earlier, later = min(weight_two_before, weight_before), min(weight_two_after, weight_after)
    near = _weighted_pair(early, ratio_before - clear_ratio, late, ratio_after - clear_ratio, hours_apart)
    far = _weighted_pair(earlier, ratio_two_before - ratio_before, later, ratio_two_after - ratio_after, hours_apart)
    first, last = weight_two_before if earlier > 0.0 else 0.0, weight_two_after if later > 0.0 else 0.0
    total = cos_zenith * clear_ratio + weight_before * ratio_before + weight_after * ratio_after
    total += first * ratio_two_before + last * ratio_two_after
    inner, outer = early + late, early + late + earlier + later
    whole = cos_zenith + weight_before + weight_after + first + last
    inverse = 1.0 / max(inner * outer * whole, 1e-30)  # a division costs as much as ten products
    bright = min(total * inner * outer * inverse, 1.05) * min(max(ratio_before, ratio_after), 1.05)
    usual, _, usually_bright = without_neighbours(clear_ratio)
    alone = inner <= 1e-9
    return (
        usual if alone else near * outer * whole * inverse,
        usual if alone else (near + far) * inner * whole * inverse,
        usually_bright if alone else bright,
    )


def logit_of(
    b: tuple[float, ...], clear_ratio: float, cloudless_kt: float,
    broken: float, unsettled: float, bright_around: float, clear_level: float, time_of_day: float,
) -> float:  # fmt: skip
    """The logit of the beam's share. It is linear in the coefficients `b`."""
    snow = max(clear_level - 1.0, 0.0)
    relative = clear_ratio / (0.9 + 0.1 * clear_level + 0.45 * snow)
    clear = min(relative, 1.0)
    dull, steady = 1.0 - clear, (1.0 - unsettled) ** 2
    afternoon = clip(time_of_day - 12.0, -1.0, 1.0)  # its cloud is more often heaped, and the morning's layered
    return (
        b[0] + b[1] * clear / (clear + 0.2) + b[2] * clear**2 + b[3] * bright_around + b[4] * (relative - clear)
        + broken * (b[5] * clear + b[6] * cloudless_kt + b[7] * broken)
        + steady * (b[8] + b[9] * dull)
        + b[10] * afternoon * dull
        + snow * (b[11] * unsettled + b[12] * dull)
    )  # fmt: skip


@formula()
def hourly_logit(
    clear_ratio: float, cloudless_kt: float,
    broken: float, unsettled: float, bright_around: float, clear_level: float, time_of_day: float,
) -> float:  # fmt: skip
    return logit_of(COEFFICIENTS, clear_ratio, cloudless_kt, broken, unsettled, bright_around, clear_level, time_of_day)


@formula("diffuse_fraction")
def _logistic(beam_logit: float, cos_zenith: float) -> float:
    """The beam fades below 8°, where twilight inflates KT."""
    return 1.0 - clip(7.0 * cos_zenith, 0.0, 1.0) / (1.0 + exp(-beam_logit))


@model(
    family="separation",
    step="hour",
    returns="diffuse_fraction",
    source="gridsolar: a fit to twelve station records",
    validity="minutes to hours; fitted from 23° S to 56° N, in desert, dust, monsoon and snow",
    parts=(_logistic,),
)
def adaptive(
    kt: float,
    cos_zenith: float,
    kt_before: float = NAN,
    cos_zenith_before: float = NAN,
    kt_after: float = NAN,
    cos_zenith_after: float = NAN,
    kt_two_before: float = NAN,
    cos_zenith_two_before: float = NAN,
    kt_two_after: float = NAN,
    cos_zenith_two_after: float = NAN,
    clear_level: float = USUAL_LEVEL,
    solar_time: float = 12.0,
    hours_apart: float = 1.0,
) -> float:
    """The default: a logistic curve in the clearness of five steps, the change between them, and the clear level.

    `clear_level` is the KT of the cell's recent clear hours over that of a middling cloudless sky: about 0.88 in dust
    and 1.1 over snow. `solar_time` is in hours. A neighbour that is NaN is unknown, and so is the one beyond it.
    """
    ratio, cloudless = own_ratio(kt, cos_zenith)
    first, first_weight = _neighbour(kt_two_before, cos_zenith_two_before)
    before, before_weight = _neighbour(kt_before, cos_zenith_before)
    after, after_weight = _neighbour(kt_after, cos_zenith_after)
    last, last_weight = _neighbour(kt_two_after, cos_zenith_two_after)
    broken, unsettled, bright = surroundings(
        ratio, cos_zenith, first, first_weight, before, before_weight, after, after_weight, last, last_weight,
        hours_apart,
    )  # fmt: skip
    level = clip(clear_level, 0.7, BRIGHTEST)
    return _logistic(hourly_logit(ratio, cloudless, broken, unsettled, bright, level, solar_time), cos_zenith)
