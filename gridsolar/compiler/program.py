"""Turn a graph into a program for the kernel: what runs when, and in which row of the workspace."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node, Rate, ancestors
from gridsolar.compiler.jit import Formula, compile_loop, formula
from gridsolar.compiler.kernel import GEOMETRY_COLUMNS, RING, Code, Loop, Op, Sweep
from gridsolar.compiler.loops import ROW
from gridsolar.compiler.memory import aligned_zeros

__all__ = ["Program", "Total", "compile_program", "witness"]

_UNGATHERED = -1  # the place of a past sum within a day sum, which runs ahead of it


class Total(NamedTuple):
    """A sum over time of `node` where `witness` is present or, for a `gap`, where it is missing.

    A gap takes two places among the sums: the second counts its hours.
    """

    node: Node
    witness: Node
    solar: bool
    gap: bool = False


@formula()
def _both(one: float, other: float) -> float:
    return one + other


def witness(node: Node) -> Node:
    """A value that is NaN exactly where some input of `node` is missing."""
    if not node.sources:
        return graph.constant(0.0)
    return reduce(lambda one, other: graph.call(_both, one, other)[0], sorted(node.sources, key=lambda s: s.what))


@dataclass
class Program:
    """Plain data, which any process can link and run."""

    passes: list[tuple[int, ...]] = field(default_factory=list)
    instructions: list[tuple[int, int, int, int]] = field(default_factory=list)
    loops: list[tuple[Formula, frozenset[str]]] = field(default_factory=list)
    operands: list[int] = field(default_factory=list)  # a row, or for column k of the clock, -1 - k
    constants: dict[int, float] = field(default_factory=dict)
    columns: list[tuple[str, int]] = field(default_factory=lambda: [(name, 0) for name in GEOMETRY_COLUMNS])
    feeds: list[tuple[str, int, int]] = field(default_factory=list)  # a grid's name, a shift in time and an entry
    rows: int = 0
    day_sums: int = 0
    past_sums: int = 0
    rings: int = 0
    sums: int = 0
    dtype: type = np.float64  # float32 where each period is one step, and there is nothing to add

    @property
    def reach(self) -> int:
        """How many steps to either side it looks."""
        return max(abs(shift) for _, shift in [*(feed[:2] for feed in self.feeds), *self.columns])

    def link(self) -> Code:
        """Compile or fetch the loops, and lay out a workspace."""
        rows = aligned_zeros((self.rows, ROW), np.float32)
        for row, value in self.constants.items():
            rows[row] = value
        now, operands = np.zeros(len(self.columns), np.float32), np.array(self.operands, np.int64)
        places = rows.ctypes.data + rows.strides[0] * np.arange(self.rows)
        pointers = np.where(operands >= 0, places[np.maximum(operands, 0)], now.ctypes.data - 4 * (operands + 1))
        moved = {row for op, row, _, _ in self.instructions if op in (Op.VIEW, Op.PAST_VIEW, Op.SLOT)}
        uses = {row: np.flatnonzero(operands == row) for row in moved}
        followers = np.full((self.rows, max(map(len, uses.values()), default=0)), -1)
        for row, found in uses.items():
            followers[row, : len(found)] = found
        instructions = np.array(self.instructions, np.int64)
        calls = instructions[:, 0] == Op.CALL
        addresses = np.array([compile_loop(step, np.float32, scalars).address for step, scalars in self.loops])
        instructions[calls, 1] = addresses[instructions[calls, 1]]
        passes = np.array(self.passes, np.int64)
        wanted, held = np.zeros(2, np.int64), np.zeros((self.rings, RING), np.int64)
        return Code(passes, instructions, rows, now, places, pointers, followers, wanted, held)


def compile_program(totals: Sequence[Total], geometry: Sequence[Node], expanded: bool, per_step: bool) -> Program:
    """Schedule the totals. `geometry` holds the nodes of the kernel's GEOMETRY_ROWS."""
    builder = _Builder(geometry)
    builder.program.dtype = np.float32 if per_step else np.float64
    needed = ancestors([*geometry, *(node for total in totals for node in (total.node, total.witness))])
    builder.once(Sweep.CELLS, [node for node in needed if node.rate == Rate.CELL])
    if days := [node for node in needed if node.kind == "day"]:
        builder.gather_days(days)
    if pasts := [node for node in needed if node.kind == "past"]:
        builder.gather_past(pasts)
    if expanded:
        for means in _rounds_of_means(needed):
            builder.take_means(means)
    builder.add_up(totals, expanded)
    return builder.program


def _rounds_of_means(nodes: Sequence[Node]) -> list[list[Node]]:
    """Group the means that one loop over the samples can take together: those that do not wait for each other."""
    depth: dict[Node, int] = {}
    rounds: dict[tuple[int, bool], list[Node]] = {}
    for node in nodes:
        depth[node] = max((depth[each] for each in node.inputs), default=0) + (node.kind == "mean")
        if node.kind == "mean":
            rounds.setdefault((depth[node], node.what), []).append(node)
    return [rounds[key] for key in sorted(rounds)]


