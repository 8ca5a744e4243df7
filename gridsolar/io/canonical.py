"""Puts the quantities that a survey found together as one dataset, on one grid and one set of intervals."""

import math
import re
import uuid
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from xarray.core.indexing import LazilyIndexedArray

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.alignment import aligned, guarded
from gridsolar.io.arrays import Cube, Formula, Index, Joined, Key, Lazy, Weighted
from gridsolar.io.derived import DERIVED, as_daily_mean
from gridsolar.io.files.stored import Source
from gridsolar.io.grid import Grid, auxiliary_coords, crop
from gridsolar.io.meaning.clock import Evidence, check_clock
from gridsolar.io.meaning.conventions import settle
from gridsolar.io.meaning.names import IDENTITY, SURFACE, implied_credit
from gridsolar.io.meaning.quantities import check_level, stated_units, unit_of
from gridsolar.io.meaning.sample import Sample, take_sample
from gridsolar.io.meaning.times import NO_TIME, NOMINAL_YEAR, moment, show_time
from gridsolar.io.meaning.timing import Convention, Timing
from gridsolar.io.meaning.units import FLUX, Unit, is_additive, limits_of, parse_unit, variable_of
from gridsolar.io.options import ReadOptions
from gridsolar.io.series import Series, join
from gridsolar.io.survey import Survey
from gridsolar.sun.calendars import DAY, TIME_UNITS, Seconds
from gridsolar.variables import VARIABLES

__all__ = ["CHECKED", "canonical"]

CHECKED = "gridsolar_checked"  # kept in an encoding, which arithmetic on the values or the times drops

# The first of these that the input has sets the time axis.
_LEADERS = (*SURFACE, "sunshine", "relative_sunshine", "cloud_cover", "ghi_clear", "toa", "longwave_down")
_CREDITS = {"source": ("title", "source", "institution"), "license": ("license", "licence", "copyright")}
_OWN = ("gridsolar_climatology", "gridsolar_period_zone")
_NO_SAMPLE = Sample(np.zeros(0, np.intp), np.zeros((0, 1)), np.zeros(1), np.zeros(1), False)


class _Field(NamedTuple):
    """A quantity in canonical units. It reads the stored `steps`. `untouched` is the user's array, if that will do."""

    cube: Cube
    series: Series
    steps: Index
    untouched: Any = None


@dataclass
class _Frame:
    """What all the fields share. The leading quantity fills in the last three, if it has times."""

    found: Survey
    options: ReadOptions
    attrs: dict[str, Any]
    grid: Grid
    window: Key
    convention: Convention
    stamps: Seconds
    timing: Timing

    def series(self, quantity: str, shared: Collection[str] | None = None) -> Series:
        return join(quantity, self.found.parts[quantity], self.grid, self.window, shared, self.options, self.attrs)

    def was_checked(self, series: Series) -> bool:
        """Whether the series came from this reader, and nothing has been done to it or said about it since."""
        options, bounds = self.options, series.bounds
        told = options.stamp or options.interval or options.accumulation or options.timezone or options.input_units
        marked = all({series.name, "time_bnds"} <= part.source.checked for part in self.found.parts[series.quantity])
        return marked and not told and (bounds is None or _within(series.stamps, bounds))


def canonical(
    found: Survey, options: ReadOptions, wanted: Collection[str] | None, chunks: Any, report: dict[str, Any]
) -> xr.Dataset:
    """The dataset. What was found out on the way goes into `report`."""
    order = sorted(found.parts, key=lambda name: _precedence(name, found))
    attrs = _attributes([found.parts[name][0].source for name in order])
    grid, window = crop(found.parts[order[0]][0].grid, options)
    never = np.array([NO_TIME])
    frame = _Frame(found, options, attrs, grid, window, Convention("instant"), never, Timing(never, never, never < 0))
    fields = {order[0]: _leader(order[0], frame, report)}
    leader = fields[order[0]].series
    for quantity in order[1:]:
        if wanted is not None and quantity not in wanted and not _is_ingredient(quantity, found, wanted):
            continue
        try:
            series = frame.series(quantity, leader.extra)
            if _runs_differently(series, leader, frame):
                note(attrs, f"{series.name} is left out, since it is not a running total as {leader.name} is.")
            else:
                fields[quantity] = _follower(series, leader, frame)
        except InputError as error:
            if quantity in (*SURFACE, *options.var, *options.input_units, *(wanted or ())):
                raise
            doubt(attrs, f"{quantity} is left out. {error}")
    origins = {name: f"{f.series.name} ({stated_units(f.series, options) or 'no units'})" for name, f in fields.items()}
    for quantity, function, names in DERIVED:
        inputs = [fields[name] for name in names if name in fields and not fields[name].series.timeless]
        if quantity not in fields and len(inputs) == 2 and (wanted is None or quantity in wanted):
            cube = Formula(function, tuple(each.cube for each in inputs))
            fields[quantity] = inputs[0]._replace(cube=cube, untouched=None)
            origins[quantity] = " and ".join(each.series.name for each in inputs)
            note(attrs, f"{quantity} is worked out from {origins[quantity]}.")
    fields = {name: field for name, field in fields.items() if name in (VARIABLES if wanted is None else wanted)}
    report.update(product=leader.product.name, grid=str(frame.grid), origins={name: origins[name] for name in fields})
    if leader.climatology or attrs.get("gridsolar_climatology"):
        attrs["gridsolar_climatology"] = 1
    variables = {name: _variable(name, field, frame, chunks) for name, field in fields.items()}
    coords = _coords(leader, [field.series for field in fields.values()], frame)
    return xr.Dataset(variables, {name: each for name, each in coords.items() if name not in variables}, attrs)


