"""The coordinates and attributes of a result."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from gridsolar.engine.context import Context
from gridsolar.engine.outputs import Output
from gridsolar.engine.regions import Regions
from gridsolar.engine.sums import Finish
from gridsolar.engine.timeline import Per, Timeline
from gridsolar.engine.units import Units
from gridsolar.settings import Settings
from gridsolar.variables import IDENTITY
from gridsolar.version import OUTPUT_FORMAT, __version__
from gridsolar.zones import PERIOD_ZONE

__all__ = ["Labels", "calendar_slots", "label", "settings_of"]

_KEPT = ("source", "license", "gridsolar_notes", "gridsolar_warnings", "gridsolar_climatology", PERIOD_ZONE)
# CF has a name for the time integral of these alone.
_INTEGRALS = (
    "surface_downwelling_shortwave_flux_in_air",
    "surface_downwelling_longwave_flux_in_air",
)


@dataclass(frozen=True)
class Labels:
    """A result without its values."""

    frame: xr.Dataset  # coordinates, attributes and the maps that have no time
    variables: dict[str, tuple[tuple[str, ...], dict[str, Any]]]  # dimensions and attributes
    regions: Regions | None = None  # which take the place of the frame's cells

    def fill(self, values: Mapping[str, Any]) -> xr.Dataset:
        filled = {name: xr.Variable(dims, values[name], attrs) for name, (dims, attrs) in self.variables.items()}
        frame = self.frame if self.regions is None else _by_region(self.frame, self.regions)
        return xr.Dataset(filled | dict(frame.data_vars), frame.coords, frame.attrs)


def _by_region(frame: xr.Dataset, regions: Regions) -> xr.Dataset:
    maps = {name: regions.mean_of(each) for name, each in frame.data_vars.items()}
    return frame.drop_dims([*regions.place]).assign_coords(regions.coords).assign(maps)


def calendar_slots(timeline: Timeline, per: Per) -> NDArray[np.int64]:
    """Number the calendar periods from January on, or from winter, and give each period its number."""
    _, month, day = timeline.calendar.dates(timeline.periods.start + timeline.zone.ahead)
    return np.unique(month % 12 if per == "season" else month * 32 + day, return_inverse=True)[1].astype(np.int64)


def settings_of(job: Settings) -> dict[str, Any]:
    """The settings that decide a result, as plain data under their recipe keys."""

    def plain(value: Any) -> Any:
        if isinstance(value, xr.Dataset):
            return "<dataset>"
        if isinstance(value, pd.DataFrame | pd.Series) or hasattr(value, "__geo_interface__"):
            return f"<{type(value).__name__}>"
        return f"<grid {value.name or 'without a name'}>" if isinstance(value, xr.DataArray) else str(value)

    values = job.deciding()
    return dict(
        json.loads(json.dumps({name: value for name, value in values.items() if value is not None}, default=plain))
    )


def label(
    context: Context,
    outputs: Sequence[Output],
    finish: Finish,
    slots: NDArray[np.int64] | None,
    regions: Regions | None,
) -> Labels:
    dataset, job = context.dataset, context.job
    coords: dict[Any, Any] = {
        name: each.variable for name, each in dataset.coords.items() if {"time", "plane"}.isdisjoint(each.dims)
    }
    coords |= _time(context, slots) | {dim.name: dim.variable for output in outputs for dim in output.dims}
    mappings = [name for name, each in coords.items() if {"grid_mapping_name", "crs_wkt"} & set(each.attrs)]
    mapping = {"grid_mapping": mappings[0]} if mappings and not regions else {}
    coords = {name: each for name, each in coords.items() if not (regions and name in mappings)}
    variables = {
        recipe.name: (
            (*(str(dim.name) for dim in output.dims), "time", *(regions.sizes if regions else context.cells)),
            _attrs(output, recipe.units, context) | mapping | output.attrs,
        )
        for output, recipe in zip(outputs, finish.recipes, strict=True)
    }
    attrs = {
        "title": "Solar radiation maps",
        **{key: context.attrs[key] for key in (*_KEPT, *IDENTITY) if key in context.attrs},
        "gridsolar_version": __version__,
        "gridsolar_format": OUTPUT_FORMAT,
        "gridsolar_per": job.per,
        "gridsolar_inputs": "\n".join(map(str, dataset.encoding.get("sources") or ["a dataset in memory"])),
        "gridsolar_models": "\n".join(f"{each.family}: {each.name} ({each.source})" for each in context.models),
        "gridsolar_settings": json.dumps(settings_of(job), ensure_ascii=False),
    }
    maps = {name: each.assign_attrs(mapping).variable for name, each in context.maps.items()}
    return Labels(xr.Dataset(maps, coords, attrs), variables, regions)


def _time(context: Context, slots: NDArray[np.int64] | None) -> dict[str, xr.Variable]:
    periods, calendar, zone = context.timeline.periods, context.timeline.calendar, context.timeline.zone
    start, end, link, bounds = periods.start, periods.end, "bounds", "time_bnds"
    dated = start if context.job.per == "total" else zone.stamps(start)
    stamps = context.dataset["time"].values if context.job.per == "step" else calendar.times(dated)
    if slots is not None:
        first, last = _years_that_count(context, slots)
        start, end, link, bounds = start[first], end[last], "climatology", "climatology_bnds"
        stamps = calendar.times(zone.stamps(_in_one_year(context.timeline, start + zone.ahead) - zone.ahead))
    return {
        "time": xr.Variable("time", stamps, {"standard_name": "time", "long_name": "time", "axis": "T", link: bounds}),
        bounds: xr.Variable(("time", "bnds"), calendar.times(np.stack([start, end], axis=1))),
    }


def _years_that_count(context: Context, slots: NDArray[np.int64]) -> tuple[Any, Any]:
    """Each calendar period's first and last, if possible without one that the record only reaches into."""
    periods, steps = context.timeline.periods, context.timeline.steps
    given = steps.row >= 0
    inside = np.minimum(periods.end, steps.end[given].max()) - np.maximum(periods.start, steps.start[given].min())
    counts = inside >= context.job.min_coverage * (periods.end - periods.start)
    kept = np.flatnonzero(counts | ~np.isin(slots, slots[counts]))
    first, last = (each[np.unique(slots[each], return_index=True)[1]] for each in (kept, kept[::-1]))
    return first, last


def _in_one_year(timeline: Timeline, starts: NDArray[np.int64]) -> NDArray[np.int64]:
    """The same dates within one year, so that a climatology runs from January, or from the winter before."""
    years, months, days = timeline.calendar.dates(starts)
    leap_day = (months == 2) & (days == 29)
    year = int(years[leap_day][0] if leap_day.any() else (years + (months > months[-1])).max())
    dates = zip(months.tolist(), days.tolist(), strict=True)
    return np.array([timeline.calendar.date(year - (month > months[-1]), month, day) for month, day in dates])


def _attrs(output: Output, units: Units | None, context: Context) -> dict[str, Any]:
    attrs = dict(output.variable.attrs)
    summed = units is not None and units.summed
    if units is not None and (attrs["units"] == "W m-2" or output.kind == "yield"):
        attrs["units"] = units.name
        if summed and (name := attrs.pop("standard_name", "")) in _INTEGRALS:
            attrs["standard_name"] = f"integral_wrt_time_of_{name}"
    method = "sum" if summed else "point" if context.timeline.instants and context.job.per == "step" else "mean"
    years = " within years time: mean over years" if context.job.climatology else ""
    return attrs | {"cell_methods": f"time: {method}{years}"}
