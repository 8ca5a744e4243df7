"""How well a sample bears out each way of reading it.

A cost is a negative log-likelihood, up to a constant: a reading that costs 1 more is e times less likely.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gridsolar.errors import InputError
from gridsolar.io.grid import Grid
from gridsolar.io.meaning.sample import Sample
from gridsolar.io.meaning.sun_check import Level, Offset, Record, clock_offset, level, seasonal_scatter
from gridsolar.io.meaning.timing import Convention, Length, usual_step
from gridsolar.io.meaning.units import FLUX, Unit, limits_of, variable_of
from gridsolar.io.meaning.zones import Lag
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["DAYLIT", "HORIZONTAL", "Evidence"]

HORIZONTAL = ("ghi", "toa", "ghi_clear", "dhi", "bhi")
DAYLIT = (*HORIZONTAL, "dni", "gti", "kt", "sunshine")

# The share of the extraterrestrial radiation that the brightest of many days reaches, even in a dull climate.
_BRIGHTEST = {"ghi": 0.5, "ghi_clear": 0.6, "toa": 0.95, "dhi": 0.15, "bhi": 0.05}
_IMPOSSIBLE = 40.0  # the most that a wrong size costs, so that habits still rank readings in the wrong units
_WRONG_CLOCK = 9.0  # the most that a wrong clock costs, since then one stamp is as bad as another
_ROUNDING = 0.003  # the share of a running total that rounding may turn into negative differences
_SAME_TIME = 600  # seconds by which two readings may differ and count as one
_CENTRE = {"start": 0.5, "end": -0.5}  # where the middle of an interval lies, in lengths after its stamp


@dataclass(frozen=True)
class Evidence:
    """A series and a sample of it, on which conventions can be tried. A `witness` tells the time in its place."""

    series: Series
    unit: Unit
    sample: Sample
    grid: Grid
    witness: "Evidence | None" = None
    _records: dict[Convention, Record] = field(default_factory=dict, init=False)
    _levels: dict[Convention, Level | None] = field(default_factory=dict, init=False)
    _offsets: dict[Convention, Offset | None] = field(default_factory=dict, init=False)

    @cached_property
    def step(self) -> Length | None:
        return usual_step(self.series.stamps)

    @property
    def short_step(self) -> int:
        """Seconds between stamps if they follow the course of the day, or else 0."""
        return self.step if isinstance(self.step, int) and self.step < DAY else 0

    def record(self, convention: Convention) -> Record:
        """The sample in W m-2, on its intervals."""
        if convention not in self._records:
            self._records[convention] = self._record(convention)
        return self._records[convention]

    def _record(self, convention: Convention) -> Record:
        (at, stored, lat, lon), quantity = self.sample[:4], self.series.quantity
        timing = convention.timing(self.series).at(at)
        weights = timing.weights(quantity, self.unit)[:, :, None]
        values = stored * weights[0]
        if len(weights) > 1:
            before = np.where(np.diff(at, prepend=-2)[:, None] == 1, np.roll(stored, 1, axis=0), np.nan)
            values += np.where(weights[1] != 0, before * weights[1], 0.0)
        else:
            values[values < limits_of(quantity)[0]] = np.nan
        values[~timing.usable] = np.nan
        if variable_of(quantity).units == FLUX and quantity not in HORIZONTAL:
            values = np.where(np.abs(values) < 5, 0.0, values)
        lon = lon + Lag(convention.lag)(lat, lon) / 240.0 if convention.lag else lon
        return Record(values, timing.start, timing.end, lat, lon, self.series.calendar, quantity not in HORIZONTAL)

    def level(self, convention: Convention) -> Level | None:
        if convention not in self._levels:
            flux = variable_of(self.series.quantity).units == FLUX
            self._levels[convention] = level(self.record(convention)) if flux else None
        return self._levels[convention]

    def offset(self, convention: Convention) -> Offset | None:
        """How far the sun is from the reading's times. Readings that differ only in their stamp share one search."""
        if self.witness:
            return self.witness.offset(convention)
        if self.series.quantity not in DAYLIT or not self.short_step:
            return None
        centred, shift = convention, 0.0
        if convention.restart is None and convention.stamp in _CENTRE and not isinstance(convention.length, str):
            centred = replace(convention, stamp="middle")
            shift = _CENTRE[convention.stamp] * (convention.length or self.short_step)
        elif convention.stamp == "instant" and self.series.quantity not in HORIZONTAL:
            centred = replace(convention, stamp="middle")
        if centred not in self._offsets:
            self._offsets[centred] = clock_offset(self.record(centred))
        found = self._offsets[centred]
        return found and found._replace(seconds=(found.seconds - shift + DAY / 2) % DAY - DAY / 2)

    def cost(self, convention: Convention) -> float:
        """Infinite if the intervals would overlap, or a running total would fall."""
        try:
            values = self.record(convention).values
        except InputError:
            return np.inf
        falls = -np.nansum(np.minimum(values, 0.0)) / max(np.nansum(np.maximum(values, 0.0)), 1e-30)
        falls *= (convention.restart is not None) / _ROUNDING
        if falls > _IMPOSSIBLE / 2:
            return np.inf
        return float(falls + self.size_cost(convention) + self._timing_cost(convention))

    def size_cost(self, convention: Convention) -> float:
        """How unlikely so much radiation is, or so little."""
        quantity, values = self.series.quantity, self.record(convention).values
        if variable_of(quantity).units != FLUX or not (values > 0).any():
            found = self.level(convention) if quantity == "ghi" else None
            return _IMPOSSIBLE if found and found.days else 0.0
        if quantity not in HORIZONTAL:
            most = np.nanmax(values)
            least, limit = (1.0, 1450.0) if quantity in DAYLIT else (100.0, 700.0)
            return min(_wall(most / limit, 0.1) + _wall(least / most, 0.2), _IMPOSSIBLE)
        if (found := self.level(convention)) is None:
            # Days in far too small units would pass for an hour of each night, but for their variety.
            varied = not self.short_step and np.unique(values[values > 0]).size > 9
            return _IMPOSSIBLE if varied and not self.record(convention).toa().any() else 0.0
        cost = _wall(max(found.bright / (1.05 if quantity == "toa" else 0.85), found.peak / 1.2), 0.07)
        if found.days:
            monthly = isinstance(convention.length or self.step, str)
            # Dull days come in spells, and dull spells in seasons.
            seasons = np.ptp(self.series.stamps[self.sample.at]) > 180 * DAY
            chances = min(1 + 2 * monthly + found.days / 2, 25 if seasons and not monthly else 10)
            wanted = _BRIGHTEST[quantity] * (0.75 if monthly and quantity != "toa" else 1.0)
            cost += chances * max(np.log(wanted / max(found.brightest, 1e-9)), 0.0)
            cost += _wall(0.1 * wanted / max(found.ratio, 1e-9), 0.3)
        return min(cost, _IMPOSSIBLE)

    def _timing_cost(self, convention: Convention) -> float:
        """How badly the values follow the sun through the day or, if they are of months, through the year."""
        step = self.short_step
        if not step:
            monthly = self.step == "month" and self.series.quantity in ("ghi", "ghi_clear", "toa")
            scatter, steps = seasonal_scatter(self.record(convention)) if monthly else (0.0, 0)
            return float(np.clip((steps - 1) / 2, 0, 3) * np.log1p((scatter / 0.07) ** 2))
        if self.series.quantity not in DAYLIT:
            return 0.0
        offset = self.offset(convention)
        # Cloud lasts an hour or two, and half of the sample is dark.
        weight = min(self.sample.at.size * min(step / (2 * HOUR), 1.0) / 4, 10.0)
        shape = weight * np.log((offset.misfit if offset else 1.0) + 0.004)
        if offset is None:
            return float(shape)
        # Hills and cloudy afternoons move the light, however many days there are, and more so in long steps.
        errors = offset.seconds / np.hypot(offset.error, step / (15 if step <= HOUR else 10))
        return float(shape + min(4.5 * np.log1p(errors**2 / 8), _WRONG_CLOCK))

    def differ(self, one: Convention, other: Convention) -> bool:
        """Whether the choice between two readings matters."""
        a, b = self.record(one), self.record(other)
        if np.nansum(np.abs(a.values - b.values)) > 0.02 * np.nansum(np.abs(a.values)):
            return True
        apart = np.median(a.start + a.end - b.start - b.end) / 2 + 240.0 * (a.lon - b.lon)
        longer = abs(np.median(a.end - a.start - b.end + b.start))
        return bool(np.abs(apart).max() >= _SAME_TIME or longer > HOUR)


def _wall(ratio: float, softness: float) -> float:
    """No cost up to a ratio of 1, and ever more beyond."""
    return float(max(np.log(max(ratio, 1e-30)), 0.0) / softness) ** 2 / 2
