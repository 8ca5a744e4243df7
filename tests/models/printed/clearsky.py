"""Clear skies, from Bird and Hulstrom's Tables 2-1 to 2-6, CIBSE's annex and the IEA's handbook."""

from math import exp, log, log10, radians, sqrt

import numpy as np
import pvlib

from gridsolar.models import clearsky as m
from tests.models.printed.table import cosd, kasten, poly, sind, tabled, worked


def sky(dni, dhi, h):
    return dni * sind(h) + dhi, dni, dhi


def bird_mass(h):
    return 1 / (sind(h) + 0.15 * (93.885 - (90 - h)) ** -1.25)


def rodgers(h):
    return 35 / sqrt(1224 * sind(h) ** 2 + 1)


def bird_rayleigh(path):
    return exp(-0.0903 * path**0.84 * (1 + path - path**1.01))


def bird_gases(mass, pressure, water, ozone):
    xo, xw = ozone * mass, water * mass
    to = 1 - 0.1611 * xo * (1 + 139.48 * xo) ** -0.3035 - 0.002715 * xo / (1 + 0.044 * xo + 0.0003 * xo**2)
    tw = 1 - 2.4959 * xw / ((1 + 79.034 * xw) ** 0.6828 + 6.385 * xw)
    return to * tw * exp(-0.0127 * (mass * pressure / 1013) ** 0.26)


def by_ozone(x):
    visible = 0.02118 * x / (1 + 0.042 * x + 0.000323 * x**2)
    return visible + 1.082 * x / (1 + 138.6 * x) ** 0.805 + 0.0658 * x / (1 + (103.6 * x) ** 3)


def by_water(x):
    return 2.9 * x / ((1 + 141.5 * x) ** 0.635 + 5.925 * x)


@worked(m.bird)
def _(h, dni_extra, aod380, aod500, water, ozone, pressure, albedo):
    mass, tau = bird_mass(h), 0.2758 * aod380 + 0.35 * aod500
    tr, gases = bird_rayleigh(mass * pressure / 1013), bird_gases(mass, pressure, water, ozone)
    ta = exp(-(tau**0.873) * (1 + tau - tau**0.7088) * mass**0.9108)
    taa = 1 - 0.1 * (1 - mass + mass**1.06) * (1 - ta)
    dni = dni_extra * 0.9662 * tr * gases * ta
    ias = dni_extra * sind(h) * 0.79 * gases * taa * (0.5 * (1 - tr) + 0.84 * (1 - ta / taa)) / (1 - mass + mass**1.02)
    total = (dni * sind(h) + ias) / (1 - albedo * (0.0685 + 0.16 * (1 - ta / taa)))
    return sky(dni, total - dni * sind(h), h)


@worked(m.atwater_ball)
def _(h, dni_extra, aod380, aod500, water, pressure, albedo):
    mass = rodgers(h)
    root, aw = (mass * (949e-6 * pressure + 0.051)) ** 0.5, 0.077 * (water * mass) ** 0.3
    ta = exp(-(0.2758 * aod380 + 0.35 * aod500) * mass * pressure / 1013)
    dni = dni_extra * (1.041 - 0.16 * root - aw) * ta
    return sky(dni, (dni_extra * (1.021 - 0.0824 * root - aw) * ta / (1 - albedo * 0.0685) - dni) * sind(h), h)


@worked(m.davies_hay)
def _(h, dni_extra, water, ozone, pressure, albedo):
    mass = bird_mass(h)
    to, tr, aw, ta = (
        1 - by_ozone(ozone * mass),
        bird_rayleigh(mass * pressure / 1013),
        by_water(water * mass),
        0.91**mass,
    )
    beam, ias = (to * tr - aw) * ta, to * (1 - tr) * ta * 0.5 + (to * tr - aw) * (1 - ta) * 0.98 * 0.85
    back = albedo * (0.0685 + (1 - 0.85) * (1 - ta) * 0.98)
    return sky(dni_extra * beam, dni_extra * sind(h) * (ias + (beam + ias) * back / (1 - back)), h)


@worked(m.lacis_hansen)
def _(h, dni_extra, water, ozone, pressure, temperature, albedo):
    xw = water * bird_mass(h) * (pressure / 1013) ** 0.75 * (273 / temperature) ** 0.5
    short = (0.647 - 0.28 / (1 + 6.43 * sind(h)) - by_ozone(ozone * bird_mass(h))) / (1 - 0.0685 * albedo)
    return dni_extra * sind(h) * (short + 0.353 - by_water(xw))


