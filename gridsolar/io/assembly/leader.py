"""The leading quantity: its reading sets the time axis, and its sample is what the others are checked on."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.arrays import Index, spread
from gridsolar.io.assembly.closure import check_parts
from gridsolar.io.assembly.derived import ByPlace
from gridsolar.io.assembly.frame import NO_SAMPLE, Field, Frame, follower, laid_out, near, period
from gridsolar.io.assembly.stations import check_stations
from gridsolar.io.meaning.evidence import Evidence
from gridsolar.io.meaning.quantities import stated_units, unit_of
from gridsolar.io.meaning.sample import Sample, take_sample
from gridsolar.io.meaning.times import NO_TIME, show_time
from gridsolar.io.meaning.timing import Convention, Timing, lie_within
from gridsolar.io.meaning.units import FLUX, Unit, parse_unit
from gridsolar.io.meaning.verdict import settle
from gridsolar.io.meaning.zones import Lag, imager_at
from gridsolar.io.options import ReadOptions
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY

__all__ = ["check_components", "lag_field", "leading_field"]


def leading_field(quantity: str, frame: Frame, report: dict[str, Any]) -> Field:
    """Settle the time axis from the leading quantity."""
    series, attrs = frame.leading(quantity), frame.attrs
    if series.timeless:
        return follower(series, series, frame)
    if frame.was_checked(series):
        sample, frame.convention = NO_SAMPLE, Convention("bounds")
        unit = unit_of(series, sample, frame.options, attrs)
    else:
        evidence = _evidence(series, frame)
        sample, unit = evidence.sample, evidence.unit
        frame.convention = settle(evidence, frame.options, attrs, report)
        check_stations(evidence, frame.convention, attrs)
    report["values"] = frame.convention.describe(series, unit)
    if solar := "solar" in frame.convention.lag:
        frame.options = frame.options.model_copy(update={"timezone": frame.convention.lag})
        series, frame.convention = frame.leading(quantity), replace(frame.convention, lag="")
    timing = frame.convention.timing(series)
    bounds = series.bounds if frame.convention.stamp == "bounds" else None
    if bounds is not None and not lie_within(series.stamps, bounds):
        doubt(attrs, f"The time stamps of {series.name} lie outside their own bounds. The bounds are used.")
    if (~timing.usable & (timing.end > timing.start)).any():
        note(attrs, "A total that reaches back to before the steps that follow it is left out.")
    chosen = _in_period(timing, series, frame.options)
    frame.stamps = series.stamps[chosen]
    frame.timing = Timing(timing.start[chosen], timing.end[chosen], timing.usable[chosen])
    if sample is not NO_SAMPLE:
        if solar or frame.cropped or frame.options.start or frame.options.end:
            sample = _placed(take_sample(series, frame.grid, chosen), series, frame, whole=False)
        frame.seen = Evidence(series, unit, sample, frame.grid), np.searchsorted(chosen, sample.at)
    return laid_out(series, unit, sample, frame)


def _evidence(series: Series, frame: Frame) -> Evidence:
    """A sample of the whole input, so that its reading does not depend on the part that is asked for."""
    options, grid = frame.options, frame.whole
    series = frame.leading(series.quantity, whole=True) if frame.cropped else series
    sample = take_sample(series, grid, np.arange(series.stamps.size))
    if not np.isfinite(sample.values).any() and (options.start or options.end):
        sample = take_sample(series, grid, near(series, options))
    unit, sample = unit_of(series, sample, options, frame.attrs), _placed(sample, series, frame)
    witness = None
    # In a day or two of weather, the extraterrestrial radiation tells the time better. The diffuse does so always,
    # beside a beam that comes and goes with the clouds.
    brief = np.ptp(series.stamps[sample.at]) < 2 * DAY and "toa" in frame.found.parts
    better = "toa" if brief else "dhi" if series.quantity == "bhi" else ""
    if better in frame.found.parts and series.quantity != better:
        other = frame.series(better, series.extra, whole=True)
        own = parse_unit(stated_units(other, options) or FLUX * (not brief), better)
        if np.array_equal(other.stamps, series.stamps) and own and own.kind == unit.kind:
            witness = Evidence(other, own, _placed(take_sample(other, grid, sample.at), other, frame), grid)
    return Evidence(series, unit, sample, grid, witness)


def _placed(sample: Sample, series: Series, frame: Frame, whole: bool = True) -> Sample:
    """The sample at the longitudes where the sun stands as it does in its cells, given their known lags."""
    seconds = series.lag(sample.lat, sample.lon) if series.lag else 0.0
    if "time_lag" in frame.found.parts:
        lags = frame.series("time_lag", (), whole)
        unit = parse_unit(stated_units(lags, frame.options), "time_lag") or Unit()
        stated = np.asarray(lags.cube.read((lags.steps, *sample.cells), np.float64)).ravel()[sample.kept]
        seconds = np.nan_to_num(stated) * unit.factor
    return sample._replace(lon=sample.lon + seconds / 240.0)


def _in_period(timing: Timing, series: Series, options: ReadOptions) -> Index:
    """The steps whose middle lies from --start to --end."""
    start, end = period(series, options)
    middle = (timing.start + timing.end) // 2
    chosen = np.flatnonzero(timing.usable & (middle >= start) & (middle < end))
    if not timing.usable.any():
        raise InputError(f"{series.name} is a running total with only one step, so it cannot be differenced.")
    if not chosen.size:
        first, last = (show_time(time, series.calendar) for time in (timing.start[0], timing.end[-1]))
        raise InputError(f"No time step lies between --start and --end. The input runs from {first} to {last}.")
    return chosen


def lag_field(leader: Series, frame: Frame) -> Field | None:
    """How long after its stamps each cell's values were taken, where the clock is solar or a satellite scans."""
    lag = Lag(imager_at(frame.stamps)) if frame.convention.lag else leader.lag
    if lag is None or "time_lag" in frame.found.parts:
        return None
    seconds = lag(*frame.grid.places(tuple(np.unique([*spread(size, 64), 0, size - 1]) for size in frame.grid.shape)))
    if not np.nanmax(np.abs(seconds)) > 10:
        return None
    low, high = np.nanmin(seconds) / 60, np.nanmax(seconds) / 60
    span = f"{low:+.0f}" if high - low < 1 else f"{low:+.0f} to {high:+.0f}"
    note(frame.attrs, f"The sun is placed at each cell's own time, {span} min from the stamps.")
    if frame.convention.lag and imager_at(frame.stamps[:1]) != imager_at(frame.stamps[-1:] - DAY):
        doubt(
            frame.attrs,
            f"Meteosat's scan took twice as long before 2006, but {lag.kind}'s is used throughout. For steep planes "
            "that face east or west, run the years before 2006 and those since apart, with --start and --end.",
        )
    zero = np.zeros(1, np.intp)
    cells = tuple(np.zeros(size, np.intp) for size in frame.grid.shape)
    series = replace(
        leader, quantity="time_lag", extra={}, steps=zero, stamps=np.array([NO_TIME]), blocks=(zero, *cells)
    )
    return Field(ByPlace(lag, frame.grid), series, zero)


def check_components(fields: dict[str, Field], frame: Frame) -> None:
    """Hold the components against one another, where the leader was sampled."""
    if frame.seen is None:
        return
    evidence, steps = frame.seen
    sample, leader = evidence.sample, evidence.series
    record = evidence.record(frame.convention)
    inside = frame.stamps[np.minimum(steps, frame.stamps.size - 1)] == leader.stamps[sample.at]
    values = {leader.quantity: record.values[inside]}
    for name in {"ghi", "bhi", "dhi", "dni"} & fields.keys() - values.keys():
        if inside.any() and not fields[name].series.timeless:
            members = tuple(np.zeros(1, np.intp) for _ in fields[name].series.extra)
            box = np.asarray(fields[name].cube.read((steps[inside], *members, *sample.cells)))
            values[name] = box.reshape(len(box), -1)[:, sample.kept]
    if inside.any():
        names = {name: field.series.name for name, field in fields.items()}
        check_parts(values, names, record.at(np.flatnonzero(inside)), frame.options, frame.attrs)
