"""Files that take their name only when they are whole, so that being there is the record of finished work."""

import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from gridsolar.errors import RunError

__all__ = ["load", "save", "written"]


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


def save(path: Path, arrays: Mapping[str, Any]) -> None:
    """As `np.savez`, whose own keywords could be the names of variables."""
    with written(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, np.asarray(values), allow_pickle=False)


def load(path: Path, name: str | None = None, prefix: str = "") -> Any:
    """One array of a saved file, or by name all that begin with `prefix`.

    A file that fails its checksum is removed, to be made again.
    """
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            return {key: arrays[key] for key in arrays if key.startswith(prefix)} if name is None else arrays[name]
    except (zipfile.BadZipFile, EOFError, ValueError) as error:
        path.unlink(missing_ok=True)
        raise RunError(f"{path} was damaged, and has been removed.") from error
