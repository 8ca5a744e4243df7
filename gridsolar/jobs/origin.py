"""Where a Python result comes from, so that `write` replaces none of its files, and knows it again after a kill.

Our dask arrays have random names, since hashing an input can cost more than the run. The call stands in for those.
"""

import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from gridsolar.version import __version__

__all__ = ["files_behind", "note_origin", "stand_in"]


class _Origin(NamedTuple):
    files: list[str]  # which the result was made from
    call: str | None  # a hash of the function and its arguments, if that tells all
    arrays: dict[Any, str]  # the names that dask gave to the result's variables
    loaded: dict[Any, xr.Variable]  # its other variables


def note_origin(result: xr.Dataset, function: str, arguments: Any, keywords: Any) -> None:
    given = [*_leaves([arguments, keywords])]
    objects = [each for each in given if isinstance(each, xr.Dataset | xr.DataArray)]
    opened, files = function == "open_dataset", _sources(result)
    for each in result.data_vars.values() if files else ():  # xarray's own key, which a DataArray keeps
        each.encoding.setdefault("source", files[0])
    call, arrays = None, _arrays(result)
    if arrays and None not in (told := [_told(each) for each in given]):
        from dask.base import tokenize

        call = tokenize(__version__, function, told)
    behind = [name for each in objects for name in files_behind(each, loaded=False)]
    result.encoding["origin"] = _Origin([] if opened else [*files, *behind], call, arrays, _loaded(result))


def files_behind(data: xr.Dataset | xr.DataArray, loaded: bool) -> list[str]:
    """A `loaded` dataset has no more need of its own file, but a result never replaces what it was made from."""
    made = data.encoding["origin"].files if "origin" in data.encoding else []
    return [*made, *(() if loaded else _sources(data))]


def stand_in(dataset: xr.Dataset) -> xr.Dataset:
    """What has the same hash in every process, if the lazy variables are still those that one call gave."""
    origin, arrays = dataset.encoding.get("origin"), _arrays(dataset)
    if not (origin and origin.call and arrays.items() <= origin.arrays.items()):
        return dataset
    lazy = {name: (dataset[name].dims, dataset[name].attrs) for name in arrays}
    return dataset.drop_vars(arrays).assign_attrs(call=origin.call, lazy=lazy).drop_encoding()


def _sources(data: xr.Dataset | xr.DataArray) -> list[str]:
    names = data.encoding.get("sources") or [data.encoding.get("source")]
    return [name if "://" in name else os.path.abspath(name) for name in names if isinstance(name, str)]  # noqa: PTH100


def _arrays(dataset: xr.Dataset) -> dict[Any, str]:
    return {name: each.data.name for name, each in dataset.variables.items() if each.chunks is not None}


def _loaded(dataset: xr.Dataset) -> dict[Any, xr.Variable]:
    return {name: each for name, each in dataset.variables.items() if each.chunks is None}


def _told(value: Any) -> tuple[Any] | None:
    """An argument in a form that is quick to hash. Data has one only if it is as one of our calls gave it."""
    if isinstance(value, xr.Dataset) and (origin := value.encoding.get("origin")) and origin.call:
        loaded = _loaded(value)
        whole = _arrays(value) == origin.arrays and all(each.chunks for each in value.data_vars.values())
        whole = whole and loaded.keys() == origin.loaded.keys()
        whole = whole and all(each.equals(origin.loaded[name]) for name, each in loaded.items())
        return ([origin.call, value.attrs, [each.attrs for each in value.variables.values()]],) if whole else None
    is_data = isinstance(value, xr.Dataset | xr.DataArray | pd.DataFrame | pd.Series)
    return None if is_data else (value,)


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, dict) or type(value) in (list, tuple):
        yield len(value)
        for each in value.items() if isinstance(value, dict) else value:
            yield from _leaves(each)
    else:
        yield value
