"""The ways to read an input that its file and the options leave open, and the odds against each before any value."""

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from gridsolar.errors import InputError
from gridsolar.io.meaning import cdo
from gridsolar.io.meaning.evidence import DAYLIT, Evidence
from gridsolar.io.meaning.timing import EACH_FORECAST, NEVER, Convention, Length, lie_within
from gridsolar.io.meaning.units import is_additive
from gridsolar.io.meaning.zones import imager_at
from gridsolar.io.options import ReadOptions, Stamp, duration_of, length_of
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["Reading", "is_point", "on_land_grid", "open_readings"]

_FREQUENCIES: dict[str, Length] = {"mon": "month", "p1m": "month", "day": DAY, "p1d": DAY, "yr": "year"}
_RESTARTS = {24: 0.0, 12: 0.0, 6: 0.0, 3: 0.0, 2: 0.0, 1: 0.0, 8: 3.0, 4: 3.0, 48: 3.0, 72: 3.0}  # hours, and odds
# Odds, in the units of `Evidence.cost`. One that is `_LESS` likely loses clearly if the values say nothing.
_LESS, _AGAINST_HABIT = 3.0, 5.0
_SUN, _VALUES, _STAMPS = "the sun shows", "its values show", "its stamps suggest"


class Reading(NamedTuple):
    """`why` completes "read so, as ...", and is empty if the reading is stated.

    A `habit` is the product's. One that is only `offered` is never taken, but named in a refusal if it fits best.
    """

    convention: Convention
    odds: float = 0.0
    why: str = ""
    habit: bool = False
    offered: bool = False


def is_point(series: Series) -> bool:
    """Whether the file, or else its product, says that the values are instants."""
    if series.method:
        return series.method == "point"
    return series.product.instant_states and not is_additive(series.quantity) and series.quantity != "kt"


def open_readings(evidence: Evidence, options: ReadOptions) -> list[Reading]:
    series, stated = evidence.series, evidence.series.first.source.stated
    stamp = options.stamp or cast(Stamp | None, stated.get("stamp"))
    length = length_of(text) if (text := options.interval or stated.get("interval")) else None
    if stamp == "instant" and evidence.unit.kind == "sum":
        raise InputError(f"{series.name} holds sums, which cannot be instants. Give --stamp start, middle or end.")
    if options.accumulation not in (None, "none") and not _run_by_their_bounds(series):
        return _stated_running(evidence, str(options.accumulation))
    if series.name in series.product.totals.split() and not options.accumulation:
        total = Convention("end", restart=NEVER)
        # A copy whose totals fall has been differenced already.
        hourly = Convention("end", length)
        differenced = evidence.cost(total) == np.inf and evidence.short_step and evidence.size_cost(hourly) < _LESS
        return [Reading(hourly, why=_VALUES) if differenced else Reading(total)]
    if series.bounds is not None and (_run_by_their_bounds(series) or not (options.stamp or options.interval)):
        readings = _bounded(evidence, options)
    else:
        readings = _unbounded(evidence, stamp, length, options)
    return _with_lags(evidence, readings, options) + _running(evidence, options)


def _run_by_their_bounds(series: Series) -> bool:
    return series.bounds is not None and bool((np.diff(series.bounds[:, 0]) == 0).any())


def _bounded(evidence: Evidence, options: ReadOptions) -> list[Reading]:
    series, sums = evidence.series, evidence.unit.kind == "sum"
    assert series.bounds is not None
    lengths = series.bounds[:, 1] - series.bounds[:, 0]
    if not (lengths.any() or evidence.short_step or is_point(series)) and evidence.step:
        return _unbounded(evidence, None, None, options)  # bounds that only repeat the stamps of days or months
    if sums and not lengths.all():
        raise InputError(f"{series.name} holds sums, but its time bounds have no length. Give --stamp.")
    if not sums and series.method == "point" and evidence.short_step:
        return [Reading(Convention("instant"))]
    readings = [Reading(Convention("bounds"))]
    if sums and not evidence.unit.per and series.quantity != "sunshine" and series.origins is None:
        # Averaging keeps a sum's units, though it is then that of a mean day or hour.
        parts = [each for each in (DAY, series.product.lasts) if each and each < np.median(lengths) / 1.5]
        odds = -_LESS if cdo.averaged(series) and series.product.lasts else _LESS
        readings += [Reading(Convention("bounds", summed=each), odds, _VALUES) for each in parts]
    if series.product.scanned and not series.method and evidence.short_step and not sums:
        readings.append(Reading(Convention("instant"), _LESS, _SUN))
    if series.stamps.size > 1 and 0 < np.median(lengths) < 0.6 * np.median(np.diff(series.stamps)):
        # Resampling averages the bounds too, which then keep their old length, and may leave their stamps.
        odds = _AGAINST_HABIT if lie_within(series.stamps, series.bounds) else -2 * _AGAINST_HABIT
        why = "its time bounds were averaged with its values"
        others = _unbounded(evidence, None, None, options)
        readings += [each._replace(odds=each.odds + odds, why=why, habit=False) for each in others]
    return readings


