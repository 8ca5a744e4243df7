"""Skies and ground on a plane, from CIBSE's annex and the IEA's handbook, from pvlib, or by brute force."""

from math import pi, radians

import numpy as np
import pvlib

from gridsolar.models import transposition as m
from tests.models.printed.table import cosd, held, poly, sind, worked


def by_pvlib(name):
    def equation(dhi, dni, dni_extra, h, tilt, turn, air_mass):
        sky = pvlib.irradiance.get_sky_diffuse
        return sky(tilt, turn, 90 - h, 0, dni, dhi + dni * sind(h), dhi, dni_extra, air_mass, name)

    return equation


MASS = {"air_mass": lambda h: 1 / sind(h)}
worked(m.isotropic, by_pvlib("isotropic"), count=6, **MASS)
worked(m.hay, by_pvlib("haydavies"), count=12, **MASS)
worked(m.reindl, by_pvlib("reindl"), count=12, **MASS)
worked(m.klucher, by_pvlib("klucher"), count=12, **MASS)
worked(m.perez, by_pvlib("perez"), dni=lambda dhi, x: dhi * x**3, x=(0.1, 2.4), dhi=(30, 100), count=192, **MASS)


def view(tilt):
    return cosd(tilt / 2) ** 2


def temps_coulson(tilt, cos_incidence, h, gain=1):
    return view(tilt) * (1 + gain * sind(tilt / 2) ** 3) * (1 + gain * max(cos_incidence, 0) ** 2 * sind(90 - h) ** 3)


worked(m.temps_coulson, lambda dhi, tilt, cos_incidence, h: dhi * temps_coulson(tilt, cos_incidence, h))


@worked(m.bugler, dhi=(50, 300))
def _(dhi, dni, h, cos_incidence, tilt):
    return (dhi - 0.05 * dni * sind(h)) * view(tilt) + 0.05 * dni * max(cos_incidence, 0)


@worked(m.loudon)
def _(dhi, h, cos_incidence, tilt):
    even = min(16.0 * h**0.5 - 0.4 * h, dhi)
    return even * view(tilt) + (dhi - even) * max(cos_incidence, 0) / sind(h)


def at_sunrise(model, circumsolar_share, lowest):
    """Below the `lowest` sun the circumsolar part stops growing, as in pvlib. What that cuts off is in the dome."""

    def equation(dhi, dni, dni_extra, h, cos_incidence, tilt):
        normal = dhi * circumsolar_share(dhi, dni, dni_extra, h) / sind(max(h, lowest))
        return (dhi - normal * sind(h)) * view(tilt) + normal * max(cos_incidence, 0)

    worked(model, equation, h=(0.1, 2 * lowest), dni=(0, 100), dhi=(40, 60), rel=3e-4, count=12)


at_sunrise(m.hay, lambda dhi, dni, dni_extra, h: dni / dni_extra, 1)
at_sunrise(m.loudon, lambda dhi, dni, dni_extra, h: max(1 - (16.0 * h**0.5 - 0.4 * h) / dhi, 0), 5)


def muneer(model, sunlit, overcast, smooth):
    """CIBSE's eqs. 27 to 35. `sunlit` holds the terms in Kb of a sunlit plane's gradient."""

    def equation(dhi, dni, dni_extra, h, tilt, cos_incidence):
        def f(gradient):
            return view(tilt) + gradient * (sind(tilt) - radians(tilt) * cosd(tilt) - pi * sind(tilt / 2) ** 2)

        kb = dni / dni_extra
        if dni * sind(h) < 5:
            sunny = f(overcast)
        elif h < 5.7:
            sunny = temps_coulson(tilt, cos_incidence, h, kb) / temps_coulson(0, sind(h), h, kb)
        else:
            sunny = f(poly(kb, *sunlit)) * (1 - kb) + kb * max(cos_incidence, 0) / sind(h)
        weight = held((np.degrees(np.arcsin(cos_incidence)) + 20) / 40) if smooth else cos_incidence > 0
        return dhi * (weight * sunny + (1 - weight) * f(gradient(5.73)))

    worked(model, equation, h=(3, 40), dni=lambda x: x**3, x=(1, 9.5), tilt=(1, 100), turn=(0, 130), count=96)


