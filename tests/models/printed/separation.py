"""Diffuse fractions, from Festa and Ratto's chapters 2 and 4 and CIBSE's appendices, or else from pvlib."""

from math import cos, exp, pi, sin, sqrt

import numpy as np
import pandas as pd
import pvlib

from gridsolar.models import profile
from gridsolar.models import separation as m
from tests.models.printed.clearsky import esra_beam
from tests.models.printed.table import cosd, elevation_of, held, poly, season, sind, sunset, tabled, worked


def in_kt(model, *terms, low=0.0, high=1.0, below=None, above=None):
    """A polynomial that is held beyond its range, unless a constant is printed there."""

    def equation(kt):
        constant = below if kt <= low else above if kt >= high else None
        return constant or held(poly(held(kt, low, high), *terms))

    worked(model, equation, kt=(0.005, 0.995), count=99)


# Months
in_kt(m.page, 1.00, -1.13)
in_kt(m.liu_jordan, 1.39, -4.027, 5.531, -3.108)
in_kt(m.tuller, 0.84, -0.62)
in_kt(m.modi_sukhatme, 1.4112, -1.6956, high=0.73)
in_kt(m.iqbal, 0.958, -0.982)
in_kt(m.iqbal_goose_bay, 0.914, -0.847)
in_kt(m.neuwirth_vienna, 1.059, -1.193)
in_kt(m.neuwirth_salzburg, 0.854, -0.862)
in_kt(m.neuwirth_sonnblick, 0.625, -0.154)
in_kt(m.barbaro_palermo, 1.0492, -1.3246)
in_kt(m.barbaro_macerata, 0.9918, -1.0336)
in_kt(m.barbaro_genova, 0.7273, -0.7770)
in_kt(m.scerri, 1.103, -1.179)
in_kt(m.erbs_monthly_all_year, 1.317, -3.023, 3.372, -1.769, high=0.8)
in_kt(m.vignola_mcdaniels_monthly, 1.093, -1.313)
in_kt(m.becker, 1.14, -1.26)
in_kt(m.lalas_monthly, 1.27, -1.45)
in_kt(m.gopinathan, 1.017, -1.159)
in_kt(m.kierkus_colborne_monthly, 0.95, -1.019)
in_kt(m.newland_monthly, 1.020, -1.157)
worked(m.ambrosone, lambda kt: held(1.65 * (exp(-kt) - exp(-1))), abs=1e-8)
SUNSET = {"w": lambda day_length: day_length * pi / 24}


@worked(m.erbs_monthly, **SUNSET)
def _(kt, w):
    terms = (1.391, -3.560, 4.189, -2.137) if w < 1.4208 else (1.311, -3.022, 3.427, -1.821)
    return held(poly(min(kt, 0.8), *terms))


@worked(m.collares_pereira_rabl_monthly, kt=(0.2, 0.9), **SUNSET)
def _(kt, w):
    return held(0.775 + 0.347 * (w - pi / 2) - (0.505 + 0.261 * (w - pi / 2)) * cos(2 * (kt - 0.9)))


ESRA = {  # Table A3.1, from each latitude up: winter, spring, summer and autumn
    56: [(1.061, -0.397, -2.975, 2.583), (0.974, -0.553, -1.304, 0.877),
         (1.131, -0.895, -1.616, 1.555), (0.999, -0.788, -0.940, 0.788)],
    52: [(1.002, -0.546, -1.867, 1.490), (1.011, -0.607, -1.441, 1.075),
         (1.056, -0.626, -1.676, 1.317), (0.969, -0.624, -1.146, 0.811)],
    0: [(1.032, -0.694, -1.771, 1.562), (1.049, -0.822, -1.250, 1.124),
        (0.998, -0.583, -1.392, 0.995), (1.019, -0.874, -0.964, 0.909)],
}  # fmt: skip


