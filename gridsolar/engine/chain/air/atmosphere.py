"""The air: pressure, humidity, ozone and turbidity, each from a setting, the input, a related quantity or a default."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.engine.chain.air.world import world_map
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.options.atmosphere import AtmosphereOptions
from gridsolar.engine.scope import Scope, UnavailableError, rule
from gridsolar.errors import InputError, unknown
from gridsolar.io.meaning.units import parse_unit
from gridsolar.models.clearsky import atmosphere as air
from gridsolar.models.clearsky import sites
from gridsolar.models.clearsky.atmosphere import WAVELENGTHS
from gridsolar.variables import VARIABLES

__all__ = ["AMOUNTS", "amount", "flag", "setting", "turbidities", "world"]

AMOUNTS = tuple(name for name in AtmosphereOptions.model_fields if name in VARIABLES)

_FROM_MAPS = {
    "linke": "The Linke turbidity is the month's usual one (Remund et al. 2003, SoDa, through pvlib); --linke sets it.",
    "elevation": "The ground's height is from a coarse world map (Mapzen, through pvlib); --elevation sets it.",
}
_WITH_UNITS = {"water": "25mm", "ozone": "300DU", "pressure": "101325Pa"}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_NUMBERS = re.compile(rf"({_NUMBER}(?:\s*,\s*{_NUMBER})*)\s*([a-z][a-z\s/-]*(?:\d)?)?", re.IGNORECASE)


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def amount(scope: Scope, name: str) -> float | xr.DataArray | None:
    """A setting in its variable's units: a number, or a grid that may have months or times."""
    value = getattr(scope.job, name)
    if value is None:
        return None
    if name == "linke" and (word := _word(value)):
        return _linke_named(scope, word)
    numbers = _numbers(name, value)
    if numbers is None:
        return scope.context.resolve(name, value)
    try:
        checked = [scope.context.resolve(name, number) for number in numbers]
    except InputError as error:
        hint = f" Other units can be named, as in {flag(name)} {_WITH_UNITS[name]}." if name in _WITH_UNITS else ""
        raise InputError(f"{error}{hint}") from None
    if len(checked) not in (1, 12):
        raise InputError(f"{flag(name)} has {len(checked)} numbers. Give one, or twelve from January to December.")
    return checked[0] if len(checked) == 1 else xr.DataArray(checked, dims="month")


def _numbers(name: str, value: Any) -> list[float] | None:
    """The numbers in 2.5, [1, 2] or "25 mm", or None for a file or a DataArray."""
    if isinstance(value, int | float | list | tuple | np.ndarray):
        text = ",".join(map(str, np.ravel(np.array(value, object))))
        if not (found := _NUMBERS.fullmatch(text)):
            raise InputError(f"{flag(name)} takes one number, twelve numbers or one file, not {text[:60]!r}.")
    elif not isinstance(value, str) or not (found := _NUMBERS.fullmatch(value.strip())):
        return None
    unit = parse_unit(found[2] or VARIABLES[name].units, name)
    if unit is None:
        raise InputError(f"{flag(name)} cannot be in {found[2]!r}. Its own unit is {VARIABLES[name].units}.")
    return [float(number) * unit.factor + unit.shift for number in found[1].split(",")]


def _word(value: Any) -> str | None:
    named = isinstance(value, str) and re.fullmatch(r"[A-Za-z][A-Za-z _-]*", value) and not Path(value).exists()
    return re.sub("[ _]", "-", value.strip().lower()) if named else None


def _linke_named(scope: Scope, word: str) -> float | xr.DataArray:
    """A sky colour is given here at a temperate humidity; `_linke` follows the input's where there is one."""
    if word in sites.SKY_COLOURS:
        return sites.SKY_COLOURS[word][2]
    if word not in sites.SITE_TYPES:
        raise unknown("file, type of site or sky colour", word, [*sites.SITE_TYPES, *sites.SKY_COLOURS])
    return sites.linke_by_site(word, xr.DataArray(scope.context.position["lat"]))


def setting(scope: Scope, name: str) -> Node | None:
    data = amount(scope, name)
    if data is None:
        return None
    return graph.constant(data) if isinstance(data, float) else scope.grid(f"{name} setting", data)


CHECKS.append(lambda scope: [amount(scope, name) for name in AMOUNTS])


def _default(scope: Scope, name: str, value: float) -> Node:
    variable = VARIABLES[name]
    units = "" if variable.units == "1" else f" {variable.units}"
    scope.context.note(f"The {variable.long_name} is taken as {value:g}{units}; {flag(name)} sets it.")
    return graph.constant(value)


def world(scope: Scope, name: str) -> Node:
    """`linke` or `elevation` from the world's maps."""
    scope.context.note(_FROM_MAPS[name])
    known = scope.context.grids.get(key := f"world {name}")
    return scope.grid(key, known.variable if known else world_map(name, scope.context.position), complete=True)


