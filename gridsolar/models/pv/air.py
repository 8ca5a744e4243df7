"""The air's temperature where and when the input does not give it."""

from gridsolar.maths import PI, clip, cos
from gridsolar.ufunc import model
from gridsolar.variables import Variable

__all__ = ["LAPSE_RATE", "hargreaves_range", "temperature_at_height", "temperature_cycle"]

LAPSE_RATE = 0.0065  # K per metre

_RANGE = Variable("temperature_range", "K", "a day's highest less its lowest air temperature", bounds=(0.0, 20.0))


@model(
    family="air_temperature",
    step="day",
    returns=_RANGE,
    source="Hargreaves and Samani 1982, inverted; FAO 56, equation 50",
    validity="inland; too wide on coasts and at sea",
)
def hargreaves_range(kt: float) -> float:
    """The daily range that goes with a day's clearness: (kt / 0.16)², and 20 K at most."""
    return clip((kt / 0.16) ** 2, 0.0, 20.0)


@model(family="air_temperature", step="hour", returns="temperature", source="a cosine", validity="settled weather")
def temperature_cycle(temperature: float, solar_time: float, temperature_range: float = 10.0) -> float:
    """A cosine about the day's mean `temperature`, which peaks at 15 h true solar time."""
    return temperature + 0.5 * temperature_range * cos((solar_time - 15.0) * (PI / 12.0))


@model(
    family="air_temperature",
    step="any",
    returns="temperature",
    source="the standard atmosphere",
    validity="well-mixed air, without inversions",
)
def temperature_at_height(temperature: float, elevation: float, measured_at: float = 0.0) -> float:
    """6.5 K colder for each kilometre that `elevation` lies above the height `measured_at`, both in metres."""
    return temperature - LAPSE_RATE * (elevation - measured_at)
