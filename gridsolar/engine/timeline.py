"""The input's steps, laid over the periods of the output."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.errors import InputError, note
from gridsolar.sun.axis import SHORTEST_DAY, Intervals, solar_ahead
from gridsolar.sun.calendars import DAY, HOUR, SEASONS, Calendar, Period, Seconds
from gridsolar.zones import Zone

__all__ = ["LONGEST_DAY", "LONGEST_SAMPLE", "Per", "Periods", "Steps", "Timeline", "from_december"]

Per = Literal["step", "day", "month", "season", "year", "total"]
Resolution = Literal["hour", "hours", "day", "month"]  # an hour or less, several hours, a day, longer

LONGEST_SAMPLE = HOUR + 120  # hours of true solar time are not all 3600 s long
LONGEST_DAY = 26 * HOUR
_UTC = Zone()
_SLIVER = 0.1  # share of a period at either end of the input below which it is left out


@dataclass(frozen=True)
class Steps:
    """What the kernel walks through, in order.

    Most are steps of the input. One that straddles two periods appears once for each, and a gap in the input is filled
    with steps that have no `row`, so that its extraterrestrial energy counts against the coverage.
    """

    row: NDArray[np.int64]  # along the input's time axis, or -1
    start: Seconds
    end: Seconds
    period: NDArray[np.int64]  # -1 outside the output
    hours: NDArray[np.float64]  # how much of the period it stands for

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, part: Any) -> "Steps":
        return Steps(self.row[part], self.start[part], self.end[part], self.period[part], self.hours[part])

    def around(self, part: slice, halo: int) -> slice:
        """A run of steps, widened by those that start up to `halo` seconds before or after it."""
        if not halo:
            return part
        first = np.searchsorted(self.start, self.start[part.start] - halo, "left")
        return slice(int(first), int(np.searchsorted(self.start, self.start[part.stop - 1] + halo, "right")))

    def neighbours(self, shift: int) -> NDArray[np.int64]:
        """For each step, the index of the one that holds the input `shift` rows on, or -1 if a gap lies between."""
        real = np.flatnonzero(self.row >= 0)
        if not real.size:
            return np.full(len(self), -1)
        found = real[np.minimum(np.searchsorted(self.row[real], self.row + shift), real.size - 1)]
        gaps = np.cumsum(self.row < 0)
        return np.where((self.row >= 0) & (self.row[found] == self.row + shift) & (gaps[found] == gaps), found, -1)

    def steady(self, reach: int) -> NDArray[np.bool_]:
        """For each step, whether the `reach` steps to either side are its neighbours."""
        index = np.arange(len(self))
        return (index >= reach) & (self.neighbours(-reach) == index - reach) & (self.neighbours(reach) == index + reach)


@dataclass(frozen=True)
class Periods:
    """The intervals that are summed over, in UTC. Those of the solar zone are in each cell's own time."""

    start: Seconds
    end: Seconds
    hours: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.start)


