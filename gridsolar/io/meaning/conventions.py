"""Settles what an input's values mean, from the options, the file, its product and the sun, in that order."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.meaning.clock import DAYLIT, HORIZONTAL, Evidence, by_the_sun
from gridsolar.io.meaning.sun_check import clock_offset, misfit
from gridsolar.io.meaning.timing import NEVER, Convention, Length, usual_step
from gridsolar.io.meaning.units import is_additive
from gridsolar.io.options import ReadOptions, Stamp, duration_of
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["is_point", "settle"]

_FREQUENCIES: dict[str, Length] = {"mon": "month", "p1m": "month", "day": DAY, "p1d": DAY, "yr": "year"}


def is_point(series: Series) -> bool:
    """Whether the file, or else its product, says that the values are instants."""
    if series.method:
        return series.method == "point"
    return series.product.instant_states and not is_additive(series.quantity) and series.quantity != "kt"


def settle(evidence: Evidence, options: ReadOptions, attrs: dict[str, Any]) -> Convention:
    """The series' convention. Whatever the file does not state is noted."""
    series, unit = evidence.series, evidence.unit
    stated = series.first.source.stated
    stamp = options.stamp or cast(Stamp | None, stated.get("stamp"))
    length = duration_of(text) if (text := options.interval or stated.get("interval")) else None
    step = length or _step(series)
    length = step if series.stamps.size == 1 and series.bounds is not None else length
    if series.method in ("maximum", "minimum") and is_additive(series.quantity):
        doubt(attrs, f"The cell methods of {series.name} call it a {series.method}, but it is read as a mean.")
    if stamp == "instant" and unit.kind == "sum":
        raise InputError(f"{series.name} holds sums, which cannot be instants. Give --stamp start, middle or end.")

    if options.accumulation not in (None, "none"):
        restart = NEVER if options.accumulation == "start" else duration_of(str(options.accumulation))
        midnight = _largest_drop(evidence) if options.timezone or "timezone" in stated else 0
        return Convention("end", restart=int(restart), phase=midnight % int(restart or 1))
    if series.name in series.product.totals.split() and not options.accumulation:
        return Convention("end", restart=NEVER)
    if series.bounds is not None and not options.stamp and not options.interval:
        instants = unit.kind == "mean" and series.method == "point"
        plain = Convention("instant" if instants and isinstance(step, int) and step < DAY else "bounds")
        if unit.kind == "sum" and (series.bounds[:, 0] == series.bounds[:, 1]).any():
            raise InputError(f"{series.name} holds sums, but its time bounds have no length. Give --stamp.")
        if plain.stamp == "instant" or series.product.running_means:
            return plain
        chosen, why = _if_running(evidence, plain, options), "its values show"
        if chosen == plain:
            return plain
    elif step is None or isinstance(step, str) or step >= DAY:
        chosen, why = evidence.first_plausible(_long_steps(evidence, stamp, step, length)), "its stamps suggest"
        if stamp and (length or stamp == "instant"):
            return chosen
    else:
        chosen, why = _short_steps(evidence, stamp, step, length, options)
    if why:
        note(attrs, f"{series.name} is read as {chosen.describe(series, unit)}, as {why}.")
    return chosen


def _step(series: Series) -> Length | None:
    step = usual_step(series.stamps)
    if step == "year":  # or one month of each year
        _, (month,), (day,) = series.calendar.dates(series.stamps[:1])
        annual = (month, day) in ((1, 1), (6, 30), (7, 1), (7, 2), (12, 31))
        return "year" if annual and not series.product.lasts and _declared_step(series) != "month" else "month"
    return step or _declared_step(series)


def _declared_step(series: Series) -> Length | None:
    """The length of a step as the metadata give it."""
    if series.bounds is not None:
        return int(series.bounds[0, 1] - series.bounds[0, 0]) or None
    source = series.first.source
    words = [source.text(key).lower() for key in ("frequency", "time_coverage_resolution")]
    described = series.first.stored.text("long_name").lower()
    words += ["mon"] * ("monthly" in described) + ["day"] * ("daily" in described)
    return next((_FREQUENCIES[word] for word in words if word in _FREQUENCIES), None)


def _on_land_grid(evidence: Evidence) -> bool:
    """ERA5-Land has cells of 0.1°, and ERA5 of 0.25°."""
    gaps = np.abs(np.diff(evidence.grid.lon)) if evidence.grid.regular else np.zeros(0)
    spacing = evidence.series.first.stored.attrs.get("GRIB_iDirectionIncrementInDegrees", gaps[0] if gaps.size else 0)
    return evidence.series.product.restart == DAY and abs(float(spacing) - 0.1) < 1e-3


