"""Radiation from sunshine and cloud, from Festa and Ratto's chapter 2, CIBSE's annex and the IEA's handbook."""

from math import acos, cos, exp, log, pi, sqrt

import numpy as np
from scipy import optimize, stats

from gridsolar.models import cloud as m
from tests.models.printed import clearsky
from tests.models.printed.table import (
    cosd,
    daily_toa,
    elevation_of,
    held,
    hours_of_day,
    poly,
    season,
    sind,
    sunset,
    tabled,
    worked,
)  # fmt: skip

MEGAJOULES, CALORIES, MONTH = 1e6 / 86400, 41840 / 86400, 365.2425 / 12  # each a day in W m-2, and days


def in_sunshine(model, *terms):
    worked(model, lambda relative_sunshine: poly(relative_sunshine, *terms), count=6)


# Festa and Ratto 2.2; FAO 56's eq. 35; CIBSE 2.9.1
in_sunshine(m.prescott, 0.25, 0.50)
in_sunshine(m.fao, 0.25, 0.50)
in_sunshine(m.fao_humid_tropics, 0.29, 0.42)
in_sunshine(m.penman, 0.18, 0.55)
in_sunshine(m.black_sunshine, 0.23, 0.48)
in_sunshine(m.hounam, 0.26, 0.50)
in_sunshine(m.flocas, 0.20, 0.51)
in_sunshine(m.andretta, 0.23, 0.37)
in_sunshine(m.hawas_muneer, 0.299, 0.448)
in_sunshine(m.turton, 0.30, 0.40)
in_sunshine(m.jain, 0.240, 0.513)
in_sunshine(m.lewis, 0.317, 0.464)
in_sunshine(m.biga_rosa, 0.24, 0.52)
in_sunshine(m.rao, 0.207, 0.560)
in_sunshine(m.ogelman, 0.204, 0.758, -0.250)
in_sunshine(m.ogelman_monthly, 0.195, 0.677, -0.142)
in_sunshine(m.benson, 0.24, 0.71, -0.26)
in_sunshine(m.angstrom, 0.33, 1 - 0.33)
in_sunshine(m.fritz_mcdonald, 0.35, 0.61)
SIGMA = {"s": lambda relative_sunshine: relative_sunshine}
worked(m.rietveld, lambda s: 0.10 + 0.24 * s + (0.38 + 0.08 / s) * s, **SIGMA)
worked(m.perrin_de_brichambaut, lambda s: sqrt(2 * s + 1) - 0.72, **SIGMA)
worked(m.glover_mcculloch, lambda s, lat: 0.29 * cosd(min(abs(lat), 60)) + 0.52 * s, lat=(-80, 80), **SIGMA)


@worked(m.gopinathan, lat=(-70, 70), relative_sunshine=(0.3, 0.8), rel=1e-4, **SIGMA)
def _(s, lat, elevation):
    c, km = cosd(min(abs(lat), 54)), elevation / 1000
    return -0.309 + 0.539 * c - 0.069 * km + 0.290 * s + (1.527 - 1.027 * c + 0.0926 * km - 0.359 * s) * s


def recorded(s, lat, declination, lowest):
    angle = acos((lowest - sind(lat) * sind(declination)) / (cosd(lat) * cosd(declination)))
    return min(s * sunset(lat, declination) / angle, 1)


@worked(m.hay, rel=1e-6, **SIGMA)
def _(s, lat, declination, albedo):
    s = recorded(s, lat, declination, cosd(85))
    return (0.1572 + 0.5566 * s) / (1 - albedo * (0.25 * s + 0.60 * (1 - s)))


@worked(m.adnot, h=(1, 60), **SIGMA)
def _(s, cos_zenith):
    a = 0.5 - 0.35 * max(cos_zenith, 0.1) if cos_zenith <= 0.4 else 0.36
    return a + (1 - a) * s


