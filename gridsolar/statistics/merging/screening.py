"""Finding the stations and values that would spoil a map.

A station is held against the grid as its neighbours correct it, by their median, which a few faulty ones cannot move.
What counts as too far comes from how well the other stations agree.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.statistics.merging.pairs import Pairs

__all__ = ["Finding", "Screened", "screen", "stuck", "unlike_the_grid"]

_NEIGHBOURS = 7
_CLIMB = 100.0  # a km of height parts two stations as this many km of distance do
_SIGMAS = 4.0  # robust standard deviations, beyond which a station is faulty
_TOLERANCE = 0.06  # no station is dropped for less than this share of its radiation
_TRUSTED = 0.04  # and none counts less for less than this one
_ROUNDS = 4  # since a faulty station can hide its neighbour's fault
_WRONG_UNIT = 1.8  # no grid is out by this factor
_FEWEST = 10  # periods from which a station's scatter or drift is judged
_DAYS = 30  # in a spell
_NIGHT = 0.02  # of a station's bright values; below it, a steady value may be the sensor's offset
_UNRELATED = 0.3  # a correlation of the changes from one period to the next
_SPIKE = 0.25  # in KT
_TWILIGHT, _DARKEST = 4.0, 0.003  # W m-2 by which a day may exceed the extraterrestrial, and its least KT
_NORMAL = 1.4826  # standard deviations in a median absolute deviation

Mask = NDArray[np.bool_]


_Fault = tuple[int | np.integer[Any], str, str]  # a station's index, the kind of fault, and the reason


class Finding(NamedTuple):
    """Why a station is dropped or, with a count of `values`, that many of its values."""

    station: str
    fault: str
    reason: str
    values: int = 0


class Screened(NamedTuple):
    """Variances in KT: by how much more than others each station scatters (`noise`), and stands apart (`offset`)."""

    pairs: Pairs
    noise: Floats
    offset: Floats
    findings: list[Finding]


def stuck(values: Floats) -> Mask:
    """Runs of one value by daylight, down each column, that the column's rounding is unlikely to explain."""
    found = np.zeros(values.shape, bool)
    for index, column in enumerate(values.T):
        rows = np.flatnonzero(np.isfinite(column))
        starts = np.flatnonzero(np.diff(column[rows], prepend=np.nan) != 0)
        lengths, lit = np.diff(starts, append=rows.size), column[rows[starts]] > _NIGHT * _bright(column[rows])
        chance = min((np.sum(lit & (lengths > 1)) + 0.1) / (lit.sum() + 10), 0.9)
        longest = max(3.0, 1.0 + np.log(1e-4 / (lit.sum() + 1)) / np.log(chance))
        found[rows, index] = np.repeat(lit & (lengths > longest), lengths)
    return found


def _bright(values: Floats) -> float:
    return max(float(np.quantile(values, 0.95)), 0.0) if values.size else 0.0


