"""GRIB files. cfgrib gives the values and the grid, and the messages' own keys give each value's interval."""

import warnings
from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from gridsolar.errors import InputError, require
from gridsolar.io.files.paths import scratch_folder
from gridsolar.io.files.stored import Source, from_xarray, unreadable
from gridsolar.io.meaning.names import SURFACE, recognise
from gridsolar.io.meaning.units import parse_unit

__all__ = ["open_grib"]

_REANALYSES = {"ea": "ERA5", "l5": "ERA5-Land"}  # by their class in ECMWF's archive


class _Field(NamedTuple):
    """What the messages of one variable share."""

    parameter: int
    step_type: str
    level_type: str
    points: int


class _Range(NamedTuple):
    """When a message's forecast began, and when its value starts and ends, in seconds since 1970."""

    origin: int
    start: int
    end: int


def open_grib(path: Path, label: str) -> list[Source]:
    """A source for each variable, since each has intervals of its own."""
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
        ranges, archive = _ranges(path)
    except Exception as error:  # ecCodes has many
        raise unreadable(label, error) from None
    sources = []
    for dataset in datasets:
        dataset.attrs["mars_class"] = _REANALYSES.get(archive, "")
        stated = {} if archive in _REANALYSES else {"forecast": archive}
        for name, variable in dataset.data_vars.items():
            keys = (variable.attrs.get(f"GRIB_{key}") for key in ("paramId", "stepType", "typeOfLevel"))
            own = ranges.get(_Field(*keys, variable.attrs.get("GRIB_numberOfPoints")), [])  # type: ignore[call-arg]
            sources.append(replace(_timed(dataset[[name]], own, label), stated=stated))
    return sources


def _ranges(path: Path) -> tuple[dict[_Field, list[_Range]], str]:
    """Each variable's ranges in the order of its messages, and the class of ECMWF's archive that they are from."""
    import eccodes

    ranges, archive = defaultdict(list), ""
    with path.open("rb") as file:
        while (message := eccodes.codes_grib_new_from_file(file)) is not None:
            try:
                archive = eccodes.codes_get(message, "class") if eccodes.codes_is_defined(message, "class") else ""
                keys = ("paramId", "stepType", "typeOfLevel", "numberOfPoints")
                field = _Field(*(eccodes.codes_get(message, key) for key in keys))
                date, time = (eccodes.codes_get(message, key, int) for key in ("dataDate", "dataTime"))
                origin = int(datetime.strptime(f"{date:08}{time:04}", "%Y%m%d%H%M").replace(tzinfo=UTC).timestamp())
                eccodes.codes_set(message, "stepUnits", "m")
                start, end = (origin + 60 * eccodes.codes_get(message, key, int) for key in ("startStep", "endStep"))
                # ECMWF's energy builds up from the forecast's start, also where the message calls it an instant,
                # and in ERA5-Land, whose messages give the last hour as their range.
                energy = eccodes.codes_get(message, "units").startswith(("J m", "W m**-2 s"))
                running = energy and (field.step_type == "instant" or archive == "l5")
                ranges[field].append(_Range(origin, origin if running else start, end))
            finally:
                eccodes.codes_release(message)
    return ranges, archive


def _timed(dataset: xr.Dataset, ranges: list[_Range], label: str) -> Source:
    """One variable with its bounds, and the starts of its forecasts."""
    (variable,) = dataset.data_vars.values()
    step_type, unit = variable.attrs.get("GRIB_stepType"), parse_unit(variable.attrs.get("units", ""), "ghi")
    if step_type == "accum" and unit and unit.kind == "mean":  # WMO's tables give the units of what is accumulated
        variable.attrs["units"] += " s"
    source = from_xarray(dataset, label, serial=True)
    read: dict[int, _Range] = {}
    for each in ranges:  # of several messages for one time, cfgrib reads the first
        first = read.setdefault(each.end, each)
        if first != each and each.end > each.origin and not recognise(source, {}).keys().isdisjoint(SURFACE):
            raise InputError(
                f"{label} holds several forecasts of {variable.name} for {np.datetime64(each.end, 's')}. "
                "Keep one for each time, as with grib_copy -w dataTime=0."
            )
    stamps = dataset["valid_time"]
    seconds = stamps.values.astype("datetime64[s]").astype(np.int64).ravel().tolist()
    # Other kinds, such as ERA5's monthly means, have ranges that are no intervals.
    if step_type not in ("instant", "accum", "avg", "max", "min") or not read.keys() >= set(seconds):
        return source
    times = np.array([read[each] for each in seconds], "datetime64[s]").reshape(*stamps.shape, 3)
    added = {"forecast_reference_time": (stamps.dims, times[..., 0])}
    if (times[..., 1] < times[..., 2]).any():
        added["valid_time_bnds"] = (*stamps.dims, "bnds"), times[..., 1:]
    elif step_type == "instant" and not variable.attrs.get("units", "").startswith("J"):
        dataset[variable.name].attrs["cell_methods"] = "time: point"
    return from_xarray(dataset.assign_coords(added), label, serial=True)
