"""Tries conventions on a sample: the sun settles a clock that is not stated, and checks one that is."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridsolar.errors import InputError, doubt
from gridsolar.io.grid import Grid
from gridsolar.io.meaning.sample import Sample
from gridsolar.io.meaning.sun_check import Level, Offset, Record, clock_offset, level, misfit
from gridsolar.io.meaning.times import show_length
from gridsolar.io.meaning.timing import Convention, Length
from gridsolar.io.meaning.units import FLUX, Unit, limits_of, variable_of
from gridsolar.io.options import Stamp
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY, HOUR

__all__ = ["DAYLIT", "HORIZONTAL", "Evidence", "by_the_sun", "check_clock"]

HORIZONTAL = ("ghi", "toa", "ghi_clear", "dhi", "bhi")
DAYLIT = (*HORIZONTAL, "dni", "gti", "kt", "sunshine")
_TOLERANCE = 17 * 60  # seconds; satellite scans and hills at the horizon move the light by up to a quarter of an hour
_WIDEST = 45 * 60  # so that an hour is still caught in 6-hourly steps
_SURE = 2.0  # standard errors
_SHARE_AHEAD: dict[Stamp, float] = {"start": 0.5, "middle": 0.0, "end": -0.5}


@dataclass(frozen=True)
class Evidence:
    """A series and a sample of it, on which a convention can be tried."""

    series: Series
    unit: Unit
    sample: Sample
    grid: Grid

    def record(self, convention: Convention) -> Record:
        at, stored = self.sample.at, self.sample.values
        timing = convention.timing(self.series)
        weights = timing.weights(self.series.quantity, self.unit)[:, at, None]
        values = stored * weights[0]
        if len(weights) > 1:
            before = np.where(np.diff(at, prepend=-2)[:, None] == 1, np.roll(stored, 1, axis=0), np.nan)
            values += np.where(weights[1] != 0, before * weights[1], 0.0)
        else:
            values[values < limits_of(self.series.quantity)[0]] = np.nan
        values[~timing.usable[at]] = np.nan
        lit_only = self.series.quantity not in HORIZONTAL
        if variable_of(self.series.quantity).units == FLUX and lit_only:
            values = np.where(np.abs(values) < 5, 0.0, values)
        place = self.sample.lat, self.sample.lon, self.series.calendar
        return Record(values, timing.start[at], timing.end[at], *place, lit_only)

    def level(self, convention: Convention) -> Level | None:
        return level(self.record(convention)) if variable_of(self.series.quantity).units == FLUX else None

    def first_plausible(self, conventions: list[Convention]) -> Convention:
        if len(conventions) > 1:
            for convention in conventions:
                found = self.level(convention)
                if found is None or (found.plausible and found.negative < 0.01):
                    return convention
        return conventions[0]


def _tolerance(step: float, offset: Offset) -> float:
    """The offset that proves nothing. Long steps blur dawn and dusk, so cloudy afternoons weigh more in them."""
    return max(_TOLERANCE, min(step / 5, _WIDEST), _SURE * offset.error)


def by_the_sun(evidence: Evidence, step: int, length: Length | None) -> Convention:
    """The convention that fits the sun, where nothing states one."""
    series = evidence.series
    centred = Convention("middle", length)
    record = evidence.record(centred)
    offset = clock_offset(record) if series.quantity in DAYLIT else None
    unsaid = f"{series.first.source.label} does not say where in its interval a time stamp lies"
    ask = "Give --stamp start, middle, end or instant"
    if offset is None:
        raise InputError(f"{unsaid}, and the sun cannot tell from its values. {ask}.")
    apart = {stamp: abs(offset.seconds - share * step) for stamp, share in _SHARE_AHEAD.items()}
    nearest, second = sorted(apart, key=apart.__getitem__)[:2]
    if apart[nearest] > max(_TOLERANCE, step / 5, _SURE * offset.error):
        raise InputError(
            f"{unsaid}, and none fits the sun: {_discrepancy(record, offset)} {ask} to read the times as they are."
        )
    # Among short steps, a wrong choice is a few minutes out at most.
    if apart[second] < _SURE * offset.error and step / 2 > _TOLERANCE:
        raise InputError(f"{unsaid}, and its values fit both {nearest} and {second}. {ask}.")
    if nearest == "middle" and evidence.unit.kind == "mean" and step > HOUR // 2:
        instants = misfit(evidence.record(Convention("instant")), np.array([offset.seconds]))[0]
        if instants < 0.9 * offset.misfit and series.method != "mean":
            return Convention("instant")
    return Convention(nearest, length)


def _discrepancy(record: Record, offset: Offset) -> str:
    """The offset in words, with its likely cause."""
    seconds = (offset.seconds + DAY / 2) % DAY - DAY / 2
    found = (
        f"the times are about {show_length(round(abs(seconds) / 300) * 300)} too {'early' if seconds > 0 else 'late'}."
    )
    zone = -round(seconds / 1800) / 2
    remedy = f"Check --stamp and --timezone (a clock {zone:+g} h from the one assumed would fit)."
    mirrored = misfit(record._replace(lon=-record.lon), np.array([-0.5, 0, 0.5]) * np.median(record.end - record.start))
    if abs(seconds) > 0.75 * HOUR and mirrored.min() < 1.3 * offset.misfit + 0.01:
        return f"{found} They would fit if the longitude had the other sign: east must be positive. If it is: {remedy}"
    return f"{found} {remedy}"


def check_clock(evidence: Evidence, convention: Convention, attrs: dict[str, Any]) -> str:
    """Warn if the sun disagrees with the convention. Returns the finding in words."""
    series = evidence.series
    record = evidence.record(convention)
    step = float(np.median(record.end - record.start))
    if series.quantity not in DAYLIT or step > 6 * HOUR:
        return ""
    offset = clock_offset(record)
    if offset is None or offset.error > 2 * HOUR:
        if series.quantity == "ghi" and (found := level(record)) and found.night > 20:
            doubt(attrs, f"{series.name} is about {found.night:.0f} W m-2 at night, so it does not follow the sun.")
        return "not checked: too little daylight, or no daily cycle"
    finding = f"offset {offset.seconds / 60:+.0f} ± {max(offset.error / 60, 1):.0f} min"
    if abs(offset.seconds) <= _tolerance(step, offset):
        return f"agrees with the sun ({finding})"
    doubt(attrs, f"The clock of {series.name} disagrees with the sun: {_discrepancy(record, offset)}")
    return f"disagrees with the sun ({finding})"
