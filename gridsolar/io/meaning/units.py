"""Units as files spell them, and the conversion to the canonical ones."""

import re
import unicodedata
from functools import lru_cache
from math import inf, pi
from typing import Literal, NamedTuple

from gridsolar.sun.calendars import DAY, HOUR
from gridsolar.variables import VARIABLES, Variable

__all__ = ["FLUX", "NO_NUMBER", "Unit", "is_additive", "limits_of", "parse_unit", "variable_of"]

FLUX = "W m-2"
NO_NUMBER = 9e14  # no quantity is so large in any units, but fill values are
_GRAVITY = 9.80665  # m s-2
_DOBSON = 2.1415e-5  # kg m-2 of ozone

# Read only to work out other variables.
_HELPERS = {name: Variable(name, FLUX, f"{name} shortwave radiation") for name in ("reflected", "net")} | {
    "snow_water": Variable("snow_water", "kg m-2", "snow water equivalent"),
    "snow_density": Variable("snow_density", "kg m-3", "snow density", bounds=(0.0, 1000.0)),
}


class Unit(NamedTuple):
    """Canonical is `factor` × stored + `shift`. A "sum" is over the interval, or else over `per`."""

    factor: float = 1.0
    shift: float = 0.0
    kind: Literal["mean", "sum"] = "mean"
    per: Literal["day", "month", "year"] | None = None


# By their powers of energy, length and time: symbols, and their sizes in SI units.
_SIZES: dict[tuple[int, int, int], dict[str, float]] = {
    (1, 0, -1): {"w watt watts": 1, "kw": 1e3, "mw": 1e-3},
    (1, 0, 0): {"j joule joules ws": 1, "kj kilojoule kilojoules": 1e3, "mj megajoule megajoules": 1e6}
    | {"wh whr": HOUR, "kwh": 3.6e6, "mwh": 3.6e9, "cal": 4.184, "kcal": 4184, "btu": 1055.056},
    (1, -2, 0): {"ly langley langleys": 41840},
    (0, 1, 0): {"m meter metre": 1, "cm": 0.01, "ft": 0.3048},
    (0, 2, 0): {"qm sqm": 1},
    (0, 0, 1): {"s sec second seconds": 1, "min minute minutes": 60, "h hr hrs hour hours": HOUR},
}
_SYMBOLS = {
    symbol: (size, powers)
    for powers, sizes in _SIZES.items()
    for symbols, size in sizes.items()
    for symbol in symbols.split()
}
_PERIODS: dict[str, Literal["day", "month", "year"]] = {
    **dict.fromkeys(("d", "day"), "day"),
    **dict.fromkeys(("month", "mon", "mo"), "month"),
    **dict.fromkeys(("year", "yr", "a", "y"), "year"),
}

_PLAIN = "1 - 0-1 01 fraction unitless dimensionless none ~ n/a numeric"
# For each canonical unit, its alternatives as `_squeezed` spells them, with a factor or a factor and a shift.
_OTHERS: dict[str, dict[str, float | tuple[float, float]]] = {
    "1": {_PLAIN: 1, "% percent percentage pct": 0.01, "okta oktas octa octas octants eighths": 1 / 8, "tenths": 0.1},
    "K": {
        "k kelvin degk degreek degreesk °k": 1,
        "c °c degc celsius degreec degreesc degreecelsius degreescelsius": (1, 273.15),
        "f °f degf fahrenheit degreef degreesf": (5 / 9, 459.67 * 5 / 9),
    },
    "hPa": {
        "hpa mb mbar millibar millibars": 1,
        "pa pascal pascals": 0.01,
        "kpa": 10,
        "inhg": 33.8639,
        "mmhg": 1.33322,
    },
    "kg kg-1": {f"{_PLAIN} kgkg-1 kg/kg": 1, "gkg-1 g/kg": 1e-3},
    "m": {"m meter meters metre metres gpm masl": 1, "km": 1e3, "ft feet": 0.3048, "m2s-2 m2/s2": 1 / _GRAVITY},
    "degree": {"degree degrees deg ° degreetrue degreestrue": 1, "rad radian radians": 180 / pi},
    "s": {"s sec seconds": 1, "min minutes": 60, "h hour hours": HOUR},
    "m s-1": {
        "ms-1 m/s m/sec mps meters/second": 1,
        "kmh-1 km/h km/hr kph": 1 / 3.6,
        "kt kn kts knot knots": 1852 / HOUR,
        "mph miles/hour": 0.44704,
    },
    "snow_depth": {"m meter meters metre metres": 1, "cm": 0.01, "mm": 1e-3, "in inch inches": 0.0254},
    "snow_water": {"kgm-2 kg/m2": 1, "mofwaterequivalent": 1e3},
    "snow_density": {"kgm-3 kg/m3": 1},
    "water": {"cm gcm-2 g/cm2": 1, "mm kgm-2 kg/m2": 0.1, "m": 100},
    "ozone": {"cm atm-cm atmcm": 1, "du dobson dobsons dobsonunits": 1e-3, "m": 100, "kgm-2 kg/m2": 1e-3 / _DOBSON},
    "day_length": {"h hour hours": 1, "s seconds s/day": 1 / HOUR},
}


