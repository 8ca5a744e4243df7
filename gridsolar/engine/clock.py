"""The samples that steps are expanded into, and the numbers that all cells share at each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridsolar.compiler.graph import Rate
from gridsolar.engine.timeline import LONGEST_DAY, LONGEST_SAMPLE, Steps
from gridsolar.sun.calendars import DAY, HOUR, Calendar
from gridsolar.sun.ephemeris import Orbit, SunPath, orbit, path_at

__all__ = ["COLUMNS", "Clock", "Sampling", "column"]


# A month is sampled on twelve evenly spaced days, one from each twelfth of its distribution of clearness. Mirrored
# days have neighbouring ranks, so that clearness does not go with the season's drift.
_DAY_RANKS = (np.array([6, 1, 9, 4, 11, 2, 3, 10, 5, 8, 0, 7]) + 0.5) / 12
# A day, or a step of several hours, is sampled three times over. Each hour is once duller than its mean, once at it
# and once brighter, by the points of an equal-weight rule with unit variance.
_HOUR_SPREAD = np.array([-1.0, 0.0, 1.0]) * np.sqrt(1.5)


class Sampling(NamedTuple):
    """How steps are cut into samples."""

    # Days and months are sampled on whole days of each cell's own solar time. So the samples lie alike about noon at
    # every longitude, and a map has no stripes. Their sun is that of longitude 0.
    whole_days: bool
    spread: bool  # whether the program lets hours differ in clearness

    def layout(self, steps: Steps) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each step, how many rounds it is sampled in, and how many samples make a round."""
        length = steps.end - steps.start
        months = np.maximum(np.rint(length / (30.5 * DAY)), 1).astype(np.int64)
        rounds = np.where(length > LONGEST_DAY, len(_DAY_RANKS) * months, len(_HOUR_SPREAD) if self.spread else 1)
        return rounds, np.where(self.whole_days, 24, np.maximum(-(-length // LONGEST_SAMPLE), 1))


@dataclass
class Clock:
    """The samples of some steps. Each is an interval of an hour or less, or an instant."""

    steps: Steps
    calendar: Calendar
    solar_constant: float
    sampling: Sampling

    def __post_init__(self) -> None:
        rounds, hours = self.sampling.layout(self.steps)
        counts = rounds * hours
        self.first = np.concatenate([[0], np.cumsum(counts)])
        self.step = np.repeat(np.arange(len(counts)), counts)
        self.weight = 1.0 / counts[self.step]
        self.round, self.hour = np.divmod(np.arange(len(self.step)) - self.first[self.step], hours[self.step])
        start, self.span = self.steps.start[self.step], (self.steps.end - self.steps.start)[self.step]
        self.step_middle = start + self.span / 2
        if self.sampling.whole_days:
            place = np.where(self.span > LONGEST_DAY, (self.round + 0.5) / rounds[self.step], 0.5)
            self.orbit = orbit(start + place * self.span, self.calendar)
            self.length = np.full(len(self.step), HOUR)
            # Afternoons mirror mornings. Each hour is followed by its twin, which repeats most of its values.
            self.hour, afternoon = np.divmod(self.hour, 2)
            self.mean_time = np.where(afternoon, 23 - self.hour, self.hour) + 0.5 - self.orbit.equation_of_time
            self.changes = np.where(afternoon, Rate.SAMPLE, np.where(self.hour, Rate.PAIR, Rate.ROUND))
        else:
            self.length = self.span / hours[self.step]
            middle = start + (self.hour + 0.5) * self.length
            self.orbit, self.mean_time = orbit(middle, self.calendar), middle % DAY / HOUR
            self.changes = np.full(len(self.step), Rate.ROUND)

    @cached_property
    def path(self) -> SunPath:
        return path_at(self.mean_time, self.length, self.orbit)

    @cached_property
    def step_orbit(self) -> Orbit:
        return orbit(self.step_middle, self.calendar)

    def table(self, columns: Sequence[tuple[str, int]]) -> NDArray[np.float32]:
        """A row for each sample, of the named columns at their shifts. Only unexpanded steps can be shifted."""
        table = np.empty((len(self.step), len(columns)), np.float32)
        shifts = {shift: self.steps.neighbours(shift) if shift else slice(None) for shift in {s for _, s in columns}}
        for index, (name, shift) in enumerate(columns):
            table[:, index] = COLUMNS[name].values(self)[shifts[shift]]
        return table


class _Column(NamedTuple):
    rate: Rate
    values: Callable[[Clock], NDArray[Any]]


COLUMNS: dict[str, _Column] = {}


def column(name: str, rate: Rate, values: Callable[[Clock], NDArray[Any]]) -> None:
    """Offer formulas a number that depends on time alone. `values` gives it for each sample.

    The rates ROUND and PAIR hold where whole days are sampled. Elsewhere they mean SAMPLE.
    """
    COLUMNS[name] = _Column(rate, values)


column("sun_x", Rate.PAIR, lambda clock: clock.path.mean[0])
column("sun_y", Rate.SAMPLE, lambda clock: clock.path.mean[1])
column("sun_z", Rate.ROUND, lambda clock: clock.path.mean[2])
column("half_turn", Rate.ROUND, lambda clock: clock.path.half_turn)
column("solar_irradiance", Rate.ROUND, lambda clock: clock.solar_constant * clock.orbit.distance_factor)
column("distance_factor", Rate.ROUND, lambda clock: clock.orbit.distance_factor)
column("declination", Rate.ROUND, lambda clock: clock.orbit.declination)
column("equation_of_time", Rate.ROUND, lambda clock: clock.orbit.equation_of_time)
column("clock_hour", Rate.SAMPLE, lambda clock: clock.mean_time)
column("sample_hours", Rate.ROUND, lambda clock: clock.length / HOUR)
column("sample_weight", Rate.SAMPLE, lambda clock: clock.weight)
column("kept_stages", Rate.SAMPLE, lambda clock: clock.changes - Rate.ROUND)
column("day_rank", Rate.ROUND, lambda clock: _DAY_RANKS[clock.round % len(_DAY_RANKS)])
column("hour_spread", Rate.PAIR, lambda clock: _HOUR_SPREAD[(clock.round + clock.hour) % len(_HOUR_SPREAD)])
column("step_hours", Rate.STEP, lambda clock: clock.span / HOUR)
column("step_declination", Rate.STEP, lambda clock: clock.step_orbit.declination)
column("month", Rate.STEP, lambda clock: clock.calendar.dates(clock.step_middle)[1])
column("day_of_year", Rate.STEP, lambda clock: 0.5 + 365.0 * clock.calendar.year_fraction(clock.step_middle))
