"""Global radiation from the sunshine together with the air's humidity."""

from gridsolar.maths import NAN, clip, cos, exp, isnan, power, radians, sqrt
from gridsolar.models.clearsky.atmosphere import FREEZING, WATER
from gridsolar.models.cloud.from_sunshine import MEGAJOULES, angstrom, as_kt
from gridsolar.models.separation.forms import FESTA
from gridsolar.sun.day import day_length
from gridsolar.ufunc import model
from gridsolar.variables import SOLAR_CONSTANT

__all__ = [
    "garg", "goldberg_klein", "hussain", "reddy_humidity", "swartman_ogunlade", "swartman_ogunlade_exponential",
    "swartman_ogunlade_power", "vapour_density",
]  # fmt: skip

_SWARTMAN = f"Swartman and Ogunlade 1967, {FESTA}"
_TROPICS = "the tropics"


def vapour_density(relative_humidity: float, temperature: float) -> float:
    """In g m-3, by Hussain's cubic. Below -10 °C, where that turns negative, the air counts as dry."""
    t = temperature - FREEZING
    return clip(relative_humidity, 0.0, 1.0) * max(4.7923 + t * (0.3647 + t * (0.0055 + t * 0.0003)), 0.0)


@model(family="cloud", step="month", returns="kt", source=f"Garg and Garg, {FESTA}", validity="India")
def garg(
    relative_sunshine: float,
    relative_humidity: float,
    temperature: float,
    c0: float = 0.414,
    c1: float = 0.4,
    per_gram: float = -0.0055,
) -> float:
    """KT as a plane in the relative sunshine and the grams of vapour in a cubic metre of air."""
    vapour = vapour_density(relative_humidity, temperature)
    return clip(c0 + c1 * clip(relative_sunshine, 0.0, 1.0) + per_gram * vapour, 0.0, 1.0)


hussain = garg.variant(
    "hussain", source=f"Hussain 1984, {FESTA}", validity="north and central India", c0=0.394, c1=0.364, per_gram=-0.0035
)


@model(family="cloud", step="month", returns="kt", source=_SWARTMAN, validity=_TROPICS)
def swartman_ogunlade(
    relative_sunshine: float,
    relative_humidity: float,
    lat: float,
    declination: float,
    solar_irradiance: float = SOLAR_CONSTANT,
) -> float:
    """A day's sum as a plane in sunshine and relative humidity, whatever the season, as KT."""
    megajoules = 14.451 + 17.593 * relative_sunshine - 10.137 * relative_humidity
    return as_kt(MEGAJOULES * megajoules, lat, declination, solar_irradiance)


@model(family="cloud", step="month", returns="kt", source=_SWARTMAN, validity=_TROPICS)
def swartman_ogunlade_power(
    relative_sunshine: float,
    relative_humidity: float,
    lat: float,
    declination: float,
    solar_irradiance: float = SOLAR_CONSTANT,
) -> float:
    """A day's sum as a product of powers of sunshine and relative humidity, as KT."""
    megajoules = 18.75 * power(max(relative_sunshine, 0.0), 0.36) * power(max(relative_humidity, 1e-3), -0.15)
    return as_kt(MEGAJOULES * megajoules, lat, declination, solar_irradiance)


@model(family="cloud", step="month", returns="kt", source=_SWARTMAN, validity=_TROPICS)
def swartman_ogunlade_exponential(
    relative_sunshine: float,
    relative_humidity: float,
    lat: float,
    declination: float,
    solar_irradiance: float = SOLAR_CONSTANT,
) -> float:
    """A day's sum as an exponential of sunshine less relative humidity, as KT."""
    megajoules = 0.0419 * 460.0 * exp(0.607 * (relative_sunshine - relative_humidity))
    return as_kt(MEGAJOULES * megajoules, lat, declination, solar_irradiance)


@model(family="cloud", step="month", returns="kt", source="Reddy 1971, in IEA 1984, B5.2", validity="India")
def reddy_humidity(
    relative_sunshine: float,
    relative_humidity: float,
    lat: float,
    declination: float,
    seasonal_factor: float,
    rainy_days: float = 0.0,
    solar_irradiance: float = SOLAR_CONSTANT,
) -> float:
    """A day's sum from sunshine, humidity and the share of `rainy_days`, as KT.

    Reddy's table of the `seasonal_factor`, by month for coasts and inland, is not in the handbook, so it must be given.
    """
    scale = 100.0 * (0.2 / (1.0 + 0.1 * abs(lat)) * day_length(lat, declination) + seasonal_factor * cos(radians(lat)))
    calories = scale * (1.0 + 0.8 * relative_sunshine) * (1.0 - 0.2 * rainy_days) / sqrt(max(relative_humidity, 1e-3))
    return as_kt(MEGAJOULES * 0.04184 * calories, lat, declination, solar_irradiance)


@model(
    family="cloud", step="day", returns="kt", source="Goldberg and Klein 1978, in IEA 1984, B5.2", validity="25° to 50°"
)
def goldberg_klein(
    relative_sunshine: float,
    lat: float,
    declination: float,
    water: float = WATER,
    unsworth_turbidity: float = 0.075,
    opacity: float = NAN,
    cloud_factor: float = NAN,
) -> float:
    """A clear day's KT from one effective air mass, times a `cloud_factor`.

    The handbook prints neither that nor the `opacity`. By default they are Ångström's line, and the optical depth of
    the aerosol plus Molineaux's for `water` cm of vapour.
    """
    noon = 1.0 / max(cos(radians(lat - declination)), 1e-2)
    mass = 0.346 + noon * (1.011 + 0.0786 * noon)
    vapour = 0.112 * power(mass, -0.55) * power(max(water, 0.0), 0.34)
    depth = 0.045 * 0.3 + (unsworth_turbidity + vapour if isnan(opacity) else opacity)
    clear = 0.5 * ((1.0 + exp(-0.104 * mass)) * exp(-depth * mass) + 0.1)
    return clip(clear * (angstrom(relative_sunshine) if isnan(cloud_factor) else cloud_factor), 0.0, 1.0)