@worked(m.watt, aod500=(0.2, 0.5), h=(8, 60), count=96)
def _(h, dni_extra, aod500, water, ozone, pressure, albedo):
    def path(low, high):
        f = [sqrt((6400 * sind(h)) ** 2 + 2 * 6400 * z + z**2) - 6400 * sind(h) for z in (low, high)]
        return 1 / sind(h) if h >= 20 else (f[1] - f[0]) / (high - low)

    m1, m2, m3, m4, c = path(0, 30), path(0, 3), path(15, 25), path(20, 40), sind(h)
    lower = 0.6 * (aod500 / log(10) - 0.01 * water - 0.03)
    depth = 0.045 * (pressure / 1013 * m1) ** 0.7 + 0.0071 + 0.01 * ozone * m4 + 0.0095 * water * m2
    dni = dni_extra * (0.93 - 0.033 * log10(water * m2)) * 10 ** -(depth + lower * m2**0.7 + 0.02 * m3)
    passed = (0.93 - 0.033 * log10(water)) * 10 ** -(0.006 * pressure / 1013 + 0.4 * (lower + 0.02))
    rs = passed * (1 - 10 ** -(0.003 * pressure / 1013 + 0.01 * water + 0.4 * (lower + 0.02)))
    diffuse = 0.8 * rs * (1 + albedo * rs) * (1 + c) ** 0.5 + 0.5 * passed * albedo * rs * c + 0.5 * rs * c
    return sky(dni, dni_extra * diffuse, h)


@worked(m.hoyt, h=(20, 89), aod500=(0.05, 0.25))
def _(h, dni_extra, aod500, water, ozone, pressure, albedo):
    """Hoyt's tables are not printed. They are the documented fits to their values in Appendix A."""
    masses = np.log([0.9995, 1.0634, 1.1536, 1.4972, 1.5525, 1.9927, 2.8997, 3.8076])
    fit = np.polyfit(masses, np.log(-np.log([0.9170, 0.9125, 0.9063, 0.8840, 0.8807, 0.8560, 0.8138, 0.7781])), 2)
    depth = -log(0.7650) / 3.8076 * (aod500 / 0.0999) ** (log(log(0.4956) / log(0.7650)) / log(0.2661 / 0.0999))

    def left(mass, path):
        wet = 0.110 * (0.75 * water * mass + 6.31e-4) ** 0.3 - 0.0121 + 0.00235 * (126 * path + 0.0129) ** 0.26 - 7.5e-4
        dry = 0.045 * (ozone * mass + 8.34e-4) ** 0.38 - 3.1e-3 + 7.5e-3 * path**0.875 + 0.05 * exp(-depth * path)
        return 1 - wet - dry

    path, bounce = bird_mass(h) * pressure / 1013.25, 1.66 * pressure / 1013.25
    tr, tr_back = (exp(-exp(np.polyval(fit, log(each)))) for each in (path, bounce))
    beam = left(bird_mass(h), path) * exp(-depth * path) * tr
    ias = left(bird_mass(h), path) * ((1 - tr) * 0.5 + (1 - exp(-depth * path)) * 0.75)
    back = albedo * left(path + bounce, path + bounce) * ((1 - tr_back) * 0.5 + (1 - exp(-depth * bounce)) * 0.25)
    return sky(dni_extra * beam, dni_extra * sind(h) * (ias + (beam + ias) * back), h)


def esra_beam(h, linke, pressure):
    mass = pressure / 1013.25 / (sind(h) + 0.50572 * (h + 6.07995) ** -1.6364)
    inverse = poly(mass, 6.6296, 1.7513, -0.1202, 0.0065, -0.00013) if mass <= 20 else 10.4 + 0.718 * mass
    return exp(-0.8662 * linke * mass / inverse)


def esra(h, dni_extra, linke, pressure):
    t = min(linke * pressure / 1013.25, 8.5)
    tr = poly(t, -21.657, 41.752, 0.51905) / 1367
    c0 = max(poly(t, 0.26463, -0.061581, 0.0031408), 3 / (1367 * tr))
    f = poly(sind(h), c0, poly(t, 2.0402, 0.018945, -0.011161), poly(t, -1.3025, 0.039231, 0.0085079))
    return sky(dni_extra * esra_beam(h, linke, pressure), dni_extra * tr * f, h)


