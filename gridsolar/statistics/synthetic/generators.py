"""Generators of daily KT from monthly means (Festa and Ratto, 1992, chapter 3), published or fitted to a record."""

from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from gridsolar.errors import InputError, unknown
from gridsolar.statistics import distributions
from gridsolar.statistics.annual import quantiles
from gridsolar.statistics.persistence import effective_sample_size
from gridsolar.statistics.synthetic import aguiar, fourier
from gridsolar.statistics.synthetic.noise import Noise
from gridsolar.statistics.synthetic.processes import SCORES, autoregress, conserve, dar, markov_chain, to_kt
from gridsolar.statistics.tiles import Tile

__all__ = ["GENERATORS", "Days", "Generator", "Months"]

Process = Literal["mapping", "normal", "dar", "chain", "library", "fourier"]

_MEANS = 200  # intervals of the monthly mean in a table of quantiles
_MOST_PERSISTENT = 0.7
_DAILY = ("bendt", "hollands_huget", "liu_jordan", "olseth_skartveit", "saunier")  # that need only the mean
_UNFITTED = {"markov": "aguiar", "amato_fourier": "amato"}  # those that need a record, and their like that do not
# Lestienne's chances that a bad day follows a bad one and a good day a good one: the means of Fig. 3.18's months.
_LESTIENNE = np.array([[0.49, 0.51], [0.28, 0.72]])


@dataclass(frozen=True)
class Generator:
    """A process with its published persistence."""

    name: str
    process: Process
    description: str
    source: str
    validity: str
    persistence: float = 0.0


def _generator(
    name: str, process: Process, text: str, source: str, validity: str, persistence: float = 0.0
) -> Generator:
    text += f", with a persistence of {persistence}." if persistence else "."
    return Generator(name, process, text, f"{source}, through Festa and Ratto (1992), chapter 3", validity, persistence)


_MAPPING = "An autoregressive Gaussian series mapped onto the distribution of daily KT"
_FOURIER = "An AR(1) series mapped onto daily radiation that is standardised by Fourier sums"
GENERATORS = {
    each.name: each
    for each in (
        _generator("amato", "mapping", _MAPPING, "Amato et al. (1986)", "four Italian sites", 0.33),
        _generator("amato_fourier", "fourier", _FOURIER, "Amato et al. (1986)", "needs a record to fit", 0.33),
        _generator("graham", "mapping", _MAPPING, "Graham et al. (1988)", "three Canadian sites", 0.29),
        _generator("bartoli", "mapping", _MAPPING, "Bartoli et al. (1981, 1985)", "18 Italian sites", 0.25),
        _generator(
            "ar", "normal", "A plain autoregressive series, cut at the extremes", "Boileau (1983)", "Trappes", 0.28
        ),
        _generator(
            "dar", "dar", "DAR(1): a day repeats the last or is drawn anew", "Jacobs and Lewis", "any site", 0.33
        ),
        _generator("lestienne", "chain", "A Markov chain of good and bad days", "Lestienne (1978)", "Odeillo"),
        _generator("markov", "chain", "A Markov chain of n states", "Mustacchi et al. (1979)", "needs a record to fit"),
        _generator(
            "aguiar", "library", "Ten Markov matrices, chosen by the mean", "Aguiar et al. (1988)", "nine sites"
        ),
    )
}


class Months(NamedTuple):
    """Consecutive months: where each begins among the days, its month of the year, and its mean KT for each series."""

    edges: np.ndarray
    month: np.ndarray
    kt: np.ndarray


