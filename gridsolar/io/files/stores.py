"""Zarr stores, and files at URLs."""

import re
import warnings
from pathlib import Path

import xarray as xr

from gridsolar.errors import InputError, require
from gridsolar.io.files.stored import UNCACHED, Source, from_xarray

__all__ = ["download", "matching_urls", "open_zarr", "shown"]


def shown(url: str) -> str:
    """A URL without its passwords and tokens."""
    return re.sub(r"(?<=://)[^/@]*@|\?.*", "", url)


def matching_urls(url: str) -> list[str]:
    return [url]


def open_zarr(store: str, label: str) -> Source:
    if store.startswith("http"):
        require("aiohttp", "remote", "Reading from a URL")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about metadata that is not consolidated
            dataset = xr.open_dataset(store, engine="zarr", decode_cf=False, cache=False)
    except Exception as error:  # each file system and codec has errors of its own
        raise InputError(f"Cannot open {label} as a Zarr store: {str(error).replace(store, label)}") from None
    for variable in dataset.data_vars.values():
        variable.encoding[UNCACHED] = True
    return from_xarray(dataset, label)


def download(url: str, folder: Path) -> Path:
    import fsspec

    if url.startswith("http"):
        require("aiohttp", "remote", "Reading from a URL")
    path = folder / shown(url).rpartition("/")[2]
    try:
        system, remote = fsspec.core.url_to_fs(url)
        system.get_file(remote, str(path))
    except Exception as error:  # each file system has errors of its own
        raise InputError(f"Cannot fetch {shown(url)} ({type(error).__name__}). Check the address.") from None
    return path
