"""How far an estimate is from a reference, by chapter 3 of the IEA's handbook (1984), whose equations are cited."""

from collections.abc import Sequence
from typing import Any, Literal

import dask.array
import numpy as np
import xarray as xr

from gridsolar.errors import InputError
from gridsolar.statistics.record import Input, Record, opened
from gridsolar.statistics.validation.pairs import Grouping, Pairs
from gridsolar.sun.axis import Span
from gridsolar.sun.calendars import SEASONS
from gridsolar.variables import VARIABLES

__all__ = ["STATISTICS", "bias", "compare", "correlation", "error_maps", "error_statistics", "error_variance", "rmse"]

Dims = str | Sequence[str]

# Each statistic's long name and units, in which {} stands for those of the data.
STATISTICS = {
    "count": ("number of pairs", "1"),
    "reference_mean": ("mean of the reference", "{}"),
    "bias": ("mean bias error", "{}"),
    "relative_bias": ("relative mean bias error", "%"),
    "error_variance": ("variance of the error", "({})^2"),
    "rmse": ("root mean squared error", "{}"),
    "relative_rmse": ("relative root mean squared error", "%"),
    "correlation": ("correlation with the reference", "1"),
    "slope": ("slope of the best-fit line", "1"),
    "intercept": ("intercept of the best-fit line", "{}"),
}
_TERMS = ("n", "x", "e", "xx", "ee", "xe")  # of the reference x and the error e
_ROUNDING = 1e-12  # a variance below this share of the mean square is that of a constant


def error_statistics(
    estimate: xr.DataArray, reference: xr.DataArray, *, dim: Dims = "time", by: xr.DataArray | str | None = None
) -> xr.Dataset:
    """All the statistics along `dim`, over the pairs in which both are present. Lazy input gives lazy maps.

    Figures are in the arrays' units, and relative ones in per cent of the reference's mean.

    Parameters
    ----------
    estimate, reference
        Arrays with the same units and coordinates; `compare` sees to that for whole datasets.
    dim
        The dimension, or dimensions, along which the pairs lie.
    by
        Labels that group the pairs along the first `dim`, or their name, as in "time.season".
    """
    dims = [dim] if isinstance(dim, str) else list(dim)
    _check_alike(estimate, reference, dims)
    sums = _sums(estimate, reference, dims, estimate[by] if isinstance(by, str) else by)
    count = sums["n"]
    mean = sums / count.where(count > 0)
    var_x, var_e, cov = mean["xx"] - mean["x"] ** 2, mean["ee"] - mean["e"] ** 2, mean["xe"] - mean["x"] * mean["e"]
    var_y = var_x + 2.0 * cov + var_e
    var_x, var_y = (each.where(each > _ROUNDING * (mean["xx"] + mean["ee"])) for each in (var_x, var_y))
    per_cent, root, slope = 100.0 / mean["x"].where(mean["x"] != 0), mean["ee"] ** 0.5, 1.0 + cov / var_x
    found = {
        "count": count.astype(np.int32),
        "reference_mean": mean["x"],
        "bias": mean["e"],
        "relative_bias": mean["e"] * per_cent,
        "error_variance": var_e.clip(min=0.0) * count / (count - 1).where(count > 1),
        "rmse": root,
        "relative_rmse": root * per_cent,
        "correlation": (slope * (var_x / var_y) ** 0.5).clip(-1.0, 1.0),
        "slope": slope,
        "intercept": mean["e"] + (1.0 - slope) * mean["x"],
    }
    units = estimate.attrs.get("units") or reference.attrs.get("units") or "1"
    for name, (text, pattern) in STATISTICS.items():
        found[name].attrs = {"long_name": text, "units": pattern.format(units)}
    return xr.Dataset(found)


def bias(estimate: xr.DataArray, reference: xr.DataArray, *, dim: Dims = "time") -> xr.DataArray:
    """The mean of the estimate less the reference (eq. 3.3)."""
    return error_statistics(estimate, reference, dim=dim)["bias"]


def error_variance(estimate: xr.DataArray, reference: xr.DataArray, *, dim: Dims = "time") -> xr.DataArray:
    """The variance of the errors about their mean, over N - 1 (eq. 3.5)."""
    return error_statistics(estimate, reference, dim=dim)["error_variance"]


def rmse(estimate: xr.DataArray, reference: xr.DataArray, *, dim: Dims = "time") -> xr.DataArray:
    """The root mean squared error (eq. 3.7)."""
    return error_statistics(estimate, reference, dim=dim)["rmse"]


def correlation(estimate: xr.DataArray, reference: xr.DataArray, *, dim: Dims = "time") -> xr.DataArray:
    """Pearson's coefficient (eq. 3.10). It is missing where either does not vary."""
    return error_statistics(estimate, reference, dim=dim)["correlation"]


def compare(
    estimate: Input,
    reference: Input,
    *,
    variables: Sequence[str] | str = (),
    per: Span | Literal["step"] = "step",
    by: Grouping | None = None,
    climatology: bool = False,
    min_coverage: float = 0.9,
    min_elevation: float = 5.0,
    period_zone: str | float | None = None,
) -> xr.Dataset:
    """Lazy error maps, such as `ghi_rmse`, in W m-2. The finer record in time is summed to the coarser.

    Parameters
    ----------
    estimate
        A result or one of its variables, or anything that `gridsolar.open_dataset` takes.
    reference
        Likewise. On another grid it is regridded to the estimate's.
    variables
        What to compare, of ghi, dhi, bhi, dni, gti and pv; by default all that both have.
    per
        The period to compare means over. "step" is that of the coarser record.
    by
        Give the errors for each season, month or hour of the day.
    climatology
        Compare each record's twelve mean months, so that their years need not be the same.
    min_coverage
        The share, from 0 to 1, of an interval's extraterrestrial energy for which both must have values.
    min_elevation
        Steps under a day count only with the sun above this many degrees.
    period_zone
        The clock by which days and months end, as for `summarise`.
    """
    names = [variables] if isinstance(variables, str) else variables
    records = Record(opened(estimate), "the estimate"), Record(opened(reference), "the reference")
    pairs = Pairs.of(*records, names, min_coverage, climatology, period_zone)
    return error_maps(pairs.summed(per).in_daylight(min_elevation), by)


