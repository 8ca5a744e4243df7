"""The one compiled kernel, which goes from input to period sums.

It takes the cells a tile at a time, small enough for the processor's cache, and walks through the steps. At each it
runs a program: mostly calls of the models' own vectorised loops, from rows of a workspace to other rows. So any mix of
models runs in one pass, and each is compiled once rather than once for every mix.
"""

from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from gridsolar.compiler.jit import INLINED, with_cache
from gridsolar.compiler.loops import LANES
from gridsolar.compiler.memory import call, pointer_to, prefetch

__all__ = [
    "GEOMETRY_COLUMNS",
    "GEOMETRY_ROWS",
    "PAST_DAYS",
    "PAST_ROWS",
    "RING",
    "TILE",
    "Code",
    "Feed",
    "Loop",
    "Op",
    "Past",
    "Sums",
    "Sweep",
    "kernel",
]

TILE = 1024  # cells at a time; a row of the workspace must hold as many
PAST_DAYS = 5  # that a past sum spans
PAST_ROWS = PAST_DAYS + 2  # that it keeps: its value, those days from the earliest, and today so far
RING = 5  # rows that keep one result for a run of steps
_AHEAD = 4  # steps, for fetching input

# Every program starts its clock and its workspace with these.
GEOMETRY_COLUMNS = ("sun_x", "sun_y", "sun_z", "half_turn", "sample_weight", "kept_stages")
GEOMETRY_ROWS = ("sin_lat", "cos_lat", "sin_lon", "cos_lon", "lon")


class Op(IntEnum):
    """An instruction is one of these and three operands, a, b and c."""

    CALL = 0  # run the loop at address a on the pointers from b on
    LOAD = 1  # row a = the step's values of feed b; if c, later steps are fetched ahead
    CLEAR = 2  # row a = 0
    MEAN = 3  # row a += row b × the sample's weight
    TOTAL = 4  # sum a += row b × the step's hours, where row c is not NaN
    GAP = 5  # where row c is NaN: sum a += row b × the step's hours, and sum a + 1 += the hours
    DAY_ADD = 6  # day sum a += row b × the step's hours
    DAY_LOAD = 7  # row a = day sum b
    WAKE_IF_LIT = 8  # stay awake in the dark if row a is anywhere not zero
    WAKE_IF_MISSING = 9  # or if it is anywhere NaN
    SPREAD = 10  # row a = column b of the clock
    STORE = 11  # float32 result a = row b, or NaN where row c is
    VIEW = 12  # like LOAD, but row a is moved to where the values are
    PAST_ADD = 13  # today's part of past sum a += row b × the step's hours
    PAST_VIEW = 14  # row a is moved to past sum b
    SLOT = 15  # row a is moved to where the ring of rows from b on keeps the step that is c further
    RECALL = 16  # skip the next instruction if ring a holds the step that is c further


class Sweep(IntEnum):
    """What is done with a tile, in this order."""

    CELLS = 0  # once
    DAYS = 1  # for every step, those around the piece included, to gather day sums
    STEPS = 2  # for every step of the piece
    PAST = 3  # in turn with STEPS, and for the days before the piece too, to gather past sums


class Past(IntEnum):
    """What a step is to the past sums."""

    NOTHING = 0  # it is only a neighbour
    SAME_DAY = 1
    NEW_DAY = 2


class Loop(IntEnum):
    """How often a pass runs within a step."""

    ONCE = 0
    SAMPLES = 1
    SUNLIT_SAMPLES = 2


class Code(NamedTuple):
    """A program, linked to its workspace."""

    passes: NDArray[np.int64]  # sweep, loop, first wake test, the first instruction of each of three stages, end
    instructions: NDArray[np.int64]
    rows: NDArray[np.float32]
    now: NDArray[np.float32]  # the clock's current row
    places: NDArray[np.int64]  # the address of each row just now
    pointers: NDArray[np.int64]  # the addresses of every call's operands
    followers: NDArray[np.int64]  # for each row, where in `pointers` it stands, up to a -1
    wanted: NDArray[np.int64]  # the start and end of the input that is still to be fetched ahead
    held: NDArray[np.int64]  # for each ring, the step in each of its rows, or -1


