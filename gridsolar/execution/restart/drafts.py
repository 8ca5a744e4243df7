"""An output that tasks fill block by block, in any order and from any worker.

Each block leaves a record, `block-*.done`. It counts the block's missing values and, for NetCDF, holds its chunks.
"""

import shutil
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.errors import RunError
from gridsolar.execution.progress import Progress
from gridsolar.execution.restart.records import load, save
from gridsolar.io.writing.netcdf import encode_chunk, write_netcdf

__all__ = ["Draft", "NetcdfDraft", "Regions", "ZarrDraft", "draft_for", "missing_shares"]

# For each variable, a corner and the values from there on. A short corner is that of the last axes.
Regions = Mapping[str, tuple[Sequence[int], Any]]

_RECORDS = "block-*.done"
_COUNTS = "missing "


@dataclass(frozen=True)
class ZarrDraft:
    """Blocks go straight into the store, which is renamed at the end."""

    store: Path

    def start(self, template: xr.Dataset, records: str = _RECORDS) -> None:
        """Make the store with all but the template's lazy values. No record may be older than the store."""
        if self.store.exists():
            return
        for record in self.store.parent.glob(records):
            record.unlink()
        empty = self.store.with_suffix(".tmp")
        shutil.rmtree(empty, ignore_errors=True)
        template.to_zarr(empty, zarr_format=2, compute=False)
        empty.rename(self.store)

    def write(self, record: Path, regions: Regions) -> None:
        for name, (corner, values) in regions.items():
            array = self.array(name)
            for start, chunk in _chunks(corner, values, array.chunks):  # Zarr copies all that is not exactly a chunk
                try:
                    array[_box(start, chunk.shape)] = chunk
                except OSError as error:
                    raise OSError(error.errno, error.strerror or str(error), str(self.store / name)) from None
        save(record, _counts(regions))

    def finish(self, template: xr.Dataset, free: Path, progress: Progress) -> Path:
        """Zarr reads a lost chunk as missing values, and scratch disks are purged. Such a store is removed."""
        import zarr

        for name in (str(name) for name, each in template.data_vars.items() if each.chunks):
            if sum(each.name[0].isdigit() for each in (self.store / name).iterdir()) < self.array(name).nchunks:
                shutil.rmtree(self.store)
                raise RunError(f"{self.store} had lost some of its files, and has been removed.")
        group = zarr.open_group(self.store, mode="r+", zarr_format=2, use_consolidated=False)
        ours = {key: value for key, value in template.attrs.items() if str(key).startswith("gridsolar_")}
        if changed := {
            key: value for key, value in ours.items() if isinstance(value, str) and value != group.attrs.get(key)
        }:
            group.attrs.update(changed)
            zarr.consolidate_metadata(self.store, zarr_format=2)
        return self.store

    def array(self, name: str) -> Any:
        import zarr

        # A chunk of missing values is written too, so that nothing finished looks unwritten.
        return zarr.open_array(self.store / name, mode="r+", zarr_format=2).with_config({"write_empty_chunks": True})


@dataclass(frozen=True)
class NetcdfDraft:
    """Workers compress their blocks into the records, and one process copies those into the file at the end."""

    folder: Path
    layouts: Mapping[str, tuple[tuple[int, ...], str]]  # each variable's chunk and type

    def start(self, template: xr.Dataset) -> None:
        pass

    def write(self, record: Path, regions: Regions) -> None:
        encoded = {
            f"{'.'.join(map(str, start))} {name}": np.frombuffer(encode_chunk(chunk, *self.layouts[name]), np.uint8)
            for name, (corner, values) in regions.items()
            for start, chunk in _chunks(corner, values, self.layouts[name][0])
        }
        save(record, encoded | _counts(regions))

    def finish(self, template: xr.Dataset, free: Path, progress: Progress) -> Path:
        records = sorted(self.folder.glob(_RECORDS), key=lambda path: [*map(int, path.stem[6:].split("."))])

        def chunks() -> Iterator[Any]:
            for done, record in enumerate(records, 1):
                for key, data in load(record).items():
                    if not key.startswith(_COUNTS):
                        corner, _, name = key.partition(" ")
                        yield name, [*map(int, corner.split("."))], data
                progress(done, len(records))

        write_netcdf(template, free, chunks())
        return free


Draft = ZarrDraft | NetcdfDraft


def draft_for(template: xr.Dataset, kind: str, folder: Path) -> Draft:
    """The draft of a `storable` dataset, in a stage's folder."""
    if kind == "zarr":
        return ZarrDraft(folder / "draft.zarr")
    lazy = {str(name): each for name, each in template.data_vars.items() if each.chunks}
    layouts = {
        name: (each.encoding["chunksizes"], str(each.encoding.get("dtype", each.dtype))) for name, each in lazy.items()
    }
    return NetcdfDraft(folder, layouts)


def missing_shares(folder: Path) -> dict[str, float]:
    """The share of each variable's values that is missing, as far as the records tell."""
    missing, size = Counter[str](), Counter[str]()
    for record in folder.glob(_RECORDS):
        for key, counts in load(record, prefix=_COUNTS).items() if record.stat().st_size else ():
            missing[key.removeprefix(_COUNTS)] += int(counts[0])
            size[key.removeprefix(_COUNTS)] += int(counts[1])
    return {name: missing[name] / size[name] for name in size}


def _counts(regions: Regions) -> dict[str, Any]:
    def count(values: Any) -> int:
        return int(np.count_nonzero(np.isnan(values))) if np.isnan(values.min()) else 0  # the minimum is quicker

    return {_COUNTS + name: np.array([count(values), values.size]) for name, (_, values) in regions.items()}


def _chunks(corner: Sequence[int], values: Any, shape: Sequence[int]) -> Iterator[tuple[list[int], Any]]:
    corner = [0] * (values.ndim - len(corner)) + list(corner)
    for offset in product(*map(range, [0] * values.ndim, values.shape, shape)):
        yield np.add(corner, offset).tolist(), values[_box(offset, shape)]


def _box(corner: Iterable[int], shape: Sequence[int]) -> tuple[slice, ...]:
    return tuple(slice(start, start + size) for start, size in zip(corner, shape, strict=True))
