"""The planes that radiation is mapped onto, and their spelling. `str(plane)` is its label in the output."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Real
from os import PathLike, fspath
from typing import Any, ClassVar

import numpy as np
import xarray as xr
from dask.base import tokenize

from gridsolar.errors import InputError, unknown
from gridsolar.sun.trackers import ROTATION_LIMIT

__all__ = ["AnyPlane", "Plane", "SingleAxis", "Terrain", "TwoAxis", "parse_options", "parse_plane"]

_COMPASS = "a compass direction from 0 to 360 degrees (90 is east, 180 south), 'equator'"
_COVER = "a row's width over the distance between rows, 0 to 1"
_ANSWERS = {"yes": True, "true": True, "no": False, "false": False}


class AnyPlane:
    """Planes with the same label are the same plane."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AnyPlane) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))


@dataclass(frozen=True, eq=False)
class Plane(AnyPlane):
    """A fixed plane.

    `tilt` is degrees from the horizontal, 0 to 180, "latitude" for each cell's absolute latitude, or "optimal" for the
    tilt at which each cell collects the most. `azimuth` is the compass direction that the plane faces (0 north, 90
    east), or "equator". Either may also be a grid: a DataArray, or the path of a file. With a ground cover ratio `gcr`,
    the width of a row over the distance between rows, the plane is one of many rows that shade each other.
    """

    tilt: Any
    azimuth: Any = "equator"
    gcr: float = field(default=0.0, kw_only=True)

    def __post_init__(self) -> None:
        _check("tilt", self.tilt, 180, ("latitude", "optimal"), "0 to 180 degrees, 'latitude', 'optimal'", grid=True)
        _check("azimuth", self.azimuth, 360, ("equator",), _COMPASS, grid=True)
        _check("gcr", self.gcr, 1, (), _COVER)

    def __str__(self) -> str:
        return self._label

    @property
    def optimal(self) -> bool:
        """Whether the tilt is left for a run to find."""
        return isinstance(self.tilt, str) and self.tilt == "optimal"

    @cached_property
    def _label(self) -> str:
        label = f"{_spell(self.tilt)},{_spell(self.azimuth)}"
        return ("optimal" if label == "optimal,equator" else label) + (f":gcr={_spell(self.gcr)}" if self.gcr else "")


class _Named(AnyPlane):
    """A plane that is spelled as a word, and then those of its options that are not at their default."""

    word: ClassVar[str]

    def __str__(self) -> str:
        options = {each.name: (_spell(getattr(self, each.name)), _spell(each.default)) for each in fields(self)}  # type: ignore[arg-type]
        changed = ",".join(f"{name}={value}" for name, (value, default) in options.items() if value != default)
        return f"{self.word}:{changed}" if changed else self.word


@dataclass(frozen=True, eq=False, kw_only=True)
class SingleAxis(_Named):
    """A tracker that turns by up to `limit` degrees to either side, about an axis that dips by `tilt` to `azimuth`.

    By default the axis is level and runs from north to south. With a ground cover ratio `gcr`, the width of a row over
    the distance between rows, the tracker backtracks so that rows never shade each other, unless `backtrack` is off.
    """

    word = "single-axis"

    tilt: float | str = 0.0
    azimuth: float | str = "equator"
    limit: float = ROTATION_LIMIT
    gcr: float = 0.0
    backtrack: bool = True

    def __post_init__(self) -> None:
        _check("axis tilt", self.tilt, 90, ("latitude",), "0 to 90 degrees, 'latitude'")
        _check("axis azimuth", self.azimuth, 360, ("equator",), _COMPASS)
        _check("limit", self.limit, 90, (), "0 to 90 degrees")
        _check("gcr", self.gcr, 1, (), _COVER)
        if (answer := _ANSWERS.get(str(self.backtrack).lower(), self.backtrack)) not in (True, False):
            raise InputError(f"A plane cannot have backtrack={self.backtrack}. Give yes or no.")
        object.__setattr__(self, "backtrack", bool(answer))
        if self.tilt and self.gcr and not self.backtrack:
            raise InputError("Rows that shade each other need a level axis. Leave out tilt, or let them backtrack.")