NEUWIRTH = {  # Fig. 2.12: a and b in winter, spring, summer and autumn
    200: ((0.18, 0.21, 0.21, 0.18), (0.51, 0.49, 0.47, 0.51)),
    400: ((0.22, 0.21, 0.21, 0.20), (0.48, 0.49, 0.48, 0.49)),
    750: ((0.23, 0.24, 0.22, 0.21), (0.41, 0.45, 0.46, 0.42)),
    1500: ((0.23, 0.25, 0.17, 0.20), (0.51, 0.48, 0.56, 0.53)),
    2000: ((0.36, 0.38, 0.22, 0.27), (0.36, 0.36, 0.54, 0.54)),
    3000: ((0.43, 0.44, 0.33, 0.36), (0.36, 0.32, round(poly(3, 0.4972, -0.0693, 0.0199), 2), 0.40)),
}


@worked(m.neuwirth, elevation=(0, 3300), count=240, **SIGMA)
def _(s, month, lat, elevation):
    at = season(month, lat, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 0)
    return np.interp(elevation, list(NEUWIRTH), [a[at] + b[at] * s for a, b in NEUWIRTH.values()])


def as_kt(model, daily_sum, **drawn):
    """`daily_sum` gives W m-2 from the relative sunshine, the hours of day, the noon sun and the humidity."""

    def equation(s, lat, declination, relative_humidity):
        mean = daily_sum(s, hours_of_day(lat, declination), 90 - abs(lat - declination), relative_humidity)
        return held(mean / daily_toa(lat, declination))

    worked(model, equation, **SIGMA, **drawn)


def sivkov(s, day, noon, _):
    return CALORIES / MONTH * (4.9 * (MONTH * s * day) ** 1.31 + 10500 * sind(noon) ** 2.1)


def barbaro(s, day, noon, _):
    month = 9.5 * (MONTH * s * day) ** 1.24 * noon**-0.19 + 10550 * sind(noon) ** 2.1 + 300 * sind(noon) ** 3
    return CALORIES / MONTH * month


as_kt(m.sivkov, sivkov)
as_kt(m.barbaro, barbaro)
as_kt(m.masson, lambda s, day, *_: MEGAJOULES * 0.042 * (60 + sqrt(1406.2 * (s * day) ** 2 + 7426.6 * s * day)))
as_kt(m.swartman_ogunlade, lambda s, day, noon, r: MEGAJOULES * (14.451 + 17.593 * s - 10.137 * r))
as_kt(m.swartman_ogunlade_power, lambda s, day, noon, r: MEGAJOULES * 18.75 * s**0.360 * r**-0.150)
as_kt(m.swartman_ogunlade_exponential, lambda s, day, noon, r: MEGAJOULES * 0.0419 * 460 * exp(0.607 * (s - r)))


@worked(m.reddy_humidity, lat=(-30, 30), seasonal_factor=(1, 1.6), rainy_days=(0, 1), **SIGMA)
def _(s, relative_humidity, lat, declination, seasonal_factor, rainy_days):
    k = (0.2 / (1 + 0.1 * abs(lat)) * hours_of_day(lat, declination) + seasonal_factor * cosd(lat)) * 100
    mean = CALORIES * k * (1 + 0.8 * s) * (1 - 0.2 * rainy_days) * relative_humidity**-0.5
    return held(mean / daily_toa(lat, declination))


@worked(m.goldberg_klein, **SIGMA)
def _(s, lat, declination, water):
    mass = poly(1 / cosd(lat - declination), 0.346, 1.011, 0.0786)
    opacity = 0.075 + 0.112 * mass**-0.55 * water**0.34
    return ((1 + exp(-mass * 0.104)) * exp(-mass * (0.045 * 0.30 + opacity)) + 0.1) / 2 * (0.33 + 0.67 * s)


VAPOUR = SIGMA | {
    "w": lambda relative_humidity, temperature: (
        relative_humidity * poly(temperature - 273.15, 4.7923, 0.3647, 0.0055, 0.0003)
    )
}
worked(m.garg, lambda s, w: 0.414 + 0.400 * s - 0.0055 * w, **VAPOUR)
worked(m.hussain, lambda s, w: 0.394 + 0.364 * s - 0.0035 * w, **VAPOUR)
worked(m.hussain_diffuse, lambda kt, s, w: held((0.306 - 0.165 * s + 0.0025 * w) / kt), **VAPOUR)

