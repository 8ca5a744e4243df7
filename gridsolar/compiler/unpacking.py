"""Loops over stored values, where NumPy would move a byte at a time or take several passes. They release the GIL.

HDF5's shuffle filter stores the first byte of every number, then every second byte, and so on. Numbers here are
little-endian.
"""

from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from gridsolar.compiler.jit import with_cache

__all__ = ["LARGE", "any_outside", "blended", "shuffle", "unpacked", "unshuffle"]

LARGE = 2**20  # values, below which NumPy is done before a loop is compiled or loaded


def shuffle(numbers: NDArray[Any]) -> NDArray[np.uint8]:
    """The bytes of contiguous numbers, with a row for each place."""
    planes = np.empty((numbers.itemsize, numbers.size), np.uint8)
    _compiled(_split)(numbers.reshape(-1).view(f"u{numbers.itemsize}"), tuple(planes))
    return planes


def unshuffle(planes: NDArray[np.uint8], numbers: NDArray[Any]) -> None:
    """Fill contiguous numbers from their bytes, whose rows run from the least significant."""
    _compiled(_join)(tuple(planes), numbers.reshape(-1).view(f"u{numbers.itemsize}"))


def unpacked(codes: NDArray[Any], rule: NDArray[Any]) -> NDArray[Any]:
    """(code + shift) × scale in the precision of `rule`: those two, the least and most valid code, and two fills."""
    values = np.empty(codes.shape, rule.dtype)
    _compiled(_unpack)(codes.ravel(), tuple(rule), values.reshape(-1))
    return values


def any_outside(values: NDArray[Any], low: float, high: float) -> bool:
    if values.size < LARGE or not values.flags.c_contiguous:
        return bool(
            np.fmin.reduce(values, None, initial=low) < low or np.fmax.reduce(values, None, initial=high) > high
        )
    return bool(_compiled(_any_outside)(values.reshape(-1), values.dtype.type(low), values.dtype.type(high)))


def blended(rows: Any, at: NDArray[np.intp], weights: NDArray[np.float64], dtype: type) -> Any:
    """Two rows for each result, which `at` picks, in a weighted sum."""
    if not isinstance(rows, np.ndarray) or rows.size < LARGE:
        return (rows[at[0]] * weights[0] + rows[at[1]] * weights[1]).astype(dtype)
    values: NDArray[Any] = np.empty((at.shape[1], *rows.shape[1:]), dtype)
    _compiled(_blend)(rows.reshape(len(rows), -1), at, weights.reshape(2, -1), values.reshape(len(values), -1))
    return values


@cache
def _compiled(loop: Any) -> Any:
    return with_cache(numba.njit, loop, nogil=True)


# The planes come as a tuple, whose length is known when compiling, so the inner loops unroll.
def _split(numbers: Any, planes: Any) -> None:
    for place in range(len(planes)):
        plane = planes[place]
        for index in range(len(numbers)):
            plane[index] = numbers[index] >> (8 * place)


def _join(planes: Any, numbers: Any) -> None:
    for index in range(len(numbers)):
        number = np.uint64(0)
        for place in range(len(planes)):
            number |= np.uint64(planes[place][index]) << np.uint64(8 * place)
        numbers[index] = number


def _unpack(codes: Any, rule: Any, values: Any) -> None:
    shift, scale, low, high, fill, other_fill = rule
    for index in range(len(codes)):
        code = values.dtype.type(codes[index])
        missing = (code < low) | (code > high) | (code == fill) | (code == other_fill)
        values[index] = values.dtype.type(np.nan) if missing else (code + shift) * scale


def _any_outside(values: Any, low: float, high: float) -> bool:
    found = False
    for index in range(len(values)):
        found |= (values[index] < low) | (values[index] > high)
    return found


def _blend(rows: Any, at: Any, weights: Any, values: Any) -> None:
    for step in range(len(values)):
        one, other, first, second = rows[at[0, step]], rows[at[1, step]], weights[0, step], weights[1, step]
        for index in range(len(one)):
            values[step, index] = one[index] * first + other[index] * second