@dataclass(frozen=True, eq=False, kw_only=True)
class TwoAxis(_Named):
    """A tracker that faces the sun, as far as a tilt of `limit` degrees allows."""

    word = "two-axis"

    limit: float = 90.0

    def __post_init__(self) -> None:
        _check("limit", self.limit, 90, (), "0 to 90 degrees")


@dataclass(frozen=True, eq=False)
class Terrain(_Named):
    """The ground itself, with the slope and aspect of the elevation model."""

    word = "terrain"


_NAMED: dict[str, Any] = {kind.word: kind for kind in (SingleAxis, TwoAxis, Terrain)}


def parse_plane(value: Any) -> AnyPlane:
    """A plane from its spelling on the command line, from a pair of angles, or as it is."""
    if isinstance(value, AnyPlane):
        return value
    if isinstance(value, str):
        word, _, options = value.partition(":")
        word = word.strip().lower().replace("_", "-")
        if word in _NAMED:
            return _NAMED[word](**parse_options(word, options, [each.name for each in fields(_NAMED[word])]))
        # A file's name may hold a colon too, but no equals sign after it.
        if rows := re.fullmatch(r"(.*):([^:/\\]*=[^:/\\]*)", value):
            return replace(parse_plane(rows[1]), **parse_options("a fixed plane", rows[2], ["gcr"]))  # type: ignore[type-var]
        if value.strip().lower() == "optimal":
            return Plane("optimal")
    parts = value.split(",") if isinstance(value, str) else value
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(
            f"Cannot read the plane {value!r}. Write TILT,AZIMUTH, such as 35,180 or latitude,equator, "
            f"or one of: optimal, {', '.join(_NAMED)}."
        )
    return Plane(*map(_read, parts))


def parse_options(word: str, text: str, names: Collection[str]) -> dict[str, Any]:
    """The options in `word:name=value,name=value`."""
    options = {}
    for item in filter(str.strip, text.split(",")):
        name, equals, value = item.partition("=")
        name = name.strip().lower()
        if not names:
            raise InputError(f"{word} takes no options, so leave out {text!r}.")
        if not equals or name in options:
            raise InputError(
                f"Cannot read {item!r} after {word}. Write NAME=VALUE once for any of: {', '.join(names)}."
            )
        if name not in names:
            raise unknown(f"option of {word}", name, names)
        options[name] = _read(value)
    return options


def _read(part: Any) -> Any:
    if not isinstance(part, str):
        return part
    try:
        return float(part)
    except ValueError:
        return part.strip() if _is_grid(part) else part.strip().lower()


def _is_grid(value: Any) -> bool:
    """A path has a folder or a suffix, which tells it from a mistyped word or number."""
    if isinstance(value, str):
        return bool(re.search(r"[/\\]|\.[a-z]", value, re.IGNORECASE))
    return isinstance(value, xr.DataArray | PathLike)


def _check(name: str, value: Any, limit: float, words: Collection[str], wanted: str, grid: bool = False) -> None:
    number = isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= limit
    if not (number or (isinstance(value, str) and value in words) or (grid and _is_grid(value))):
        shown = (
            _spell(value) if isinstance(value, Real) else repr(value) if np.isscalar(value) else type(value).__name__
        )
        raise InputError(f"A plane cannot have the {name} {shown}. Give {wanted}{' or a file' if grid else ''}.")


def _spell(value: Any) -> str:
    if isinstance(value, xr.DataArray):  # names alone would not tell two grids apart
        return f"{value.name or 'grid'}#{tokenize(value.dims, value.data, *value.indexes.values())[:6]}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str | PathLike):
        return fspath(value)
    return np.format_float_positional(value + 0.0, trim="-")