# Festa and Ratto 2.3; CIBSE's Tables 5 and 14, and 3.8 to 3.10; the handbook's eq. 54 and B6.5
COVER = {"c": lambda cloud_cover: cloud_cover}
for model, scale, exponent in [
    (m.kasten_czeplak, 0.75, 3.4),
    (m.kasten_czeplak_stornoway, 0.73, 3.4),
    (m.kasten_czeplak_aldergrove, 0.70, 3.1),
    (m.kasten_czeplak_finningley, 0.71, 3.7),
    (m.kasten_czeplak_aberporth, 0.71, 4.2),
    (m.kasten_czeplak_london, 0.71, 3.4),
    (m.kasten_czeplak_cirrus, 1 - 0.61, 3.4),
    (m.kasten_czeplak_altus, 1 - 0.27, 3.4),
    (m.kasten_czeplak_cumulus, 1 - 0.25, 3.4),
    (m.kasten_czeplak_stratus, 1 - 0.18, 3.4),
    (m.kasten_czeplak_nimbostratus, 1 - 0.16, 3.4),
]:
    worked(model, lambda cloud_cover, k, n: 1 - k * cloud_cover**n, k=[scale], n=[exponent], count=6)
worked(
    m.kasten_czeplak_diffuse,
    lambda cloud_cover: np.array([1, 0.3 + 0.7 * cloud_cover**2]) * 800 * (1 - 0.75 * cloud_cover**3.4),
    ghi_clear=[800.0],
)
worked(m.black, lambda c: poly(min(c, 0.8), 0.803, -0.340, -0.458), **COVER)
worked(m.scerri, lambda c: 0.769 - 0.360 * c, **COVER)
worked(m.scerri_cloud, lambda c: 0.178 + 0.469 * c, **COVER)
worked(m.scerri_cloud_transmittance, lambda kt, c: held((0.156 + 0.171 * c) / kt), **COVER)
worked(m.savinov, lambda c: 1 - (1 - 0.33) * c, **COVER)
worked(m.schulze, lambda c: 1 - 0.55 * c - 0.25 * c**4, **COVER)
worked(m.schulze_daily, lambda c: 1 - 0.5 * c - 0.3 * c**10, **COVER)
worked(m.aydinli_krochmann, lambda h, dni_extra: [dni_extra / 1361 * (2.61 + 182.6 * sind(h))] * 2)
worked(m.loudon, lambda h: 5.04 * h)
worked(m.cloudy_humid_tropics, lambda h: 321 * sind(h))
worked(m.cloudy_maximum, lambda h: 463 * sind(h))
worked(m.cloudy_cirrus, lambda h: 572 * sind(h))


@worked(m.valko, cloud_low=(0, 1), cloud_high=(0, 0.6), rel=1e-6)
def _(h, month, lat, cloud_low, cloud_high, angstrom_beta):
    y = season(month, lat, *[1.11] * 2, *[1.04] * 3, *[0.89] * 3, *[0.96] * 3, 1.11)
    clear = 57 * sind(h) ** 0.35 + 3.7 * sind(h) ** 0.66 * (1e3 * angstrom_beta - 12) ** 0.81
    return y * clear * (0.11 * 10 ** (0.17 * min(10 * cloud_low, 8)) + 0.035 * min(10 * cloud_high, 4) + 0.89)


@worked(m.mixed_days, lat=(-85, 85), count=12)
def _(cloud_cover, lat, albedo):
    """The documented form, with the days drawn from a beta distribution of that mean and variance."""
    days = stats.beta(cloud_cover * (1 / 0.3 - 1), (1 - cloud_cover) * (1 / 0.3 - 1))
    t = 0.25 + 0.34 * exp(-((lat / 25) ** 2)) + np.interp(abs(lat), [55, 75], [0, 0.2])
    overcast = sum(t * (albedo * (1 - t)) ** bounces for bounces in range(200))
    return (1 - days.moment(2) * (1 - overcast)) * (1 - 0.2 * 0.0685) / (1 - albedo * 0.0685)


# The handbook's 2.15 and C1.4.2, in its millimetres
RAYLEIGH = {
    0.5: 0.9385, 1: 0.8973, 1.2: 0.8830, 1.4: 0.8696, 1.6: 0.8572, 1.8: 0.8455, 2: 0.8344, 2.5: 0.8094, 3: 0.7872,
    3.5: 0.7673, 4: 0.7493, 4.5: 0.7328, 5: 0.7177, 5.5: 0.7037, 6: 0.6907, 10: 0.6108, 30: 0.4364,
}  # fmt: skip


