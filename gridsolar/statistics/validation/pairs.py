"""An estimate and its reference on the same cells and intervals, each missing wherever the other is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import xarray as xr

from gridsolar.errors import InputError, note, unknown
from gridsolar.statistics.record import Record, identity, with_remarks
from gridsolar.statistics.validation.intervals import onto
from gridsolar.sun.axis import Intervals, Span
from gridsolar.sun.calendars import DAY, HOUR, SEASONS, Calendar
from gridsolar.sun.ephemeris import orbit, sun_path
from gridsolar.zones import PERIOD_ZONE, Zone

__all__ = ["COMPARED", "SPANS", "Grouping", "Pairs"]

Grouping = Literal["season", "month", "hour"]

COMPARED = ("ghi", "dhi", "bhi", "dni", "gti", "pv")
SPANS: dict[Span, int] = {"day": DAY, "week": 7 * DAY, "month": 30 * DAY, "year": 365 * DAY}

_ABOUT = 1.1  # steps that differ in length by less than this factor are of one kind


@dataclass(frozen=True)
class Pairs:
    """Each variable has the dimension `side`: the estimate, and then the reference."""

    values: dict[str, xr.Variable]
    intervals: Intervals
    frame: xr.Dataset  # the coordinates other than time, and the notes
    min_coverage: float
    units: str = "W m-2"

    @classmethod
    def of(
        cls,
        estimate: Record,
        reference: Record,
        names: Sequence[str],
        min_coverage: float,
        climatology: bool,
        period_zone: Any = None,
    ) -> Self:
        """The finer record is summed to the coarser or, for a `climatology`, both to their mean months."""
        estimate, reference = _with_common_planes(estimate, reference.on_grid_of(estimate))
        records, names = (estimate, reference), _common(estimate, reference, names)
        attrs = with_remarks(identity(estimate.data), estimate.data, reference.data)
        frame = xr.Dataset(coords=_timeless(reference) | _timeless(estimate), attrs=attrs)
        own = [Intervals.of(each.data, each.label) for each in records]
        if own[0].instants != own[1].instants:
            note(frame.attrs, "Each instant is taken as the mean of the time around it.")
        own = [mine.widened(max(other.length, HOUR)) for mine, other in zip(own, own[::-1], strict=True)]
        # Whole days set the zone, since they cannot be cut anew. But a reference's bare dates name no zone.
        bare = own[1].day_starts == [0] and Zone.recorded(reference.data.attrs) == Zone()
        leader = int(bool(own[1].day_starts) and not (own[0].day_starts and own[0].length > own[1].length * _ABOUT))
        if bare and (not own[0].day_starts or Zone.recorded(estimate.data.attrs) != Zone()):
            leader = 0
        frame.attrs[PERIOD_ZONE] = records[leader].data.attrs.get(PERIOD_ZONE, "UTC")
        zone = own[leader].zone(period_zone, frame.attrs)
        if bare and not leader and zone != Zone():
            note(frame.attrs, f"The dates of {reference.label} are taken as those of {zone.title}.")
            own[1] = own[1].shifted(-zone.ahead)
        elif bare and period_zone is None and own[1].length < DAY * _ABOUT:
            own[0].doubt_utc_days(frame, frame.attrs)
        if climatology:
            aheads = [zone.of_days(each.day_starts).ahead if each.day_starts else zone.ahead for each in own]
            targets = [_months(*each) for each in zip(own, records, aheads, strict=True)]
        else:
            targets = [_coarser(own, records, frame.attrs)] * 2
        lat, lon = (each.variable for each in estimate.position)
        values = {}
        for name in names:
            sides = []
            for record, source, target in zip(records, own, targets, strict=True):
                solar = zone.solar and bool(target.day_starts) and not source.day_starts
                rows = source.within(target.start[0] - solar * DAY, target.end[-1] + solar * DAY)
                side = onto(_in_watts(record, name)[rows], source[rows], target, lat, lon, min_coverage, solar)
                sides.append(_mean_months(side, target) if climatology else side)
            values[name] = _joined(name, sides[0], sides[1], lat.dims)
        year = Calendar().edges("month", 0, 365 * DAY)
        intervals = Intervals(Calendar(), year[:-1], year[1:]).shifted(-zone.ahead) if climatology else targets[0]
        return cls(values, intervals, frame, min_coverage)

    @property
    def position(self) -> list[xr.Variable]:
        return [each.variable for each in Record(self.frame).position]

    @property
    def zone(self) -> Zone:
        return Zone.recorded(self.frame.attrs)

    def units_of(self, name: str) -> str:
        """PV output is per kW of rated power, where radiation is per square metre."""
        return self.units.replace("m-2", "kW-1") if name == "pv" else self.units

    @property
    def step(self) -> str:
        """The length of a step in words, such as "15 min" or "day"."""
        length = self.intervals.length
        for span, seconds in [("hour", HOUR), ("season", 91 * DAY), *SPANS.items()]:
            if seconds / _ABOUT < length < seconds * _ABOUT:
                return span
        unit, size = ("min", 60) if length < HOUR else ("h", HOUR) if length < DAY else ("days", DAY)
        return f"{length / size:.3g} {unit}"

    @property
    def is_subdaily(self) -> bool:
        return self.intervals.length * _ABOUT < DAY

    @property
    def longer_spans(self) -> list[Span]:
        return [span for span, seconds in SPANS.items() if seconds > self.intervals.length * _ABOUT]

    @property
    def groupings(self) -> list[Grouping]:
        """Those that the steps are short enough for."""
        if self.is_subdaily:
            return ["season", "month", "hour"]
        return ["season", "month"] if self.intervals.length < 32 * DAY else ["season"] * (self.step == "season")

    def summed(self, span: Span | Literal["step"]) -> Self:
        """The pairs as means over longer periods."""
        if span in ("step", self.step):
            return self
        if span not in self.longer_spans and not (span == "season" and "month" in self.groupings):
            raise InputError(f"The records meet in steps of one {self.step}, so they have no sums per {span}.")
        periods, (lat, lon) = self.intervals.periods(span, self.zone.ahead), self.position
        solar = self.zone.solar and self.is_subdaily
        values = {
            name: onto(each, self.intervals, periods, lat, lon, self.min_coverage, solar)
            for name, each in self.values.items()
        }
        return replace(self, values=values, intervals=periods)

    def in_daylight(self, min_elevation: float) -> Self:
        """Without the steps whose middle has a low sun: nights would flatter every statistic. Whole days all stay."""
        if not self.is_subdaily:
            return self
        lat, lon = (np.radians(each) for each in self.position)
        up = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        sun = (xr.Variable("time", each) for each in sun_path(self.intervals.middle, 0, self.intervals.calendar).mean)
        chunks = next(iter(self.values.values())).chunksizes

        def alike(factor: Any) -> Any:
            return factor.chunk({dim: chunks[dim] for dim in factor.dims}) if chunks else factor

        height: Any = sum(alike(one) * alike(other) for one, other in zip(sun, up, strict=True))
        high = height >= np.sin(np.radians(min_elevation))
        return replace(self, values={name: each.where(high) for name, each in self.values.items()})

    def groups(self, by: Grouping) -> xr.DataArray:
        """Each step's season, month or hour. A station's hours are of true solar time, and a grid's of its zone."""
        if by not in self.groupings:
            raise InputError(f"Steps of one {self.step} cannot be grouped by {by}.")
        middle, lon = self.intervals.middle, self.position[1].values
        if by != "hour":
            month = self.intervals.calendar.dates(middle + self.zone.ahead)[1]
            labels, text = np.array(SEASONS, object)[month % 12 // 3] if by == "season" else month, str(by)
        elif lon.size == 1:
            ahead = lon.item() / 15.0 + orbit(middle, self.intervals.calendar).equation_of_time
            labels, text = (middle / HOUR + ahead).astype(np.int64) % 24, "hour of true solar time"
        else:
            labels, text = (middle + self.zone.ahead) // HOUR % 24, f"hour of {Zone(self.zone.ahead).title}"
        return xr.DataArray(labels, dims="time", name=by, attrs={"long_name": text})

    def sides(self, name: str) -> tuple[xr.DataArray, xr.DataArray]:
        """The estimate and the reference."""
        both = xr.DataArray(self.values[name], attrs={"units": self.units_of(name)})
        coords = {key: each for key, each in self.frame.coords.variables.items() if {*each.dims} <= {*both.dims}}
        both = both.assign_coords(coords)
        return both.isel(side=0), both.isel(side=1)


def _timeless(record: Record) -> dict[Any, xr.Variable]:
    return {name: each for name, each in record.data.coords.variables.items() if "time" not in each.dims}


def _with_common_planes(*records: Record) -> list[Record]:
    if not all("plane" in each.data.indexes for each in records):
        return list(records)
    shared = xr.align(
        *(each.data for each in records), exclude={*records[0].data.dims, *records[1].data.dims} - {"plane"}
    )
    if not shared[0].sizes["plane"]:
        shared = tuple(each.drop_dims("plane") for each in shared)
    return [replace(record, data=data) for record, data in zip(records, shared, strict=True)]


def _common(estimate: Record, reference: Record, names: Sequence[str]) -> list[str]:
    """The variables asked for, or else all that both have."""
    if strange := [name for name in names if name not in COMPARED]:
        raise unknown("variable to compare", strange[0], COMPARED)
    held = [[name for name in COMPARED if name in each.series] for each in (estimate, reference)]
    common = [name for name in held[0] if name in held[1]]
    if not common or {*names} - {*common}:
        lacking = ", ".join(name for name in names if name not in common) or "radiation"
        listed = [", ".join(each) or "none" for each in held]
        raise InputError(
            f"The records have no {lacking} in common: {estimate.label} has {listed[0]}, and {reference.label} has "
            f"{listed[1]}. Write it with `gridsolar run --variables`, for the same planes, or name a column with --var."
        )
    return list(dict.fromkeys(names)) or common


def _in_watts(record: Record, name: str) -> xr.Variable:
    values, factor = record.data[name].variable.transpose("time", ...), record.to_watts(name)
    return values if factor is None else values * xr.Variable("time", factor)


def _coarser(own: Sequence[Intervals], records: Sequence[Record], attrs: dict[Any, Any]) -> Intervals:
    """The intervals to compare on, where both records run. Of two alike, the reference keeps its own."""
    remedy = "Give records of the same dates, or compare their mean months with --climatology."
    labels = [each.label for each in records]
    if len({each.calendar.date(2000, 3) for each in own}) > 1:  # which tells calendars apart, but not their synonyms
        calendars = " and ".join(each.calendar.name for each in own)
        raise InputError(f"The calendars of {labels[0]} and {labels[1]} differ: {calendars}. {remedy}")
    coarse = int(own[0].length <= own[1].length * _ABOUT)
    fine = own[1 - coarse]
    target = own[coarse][own[coarse].within(fine.start[0], fine.end[-1])]
    if not len(target) or not len(fine[fine.within(target.start[0], target.end[-1])]):
        raise InputError(
            f"The records have no time in common: {labels[0]} runs from {own[0]}, and {labels[1]} from {own[1]}. "
            + remedy
        )
    if fine.length * _ABOUT < target.length:
        note(attrs, f"The steps of {labels[1 - coarse]} are summed to those of {labels[coarse]}.")
    elif not np.isin(target.start[1:], fine.start).any() and len(target) > 1:
        note(attrs, f"The steps of {labels[0]} straddle those of {labels[1]}, and are shared out at their own KT.")
    return target


def _months(intervals: Intervals, record: Record, ahead: int) -> Intervals:
    if intervals.length > 32 * DAY:
        raise InputError(f"--climatology compares months, but {record.label} has longer steps. Run it --per month.")
    return intervals.periods("month", ahead)


def _mean_months(values: xr.Variable, months: Intervals) -> xr.Variable:
    labels = xr.DataArray(months.calendar.dates(months.middle)[1], dims="time", name="month")
    means = xr.DataArray(values).groupby(labels).mean().reindex(month=range(1, 13))
    return means.drop_vars("month").rename(month="time").variable


def _joined(name: str, estimate: xr.Variable, reference: xr.Variable, cells: Sequence[Any]) -> xr.Variable:
    for dim in {*estimate.dims} & {*reference.dims} - {"time", *cells}:
        if estimate.sizes[dim] != reference.sizes[dim]:
            raise InputError(f"The records differ in the length of {name}'s dimension {dim}. Select the same entries.")
    known = estimate.notnull() & reference.notnull()
    if "model" in known.dims:  # models are ranked on the same data (IEA 3.7)
        known = known & known.all("model")
    sides = [each.set_dims(dict(known.sizes)).where(known) for each in (estimate, reference)]
    return xr.Variable.concat(sides, "side").transpose("side", "time", ..., *cells)
