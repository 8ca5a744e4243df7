"""The cells and intervals that all the fields of a dataset share, and a quantity laid on them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gridsolar.compiler.unpacking import any_outside
from gridsolar.errors import InputError, note
from gridsolar.io.arrays import Cube, Index, Joined, Key, Weighted
from gridsolar.io.assembly.alignment import aligned, guarded
from gridsolar.io.assembly.derived import along_the_month, as_daily_mean
from gridsolar.io.assembly.retimed import retimed
from gridsolar.io.grid import Grid
from gridsolar.io.meaning.evidence import HORIZONTAL, Evidence
from gridsolar.io.meaning.names import SURFACE
from gridsolar.io.meaning.quantities import unit_of
from gridsolar.io.meaning.sample import Sample, take_sample
from gridsolar.io.meaning.times import NOMINAL_YEAR, moment
from gridsolar.io.meaning.timing import Convention, Timing, lie_within
from gridsolar.io.meaning.units import FLUX, Unit, limits_of, variable_of
from gridsolar.io.options import ReadOptions
from gridsolar.io.series import Series, join
from gridsolar.io.survey import Survey
from gridsolar.sun.calendars import DAY, Seconds

__all__ = ["NO_SAMPLE", "Field", "Frame", "follower", "laid_out", "near", "period"]

NO_SAMPLE = Sample(np.zeros(0, np.intp), np.zeros((0, 1)), np.zeros(1), np.zeros(1), False)
_SEARCHED = 2**24  # values in memory up to which codes are sought in all, and not just in the sample


class Field(NamedTuple):
    """A quantity in canonical units. It reads the stored `steps`. `untouched` is the user's array, if that will do."""

    cube: Cube
    series: Series
    steps: Index
    untouched: Any = None


@dataclass
class Frame:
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

    @property
    def cropped(self) -> bool:
        return self.grid is not self.whole

    def series(self, quantity: str, shared: Collection[str] | None = None, whole: bool = False) -> Series:
        window = tuple(np.arange(size) for size in self.whole.shape) if whole else self.window
        series = join(quantity, self.found.parts[quantity], self.grid, window, shared, self.options, self.attrs)
        return retimed(series, self.options, self.attrs)

    def leading(self, quantity: str, whole: bool = False) -> Series:
        """The series that sets the times. Radiation without any stands for a year."""
        series = self.series(quantity, whole=whole)
        if series.timeless and quantity in (*SURFACE, "pv"):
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
        told = any(
            (
                options.stamp,
                options.interval,
                options.accumulation,
                options.timezone,
                options.input_units,
                options.time_offset,
            )
        )
        marked = all({series.name, "time_bnds"} <= part.source.checked for part in self.found.parts[series.quantity])
        return marked and not told and (bounds is None or lie_within(series.stamps, bounds))


def period(series: Series, options: ReadOptions) -> tuple[float, float]:
    start = moment(options.start, series.calendar) if options.start else -np.inf
    return start, moment(options.end, series.calendar, end=True) if options.end else np.inf


def near(series: Series, options: ReadOptions) -> Index:
    """The steps to sample: those asked for, and at least a day's worth."""
    (start, end), stamps = period(series, options), series.stamps
    margin = max(DAY - (end - start), 0) / 2
    chosen = np.flatnonzero((stamps >= start - margin) & (stamps < end + margin))
    return chosen if chosen.size else np.array([np.clip(np.searchsorted(stamps, start), 0, stamps.size - 1)])


def follower(series: Series, leader: Series, frame: Frame) -> Field:
    where = f"{series.name} in {series.first.source.label}"
    if not set(series.extra) <= set(leader.extra) and series.name != series.quantity:
        raise InputError(f"{where} has further dimensions ({', '.join(series.extra)}). Select one entry of each.")
    if any(size != leader.extra.get(dim, size) for dim, size in series.extra.items()):
        raise InputError(f"{where} and {leader.name} differ in their number of {', '.join(series.extra)}.")
    if not series.timeless and series.calendar != leader.calendar:
        raise InputError(f"{where} and {leader.name} have different calendars.")
    sample = NO_SAMPLE
    if not frame.was_checked(series) and (
        variable_of(series.quantity).units != FLUX or not series.first.source.from_file
    ):
        sample = take_sample(series, frame.grid, near(series, frame.options), brief=series.quantity != "sunshine")
    return laid_out(series, unit_of(series, sample, frame.options, frame.attrs), sample, frame)


def laid_out(series: Series, unit: Unit, sample: Sample, frame: Frame) -> Field:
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
    own = _untouched(cube, series) if clean else None
    array = getattr(own, "_data", own)
    coded = isinstance(array, np.ndarray) and array.size <= _SEARCHED and any_outside(array, low, high)
    return Field(values, series, cube.steps[0], None if coded else own)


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