@worked(m.mac3, h=(1, 70), cloud_low=(0, 0.6), cloud_medium=(0, 0.6), cloud_high=(0, 1), count=96)
def _(h, dni_extra, cloud_low, cloud_medium, cloud_high, water, pressure, albedo):
    relative = clearsky.rodgers(h)
    mass, x1, x2 = relative * pressure / 1013.25, 3.5 * relative, 10 * water * relative
    to = 1 - 0.1082 * x1 / (1 + 13.86 * x1) ** 0.805 - 0.00658 * x1 / (1 + (10.36 * x1) ** 3)
    to -= 0.002118 * x1 / (1 + 0.0042 * x1 + 0.00000323 * x1**2)
    tr = np.interp(mass, list(RAYLEIGH), list(RAYLEIGH.values()))
    beam = to * tr - 0.29 * x2 / ((1 + 14.15 * x2) ** 0.635 + 0.5925 * x2)
    layers = [(cloud_low, 0.368, 0.045), (cloud_medium, 0.556, 0.053), (cloud_high, 0.871, 0.020)]
    total = 1 - np.prod([1 - c for c, _, _ in layers])
    kt = (beam + to * (1 - tr) / 2) * np.prod([1 - c + a * exp(-b * mass) * c for c, a, b in layers])
    kt = min(kt / (1 - albedo * (0.0685 * (1 - total) + 0.6 * total)), 1)
    return dni_extra * sind(h) * np.array([kt, kt - beam * (1 - total)])


@worked(m.mac3_water, dew_point=(260, 295))
def _(dew_point, temperature, pressure):
    return exp(2.2572 + 0.05454 * (dew_point - 273.15)) / 10 * (pressure / 1013) ** 0.75 * (273 / temperature) ** 0.5


# The handbook's procedures: 2.3, 2.4, 2.10 and 2.11
@worked(m.page, lat=(-50, 50), count=16, rel=5e-4, **SIGMA)
def _(s, h, lat, declination, dni_extra, water, ozone, pressure):
    hours = sunset(lat, declination) * (np.arange(400) + 0.5) / 400
    sines = sind(lat) * sind(declination) + cosd(lat) * cosd(declination) * np.cos(hours)
    scale = sines.sum() / (2 + 4.804 * np.degrees(np.arcsin(sines))).sum()
    dhi = dni_extra * poly(s, 0.153, 0.289, -0.244) * scale * (2 + 4.804 * h)
    dni = clearsky.unsworth(h, dni_extra, 0.2, water, ozone, pressure)[1]
    return recorded(s, lat, declination, 0.153) * dni * sind(h) + dhi, dhi


worked(
    m.page_multiplier,
    lambda c, d: max(k * (c + d * k) for k in np.linspace(0, 1, 2001)) / poly(0.2891 / 0.4884, 0.1534, 0.2891, -0.2442),
    c=(0.9, 1.1), d=(-1.3, -0.9), count=4, rel=1e-6,
)  # fmt: skip


@worked(m.dogniaux, h=list(range(10, 90, 6)), count=14, rel=2e-4, **SIGMA)
def _(s, h, dni_extra, angstrom_beta, water, pressure):
    ghi, dni, _ = clearsky.dogniaux(h, dni_extra, angstrom_beta, water, pressure)
    return ghi * (0.61 * s + 0.35), ghi * (0.61 * s + 0.35) - dni * sind(h) * s


@worked(m.robinson_schuepp, **SIGMA)
def _(s, h, dni_extra, aod500, water, ozone, pressure):
    ghi, dni, _ = clearsky.robinson_schuepp(h, dni_extra, aod500, water, ozone, pressure)
    return ghi * (sqrt(2 * s + 1) - 0.72), ghi * (sqrt(2 * s + 1) - 0.72) - s * dni * sind(h)


@worked(m.de_vos_de_mey, **SIGMA)
def de_vos(s, h, dni_extra, angstrom_beta, water, pressure):
    logs = [log(clearsky.dogniaux_beam(elevation_of(1 / mass), water, angstrom_beta, pressure)) for mass in (1.5, 4)]
    slope, intercept = np.polyfit([1.5, 4], logs, 1)
    whole, left = dni_extra * exp(intercept) * sind(h), s * exp(slope / sind(h))
    return whole * (left + 0.4 * (1 - left)), whole * 0.4 * (1 - left)