@worked(m.esra_monthly, lat=[-58.0, -54.0, -50.0, 51.8, 52.2, 55.8, 56.2], kt=(0.2, 0.9), count=168)
def _(kt, month, lat):
    band = next(rows for lowest, rows in ESRA.items() if abs(lat) > lowest)
    return poly(min(kt, 0.8), *band[season(month, lat, 0, 0, 1, 1, 2, 2, 2, 2, 3, 3, 0, 0)])


# Days
BARE, SNOW = (0.944, 0.672, -3.22, -0.618, 2.568), (0.931, 0.123, 3.072, -12.682, 9.071)
in_kt(m.choudhury, 1.36, -1.48)
in_kt(m.biga_rosa, 1.26, -1.50)
in_kt(m.ezekwe_ezeilo, 1.42, -1.69)
in_kt(m.ruth_chant, 0.910, 1.154, -4.936, 2.848, low=0.1, high=0.7)
in_kt(m.collares_pereira_rabl_daily, 1.188, -2.272, 9.473, -21.856, 14.648, low=0.17, high=0.8, below=0.99)
in_kt(m.lalas_daily, 1.36, -1.60, low=0.22, high=0.8, below=0.98)
in_kt(m.newland_daily, 0.9713, 0.5614, -3.3534, 1.0339, 0.5136, low=0.10, high=0.71, above=0.18)
in_kt(m.rao_quartic, 0.9493, 1.134, -5.7688, 4.5503, -1.2457, low=0.1, high=0.75)
in_kt(m.vignola_mcdaniels_daily, 0.921, 1.218, -5.510, 3.241, low=0.12, high=0.75)
in_kt(m.kierkus_colborne_bare, *BARE, low=0.11, high=0.84, below=0.98, above=0.15)
in_kt(m.kierkus_colborne_snow, *SNOW, low=0.22, high=0.84, below=0.99, above=0.201)
worked(m.kierkus_colborne, lambda kt, albedo: poly(kt, *(SNOW if albedo >= 0.4 else BARE)), kt=(0.3, 0.8))
worked(m.rao, lambda kt: 1 if kt <= 0.2 else 1.130 - 0.667 * kt if kt <= 0.26 else 1.403 - 1.725 * min(kt, 0.75))
worked(m.bartoli, lambda kt: 0.154 + (1 - 0.154) * exp(-1.062 * kt**0.861 / (1 - kt)))
worked(m.bartoli_genova, lambda kt: 0.0712 + (1 - 0.0712) * exp(-0.872 * kt**0.947 / (1 - kt)))
worked(m.al_hamadani, lambda kt: held(1 - exp(0.41 / (0.74 - 0.45) * (1 - 0.74 / kt))))


@worked(m.erbs_daily, count=144, **SUNSET)
def _(kt, w):
    if w < 1.4208:
        return held(poly(kt, 1.0, -0.2727, 2.4495, -11.9514, 9.3879)) if kt < 0.715 else 0.143
    return held(poly(kt, 1.0, 0.2832, -2.5557, 0.8448)) if kt < 0.722 else 0.175


# From sunshine
def in_sunshine(model, *terms, per_kt=0.0, of_toa=False):
    def equation(kt, relative_sunshine):
        return held((poly(relative_sunshine, *terms) + per_kt * kt) / (kt if of_toa else 1))

    worked(model, equation, kt=(0.3, 0.7), count=6)


