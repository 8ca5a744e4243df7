"""Gather the pieces of a block, in order, into its part of the output."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.engine.outputs import stack
from gridsolar.engine.regions import Share, joined
from gridsolar.engine.sums import Finish, Recipe

__all__ = ["Gathering", "Tally"]

_ENTRIES = "region entries"


@dataclass(frozen=True)
class Tally:
    """Holds the sums of one unfinished period at most, and the means of those that are finished.

    Adding changes nothing in place, since dask may run a task twice.
    """

    finish: Finish
    sizes: Mapping[str, int]  # of the window
    first: int  # the block's first period
    hours: NDArray[np.float64]  # of each of its periods
    slots: NDArray[np.int64] | None  # in a climatology, the calendar period that each belongs to
    share: Share | None = None  # with regions, its values are what the window adds to them
    unfinished: tuple[int, Any] | None = None
    finished: tuple[Any, ...] = ()

    def add(self, periods: range, ends_period: bool, sums: NDArray[np.float64]) -> "Tally":
        """Take the next piece's sums. Unless it `ends_period`, its last period goes on in the piece after."""
        if self.unfinished is not None and self.unfinished[0] == periods.start:
            sums = sums.copy()
            sums[:, 0] += self.unfinished[1]
        done = len(periods) - (not ends_period)
        unfinished = None if ends_period else (periods[-1], sums[:, -1].copy())
        if not done:
            return replace(self, unfinished=unfinished)
        part = slice(periods.start - self.first, periods.start - self.first + done)
        means = self.finish.means(sums[:, :done], self.hours[part])
        if self.slots is None:
            finished = (*self.finished, self._values(means, self.hours[part]))
        else:
            finished = self._with_years(means, self.hours[part], self.slots[part])
        return replace(self, unfinished=unfinished, finished=finished)

    def values(self) -> dict[str, Any]:
        """The block's variables, with their own dimensions, then time, then those of the cells."""
        parts = self.finished
        if self.slots is not None:
            energy, hours = self.finished
            parts = (self._values(energy / np.where(hours > 0, hours, np.nan), self.usual_hours),)
        whole = (
            parts[0]
            if len(parts) == 1
            else {name: np.concatenate([part[name] for part in parts], -2) for name in parts[0]}
        )
        if self.share is not None:
            return {**whole, _ENTRIES: self.share.entries}
        return {name: value.reshape(*value.shape[:-1], *self.sizes.values()) for name, value in whole.items()}

    @property
    def usual_hours(self) -> Any:
        """The length of each period of the output."""
        return self.hours if self.slots is None else np.bincount(self.slots, self.hours) / np.bincount(self.slots)

    def _values(self, means: Any, hours: NDArray[np.float64]) -> dict[str, Any]:
        if self.share is None:
            return self.finish.values(means, hours)
        found = {}
        for recipe in self.finish.recipes:
            terms = self.finish.terms_of(recipe, means)
            if recipe.combine is not stack:  # a ratio, say, is that of its terms' means over the same cells
                blank = 0.0 * sum(terms)
                terms = [term + blank for term in terms]
            found[recipe.name] = self.share.sums(terms)
        return found

    def _with_years(self, means: Any, hours: NDArray[np.float64], slots: NDArray[np.int64]) -> tuple[Any, Any]:
        """Add periods to their calendar periods. A year in which one is missing does not count."""
        assert self.slots is not None
        shape = (len(means), int(self.slots.max()) + 1, means.shape[2])
        energy, time = (each.copy() for each in self.finished) if self.finished else (np.zeros(shape), np.zeros(shape))
        for index, slot in enumerate(slots):
            present = ~np.isnan(means[:, index])
            energy[:, slot] += np.where(present, means[:, index], 0.0) * hours[index]
            time[:, slot] += present * hours[index]
        return energy, time


@dataclass(frozen=True)
class Gathering:
    """Joins the blocks of a run of periods, one for each window, into a variable's values by region."""

    recipe: Recipe
    hours: NDArray[np.float64]
    sizes: Mapping[str, int]  # of the result's dimensions after time

    def value(self, blocks: Iterable[Mapping[str, Any]]) -> NDArray[np.float32]:
        means = joined(((each[_ENTRIES], each[self.recipe.name]) for each in blocks), prod(self.sizes.values()))
        value = self.recipe.value(list(means), self.hours)
        return value.reshape(*value.shape[:-1], *self.sizes.values())
