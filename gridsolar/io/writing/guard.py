"""The one guard for outputs: what may be written where."""

import os
from pathlib import Path
from typing import Literal

from gridsolar.errors import InputError

__all__ = ["Format", "PathLike", "check_target", "format_of"]

Format = Literal["netcdf", "zarr", "csv"]
PathLike = str | os.PathLike[str]

_FORMATS: dict[str, Format] = {".nc": "netcdf", ".nc4": "netcdf", ".zarr": "zarr", ".csv": "csv"}
_ZARR_MARKS = (".zgroup", "zarr.json")


def format_of(path: PathLike) -> Format:
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"Cannot tell the format of {path} from its name. End it in .nc, .zarr or .csv.")
    return _FORMATS[suffix]


def check_target(path: PathLike, overwrite: bool) -> None:
    """Refuse a place that cannot or must not be written, before any work is done."""
    target = Path(path)
    if "://" in str(path):
        raise InputError(f"Cannot write to {path}. Give a local path, and copy the result from there.")
    if target.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or replace it with --overwrite.")
    if (
        target.is_dir()
        and target.suffix.lower() in _FORMATS
        and any(target.iterdir())
        and not any((target / mark).exists() for mark in _ZARR_MARKS)
    ):
        raise InputError(f"{path} is a folder, and no Zarr store, so it is not replaced. Choose another name.")
    if not target.parent.is_dir():
        raise InputError(f"The folder {target.parent} does not exist. Make it, or choose another output.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"The folder {target.parent} cannot be written. Choose another output.")
