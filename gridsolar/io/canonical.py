"""Puts the quantities that a survey found together as one dataset, on one grid and one set of intervals."""

import math
import uuid
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from xarray.core.indexing import LazilyIndexedArray

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.alignment import aligned, guarded
from gridsolar.io.arrays import Cube, Formula, Index, Joined, Key, Lazy, Weighted, spread
from gridsolar.io.closure import check_parts
from gridsolar.io.derived import DERIVED, ByPlace, along_the_month, as_daily_mean
from gridsolar.io.grid import Grid, auxiliary_coords, crop
from gridsolar.io.meaning.evidence import HORIZONTAL, Evidence
from gridsolar.io.meaning.names import SURFACE
from gridsolar.io.meaning.quantities import stated_units, unit_of
from gridsolar.io.meaning.sample import Sample, take_sample
from gridsolar.io.meaning.times import NO_TIME, NOMINAL_YEAR, moment, show_time
from gridsolar.io.meaning.timing import Convention, Timing, lie_within, usual_step
from gridsolar.io.meaning.units import FLUX, Unit, is_additive, limits_of, parse_unit, variable_of
from gridsolar.io.meaning.verdict import settle
from gridsolar.io.meaning.zones import SCANS, SEVIRI_SINCE, Lag
from gridsolar.io.options import ReadOptions
from gridsolar.io.provenance import attributes
from gridsolar.io.series import Series, join
from gridsolar.io.survey import Survey
from gridsolar.sun.calendars import DAY, TIME_UNITS, Seconds
from gridsolar.variables import VARIABLES

__all__ = ["CHECKED", "canonical"]

CHECKED = "gridsolar_checked"  # kept in an encoding, which arithmetic on the values or the times drops

# The first of these that the input has sets the time axis.
_LEADERS = (*SURFACE, "sunshine", "relative_sunshine", "cloud_cover", "ghi_clear", "toa", "longwave_down")
_NO_SAMPLE = Sample(np.zeros(0, np.intp), np.zeros((0, 1)), np.zeros(1), np.zeros(1), False)


class _Field(NamedTuple):
    """A quantity in canonical units. It reads the stored `steps`. `untouched` is the user's array, if that will do."""

    cube: Cube
    series: Series
    steps: Index
    untouched: Any = None


@dataclass
class _Frame:
    """What all the fields share. The leading quantity fills in the convention and the times, if it has any."""

    found: Survey
    options: ReadOptions
    attrs: dict[str, Any]
    grid: Grid
    window: Key
    convention: Convention
    stamps: Seconds
    timing: Timing
    whole: Grid  # before it was cropped
    seen: tuple[Evidence, Index] | None = None  # a sample of what is selected, and its places among the stamps

    def series(self, quantity: str, shared: Collection[str] | None = None, whole: bool = False) -> Series:
        window = tuple(np.arange(size) for size in self.whole.shape) if whole else self.window
        return join(quantity, self.found.parts[quantity], self.grid, window, shared, self.options, self.attrs)

    def leading(self, quantity: str, whole: bool = False) -> Series:
        """The series that sets the times. Radiation without any stands for a year."""
        series = self.series(quantity, whole=whole)
        if series.timeless and quantity in SURFACE:
            note(self.attrs, f"{series.name} has no times, and is read as the mean of a year.")
            year = np.array([[series.calendar.date(NOMINAL_YEAR), series.calendar.date(NOMINAL_YEAR + 1)]])
            series, self.attrs["gridsolar_climatology"] = replace(series, stamps=year[:, 0], bounds=year), 1
        daylight = series.product.daylight_mean or "daylight av" in series.first.stored.text("long_name").lower()
        if daylight and quantity == "ghi":
            day_length = self.series("day_length", series.extra, whole) if "day_length" in self.found.parts else None
            series = as_daily_mean(series, day_length, self.whole if whole else self.grid, self.attrs)
        return series

    def was_checked(self, series: Series) -> bool:
        """Whether the series came from this reader, and nothing has been done to it or said about it since."""
        options, bounds = self.options, series.bounds
        told = options.stamp or options.interval or options.accumulation or options.timezone or options.input_units
        told = told or options.time_offset
        marked = all({series.name, "time_bnds"} <= part.source.checked for part in self.found.parts[series.quantity])
        return marked and not told and (bounds is None or lie_within(series.stamps, bounds))


