"""A look-up in a table that wraps around, which is quick where neighbouring cells look at about the same place.

A processor fetches scattered values one by one. Three whole rows, and a choice among them, are many times faster.
"""

from typing import Any

import numpy as np

from gridsolar.compiler.loops import LANES, ROW

__all__ = ["cyclic_look_up"]


def cyclic_look_up(pointers: Any, count: int) -> None:
    """The kernel's loop for a formula `(table, place, entries)` that is linear between entries. NaN is place 0."""
    table, places, size, results = pointers[0], pointers[1], pointers[2][0], pointers[3]
    entries, zero = np.int32(size), np.float32(0.0)
    for first in range(0, count, LANES):
        lowest, highest = entries, np.int32(0)
        for i in range(first, first + LANES):
            before = np.int32(places[i] if places[i] < size else zero)
            lowest, highest = min(lowest, before), max(highest, before)
        if highest - lowest <= 1:
            rows = lowest * ROW, (lowest + 1) % entries * ROW, (lowest + 2) % entries * ROW
            for i in range(first, first + LANES):
                place = places[i] if places[i] < size else zero
                a, b, c, whole = table[rows[0] + i], table[rows[1] + i], table[rows[2] + i], np.floor(place)
                one, other = (a, b) if whole == np.float32(lowest) else (b, c)
                results[i] = one + (place - whole) * (other - one)
        else:
            for i in range(first, first + LANES):
                place = places[i] if places[i] < size else zero
                before = np.int32(place)
                one, other = table[before * ROW + i], table[(before + 1 if before + 1 < entries else 0) * ROW + i]
                results[i] = one + (place - np.floor(place)) * (other - one)
