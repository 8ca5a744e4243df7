"""Where an estimate is known to be poor: over ice, in the wet tropics, and under a sun that barely rises."""

from functools import cache
from typing import Any

import numpy as np

from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.air.albedo import polar_ice
from gridsolar.engine.chain.air.clearsky import CLOUDLESS
from gridsolar.engine.chain.cloud.choice import LAYERS
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.context import Context
from gridsolar.engine.scope import Scope
from gridsolar.maths import PI, clip
from gridsolar.sun.ephemeris import orbit
from gridsolar.ufunc import Model
from gridsolar.variables import SOLAR_CONSTANT

__all__ = ["albedo_with_ice", "doubt_climate"]

_ICE_CAPS = 60.0  # a latitude
_ICE_ALBEDO = 0.8
_TROPICS, _WET = 20.0, 0.65  # a latitude, and a mean cloud cover
_SAMPLED_STEPS, _SAMPLED_SIDE = 12, 100
_NOONS = np.arange(0.25, 12.0, 0.25)  # elevations in degrees


@formula("albedo")
def albedo_with_ice(albedo: float, lat: float, lon: float, elevation: float) -> float:
    """Ice lasts all year on Antarctica and inland in Greenland, and grows on the sea towards the poles."""
    inland = clip((elevation - 500.0) / 1000.0, 0.0, 1.0) if lat > _ICE_CAPS and abs(lon + 43.0) < 27.0 else 0.0
    on_land = 1.0 if lat < -_ICE_CAPS and elevation > 0.0 else inland
    at_sea = clip((-lat - 68.0) / 8.0 if lat < 0.0 else (lat - 76.0) / 8.0, 0.0, 1.0)
    return albedo + (_ICE_ALBEDO - albedo) * max(on_land, at_sea)


def doubt_climate(context: Context) -> None:
    """For radiation that is estimated from cloud with no calibration."""
    remedy = "`gridsolar calibrate` fits the relation to a record that has radiation too."
    if polar_ice(context).any():
        context.doubt(
            "Over polar ice, radiation from cloud cover can be out by tens of "
            f"percent, since the cloud there is thin and the ground bright. {remedy}"
        )
    if (abs(context.position["lat"]) < _TROPICS).any() and _has_wet_tropics(context):
        context.doubt(
            "In the wet tropics, radiation from cloud cover can be out by 20 % or more, since the cover does not tell "
            f"thin cirrus from deep cloud. {remedy}"
        )


def _has_wet_tropics(context: Context) -> bool:
    """Judged on a few steps and cells."""
    name = next(name for name in ("cloud_cover", *LAYERS) if name in context.dataset)
    cover = context.dataset[name].variable
    most = {dim: _SAMPLED_STEPS if dim == "time" else _SAMPLED_SIDE for dim in cover.dims}
    part = {dim: slice(None, None, -(-size // most[dim]) | 1) for dim, size in cover.sizes.items()}
    sample = cover.isel(part).compute()
    mean = sample.mean("time") if "time" in sample.dims else sample
    return bool(((mean > _WET) & (abs(context.position["lat"].isel(part, missing_dims="ignore")) < _TROPICS)).any())


@cache
def _too_bright_below(model: Model) -> float:
    """The noon elevation up to which a clear-sky model's day, in its default air, exceeds the extraterrestrial."""
    course = np.cos(0.5 * PI * (np.arange(6) + 0.5) / 6)
    for noon in _NOONS:
        heights = np.sin(np.radians(noon)) * course
        if sum(np.ravel(model(height))[0] for height in heights) <= SOLAR_CONSTANT * heights.sum():
            break
    return float(noon) if noon > _NOONS[0] else 0.0


def _highest_noons(context: Context, lat: Any) -> Any:
    """The sun's greatest elevation in each period, by latitude."""
    steps = context.timeline.steps[context.timeline.steps.period >= 0]
    ends = orbit(np.stack([steps.start, steps.end]), context.timeline.calendar).declination
    firsts = np.flatnonzero(np.diff(steps.period, prepend=-1))
    south, north = np.minimum.reduceat(ends.min(0), firsts), np.maximum.reduceat(ends.max(0), firsts)
    south, north = np.unique(np.round([south, north], 1), axis=1)[..., None]
    return 90.0 - abs(lat - np.clip(lat, south, north))


def _doubt_low_sun(scope: Scope) -> None:
    context = scope.context
    if not (context.dataset.attrs.get(CLOUDLESS) or {"ghi_clear", "dhi_clear"} & set(scope.job.variables)):
        return
    lat = np.unique(np.round(context.position["lat"].values, 1))
    lat = lat[abs(lat) > 90.0 - 23.5 - _NOONS[-1]]
    if not lat.size or scope.get("ghi_clear") is None:
        return
    for model in context.models:
        if model.family == "clearsky" and model.step != "day" and (lowest := _too_bright_below(model)):
            noons = _highest_noons(context, lat)
            if ((noons > 0.0) & (noons < lowest)).any():
                context.doubt(
                    f"Where the sun stays below about {lowest:g}° all day, the clear-sky model {model.name} gives more "
                    "than the extraterrestrial radiation, since it counts the glow of the horizon. Those small sums "
                    "are rough; --clearsky ineichen_perez stays within the extraterrestrial."
                )


CHECKS.append(_doubt_low_sun)
