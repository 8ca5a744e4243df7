"""The share of a day's radiation that comes in an hour centred on a solar time.

Each model is a weight, divided by its integral over the day. The engine runs the weight alone, as the model's one part,
and divides by its sum over the step's own samples, so that no energy is lost to the quadrature.
"""

import numpy as np

from gridsolar.compiler.jit import formula
from gridsolar.maths import PI, clip, cos, exp, radians, sin
from gridsolar.models.clearsky.atmosphere import LINKE, SEA_LEVEL
from gridsolar.models.clearsky.linke import esra_beam
from gridsolar.models.separation.forms import month_in_north
from gridsolar.sun.day import half_day
from gridsolar.ufunc import model
from gridsolar.variables import Variable

__all__ = ["collares_pereira_rabl", "esra", "kusuda_ishii", "liu_jordan"]

_SHARE = Variable("hourly_share", "h-1", "share of the day's radiation per hour")
_POINTS = 24  # from noon to sunset, for the integrals that have no closed form
# ASHRAE's extinction coefficients, January to December.
_EXTINCTION = np.array([0.142, 0.144, 0.156, 0.180, 0.196, 0.205, 0.207, 0.201, 0.177, 0.160, 0.149, 0.142])


def _day(lat: float, declination: float) -> tuple[float, float, float]:
    """The sun's height is steady + daily × cos(hour angle), until the sunset angle."""
    steady = sin(radians(lat)) * sin(radians(declination))
    daily = max(cos(radians(lat)) * cos(radians(declination)), 1e-9)
    return steady, daily, half_day(steady, daily)


def _cos_hour(solar_time: float) -> float:
    return cos(PI / 12.0 * (solar_time - 12.0))


def _per_hour(weight: float, integral: float) -> float:
    """The weight's `integral` runs from noon to sunset, in radians."""
    return PI / 24.0 * weight / integral if integral > 1e-9 else 0.0


@formula("global_weight")
def _even(toa: float) -> float:
    return toa


@model(
    family="profile",
    step="day",
    returns=_SHARE,
    source="Liu and Jordan 1960, in IEA 1984, 2.13",
    validity="the mean day of a month",
    parts=(_even,),
)
def liu_jordan(solar_time: float, lat: float, declination: float) -> float:
    """Diffuse radiation follows the extraterrestrial. In a run the beam does too, as in their daily beam ratio."""
    steady, daily, sunset = _day(lat, declination)
    return _per_hour(max(steady + daily * _cos_hour(solar_time), 0.0), steady * sunset + daily * sin(sunset))


def _noon_bias(cos_hour: float, sunset: float) -> float:
    season = sin(sunset - PI / 3.0)
    return max(0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * cos_hour, 0.0)


@formula("global_weight")
def _peaked(toa: float, cos_zenith: float, lat: float, declination: float) -> float:
    steady, daily, sunset = _day(lat, declination)
    return toa * _noon_bias(clip((cos_zenith - steady) / daily, -1.0, 1.0), sunset)


@model(
    family="profile",
    step="day",
    returns=_SHARE,
    source="Collares-Pereira and Rabl 1979",
    validity="the mean day of a month; fitted in the United States",
    parts=(_peaked,),
)
def collares_pereira_rabl(solar_time: float, lat: float, declination: float) -> float:
    """Global radiation: Liu and Jordan's share, raised about noon. As published, it adds up to only nearly 1."""
    return liu_jordan(solar_time, lat, declination) * _noon_bias(_cos_hour(solar_time), _day(lat, declination)[2])


@formula("beam_weight")
def _attenuated(toa: float, cos_zenith: float, lat: float, month: float) -> float:
    extinction = _EXTINCTION[int(clip(month_in_north(month, lat), 1.0, 12.0) - 1.0)]
    return toa * exp(-extinction / max(cos_zenith, 1e-6))


@model(
    family="profile",
    step="day",
    returns=_SHARE,
    source="Kusuda and Ishii 1977, in IEA 1984, 2.13",
    validity="the mean day of a month in the United States and Canada",
    parts=(_attenuated,),
)
def kusuda_ishii(solar_time: float, lat: float, declination: float, month: float) -> float:
    """Beam on the horizontal, shaped like that of ASHRAE's clear day in the month."""
    steady, daily, sunset = _day(lat, declination)
    integral = 0.0
    for point in range(_POINTS):
        height = steady + daily * cos(sunset * (point + 0.5) / _POINTS)
        integral += _attenuated(height, height, lat, month) * sunset / _POINTS
    height = max(steady + daily * _cos_hour(solar_time), 0.0)
    return _per_hour(_attenuated(height, height, lat, month), integral)


@formula("beam_weight")
def _cloudless(toa: float, cos_zenith: float, linke: float, pressure: float = SEA_LEVEL) -> float:
    return toa * esra_beam(cos_zenith, linke, pressure)


@model(
    family="profile",
    step="day",
    returns=_SHARE,
    source="Page and Czeplak, in CIBSE 2015, A3.3",
    validity="the mean day of a month",
    parts=(_cloudless,),
)
def esra(solar_time: float, lat: float, declination: float, linke: float = LINKE, pressure: float = SEA_LEVEL) -> float:
    """Beam on the horizontal, shaped like that of ESRA's clear day at the site's Linke turbidity."""
    steady, daily, sunset = _day(lat, declination)
    integral = 0.0
    for point in range(_POINTS):
        height = steady + daily * cos(sunset * (point + 0.5) / _POINTS)
        integral += _cloudless(height, height, linke, pressure) * sunset / _POINTS
    height = max(steady + daily * _cos_hour(solar_time), 0.0)
    return _per_hour(_cloudless(height, height, linke, pressure), integral)
