"""Hourly KT from daily KT: the TAG model of Aguiar and Collares-Pereira (1992), Solar Energy 49, 167.

Its coefficients come through J. Susanto's synthetic-solar; Festa and Ratto went to print before it. The hourly models
that they do print are only recursions, so those take TAG's mean and spread.
"""

from typing import NamedTuple

import numpy as np

from gridsolar.errors import unknown
from gridsolar.maths import PI, clip, cos, exp
from gridsolar.statistics.record import Timing
from gridsolar.statistics.synthetic.noise import Noise
from gridsolar.statistics.synthetic.processes import autoregress, conserve
from gridsolar.sun.calendars import DAY, HOUR
from gridsolar.sun.ephemeris import orbit
from gridsolar.sun.extraterrestrial import mean_toa
from gridsolar.ufunc import ufunc
from gridsolar.variables import SOLAR_CONSTANT

__all__ = ["HOURLY", "Hourly", "hourly_generator", "hours_of"]

_SOURCE = "Aguiar and Collares-Pereira (1992)"

_CLEAREST = 0.88


class Hourly(NamedTuple):
    """A generator of hours. Without autoregressive `coefficients`, its persistence is TAG's."""

    name: str
    description: str
    source: str
    validity: str
    coefficients: tuple[float, ...] = ()

    @property
    def autocorrelations(self) -> np.ndarray:
        """At lags of one and two hours, by Yule and Walker's equations."""
        first, second = (*self.coefficients, 0.0)[:2]
        return np.array([[first / (1.0 - second)], [first * first / (1.0 - second) + second]])


def _printed(name: str, authors: str, site: str, *coefficients: float) -> Hourly:
    text = f"Hours from a day's KT: an AR({len(coefficients)}) series with {' and '.join(map(str, coefficients))}."
    return Hourly(name, text, f"{authors}, through Festa and Ratto (1992), 3.4.1", site, coefficients)


_TAG = "Hours from a day's KT: an AR(1) series whose mean and spread follow the sun's height."
HOURLY = {
    each.name: each
    for each in (
        Hourly("tag", _TAG, _SOURCE, "daily KT up to 0.8"),
        _printed("goh_tan", "Goh and Tan (1977)", "Singapore", 0.67),
        _printed("mustacchi", "Mustacchi et al. (1979)", "Ispra", 0.759, 0.096),
        _printed("mustacchi_vigna_di_valle", "Mustacchi et al. (1979)", "Vigna di Valle", 0.601, 0.127),
    )
}


def hourly_generator(name: str) -> Hourly:
    if (found := HOURLY.get(name.strip().lower().replace("-", "_"))) is None:
        raise unknown("hourly generator", name, HOURLY)
    return found


@ufunc(returns="kt")
def _tag(daily_kt: float, cos_zenith: float, hours_from_noon: float, score: float) -> float:
    """An hour's KT, `score` standard deviations from the usual for its day and sun."""
    k, sun = clip(daily_kt, 0.02, 0.8), clip(cos_zenith, 0.01, 1.0)
    level = -0.19 + 1.12 * k + 0.24 * exp(-8.0 * k)
    rise = 0.32 - 1.6 * (k - 0.5) ** 2
    extinction = 0.19 + 2.27 * k**2 - 2.51 * k**3
    spread = 0.14 * exp(-20.0 * (k - 0.35) ** 2 + (3.0 * (k - 0.45) ** 2 + 16.0 * k**5) * (1.0 - sun))
    kt = level + rise * exp(-extinction / sun) + spread * score
    # TAG's ceiling goes by the clock, and lets a low winter sun be too bright. Suehrcke's goes by air mass.
    ceiling = min(_CLEAREST * cos(PI * hours_from_noon / 30.0), 0.905 * exp(-0.074 * min(1.0 / sun, 3.3)))
    return clip(kt, 0.01, ceiling)


def hours_of(
    daily_kt: np.ndarray,
    daily_toa: np.ndarray,
    start: int,
    timing: Timing,
    noise: Noise,
    solar_days: bool,
    generator: Hourly = HOURLY["tag"],
) -> tuple[np.ndarray, np.ndarray]:
    """Hourly KT and extraterrestrial irradiance for the days from `start`, with each day's energy.

    With `solar_days`, a day runs from a cell's own midnight, so that the weather never changes abruptly in daylight.
    The hours that then fall beyond one end take the day at the other, and the total is still kept.
    """
    hours = np.arange(24 * len(daily_kt))[:, None]
    times = start + timing.offset + HOUR * hours
    toa = mean_toa(times, times + HOUR, noise.lat, noise.lon, timing.calendar).astype(np.float32)
    sun = orbit(times + HOUR // 2, timing.calendar)
    from_noon = ((times % DAY / HOUR + 0.5 + sun.equation_of_time + noise.lon / 15.0) % 24.0 - 12.0).astype(np.float32)
    ahead = np.rint((noise.lon / 15.0 + timing.offset / HOUR + 12.0) % 24.0 - 12.0).astype(int) * solar_days
    local, universal = (hours + ahead) % len(hours), (hours - ahead) % len(hours)

    day = np.take_along_axis(np.nan_to_num(daily_kt), local // 24, 0)
    white = noise.draw(2, times[:, 0] // HOUR)
    scores = autoregress(white, generator.autocorrelations) if generator.coefficients else _tag_scores(white, day)
    kt = _tag(day, toa / (SOLAR_CONSTANT * sun.distance_factor).astype(np.float32), from_noon, scores)

    kt, local_toa = (np.take_along_axis(each, universal, 0) for each in (kt, toa))
    _keep_energy(kt, local_toa, daily_kt * daily_toa)
    kt = np.take_along_axis(kt, local, 0)
    # A dark day at the edge of the polar night may not have been able to take its share.
    if solar_days and not timing.solar:
        _keep_energy(kt, toa, (daily_kt * daily_toa).mean(0, keepdims=True))
    return kt, toa


def _tag_scores(scores: np.ndarray, daily_kt: np.ndarray) -> np.ndarray:
    """Make white noise persistent, in place."""
    memory = 0.38 + 0.06 * np.cos(7.4 * daily_kt - 2.5)
    scores[1:] *= np.sqrt(1.0 - memory[1:] ** 2)
    for hour in range(1, len(scores)):
        scores[hour] += memory[hour] * scores[hour - 1]
    return scores


def _keep_energy(kt: np.ndarray, toa: np.ndarray, ghi: np.ndarray) -> None:
    """Give equal runs of the hours these mean irradiances."""
    above = toa.reshape(len(ghi), -1, toa.shape[1]).mean(1)
    means = np.minimum(ghi / np.maximum(above, 1e-9), 1.0).astype(np.float32)
    conserve(kt, toa, np.arange(0, len(kt) + 1, len(kt) // len(ghi)), means, np.full_like(means, _CLEAREST))