def _precedence(quantity: str, found: Survey) -> tuple[bool, int]:
    timeless = found.parts[quantity][0].axis is None or quantity == "elevation"
    late = quantity not in VARIABLES
    return timeless and quantity not in SURFACE, _LEADERS.index(quantity) if quantity in _LEADERS else 100 + late


def _is_ingredient(quantity: str, found: Survey, wanted: Collection[str]) -> bool:
    return any(quantity in names and result in wanted and result not in found.parts for result, _, names in DERIVED)


def _attributes(sources: list[Source]) -> dict[str, Any]:
    """The provider's credit, and what an earlier reading noted."""
    attrs: dict[str, Any] = {}
    for name, keys in _CREDITS.items():
        stated = (name,) if "gridsolar_format" in sources[0].attrs else keys  # our own title is no credit
        texts = dict.fromkeys(" ".join(sources[0].text(key).split()) for key in stated)
        if credit := "; ".join(text for text in texts if text):
            attrs[name] = credit
    if credit := implied_credit(sources[0]):
        attrs["source"] = credit
    kept = (*IDENTITY, *_OWN, *(("gridsolar_notes", "gridsolar_warnings") if sources[0].noted else ()))
    return attrs | {key: sources[0].attrs[key] for key in kept if key in sources[0].attrs}


def _within(stamps: Seconds, bounds: Seconds) -> bool:
    return bool(((bounds[:, 0] - 90 <= stamps) & (stamps <= bounds[:, 1] + 90)).all())


def _leader(quantity: str, frame: _Frame, report: dict[str, Any]) -> _Field:
    """Settle the time axis from the leading quantity, and check that against the sun."""
    series, options, attrs = frame.series(quantity), frame.options, frame.attrs
    if series.timeless and quantity not in SURFACE:
        return _follower(series, series, frame)
    if series.timeless:
        note(attrs, f"{series.name} has no times, and is read as the mean of a year.")
        year = np.array([[series.calendar.date(NOMINAL_YEAR), series.calendar.date(NOMINAL_YEAR + 1)]])
        series, attrs["gridsolar_climatology"] = replace(series, stamps=year[:, 0], bounds=year), 1
    daylight = series.product.daylight_mean or re.search("daylight av", series.first.stored.text("long_name").lower())
    if daylight and quantity == "ghi":
        day_length = frame.series("day_length", series.extra) if "day_length" in frame.found.parts else None
        series = as_daily_mean(series, day_length, frame.grid, attrs)

    checked = frame.was_checked(series)
    sample = _NO_SAMPLE if checked else take_sample(series, frame.grid, _near(series, options))
    unit = unit_of(series, sample, options, attrs)
    evidence = Evidence(series, unit, sample, frame.grid)
    frame.convention = Convention("bounds") if checked else settle(evidence, options, attrs)
    timing = frame.convention.timing(series)
    if not checked:
        report["level"] = check_level(evidence, frame.convention, options, attrs)
        report["clock"] = check_clock(_witness(evidence, frame), frame.convention, attrs)
    report["values"] = frame.convention.describe(series, unit)
    if frame.convention.stamp == "bounds" and not _within(series.stamps, np.stack(timing[:2], 1)):
        doubt(attrs, f"The time stamps of {series.name} lie outside their own bounds. The bounds are used.")
    if (~timing.usable & (timing.end > timing.start)).any():
        note(attrs, "A total for the whole of the day before the hourly steps begin is left out.")
    chosen = _in_period(timing, series, options)
    frame.stamps = series.stamps[chosen]
    frame.timing = Timing(timing.start[chosen], timing.end[chosen], timing.usable[chosen])
    return _field(series, unit, sample, frame)