@dataclass(frozen=True)
class Days:
    """A generator with its options. `repeating` says that every year has the same monthly means."""

    generator: Generator
    distribution: str
    persistence: float
    order: int
    states: int
    repeating: bool = False

    @classmethod
    def of(
        cls,
        name: str,
        distribution: str | None,
        persistence: float | None,
        order: int | None,
        states: int | None,
        fitted: bool,
    ) -> "Days":
        """Check the options against the generator: one that it would ignore is refused."""
        if (generator := GENERATORS.get(name := _spelled(name))) is None:
            raise unknown("generator", name, GENERATORS)
        process = generator.process
        unused = {
            "distribution": distribution and (fitted or process == "library"),
            "persistence": persistence is not None and process != "fourier" and (fitted or not generator.persistence),
            "order": order is not None and not (fitted and process in ("mapping", "normal")),
            "states": states is not None and name != "markov",
            "fit": fitted and process == "library",
        }
        for option in (option for option, wrong in unused.items() if wrong):
            how = (
                ""
                if option in ("fit", "states")
                else " with --fit"
                if fitted
                else " without --fit" * (option == "order")
            )
            raise InputError(f"The generator {name} has no use for --{option}{how}. Leave it out.")
        if name in _UNFITTED and not fitted:
            raise InputError(f"The generator {name} needs a daily record: add --fit RECORD, or use {_UNFITTED[name]}.")
        if (distribution := _spelled(distribution or "bendt")) not in _DAILY:
            raise unknown("distribution of daily KT", distribution, _DAILY)
        persistence = generator.persistence if persistence is None else persistence
        order, states = 1 if order is None else order, 2 if name == "lestienne" else 10 if states is None else states
        limits = {"persistence": (persistence, 0, _MOST_PERSISTENT), "order": (order, 1, 6), "states": (states, 2, 25)}
        for option, (value, low, high) in limits.items():
            if not low <= value <= high:
                raise InputError(f"--{option} must lie between {low} and {high}, not {value:g}.")
        return cls(generator, distribution, persistence, order, states)

    @property
    def parameters(self) -> int:
        """How many numbers `fit` gives for a series."""
        if self.generator.process == "fourier":
            return fourier.PARAMETERS
        return 12 * len(SCORES) + (self.states**2 if self.generator.process == "chain" else self.order)

    def fit(self, tile: Tile) -> dict[str, np.ndarray]:
        """Each calendar month's quantiles, then the autocorrelations or transitions of the days' ranks in it."""
        if self.generator.process == "fourier":
            return {"parameters": fourier.fit(tile)}
        months = [each.reshape(len(each), -1) for each in tile.by_month("kt")]
        table = np.concatenate([self._quantiles(each) for each in months])
        ranks = [np.where(np.isnan(each), np.nan, _ranks(each)).astype(np.float32) for each in months]
        # Back into the order of time. Each month's first row is a missing one that `by_month` puts there.
        taken, series = [1] * 12, []
        for month, days in zip(tile.timing.dates[1], np.diff(tile.timing.edges) // 86400, strict=True):
            series.append(ranks[month][taken[month] : taken[month] + days])
            taken[month] += days
        rank = np.concatenate(series)
        memory = _transitions(rank, self.states) if self.generator.process == "chain" else _lags(rank, self.order)
        return {"parameters": np.concatenate([table, memory])}

    def generate(
        self, noise: Noise, days: np.ndarray, months: Months, toa: np.ndarray, fitted: np.ndarray | None
    ) -> np.ndarray:
        """Daily KT with each month's mean. The first months serve to forget the start, and are not fit for use."""
        kt, tops = noise.draw(0, days), np.empty_like(months.kt)
        known = np.nan_to_num(months.kt)
        if self.generator.process == "library":
            matrix = np.searchsorted(aguiar.CLASSES, known)
            tops[:], daily = aguiar.RANGES[matrix, 1], np.repeat(matrix, np.diff(months.edges), axis=0)
            low, high = (end[daily] for end in aguiar.RANGES.T.astype(np.float32))
            kt = low + markov_chain(kt, aguiar.TRANSITIONS, daily) / 10 * (high - low)
        elif fitted is None:
            kt = self._scores(kt, noise, days, None)
            to_kt(kt, months.edges, _table(self.distribution, self.generator.process), known * float(_MEANS), tops)
        elif self.generator.process == "fourier":
            kt = fourier.daily_kt(self._scores(kt, noise, days, None), months.edges, months.month, toa, fitted, tops)
        else:
            table, memory = np.split(fitted, [12 * len(SCORES)])
            kt = self._scores(kt, noise, days, np.nan_to_num(memory))
            rows = (12 * np.arange(kt.shape[1]) + months.month[:, None]).astype(np.float32)
            table = np.concatenate([table.T.reshape(-1, len(SCORES)), table[: len(SCORES), :1].T])
            to_kt(kt, months.edges, np.ascontiguousarray(table), rows, tops)
        conserve(kt, toa, months.edges, months.kt, tops)
        return kt

    def _scores(self, white: np.ndarray, noise: Noise, days: np.ndarray, memory: np.ndarray | None) -> np.ndarray:
        """A persistent series of standard normal values."""
        if self.generator.process == "chain":
            if memory is None:
                bad = _LESTIENNE[1, 0] / (_LESTIENNE[1, 0] + _LESTIENNE[0, 1])
                rank = np.interp(markov_chain(white, _LESTIENNE[None], 0), [0, 1, 2], [0.0, bad, 1.0])
            else:
                matrices = memory.T.reshape(-1, self.states, self.states)
                rank = markov_chain(white, matrices, np.arange(len(matrices))) / self.states
            return np.asarray(special.ndtri(rank), np.float32)
        lags = np.full((1, 1), self.persistence) if memory is None else memory.astype(float)
        lags = _with_lost_variance(lags) if self.repeating else lags
        scores = (
            dar(white, noise.draw(1, days), lags[0]) if self.generator.process == "dar" else autoregress(white, lags)
        )
        if self.repeating and memory is not None:  # a record's spread includes that of its monthly means
            scores /= np.sqrt(1.0 - 1.0 / effective_sample_size(30, np.maximum(lags[0], 0.0))).astype(np.float32)
        return scores

    def _quantiles(self, kt: np.ndarray) -> np.ndarray:
        table = quantiles(kt, special.ndtr(SCORES))
        if self.generator.process != "normal":
            return table
        mean = np.nansum(kt, 0) / np.isfinite(kt).sum(0)
        spread = np.sqrt(np.nansum((kt - mean) ** 2, 0) / np.isfinite(kt).sum(0))
        return np.asarray(np.clip(mean + SCORES[:, None] * spread, table[0], table[-1]))


def _spelled(name: str) -> str:
    return name.strip().lower().replace("-", "_")


@cache
def _table(name: str, process: Process) -> np.ndarray:
    """A distribution's quantiles, by monthly mean and normal score."""
    spread = getattr(distributions, name)(np.linspace(0.0, 1.0, _MEANS + 1)[:, None])
    table = spread.quantile(special.ndtr(SCORES))
    if process == "normal":
        table = np.clip(spread.mean + SCORES * np.sqrt(spread.variance), table[:, :1], table[:, -1:])
    return np.asarray(table, np.float32)


def _with_lost_variance(lags: np.ndarray) -> np.ndarray:
    """Raise autocorrelations by what fixing each month's mean will take from them.

    Where the months' means vary from year to year, that variation gives it back by itself.
    """
    raised = lags
    for _ in range(4):
        raised = lags + (1.0 - lags) / effective_sample_size(30, np.maximum(raised[0], 0.0))
    return raised


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.asarray((values.argsort(0, kind="stable").argsort(0) + 0.5) / np.isfinite(values).sum(0))


def _lags(rank: np.ndarray, order: int) -> np.ndarray:
    """Autocorrelations of the normal scores. Missing days count as zeros, which keeps the AR process stable."""
    scores = np.nan_to_num(special.ndtri(rank))
    products = [(scores[lag:] * scores[: len(scores) - lag]).sum(0, float) for lag in range(order + 1)]
    lags = np.stack(products[1:]) / products[0]
    return np.asarray(lags * np.minimum(_MOST_PERSISTENT / np.abs(lags[0]), 1.0))


def _transitions(rank: np.ndarray, states: int) -> np.ndarray:
    """Counts of moves between equally likely states. One more is spread over each row, so that none is empty."""
    state = np.floor(rank * states)
    move = (state[:-1] * states + state[1:]) * rank.shape[1] + np.arange(rank.shape[1])
    counts = np.bincount(move[np.isfinite(move)].astype(np.intp), minlength=states**2 * rank.shape[1])
    return counts.reshape(states**2, -1) + 1.0 / states