class Feed(NamedTuple):
    """A run of steps."""

    addresses: NDArray[np.int64]  # (feed, step): where the values of the first cell are, or 0 if there are none
    period: NDArray[np.int64]  # index into the sums, or -1 for a step that is only a neighbour
    hours: NDArray[np.float64]
    days: NDArray[np.float64]  # the middle of each step, in days from a noon UTC before them all
    past: NDArray[np.int64]  # a `Past` for each step
    steady: NDArray[np.bool_]  # whether its neighbours are all there, and are the steps next to it
    first_sample: NDArray[np.int64]
    clock: NDArray[np.float32]
    cells: int
    # Where each cell has its own periods: their edges in hours of mean solar time, and each step's start in hours of
    # UTC. `period` is then the first that a step may reach. Otherwise there are no edges.
    edges: NDArray[np.float64]
    starts: NDArray[np.float64]


class Sums(NamedTuple):
    """An array with the axes (sum, period, cell), whose cells are padded to a multiple of LANES with the last."""

    address: int
    periods: int
    width: int
    past: NDArray[np.float32]  # (past sum, PAST_ROWS, cell), which lasts from one run of steps to the next


@cache
def kernel() -> Any:
    """The compiled function `(code, feed, day_sums, sums)`, which adds to `sums`."""
    return with_cache(numba.njit, _run, nogil=True, _nrt=False)


_part = numba.njit(_nrt=False, fastmath={"contract"}, **INLINED)


class _Tile(NamedTuple):
    offset: int
    width: int  # padded
    real: int


def _run(code: Code, feed: Feed, day_sums: NDArray[np.float32], sums: Sums) -> None:
    passes = code.passes
    for offset in range(0, sums.width, TILE):
        tile = _Tile(offset, min(TILE, sums.width - offset), min(TILE, feed.cells - offset))
        _fill(pointer_to(day_sums.ctypes.data, np.float32), 0.0, day_sums.size)
        _fill(pointer_to(code.held.ctypes.data, np.int64), -1, code.held.size)
        first = 0
        while first < len(passes):
            sweep, end = min(passes[first, 0], 2), first  # PAST takes turns with STEPS
            while end < len(passes) and min(passes[end, 0], 2) == sweep:
                end += 1
            for step in range(1 if sweep == Sweep.CELLS else len(feed.period)):
                if sweep == Sweep.STEPS and feed.past[step] == Past.NEW_DAY:
                    _close_day(sums, tile)
                for index in range(first, end):
                    own = feed.past[step] != Past.NOTHING if passes[index, 0] == Sweep.PAST else feed.period[step] >= 0
                    if own or sweep != Sweep.STEPS:
                        _run_pass(code, index, feed, step, day_sums, sums, tile)
            first = end


@_part
def _past_row(sums: Sums, index: int, row: int, tile: _Tile) -> Any:
    return pointer_to(_past_address(sums, index, row, tile), np.float32)


@_part
def _past_address(sums: Sums, index: int, row: int, tile: _Tile) -> int:
    return sums.past.ctypes.data + 4 * ((index * PAST_ROWS + row) * sums.width + tile.offset)


@_part
def _close_day(sums: Sums, tile: _Tile) -> None:
    """Move the days on by one and add them up afresh, so that no bit depends on where a piece began."""
    for index in range(len(sums.past)):
        total = _past_row(sums, index, 0, tile)
        _fill(total, np.float32(0.0), tile.width)
        for day in range(1, PAST_ROWS - 1):
            earlier, later = _past_row(sums, index, day, tile), _past_row(sums, index, day + 1, tile)
            for i in range(tile.width):
                earlier[i] = later[i]
                total[i] += later[i]
        _fill(_past_row(sums, index, PAST_ROWS - 1, tile), np.float32(0.0), tile.width)


@_part
def _run_pass(code: Code, index: int, feed: Feed, step: int, day_sums: Any, sums: Sums, tile: _Tile) -> None:
    """A pass has three stages, from the slowest values to the fastest. A sample skips those that it would repeat."""
    _, loop, tests, start, _, _, stop = code.passes[index]
    first, kept = feed.first_sample[step], 0
    for sample in range(first, first + 1 if loop == Loop.ONCE else feed.first_sample[step + 1]):
        now = feed.clock.ctypes.data + sample * feed.clock.strides[0]
        kept = min(kept, int(pointer_to(now, np.float32)[5]))
        if loop != Loop.SUNLIT_SAMPLES or _lit(code, now, tile.width) or _woken(code, tests, start, tile.width):
            for column in range(len(code.now)):
                code.now[column] = pointer_to(now, np.float32)[column]
            at = code.passes[index, 3 + kept]
            while at < stop:
                instruction = pointer_to(code.instructions.ctypes.data + 32 * at, np.int64)
                if instruction[0] == Op.RECALL:
                    at += _recalled(code.held[instruction[1]], step + instruction[3], feed.steady[step])
                else:
                    _execute(code, instruction, feed, step, day_sums, sums, tile)
                at += 1
            kept = 2


