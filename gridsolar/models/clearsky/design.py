"""CIBSE's world clear-sky tables (CIBSE 2015, 3.3), computed for any latitude, turbidity and height."""

from typing import Any

import numpy as np
import xarray as xr

from gridsolar.errors import InputError
from gridsolar.models.clearsky.atmosphere import LINKE, SEA_LEVEL
from gridsolar.models.clearsky.common import ALBEDO
from gridsolar.models.clearsky.linke import esra
from gridsolar.models.transposition.walls import littlefair
from gridsolar.sun.day import sunset_hour_angle

__all__ = ["design_days"]

# Tables 2 and 3: the day on which each month's highest radiation tends to come, its declination and distance factor.
_NORTH = (
    (29, 26, 29, 28, 29, 21, 4, 4, 4, 4, 4, 4),
    (-18.16, -9.04, 3.43, 14.19, 21.64, 23.43, 22.87, 17.22, 7.15, -4.39, -15.42, -22.25),
    (1.030, 1.020, 1.003, 0.986, 0.973, 0.967, 0.967, 0.971, 0.984, 1.001, 1.018, 1.029),
)
_SOUTH = (
    (4, 4, 4, 4, 4, 4, 29, 29, 28, 29, 28, 22),
    (-22.80, -16.48, -6.39, 5.74, 16.00, 22.45, 18.73, 9.73, -2.06, -13.50, -21.32, -23.46),
    (1.033, 1.028, 1.017, 1.000, 0.983, 0.971, 0.970, 0.981, 0.997, 1.015, 1.028, 1.033),
)
_WALLS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_SURFACES = ("normal", *_WALLS, "horizontal")
_DAILY_POINTS, _DAILY_POINTS_ON_GRIDS = 720, 96
_CELLS = 256  # that are worked out at a time
_CHUNK = 2048  # cells

_RESULTS = {
    "beam": (("month", "surface", "hour"), "W m-2", "clear-sky beam irradiance on the design day"),
    "diffuse": (("month", "surface", "hour"), "W m-2", "clear-sky diffuse irradiance on the design day"),
    "daily_beam": (("month", "surface"), "W m-2", "the design day's mean beam irradiance"),
    "daily_diffuse": (("month", "surface"), "W m-2", "the design day's mean diffuse irradiance"),
    "day": (("month",), "1", "the design day's date in its month"),
    "sunrise": (("month",), "h", "true solar time of sunrise"),
    "sunset": (("month",), "h", "true solar time of sunset"),
}
_AXES = {"month": np.arange(1, 13), "surface": list(_SURFACES), "hour": np.arange(24) + 0.5}


def design_days(
    lat: float | xr.DataArray,
    *,
    linke: Any = LINKE,
    pressure: Any = SEA_LEVEL,
    albedo: Any = ALBEDO,
    solar_constant: float = 1367.0,
) -> xr.Dataset:
    """Clear-sky irradiance in W m-2 on each month's design day, by `surface` and by `hour` of true solar time.

    `beam` and `diffuse` are those at the middle of each hour's sunlit part, and `daily_beam` and `daily_diffuse` are
    means over 24 hours. A wall's diffuse includes what the ground reflects. `linke`, `pressure` in hPa and `albedo` are
    each a number, or twelve from January on. They and `lat` may also be grids, with a `month` dimension of twelve or
    none, and the result is then lazy. `solar_constant` is in W m-2.
    """
    if not isinstance(lat, xr.DataArray) and not -90.0 <= lat <= 90.0:
        raise InputError(f"The latitude cannot be {lat}. Give -90 to 90.")
    grids = xr.broadcast(xr.DataArray(lat).reset_coords(drop=True), *map(_by_month, (linke, pressure, albedo)))
    cells = [dim for dim in grids[0].dims if dim != "month"]
    if cells:
        side = round(_CHUNK ** (1 / max(sum(grids[0].sizes[dim] > 1 for dim in cells), 1)))
        grids = tuple(grid.chunk(dict.fromkeys(cells, side) | {"month": -1}) for grid in grids)
    results = xr.apply_ufunc(
        _on_block,
        *grids,
        kwargs={"solar_constant": solar_constant, "points": _DAILY_POINTS_ON_GRIDS if cells else _DAILY_POINTS},
        input_core_dims=[["month"]] * len(grids),
        output_core_dims=[dims for dims, *_ in _RESULTS.values()],
        output_dtypes=[float] * len(_RESULTS),
        dask="parallelized",
        dask_gufunc_kwargs={"output_sizes": {"surface": len(_SURFACES), "hour": 24}},
        keep_attrs="override",  # for the coordinates' attributes
    )
    for result, (_, units, meaning) in zip(results, _RESULTS.values(), strict=True):
        result.attrs = {"long_name": meaning, "units": units}
    table = xr.Dataset(dict(zip(_RESULTS, results, strict=True)), _AXES).transpose(*_AXES, ...)
    return table if cells else table.set_coords(["day", "sunrise", "sunset"])