in_sunshine(m.iqbal_sunshine, 0.7910, -0.6350)
in_sunshine(m.iqbal_sunshine_simple, 1, -1)
in_sunshine(m.tricaud, 0.84, -0.78)
in_sunshine(m.gopinathan_sunshine, 0.879, -0.323, per_kt=-0.575)
in_sunshine(m.gopinathan_sunshine_india, 1.194, -0.446, per_kt=-0.838)
in_sunshine(m.al_hamadani_sunshine, 0.962, -0.277, per_kt=-0.758)
in_sunshine(m.barbaro_sunshine_palermo, 0.6603, -0.5272)
in_sunshine(m.barbaro_sunshine_macerata, 0.6603, -0.5717)
in_sunshine(m.barbaro_sunshine_genova, 0.5866, -0.4264)
in_sunshine(m.lewis_sunshine_bulawayo, 0.754, -0.654)
in_sunshine(m.lewis_sunshine_harare, 0.7794, -0.689)
in_sunshine(m.capderou, 0.61, -0.45)
in_sunshine(m.biga_rosa_sunshine, 0.93, -0.81)
in_sunshine(m.rao_sunshine, 1.007, -0.9316)
in_sunshine(m.benson_sunshine, 1.00, -0.90)
in_sunshine(m.page_sunshine, 0.153, 0.289, -0.244, of_toa=True)
in_sunshine(m.iqbal_sunshine_transmittance, 0.1633, 0.4778, -0.6555, of_toa=True)
in_sunshine(m.sayigh, 0.30, -0.025, of_toa=True)

# Hours
in_kt(m.muneer_world, 1.006, -0.317, 3.1241, -12.7616, 9.7166, low=0.2, below=0.98)
in_kt(m.muneer_uk, 0.687, 2.932, -8.546, 5.227, low=0.2, below=0.98)
MUNEER = {  # Table A2.2: winter, summer, and spring and autumn
    "lerwick": "0.617 3.668 -11.197 8.352  0.304 5.768 -14.271 8.840  0.685 3.143 -9.510 6.184",
    "stornoway": "0.539 4.513 -13.254 9.695  0.524 4.056 -10.106 5.766  0.576 4.030 -11.701 7.951",
    "shanwell": "0.456 5.237 -15.718 11.469  0.721 2.722 -7.903 4.614  0.579 4.418 -12.576 8.767",
    "eskdalemuir": "0.559 4.032 -11.715 7.818  0.638 3.228 -9.102 5.621  0.755 2.379 -7.429 4.609",
    "aldergrove": "0.644 3.090 -9.220 5.938  0.513 3.793 -9.739 5.745  0.679 2.800 -8.396 5.279",
    "aughton": "0.758 2.660 -8.839 6.162  0.777 2.142 -6.224 3.317  0.786 2.186 -6.891 4.062",
    "finningley": "0.312 6.614 -19.263 14.472  0.744 2.386 -6.796 3.718  0.572 4.034 -11.966 8.311",
    "hemsby": "0.487 5.055 -14.896 10.476  0.787 2.073 -6.198 3.340  0.790 2.139 -6.922 4.111",
    "aberporth": "0.579 4.093 -12.006 8.058  0.681 2.821 -7.650 4.260  0.741 2.628 -8.162 5.088",
    "easthampton": "0.349 6.085 -17.438 12.387  0.857 1.570 -5.608 3.271  0.784 2.396 -8.306 5.558",
    "camborne": "0.514 4.644 -13.539 9.389  0.632 3.211 -8.730 5.167  0.804 2.145 -6.977 4.198",
    "uk_seasonal": "0.629 3.549 -10.651 7.098  0.651 3.050 -8.460 5.006  0.687 2.932 -8.546 5.227",
}


def muneer(kt, month, lat, row):
    terms = row.split("  ")[season(month, lat, 0, 0, 2, 2, 1, 1, 1, 1, 2, 2, 0, 0)].split()
    return held(poly(kt, *map(float, terms))) if kt > 0.2 else 0.98


for station, row in MUNEER.items():
    worked(getattr(m, f"muneer_{station}"), muneer, row=[row], kt=(0.15, 0.7), count=24)

