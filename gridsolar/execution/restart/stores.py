"""What tasks write. A file takes its name only when it is whole, so its being there is the record."""

import shutil
import threading
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any
from uuid import uuid4

import dask.array
import numpy as np
import xarray as xr

from gridsolar.errors import RunError
from gridsolar.execution.cutting.pieces import Piece
from gridsolar.execution.cutting.tally import Tally

__all__ = [
    "Destination",
    "check_store",
    "finish_block",
    "load",
    "save_maps",
    "save_piece",
    "start_store",
    "whole_block",
    "written",
]


@contextmanager
def written(path: Path) -> Iterator[Path]:
    """Yield a name to write under. An error names the file, which a full disk's own does not."""
    draft = path.with_name(f"{path.name}.{uuid4().hex[:8]}.tmp")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _save(path: Path, arrays: Mapping[str, Any]) -> None:
    with written(path) as draft, draft.open("wb") as file:
        np.savez(file, **arrays)


def load(path: Path, name: str | None = None) -> Any:
    """One array of a saved file, or all by name. A file that fails its checksum is removed, to be made again."""
    try:
        with np.load(path) as arrays:
            return dict(arrays) if name is None else arrays[name]
    except (zipfile.BadZipFile, EOFError, ValueError) as error:
        path.unlink(missing_ok=True)
        raise RunError(f"{path} was damaged, and has been removed.") from error


def save_piece(piece: Piece, path: Path, stop: threading.Event | None) -> None:
    sums = piece.sums(stop=stop)
    used = sums.any(axis=(1, 2))  # the sums of gaps are mostly empty
    _save(path, {"used": used, "sums": sums[used]})


def _load_piece(path: Path) -> Any:
    saved = load(path)
    sums = np.zeros((len(saved["used"]), *saved["sums"].shape[1:]))
    sums[saved["used"]] = saved["sums"]
    return sums


@dataclass(frozen=True)
class Destination:
    """Where a block goes: into `record` itself, or into its region of a Zarr store with `record` as the mark."""

    record: Path
    store: Path | None
    corner: tuple[int, ...]  # along time and the cells

    def write(self, values: Mapping[str, Any]) -> None:
        if self.store is None:
            _save(self.record, values)
            return
        _write_regions(self.store, {name: (self.corner, block) for name, block in values.items()})
        self.record.touch()


def start_store(template: xr.Dataset, store: Path, records: str, whole: Sequence[Any] = ()) -> None:
    """Make a Zarr store with the template's coordinates and the `whole` variables, for tasks to fill in the rest.

    The files beside it that match `records` speak of its contents, so none may be older than it.
    """
    if store.exists():
        return
    for record in store.parent.glob(records):
        record.unlink()
    draft = store.with_suffix(".tmp")
    shutil.rmtree(draft, ignore_errors=True)
    template.to_zarr(draft, zarr_format=2, compute=False)
    for name in whole:
        if template[name].chunks:
            dask.array.store(template[name].data, _open_array(draft / name), lock=False, scheduler="synchronous")
    draft.rename(store)


def check_store(store: Path, names: Iterable[str]) -> None:
    """Zarr reads a lost chunk as missing values, and scratch disks are purged. Such a store is removed."""
    for name in names:
        array = _open_array(store / name)
        if sum(each.name[0].isdigit() for each in (store / name).iterdir()) < array.nchunks:
            shutil.rmtree(store)
            raise RunError(f"{store} had lost some of its files, and has been removed.")


def _open_array(path: Path) -> Any:
    import zarr

    # A chunk of missing values is written too, so that nothing finished looks unwritten.
    return zarr.open_array(path, mode="r+", zarr_format=2).with_config({"write_empty_chunks": True})


def _write_regions(store: Path, regions: Mapping[str, tuple[Sequence[int], Any]]) -> None:
    """Write values from a corner on. Zarr copies all that is not exactly a chunk, so they go a chunk at a time."""
    for name, (corner, values) in regions.items():
        array = _open_array(store / name)
        corner = [0] * (values.ndim - len(corner)) + list(corner)
        for offset in product(*map(range, [0] * values.ndim, values.shape, array.chunks)):
            chunk = values[_box(offset, array.chunks)]
            try:
                array[_box(np.add(corner, offset), chunk.shape)] = chunk
            except OSError as error:
                raise OSError(error.errno, error.strerror or str(error), str(store / name)) from None


def _box(corner: Iterable[int], shape: Sequence[int]) -> tuple[slice, ...]:
    return tuple(slice(start, start + size) for start, size in zip(corner, shape, strict=True))


def whole_block(piece: Piece, tally: Tally, destination: Destination, stop: threading.Event | None) -> None:
    destination.write(tally.add(piece.periods, True, piece.sums(stop=stop)).values())


def finish_block(pieces: Sequence[tuple[range, bool, Path]], tally: Tally, destination: Destination) -> None:
    if not destination.record.exists():  # dask repeats a task whose worker died, even at its very end
        for periods, ends_period, path in pieces:
            tally = tally.add(periods, ends_period, _load_piece(path))
        destination.write(tally.values())
    for _, _, path in pieces:
        path.unlink(missing_ok=True)


def save_maps(maps: xr.Dataset, window: Mapping[str, slice], store: Path, record: Path) -> None:
    """Compute one chunk of lazy maps together, since they share much of their work."""
    maps = maps.compute(scheduler="synchronous")
    regions = {
        str(name): ([window[str(dim)].start if dim in window else 0 for dim in each.dims], each.values)
        for name, each in maps.data_vars.items()
    }
    _write_regions(store, regions)
    record.touch()