def screen(pairs: Pairs, reach: float, keep: Collection[str] = ()) -> Screened:
    """Without what is faulty. The stations in `keep` lose only what no sky can give."""
    findings: list[Finding] = []

    def drop_stations(faults: Iterator[_Fault]) -> Pairs:
        first = dict(
            reversed([(int(index), (kind, why)) for index, kind, why in faults if pairs.names[index] not in keep])
        )
        findings.extend(Finding(str(pairs.names[index]), *first[index]) for index in sorted(first))
        return pairs[~np.isin(np.arange(len(pairs)), list(first))]

    def drop_values(faulty: Mask, fault: str, reason: str, spared: Collection[str] = keep) -> Pairs:
        faulty = faulty & pairs.known & ~np.isin(pairs.names, [*spared])
        counts = faulty.sum(axis=0)
        lost = 2 * counts > pairs.known.sum(axis=0)
        for index in np.flatnonzero(counts):
            text = f"{reason} ({pairs.periods[faulty[:, index]]})"
            findings.append(Finding(str(pairs.names[index]), fault, text, 0 if lost[index] else int(counts[index])))
        return pairs.without(faulty)[~lost]

    pairs = drop_stations(_wrong_units(pairs))
    impossible = ((pairs.measured - 1.0) * pairs.toa > _TWILIGHT) | (pairs.measured < _DARKEST)
    pairs = drop_values(impossible, "impossible", "no light, or more than above the air", ())
    pairs = drop_stations(_copies(pairs))
    for _ in range(_ROUNDS):
        pairs = drop_stations(_Network(pairs, reach).faults()) if len(pairs) else pairs
    if len(pairs):
        pairs = drop_values(_Network(pairs, reach).spells(), "spell", "far from its own usual level for weeks")
    if len(pairs):
        pairs = drop_values(_Network(pairs, reach).spikes(), "spike", "far from both the grid and its neighbours")
    if not len(pairs):
        return Screened(pairs, np.zeros(0), np.zeros(0), findings)
    sound = _Network(pairs, reach)
    return Screened(pairs, sound.noise(), sound.offset() * ~np.isin(pairs.names, [*keep]), findings)


def unlike_the_grid(pairs: Pairs) -> Mask:
    """Stations whose KT does not rise and fall with their cell's. Screening finds them only among sound neighbours."""
    measured, gridded = _changes(pairs)
    enough = np.isfinite(measured).sum(axis=0) >= 3 * _FEWEST
    return np.asarray(enough & (_correlations(measured, gridded).diagonal() < _UNRELATED))


def _changes(pairs: Pairs) -> list[Floats]:
    return [np.diff(np.where(pairs.known, each, np.nan), axis=0) for each in (pairs.measured, pairs.gridded)]


