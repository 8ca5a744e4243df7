"""From time stamps and a convention to each value's interval, and the weights that make it a mean over that."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridsolar.errors import InputError
from gridsolar.io.meaning.times import show_length, show_time
from gridsolar.io.meaning.units import Unit
from gridsolar.io.options import Stamp
from gridsolar.io.series import Series
from gridsolar.sun.calendars import DAY, HOUR, Calendar, Seconds

__all__ = ["EACH_FORECAST", "NEVER", "Convention", "Length", "Timing", "lie_within", "usual_step"]

Length = int | Literal["month", "season", "year"]
NEVER = 0  # the restart of a total that runs from the start
EACH_FORECAST = -1  # and of one that runs from the start of its own forecast

_STEADY = 6  # equal gaps in a row that show a change of step, rather than missing values
_JITTER = 90  # seconds by which rounded stamps, or stamps in solar time, may leave a gap


class Timing(NamedTuple):
    """Each value's interval. A running value has built up `since` an earlier time, and a sum may cover `summed`."""

    start: Seconds
    end: Seconds
    usable: NDArray[np.bool_]
    since: Seconds | None = None
    summed: int | None = None

    def at(self, steps: NDArray[np.intp]) -> "Timing":
        since = None if self.since is None else self.since[steps]
        return Timing(self.start[steps], self.end[steps], self.usable[steps], since, self.summed)

    def weights(self, quantity: str, unit: Unit) -> NDArray[np.float64]:
        """What to multiply each stored value by. For running values, a second row multiplies the one before."""
        length = np.maximum(self.end - self.start, 1).astype(np.float64)
        covered = {None: self.summed or length, "day": DAY, "month": 30.436875 * DAY, "year": 365.2425 * DAY}[unit.per]
        if unit.per:
            covered = np.where(np.abs(length / covered - 1) < 0.1, length, covered)
        own = unit.factor * np.ones_like(length)
        if unit.kind == "sum":
            own *= (length if quantity == "sunshine" else 1.0) / covered
        if self.since is None:
            return own[None]
        if unit.kind == "sum":
            return np.stack([own, -own * (self.start > self.since)])
        return own * np.stack([self.end - self.since, self.since - self.start]) / length


