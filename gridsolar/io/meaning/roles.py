"""What a variable's cell methods and level make of a quantity: a maximum is no mean, and the air aloft is not ours."""

import re

import numpy as np

from gridsolar.io.files.stored import Source, Stored

__all__ = ["at_its_level", "statistic_of", "time_method"]

_MEANS = ("", "mean", "sum", "point", "average", "median", "mid_range")
_HIGHEST = 20.0  # m above the ground that still count as the surface
_HEIGHTS = r"height\w*|\w*above_?ground\d*|lv_htgl\d*"
_LEVELS = r"p?lev(el)?s?|\w*pressure_?level|isobaric\w*|hybrid|model_?level\w*|bottom_top\w*|lv_isbl\d*|depth\w*"
_VERTICAL = ("air_pressure", "model_level_number", "depth", "atmosphere_")  # how their standard names begin
_AT_THE_GROUND = r"surface|heightAboveGround|unknown|(entire|atmosphere).*"
# Quantities that GRIB tells apart by their type of level alone.
_BY_LEVEL = {
    ("ghi", "nominalTop"): "toa",
    ("cloud_cover", "lowCloudLayer"): "cloud_low",
    ("cloud_cover", "middleCloudLayer"): "cloud_medium",
    ("cloud_cover", "highCloudLayer"): "cloud_high",
}


def time_method(stored: Stored) -> str:
    """What the cell methods first say of time, whatever its dimension is called."""
    for names, method in re.findall(r"((?:\w+: *)+)(\w+)", re.sub(r"\(.*?\)", "", stored.text("cell_methods"))):
        if re.search(r"time|\b(t|date|day|month|step):", names.lower()):
            return str(method)
    return ""


def statistic_of(stored: Stored) -> str:
    """What the values are if they are no means, sums or instants, such as "maximum" or "standard_deviation"."""
    if (method := time_method(stored)) not in _MEANS:
        return {"max": "maximum", "min": "minimum"}.get(method, method)
    if spread := re.search(r": *(standard_deviation|variance|range)\b", stored.text("cell_methods")):
        return spread[1]
    described = " ".join(stored.text(key) for key in ("GRIB_stepType", "long_name", "description")).lower()
    found = re.search(r"\b(max|min)(imum)?\b", re.sub(r"(\d+[ -]*|[(\[]|in )min\b", "", described))
    return f"{found[1]}imum" if found else ""


def at_its_level(quantity: str, stored: Stored, source: Source, named: bool) -> str:
    """The quantity, or what it is at the variable's level, or "" if that is not at the ground.

    A dataset's scalar coordinates may belong to other variables, so they do not overrule a provider's own name.
    """
    kind = stored.text("GRIB_typeOfLevel")
    if kind and not re.fullmatch(_AT_THE_GROUND, kind):
        layered = quantity in ("cloud_low", "cloud_medium", "cloud_high") or (quantity, kind) == ("toa", "nominalTop")
        return quantity if layered else _BY_LEVEL.get((quantity, kind), "")
    if quantity == "temperature" and kind == "surface" and not named:
        return "ground_temperature"
    if re.search(r"\d (mb|hPa|sigma)|\b([3-9]\d|\d{3,}) m above", stored.text("level")):  # as wgrib2 writes it
        return ""
    listed = () if named else (*stored.text("coordinates").split(), *source.coords)
    scalars = [name for name in listed if name in source.variables and not source.variables[name].dims]
    if quantity != "elevation" and any(_is_aloft(name, stored, source) for name in scalars):
        return ""
    return "" if any(_is_aloft(dim, stored, source) for dim in stored.dims) else quantity


def _is_aloft(name: str, stored: Stored, source: Source) -> bool:
    axis = source.variables.get(name)
    standard = axis.text("standard_name") if axis else ""
    if axis and axis.dtype.kind in "iuf" and (standard == "height" or re.fullmatch(_HEIGHTS, name.lower())):
        # Without a standard name, a lone height may well be that of the ground.
        above_ground = axis.dims or standard == "height" or name.lower() != "height"
        return bool(above_ground and (np.prod(axis.shape) > 1 or axis.load().max() > _HIGHEST))
    if not (standard.startswith(_VERTICAL) or re.fullmatch(_LEVELS, name.lower())):
        return False
    several = name in stored.dims and stored.shape[stored.dims.index(name)] > 1
    return several or bool(axis and axis.dtype.kind in "iuf" and axis.load().max() > _HIGHEST)