FINE = {"count": 192}
worked(
    m.erbs,
    lambda kt: (
        1 - 0.09 * kt if kt <= 0.22 else poly(kt, 0.9511, -0.1604, 4.388, -16.638, 12.336) if kt <= 0.8 else 0.165
    ),
    **FINE,
)
worked(
    m.orgill_hollands, lambda kt: 1 - 0.249 * kt if kt <= 0.35 else 1.557 - 1.84 * kt if kt <= 0.75 else 0.177, **FINE
)
worked(m.bruno, lambda kt: held((0.31 * kt + 0.139 * sin(4.62 * kt)) / kt))
worked(m.bruno_spencer, lambda kt: held((0.294 * kt + 0.1445 * sin(4.97 * kt)) / kt))
INDEX = {"clearsky_index": (0.05, 1.3), "k": lambda clearsky_index: clearsky_index, **FINE}
worked(m.bugler, lambda k: 0.94 if k <= 0.4 else (1.29 - 1.19 * k) / (1 - 0.334 * k) if k < 1 else 0.15, **INDEX)
worked(
    m.stauter_klein, lambda k: 1 - 0.1 * k if k < 0.48 else poly(k, 1.11, 0.0396, -0.789) if k < 1.1 else 0.2, **INDEX
)
worked(
    m.turner_salim,
    lambda k: 1 - 0.055 * k if k < 0.48 else poly(k, 1.672, -2.359, 2.638, -1.574) if k < 1.1 else 0.18,
    **INDEX,
)


@worked(m.boes, h=(5, 20), **FINE)
def _(kt, h):
    beam = 0.4 if h < 10 and kt > 0.5 else 0 if kt <= 0.3 else -0.52 + 1.80 * kt if kt <= 0.85 else 1
    return held(1 - 1000 * beam / (1361 * kt))


@worked(m.skartveit_olseth)
def _(kt, h):
    k1, d1 = 0.87 - 0.56 * exp(-0.06 * h), 0.15 + 0.43 * exp(-0.06 * h)

    def f(k):
        big = 0.5 * (1 + sin(pi * ((k - 0.20) / (k1 - 0.20) - 0.5)))
        return 1 - (1 - d1) * (0.27 * sqrt(big) + (1 - 0.27) * big**2)

    return 1 if kt <= 0.20 else f(kt) if kt <= 1.09 * k1 else 1 - 1.09 * k1 * (1 - f(1.09 * k1)) / kt


@worked(m.suehrcke_mccormick, air_mass=(1, 3.3))
def _(kt, air_mass):
    fraction, clear = 0.0336 + 0.0477 * air_mass, 0.877 * exp(-0.0933 * air_mass)
    return 1 - (1 - fraction) * (kt / clear) ** 4.4 if kt <= clear else fraction * clear / kt + 1 - clear / kt


# From pvlib, with a sun of 1 W m-2 or its own on day 1
EXTRA = float(pvlib.irradiance.get_extra_radiation(1))


def by_pvlib(function, kt, h, extra=EXTRA, **options):
    ghi = kt * extra * sind(h)
    return held(1 - float(function(ghi, 90 - h, 1, **options)["dni"]) * sind(h) / ghi)


DISC_EXTRA = float(pvlib.irradiance.get_extra_radiation(1, 1370.0))
worked(m.louche, lambda kt, h: by_pvlib(pvlib.irradiance.louche, kt, h), count=12)
worked(m.boland, lambda kt, h: by_pvlib(pvlib.irradiance.boland, kt, h, a_coeff=7.997, b_coeff=0.586), count=6)
worked(m.boland_15min, lambda kt, h: by_pvlib(pvlib.irradiance.boland, kt, h), count=6)
worked(
    m.disc,
    lambda kt, h, pressure: by_pvlib(pvlib.irradiance.disc, kt, h, DISC_EXTRA, pressure=100 * pressure),
    h=[2.9, *range(4, 70, 3)],
    count=96,
)


