"""Muneer's sky (CIBSE 2015, 2.10.5), whose gradient from zenith to horizon differs for sunlit and shaded planes."""

from dataclasses import replace
from typing import Any

from gridsolar.compiler.jit import formula
from gridsolar.maths import NAN, PI, asin, clip, degrees
from gridsolar.models.transposition.brightening import brightened
from gridsolar.models.transposition.dome import band_view, gradient_view, signed_incidence, sine_of
from gridsolar.ufunc import Model, ufunc

__all__ = ["muneer", "muneer_north", "muneer_north_smooth", "muneer_smooth", "muneer_south", "muneer_south_smooth"]


def _gradient(b: float) -> float:
    return 2.0 * b / (PI * (3.0 + 2.0 * b))


_SHADED, _OVERCAST, _SUNLIT = _gradient(5.73), _gradient(1.68), _gradient(-0.62)
_LOW_SUN = 0.09931974974363902  # the sine of 5.7°
_DULL = 5.0  # W m-2 of beam on the horizontal, below which the sky is overcast
_SOURCE = "Muneer 1990; CIBSE 2015, 2.10.5"


@formula("kb", "gradient", "low_sun")
def _muneer_sky(
    dni: float, dni_extra: float, cos_zenith: float, n_overcast: float, n_clear: float, n_kb: float, n_kb2: float
) -> tuple[float, float, float]:
    overcast = dni * cos_zenith < _DULL
    kb = 0.0 if overcast else min(dni / max(dni_extra, 1e-12), 1.0)
    gradient = n_overcast if overcast else n_clear + kb * (n_kb + kb * n_kb2)
    return kb, gradient, 1.0 if cos_zenith < _LOW_SUN and not overcast else 0.0


@formula("gti_sky")
def _muneer_plane(
    dhi: float,
    kb: float,
    gradient: float,
    low_sun: float,
    gradient_view: float,
    band_view: float,
    cos_zenith: float,
    cos_incidence: float,
    cos_tilt: float,
    cos_facing: float,
    edge_width: float,
) -> float:
    view = 0.5 * (1.0 + cos_tilt)
    high = (view + gradient * gradient_view) * (1.0 - kb) + kb * max(cos_incidence, 0.0) / max(cos_zenith, _LOW_SUN)
    sun_gain = kb * sine_of(cos_zenith) ** 3
    # Dividing by the horizontal's own gain, under 1 %, keeps that plane at dhi.
    low = brightened(1.0 / (1.0 + sun_gain * cos_zenith**2), kb, sun_gain, band_view, cos_incidence, cos_tilt)
    in_front = degrees(asin(clip(signed_incidence(cos_incidence, cos_facing), -1.0, 1.0)))
    sunny = (
        clip(0.5 + 0.5 * in_front / edge_width, 0.0, 1.0) if edge_width > 0.0 else (1.0 if cos_incidence > 0.0 else 0.0)
    )
    sunny = sunny if cos_zenith > 0.0 else 0.0
    ratio = sunny * (low if low_sun > 0.0 else high) + (1.0 - sunny) * (view + _SHADED * gradient_view)
    return dhi * max(ratio, 0.0)


@ufunc("gti_sky", step="hour", parts=(_muneer_sky, gradient_view, band_view, _muneer_plane))
def _muneer(
    dhi: float,
    dni: float,
    dni_extra: float,
    cos_zenith: float,
    cos_incidence: float,
    cos_tilt: float,
    cos_facing: float = NAN,
    n_overcast: float = _OVERCAST,
    n_clear: float = _SUNLIT,
    n_kb: float = 0.0,
    n_kb2: float = 0.0,
    edge_width: float = 0.0,
) -> float:
    """A circumsolar share Kb = dni / dni_extra over a graded background, and Temps and Coulson's form below 5.7°.

    A sunlit plane's background has the gradient `n_clear + n_kb Kb + n_kb2 Kb²`. It blends into a shaded plane's within
    `edge_width` degrees of grazing incidence; for that, `cos_incidence` must be negative behind the plane.
    """
    kb, gradient, low_sun = _muneer_sky(dni, dni_extra, cos_zenith, n_overcast, n_clear, n_kb, n_kb2)
    graded, band = gradient_view(cos_tilt), band_view(cos_tilt)
    return _muneer_plane(
        dhi, kb, gradient, low_sun, graded, band, cos_zenith, cos_incidence, cos_tilt, cos_facing, edge_width
    )


def _region(name: str, validity: str, overcast: float, clear: float, kb: float, kb2: float) -> tuple[Model, Model]:
    """A region's model with a sharp edge between sun and shade, and with the European atlas's smooth one."""
    gradient: dict[str, Any] = {"n_overcast": overcast, "n_clear": clear, "n_kb": kb, "n_kb2": kb2}
    sharp = _muneer.variant(name, source=_SOURCE, validity=validity, edge_width=0.0, **gradient)
    sharp = replace(sharp, family="transposition")  # which registers it, while the bare form stays unlisted
    return sharp, sharp.variant(f"{name}_smooth", source=_SOURCE, validity=validity, edge_width=20.0)


muneer, muneer_smooth = _region("muneer", "all skies", _OVERCAST, _SUNLIT, 0.0, 0.0)
muneer_north, muneer_north_smooth = _region("muneer_north", "northern Europe", 0.00333, 0.00333, -0.4150, -0.6987)
muneer_south, muneer_south_smooth = _region("muneer_south", "southern Europe", 0.00263, 0.00263, -0.7120, -0.6883)
