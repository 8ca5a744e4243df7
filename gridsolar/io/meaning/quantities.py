"""Gives each series its units, and checks that its values are of a possible size in them."""

from typing import Any

import numpy as np

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.meaning.clock import Evidence
from gridsolar.io.meaning.names import kind_of
from gridsolar.io.meaning.products import GENERIC
from gridsolar.io.meaning.sample import Sample
from gridsolar.io.meaning.timing import Convention, usual_step
from gridsolar.io.meaning.units import FLUX, Unit, parse_unit, variable_of
from gridsolar.io.options import ReadOptions
from gridsolar.io.series import Series

__all__ = ["check_level", "cloud_ceiling", "stated_units", "unit_of"]

_LIKELY_UNITS = ("W/m2", "Wh/m2", "J/m2", "kJ/m2", "J/cm2", "MJ/m2", "kWh/m2", "kW/m2", "MJ/m2/day", "kWh/m2/day")
# Where a file gives no units, the first of these under which its values are physically possible.
_GUESSES = {"K": ("K", "degC"), "hPa": ("hPa", "Pa", "kPa"), "kg kg-1": ("1", "g/kg")}
_PERCENTAGES = ("kt", "relative_humidity", "albedo", "relative_sunshine")


def stated_units(series: Series, options: ReadOptions) -> str:
    given, own = options.input_units, series.first.stored.text("units")
    if variable_of(series.quantity).units != FLUX:
        return given.get(series.quantity) or own
    return given.get(series.quantity) or given.get("radiation") or own or given.get("ghi", "")


def unit_of(series: Series, sample: Sample, options: ReadOptions, attrs: dict[str, Any]) -> Unit:
    """The series' unit. Unless it is radiation, whose size the sun judges, its values must be possible in it."""
    quantity, variable = series.quantity, variable_of(series.quantity)
    text, remedy = stated_units(series, options), f"--input-units {quantity}=UNIT"
    where = f"{series.name} in {series.first.source.label}"
    if text and not parse_unit(text, quantity):
        like = "W m-2, J m-2, J/cm2, kWh/m2/day" if variable.units == FLUX else variable.units
        raise InputError(f"Unknown units {text!r} for {where}. State them with {remedy}, such as {like}.")
    if variable.units == FLUX:
        return parse_unit(text, quantity) or Unit()
    values = sample.values[np.isfinite(sample.values) & (sample.values > -900)]
    if quantity == "sunshine":
        most = float(values.max(initial=0)) if options.accumulation in (None, "none") else 0.0
        return _sunshine_unit(series, parse_unit(text, quantity), most, attrs)
    guesses = (*_GUESSES.get(variable.units, (variable.units,)), *(["%"] if quantity in _PERCENTAGES else []))
    low, high = variable.bounds
    for guess in [text] if text else guesses:
        unit = parse_unit(guess, quantity)
        assert unit is not None
        converted = values * unit.factor + unit.shift
        if not values.size or _possible(quantity, unit, converted):
            if not text and guess != "1":
                note(attrs, f"{series.name} has no units, and is read as {guess}.")
            return unit
    hint = " Is it in degrees Celsius?" if variable.units == "K" and values.max() < 70 else ""
    raise InputError(
        f"{where} runs from {values.min():.4g} to {values.max():.4g}{f' {text}' if text not in ('', '1') else ''}, "
        f"but {variable.long_name} lies between {low:g} and {high:g}{f' {variable.units}' * (variable.units != '1')}."
        f"{hint} State its units with {remedy}."
    )


def _possible(quantity: str, unit: Unit, values: Any) -> bool:
    low, high = variable_of(quantity).bounds
    if quantity.startswith("cloud_"):
        return bool(values.max() <= cloud_ceiling(unit))
    # Ratios overshoot at low sun, and sensors fail now and then, so most values decide.
    least, most = np.quantile(values[values != 0] if values.any() else values, [0.25, 0.75])
    return bool(least >= low - 0.1 * abs(low) and most <= high * 1.1)


def cloud_ceiling(unit: Unit) -> float:
    return 1.13 if unit.factor == 1 / 8 else 1.02  # nine oktas mean that the sky cannot be seen


