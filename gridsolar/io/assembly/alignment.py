"""Lays a series on the radiation's intervals, in canonical units."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridsolar.compiler.unpacking import any_outside
from gridsolar.errors import InputError
from gridsolar.io.arrays import Cube, Formula, Index, Weighted, replaced
from gridsolar.io.meaning.quantities import CLOUD_CEILING
from gridsolar.io.meaning.readings import is_point
from gridsolar.io.meaning.timing import Convention, Timing, usual_step
from gridsolar.io.meaning.units import Unit, is_additive, limits_of
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY, Seconds

__all__ = ["aligned", "guarded"]

_RESTARTED = -250.0  # W m-2; a difference below this is no rounding error


def aligned(series: Series, unit: Unit, convention: Convention, stamps: Seconds, target: Timing) -> Weighted | None:
    """The series in canonical units on the `target` intervals, or None if it cannot be put there."""
    if series.timeless:
        return Weighted(series.cube, series.steps[None], np.array([[unit.factor]]), unit.shift)
    additive = is_additive(series.quantity) or unit.kind == "sum"
    step = usual_step(series.stamps)
    if not additive and is_point(series) and isinstance(step, int) and step < DAY:
        return _interpolated(series, unit, target, step)
    same = _positions(series.stamps, stamps)
    if series.bounds is not None and additive and convention.summed and (same >= 0).all():
        pass  # as the radiation, whose sums are those of a mean day or hour
    elif series.bounds is not None and (convention.stamp == "bounds" or (same < 0).any()):
        convention = Convention("bounds")
    elif (same < 0).any() and (convention.stamp in ("bounds", "within") or step != usual_step(stamps)):
        if not isinstance(step, str) and step != DAY:
            return None if (same < 0).all() or additive else _picked(series, unit, same)
        convention = (
            convention if convention.stamp == "within" and step == usual_step(stamps) else Convention("within", step)
        )
    elif not additive:
        return _picked(series, unit, same)
    elif convention.stamp == "bounds":
        start, end = np.zeros((2, series.stamps.size), np.int64)
        start[same], end[same] = target.start, target.end
        return _picked(series, unit, same, Timing(start, end, ~series.void))
    elif convention.stamp == "instant" and unit.kind == "sum":
        return None
    timing = convention.timing(series)
    if additive:
        at = _positions(timing.end, target.end)
        at[(timing.start[at] != target.start) | ~timing.usable[at]] = -1
    else:  # a state holds throughout its own interval
        middle = (target.start + target.end) // 2
        at = np.searchsorted(timing.start, middle, "right") - 1
        at[(target.end > timing.end[at] + DAY // 24) | (target.start < timing.start[at] - DAY // 24)] = -1
    return None if (at < 0).all() else _picked(series, unit, at, timing if additive else None)


def _positions(among: Seconds, times: Seconds) -> Index:
    """Where each time is found, or -1."""
    if np.array_equal(among, times):
        return np.arange(times.size)
    at = np.minimum(np.searchsorted(among, times), among.size - 1)
    return np.where(among[at] == times, at, -1)


def _picked(series: Series, unit: Unit, at: Index, timing: Timing | None = None) -> Weighted:
    weights = timing.weights(series.quantity, unit)[:, at] if timing else np.full((1, at.size), unit.factor)
    absent = at < 0
    at = np.maximum.accumulate(np.where(absent, at[absent.argmin()], at))  # so as to touch no further file
    rows = np.stack([at, at - (weights[1] != 0) * ~absent]) if len(weights) > 1 else at[None]
    weights[:, absent | series.void[rows].any(axis=0)] = np.nan
    return Weighted(series.cube, series.steps[rows], weights, unit.shift)


def _interpolated(series: Series, unit: Unit, target: Timing, step: int) -> Weighted | None:
    """Instants, taken linearly to the middle of each interval. Beside a gap, the nearest serves."""
    stamps, middle = series.stamps, (target.start + target.end) // 2
    if np.median(target.end - target.start) > 2 * step:
        return None
    before = np.maximum(np.searchsorted(stamps, middle, "right") - 1, 0)
    after = np.minimum(np.searchsorted(stamps, middle), stamps.size - 1)
    span = stamps[after] - stamps[before]
    nearest = np.where(middle - stamps[before] < stamps[after] - middle, before, after)
    near = np.abs(stamps[nearest] - middle) <= np.maximum(target.end - target.start, step) // 2
    between = (span > 0) & (span <= step)
    if not between.any() or series.quantity == "wind_direction":  # halfway from 350° to 10° is not 180°
        return _picked(series, unit, np.where(near, nearest, -1)) if near.any() else None
    share = np.where(between, (middle - stamps[before]) / np.maximum(span, 1), 0.0)
    weights = np.where(between | near, unit.factor, np.nan) * np.stack([1 - share, share])
    return Weighted(series.cube, series.steps[np.where(between, [before, after], nearest)], weights, unit.shift)


@dataclass(frozen=True)
class _Guard:
    """Applied to all that is read, since a sample cannot vouch for the rest."""

    label: str
    limits: tuple[float, float] = (-np.inf, np.inf)  # values beyond are codes for missing
    clip: bool = False  # differences of rounded totals can fall below zero
    ceiling: float | None = None  # of cloud cover

    def __call__(self, values: Any) -> Any:
        if not isinstance(values, np.ndarray):
            return values.map_blocks(lambda block: self(block.copy()), dtype=values.dtype)
        if self.clip:
            return np.maximum(replaced(values, values < _RESTARTED, np.nan), 0, out=values)
        low, high = self.limits
        if any_outside(values, low, high):
            values = replaced(values, (values < low) | (values > high), np.nan)
        if self.ceiling and (values > self.ceiling).any():
            raise InputError(f"{self.label} exceeds its scale in places. Check its units, and --missing for its codes.")
        return np.minimum(values, 1, out=values) if self.ceiling else values


def guarded(cube: Weighted, series: Series, unit: Unit) -> Cube:
    """The cube with undeclared codes for missing values masked, and cloud cover held to its scale."""
    label = f"{series.name} in {series.first.source.label}"
    if len(cube.steps) > 1 and is_additive(series.quantity):
        return Formula(_Guard(label, clip=True), (cube,))
    ceiling = CLOUD_CEILING if series.quantity.startswith("cloud_") else None
    return Formula(_Guard(label, limits_of(series.quantity), ceiling=ceiling), (cube,))
