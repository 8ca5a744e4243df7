"""The chunks of a NetCDF-4 variable, read straight from the file and inflated with no lock, on any thread.

h5py gives the index of chunks. What is not simply shuffled and deflated is left to netCDF-C.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, BinaryIO

import deflate
import numpy as np
from numpy.typing import NDArray

from gridsolar.compiler.unpacking import unshuffle

__all__ = ["Chunks", "forget_chunks"]

_DEFLATE, _SHUFFLE = 1, 2  # HDF5's numbers for its filters
_KNOWN: tuple[list[int], ...] = ([], [_SHUFFLE], [_DEFLATE], [_SHUFFLE, _DEFLATE])
_MOST_CHUNKS = 20_000_000  # in an index that is held in memory
_KEPT = 16 * 2**20  # bytes, at most, of a chunk that is kept because only a part was asked for
_ROWS = 32  # last rows of reads that are kept, in as many bytes
_last_rows: dict[tuple[Any, ...], NDArray[Any]] = {}


@dataclass(frozen=True, eq=False)
class Chunks:
    """One variable's index. `places` holds each chunk's offset and size in the file; size 0 is never written."""

    path: str
    shape: tuple[int, ...]
    chunk: tuple[int, ...]
    dtype: np.dtype[Any]
    filters: list[int]
    fill: Any
    places: NDArray[np.int64]

    @classmethod
    def of(cls, path: str, name: str, shape: tuple[int, ...]) -> "Chunks | None":
        """None if it is stored in a way that is not known here. h5py may share netCDF-C's HDF5, so hold its lock."""
        import h5py

        # Through a file object HDF5 shares nothing with other openings of the file.
        with Path(path).open("rb") as raw, h5py.File(raw) as file:
            stored = file.get(name)
            if getattr(stored, "shape", None) != shape or not stored.chunks or file.userblock_size:
                return None
            layout = stored.id.get_create_plist()
            filters = [layout.get_filter(number)[0] for number in range(layout.get_nfilters())]
            counts = [-(-size // step) for size, step in zip(shape, stored.chunks, strict=True)]
            known = filters in _KNOWN and stored.dtype.kind in "fiu" and sys.byteorder == "little"
            if not (known and prod(counts) <= _MOST_CHUNKS and hasattr(stored.id, "chunk_iter")):
                return None
            found: list[Any] = []
            stored.id.chunk_iter(found.append)
            if any(each.filter_mask for each in found):  # a filter was skipped for some chunks
                return None
            places = np.zeros((*counts, 2), np.int64)
            if found:
                corners = np.array([each.chunk_offset for each in found]) // stored.chunks
                places[tuple(corners.T)] = [(each.byte_offset, each.size) for each in found]
            return cls(path, shape, stored.chunks, stored.dtype, filters, stored.fillvalue, places)

    def read(self, key: tuple[slice, ...]) -> NDArray[Any]:
        """The stored values in a box, as a new array in this machine's byte order. Strides must be positive."""
        wanted = [range(*part.indices(size)) for part, size in zip(key, self.shape, strict=True)]
        box = np.empty([*map(len, wanted)], self.dtype.newbyteorder("="))
        # Totals are differenced and instants interpolated, so a read often begins with the last row of the one before.
        shared = _last_rows.pop((self, wanted[0][:1], *wanted[1:]), None)
        if shared is None:
            self._fill(box, wanted)
        else:
            box[0] = shared
            self._fill(box[1:], [wanted[0][1:], *wanted[1:]])
        if min(len(box), self.chunk[0]) > 1 and box[-1].nbytes <= _KEPT // _ROWS:
            _last_rows[self, wanted[0][-1:], *wanted[1:]] = box[-1].copy()
            for old in list(_last_rows)[:-_ROWS]:
                _last_rows.pop(old, None)
        return box

    def _fill(self, box: NDArray[Any], wanted: list[range]) -> None:
        with Path(self.path).open("rb", buffering=0) as file:
            for parts in product(*map(_overlaps, wanted, self.chunk)):
                index, inside, outside = zip(*parts, strict=True)
                target = box[outside]
                offset, size = self.places[index].tolist()
                if not size:
                    target[...] = self.fill
                elif 2 * target.size < prod(self.chunk) <= _KEPT // self.dtype.itemsize:
                    self._place(_kept(self, offset, size), inside, target)
                else:
                    self._place(self._inflated(file, offset, size), inside, target)

    def _inflated(self, file: BinaryIO, offset: int, size: int) -> Any:
        file.seek(offset)
        data: Any = np.empty(size, np.uint8)
        if file.readinto(data) < size:  # type: ignore[attr-defined]
            raise OSError("it ends in the middle of its data")
        whole = prod(self.chunk) * self.dtype.itemsize
        try:
            data = deflate.zlib_decompress(data, whole) if _DEFLATE in self.filters else data
        except deflate.DeflateError:
            data = b""
        if len(data) != whole:
            raise OSError(f"the chunk at byte {offset:,} is damaged")
        return data

    def _place(self, data: Any, inside: tuple[slice, ...], target: NDArray[Any]) -> None:
        """Put a part of a chunk in its place. Whole rows are unshuffled right into it."""
        if _SHUFFLE not in self.filters or self.dtype.itemsize == 1:
            target[...] = np.frombuffer(data, self.dtype).reshape(self.chunk)[inside]
            return
        rows, row = inside[0], prod(self.chunk[1:])
        planes = np.frombuffer(data, np.uint8).reshape(self.dtype.itemsize, -1)[:, rows.start * row : rows.stop * row]
        planes = planes[::-1] if self.dtype.byteorder == ">" else planes
        if target.flags.c_contiguous and target.size == planes.shape[1]:
            unshuffle(planes, target)
            return
        numbers = np.empty((rows.stop - rows.start, *self.chunk[1:]), target.dtype)
        unshuffle(planes, numbers)
        target[...] = numbers[(slice(None, None, rows.step), *inside[1:])]


@lru_cache(maxsize=3)
def _kept(chunks: Chunks, offset: int, size: int) -> Any:
    with Path(chunks.path).open("rb", buffering=0) as file:
        return chunks._inflated(file, offset, size)


def forget_chunks() -> None:
    _kept.cache_clear()
    _last_rows.clear()


def _overlaps(wanted: range, step: int) -> Iterator[tuple[int, slice, slice]]:
    """Along one axis: each chunk that is met, the part of it that is wanted, and that part's place in the box."""
    done = 0
    while done < len(wanted):
        index, first = divmod(wanted[done], step)
        count = min(-((first - step) // wanted.step), len(wanted) - done)
        yield index, slice(first, first + (count - 1) * wanted.step + 1, wanted.step), slice(done, done + count)
        done += count