def dirint_rows(count=400):
    """A made-up run of hours, long enough to come near each edge of DIRINT's bins."""
    rng, times = np.random.default_rng(0), pd.date_range("2001-01-01", periods=count, freq="s")
    h, dew = rng.uniform(5, 85, count), rng.uniform(-10, 25, count)
    kt = 0.5 + 0.33 * np.sin(np.cumsum(rng.uniform(0, 1.2, count) ** 3))
    h, c = np.sort(h), np.sin(np.radians(np.sort(h)))
    ghi = pd.Series(kt * c * DISC_EXTRA, times)
    dni = pvlib.irradiance.dirint(ghi, pd.Series(90 - h, times), times, temp_dew=dew).to_numpy()
    fraction = np.clip(1 - dni * c / ghi.to_numpy(), 0, 1)
    return list(zip(kt[1:], c[1:], kt, c, kt[2:], c[2:], dew[1:] + 273.15, fraction[1:], strict=False))


NEIGHBOURS = "kt cos_zenith kt_before cos_zenith_before kt_after cos_zenith_after"
tabled(m.dirint, f"{NEIGHBOURS} dew_point", dirint_rows())


# These papers are not among the project's sources. Their equations are as the literature widely quotes them.
def reindl(kt, overcast, broken, clear):
    return min(overcast, 1) if kt <= 0.3 else held(broken, 0.1, 0.97) if kt < 0.78 else max(clear, 0.1)


worked(m.reindl_kt, lambda kt: reindl(kt, 1.020 - 0.248 * kt, 1.45 - 1.67 * kt, 0.147), **FINE)


@worked(m.reindl, **FINE)
def _(kt, cos_zenith):
    rows = [(1.020, -0.254, 0.0123), (1.400, -1.749, 0.177), (0, 0.486, -0.182)]
    return reindl(kt, *np.dot(rows, (1, kt, cos_zenith)))


@worked(m.reindl_weather, **FINE)
def _(kt, cos_zenith, temperature, relative_humidity):
    rows = [(1, -0.232, 0.0239, -0.000682, 0.0195), (1.329, -1.716, 0.267, -0.00357, 0.106)]
    rows.append((0, 0.426, -0.256, 0.00349, 0.0734))
    return reindl(kt, *np.dot(rows, (1, kt, cos_zenith, temperature - 273.15, relative_humidity)))


AROUND = {"kt_before": (0.1, 0.8), "kt_after": (0.1, 0.8)}


@worked(m.brl, daily_kt=(0.1, 0.8), **AROUND)
def _(kt, solar_time, h, daily_kt, kt_before, kt_after):
    psi = (kt_before + kt_after) / 2
    return 1 / (1 + exp(-5.38 + 6.63 * kt + 0.006 * solar_time - 0.007 * h + 1.75 * daily_kt + 1.31 * psi))


ENGERER = {  # Bright and Engerer 2019: C, then β0 to β5
    m.engerer2_1min: (0.10562, -4.1332, 8.2578, 0.010087, 0.00088801, -4.9302, 0.44378),
    m.engerer2_5min: (0.093936, -4.5771, 8.4641, 0.010012, 0.003975, -4.3921, 0.39331),
    m.engerer2_10min: (0.079965, -4.8539, 8.4764, 0.018849, 0.0051497, -4.1457, 0.37466),
    m.engerer2_15min: (0.065972, -4.7211, 8.3294, 0.0095444, 0.0053493, -4.169, 0.39526),
    m.engerer2_30min: (0.032675, -4.8681, 8.1867, 0.015829, 0.0059922, -4.0304, 0.47371),
    m.engerer2: (-0.0097539, -5.3169, 8.5084, 0.013241, 0.0074356, -3.0329, 0.56403),
}


def engerer(kt, clear_kt, solar_time, h, row):
    c, *b, b5 = row
    power = np.dot(b, (1, kt, solar_time, 90 - h, clear_kt - kt))
    return held(c + (1 - c) / (1 + exp(power)) + b5 * max(1 - clear_kt / kt, 0))


