"""Bird and Hulstrom's model (SERI/TR-642-761, table 2-6), whose transmittances other models borrow."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import clip, exp, log, power
from gridsolar.models.clearsky.atmosphere import AOD380, AOD500, OZONE, SEA_LEVEL, WATER, broadband_aod
from gridsolar.models.clearsky.common import ALBEDO, SKY, Sky, altitude, sky
from gridsolar.ufunc import model
from gridsolar.variables import SOLAR_CONSTANT

__all__ = ["RAYLEIGH_ALBEDO", "air_mass", "bird", "gas_transmittance", "rayleigh_transmittance"]

RAYLEIGH_ALBEDO = 0.0685  # of a sky without aerosol, seen from below


def air_mass(cos_zenith: float) -> float:
    """Kasten's, with the exponent rounded as in the report's tables and NREL's spreadsheet."""
    return 1.0 / (max(cos_zenith, 0.0) + 0.15 * power(altitude(cos_zenith) + 3.885, -1.25))


def rayleigh_transmittance(mass: float, pressure: float) -> float:
    """The fit turns at an air mass of 14, and would pass 1 in the last degree above the horizon."""
    path = mass * pressure / 1013.0
    log_path = log(path)
    return exp(-0.0903 * exp(0.84 * log_path) * max(1.0 + path - path * exp(0.01 * log_path), 0.0))


def gas_transmittance(mass: float, pressure: float, water: float, ozone: float) -> float:
    """What ozone, water vapour and the evenly mixed gases leave unabsorbed."""
    o, w = max(ozone, 0.0) * mass, max(water, 0.0) * mass
    by_ozone = 0.1611 * o * power(1.0 + 139.48 * o, -0.3035) + 0.002715 * o / (1.0 + o * (0.044 + 0.0003 * o))
    by_water = 2.4959 * w / (power(1.0 + 79.034 * w, 0.6828) + 6.385 * w)
    return (1.0 - by_ozone) * (1.0 - by_water) * exp(-0.0127 * power(mass * pressure / 1013.0, 0.26))


@formula("aerosol_extinction")
def _aerosol(aod380: float, aod500: float) -> float:
    depth = broadband_aod(aod380, aod500)
    return power(depth, 0.873) * (1.0 + depth - power(depth, 0.7088))


@formula(*SKY)
def _irradiance(
    cos_zenith: float,
    dni_extra: float,
    pressure: float,
    water: float,
    ozone: float,
    aerosol_extinction: float,
    albedo: float,
    forward_scatter: float = 0.84,
    aerosol_absorptance: float = 0.1,
) -> Sky:
    mass = air_mass(cos_zenith)
    log_mass = log(mass)
    rayleigh, gases = rayleigh_transmittance(mass, pressure), gas_transmittance(mass, pressure, water, ozone)
    aerosol = exp(-aerosol_extinction * exp(0.9108 * log_mass))
    absorbed = aerosol_absorptance * (1.0 - mass + mass * exp(0.06 * log_mass)) * (1.0 - aerosol)
    unabsorbed = max(1.0 - absorbed, 1e-6)
    scattered = clip(1.0 - aerosol / unabsorbed, 0.0, 1.0)
    beam = 0.9662 * rayleigh * gases * aerosol
    downward = 0.5 * (1.0 - rayleigh) + forward_scatter * scattered
    diffuse = 0.79 * gases * unabsorbed * downward / (1.0 - mass + mass * exp(0.02 * log_mass))
    total = (beam + diffuse) / (1.0 - albedo * (RAYLEIGH_ALBEDO + (1.0 - forward_scatter) * scattered))
    return sky(beam, (total - beam) * cos_zenith, cos_zenith, dni_extra)


@model(
    family="clearsky",
    step="instant",
    returns=SKY,
    source="Bird and Hulstrom 1981, 2.6",
    validity="aod500 0 to 0.5",
    parts=(_aerosol, _irradiance),
)
def bird(
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    aod380: float = AOD380,
    aod500: float = AOD500,
    water: float = WATER,
    ozone: float = OZONE,
    pressure: float = SEA_LEVEL,
    albedo: float = ALBEDO,
    forward_scatter: float = 0.84,
    aerosol_absorptance: float = 0.1,
) -> Sky:
    """A transmittance for each constituent, fitted to rigorous codes, with reflections between ground and sky.

    `forward_scatter` is the report's B_a. `aerosol_absorptance` is its K₁: 0.0933 for rural aerosol, 0.385 for urban.
    """
    extinction = _aerosol(aod380, aod500)
    return _irradiance(
        cos_zenith, dni_extra, pressure, water, ozone, extinction, albedo, forward_scatter, aerosol_absorptance
    )
