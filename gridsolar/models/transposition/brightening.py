"""Skies that multiply the isotropic one by a factor for the horizon and a factor for the sun.

As published, they give a horizontal plane more than `dhi`.
"""

from gridsolar.compiler.jit import formula
from gridsolar.models.transposition.dome import band_view, sine_of
from gridsolar.ufunc import model

__all__ = ["brightened", "klucher", "temps_coulson"]


@formula("gti_sky")
def brightened(
    dhi: float, horizon_gain: float, sun_gain: float, band_view: float, cos_incidence: float, cos_tilt: float
) -> float:
    even = dhi * 0.5 * (1.0 + cos_tilt)
    return even * (1.0 + horizon_gain * band_view) * (1.0 + sun_gain * max(cos_incidence, 0.0) ** 2)


@formula("horizon_gain", "sun_gain")
def _clear_gains(cos_zenith: float) -> tuple[float, float]:
    risen = 1.0 if cos_zenith > 0.0 else 0.0  # twilight is isotropic
    return risen, risen * sine_of(cos_zenith) ** 3


@model(
    family="transposition",
    step="instant",
    returns="gti_sky",
    source="Temps and Coulson 1977; IEA 1984, 2.6",
    validity="cloudless skies",
    parts=(_clear_gains, band_view, brightened),
)
def temps_coulson(dhi: float, cos_zenith: float, cos_incidence: float, cos_tilt: float) -> float:
    """The isotropic sky times 1 + sin³(tilt / 2) and 1 + cos²(incidence) sin³(zenith)."""
    horizon_gain, sun_gain = _clear_gains(cos_zenith)
    return brightened(dhi, horizon_gain, sun_gain, band_view(cos_tilt), cos_incidence, cos_tilt)


@formula("horizon_gain", "sun_gain")
def _klucher_gains(dhi: float, ghi: float, cos_zenith: float) -> tuple[float, float]:
    clearness = 1.0 - min(dhi / max(ghi, 1e-12), 1.0) ** 2
    return clearness, clearness * sine_of(cos_zenith) ** 3


@model(
    family="transposition",
    step="hour",
    returns="gti_sky",
    source="Klucher 1979; IEA 1984, B8.6",
    validity="all skies",
    parts=(_klucher_gains, band_view, brightened),
)
def klucher(dhi: float, ghi: float, cos_zenith: float, cos_incidence: float, cos_tilt: float) -> float:
    """Temps and Coulson's two factors, which fade with 1 − (dhi / ghi)² as the sky clouds over."""
    horizon_gain, sun_gain = _klucher_gains(dhi, ghi, cos_zenith)
    return brightened(dhi, horizon_gain, sun_gain, band_view(cos_tilt), cos_incidence, cos_tilt)
