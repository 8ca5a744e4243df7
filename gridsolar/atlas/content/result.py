"""A result as layers, and the values of each for its periods."""

import math
import re
import textwrap
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from gridsolar.atlas.content.layers import Layer, Stack, public
from gridsolar.atlas.content.memory import Budget, Rows
from gridsolar.atlas.content.periods import Period, Timeline, reduce
from gridsolar.atlas.space.grid import Grid
from gridsolar.atlas.words import Words, printable
from gridsolar.errors import InputError, note, unknown
from gridsolar.io.files.stored import unreadable
from gridsolar.io.shapes.clip import Clip
from gridsolar.sun.calendars import DAY, SEASONS
from gridsolar.sun.extraterrestrial import mean_toa

__all__ = ["Result", "reading"]

_TIMELESS = Period("all", "", "", "")
_FIRST = [name + figure for figure in ("", "_change", "_mean") for name in ("pv", "gti", "ghi", "dni")]
_SHARES_OF_TOA = ("kt", "coverage")
_ON_PLANES = ("gti", "pv", "module_temperature", "performance_ratio")
_START_IN_THE_MIDDLE = ("hour", "wavelength", "level")  # whose first map shows nothing
_PARTS_OF_A_YEAR = {"month": [str(number) for number in range(1, 13)], "season": list(SEASONS)}
_WHOLE_YEAR = ("year", "annual", "all")


