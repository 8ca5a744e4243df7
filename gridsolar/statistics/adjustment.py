"""Bias adjustment of KT by quantile mapping or quantile delta mapping, cell by cell and month by month."""

from bisect import bisect
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any, Literal

import numba
import numpy as np
import xarray as xr

from gridsolar.compiler.jit import with_cache
from gridsolar.errors import InputError, doubt, note, unknown
from gridsolar.statistics.annual import quantiles
from gridsolar.statistics.climatology import MONTHS
from gridsolar.statistics.record import Input, Record, Timing, Years, inherited, opened, with_remarks
from gridsolar.statistics.tiles import Output, Tile, by_tile
from gridsolar.variables import VARIABLES

__all__ = ["adjust", "quantile_mapping"]

_PROBABILITIES = (np.arange(50) + 0.5) / 50
_FORMAT = 1
_FEWEST, _STEADY_YEARS = 5, 10  # years of monthly means needed for a mapping; years needed to trust any
_DIM = 1e-3  # added to KT in ratios, so that a quantile of 0 has one
_WINDOW, _STRIDE = 30, 10  # years whose quantiles stand for a climate, and years that share one such window


def quantile_mapping(model: Input, reference: Input, *, years: Years | None = None) -> xr.Dataset:
    """The quantiles of KT in a model and in a reference, for each cell and calendar month, lazily.

    Parameters
    ----------
    model
        Days or months of a climate model: a result, or anything that `gridsolar.open_dataset` takes.
    reference
        Observations or a reanalysis with the same step, in any calendar. On another grid they are regridded.
    years
        The first and last year to learn from; by default all that both hold.
    """
    attrs: dict[Any, Any] = {"gridsolar_mapping_format": _FORMAT}
    records = {"model": Record(opened(model), "the model")}
    records["reference"] = Record(opened(reference), "the reference").on_grid_of(records["model"])
    reference = records["reference"].data
    with_remarks(attrs, reference)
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
        tables[name] = _table(record)
    extra = records["reference"].extra_dims(records["reference"].basis)
    if any(reference.sizes[dim] > 1 for dim in extra):
        raise InputError(f"The reference has several series per cell, along {', '.join(extra)}. Select one.")
    tables["reference"] = tables["reference"].squeeze(extra)
    mapping = records["model"].timeless.assign(tables).assign_coords(month=MONTHS, quantile=_PROBABILITIES)
    return mapping.assign_attrs(attrs, step=steps[0], baseline_years=f"{years[0]}-{years[1]}")


def adjust(model: Input, mapping: xr.Dataset, *, method: Literal["eqm", "qdm"] = "eqm") -> xr.Dataset:
    """A model's `kt` and `ghi` in W m-2, moved onto the reference's quantiles, lazily.

    Parameters
    ----------
    model
        Any years of the model: a result, or anything that `gridsolar.open_dataset` takes.
    mapping
        The result of `quantile_mapping`. Compute it first to save memory.
    method
        "eqm", empirical quantile mapping, gives every year the baseline's correction, which rescales the model's
        climate change. "qdm", quantile delta mapping (Cannon et al. 2015), keeps each quantile's relative change.
    """
    if method not in ("eqm", "qdm"):
        raise unknown("method", method, ("eqm", "qdm"))
    if not isinstance(mapping, xr.Dataset) or mapping.attrs.get("gridsolar_mapping_format") != _FORMAT:
        raise InputError(f"The mapping is not in format {_FORMAT}. Make it with this version's quantile_mapping.")
    model = opened(model)
    record = Record(model, "the model")
    if record.timing.step != mapping.attrs["step"]:
        raise InputError(f"The mapping is for values per {mapping.attrs['step']}, not per {record.timing.step}.")
    if (ordered := Record(mapping, "the mapping").in_order_of(record)) is None:
        raise InputError(
            f"The grids do not match: the mapping has {Record(mapping).extent}, but the model has {record.extent}. "
            "Learn the mapping from this model."
        )
    attrs = with_remarks(inherited(model, "Bias-adjusted solar radiation"), mapping)
    tables = [ordered.data["model"].variable, ordered.data["reference"].variable]
    firsts = None
    if method == "qdm":
        note(attrs, "Quantile delta mapping keeps the model's relative change in each quantile.")
        firsts, own = _own_tables(record, mapping.attrs.get("baseline_years"))
        tables += own
    kt, ghi = _applied(record, tables, firsts)
    kt.attrs, ghi.attrs = (
        VARIABLES[each].attrs | record.grid_mapping(record.basis) | {"cell_methods": "time: mean"}
        for each in ("kt", "ghi")
    )
    result = record.timeless.assign_coords(time=model["time"].variable, time_bnds=model["time_bnds"].variable)
    return result.assign(ghi=ghi, kt=kt).assign_attrs(attrs, gridsolar_adjustment=method)


def _table(record: Record) -> xr.Variable:
    described = {"long_name": f"quantile of the clearness index in {record.label}", "units": "1"}
    outputs = {"table": Output("kt", described, {"month": 12, "quantile": len(_PROBABILITIES)})}
    return by_tile(record, ["kt"], _quantiles, outputs, 24 * record.timing.most_days + 2400)["table"]


def _own_tables(record: Record, baseline: str | None) -> tuple[list[int], list[xr.Variable]]:
    """The first year and the quantiles of each of the record's climates."""
    learnt = tuple(map(int, baseline.split("-"))) if baseline else None
    runs = list(_windows(np.unique(record.timing.calendar.dates(record.timing.middle)[0]), learnt))
    return [years[0] for years, _ in runs], [_table(record.during(window, {})) for _, window in runs]


