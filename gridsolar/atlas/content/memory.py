"""How a map or an atlas stays within --memory: cells are read in bands, and large stacks wait on the disk."""

import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gridsolar.atlas.settings import CommonSettings
from gridsolar.errors import InputError
from gridsolar.execution.options import ExecutionOptions
from gridsolar.execution.workers.resources import PROCESS, local_resources

__all__ = ["Budget", "Rows"]

_PICTURE = 150e6  # bytes for the view and for drawing it at 200 dpi
_LEAST = 40e6  # bytes for reading
_SUMS = 250  # bytes for each cell of a band, while its periods are added up
_READ = 25  # bytes for each value that is read at once


class Spilled:
    """An array of (row, cell) in a file without a name, which goes when this does."""

    def __init__(self, shape: tuple[int, int], folder: Path | None) -> None:
        self.shape, self._file = shape, tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[NDArray[np.float32]]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, row: int) -> NDArray[np.float32]:
        self._file.seek(4 * row * self.shape[1])
        return np.frombuffer(self._file.read(4 * self.shape[1]), np.float32)

    def __setitem__(self, key: tuple[int, slice], values: NDArray[np.float32]) -> None:
        self._file.seek(4 * (key[0] * self.shape[1] + key[1].start))
        self._file.write(values.tobytes())


Rows = NDArray[np.float32] | Spilled


@dataclass(frozen=True)
class Budget:
    """`spare` is the bytes that are left for values, of the `whole`. Large stacks are kept in `folder`."""

    whole: float = 4e9
    spare: float = 3e9
    workers: int = 1
    folder: Path | None = None

    @classmethod
    def of(cls, settings: CommonSettings, folder: Path | None) -> Self:
        options = {"memory": settings.memory, "workers": settings.workers, "pool": "threads"}
        resources = local_resources(ExecutionOptions.of(options), 0.0)
        free = resources.workers * resources.task_memory
        picture = _PICTURE * max((settings.dpi / 200) ** 2, 0.6) * (3 if settings.poster == "a3" else 1)
        return cls(PROCESS + free, free - picture, resources.workers, folder)

    def cells(self, each: int) -> float:
        """How many cells there is room for, if `each` takes so many bytes all along."""
        return (self.spare - _LEAST) / each

    def holding(self, cells: int, each: int, label: str) -> Self:
        """What is left beside them."""
        if cells > self.cells(each):
            needed = self.whole - self.spare + _LEAST + cells * each
            raise InputError(
                f"The {cells:,} cells of {label} need {needed / 1e9 + 0.005:.2f} GB of memory, and "
                f"{self.whole / 1e9:.3g} GB is allowed. Give more with --memory, or cut the result with --clip."
            )
        return replace(self, spare=self.spare - cells * each)

    @property
    def band(self) -> int:
        """Cells whose periods are added up at once."""
        return int(min(self.spare / 3 / _SUMS, 2**20))

    @property
    def block(self) -> int:
        """Values that are read at once."""
        return int(min(self.spare / 3 / _READ, 2**23))

    def rows(self, shape: tuple[int, int], among: int = 1) -> Any:
        """Room for one of several stacks that are held together."""
        fits = 4 * shape[0] * shape[1] * (among + 8) <= min(self.spare / 3, 1e9)  # with its statistics' workspace
        return np.empty(shape, np.float32) if fits else Spilled(shape, self.folder)
