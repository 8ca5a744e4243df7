"""MAC 3, the cloud layer model of Davies at McMaster University (IEA 1984, 2.15 and C1.4.2)."""

import numpy as np

from gridsolar.maths import NAN, clip, exp, isnan, power, sqrt
from gridsolar.models.clearsky.atmosphere import SEA_LEVEL, WATER
from gridsolar.models.clearsky.compared import ozone_absorptance, water_absorptance
from gridsolar.sun.air_mass import rodgers
from gridsolar.ufunc import model, ufunc
from gridsolar.variables import SOLAR_CONSTANT

__all__ = ["CLOUD_TYPES", "mac3", "mac3_water"]

# Haurwitz's A and B: a type of cloud lets through A exp(-B × air mass).
CLOUD_TYPES = {
    "altocumulus": (0.556, 0.053),
    "altostratus": (0.413, 0.004),
    "cirrocumulus": (0.923, 0.089),
    "cirrostratus": (0.923, 0.089),
    "cirrus": (0.871, 0.020),
    "cumulonimbus": (0.119, -0.226),
    "cumulus": (0.368, 0.045),
    "fog": (0.163, -0.031),
    "nimbostratus": (0.119, -0.226),
    "stratocumulus": (0.368, 0.045),
    "stratus": (0.252, 0.100),
}
_LOW, _MEDIUM, _HIGH = CLOUD_TYPES["stratocumulus"], CLOUD_TYPES["altocumulus"], CLOUD_TYPES["cirrus"]

_MASSES = np.array([0.5, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 10, 30])
_RAYLEIGH = 1e-4 * np.array(
    [9385, 8973, 8830, 8696, 8572, 8455, 8344, 8094, 7872, 7673, 7493, 7328, 7177, 7037, 6907, 6108, 4364]
)
_AIR_ALBEDO = 0.0685
_CLOUD_ALBEDO = 0.6  # not printed; Hay's, from Festa and Ratto 1992, 2.2.2


def _rayleigh(mass: float) -> float:
    """The table, interpolated as a sum of ramps, which vectorises."""
    transmittance = _RAYLEIGH[0]
    for row in range(16):
        slope = (_RAYLEIGH[row + 1] - _RAYLEIGH[row]) / (_MASSES[row + 1] - _MASSES[row])
        transmittance += slope * (clip(mass, _MASSES[row], _MASSES[row + 1]) - _MASSES[row])
    return transmittance


def _layer(cover: float, a: float, b: float, mass: float) -> float:
    return 1.0 - clip(cover, 0.0, 1.0) * (1.0 - min(a * exp(-b * mass), 1.0))


@ufunc("water")
def mac3_water(dew_point: float, temperature: float, pressure: float = SEA_LEVEL) -> float:
    """The effective precipitable water of MAC 3 in cm, from a station's kelvins and hPa."""
    column = 0.1 * exp(2.2572 + 0.05454 * (dew_point - 273.15))
    return column * power(pressure / 1013.0, 0.75) * sqrt(273.0 / temperature)


@model(
    family="cloud",
    step="hour",
    returns=("ghi", "dhi"),
    source="Davies, in IEA 1984, 2.15",
    validity="Canada; air without aerosol",
)
def mac3(
    cos_zenith: float,
    cloud_low: float = 0.0,
    cloud_medium: float = 0.0,
    cloud_high: float = 0.0,
    cloud_cover: float = NAN,
    dni_extra: float = SOLAR_CONSTANT,
    water: float = WATER,
    ozone: float = 0.35,
    pressure: float = SEA_LEVEL,
    albedo: float = 0.2,
    cloud_opacity: float = NAN,
    low_a: float = _LOW[0],
    low_b: float = _LOW[1],
    medium_a: float = _MEDIUM[0],
    medium_b: float = _MEDIUM[1],
    high_a: float = _HIGH[0],
    high_b: float = _HIGH[1],
) -> tuple[float, float]:
    """A clear sky seen through three layers of cloud, with the light that ground and cloud reflect to and fro.

    The layers are stratocumulus, altocumulus and cirrus, unless others' coefficients are given from `CLOUD_TYPES`.
    Without a total cover they overlap at random, and without an opacity all cloud stops the beam.
    """
    sine = max(cos_zenith, 0.0)
    relative = rodgers(sine)
    mass = relative * pressure / SEA_LEVEL
    unabsorbed, unscattered = 1.0 - ozone_absorptance(ozone * relative), _rayleigh(mass)
    beam = max(unabsorbed * unscattered - water_absorptance(water * relative), 0.0)
    clear = beam + 0.5 * unabsorbed * (1.0 - unscattered)
    through = _layer(cloud_low, low_a, low_b, mass) * _layer(cloud_medium, medium_a, medium_b, mass)
    through *= _layer(cloud_high, high_a, high_b, mass)
    overlapped = 1.0 - (1.0 - cloud_low) * (1.0 - cloud_medium) * (1.0 - cloud_high)
    total = clip(overlapped if isnan(cloud_cover) else cloud_cover, 0.0, 1.0)
    kt = min(clear * through / (1.0 - albedo * (_AIR_ALBEDO + (_CLOUD_ALBEDO - _AIR_ALBEDO) * total)), 1.0)
    beam *= 1.0 - (total if isnan(cloud_opacity) else clip(cloud_opacity, 0.0, 1.0))
    return dni_extra * sine * kt, dni_extra * sine * max(kt - beam, 0.0)
