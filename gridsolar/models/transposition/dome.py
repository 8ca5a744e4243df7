"""A sky as the sum of an even dome, a point at the sun and a band at the horizon, and the geometry that skies share."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import PI, acos, clip, isnan, sqrt

__all__ = [
    "COS_85", "band_view", "cos_from_sun", "gradient_view", "signed_incidence", "sine_of", "split_dome",
    "three_part_sky", "two_part_sky",
]  # fmt: skip

COS_85 = 0.08715574274765817


def sine_of(cosine: float) -> float:
    return sqrt(max(1.0 - cosine**2, 0.0))


def signed_incidence(cos_incidence: float, cos_facing: float) -> float:
    """The cosine of incidence, negative behind the plane, where the engine's `cos_incidence` stops at zero.

    `cos_facing` is the bare cosine, if it is known. A sun that is in front but hidden counts as right behind.
    """
    if isnan(cos_facing):
        return cos_incidence
    if cos_facing <= 0.0:
        return cos_facing
    return cos_incidence if cos_incidence > 0.0 else -1.0


def cos_from_sun(cos_incidence: float, cos_zenith: float, cos_tilt: float) -> float:
    """The cosine of the plane's azimuth from the sun's, given the signed cosine of incidence."""
    return clip((cos_incidence - cos_zenith * cos_tilt) / max(sine_of(cos_zenith) * sine_of(cos_tilt), 1e-6), -1.0, 1.0)


@formula()
def band_view(cos_tilt: float) -> float:
    """sin³(tilt / 2), by which a plane gains from a bright horizon."""
    return sqrt(max(0.5 * (1.0 - cos_tilt), 0.0)) ** 3


@formula()
def gradient_view(cos_tilt: float) -> float:
    """What a radiance of 1 + b cos(zenith) adds to a plane's view of the sky, for each 2b / (π (3 + 2b))."""
    return sine_of(cos_tilt) - acos(clip(cos_tilt, -1.0, 1.0)) * cos_tilt - 0.5 * PI * (1.0 - cos_tilt)


def split_dome(dhi: float, share: float, cos_zenith: float, lowest: float) -> tuple[float, float]:
    """The even part of `dhi`, and the normal irradiance of its circumsolar `share`.

    Below the `lowest` cosine, published models stop the circumsolar part from growing. What that cuts off goes back
    into the dome here, so that a horizontal plane still gets `dhi`.
    """
    circumsolar = dhi * share / max(cos_zenith, lowest)
    return dhi - circumsolar * max(cos_zenith, 0.0), circumsolar


@formula("gti_sky")
def two_part_sky(dome: float, circumsolar: float, cos_incidence: float, cos_tilt: float) -> float:
    return max(dome * 0.5 * (1.0 + cos_tilt) + circumsolar * max(cos_incidence, 0.0), 0.0)


@formula("gti_sky")
def three_part_sky(
    dome: float, circumsolar: float, band: float, cos_incidence: float, cos_tilt: float, sin_tilt: float
) -> float:
    return max(dome * 0.5 * (1.0 + cos_tilt) + circumsolar * max(cos_incidence, 0.0) + band * sin_tilt, 0.0)
