"""Bias adjustment of KT by empirical quantile mapping, cell by cell and month by month."""

from dataclasses import replace
from functools import partial
from typing import Any

import numba
import numpy as np
import xarray as xr

from gridsolar.compiler.jit import with_cache
from gridsolar.errors import InputError, doubt, note
from gridsolar.statistics.annual import quantiles
from gridsolar.statistics.climatology import MONTHS
from gridsolar.statistics.record import Record, Timing, Years, inherited
from gridsolar.statistics.tiles import Output, Tile, by_tile
from gridsolar.variables import VARIABLES

__all__ = ["adjust", "quantile_mapping"]

_PROBABILITIES = (np.arange(50) + 0.5) / 50
_FORMAT = 1
_FEWEST, _STEADY_YEARS = 5, 10  # years of monthly means needed for a mapping; years needed to trust any


def quantile_mapping(model: xr.Dataset, reference: xr.Dataset, *, years: Years | None = None) -> xr.Dataset:
    """The quantiles of KT in a model and in a reference on the same grid, for each calendar month, lazily.

    They are taken over `years`, or else over the years that both hold. The calendars may differ.
    """
    attrs: dict[Any, Any] = {"gridsolar_mapping_format": _FORMAT}
    records = {"model": Record(model, "the model")}
    records["reference"] = Record(reference, "the reference").on_grid_of(records["model"])
    for record in records.values():
        record.refuse_steps(("hour", "year"), "Bias adjustment")
    steps = [record.timing.step for record in records.values()]
    if steps[0] != steps[1]:
        raise InputError(
            f"The model has a value per {steps[0]} and the reference one per {steps[1]}. "
            "Make both monthly with `gridsolar run --per month`."
        )
    years = years or _shared_years(*records.values())
    note(attrs, f"KT is mapped onto the reference's quantiles of {years[0]} to {years[1]}, month by month.")

    tables: dict[str, xr.Variable] = {}
    for name, whole in records.items():
        record = whole.during(years, attrs)
        _judge_length(record, attrs)
        described = {"long_name": f"quantile of the clearness index in {record.label}", "units": "1"}
        outputs = {name: Output("kt", described, {"month": 12, "quantile": len(_PROBABILITIES)})}
        tables |= by_tile(record, ["kt"], partial(_quantiles, name=name), outputs, 14 * record.timing.most_days + 1200)
    extra = records["reference"].extra_dims(records["reference"].basis)
    if any(reference.sizes[dim] > 1 for dim in extra):
        raise InputError(f"The reference has several series per cell, along {', '.join(extra)}. Select one.")
    tables["reference"] = tables["reference"].squeeze(extra)
    mapping = records["model"].timeless.assign(tables).assign_coords(month=MONTHS, quantile=_PROBABILITIES)
    return mapping.assign_attrs(attrs, step=steps[0])


def adjust(model: xr.Dataset, mapping: xr.Dataset) -> xr.Dataset:
    """A model's `kt` and `ghi`, moved onto the reference's quantiles, lazily. Compute `mapping` first to save memory.

    Beyond the outer quantiles the correction shrinks linearly to nothing at a KT of 0 and of 1, so the order of the
    values and their physical bounds both hold.
    """
    if mapping.attrs.get("gridsolar_mapping_format") != _FORMAT:
        raise InputError(f"The mapping is not in format {_FORMAT}. Make it with this version's quantile_mapping.")
    record = Record(model, "the model")
    if record.timing.step != mapping.attrs["step"]:
        raise InputError(f"The mapping is for values per {mapping.attrs['step']}, not per {record.timing.step}.")
    mapping = Record(mapping, "the mapping").on_grid_of(record).data
    name, timing = record.basis, record.timing
    values = model[name].variable.transpose("time", *record.extra_dims(name), *record.cell_dims)
    factor = record.to_watts(record.solar(name)[0])
    if factor is not None:
        values = values * xr.Variable("time", factor)
    kt, ghi = xr.apply_ufunc(
        _adjusted,
        values,
        xr.Variable("time", np.arange(timing.start.size)),
        *(each.variable for each in record.position),
        *(mapping[each].variable for each in ("model", "reference")),
        kwargs={"timing": timing, "name": name},
        input_core_dims=[[]] * 4 + [["month", "quantile"]] * 2,
        output_core_dims=[[], []],
        dask="parallelized",
        output_dtypes=[np.float32] * 2,
        keep_attrs=False,
    )
    attrs = inherited(model, "Bias-adjusted solar radiation")
    for key in ("gridsolar_notes", "gridsolar_warnings"):
        attrs[key] = "\n".join(each[key] for each in (attrs, mapping.attrs) if key in each)
    kt.attrs, ghi.attrs = (
        VARIABLES[each].attrs | record.grid_mapping(name) | {"cell_methods": "time: mean"} for each in ("kt", "ghi")
    )
    result = record.timeless.assign_coords(time=model["time"].variable, time_bnds=model["time_bnds"].variable)
    return result.assign(ghi=ghi, kt=kt).assign_attrs(attrs)