def _sunshine_unit(series: Series, unit: Unit | None, most: float, attrs: dict[str, Any]) -> Unit:
    step = usual_step(series.stamps)
    if series.bounds is not None:
        step = int(np.max(np.diff(series.bounds))) or step
    hours = {"month": 744, "year": 8784, None: np.inf}[step] if not isinstance(step, int) else step / 3600
    if unit is None and hours >= 24 and most <= hours:
        note(attrs, f"{series.name} has no units, and is read as hours.")
        unit = Unit(kind="sum")
    if unit is None or most * unit.factor > 1.05 * (24 if unit.per == "day" else hours):
        raise InputError(
            f"{series.name} in {series.first.source.label} reaches {most:.4g}, which "
            f"{'is longer than its time step' if unit else 'has no units'}. "
            "State them with --input-units sunshine=min, or h, s, 0.1h or h/day."
        )
    summed = series.first.stored.text("cell_methods") == "time: sum"
    if 48 < hours < np.inf and not unit.per and not summed and 0 < most * unit.factor <= 24:
        note(attrs, f"{series.name} never exceeds 24 hours, and is read as the mean of a day.")
        return unit._replace(per="day")
    return unit


def check_level(evidence: Evidence, convention: Convention, options: ReadOptions, attrs: dict[str, Any]) -> str:
    """Refuse radiation of an impossible size, and doubt an unlikely one. Returns the finding in words."""
    series, quantity = evidence.series, evidence.series.quantity
    text = stated_units(series, options)
    if quantity == "ghi" and (kind := kind_of(series.name, series.first.stored)):
        what = {"toa": "top-of-atmosphere"}.get(kind, kind)
        doubt(attrs, f"{series.name} is described as {what} radiation, but is being used as global radiation.")
    found = evidence.level(convention) if quantity in ("ghi", "toa", "ghi_clear") else None
    if not text and variable_of(quantity).units == FLUX and (found is None or 0.1 < found.ratio < 0.95):
        note(attrs, "Radiation without units is read as W m-2.")
    stored = evidence.sample.values[np.isfinite(evidence.sample.values)]
    if not stored.size:
        note(attrs, f"The sample of {series.name} has only missing values, so it could not be checked.")
    elif (
        quantity == "ghi"
        and np.unique(stored).size > 9
        and stored.max() <= 0
        and stored.min() * evidence.unit.factor < -50
    ):
        raise InputError(f"{series.name} is negative throughout. If downward counts as negative, change its sign.")
    if found is None or found.ratio == 0:
        return ""
    size = f"{found.ratio:.2g} times what reaches the top of the atmosphere"
    impossible = found.ratio < 0.005 or (found.ratio > 2.5 and np.nanmax(evidence.record(convention).values) > 2000)
    # Without units there is less reason to believe in a dull spell.
    dim = (found.days >= 8 and found.brightest < (0.25 if text else 0.35)) or (not text and found.ratio < 0.1)
    if impossible or dim or found.ratio > (1.1 if quantity == "toa" else 0.95):
        fitting = []
        for guess in _LIKELY_UNITS:
            unit = parse_unit(guess, quantity)
            if unit and (unit.kind == "mean" or convention.stamp != "instant"):
                other = Evidence(series, unit, evidence.sample, evidence.grid).level(convention)
                fitting += [guess] if other and 0.2 < other.ratio < 0.8 else []
        message = (
            f"Read as {text or FLUX}, {series.name} is {size}. "
            f"{'It would fit as ' + ' or '.join(fitting) if fitting else 'Its units or its interval may be wrong'}. "
            "State the units with --input-units, the interval with --interval, or a code for gaps with --missing."
        )
        if (impossible or not text) and not options.input_units.keys() & {quantity, "radiation"}:
            raise InputError(message)
        doubt(attrs, message)
    elif found.excess > 0.1 and quantity == "ghi":
        doubt(
            attrs,
            f"{series.name} exceeds what reaches the top of the atmosphere on {found.excess:.0%} of the sampled days. "
            "Check the sign and order of the latitudes, and the dates.",
        )
    if not text and series.product is GENERIC and usual_step(series.stamps) == "month":
        doubt(attrs, f"{series.name} is read as W m-2, but could be kWh m-2 a month. State which with --input-units.")
    if found.negative > 0.05 and convention.restart is not None:
        doubt(attrs, f"{series.name} often falls between restarts, as no running total does. Check --accumulation.")
    if found.night < -15 and convention.restart is None:
        doubt(attrs, f"{series.name} is about {found.night:.0f} W m-2 at night, like net radiation rather than global.")
    return f"{series.name} is {size}"
