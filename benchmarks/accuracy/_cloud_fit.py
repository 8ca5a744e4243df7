"""The records behind `cloud.mixed_days`, the part of each that it is fitted on, and the fit."""

from functools import cache
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import least_squares

import gridsolar as gs
from benchmarks.report import DATA
from gridsolar.engine.chain.air.world import world_map
from gridsolar.engine.chain.cloud.doubts import albedo_with_ice
from gridsolar.models.cloud import mixed_days

CMIP = str(DATA / "cmip" / "{}_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc")
# Observers count less thin cloud than models do, so one station stands for them all, at a fifth of the weight.
_STATION_WEIGHT = 0.2
_FITTED = ("temperate", "tropical", "polar")


def station(name: str, lat: float, lon: float, elevation: float) -> xr.Dataset:
    data = gs.open_dataset(DATA / "ground" / name, lat=lat, lon=lon).load()
    return data.assign(elevation=(("lat", "lon"), [[elevation]], {"units": "m"}))


@cache
def de_bilt() -> xr.Dataset:
    return station("knmi_debilt_daily.txt", 52.1, 5.18, 2.0).drop_vars("relative_sunshine")


def as_months(days: xr.Dataset, *names: str) -> xr.Dataset:
    """Monthly means as the input, which is not the same as daily input summed to months."""
    return gs.open_dataset(days[list(names)].drop_vars("time_bnds", errors="ignore").resample(time="MS").mean()).load()


@cache
def cmip(*more: str) -> xr.Dataset:
    return gs.open_dataset([CMIP.format(name) for name in ("clt", "rsds", *more)]).load()


@cache
def elevation() -> xr.DataArray:
    """The world map's, which is 0 at sea and never exactly so on land."""
    position = {name: cmip()[name].variable.to_base_variable() for name in ("lat", "lon")}
    return xr.DataArray(world_map("elevation", position), {name: cmip()[name] for name in position})


def fitted_land() -> xr.DataArray:
    """Every other band of 30° of longitude."""
    return (elevation() != 0) & (elevation()["lon"] // 30 % 2 == 0)


def scored_land() -> xr.DataArray:
    return (elevation() != 0) & ~fitted_land()


def _cases(data: xr.Dataset, albedo: Any, chosen: Any) -> dict[str, np.ndarray]:
    clear = gs.irradiation(data[["ghi"]], per="step", variables="ghi_clear", units="W/m2")["ghi_clear"].compute()
    columns = data[["ghi", "cloud_cover"]].assign(clear=clear.variable, albedo=albedo, chosen=chosen, north=data["lat"])
    flat = {name: each.transpose(*clear.dims).values.ravel() for name, each in xr.broadcast(columns)[0].items()}
    kept = flat["chosen"] & np.isfinite(flat["ghi"] + flat["cloud_cover"])
    return {str(name): values[kept].astype(float) for name, values in flat.items()}


def fit() -> dict[str, float]:
    """On odd years at De Bilt, and on 1850 over half of the model's land, with its own albedo and without."""
    cover = de_bilt()["cloud_cover"].squeeze(drop=True)
    cover = cover[cover["time"].dt.year % 2 == 1].resample(time="MS")
    spread = float((cover.var() / (cover.mean() * (1 - cover.mean()))).mean())

    months, first = as_months(de_bilt(), "ghi", "cloud_cover"), cmip("rsus").sel(time="1850")
    place = first["lat"], (first["lon"] + 180) % 360 - 180, elevation()
    ice = xr.apply_ufunc(albedo_with_ice.function, 0.2, *place, vectorize=True)
    groups = [(_cases(first, albedo, fitted_land()), (1 - _STATION_WEIGHT) / 2) for albedo in (ice, first["albedo"])]
    groups.append((_cases(months, 0.2, months["time"].dt.year % 2 == 1), _STATION_WEIGHT))

    def errors(values: np.ndarray) -> np.ndarray:
        found, trial = [], dict(zip(_FITTED, values, strict=True))
        for case, weight in groups:
            ours = case["clear"] * mixed_days(
                case["cloud_cover"], case["north"], case["albedo"], spread=spread, **trial
            )
            area = np.cos(np.radians(case["north"]))
            found.append(
                np.sqrt(weight * area / area.sum()) * (ours - case["ghi"]) / np.average(case["ghi"], weights=area)
            )
        return np.concatenate(found)

    return {"spread": spread} | dict(zip(_FITTED, least_squares(errors, [0.3, 0.5, 0.5]).x.tolist(), strict=True))