@dataclass(frozen=True)
class Convention:
    """`stamp` may also be the file's own "bounds", or "within" a calendar day, month or year.

    Without a `length`, values last from one stamp to the next. Values that run start anew every `restart` seconds,
    `phase` seconds after midnight. One that never restarts has run for `phase` seconds at its first stamp.
    Other values lie `phase` seconds earlier than their stamp says.
    A sum is over `summed` seconds, if not over its interval. `lag` is the kind of a clock that differs by cell.
    """

    stamp: Stamp | Literal["bounds", "within"]
    length: Length | None = None
    restart: int | None = None
    phase: int = 0
    summed: int | None = None
    lag: str = ""

    def timing(self, series: Series) -> Timing:
        stamps, everything = series.stamps, np.ones(series.stamps.size, bool)
        if self.restart is not None:
            if self.restart == NEVER:
                return _since_start(stamps, self.phase)
            if self.restart == EACH_FORECAST:
                return _running(stamps, stamps if series.origins is None else series.origins)
            return _running(stamps, (stamps - self.phase - 1) // self.restart * self.restart + self.phase)
        if self.stamp == "instant":
            return Timing(stamps, stamps, everything)
        if self.stamp == "bounds":
            assert series.bounds is not None
            start, end = series.bounds.T
            overlaps = start[1:] < end[:-1] - _JITTER
            if overlaps.any() and (start[1:] == start[:-1])[overlaps].any() and (np.diff(end) > 0).all():
                return _running(end, start)
        elif self.length == "season":
            inside = stamps - (self.stamp == "end")
            edges = series.calendar.edges("month", inside[0] - 93 * DAY, inside[-1] + 94 * DAY)
            index = np.searchsorted(edges, inside, "right") - {"end": 3, "middle": 2}.get(self.stamp, 1)
            start, end = edges[index], edges[index + 3]
        elif isinstance(self.length, str) or (self.stamp == "within" and self.length == DAY):
            inside = stamps - (self.stamp == "end")
            edges = series.calendar.edges(
                self.length if isinstance(self.length, str) else "day", inside[0], inside[-1] + 1
            )
            index = np.searchsorted(edges, inside, "right")
            start, end = edges[index - 1], edges[index]
        else:
            lengths = self.length or _lengths(stamps, self.stamp)
            start = stamps - self.phase - {"end": lengths, "middle": lengths // 2}.get(self.stamp, 0)
            end = start + lengths
        return Timing(*_abutting(start, end, series), everything, summed=self.summed)

    def describe(self, series: Series, unit: Unit) -> str:
        what = "sum" if unit.kind == "sum" else "mean"
        if self.restart in (NEVER, EACH_FORECAST):
            return f"{what}s that run from the start{' of their forecast' * bool(self.restart)}, and are differenced"
        if self.restart is not None:
            clock = show_time(self.phase, Calendar())[-5:]
            return f"{what}s that run anew every {show_length(self.restart)} from {clock} UTC, and are differenced"
        lag = {"": "", "solar-zones": " in zones of 15°", "mean-solar": " in mean solar time"}.get(self.lag)
        lag = f" at the time of {self.lag}'s scan" if lag is None else lag
        if self.stamp == "instant":
            return f"instants{lag}"
        if self.summed and self.length == DAY and self.summed > HOUR:
            return f"sums of one hour in every {DAY // self.summed}, over the day of each stamp"
        what = f"mean sums per {'day' if self.summed == DAY else 'hour'}" if self.summed else f"{what}s"
        if self.stamp == "bounds":
            if series.bounds is not None and (np.diff(series.bounds[:, 0]) == 0).any():
                return f"{what} that run from the starts that the file states, and are differenced"
            nominal = series.climatology or series.first.axis is None
            return (
                f"{what} over each period of a nominal year" if nominal else f"{what} over the file's time bounds{lag}"
            )
        span = show_length(self.length or usual_step(series.stamps) or 0)
        if self.stamp == "within":
            return f"{what} over the {span[2:] if span[:2] == '1 ' else span} of each stamp"
        where = f"{show_length(self.phase)} after" if self.phase else "at"
        return f"{what} over {span}, stamped {where} the {self.stamp}{lag}"

    def flags(self, step: Length | None, units: str) -> dict[str, str]:
        """The options that state this convention. Those that play no part in it are empty."""

        def spelled(length: Length | None) -> str:
            if not isinstance(length, int) or length == DAY:
                return "day" if length == DAY else str(length or "")
            return f"{length // HOUR}h" if not length % HOUR else f"{length / 60:g}min"

        plain = self.restart is None
        restart = "none" if plain else "start" if self.restart in (NEVER, EACH_FORECAST) else spelled(self.restart)
        if self.summed and self.length == DAY:
            units = f"{DAY // self.summed} {units}"
        elif self.summed:
            units = f"{units}/{'day' if self.summed == DAY else 'h'}"
        return {
            "stamp": {"within": "start", "bounds": ""}.get(self.stamp, self.stamp) if plain else "",
            "interval": spelled(self.length or step) if plain and self.stamp not in ("instant", "bounds") else "",
            "time-offset": f"{-self.phase // 60}" if plain and self.phase else "",
            "accumulation": restart,
            "input-units": f"'{units}'",
            "timezone": self.lag if "solar" in self.lag else "UTC",
        }


def lie_within(stamps: Seconds, bounds: Seconds) -> bool:
    return bool(((bounds[:, 0] - _JITTER <= stamps) & (stamps <= bounds[:, 1] + _JITTER)).all())


def usual_step(stamps: Seconds) -> Length | None:
    """The commonest gap between stamps, or None for a single one."""
    gaps = np.diff(stamps)
    if not gaps.size:
        return None
    if gaps.min() >= 28 * DAY:
        return "year" if gaps.min() >= 359 * DAY else "month"
    if gaps.min() == gaps.max():
        return int(gaps[0])
    sizes, counts = np.unique(np.where(gaps > 10 * _JITTER, (gaps + 150) // 300 * 300, gaps), return_counts=True)
    return int(sizes[counts.argmax()])


def _lengths(stamps: Seconds, stamp: str) -> Seconds:
    """The step in force at each stamp. It changes where a new gap repeats, as at a forecast's longer ranges."""
    gaps = np.diff(stamps)
    if gaps.min() >= 2 * DAY:  # weeks and thirds of months are of uneven length
        steps = np.where(gaps < 1.5 * np.median(gaps), gaps, int(np.median(gaps)))
    else:
        runs = np.flatnonzero(np.diff(gaps, prepend=-1))
        counts = np.diff(runs, append=gaps.size)
        usual = usual_step(stamps)
        assert isinstance(usual, int)
        steady = (counts >= _STEADY) & (gaps[runs] < DAY)
        steps = np.minimum(np.repeat(np.where(steady, gaps[runs], usual), counts), gaps)
        if runs.size > 0.75 * gaps.size and (gaps % usual).any():  # a logger that keeps no beat
            steps = np.where(gaps < 1.75 * np.median(gaps), gaps, steps)
    before, after = np.append(steps[0], steps), np.append(steps, steps[-1])
    return {"end": before, "middle": np.minimum(before, after)}.get(stamp, after)


def _abutting(start: Seconds, end: Seconds, series: Series) -> tuple[Seconds, Seconds]:
    """Close the slivers between intervals, and refuse real overlaps."""
    gaps = start[1:] - end[:-1]
    slight = np.abs(gaps) <= np.minimum(_JITTER, (end - start)[1:] // 20)
    if (overlaps := (gaps < 0) & ~slight).any():
        at = int(overlaps.argmax())
        one, other = (" to ".join(show_time(t[i], series.calendar) for t in (start, end)) for i in (at, at + 1))
        raise InputError(
            f"The intervals of {series.name} overlap: {one}, and {other}. "
            "Read files of different steps separately, or correct the intervals with --stamp and --interval."
        )
    return start, np.append(np.where(slight, start[1:], end[:-1]), end[-1])


def _since_start(stamps: Seconds, lead: int) -> Timing:
    """Without a `lead`, the first value is only what the second is measured from."""
    timing = _running(stamps, np.full_like(stamps, stamps[0] - max(lead, 1)))
    if not lead:
        timing.start[0], timing.usable[0] = stamps[0], False
    return timing


def _running(stamps: Seconds, since: Seconds) -> Timing:
    start = np.maximum(since, np.append(since[0], stamps[:-1]))
    length = stamps - start
    # A whole day's total ahead of hourly steps belongs to the day before what was asked for.
    whole = (length >= 22 * HOUR) & (start == since) & (np.median(length[1:]) < DAY if length.size > 1 else False)
    # The value before may be of another forecast, which began earlier and overlaps this one.
    foreign = (np.diff(since, prepend=since[0]) != 0) & (start > since)
    return Timing(start, stamps, (length > 0) & ~whole & ~foreign, since)