def _stored(node: Node) -> Node:
    """The node whose rows hold this one's value."""
    return _stored(node.inputs[0]) if node.kind in ("alias", "result") else node


# An instruction that uses up nodes: (op, a, node for b, node for c).
_Sink = tuple[Op, int, Node, Node]


def _reads(item: Node | _Sink) -> tuple[Node, ...]:
    """The nodes whose rows an instruction reads. The terms of a day sum or a past sum have had their own sweep."""
    return item[2:] if not isinstance(item, Node) else () if item.kind in ("day", "past") else item.inputs


def _moves(node: Node) -> bool:
    """Whether its rows are moved to where its values are. Those are never lent."""
    return node.kind in ("field", "past") or node.repeats is not None


def _stage(item: Node | _Sink) -> Rate:
    """How often it runs within a pass over the samples."""
    return item.rate if isinstance(item, Node) and item.rate in (Rate.ROUND, Rate.PAIR) else Rate.SAMPLE


class _Builder:
    """Writes passes. A value that later passes need keeps its rows; the others borrow them until their last use."""

    def __init__(self, geometry: Sequence[Node]) -> None:
        self.program = Program(rows=len(geometry))
        self.known: set[Node] = set()  # computed by the time the next pass runs
        self.rows: dict[Node, list[int]] = {}
        self.spare: list[int] = []
        self.gathered: dict[Node, int] = {}  # the place of each day sum and past sum
        self.rings: dict[
            Node, tuple[int, list[int]]
        ] = {}  # of a repeated call: its number, and each result's first row
        for row, node in enumerate(geometry):
            self.rows.setdefault(_stored(node), []).append(row)

    def once(self, sweep: Sweep, nodes: Iterable[Node], clear: Sequence[Node] = ()) -> None:
        first = len(self.program.instructions)
        for node in self._missing(nodes):
            self._compute(node, keep=True)
            self.known.add(node)
        for node in clear:
            self.rows[node] = self._fresh(1)
            self._emit(Op.CLEAR, self.rows[node][0])
        if len(self.program.instructions) > first:
            self.program.passes.append((sweep, Loop.ONCE, first, first, first, first, len(self.program.instructions)))

    def gather_days(self, days: Sequence[Node]) -> None:
        before = set(self.known)
        self.gathered = {node: _UNGATHERED for node in ancestors(days) if node.kind == "past"}
        sinks = [(Op.DAY_ADD, index, node.inputs[0], node.inputs[0]) for index, node in enumerate(days)]
        glows = [glow for node in days for glow in node.inputs[0].glows]
        self.once(Sweep.DAYS, glows)
        self._sampled(Sweep.DAYS, sinks, [(Op.WAKE_IF_LIT, glow) for glow in glows])
        self.rows = {node: rows for node, rows in self.rows.items() if node not in self.gathered}
        self.known, self.gathered = before, {node: index for index, node in enumerate(days)}
        self.program.day_sums = len(days)

    def gather_past(self, pasts: Sequence[Node]) -> None:
        sinks = [(Op.PAST_ADD, index, node.inputs[0], node.inputs[0]) for index, node in enumerate(pasts)]
        self._sampled(Sweep.PAST, sinks, [])
        self.gathered |= {node: index for index, node in enumerate(pasts)}
        self.program.past_sums = len(pasts)

    def take_means(self, means: Sequence[Node]) -> None:
        terms = [node.inputs[0] for node in means]
        self.once(Sweep.STEPS, [node for node in self._missing(terms) if node.rate <= Rate.STEP], clear=means)
        sinks = [(Op.MEAN, self.rows[node][0], term, term) for node, term in zip(means, terms, strict=True)]
        tests = [(Op.WAKE_IF_LIT, glow) for term in terms for glow in term.glows]
        self._sampled(Sweep.STEPS, sinks, tests if means[0].what else None)
        self.known.update(means)

    def add_up(self, totals: Sequence[Total], expanded: bool) -> None:
        sinks = []
        for total in totals:
            op = Op.STORE if self.program.dtype is np.float32 else Op.GAP if total.gap else Op.TOTAL
            sinks.append((op, self.program.sums, total.node, total.witness))
            self.program.sums += 1 + total.gap
        if expanded or not all(total.solar for total in totals):
            self._sampled(Sweep.STEPS, sinks, None, Loop.ONCE)
            return
        glows = [glow for total in totals for glow in total.node.glows]
        gaps = [total.witness for total in totals if total.node.sources and total.witness not in map(_stored, glows)]
        self.once(Sweep.STEPS, [*glows, *gaps])
        tests = [(Op.WAKE_IF_LIT, node) for node in glows] + [(Op.WAKE_IF_MISSING, node) for node in gaps]
        self._sampled(Sweep.STEPS, sinks, tests)

    def _sampled(
        self, sweep: Sweep, sinks: Sequence[_Sink], tests: list[tuple[Op, Node]] | None, loop: Loop = Loop.SAMPLES
    ) -> None:
        """A pass that feeds the sinks. With `tests`, it is skipped in the dark unless one of them wakes it."""
        first_test = len(self.program.instructions)
        for op, node in dict.fromkeys(tests or ()):
            self._emit(op, self._row(node))
        done = set(self.known)
        order: list[Node | _Sink] = []
        for sink in sinks:  # each as early as can be, which frees rows
            nodes = self._missing(sink[2:], done)
            done.update(nodes)
            order += [*nodes, sink]
        stages = [[item for item in order if _stage(item) == rate] for rate in (Rate.ROUND, Rate.PAIR, Rate.SAMPLE)]
        last_use = {_stored(node): item for stage in stages for item in stage for node in _reads(item)}
        borrowers = [node for node in last_use if node not in self.known and node.kind != "clock" and not _moves(node)]
        # A value that a faster stage reads must last from one sample to the next.
        lasting = [node for node in borrowers if _stage(node) < _stage(last_use[node])]
        passing, starts = set(borrowers) - set(lasting), []
        for stage in stages:
            starts.append(len(self.program.instructions))
            for item in stage:
                if isinstance(item, Node):
                    self._compute(item, keep=False)
                else:
                    self._emit(item[0], item[1], self._row(item[2]), self._row(item[3]))
                for node in dict.fromkeys(map(_stored, _reads(item))):
                    if last_use[node] is item and node in passing:
                        self.spare += self.rows.pop(node)
        self.spare += [row for node in lasting for row in self.rows.pop(node)]
        loop = loop if tests is None else Loop.SUNLIT_SAMPLES
        self.program.passes.append((sweep, loop, first_test, *starts, len(self.program.instructions)))

    def _missing(self, nodes: Iterable[Node], known: set[Node] | None = None) -> list[Node]:
        """What must still be computed for these nodes."""
        known = self.known if known is None else known
        nodes = list(nodes)
        gathered = [node for node in ancestors(nodes, known) if node in self.gathered]
        return [*gathered, *ancestors(nodes, [*known, *gathered])]

    def _compute(self, node: Node, keep: bool) -> None:
        if node.kind in ("alias", "result", "clock"):
            return
        size = len(node.what.returns) if node.kind == "call" else node.what[2] if node.kind == "field" else 1
        if not keep and not _moves(node):
            self.rows[node] = [self.spare.pop() if self.spare else self._fresh(1)[0] for _ in range(size)]
        elif node not in self.rows:
            self.rows[node] = self._fresh(size)
        rows = self.rows[node]
        if node.kind == "constant":
            self.program.constants[rows[0]] = float.fromhex(node.what)
        elif self.gathered.get(node) == _UNGATHERED:
            pass  # its row stays zero
        elif node.kind in ("day", "past"):
            self._emit(Op.DAY_LOAD if node.kind == "day" else Op.PAST_VIEW, rows[0], self.gathered[node])
        elif node.kind == "field":
            name, shift, _ = node.what
            op, ahead = (Op.LOAD, 0) if node.rate == Rate.CELL else (Op.VIEW, int(shift == 0))
            for entry, row in enumerate(rows):
                self._emit(op, row, _index(self.program.feeds, (name, shift, entry)), ahead)
        else:
            operands = [self._operand(each) for each in node.inputs]
            scalars = frozenset(name for name, each in zip(node.what.parameters, operands, strict=True) if each < 0)
            loop = _index(self.program.loops, (node.what, scalars))
            if node.repeats:
                self._recall(*node.repeats, rows)
            self._emit(Op.CALL, loop, len(self.program.operands))
            self.program.operands += [*operands, *rows]

    def _recall(self, original: Node, shift: int, rows: Sequence[int]) -> None:
        if original not in self.rings:
            self.rings[original] = self.program.rings, [self._fresh(RING)[0] for _ in rows]
            self.program.rings += 1
        ring, firsts = self.rings[original]
        for row, first in zip(rows, firsts, strict=True):
            self._emit(Op.SLOT, row, first, shift)
        self._emit(Op.RECALL, ring, 0, shift)

    def _operand(self, node: Node) -> int:
        if node.kind == "alias":
            return self._operand(node.inputs[0])
        if node.kind == "clock":
            return -1 - _index(self.program.columns, node.what)
        return self.rows[_stored(node)][node.what if node.kind == "result" else 0]

    def _row(self, node: Node) -> int:
        """Like `_operand`, but a number from the clock is first spread over a row."""
        operand = self._operand(node)
        if operand >= 0:
            return operand
        (row,) = self._fresh(1)
        self._emit(Op.SPREAD, row, -1 - operand)
        return row

    def _fresh(self, count: int) -> list[int]:
        self.program.rows += count
        return list(range(self.program.rows - count, self.program.rows))

    def _emit(self, op: Op, a: int, b: int = 0, c: int = 0) -> None:
        self.program.instructions.append((int(op), a, b, c))


def _index(items: list[Any], item: Any) -> int:
    if item not in items:
        items.append(item)
    return items.index(item)