def error_maps(pairs: Pairs, by: Grouping | None) -> xr.Dataset:
    maps: dict[str, Any] = {}
    mappings = [name for name, each in pairs.frame.coords.items() if {"grid_mapping_name", "crs_wkt"} & {*each.attrs}]
    groups = pairs.groups(by) if by else None
    for name in pairs.values:
        for statistic, values in error_statistics(*pairs.sides(name), by=groups).items():
            text = f"{VARIABLES[name].long_name}: {values.attrs['long_name']}, per {pairs.step}"
            attrs = {"long_name": text} | ({"grid_mapping": mappings[0]} if mappings else {})
            maps[f"{name}_{statistic}"] = values.assign_attrs(attrs).transpose(..., *pairs.position[0].dims)
    result = xr.Dataset(maps, attrs={"title": "Errors of solar radiation"} | pairs.frame.attrs)
    if groups is not None:
        result[by].attrs = groups.attrs
    return result.sel(season=[each for each in SEASONS if each in result["season"]]) if by == "season" else result


def _sums(estimate: xr.DataArray, reference: xr.DataArray, dims: list[str], by: xr.DataArray | None) -> xr.Dataset:
    """The sums of `_TERMS`. They need one pass, so dask holds no chunk back while it waits for a mean."""
    if by is not None and (by.name is None or by.dims != (dims[0],) or by.size != estimate.sizes[dims[0]]):
        raise InputError(f"`by` must be a named array along {dims[0]}, or a name such as 'time.season'.")
    both: Any = xr.unify_chunks(*(each.transpose(*dims, ...) for each in xr.broadcast(estimate, reference)))
    y, x = both
    labels, groups = np.unique(np.zeros(len(y)) if by is None else by.values, return_inverse=True)
    options: Any = {"count": len(labels), "axes": len(dims)}
    if lazy := y.chunks or x.chunks:
        arrays = [each.chunk(dict(zip(y.dims, lazy, strict=True))).data for each in (y, x)]
        arrays.append(dask.array.from_array(groups, (lazy[0],)).reshape(-1, *[1] * (y.ndim - 1)))
        chunks = (len(_TERMS), len(labels), *[1] * len(dims), *lazy[len(dims) :])
        parts = dask.array.map_blocks(_block_sums, *arrays, new_axis=[0, 1], chunks=chunks, meta=np.empty(0), **options)
    else:
        parts = _block_sums(y.values, x.values, groups, **options)
    sums = parts.sum(axis=tuple(range(2, 2 + len(dims))))
    coords = {name: each for name, each in y.coords.items() if not {*each.dims} & {*dims}}
    found = xr.Dataset({name: (("_", *y.dims[len(dims) :]), sums[index]) for index, name in enumerate(_TERMS)}, coords)
    return found.isel(_=0) if by is None else found.rename(_=by.name).assign_coords({by.name: labels})


def _block_sums(estimate: Any, reference: Any, groups: Any, count: int, axes: int) -> Any:
    sums, summed = np.zeros((len(_TERMS), count, *[1] * axes, *estimate.shape[axes:])), tuple(range(axes))
    for group in np.unique(groups):
        rows = groups.ravel() == group
        x = reference[rows].astype(float)
        error = estimate[rows] - x
        known = ~np.isnan(error)
        x[~known] = error[~known] = 0.0
        for index, term in enumerate((known, x, error, x * x, error * error, x * error)):
            sums[index, group] = term.sum(summed, keepdims=True)
    return sums


def _check_alike(estimate: xr.DataArray, reference: xr.DataArray, dims: list[str]) -> None:
    remedy = "gridsolar.statistics.compare matches the units, intervals and grids of two datasets."
    if not (isinstance(estimate, xr.DataArray) and isinstance(reference, xr.DataArray)):
        raise InputError(f"The estimate and the reference must be DataArrays. {remedy}")
    if not (estimate.size and reference.size):
        raise InputError("The estimate or the reference is empty. Check what was selected.")
    for each in dims:
        if each not in estimate.dims or each not in reference.dims:
            raise InputError(f"The estimate and the reference must both have the dimension {each!r}. Name one as dim.")
    units = [each.attrs["units"] for each in (estimate, reference) if "units" in each.attrs]
    if len({*units}) > 1:
        raise InputError(f"The estimate is in {units[0]}, but the reference in {units[1]}. {remedy}")
    for name in dict.fromkeys([*estimate.dims, "lat", "lon"]):
        if not all(name in each.dims or (name in each.coords and each[name].ndim) for each in (estimate, reference)):
            continue
        one, other = estimate[name].values, reference[name].values
        if one.shape != other.shape or not np.array_equal(one, other, equal_nan=one.dtype.kind == "f"):
            spans = [f"{each.size} values from {each.flat[0]} to {each.flat[-1]}" for each in (one, other)]
            raise InputError(
                f"The grids do not match in {name}: the estimate has {spans[0]}, and the reference {spans[1]}. {remedy}"
            )