def _windows(held: np.ndarray, baseline: Any) -> Iterator[tuple[Years, Years]]:
    """Runs of years that cover those held, each with the years whose quantiles it takes.

    The baseline is a climate of its own, and no other window reaches into it or over a gap. Windows shrink rather than
    lie to one side of their run, where a trend would pass for a run of dull or of clear years.
    """
    side = np.zeros(len(held)) if baseline is None else np.searchsorted([baseline[0], baseline[1] + 1], held, "right")
    breaks = np.flatnonzero((np.diff(held) > 1) & (side[1:] != 1) | (np.diff(side) != 0)) + 1
    for first, end in pairwise([0, *breaks.tolist(), len(held)]):
        runs = 1 if side[first] == 1 or end - first <= _WINDOW else round((end - first) / _STRIDE)
        for start, stop in pairwise(np.linspace(first, end, runs + 1).astype(int).tolist()):
            reach = min((_WINDOW - _STRIDE) // 2, start - first, end - stop)
            reach = max(reach, _FEWEST - (stop - start))  # a few years alone have no quantiles
            opens, closes = max(start - reach, 0), min(stop + reach, len(held))
            yield (int(held[start]), int(held[stop - 1])), (int(held[opens]), int(held[closes - 1]))


def _applied(record: Record, tables: list[xr.Variable], firsts: list[int] | None) -> Any:
    """KT and ghi. Each task reads its own chunk, since reads that were tasks would pile up ahead of the tables."""
    name, timing = record.basis, record.timing
    values = record.data[name].variable.transpose("time", *record.extra_dims(name), *record.cell_dims)
    factor = record.to_watts(record.solar(name)[0])
    if factor is not None:
        values = values * xr.Variable("time", factor)
    indices = [xr.Variable(dim, np.arange(size)) for dim, size in values.sizes.items()]
    if values.chunks:
        indices = [each.chunk({each.dims[0]: values.chunksizes[each.dims[0]]}) for each in indices]
    return xr.apply_ufunc(
        partial(_adjusted, values.data, timing, name, firsts),
        *indices,
        *(each.variable for each in record.position),
        *tables,
        input_core_dims=[[]] * (values.ndim + 2) + [["month", "quantile"]] * len(tables),
        output_core_dims=[[], []],
        dask="parallelized",
        output_dtypes=[np.float32] * 2,
        keep_attrs=False,
    )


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


def _quantiles(tile: Tile) -> dict[str, np.ndarray]:
    return {"table": np.stack([quantiles(each, _PROBABILITIES) for each in tile.by_month("kt")])}


def _adjusted(
    record: Any, timing: Timing, name: str, firsts: list[int] | None, *chunk: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`chunk` holds its indices on each axis, its cells' places, and their quantiles in the model and the reference.

    For delta mapping, those of each climate in `firsts` follow. They are mapped onto themselves times the correction.
    """
    indices, (lat, lon, *tables) = chunk[: record.ndim], chunk[record.ndim :]
    values, timing = record[tuple(slice(each.min(), each.max() + 1) for each in indices)], timing[indices[0].ravel()]
    tile = Tile({name: values}, {name: None}, {"kt": name, "ghi": name}, timing, lat.ravel(), lon.ravel(), "the model")
    shape = (*values.shape[1:], 12, len(_PROBABILITIES))

    def quantiles_in(month: int, table: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(np.broadcast_to(table, shape)[..., month, :], np.float32).reshape(-1, shape[-1])

    kt, ghi = (np.empty((len(values), *tile.shape(name)), np.float32) for _ in range(2))
    for index, period in enumerate(tile.periods()):
        steps, held = slice(*timing.rows[index : index + 2]), timing.slots(index)
        given, toa = period.values["kt"][held], period.toa[held]
        model, wanted = (quantiles_in(period.month, table) for table in tables[:2])
        if firsts is not None:
            own = quantiles_in(period.month, tables[1 + bisect(firsts, period.year)])
            model, wanted = own, (own + _DIM) * ((wanted + _DIM) / (model + _DIM)) - _DIM
        kt[steps] = _map_quantiles(given.reshape(len(given), len(model)), model, wanted, firsts is None).reshape(
            given.shape
        )
        ghi[steps] = np.where(toa > 0.0, kt[steps] * toa, 0.0 * period.values["ghi"][held])
    return kt.reshape(values.shape), ghi.reshape(values.shape)


def _mapped(kt: np.ndarray, model: np.ndarray, reference: np.ndarray, to_one: bool) -> np.ndarray:
    """Below the quantiles the factor is the lowest's. Above, it is the highest's, or fades towards a KT of 1."""
    result = np.full_like(kt, np.nan)
    knots = model.shape[1]
    for cell in range(kt.shape[1]):
        for step in range(len(kt)):
            value, above = kt[step, cell], 0
            for knot in range(knots):
                above += model[cell, knot] <= value
            x0, y0 = (model[cell, above - 1], reference[cell, above - 1]) if above else (0.0, 0.0)
            top = 1.0 if to_one else y0 / max(x0, 1e-9)
            x1, y1 = (model[cell, above], reference[cell, above]) if above < knots else (1.0, top)
            mapped = y0 + (value - x0) / max(x1 - x0, 1e-9) * (y1 - y0)
            result[step, cell] = 1.0 if mapped > 1.0 else 0.0 if mapped < 0.0 else mapped
    return result


_map_quantiles = with_cache(numba.njit, _mapped, nogil=True)
