"""Takes the reading that clearly wins, or refuses with the options that would fit, best first."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.meaning.cdo import spoiled
from gridsolar.io.meaning.clock import changing_clock, discrepancy, lateness, wrong_clock, wrong_hemisphere
from gridsolar.io.meaning.evidence import DAYLIT, Evidence
from gridsolar.io.meaning.quantities import LOOK_IT_UP, check_level, stated_units
from gridsolar.io.meaning.readings import Reading, on_land_grid, open_readings
from gridsolar.io.meaning.timing import Convention
from gridsolar.io.meaning.units import Unit, parse_unit
from gridsolar.io.options import ReadOptions
from gridsolar.sun.calendars import HOUR

__all__ = ["settle"]

_CLEAR = 2.5  # the lead in cost, twelve to one, by which a reading must win
_STRAY = 0.01
# Nobody gives a short step's value in these. Earth Engine leaves TerraClimate's in the last.
_DAILY_UNITS = ("MJ/m2/day", "kWh/m2/day", "cal/cm2/day", "0.1W/m2")
_LIKELY_UNITS = ("W/m2", "Wh/m2", "J/m2", "kJ/m2", "J/cm2", "MJ/m2", "kWh/m2", "kW/m2")


def settle(evidence: Evidence, options: ReadOptions, attrs: dict[str, Any], report: dict[str, Any]) -> Convention:
    """The series' convention. Whatever is not stated is noted, and the findings go into `report`."""
    series = evidence.series
    ranked = _ranked(evidence, options)
    habit = next((each for _, each in ranked if each.habit), None)
    if habit and _only_habit_fits(evidence, ranked[0][1], habit):
        ranked = [each for each in ranked if each[1] is habit]
    least, best = ranked[0]
    close = [each for cost, each in ranked if cost < least + _CLEAR and (best.offered or not each.offered)]
    if best.offered:
        close.append(next(each for _, each in ranked if not each.offered))
    rivals = _distinct(evidence, close)

    doubts = (
        spoiled(series, on_land_grid(evidence) and evidence.unit.kind == "sum") if series.quantity in DAYLIT else []
    )
    if not best.offered:
        fitting = lambda: _fitting_units(evidence, options)  # noqa: E731
        report["level"] = check_level(evidence, best.convention, options, attrs, fitting, doubts)
    guessed = best.why == "the sun shows" and not any(each.habit for _, each in ranked)
    if change := wrong_hemisphere(evidence, best.convention) or changing_clock(evidence, best.convention, options):
        if guessed:
            raise InputError(f"{change} To read the times as they are, give --stamp.")
        doubts.append(change)
    elif guessed and not best.offered and wrong_clock(evidence, best.convention, guessed=True):
        raise InputError(
            f"{series.first.source.label} does not say where in its interval a time stamp lies, and none fits the "
            f"sun: {discrepancy(evidence, _centred(best.convention), any_stamp=True)} "
            "To read the times as they are, give --stamp start, middle, end or instant."
        )
    by_clock = all(_same_values(evidence, best, each) for each in rivals)
    if best.offered or (len(rivals) > 1 and not (habit and by_clock)):
        # A stamp that lies between two rivals differs little from either, but may be the true one.
        raise _undecided(evidence, close if by_clock and not best.offered else rivals, options)

    if best.why:
        note(attrs, f"{series.name} is read as {best.convention.describe(series, evidence.unit)}, as {best.why}.")
    if habit and best.convention.restart is None and best.convention.stamp != habit.convention.stamp:
        doubts += _against_habit(evidence, best.convention, habit.convention)
    elif not change and wrong_clock(evidence, best.convention, strict=guessed and not options.timezone):
        doubts.append(f"The clock of {series.name} disagrees with the sun: {discrepancy(evidence, best.convention)}")
    elif others := [each for each in rivals if each.convention.stamp != best.convention.stamp]:
        flags = _choices(evidence, [best, *others], options)
        doubts.append(f"The sun hardly tells {series.name} from other readings. Look it up, and give {flags}.")
    found = evidence.level(best.convention) if series.quantity == "ghi" and evidence.short_step else None
    if found and not doubts and found.stray > _STRAY and found.night <= 20:
        doubts.append(
            f"{found.stray:.0%} of {series.name} comes while the sun is down. Check its times, and whether it has been "
            "smoothed, interpolated from longer steps, or runs on as a mean (--accumulation)."
        )
    for text in doubts:
        doubt(attrs, text)
    report["clock"] = _finding(evidence, best.convention, bool(change), attrs)
    return best.convention


def _ranked(evidence: Evidence, options: ReadOptions) -> list[tuple[float, Reading]]:
    """The possible readings and their costs, cheapest first."""
    readings = open_readings(evidence, options)
    evidence.record(readings[0].convention)  # refuses intervals that overlap
    costs = [(each.odds + evidence.cost(each.convention), each) for each in readings] if readings[1:] else []
    return sorted((each for each in costs if each[0] < np.inf), key=lambda each: each[0]) or [(0.0, readings[0])]


