"""What a sample of radiation says when it is held against the sun: how large it is, and how far its clock is out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.io.arrays import spread
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Seconds
from gridsolar.sun.extraterrestrial import mean_toa

__all__ = ["Level", "Offset", "Record", "clock_offset", "level", "misfit", "seasonal_scatter"]


_DUSK = 3.0  # W m-2; less than this is twilight, or a sensor's offset
_OUTLIER = 0.5  # a log ratio beyond which a residual counts linearly
_HOPELESS = 1.0  # a misfit that no weather explains
_CLOUDY = 0.02  # the misfit of a day with some cloud
_SEASONAL = 0.16  # the scatter of the sun's logarithm through the year at 22°; nearer the equator, monsoons outweigh it
_MOST_STEPS = 1800
_ONE_DAY = 9 * 60  # seconds by which a day that clouds over steadily can pass for a shifted clock


class Record(NamedTuple):
    """W m-2 by time and cell. With `lit_only`, a value tells no more than whether the sun was up."""

    values: Floats
    start: Seconds
    end: Seconds
    lat: Floats
    lon: Floats
    calendar: Calendar
    lit_only: bool = False

    def toa(self, shifts: Floats | None = None) -> Floats:
        """Extraterrestrial irradiance, also with the intervals moved later by each of `shifts` seconds."""
        lon = self.lon if shifts is None else self.lon + shifts[:, None, None] / 240.0
        start, end = self.start[:, None], self.end[:, None]
        if not (long := end - start >= 8 * DAY).any():
            return np.asarray(mean_toa(start, end, self.lat, lon, self.calendar))
        days = start + np.multiply.outer((np.arange(6) + 0.5) / 6, end - start).astype(np.int64)  # six stand for all
        means = np.asarray(mean_toa(days - DAY // 2, days + DAY // 2, self.lat, self.lon, self.calendar)).mean(axis=0)
        # A running total may span a long gap between short steps.
        return np.where(long, means, mean_toa(start, np.where(long, start, end), self.lat, lon, self.calendar))

    def at(self, steps: NDArray[np.intp]) -> "Record":
        return self._replace(values=self.values[steps], start=self.start[steps], end=self.end[steps])

    def days(self) -> NDArray[np.intp]:
        """The first index of each run of 24 hours."""
        breaks = np.flatnonzero(np.diff(self.end, prepend=self.end[0] - 2 * DAY) > DAY)
        since = self.end - np.repeat(self.end[breaks], np.diff(breaks, append=self.end.size))
        return np.flatnonzero((since == 0) | (np.diff(since // DAY, prepend=0) != 0))


class Level(NamedTuple):
    """A record beside the extraterrestrial radiation. All but the last two ignore the clock."""

    ratio: float  # of their sums
    peak: float  # of their largest values
    brightest: float  # the largest ratio of a day or longer step
    bright: float  # the ratio that a tenth of them exceed, with room for twilight
    days: int
    excess: float  # share of the days and cells that have more than reaches the top of the atmosphere
    lightless: float  # and that have next to none, though the sun is well up
    surplus: float  # share of the light that lies above the top's
    seasons: float  # how much the days' logarithms rise with the sun's through the year, or 1 if it hardly changes
    negative: float  # sum of negative values, as a share of the positive ones
    night: float  # median in the dark, W m-2
    stray: float  # share of the light that comes in the dark, and is more than twilight or a sensor's offset


def level(record: Record) -> Level | None:
    """None if the record has no values, or neither light nor sun."""
    known = np.isfinite(record.values)
    toa = record.toa()
    values, dark = np.where(known, record.values, 0.0), record.values[known & (toa == 0)]
    light, toa = np.maximum(values, 0.0), toa * known
    if max(toa.max(initial=0), light.max(initial=0)) < 10 * _DUSK:
        return None
    days = record.days()
    got, given = np.add.reduceat(light, days), np.add.reduceat(toa, days)
    margin = 3 * _DUSK * np.add.reduceat(known, days)
    sunny = given > 3 * margin
    ratios = (got / (given + margin + 1e-9))[sunny | (got > margin)]
    whole, year = sunny & (margin >= 0.9 * margin.max(axis=0)), np.ptp(record.end) > 180 * DAY
    return Level(
        ratio=float(light.sum() / max(toa.sum(), margin.sum())),
        peak=float(light.max() / (toa.max() + 20 * _DUSK)),
        brightest=float((got[sunny] / given[sunny]).max(initial=0)),
        bright=float(np.quantile(ratios, 0.9)) if ratios.size else 0.0,
        days=int(sunny.any(axis=1).sum()),
        excess=float((got > 1.1 * given + margin).sum() / max((margin > 0).sum(), 1)),
        lightless=float(((got <= 0.005 * given) & (given > 10 * margin)).sum() / max(sunny.sum(), 1)),
        surplus=float(np.maximum(got - 1.1 * given - margin, 0.0).sum() / max(got.sum(), 1e-30)),
        seasons=_slope(got / np.maximum(margin, 1), given / np.maximum(margin, 1), whole & (got > 0)) if year else 1.0,
        negative=float((light - values).sum() / max(light.sum(), 1e-30)),
        night=float(np.median(dark)) if dark.size else 0.0,
        stray=float(dark[dark > 10 * _DUSK].sum() / max(light.sum(), 1e-30)),
    )


def _centred_log(values: Floats, known: NDArray[np.bool_]) -> Floats:
    """Logarithms less each cell's mean, and 0 where not `known`."""
    logs = np.log(np.where(known, values, 1.0))
    return np.asarray((logs - logs.sum(axis=0) / np.maximum(known.sum(axis=0), 1)) * known)


