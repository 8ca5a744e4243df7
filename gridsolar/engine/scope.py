"""Wiring by name: a model's argument `kt` is whatever the rule for "kt" builds."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node, Rate
from gridsolar.compiler.jit import Formula
from gridsolar.engine.clock import COLUMNS
from gridsolar.engine.context import Context
from gridsolar.errors import InputError
from gridsolar.ufunc import Model

__all__ = ["Scope", "UnavailableError", "provide", "rule"]

Rule = Callable[["Scope"], Node | None]
Given = Node | float | Rule

_RULES: dict[str, list[tuple[int, Rule]]] = defaultdict(list)


class UnavailableError(InputError):
    """Nothing in the input or the settings gives a quantity."""


def rule(name: str, priority: int = 0) -> Callable[[Rule], Rule]:
    """Register a way to build a quantity. Rules are tried from the highest priority, until one does not return None."""

    def register(build: Rule) -> Rule:
        _RULES[name].append((priority, build))
        _RULES[name].sort(key=lambda entry: -entry[0])
        return build

    return register


def provide(*steps: Formula | Model, priority: int = 0) -> None:
    """Make each result of these formulas or models a rule."""
    for step in steps:
        for name in (step if isinstance(step, Formula) else step.formula).returns:
            rule(name, priority)(lambda scope, step=step, name=name: scope.results(step)[name])  # type: ignore[misc]


class Scope:
    """The quantities of one run. `given` makes a variation of it, such as another plane or another model."""

    def __init__(
        self, context: Context, given: Mapping[str, Given] | None = None, shift: int = 0, **choices: Any
    ) -> None:
        self.context = context
        self.job = context.job.model_copy(update=choices) if choices else context.job
        self._given, self._shift, self._choices = dict(given or {}), shift, choices
        self._built: dict[str, Node] = {}

    def given(self, **values: Given) -> "Scope":
        """A scope in which some quantities are these, and all that depends on them follows."""
        return Scope(self.context, self._given | values, self._shift, **self._choices)

    def choosing(self, **choices: Any) -> "Scope":
        """A scope whose `job` has other settings."""
        return Scope(self.context, self._given, self._shift, **self._choices | choices)

    def shifted(self, steps: int) -> "Scope":
        """The scope of a later or, if negative, an earlier step. Its input is missing if a gap lies between."""
        return Scope(self.context, self._given, self._shift + steps, **self._choices)

    def __getitem__(self, name: str) -> Node:
        if name not in self._built:
            self._built[name] = self._build(name)
        return self._built[name]

    def get(self, name: str) -> Node | None:
        try:
            return self[name]
        except UnavailableError:
            return None

    def input(self, name: str) -> Node | None:
        """A variable of the input, if it is there."""
        data = self.context.dataset.data_vars.get(name)
        return None if data is None else self.grid(name, data)

    def grid(self, name: str, data: Any, complete: bool = False) -> Node:
        """A DataArray on the cells, with the input's times, a `month` dimension, or neither.

        A grid without time may have an `entry` dimension, and is then a `Table`. `complete` promises no NaN.
        """
        grid = self.context.add_grid(name, data)
        rate = Rate.STEP if grid.follows in ("time", "month") else Rate.CELL
        shift = self._shift if grid.follows == "time" else 0
        return graph.field(name, rate, shift, data.sizes.get("entry", 1), complete)

    def setting(self, name: str, value: Any, label: str = "") -> Node:
        """A setting that is a number, a file or a DataArray. `label` tells several grids of one variable apart."""
        data = self.context.resolve(name, value)
        return graph.constant(data) if isinstance(data, float) else self.grid(f"{name} {label or 'setting'}", data)

    def apply(self, step: Formula | Model, **arguments: Node | float) -> Node:
        """The first result of a formula or model. Arguments that are not given here are found by their names."""
        return next(iter(self.results(step, **arguments).values()))

    def results(self, step: Formula | Model, **arguments: Node | float) -> dict[str, Node]:
        """All results of a formula or model, by name."""
        if isinstance(step, Formula):
            nodes = [self._argument(step, name, arguments) for name in step.parameters]
            return dict(zip(step.returns, graph.call(step, *nodes), strict=True))
        self.context.use(step)
        known = {**arguments, **step.coefficients}
        for part in step.parts or (step.formula,):
            results = self.results(part, **known)
            known |= results
        return results

    def mean(self, node: Node, solar: bool = True) -> Node:
        """The mean over the input's step. Pass `solar=False` for a value that is not zero in the dark."""
        return graph.mean(node, solar) if self.context.timeline.expanded else node

    def _argument(self, step: Formula, name: str, arguments: Mapping[str, Node | float]) -> Node:
        default = step.parameters[name].default
        if name in arguments:
            return _as_node(arguments[name])
        if default is inspect.Parameter.empty:
            return self[name]
        node = self.get(name)
        if node is None:
            return graph.constant(default)
        return node if default == default else graph.never_missing(node)

    def _build(self, name: str) -> Node:
        if name in self._given:
            value = self._given[name]
            node = value(self) if callable(value) else _as_node(value)
        elif name in COLUMNS:
            rate = COLUMNS[name].rate
            holds = rate == Rate.STEP or self.context.timeline.whole_days
            node = graph.clock(name, rate if holds else Rate.SAMPLE, self._shift)
        else:
            built = (build(self) for _, build in _RULES.get(name, ()))
            node = next((each for each in built if each is not None), None) or self.input(name)
        if node is None:
            raise UnavailableError(f"This needs `{name}`, which the input lacks. Add a file that holds it.")
        return node


def _as_node(value: Node | float) -> Node:
    return value if isinstance(value, Node) else graph.constant(value)