def _height(scope: Scope, wanted: str, other: str, convert: Any, sea_level: float) -> Node:
    """Pressure and elevation stand in for each other. A setting beats the input, and a DEM beats its pressure."""
    sources = [(setting, wanted), (setting, other), (Scope.input, wanted), (Scope.input, other)]
    if getattr(scope.job, "dem", None) is not None:
        sources.insert(2, (Scope.input, "elevation"))
    for find, name in sources:
        if node := find(scope, name):
            return node if name == wanted else scope.apply(convert, **{other: node})
    if scope.job.defaults != "0.1":
        elevation = world(scope, "elevation")
        return elevation if wanted == "elevation" else scope.apply(convert, elevation=elevation)
    scope.context.note("The ground is taken to be at sea level; --elevation or --pressure sets its height.")
    return graph.constant(sea_level)


rule("pressure")(lambda scope: _height(scope, "pressure", "elevation", air.pressure_from_elevation, air.SEA_LEVEL))
rule("elevation")(lambda scope: _height(scope, "elevation", "pressure", air.elevation_from_pressure, 0.0))


@rule("vapour_pressure")
def _vapour_pressure(scope: Scope) -> Node:
    if node := scope.input("vapour_pressure"):
        return node
    if node := scope.input("dew_point"):
        return scope.apply(air.saturation_vapour_pressure, temperature=node)
    if scope.input("specific_humidity"):
        return scope.apply(air.vapour_pressure_from_specific_humidity)
    if scope.input("relative_humidity") and scope.get("temperature"):
        return scope.apply(air.vapour_pressure_from_humidity)
    raise UnavailableError(
        "This needs the air's humidity, which the input lacks. Add a file that holds the dew point, the vapour "
        "pressure, the specific humidity, or the relative humidity and the temperature."
    )


@rule("dew_point")
def _dew_point(scope: Scope) -> Node:
    return scope.input("dew_point") or scope.apply(air.dew_point_from_vapour_pressure)


@rule("water")
def _water(scope: Scope) -> Node:
    if node := setting(scope, "water") or scope.input("water"):
        return node
    if scope.get("dew_point") is None:
        return _default(scope, "water", air.WATER)
    scope.context.note("The precipitable water is estimated from the input's humidity; --water sets it.")
    return scope.apply(air.water_from_dew_point)


@rule("ozone")
def _ozone(scope: Scope) -> Node:
    return setting(scope, "ozone") or scope.input("ozone") or _default(scope, "ozone", air.OZONE)


def turbidities(scope: Scope) -> dict[str, float | xr.DataArray]:
    """The measures of turbidity in the settings or, if they have none, in the input."""
    names, dataset = (*WAVELENGTHS, "linke"), scope.context.dataset
    chosen = {name: data for name in names if (data := amount(scope, name)) is not None}
    return chosen or {name: dataset[name] for name in names if name in dataset}


def _given(scope: Scope) -> dict[str, Node]:
    return {name: setting(scope, name) or scope.grid(name, data) for name, data in turbidities(scope).items()}


@rule("angstrom_alpha")
def _angstrom_alpha(scope: Scope) -> Node:
    if node := setting(scope, "angstrom_alpha"):
        return node
    depths = {WAVELENGTHS[name]: node for name, node in _given(scope).items() if name in WAVELENGTHS}
    if len(depths) < 2:
        return scope.input("angstrom_alpha") or _default(scope, "angstrom_alpha", air.ALPHA)
    (short, aod), *_, (long, other) = sorted(depths.items())
    return scope.apply(air.angstrom_alpha_from_aod, aod=aod, wavelength=short, other_aod=other, other_wavelength=long)


def _depth_rule(wanted: str) -> Callable[[Scope], Node]:
    def build(scope: Scope) -> Node:
        given = _given(scope)
        if not given and scope.job.defaults == "0.1":
            given = {"aod500": _default(scope, "aod500", air.AOD500)}
        if given.keys() <= {"linke"}:
            scope.context.note("The aerosol is what the Linke turbidity leaves after air and water vapour.")
            given = {"angstrom_beta": scope.apply(air.angstrom_beta_from_linke)}
        if wanted in given:
            return given[wanted]
        known = next(name for name in WAVELENGTHS if name in given)
        return scope.apply(air.aod_at, wavelength=WAVELENGTHS[wanted], aod=given[known], measured_at=WAVELENGTHS[known])

    return build


for _name in WAVELENGTHS:
    rule(_name)(_depth_rule(_name))


@rule("linke")
def _linke(scope: Scope) -> Node:
    given = _given(scope)
    if colour := sites.SKY_COLOURS.get(_word(scope.job.linke) or ""):
        if scope.get("vapour_pressure"):
            row = dict(zip(("driest", "dry", "moist", "humid"), colour, strict=True))
            return scope.apply(sites.linke_in_humid_air, **row)
        scope.context.note("The input has no humidity, so the sky's colour is read at 9 to 16 hPa of vapour.")
    if given and "linke" not in given:
        scope.context.note("The Linke turbidity is worked out from the aerosol and the water vapour.")
        return scope.apply(air.linke_from_angstrom)
    if given:
        return given["linke"]
    return _default(scope, "linke", air.LINKE) if scope.job.defaults == "0.1" else world(scope, "linke")


rule("unsworth_turbidity")(lambda scope: scope.apply(air.broadband_aod))
