"""Gives each series its units, and checks that its values are of a possible size in them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.arrays import Joined
from gridsolar.io.meaning.evidence import Evidence
from gridsolar.io.meaning.names import kind_of
from gridsolar.io.meaning.products import GENERIC
from gridsolar.io.meaning.sample import Sample
from gridsolar.io.meaning.sun_check import Level, level
from gridsolar.io.meaning.timing import Convention, usual_step
from gridsolar.io.meaning.units import FLUX, Unit, is_additive, parse_unit, variable_of
from gridsolar.io.options import ReadOptions
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["CLOUD_CEILING", "LOOK_IT_UP", "check_level", "stated_units", "unit_of"]

CLOUD_CEILING = 1.3  # nine oktas mean that the sky cannot be seen, and models overshoot here and there
LOOK_IT_UP = "The values cannot tell which is right, and a wrong choice may go unnoticed: look it up with the provider."
# Where a file gives no units, the first of these under which its values are physically possible.
_GUESSES = {"K": ("K", "degC"), "hPa": ("hPa", "Pa", "kPa"), "kg kg-1": ("1", "g/kg")}
_HOTTEST = 328.0  # K; no air is so hot for hours on end, but it seems so if Fahrenheit passes for Celsius
_PERCENTAGES = ("kt", "relative_humidity", "albedo", "relative_sunshine")


def stated_units(series: Series, options: ReadOptions) -> str:
    given, own = options.input_units, series.first.stored.text("units") or _units_elsewhere(series)
    if variable_of(series.quantity).units != FLUX:
        return given.get(series.quantity) or own
    return given.get(series.quantity) or given.get("radiation") or own or given.get("ghi", "")


def _units_elsewhere(series: Series) -> str:
    """Units under another spelling of the attribute, or at the end of the long name."""
    stored = series.first.stored
    texts = [stored.text(key) for key in stored.attrs if key.lower() in ("units", "unit")]
    texts += re.findall(r"[(\[]([^()\[\]]+)[)\]]$", stored.text("long_name")) * is_additive(series.quantity)
    return next((text for text in texts if parse_unit(text, series.quantity)), "")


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
        if not values.size or unit.kind == "sum" or _possible(quantity, unit, converted):
            if not text and guess not in ("", "1"):
                note(attrs, f"{series.name} has no units, and is read as {guess}.")
            return unit
    hint = ""
    if variable.units == "K" and -100 < values.max() < 400:
        likely = "degrees Celsius" if values.max() < 60 else "degrees Fahrenheit" if values.max() < 170 else "kelvin"
        hint = f" Is it in {likely}?"
    raise InputError(
        f"{where} runs from {values.min():.4g} to {values.max():.4g}{f' {text}' if text not in ('', '1') else ''}, "
        f"but {variable.long_name} lies between {low:g} and {high:g}{f' {variable.units}' * (variable.units != '1')}."
        f"{hint} State its units with {remedy}."
    )


def _possible(quantity: str, unit: Unit, values: Any) -> bool:
    low, high = variable_of(quantity).bounds
    if quantity.startswith("cloud_"):
        return bool(
            values.max() <= CLOUD_CEILING and np.quantile(values, 0.97) <= (1.13 if unit.factor == 1 / 8 else 1.02)
        )
    # Ratios overshoot at low sun, and sensors fail now and then, so most values decide.
    least, most = np.quantile(values[values != 0] if values.any() else values, [0.25, 0.75])
    if quantity in ("temperature", "temperature_min", "dew_point") and most > _HOTTEST:
        return False
    slack = 0.0 if variable_of(quantity).units == "K" else 0.1  # a tenth of 340 K would let Fahrenheit pass for Celsius
    return bool(least >= low - slack * abs(low) and most <= high * (1.0 + slack))


def _sunshine_unit(series: Series, unit: Unit | None, most: float, attrs: dict[str, Any]) -> Unit:
    step = usual_step(series.stamps)
    if series.bounds is not None:
        step = int(np.max(np.diff(series.bounds))) or step
    hours = (
        {"month": 744, "season": 2208, "year": 8784, None: np.inf}[step] if not isinstance(step, int) else step / 3600
    )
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


def check_level(
    evidence: Evidence, convention: Convention, options: ReadOptions, attrs: dict[str, Any],
    fitting: Callable[[], list[tuple[str, Convention]]], doubts: list[str],
) -> str:  # fmt: skip
    """Refuse radiation of an impossible size, and add to the `doubts` for an unlikely one. Returns the finding.

    `fitting` gives the units in which the size would be right.
    """
    series, quantity = evidence.series, evidence.series.quantity
    text = stated_units(series, options)
    if quantity == "ghi" and (kind := kind_of(series.name, series.first.stored)):
        what = {"toa": "top-of-atmosphere radiation", "statistic": "no mean"}.get(kind, f"{kind} radiation")
        doubts.append(f"{series.name} is described as {what}, but is being used as global radiation.")
    variables = series.first.source.variables
    for name in series.first.stored.text("ancillary_variables").split():
        if name in variables and "flag_meanings" in variables[name].attrs:
            note(attrs, f"The flags in {name} are not used. Values that they mark are read as they are.")
    found = evidence.level(convention) if quantity in ("ghi", "toa", "ghi_clear") else None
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
    if outside := _outside_valid_range(evidence):
        doubt(  # at once, since it may be the cause of a refusal
            attrs,
            f"{outside:.0%} of the sampled values of {series.name} lie outside its valid_range, valid_min or "
            "valid_max, and are missing. If that range is in other units than the values, remove the attribute.",
        )
    if found and quantity == "ghi" and found.lightless > 0.02 and found.days > 2 and found.night < 20:
        doubts.append(
            f"{series.name} is next to nothing on {found.lightless:.0%} of the sampled days. If they are missing, "
            "leave them out, or give --quality drop. If their units differ, read them apart."
        )
    if found and found.ratio:
        doubts += _wrong_size(evidence, convention, options, fitting)
    if quantity in ("gti", "pv") and evidence.unit.kind == "sum" and not evidence.short_step:
        doubts += _mean_of_sums(evidence, convention)
    if not text and variable_of(quantity).units == FLUX:
        note(attrs, "Radiation without units is read as W m-2.")
    if found is None or found.ratio == 0:
        return ""
    if not text and series.product is GENERIC and evidence.step == "month":
        doubts.append(f"{series.name} is read as W m-2, but could be kWh m-2 a month. State which with --input-units.")
    if not text and 0 < evidence.short_step < HOUR and found.days >= 5 and found.peak < 0.42:
        doubts.append(f"{series.name} is read as W m-2, but is never bright. If it holds sums, give --input-units.")
    if not text and convention.stamp == "bounds" and convention.timing(series).since is not None:
        doubts.append(f"{series.name} is read as means in W m-2 that run. If it holds totals, give --input-units.")
    if found.negative > 0.05 and convention.restart is not None:
        doubts.append(f"{series.name} often falls between restarts, as no running total does. Check --accumulation.")
    if found.peak > 2 and convention.restart:
        doubts.append(f"{series.name} is too large after some restarts. Check --accumulation.")
    if found.night < -15 and convention.restart is None:
        doubts.append(f"{series.name} is about {found.night:.0f} W m-2 at night, like net radiation, not global.")
    return f"{series.name} is {found.ratio:.2g} times what reaches the top of the atmosphere"


def _mean_of_sums(evidence: Evidence, convention: Convention) -> list[str]:
    """xarray's mean of monthly sums keeps their units, and so passes for the sum of a year."""
    series, found = evidence.series, level(evidence.record(convention))
    ratio = found.ratio * (1e3 if series.quantity == "pv" else 1.0) if found else 0.0
    if not 0.0 < ratio < 0.07:  # a wall that faces the pole gets about twice that
        return []
    return [
        f"Read as sums over its steps, {series.name} is only {ratio:.2g} times what reaches the top of the atmosphere. "
        "If it is a mean of sums over shorter periods, add those up instead."
    ]


