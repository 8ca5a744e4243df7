"""The clear skies of the IEA's Handbook of Methods of Estimating Solar Radiation (1984)."""

import numpy as np
from numpy.typing import NDArray

from gridsolar.maths import NAN, clip, cos, exp, log, power, radians, sin, sqrt
from gridsolar.models.clearsky.atmosphere import AOD500, BETA, LINKE, OZONE, SEA_LEVEL, WATER
from gridsolar.models.clearsky.bird_hulstrom import gas_transmittance, rayleigh_transmittance
from gridsolar.models.clearsky.common import SKY, Sky, altitude, sky
from gridsolar.models.clearsky.linke import esra_beam
from gridsolar.sun.air_mass import kasten
from gridsolar.ufunc import model, ufunc
from gridsolar.variables import SOLAR_CONSTANT, Variable

__all__ = [
    "berlage", "dogniaux", "hocevar_rakovec", "liebelt", "linke_dogniaux", "perrin_de_brichambaut", "robinson_schuepp",
    "unsworth", "unsworth_from_dni",
]  # fmt: skip

_LN10 = float(np.log(10.0))
# With this factor Bird's transmittances, which were fitted from 0.3 to 3 µm, apply to the whole spectrum.
_IN_BAND = 0.9662


def _albrecht(unabsorbed: float, beam: float, cos_zenith: float) -> float:
    """The part of the scattered light that comes down, with Schüepp's share (B3, eqs 37 and 40)."""
    return 0.5 * power(max(cos_zenith, 0.0), 4.0 / 3.0) * (unabsorbed - beam)


def _kittler_sums() -> NDArray[np.float64]:
    """Horizontal irradiance over zenith radiance for each 2° of solar elevation, on Dogniaux's patches of 5°."""

    def radiance(height: NDArray[np.float64], cos_angle: NDArray[np.float64]) -> NDArray[np.float64]:
        indicatrix = 0.91 + 10.0 * np.exp(-3.0 * np.arccos(cos_angle)) + 0.45 * cos_angle**2
        return np.asarray(indicatrix * (1.0 - np.exp(-0.32 / height)))

    sun, up, around = map(np.radians, np.ix_(np.arange(0.0, 93, 2), np.arange(2.5, 90, 5), np.arange(2.5, 180, 5)))
    patches = radiance(np.sin(up), np.sin(up) * np.sin(sun) + np.cos(up) * np.cos(sun) * np.cos(around))
    shares = patches / radiance(np.ones(1), np.sin(sun)) * np.sin(up) * np.cos(up)
    return np.asarray(2.0 * np.radians(5.0) ** 2 * shares.sum(axis=(1, 2)))


_KITTLER = _kittler_sums()


@ufunc(Variable("linke_dogniaux", "1", "Dogniaux's turbidity factor"))
def linke_dogniaux(solar_elevation: float, angstrom_beta: float, water: float = WATER) -> float:
    """The turbidity factor of `dogniaux`. It changes with the sun, and is not the `linke` of the other models."""
    return (solar_elevation + 85.0) / (39.5 * exp(-water) + 47.4) + 0.1 + (16.0 + 0.22 * water) * angstrom_beta


@model(
    family="clearsky",
    step="instant",
    returns=SKY,
    source="Dogniaux 1977, in IEA 1984, 2.4",
    validity="angstrom_beta 0 to 0.3",
)
def dogniaux(
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    angstrom_beta: float = BETA,
    water: float = WATER,
    pressure: float = SEA_LEVEL,
) -> Sky:
    """The beam from a turbidity factor, and the diffuse as Kittler's sky radiance summed over the dome."""
    h = altitude(cos_zenith)
    x = radians(h)
    extinction = 1.4899 - 2.1099 * cos(x) + 0.6322 * cos(2.0 * x) + 0.0252 * cos(3.0 * x)
    extinction += -1.0022 * sin(x) + 1.0077 * sin(2.0 * x) - 0.2606 * sin(3.0 * x)
    turbidity = linke_dogniaux(h, angstrom_beta, water)
    beam = exp(-extinction * kasten(cos_zenith) * pressure / 1000.0 * turbidity)
    row = int(0.5 * h) if h > 0.0 else 0
    dome = _KITTLER[row] + (_KITTLER[row + 1] - _KITTLER[row]) * (0.5 * h - float(row))
    zenith_radiance = (1.3513 + h * (0.02 + h * 0.0023)) * turbidity
    return sky(beam, zenith_radiance * dome / 1353.0, cos_zenith, dni_extra)


def _clean_air(cos_zenith: float, water: float, ozone: float, pressure: float) -> tuple[float, float, float]:
    """The air mass, and without aerosol the share of the beam that is not absorbed and the share that arrives."""
    mass = kasten(cos_zenith)
    unabsorbed = _IN_BAND * gas_transmittance(mass, pressure, water, ozone)
    return mass, unabsorbed, unabsorbed * rayleigh_transmittance(min(mass, 14.0), pressure)


@model(
    family="clearsky",
    step="instant",
    returns=SKY,
    source="Unsworth and Monteith 1972, in IEA 1984, 2.3",
    validity="unsworth_turbidity 0 to 0.6",
)
def unsworth(
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    unsworth_turbidity: float = 0.075,
    water: float = WATER,
    ozone: float = OZONE,
    pressure: float = SEA_LEVEL,
) -> Sky:
    """The beam of clean air, dimmed by one aerosol depth. Clean air is Bird's, and the diffuse is Albrecht's."""
    mass, unabsorbed, clean = _clean_air(cos_zenith, water, ozone, pressure)
    beam = clean * exp(-max(unsworth_turbidity, 0.0) * mass)
    return sky(beam, _albrecht(unabsorbed, beam, cos_zenith), cos_zenith, dni_extra)


