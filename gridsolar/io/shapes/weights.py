"""What each cell counts for in each region: its area there, or the capacity or land that a grid or a table gives."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.errors import InputError, doubt, note, unknown
from gridsolar.io.fields import open_field
from gridsolar.io.neighbours import locator
from gridsolar.io.shapes.features import SUFFIXES, Feature, listed, polygons_of, read_features
from gridsolar.io.shapes.overlaps import Overlap, contains, overlaps
from gridsolar.io.tables.places import read_places
from gridsolar.sphere import up_vectors

__all__ = ["Places", "Weights", "weigh"]

Cells = NDArray[np.intp]

_TABLES = (".csv", ".tsv", ".txt", ".gz", ".xlsx")
_CAPACITY = r"^(?!.*factor).*(capacit|p_nom|power|weight|leistung|(^|_)[kmg]wp?($|_))"
_FUEL = r"fuel|carrier|technology|source|energietr"
_PER_AREA = (
    r"m *[*^]*(-2|⁻²)|(/|\bper\b) *(k?m *[*^]*[2²]|ha|hectare|sq)|ha *[*^]*-1"
    r"|^(1|%|percent|fraction|share|\(?0 *- *1\)?)$"
)
_WITHIN = np.array([-0.375, -0.125, 0.125, 0.375])  # where a cell is sampled, in cells from its centre


class Places(NamedTuple):
    """The centres of a dataset's cells."""

    lat: xr.Variable
    lon: xr.Variable

    @classmethod
    def of(cls, dataset: xr.Dataset) -> "Places":
        return cls(*(dataset.variables[name].to_base_variable().compute() for name in cls._fields))

    @property
    def sizes(self) -> dict[Any, int]:
        return {**self.lat.sizes, **self.lon.sizes}

    def overlaps(self, features: list[Feature]) -> list[Overlap]:
        return overlaps([each.shape for each in features], *(each.set_dims(tuple(self.sizes)).values for each in self))

    def at(self, index: Any) -> Floats:
        """Latitudes and longitudes of cells, from an index along each dimension."""
        return np.array([each.set_dims(self.sizes).values[tuple(index)] for each in self], float)

    def centres(self, cells: Cells) -> Floats:
        return self.at(np.unravel_index(cells, tuple(self.sizes.values())))

    def samples(self, cells: Cells) -> Floats:
        """Points that fill each cell evenly, as (latitude or longitude, cell, point). A mesh has only its centres."""
        shape, points = tuple(self.sizes.values()), self.centres(cells)[..., None]
        index = np.array(np.unravel_index(cells, shape))
        for axis, step in enumerate(np.eye(2, dtype=int)[..., None] if len(shape) == 2 else ()):
            before, after = (np.clip(index + way * step, 0, np.array(shape)[:, None] - 1) for way in (-1, 1))
            size = ((self.at(after) - self.at(before) + 180.0) % 360.0 - 180.0) / np.maximum((after - before)[axis], 1)
            points = (points[..., None] + np.nan_to_num(size)[..., None, None] * _WITHIN).reshape(
                2, cells.size, 4 ** (axis + 1)
            )
        return points

    def holding(self, lat: Floats, lon: Floats) -> Cells:
        """The cell that holds each place, or -1."""
        if not lat.size:
            return np.zeros(lat.shape, np.intp)
        found = locator(*self, up_vectors(lat.ravel(), lon.ravel())).neighbours(lat.ravel(), lon.ravel())
        nearest = tuple(np.choose(found.weights.argmax(axis=0), each) for each in found.cells)
        return np.where(found.inside, np.ravel_multi_index(nearest, tuple(self.sizes.values())), -1).reshape(lat.shape)


class Weights(NamedTuple):
    """For each region its cells, as flat indices that may repeat, and what they count for."""

    regions: list[tuple[Cells, Floats]]
    units: str
    meaning: str


def weigh(
    source: Any, features: list[Feature], areas: list[Overlap], like: xr.Dataset, attrs: dict[str, Any]
) -> Weights:
    """`source` is None for area, plants, polygons or a grid. `areas` are the features' overlaps with `like`."""
    if source is None:
        return Weights([(each.cells, each.weights) for each in areas], "km2", "area on the grid")
    path, column = source, None
    if isinstance(source, str | os.PathLike) and not Path(source).exists() and ":" in os.fspath(source)[2:]:
        path, _, column = os.fspath(source).rpartition(":")
    suffix = Path(path).suffix.lower() if isinstance(path, str | os.PathLike) else ""
    if suffix in SUFFIXES or hasattr(path, "geom_type"):
        return _of_shapes(read_features(path), column, features, Places.of(like), attrs)
    if suffix in _TABLES or isinstance(path, pd.DataFrame):
        return _of_plants(path, column, features, Places.of(like), attrs)
    if not isinstance(source, str | os.PathLike | xr.DataArray):
        raise InputError(f"--weights takes a file, a DataArray, or a frame of plants or polygons, not {source!r:.60}.")
    return _of_grid(source, features, areas, like, attrs)