def _only_habit_fits(evidence: Evidence, best: Reading, habit: Reading) -> bool:
    """Sharp dawns speak for instants, but must not overrule a product's stamp with one that the sun contradicts."""
    if best.offered or best.convention != replace(habit.convention, stamp="instant", length=best.convention.length):
        return False
    return wrong_clock(evidence, best.convention) and not wrong_clock(evidence, habit.convention)


def _distinct(evidence: Evidence, readings: list[Reading]) -> list[Reading]:
    kept: list[Reading] = []
    for reading in readings:
        if all(evidence.differ(reading.convention, each.convention) for each in kept):
            kept.append(reading)
    return kept


def _same_values(evidence: Evidence, one: Reading, other: Reading) -> bool:
    first, second = (evidence.record(each.convention).values for each in (one, other))
    return bool(np.allclose(first, second, rtol=0.01, equal_nan=True))


def _centred(convention: Convention) -> Convention:
    return convention if convention.stamp == "instant" else replace(convention, stamp="middle")


def _against_habit(evidence: Evidence, taken: Convention, habit: Convention) -> list[str]:
    offset = evidence.offset(habit)
    if offset is None or not evidence.differ(taken, habit):
        return []
    series = evidence.series
    how = taken.describe(series, evidence.unit) if taken.phase else f"with --stamp {taken.stamp}"
    return [
        f"The clock of {series.name} disagrees with the sun if it is read as is usual for {series.product.name}: "
        f"{lateness(offset)} It is read as {how}, which fits."
    ]


def _choices(evidence: Evidence, readings: list[Reading], options: ReadOptions) -> str:
    """The options in which the readings differ."""
    flags = [each.convention.flags(evidence.step, stated_units(evidence.series, options)) for each in readings]
    keys = [key for key in flags[0] if len({each[key] for each in flags}) > 1]
    spelled = (" ".join(f"--{key} {each[key]}" for key in keys if each[key]) for each in flags)
    return ", or ".join(dict.fromkeys(filter(None, spelled)))


def _undecided(evidence: Evidence, rivals: list[Reading], options: ReadOptions) -> InputError:
    series, rivals = evidence.series, rivals[:3] + rivals[3:][-1:]
    label = series.first.source.label
    if series.quantity in DAYLIT and evidence.short_step and all(evidence.offset(c.convention) is None for c in rivals):
        return InputError(
            f"{label} does not say where in its interval a time stamp lies, and the sun cannot tell from its values. "
            "Give --stamp start, middle, end or instant."
        )
    ways = "; or as ".join(dict.fromkeys(each.convention.describe(series, evidence.unit) for each in rivals))
    choices = _choices(evidence, rivals, options)
    return InputError(f"{series.name} in {label} could be read as {ways}. {LOOK_IT_UP} Then give {choices}.")


def _fitting_units(evidence: Evidence, options: ReadOptions) -> list[tuple[str, Convention]]:
    """The usual units in which the values are of a likely size, best first, and how they are then read."""
    fitting, texts = [], [*_LIKELY_UNITS, *(() if evidence.short_step else _DAILY_UNITS)]
    if evidence.series.product.lasts == HOUR and evidence.unit == Unit(kind="sum") and evidence.short_step:
        texts.insert(0, "J/m2/h")  # hours that were averaged or interpolated to other steps
    for text in texts:
        unit = parse_unit(text, evidence.series.quantity)
        assert unit is not None
        other = Evidence(evidence.series, unit, evidence.sample, evidence.grid)
        try:
            _, best = _ranked(other, options.model_copy(update={"input_units": {"radiation": text}}))[0]
        except InputError:
            continue
        if (found := other.level(best.convention)) and other.size_cost(best.convention) < 3:
            # Whoever changed the units may as well have added the days up.
            cost = best.odds * bool(evidence.short_step) + other.cost(best.convention)
            # Cell methods tell sums from means.
            method = evidence.series.method
            cost += _CLEAR * bool(method and (method == "sum") != (unit.kind == "sum"))
            fitting.append((cost + abs(np.log(found.ratio / 0.5)), text, best.convention))
    fitting.sort(key=lambda each: each[0])
    return [(text, convention) for cost, text, convention in fitting if cost < fitting[0][0] + _CLEAR]


def _finding(evidence: Evidence, convention: Convention, changing: bool, attrs: dict[str, Any]) -> str:
    """What the sun says of the clock, in words."""
    series = evidence.series
    if series.quantity not in DAYLIT or not 0 < evidence.short_step <= 6 * HOUR:
        return ""
    offset = evidence.offset(convention)
    if offset is None or offset.error > 2 * HOUR:
        if series.quantity == "ghi" and (found := evidence.level(convention)) and found.night > 20:
            doubt(attrs, f"{series.name} is about {found.night:.0f} W m-2 at night, so it does not follow the sun.")
        return "not checked: too little daylight, or no daily cycle"
    verb = "disagrees" if changing or wrong_clock(evidence, convention) else "agrees"
    return f"{verb} with the sun (offset {offset.seconds / 60:+z.0f} ± {max(offset.error / 60, 1):.0f} min)"
