"""Böer's spectrum as Amato et al. (1985) modified it. Equation numbers are theirs."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import NAN, clip, exp, isnan, log, sqrt
from gridsolar.models.spectral.gases import SPECTRA, band_depth, look_up
from gridsolar.models.transposition.ground import DEFAULT_ALBEDO, ground_reflection
from gridsolar.sun.air_mass import young
from gridsolar.ufunc import model

__all__ = ["boer"]

# Shares of what is scattered: by the aerosol into the beam and into the sky, and by the air, symmetrically, downwards.
_AUREOLE, _HAZE, _DOWNWARDS = 0.6, 0.07, 0.5


@formula("rayleigh", "aerosol")
def _depths(micron: float, aod500: float, angstrom_alpha: float) -> tuple[float, float]:
    """Eqs. 6 and 5, in which β is aod500 × 0.5^α."""
    log_micron = log(micron)
    return 0.008735 * exp(-4.08 * log_micron), aod500 * exp(-angstrom_alpha * (log_micron + 0.6931471805599453))


@formula("spectral_ghi", "spectral_dni", "spectral_dhi", "even", "clearness")
def _horizontal(
    extra: float,
    by_water: float,
    by_ozone: float,
    by_mixed: float,
    rayleigh: float,
    aerosol: float,
    cos_zenith: float,
    air_mass: float,
    pressure: float,
    water: float,
    ozone: float,
    distance_factor: float,
) -> tuple[float, float, float, float, float]:
    """`even` is the diffuse before it brightens around the sun."""
    height, mass = clip(cos_zenith, 0.0, 1.0), air_mass if air_mass > 0.0 else young(cos_zenith)
    dense = mass * pressure / 1013.25
    gases = band_depth(by_water * water * mass, by_mixed * dense) + by_ozone * ozone * mass
    unabsorbed = extra * distance_factor * exp(-gases) if cos_zenith > 0.0 else 0.0
    past_air, past_aerosol = exp(-rayleigh * dense), exp(-aerosol * mass)
    direct = past_air * (past_aerosol + _AUREOLE * (1.0 - past_aerosol))  # eq. 1
    scattered = past_aerosol * _DOWNWARDS * (1.0 - past_air) + past_air * _HAZE * (1.0 - past_aerosol)  # eq. 2
    clearness = 1.0 - (scattered / max(scattered + direct, 1e-30)) ** 2  # eq. 9
    dni, even = unabsorbed * direct, unabsorbed * height * scattered
    dhi = even * _circumsolar(clearness, height, height)  # eq. 8
    return dni * height + dhi, dni, dhi, even, clearness


def _circumsolar(clearness: float, cos_zenith: float, cos_incidence: float) -> float:
    return 1.0 + clearness * cos_incidence**2 * sqrt(max(1.0 - cos_zenith**2, 0.0)) ** 3


@formula("spectral_gti")
def _plane(
    spectral_ghi: float,
    spectral_dni: float,
    even: float,
    clearness: float,
    cos_zenith: float,
    cos_incidence: float,
    cos_tilt: float,
    albedo: float,
) -> float:
    """Eqs. 11 to 13."""
    facing = max(cos_zenith if isnan(cos_incidence) else cos_incidence, 0.0)
    horizon = 1.0 + clearness * sqrt(max(0.5 - 0.5 * cos_tilt, 0.0)) ** 3
    sky = even * 0.5 * (1.0 + cos_tilt) * horizon * _circumsolar(clearness, cos_zenith, facing)
    ground = ground_reflection(spectral_ghi, cos_tilt, albedo) * (1.5 - 0.5 * cos_zenith)  # 1 + sin²(zenith / 2)
    return spectral_dni * facing + sky + ground


@model(
    family="spectral",
    step="instant",
    returns=SPECTRA,
    source="Böer 1977, as modified by Amato et al. 1985",
    validity="cloudless skies, 300 to 4000 nm",
    parts=(look_up, _depths, _horizontal, _plane),
)
def boer(
    wavelength: float,
    cos_zenith: float,
    cos_incidence: float = NAN,
    cos_tilt: float = 1.0,
    pressure: float = 1013.25,
    water: float = 1.42,
    ozone: float = 0.344,
    aod500: float = 0.1,
    angstrom_alpha: float = 1.14,
    albedo: float = DEFAULT_ALBEDO,
    distance_factor: float = 1.0,
    air_mass: float = NAN,
) -> tuple[float, float, float, float]:
    """Spectral irradiance at a wavelength in nm from single scattering, with Klucher's sky on the plane.

    The beam includes the aureole, 60 % of what the aerosol scatters. The defaults are those of `spectrl2`.
    """
    extra, by_water, by_ozone, by_mixed, micron = look_up(wavelength)
    rayleigh, aerosol = _depths(micron, aod500, angstrom_alpha)
    ghi, dni, dhi, even, clearness = _horizontal(
        extra, by_water, by_ozone, by_mixed, rayleigh, aerosol,
        cos_zenith, air_mass, pressure, water, ozone, distance_factor,
    )  # fmt: skip
    return ghi, dni, dhi, _plane(ghi, dni, even, clearness, cos_zenith, cos_incidence, cos_tilt, albedo)