def _outside_valid_range(evidence: Evidence) -> float:
    """The share of the sample that a valid range masks, if that is much, and too varied to be a code."""
    series, sample = evidence.series, evidence.sample
    if not (isinstance(series.cube, Joined) and series.pieces[0].valid and np.isnan(sample.values).mean() > 0.03):
        return 0.0
    whole = Joined(tuple(piece._replace(valid=None) for piece in series.pieces), series.cube.window)
    key = (series.steps[sample.at], *(np.zeros(1, np.intp) for _ in series.extra), *sample.cells)
    values = np.asarray(whole.read(key)).reshape(sample.at.size, -1)[:, sample.kept]
    masked = values[np.isnan(sample.values) & (values > 0)]
    share = masked.size / values.size
    return share if share > 0.03 and np.unique(masked).size > 9 else 0.0


def _has_code(evidence: Evidence, found: Level) -> bool:
    """Whether the largest value is frequent enough to account for the many days that are too bright."""
    values = evidence.sample.values
    return bool(found.excess > 0.1 and np.mean(values == np.nanmax(values)) > found.excess / 2)


def _against_the_sky(evidence: Evidence, found: Level) -> list[str]:
    """Doubts about global radiation whose size is right on the whole."""
    name, place = evidence.series.name, "Check the sign and order of the latitudes, and the dates."
    exceeds = f"{name} exceeds what reaches the top of the atmosphere on {found.excess:.0%} of the sampled days"
    if found.seasons < -0.3:
        return [f"{name} is brightest in the months when the sun is lowest. {place}"]
    if found.excess > 0.1 and not _has_code(evidence, found):
        return [f"{exceeds}. {place}"]
    if found.excess > 0.1 or (found.surplus > 0.005 and (found.peak > 1 or not evidence.short_step)):
        most = np.nanmax(evidence.sample.values)
        return [f"{exceeds}, and reaches {most:g}. If a code stands for missing values, give it with --missing."]
    return []