# The air mass is a fit to Kasten and Young's, within four parts in 10⁵.
worked(m.esra, esra, rel=2e-4, linke=(2, 10))
worked(m.esra, esra, rel=2e-4, h=(0.1, 3))
worked(m.linke_from_dni, lambda linke: linke, dni=lambda h, linke, pressure: 1361 * esra_beam(h, linke, pressure),
       pressure=(700, 1030), rel=1e-4)  # fmt: skip


@worked(m.ineichen_perez, rel=2e-4, count=24)
def _(h, dni_extra, linke, elevation):
    mass = pvlib.atmosphere.get_relative_airmass(90 - h) * pvlib.atmosphere.alt2pres(elevation) / 101325
    found = pvlib.clearsky.ineichen(90 - h, mass, linke, elevation, dni_extra)
    return found["ghi"], found["dni"], found["dhi"]


def dogniaux_turbidity(h, water, angstrom_beta):
    return (h + 85) / (39.5 * exp(-water) + 47.4) + 0.1 + (16 + 0.22 * water) * angstrom_beta


worked(m.linke_dogniaux, dogniaux_turbidity)
_UP, _AROUND = np.radians(np.arange(2.5, 90, 5))[:, None], np.radians(np.arange(2.5, 360, 5))


def dogniaux_beam(h, water, angstrom_beta, pressure):
    a = 1.4899 - 2.1099 * cosd(h) + 0.6322 * cosd(2 * h) + 0.0252 * cosd(3 * h)
    a += -1.0022 * sind(h) + 1.0077 * sind(2 * h) - 0.2606 * sind(3 * h)
    return exp(-a * kasten(h) * pressure / 1000 * dogniaux_turbidity(h, water, angstrom_beta))


@worked(m.dogniaux, h=list(range(2, 91, 2)), count=45, rel=1e-4)
def dogniaux(h, dni_extra, angstrom_beta, water, pressure):
    """The sky is summed here, and is a table with an entry for each 2° there."""
    cosine = np.clip(np.sin(_UP) * sind(h) + np.cos(_UP) * cosd(h) * np.cos(_AROUND), -1, 1)
    radiance = (0.91 + 10 * np.exp(-3 * np.arccos(cosine)) + 0.45 * cosine**2) * (1 - np.exp(-0.32 / np.sin(_UP)))
    radiance *= poly(h, 1.3513, 0.02, 0.0023) * dogniaux_turbidity(h, water, angstrom_beta)
    radiance /= 0.27385 * (0.91 + 10 * exp(-3 * radians(90 - h)) + 0.45 * sind(h) ** 2)
    dhi = 0.0076154 * (radiance * np.sin(_UP) * np.cos(_UP)).sum() * dni_extra / 1353
    return sky(dni_extra * dogniaux_beam(h, water, angstrom_beta, pressure), dhi, h)


def albrecht(unabsorbed, dni, h):
    """The handbook's eqs. 37 and 40."""
    return sky(dni, 0.5 * sind(h) ** (1 / 3) * (unabsorbed - dni) * sind(h), h)


@worked(m.unsworth, unsworth_turbidity=(0, 0.5))
def unsworth(h, dni_extra, unsworth_turbidity, water, ozone, pressure):
    unabsorbed = dni_extra * 0.9662 * bird_gases(kasten(h), pressure, water, ozone)
    clean = unabsorbed * bird_rayleigh(kasten(h) * pressure / 1013)
    return albrecht(unabsorbed, clean * exp(-unsworth_turbidity * kasten(h)), h)


worked(m.unsworth, lambda h, water: unsworth(h, 1361, 0.075, water, 0.34, 1013.25), count=4)


@worked(m.robinson_schuepp)
def robinson_schuepp(h, dni_extra, aod500, water, ozone, pressure):
    """Scattering to base 10, over the documented twelve bands."""
    microns = np.array([0.357, 0.439, 0.496, 0.555, 0.618, 0.690, 0.774, 0.879, 1.015, 1.205, 1.499, 2.157])
    depths = 0.00386 * microns**-4.05 * pressure / 1000 + aod500 / log(10) * (2 * microns) ** -1.5
    unabsorbed = dni_extra * 0.9662 * bird_gases(kasten(h), pressure, water, ozone)
    return albrecht(unabsorbed, unabsorbed * np.mean(10 ** (-kasten(h) * depths)), h)


@worked(m.hocevar_rakovec)
def _(h, dni_extra, pressure):
    mass = kasten(h) * pressure / 1000
    return albrecht(dni_extra * 0.9**mass, dni_extra * (0.9 * 0.9) ** mass, h)


