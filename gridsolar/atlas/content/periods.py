"""The periods that a result can be mapped for, and how its time steps add up to them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.errors import InputError
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Seconds

__all__ = ["MONTHS", "Period", "Reader", "Timeline", "reduce"]

MONTHS = tuple("January February March April May June July August September October November December".split())  # noqa: SIM905
_LEAST_SHARE = 0.9  # of a month that must have values, as for the engine's default coverage
_SLIVER = DAY // 2  # hourly input often starts or ends just across the turn of a month
_BLOCK = 2**24  # values read at a time

# Consecutive steps within one month, or one longer step.
_Span = range
# The same part of the year in one or more years, of which the mean is taken.
_Slot = tuple[_Span, ...]
# For some steps, their values and the weights of those in a mean; both broadcast to (step, cell).
Reader = Callable[[slice], tuple[NDArray[Any], NDArray[Any]]]


@dataclass(frozen=True)
class Period:
    """Slots of time that add up. `of_sums` and `of_means` describe it for the two kinds of variable."""

    key: str
    label: str
    of_sums: str
    of_means: str
    slots: tuple[_Slot, ...] = ()
    years: int = 1  # that a single step spans

    @property
    def dates(self) -> str:
        return self.of_sums.partition(", ")[2]

    def is_named(self, text: str) -> bool:
        """By its number, or by three or more letters of its name."""
        text = text.strip().lower()
        return text.zfill(2) == self.key or (len(text) > 2 and self.label.lower().startswith(text))


@dataclass(frozen=True)
class Timeline:
    """A result's steps. A climatology's steps lie in one year, and `climate` names all its years."""

    calendar: Calendar
    start: Seconds
    end: Seconds
    steps: range
    climate: str = ""

    @classmethod
    def of(cls, result: xr.Dataset) -> "Timeline":
        time = result["time"]
        if time.dtype.kind not in "MO" or not time.size:
            raise InputError("The result's time axis holds no dates. Give a file that gridsolar wrote.")
        calendar, about = Calendar.of(time.values), time.encoding | time.attrs
        names = [about.get("climatology"), about.get("bounds"), "climatology_bnds", "time_bnds"]
        name = next((each for each in names if each in result.variables), None)
        if name is None:
            start = calendar.seconds(time.values)
            end = _likely_ends(start, calendar)
        else:
            start, end = calendar.seconds(result[name].transpose("time", ...).values).T
        timeline = cls(calendar, start, end, range(time.size))
        per: Any = result.attrs.get("gridsolar_per", "month")
        if name and name in (about.get("climatology"), "climatology_bnds") and per in ("day", "month", "year"):
            start = calendar.seconds(time.values)
            start, end = np.array([calendar.edges(per, each, each + 1) for each in start]).T
            timeline = replace(timeline, start=start, end=end, climate=timeline._years(((timeline.steps,),)))
        # The dates of input that was itself a climatology mean nothing.
        return replace(timeline, climate="typical year") if result.attrs.get("gridsolar_climatology") else timeline

    def summary(self) -> Period:
        """The mean year where the steps hold one, and otherwise all of them together."""
        months, spans = self._whole_months(), self._spans()
        if len(months) == 12:
            return self._annual(tuple(months.values()))
        if years := [span for span in spans if self._years_in(span)]:
            return self._annual((tuple(years),), self._years_in(years[0]))
        slots = tuple((span,) for span in spans)
        when = self._when(slots)
        if len(self.steps) == 1:
            return Period("total", "Whole period", f"Total, {when}", when if self._instants else f"Mean, {when}", slots)
        if (self.start[spans[0].start + 1 : spans[-1].stop] > self.end[spans[0].start : spans[-1].stop - 1]).any():
            when += f" ({sum(map(len, spans))} {'instants' if self._instants else 'steps, with gaps'})"
        return Period("total", "Whole period", f"Total, {when}", f"Mean, {when}", slots)

    def months(self) -> list[Period]:
        """Each calendar month that the steps cover whole, as its mean over the years."""
        periods = []
        for number, slot in sorted(self._whole_months().items()):
            name, years = MONTHS[number - 1], self._years((slot,))
            of_sums = f"Total, {name} {years}" if years.isdigit() else f"Mean {name} sum, {years}"
            of_means = f"Mean, {name} {years}" if years.isdigit() else f"{name} mean, {years}"
            periods.append(Period(f"{number:02}", name, of_sums, of_means, (slot,)))
        return periods

    def each_step(self) -> list[Period]:
        """Every step, labelled by its start."""
        shortest = self.lengths.min() / DAY
        digits = 4 if shortest >= 360 else 7 if shortest >= 28 else 10 if shortest >= 1 else 16
        labels = (str(time)[:digits].replace("T", " ") for time in self.calendar.times(self.start[self.steps]))
        return [
            Period(label, label, "", "", ((range(step, step + 1),),))
            for step, label in zip(self.steps, labels, strict=True)
        ]

    def find(self, text: str) -> Period:
        """A calendar month by name or number, or the steps within a date such as 2024, 2024-06 or 2024-06-21T12."""
        for period in self.months():
            if period.is_named(text):
                return period
        if window := self._window(text.strip().lower()):
            first, last = window
            start, end = self.start[self.steps], self.end[self.steps]
            middle = (start + end) // 2
            inside = (middle >= first) & (middle < last) & (end - start <= last - first)
            if not inside.any() and last - first < DAY:
                inside = (start <= first) & (first < end) & (end - start < DAY)
            if (found := np.flatnonzero(inside)).size:
                return replace(self, steps=self.steps[found[0] : found[-1] + 1]).summary()
        raise InputError(
            f"--time {text!r} matches no whole step of the result, which covers {self._when(((self.steps,),))} in "
            f"{len(self.steps)} step(s). Give a year, month, day or hour (2024, 2024-06, 2024-06-21T12), a month's "
            "name, or 'months'."
        )

    @cached_property
    def lengths(self) -> NDArray[np.float64]:
        return np.maximum(self.end - self.start, 1).astype(float)

    @cached_property
    def shares(self) -> NDArray[np.float32]:
        """How often each step occurs, which for 29 February in a climatology of days is one year in four."""
        shares = np.ones(self.start.size, np.float32)
        if "–" in self.climate and shares.size == 366 and self.calendar.name not in ("all_leap", "366_day"):
            shares[59] = 0.25
        return shares

    @property
    def _instants(self) -> bool:
        return bool((self.start == self.end).all())

    def _window(self, text: str) -> tuple[int, int] | None:
        found = re.fullmatch(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[t ](\d\d?)(?::(\d\d))?)?)?)?", text)
        if not found:
            return None
        year, month, day, hour, minute = (int(part) if part else None for part in found.groups())
        try:
            first = self.calendar.date(year or 0, 1 if month is None else month, 1 if day is None else day)
        except ValueError:
            return None
        if hour is not None:
            first += hour * HOUR + (minute or 0) * 60
            return first, first + (HOUR if minute is None else 1)
        return first, int(self.calendar.edges("day" if day else "month" if month else "year", first, first + 1)[1])

    def _spans(self) -> list[_Span]:
        start, end = self.start[self.steps], self.end[self.steps]
        year, month, _ = self.calendar.dates((start + end) // 2)
        breaks = np.flatnonzero(np.diff(year * 12 + month)) + 1
        edges = (np.r_[0, breaks, start.size] + self.steps.start).tolist()
        spans = list(map(range, edges[:-1], edges[1:]))
        long = [span for span in spans if self.end[span[-1]] - self.start[span[0]] >= _SLIVER]
        return long if long and not self._instants else spans

    def _whole_months(self) -> dict[int, _Slot]:
        months: dict[int, _Slot] = {}
        for span in self._spans():
            start, end = self.start[span], self.end[span]
            middle = int(start[0] + end[0]) // 2
            length = np.diff(self.calendar.edges("month", middle, middle + 1))[0]
            covered = (end - start).sum() or len(span) * (start[-1] - start[0]) / max(len(span) - 1, 1)
            if abs(covered - length) < _SLIVER:
                number = int(self.calendar.dates([middle])[1][0])
                months[number] = (*months.get(number, ()), span)
        return months

    def _years_in(self, span: _Span) -> int:
        """How many years a single step lasts, or 0 if that is no whole number."""
        year, month, day = self.calendar.dates([self.start[span[0]] + _SLIVER, self.end[span[0]] + _SLIVER])
        return int(year[1] - year[0]) if len(span) == 1 and month[0] == month[1] and day[0] == day[1] else 0

    def _annual(self, slots: tuple[_Slot, ...], years: int = 1) -> Period:
        when = self._when(slots)
        several = years > 1 or any(len(slot) > 1 for slot in slots) or "–" in self.climate
        of_sums = f"{'Mean annual' if several else 'Annual'} sum, {when}"
        return Period("year", "Year", of_sums, f"Annual mean, {when}", slots, years)

    def _limits(self, slots: Sequence[_Slot]) -> tuple[int, int]:
        spans = [span for slot in slots for span in slot]
        return min(int(self.start[span].min()) for span in spans), max(int(self.end[span].max()) for span in spans)

    def _years(self, slots: Sequence[_Slot]) -> str:
        first, last = self._limits(slots)
        years = self.calendar.dates([first + _SLIVER, last - _SLIVER])[0]
        return self.climate or "–".join(dict.fromkeys(map(str, years)))

    def _when(self, slots: Sequence[_Slot]) -> str:
        """The dates from first to last, in as few words as are true."""
        first, last = self._limits(slots)
        by_day = last - first > 3 * DAY or (last > first and not first % DAY and not last % DAY)
        if by_day:
            slack = _SLIVER // 4  # so that a stray hour does not name another day
            first, last = (first + slack) // DAY * DAY, -((slack - last) // DAY) * DAY - 1
        year, month, day = self.calendar.dates([first, last, last + 1])
        by_month = by_day and day[0] == day[2] == 1
        if by_month and month[0] == month[2] == 1:
            return self._years(slots)
        names = []
        for index, time in enumerate((first, last)):
            parts = ["" if by_month else day[index], MONTHS[month[index] - 1], "" if self.climate else year[index]]
            clock = "" if by_day else f"{time % DAY // HOUR:02}:{time % HOUR // 60:02}"
            names.append(" ".join(str(part) for part in [*parts, clock] if part))
        if not by_day and first < last and first // DAY == last // DAY:
            names[1] = names[1].split()[-1]
        when = " to ".join(dict.fromkeys(names)) + ("" if by_day else " UTC")
        return f"{when} ({'mean of ' * ('–' in self.climate)}{self.climate})" if self.climate else when


def _likely_ends(start: Seconds, calendar: Calendar) -> Seconds:
    """A DataArray cannot hold bounds. Days, months and years are stamped at their start; the rest count as instants."""
    period: Any
    for period in ("year", "month", "day") if start.size > 1 else ():
        edges = calendar.edges(period, start.min(), start.max() + 1)
        if np.isin(start, edges).all():
            return edges[np.searchsorted(edges, start) + 1]
    return start


def reduce(periods: Sequence[Period], read: Reader, cells: int, *, summed: bool) -> Iterator[NDArray[np.float32]]:
    """Each period's values: the sum of its steps if `summed`, and otherwise their weighted mean."""
    wanted_again = {period.slots[0] for period in periods[1:]}
    kept: dict[_Slot, NDArray[np.float32]] = {}
    for period in periods:
        total = np.zeros((2, cells))
        for slot in period.slots:
            part = kept.pop(slot) if slot in kept else _mean_over_years(slot, read, cells, summed)
            if slot in wanted_again and period is periods[0]:
                kept[slot] = part
            total += part
        with np.errstate(invalid="ignore", divide="ignore"):
            yield (total[0] / (period.years if summed else total[1])).astype(np.float32)