def _median(values: Any, axis: int = 0) -> Any:
    """`np.nanmedian`, but quick along a short axis, and silent where all is missing."""
    ordered, count = np.sort(values, axis), np.isfinite(values).sum(axis, keepdims=True)
    low, high = (np.take_along_axis(ordered, np.maximum(each, 0), axis) for each in ((count - 1) // 2, count // 2))
    return ((low + high) / 2).squeeze(axis)


def _spread(values: Any) -> Any:
    """A standard deviation down the first axis that outliers do not move."""
    return _NORMAL * _median(abs(values - _median(values)))


def _wrong_units(pairs: Pairs) -> Iterator[_Fault]:
    ratios = _median(np.where(pairs.known & (pairs.measured > 0), pairs.measured, np.nan) / pairs.gridded.clip(1e-3))
    for index in np.flatnonzero((ratios > _WRONG_UNIT) | (ratios < 1 / _WRONG_UNIT)):
        yield index, "unit", f"{ratios[index]:.3g} times the grid: a wrong unit, or a broken sensor"


def _copies(pairs: Pairs) -> Iterator[_Fault]:
    """A station that is listed twice would vouch for itself, and make all seem more exact than they are."""
    counts = pairs.known.sum(axis=0)
    for one, other in np.argwhere(np.triu(pairs.sites.distances() == 0, 1)):
        kept, copy = (one, other) if counts[one] >= counts[other] else (other, one)
        same = abs(pairs.difference[:, kept] - pairs.difference[:, copy]) < 1e-5
        if same.sum() > max(counts[copy] / 2, 2):
            yield copy, "copy", f"repeats the values of {pairs.names[kept]}"


@dataclass(frozen=True)
class _Network:
    pairs: Pairs
    reach: float

    @cached_property
    def neighbours(self) -> NDArray[np.intp]:
        """Of each station, nearest first. -1 stands for none."""
        sites = self.pairs.sites
        apart = np.hypot(sites.distances(), _CLIMB * (sites.height[:, None] - sites.height))
        overlap = self.pairs.known.T.astype(np.float32) @ self.pairs.known
        apart[
            (apart > self.reach) | np.eye(len(sites), dtype=bool) | (overlap < 0.25 * overlap.diagonal()[:, None])
        ] = np.inf
        order = np.argsort(apart, axis=1)[:, :_NEIGHBOURS]
        return np.where(np.isfinite(np.take_along_axis(apart, order, 1)), order, -1)

    @cached_property
    def attended(self) -> Mask:
        """The stations with enough neighbours to outvote a faulty one."""
        return (self.neighbours >= 0).sum(axis=1) >= 3

    def around(self, values: Floats) -> Floats:
        """The neighbours' values, along a new last axis."""
        return np.concatenate([values, np.full((*values.shape[:-1], 1), np.nan)], -1)[..., self.neighbours]

    @cached_property
    def expected(self) -> Floats:
        """Each station's KT, from the grid and its neighbours. With too few of them, the grid has a vote."""
        changes = []
        for part in np.array_split(self.pairs.difference, -(-self.pairs.difference.size // 500_000)):
            votes = self.around(part)
            grid = np.where(np.isfinite(votes).sum(axis=-1, keepdims=True) < 3, 0.0, np.nan)
            changes.append(_median(np.concatenate([votes, grid, grid], -1), -1))
        return (self.pairs.gridded + np.concatenate(changes)).clip(0.01)

    @cached_property
    def residual(self) -> Floats:
        return np.where(self.pairs.known, self.pairs.measured - self.expected, np.nan)

    @cached_property
    def scatter(self) -> Floats:
        return np.where(self.pairs.known.sum(axis=0) >= _FEWEST, _spread(self.residual), np.nan)

    def level(self, chosen: Any = True) -> Floats:
        """The logarithm of each station's sum over that expected, in the chosen periods."""
        weight = self.pairs.energy * chosen
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.log(np.nansum(weight * self.pairs.measured, 0) / np.nansum(weight * self.expected, 0))

    def limit(self, values: Floats) -> Floats:
        """How far from zero a sound station's value may be, by the network and, in rough country, by its neighbours."""
        usual = _median(abs(values))
        usual = np.fmax(usual, 0.5 * (usual + _median(self.around(abs(values)), -1)))
        return np.where(self.attended, np.maximum(_SIGMAS * _NORMAL * usual, _TOLERANCE), np.inf)

    def faults(self) -> Iterator[_Fault]:
        yield from self._misplaced()
        known = self.pairs.known
        thirds = 3 * (known.cumsum(axis=0) - 1) // known.sum(axis=0)
        drift = np.where(known.sum(axis=0) >= _FEWEST, self.level(thirds == 2) - self.level(thirds == 0), np.nan)
        for index in np.flatnonzero(abs(drift) > self.limit(drift)):
            change = f"{np.expm1(drift[index]):+.0%}"
            yield index, "drift", f"drifts by {change} against its neighbours, from its first third to its last"
        level = self.level()
        for index in np.flatnonzero(abs(level) > self.limit(level)):
            yield index, "level", f"reads {np.expm1(level[index]):+.0%} against its neighbours"

    def _misplaced(self) -> Iterator[_Fault]:
        """Stations whose weather is that of another day or place, or of none."""
        pairs = self.pairs
        measured, gridded = _changes(pairs)
        if len(measured) < _FEWEST:
            return
        match = _correlations(measured, np.diff(pairs.gridded, axis=0))
        own = match.diagonal()
        # Three times the unexplained variance is no chance, and no fault of the grid.
        enough = np.isfinite(measured).sum(axis=0) >= 3 * _FEWEST
        clearly = np.where(enough, np.maximum(1 - (1 - own) / 3, 0.5), np.inf)
        for lag, word in ((1, "late"), (-1, "early")):
            shifted = _correlations(measured, np.roll(gridded, lag, axis=0)).diagonal()
            for index in np.flatnonzero(shifted > clearly):
                yield index, "time", f"its dates are one step {word}"
        best = np.nan_to_num(match, nan=-1.0).argmax(axis=1)
        usual = _median(self.around(own), -1)
        for index in np.flatnonzero((match[np.arange(len(pairs)), best] > clearly) & (own < np.minimum(usual, 0.95))):
            away = np.linalg.norm(np.diff(pairs.sites.position[[index, best[index]]], axis=0))
            yield index, "place", f"its weather is that near {pairs.names[best[index]]}, {away:.0f} km away"
        for index in np.flatnonzero(enough & self.attended & (1 - own > 5 * (1 - usual)) & (own < 0.8)):
            text = f"a correlation of {own[index]:.2f} with the grid, where its neighbours have {usual[index]:.2f}"
            yield index, "place", f"{text}: a wrong place or clock, or a faulty sensor"

    def spells(self) -> Mask:
        """Weeks in which a station leaves its own level, as when its sensor is dirty, shaded or replaced."""
        pairs = self.pairs
        group = (np.cumsum(pairs.days) / _DAYS - 0.5 * pairs.days[:, 0] / _DAYS).astype(int)
        group = np.unique(group, return_inverse=True)[1] if pairs.days.min() < 27 else np.arange(group.size)
        ratio = np.log(pairs.measured.clip(1e-3) / self.expected) + 0.0 * self.residual
        levels = np.array([_median(ratio[group == each]) for each in range(group[-1] + 1)])
        counts = np.add.reduceat(pairs.known * pairs.days, np.flatnonzero(np.diff(group, prepend=-1)))
        levels = np.where(counts >= _FEWEST, levels, np.nan)
        away = abs(levels - _median(levels))
        usual = np.fmax(_median(away, 1)[:, None], _median(self.around(away), -1))
        limit = np.maximum(_SIGMAS * _NORMAL * np.fmax(usual, _median(away)), 3 * _TOLERANCE)
        return (away > np.where(self.attended, limit, np.maximum(limit, np.log(_WRONG_UNIT))))[group]

    def spikes(self) -> Mask:
        """Values far from the grid and from every neighbour's correction of it, on a day when those agree."""
        around = self.around(self.pairs.difference.astype(np.float32))
        high, low = np.fmax.reduce(around, -1, initial=0.0), np.fmin.reduce(around, -1, initial=0.0)
        beyond = np.maximum(self.pairs.difference - high, low - self.pairs.difference)
        limit = np.fmax(np.maximum(2.0 * (high - low), _SPIKE), 2.0 * _SIGMAS * self.scatter)
        return (beyond > limit) & (np.isfinite(around).sum(axis=-1) >= 3)

    def noise(self) -> Floats:
        """A standing offset counts too, since a neighbour should not inherit it."""
        squares = self.scatter**2 + _median(self.residual) ** 2
        usual = np.fmax(_median(squares), _median(self.around(squares), -1))
        return np.nan_to_num(np.maximum(squares - usual, 0.0)) * self.attended

    def offset(self) -> Floats:
        """Where many stations are faulty the limits widen, and those just within them must not set the level."""
        level, kt = self.level(), np.nanmean(self.pairs.gridded, axis=0)
        usual = max(_NORMAL * _median(abs(level)), _TRUSTED)
        return np.nan_to_num(np.maximum(level**2 - usual**2, 0.0) * kt**2) * self.attended


def _correlations(first: Floats, second: Floats) -> Floats:
    """Of each column of one with each of the other, over the rows that both have. Their means are taken as zero."""
    (a, has_a), (b, has_b) = ((np.nan_to_num(each), np.isfinite(each) * 1.0) for each in (first, second))
    with np.errstate(invalid="ignore", divide="ignore"):
        shared = has_a.T @ has_b >= 0.5 * has_a.sum(axis=0)[:, None]
        return np.where(shared, a.T @ b / np.sqrt(((a * a).T @ has_b) * (has_a.T @ (b * b))), np.nan)
