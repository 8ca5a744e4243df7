"""Puts the quantities that a survey found together as one dataset, on one grid and one set of intervals."""

import math
import uuid
from collections.abc import Collection
from typing import Any

import numpy as np
import xarray as xr
from xarray.core.indexing import LazilyIndexedArray

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.arrays import Formula, Index, Lazy
from gridsolar.io.assembly.derived import DERIVED
from gridsolar.io.assembly.frame import Field, Frame, follower
from gridsolar.io.assembly.leader import check_components, lag_field, leading_field
from gridsolar.io.assembly.provenance import attributes
from gridsolar.io.grid import auxiliary_coords, crop
from gridsolar.io.meaning.names import SURFACE
from gridsolar.io.meaning.quantities import stated_units
from gridsolar.io.meaning.times import NO_TIME
from gridsolar.io.meaning.timing import Convention, Timing, usual_step
from gridsolar.io.meaning.units import is_additive, parse_unit, variable_of
from gridsolar.io.options import ReadOptions
from gridsolar.io.series import Series
from gridsolar.io.survey import Survey
from gridsolar.sun.calendars import DAY, TIME_UNITS
from gridsolar.variables import VARIABLES

__all__ = ["CHECKED", "canonical"]

CHECKED = "gridsolar_checked"  # kept in an encoding, which arithmetic on the values or the times drops

# The first of these that the input has sets the time axis.
_LEADERS = (*SURFACE, "sunshine", "relative_sunshine", "cloud_cover", "ghi_clear", "toa", "longwave_down")


def canonical(
    found: Survey, options: ReadOptions, wanted: Collection[str] | None, chunks: Any, report: dict[str, Any]
) -> xr.Dataset:
    """The dataset. What was found out on the way goes into `report`."""
    order = sorted(found.parts, key=lambda name: _precedence(name, found))
    attrs = attributes([part.source for name in order for part in found.parts[name]])
    whole, never = found.parts[order[0]][0].grid, np.array([NO_TIME])
    timing = Timing(never, never, never < 0)
    frame = Frame(found, options, attrs, *crop(whole, options), Convention("instant"), never, timing, whole)
    fields = {order[0]: leading_field(order[0], frame, report)}
    leader = fields[order[0]].series
    for quantity in order[1:]:
        if wanted is not None and quantity not in wanted and not _is_ingredient(quantity, found, wanted):
            continue
        try:
            series = frame.series(quantity, leader.extra)
            if _runs_differently(series, leader, frame):
                note(attrs, f"{series.name} is left out, since it is not a running total as {leader.name} is.")
            else:
                fields[quantity] = follower(series, leader, frame)
        except InputError as error:
            spare = quantity == "kt"  # it follows from the radiation, and summing a result over time spoils it
            if quantity in (*options.var, *options.input_units) or (
                not spare and quantity in (*SURFACE, *(wanted or ()))
            ):
                raise
            doubt(attrs, f"{quantity} is left out. {error.args[0]}")
    check_components(fields, frame)
    origins = {name: f"{f.series.name} ({stated_units(f.series, options) or 'no units'})" for name, f in fields.items()}
    for quantity, function, names in DERIVED:
        inputs = [fields[name] for name in names if name in fields and not fields[name].series.timeless]
        if quantity not in fields and len(inputs) == 2 and (wanted is None or quantity in wanted):
            if quantity == "wind_speed" and isinstance(usual_step(frame.stamps), str):
                continue  # a month's winds largely cancel in its mean components
            if quantity == "temperature" and (wanted is None or names[0] in wanted):
                continue  # whoever gets the extremes has no need of it
            cube = Formula(function, tuple(each.cube for each in inputs))
            fields[quantity] = inputs[0]._replace(cube=cube, untouched=None)
            origins[quantity] = " and ".join(each.series.name for each in inputs)
            note(attrs, f"{quantity} is worked out from {origins[quantity]}.")
    if lag := lag_field(leader, frame):
        fields["time_lag"], origins["time_lag"] = lag, "each cell's place"
    fields = {name: field for name, field in fields.items() if name in (VARIABLES if wanted is None else wanted)}
    report.update(product=leader.product.name, grid=str(frame.grid), origins={name: origins[name] for name in fields})
    report["daily"] = {name for name, field in fields.items() if _is_daily(field.series)}
    if leader.climatology or attrs.get("gridsolar_climatology"):
        attrs["gridsolar_climatology"] = 1
    variables = {name: _variable(name, field, frame, chunks) for name, field in fields.items()}
    coords = _coords(leader, [field.series for field in fields.values()], frame)
    return xr.Dataset(variables, {name: each for name, each in coords.items() if name not in variables}, attrs)


def _is_daily(series: Series) -> bool:
    """Whether it was stored for days or longer, and so lacks the course of the day, whatever steps it is laid on."""
    step = None if series.timeless else usual_step(series.stamps)
    return isinstance(step, str) or (step or 0) >= DAY