@ufunc(Variable("unsworth_turbidity", "1", "Unsworth and Monteith's turbidity coefficient"))
def unsworth_from_dni(
    dni: float,
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    water: float = WATER,
    ozone: float = OZONE,
    pressure: float = SEA_LEVEL,
) -> float:
    """The turbidity at which `unsworth` gives a beam measured under a clear sky. Missing without sun or beam."""
    if dni <= 0.0 or cos_zenith <= 0.0 or dni_extra <= 0.0:
        return NAN
    mass, _, clean = _clean_air(cos_zenith, water, ozone, pressure)
    return max(log(clean * dni_extra / dni) / mass, 0.0)


# The middles, in µm, of twelve bands that hold equal parts of the extraterrestrial spectrum of ASTM G173.
_BANDS = np.array([0.357, 0.439, 0.496, 0.555, 0.618, 0.690, 0.774, 0.879, 1.015, 1.205, 1.499, 2.157])
_AIR_DEPTH = _LN10 * 0.00386 * _BANDS**-4.05
_DUST_DEPTH = (2.0 * _BANDS) ** -1.5


@model(
    family="clearsky",
    step="instant",
    returns=SKY,
    source="Robinson and Schüepp 1966, in IEA 1984, 2.10",
    validity="aod500 0 to 1",
)
def robinson_schuepp(
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    aod500: float = AOD500,
    water: float = WATER,
    ozone: float = OZONE,
    pressure: float = SEA_LEVEL,
) -> Sky:
    """Scattering by air and dust summed over the spectrum, with Albrecht's diffuse. Absorption is Bird's.

    Schüepp's turbidity coefficient B is `aod500` / ln 10.
    """
    mass, unabsorbed, _ = _clean_air(cos_zenith, water, ozone, pressure)
    unscattered = 0.0
    for band in range(12):
        unscattered += exp(-mass * (_AIR_DEPTH[band] * pressure / 1000.0 + _DUST_DEPTH[band] * max(aod500, 0.0)))
    beam = unabsorbed * unscattered / 12.0
    return sky(beam, _albrecht(unabsorbed, beam, cos_zenith), cos_zenith, dni_extra)


@model(
    family="clearsky",
    step="instant",
    returns=SKY,
    source="Berlage 1928, in IEA 1984, B3.2",
    validity="linke 1.5 to 8.5",
)
def berlage(
    cos_zenith: float, dni_extra: float = SOLAR_CONSTANT, linke: float = LINKE, pressure: float = SEA_LEVEL
) -> Sky:
    """The diffuse from what the beam has lost, with multiple scattering. The beam is ESRA's."""
    c, beam = max(cos_zenith, 0.0), esra_beam(cos_zenith, linke, pressure)
    return sky(beam, 0.5 * c * (1.0 - beam) / (1.0 - 1.4 * c * log(beam)), cos_zenith, dni_extra)


@model(
    family="clearsky",
    step="instant",
    returns=SKY,
    source="Liebelt, in IEA 1984, B1.2 and B3.2",
    validity="linke 1.5 to 8.5",
)
def liebelt(
    cos_zenith: float, dni_extra: float = SOLAR_CONSTANT, linke: float = LINKE, pressure: float = SEA_LEVEL
) -> Sky:
    """Fixed depths for clean air and for absorption, and a fixed share of the scattered light coming down."""
    path, scale = kasten(cos_zenith) * pressure / 1000.0, 1265.0 / SOLAR_CONSTANT
    beam = scale * exp(-0.088 * path * linke)
    return sky(beam, 0.586 * (scale * exp(-0.080 * path) - beam) * cos_zenith, cos_zenith, dni_extra)


@model(
    family="clearsky",
    step="instant",
    returns=SKY,
    source="Hočevar and Rakovec 1977, in IEA 1984, B1.2 and B3.2",
    validity="Slovenia",
)
def hocevar_rakovec(
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    pressure: float = SEA_LEVEL,
    unabsorbed: float = 0.9,
    unscattered: float = 0.9,
) -> Sky:
    """Fixed shares of the beam that each air mass leaves `unabsorbed` and `unscattered`, with Albrecht's diffuse."""
    mass = kasten(cos_zenith) * pressure / 1000.0
    beam = power(unabsorbed * unscattered, mass)
    return sky(beam, _albrecht(power(unabsorbed, mass), beam, cos_zenith), cos_zenith, dni_extra)


@model(
    family="clearsky",
    step="day",
    returns=("ghi_clear", "dhi_clear"),
    source="Perrin de Brichambaut, in IEA 1984, B1.3 and B3.2",
    validity="linke 1.5 to 8.5",
)
def perrin_de_brichambaut(toa: float, lat: float, declination: float, linke: float = LINKE) -> tuple[float, float]:
    """A day's global and diffuse, as shares of its `toa` that depend on the height of the sun at noon."""
    noon = max(cos(radians(lat - declination)), 1e-4)
    beam = exp(-linke / (7.5 * power(noon, 0.75)))
    diffuse = clip(linke / (31.6 * sqrt(noon)), 0.0, 1.0 - beam)
    return toa * (beam + diffuse), toa * diffuse
