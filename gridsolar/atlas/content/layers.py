"""A layer is one variable on one plane, with the words that describe it. A stack is its values for some periods."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.atlas.content.memory import Rows
from gridsolar.atlas.content.periods import Period
from gridsolar.atlas.words import Words
from gridsolar.variables import VARIABLES

__all__ = ["Layer", "Stack", "joined_by_dots", "public"]

_SAMPLE = 50_000  # values of a map that stand for all
_FOLDERS = re.compile(r"""(?<![^\s'"(=])(?:[A-Za-z]:|~|\.\.?)?[/\\](?:[^\s/\\]+[/\\])+""")
_SECRETS = re.compile(r"(?<=://)[^\s/@]+@|(?<=\S)\?\S+=\S+")
_SYMBOLS = {"1": "", "degree": "°", "degrees": "°", "degC": "°C", "percent": "%"}


@dataclass(frozen=True, eq=False)
class Layer:
    """`array` has the grid's dimensions, and perhaps one of time. `chosen` says what was picked along any others."""

    variable: str
    plane: str
    array: xr.DataArray
    chosen: tuple[str, ...]
    words: Words

    @property
    def summed(self) -> bool:
        return "time: sum" in str(self.array.attrs.get("cell_methods", ""))

    @property
    def is_bearing(self) -> bool:
        return self.variable in ("aspect", "azimuth")

    @property
    def has_total(self) -> bool:
        """Whether it is energy on level ground, which an area multiplies."""
        return self.variable in ("ghi", "bhi", "dhi", "ghi_clear", "toa") and self.summed and self.is_plain

    @property
    def in_celsius(self) -> bool:
        """Whether it is a temperature that is stored in kelvin. A difference of two is left as it is."""
        return self.array.attrs.get("units") == "K" and self.is_plain

    @property
    def units(self) -> str:
        # Files spell them as UDUNITS does.
        return "degC" if self.in_celsius else str(self.array.attrs.get("units", "")).replace("W h", "Wh")

    @property
    def symbol(self) -> str:
        """The units as they are printed: kWh/m² for kWh m-2."""
        units = _SYMBOLS.get(self.units, self.units.replace(" kW-1", "/kWp"))
        return self.words.name(re.sub(r" (\w+)-([12])\b", lambda found: f"/{found[1]}{'²' * (found[2] == '2')}", units))

    @property
    def title(self) -> str:
        base = self.variable.removesuffix("_uncertainty")
        key = "variables.capacity_factor" if base == "pv" and self.units == "1" else f"variables.{base}"
        if key in self.words and base != self.variable:
            return self.words("variables.uncertainty", title=self.words(key))
        if key in self.words and (self.is_plain or base not in VARIABLES):
            return self.words(key)
        name = str(self.array.attrs.get("long_name") or self.variable)
        return self.words.name(name[0].upper() + name[1:])

    @property
    def plane_title(self) -> str:
        words, found = self.words, re.fullmatch(r"(latitude|optimal|[\d.]+)(?:,(equator|[\d.]+))?", self.plane)
        if not found:
            word, _, options = self.plane.partition(":")
            if word in ("single-axis", "two-axis", "terrain", "optimal"):
                return words(f"planes.{word}") + (f" ({options.replace(',', ', ')})" if options else "")
            return self.plane and words("planes.other", name=words.name(public(self.plane)))
        tilt, azimuth = found.groups()
        key = {"0": "horizontal", "90": "vertical"}.get(tilt, tilt if tilt.isalpha() else "tilted")
        slope = words(f"planes.{key}", angle=tilt.replace(".", words("decimal")))
        ways = {str(45 * index): way for index, way in enumerate(2 * words.list("compass"))}
        way = words("planes.equator") if azimuth == "equator" else ways.get(azimuth, f"{azimuth}°")
        return slope if tilt == "0" or azimuth is None else words("planes.facing", tilt=slope, way=way)

    @property
    def heading(self) -> str:
        return joined_by_dots(self.title, self.plane_title)

    def when(self, period: Period) -> str:
        return period.of_sums if self.summed else period.of_means

    def caption(self, when: str) -> str:
        return joined_by_dots(self.plane_title, when, *self.chosen)

    @property
    def is_plain(self) -> bool:
        """Whether it is the quantity that its name stands for, rather than a change or an error of that."""
        known, name = VARIABLES.get(self.variable), str(self.array.attrs.get("long_name", ""))
        return known is not None and (
            name in ("", known.long_name)
            or name.startswith({"pv": "PV", "optimal_tilt": "tilt"}.get(self.variable, ()))
        )


@dataclass(frozen=True, eq=False)
class Stack:
    """`rows` has the cells' values for each of `periods`. The first period is the one that a single map shows."""

    layer: Layer
    periods: list[Period]
    rows: Rows

    def indices(self, kind: str) -> list[int]:
        """Those of the first period for "summary", and of the others for "month" and "season"."""
        return [index for index, each in enumerate(self.periods) if kind == (each.kind if index else "summary")]

    @property
    def parts(self) -> list[int]:
        """The months or, if there are none, the seasons."""
        return self.indices("month") or self.indices("season")

    def sample(self, indices: Iterable[int]) -> NDArray[Any]:
        """Enough of the known values in some periods to fix a scale, with the least and the greatest."""
        return np.concatenate([np.zeros(0, np.float32), *(self._samples[index] for index in indices)])

    @cached_property
    def _samples(self) -> list[NDArray[Any]]:
        known = (row[np.isfinite(row)] for row in self.rows)
        return [
            np.r_[each[:: each.size // _SAMPLE + 1], each.min(), each.max()] if each.size > _SAMPLE else each
            for each in known
        ]


def joined_by_dots(*parts: str | None) -> str:
    return " · ".join(filter(None, parts))


def public(text: str) -> str:
    """Maps are published, so they name no folder of their maker's, and no password or token in an address."""
    return _SECRETS.sub("", _FOLDERS.sub("", text))