def _witness(evidence: Evidence, frame: _Frame) -> Evidence:
    """The best evidence on the clock. In a day or two of weather that is the extraterrestrial radiation, if given."""
    stamps = evidence.series.stamps
    if np.ptp(stamps[evidence.sample.at]) < 2 * DAY and "toa" in frame.found.parts:
        toa = frame.series("toa", evidence.series.extra)
        if np.array_equal(toa.stamps, stamps) and (unit := parse_unit(stated_units(toa, frame.options), "toa")):
            return Evidence(toa, unit, take_sample(toa, frame.grid, evidence.sample.at), frame.grid)
    return evidence


def _period(series: Series, options: ReadOptions) -> tuple[float, float]:
    start = moment(options.start, series.calendar) if options.start else -np.inf
    return start, moment(options.end, series.calendar, end=True) if options.end else np.inf


def _near(series: Series, options: ReadOptions) -> Index:
    """The steps to sample: those asked for, and at least a day's worth."""
    (start, end), stamps = _period(series, options), series.stamps
    margin = max(DAY - (end - start), 0) / 2
    chosen = np.flatnonzero((stamps >= start - margin) & (stamps < end + margin))
    return chosen if chosen.size else np.array([np.clip(np.searchsorted(stamps, start), 0, stamps.size - 1)])


def _in_period(timing: Timing, series: Series, options: ReadOptions) -> Index:
    """The steps whose middle lies from --start to --end."""
    start, end = _period(series, options)
    middle = (timing.start + timing.end) // 2
    chosen = np.flatnonzero(timing.usable & (middle >= start) & (middle < end))
    if not timing.usable.any():
        raise InputError(f"{series.name} is a running total with only one step, so it cannot be differenced.")
    if not chosen.size:
        first, last = (show_time(time, series.calendar) for time in (timing.start[0], timing.end[-1]))
        raise InputError(f"No time step lies between --start and --end. The input runs from {first} to {last}.")
    return chosen


def _runs_differently(series: Series, leader: Series, frame: _Frame) -> bool:
    units = [parse_unit(stated_units(each, frame.options), each.quantity) for each in (series, leader)]
    kinds = {unit.kind for unit in units if unit}
    return frame.convention.restart is not None and is_additive(series.quantity) and len(kinds) > 1


def _follower(series: Series, leader: Series, frame: _Frame) -> _Field:
    where = f"{series.name} in {series.first.source.label}"
    if not set(series.extra) <= set(leader.extra) and series.name != series.quantity:
        raise InputError(f"{where} has further dimensions ({', '.join(series.extra)}). Select one entry of each.")
    if any(size != leader.extra.get(dim, size) for dim, size in series.extra.items()):
        raise InputError(f"{where} and {leader.name} differ in their number of {', '.join(series.extra)}.")
    if not series.timeless and series.calendar != leader.calendar:
        raise InputError(f"{where} and {leader.name} have different calendars.")
    sample = _NO_SAMPLE
    if not frame.was_checked(series) and (
        variable_of(series.quantity).units != FLUX or not series.first.source.from_file
    ):
        sample = take_sample(series, frame.grid, _near(series, frame.options), brief=series.quantity != "sunshine")
    return _field(series, unit_of(series, sample, frame.options, frame.attrs), sample, frame)


def _field(series: Series, unit: Unit, sample: Sample, frame: _Frame) -> _Field:
    cube = aligned(series, unit, frame.convention, frame.stamps, frame.timing)
    if cube is None:
        raise InputError(f"The times of {series.name} in {series.first.source.label} do not match the radiation's.")
    if absent := int(np.isnan(cube.weights[0]).sum() - series.void.sum()) > 0:
        note(frame.attrs, f"{series.name} covers only part of the period, and is missing in the rest.")
    low, high = limits_of(series.quantity)
    clean = not (absent or (sample.values < low).any() or (sample.values > high).any() or sample.has_fills)
    return _Field(guarded(cube, series, unit), series, cube.steps[0], _untouched(cube, series) if clean else None)


