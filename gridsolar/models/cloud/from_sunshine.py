"""Global radiation from the relative sunshine: as KT after Prescott, or as a clear-sky index after Ångström."""

import numpy as np

from gridsolar.maths import acos, clip, cos, degrees, power, radians, sin, sqrt
from gridsolar.models.separation.forms import FESTA, month_in_north
from gridsolar.sun.day import day_length, half_day
from gridsolar.sun.interval import daily_toa
from gridsolar.ufunc import Model, Step, model
from gridsolar.variables import SOLAR_CONSTANT

__all__ = [
    "MEGAJOULES", "adnot", "andretta", "angstrom", "as_kt", "barbaro", "benson", "biga_rosa", "black_sunshine", "fao",
    "fao_humid_tropics", "flocas", "fritz_mcdonald", "glover_mcculloch", "gopinathan", "hawas_muneer", "hay", "hounam",
    "jain", "lewis", "masson", "neuwirth", "ogelman", "ogelman_monthly", "penman", "perrin_de_brichambaut", "prescott",
    "rao", "recorded_share", "rietveld", "sivkov", "turton",
]  # fmt: skip

_DAYS_IN_MONTH = 30.436875
_CALORIES = 41840.0 / (_DAYS_IN_MONTH * 86400.0)  # W m-2 for each cal cm-2 a month
MEGAJOULES = 1e6 / 86400.0  # W m-2 for each MJ m-2 a day
SIN_5 = 0.08715574


@model(family="cloud", step="month", returns="kt", source=f"Prescott 1940, {FESTA}", validity="local coefficients")
def prescott(relative_sunshine: float, a: float = 0.25, b: float = 0.5) -> float:
    """The Ångström-Prescott line, KT = a + b × relative sunshine. The default coefficients are FAO's."""
    return clip(a + b * clip(relative_sunshine, 0.0, 1.0), 0.0, 1.0)


def _line(name: str, source: str, validity: str, a: float, b: float, step: Step = "month") -> Model:
    return prescott.variant(name, source=source, step=step, validity=validity, a=a, b=b)


# Rietveld's a = 0.10 + 0.24 σ and b = 0.38 + 0.08 / σ multiply out to this line.
rietveld = _line("rietveld", f"Rietveld 1978, {FESTA}", "worldwide", 0.18, 0.62)
fao = _line("fao", "Allen et al. 1998 (FAO 56), eq. 35", "worldwide", 0.25, 0.5)
fao_humid_tropics = _line("fao_humid_tropics", "FAO, in CIBSE 2015, 2.9.1", "humid tropics", 0.29, 0.42)
penman = _line("penman", f"Penman 1948, {FESTA}", "no range is given", 0.18, 0.55)
black_sunshine = _line("black_sunshine", f"Black et al. 1954, {FESTA}", "35° S to 65° N", 0.23, 0.48)
hounam = _line("hounam", f"Hounam, {FESTA}", "Australia", 0.26, 0.5)
flocas = _line("flocas", f"Flocas, {FESTA}", "Athens", 0.2, 0.51)
andretta = _line("andretta", f"Andretta et al., {FESTA}", "Italy", 0.23, 0.37)
hawas_muneer = _line("hawas_muneer", f"Hawas and Muneer, {FESTA}", "India", 0.299, 0.448)
turton = _line("turton", f"Turton, {FESTA}", "tropics, 19° S to 23° N", 0.3, 0.4)
jain = _line("jain", f"Jain and Jain, {FESTA}", "Zambia", 0.24, 0.513)
lewis = _line("lewis", f"Lewis, {FESTA}", "Harare", 0.317, 0.464)
biga_rosa = _line("biga_rosa", f"Biga and Rosa 1979, {FESTA}", "Lisbon", 0.24, 0.52, "day")
rao = _line("rao", f"Rao et al. 1985, {FESTA}", "Corvallis, Oregon", 0.207, 0.56, "day")


@model(family="cloud", step="month", returns="kt", source=f"Glover and McCulloch 1958, {FESTA}", validity="up to 60°")
def glover_mcculloch(relative_sunshine: float, lat: float) -> float:
    """Prescott's line with a = 0.29 cos(latitude) and b = 0.52. Beyond 60° it keeps that latitude's a."""
    return prescott(relative_sunshine, 0.29 * max(cos(radians(lat)), 0.5), 0.52)