def _precedence(quantity: str, found: Survey) -> tuple[bool, int]:
    timeless = found.parts[quantity][0].axis is None or quantity == "elevation"
    late = quantity not in VARIABLES
    return timeless and quantity not in SURFACE, _LEADERS.index(quantity) if quantity in _LEADERS else 100 + late


def _is_ingredient(quantity: str, found: Survey, wanted: Collection[str]) -> bool:
    return any(quantity in names and result in wanted and result not in found.parts for result, _, names in DERIVED)


def _runs_differently(series: Series, leader: Series, frame: Frame) -> bool:
    units = [parse_unit(stated_units(each, frame.options), each.quantity) for each in (series, leader)]
    kinds = {unit.kind for unit in units if unit}
    return frame.convention.restart is not None and is_additive(series.quantity) and len(kinds) > 1


def _variable(quantity: str, field: Field, frame: Frame, chunks: Any) -> xr.Variable:
    series, grid = field.series, frame.grid
    dims = ("time", *series.extra, *grid.dims)[series.timeless :]
    shape = (field.steps.size, *series.extra.values(), *grid.shape)[series.timeless :]
    blocks = np.zeros(series.steps.max() + 1, np.intp)
    blocks[series.steps] = series.blocks[0]
    sizes = [_run_lengths(numbers) for numbers in (blocks[field.steps], *series.blocks[1:])][series.timeless :]
    encoding = {"preferred_chunks": dict(zip(dims, sizes, strict=True)), CHECKED: True}
    encoding |= {"serial": True} if series.first.stored.serial else {}
    attrs = variable_of(quantity).attrs | ({"grid_mapping": grid.mapping} if grid.mapping else {})
    attrs["units"] = attrs["units"] or series.first.stored.text("units")

    parts = [part for each in frame.found.parts.values() for part in each]
    lazy = Lazy(field.cube, shape, series.timeless, from_files=all(part.source.from_file for part in parts))
    stores = [piece.data for piece in series.pieces]
    data = field.untouched
    if isinstance(data, xr.Variable):
        data = data._data
    elif data is None and (
        any(hasattr(store, "dask") and not isinstance(store, xr.Variable) for store in stores)
        or (all(isinstance(store, np.ndarray) for store in stores) and math.prod(shape) <= 1e6)
    ):
        data = lazy.read((slice(None),) * len(shape))
    variable = xr.Variable(dims, LazilyIndexedArray(lazy) if data is None else data, attrs, encoding)
    if chunks is None or (chunks == "auto" and (variable.chunks or isinstance(variable._data, np.ndarray))):
        return variable
    return _chunked(variable, chunks, f"{quantity}-{uuid.uuid4().hex}")


def _run_lengths(numbers: Index) -> int | tuple[int, ...]:
    """One size if all chunks but the last have it."""
    sizes = np.diff(np.flatnonzero(np.diff(numbers, prepend=-1, append=-1)))
    return int(sizes[0]) if (sizes[:-1] == sizes[0]).all() and sizes[-1] <= sizes[0] else tuple(sizes.tolist())


def _chunked(variable: xr.Variable, chunks: Any, name: str) -> xr.Variable:
    from dask.array.core import normalize_chunks

    stored = normalize_chunks(tuple(variable.encoding["preferred_chunks"].values()), variable.shape)
    asked = [chunks.get(dim, "auto") if isinstance(chunks, dict) else chunks for dim in variable.dims]
    sizes = normalize_chunks(tuple(asked), variable.shape, dtype=variable.dtype, previous_chunks=stored)
    return variable.chunk(dict(zip(variable.dims, sizes, strict=True)), name=name)


def _coords(leader: Series, others: list[Series], frame: Frame) -> dict[str, xr.Variable]:
    coords, grid = frame.grid.coords(), frame.grid
    native = {} if grid.regular else dict(zip(grid.dims, frame.window, strict=True))
    for series in (leader, *(each for each in others if each.extra.keys() - leader.extra.keys())):
        kept = native | {dim: series.first.orders.get(dim, np.arange(size)) for dim, size in series.extra.items()}
        coords = auxiliary_coords(series.first.source, series.first.stored, grid, kept) | coords
    for name, labels in list(coords.items()):  # CF's axes are numbers, so text labels are stored beside them
        if labels.ndim == 1 and name == f"{labels.dims[0]}_name" and len({*labels.values}) == labels.size:
            coords.setdefault(str(labels.dims[0]), labels)
    if not leader.timeless:
        times, bounds = (leader.calendar.times(each) for each in (frame.stamps, np.stack(frame.timing[:2], 1)))
        attrs = {"standard_name": "time", "axis": "T", "bounds": "time_bnds"}
        coords["time"] = xr.Variable("time", times, attrs, {"units": TIME_UNITS})  # so that it saves as it is
        coords["time_bnds"] = xr.Variable(("time", "bnds"), bounds, encoding={CHECKED: True})
    return coords
