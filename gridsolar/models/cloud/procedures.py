"""The complete procedures of the IEA's handbook (1984), from sunshine and turbidity to global and diffuse radiation.

Each gives the mean irradiance, over many days, with the sun at a given height.
"""

import numpy as np

from gridsolar.maths import NAN, PI, clip, cos, exp, isnan, log, power, radians, sin
from gridsolar.models.clearsky import dogniaux as clear_dogniaux
from gridsolar.models.clearsky import robinson_schuepp as clear_robinson_schuepp
from gridsolar.models.clearsky import unsworth
from gridsolar.models.clearsky.atmosphere import AOD500, BETA, OZONE, SEA_LEVEL, WATER
from gridsolar.models.clearsky.common import altitude
from gridsolar.models.cloud.from_sunshine import perrin_de_brichambaut, recorded_share
from gridsolar.models.separation import page_sunshine
from gridsolar.models.transposition import hay, kittler, moon_spencer
from gridsolar.sun.day import half_day
from gridsolar.ufunc import model, ufunc
from gridsolar.variables import SOLAR_CONSTANT, Variable

__all__ = [
    "de_vos_de_mey", "de_vos_de_mey_belgium", "dogniaux", "dogniaux_sky", "page", "page_multiplier", "page_sky",
    "robinson_schuepp",
]  # fmt: skip

Parts = tuple[float, float]  # global and diffuse

_PARTS = ("ghi", "dhi")
# The sine of the elevation at which a clear beam passes 200 W m-2, at Page's reference turbidity of 0.2.
RECORDING_SUN = 0.153
# Gauss's rule for the mean over an afternoon.
_NODES, _WEIGHTS = (0.5 * each for each in np.polynomial.legendre.leggauss(5))


def _kew_diffuse(cos_zenith: float) -> float:
    return 2.0 + 4.804 * altitude(cos_zenith)


def _diffuse_scale(lat: float, declination: float) -> float:
    """The day's sum of the sun's sine over that of Kew's diffuse."""
    steady, daily = sin(radians(lat)) * sin(radians(declination)), cos(radians(lat)) * cos(radians(declination))
    sunset, sines, diffuse = half_day(steady, daily), 0.0, 0.0
    for node in range(5):
        sine = max(steady + daily * cos(sunset * (0.5 + _NODES[node])), 0.0)
        sines += _WEIGHTS[node] * sine
        diffuse += _WEIGHTS[node] * _kew_diffuse(sine)
    return sines / diffuse


@ufunc(Variable("diffuse_multiplier", "1", "a site's greatest monthly diffuse radiation over Kew's"))
def page_multiplier(c: float, d: float) -> float:
    """Page's multiplier for the diffuse of a site whose monthly diffuse fraction is `c` + `d` × KT.

    It is the site's greatest diffuse, -c² / 4d of the extraterrestrial, over the top of Kew's parabola in sunshine.
    """
    return -c * c / (4.0 * d) / (0.1534 + 0.2891**2 / (4.0 * 0.2442)) if d < 0.0 else NAN


@model(family="cloud", step="month", returns=_PARTS, source="Page et al. 1979, in IEA 1984, 2.3", validity="Europe")
def page(
    relative_sunshine: float,
    cos_zenith: float,
    lat: float,
    declination: float,
    dni_extra: float = SOLAR_CONSTANT,
    water: float = WATER,
    ozone: float = OZONE,
    pressure: float = SEA_LEVEL,
    pseudo_turbidity: float = 0.2,
    diffuse_multiplier: float = 1.0,
) -> Parts:
    """Page's average day: Unsworth's beam for as long as the sun shines, and a diffuse that follows Kew's.

    `diffuse_multiplier` is the site's, from `page_multiplier`.
    """
    _, dni, _ = unsworth(cos_zenith, dni_extra, pseudo_turbidity, water, ozone, pressure)
    beam = recorded_share(relative_sunshine, lat, declination, RECORDING_SUN) * dni * max(cos_zenith, 0.0)
    diffuse_kt = diffuse_multiplier * page_sunshine(1.0, clip(relative_sunshine, 0.0, 1.0))
    dhi = dni_extra * diffuse_kt * _diffuse_scale(lat, declination) * _kew_diffuse(cos_zenith)
    return (beam + dhi, dhi) if cos_zenith > 0.0 else (0.0, 0.0)


@model(
    family="cloud",
    step="month",
    returns=_PARTS,
    source="Dogniaux 1977, in IEA 1984, 2.4",
    validity="means over ten days or more; local coefficients",
)
def dogniaux(
    relative_sunshine: float,
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    angstrom_beta: float = BETA,
    water: float = WATER,
    pressure: float = SEA_LEVEL,
    a: float = 0.35,
    b: float = 0.61,
    n: float = 1.0,
) -> Parts:
    """Dogniaux's mean conditions: his clear global times a + b σ, and his clear beam times σⁿ."""
    sunshine = clip(relative_sunshine, 0.0, 1.0)
    ghi_clear, dni_clear, _ = clear_dogniaux(cos_zenith, dni_extra, angstrom_beta, water, pressure)
    ghi = ghi_clear * max(a + b * sunshine, 0.0)
    return ghi, ghi - min(dni_clear * cos_zenith * power(sunshine, n), ghi)


