"""The change between two periods or two runs, and how far an ensemble agrees on it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.errors import InputError, doubt, note, unknown
from gridsolar.statistics.annual import Totals, variability
from gridsolar.statistics.climatology import MONTHS
from gridsolar.statistics.record import Input, Record, Years, describe, identity, inherited, opened, with_remarks
from gridsolar.statistics.tiles import Output, Tile, by_tile
from gridsolar.sun.calendars import SEASONS

__all__ = ["change"]

_MEMBERS = ("member", "member_id", "ensemble", "ensemble_member", "realization", "number", "source_id", "model")
_SEASONS = xr.Variable("season", np.array(SEASONS, object), {"long_name": "season"})
_STEADY_YEARS = 20


def change(
    data: Input,
    other: Input | None = None,
    *,
    baseline: Years | None = None,
    future: Years | None = None,
    variables: Sequence[str] | str | None = None,
    members: Sequence[str] | str | None = None,
) -> xr.Dataset:
    """The change in mean annual, seasonal and monthly sums from `data` to `other`, or between spans of years, lazily.

    Each ensemble member is compared with itself. The result is their mean, with their spread and the share that agree
    on its sign. Sums are in kWh m-2, and those of `pv` in kWh kW-1.

    Parameters
    ----------
    data
        The baseline: a result or one of its variables, or anything that `gridsolar.open_dataset` takes.
    other
        The future, if it is another run. On another grid it is regridded to the baseline's.
    baseline
        The first and last year to compare against; by default all of `data`.
    future
        The first and last year to compare; by default all of `other`.
    variables
        What to compare; by default all the solar radiation, KT and PV output in both.
    members
        The ensemble's dimensions, if they are not called member, realization or the like.
    """
    if other is None and (baseline is None or future is None):
        raise InputError("Give a second input, or both periods: --baseline 1981-2010 --future 2071-2100.")
    data, members = opened(data), [members] if isinstance(members, str) else members
    other = data if other is None else opened(other)
    data, other = _narrowed(data, other), _narrowed(other, data)
    attrs = inherited(data, "Change in solar radiation")
    for key, value in identity(other).items():
        if str(attrs.setdefault(key, value)) != str(value):
            attrs[key] = f"{attrs[key]}+{value}"  # such as historical+ssp585
    before = Record(data, "the baseline").during(baseline, attrs)
    after = Record(other, "the future").during(future, attrs).on_grid_of(before)
    with_remarks(attrs, after.data)
    names = before.solar(variables or [name for name in before.solar() if name in after.solar()] or None)
    after.solar(names)
    lengths = before.timing.year_length, after.timing.year_length
    if lengths[0] != lengths[1]:
        note(attrs, f"The future's sums are scaled from years of {lengths[1]:g} days to the baseline's {lengths[0]:g}.")

    old, new = _long_term(before, names, attrs), _long_term(after, names, attrs)
    new = _matched(old, new, before.cell_dims)
    dims = [str(dim) for dim in {**old.sizes, **new.sizes} if dim not in (*before.cell_dims, "month", "season")]
    for dim in members or ():
        if dim not in dims:
            raise unknown("ensemble dimension", dim, dims)
    ensemble = list(members or [dim for dim in dims if dim.lower() in _MEMBERS])

    figures = {}
    for name in names:
        for suffix, (figure, text, units) in _compare(name, old, new, before, after, ensemble).items():
            variable = figure.variable.astype(np.float32).transpose(..., *before.cell_dims)
            variable.attrs = describe(name, text, units) | before.grid_mapping(name)
            figures[f"{name}_{suffix}"] = variable
    result = before.timeless.drop_dims(ensemble, errors="ignore").assign(figures).assign_attrs(attrs)
    return result.assign_coords({axis.dims[0]: axis for axis in (MONTHS, _SEASONS) if axis.dims[0] in result.dims})


def _narrowed(data: xr.Dataset, other: xr.Dataset) -> xr.Dataset:
    """With the one plane or member that was selected in the other."""
    for dim in {*data.indexes} & {*other.coords} - {*other.dims, "lat", "lon"}:
        if other[dim].ndim or (label := other[dim].item()) not in data.indexes[dim]:
            raise InputError(f"The inputs do not match along {dim}. Select the same in both.")
        data = data.sel({dim: label})
    return data


def _long_term(record: Record, names: list[str], attrs: dict[Any, Any]) -> xr.Dataset:
    whole = record.timing.whole_years()
    if not len(whole):
        raise InputError(f"The record is too short: {record.label} holds no whole calendar year.")
    attrs[f"{record.label.removeprefix('the ')}_years"] = f"{whole[0]}-{whole[-1]}"
    if len(whole) < _STEADY_YEARS:
        doubt(
            attrs,
            f"The record is too short to tell change from weather ({_STEADY_YEARS} years): "
            f"{record.label} holds {len(whole)}.",
        )
    outputs = {f"{name}_{figure}": Output(name) for name in names for figure in ("mean", "variance")}
    outputs |= {f"{name}_monthly": Output(name, leading={"month": 12}) for name in names}
    outputs |= {f"{name}_seasonal": Output(name, leading={"season": 4}) for name in names}
    figures = by_tile(record, names, partial(_means, names=names), outputs, 8 * len(whole) + 2000)
    return xr.Dataset(figures, {dim: index for dim, index in record.data.indexes.items() if dim != "time"})


def _means(tile: Tile, names: list[str]) -> dict[str, np.ndarray]:
    totals = [Totals(name, tile.shape(name), tile.timing, 0.9) for name in names]
    for period in tile.periods():
        for total in totals:
            total.add(period)
    results: dict[str, np.ndarray] = {}
    for total in totals:
        count, mean, spread = variability(total.yearly())
        figures = {
            "mean": mean,
            "variance": spread**2 / count,
            "monthly": total.monthly(),
            "seasonal": total.seasonal(),
        }
        results |= {f"{total.name}_{suffix}": values for suffix, values in figures.items()}
    return results


def _matched(old: xr.Dataset, new: xr.Dataset, cell_dims: Sequence[str]) -> xr.Dataset:
    """`new` with its members and planes in the order of `old`."""
    for dim in {*old.dims} & {*new.dims} - {*cell_dims}:
        first, second = (each[dim].values.tolist() for each in (old, new))
        if first == second:
            continue
        if len(first) != len(second) or len({*first} & {*second}) < len(first):
            raise InputError(f"The inputs do not match along {dim}: {first} against {second}. Select the same in both.")
        new = new.isel({dim: [second.index(label) for label in first]})
    return new


def _compare(
    name: str, old: xr.Dataset, new: xr.Dataset, before: Record, after: Record, ensemble: list[str]
) -> dict[str, tuple[xr.DataArray, str, str]]:
    """Each figure, its description and any units of its own."""

    def mean(values: xr.DataArray) -> xr.DataArray:
        return values.mean([dim for dim in ensemble if dim in values.dims], skipna=True)

    def agreement(steps: xr.DataArray) -> xr.DataArray:
        agreeing: Any = np.sign(steps) == np.sign(mean(steps))
        return mean(agreeing.where(steps.notnull()))

    year = 1.0 if name == "kt" else before.timing.year_length / after.timing.year_length
    first, second = old[f"{name}_mean"], new[f"{name}_mean"] * year
    step = second - first
    dims = [dim for dim in ensemble if dim in step.dims]
    count = step.count(dims).where(mean(step).notnull())
    # A member that lacks either period counts in neither.
    first, second = first.where(step.notnull()), second.where(step.notnull())
    variance = mean(old[f"{name}_variance"] + new[f"{name}_variance"] * year**2) / count
    figures = {
        "baseline": (mean(first), "mean annual {} in the baseline", ""),
        "future": (mean(second), "mean annual {} in the future", ""),
        "change": (mean(step), "change in mean annual {}", ""),
        "relative_change": (mean(100.0 * step / first.where(first > 0.0)), "relative change in mean annual {}", "%"),
        "change_error": (variance**0.5, "standard error of the change in {} from year-to-year weather", ""),
    }
    if (periods := min(before.timing.per_year, after.timing.per_year)) == 12:
        months = 1.0 if name == "kt" else _lengths(before, "month") / _lengths(after, "month")
        monthly = mean(new[f"{name}_monthly"] * months - old[f"{name}_monthly"])
        figures["monthly_change"] = (monthly, "change in mean monthly {}", "")
    if periods > 1:
        seasons, earlier = (
            1.0 if name == "kt" else _lengths(before, "season") / _lengths(after, "season"),
            old[f"{name}_seasonal"],
        )
        seasonal = new[f"{name}_seasonal"] * seasons - earlier
        relative = mean(100.0 * seasonal / earlier.where(earlier > 0.0))
        figures["seasonal_baseline"] = (mean(earlier.where(seasonal.notnull())), "mean seasonal {} in the baseline", "")
        figures["seasonal_change"] = (mean(seasonal), "change in mean seasonal {}", "")
        figures["seasonal_relative_change"] = (relative, "relative change in mean seasonal {}", "%")
        if dims:
            text = "share of members that agree on the sign of the change in seasonal {}"
            figures["seasonal_agreement"] = (agreement(seasonal), text, "1")
    if dims:
        spread = (((step - mean(step)) ** 2).sum(dims) / (count - 1).where(count > 1)) ** 0.5
        figures["agreement"] = (agreement(step), "share of members that agree on the sign of the change in {}", "1")
        figures["spread"] = (spread, "standard deviation across members of the change in {}", "")
    return figures


def _lengths(record: Record, dim: str) -> xr.DataArray:
    """The mean length of each calendar month or season, so that leap days do not pass for change."""
    timing = record.timing
    held = timing.held >= 0.9
    month = timing.dates[1][held]
    lengths = np.bincount(month, np.diff(timing.edges)[held], 12) / np.maximum(np.bincount(month, minlength=12), 1)
    return xr.DataArray(lengths if dim == "month" else np.roll(lengths, 1).reshape(4, 3).sum(1), dims=dim)