for model, row in ENGERER.items():
    worked(model, engerer, row=[row], clear_kt=(0.6, 0.8), clearsky_index=lambda kt, clear_kt: kt / clear_kt, count=12)


def tuft(kt, h, sigma):
    k1, kx = 0.83 - 0.56 * exp(-0.06 * h), 0.56 - 0.32 * exp(-0.06 * h)
    d1, k2, most_beam = 0.07 + 0.046 * (90 - h) / (h + 3), 0.95 * k1, 0.81 ** (1 / sind(h)) ** 0.6

    def curve(k):
        big = 0.5 * (1 + sin(pi * (k - 0.22) / (k1 - 0.22) - pi / 2))
        return 1 - (1 - d1) * (0.11 * sqrt(big) + 0.15 * big + 0.74 * big**2)

    steep = curve(k2) * k2 / (1 - k2)
    kmax = (most_beam + steep) / (1 + steep)
    d = 1 if kt <= 0.22 else curve(kt) if kt <= k2 else steep * (1 - kt) / kt if kt <= kmax else 1 - most_beam / kt
    left, right = (kt - 0.14) / (kx - 0.14), (kt - kx) / 0.71
    if 0.14 <= kt <= kx:
        d -= 3 * left**2 * (1 - left) * sigma**1.3
    elif kx < kt <= kx + 0.71:
        d += 3 * right * (1 - right) ** 2 * sigma**0.6
    return held(d)


def rho(kt, h):
    return kt / (0.83 - 0.56 * exp(-0.06 * h))


@worked(m.skartveit_olseth_tuft, cos_zenith_before=(0.2, 1), cos_zenith_after=(0.2, 1), **AROUND)
def _(kt, h, kt_before, cos_zenith_before, kt_after, cos_zenith_after):
    others = [rho(kt_before, elevation_of(cos_zenith_before)), rho(kt_after, elevation_of(cos_zenith_after))]
    return tuft(kt, h, sqrt(np.mean((rho(kt, h) - np.array(others)) ** 2)))


@worked(m.skartveit_olseth_tuft, kt=(0.15, 0.98))
def _(kt, h):
    r = rho(kt, h)
    sigma = 0.021 + 0.397 * r - 0.231 * r**2 - 0.13 * exp(-((((r - 0.931) / 0.134) ** 2) ** 0.834))
    return tuft(kt, h, sigma if r <= 1.04 else 0.12 + 0.65 * (r - 1.04))


# The project's own fit has no printed form. These are its results in release 0.1.0.
nan = float("nan")
tabled(
    m.consensus,
    f"{NEIGHBOURS} hours_apart",
    [
        (0.65, 0.8, 0.5, 0.7, 0.72, 0.85, 1, 0.414699307),
        (0.3, 0.4, 0.45, 0.2, 0.2, 0.55, 1, 0.91147429),
        (0.55, 0.12, nan, nan, 0.6, 0.3, 0.5, 0.506757851),
        (0.82, 0.9, 0.8, 0.9, 0.85, 0.9, 0.1, 0.177416139),
        (0.7, 0.6, nan, nan, nan, nan, 1, 0.270216689),
        (0.4, 0.6, nan, nan, nan, nan, 1, 0.825634145),
    ],
)


# A day's hours: CIBSE's A3.3 and the handbook's 2.13
def liu_jordan(solar_time, lat, declination):
    w = sunset(lat, declination)
    return max(pi / 24 * (cosd(15 * (solar_time - 12)) - cos(w)) / (sin(w) - w * cos(w)), 0)


worked(profile.liu_jordan, liu_jordan)


@worked(profile.collares_pereira_rabl)
def _(solar_time, lat, declination):
    x = sin(sunset(lat, declination) - pi / 3)
    bias = 0.409 + 0.5016 * x + (0.6609 - 0.4767 * x) * cosd(15 * (solar_time - 12))
    return bias * liu_jordan(solar_time, lat, declination)


