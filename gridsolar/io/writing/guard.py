"""The one guard for outputs: what may be written where."""

import os
from collections.abc import Iterable
from itertools import permutations
from pathlib import Path
from typing import Any, Literal

from gridsolar.errors import InputError
from gridsolar.io.files.paths import is_zarr

__all__ = ["Format", "PathLike", "check_apart", "check_distinct", "check_target", "format_of"]

Format = Literal["netcdf", "zarr", "csv"]
PathLike = str | os.PathLike[str]

_FORMATS: dict[str, Format] = {".nc": "netcdf", ".nc4": "netcdf", ".zarr": "zarr", ".csv": "csv"}
_ZARR_FILES = (".zarray", ".zattrs", ".zgroup", ".zmetadata", "zarr.json", ".DS_Store")


def format_of(path: PathLike) -> Format:
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"Cannot tell the format of {path} from its name. End it in .nc, .zarr or .csv.")
    return _FORMATS[suffix]


def check_target(path: PathLike, overwrite: bool, inputs: Iterable[Any] = (), folder: bool = False) -> None:
    """Refuse a place that cannot or must not be written, before any work is done.

    A folder is replaced only if it is a Zarr store, or if the output is a `folder` and its writer has checked that the
    one there holds nothing but its own earlier files.
    """
    target = Path(path)
    if "://" in str(path):
        raise InputError(f"Cannot write to {path}. Give a local path, and copy the result from there.")
    check_apart(path, inputs)
    if not folder and (target.is_dir() or (str(path).endswith(("/", os.sep)) and target.suffix.lower() != ".zarr")):
        _check_store(target)
    if target.exists() and not (target.is_file() or target.is_dir()):
        raise InputError(f"{path} is a device or a pipe, not a file. Choose another name.")
    if os.path.lexists(target) and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or replace it with --overwrite.")
    if not target.parent.is_dir():
        raise InputError(f"The folder {target.parent} does not exist. Make it, or choose another output.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"The folder {target.parent} cannot be written. Choose another output.")


def check_apart(path: PathLike, inputs: Iterable[Any]) -> None:
    """Refuse an output that is an input under any name, holds one, or lies in a store that is one.

    Of `inputs`, all but the names of what exists are passed over.
    """
    target = Path(path).absolute()
    own, above = _identity(target), {_identity(each) for each in target.parent.resolve().joinpath("_").parents}
    for name in inputs:
        source = Path(os.path.expanduser(name)) if isinstance(name, str | os.PathLike) and name else None  # noqa: PTH111
        if source is None or (found := _identity(source)) is None:
            continue
        holders = (*source.resolve().parents, *source.absolute().parents) if target.is_dir() else ()
        if found == own or own in map(_identity, holders):
            raise InputError(f"{path} is also an input, or holds one, so it is not replaced. Choose another output.")
        if found in above and is_zarr(source):
            raise InputError(f"{path} would lie inside the input {name}. Choose an output beside it.")


def check_distinct(paths: Iterable[PathLike]) -> None:
    """Refuse outputs of one job that would be in each other's way, or in that of another's scratch folder."""
    for one, other in permutations(paths, 2):
        inner, outer = (Path(os.path.normcase(Path(each).resolve())) for each in (one, other))
        if inner == outer:
            raise InputError("Two of the outputs have the same name. Give each its own.")
        if inner.is_relative_to(outer) or inner.is_relative_to(f"{outer}.partial"):
            raise InputError(f"{one} would be lost when {other} is written. Choose an output beside it.")


def _identity(path: Path) -> Any:
    """The same for all names of a file: links, and other letter cases where the system ignores those."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def _check_store(folder: Path) -> None:
    entries = list(folder.glob("*"))
    if folder.suffix.lower() not in _FORMATS or (entries and not is_zarr(folder)):
        raise InputError(f"{folder} is a folder, and no Zarr store, so it is not replaced. Name a file.")
    for entry in entries:
        if entry.name not in _ZARR_FILES and not any((entry / name).is_file() for name in _ZARR_FILES):
            raise InputError(f"{folder} holds {entry.name}, which is no part of a store and would be lost. Move it.")