def _of_shapes(
    shapes: list[Feature], column: str | None, features: list[Feature], grid: Places, attrs: dict[str, Any]
) -> Weights:
    """Polygons without capacities are the land that is available. Any other shapes are plants."""
    table = pd.DataFrame([each.properties for each in shapes], range(len(shapes)))
    sized = column or any(re.search(_CAPACITY, str(name).lower()) for name in table.columns)
    if not sized and all(each.shape.area > 0 for each in shapes):
        note(attrs, "The weights are polygons without capacities, so the land inside them counts.")
        land = shapely.union_all(np.concatenate([polygons_of(each.shape) for each in shapes]))
        areas = grid.overlaps([Feature(each.name, each.shape & land) for each in features])
        return Weights([(each.cells, each.weights) for each in areas], "km2", "area of the available land")
    lon, lat = shapely.get_coordinates(shapely.point_on_surface([each.shape for each in shapes])).T
    sizes = table[[name for name in table if name == column or re.search(f"{_CAPACITY}|{_FUEL}", str(name).lower())]]
    return _of_plants(
        sizes.assign(name=[each.name for each in shapes], lat=lat, lon=lon), column, features, grid, attrs
    )


def _of_plants(
    source: Any, column: str | None, features: list[Feature], grid: Places, attrs: dict[str, Any]
) -> Weights:
    plants = read_places(source, attrs)
    label = "The table of plants" if isinstance(source, pd.DataFrame) else os.fspath(source)
    if (column := _capacity_column(plants, column, label)) is None:
        note(attrs, f"{label} has no capacities, so all plants count alike.")
    sizes = plants[column].to_numpy(float) if column else np.ones(len(plants))
    if (bad := (sizes < 0) | np.isinf(sizes)).any():
        first = f"{sizes[bad][0]:g} for {plants['name'][bad].iloc[0]!r} on line {plants.index[bad][0]}"
        raise InputError(f"{label} has {first}, but weights must be finite and not negative.")
    _doubt_fuels(plants, label, attrs)
    lat, lon = plants["lat"].to_numpy(), plants["lon"].to_numpy()
    cells = grid.holding(lat, lon)
    usable, regions = (cells >= 0) & ~np.isnan(sizes), []
    counted = np.zeros_like(usable)
    for feature in features:
        shapely.prepare(feature.shape)
        inside = usable & contains(feature.shape, lat, lon)
        regions.append((cells[inside], sizes[inside]))
        counted |= inside
    for left_out, why in ((np.isnan(sizes), f"having no {column}"), (cells < 0, "being outside the grid")):
        if left_out.any():
            doubt(attrs, f"Plants left out, {why}: {listed([*plants['name'][left_out]])}.")
    if (usable & ~counted).any():
        note(attrs, f"Plants left out, being in no region: {listed([*plants['name'][usable & ~counted]])}.")
    return Weights(regions, plants.attrs["units"].get(column, "1"), f"sum of the plants' {column or 'number'}")


def _doubt_fuels(plants: pd.DataFrame, label: str, attrs: dict[str, Any]) -> None:
    """Public lists of power plants hold all kinds."""
    for name in (name for name in plants.columns[3:] if re.search(_FUEL, name)):
        kinds = plants[name].astype(str)
        other = kinds.str.contains(r"(?i)\b(?:wind|hydro|coal|lignite|gas|oil|nuclear|biomass)")
        if other.any():
            found = listed([*kinds[other].unique()])
            doubt(attrs, f"All plants in {label} count, though its {name} includes {found}. Keep only the solar ones.")


