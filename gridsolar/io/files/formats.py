"""Tells a file's format from its first bytes, and opens it."""

import re
from collections.abc import Iterator
from pathlib import Path

from gridsolar.errors import InputError
from gridsolar.io.files.grib import open_grib
from gridsolar.io.files.netcdf import open_netcdf
from gridsolar.io.files.paths import is_url, is_workbook, is_zarr, scratch_folder, unzip
from gridsolar.io.files.stored import Source
from gridsolar.io.files.stores import download, open_zarr, shown
from gridsolar.io.files.text import decode, is_compressed
from gridsolar.io.options import ReadOptions

__all__ = ["open_sources"]

_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_FILE_URL = re.compile(r"\.(nc4?|cdf|gri?b2?|tiff?|zip|csv|txt|dat)$", re.IGNORECASE)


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
    try:
        with path.open("rb") as file:
            head = file.read(2048)
    except OSError as error:
        raise InputError(f"Cannot read {label}: {error.strerror}.") from None
    if head.startswith(_NETCDF):
        yield open_netcdf(path, label)
    elif is_compressed(head) or is_workbook(path, head):
        from gridsolar.io.tables.source import open_table

        yield open_table(path, label, options)
    elif head.startswith(b"PK\x03\x04") and not packed:
        for member, name in unzip(path, label):
            yield from _open_path(member, name, options, packed=True)
    elif re.search(rb"GRIB...[\x01\x02]", head[:200], re.DOTALL):
        yield from open_grib(path, label)
    elif head.startswith(_TIFF):
        from gridsolar.io.files.raster import open_geotiff

        yield open_geotiff(path, label, options)
    elif _is_table(head, path):
        from gridsolar.io.tables.source import open_table

        yield open_table(path, label, options)
    else:
        raise InputError(f"{label} is not a NetCDF, Zarr, GRIB, GeoTIFF or table file{_seems(head)}")


def _is_table(head: bytes, path: Path) -> bool:
    text = decode(head).strip()
    named_as_grid = path.suffix.lower() in (".nc", ".nc4", ".grib", ".grb", ".tif", ".zarr")
    return bool(text) and not (named_as_grid or text.startswith("<") or re.search(r"[\x00-\x08]", text))


def _seems(head: bytes) -> str:
    if not head.strip():
        return ": it is empty."
    if head.startswith((b"\x1f\x8b", b"BZh", b"PK")):
        return ": it is compressed. Unpack it first."
    if head.startswith(b"version https://git-lfs"):
        return ": it is a Git LFS pointer. Run git lfs pull."
    if head.lstrip().startswith(b"<"):
        return ": it is a web page, perhaps from a download that failed."
    return ". Check that it is the right file, and complete."
