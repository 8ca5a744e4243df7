"""Diffuse fraction of a cloudless sky, or from the ratio of global radiation to that of one."""

from gridsolar.maths import clip, exp
from gridsolar.models.separation.forms import fit, quartic
from gridsolar.ufunc import Model, Step, model, ufunc

__all__ = [
    "bugler", "engerer2", "engerer2_1min", "engerer2_5min", "engerer2_10min", "engerer2_15min", "engerer2_30min",
    "liu_jordan_clear", "stauter_klein", "turner_salim",
]  # fmt: skip


@model(
    family="separation",
    step="hour",
    returns="diffuse_fraction",
    source="Bugler 1977",
    validity="fitted at Melbourne, on the clear sky of Rao and Seshadri",
)
def bugler(clearsky_index: float) -> float:
    """A ratio of two lines between two constants (IEA 1984, 2.9). The circumsolar light counts as beam."""
    if clearsky_index <= 0.4:
        return 0.94
    return 0.15 if clearsky_index >= 1.0 else (1.29 - 1.19 * clearsky_index) / (1.0 - 0.334 * clearsky_index)


@model(
    family="separation",
    step="hour",
    returns="diffuse_fraction",
    source="Stauter and Klein 1980",
    validity="fitted in the United States, on Hottel's clear sky",
)
def stauter_klein(clearsky_index: float) -> float:
    """A line, a parabola and a constant (Festa and Ratto 1992, 4.3)."""
    if clearsky_index < 0.48:
        return 1.0 - 0.1 * max(clearsky_index, 0.0)
    return 0.2 if clearsky_index >= 1.1 else 1.11 + clearsky_index * (0.0396 - 0.789 * clearsky_index)


@model(
    family="separation",
    step="hour",
    returns="diffuse_fraction",
    source="Turner and Salim 1984",
    validity="fitted at Blytheville, Arkansas, on Hottel's clear sky",
)
def turner_salim(clearsky_index: float) -> float:
    """A line, a cubic and a constant (Festa and Ratto 1992, 4.3)."""
    if clearsky_index < 0.48:
        return 1.0 - 0.055 * max(clearsky_index, 0.0)
    return 0.18 if clearsky_index >= 1.1 else quartic(clearsky_index, 1.672, -2.359, 2.638, -1.574, 0.0)


@model(
    family="separation",
    step="instant",
    returns="diffuse_fraction",
    source="Liu and Jordan 1960",
    validity="cloudless skies without much dust or snow; fitted at Hump Mountain, North Carolina",
)
def liu_jordan_clear(kt: float) -> float:
    """Diffuse is 0.384 − 0.416 KT of the extraterrestrial (Festa and Ratto 1992, 4.3)."""
    return clip(0.384 / max(kt, 1e-6) - 0.416, 0.0, 1.0)


@ufunc("diffuse_fraction")
def _engerer(
    kt: float, clearsky_index: float, solar_time: float, solar_elevation: float,
    floor: float, b0: float, b1: float, b2: float, b3: float, b4: float, b5: float,
) -> float:  # fmt: skip
    """A logistic curve, plus a term for the light that clouds add to a clear sky's."""
    index = max(clearsky_index, 1e-6)
    shortfall = min(kt / index, 1.0) - kt
    power = b0 + b1 * kt + b2 * solar_time + b3 * (90.0 - solar_elevation) + b4 * shortfall
    return clip(floor + (1.0 - floor) / (1.0 + exp(power)) + b5 * max(1.0 - 1.0 / index, 0.0), 0.0, 1.0)


def _refit(name: str, step: Step, means: str, floor: float, *slopes: float) -> Model:
    terms = {f"b{index}": slope for index, slope in enumerate(slopes)}
    validity = f"{means} means worldwide, on the clear sky of Threlkeld and Jordan"
    return fit(_engerer, name, step, "Bright and Engerer 2019", validity, floor=floor, **terms)


engerer2 = _refit("engerer2", "hour", "hourly", -0.0097539, -5.3169, 8.5084, 0.013241, 0.0074356, -3.0329, 0.56403)
engerer2_30min = _refit(
    "engerer2_30min", "instant", "30-minute", 0.032675, -4.8681, 8.1867, 0.015829, 0.0059922, -4.0304, 0.47371
)
engerer2_15min = _refit(
    "engerer2_15min", "instant", "15-minute", 0.065972, -4.7211, 8.3294, 0.0095444, 0.0053493, -4.169, 0.39526
)
engerer2_10min = _refit(
    "engerer2_10min", "instant", "10-minute", 0.079965, -4.8539, 8.4764, 0.018849, 0.0051497, -4.1457, 0.37466
)
engerer2_5min = _refit(
    "engerer2_5min", "instant", "5-minute", 0.093936, -4.5771, 8.4641, 0.010012, 0.003975, -4.3921, 0.39331
)
engerer2_1min = _refit(
    "engerer2_1min", "instant", "1-minute", 0.10562, -4.1332, 8.2578, 0.010087, 0.00088801, -4.9302, 0.44378
)