@contextmanager
def reading(path: str | None) -> Iterator[None]:
    """Damage may lie anywhere in a file, and show only when that part is read."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library and codec has errors of its own
        raise error if path is None else unreadable(path, error) from None


class Result:
    """A dataset that gridsolar made. `attrs` is a copy, to which notes about the maps are added.

    Cells that are not `inside` the `clip` count as missing. `zone` is a clock's name, and its seconds ahead of UTC.
    """

    def __init__(
        self,
        dataset: xr.Dataset,
        grid: Grid | None = None,
        words: Words | None = None,
        budget: Budget | None = None,
        *,
        clip: Clip | None = None,
        inside: xr.Variable | None = None,
        zone: tuple[str, int] = ("UTC", 0),
        path: str | None = None,
    ) -> None:
        self.dataset, self.attrs, self.clip, self._path = dataset, dict(dataset.attrs), clip, path
        self.grid, self.words, self.budget = grid or Grid(dataset), words or Words(), budget or Budget()
        sizes = dict(zip(self.grid.dims, self.grid.shape, strict=True))
        self.inside = None if inside is None else inside.set_dims(sizes).values.ravel()
        self.timeline = None
        if "time" in dataset.dims:
            self.timeline = self._without_empty_ends(Timeline.of(dataset, self.words, *zone))

    def credit(self, own: str | None) -> list[str]:
        """The publisher's credit, the data's source and its terms. Of terms that quote a notice to show, just that."""
        source = public(str(self.attrs.get("source", "")))
        # A climate model's goes on to list its parts.
        source = textwrap.shorten(source if len(source) < 160 else re.split("[;:\n]", source)[0], 200, placeholder=" …")
        lines = [printable(own or ""), source and self.words("map.data", source=self.words.name(source))]
        for terms in str(self.attrs.get("license", "")).splitlines():
            notices = re.findall(r'"((?:Copyright|©)[^"]+)"', terms) or [textwrap.shorten(terms, 700)]
            lines += map(self.words.name, notices)
        return lines

    @property
    def variables(self) -> list[str]:
        """Those that can be mapped, the most wanted first."""
        names = [
            str(name)
            for name, each in self.dataset.data_vars.items()
            if {*self.grid.dims} <= {*each.dims}
            and (each.ndim or "units" in each.attrs)
            and each.dtype.kind in "fiub"
            and "grid_mapping_name" not in each.attrs
            and name not in ("lat", "lon", "crs")
            and not re.search(r"_(bnds|bounds|vertices)$", str(name))
        ]
        if not names:
            raise InputError("The result holds no variable to map. Give a file that gridsolar wrote.")
        return sorted(names, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST))

    def layers(self, variables: Sequence[str] = (), select: Mapping[str, str] | None = None) -> list[Layer]:
        """A layer for each variable and plane. Along other dimensions, `select` picks a label."""
        select = dict(select or {})
        further = {str(dim) for name in self.variables for dim in self.dataset[name].dims}
        further -= {"time", "plane", *self.grid.dims}
        for dim in select.keys() - further:
            raise InputError(
                f"--select cannot pick along {dim!r}. It can along: {', '.join(sorted(further)) or 'none'}."
            )
        layers = []
        for name in dict.fromkeys(variables or self.variables):
            if name not in self.variables:
                raise unknown("variable", name, self.variables)
            array, chosen = self.dataset[name], []
            parts = self._parts_of_a_year(array)
            for dim in [str(dim) for dim in array.dims if dim in further and (dim != parts or dim in select)]:
                index, label = self._pick(dim, select.get(dim))
                units = array[dim].attrs.get("units", "1")
                if units != "1" and dim != "hour":
                    chosen.append(f"{self.words.name(dim)} {label} {units}")  # even a lone level must be named
                elif array.sizes[dim] > 1:
                    chosen.append(f"{self.words.name(dim)} {self.words.name(label)}")
                array = array.isel({dim: index})
            chosen += self._years_compared(name)
            planes = {_picked_plane(array): array}
            if "plane" in array.dims:
                planes = {plane: array.isel(plane=index) for index, plane in enumerate(self.labels("plane"))}
            layers += [Layer(name, plane, each, (*chosen,), self.words) for plane, each in planes.items()]
        return layers

    def labels(self, dim: Hashable) -> list[str]:
        labels = self.dataset["plane_name" if dim == "plane" and "plane_name" in self.dataset else dim].values
        return [f"{label:g}" if isinstance(label, np.floating) else str(label) for label in labels]

    def periods(self, layer: Layer) -> list[Period]:
        """The summary, and then each whole month and season unless that only repeats it."""
        if self.timeline is not None and "time" in layer.array.dims:
            summary, parts = self.timeline.summary(), (*self.timeline.months(), *self.timeline.seasons())
            return [summary, *(part for part in parts if {*part.slots} != {*summary.slots})]
        if not (dim := self._parts_of_a_year(layer.array)):
            return [_TIMELESS]
        # Statistics have such an axis. Whether its entries add up is not known, so they are averaged.
        labels, words = self.labels(dim), self.words
        places = [range(at, at + 1) for at in map(labels.index, _PARTS_OF_A_YEAR[dim])]
        year = [range(at, at + 1) for at, label in enumerate(labels) if label.lower() in _WHOLE_YEAR]
        title = words("periods.year" if year else f"periods.all_{dim}s")
        named = zip(_PARTS_OF_A_YEAR[dim], words.list(f"{dim}s"), places, strict=True)
        return [
            Period("mean", title, title, title, (tuple(year or places),)),
            *(Period(key.zfill(2), name, name, name, ((place,),)) for key, name, place in named),
        ]

    def stack(self, layer: Layer, periods: Sequence[Period] | None = None, among: int = 1) -> Stack:
        """A layer's values for some periods, or for all. It is one `among` several that are held together."""
        periods = self.periods(layer) if periods is None else list(periods)
        return Stack(layer, periods, self.values(layer, periods, among))

    def values(self, layer: Layer, periods: Sequence[Period], among: int = 1) -> Rows:
        """The layer as (period, cell)."""
        rows: Rows = self.budget.rows((len(periods), self.grid.size), among)
        for window, cells in self._bands():
            for index, row in enumerate(self._reduced(layer, periods, window, cells)):
                row = row - np.float32(273.15 * layer.in_celsius)
                known = np.isfinite(row) & (True if self.inside is None else self.inside[cells])
                rows[index, cells] = np.where(known, row, np.float32("nan"))
        return rows

    def _bands(self) -> Iterator[tuple[dict[Hashable, slice], slice]]:
        """Windows of whole rows of the grid, and their cells."""
        height, width = (*self.grid.shape, 1)[0], math.prod(self.grid.shape[1:])
        step = math.ceil(height / math.ceil(height / max(self.budget.band // width, 1)))
        for top in range(0, height, step):
            bottom = min(top + step, height)
            yield dict.fromkeys(self.grid.dims[:1], slice(top, bottom)), slice(top * width, bottom * width)

    def _reduced(
        self, layer: Layer, periods: Sequence[Period], window: Mapping[Hashable, slice], cells: slice
    ) -> Iterator[NDArray[np.float32]]:
        timeline, count = self.timeline, cells.stop - cells.start
        values_of = self._reader(layer.array, window)
        if timeline is None or "time" not in layer.array.dims:
            rows = values_of(slice(None)).astype(np.float32)
            picks = ([span.start for span in each.slots[0]] if each.slots else [0] for each in periods)
            return (rows[pick].mean(axis=0) for pick in picks)
        # A ratio of sums is the mean of its parts, weighted by their denominators.
        sunlight = self._sunlight(layer) if layer.variable == "performance_ratio" else None
        sunlight_of = None if sunlight is None else self._reader(sunlight.array, window)
        by_toa = layer.variable in (*_SHARES_OF_TOA, "performance_ratio") and len(timeline.steps) > 1

        def read(steps: slice) -> tuple[NDArray[Any], NDArray[Any]]:
            values, shares = values_of(steps), timeline.shares[steps, None]
            weights = timeline.lengths[steps, None] * shares
            if sunlight and sunlight_of:
                amounts = sunlight_of(steps) / (values if sunlight.variable == "pv" else 1.0)
                weights = np.nan_to_num(amounts) * (shares if sunlight.summed else weights)
            elif by_toa:
                weights = weights * self._toa(timeline, steps, cells)
            return values * shares if layer.summed else values, weights

        return reduce(periods, read, count, summed=layer.summed, stride=max(self.budget.block // count, 1))

    def _reader(self, array: xr.DataArray, window: Mapping[Hashable, slice]) -> Any:
        """A function from some steps to their values as (step, cell)."""
        variable = array.variable.isel(window)
        leading = [dim for dim in variable.dims if dim not in self.grid.dims]
        with reading(self._path):
            variable = variable.compute() if variable.size <= self.budget.block else variable

        def values_of(steps: slice) -> NDArray[Any]:
            with reading(self._path):
                part = variable.isel(dict.fromkeys(leading, steps)).compute().transpose(*leading, *self.grid.dims)
            return np.asarray(part.values).reshape(len(part) if leading else 1, -1)

        return values_of

    def _sunlight(self, layer: Layer) -> Layer | None:
        """`gti` or `pv` on the same plane and steps."""
        for name in ("gti", "pv"):
            if name in self.variables and self.dataset[name].dims == self.dataset[layer.variable].dims:
                picked = self.dataset[name].dims
                labels = {
                    dim: layer.array[dim] for dim in picked if dim not in layer.array.dims and dim in layer.array.coords
                }
                if len(labels) + layer.array.ndim == len(picked):
                    return replace(layer, variable=name, array=self.dataset[name].sel(labels))
        return None

    def _years_compared(self, name: str) -> list[str]:
        """What a figure of `gridsolar change` stands for."""
        spans = {each: str(self.attrs.get(f"{each}_years", "")).split("-") for each in ("baseline", "future")}
        years = {each: "–".join(dict.fromkeys(span)) for each, span in spans.items()}
        if not all(years.values()):
            return []
        return [years.get(name.rpartition("_")[2]) or self.words("periods.against", **years)]

    def _parts_of_a_year(self, array: xr.DataArray) -> str | None:
        """The dimension of the twelve months or the four seasons, if it stands in for time."""
        dims = [dim for dim in _PARTS_OF_A_YEAR if dim in array.dims and "time" not in array.dims]
        return next((dim for dim in dims if {*_PARTS_OF_A_YEAR[dim]} <= {*self.labels(dim)}), None)

    def _without_empty_ends(self, timeline: Timeline) -> Timeline:
        """Input that starts or ends within a period leaves it missing, which would blank every total."""
        array, steps = self.dataset[self.variables[0]], timeline.steps
        if "time" in array.dims and timeline.lengths.min() >= DAY and len(steps) > 1 and not timeline.climate:
            one = array.variable.isel({dim: 0 for dim in array.dims if dim not in ("time", *self.grid.dims)})
            is_long = timeline.lengths.min() > 32 * DAY  # near the pole, a dark December is not missed

            def is_empty(end: int, beside: int) -> bool:
                most = 0.5 * int(one.isel(time=beside).count()) if is_long else 0
                return int(one.isel(time=end).count()) <= most

            with reading(self._path):
                first, last = is_empty(0, 1), is_empty(-1, -2)
            return timeline.without(first, last)
        return timeline

    def _toa(self, timeline: Timeline, steps: slice, cells: slice) -> NDArray[Any]:
        start, end = (each[steps, None] - timeline.ahead for each in (timeline.start, timeline.end))
        lon, lat = self.grid.places(cells)
        if (end - start).min() < DAY:
            return np.asarray(mean_toa(start, end, lat, lon, timeline.calendar))
        # Over whole days only latitude matters.
        table = np.linspace(-90.0, 90.0, 721)
        return np.array([np.interp(lat, table, row) for row in mean_toa(start, end, table, 0.0, timeline.calendar)])

    def _pick(self, dim: str, wanted: str | None) -> tuple[int, str]:
        labels = self.labels(dim)
        if wanted is None:
            wanted = labels[len(labels) // 2 if dim in _START_IN_THE_MIDDLE else 0]
            if len(labels) > 1:
                note(
                    self.attrs, f"Of {len(labels)} along {dim}, {wanted} is shown; --select {dim}=LABEL picks another."
                )
        if wanted not in labels:
            raise unknown(dim, wanted, labels)
        return labels.index(wanted), wanted


def _picked_plane(array: xr.DataArray) -> str:
    """The plane that was picked beforehand, if it belongs to this variable, since xarray hands it to all."""
    named = str(array.name).startswith(_ON_PLANES) or "plane" in f"{array.attrs.get('long_name')}"
    labels = [array[name] for name in ("plane_name", "plane") if name in array.coords]
    return str(labels[0].item()) if named and labels and not labels[0].ndim else ""
