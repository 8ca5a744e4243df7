"""From what a user names (files, globs, folders, ZIP downloads, URLs) to the files themselves."""

import atexit
import glob
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path

from gridsolar.errors import InputError
from gridsolar.io.files.stored import unreadable
from gridsolar.io.files.stores import matching_urls

__all__ = ["expand", "is_url", "is_workbook", "is_zarr", "scratch_folder", "unzip"]

_GRIDS = (".nc", ".nc4", ".cdf", ".netcdf", ".grib", ".grib2", ".grb", ".grb2", ".tif", ".tiff", ".zip")
_TABLES = (".csv", ".tsv", ".txt", ".dat")
_SCRATCH = ".partial"  # the folders of unfinished outputs
_ZARR_MARKS = ("zarr.json", ".zgroup", ".zmetadata")


def is_url(name: str) -> bool:
    return "://" in name


def is_zarr(path: Path) -> bool:
    return any((path / mark).is_file() for mark in _ZARR_MARKS)


def is_workbook(path: Path, head: bytes) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, OSError):
        return head.startswith(b"\xd0\xcf\x11\xe0")


def expand(names: Iterable[str]) -> list[str]:
    """Each file, store or URL once, in the order given."""
    found: dict[str, str] = {}
    for name in names:
        for each in matching_urls(name) if is_url(name) else map(str, _matches(name)):
            found.setdefault(each if is_url(each) else os.path.realpath(each), each)
    return list(found.values())


def _matches(name: str) -> Iterator[Path]:
    path = Path(name).expanduser()
    paths = [path] if os.path.exists(path) else sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH110, PTH207
    if not paths or not name:
        raise InputError(
            f"No file matches {name}." if glob.has_magic(name) else f"{name or repr(name)} does not exist."
        )
    for each in paths:
        if each == path or not any(part.endswith(_SCRATCH) for part in each.parts):
            yield from _contents(each, str(each)) if each.is_dir() else [each]


def _contents(folder: Path, label: str) -> list[Path]:
    """The grids in a folder and below it or, failing those, the tables."""
    files = list(_walk(folder))
    grids = [file for file in files if file.is_dir() or file.suffix.lower() in _GRIDS or file.name[:7] == "wrfout_"]
    tables = [file for file in files if file.suffix.lower() in _TABLES]
    if not grids and not tables:
        raise InputError(f"{label} holds no NetCDF, Zarr, GRIB, GeoTIFF or table files.")
    # The German weather service packs descriptions of the station beside its "produkt".
    return grids or [file for file in tables if file.name.startswith("produkt_")] or tables


def _walk(path: Path) -> Iterator[Path]:
    if not path.is_dir() or is_zarr(path):
        yield path
        return
    for child in sorted(path.iterdir()):
        if not child.name.startswith((".", "__MACOSX")) and not child.name.endswith(_SCRATCH):
            yield from _walk(child)


@cache
def _scratch_root() -> str:
    root = tempfile.mkdtemp(prefix="gridsolar-")
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root


def scratch_folder() -> Path:
    """A new folder that lasts as long as this process."""
    return Path(tempfile.mkdtemp(dir=_scratch_root()))


def unzip(path: Path, label: str) -> list[tuple[Path, str]]:
    """The archive's data files, unpacked, and a label for each."""
    folder = _unpacked(path.absolute(), path.stat().st_mtime_ns, label)
    return [(file, f"{file.relative_to(folder)} in {label}") for file in _contents(folder, label)]


@lru_cache(maxsize=1024)
def _unpacked(path: Path, changed: int, label: str) -> Path:
    folder = scratch_folder()
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if "[Content_Types].xml" in names or "content.xml" in names:
                raise InputError(f"{label} is a spreadsheet or a document. Save the table as CSV.")
            if (size := sum(member.file_size for member in archive.infolist())) > shutil.disk_usage(folder).free:
                raise InputError(
                    f"{label} unpacks to {size / 1e9:.1f} GB, more than is free in {tempfile.gettempdir()}. "
                    "Unpack it yourself, or set TMPDIR."
                )
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        raise unreadable(label, error) from None
    return folder