def gradient(b):
    return 2 * b / (pi * (3 + 2 * b))


for suffix in ("", "_smooth"):
    muneer(getattr(m, f"muneer{suffix}"), [gradient(-0.62)], gradient(1.68), suffix)
    muneer(getattr(m, f"muneer_north{suffix}"), [0.00333, -0.4150, -0.6987], 0.00333, suffix)
    muneer(getattr(m, f"muneer_south{suffix}"), [0.00263, -0.7120, -0.6883], 0.00263, suffix)


@worked(m.littlefair, tilt=[90.0], linke=(2, 8))
def _(dhi, h, turn, linke):
    """Eqs. A3.21 and A3.22 up to a sun of 70°, and from there a line to the printed ratios for one overhead."""
    s = sind(min(h, 70))
    t = held(linke, 2.5, 7) - (0.85 - 2.25 * s + 1.11 * s**2)
    mean = poly(s, 1.175, -0.25, -0.164) + t * poly(s, -0.0947, -0.04, 0.0127) + t**2 * poly(s, 0.0076, -0.0003, 0.0005)
    one = poly(s, 0.19, 0.273, -0.405) + t * poly(s, 0.106, -0.0043, -0.1) + t**2 * poly(s, -0.0029, -0.007, 0.0102)
    two = poly(s, 0.157, -0.068, -0.09) + t * poly(s, 0.0104, 0.0162, -0.028) + t**2 * poly(s, -0.0006, -0.003, 0.0026)
    overhead = np.interp(linke, [3, 4, 5, 6], [0.44, 0.38, 0.34, 0.32])
    return dhi * np.interp(h, [70, 90], [mean + one * cosd(turn) + two * cosd(2 * turn), overhead])


UP, AROUND = np.radians(np.arange(0.75, 90, 1.5))[:, None], np.radians(np.arange(0.75, 360, 1.5))


def integrated(model, radiance, rel):
    """`radiance` takes the sine of a patch's elevation and its angle from the sun."""

    def equation(dhi, h, tilt, turn):
        angle = np.arccos(np.clip(np.sin(UP) * sind(h) + np.cos(UP) * cosd(h) * np.cos(AROUND), -1, 1))
        light = radiance(np.sin(UP), angle) * np.cos(UP) * np.ones_like(angle)
        seen = np.sin(UP) * cosd(tilt) + np.cos(UP) * sind(tilt) * np.cos(AROUND - radians(turn))
        return dhi * (light * np.maximum(seen, 0)).sum() / (light * np.sin(UP)).sum()

    worked(model, equation, count=12, rel=rel, tilt=(1, 100))


def clear_sky(even, aureole, rayleigh):
    return lambda up, angle: (
        (even + aureole * np.exp(-3 * angle) + rayleigh * np.cos(angle) ** 2) * (1 - np.exp(-0.32 / up))
    )


integrated(m.moon_spencer, lambda up, angle: 1 + 2 * up, 1e-3)
integrated(m.kittler, clear_sky(0.91, 10, 0.45), 8e-3)  # the model's patches are 5° across
integrated(m.gusev, clear_sky(0.856, 16, 0.3), 8e-3)

# The ground
worked(m.ground_reflection, lambda ghi, tilt, albedo: albedo * ghi * (1 - cosd(tilt)) / 2)
worked(m.water_albedo, lambda h: np.interp(h, [10, 20, 30, 45], [0.22, 0.12, 0.08, 0.05]))
worked(
    m.temps_coulson_ground,
    lambda ghi, tilt, albedo, h, turn: albedo * ghi * (1 - view(tilt)) * (1 + sind(45 - h / 2) ** 2 * abs(cosd(turn))),
    cos_facing=lambda cos_incidence: cos_incidence,
)
worked(
    m.albedo_from_temperature,
    lambda temperature: np.interp(temperature, [270, 290], [0.6, 0.2]),
    snow_below=[270.0],
    bare_above=[290.0],
)

