"""A result as layers: one variable on one plane, with words for its title and values for each period."""

import os
import re
import textwrap
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.atlas.content.periods import MONTHS, Period, Timeline, reduce
from gridsolar.atlas.space.grid import Grid
from gridsolar.errors import InputError, note, unknown
from gridsolar.io.writing.results import open_result
from gridsolar.sun.calendars import DAY
from gridsolar.sun.extraterrestrial import mean_toa

__all__ = ["Layer", "Result", "Source", "opened", "public"]

Source = str | os.PathLike[str] | xr.Dataset | xr.DataArray

_TIMELESS = Period("all", "", "", "")
# Statistics have a month axis and no time. Whether their months add up is not known.
_TWELVE_MONTHS = [
    Period("mean", "Mean month", "Mean of the twelve months", "Mean of the twelve months"),
    *(Period(f"{number:02}", name, name, name) for number, name in enumerate(MONTHS, 1)),
]
_FIRST = ("gti", "ghi", "dni")
_SHARES_OF_TOA = ("kt", "coverage")
_START_IN_THE_MIDDLE = ("hour", "wavelength", "level")  # whose first map shows nothing
_IN_MEMORY = 2**27  # values
_FOLDERS = re.compile(r"""(?<![^\s'"(=])(?:[A-Za-z]:|~|\.\.?)?[/\\](?:[^\s/\\]+[/\\])+""")
_SECRETS = re.compile(r"(?<=://)[^\s/@]+@|(?<=\S)\?\S+=\S+")
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west", "north")
_TILTS = {"latitude": "Tilted at the latitude", "optimal": "Optimally tilted", "90": "Vertical"}
_PLANES = {
    "optimal": "Optimally tilted plane",
    "single-axis": "Single-axis tracker",
    "two-axis": "Two-axis tracker",
    "terrain": "Ground surface, following the terrain",
}


@dataclass(frozen=True, eq=False)
class Layer:
    """`array` has the grid's dimensions, and perhaps time. `chosen` says what was picked along any others."""

    variable: str
    plane: str
    array: xr.DataArray
    chosen: tuple[str, ...]

    @property
    def summed(self) -> bool:
        return "time: sum" in self.array.attrs.get("cell_methods", "")

    @property
    def is_bearing(self) -> bool:
        return self.variable in ("aspect", "azimuth")

    @property
    def units(self) -> str:
        return str(self.array.attrs.get("units", "")).replace("W h", "Wh")  # files spell it as UDUNITS does

    @property
    def symbol(self) -> str:
        """The units as they are printed: kWh/m² for kWh m-2."""
        if self.units in ("1", "degree", "degrees"):
            return "" if self.units == "1" else "°"
        return re.sub(r" (\w+)-([12])\b", lambda found: f"/{found[1]}{'²' * (found[2] == '2')}", self.units)

    @property
    def title(self) -> str:
        name = str(self.array.attrs.get("long_name") or self.variable)
        return name[0].upper() + name[1:]

    @property
    def plane_title(self) -> str:
        found = re.fullmatch(r"(latitude|optimal|[\d.]+),(equator|[\d.]+)", self.plane)
        if not found:
            word, _, options = self.plane.partition(":")
            if word in _PLANES:
                return _PLANES[word] + (f" ({options.replace(',', ', ')})" if options else "")
            return self.plane and f"Plane {self.plane}"
        tilt, azimuth = found.groups()
        slope = _TILTS.get(tilt, f"Tilted {tilt}°")
        names = {str(45 * index): name for index, name in enumerate(_COMPASS)} | {"equator": "the equator"}
        return "Horizontal" if tilt == "0" else f"{slope}, facing {names.get(azimuth, f'{azimuth}°')}"

    def when(self, period: Period) -> str:
        return period.of_sums if self.summed else period.of_means

    def caption(self, when: str) -> str:
        return " · ".join(filter(None, (self.plane_title, when, *self.chosen)))


