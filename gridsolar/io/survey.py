"""Goes through the sources once, and finds each quantity's variable, times and cells in each."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from gridsolar.errors import InputError
from gridsolar.io.arrays import Index
from gridsolar.io.files.forecasts import LEADS
from gridsolar.io.files.stored import Source, Stored
from gridsolar.io.grid import Grid, find_grid, reaches
from gridsolar.io.meaning.names import SURFACE, Match, kind_of, no_radiation, recognise
from gridsolar.io.meaning.times import Axis, find_axis
from gridsolar.io.options import ReadOptions

__all__ = ["Part", "Survey", "survey"]

_PARTS_OF_TIME = ("hour", "day", "week", "weekofyear", "month", "season", "quarter", *LEADS)

_Labels = dict[tuple[str, str], tuple[str, list[Any]]]  # by dim and quantity: the first source, and its labels


class Part(NamedTuple):
    """One source's variable for one quantity. `extra` gives the sizes of its dims besides time and place.

    Where it lists the labels of such a dim in another order than the first source, `orders` gives their places.
    """

    source: Source
    match: Match
    axis: Axis | None
    grid: Grid
    extra: dict[str, int]
    orders: dict[str, Index]

    @property
    def stored(self) -> Stored:
        return self.source.variables[self.match.variable]


@dataclass
class Survey:
    """`seen` gives the `kind_of` every variable, `found` the quantities among them, and `parts` those wanted."""

    labels: list[str] = field(default_factory=list)
    seen: dict[str, str] = field(default_factory=dict)
    found: set[str] = field(default_factory=set)
    parts: dict[str, list[Part]] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return self.labels[0] if len(self.labels) == 1 else f"the input ({self.labels[0]} and others)"


def survey(sources: Iterable[Source], options: ReadOptions, wanted: Collection[str] | None) -> Survey:
    result = Survey()
    first: Part | None = None
    labels: _Labels = {}
    for source in sources:
        if source.label not in result.labels[-1:]:
            result.labels.append(source.label)
        for name, stored in source.variables.items():
            if name not in result.seen and _is_data(name, stored, source):
                result.seen[name] = kind_of(name, stored)
        matches = recognise(source, options.var)
        result.found.update(matches)
        layouts: dict[tuple[str, ...], tuple[Axis | None, Grid]] = {}
        for quantity in sorted(matches, key=lambda name: (name not in SURFACE, -len(_dims(source, matches[name])))):
            match = matches[quantity]
            if (wanted is not None and quantity not in wanted) or not _unrivalled(source, quantity, match):
                continue
            dims = _dims(source, match)
            if layouts and not any(set(dims) >= {dim for dim in grid.stored if dim} for _, grid in layouts.values()):
                continue  # not a field on the grid
            try:
                layouts[dims] = layouts.get(dims) or _layout(source, match, options)
            except InputError as error:
                if result.found.isdisjoint(SURFACE) and any(result.seen.values()):
                    raise InputError(
                        f"{no_radiation(source.label, result.seen).args[0]} Besides: {error.args[0]}"
                    ) from None
                raise
            axis, grid = layouts[dims]
            if first and not grid.matches(first.grid):
                if not _only_one_wanted(source, grid, first, options):
                    continue
                first, result.parts = None, {}
            if first:  # one copy of the places serves all files
                grid = replace(first.grid, stored=grid.stored, mapping=grid.mapping, used=grid.used)
            part = _part(source, match, axis, grid)
            part.orders.update(_orders(part, quantity, labels))
            first = first or part
            result.parts.setdefault(quantity, []).append(part)
    for quantity, name in options.var.items():
        if quantity not in result.found:
            raise InputError(f"{result.label} has no variable {name!r}. It has: {', '.join(list(result.seen)[:60])}.")
    return result


def _dims(source: Source, match: Match) -> tuple[str, ...]:
    return source.variables[match.variable].dims


def _is_data(name: str, stored: Stored, source: Source) -> bool:
    supporting = name in (*source.coords, *stored.dims) or name.endswith(("_bnds", "_bounds", "latitude", "longitude"))
    return bool(stored.dims) and not supporting and stored.dtype.kind in "iuf"


def _unrivalled(source: Source, quantity: str, match: Match) -> bool:
    if source.variables[match.variable].dtype.kind not in "iuf":
        raise InputError(f"{match.variable} in {source.label} does not hold numbers.")
    if match.rivals and quantity in ("ghi", "kt"):
        names = " and ".join((match.variable, *match.rivals))
        raise InputError(f"In {source.label}, {names} could each be {quantity}. Choose with --var {quantity}=NAME.")
    return not match.rivals


def _layout(source: Source, match: Match, options: ReadOptions) -> tuple[Axis | None, Grid]:
    stored = source.variables[match.variable]
    axis = find_axis(source, stored)
    return axis, find_grid(source, stored, axis.dim if axis else None, options)


def _only_one_wanted(source: Source, grid: Grid, first: Part, options: ReadOptions) -> bool:
    """Of two grids in one file, the options must select from just one. Returns whether that is the new `grid`."""
    together = source.from_file and source.label == first.source.label
    if str(grid) == str(first.grid):
        raise InputError(
            f"{source.label} and {first.source.label} span the same area, but their cells differ or come in another "
            "order. Sort their axes alike, or read them separately."
        )
    if together and reaches(grid, options) != reaches(first.grid, options):
        return reaches(grid, options)
    raise InputError(
        f"{source.label} ({grid}) is not on the grid of {first.source.label} ({first.grid}). "
        f"{'Choose one area with --bbox' if together else 'Read them separately'}."
        + " A field such as --temperature, --wind-speed or --albedo may be on any grid."
        * (not together)
    )


def _part(source: Source, match: Match, axis: Axis | None, grid: Grid) -> Part:
    stored = source.variables[match.variable]
    known = (axis.dim if axis else None, "expver", *grid.stored, *(["layer"] if stored.shape[:1] == (1,) else []))
    extra = {dim: size for dim, size in zip(stored.dims, stored.shape, strict=True) if dim not in known}
    if timed := [dim for dim, size in extra.items() if size > 1 and dim.lower() in _PARTS_OF_TIME]:
        raise InputError(
            f"{match.variable} in {source.label} has a second dimension of time, {timed[0]}. Give it a single axis."
        )
    return Part(source, match, axis, grid, extra, {})


def _orders(part: Part, quantity: str, known: _Labels) -> dict[str, Index]:
    """Match members and the like by their labels. A lone label, such as a height, concerns one quantity only."""
    orders = {}
    for dim, size in part.extra.items():
        stored = part.source.variables.get(dim) or part.source.variables.get(f"{dim}_name")
        if stored is None or stored.dims[:1] != (dim,):
            continue
        own = stored.load().tolist()
        label, expected = known.setdefault((dim, quantity if size == 1 else ""), (part.source.label, own))
        if len(own) != len(expected) or str(own) == str(expected):
            continue
        if set(own) != set(expected) or len(set(own)) < size:
            one, other = (", ".join(map(str, each[:6])) + ", ..." * (size > 6) for each in (expected, own))
            raise InputError(
                f"Along {dim}, {label} has {one}, but {part.source.label} has {other}. "
                f"Read them separately, or join them along {dim} first."
            )
        orders[dim] = np.array([own.index(each) for each in expected])
    return orders