@_part
def _recalled(held: Any, step: int, steady: bool) -> bool:
    """Whether a ring holds a step's results. If not, it is about to."""
    found = steady and held[step % RING] == step
    held[step % RING] = step if steady else -1
    return found


@_part
def _row(code: Code, row: int) -> Any:
    return pointer_to(pointer_to(code.places.ctypes.data, np.int64)[row], np.float32)


@_part
def _home(code: Code, row: int) -> int:
    return code.rows.ctypes.data + row * code.rows.strides[0]


@_part
def _move(code: Code, row: int, address: int) -> None:
    code.places[row] = address
    for follower in code.followers[row]:
        if follower < 0:
            break
        code.pointers[follower] = address


@_part
def _lit(code: Code, now: int, count: int) -> bool:
    """Whether the sun comes up anywhere on the tile, with a margin for rounding. By day the first cells tell."""
    clock = pointer_to(now, np.float32)
    x, y, z, half_turn = clock[0], clock[1], clock[2], clock[3]
    sin_lat, cos_lat, sin_lon, cos_lon = _row(code, 0), _row(code, 1), _row(code, 2), _row(code, 3)
    for first in range(0, count, LANES):
        lit = False
        for i in range(first, first + LANES):
            outward, east = x * cos_lon[i] + y * sin_lon[i], y * cos_lon[i] - x * sin_lon[i]
            lit |= (outward + half_turn * abs(east)) * cos_lat[i] + z * sin_lat[i] > np.float32(-1e-5)
        if lit:
            return True
    return False


@_part
def _woken(code: Code, first: int, end: int, count: int) -> bool:
    for index in range(first, end):
        op, row = code.instructions[index, 0], _row(code, code.instructions[index, 1])
        if _any_missing(row, count) if op == Op.WAKE_IF_MISSING else _any_light(row, count):
            return True
    return False


@_part
def _any_light(row: Any, count: int) -> bool:
    dark = True
    for i in range(count):
        dark &= row[i] <= np.float32(0.0)
    return not dark


@_part
def _any_missing(row: Any, count: int) -> bool:
    found = False
    for i in range(count):
        found |= row[i] != row[i]
    return found


@_part
def _fill(row: Any, value: float, count: int) -> None:
    for i in range(count):
        row[i] = value


@_part
def _add(total: Any, values: Any, weight: float, count: int) -> None:
    for i in range(count):
        total[i] += weight * values[i]


@_part
def _execute(code: Code, instruction: Any, feed: Feed, step: int, day_sums: Any, sums: Sums, tile: _Tile) -> None:
    op, a, b, c = instruction[0], instruction[1], instruction[2], instruction[3]
    if op == Op.CALL:
        call(a, code.pointers.ctypes.data + 8 * b, tile.width)
        _fetch(code, 3)  # a few lines at a time, since the processor drops a burst of them
    elif op == Op.LOAD or op == Op.VIEW:
        _load(code, a, feed.addresses[b], step, tile, op == Op.VIEW, c == 1)
    elif (op == Op.TOTAL or op == Op.GAP) and len(feed.edges):
        if op == Op.TOTAL or _any_missing(_row(code, c), tile.width):
            _share_out(op, a, _row(code, b), _row(code, c), _row(code, 4), feed, step, sums, tile)
    elif op == Op.TOTAL or op == Op.GAP or op == Op.STORE:
        place = (a * sums.periods + feed.period[step]) * sums.width + tile.offset
        _add_up(op, _row(code, b), _row(code, c), feed.hours[step], sums, place, tile.width)
    elif op == Op.MEAN:
        _add(_row(code, a), _row(code, b), code.now[4], tile.width)
    elif op == Op.PAST_ADD:
        _add(_past_row(sums, a, PAST_ROWS - 1, tile), _row(code, b), np.float32(feed.hours[step]), tile.width)
    elif op == Op.PAST_VIEW or op == Op.SLOT:
        _move(code, a, _home(code, b + (step + c) % RING) if op == Op.SLOT else _past_address(sums, b, 0, tile))
    elif op == Op.DAY_ADD or op == Op.DAY_LOAD:
        row, table = (b, a) if op == Op.DAY_ADD else (a, b)
        _day(op, _row(code, row), day_sums[table], _row(code, 4), feed, step, tile.width)
    else:
        _fill(_row(code, a), np.float32(0.0) if op == Op.CLEAR else code.now[b], tile.width)


