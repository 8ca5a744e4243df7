"""What the kernel computes, as a graph of nodes. Equal nodes are one object, so shared work is done once."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal
from weakref import WeakValueDictionary

from gridsolar.compiler.jit import Formula

__all__ = [
    "Node",
    "Rate",
    "ancestors",
    "call",
    "clock",
    "constant",
    "day_sum",
    "field",
    "hint",
    "may_glow",
    "mean",
    "never_missing",
    "past_sum",
    "repeated",
    "with_own_gaps",
]  # fmt: skip


class Rate(IntEnum):
    """How often a value changes."""

    CELL = 0  # never
    STEP = 1  # with each step of the input
    ROUND = 2  # with each of the whole days that a step is sampled on
    PAIR = 3  # with each hour of such a day's morning, which its twin in the afternoon follows
    SAMPLE = 4  # with each of the samples, an hour or shorter, that a step is expanded into


@dataclass(frozen=True, eq=False)
class Node:
    """One value for each cell.

    It is missing wherever one of its `sources` is. It can be non-zero in the dark only where one of its `glows` is.
    """

    kind: Literal["constant", "field", "clock", "call", "result", "alias", "mean", "day", "past"]
    what: Any
    inputs: tuple["Node", ...]
    rate: Rate
    sources: tuple["Node", ...]
    glows: tuple["Node", ...]
    repeats: tuple["Node", int] | None = None  # the call that this one is at another step, and how many steps on


_nodes: WeakValueDictionary[Any, Node] = WeakValueDictionary()


def _node(kind: Any, what: Any, *inputs: Node, **changes: Any) -> Node:
    key = (kind, what, inputs, tuple(changes.items()))
    if known := _nodes.get(key):
        return known
    inherited: dict[str, Any] = {
        "rate": max((each.rate for each in inputs), default=Rate.CELL),
        "sources": tuple(dict.fromkeys(source for each in inputs for source in each.sources)),
        "glows": tuple(dict.fromkeys(glow for each in inputs for glow in each.glows)),
    }
    return _nodes.setdefault(key, Node(kind, what, inputs, **inherited | changes))


def constant(value: float) -> Node:
    return _node("constant", float(value).hex())  # as text, since NaN is not equal to itself


def field(name: str, rate: Rate, shift: int = 0, entries: int = 1, complete: bool = False) -> Node:
    """A grid that is read, `shift` steps from the current one. With several `entries` it is a `Table`."""
    node = _node("field", (name, shift, entries), rate=rate)
    return node if complete else _node("alias", "source", node, sources=(node,))


def clock(name: str, rate: Rate, shift: int = 0) -> Node:
    """A column of the clock: one number that all cells share."""
    return _node("clock", (name, shift), rate=rate)


def call(formula: Formula, *arguments: Node) -> tuple[Node, ...]:
    """The results of a formula."""
    called = _node("call", formula, *arguments)
    return tuple(_node("result", index, called) for index in range(len(formula.returns)))


def repeated(shifted: Node, now: Node, shift: int) -> Node:
    """The result `shifted`, which is what `now` is `shift` steps on. The kernel then computes each step's only once.

    The shift is at most two, and the call must depend on no step but its own.
    """
    (called,), (original,) = shifted.inputs, now.inputs
    return _node("result", shifted.what, _node("call", called.what, *called.inputs, repeats=(original, shift)))


def mean(node: Node, solar: bool) -> Node:
    """The mean over a step's samples. A `solar` value is zero in the dark, so dark samples are skipped."""
    return _node("mean", solar, node, rate=Rate.STEP) if node.rate > Rate.STEP else node


def day_sum(node: Node) -> Node:
    """The integral in hours of a solar value over each cell's own day, from midnight in local mean time.

    Only for steps of an hour or less: longer ones have `mean`.
    """
    return _node("day", None, node, rate=Rate.STEP, sources=(), glows=())


def past_sum(node: Node) -> Node:
    """The integral in hours of a solar value over the kernel's PAST_DAYS whole days of UTC before the step's own.

    The value must be zero in the dark and never NaN. Only for steps of an hour or less. Within a day sum it is zero.
    """
    return _node("past", None, node, rate=Rate.STEP, sources=(), glows=())


def never_missing(node: Node) -> Node:
    """The same value, for a formula that copes where it is NaN: a gap in it is then no gap in the result."""
    return _node("alias", "optional", node, sources=())


def hint(node: Node) -> Node:
    """The same value, as a mere predictor: its gaps are no gaps, and its twilight wakes nothing."""
    return _node("alias", "hint", node, sources=(), glows=())


def with_own_gaps(node: Node, name: str) -> Node:
    """The same value, missing just where it is NaN, whichever of its inputs are."""
    witness = _node("alias", (name, 0, 1), hint(node))  # named like a field, since sources are sorted by name
    return _node("alias", "source", witness, sources=(witness,))


def may_glow(node: Node) -> Node:
    """The same value, marked as light that can come after sunset: where it is not zero, the kernel stays awake."""
    return _node("alias", "glow", node, glows=(node,))


def ancestors(nodes: Iterable[Node], known: Iterable[Node] = ()) -> list[Node]:
    """The nodes and all that they need, each after its inputs, short of those that are `known`."""
    seen, order = set(known), []

    def visit(node: Node) -> None:
        if node not in seen:
            seen.add(node)
            for each in node.inputs:
                visit(each)
            order.append(node)

    for node in nodes:
        visit(node)
    return order
