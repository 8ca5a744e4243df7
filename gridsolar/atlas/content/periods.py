"""The periods that a result can be mapped for, and how its time steps add up to them."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.atlas.words import Words
from gridsolar.errors import InputError
from gridsolar.sun.calendars import DAY, HOUR, SEASONS, Calendar, Seconds

__all__ = ["Period", "Reader", "Timeline", "key_of", "reduce"]

_PERIODS: Any = ("year", "season", "month", "day")
_LEAST_SHARE = 0.9  # of a month that must have values, as for the engine's default coverage
_SLIVER = DAY // 2  # hourly input often starts or ends just across the turn of a month

# Consecutive steps within one month, or one longer step.
_Span = range
# The same part of the year in one or more years, of which the mean is taken.
_Slot = tuple[_Span, ...]
# For some steps, their values and the weights of those in a mean; both broadcast to (step, cell).
Reader = Callable[[slice], tuple[NDArray[Any], NDArray[Any]]]


@dataclass(frozen=True)
class Period:
    """Slots of time that add up. `of_sums` and `of_means` describe it for the two kinds of variable."""

    key: str  # a month's is its number, such as 06, and a season's such as JJA
    label: str
    of_sums: str
    of_means: str
    slots: tuple[_Slot, ...] = ()
    dates: str = ""
    years: int = 1  # that a single step spans

    @property
    def kind(self) -> str:
        return "season" if self.key in SEASONS else "month" if re.fullmatch(r"\d\d", self.key) else "summary"


def key_of(text: str) -> str | None:
    """That of a season, or of a month given by its number or by three or more letters of its English name."""
    text = text.strip().upper()
    for number, name in enumerate(Words().list("months"), 1):
        if text.zfill(2) == f"{number:02}" or (len(text) > 2 and name.upper().startswith(text)):
            return f"{number:02}"
    return text if text in SEASONS else None


@dataclass(frozen=True)
class Timeline:
    """A result's steps, by the clock of `zone`. A climatology's lie in one year, and `climate` names its years."""

    calendar: Calendar
    start: Seconds
    end: Seconds
    steps: range
    words: Words
    climate: str = ""
    zone: str = "UTC"
    ahead: int = 0  # seconds by which that clock is ahead of UTC
    bounded: bool = True

    @classmethod
    def of(cls, result: xr.Dataset, words: Words, zone: str = "UTC", ahead: int = 0) -> "Timeline":
        time = result["time"]
        if time.dtype.kind not in "MO" or not time.size or time.isnull().any():
            raise InputError("The result's time axis holds no dates. Give a file that gridsolar wrote.")
        calendar, about = Calendar.of(time.values), time.encoding | time.attrs
        names = [about.get("climatology"), about.get("bounds"), "climatology_bnds", "time_bnds"]
        # Masking spreads bounds over the cells, and averaging moves them; either way they are no longer of use.
        name = next((each for each in names if each in result.variables and result[each].shape == (time.size, 2)), None)
        stamps = calendar.seconds(time.values)
        # East of Greenwich a local period is stamped at 00:00 of its date, and not at the instant when it begins.
        stamps = stamps if result.attrs.get("gridsolar_per") != "step" and not (stamps % DAY).any() else stamps + ahead
        if name is None or result[name].dtype.kind not in "MO" or result[name].isnull().any():
            name, (start, end) = None, _likely_bounds(stamps, calendar)
        else:
            start, end = calendar.seconds(result[name].values).T + ahead
        timeline = cls(calendar, start, end, range(time.size), words, "", zone, ahead, name is not None)
        per: Any = result.attrs.get("gridsolar_per", "month")
        if name and name in (about.get("climatology"), "climatology_bnds") and per in _PERIODS:
            start, end = np.array([calendar.edges(per, each, each + 1) for each in stamps]).T
            timeline = replace(timeline, start=start, end=end, climate=timeline._years(((timeline.steps,),)))
        # The dates of input that was itself a climatology mean nothing.
        typical = result.attrs.get("gridsolar_climatology")
        return replace(timeline, climate=words("periods.typical")) if typical else timeline

    def summary(self) -> Period:
        """The mean year where the steps hold one, and otherwise all of them together."""
        words, spans = self.words, self._spans()
        for parts, count in ((self._whole_months(), 12), (self._whole_seasons(), 4)):
            if len(parts) == count:
                return self._annual(tuple(parts.values()))
        if years := [span for span in spans if self._years_in(span)]:
            return self._annual((tuple(years),), self._years_in(years[0]))
        slots = tuple((span,) for span in spans)
        when = self._when(slots)
        if (self.start[spans[0].start + 1 : spans[-1].stop] > self.end[spans[0].start : spans[-1].stop - 1]).any():
            when = words(
                "periods.instants" if self._instants else "periods.gaps", when=when, count=sum(map(len, spans))
            )
        of_means = when if self._instants and len(self.steps) == 1 else words("periods.mean", when=when)
        return Period("total", words("periods.whole"), words("periods.total", when=when), of_means, slots, when)

    def without(self, first: bool, last: bool) -> "Timeline":
        """Less the first or the last step, unless that is a day of a month that is otherwise whole."""
        whole = [span for slot in self._whole_months().values() for span in slot if len(span) > 1]
        first, last = (
            drop and not any(self.steps[end] in span for span in whole) for drop, end in ((first, 0), (last, -1))
        )
        return replace(self, steps=self.steps[first : len(self.steps) - last] or self.steps)

    def months(self) -> list[Period]:
        """Each calendar month that the steps cover whole, as its mean over the years."""
        names = self.words.list("months")
        return [self._part(f"{n:02}", names[n - 1], (slot,)) for n, slot in sorted(self._whole_months().items())]

    def seasons(self) -> list[Period]:
        """Each season that is a step of its own, or whose three months are there, in whichever years."""
        months, steps, periods = self._whole_months(), self._whole_seasons(), []
        for index, (key, name) in enumerate(zip(SEASONS, self.words.list("seasons"), strict=True)):
            own = [(3 * index + shift - 1) % 12 + 1 for shift in range(3)]
            if index in steps or months.keys() >= {*own}:
                periods.append(
                    self._part(key, name, (steps[index],) if index in steps else tuple(map(months.get, own)))
                )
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
        """A calendar month or season, or the steps within a date such as 2024, 2024-JJA, 2024-06 or 2024-06-21T12."""
        for period in (*self.months(), *self.seasons()):
            if period.key == key_of(text):
                return period
        if window := self._window(text.strip().upper()):
            first, last = window
            start, end = self.start[self.steps], self.end[self.steps]
            middle = (start + end) // 2
            inside = (middle >= first) & (middle < last) & (end - start <= last - first)
            if not inside.any() and last - first < DAY:
                inside = (start <= first) & (first < end) & (end - start < DAY)
            if (found := np.flatnonzero(inside)).size:
                return replace(self, steps=self.steps[found[0] : found[-1] + 1]).summary()
        covered = replace(self, words=Words())._when(((self.steps,),))
        raise InputError(
            f"--time {text!r} matches no whole step of the result, which covers {covered} in {len(self.steps)} "
            "step(s). Give a year, season, month, day or hour (2024, 2024-JJA, 2024-06, 2024-06-21T12), a month's "
            "name, a season such as DJF, 'months' or 'seasons'."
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
        if season := re.fullmatch(rf"(\d{{4}})[- ]?({'|'.join(SEASONS)})", text):  # DJF starts in the year before
            within = self.calendar.date(max(int(season[1]), 1), 3 * SEASONS.index(season[2]) + 1)
            return tuple(self.calendar.edges("season", within, within + 1).tolist())
        found = re.fullmatch(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d))?)?)?)?", text)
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
            if abs(covered - length) < max(_SLIVER, abs(self.ahead) + 2 * HOUR):  # UTC's month, by a local clock
                number = int(self.calendar.dates([middle])[1][0])
                months[number] = (*months.get(number, ()), span)
        return months

    def _whole_seasons(self) -> dict[int, _Slot]:
        """Steps that are a season each, by the season's place in the year."""
        seasons: dict[int, _Slot] = {}
        for span in self._spans():
            start, end = int(self.start[span[0]]), int(self.end[span[0]])
            edges = self.calendar.edges("season", (start + end) // 2, (start + end) // 2 + 1)
            if abs(edges - [start, end]).max() < _SLIVER:
                index = int(self.calendar.dates([(start + end) // 2])[1][0]) % 12 // 3
                seasons[index] = (*seasons.get(index, ()), span)
        return seasons

    def _years_in(self, span: _Span) -> int:
        """How many years a single step lasts, or 0 if that is no whole number."""
        year, month, day = self.calendar.dates([self.start[span[0]] + _SLIVER, self.end[span[0]] + _SLIVER])
        return int(year[1] - year[0]) if len(span) == 1 and month[0] == month[1] and day[0] == day[1] else 0

    def _annual(self, slots: tuple[_Slot, ...], years: int = 1) -> Period:
        words, when = self.words, self._when(slots)
        of_sums = words(
            "periods.mean_annual_sum" if years > 1 or self._several(slots) else "periods.annual_sum", when=when
        )
        return Period(
            "year", words("periods.year"), of_sums, words("periods.annual_mean", when=when), slots, when, years
        )

    def _part(self, key: str, name: str, slots: tuple[Any, ...]) -> Period:
        words, years = self.words, self._years(slots)
        if self._several(slots) or self.climate:
            phrases = [words(f"periods.{each}", name=name, when=years) for each in ("mean_part_sum", "part_mean")]
        else:
            phrases = [words(f"periods.{each}", when=f"{name} {years}") for each in ("total", "mean")]
        return Period(key, name, phrases[0], phrases[1], slots, years)

    def _several(self, slots: Sequence[_Slot]) -> bool:
        return any(len(slot) > 1 for slot in slots) or "–" in self.climate

    def _limits(self, slots: Sequence[_Slot]) -> tuple[int, int]:
        spans = [span for slot in slots for span in slot]
        return min(int(self.start[span].min()) for span in spans), max(int(self.end[span].max()) for span in spans)

    def _years(self, slots: Sequence[_Slot]) -> str:
        first, last = self._limits(slots)
        years = self.calendar.dates([first + _SLIVER, last - _SLIVER])[0]
        return self.climate or "–".join(dict.fromkeys(map(str, years)))

    def _when(self, slots: Sequence[_Slot]) -> str:
        """The dates from first to last, in as few words as are true."""
        words, (first, last) = self.words, self._limits(slots)
        if first == last and not first % DAY and not self.bounded:  # the start of a period of unknown length
            return words("periods.from", when=replace(self, end=self.start + DAY)._when(slots))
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
            parts = {"month": words.list("months")[month[index] - 1], "year": "" if self.climate else year[index]}
            date = "{month} {year}".format(**parts) if by_month else words("periods.date", day=day[index], **parts)
            names.append(date.strip() + ("" if by_day else f" {time % DAY // HOUR:02}:{time % HOUR // 60:02}"))
        if not by_day and first < last and first // DAY == last // DAY:
            names[1] = names[1].split()[-1]
        when = names[0] if names[0] == names[1] else words("periods.range", first=names[0], last=names[1])
        when += "" if by_day else f" {self.zone}"
        climate = words("periods.mean_of", when=self.climate) if "–" in self.climate else self.climate
        return f"{when} ({climate})" if climate else when


def _likely_bounds(stamps: Seconds, calendar: Calendar) -> tuple[Seconds, Seconds]:
    """A DataArray cannot hold bounds. Periods are stamped at their start or their last day; the rest are instants."""
    for period in _PERIODS if stamps.size > 1 else ():
        edges = calendar.edges(period, stamps.min(), stamps.max() + 1)
        if np.isin(stamps, edges).all() or np.isin(stamps + DAY, edges).all():
            after = np.searchsorted(edges, stamps, "right")
            return edges[after - 1], edges[after]
    return stamps, stamps


def reduce(
    periods: Sequence[Period], read: Reader, cells: int, *, summed: bool, stride: int
) -> Iterator[NDArray[np.float32]]:
    """Each period's values: its steps' sum if `summed`, or else their weighted mean. Reads `stride` steps at a time."""
    uses = Counter(slot for period in periods for slot in period.slots)
    kept: dict[_Slot, NDArray[np.float32]] = {}
    for period in periods:
        total = np.zeros((2, cells))
        for slot in period.slots:
            part = kept.pop(slot) if slot in kept else _mean_over_years(slot, read, cells, summed, stride)
            uses[slot] -= 1
            if uses[slot]:
                kept[slot] = part
            total += part
        with np.errstate(invalid="ignore", divide="ignore"):
            yield (total[0] / (period.years if summed else total[1])).astype(np.float32)


def _mean_over_years(slot: _Slot, read: Reader, cells: int, summed: bool, stride: int) -> NDArray[np.float32]:
    """A slot's amount and weight. A year in which a cell is missing is left out of that cell's mean."""
    total, count = np.zeros((2, cells)), np.zeros(cells)
    for span in slot:
        part = _add_up(span, read, cells, summed, stride)
        known = np.isfinite(part[0])
        total += np.where(known, part, 0.0)
        count += known
    return (total / np.where(count > 0, count, np.nan)).astype(np.float32)


def _add_up(span: _Span, read: Reader, cells: int, summed: bool, stride: int) -> NDArray[np.float64]:
    amount, weight, weight_known = np.zeros((3, cells))
    for first in range(span.start, span.stop, stride):
        values, weights = read(slice(first, min(first + stride, span.stop)))
        known = np.isfinite(values)
        amount += np.sum(values if summed else values * weights, axis=0, where=known, dtype=float)
        weight += weights.sum(axis=0)
        weight_known += np.sum(np.broadcast_to(weights, values.shape), axis=0, where=known)
    # Nothing is missing where there is no weight, as with KT in polar night.
    scale = np.divide(weight, weight_known, out=np.ones(cells), where=weight_known > 0)
    return np.stack([np.where(weight_known >= _LEAST_SHARE * weight, amount * scale, np.nan), weight])
