"""What the engine's tasks write: the sums of pieces, blocks and maps."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.execution.cutting.pieces import Piece
from gridsolar.execution.cutting.tally import Tally
from gridsolar.execution.restart.drafts import Draft, ZarrDraft
from gridsolar.execution.restart.records import load, save

__all__ = ["Destination", "finish_block", "load", "load_piece", "save_maps", "save_piece", "whole_block"]


def save_piece(piece: Piece, path: Path, stop: threading.Event | None) -> None:
    sums = piece.sums(stop=stop)
    used = sums.any(axis=(1, 2))  # the sums of gaps are mostly empty
    save(path, {"used": used, "sums": sums[used]})


def load_piece(path: Path) -> Any:
    saved = load(path)
    sums = np.zeros((len(saved["used"]), *saved["sums"].shape[1:]))
    sums[saved["used"]] = saved["sums"]
    return sums


@dataclass(frozen=True)
class Destination:
    """Where a block goes: into `record` itself, or into its region of a draft with `record` as the mark."""

    record: Path
    store: Draft | None
    corner: tuple[int, ...]  # along time and the cells

    def write(self, values: Mapping[str, Any]) -> None:
        if self.store is None:
            save(self.record, values)
        else:
            self.store.write(self.record, {name: (self.corner, block) for name, block in values.items()})


def whole_block(piece: Piece, tally: Tally, destination: Destination, stop: threading.Event | None) -> None:
    destination.write(tally.add(piece.periods, True, piece.sums(stop=stop)).values())


def finish_block(pieces: Sequence[tuple[range, bool, Path]], tally: Tally, destination: Destination) -> None:
    if not destination.record.exists():  # dask repeats a task whose worker died, even at its very end
        for periods, ends_period, path in pieces:
            tally = tally.add(periods, ends_period, load_piece(path))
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
    ZarrDraft(store).write(record, regions)