def _mean_over_years(slot: _Slot, read: Reader, cells: int, summed: bool) -> NDArray[np.float32]:
    """A slot's amount and weight. A year in which a cell is missing is left out of that cell's mean."""
    total, count = np.zeros((2, cells)), np.zeros(cells)
    for span in slot:
        part = _add_up(span, read, cells, summed)
        known = np.isfinite(part[0])
        total += np.where(known, part, 0.0)
        count += known
    return (total / np.where(count > 0, count, np.nan)).astype(np.float32)


def _add_up(span: _Span, read: Reader, cells: int, summed: bool) -> NDArray[np.float64]:
    amount, weight, weight_known = np.zeros((3, cells))
    stride = max(_BLOCK // cells, 1)
    for first in range(span.start, span.stop, stride):
        values, weights = read(slice(first, min(first + stride, span.stop)))
        known = np.isfinite(values)
        amount += np.sum(values if summed else values * weights, axis=0, where=known, dtype=float)
        weight += weights.sum(axis=0)
        weight_known += np.sum(np.broadcast_to(weights, values.shape), axis=0, where=known)
    # Nothing is missing where there is no weight, as with KT in polar night.
    scale = np.divide(weight, weight_known, out=np.ones(cells), where=weight_known > 0)
    return np.stack([np.where(weight_known >= _LEAST_SHARE * weight, amount * scale, np.nan), weight])