def _untouched(cube: Weighted, series: Series) -> Any:
    """A view of the user's own array, if it is already canonical."""
    piece, stored = series.pieces[0], series.first.stored
    if series.first.source.from_file or len(series.pieces) > 1 or not isinstance(cube.source, Joined):
        return None
    key = (*cube.steps[: 0 if series.timeless else None], *cube.source.window)
    as_stored = stored.dtype == np.float32 and (piece.scale, piece.offset, piece.fills, cube.shift) == (1, 0, (), 0)
    in_order = piece.axes == tuple(range(series.timeless, series.timeless + len(key)))
    if not (as_stored and in_order and (cube.weights == 1).all() and all((np.diff(index) == 1).all() for index in key)):
        return None
    whole = tuple(index.size for index in key) == stored.shape
    return stored.data if whole else stored.data[tuple(slice(index[0], index[-1] + 1) for index in key)]


def _variable(quantity: str, field: _Field, frame: _Frame, chunks: Any) -> xr.Variable:
    series, grid = field.series, frame.grid
    dims = ("time", *series.extra, *grid.dims)[series.timeless :]
    shape = (field.steps.size, *series.extra.values(), *grid.shape)[series.timeless :]
    blocks = np.zeros(series.steps.max() + 1, np.intp)
    blocks[series.steps] = series.blocks[0]
    sizes = [_run_lengths(numbers) for numbers in (blocks[field.steps], *series.blocks[1:])][series.timeless :]
    encoding = {"preferred_chunks": dict(zip(dims, sizes, strict=True)), CHECKED: True}
    encoding |= {"serial": True} if series.first.stored.serial else {}
    attrs = variable_of(quantity).attrs | ({"grid_mapping": grid.mapping} if grid.mapping else {})

    parts = [part for each in frame.found.parts.values() for part in each]
    lazy = Lazy(field.cube, shape, series.timeless, from_files=all(part.source.from_file for part in parts))
    stores = [piece.data for piece in series.pieces]
    data = field.untouched
    if isinstance(data, xr.Variable):
        data = data._data
    elif data is None and (
        any(hasattr(store, "dask") and not isinstance(store, xr.Variable) for store in stores)
        or (all(isinstance(store, np.ndarray) for store in stores) and math.prod(shape) <= 1e6)
    ):
        data = lazy.read((slice(None),) * len(shape))
    variable = xr.Variable(dims, LazilyIndexedArray(lazy) if data is None else data, attrs, encoding)
    if chunks is None or (chunks == "auto" and (variable.chunks or isinstance(variable._data, np.ndarray))):
        return variable
    return _chunked(variable, chunks, f"{quantity}-{uuid.uuid4().hex}")


def _run_lengths(numbers: Index) -> int | tuple[int, ...]:
    """One size if all chunks but the last have it."""
    sizes = np.diff(np.flatnonzero(np.diff(numbers, prepend=-1, append=-1)))
    return int(sizes[0]) if (sizes[:-1] == sizes[0]).all() and sizes[-1] <= sizes[0] else tuple(sizes.tolist())


def _chunked(variable: xr.Variable, chunks: Any, name: str) -> xr.Variable:
    from dask.array.core import normalize_chunks

    stored = normalize_chunks(tuple(variable.encoding["preferred_chunks"].values()), variable.shape)
    asked = [chunks.get(dim, "auto") if isinstance(chunks, dict) else chunks for dim in variable.dims]
    sizes = normalize_chunks(tuple(asked), variable.shape, dtype=variable.dtype, previous_chunks=stored)
    return variable.chunk(dict(zip(variable.dims, sizes, strict=True)), name=name)


def _coords(leader: Series, others: list[Series], frame: _Frame) -> dict[str, xr.Variable]:
    coords, grid = frame.grid.coords(), frame.grid
    native = {} if grid.regular else dict(zip(grid.dims, frame.window, strict=True))
    for series in (leader, *(each for each in others if each.extra.keys() - leader.extra.keys())):
        kept = native | {dim: np.arange(size) for dim, size in series.extra.items()}
        coords = auxiliary_coords(series.first.source, series.first.stored, grid, kept) | coords
    for name, labels in list(coords.items()):  # CF's axes are numbers, so text labels are stored beside them
        if labels.ndim == 1 and name == f"{labels.dims[0]}_name" and len({*labels.values}) == labels.size:
            coords.setdefault(str(labels.dims[0]), labels)
    if not leader.timeless:
        times, bounds = (leader.calendar.times(each) for each in (frame.stamps, np.stack(frame.timing[:2], 1)))
        attrs = {"standard_name": "time", "axis": "T", "bounds": "time_bnds"}
        coords["time"] = xr.Variable("time", times, attrs, {"units": TIME_UNITS})  # so that it saves as it is
        coords["time_bnds"] = xr.Variable(("time", "bnds"), bounds, encoding={CHECKED: True})
    return coords