def _by_month(value: Any) -> xr.DataArray:
    if not isinstance(value, xr.DataArray):
        value = xr.DataArray(np.ravel(np.asarray(value, float)), dims="month")
    if value.sizes.get("month", 1) not in (1, 12):
        raise InputError("The turbidity, the pressure and the albedo are each one number, or twelve.")
    value = value.drop_vars("month", errors="ignore")
    value = value.squeeze("month") if value.sizes.get("month") == 1 else value
    return xr.DataArray(value if "month" in value.dims else value.expand_dims(month=12))


def _on_block(*grids: Any, **options: Any) -> tuple[Any, ...]:
    """The months are the last axis."""
    flat = [np.reshape(grid, (-1, 12, 1)).astype(float) for grid in grids]
    parts = [_tables(*(each[at : at + _CELLS] for each in flat), **options) for at in range(0, len(flat[0]), _CELLS)]
    return tuple(np.concatenate(each).reshape(grids[0].shape + each[0].shape[2:]) for each in zip(*parts, strict=True))


def _tables(lat: Any, *air: Any, solar_constant: float, points: int) -> tuple[Any, ...]:
    """The arguments' axes are (cell, month, 1)."""
    day, declination, distance = (
        np.where(lat >= 0, np.array(north)[:, None], np.array(south)[:, None])
        for north, south in zip(_NORTH, _SOUTH, strict=True)
    )
    half_day = sunset_hour_angle(lat, declination) / 15.0
    edges = np.clip(np.arange(-12.0, 13.0), -half_day, half_day)
    through_day = half_day * ((np.arange(points) + 0.5) * 2.0 / points - 1.0)
    from_noon = np.dstack([(edges[..., :-1] + edges[..., 1:]) / 2, through_day])
    lit = np.dstack([np.diff(edges) > 0, np.broadcast_to(half_day > 0, through_day.shape)])
    parts = _on_surfaces(lat, declination, from_noon, lit * solar_constant * distance, *air)
    daily = [each[..., 24:].mean(axis=-1) * half_day / 12.0 for each in parts]
    return (
        *(each[..., :24].copy() for each in parts),
        *daily,
        day[..., 0],
        12.0 - half_day[..., 0],
        12.0 + half_day[..., 0],
    )


def _on_surfaces(lat: Any, declination: Any, from_noon: Any, dni_extra: Any, *air: Any) -> tuple[Any, Any]:
    """Beam and diffuse by cell, month, surface and time. The diffuse normal to the beam is not tabulated."""
    linke, pressure, albedo = air
    phi, delta, omega = np.radians(lat), np.radians(declination), np.radians(15.0 * from_noon)
    up = np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.cos(omega)
    north = np.cos(phi) * np.sin(delta) - np.sin(phi) * np.cos(delta) * np.cos(omega)
    east = -np.cos(delta) * np.sin(omega)
    ghi, dni, dhi = esra(up, dni_extra, linke, pressure)
    azimuths = np.radians(45.0 * np.arange(len(_WALLS)))[:, None, None, None]
    facing = east * np.sin(azimuths) + north * np.cos(azimuths)
    beam = [dni, *(dni * np.maximum(facing, 0.0)), ghi - dhi]
    diffuse = [dni * np.nan, *(littlefair(dhi, up, facing, linke) + 0.5 * albedo * ghi), dhi]
    return np.stack(beam, axis=2), np.stack(diffuse, axis=2)
