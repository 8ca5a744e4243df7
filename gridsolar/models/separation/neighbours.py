"""Diffuse fraction from an hour and those around it. Broken cloud shows as change from hour to hour.

`kt_before` and `cos_zenith_before` belong to the step before, and likewise after. They are NaN where unknown.
"""

from gridsolar.compiler.jit import formula
from gridsolar.maths import NAN, PI, asin, clip, degrees, exp, isnan, power, sin, sqrt
from gridsolar.ufunc import model

__all__ = ["brl", "cloudless_kt", "consensus", "skartveit_olseth_tuft"]


def mean_of_known(one: float, other: float) -> float:
    return other if isnan(one) else one if isnan(other) else 0.5 * (one + other)


@model(
    family="separation",
    step="hour",
    returns="diffuse_fraction",
    source="Ridley, Boland and Lauret 2010",
    validity="fitted at seven sites in both hemispheres",
)
def brl(
    kt: float,
    solar_time: float,
    solar_elevation: float,
    daily_kt: float = NAN,
    kt_before: float = NAN,
    kt_after: float = NAN,
) -> float:
    """A logistic curve in the clearness of the hour, of its neighbours and of the day. Unknown ones are the hour's."""
    around = mean_of_known(kt_before, kt_after)
    persistence, day = kt if isnan(around) else around, kt if isnan(daily_kt) else daily_kt
    clearness = 6.63 * kt + 1.75 * day + 1.31 * persistence
    return 1.0 / (1.0 + exp(-5.38 + clearness + 0.006 * solar_time - 0.007 * solar_elevation))


def _lowness(cos_zenith: float) -> float:
    return exp(-0.06 * degrees(asin(clip(cos_zenith, 0.0, 1.0))))


def _usual_variability(ratio: float) -> float:
    """What Skartveit, Olseth and Tuft expect where the neighbours are unknown."""
    if ratio > 1.04:
        return 0.12 + 0.65 * (ratio - 1.04)
    return 0.021 + ratio * (0.397 - 0.231 * ratio) - 0.13 * exp(-power(((ratio - 0.931) / 0.134) ** 2, 0.834))


def _steady_fraction(kt: float, cos_zenith: float, kt_clear: float) -> float:
    """An S-curve up to nearly cloudless, then ever less turbid air, and last a beam that can grow no more."""
    elevation = degrees(asin(cos_zenith))
    fraction_clear = min(0.07 + 0.046 * (90.0 - elevation) / (elevation + 3.0), 1.0)
    held = clip(kt, 0.22, 0.95 * kt_clear)
    rise = sin(0.5 * PI * (held - 0.22) / (kt_clear - 0.22))
    fraction = 1.0 - (1.0 - fraction_clear) * rise * (0.11 + rise * (0.15 + 0.74 * rise**2))
    if kt <= held:
        return fraction
    beam = kt - fraction * held * (1.0 - kt) / (1.0 - held)
    return 1.0 - min(beam, power(0.81, power(cos_zenith, -0.6))) / kt


@model(
    family="separation",
    step="hour",
    returns="diffuse_fraction",
    source="Skartveit, Olseth and Tuft 1998",
    validity="snow-free ground near sea level; fitted at Bergen",
)
def skartveit_olseth_tuft(
    kt: float,
    cos_zenith: float,
    kt_before: float = NAN,
    cos_zenith_before: float = NAN,
    kt_after: float = NAN,
    cos_zenith_after: float = NAN,
) -> float:
    """A curve for steady skies. Variability lowers it in dull hours and raises it in bright ones."""
    lowness = _lowness(cos_zenith)
    kt_clear, crossing = 0.83 - 0.56 * lowness, 0.56 - 0.32 * lowness
    ratio = kt / kt_clear
    variance = mean_of_known(
        (ratio - kt_before / (0.83 - 0.56 * _lowness(cos_zenith_before))) ** 2,
        (ratio - kt_after / (0.83 - 0.56 * _lowness(cos_zenith_after))) ** 2,
    )
    variability = max(_usual_variability(ratio), 0.0) if isnan(variance) else sqrt(variance)
    dull, bright = max(kt - 0.14, 0.0) / (crossing - 0.14), min((kt - crossing) / 0.71, 1.0)
    shape = -(dull**2) * (1.0 - dull) if kt < crossing else bright * (1.0 - bright) ** 2
    shift = 3.0 * shape * power(variability, 1.3 if kt < crossing else 0.6)
    return clip(_steady_fraction(kt, clip(cos_zenith, 1e-6, 1.0), kt_clear) + shift, 0.0, 1.0)