@model(family="cloud", step="month", returns="kt", source=f"Gopinathan 1988, {FESTA}", validity="34° S to 54° N")
def gopinathan(relative_sunshine: float, lat: float, elevation: float = 0.0) -> float:
    """Prescott's line with both coefficients from latitude, height and sunshine. Beyond 54° they stay as there."""
    sunshine, cosine, km = clip(relative_sunshine, 0.0, 1.0), max(cos(radians(lat)), 0.5878), 0.001 * elevation
    a = -0.309 + 0.539 * cosine - 0.069 * km + 0.29 * sunshine
    return prescott(sunshine, a, 1.527 - 1.027 * cosine + 0.0926 * km - 0.359 * sunshine)


def recorded_share(relative_sunshine: float, lat: float, declination: float, lowest_sun: float) -> float:
    """Sunshine as a share of the time for which the sine of the sun's elevation is above `lowest_sun`."""
    steady, daily = sin(radians(lat)) * sin(radians(declination)), cos(radians(lat)) * cos(radians(declination))
    longer = half_day(steady, daily) / max(half_day(steady - lowest_sun, daily), 1e-3)
    return clip(relative_sunshine * max(longer, 1.0), 0.0, 1.0)


@model(family="cloud", step="month", returns="kt", source=f"Hay 1979, {FESTA}", validity="western Canada, with snow")
def hay(relative_sunshine: float, lat: float, declination: float, albedo: float = 0.2) -> float:
    """Prescott's line for the time that the sun is 5° up, with the light that ground and cloud reflect to and fro."""
    sunshine = recorded_share(relative_sunshine, lat, declination, SIN_5)
    return min((0.1572 + 0.5566 * sunshine) / (1.0 - albedo * (0.6 - 0.35 * sunshine)), 1.0)


@model(family="cloud", step="day", returns="kt", source=f"Ögelman et al. 1984, {FESTA}", validity="Ankara and Adana")
def ogelman(relative_sunshine: float, c0: float = 0.204, c1: float = 0.758, c2: float = -0.25) -> float:
    """KT as a parabola in the relative sunshine."""
    sunshine = clip(relative_sunshine, 0.0, 1.0)
    return clip(c0 + sunshine * (c1 + c2 * sunshine), 0.0, 1.0)


ogelman_monthly = ogelman.variant(
    "ogelman_monthly", source=ogelman.source, step="month", validity="Turkey", c0=0.195, c1=0.677, c2=-0.142
)
benson = ogelman.variant(
    "benson", source=f"Benson et al. 1984, {FESTA}", validity="Atlanta", c0=0.24, c1=0.71, c2=-0.26
)


# Festa and Ratto's Fig. 2.12: a and b in winter, spring, summer and autumn, at the middles of Neuwirth's classes of
# height. Summer's b at 3000 m is lost in the print, and is that of his parabola.
_NEUWIRTH_HEIGHTS = np.array([200.0, 400.0, 750.0, 1500.0, 2000.0, 3000.0])
_NEUWIRTH = np.array([
    [[0.18, 0.22, 0.23, 0.23, 0.36, 0.43], [0.51, 0.48, 0.41, 0.51, 0.36, 0.36]],
    [[0.21, 0.21, 0.24, 0.25, 0.38, 0.44], [0.49, 0.49, 0.45, 0.48, 0.36, 0.32]],
    [[0.21, 0.21, 0.22, 0.17, 0.22, 0.33], [0.47, 0.48, 0.46, 0.56, 0.54, 0.47]],
    [[0.18, 0.20, 0.21, 0.20, 0.27, 0.36], [0.51, 0.49, 0.42, 0.53, 0.54, 0.40]],
])  # fmt: skip


@model(family="cloud", step="month", returns="kt", source=f"Neuwirth 1980, {FESTA}", validity="Austria, up to 3000 m")
def neuwirth(relative_sunshine: float, month: float, lat: float, elevation: float = 0.0) -> float:
    """Prescott's line with coefficients for each season, interpolated between six classes of `elevation` in metres."""
    north = month_in_north(month, lat)
    season = int(north / 3.0) if 0.0 < north < 12.0 else 0
    a, b = _NEUWIRTH[season, 0, 0], _NEUWIRTH[season, 1, 0]
    for row in range(5):
        low, high = _NEUWIRTH_HEIGHTS[row], _NEUWIRTH_HEIGHTS[row + 1]
        passed = clip((elevation - low) / (high - low), 0.0, 1.0)
        a += passed * (_NEUWIRTH[season, 0, row + 1] - _NEUWIRTH[season, 0, row])
        b += passed * (_NEUWIRTH[season, 1, row + 1] - _NEUWIRTH[season, 1, row])
    return prescott(relative_sunshine, a, b)


