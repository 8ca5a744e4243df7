"""HDF5's shuffle filter, which stores the first byte of every number, then every second byte, and so on.

NumPy would move a byte at a time. These loops vectorise, and release the GIL. They take little-endian numbers.
"""

from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from gridsolar.compiler.jit import with_cache

__all__ = ["shuffle", "unshuffle"]


def shuffle(numbers: NDArray[Any]) -> NDArray[np.uint8]:
    """The bytes of contiguous numbers, with a row for each place."""
    planes = np.empty((numbers.itemsize, numbers.size), np.uint8)
    _compiled(_split)(numbers.reshape(-1).view(f"u{numbers.itemsize}"), tuple(planes))
    return planes


def unshuffle(planes: NDArray[np.uint8], numbers: NDArray[Any]) -> None:
    """Fill contiguous numbers from their bytes, whose rows run from the least significant."""
    _compiled(_join)(tuple(planes), numbers.reshape(-1).view(f"u{numbers.itemsize}"))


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
