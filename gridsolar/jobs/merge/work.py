"""A grid corrected to stations."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.budget import TASK_MEMORY
from gridsolar.engine.chain.air.world import world_map
from gridsolar.errors import InputError, doubt, note, unknown
from gridsolar.execution.delivery import Derived, delivering, made_from
from gridsolar.io.fields import read_field
from gridsolar.io.files.paths import files_of
from gridsolar.io.options import ReadOptions
from gridsolar.io.reader import missing_radiation, read
from gridsolar.jobs.merge.doubts import doubts
from gridsolar.jobs.merge.pairing import pair
from gridsolar.jobs.merge.report import Report
from gridsolar.jobs.merge.settings import MergeJob, MergeSettings
from gridsolar.jobs.merge.stations import Station, read_stations
from gridsolar.jobs.records import listed, picked
from gridsolar.statistics.merging.correction import Correction, usual_reach
from gridsolar.statistics.merging.covariance import Sites
from gridsolar.statistics.merging.merged import merged
from gridsolar.statistics.merging.screening import Finding, screen
from gridsolar.statistics.record import Record

__all__ = ["carry_out", "merge", "merged_and_report"]

_WINDOW = "bbox start end"  # the options for reading that cut the grid
_WIDEST = 20.0  # km of a cell whose height the world map can give


def merge(grid: Any, stations: Any, /, **settings: Any) -> xr.Dataset:
    """Correct a grid of global radiation or KT to stations. The result is lazy, and an input like any other.

    The stations are read, screened and fitted at the call. Beside the grid's own variables the result has `correction`
    and `standard_error` for each step, and the maps `mean_correction` and `mean_standard_error`, all in W m-2. Its
    attribute `merge_report` tells what was dropped and why, and the errors with each station left out.

    `grid` is files, a pattern, a folder or an xarray object, with `ghi` or `kt` at any step. `stations` is a table of
    many (station, lat, lon, time, ghi) as a file or DataFrame, a dataset, or a list of them. The options for reading
    describe the stations, but `bbox`, `start` and `end` cut the grid.
    """
    return merged_and_report(grid, stations, MergeSettings.of(settings))[0]


def carry_out(job: MergeJob, draw: Callable[[Report, Path], None]) -> None:
    """`draw` comes from the atlas, which lies above this layer."""
    if job.plot and Path(job.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"Cannot draw {job.plot}: its name must end in .png, .pdf or .svg.")
    if job.report and Path(job.report).suffix.lower() != ".csv":
        raise InputError(f"The report is a table, so {job.report} must end in .csv.")
    if not job.targets:
        print(merged_and_report(job.inputs, job.stations, job)[1])
        note({}, "Nothing is written. -o OUT.nc writes the merged grid.")
        return
    with delivering(job) as outputs:
        result, report = merged_and_report(job.inputs, job.stations, job)
        print(report, flush=True)
        nothing = xr.Dataset()
        nothing.encoding = {"sources": result.encoding["sources"]}
        tell = (
            Derived(nothing, lambda _, path: report.write_csv(path)),
            Derived(nothing, lambda _, path: draw(report, path)),
        )
        contents: list[xr.Dataset | Derived] = [result, *tell]
        outputs |= {path: each for path, each in zip((job.output, job.report, job.plot), contents, strict=True) if path}


def merged_and_report(inputs: Any, network: Any, settings: MergeSettings) -> tuple[xr.Dataset, Report]:
    if not listed(network):
        raise InputError("There are no stations. Give their table after the grid, or with --stations.")
    options = ReadOptions.part_of(settings).model_copy(update=dict.fromkeys(_WINDOW.split()))
    stations, sources, unread = read_stations(listed(network), options)
    excluded, keep = _named(settings.exclude, stations), _named(settings.keep, stations)
    if len(excluded) == len(stations):
        raise InputError("--exclude leaves no station.")
    grid = _read_grid(inputs, settings)
    attrs, height = grid.data.attrs, _heights(grid, settings.elevation)
    pairs, steps, findings = pair(grid, height, [each for each in stations if each.name not in excluded], keep)
    findings = [Finding(name, "excluded", "as asked") for name in sorted(excluded)] + unread + findings
    if len(pairs):
        pairs, noise, offset, found = screen(pairs, settings.reach or usual_reach(pairs.sites), keep)
        findings += found
    if not len(pairs):
        reasons = "".join(f"\n  {each.station}: {each.reason}" for each in findings[:10] if not each.values)
        raise InputError(
            "No station is left to merge with. Check their dates, places and units (--input-units); "
            f"--keep overrules the screening.{reasons}"
        )
    correction = Correction.fit(pairs, reach := settings.reach or usual_reach(pairs.sites), noise, offset)
    report = Report(stations, findings, correction)
    _describe(report, reach, attrs, sources)
    if report.step != "day" and steps.periods is not steps.own:
        note(attrs, f"standard_error is that of the {report.step}'s mean. Single steps keep the grid's larger scatter.")
    result = merged(grid.data, height, steps, correction, TASK_MEMORY.get()).assign_attrs(report.figures)
    result = made_from(result, grid.data, *sources)
    if not _ignored(settings.elevation):
        result.encoding["sources"] += files_of([settings.elevation])
    return result, report


def _named(names: Iterable[str], stations: Sequence[Station]) -> set[str]:
    known = {each.name for each in stations}
    for name in names:
        if name not in known:
            if name.lower() == "all":
                return known
            raise unknown("station", name, known)
    return set(names)


def _read_grid(inputs: Any, settings: MergeSettings) -> Record:
    options = ReadOptions.of(picked(settings, _WINDOW), settings.grid_options or {})
    data = read(listed(inputs), options, chunks=None)
    if "ghi" not in data and "kt" not in data:
        raise missing_radiation(data)
    further = Record(data).extra_dims(Record(data).basis)
    if several := [dim for dim in further if data.sizes[dim] > 1]:
        raise InputError(f"The grid has several series for each cell, along {several[0]}. Select one, or their mean.")
    single = data.squeeze(further, drop=True)
    single.encoding = data.encoding
    return Record(single, "the grid")


def _ignored(elevation: Any) -> bool:
    return isinstance(elevation, str) and elevation.lower() == "none"


def _heights(grid: Record, given: Any) -> xr.Variable:
    """In metres for every cell, or NaN."""
    data, (lat, lon) = grid.data, grid.position
    height = xr.Variable((), np.float32("nan"))
    if given is not None:
        height = height if _ignored(given) else read_field(given, "elevation", data).variable
    elif "elevation" in data:
        height = data["elevation"].variable
    elif lat.size > 1 and (lat.ndim == 1 or _spacing(lat.values, lon.values) < _WIDEST):
        height = world_map("elevation", {name: data[name].variable for name in ("lat", "lon")})
        note(
            data.attrs, "The cells' heights are from a coarse world map (Mapzen, through pvlib); --elevation sets them."
        )
    height = height.isel({dim: 0 for dim in height.dims if dim not in lat.dims})
    return height.compute().set_dims(lat.sizes).transpose(*lat.dims)


def _spacing(lat: Any, lon: Any) -> float:
    """In km, in the middle of a grid."""
    middle = tuple(slice(max(size // 2 - 1, 0), size // 2 + 1) for size in lat.shape)
    return float(np.sort(Sites.at(lat[middle], lon[middle]).distances()[0])[:3].max())


def _describe(report: Report, reach: float, attrs: dict[Any, Any], sources: Sequence[xr.Dataset]) -> None:
    pairs, step = report.correction.pairs, report.step
    drift = "the grid and height" if np.ptp(pairs.height) else "the grid"
    method = (
        f"to the station {pairs.names[0]}" if len(pairs) == 1 else f"to {len(pairs):,} stations, with {drift} as drift"
    )
    note(attrs, f"KT per {step} is corrected {method}. The correction ends {reach:.0f} km from the nearest.")
    if idle := int((~pairs.known.any(axis=1)).sum()):
        note(attrs, f"{idle:,} of {len(pairs.periods):,} {step}s have no station, and get the long-term correction.")
    for text in doubts(report):
        doubt(attrs, text)
    credits = dict.fromkeys(each.attrs["source"] for each in sources if "source" in each.attrs)
    attrs["source"] = "; ".join(filter(None, [attrs.get("source"), "corrected to stations", *[*credits][:3]]))
    attrs["title"] = "Solar radiation corrected to stations"
