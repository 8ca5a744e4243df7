"""SPECTRL2. Equation numbers are those of SERI/TR-215-2436; where NREL's program departs from it, so do we."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import NAN, clip, exp, isnan, log, power, sqrt
from gridsolar.models.spectral.gases import SPECTRA, band_depth, look_up
from gridsolar.models.transposition.ground import DEFAULT_ALBEDO, ground_reflection
from gridsolar.models.transposition.simple import hay
from gridsolar.sun.air_mass import young
from gridsolar.ufunc import model

__all__ = ["spectrl2"]

_OZONE_HEIGHT = 22.0 / 6370.0  # in Earth radii
_SKY_MASS = 1.8  # the mean air mass of light that the ground reflects


@formula("rayleigh", "aerosol", "scattering", "blue_boost")
def _optics(
    micron: float, aod500: float, angstrom_alpha: float, scattering_albedo: float
) -> tuple[float, float, float, float]:
    """Depths at air mass 1, the aerosol's single-scattering albedo, and the correction to blue sky light."""
    log_micron = log(micron)
    return (
        1.0 / (micron**4 * (115.6406 - 1.3366 / micron**2)),  # 2-4
        aod500 * exp(-angstrom_alpha * (log_micron + 0.6931471805599453)),  # 2-7, from 0.5 µm
        scattering_albedo * exp(-0.095 * (log_micron + 0.916290731874155) ** 2),  # 3-16, from 0.4 µm
        power(min(micron + 0.55, 1.0), 1.8),  # 3-17
    )


def _forward(cos_zenith: float, asymmetry: float) -> float:
    """The share of aerosol scattering that goes downwards, 3-11 to 3-14."""
    log_gap = log(1.0 - clip(asymmetry, 0.0, 0.9))
    a = log_gap * (1.459 + log_gap * (0.1595 + log_gap * 0.4129))
    b = log_gap * (0.0783 + log_gap * (-0.3824 - log_gap * 0.5874))
    return 1.0 - 0.5 * exp((a + b * cos_zenith) * cos_zenith)


@formula("mass", "ozone_mass", "forward")
def _path(cos_zenith: float, air_mass: float, asymmetry: float) -> tuple[float, float, float]:
    return (
        air_mass if air_mass > 0.0 else young(cos_zenith),
        (1.0 + _OZONE_HEIGHT) / sqrt(cos_zenith**2 + 2.0 * _OZONE_HEIGHT),  # 2-10
        _forward(clip(cos_zenith, 0.0, 1.0), asymmetry),
    )


@formula("backward")
def _backward(asymmetry: float) -> float:
    """3-15."""
    return 1.0 - _forward(1.0 / _SKY_MASS, asymmetry)


@formula("sky_albedo")
def _sky_albedo(
    by_water: float,
    by_mixed: float,
    rayleigh: float,
    aerosol: float,
    scattering: float,
    backward: float,
    pressure: float,
    water: float,
) -> float:
    """3-8."""
    dense = _SKY_MASS * pressure / 1013.0
    absorbed = band_depth(by_water * water * _SKY_MASS, by_mixed * dense) + (1.0 - scattering) * aerosol * _SKY_MASS
    past_air, past_aerosol = exp(-rayleigh * dense), exp(-scattering * aerosol * _SKY_MASS)
    return exp(-absorbed) * (0.5 * (1.0 - past_air) + backward * past_air * (1.0 - past_aerosol))


@formula("spectral_ghi", "spectral_dni", "spectral_dhi")
def _horizontal(
    extra: float,
    by_water: float,
    by_ozone: float,
    by_mixed: float,
    rayleigh: float,
    aerosol: float,
    scattering: float,
    blue_boost: float,
    sky_albedo: float,
    cos_zenith: float,
    mass: float,
    ozone_mass: float,
    forward: float,
    pressure: float,
    water: float,
    ozone: float,
    albedo: float,
    distance_factor: float,
) -> tuple[float, float, float]:
    dense = mass * pressure / 1013.0
    gases = band_depth(by_water * water * mass, by_mixed * dense) + by_ozone * ozone * ozone_mass
    incoming = extra * distance_factor if cos_zenith > 0.0 else 0.0
    unabsorbed = incoming * exp(-gases - (1.0 - scattering) * aerosol * mass)
    past_air, past_aerosol = exp(-rayleigh * dense), exp(-scattering * aerosol * mass)
    dni = unabsorbed * past_air * past_aerosol  # 2-1
    scattered = 0.5 * (1.0 - exp(-0.95 * rayleigh * dense)) + forward * past_air * sqrt(past_air) * (1.0 - past_aerosol)
    bhi, first = dni * abs(cos_zenith), unabsorbed * abs(cos_zenith) * scattered  # 3-5 and 3-6
    dhi = blue_boost * (first + (bhi + first) * sky_albedo * albedo / (1.0 - sky_albedo * albedo))  # 3-1 and 3-7
    return bhi + dhi, dni, dhi


@formula("spectral_gti")
def _plane(
    spectral_ghi: float,
    spectral_dni: float,
    spectral_dhi: float,
    extra: float,
    distance_factor: float,
    cos_zenith: float,
    cos_incidence: float,
    cos_tilt: float,
    albedo: float,
) -> float:
    """3-18."""
    facing = max(cos_zenith if isnan(cos_incidence) else cos_incidence, 0.0)
    sky = hay(spectral_dhi, spectral_dni, extra * distance_factor, cos_zenith, facing, cos_tilt)
    return spectral_dni * facing + sky + ground_reflection(spectral_ghi, cos_tilt, albedo)


@model(
    family="spectral",
    step="instant",
    returns=SPECTRA,
    source="Bird and Riordan 1986",
    validity="cloudless skies, 300 to 4000 nm",
    parts=(look_up, _optics, _path, _backward, _sky_albedo, _horizontal, _plane),
)
def spectrl2(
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
    scattering_albedo: float = 0.945,
    asymmetry: float = 0.65,
) -> tuple[float, float, float, float]:
    """SPECTRL2: spectral irradiance at a wavelength in nm, with Hay's sky on the plane.

    The defaults are the rural atmosphere of NREL's example, a horizontal plane and Young's air mass.
    `scattering_albedo` is the aerosol's at 400 nm.
    """
    extra, by_water, by_ozone, by_mixed, micron = look_up(wavelength)
    rayleigh, aerosol, scattering, blue_boost = _optics(micron, aod500, angstrom_alpha, scattering_albedo)
    mass, ozone_mass, forward = _path(cos_zenith, air_mass, asymmetry)
    backward = _backward(asymmetry)
    sky_albedo = _sky_albedo(by_water, by_mixed, rayleigh, aerosol, scattering, backward, pressure, water)
    ghi, dni, dhi = _horizontal(
        extra, by_water, by_ozone, by_mixed, rayleigh, aerosol, scattering, blue_boost, sky_albedo,
        cos_zenith, mass, ozone_mass, forward, pressure, water, ozone, albedo, distance_factor,
    )  # fmt: skip
    return ghi, dni, dhi, _plane(ghi, dni, dhi, extra, distance_factor, cos_zenith, cos_incidence, cos_tilt, albedo)