def _capacity_column(plants: pd.DataFrame, wanted: str | None, label: str) -> str | None:
    others = [str(name) for name in plants.columns[3:]]
    likely = [name for name in others if re.search(_CAPACITY, name)]
    if wanted is not None:
        likely = ["_".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", wanted).lower()))]
        if likely[0] not in others:
            raise unknown("column", wanted, others)
    numeric = [name for name in likely or others if plants[name].dtype.kind == "f"]
    if likely and not numeric:
        raise InputError(f"The column {likely[0]!r} of {label} holds more than numbers. Give each plant's size alone.")
    if len(numeric) > 1 or (numeric and not likely):
        raise InputError(
            f"{label} does not show which column holds the plants' sizes. Call it 'capacity', or name it as in "
            f"FILE:{numeric[0]}, from {listed(numeric)}."
        )
    return numeric[0] if numeric else None


def _as_layout(source: Any) -> Any:
    """atlite's layouts have only `x` and `y`, which are degrees. Any other source is left as it is."""
    layout = source
    if isinstance(source, str | os.PathLike) and Path(source).suffix == ".nc":
        with suppress(OSError, ValueError):
            layout = xr.open_dataarray(source)
    if not isinstance(layout, xr.DataArray):
        return source
    with layout:
        if set(layout.coords) != {"x", "y"} or abs(layout["x"]).max() > 360 or abs(layout["y"]).max() > 90:
            return source
        return layout.compute().rename(x="lon", y="lat")


def _of_grid(
    source: Any, features: list[Feature], areas: list[Overlap], like: xr.Dataset, attrs: dict[str, Any]
) -> Weights:
    field, label = open_field(_as_layout(source), "weights", like)
    pixels, grid, data = Places.of(field), Places.of(like), field["weights"]
    if further := [str(dim) for dim, size in data.sizes.items() if dim not in pixels.sizes and size > 1]:
        raise InputError(f"{label} has further dimensions ({', '.join(further)}). Weights are one map: select it.")
    values = data.variable.transpose(..., *pixels.sizes).values.ravel()
    if ((values < 0) | np.isinf(values)).any():
        raise InputError(
            f"{label} has {values[(values < 0) | np.isinf(values)][0]:g}, but weights must be finite and not negative. "
            "If that marks missing values, declare it as the file's fill value."
        )
    units = str(data.attrs.get("units", "")).strip()
    per_area = bool(re.search(_PER_AREA, units.lower()))
    kind = f"in {units!r}, so they are multiplied by area" if per_area else "taken as an amount in each of their cells"
    note(attrs, f"The weights are {kind}. Missing ones count as zero.")
    regions, uncovered = [], []
    for feature, on_grid, on_pixels in zip(features, areas, pixels.overlaps(features), strict=True):
        amounts = np.nan_to_num(values[on_pixels.cells]) * (on_pixels.weights if per_area else on_pixels.shares)
        regions.append(_moved(amounts, pixels, on_pixels, grid, on_grid))
        if len(pixels.sizes) == 2 and on_pixels.weights.sum() < 0.95 * on_grid.weights.sum():
            uncovered.append(feature.name)
    if uncovered:
        doubt(attrs, f"{label} covers only part of {listed(uncovered)}. The rest has no weight.")
    return Weights(regions, f"{units} km2" if per_area else units or "1", "sum of the weights")


def _moved(amounts: Floats, pixels: Places, on_pixels: Overlap, grid: Places, on_grid: Overlap) -> tuple[Cells, Floats]:
    """A region's amounts, from its pixels to its cells. Points that fill the finer of the two tell where each goes."""
    if not (on_pixels.cells.size and on_grid.cells.size):
        return on_grid.cells, np.zeros(on_grid.cells.size)
    pixel, cell = (np.median(each.weights / each.shares) for each in (on_pixels, on_grid))
    if len(pixels.sizes) == 2 and (pixel > 0.99 * cell or len(grid.sizes) < 2):
        found, parts = _among(on_pixels.cells, pixels.holding(*grid.samples(on_grid.cells)))
        return on_grid.cells, on_grid.weights * (parts * (amounts / on_pixels.weights)[found]).sum(axis=1)
    used, amounts = on_pixels.cells[amounts > 0], amounts[amounts > 0]
    points = pixels.samples(used) if 64 * pixel > cell else pixels.centres(used)[..., None]
    found, parts = _among(on_grid.cells, grid.holding(*points))
    sums = np.bincount(found.ravel(), (parts * amounts[:, None]).ravel(), on_grid.cells.size)
    return on_grid.cells, sums.astype(float, copy=False)


def _among(region: Cells, held: Cells) -> tuple[Cells, Floats]:
    """For rows of points: where the cells that hold them stand among a region's, and each one's part of its row.

    Points in cells that the region does not meet are no part of it, whereas those off the grid are a part that is lost.
    """
    place = np.searchsorted(region, held).clip(max=region.size - 1)
    inside = region[place] == held
    return place, inside / np.maximum((inside | (held < 0)).sum(axis=1, keepdims=True), 1)
