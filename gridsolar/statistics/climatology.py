"""What an atlas gives beyond the mean: variability, exceedance, trend, design days, persistence and dark spells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import xarray as xr

from gridsolar.errors import InputError, doubt, note, unknown
from gridsolar.statistics.annual import Extremes, Totals, exceeded, trend, variability
from gridsolar.statistics.persistence import Persistence, Spells, effective_sample_size
from gridsolar.statistics.record import KWH, Input, Record, Timing, Years, describe, inherited, opened, units_of
from gridsolar.statistics.tiles import Output, Tile, by_tile
from gridsolar.sun.calendars import DAY

__all__ = ["MONTHS", "summarise"]

MONTHS = xr.Variable("month", np.arange(1, 13, dtype=np.int32), {"long_name": "month of the year", "units": "1"})

_TAIL = 0.025  # CIBSE's near-extreme day is at the 97.5th percentile
_LENGTHS = 14  # spells are counted by length up to this many days
_LENGTH = xr.Variable("length", np.arange(1, _LENGTHS + 1, dtype=np.int32), {"long_name": "spell length", "units": "d"})
_STEADY_YEARS, _TREND_YEARS, _DESIGN_YEARS = 10, 20, 7  # with fewer, a figure gets a warning


def summarise(
    data: Input,
    *,
    variables: Sequence[str] | str | None = None,
    years: Years | None = None,
    exceedance: Sequence[float] = (50, 90, 99),
    method: Literal["empirical", "normal"] = "empirical",
    spell_variable: str = "kt",
    threshold: float | None = None,
    spell_days: int = 3,
    min_coverage: float = 0.9,
    period_zone: str | float | None = None,
) -> xr.Dataset:
    """Long-term statistics for each cell, lazily. Sums are in kWh m-2, and those of `pv` in kWh kW-1.

    Parameters
    ----------
    data
        A result or one of its variables, or anything that `gridsolar.open_dataset` takes.
    variables
        What to summarise; by default all the solar radiation, KT and PV output that there is.
    years
        The first and last year to use; by default all.
    exceedance
        Percentages of the years. The annual sums that they exceed are given: P50, P90 and so on.
    method
        Whether those are the years' own quantiles, or a normal distribution's.
    spell_variable
        The variable that `threshold` applies to.
    threshold
        A spell's days are under this: a KT (0.3 by default), kWh m-2 a day, or for `pv` kWh kW-1 a day.
    spell_days
        The fewest days in a row that count as a spell.
    min_coverage
        The share, from 0 to 1, of a month's extraterrestrial energy that must have input.
    period_zone
        The clock by which days and months end: hours ahead of UTC, a zone's name for its standard time, or "solar" for
        each cell's own. By default the input's, or UTC.
    """
    if not 0.0 <= min_coverage <= 1.0:
        raise InputError(f"The minimum coverage is a share between 0 and 1, not {min_coverage:g}.")
    if method not in ("empirical", "normal"):
        raise unknown("method", method, ("empirical", "normal"))
    if not all(0 < level < 100 for level in exceedance):
        raise InputError("An exceedance level is a percentage above 0 and below 100, such as 90.")
    data = opened(data, period_zone)
    attrs = inherited(data, "Solar radiation statistics")
    record = Record(data).during(years, attrs)
    names, timing = record.solar(variables), record.timing
    _judge_length(timing, min_coverage, exceedance if method == "empirical" else (), attrs)

    outputs: dict[str, Output] = {}
    for name in names:
        outputs |= _annual_outputs(record, name, exceedance)
    spell = None
    if timing.step not in ("hour", "day"):
        kind = "seasonal" if timing.step == "season" else f"{timing.step}ly"
        if threshold is not None:
            raise InputError(f"Spells need daily values, but the input is {kind}. Use `run --per day`.")
        note(attrs, f"The input is {kind}, so there are no design days, spells or persistence.")
    else:
        if period_zone is None and timing.step == "hour":
            timing.doubt_utc_days(data, attrs)
        outputs |= _design_outputs(names)
        has_kt = "ghi" in record.series or "kt" in record.series
        if not has_kt and spell_variable == "kt" and threshold is not None and len(names) == 1:
            spell_variable = names[0]  # as in summarise(maps.pv, threshold=1)
        if not has_kt and spell_variable == "kt" and threshold is not None:
            raise InputError(f"Say which of {', '.join(names)} the threshold is for, with --spell-variable.")
        if has_kt or spell_variable != "kt" or threshold is not None:
            spell = _Spell.of(spell_variable, threshold, spell_days)
            outputs |= _daily_outputs(spell, has_kt)

    read = record.solar([*names, *(output.like for output in outputs.values())])
    reduce = _Summary(names, tuple(exceedance), method == "normal", min_coverage, spell, outputs)
    kept = 8 * len(np.unique(timing.dates[0])) + 24 * Extremes.kept(timing.most_days, _TAIL) + 400
    figures = by_tile(record, read, reduce, outputs, kept + (2000 if timing.step == "hour" else 0))
    first, last = (str(time)[:10] for time in timing.calendar.times([timing.start[0], timing.middle[-1]]))
    result = record.timeless.assign(figures).assign_attrs(attrs, time_coverage_start=first, time_coverage_end=last)
    return result.assign_coords({axis.dims[0]: axis for axis in (MONTHS, _LENGTH) if axis.dims[0] in result.dims})


@dataclass(frozen=True)
class _Spell:
    name: str
    threshold: float
    days: int

    @classmethod
    def of(cls, name: str, threshold: float | None, days: int) -> "_Spell":
        if threshold is None and name != "kt":
            raise InputError(f"Spells of {name} need a threshold, in {units_of(name)} a day.")
        threshold = 0.3 if threshold is None else threshold
        if name == "kt" and not 0.0 <= threshold <= 1.0:
            raise InputError(
                f"KT lies between 0 and 1, so the threshold cannot be {threshold:g}. "
                "For kWh m-2 a day, add --spell-variable ghi."
            )
        if not 1 <= days <= 366:
            raise InputError(f"The shortest spell must last 1 to 366 days, not {days}.")
        return cls(name, threshold, days)

    @property
    def lengths(self) -> int:
        return max(self.days, _LENGTHS)

    @property
    def limit(self) -> float:
        """The threshold in W m-2, less a hair, so that a day exactly on it stays out after conversion; or as KT."""
        return self.threshold if self.name == "kt" else self.threshold * KWH / DAY * (1.0 - 3e-7)


@dataclass(frozen=True)
class _Summary:
    """One pass over a tile gives every figure."""

    names: Sequence[str]
    levels: Sequence[float]
    normal: bool
    min_coverage: float
    spell: _Spell | None
    outputs: dict[str, Output]

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        size = {name: int(np.prod(tile.shape(name))) for name in tile.stored}
        totals = {name: Totals(name, tile.shape(name), tile.timing, self.min_coverage) for name in self.names}
        daily = self.names if tile.timing.step in ("hour", "day") else ()
        extremes = {name: Extremes(size[name], tile.timing.most_days, _TAIL) for name in daily}
        persistence = Persistence(size["kt"]) if "persistence" in self.outputs else None
        spells = self.spell and Spells(size[self.spell.name], self.spell.limit, self.spell.lengths)

        for period in tile.periods():
            flat = {name: values.reshape(len(values), -1) for name, values in period.values.items()}
            for name, total in totals.items():
                total.add(period)
                if extremes:
                    extremes[name].add(period.month, flat[name])
            if persistence:
                persistence.add(period.month, flat["kt"])
            if spells and self.spell:
                spells.add(flat[self.spell.name])

        results: dict[str, np.ndarray] = {}
        for total in totals.values():
            results |= _annual_figures(total, self.levels, self.normal)
            _judge_gaps(results[f"{total.name}_years"], len(tile.timing.whole_years(self.min_coverage)))
        for name, extreme in extremes.items():
            low, high = (each * (1.0 if name == "kt" else DAY / KWH) for each in extreme.result())
            results |= {f"{name}_design_low": low, f"{name}_design_high": high}
        if persistence:
            lag_one, days = persistence.result()
            results |= {"persistence": lag_one, "effective_days": effective_sample_size(days, lag_one)}
        if spells and self.spell:
            results |= _spell_figures(spells, self.spell.days, tile.timing)
        return results


def _annual_figures(totals: Totals, levels: Sequence[float], normal: bool) -> dict[str, np.ndarray]:
    yearly = totals.yearly()
    count, mean, spread = variability(yearly)
    slope, error = trend(yearly)
    figures = {"years": count, "mean": mean, "std": spread, "cv": 100.0 * spread / mean, "monthly": totals.monthly()}
    figures |= {"trend": slope, "trend_error": error}
    figures |= dict(zip(map(_level_name, levels), exceeded(yearly, levels, normal) if levels else (), strict=True))
    return {f"{totals.name}_{suffix}": values for suffix, values in figures.items()}


def _spell_figures(spells: Spells, shortest: int, timing: Timing) -> dict[str, np.ndarray]:
    years = np.where(spells.days > 0, spells.days / timing.year_length, np.nan)
    reached = spells.reached
    count = reached[shortest - 1]
    shorter = (-np.diff(reached[:shortest], axis=0) * np.arange(1, shortest)[:, None]).sum(0)  # days in shorter runs
    return {
        "spell_frequency": count / years,
        "spell_longest": np.where(spells.days > 0, spells.longest, np.nan),
        "spell_mean_length": (spells.under - shorter) / count,
        "spell_frequency_by_length": reached[:_LENGTHS] / years,
    }


def _level_name(level: float) -> str:
    return f"p{level:g}".replace(".", "_")


def _annual_outputs(record: Record, name: str, levels: Sequence[float]) -> dict[str, Output]:
    attrs = {
        "mean": describe(name, "long-term mean of annual {}"),
        "std": describe(name, "standard deviation of annual {}"),
        "cv": describe(name, "coefficient of variation of annual {}", "%"),
        **{_level_name(each): describe(name, f"annual {{}} exceeded in {each:g} % of years") for each in levels},
        "trend": describe(name, "trend of annual {}", "year-1" if name == "kt" else f"{units_of(name)} year-1"),
        "years": describe(name, "number of whole years of {}", "1"),
    }
    attrs["trend_error"] = describe(name, "standard error of the trend of annual {}", attrs["trend"]["units"])
    outputs = {f"{name}_{suffix}": Output(name, each) for suffix, each in attrs.items()}
    if record.timing.per_year == 12:
        outputs[f"{name}_monthly"] = Output(name, describe(name, "long-term mean of monthly {}"), {"month": 12})
    return outputs


def _design_outputs(names: Sequence[str]) -> dict[str, Output]:
    return {
        f"{name}_design_{end}": Output(name, describe(name, f"{level}th percentile of daily {{}}"), {"month": 12})
        for name in names
        for end, level in (("low", 100 * _TAIL), ("high", 100 - 100 * _TAIL))
    }


def _daily_outputs(spell: _Spell, has_kt: bool) -> dict[str, Output]:
    under = f"{spell.name} under {spell.threshold:g}{'' if spell.name == 'kt' else f' {units_of(spell.name)} a day'}"
    spells = f"spells of at least {spell.days} days with {under}"

    def output(like: str, text: str, units: str, **leading: int) -> Output:
        return Output(like, {"long_name": text, "units": units}, leading)

    # "d" and not "days", which xarray would read back as a span of time.
    outputs = {
        "spell_frequency": output(spell.name, f"frequency of {spells}", "year-1"),
        "spell_mean_length": output(spell.name, f"mean length of {spells}", "d"),
        "spell_longest": output(spell.name, f"longest spell with {under}", "d"),
        "spell_frequency_by_length": output(
            spell.name, f"frequency of spells of at least each length with {under}", "year-1", length=_LENGTHS
        ),
    }
    if has_kt:
        outputs["persistence"] = output("kt", "lag-one autocorrelation of daily clearness index anomalies", "1")
        outputs["effective_days"] = output("kt", "effective number of independent days", "1")
    return outputs


def _judge_length(timing: Timing, min_coverage: float, levels: Sequence[float], attrs: dict[Any, Any]) -> None:
    """Refuse a record that gives no figure at all, and warn of each figure for which it is too short."""
    years, days = len(timing.whole_years(min_coverage)), (timing.end[-1] - timing.start[0]) / DAY
    if days < (28 if timing.step in ("hour", "day") else 360):
        raise InputError(
            f"The record is too short: it spans {days:.3g} days. Statistics need a month of daily values or a year of "
            "monthly ones, and ten years or more to be reliable."
        )
    needs = [(1, "the annual mean"), (2, "variability and exceedance"), (3, "a trend")]
    if missing := [figure for needed, figure in needs if years < needed]:
        doubt(attrs, f"The record is too short for {', '.join(missing)}, left missing: {_whole(years)}.")
    # An empirical P99 lies between the two worst years until there are a hundred.
    needs = [(_STEADY_YEARS, "variability and exceedance")] if years >= 2 else []
    needs += [(round(100 / min(each, 100 - each)), f"an empirical P{each:g}") for each in levels if years >= 2]
    needs += [(_TREND_YEARS, "a trend")] if years >= 3 else []
    needs += [(_DESIGN_YEARS, "design days and the longest spell")] if timing.step in ("hour", "day") else []
    if weak := [f"{figure} ({needed} years)" for needed, figure in needs if years < needed]:
        remedy = " --method normal extrapolates to rare years." if any("empirical" in each for each in weak) else ""
        doubt(attrs, f"The record is too short to trust {', '.join(weak)}: {_whole(years)}.{remedy}")


def _judge_gaps(counts: np.ndarray, years: int) -> None:
    """Gaps show only as the values are read, so this warning comes too late for the attributes."""
    if ((counts > 0) & (counts < min(_STEADY_YEARS, 0.75 * years))).any():
        doubt(
            {},
            f"Gaps leave some cells far fewer than the record's {years} whole years, and their annual figures rest on "
            "those few: see the variables that end in _years. A lower --min-coverage fills more of the gaps.",
        )


def _whole(years: int) -> str:
    return f"it holds {years} whole calendar year{'' if years == 1 else 's'}"
