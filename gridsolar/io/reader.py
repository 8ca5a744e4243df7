"""Any provider's files, or any CF dataset, as the canonical dataset that the rest of gridsolar works on."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from gridsolar.errors import InputError, log
from gridsolar.io.assembly.canonical import CHECKED, canonical
from gridsolar.io.assembly.derived import DERIVED
from gridsolar.io.files.forecasts import with_one_time
from gridsolar.io.files.formats import open_sources
from gridsolar.io.files.netcdf import close_files
from gridsolar.io.files.paths import expand
from gridsolar.io.files.raster import dated_by_name
from gridsolar.io.files.stored import Source, from_xarray
from gridsolar.io.meaning.names import SURFACE, kind_of, no_radiation, recognise
from gridsolar.io.meaning.units import parse_unit
from gridsolar.io.options import ReadOptions
from gridsolar.io.survey import survey
from gridsolar.io.writing.results import open_result
from gridsolar.variables import VARIABLES

__all__ = ["missing_radiation", "open_dataset", "read"]


def open_dataset(source: Any, *, chunks: Any = "auto", **options: Any) -> xr.Dataset:
    """Open radiation data lazily, with gridsolar's names and units and with each value's interval in `time_bnds`.

    `source` is a path, glob, folder, ZIP or URL, a list of them, or an xarray object. `chunks` is as in xarray: None
    leaves dask out. `options` are those of `gridsolar inspect`, as in `var={"ghi": "G"}, stamp="end", bbox=(...)`.
    Only coordinates and a small sample, which is checked against the sun, are read here. The outputs of `stats`,
    `change` and `validate` come back as they were written.
    """
    settings = ReadOptions.of(options)
    try:
        return read(source, settings, chunks=chunks)
    except InputError:
        if settings != ReadOptions() or (figures := _own_figures(source, chunks)) is None:
            raise
        return figures


def _own_figures(source: Any, chunks: Any) -> xr.Dataset | None:
    """A file of ours that is no record of radiation, such as statistics or a change, with its labels."""
    with suppress(InputError, TypeError, OSError):
        result = open_result(source, with_dask=chunks is not None)
        if any(key.startswith("gridsolar_") for key in result.attrs) and result.data_vars.keys().isdisjoint(VARIABLES):
            return result.chunk(chunks) if isinstance(chunks, dict) else result
        result.close()
    return None


def missing_radiation(dataset: xr.Dataset) -> InputError:
    """The refusal of a dataset from `read` that lacks the radiation needed, with what it holds instead."""
    found = dataset.encoding.get("found", {})
    return no_radiation(found.get("label", "the input"), found.get("seen", dict.fromkeys(dataset.data_vars, "")))


def read(
    source: Any, options: ReadOptions, *, wanted: Collection[str] | None = None, chunks: Any = "auto"
) -> xr.Dataset:
    """`open_dataset` for the `wanted` variables that exist. `encoding["found"]` tells how the input was understood."""
    items = list(source) if isinstance(source, list | tuple) else [source]
    for item in items:
        if not isinstance(item, str | os.PathLike | xr.Dataset | xr.DataArray | pd.DataFrame | pd.Series):
            raise InputError(f"An input is a path, a URL, or an xarray or pandas object, not {type(item).__name__}.")
    if not items:
        raise InputError("No input is given.")
    names = expand(os.fspath(item) for item in items if isinstance(item, str | os.PathLike))
    needed = None if wanted is None else _with_ingredients(wanted)
    try:
        found = survey(_sources(items, names, options), options, needed)
        report: dict[str, Any] = {"label": found.label, "seen": found.seen}
        held = {*found.parts, *(result for result, _, names in DERIVED if found.parts.keys() >= {*names})}
        if held.isdisjoint(VARIABLES if wanted is None else {*wanted, *SURFACE}):
            if wanted is None:
                raise no_radiation(found.label, found.seen)
            dataset = xr.Dataset()
        else:
            dataset = canonical(found, options, wanted, chunks, report)
    finally:
        if names:
            close_files()
    earlier = [item.encoding for item in items if isinstance(item, xr.Dataset)]
    inherited = [name for each in earlier for name in each.get("sources", ())]
    report["daily"] = {*report.get("daily", ())}.union(*(each.get("found", {}).get("daily", ()) for each in earlier))
    dataset.encoding = {"sources": [*names, *inherited], "found": report}
    dataset.set_close(close_files)
    return dataset


def _with_ingredients(wanted: Collection[str]) -> set[str]:
    """The wanted quantities, and what they may have to be worked out from or checked against."""
    ingredients = {name for result, _, names in DERIVED if result in wanted for name in names}
    return {*wanted, *ingredients, "time_lag", *(("day_length", "toa") if "ghi" in wanted else ())}


def _sources(items: list[Any], names: list[str], options: ReadOptions) -> Iterator[Source]:
    """What the inputs hold. An output that a folder or pattern holds beside its own inputs is taken out of `names`."""
    named, files = {os.fspath(item) for item in items if isinstance(item, str | os.PathLike)}, {*map(_base, names)}
    patterns = Counter(map(_pattern, names))
    for name in list(names):
        for source in open_sources(name, options):
            beside = {*map(_base, source.text("gridsolar_inputs").splitlines())} & files - {_base(name)}
            if name not in named and (beside or "gridsolar_horizons_format" in source.attrs):
                log.info(f"Left out {name}, which gridsolar made{' from the files beside it' * bool(beside)}.")
                names.remove(name)
                break
            yield from with_one_time(dated_by_name(source, patterns[_pattern(name)] > 1, options))
    for item in items:
        if isinstance(item, pd.DataFrame | pd.Series):
            from gridsolar.io.tables.source import open_table

            yield open_table(pd.DataFrame(item), "the DataFrame", options)
        dataset = _named(item, options) if isinstance(item, xr.DataArray) else item
        if isinstance(dataset, xr.Dataset):
            checked = frozenset(str(name) for name, each in dataset.variables.items() if each.encoding.get(CHECKED))
            source = from_xarray(dataset, "the dataset")
            yield from with_one_time(replace(source, from_file=False, noted=bool(checked), checked=checked))


def _pattern(name: str) -> str:
    return re.sub(r"\d", "0", _base(name))


def _base(name: str) -> str:
    return Path(name).name


def _named(array: xr.DataArray, options: ReadOptions) -> xr.Dataset:
    """An array given alone is meant to be used, so its units name it if nothing else does."""
    dataset = array.to_dataset(name=str(array.name or next(iter(options.var.values()), "array")))
    source, (name,) = from_xarray(dataset, ""), map(str, dataset.data_vars)
    if recognise(source, options.var).keys() - {"elevation"} or kind_of(name, source.variables[name]):
        return dataset
    units = str(array.attrs.get("units", ""))
    fitting = [each for each in ("ghi", "kt") if parse_unit(units, each)]
    return dataset.rename({name: fitting[0]}) if fitting else dataset
