"""From what a user passes to a `Result`: a file or an xarray object, a result or raw input, whole or clipped."""

import json
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import dask
import numpy as np
import shapely
import xarray as xr

from gridsolar.atlas.content.memory import Budget
from gridsolar.atlas.content.result import Result, reading
from gridsolar.atlas.settings import CommonSettings, MapSettings
from gridsolar.atlas.space.grid import Grid, located
from gridsolar.atlas.words import Words
from gridsolar.errors import InputError, doubt, log
from gridsolar.io.shapes.clip import Clip, box_of, read_clip
from gridsolar.io.shapes.features import polygons_of
from gridsolar.io.shapes.overlaps import area_of
from gridsolar.io.writing.results import open_result
from gridsolar.sphere import mean_longitude
from gridsolar.sun.calendars import DAY, Calendar
from gridsolar.variables import VARIABLES
from gridsolar.zones import Zone

__all__ = ["Source", "opened", "setting_of_run"]

Source = str | os.PathLike[str] | xr.Dataset | xr.DataArray


# Bytes that each cell takes all along: for a map; for a poster or an atlas; and further, where no axes place it.
_FOR_A_MAP, _FOR_TABLES, _IRREGULAR = 30, 110, 130
_OWN_NAMES = {name for name, each in VARIABLES.items() if each.units == "W m-2"} | {"pv", "kt", "value"}
_ISLET = 1e-3  # of a country's area, below which a distant island does not widen its map


@contextmanager
def opened(source: Source, settings: CommonSettings, scratch: Path | None = None) -> Iterator[Result]:
    """Large stacks are kept in the folder `scratch`."""
    budget, words = Budget.of(settings, scratch), Words(settings.language)
    clip = None if settings.clip is None else read_clip(settings.clip)
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    with ExitStack() as stack, dask.config.set(num_workers=budget.workers):
        dataset = _dataset(source, settings, stack)
        if 0 in dataset.sizes.values():
            raise InputError(f"{path or 'The result'} is empty: nothing is left along one of its dimensions.")
        with reading(path):
            regular = _is_regular(dataset)
            each = _FOR_A_MAP if isinstance(settings, MapSettings) and not settings.poster else _FOR_TABLES
            each += _IRREGULAR * (not regular)
            if not regular:  # before its latitudes and longitudes are read
                dataset = _fitted(dataset, settings, budget, each, path)
            dataset = _tidied(dataset)
        dataset, clip, inside = _clipped(located(dataset), clip)
        if (fitted := _fitted(dataset, settings, budget, each, path)) is not dataset:
            dataset, inside = fitted, clip.inside(fitted["lat"].variable, fitted["lon"].variable) if clip else None
        budget = budget.holding(_cells(dataset), each, path or "the result")
        if dataset.chunks and dataset.nbytes <= min(budget.spare / 3, 5e8):  # or each layer would compute it again
            dataset = dataset.compute()
        grid = Grid(dataset, clip and _main_land(clip), settings.projection)
        zone = _zone(dataset, settings.period_zone)
        yield Result(dataset, grid, words, budget, clip=clip, inside=inside, zone=zone, path=path)


def setting_of_run(attrs: Mapping[Any, Any], name: str) -> str | None:
    """A text among the settings that a result records."""
    with suppress(ValueError, AttributeError, RecursionError):
        value = json.loads(str(attrs.get("gridsolar_settings", "{}"))).get(name)
        value = ",".join(map(str, value)) if isinstance(value, list) else value
        return value if isinstance(value, str) else None
    return None


def _dataset(source: Any, settings: CommonSettings, stack: ExitStack) -> xr.Dataset:
    wanted = [*getattr(settings, "variables", ()), *filter(None, [getattr(settings, "variable", None)])]
    if isinstance(source, xr.DataArray):
        dataset = source.to_dataset(name="value" if source.name is None else str(source.name))
    elif isinstance(source, xr.Dataset):
        dataset = source
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"A result is a path, a Dataset or a DataArray, not {type(source).__name__}.")
    elif Path(source).suffix.lower() in (".nc", ".nc4", ".zarr") and not re.search(r"[*?]|://", os.fspath(source)):
        dataset = stack.enter_context(open_result(source, with_dask=False))
    else:
        try:
            dataset = stack.enter_context(open_result(source, with_dask=False))
        except InputError:
            return _computed(source, wanted, settings)
    named = {*map(str, dataset.data_vars)}
    ready = named >= {*wanted} if wanted else not named.isdisjoint(_OWN_NAMES)
    ready &= _is_placed(dataset) and not _needs_a_plane(dataset, settings)
    if "gridsolar_version" not in dataset.attrs and not ready:
        try:
            return _computed(source if isinstance(source, str | os.PathLike) else dataset, wanted, settings)
        except InputError as error:
            if not named >= {*wanted} or _needs_a_plane(dataset, settings):
                raise
            if not re.search("holds no (surface global )?radiation", error.args[0]):
                doubt({}, f"The input is drawn as it is stored, since `gridsolar run` needs more: {error.args[0]}")
    return dataset


def _is_placed(dataset: xr.Dataset) -> bool:
    marked = (each.attrs.get("standard_name") == "latitude" for each in dataset.variables.values())
    return not {"lat", "latitude", "y"}.isdisjoint(dataset.variables) or any(marked)


def _needs_a_plane(dataset: xr.Dataset, settings: CommonSettings) -> bool:
    return getattr(settings, "plane", None) is not None and "plane" not in dataset.coords