def variable_of(name: str) -> Variable:
    """A name that is in no table, such as a fitted coefficient's, stands for any number in any units."""
    return VARIABLES.get(name) or _HELPERS.get(name) or Variable(name, "", name, bounds=(-inf, inf))


def is_additive(name: str) -> bool:
    """Whether a quantity builds up over time, as radiation and sunshine do, rather than being a state."""
    return name == "sunshine" or variable_of(name).units == FLUX


def limits_of(name: str) -> tuple[float, float]:
    """Values beyond these can only be codes for missing, such as -99.9, -999 or 9999."""
    variable = variable_of(name)
    low, high = variable.bounds
    if variable.units == FLUX and low == 0:
        return -90.0, 9000.0
    # Cloud cover beyond its scale is refused, and other shares overshoot under a low sun.
    highest = NO_NUMBER if name.startswith("cloud_") else min(max(2.0 * high, 90.0), NO_NUMBER)
    return low - max(0.5 * abs(low), 0.5), highest


@lru_cache(maxsize=256)
def parse_unit(text: str, name: str) -> Unit | None:
    """The conversion of a quantity from the units in `text`, or None if they cannot be its units."""
    if not variable_of(name).units:
        return Unit()
    spelled = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().strip()
    spelled = re.sub(r"\*\*|[\^{}]", "", re.sub("[−–]", "-", spelled))
    rated = re.fullmatch(r"([km]?)wh?/(\d*\.?\d*)([km]?)wp", spelled.replace(" ", ""))
    if rated and name in ("pv", "pv_dc"):  # for each unit of rated power, as in MW/6.6MWp or kWh/250kWp
        sizes, rating = {"": 1.0, "k": 1e3, "m": 1e6}, float(f"0{rated[2]}" if rated[2] else 1)
        base = Unit(HOUR, kind="sum") if "h" in spelled else Unit()
        return base._replace(factor=base.factor * sizes[rated[1]] / (rating * sizes[rated[3]])) if rating else None
    if name in ("pv", "pv_dc") and (energy := re.fullmatch(r"kwh(?:kwp?-1|/kwp?)(day-1|/day)?", _squeezed(spelled))):
        return Unit(HOUR / DAY) if energy[1] else Unit(HOUR, kind="sum")
    multiple = 1.0
    if found := re.match(r"(\d*\.?\d+(?:e-?\d+)?)(?:\s+|(?=[a-df-z°%]))(?=[a-z°%])", spelled):
        multiple, spelled = float(found[1]), spelled[found.end() :]
    if name == "sunshine":
        unit = _product(re.sub(r"tenths( of (an )?hours?)?", "h", spelled), name)
        multiple /= 10 if "tenths" in spelled else 1
    elif is_additive(name):
        unit = _product(spelled, name)
    else:
        unit = _listed(_squeezed(spelled), name)
    return unit._replace(factor=unit.factor * multiple) if unit and multiple else None


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_.()\[\]]", "", text)


def _listed(spelled: str, name: str) -> Unit | None:
    canonical = variable_of(name).units
    for spellings, size in (_OTHERS.get(name) or _OTHERS.get(canonical, {_squeezed(canonical.lower()): 1})).items():
        if spelled in spellings.split():
            return Unit(*size) if isinstance(size, tuple) else Unit(size)
    return None


def _product(spelled: str, name: str) -> Unit | None:
    """Multiply out symbols and powers. All that follows a slash divides, as in kWh/m2 day."""
    spelled = re.sub(r"\bsquare (met(?:er|re))s?", r"\g<1>2", spelled)
    spelled = re.sub(r"\b(?:per|a(?= (?:day|month|year)))\b", "/", re.sub(r"(?<=[wjh])(?=c?m-?2)", " ", spelled))
    spans = 1
    if found := re.search(r"/ ?([1-9]\d*) ?(h|min)[a-z]*$| ([1-9]\d*)(h|min)[a-z]*-1$", spelled):  # as in J/m2/6h
        spans, spelled = int(found[1] or found[3]), f"{spelled[: found.start()]}/{found[2] or found[4]}"
    tokens = r"(/)|([a-z]+)(-?\d)?"
    if re.sub(tokens + r"|[\s*.·_()\[\]-]", "", spelled):
        return None
    size, powers, per, dividing = 1 / spans, (0, 0, 0), None, False
    for slash, symbol, exponent in re.findall(tokens, spelled):
        dividing = dividing or bool(slash)
        power = -abs(int(exponent or 1)) if dividing else int(exponent or 1)
        if symbol in _PERIODS and power == -1 and per is None:
            per = _PERIODS[symbol]
        elif symbol in _SYMBOLS:
            size *= _SYMBOLS[symbol][0] ** power
            energy, length, time = (old + power * new for old, new in zip(powers, _SYMBOLS[symbol][1], strict=True))
            powers = (energy, length, time)
        elif not slash:
            return None
    if name == "sunshine":
        return Unit(size / HOUR, kind="sum", per=per) if powers == (0, 0, 1) else None
    if powers == (1, -2, 0):
        return Unit(size / DAY) if per == "day" else Unit(size, kind="sum", per=per)
    return Unit(size) if powers == (1, -2, -1) and per is None else None