def cloudless_kt(cos_zenith: float) -> float:
    """Close to Skartveit, Olseth and Tuft's, without their exponential."""
    return (0.93 * cos_zenith + 0.075) / (cos_zenith + 0.22)


def _neighbour(kt: float, cos_zenith: float) -> tuple[float, float]:
    """Its weight, which is small near the horizon where KT tells little, and its ratio to a cloudless sky."""
    known = (kt >= 0.0) & (cos_zenith > 0.0)
    ratio = kt * (cos_zenith + 0.22) / (0.93 * cos_zenith + 0.075)
    return cos_zenith if known else 0.0, ratio if known else 0.0


@formula("ratio", "cloudless")
def _own(kt: float, cos_zenith: float) -> tuple[float, float]:
    cloudless = cloudless_kt(max(cos_zenith, 0.0))
    return max(kt, 0.0) / cloudless, cloudless


@formula("broken", "around")
def _surroundings(
    ratio: float,
    kt_before: float = NAN, cos_zenith_before: float = NAN, kt_after: float = NAN, cos_zenith_after: float = NAN,
    hours_apart: float = 1.0,
) -> tuple[float, float]:  # fmt: skip
    early, before = _neighbour(kt_before, cos_zenith_before)
    late, after = _neighbour(kt_after, cos_zenith_after)
    alone, weight = early + late == 0.0, max(early + late, 1e-30)
    change = early * abs(before - ratio) + late * abs(after - ratio)
    broken = change / (change + 0.15 * max(hours_apart, 0.25) * weight)
    around = (early * before + late * after) / weight
    # A value without neighbours gets the variability that is usual at its ratio: least when it looks cloudless.
    return min(0.23 + abs(ratio - 1.0), 0.5) if alone else broken, min(ratio if alone else around, 1.0)


def _logit(b: tuple[float, ...], ratio: float, cloudless: float, broken: float, around: float) -> float:
    steady = b[0] + b[1] * ratio + b[2] * min(ratio, 1.0) / (ratio + 0.2) + b[3] * cloudless * around
    return steady + broken * (b[4] + b[5] * ratio + b[6] * around + b[7] * cloudless)


@formula("logit")
def _fitted(ratio: float, cloudless: float, broken: float, around: float) -> float:
    return _logit((-10.42, 5.31, 6.45, 2.33, 2.25, -3.32, -1.92, 1.97), ratio, cloudless, broken, around)


@formula("diffuse_fraction")
def _logistic(logit: float, cos_zenith: float) -> float:
    """The beam fades below 8°, where twilight inflates KT."""
    return 1.0 - clip(7.0 * cos_zenith, 0.0, 1.0) / (1.0 + exp(-logit))


@model(
    family="separation",
    step="hour",
    returns="diffuse_fraction",
    source="gridsolar: a fit to DIRINT, BRL and Skartveit-Olseth-Tuft, and to three stations",
    validity="minutes to hours; checked on mostly snow-free ground from 37 to 56° N",
    parts=(_own, _surroundings, _fitted, _logistic),
)
def consensus(
    kt: float,
    cos_zenith: float,
    kt_before: float = NAN,
    cos_zenith_before: float = NAN,
    kt_after: float = NAN,
    cos_zenith_after: float = NAN,
    hours_apart: float = 1.0,
) -> float:
    """A logistic curve in a step's clearness, its neighbours' and the change per hour between them."""
    ratio, cloudless = _own(kt, cos_zenith)
    broken, around = _surroundings(ratio, kt_before, cos_zenith_before, kt_after, cos_zenith_after, hours_apart)
    return _logistic(_fitted(ratio, cloudless, broken, around), cos_zenith)