def _shared_years(*records: Record) -> Years:
    spans = [record.timing.dates[0][[0, -1]].tolist() for record in records]
    first, last = max(span[0] for span in spans), min(span[1] for span in spans)
    if first > last:
        raise InputError(
            f"The model ({spans[0][0]} to {spans[0][1]}) and the reference ({spans[1][0]} to {spans[1][1]}) share no "
            "years. Include the model's historical run in the input."
        )
    return first, last


def _judge_length(record: Record, attrs: dict[Any, Any]) -> None:
    timing = record.timing
    timing.require_every_month("bias adjustment", record.label)
    years = np.bincount(timing.dates[1][timing.held >= 0.9]).min()
    if timing.step == "month" and years < _FEWEST:
        raise InputError(
            f"The record is too short: adjusting monthly means needs {_FEWEST} years, but {record.label} holds {years}."
        )
    if years < _STEADY_YEARS:
        doubt(
            attrs,
            f"The record is too short to trust the mapping ({_STEADY_YEARS} years): {record.label} holds {years}.",
        )


def _quantiles(tile: Tile, name: str) -> dict[str, np.ndarray]:
    return {name: np.stack([quantiles(each, _PROBABILITIES) for each in tile.by_month("kt")])}


def _adjusted(
    values: np.ndarray, rows: np.ndarray, lat: Any, lon: Any, model: Any, reference: Any, *, timing: Timing, name: str
) -> tuple[np.ndarray, np.ndarray]:
    timing = replace(timing, start=timing.start[rows.ravel()], end=timing.end[rows.ravel()])
    tile = Tile({name: values}, {name: None}, {"kt": name, "ghi": name}, timing, lat.ravel(), lon.ravel(), "the model")
    shape = (12, len(_PROBABILITIES))
    tables = [np.broadcast_to(each, (*values.shape[1:], *shape)).reshape(-1, *shape) for each in (model, reference)]
    kt, ghi = (np.empty((len(values), *tile.shape(name)), np.float32) for _ in range(2))
    for index, period in enumerate(tile.periods()):
        steps, held = slice(*timing.rows[index : index + 2]), timing.slots(index)
        given, toa = period.values["kt"][held], period.toa[held]
        monthly = (np.ascontiguousarray(table[:, period.month], np.float32) for table in tables)
        kt[steps] = _map_quantiles(given.reshape(len(given), len(tables[0])), *monthly).reshape(given.shape)
        ghi[steps] = np.where(toa > 0.0, kt[steps] * toa, 0.0 * period.values["ghi"][held])
    return kt.reshape(values.shape), ghi.reshape(values.shape)


def _mapped(kt: np.ndarray, model: np.ndarray, reference: np.ndarray) -> np.ndarray:
    result = np.full_like(kt, np.nan)
    knots = model.shape[1]
    for cell in range(kt.shape[1]):
        for step in range(len(kt)):
            value, above = kt[step, cell], 0
            for knot in range(knots):
                above += model[cell, knot] <= value
            x0, y0 = (model[cell, above - 1], reference[cell, above - 1]) if above else (0.0, 0.0)
            x1, y1 = (model[cell, above], reference[cell, above]) if above < knots else (1.0, 1.0)
            result[step, cell] = y0 + (value - x0) / max(x1 - x0, 1e-9) * (y1 - y0)
    return result


_map_quantiles = with_cache(numba.njit, _mapped, nogil=True)