def _unbounded(evidence: Evidence, stamp: Stamp | None, length: Length | None, options: ReadOptions) -> list[Reading]:
    step = length or _step(evidence)
    if evidence.series.stamps.size == 1 and evidence.series.bounds is not None:
        length = step
    if isinstance(step, int) and step < DAY:
        return _short_steps(evidence, stamp, step, length)
    if stamp == "instant":
        return [Reading(Convention("instant"))]
    if step in ("month", "season"):
        readings = _months(evidence, stamp, length)
        if not length and evidence.step == "year" and _is_annual(evidence.series):
            readings = _or_years(evidence.series, readings)
    else:
        conventions = _days(evidence, stamp, step, length)
        readings = [Reading(each, _LESS * rank, _STAMPS) for rank, each in enumerate(conventions)]
    series, unit = evidence.series, evidence.unit
    if step == DAY and series.product.lasts and unit.kind == "sum" and not (length or options.input_units):
        thinned = (Convention(stamp or "within", DAY, summed=DAY // every) for every in (2, 3, 4, 6))
        readings += [Reading(each, 2 * _LESS, offered=True) for each in thinned]
    return [readings[0]._replace(why=""), *readings[1:]] if stamp and length else readings


def _step(evidence: Evidence) -> Length | None:
    series = evidence.series
    if evidence.step == "year":  # or one month of each year
        return "year" if _is_annual(series) and not _is_monthly(series) else "month"
    return evidence.step or _declared_step(series)


def _first_date(series: Series) -> tuple[int, int]:
    _, (month,), (day,) = series.calendar.dates(series.stamps[:1])
    return month, day


def _is_annual(series: Series) -> bool:
    return _first_date(series) in ((1, 1), (6, 30), (7, 1), (7, 2), (12, 31))


def _or_years(series: Series, months: list[Reading]) -> list[Reading]:
    """A monthly product with a value a year is one month of each, or has been resampled and kept its attributes."""
    month, day = _first_date(series)
    odds = -2 * _LESS if day > 2 else 0.0 if month == 1 else 2 * _LESS  # no provider stamps a month's last day
    years = (each for each in months if each.convention.stamp != "end")
    return months + [Reading(replace(each.convention, length="year"), each.odds + odds, _VALUES) for each in years]


def _is_monthly(series: Series) -> bool:
    return bool(series.product.lasts) or _declared_step(series) == "month"


def _declared_step(series: Series) -> Length | None:
    """The length of a step as the metadata give it."""
    if series.bounds is not None:
        return int(series.bounds[0, 1] - series.bounds[0, 0]) or None
    source = series.first.source
    words = [source.text(key).lower() for key in ("frequency", "time_coverage_resolution")]
    described = series.first.stored.text("long_name").lower()
    words += ["mon"] * ("monthly" in described) + ["day"] * ("daily" in described)
    return next((_FREQUENCIES[word] for word in words if word in _FREQUENCIES), None)


def on_land_grid(evidence: Evidence) -> bool:
    """ERA5-Land has cells of 0.1°, and ERA5 of 0.25°."""
    gaps = np.abs(np.diff(evidence.grid.lon)) if evidence.grid.regular else np.zeros(0)
    spacing = evidence.series.first.stored.attrs.get("GRIB_iDirectionIncrementInDegrees", gaps[0] if gaps.size else 0)
    land = abs(float(spacing) - 0.1) < 1e-3 or "ERA5-Land" in evidence.series.first.source.text("mars_class")
    return evidence.series.product.restart == DAY and land


def _months(evidence: Evidence, stamp: Stamp | None, length: Length | None) -> list[Reading]:
    """Which months a stamp stands for, and what a sum is taken over."""
    series = evidence.series
    years, months, days = series.calendar.dates(series.stamps)
    apart = np.diff(years * 12 + months)
    spans = [(Convention(stamp or "within", "month"), 0.0)]
    era5s_own = series.first.stored.text("GRIB_stepType").startswith("avg")
    if not stamp and (days == 1).all() and not era5s_own and series.stamps.size > 1:
        spans.append((Convention("end", "month"), _AGAINST_HABIT))
    if length == "season" or (not length and apart.size and apart.min() == 3 and not (apart % 3).any()):
        usual: Stamp = "start" if days[0] == 1 else "end" if days[0] > 27 else "middle"
        # Seasons mostly begin in December. January, April, July and October may as well be four chosen months.
        meteorological = (months[0] - ("start", "middle", "end").index(usual)) % 3 == 0
        alone = 1 + _LESS if meteorological and usual != "middle" else 1.0
        spans = [] if length else [(spans[0][0], alone)]
        spans.append((Convention(stamp or usual, "season"), 0.0))
        spans += [] if stamp or usual == "end" else [(Convention("end", "season"), _AGAINST_HABIT)]
    sums: list[int | None] = [None]
    if evidence.unit.kind == "sum" and not evidence.unit.per and series.quantity != "sunshine":
        sums = [DAY, None, HOUR] if series.product.lasts and not length else [None, DAY]
    return [
        Reading(replace(span, summed=summed), odds + _LESS * rank, _STAMPS if not odds else _VALUES)
        for span, odds in spans
        for rank, summed in enumerate(sums)
    ]


def _days(evidence: Evidence, stamp: Stamp | None, step: Length | None, length: Length | None) -> list[Convention]:
    """What stamps days or years apart, or a lone one, may mean. The likeliest comes first."""
    series, sums = evidence.series, evidence.unit.kind == "sum" and not evidence.unit.per
    product = series.product
    plain = Convention(stamp or "within", step if step == DAY or isinstance(step, str) else length)
    if length or not product.lasts or not is_additive(series.quantity):
        if step is None and (is_point(series) or (product.stamp == "instant" and not sums)):
            return [Convention("instant")]
        if step is None and series.origins is not None and sums:
            return [Convention("end", restart=EACH_FORECAST)]
        if step is None:
            raise InputError(
                f"{series.first.source.label} has one time step, and does not say how long it is. "
                "Give its length, as in --interval 1h or --interval day, with --stamp; or --stamp instant."
            )
        snapshots = step == DAY and not stamp and not sums and (is_point(series) or product.stamp == "instant")
        if snapshots and series.stamps[0] % DAY:
            return [plain, Convention("instant")][:: -1 if is_point(series) else 1]
        return [plain, *([replace(plain, summed=DAY)] if sums and isinstance(step, str) else [])]
    # ERA5 keeps its names and units whatever has been done to it.
    hour = [] if series.stamps[0] % HOUR else [Convention(stamp or "end", product.lasts)]
    running, land = Convention("end", restart=product.restart), on_land_grid(evidence)
    first_of_month = series.calendar.dates(series.stamps[:1])[2][0] == 1 and series.stamps[0] % DAY <= 6 * HOUR
    averaged = series.first.stored.text("GRIB_stepType").startswith("avg") and sums
    if step is None:
        plain = Convention("within", "month" if first_of_month and (averaged or not land) else DAY)
    if isinstance(plain.length, str):
        months = [replace(plain, summed=DAY), plain, replace(plain, summed=HOUR)] if sums else [plain]
        return [*hour, *months] if step is None and not averaged else months
    if not sums:
        return [*hour, plain] if step is None or series.stamps[0] % (DAY // 2) else [plain, *hour]
    days = [plain, replace(plain, summed=HOUR)]
    if step is not None and step != DAY:
        return [running, *hour, *days] if land else [*hour, *days, running]
    if series.stamps[0] % DAY == 0 and step == DAY:
        return [running, *days, *hour] if land else [*days, *hour]
    return [running, *hour, *days] if land else [*hour, *days, running]


def _short_steps(evidence: Evidence, stamp: Stamp | None, step: int, length: Length | None) -> list[Reading]:
    """Where a stamp lies in a step shorter than a day, and how long the value lasts."""
    series, product = evidence.series, evidence.series.product
    sums = evidence.unit.kind == "sum"
    averaged = sums or series.method == "mean"
    usual = None if product.stamp == "instant" and averaged else product.stamp
    if not stamp and not sums and is_point(series):
        stamp = "instant"
    habit = f"is usual for {product.name}"
    if stamp:
        readings = [Reading(Convention(stamp, length))]
    elif series.quantity not in DAYLIT:
        if not usual and is_additive(series.quantity):
            raise InputError(
                f"{series.first.source.label} does not say where in its interval a time stamp lies, and the sun "
                "cannot tell from its values. Give --stamp start, middle, end or instant."
            )
        why = habit if usual else "nothing says otherwise"
        readings = [Reading(Convention(usual or "instant", length), why=why)]
    else:
        # A centred mean is mostly stamped on the half step. Models write instants, and loggers means.
        centred = series.stamps[0] % step == step // 2
        instants = 4.0 if centred else 0.0 if evidence.grid.lat.size > 1 else 2.0
        odds: dict[Stamp, float] = {"start": 0.0, "end": 0.0, "middle": 0.0 if centred else 1.5}
        odds |= {} if averaged else {"instant": instants}
        readings = [
            Reading(Convention(each, length), 0.0, habit, habit=True)
            if each == usual
            else Reading(Convention(each, length), _AGAINST_HABIT if usual else odds[each], _SUN)
            for each in odds
        ]
    lasts = product.lasts or (HOUR if sums and stamp in (None, "end") else None)
    if lasts and not length and step > lasts and stamp != "instant" and is_additive(series.quantity):
        # Every third hour of ERA5 still holds one hour's sum, unless the hours were added up, or are its members'.
        lead = _LESS if not sums else -1.0 if step == 3 * HOUR and series.extra else 1.0
        shorter = [
            each._replace(convention=replace(each.convention, length=lasts), why=each.why or _VALUES)
            for each in readings
            if product.lasts or each.convention.stamp == "end"
        ]
        if not product.lasts:
            return readings + [each._replace(odds=each.odds + _LESS) for each in shorter]
        # Resampling stamps the sum or the mean of such hours with the end of the first.
        kinds = () if stamp else (None, lasts) if sums else (None,)
        gathered = [Reading(Convention("start", phase=lasts, summed=each), _AGAINST_HABIT, _SUN) for each in kinds]
        return shorter + [each._replace(odds=each.odds + lead) for each in readings] + gathered
    return readings


def _with_lags(evidence: Evidence, readings: list[Reading], options: ReadOptions) -> list[Reading]:
    """Add the clocks that differ from cell to cell."""
    series, product, source = evidence.series, evidence.series.product, evidence.series.first.source
    if not evidence.short_step or series.quantity not in DAYLIT or "time_lag" in source.variables:
        return readings

    def lagging(lag: str, odds: float, among: list[Reading], offered: bool = False) -> list[Reading]:
        changes = ((replace(each.convention, lag=lag), each.odds + odds) for each in among)
        return [
            each._replace(convention=c, odds=o, offered=offered) for each, (c, o) in zip(among, changes, strict=True)
        ]

    if product.scanned and options.time_offset is None and not source.time_offset:
        instants = [each for each in readings if each.convention.stamp == "instant"]
        others = [each for each in readings if each not in instants]
        return lagging(imager_at(series.stamps), 0.0, instants) + lagging("", _LESS, instants) + others
    if options.timezone or "timezone" in source.stated or source.utc or "UTC" in source.text("time_standard").upper():
        return readings
    if product.solar_zones:
        utc = -_LESS if "utc" in source.label.lower() else _LESS
        return (
            lagging("solar-zones", 0.0, readings) + lagging("mean-solar", _LESS, readings) + lagging("", utc, readings)
        )
    if np.ptp(evidence.sample.lon) > 10:
        solar = (lagging(lag, _AGAINST_HABIT, readings, offered=True) for lag in ("mean-solar", "solar-zones"))
        return readings + [reading for each in solar for reading in each]
    return readings


def _running(evidence: Evidence, options: ReadOptions) -> list[Reading]:
    """Totals, or means, that build up until they start anew."""
    series, product, step = evidence.series, evidence.series.product, evidence.short_step
    sums = evidence.unit.kind == "sum"
    # Sunshine stands still whenever the sky is dull, so it cannot be told from a total.
    if options.accumulation or not is_additive(series.quantity) or series.quantity == "sunshine" or is_point(series):
        return []
    if series.bounds is not None and (not sums or _run_by_their_bounds(series)):
        return []
    odds = _AGAINST_HABIT + 2 * (not sums)
    readings = []
    if series.origins is not None and series.bounds is None:
        own = -_LESS if sums and not product.lasts else 1.0 if sums else _LESS
        readings.append(Reading(Convention("end", restart=EACH_FORECAST), own, _VALUES))
    if evidence.step == DAY and sums and series.stamps.size > 5 and _rises(evidence):  # as in seasonal forecasts
        readings.append(Reading(Convention("end", restart=NEVER), 2 * odds, _VALUES))
    if not step:
        return readings
    if product.restart and product.running_means != sums:
        usual = product.running_means or on_land_grid(evidence)
        why = f"is usual for {product.name}" if product.running_means else _VALUES
        readings.append(Reading(Convention("end", restart=product.restart), -_LESS if usual else 2.0, why))
    readings.append(Reading(Convention("end", restart=NEVER, phase=_lead(evidence)), odds - 1, _VALUES))
    for hours, rare in _RESTARTS.items():
        if (every := hours * HOUR) > step and not every % step and (sums or hours <= 24):
            readings += _restarting(evidence, every, odds + rare + 2.4 / hours, _VALUES)
    return readings


def _rises(evidence: Evidence) -> bool:
    """The sampled days may lie apart, so that no difference between neighbours would show a fall."""
    changes = np.diff(evidence.sample.values, axis=0)
    return bool(-changes[changes < 0].sum() < 0.01 * changes[changes > 0].sum())


def _restarting(evidence: Evidence, every: int, odds: float = 0.0, why: str = "") -> list[Reading]:
    """A total shows when it restarts. A mean does not, so the hours at which forecasts begin are tried too."""
    usual = _restart_phase(evidence, every)
    others = range(0, every, 6 * HOUR) if evidence.unit.kind == "mean" and every in (DAY // 2, DAY) else ()
    return [
        Reading(Convention("end", restart=every, phase=phase), odds + _AGAINST_HABIT * (phase != usual), why)
        for phase in dict.fromkeys([usual, *others])
        if phase == usual or evidence.short_step <= 6 * HOUR
    ]


def _stated_running(evidence: Evidence, accumulation: str) -> list[Reading]:
    if accumulation == "start":
        if evidence.series.origins is not None:
            return [Reading(Convention("end", restart=EACH_FORECAST))]
        return [Reading(Convention("end", restart=NEVER, phase=_lead(evidence)))]
    return _restarting(evidence, int(duration_of(accumulation)))


def _restart_phase(evidence: Evidence, every: int) -> int:
    """The time of day at which the sample falls furthest, if it is a total. Otherwise the file's own midnight."""
    series, (at, values) = evidence.series, evidence.sample[:2]
    midnight = round(-series.ahead) % every
    falls = -np.nansum(np.minimum(np.diff(values, axis=0), 0.0), axis=1) * (np.diff(at) == 1)
    before, after = series.stamps[at[:-1]], series.stamps[at[1:]]
    # A restart lies between two stamps, and midnight serves if it lies between all those where the total falls.
    explained = (after - 1 - midnight) // every > (before - 1 - midnight) // every
    if evidence.unit.kind == "mean" or falls[~explained].sum() <= 0.01 * falls.sum():
        return midnight
    phases, index = np.unique(before % every, return_inverse=True)
    return int(phases[np.bincount(index, falls).argmax()])


def _lead(evidence: Evidence) -> int:
    """Seconds for which a mean since the start has run at its first stamp. At night its total stands still."""
    stamps, (at, values), step = evidence.series.stamps, evidence.sample[:2], evidence.short_step
    if evidence.unit.kind == "sum" or not step:
        return 0
    since = (stamps[at] - stamps[0])[:, None]
    falling = (np.diff(at) == 1)[:, None] & (np.diff(values, axis=0) < 0)
    leads = -np.diff(values * since, axis=0)[falling] / np.diff(values, axis=0)[falling]
    if not leads.size:
        return int(stamps[0] % (6 * HOUR))
    return max(round(float(np.quantile(leads, 0.3)) / step), 0) * step