def canonical(
    found: Survey, options: ReadOptions, wanted: Collection[str] | None, chunks: Any, report: dict[str, Any]
) -> xr.Dataset:
    """The dataset. What was found out on the way goes into `report`."""
    order = sorted(found.parts, key=lambda name: _precedence(name, found))
    attrs = attributes([part.source for name in order for part in found.parts[name]])
    whole, never = found.parts[order[0]][0].grid, np.array([NO_TIME])
    timing = Timing(never, never, never < 0)
    frame = _Frame(found, options, attrs, *crop(whole, options), Convention("instant"), never, timing, whole)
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
            doubt(attrs, f"{quantity} is left out. {error.args[0]}")
    _check_parts(fields, frame)
    origins = {name: f"{f.series.name} ({stated_units(f.series, options) or 'no units'})" for name, f in fields.items()}
    for quantity, function, names in DERIVED:
        inputs = [fields[name] for name in names if name in fields and not fields[name].series.timeless]
        if quantity not in fields and len(inputs) == 2 and (wanted is None or quantity in wanted):
            if quantity == "wind_speed" and isinstance(usual_step(frame.stamps), str):
                continue  # a month's winds largely cancel in its mean components
            cube = Formula(function, tuple(each.cube for each in inputs))
            fields[quantity] = inputs[0]._replace(cube=cube, untouched=None)
            origins[quantity] = " and ".join(each.series.name for each in inputs)
            note(attrs, f"{quantity} is worked out from {origins[quantity]}.")
    if lag := _lag_field(leader, frame):
        fields["time_lag"], origins["time_lag"] = lag, "each cell's place"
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


def _leader(quantity: str, frame: _Frame, report: dict[str, Any]) -> _Field:
    """Settle the time axis from the leading quantity."""
    series, attrs = frame.leading(quantity), frame.attrs
    if series.timeless:
        return _follower(series, series, frame)
    if frame.was_checked(series):
        sample, frame.convention = _NO_SAMPLE, Convention("bounds")
        unit = unit_of(series, sample, frame.options, attrs)
    else:
        evidence = _evidence(series, frame)
        sample, unit = evidence.sample, evidence.unit
        frame.convention = settle(evidence, frame.options, attrs, report)
    report["values"] = frame.convention.describe(series, unit)
    if "solar" in frame.convention.lag:
        frame.options = frame.options.model_copy(update={"timezone": frame.convention.lag})
        series, frame.convention = frame.leading(quantity), replace(frame.convention, lag="")
    timing = frame.convention.timing(series)
    if (
        frame.convention.stamp == "bounds"
        and series.bounds is not None
        and not lie_within(series.stamps, series.bounds)
    ):
        doubt(attrs, f"The time stamps of {series.name} lie outside their own bounds. The bounds are used.")
    if (~timing.usable & (timing.end > timing.start)).any():
        note(attrs, "A total that reaches back to before the steps that follow it is left out.")
    chosen = _in_period(timing, series, frame.options)
    frame.stamps = series.stamps[chosen]
    frame.timing = Timing(timing.start[chosen], timing.end[chosen], timing.usable[chosen])
    if sample is not _NO_SAMPLE:
        if frame.grid.shape != frame.whole.shape or frame.options.start or frame.options.end:
            sample = _placed(take_sample(series, frame.grid, chosen), series, frame, whole=False)
        elif frame.options.timezone:  # which may have changed
            sample = _placed(
                sample._replace(lon=frame.grid.places(sample.cells)[1].ravel()[sample.kept]), series, frame
            )
        frame.seen = Evidence(series, unit, sample, frame.grid), np.searchsorted(chosen, sample.at)
    return _field(series, unit, sample, frame)