def _slope(light: Floats, sun: Floats, known: NDArray[np.bool_]) -> float:
    light, sun = _centred_log(light, known), _centred_log(sun, known)
    telling = (sun**2).sum() > _SEASONAL**2 * known.sum() and known.any(axis=1).sum() >= 10
    return float((light * sun).sum() / (sun**2).sum()) if telling else 1.0


def seasonal_scatter(record: Record) -> tuple[float, int]:
    """The scatter in the logarithm of monthly clearness that the sun's height does not explain, and the steps in it.

    Months that are moved by one make spring duller than autumn, or brighter.
    """
    toa = record.toa()
    known = (record.values > 0) & (toa > 10 * _DUSK)
    count = np.maximum(known.sum(axis=0), 1)
    sun, clearness = (_centred_log(each, known) for each in (toa, record.values / np.maximum(toa, 1.0)))
    left = clearness - sun * (sun * clearness).sum(axis=0) / ((sun**2).sum(axis=0) + 1e-9)
    return float(np.sqrt((left**2).sum() / count.sum())), int(np.isfinite(record.values).any(axis=1).sum())


def misfit(record: Record, shifts: Floats) -> Floats:
    """For each shift of the clock, how badly the record follows the sun, per step of daylight.

    The comparison is of logarithms, with a free clearness for each day. That leans on dawn and dusk, when light
    changes a hundredfold with the sun's height, and little on cloud, which changes it a few times over.
    """
    known = np.isfinite(record.values)
    light = np.where(known, np.maximum(record.values, 0.0), 0.0).astype(np.float32)
    sun = (record.toa(shifts) * known).astype(np.float32)
    if record.lit_only:
        # The sun may well be up without shining, so only light in the dark counts.
        light = np.float32(10 * _DUSK) * (light > 0)
        return _loss(light, np.minimum(30 * sun, light))
    days, losses = record.days(), []
    for sky in (sun, sun * (sun + 100.0) / (sun + 250.0)):  # under most skies, a low sun loses more to the air
        clearness = np.add.reduceat(light, days) / (np.add.reduceat(sky, days, axis=1) + _DUSK)
        losses.append(_loss(light, sky * np.repeat(clearness, np.diff(days, append=len(light)), axis=1)))
    return min(losses, key=np.min)


def _loss(light: NDArray[np.float32], expected: NDArray[np.float32]) -> Floats:
    residual = np.log((light + _DUSK) / (expected + _DUSK))
    loss = 2 * _OUTLIER * (np.sqrt(residual**2 + _OUTLIER**2) - _OUTLIER)
    return np.asarray(loss.sum(axis=(1, 2), dtype=np.float64) / max((light > _DUSK).sum(), 1))


class Offset(NamedTuple):
    """Seconds to add to the times to follow the sun, with a standard error, and the `misfit` that is then left."""

    seconds: float
    error: float
    misfit: float


def _middle_of_what_fits(record: Record, guess: float) -> Offset | None:
    """Any shift that keeps the light out of the night will do, so their range is the uncertainty."""
    shifts = (round(guess / 600) + np.arange(-15, 16, dtype=np.float64)) * 600
    losses = misfit(record, shifts)
    fitting = shifts[losses <= 1.2 * losses.min() + 0.004]
    error = float(np.ptp(fitting) + 600) / 3.5
    return Offset(float(fitting.mean()), error, float(losses.min()) + _CLOUDY) if losses.min() < _HOPELESS / 4 else None


def clock_offset(record: Record) -> Offset | None:
    """None if the record has too little daylight, or does not rise and fall with the day."""
    if len(record.values) > _MOST_STEPS:
        record = record.at(spread(len(record.values), _MOST_STEPS))
    light = np.maximum(np.nan_to_num(record.values), 0.0)
    light = 100.0 * (light > 0) if record.lit_only else light
    lit = (light > _DUSK).any(axis=1)
    middle = (record.start + record.end) / 2
    if np.unique(middle[lit] % DAY // (HOUR // 2)).size < 2 or (np.ptp(light, axis=0) <= 0.5 * light.max(axis=0)).all():
        return None
    # The daily wave gives the offset to an hour or two. Two ever finer searches around it follow.
    wave = np.exp(2j * np.pi * (middle / DAY - 0.5))[:, None] * np.exp(1j * np.radians(record.lon))
    waves = (light * wave).sum(axis=0)
    if np.abs(waves).sum() < 0.15 * light.sum():  # as with a clearness index that is filled in at night
        return None
    best = float(-np.angle(waves.sum()) / (2 * np.pi) * DAY)
    if record.lit_only:
        return _middle_of_what_fits(record, best)
    for spacing, count in ((HOUR * 2 / 3, 4), (HOUR / 6, 3)):
        shifts = np.multiply(round(best / spacing) + np.arange(-count, count + 1), spacing, dtype=np.float64)
        losses = misfit(record, shifts)
        best = shifts[losses.argmin()]
    centre = int(np.clip(losses.argmin(), 1, losses.size - 2))
    before, least, after = losses[centre - 1 : centre + 2]
    if least > _HOPELESS:
        return None
    curvature = before - 2 * least + after
    if curvature <= 0:
        return Offset(float(best), DAY / 8, float(least))
    best = shifts[centre] + spacing * np.clip((before - after) / (2 * curvature), -1, 1)
    # Nearby cells, and steps within an hour or two, share their cloud and count as one.
    independent = np.unique(middle[lit] // (2 * HOUR)).size
    scatter, days = spacing * np.sqrt(2 * least / curvature / independent), np.add.reduceat(lit, record.days()) > 0
    return Offset(
        float(best), float(np.hypot(scatter, _ONE_DAY / days.sum() * min(np.sqrt(least / _CLOUDY), 1.0))), float(least)
    )