@worked(m.de_vos_de_mey_belgium)
def _(day_of_year, h, dni_extra, angstrom_beta, water, pressure):
    return de_vos(0.345 - 0.136 * cos(2 * pi / 365 * day_of_year), h, dni_extra, angstrom_beta, water, pressure)


# The handbook's eqs. 21, 22, 35, 36, 61 and 62
def perrin(model, diffuse):
    """`diffuse` gives its share of the extraterrestrial from KT, the sunshine, and a clear day's beam and global."""

    def equation(kt, s, noon_elevation, linke):
        beam, sky = clearsky.perrin_day(noon_elevation, linke)
        return held(diffuse(kt, s, beam, beam + sky) / kt)

    worked(model, equation, noon_elevation=(10, 90), kt=(0.3, 0.8), **SIGMA)


perrin(m.perrin_beam, lambda kt, s, beam, _: kt - beam * 3 * s / (5 - 2 * s))
perrin(m.perrin_beam_parabola, lambda kt, s, beam, _: kt - beam * s / 5 * (2 * s + 3))
perrin(m.perrin_beam_share_simple, lambda kt, s, beam, whole: kt - kt * beam / whole * s)
perrin(m.perrin_beam_share, lambda kt, s, beam, whole: kt - kt * beam / whole * 3 * s / (3 - 2 * s * (s - 1)))
perrin(m.perrin_diffuse, lambda kt, s, _, whole: whole * np.interp(s, [0, 0.4, 0.9, 1], [1 / 4, 1 / 3, 1 / 3, 1 / 5]))


@worked(m.basnet, kt=(0.3, 0.9), abs=1e-5, count=12)
def _(kt, h):
    return 1 - optimize.brentq(lambda b: b + 0.5 * (1 - b) / (1 - 1.4 * sind(h) * log(b)) - kt, 1e-30, 1) / kt


# Sunshine from cloud: Festa and Ratto 2.4, and CIBSE's Table 6 with its signs restored
def shade(model, equation):
    worked(model, lambda cloud_cover, lat: held(1 - equation(cloud_cover, abs(lat))), lat=(-70, 70))


shade(m.bennett, lambda c, lat: c)
shade(m.berger, lambda c, lat: 1 - (1.15 - c))
shade(m.malberg, lambda c, lat: c - (0.240 - 0.0018 * lat))
shade(m.hoyt, lambda c, lat: c - (0.176 - 0.0009 * lat))
shade(m.raju_kumar, lambda c, lat: c - (0.25774 - 0.0008 * lat))
shade(m.rangarajan_south, lambda c, lat: poly(c, 0, 0.22, 0.55, 0.10))
shade(m.rangarajan_north, lambda c, lat: poly(c, 0, 0.45, 0.30, 0.15))
shade(m.harrison_coombes, lambda c, lat: poly(c, 0, 0.159, 0.837))
shade(m.reddy, lambda c, lat: c * exp(-0.25 * sqrt(c)) + (-0.02 - 0.08 * cosd(4 * lat) if lat <= 45 else 0.06))
worked(m.cloud_from_sunshine, lambda c: c, relative_sunshine=lambda c: 1 - poly(c, 0, 0.159, 0.837), c=(0, 1), abs=1e-6)
BRACKNELL = {
    15: (1.041, -0.088, -0.005), 25: (0.980, -0.007, -0.014), 35: (0.970, 0.043, -0.020), 45: (0.943, 0.090, -0.026),
    55: (0.908, 0.123, -0.029), 90: (0.903, 0.120, -0.028),
}  # fmt: skip
worked(
    m.page_bracknell,
    lambda cloud_cover, h: held(poly(8 * cloud_cover, *next(row for top, row in BRACKNELL.items() if h < top))),
    h=(8, 70),
)
tabled(m.wmo, "dni", [(119.5, 0), (120.5, 1)])
worked(m.beam_share, lambda dni, dni_clear: held(dni / max(dni_clear, 120)), dni=(0, 200), dni_clear=(50, 300))
worked(m.inverse_prescott, lambda s: s, kt=lambda s: 0.10 + 0.24 * s + 0.38 * s + 0.08, s=(0, 1))