def _wrong_size(
    evidence: Evidence, convention: Convention, options: ReadOptions,
    fitting: Callable[[], list[tuple[str, Convention]]],
) -> list[str]:  # fmt: skip
    series, found = evidence.series, evidence.level(convention)
    assert found is not None
    quantity, text, record = series.quantity, stated_units(series, options), evidence.record(convention)
    impossible = found.ratio < 0.005 or (found.ratio > 2.5 and np.nanmax(record.values) > 2000)
    month = found.days and (record.end - record.start).min() >= 28 * DAY
    dim = (found.days >= 8 and found.brightest < 0.25) or (month and found.brightest < 0.12)
    # Without units there is less reason to believe in a dull spell.
    dull = found.brightest < 0.35 and evidence.size_cost(convention) > 1.8
    # Only a sum in Wh m-2 over an hour has the size of a mean.
    summed = series.method == "sum" and evidence.step != HOUR
    unlikely = not text and (found.ratio < 0.1 or dull or summed)
    bright = found.ratio > (1.1 if quantity == "toa" else 0.95) and not (
        quantity == "ghi" and _has_code(evidence, found)
    )
    if not (impossible or dim or unlikely or bright):
        return _against_the_sky(evidence, found) if quantity == "ghi" else []
    fits = [each for each in fitting() if parse_unit(each[0], quantity) != evidence.unit]
    running = bool(fits) and fits[0][1].restart is not None and convention.restart is None
    attrs = series.first.stored.attrs
    scales = [key for key in attrs if re.fullmatch(r"scal(e|ing)(_?factor)?|slope|gain", key.lower())]
    scales = [f"{key} = {attrs[key]}" for key in scales if key != "scale_factor"]
    peaks = evidence.step == DAY and evidence.unit == Unit() and 0.95 < found.ratio < 2.2
    added = bool(text) and evidence.unit.kind == "mean" and found.ratio > 2.2 and not evidence.short_step
    brief = evidence.short_step and np.ptp(series.stamps) < 20 * HOUR and not options.timezone
    message = (
        f"Read as {text or FLUX}, {series.name} is {found.ratio:.2g} times what reaches the top of the atmosphere. "
        + ("It rises through the day and stays up at night, like a running total. " * running)
        + f"If values in {text} were added up over time, take their mean instead. " * added
        + "In less than a day, a clock that is not in UTC has this effect: if so, give --timezone. " * bool(brief)
        + (
            f"Its attribute {scales[0]} is not CF's, and is not applied. Put it in the units, as in '0.1 W/m2'. "
            if scales
            else f"It would fit as {' or '.join(each[0] for each in fits)}. " + f"{LOOK_IT_UP} " * (len(fits) > 1)
            if fits
            else "Its units or interval may be wrong. "
        )
        + "A day's maximum, or a mean of its daylight alone, is of this size too, and will not do. " * peaks
        + "If the weather was that dull, give --input-units W/m2. " * (unlikely and not impossible and found.days < 3)
        + "State the units with --input-units, the interval with --interval, or a code for gaps with --missing."
    )
    told = options.input_units.keys() & {quantity, "radiation"}
    if (impossible or running or not text) and not told:
        raise InputError(message)
    return [message]