@worked(m.berlage, rel=2e-4)
def _(h, dni_extra, linke, pressure):
    dni = dni_extra * esra_beam(h, linke, pressure)
    return sky(dni, 0.5 * sind(h) * (dni_extra - dni) / (1 - 1.4 * sind(h) * log(dni / dni_extra)), h)


@worked(m.liebelt)
def _(h, linke, pressure):
    mass = kasten(h) * pressure / 1000
    dni = 1265 * exp(-0.088 * mass * linke)
    return sky(dni, 0.586 * (1265 * exp(-0.080 * mass) - dni) * sind(h), h)


def perrin_day(noon, linke):
    """Eqs. 16 and 46: beam and diffuse over the extraterrestrial."""
    return exp(-linke / 7.5 / sind(noon) ** 0.75), linke / 31.6 * sind(noon) ** -0.5


@worked(m.perrin_de_brichambaut, toa=(100, 480))
def _(toa, lat, declination, linke):
    beam, diffuse = perrin_day(90 - abs(lat - declination), linke)
    return toa * (beam + diffuse), toa * diffuse


# Festa and Ratto, 2.2.1 and 2.3
worked(m.haurwitz, lambda h: 1098 * sind(h) * exp(-0.057 / sind(h)))
worked(m.kasten_czeplak, lambda h: 910 * sind(h) - 30)
worked(m.adnot, lambda h: 342.5 * sind(h) ** 1.15 * 1e4 / 3600)
worked(m.lumb, lambda h, dni_extra: dni_extra * sind(h) * (0.61 + 0.20 * sind(h)))

# From `rest2_model` of Yang's package bsrn 0.2.1, with 1361 W m-2.
tabled(
    m.rest2,
    "h pressure albedo angstrom_alpha angstrom_beta ozone water nitrogen_dioxide",
    [
        (70, 1010, 0.2, 1.3, 0.05, 0.3, 1.5, 0.0002, 1014.45155, 943.753421, 127.613421),
        (30, 800, 0.8, 0.4, 0.3, 0.45, 0.3, 0.01, 471.634539, 499.105934, 222.081572),
        (10, 950, 0.5, 2.2, 0.1, 0.2, 5, 0.025, 91.8834325, 216.675923, 54.2580534),
        (3, 1030, 0.9, 1.6, 0.02, 0.55, 8, 0.02, 22.7450556, 177.44737, 13.4581779),
        (45, 600, 0.7, 1.9, 0.8, 0.1, 0.05, 0.003, 615.288371, 258.435999, 432.546523),
        (15, 1013, 0.35, 0.9, 0.5, 0.35, 3, 0.0002, 131.743166, 86.6999228, 109.303574),
        (1, 1013, 0.6, 0.8, 0.01, 0.3, 1, 0.015, 8.1193716, 188.879293, 4.82297342),
    ],
    rel=2e-8,
)
tabled(
    m.rest2, "h pressure angstrom_beta ozone water", [(70, 1010, 0.05, 0.3, 1.5, 1014.45155, 943.753421, 127.613421)]
)

# The air's relations, from pvlib and the handbook.
air = pvlib.atmosphere
worked(m.pressure_from_elevation, lambda elevation: air.alt2pres(elevation) / 100, rel=1e-5)
worked(m.elevation_from_pressure, lambda pressure: air.pres2alt(100 * pressure), abs=0.3)  # pvlib rounds its constants
worked(m.water_hann, lambda vapour_pressure: 0.25 * vapour_pressure)
worked(m.water_from_dew_point, lambda dew_point: exp(0.07 * (dew_point - 273.15) - 0.075), dew_point=(250, 300))
worked(m.broadband_aod, lambda aod380, aod500: 0.2758 * aod380 + 0.35 * aod500)
worked(
    m.dew_point_from_vapour_pressure,
    lambda temperature, relative_humidity: air.tdew_from_rh(temperature - 273.15, 100 * relative_humidity) + 273.15,
    vapour_pressure=lambda temperature, relative_humidity: relative_humidity * magnus(temperature),
)


@worked(m.saturation_vapour_pressure)
def magnus(temperature):
    return 6.112 * exp(17.62 * (temperature - 273.15) / (243.12 + temperature - 273.15))


@worked(m.linke_from_angstrom)
def _(angstrom_beta, angstrom_alpha, water):
    return air.kasten96_lt(2, water, air.angstrom_aod_at_lambda(angstrom_beta, 1000, angstrom_alpha, 700))
