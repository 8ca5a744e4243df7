"""From what a user names (files, globs, folders, ZIP downloads, URLs) to the files themselves."""

import atexit
import glob
import os
import re
import shutil
import socket
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from gridsolar.errors import InputError, log
from gridsolar.io.files.stored import unreadable
from gridsolar.io.files.stores import matching_urls
from gridsolar.io.files.text import first_bytes, opened

__all__ = ["decompress", "expand", "files_of", "is_url", "is_workbook", "is_zarr", "scratch_folder", "unzip"]

_KINDS = (
    r"\.(nc4?|cdf|netcdf|gri?b2?|tiff?|zip)$|^wrfout_",
    r"\.(asc|h5)$|\.(nc4?|gri?b2?|asc)\.(gz|bz2|xz)$",
    r"^produkt_.*\.txt$",  # the German weather service packs descriptions of the station beside these
    r"\.(csv|tsv|txt|dat)$",
    r"\.(csv|tsv|txt|dat)\.(gz|bz2|xz)$|\.(epw|tm2|tab|xlsx)$",
)
_ABOUT = r"^(read_?me|licen[cs]e).*\.txt$|_note\.txt$|^~\$"  # notes, and Excel's locks
_OWN_HEADERS = (b"time,time_start,time_end,", b"station,lat,lon,elevation,used,count,bias_")  # a result, a report
_SCRATCH = ".partial"  # the folders of unfinished outputs
_ZARR_MARKS = ("zarr.json", ".zgroup", ".zmetadata")


def is_url(name: str) -> bool:
    return "://" in name


def is_zarr(path: Path) -> bool:
    return any((path / mark).is_file() for mark in _ZARR_MARKS)


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, OSError, NotImplementedError, ValueError):
        return False


def expand(names: Iterable[str]) -> list[str]:
    """Each file, store or URL once, in the order given."""
    found: dict[str, str] = {}
    for name in names:
        for each in matching_urls(name) if is_url(name) else map(str, _matches(name)):
            found.setdefault(each if is_url(each) else os.path.realpath(each), each)
    return list(found.values())


def files_of(given: Iterable[object]) -> list[str]:
    """The files that settings name, each perhaps as FILE:VARIABLE. Numbers and arrays name none."""
    names = (os.fspath(each) for each in given if isinstance(each, str | os.PathLike))
    return expand(
        name if Path(name).exists() or ":" not in name[2:].replace("://", "") else name.rpartition(":")[0]
        for name in names
    )


def _matches(name: str) -> Iterator[Path]:
    path = Path(name).expanduser()
    paths = [path] if os.path.exists(path) else sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH110, PTH207
    if not paths or not name:
        raise InputError(
            f"No file matches {name}." if glob.has_magic(name) else f"{name or repr(name)} does not exist."
        )
    if paths != [path]:
        paths = _without_outputs([each for each in paths if not any(map(_is_aside, (each, *each.parents)))]) or paths
    for each in paths:
        yield from _contents(each, str(each)) if each.is_dir() else [each]


def _contents(folder: Path, label: str) -> list[Path]:
    """The files of the first of the `_KINDS` that a folder holds, in it or below it."""
    files = [file for file in _walk(folder) if not re.search(_ABOUT, file.name, re.IGNORECASE)]
    for kind in _KINDS:
        if found := [file for file in files if file.is_dir() or re.search(kind, file.name, re.IGNORECASE)]:
            return _without_outputs(found)
    raise InputError(f"{label} holds no NetCDF, Zarr, GRIB, GeoTIFF or table files.")


def _is_aside(path: Path) -> bool:
    """Whether it is an atlas, or an output that is not finished."""
    return path.name.endswith(_SCRATCH) or (path / "atlas.json").is_file()


def _without_outputs(files: list[Path]) -> list[Path]:
    """Without gridsolar's own CSV files, if they lie among others."""
    own = {file for file in files if file.suffix.lower() == ".csv" and file.is_file() and _is_own(file)}
    if own and len(own) < len(files):
        log.info(f"Left out {', '.join(map(str, sorted(own)))}, which gridsolar wrote.")
        return [file for file in files if file not in own]
    return files


def _is_own(path: Path) -> bool:
    return first_bytes(path, str(path)).startswith(_OWN_HEADERS)


def _walk(path: Path) -> Iterator[Path]:
    if not path.is_dir() or is_zarr(path):
        yield path
        return
    for child in sorted(path.iterdir()):
        if not child.name.startswith((".", "__MACOSX")) and not _is_aside(child):
            yield from _walk(child)


@cache
def _scratch_root() -> str:
    """A killed process cannot take its own away, so the next does. Locks may not hold across hosts."""
    from filelock import FileLock

    prefix = f"gridsolar-{socket.gethostname()}-"
    for mark in Path(tempfile.gettempdir()).glob(f"{glob.escape(prefix)}????????/locked"):
        with suppress(OSError, NotImplementedError):
            FileLock(mark.with_name("lock")).acquire(blocking=False).lock.release()
            shutil.rmtree(mark.parent)
    root = tempfile.mkdtemp(prefix=prefix)
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    with suppress(OSError, NotImplementedError):
        atexit.register(FileLock(Path(root, "lock"), thread_local=False).acquire().lock.release)
        Path(root, "locked").touch()
    return root


def scratch_folder() -> Path:
    """A new folder that lasts as long as this process."""
    return Path(tempfile.mkdtemp(dir=_scratch_root()))


def decompress(path: Path, label: str) -> Path:
    """A plain copy of a file that gzip, bzip2 or xz has packed."""
    return _decompressed(path.absolute(), path.stat().st_mtime_ns, label)


@lru_cache(maxsize=1024)
def _decompressed(path: Path, changed: int, label: str) -> Path:
    copy = scratch_folder() / path.stem
    room = shutil.disk_usage(copy.parent).free // 2
    with opened(path, label) as packed, copy.open("wb") as plain:
        while (piece := packed.read(1 << 20)) and plain.tell() < room:
            plain.write(piece)
    if piece:
        copy.unlink()
        raise InputError(f"{label} unpacks to more than half of what is free in {tempfile.gettempdir()}. Set TMPDIR.")
    return copy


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
                raise InputError(f"{label} is a document, or a spreadsheet in another format. Save it as CSV or .xlsx.")
            if (size := sum(member.file_size for member in archive.infolist())) > shutil.disk_usage(folder).free:
                raise InputError(
                    f"{label} unpacks to {size / 1e9:.1f} GB, more than is free in {tempfile.gettempdir()}. "
                    "Unpack it yourself, or set TMPDIR."
                )
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        raise unreadable(label, error) from None
    return folder