@dataclass(frozen=True)
class Timeline:
    calendar: Calendar
    resolution: Resolution
    spacing: int  # seconds from one step to the next, typically
    instants: bool
    steps: Steps
    periods: Periods
    zone: Zone = _UTC
    # Where each cell has its own periods, the seconds by which the first and the last cell are ahead of UTC. A step's
    # period is then that of a cell midway, and only serves to cut the work.
    solar: tuple[int, int] | None = None

    @property
    def expanded(self) -> bool:
        """Whether a step takes several samples."""
        return self.resolution != "hour"

    @property
    def whole_days(self) -> bool:
        return self.resolution in ("day", "month")

    @classmethod
    def of(
        cls, dataset: xr.Dataset, per: Per, attrs: dict[str, Any], ephemeris: str = "yallop", period_zone: Any = None
    ) -> "Timeline":
        axis = Intervals.of(dataset)
        calendar, start, end = replace(axis.calendar, ephemeris=ephemeris), axis.start, axis.end
        instants, zone, solar = axis.instants, axis.zone(period_zone, attrs), None
        reach = _reach_of_instants(start, per) if instants else end
        longest, spacing = int((end - start).max()), max(int(np.median(reach - start)), 1)
        if (end - start).min() < SHORTEST_DAY <= longest:
            raise InputError("The input mixes steps of a day or more with shorter ones. Run each kind on its own.")
        steps = _with_gaps(Steps(np.arange(len(start)), start, end, start, (reach - start) / HOUR), reach, longest)
        if per == "step":
            steps = replace(steps, period=steps.row)
            periods = Periods(start, end, (reach - start) / HOUR)
            return cls(calendar, _resolution(longest), spacing, instants, steps, periods, zone)
        if per == "day" and period_zone is None:
            axis.doubt_utc_days(dataset, attrs)
        if zone.solar and per != "total" and longest < SHORTEST_DAY:
            each = solar_ahead(dataset["lon"].values)
            solar = int(np.floor(each.min())) - 1, int(np.ceil(each.max())) + 1
        ahead = sum(solar) // 2 if solar else zone.ahead
        first, last = int(start[0]), int(reach[-1])
        if per == "total":
            edges = np.array([first, last])
        else:
            edges = _edges(calendar, per, first + ahead, last + ahead, longest, attrs) - zone.ahead
        if solar:
            steps = _padded(steps, edges[[0, -1]] - solar[::-1], longest)
            period = np.searchsorted(edges, steps.start + ahead, "right") - 1
            steps = replace(steps, period=np.where(period < len(edges) - 1, period, -1))
        else:
            steps = _split(_padded(steps, edges, longest), edges)
        periods = Periods(edges[:-1], edges[1:], np.diff(edges) / HOUR)
        return cls(calendar, _resolution(longest), spacing, instants, steps, periods, zone, solar)

    def span(self, periods: range) -> slice:
        """The steps of a run of periods."""
        first, end = np.searchsorted(self.reached, [periods.start, periods.stop]).tolist()
        return slice(first, end)

    def in_solar_time(self, span: slice) -> tuple[slice, Seconds | None]:
        """Where each cell has its own periods, a run of steps stands for a span of solar time.

        These are the steps that lie in it at any cell, and its edges with those of the periods within it.
        """
        if self.solar is None:
            return span, None
        first, last = self.reached[[span.start, span.stop - 1]].tolist()
        whole, starts = self.span(range(first, last + 1)), self.steps.start
        edges = np.append(self.periods.start[first : last + 1], self.periods.end[last])
        for side, step, at_edge in ((0, span.start, whole.start), (-1, span.stop, whole.stop)):
            if step != at_edge:
                edges[side] = min(starts[step] + sum(self.solar) // 2, self.periods.end[last])
        before, after = np.searchsorted(starts, edges[[0, -1]] - self.solar[::-1], "right").tolist()
        return slice(max(before - 1, 0), after), edges

    @cached_property
    def reached(self) -> NDArray[np.int64]:
        """For each step, the latest period that has begun."""
        return np.maximum.accumulate(self.steps.period)


def from_december(dataset: xr.Dataset) -> xr.Dataset:
    """A climatology's one year with December first, so that it has a whole winter. Any other input as it is."""
    if not dataset.attrs.get("gridsolar_climatology"):
        return dataset
    axis = Intervals.of(dataset)
    calendar = axis.calendar
    year = int(calendar.dates(axis.start[:1])[0][0])
    december = calendar.date(year, 12)
    if (axis.start[0], axis.end[-1]) != (calendar.date(year), calendar.date(year + 1)) or december not in axis.start:
        return dataset
    back = (axis.start >= december) * (december - calendar.date(year - 1, 12))
    moved = {
        name: dataset[name].variable.copy(data=calendar.times((calendar.seconds(dataset[name].values).T - back).T))
        for name in ("time", "time_bnds")
    }
    return dataset.assign_coords(moved).isel(time=np.argsort(axis.start - back))


def _resolution(longest: int) -> Resolution:
    if longest <= LONGEST_SAMPLE:
        return "hour"
    return "hours" if longest < SHORTEST_DAY else "day" if longest <= LONGEST_DAY else "month"


def _reach_of_instants(times: Seconds, per: Per) -> Seconds:
    """In a sum, an instant stands for the time until the next, unless a gap lies between."""
    if len(times) == 1:
        if per != "step":
            raise InputError("A single instant cannot be summed over time. Use --per step.")
        return times + HOUR
    distance = np.diff(times)
    usual = int(np.median(distance))
    if usual > 6 * HOUR and per != "step":
        raise InputError(
            f"Instants {usual / HOUR:g} hours apart cannot be summed over time. "
            "Use --per step or, if the values are means, say how they are stamped with --stamp."
        )
    # A longer distance that repeats is a change of step, as in a forecast, and no gap.
    same = distance[1:] == distance[:-1]
    step = (distance < 1.5 * usual) | ((np.append(same, False) | np.append(False, same)) & (distance <= 6 * HOUR))
    reach = np.where(step, distance, usual)
    return times + np.append(reach, reach[-1])


def _fillers(start: Seconds, end: Seconds, longest: int) -> Steps:
    """Steps without input, no longer than the input's own, that fill these intervals."""
    counts = -(-(end - start) // max(longest, HOUR))
    gap = np.repeat(np.arange(len(start)), counts)
    place = np.arange(len(gap)) - np.repeat(np.cumsum(counts) - counts, counts)
    first, last = (start[gap] + (end - start)[gap] * (place + side) // counts[gap] for side in (0, 1))
    return Steps(np.full(len(gap), -1), first, last, first, (last - first) / HOUR)


def _merged(steps: Steps, more: Steps) -> Steps:
    if not len(more):
        return steps
    joined = Steps(*(np.concatenate(pair) for pair in zip(vars(steps).values(), vars(more).values(), strict=True)))
    return joined[np.argsort(joined.start, kind="stable")]


def _with_gaps(steps: Steps, reach: Seconds, longest: int) -> Steps:
    # Hours of true solar time, stamped to the minute, leave slits that are no gaps: the step before takes them.
    distance = steps.start[1:] - reach[:-1]
    gap = distance > np.minimum(0.05 * (reach - steps.start)[:-1], 120)
    steps = replace(steps, hours=steps.hours + np.append(np.where(gap, 0, distance), 0) / HOUR)
    return _merged(steps, _fillers(reach[:-1][gap], steps.start[1:][gap], longest))


def _reach(steps: Steps) -> Seconds:
    return steps.start + np.rint(steps.hours * HOUR).astype(np.int64)


def _padded(steps: Steps, edges: Seconds, longest: int) -> Steps:
    start, end = np.array([edges[0], _reach(steps[-1:])[0]]), np.array([steps.start[0], edges[-1]])
    return _merged(steps, _fillers(start[start < end], end[start < end], longest))


def _split(steps: Steps, edges: Seconds) -> Steps:
    """Give each step its period. One that straddles an edge is shared out by its hours on either side."""
    reach = _reach(steps)
    first, last = np.searchsorted(edges, steps.start, "right") - 1, np.searchsorted(edges, reach, "left") - 1
    counts = np.maximum(last - first + 1, 1)
    index = np.repeat(np.arange(len(steps)), counts)
    period = first[index] + np.arange(len(index)) - np.repeat(np.cumsum(counts) - counts, counts)
    inside = (period >= 0) & (period < len(edges) - 1)
    held = np.clip(period, 0, len(edges) - 2)
    overlap = np.minimum(reach[index], edges[held + 1]) - np.maximum(steps.start[index], edges[held])
    steps = steps[index]
    # Outside the output, a step is still a neighbour. Of a straddling one, only the part inside is kept.
    hours = np.where(inside, overlap / HOUR, steps.hours)
    return replace(steps, period=np.where(inside, period, -1), hours=hours)[inside | (counts[index] == 1)]


def _edges(calendar: Calendar, per: Period, start: int, end: int, longest: int, attrs: dict[str, Any]) -> Seconds:
    edges = calendar.edges(per, start, end)
    if longest > 1.1 * np.diff(edges).max():
        raise InputError(
            f"The input's steps are up to {longest / DAY:.0f} days long, so they cannot be summed per {per}. "
            "Choose a longer --per, or make shorter steps with `gridsolar synth`."
        )
    share = (np.minimum(edges[1:], end) - np.maximum(edges[:-1], start)) / np.diff(edges)
    kept = np.flatnonzero(share >= _SLIVER)
    if not kept.size:
        raise InputError(
            f"The input spans only {(end - start) / HOUR:g} hours, too little of a {per} to give its sum. "
            f"Use {'' if per == 'day' else '--per day, '}--per total or --per step."
        )
    for sliver in np.flatnonzero(share < _SLIVER):
        name = str(calendar.times(edges[sliver]))[: {"year": 4, "day": 10}.get(per, 7)]
        name = f"{SEASONS[int(name[-2:]) % 12 // 3]} from {name}" if per == "season" else name
        hours = share[sliver] * (edges[sliver + 1] - edges[sliver]) / HOUR
        note(attrs, f"Left out {name}: the input holds only {hours:.3g} h of it.")
    return edges[kept[0] : kept[-1] + 2]