# Whole days
HOURS = np.radians(np.arange(-179.95, 180, 0.1))


def beam_ratio(lat, declination, tilt, azimuth, transmission=1.0):
    up = sind(lat) * sind(declination) + cosd(lat) * cosd(declination) * np.cos(HOURS)
    north = cosd(lat) * sind(declination) - sind(lat) * cosd(declination) * np.cos(HOURS)
    facing = up * cosd(tilt) + sind(tilt) * (north * cosd(azimuth) - cosd(declination) * np.sin(HOURS) * sind(azimuth))
    beam = (up > 0) * transmission ** lambert(np.maximum(up, 0))
    return (beam * np.maximum(facing, 0)).sum() / (beam * up).sum()


def lambert(cos_zenith):
    """The handbook's 2.12, with 7 km of air."""
    return 6371 / 7 * (np.sqrt(cos_zenith**2 + 2 * 7 / 6371 + (7 / 6371) ** 2) - cos_zenith)


DAY = {"lat": (-50, 50), "tilt": (1, 90), "count": 12, "rel": 2e-3, "abs": 1e-3, "sum": (50, 300)}
SUM = DAY | {"ghi": lambda sum: sum}
worked(m.klein, lambda lat, declination, tilt, azimuth: beam_ratio(lat, declination, tilt, azimuth), **DAY)
worked(m.liu_jordan, lambda lat, declination, tilt: beam_ratio(lat, declination, tilt, 180 * (lat > 0)), **DAY)
worked(m.revfeim, lambda lat, declination, tilt, azimuth: beam_ratio(lat, declination, tilt, azimuth, 0.9 * 0.9), **DAY)


@worked(m.swift_knoerr, **SUM)
def _(ghi, kt, lat, declination, tilt, azimuth):
    return ghi * kt * beam_ratio(lat, declination, tilt, azimuth), ghi * (1 - kt)


@worked(m.swift_knoerr_unsplit, **SUM)
def _(ghi, lat, declination, tilt, azimuth):
    return ghi * beam_ratio(lat, declination, tilt, azimuth), 0


def _liebelt(dhi, h, tilt, turn, linke):
    """The handbook's eqs 119 to 121."""
    angle = np.arccos(np.clip(np.sin(UP) * sind(h) + np.cos(UP) * cosd(h) * np.cos(AROUND), -1, 1))
    sun, patch = 1 / sind(h), 1 / np.sin(UP)
    scattering = (5.2 + 0.7 * linke + (52 * linke - 88) / (h + 10)) * (92 * np.exp(-2.6 * angle) + 13.5 - linke)
    luminance = patch / (sun - patch) * (np.exp(-0.088 * patch * linke) - np.exp(-0.088 * sun * linke)) * scattering
    light = luminance / np.select([angle < radians(6), radians(10) > UP], [109.2, 85.8], 114.0) * np.cos(UP)
    seen = np.sin(UP) * cosd(tilt) + np.cos(UP) * sind(tilt) * np.cos(AROUND - radians(turn))
    return dhi * (light * np.maximum(seen, 0)).sum() / (light * np.sin(UP)).sum()


worked(m.liebelt_bodmann, _liebelt, count=16, rel=0.012, h=(14, 62), tilt=(1, 100), linke=(3.5, 6.7))


@worked(m.dogniaux_overcast, count=8, rel=1e-3, tilt=(1, 100), cos_tilt=lambda tilt: cosd(tilt))
def _(h, tilt):
    """Eqs 115 to 117."""
    seen = np.maximum(np.sin(UP) * cosd(tilt) + np.cos(UP) * sind(tilt) * np.cos(AROUND), 0)
    return (18.5 * sind(h) * (1 + 2 * np.sin(UP)) / 3 * seen * np.cos(UP)).sum() * radians(1.5) ** 2