def _computed(source: Any, wanted: Sequence[str], settings: CommonSettings) -> xr.Dataset:
    """A provider's radiation, taken through a run with the default models."""
    from gridsolar.io.reader import open_dataset
    from gridsolar.jobs.run.work import irradiation

    dataset = open_dataset(source, chunks=None)
    if "time_bnds" not in dataset.coords or dataset.data_vars.keys().isdisjoint(("ghi", "kt")):
        raise InputError(
            f"{source if isinstance(source, str) else 'The input'} holds no radiation. Use `gridsolar run` first."
        )
    start, end = Calendar.of(dataset["time_bnds"].values).seconds(dataset["time_bnds"].values).T
    is_short = end[-1] - start[0] < 27 * DAY or re.search(r"\d-\d+-\d", getattr(settings, "time", None) or "")
    plane = getattr(settings, "plane", None)
    one = ["gti" if plane else "ghi"] if isinstance(settings, MapSettings) else None
    options: dict[str, Any] = {"variables": wanted or one, "planes": plane and [plane], "clip": settings.clip}
    if is_short or (end - start).min() > 32 * DAY:
        options |= {"per": "step", "units": None if is_short else "kWh m-2"}
    else:
        options["period_zone"] = settings.period_zone
    return irradiation(dataset, **{name: value for name, value in options.items() if value is not None})


def _tidied(dataset: xr.Dataset) -> xr.Dataset:
    """With its coordinates read, and a time axis that rises, as xarray's operations may not have left them."""
    small = [name for name in dataset.variables if name in dataset.coords or re.search("^(lat|lon)|_bnds$", str(name))]
    dataset = dataset.assign_coords(
        {
            name: dataset.variables[name].compute()
            for name in small
            if name not in dataset.xindexes and dataset[name].ndim < 3
        }
    )
    if "time" in dataset.coords and not dataset["time"].ndim:  # one step, picked from a result
        timed = [name for name in dataset.coords if str(name).endswith("_bnds") and dataset[name].shape == (2,)]
        dataset = dataset.reset_coords(timed).expand_dims("time")
    if "time" in dataset.indexes and not dataset.indexes["time"].is_monotonic_increasing:
        dataset = dataset.sortby("time")
    return dataset


def _clipped(dataset: xr.Dataset, clip: Clip | None) -> tuple[xr.Dataset, Clip | None, xr.Variable | None]:
    if clip is not None:
        window, inside = clip.cut(dataset)
        return window, clip, inside
    if (earlier := setting_of_run(dataset.attrs, "clip")) and "region" not in dataset.dims:
        with suppress(InputError):  # its file may be gone; the cells outside are missing anyway
            return _clipped(dataset, read_clip(earlier))
    return dataset, None, None


def _zone(dataset: xr.Dataset, wanted: Any) -> tuple[str, int]:
    """The clock whose midnight divides days and months, and its seconds ahead of the result's times."""
    own = Zone.recorded(dataset.attrs)
    zone = own if wanted is None else Zone.of(wanted)
    times = dataset["time"].values if "time" in dataset.dims and dataset["time"].dtype.kind in "MO" else ()
    is_short = len(times) > 1 and np.diff(Calendar.of(times).seconds(times)).min() < DAY
    if not (is_short or dataset.attrs.get("gridsolar_per") == "step"):
        if zone != own:
            raise InputError(
                f"The result's periods are already divided at midnight {own.title}. Give --period-zone to its run."
            )
    elif zone.solar:
        zone = Zone(3600 * round(mean_longitude(dataset["lon"].values) / 15))
        log.info(f"Days and months are divided at midnight {zone.title}, the solar time in the middle of the map.")
    return zone.title, zone.ahead


def _main_land(clip: Clip) -> Any:
    """A country without its distant islets, which would leave little room for the rest."""
    if not clip.shipped:
        return clip.shape
    parts = polygons_of(clip.shape)
    areas = area_of(parts)
    west, south, east, north = box_of(shapely.multipolygons(parts[areas >= min(_ISLET * areas.sum(), areas.max())]))
    reach, (lon, lat) = 0.05 * max(east - west, north - south), shapely.get_coordinates(shapely.centroid(parts)).T
    near = ((lon - west + reach) % 360.0 <= east - west + 2 * reach) & (lat >= south - reach) & (lat <= north + reach)
    if not near.all():
        log.info(f"Distant islets of {clip.label} lie off the maps. Tables and GeoTIFFs have them.")
    return shapely.multipolygons(parts[near])


def _place_dims(dataset: xr.Dataset) -> list[Any]:
    names = [name for name in ("lat", "lon", "latitude", "longitude", "y", "x") if name in dataset.variables]
    return list(dict.fromkeys(dim for name in names for dim in dataset[name].dims))


def _is_regular(dataset: xr.Dataset) -> bool:
    return {*_place_dims(dataset)} <= {"lat", "lon", "latitude", "longitude"}


def _cells(dataset: xr.Dataset) -> int:
    return math.prod(dataset.sizes[dim] for dim in _place_dims(dataset))


def _fitted(dataset: xr.Dataset, settings: CommonSettings, budget: Budget, each: int, path: str | None) -> xr.Dataset:
    """A picture has fewer pixels than a grid too large for the memory has cells, so every n-th will do for it."""
    dims, cells, room = _place_dims(dataset), _cells(dataset), budget.cells(each)
    if cells <= room or not isinstance(settings, MapSettings) or len(dims) != 2 or room < 2e5:
        budget.holding(cells, each, path or "the result")
        return dataset
    stride = int(np.ceil(np.sqrt(1.1 * cells / room)))
    log.info(f"To stay within the memory, the map shows one cell in {stride} each way; --memory allows more.")
    return dataset.isel(dict.fromkeys(dims, slice(stride // 2, None, stride)))