@_part
def _add_up(op: int, values: Any, witness: Any, hours: float, sums: Sums, place: int, count: int) -> None:
    total = pointer_to(sums.address + 8 * place, np.float64)
    if op == Op.TOTAL:
        for i in range(count):
            value = values[i]
            total[i] += hours * (value if witness[i] == witness[i] else np.float32(0.0))
    elif op == Op.STORE:
        result = pointer_to(sums.address + 4 * place, np.float32)
        for i in range(count):
            value = values[i]
            result[i] = value if witness[i] == witness[i] else np.float32(np.nan)
    elif _any_missing(witness, count):
        time = pointer_to(sums.address + 8 * (place + sums.periods * sums.width), np.float64)
        for i in range(count):
            absent = 0.0 if witness[i] == witness[i] else hours
            total[i] += absent * values[i]
            time[i] += absent


@_part
def _share_out(
    op: int, which: int, values: Any, witness: Any, lon: Any, feed: Feed, step: int, sums: Sums, tile: _Tile
) -> None:
    """`_add_up` by solar time: each period takes the hours of the step that lie in it at the cell's longitude."""
    start, hours, period = feed.starts[step], feed.hours[step], feed.period[step]
    while period < sums.periods and feed.edges[period] < start + hours + 12.0:
        place = (which * sums.periods + period) * sums.width + tile.offset
        total = pointer_to(sums.address + 8 * place, np.float64)
        time = pointer_to(sums.address + 8 * (place + sums.periods * sums.width), np.float64)
        opens, closes = feed.edges[period] - start, feed.edges[period + 1] - start
        for i in range(tile.width):
            ahead = lon[i] / 15.0
            within = min(closes - ahead, hours) - max(opens - ahead, 0.0)
            counts = (within > 0.0) & ((witness[i] == witness[i]) == (op == Op.TOTAL))
            total[i] += within * values[i] if counts else 0.0
            if op == Op.GAP:
                time[i] += within if counts else 0.0
        period += 1


@_part
def _load(code: Code, row: int, addresses: Any, step: int, tile: _Tile, in_place: bool, look_ahead: bool) -> None:
    start = addresses[step] + 4 * tile.offset
    in_place = in_place and addresses[step] != 0 and tile.real == tile.width
    _move(code, row, start if in_place else _home(code, row))
    if addresses[step] == 0:
        _fill(_row(code, row), np.float32(np.nan), tile.width)
    elif not in_place:
        own, values = _row(code, row), pointer_to(start, np.float32)
        for i in range(tile.real):
            own[i] = values[i]
        _fill(pointer_to(_home(code, row) + 4 * tile.real, np.float32), values[tile.real - 1], tile.width - tile.real)
    # A later step's values lie whole maps further on, where the processor would not look.
    ahead = addresses[min(step + _AHEAD, len(addresses) - 1)]
    end = ahead + 4 * (tile.offset + tile.real)
    if look_ahead and ahead != 0 and end != code.wanted[1]:
        _fetch(code, TILE)
        code.wanted[0], code.wanted[1] = ahead + 4 * tile.offset, end


@_part
def _fetch(code: Code, lines: int) -> None:
    start, end = code.wanted[0], code.wanted[1]
    while start < end and lines > 0:
        prefetch(start)
        start, lines = start + 64, lines - 1
    code.wanted[0] = start


@_part
def _day(op: int, row: Any, table: Any, lon: Any, feed: Feed, step: int, count: int) -> None:
    """At any moment two dates are current: the cells east of where it is midnight are on the later one."""
    day = int(feed.days[step])
    midnight = np.float32(180.0 - 360.0 * (feed.days[step] - day))
    earlier, later, hours, zero = table[day], table[day + 1], np.float32(feed.hours[step]), np.float32(0.0)
    if op == Op.DAY_LOAD:
        for i in range(count):
            west, east = earlier[i], later[i]
            row[i] = east if lon[i] >= midnight else west
        return
    for i in range(count):
        value = hours * row[i]
        earlier[i] += zero if lon[i] >= midnight else value
        later[i] += value if lon[i] >= midnight else zero