def _evidence(series: Series, frame: _Frame) -> Evidence:
    """A sample of the whole input, so that its reading does not depend on the part that is asked for."""
    options, grid = frame.options, frame.whole
    series = (
        series if frame.grid.shape == grid.shape and not options.bbox else frame.leading(series.quantity, whole=True)
    )
    sample = take_sample(series, grid, np.arange(series.stamps.size))
    if not np.isfinite(sample.values).any() and (options.start or options.end):
        sample = take_sample(series, grid, _near(series, options))
    unit, sample = unit_of(series, sample, options, frame.attrs), _placed(sample, series, frame)
    witness = None
    # In a day or two of weather, the extraterrestrial radiation tells the time better.
    if np.ptp(series.stamps[sample.at]) < 2 * DAY and "toa" in frame.found.parts and series.quantity != "toa":
        toa = frame.series("toa", series.extra, whole=True)
        own = parse_unit(stated_units(toa, options), "toa")
        if np.array_equal(toa.stamps, series.stamps) and own and own.kind == unit.kind:
            witness = Evidence(toa, own, _placed(take_sample(toa, grid, sample.at), toa, frame), grid)
    return Evidence(series, unit, sample, grid, witness)


def _placed(sample: Sample, series: Series, frame: _Frame, whole: bool = True) -> Sample:
    """The sample at the longitudes where the sun stands as it does in its cells, given their known lags."""
    seconds = series.lag(sample.lat, sample.lon) if series.lag else 0.0
    if "time_lag" in frame.found.parts:
        lags = frame.series("time_lag", (), whole)
        unit = parse_unit(stated_units(lags, frame.options), "time_lag") or Unit()
        stated = np.asarray(lags.cube.read((lags.steps, *sample.cells), np.float64)).ravel()[sample.kept]
        seconds = np.nan_to_num(stated) * unit.factor
    return sample._replace(lon=sample.lon + seconds / 240.0)


def _lag_field(leader: Series, frame: _Frame) -> _Field | None:
    """How long after its stamps each cell's values were taken, where the clock is solar or a satellite scans."""
    lag = Lag(frame.convention.lag) if frame.convention.lag else leader.lag
    if lag is None or "time_lag" in frame.found.parts:
        return None
    seconds = lag(*frame.grid.places(tuple(np.unique([*spread(size, 64), 0, size - 1]) for size in frame.grid.shape)))
    if not np.nanmax(np.abs(seconds)) > 10:
        return None
    low, high = np.nanmin(seconds) / 60, np.nanmax(seconds) / 60
    span = f"{low:+.0f}" if high - low < 1 else f"{low:+.0f} to {high:+.0f}"
    note(frame.attrs, f"The sun is placed at each cell's own time, {span} min from the stamps.")
    if lag.kind in SCANS and frame.stamps[0] < SEVIRI_SINCE <= frame.stamps[-1] - DAY:
        doubt(
            frame.attrs,
            f"Meteosat's scan took twice as long before 2006, but {lag.kind}'s is used throughout. Steep planes that "
            "face east or west need the years before 2006 and those since to be given as separate inputs.",
        )
    zero = np.zeros(1, np.intp)
    cells = tuple(np.zeros(size, np.intp) for size in frame.grid.shape)
    series = replace(
        leader, quantity="time_lag", extra={}, steps=zero, stamps=np.array([NO_TIME]), blocks=(zero, *cells)
    )
    return _Field(ByPlace(lag, frame.grid), series, zero)


def _check_parts(fields: dict[str, _Field], frame: _Frame) -> None:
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
    values = guarded(cube, series, unit)
    if series.repeats and series.quantity in (*HORIZONTAL, "reflected", "net"):
        values = along_the_month(values, series, frame.convention.timing(series), frame.stamps, frame.grid)
    return _Field(values, series, cube.steps[0], _untouched(cube, series) if clean else None)


def _untouched(cube: Weighted, series: Series) -> Any:
    """A view of the user's own array, if it is already canonical."""
    piece, stored = series.pieces[0], series.first.stored
    if series.first.source.from_file or len(series.pieces) > 1 or not isinstance(cube.source, Joined):
        return None
    key = (*cube.steps[: 0 if series.timeless else None], *cube.source.window)
    as_stored = stored.dtype == np.float32 and (piece.scale, piece.offset, piece.fills, cube.shift) == (1, 0, (), 0)
    as_stored = as_stored and not (piece.valid or piece.orders)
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
    attrs["units"] = attrs["units"] or series.first.stored.text("units")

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
        kept = native | {dim: series.first.orders.get(dim, np.arange(size)) for dim, size in series.extra.items()}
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