class Result:
    """A dataset that gridsolar made. `attrs` is a copy, to which notes about the maps are added."""

    def __init__(self, dataset: xr.Dataset) -> None:
        if "time" in dataset.coords and "time" not in dataset.dims:  # one step, picked from a result
            dataset = dataset.reset_coords([n for n in dataset.coords if str(n).endswith("_bnds")]).expand_dims("time")
        self.dataset, self.attrs = dataset, dict(dataset.attrs)
        self.grid = Grid(dataset)
        self.timeline = self._without_empty_ends(Timeline.of(dataset)) if "time" in dataset.dims else None

    def credit(self, own: str | None) -> str:
        """The publisher's credit, the data's source and its terms. Of terms that quote a notice to show, just that."""
        source = textwrap.shorten(public(str(self.attrs.get("source", ""))), 200, placeholder=" […]")
        lines = [own or "", source and f"Data: {source}"]
        for terms in str(self.attrs.get("license", "")).splitlines():
            lines += re.findall(r'"((?:Copyright|©)[^"]+)"', terms) or [terms]
        return " ".join(f"{line.strip().rstrip('.')}." for line in lines if line.strip())

    @property
    def variables(self) -> list[str]:
        """Those that can be mapped, the most wanted first."""
        names = [
            str(name)
            for name, each in self.dataset.data_vars.items()
            if {*self.grid.dims} <= {*each.dims}
            and (each.ndim or "units" in each.attrs)
            and each.dtype.kind in "fiu"
            and name not in ("lat", "lon")
            and not re.search(r"_(bnds|bounds|vertices)$", str(name))
        ]
        if not names:
            raise InputError("The result holds no variable to map. Give a file that gridsolar wrote.")
        return sorted(names, key=lambda name: (*_FIRST, name).index(name))

    def layers(self, variables: Sequence[str] = (), select: Mapping[str, str] | None = None) -> list[Layer]:
        """A layer for each variable and plane. Along other dimensions, `select` picks a label."""
        select = dict(select or {})
        further = {str(dim) for name in self.variables for dim in self.dataset[name].dims}
        further -= {"time", "plane", *self.grid.dims}
        if "month" not in select and "time" not in self.dataset.dims and self.dataset.sizes.get("month") == 12:
            further.discard("month")
        for dim in select.keys() - further:
            raise InputError(
                f"--select cannot pick along {dim!r}. It can along: {', '.join(sorted(further)) or 'none'}."
            )
        layers = []
        for name in dict.fromkeys(variables or self.variables):
            if name not in self.variables:
                raise unknown("variable", name, self.variables)
            array, chosen = self.dataset[name], []
            for dim in [str(dim) for dim in array.dims if dim in further]:
                index, label = self._pick(dim, select.get(dim))
                units = array[dim].attrs.get("units", "1")
                if units != "1" and dim != "hour":
                    chosen.append(f"{dim} {label} {units}")  # even a lone level must be named
                elif array.sizes[dim] > 1:
                    chosen.append(f"{dim} {label}")
                array = array.isel({dim: index})
            if "plane" not in array.dims:
                layers.append(Layer(name, str(array["plane"].item()) if _on_a_plane(array) else "", array, (*chosen,)))
                continue
            for index, plane in enumerate(self._labels("plane")):
                layers.append(Layer(name, plane, array.isel(plane=index), (*chosen,)))
        return layers

    def periods(self, layer: Layer) -> list[Period]:
        """The summary, and then each whole month unless that only repeats it."""
        if self.timeline is None or "time" not in layer.array.dims:
            return _TWELVE_MONTHS if "month" in layer.array.dims else [_TIMELESS]
        summary = self.timeline.summary()
        return [summary, *(month for month in self.timeline.months() if month.slots != summary.slots)]

    def values(self, layer: Layer, periods: Sequence[Period]) -> NDArray[np.float32]:
        """The layer as (period, cell)."""
        cells, timeline = self.grid.size, self.timeline
        if timeline is None or "time" not in layer.array.dims:
            rows = layer.array.transpose(..., *self.grid.dims).values.astype(np.float32).reshape(-1, cells)
            return np.array([rows[int(each.key) - 1] if each.key.isdigit() else rows.mean(axis=0) for each in periods])
        array = layer.array.variable.transpose("time", *self.grid.dims)
        if array.size <= _IN_MEMORY:
            array = array.compute()

        def read(steps: slice) -> tuple[NDArray[Any], NDArray[Any]]:
            values, shares = array[steps].values.reshape(-1, cells), timeline.shares[steps, None]
            weights = timeline.lengths[steps, None] * shares
            if layer.variable in _SHARES_OF_TOA and len(timeline.steps) > 1:
                weights = weights * self._toa(timeline, steps)
            return values * shares if layer.summed else values, weights

        values = np.empty((len(periods), cells), np.float32)
        for row, each in zip(values, reduce(periods, read, cells, summed=layer.summed), strict=True):
            row[:] = each
        return values

    def _without_empty_ends(self, timeline: Timeline) -> Timeline:
        """Input that starts or ends within a period leaves it missing everywhere, which would blank every total."""
        array, steps = self.dataset[self.variables[0]], timeline.steps
        if "time" in array.dims and timeline.lengths.min() >= DAY and len(steps) > 1 and not timeline.climate:
            first, last = (bool(array.isel(time=end).isnull().all()) for end in (0, -1))
            steps = steps[first : len(steps) - last] or steps
        return replace(timeline, steps=steps)

    def _toa(self, timeline: Timeline, steps: slice) -> NDArray[Any]:
        start, end = timeline.start[steps, None], timeline.end[steps, None]
        if (end - start).min() < DAY:
            return np.asarray(mean_toa(start, end, self.grid.lat, self.grid.lon, timeline.calendar))
        # Over whole days only latitude matters.
        lat = np.linspace(-90.0, 90.0, 721)
        return np.array(
            [np.interp(self.grid.lat, lat, row) for row in mean_toa(start, end, lat, 0.0, timeline.calendar)]
        )

    def _labels(self, dim: Hashable) -> list[str]:
        labels = self.dataset["plane_name" if dim == "plane" and "plane_name" in self.dataset else dim].values
        return [f"{label:g}" if isinstance(label, np.floating) else str(label) for label in labels]

    def _pick(self, dim: str, wanted: str | None) -> tuple[int, str]:
        labels = self._labels(dim)
        if wanted is None:
            wanted = labels[len(labels) // 2 if dim in _START_IN_THE_MIDDLE else 0]
            if len(labels) > 1:
                note(
                    self.attrs, f"Of {len(labels)} along {dim}, {wanted} is shown; --select {dim}=LABEL picks another."
                )
        if wanted not in labels:
            raise unknown(dim, wanted, labels)
        return labels.index(wanted), wanted


def public(text: str) -> str:
    """Maps are published, so they name no folder of their maker's, and no password or token in an address."""
    return _SECRETS.sub("", _FOLDERS.sub("", text))


def _on_a_plane(array: xr.DataArray) -> bool:
    """Whether a plane that was picked beforehand belongs to this variable, since xarray hands it to all."""
    return "plane" in array.coords and "plane" in f"{array.attrs.get('long_name')}"


@contextmanager
def opened(source: Source) -> Iterator[Result]:
    if isinstance(source, xr.DataArray):
        source = source.to_dataset(name=source.name or "value")
    if isinstance(source, xr.Dataset):
        # A lazy result would otherwise be worked out again for each layer.
        yield Result(source.compute() if source.nbytes <= 4 * _IN_MEMORY else source)
    else:
        with open_result(source) as dataset:
            yield Result(dataset)