def _long_steps(
    evidence: Evidence, stamp: Stamp | None, step: Length | None, length: Length | None
) -> list[Convention]:
    """What stamps a day or more apart, or a lone one, may mean. The likeliest comes first."""
    series, sums = evidence.series, evidence.unit.kind == "sum" and not evidence.unit.per
    product = series.product
    if stamp == "instant":
        return [Convention("instant")]
    plain = Convention(stamp or "within", step if step == DAY or isinstance(step, str) else length)
    if length or not product.lasts or not is_additive(series.quantity):
        if step is None and (is_point(series) or (product.stamp == "instant" and not sums)):
            return [Convention("instant")]
        if step is None:
            raise InputError(
                f"{series.first.source.label} has one time step, and does not say how long it is. "
                "Give --interval (1h, day, month) and --stamp, or --stamp instant."
            )
        snapshots = step == DAY and not stamp and not sums and (is_point(series) or product.stamp == "instant")
        if snapshots and series.stamps[0] % DAY:
            return [plain, Convention("instant")][:: -1 if is_point(series) else 1]
        per_day = [replace(plain, summed=DAY)] if sums and isinstance(step, str) else []
        return [plain, *per_day]
    # ERA5 keeps its names and units whatever has been done to it.
    hour, running = Convention(stamp or "end", product.lasts), Convention("end", restart=product.restart)
    first_of_month = series.calendar.dates(series.stamps[:1])[2][0] == 1 and series.stamps[0] % DAY <= 6 * HOUR
    averaged = series.first.stored.text("GRIB_stepType").startswith("avg") and sums
    land = _on_land_grid(evidence)
    if step is None:
        plain = Convention("within", "month" if first_of_month and (averaged or not land) else DAY)
    if isinstance(plain.length, str):
        months = [replace(plain, summed=DAY), plain, replace(plain, summed=HOUR)] if sums else [plain]
        return [hour, *months] if step is None and not averaged else months
    if not sums:
        return [hour, plain] if step is None or series.stamps[0] % (DAY // 2) else [plain, hour]
    days = [plain, replace(plain, summed=HOUR)]
    if step is not None and step != DAY:
        return [running, hour] if land else [hour, running]
    if series.stamps[0] % DAY == 0 and step == DAY:
        return [running, *days, hour] if land else [*days, hour]
    return [running, hour, *days] if land else [hour, *days, running]


def _short_steps(
    evidence: Evidence, stamp: Stamp | None, step: int, length: Length | None, options: ReadOptions
) -> tuple[Convention, str]:
    """The convention of steps shorter than a day, and the reason for it, unless it was stated."""
    series, product = evidence.series, evidence.series.product
    sums = evidence.unit.kind == "sum"
    averaged = sums or series.method == "mean"
    usual = None if product.stamp == "instant" and averaged else product.stamp
    if not stamp and not sums and is_point(series):
        stamp = "instant"
    plain = Convention(stamp or usual or "middle", length)
    if product.lasts and not length and plain.stamp != "instant":
        # Every third hour of ERA5 still holds one hour's sum, unless someone has added the hours up.
        plain = evidence.first_plausible([replace(plain, length=product.lasts), plain][step <= product.lasts :])
    if (running := _if_running(evidence, plain, options)) != plain:
        return running, "its values show"
    if stamp or usual:
        return plain, "" if stamp else f"is usual for {product.name}"
    if series.quantity not in DAYLIT and not is_additive(series.quantity):
        return Convention("instant"), "nothing says otherwise"
    return by_the_sun(evidence, step, length), "the sun shows"


def _largest_drop(evidence: Evidence) -> int:
    """The stamp after which the sample falls furthest."""
    at, values = evidence.sample.at, evidence.sample.values
    change = np.where(np.diff(at) == 1, np.nansum(np.diff(values, axis=0), axis=1), 0.0)
    return int(evidence.series.stamps[at[change.argmin() if change.size else 0]])


def _if_running(evidence: Evidence, plain: Convention, options: ReadOptions) -> Convention:
    """The convention of a running total or mean if the values behave as one, or else `plain`."""
    series, values = evidence.series, evidence.sample.values
    step = usual_step(series.stamps)
    if options.accumulation or not isinstance(step, int) or step >= DAY or not is_additive(series.quantity):
        return plain
    if series.quantity == "sunshine":  # it stands still whenever the sky is clear
        return plain
    if series.product.running_means and evidence.unit.kind == "mean" and series.quantity in HORIZONTAL:
        running = Convention("end", restart=series.product.restart)
        own = float(misfit(evidence.record(running), np.zeros(1))[0])
        rivals = misfit(evidence.record(replace(plain, stamp="middle")), np.array([-0.5, 0, 0.5]) * step)
        return running if step < 6 * HOUR and own < rivals.min() else plain

    # A total rises by day, and stands still through the night well above zero.
    top, change = np.nanmax(values, initial=0.0), np.diff(values, axis=0)
    change[np.diff(evidence.sample.at) != 1] = np.nan
    clock = series.stamps[evidence.sample.at[1:]] % DAY
    rising, falling = (np.unique(clock[(sign * change > 2e-3 * top).any(axis=1)]).size for sign in (1, -1))
    held = (np.abs(change) <= 2e-4 * top) & (values[1:] > 0.05 * top)
    stands = rising > 1 and held.sum() > 0.1 * (values > 0.05 * top).sum()
    if evidence.unit.kind == "mean":
        if stands and falling <= 1 and rising >= 3 and series.quantity == "ghi":
            raise InputError(
                f"{series.name} rises through the day and stays up at night, like a running total, yet its units are "
                "those of a mean. State its true units, as in --input-units Wh/m2, or give --accumulation none."
            )
        return plain
    found = evidence.level(plain)
    if not (stands or _on_land_grid(evidence) or (found and found.peak > 1.4)):
        return plain
    drop = _largest_drop(evidence)
    usual = [Convention("end", restart=series.product.restart)] if series.product.restart else []
    others = [
        Convention("end", restart=every, phase=drop % every) for every in (DAY, DAY // 2, DAY // 4) if every > step
    ]
    fitting: list[tuple[float, int, Convention]] = []
    for running in (*usual, Convention("end", restart=NEVER), *others):
        record = evidence.record(running)
        rises, falls = (np.nansum(np.maximum(sign * record.values, 0.0)) for sign in (1, -1))
        found = evidence.level(running)
        if falls <= 0.005 * rises and (found is None or found.plausible or stands):
            if running in usual:
                return running
            offset, stretched = clock_offset(record), (record.end - record.start > step).mean()
            fitting.append(((offset.misfit if offset else 1.0) + stretched, len(fitting), running))
    return min(fitting)[-1] if fitting else plain
