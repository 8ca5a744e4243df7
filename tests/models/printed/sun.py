"""The sun's place and path through the air, from CIBSE's annex, the IEA's handbook and pvlib."""

from math import acos, asin, atan, cos, degrees, pi, sin, tan

import numpy as np
import pvlib

from gridsolar import sun as m
from tests.models.printed.clearsky import rodgers
from tests.models.printed.table import cosd, daily_toa, hours_of_day, kasten, sind, sunset, worked
from tests.models.printed.transposition import lambert

LOW = {"h": (0.2, 89)}
worked(m.kasten, kasten, **LOW)
worked(m.rodgers, rodgers, **LOW)
worked(m.lambert, lambert, **LOW)
worked(m.kasten_young, lambda h: 1 / (sind(h) + 0.50572 * (h + 6.07995) ** -1.6364), **LOW)
worked(m.young, lambda h: pvlib.atmosphere.get_relative_airmass(90 - h, "young1994"), **LOW)
worked(m.day_length, hours_of_day, lat=(-80, 80))
worked(m.sunset_hour_angle, lambda lat, declination: degrees(sunset(lat, declination)), lat=(-80, 80))
worked(m.daily_toa_sum, lambda lat, declination: daily_toa(lat, declination) * 24 / 1000)


@worked(m.cos_incidence)
def incidence(h, solar_azimuth, tilt, azimuth):
    return cosd(h) * cosd(solar_azimuth - azimuth) * sind(tilt) + sind(h) * cosd(tilt)


worked(
    m.incidence_angle, lambda h, solar_azimuth, tilt, azimuth: degrees(acos(incidence(h, solar_azimuth, tilt, azimuth)))
)


@worked(m.shadow_angles)
def _(h, solar_azimuth, azimuth):
    turn = (solar_azimuth - azimuth + 180) % 360 - 180
    return turn, degrees(atan(sind(h) / cosd(h) / cosd(turn))) % 180


@worked(m.yallop, days=(-18000, 36000))
def _(days):
    """CIBSE's A3.2, with the Astronomical Almanac's distance."""
    t = days / 36525
    g = 357.528 + 35999.05 * t
    c = 1.915 * sind(g) + 0.020 * sind(2 * g)
    longitude = 280.460 + 36000.770 * t + c
    a = longitude - 2.466 * sind(2 * longitude) + 0.053 * sind(4 * longitude)
    declination = degrees(atan(tan((23.4393 - 0.013 * t) * pi / 180) * sind(a)))
    return declination, (longitude - c - a) / 15, (1.00014 - 0.01671 * cosd(g) - 0.00014 * cosd(2 * g)) ** -2


@worked(m.esra)
def esra(day_of_year):
    j = 360 * day_of_year / 365.25
    declination = asin(0.3978 * sin(j * pi / 180 - 1.400 + 0.0355 * sin(j * pi / 180 - 0.0489)))
    return degrees(declination), -0.128 * sind(j - 2.80) - 0.165 * sind(2 * j + 19.7), 1 + 0.03344 * cosd(j - 2.80)


def series(angle, *terms):
    """The constant, three cosines and three sines."""
    return np.dot(terms, [1, *(wave(n * angle) for wave in (cos, sin) for n in (1, 2, 3))])


@worked(m.bourges, days=lambda j: 365.5 + j - 0.5, j=(1, 365))
def _(j):
    """Eqs. 19 to 22, at noon in Greenwich on day `j` of 2001."""
    n0 = 78.8946 + 0.2422 * (2001 - 1957) - (2001 - 1957) // 4
    declination = series(2 * pi / 365.2422 * (j - 0.5 - n0), 0.3723, -0.7580, 0.3656, 0.0201, 23.2567, 0.1149, -0.1712)
    return declination, *esra((j - 0.5 - n0 + 78.8946) * 365.25 / 365.2422 + 0.5)[1:]


@worked(m.dogniaux)
def _(day_of_year):
    w = 2 * pi / 366 * day_of_year
    return (
        series(w, 0.33281, -22.984, -0.34990, -0.13980, 3.7872, 0.03205, 0.07187),
        series(w, 0, 0.0072, -0.0528, -0.0012, -0.1229, -0.1565, -0.0041),
        series(w, 1353, 45.326, 0.88018, -0.00461, 1.8037, 0.09746, 0.18412) / 1353,
    )


@worked(m.single_axis, axis_tilt=(1, 30), axis_azimuth=(150, 210), limit=(40, 80), gcr=(0.2, 0.6), h=(32, 89), count=16)
def _(h, solar_azimuth, axis_tilt, axis_azimuth, limit, gcr):
    found = pvlib.tracking.singleaxis(90 - h, solar_azimuth, axis_tilt, axis_azimuth, limit, True, gcr)
    return [found[name][0] for name in ("tracker_theta", "surface_tilt", "surface_azimuth", "aoi")]


worked(
    m.two_axis,
    lambda h, solar_azimuth, limit: (min(90 - h, limit), solar_azimuth, max(90 - h - limit, 0)),
    limit=(40, 90),
)
