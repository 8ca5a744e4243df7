"""Tells a file's format from its first bytes, and opens it."""

import re
from collections.abc import Iterator
from pathlib import Path

from gridsolar.errors import InputError
from gridsolar.io.files.grib import open_grib
from gridsolar.io.files.netcdf import open_netcdf
from gridsolar.io.files.paths import decompress, is_url, is_workbook, is_zarr, scratch_folder, unzip
from gridsolar.io.files.stored import Source
from gridsolar.io.files.stores import download, open_zarr, shown
from gridsolar.io.files.text import decode, first_bytes, is_compressed
from gridsolar.io.options import ReadOptions

__all__ = ["open_sources"]

_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BINARY = (".nc", ".nc4", ".grib", ".grb", ".tif", ".zarr", ".h5")
_FILE_URL = re.compile(r"\.(nc4?|cdf|gri?b2?|tiff?|zip|gz|bz2|h5|asc|[ct]sv|txt|dat|epw|xlsx)$", re.IGNORECASE)


def open_sources(name: str, options: ReadOptions) -> Iterator[Source]:
    """What a file, store or URL holds. An archive or a GRIB file may hold several datasets."""
    if not is_url(name):
        yield from _open_path(Path(name), name, options)
        return
    label = shown(name)
    if _FILE_URL.search(label):
        yield from _open_path(download(name, scratch_folder()), label, options)
    else:
        yield open_zarr(name, label)


def _open_path(path: Path, label: str, options: ReadOptions, packed: bool = False) -> Iterator[Source]:
    if path.is_dir() and is_zarr(path):
        yield open_zarr(str(path.absolute()), label)
        return
    head = first_bytes(path, label)
    if is_compressed(head):
        head = first_bytes(path, label, unpacked=True)
        if not _is_text(head):
            path = decompress(path, label)
    if head.startswith(_NETCDF):
        yield _open_hdf5(path, label) or open_netcdf(path, label)
    elif head.startswith(b"PK\x03\x04") and not is_workbook(path):
        if packed:
            raise InputError(f"{label} is an archive within an archive. Unpack the outer one first.")
        for member, name in unzip(path, label):
            yield from _open_path(member, name, options, packed=True)
    elif re.search(rb"GRIB...[\x01\x02]", head[:200], re.DOTALL):
        yield from open_grib(path, label)
    elif head.startswith(_TIFF):
        from gridsolar.io.files.geotiff import open_geotiff

        yield open_geotiff(path, label, options)
    elif head.startswith(_WORKBOOKS) or (_is_text(head) and path.suffix.lower() not in _BINARY):
        yield from _open_text(path, decode(head), label, options)
    else:
        raise InputError(f"{label} is not a NetCDF, Zarr, GRIB, GeoTIFF or table file{_seems(head)}")


def _open_hdf5(path: Path, label: str) -> Source | None:
    if path.suffix.lower() not in (".h5", ".hdf5", ".hdf"):
        return None
    from gridsolar.io.files.nsrdb import open_nsrdb

    return open_nsrdb(path, label)


def _open_text(path: Path, head: str, label: str, options: ReadOptions) -> Iterator[Source]:
    if re.search(r"^\s*ncols\s+\d", head, re.IGNORECASE | re.MULTILINE):
        from gridsolar.io.files.ascii_grid import open_ascii_grid

        yield open_ascii_grid(path, head, label, options)
    else:
        from gridsolar.io.tables.source import open_tables

        yield from open_tables(path, label, options)


def _is_text(head: bytes) -> bool:
    """A logger that loses power may leave null bytes among its lines."""
    text = decode(head).strip()
    return bool(text) and not re.search(r"^(<|version https://git-lfs|[^\n]*\0)|[\x01-\x08]", text)


def _seems(head: bytes) -> str:
    if not head.strip():
        return ": it is empty."
    if head.startswith((b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd", b"PK")) or head[257:262] == b"ustar":
        return ": it is compressed, or an archive. Unpack it first."
    if head.startswith(b"version https://git-lfs"):
        return ": it is a Git LFS pointer. Run git lfs pull."
    if head.lstrip().startswith(b"<"):
        return ": it is a web page, perhaps from a download that failed."
    return ". Check that it is the right file, and complete."
