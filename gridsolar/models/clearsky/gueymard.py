"""REST2 (Gueymard 2008): two bands, 290 to 700 nm and 700 to 4000 nm, each with fitted transmittances."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import clip, exp, log, power, sqrt
from gridsolar.models.clearsky.atmosphere import ALPHA, BETA, OZONE, SEA_LEVEL, WATER
from gridsolar.models.clearsky.common import ALBEDO, SKY, Sky, altitude, sky
from gridsolar.ufunc import model
from gridsolar.variables import SOLAR_CONSTANT

__all__ = ["rest2"]

Bands = tuple[float, float]  # the visible, with the ultraviolet, and the infrared

_VISIBLE, _INFRARED = 0.46512, 0.51951  # shares of the extraterrestrial spectrum
_DIFFUSE_MASS = 1.66
_NITROGEN_DIOXIDE = 0.0002  # cm, in rural air


def _air_mass(cos_zenith: float, zenith: float, a: float, b: float, c: float, d: float) -> float:
    """Gueymard's form of 2003, with a row of coefficients for each constituent."""
    return 1.0 / (cos_zenith + a * exp(b * log(max(zenith, 1e-9)) - d * log(c - zenith)))


def _ozone(u: float, mass: float) -> float:
    f1 = u * (10.979 - 8.5421 * u) / (1.0 + u * (2.0115 + 40.189 * u))
    f2 = u * (-0.027589 - 0.005138 * u) / (1.0 + u * (-2.4857 + 13.942 * u))
    f3 = u * (10.995 - 5.5001 * u) / (1.0 + u * (1.6784 + 42.406 * u))
    return (1.0 + mass * (f1 + mass * f2)) / (1.0 + f3 * mass)


def _nitrogen_dioxide(u: float, mass: float) -> float:
    g1 = (0.17499 + u * (41.654 - 2146.4 * u)) / (1.0 + 22295.0 * u * u)
    g2 = u * (-1.2134 + 59.324 * u) / (1.0 + 8847.8 * u * u)
    g3 = (0.17499 + u * (61.658 + 9196.4 * u)) / (1.0 + 74109.0 * u * u)
    return clip((1.0 + mass * (g1 + mass * g2)) / (1.0 + g3 * mass), 0.0, 1.0)


def _water(w: float, mass: float) -> Bands:
    h1 = w * (0.065445 + 0.00029901 * w) / (1.0 + 1.2728 * w)
    h2 = w * (0.065687 + 0.0013218 * w) / (1.0 + 1.2008 * w)
    c1 = w * (19.566 + w * (-1.6506 + 1.0672 * w)) / (1.0 + w * (5.4248 + 1.6005 * w))
    c2 = w * (0.50158 + w * (-0.14732 + 0.047584 * w)) / (1.0 + w * (1.1811 + 1.0699 * w))
    c3 = w * (21.286 + w * (-0.39232 + 1.2692 * w)) / (1.0 + w * (4.8318 + 1.412 * w))
    c4 = w * (0.70992 + w * (-0.23155 + 0.096514 * w)) / (1.0 + w * (0.44907 + 0.75425 * w))
    return (1.0 + h1 * mass) / (1.0 + h2 * mass), (1.0 + mass * (c1 + mass * c2)) / (1.0 + mass * (c3 + mass * c4))


@formula("rayleigh_1", "rayleigh_2", "beam_gases_1", "beam_gases_2", "sky_gases_1", "sky_gases_2", "downwards")
def _clean_air(
    cos_zenith: float, pressure: float, water: float, ozone: float, nitrogen_dioxide: float = _NITROGEN_DIOXIDE
) -> tuple[float, float, float, float, float, float, float]:
    """What scattering by air leaves of the beam, what the gases leave of beam and diffuse, and what goes downwards."""
    c, zenith = clip(cos_zenith, 0.0, 1.0), 90.0 - altitude(cos_zenith)
    dry = _air_mass(c, zenith, 0.48353, 0.095846, 96.741, 1.754)
    wet = _air_mass(c, zenith, 0.10648, 0.11423, 93.781, 1.9203)
    m, w, u = dry * pressure / SEA_LEVEL, clip(water, 0.0, 10.0), clip(nitrogen_dioxide, 0.0, 0.03)
    mixed_1 = (1.0 + m * (0.95885 + 0.012871 * m)) / (1.0 + m * (0.96321 + 0.015455 * m))
    mixed_1 *= _ozone(clip(ozone, 0.0, 0.6), _air_mass(c, zenith, 1.0651, 0.6379, 101.8, 2.2694))
    mixed_2 = (1.0 + m * (0.27284 - 0.00063699 * m)) / (1.0 + 0.30306 * m)
    beam_1, beam_2 = _water(w, wet)
    sky_1, sky_2 = _water(w, _DIFFUSE_MASS)
    return (
        (1.0 + m * (1.8169 - 0.033454 * m)) / (1.0 + m * (2.063 + 0.31978 * m)),
        (1.0 - 0.010394 * m) / (1.0 - 0.00011042 * m * m),
        mixed_1 * beam_1 * _nitrogen_dioxide(u, wet),
        mixed_2 * beam_2,
        mixed_1 * sky_1 * _nitrogen_dioxide(u, _DIFFUSE_MASS),
        mixed_2 * sky_2,
        0.5 * (0.89013 + dry * (-0.0049558 + 0.000045721 * dry)),
    )