def as_kt(ghi: float, lat: float, declination: float, solar_irradiance: float) -> float:
    """The KT of a day with this mean irradiance."""
    toa = daily_toa(sin(radians(lat)), max(cos(radians(lat)), 0.0), declination, solar_irradiance)
    return clip(ghi / max(toa, 1.0), 0.0, 1.0)


@model(family="cloud", step="month", returns="kt", source=f"Masson 1966, {FESTA}", validity="the tropics")
def masson(relative_sunshine: float, lat: float, declination: float, solar_irradiance: float = SOLAR_CONSTANT) -> float:
    """A day's sum from its hours of sunshine alone, on a hyperbola, as KT."""
    hours = clip(relative_sunshine, 0.0, 1.0) * day_length(lat, declination)
    megajoules = 0.042 * (60.0 + sqrt(hours * (1406.2 * hours + 7426.6)))
    return as_kt(MEGAJOULES * megajoules, lat, declination, solar_irradiance)


@model(family="cloud", step="month", returns="kt", source=f"Sivkov 1964, {FESTA}", validity="35° to 65°")
def sivkov(relative_sunshine: float, lat: float, declination: float, solar_irradiance: float = SOLAR_CONSTANT) -> float:
    """A month's sum from its hours of sunshine and the noon sun, as KT."""
    hours = _DAYS_IN_MONTH * clip(relative_sunshine, 0.0, 1.0) * day_length(lat, declination)
    calories = 4.9 * power(hours, 1.31) + 10500.0 * power(max(cos(radians(lat - declination)), 0.0), 2.1)
    return as_kt(_CALORIES * calories, lat, declination, solar_irradiance)


@model(family="cloud", step="month", returns="kt", source="Barbaro et al., in IEA 1984, B5.2", validity="35° to 65°")
def barbaro(
    relative_sunshine: float,
    lat: float,
    declination: float,
    solar_irradiance: float = SOLAR_CONSTANT,
    zone_factor: float = 9.5,
) -> float:
    """A month's sum from its hours of sunshine and the noon sun, as KT. Italy's zone factors are 8, 9.5 and 11."""
    hours = _DAYS_IN_MONTH * clip(relative_sunshine, 0.0, 1.0) * day_length(lat, declination)
    noon = clip(cos(radians(lat - declination)), 1e-3, 1.0)
    calories = zone_factor * power(hours, 1.24) * power(90.0 - degrees(acos(noon)), -0.19)
    calories += 10550.0 * power(noon, 2.1) + 300.0 * noon**3
    return as_kt(_CALORIES * calories, lat, declination, solar_irradiance)


@model(
    family="cloud",
    step="any",
    returns="clearsky_index",
    source=f"Ångström 1924, {FESTA}",
    validity="a from 0.33 at low latitudes to 0.55 at high ones",
)
def angstrom(relative_sunshine: float, a: float = 0.33) -> float:
    """The share of the clear sky's radiation: `a` without sunshine, and rising evenly to all of it."""
    return max(a + (1.0 - a) * clip(relative_sunshine, 0.0, 1.0), 0.0)


@model(family="cloud", step="hour", returns="clearsky_index", source=f"Adnot et al. 1979, {FESTA}", validity="Trappes")
def adnot(relative_sunshine: float, cos_zenith: float) -> float:
    """Ångström's line for hours, in which a low sun keeps more of its light without sunshine."""
    return angstrom(relative_sunshine, 0.5 - 0.35 * clip(cos_zenith, 0.1, 0.4))


@model(family="cloud", step="month", returns="clearsky_index", source=f"Fritz and MacDonald, {FESTA}", validity="USA")
def fritz_mcdonald(relative_sunshine: float) -> float:
    """Ångström's line, without the condition that it reach the clear sky."""
    return 0.35 + 0.61 * clip(relative_sunshine, 0.0, 1.0)


@model(
    family="cloud",
    step="month",
    returns="clearsky_index",
    source="Perrin de Brichambaut, in IEA 1984, B5.1",
    validity="means over ten days or more",
)
def perrin_de_brichambaut(relative_sunshine: float) -> float:
    """The share of the clear sky's radiation, on a curve that rises fastest with the first sunshine."""
    return sqrt(2.0 * clip(relative_sunshine, 0.0, 1.0) + 1.0) - 0.72
