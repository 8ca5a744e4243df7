"""Tells a file's format from its first bytes, and opens it."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xarray as xr

from gridsolar.errors import InputError, require
from gridsolar.io.files.netcdf import open_netcdf
from gridsolar.io.files.paths import is_url, is_zarr, scratch_folder, unzip
from gridsolar.io.files.stored import UNCACHED, Source, from_xarray, unreadable
from gridsolar.io.files.text import decode
from gridsolar.io.options import ReadOptions

__all__ = ["by_lead_time", "open_sources"]

_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_FILE_URL = re.compile(r"\.(nc4?|cdf|gri?b2?|tiff?|zip|csv|txt|dat)$", re.IGNORECASE)


def open_sources(name: str, options: ReadOptions) -> Iterator[Source]:
    """What a file, store or URL holds. An archive or a GRIB file may hold several datasets."""
    if not is_url(name):
        yield from _open_path(Path(name), name, options)
        return
    label = re.sub(r"(?<=://)[^/@]*@|\?.*", "", name)  # without passwords and tokens
    if name.startswith("http"):
        require("aiohttp", "remote", "Reading from a URL")
    if _FILE_URL.search(label):
        yield from _open_path(_download(name, label), label, options)
    else:
        yield _open_zarr(name, label)


def _open_path(path: Path, label: str, options: ReadOptions, packed: bool = False) -> Iterator[Source]:
    if path.is_dir() and is_zarr(path):
        yield _open_zarr(str(path.absolute()), label)
        return
    try:
        with path.open("rb") as file:
            head = file.read(2048)
    except OSError as error:
        raise InputError(f"Cannot read {label}: {error.strerror}.") from None
    if head.startswith(_NETCDF):
        source = open_netcdf(path, label)
        if "valid_time" in source.variables and len(source.variables["valid_time"].dims) == 2:
            dataset = xr.open_dataset(path.absolute(), engine="netcdf4", decode_cf=False, cache=False)
            yield from (from_xarray(part, label, serial=True) for part in by_lead_time(dataset))
        else:
            yield source
    elif head.startswith(b"PK\x03\x04") and not packed:
        for member, name in unzip(path, label):
            yield from _open_path(member, name, options, packed=True)
    elif re.search(rb"GRIB...[\x01\x02]", head[:200], re.DOTALL):
        yield from _open_grib(path, label)
    elif head.startswith(_TIFF):
        from gridsolar.io.files.raster import open_geotiff

        yield open_geotiff(path, label, options)
    elif _is_table(head, path):
        from gridsolar.io.tables.source import open_table

        yield open_table(path, label, options)
    else:
        raise InputError(f"{label} is not a NetCDF, Zarr, GRIB, GeoTIFF or table file{_seems(head)}")


def by_lead_time(dataset: xr.Dataset) -> list[xr.Dataset]:
    """Forecasts along `time` and `step`, as cfgrib lays them out, split so that each part has one axis of time."""
    if "valid_time" not in dataset.variables or dataset["valid_time"].ndim != 2:
        return [dataset]
    lead = min(dataset["valid_time"].dims, key=dataset.sizes.__getitem__)
    return [dataset.isel({lead: index}) for index in range(dataset.sizes[lead])]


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


def _open_zarr(store: str, label: str) -> Source:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about metadata that is not consolidated
            dataset = xr.open_dataset(store, engine="zarr", decode_cf=False, cache=False)
    except Exception as error:  # each file system and codec has errors of its own
        raise InputError(f"Cannot open {label} as a Zarr store: {str(error).replace(store, label)}") from None
    for variable in dataset.data_vars.values():
        variable.encoding[UNCACHED] = True
    return from_xarray(dataset, label)


def _open_grib(path: Path, label: str) -> list[Source]:
    cfgrib: Any = require("cfgrib", "grib", "Reading GRIB")
    settings = {
        "indexpath": str(scratch_folder() / "{short_hash}.idx"),  # not beside the user's file
        "time_dims": ("valid_time",),
        "errors": "raise",
    }
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            datasets = cfgrib.open_datasets(str(path.absolute()), backend_kwargs=settings, cache=False)
    except Exception as error:  # ecCodes has many
        raise unreadable(label, error) from None
    return [from_xarray(dataset, label, serial=True) for dataset in datasets]


def _download(url: str, label: str) -> Path:
    import fsspec

    path = scratch_folder() / label.rpartition("/")[2]
    try:
        system, remote = fsspec.core.url_to_fs(url)
        system.get_file(remote, str(path))
    except Exception as error:  # each file system has errors of its own
        raise InputError(f"Cannot fetch {label} ({type(error).__name__}). Check the address.") from None
    return path