def _wavelengths(a: float, u: float) -> Bands:
    """The wavelengths in µm that stand for the bands. In thick haze the fits leave their bands, and are held there."""
    d0 = 0.57664 - 0.024743 * a
    d1 = (0.093942 + a * (-0.2269 + 0.12848 * a)) / (1.0 + 0.6418 * a)
    d2 = (-0.093819 + a * (0.36668 - 0.12775 * a)) / (1.0 - 0.11651 * a)
    d3 = a * (0.15232 + a * (-0.087214 + 0.012664 * a)) / (1.0 + a * (-0.90454 + 0.26167 * a))
    e0 = (1.183 + a * (-0.022989 + 0.020829 * a)) / (1.0 + 0.11133 * a)
    e1 = (-0.50003 + a * (-0.18329 + 0.23835 * a)) / (1.0 + 1.6756 * a)
    e2 = (-0.50001 + a * (1.1414 + 0.0083589 * a)) / (1.0 + 11.168 * a)
    e3 = (-0.70003 + a * (-0.73587 + 0.51509 * a)) / (1.0 + 4.7665 * a)
    visible = (d0 + u * (d1 + u * d2)) / (1.0 + d3 * u * u)
    return clip(visible, 0.29, 4.0), clip((e0 + u * (e1 + u * e2)) / max(1.0 + e3 * u, 1e-3), 0.7, 4.0)


def _corrections(m: float, depth_1: float, depth_2: float) -> Bands:
    """For scattering more than once."""
    g0 = (3.715 + m * (0.368 + 0.036294 * m)) / (1.0 + 0.0009391 * m * m)
    g1 = (-0.164 + m * (-0.72567 + 0.20701 * m)) / (1.0 + 0.0019012 * m * m)
    g2 = (-0.052288 + m * (0.31902 + 0.17871 * m)) / (1.0 + 0.0069592 * m * m)
    n = m * sqrt(m)
    h0 = (3.4352 + m * (0.65267 + 0.00034328 * m)) / (1.0 + 0.034388 * n)
    h1 = (1.231 + m * (-1.63853 + 0.20667 * m)) / (1.0 + 0.1451 * n)
    h2 = (0.8889 + m * (-0.55063 + 0.50152 * m)) / (1.0 + 0.14865 * n)
    return max(g0 + g1 * depth_1, 0.0) / (1.0 + g2 * depth_1), max(h0 + h1 * depth_2, 0.0) / (1.0 + h2 * depth_2)


@formula("path_1", "path_2", "haze_1", "haze_2")
def _aerosol(cos_zenith: float, angstrom_beta: float, angstrom_alpha: float) -> tuple[float, float, float, float]:
    """The aerosol's optical depth along the beam, and the share of the light that it scatters down."""
    c, alpha, beta = clip(cos_zenith, 0.0, 1.0), clip(angstrom_alpha, 0.0, 2.5), max(angstrom_beta, 0.0)
    mass = _air_mass(c, 90.0 - altitude(cos_zenith), 0.16851, 0.18198, 95.318, 1.9542)
    visible, infrared = _wavelengths(alpha, log(1.0 + mass * beta))
    depth_1, depth_2 = beta * power(visible, -alpha), beta * power(infrared, -alpha)
    factor_1, factor_2 = _corrections(mass, depth_1, depth_2)
    forward = 1.0 - exp(-0.6931 - 1.8326 * c)
    haze_1 = forward * factor_1 * (1.0 - exp(-0.25 * 0.92 * mass * depth_1))  # 0.92 and 0.84 are scattering albedos
    return mass * depth_1, mass * depth_2, haze_1, forward * factor_2 * (1.0 - exp(-0.25 * 0.84 * mass * depth_2))


