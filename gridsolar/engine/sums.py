"""From the kernel's sums to the values of the output: coverage, gap filling, climatology and units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.compiler.graph import Node
from gridsolar.compiler.program import Total, witness
from gridsolar.engine.outputs import Output
from gridsolar.engine.units import Units

__all__ = ["Finish", "Recipe", "plan_sums"]


_LEAST_SEEN = 0.25  # share of the sun's energy that sparse instants must catch to tell a period's KT
_YIELD = Units("kWh kW-1", 1.0, summed=True)


class _Term(NamedTuple):
    total: int  # its place among the sums
    gap: int | None  # that of the energy, and then the hours, for which it has no input
    solar: bool


class Recipe(NamedTuple):
    """How one variable comes from the terms."""

    name: str
    terms: tuple[int, ...]
    combine: Callable[..., Any]
    shape: tuple[int, ...]  # of the dimensions before time
    units: Units | None
    coverage: bool

    def value(self, means: Sequence[Any], hours: Floats) -> NDArray[np.float32]:
        """The variable from its own terms' means, with its own dimensions before (period, cell)."""
        value = self.combine(*means)
        value = value if self.units is None else self.units.convert(value, hours[:, None])
        return np.asarray(value, np.float32).reshape(*self.shape, *means[0].shape)


@dataclass(frozen=True)
class Finish:
    """Arrays here have the axes (sum or term, period, cell)."""

    terms: tuple[_Term, ...]
    recipes: tuple[Recipe, ...]
    toa: int | None  # the sum that gaps are a share of
    true_toa: int | None  # where the samples are too sparse to give it, the sum that they are scaled to
    min_coverage: float | None  # None where each period is one step, which is either there or missing

    def means(self, sums: Floats, hours: Floats) -> Any:
        """Each term's mean over each period with its gaps filled, then each term's coverage if that is wanted."""
        if self.min_coverage is None:
            steps = [sums[term.total] for term in self.terms]
            return steps + [~np.isnan(each) for each in steps[: self.size - len(steps)]]
        hours = hours[:, None]
        fills = {key: self._fill(sums, hours, *key) for key in {(term.gap, term.solar) for term in self.terms}}
        means = np.empty((self.size, *sums.shape[1:]))
        for index, term in enumerate(self.terms):
            scale, coverage = fills[term.gap, term.solar]
            np.multiply(sums[term.total], scale, out=means[index])
            if self.size > len(self.terms):
                means[len(self.terms) + index] = coverage
        return means

    @property
    def size(self) -> int:
        return len(self.terms) * (1 + any(recipe.coverage for recipe in self.recipes))

    def values(self, means: Any, hours: Floats) -> dict[str, NDArray[np.float32]]:
        """The variables, with their own dimensions before (period, cell)."""
        return {recipe.name: recipe.value(self.terms_of(recipe, means), hours) for recipe in self.recipes}

    def terms_of(self, recipe: Recipe, means: Any) -> list[Any]:
        return [means[index + recipe.coverage * len(self.terms)] for index in recipe.terms]

    def _fill(self, sums: Floats, hours: Floats, gap: int | None, solar: bool) -> tuple[Any, Any]:
        """What to multiply a sum by for its mean, NaN if too much is missing, and the coverage."""
        scale, coverage = 1.0 / hours, np.ones((1, 1))
        if gap is not None and (gappy := sums[gap + 1].any(axis=1)).any():  # often just the first or the last period
            share = 1.0 - sums[gap + 1, gappy] / hours[gappy]
            share[share < 1e-9] = 0.0
            if solar:
                # In the polar night there is no energy to miss, and any input at all shows that it was dark.
                toa = sums[self.toa, gappy]
                share = np.where(toa > 0, 1.0 - sums[gap, gappy] / np.maximum(toa, 1e-300), share > 0)
            scale, coverage = np.repeat(scale, sums.shape[2], axis=1), np.ones((len(hours), sums.shape[2]))
            scale[gappy] /= np.where((share > 0) & (share >= (self.min_coverage or 0.0) - 1e-9), share, np.nan)
            coverage[gappy] = share
        if solar and self.true_toa is not None:
            toa, true = sums[self.toa], sums[self.true_toa]
            seen = (toa >= _LEAST_SEEN * true) | (true < 1e-3 * hours)
            scale = scale * np.where(seen, np.where(toa > 0, true / np.maximum(toa, 1e-300), 1.0), np.nan)
            coverage = coverage * seen
        return scale, coverage


def plan_sums(
    outputs: Sequence[Output], toa: Node, true_toa: Node | None, units: Units, min_coverage: float | None
) -> tuple[list[Total], Finish]:
    """The totals that the outputs need, each once, and how to finish them."""
    places: dict[Total, int] = {}
    terms: dict[_Term, int] = {}

    def place(total: Total) -> int:
        return places.setdefault(total, sum(1 + each.gap for each in places))

    def term(node: Node, solar: bool) -> int:
        present = witness(node)
        total = place(Total(node, present, solar))
        gap = place(Total(toa, present, True, gap=True)) if node.sources and min_coverage is not None else None
        return terms.setdefault(_Term(total, gap, solar), len(terms))

    recipes = tuple(
        Recipe(
            output.variable.name,
            tuple(term(node, output.solar) for node in output.terms),
            output.combine,
            tuple(dim.size for dim in output.dims),
            units_of(output, units),
            output.kind == "coverage",
        )
        for output in outputs
    )
    gaps = true_toa is not None or any(each.gap for each in places)
    sampled = place(Total(toa, witness(toa), True)) if gaps else None
    true = None if true_toa is None else place(Total(true_toa, witness(true_toa), False))
    return list(places), Finish(tuple(terms), recipes, sampled, true, min_coverage)


def units_of(output: Output, radiation: Units) -> Units | None:
    """The conversion that an output's combined means take, if any."""
    if output.kind == "yield":
        daily = radiation.name.endswith("day-1")
        return Units("kWh kW-1 day-1", 24.0, False) if daily else _YIELD if radiation.summed else Units("1", 1.0, False)
    if output.kind != "sum":
        return None
    return {"W m-2": radiation, "h": Units("h", 1.0, summed=True)}.get(output.variable.units)