def share_of_day(beam, solar_time, lat, declination):
    def level(time):
        sine = sind(lat) * sind(declination) + cosd(lat) * cosd(declination) * cosd(15 * (time - 12))
        return sine * beam(elevation_of(sine)) if sine > 0 else 0

    return level(solar_time) / (0.2 * sum(map(level, np.arange(0.05, 12, 0.1))))


@worked(profile.kusuda_ishii, solar_time=(8, 16), lat=(25, 45), count=36, rel=2e-4)
def _(solar_time, lat, declination, month):
    """With ASHRAE's extinction coefficients."""
    b = (0.142, 0.144, 0.156, 0.180, 0.196, 0.205, 0.207, 0.201, 0.177, 0.160, 0.149, 0.142)[month - 1]
    return share_of_day(lambda h: exp(-b / sind(h)), solar_time, lat, declination)


@worked(profile.esra, solar_time=(9, 15), lat=(-45, 45), count=8, rel=2e-4)
def _(solar_time, lat, declination, linke, pressure):
    return share_of_day(lambda h: esra_beam(h, linke, pressure), solar_time, lat, declination)


worked(m.liu_jordan_clear, lambda kt: held((0.3840 - 0.4160 * kt) / kt))

_SUN = (0.05, 0.95)
_STEPS = {
    f"kt_{side}": [0.15, 0.45, 0.6, 0.7, 0.76, 0.95, nan] for side in ("two_before", "before", "after", "two_after")
}
_STEPS |= {name.replace("kt", "cos_zenith"): _SUN for name in _STEPS}


@worked(m.adaptive, count=200, cos_zenith=_SUN, clear_level=(0.8, 1.15), hours_apart=[1, 1, 0.5, 0.1], **_STEPS)
def _(
    kt, cos_zenith, kt_two_before, cos_zenith_two_before, kt_before, cos_zenith_before, kt_after, cos_zenith_after,
    kt_two_after, cos_zenith_two_after, clear_level, solar_time, hours_apart,
):  # fmt: skip
    """The table in docs/methods.md."""
    kts = np.array([kt_two_before, kt_before, kt, kt_after, kt_two_after])
    c = np.array([cos_zenith_two_before, cos_zenith_before, cos_zenith, cos_zenith_after, cos_zenith_two_after])
    k = (0.93 * c + 0.075) / (c + 0.22)
    r, c = np.nan_to_num(np.minimum(kts / k, 1.2)), np.where(np.isnan(kts), 0, c)
    c[[0, 4]] *= c[[1, 3]] > 0
    change, weight = np.abs(np.diff(r)), np.minimum(c[1:], c[:-1])
    broken = change / (change + 0.08 * max(hours_apart, 0.25))
    if weight[1:3].any():
        v, u = np.average(broken[1:3], weights=weight[1:3]), np.average(broken, weights=weight)
        a = min(np.average(r, weights=c), 1.05) * min(max(r[1], r[3]), 1.05)
    else:
        v = u = min(0.22 + 1.6 * abs(r[2] - 1), 0.55)
        a = min(r[2] + 0.05, 1) ** 2
    s = max(clear_level - 1, 0)
    x = r[2] / (0.9 + 0.1 * clear_level + 0.45 * s)
    q, t = min(x, 1), held(solar_time - 12, -1, 1)
    z = (
        -10.71
        + 11.29 * q / (q + 0.2)
        + 1.93 * q**2
        + 1.02 * a
        - 3.86 * (x - q)
        + v * (-2.37 * q + 1.78 * k[2] + 0.61 * v)
    )
    z += (1 - u) ** 2 * (0.78 - 3.94 * (1 - q)) + 0.31 * t * (1 - q) - s * (3.11 * u + 13.92 * (1 - q))
    return 1 - min(7 * cos_zenith, 1) / (1 + exp(-z))