@formula("gain_1", "gain_2")
def _reflections(angstrom_beta: float, angstrom_alpha: float, albedo: float) -> Bands:
    """What the reflections between ground and sky multiply the global by."""
    a, b = clip(angstrom_alpha, 0.0, 2.5), max(angstrom_beta, 0.0)
    sky_1 = 0.13363 + 0.00077358 * a + b * (0.37567 + 0.22946 * a) / (1.0 - 0.10832 * a)
    sky_1 /= 1.0 + b * (0.84057 + 0.68683 * a) / (1.0 - 0.08158 * a)
    sky_2 = 0.010191 + 0.00085547 * a + b * (0.14618 + 0.062758 * a) / (1.0 - 0.19402 * a)
    sky_2 /= 1.0 + b * (0.58101 + 0.17426 * a) / (1.0 - 0.17586 * a)
    return 1.0 / (1.0 - albedo * sky_1), 1.0 / (1.0 - albedo * sky_2)


@formula(*SKY)
def _irradiance(
    cos_zenith: float,
    dni_extra: float,
    rayleigh_1: float,
    rayleigh_2: float,
    beam_gases_1: float,
    beam_gases_2: float,
    sky_gases_1: float,
    sky_gases_2: float,
    downwards: float,
    path_1: float,
    path_2: float,
    haze_1: float,
    haze_2: float,
    gain_1: float,
    gain_2: float,
) -> Sky:
    root_1, root_2 = exp(-0.25 * path_1), exp(-0.25 * path_2)  # fourth roots of the aerosol's transmittances
    beam_1, beam_2 = rayleigh_1 * beam_gases_1 * root_1**4, rayleigh_2 * beam_gases_2 * root_2**4
    diffuse_1 = sky_gases_1 * (downwards * (1.0 - rayleigh_1) * root_1 + rayleigh_1 * haze_1)
    diffuse_2 = sky_gases_2 * (0.5 * (1.0 - rayleigh_2) * root_2 + rayleigh_2 * haze_2)
    beam = _VISIBLE * beam_1 + _INFRARED * beam_2
    total = _VISIBLE * (beam_1 + diffuse_1) * gain_1 + _INFRARED * (beam_2 + diffuse_2) * gain_2
    return sky(beam, (total - beam) * cos_zenith, cos_zenith, dni_extra)


@model(
    family="clearsky",
    step="instant",
    returns=SKY,
    source="Gueymard 2008",
    validity="angstrom_beta 0 to 1.1",
    parts=(_clean_air, _aerosol, _reflections, _irradiance),
)
def rest2(
    cos_zenith: float,
    dni_extra: float = SOLAR_CONSTANT,
    angstrom_beta: float = BETA,
    angstrom_alpha: float = ALPHA,
    water: float = WATER,
    ozone: float = OZONE,
    pressure: float = SEA_LEVEL,
    albedo: float = ALBEDO,
    nitrogen_dioxide: float = _NITROGEN_DIOXIDE,
) -> Sky:
    """Two bands, each with a transmittance for air, ozone, nitrogen dioxide, water vapour and aerosol.

    `water`, `ozone` and `nitrogen_dioxide` are columns in cm, and `pressure` is in hPa. One Ångström exponent and one
    ground `albedo` serve both bands.
    """
    rayleigh_1, rayleigh_2, beam_1, beam_2, sky_1, sky_2, downwards = _clean_air(
        cos_zenith, pressure, water, ozone, nitrogen_dioxide
    )
    path_1, path_2, haze_1, haze_2 = _aerosol(cos_zenith, angstrom_beta, angstrom_alpha)
    gain_1, gain_2 = _reflections(angstrom_beta, angstrom_alpha, albedo)
    return _irradiance(
        cos_zenith, dni_extra, rayleigh_1, rayleigh_2, beam_1, beam_2, sky_1, sky_2, downwards,
        path_1, path_2, haze_1, haze_2, gain_1, gain_2,
    )  # fmt: skip
