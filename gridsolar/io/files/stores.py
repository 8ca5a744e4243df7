"""Zarr stores, and files at URLs. A cloud store is tried anonymously, and then with the user's credentials."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import xarray as xr

from gridsolar.errors import InputError, require
from gridsolar.io.files.stored import UNCACHED, Source, from_xarray

__all__ = ["download", "matching_urls", "open_zarr", "shown"]

T = TypeVar("T")

_GOOGLE = (
    "gcsfs",
    ({"token": "anon"}, {"token": "google_default"}),
    "Run gcloud auth application-default login, or set GOOGLE_APPLICATION_CREDENTIALS",
)
_AMAZON = ("s3fs", ({"anon": True}, {"anon": False}), "Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
# For each scheme: its package, its settings without and with credentials, and how to get those.
_CLOUDS: dict[str, tuple[str, tuple[dict[str, Any], ...], str]] = {"s3": _AMAZON, "gs": _GOOGLE, "gcs": _GOOGLE}
_DENIED = r"\b40[13]\b|forbidden|denied|credential|unauthori[sz]ed|anonymous caller"


def shown(url: str) -> str:
    """A URL without its passwords and tokens."""
    return re.sub(r"(?<=://)[^/@]*@|\?.*", "", url)


def _fetched(url: str, fetch: Callable[[dict[str, Any]], T], failure: str, remedy: str) -> T:
    """What `fetch` gives with the first storage options that are let in."""
    import fsspec

    scheme = url.partition("://")[0]
    package, attempts, login = _CLOUDS.get(scheme, ("", ({},), ""))
    if package:
        require(package, "cloud", f"Reading from {scheme}://")
    elif scheme.startswith("http"):
        require("aiohttp", "remote", "Reading from a URL")
    if package and {"anon", "token", "key", "profile"} & fsspec.config.conf.get(scheme, {}).keys():
        attempts = ({},)  # the user has said how, as with FSSPEC_S3_ANON
    for settings in attempts:
        try:
            return fetch(settings)
        except Exception as error:  # each file system and codec has errors of its own
            reason = str(error).replace(url, shown(url)).rstrip(".")
            reason = re.sub(r"\?\S+", "", reason) if " " in reason else type(error).__name__
            denied = isinstance(error, PermissionError) or re.search(_DENIED, f"{error!r} {reason}", re.IGNORECASE)
            if not (package and denied):
                raise InputError(f"{failure}: {reason}. {remedy}") from None
    raise InputError(
        f"{shown(url)} is not public, and no credentials that open it were found ({reason}). "
        f"{login}, or check the address."
    )


def matching_urls(url: str) -> list[str]:
    """The URL, or all that it matches if it has * or [] in its path."""
    if not re.search(r"[*\[]", url.partition("://")[2].partition("/")[2].partition("?")[0]):
        return [url]

    def listed(settings: dict[str, Any]) -> list[str]:
        import fsspec

        system, pattern = fsspec.core.url_to_fs(url, **settings)
        system.invalidate_cache()
        scheme = url.partition("://")[0]
        return sorted(name if "://" in name else f"{scheme}://{name}" for name in system.glob(pattern))

    if found := _fetched(url, listed, f"Cannot list {shown(url)}", "Check the address, or name each file."):
        return found
    raise InputError(f"No file matches {shown(url)}.")


def open_zarr(store: str, label: str) -> Source:
    def opened(settings: dict[str, Any]) -> xr.Dataset:
        with warnings.catch_warnings(action="ignore"):  # about metadata that is not consolidated
            return xr.open_dataset(store, engine="zarr", decode_cf=False, cache=False, storage_options=settings or None)

    remedy = "For a folder of files, give a pattern that ends in /*.nc." if "://" in store else "Is it complete?"
    dataset = _fetched(store, opened, f"Cannot open {label} as a Zarr store", remedy)
    for variable in dataset.data_vars.values():
        variable.encoding[UNCACHED] = True
    return from_xarray(dataset, label)


def download(url: str, folder: Path) -> Path:
    path = folder / shown(url).rpartition("/")[2]

    def copy(settings: dict[str, Any]) -> None:
        import fsspec

        system, remote = fsspec.core.url_to_fs(url, **settings)
        system.get_file(remote, str(path))

    _fetched(url, copy, f"Cannot fetch {shown(url)}", "Check the address.")
    return path
