"""The air's temperature where and when the input does not give it."""

from gridsolar.maths import clip
from gridsolar.ufunc import model
from gridsolar.variables import Variable

__all__ = ["hargreaves_range"]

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
