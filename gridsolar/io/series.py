"""Joins a quantity's parts into one series in time order."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.arrays import FIRST, MERGED, Cube, Formula, Index, Joined, Key, Piece, spread
from gridsolar.io.files.forecasts import layer
from gridsolar.io.files.stored import Stored
from gridsolar.io.grid import Grid
from gridsolar.io.meaning.names import SURFACE, product_of
from gridsolar.io.meaning.products import Product
from gridsolar.io.meaning.roles import time_method
from gridsolar.io.meaning.times import NO_TIME, show_time
from gridsolar.io.meaning.units import parse_unit
from gridsolar.io.meaning.zones import Lag
from gridsolar.io.options import ReadOptions
from gridsolar.io.stamps import Times, in_utc, joined_times, refuse_strays
from gridsolar.io.survey import Part
from gridsolar.sun.calendars import DAY, Calendar, Seconds

__all__ = ["Series", "join"]

_TIMELESS = ("elevation", "time_lag")
_COMPARED = 20_000  # values of the times that come twice


@dataclass(frozen=True)
class Series:
    """A quantity in its stored units. `steps` index the cube's time axis in the order of the `stamps`.

    A field without time has one step, stamped NO_TIME. `blocks` number the stored chunk of each index on each axis.
    """

    quantity: str
    first: Part
    product: Product
    cube: Cube
    pieces: tuple[Piece, ...]
    extra: dict[str, int]
    steps: Index
    stamps: Seconds
    bounds: Seconds | None
    void: NDArray[np.bool_]
    calendar: Calendar
    blocks: Key
    origins: Seconds | None = None  # the start of each value's forecast
    ahead: float = 0.0  # seconds by which the file's clock was taken to be ahead of UTC
    lag: Lag | None = None  # what is left of that in each cell, if the clock is solar

    @property
    def name(self) -> str:
        return self.first.match.variable

    @property
    def method(self) -> str:
        """What the cell methods say of time."""
        return time_method(self.first.stored)

    @property
    def timeless(self) -> bool:
        return bool(self.stamps[0] == NO_TIME)

    @property
    def repeats(self) -> bool:
        """Whether its steps are means by hour of day, each of which stands on many days."""
        return self.steps.size > sum(piece.steps for piece in self.pieces)

    @property
    def climatology(self) -> bool:
        return bool(self.first.axis and self.first.axis.climatology)


def join(
    quantity: str, parts: list[Part], grid: Grid, window: Key, shared: Collection[str] | None, options: ReadOptions,
    attrs: dict[str, Any],
) -> Series:  # fmt: skip
    """The cells in a `window`, with solar time as in the middle of the `grid`.

    Dims of length one that are not `shared` with the radiation, such as a height, are dropped.
    """
    parts = _one_kind(quantity, parts, options)
    first = parts[0]
    timeless = quantity in _TIMELESS or first.axis is None
    if timeless and len(parts) > 1 and quantity in SURFACE:
        raise InputError(
            f"{first.source.label} and {parts[1].source.label} have no times by which to join them. "
            "Put its date in each file's name, as in ghi_2020-03-15.nc, or give each a time axis."
        )
    parts = [first := _at_one_time(first)] if timeless else parts
    kept = first.extra if shared is None else (*shared, "plane")  # even a lone plane has its name to keep
    extra = {dim: size for dim, size in first.extra.items() if size > 1 or dim in kept}
    window = (*(np.arange(size) for size in extra.values()), *window)
    axes = [_axes(part, extra, timeless) for part in parts]
    product = product_of(first.source)
    codes = tuple(float(code) for code in options.missing if re.fullmatch(r"[+-]?\d+\.?\d*([eE][+-]?\d+)?", code))
    pieces = tuple(_piece(part, each, extra) for part, each in zip(parts, axes, strict=True))
    if codes := (*codes, *([product.fill] if product.fill else [])):
        pieces = tuple(piece._replace(fills=tuple({*piece.fills, *codes})) for piece in pieces)
    joined = Joined(pieces, window)
    cube = _with_buckets(joined, parts)
    ids = [_block_numbers(first.stored, axes[0], axis, kept) for axis, kept in enumerate(window, 1)]
    if timeless:
        zero = np.zeros(1, np.intp)
        stamps = np.array([NO_TIME])
        return Series(
            quantity, first, product, cube, pieces, extra, zero, stamps, None, zero > 0, Calendar(), (zero, *ids)
        )

    times = in_utc(joined_times(parts, product, options, attrs), first.source, grid, options, attrs)
    order = _in_order(joined, times, attrs)
    refuse_strays(times.stamps[order], times.calendar, first.source.label)
    steps = times.rows[order]
    within = [_block_numbers(p.stored, a, 0, np.arange(q.steps)) for p, a, q in zip(parts, axes, pieces, strict=True)]
    blocks = np.concatenate([numbers + start for numbers, start in zip(within, joined.starts, strict=False)])
    void = np.concatenate([_void(part, piece.steps, attrs) for part, piece in zip(parts, pieces, strict=True)])
    bounds, origins = (None if each is None else each[order] for each in (times.bounds, times.origins))
    return Series(
        quantity, first, product, cube, pieces, extra, steps, times.stamps[order], bounds, void[steps], times.calendar,
        (blocks[steps], *ids), origins, times.ahead, times.lag,
    )  # fmt: skip


def _at_one_time(part: Part) -> Part:
    """A field that does not change, at a time for which it has values."""
    if part.axis is None or part.axis.dim is None or not (held := np.flatnonzero(part.axis.stamps != NO_TIME)).size:
        return part
    variables = part.source.variables | {part.match.variable: layer(part.stored, part.axis.dim, int(held[0]))}
    return part._replace(source=replace(part.source, variables=variables))


def _piece(part: Part, axes: tuple[int, ...], extra: dict[str, int]) -> Piece:
    orders = tuple((axis, part.orders[dim]) for axis, dim in enumerate(extra, 1) if dim in part.orders)
    piece = Piece.of(part.source.label, part.stored, axes)._replace(orders=orders)
    if piece.valid and f"qc_{part.match.variable}" in part.source.variables:
        # ARM's valid_min is the limit of a test, which a pyranometer's offset fails every night.
        return piece._replace(valid=(-np.inf, piece.valid[1]))
    return piece


def _one_kind(quantity: str, parts: list[Part], options: ReadOptions) -> list[Part]:
    """Parts in time order. Where files offer a quantity under two names for the same times, the better is kept."""
    best = min(part.match.rank for part in parts)
    starts = {int(part.axis.stamps[0]) for part in parts if part.axis and part.match.rank == best}
    parts = [part for part in parts if part.match.rank == best or (part.axis and part.axis.stamps[0] not in starts)]
    parts.sort(key=lambda part: int(part.axis.stamps[0]) if part.axis else NO_TIME)

    def traits(part: Part) -> dict[str, Any]:
        return {
            "units": parse_unit(part.stored.text("units"), quantity),
            "calendars": part.axis and part.axis.calendar,
            "dimensions": {dim: size for dim, size in part.extra.items() if size > 1},
            "time zones": part.source.stated.get("timezone")
            or (part.source.utc and options.timezone and "UTC")
            or None,
        }

    # Without bounds, nothing would tell a day's mean from an hour's.
    spaced = [
        (np.median(np.abs(np.diff(axis.stamps))), part)
        for part in parts
        if (axis := part.axis) and axis.bounds is None and axis.stamps.size > 2
    ]
    kinds = {(gap >= DAY, gap >= 28 * DAY): part.source.label for gap, part in spaced}
    if len(kinds) > 1:
        raise InputError(f"{' and '.join(kinds.values())} have different time steps. Read them separately.")
    for said in ([part.source.stated.get("stamp") for part in parts], [time_method(part.stored) for part in parts]):
        stamps = {
            each: part.source.label for each, part in zip(said, parts, strict=True) if each not in (None, "", "sum")
        }
        if len(stamps) > 1 and quantity in SURFACE:
            listed = " and ".join(f"{label} ({stamp})" for stamp, label in stamps.items())
            raise InputError(f"The time stamps of {listed} mean different things. Read them separately.")
    expected = traits(parts[0])
    for part in parts[1:]:
        for trait, value in traits(part).items():
            if value != expected[trait] and quantity not in _TIMELESS:
                one, other = (f"{each.match.variable} in {each.source.label}" for each in (parts[0], part))
                raise InputError(f"{one} and {other} have different {trait}, so they cannot be joined.")
    return parts


def _axes(part: Part, extra: dict[str, int], timeless: bool) -> tuple[int, ...]:
    order = [None if timeless or part.axis is None else part.axis.dim, *extra, *part.grid.stored]
    # ERA5 and its preliminary version lie along expver, each missing where the other has values.
    return tuple(order.index(dim) if dim in order else MERGED if dim == "expver" else FIRST for dim in part.stored.dims)


def _block_numbers(stored: Stored, axes: tuple[int, ...], axis: int, index: Index) -> Index:
    if axis not in axes:
        return np.zeros_like(index)
    size = stored.chunks[axes.index(axis)] if stored.chunks else None if axis else 1
    if size is None:
        return np.zeros_like(index)
    return np.searchsorted(np.cumsum(size), index, "right") if isinstance(size, tuple) else index // size


@dataclass(frozen=True)
class _Buckets:
    size: float

    def __call__(self, rest: Any, count: Any) -> Any:
        return rest + self.size * count


def _with_buckets(joined: Joined, parts: list[Part]) -> Cube:
    """WRF keeps a long total precise by counting whole buckets apart from the rest."""
    size, counter = float(parts[0].source.attrs.get("BUCKET_J", -1)), f"I_{parts[0].match.variable}"
    if size <= 0 or not counter.startswith("I_AC"):
        return joined
    if any(counter not in part.source.variables for part in parts):
        raise InputError(f"{counter[2:]} is emptied into buckets, but their count {counter} is not in every file.")
    counts = tuple(
        Piece.of(piece.label, part.source.variables[counter], piece.axes)
        for part, piece in zip(parts, joined.pieces, strict=True)
    )
    return Formula(_Buckets(size), (joined, Joined(counts, joined.window)))


def _void(part: Part, size: int, attrs: dict[str, Any]) -> NDArray[np.bool_]:
    """CM SAF flags each record as ok (0), void (1) or of bad quality (2)."""
    flag = part.source.variables.get("record_status")
    if flag is None or flag.shape != (size,):
        return np.zeros(size, bool)
    status = flag.load()
    if (status == 1).any():
        note(attrs, "Records that record_status flags as void count as missing.")
    if (status == 2).any():
        doubt(attrs, "record_status flags some records as of bad quality. They are used as they are.")
    return np.asarray(status == 1)


def _in_order(joined: Joined, times: Times, attrs: dict[str, Any]) -> Index:
    """The order of the times, each once. A time may come twice only with the same values."""
    stamps, rows, calendar = times.stamps, times.rows, times.calendar
    if (np.diff(stamps) > 0).all():
        return np.arange(stamps.size)
    steps = np.argsort(stamps, kind="stable")
    again = np.flatnonzero(np.diff(stamps[steps]) == 0) + 1
    if not again.size:
        return steps
    cells = tuple(spread(kept.size, 8) for kept in joined.window)
    tested = again[spread(again.size, max(_COMPARED // int(np.prod([index.size for index in cells])), 1))]
    one, other = (
        np.asarray(joined.read((rows[steps[each]], *cells))).reshape(tested.size, -1) for each in (tested - 1, tested)
    )
    packing = max(abs(piece.scale) * (piece.scale != 1) for piece in joined.pieces)
    differs = (np.abs(one - other) > 2 * packing + 1e-3 * np.maximum(np.abs(one), np.abs(other))).any(axis=1)
    if differs.any():
        twice = steps[tested[differs][0] - 1 :][:2]
        owners = np.searchsorted(joined.starts, rows[twice], "right") - 1
        undated = not (stamps % DAY).any() and again.size > stamps.size / 2
        labels = " and ".join(dict.fromkeys(joined.pieces[owner].label for owner in owners))
        raise InputError(
            f"The time {show_time(stamps[twice[0]], calendar)} comes twice, with different values, in {labels}. "
            "Keep one version, forecast, member or station; or, if the clock follows daylight saving (summer time), "
            "give --timezone by name."
            + " If a column holds the time of day, name it and the date's with --time-column."
            * undated
        )
    # Of two copies, keep the fuller.
    fuller = tested[np.isnan(other).sum(axis=1) < np.isnan(one).sum(axis=1)]
    steps[fuller - 1] = steps[fuller]
    note(attrs, "Times that come twice with the same values are read once.")
    return np.delete(steps, again)