@model(
    family="cloud",
    step="any",
    returns=_PARTS,
    source="Robinson and Schüepp 1966, in IEA 1984, 2.10",
    validity="means of hourly or daily sunshine",
)
def robinson_schuepp(
    relative_sunshine: float,
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    aod500: float = AOD500,
    water: float = WATER,
    ozone: float = OZONE,
    pressure: float = SEA_LEVEL,
    cloudy_share: float = NAN,
) -> Parts:
    """Their clear sky for as long as the sun shines, and from the clouds a `cloudy_share` of the clear global.

    The authors' table of that share is not in the handbook. By default it is what Perrin de Brichambaut's curve leaves.
    """
    sunshine = clip(relative_sunshine, 0.0, 1.0)
    ghi_clear, _, dhi_clear = clear_robinson_schuepp(cos_zenith, dni_extra, aod500, water, ozone, pressure)
    clouds = ghi_clear * (perrin_de_brichambaut(sunshine) - sunshine if isnan(cloudy_share) else cloudy_share)
    return sunshine * ghi_clear + clouds, sunshine * dhi_clear + clouds


_DE_VOS = "De Vos and De Mey 1977, in IEA 1984, 2.11"


@model(family="cloud", step="month", returns=_PARTS, source=_DE_VOS, validity="Belgium; annual sums")
def de_vos_de_mey(
    relative_sunshine: float,
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    angstrom_beta: float = BETA,
    water: float = WATER,
    pressure: float = SEA_LEVEL,
    sky_parameter: float = 0.4,
) -> Parts:
    """A beam P₀ W exp(-k m), with the relative sunshine for W. The `sky_parameter` of what it loses comes as diffuse.

    As the authors did, P₀ and k are read off Dogniaux's clear beam, here at air masses 1.5 and 4.
    """
    _, high, _ = clear_dogniaux(1.0 / 1.5, 1.0, angstrom_beta, water, pressure)
    _, low, _ = clear_dogniaux(0.25, 1.0, angstrom_beta, water, pressure)
    extinction = log(max(high, 1e-9) / max(low, 1e-9)) / 2.5
    unclouded = dni_extra * min(high * exp(1.5 * extinction), 1.0) * max(cos_zenith, 0.0)
    beam = unclouded * clip(relative_sunshine, 0.0, 1.0) * exp(-extinction / max(cos_zenith, 1e-3))
    dhi = sky_parameter * (unclouded - beam)
    return beam + dhi, dhi


@model(family="cloud", step="month", returns=_PARTS, source=f"{_DE_VOS} and B2.2", validity="Uccle; annual sums")
def de_vos_de_mey_belgium(
    day_of_year: float,
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    angstrom_beta: float = BETA,
    water: float = WATER,
    pressure: float = SEA_LEVEL,
    sky_parameter: float = 0.4,
) -> Parts:
    """`de_vos_de_mey` with the authors' own yearly curve of W, whatever the weather."""
    weight = 0.345 - 0.136 * cos(2.0 * PI / 365.0 * day_of_year)
    ghi, dhi = de_vos_de_mey(weight, cos_zenith, dni_extra, angstrom_beta, water, pressure, sky_parameter)
    return ghi, dhi


@ufunc("gti_sky")
def page_sky(
    dhi: float,
    dni: float,
    relative_sunshine: float,
    dni_extra: float,
    cos_zenith: float,
    cos_incidence: float,
    cos_tilt: float,
) -> float:
    """The clear share of the sky is an even background with an aureole, as Hay's. The rest is Moon and Spencer's."""
    clear = clip(relative_sunshine, 0.0, 1.0)
    sunny = hay(dhi, dni / max(clear, 1e-6), dni_extra, cos_zenith, cos_incidence, cos_tilt)
    return clear * sunny + (1.0 - clear) * moon_spencer(dhi, cos_tilt)


@ufunc("gti_sky")
def dogniaux_sky(
    dhi: float,
    relative_sunshine: float,
    cos_zenith: float,
    cos_incidence: float,
    cos_tilt: float,
    cos_facing: float = NAN,
) -> float:
    """Kittler's clear sky and Moon and Spencer's overcast one, weighed by the sunshine."""
    clear = clip(relative_sunshine, 0.0, 1.0)
    sunny = kittler(dhi, cos_zenith, cos_incidence, cos_tilt, cos_facing)
    return clear * sunny + (1.0 - clear) * moon_spencer(dhi, cos_tilt)
