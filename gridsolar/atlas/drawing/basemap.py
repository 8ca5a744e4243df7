"""All that a map shows besides its values, in the pixels of its view: land, borders, names and relief."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.atlas.content.opening import setting_of_run
from gridsolar.atlas.content.result import Result
from gridsolar.atlas.drawing.images import hill_shade
from gridsolar.atlas.places.points import Point
from gridsolar.atlas.settings import CommonSettings
from gridsolar.atlas.space.grid import Grid
from gridsolar.atlas.space.lines import lines_of, rings_of
from gridsolar.atlas.space.raster import Raster
from gridsolar.errors import InputError
from gridsolar.io.shapes.countries import countries, towns
from gridsolar.io.shapes.features import polygons_of, read_features
from gridsolar.io.shapes.overlaps import contains

__all__ = ["Basemap", "Name", "basemap_of"]

_COARSE = 1500  # steps across the map that the shipped borders keep
_LEAST_SIDE = 60e3  # m: on a smaller map the shipped borders, which may be a kilometre out, would mislead
_MOST_TOWNS = 300
_MOST_HEIGHTS = 2000  # along a side of a DEM


class Name(NamedTuple):
    text: str
    x: float
    y: float
    cell: int = -1
    is_capital: bool = False


@dataclass
class Basemap:
    """`land` and `under` lie beneath the values, which are cut to `mask` if there is one. The rest lies over them."""

    land: list[Floats] | None = None  # None if it is not known where the sea is
    under: list[Floats] = field(default_factory=list)
    mask: list[Floats] = field(default_factory=list)
    over: list[Floats] = field(default_factory=list)
    regions: list[list[Floats]] = field(default_factory=list)
    edge: list[Floats] = field(default_factory=list)
    points: list[Name] = field(default_factory=list)
    towns: list[Name] = field(default_factory=list)
    countries: list[Name] = field(default_factory=list)
    shade: NDArray[np.float32] | None = None  # from -1 in shadow to 1 in light, over the whole view
    credit: list[str] = field(default_factory=list)


def basemap_of(result: Result, settings: CommonSettings, regions: Sequence[Any], points: Sequence[Point]) -> Basemap:
    grid, view, clip, words = result.grid, result.grid.view, result.clip, result.words
    parts = settings.basemap or ("towns", "relief", *(("borders",) if settings.outlines is None else ()))
    base = Basemap(regions=[lines_of([shape], view) for shape in regions])
    if settings.outlines is not None:
        base.over = lines_of([feature.shape for feature in read_features(settings.outlines)], view)
    if grid.size == 1:
        return base
    if clip:
        base.mask, base.edge = rings_of([clip.shape], view, 3000), lines_of([clip.shape], view, 3000)
        base.over += lines_of([feature.shape for feature in clip.features], view) if len(clip.features) > 1 else []
    if "borders" in parts:
        _add_countries(base, result)
    if base.under or (clip and clip.shipped):
        base.credit.append(words("map.borders"))
    base.points = _named([(words.name(each.name), each.lon, each.lat, each.cell, False) for each in points], view)
    if "towns" in parts and not (view.is_world or grid.is_stations):
        base.towns = _towns(result)
        base.credit += [words("map.towns")] * bool(base.towns)
    if "relief" in parts and not grid.is_stations and (heights := _heights(result, settings.dem)) is not None:
        base.shade = hill_shade(*heights, view.metres)
    return base


def _add_countries(base: Basemap, result: Result) -> None:
    view, clip, shapes = result.grid.view, result.clip, [country.shape for country in countries()]
    land = rings_of(shapes, view, _COARSE)
    if max(np.multiply(view.metres, view.cells.shape[::-1])) < _LEAST_SIDE and not (clip and clip.shipped):
        base.land = None if land else []
        return
    base.land, base.under = land, lines_of(shapes, view, _COARSE)
    if clip is None:
        base.over += base.under
        return
    inside = shapely.make_valid(shapely.multipolygons([shapely.Polygon(ring) for ring in base.mask if len(ring) > 3]))
    if not clip.shipped and base.under:  # away from the user's own border, with which the shipped one will not agree
        core = shapely.buffer(inside, -0.015 * max(view.cells.shape))
        lines = shapely.get_parts(shapely.intersection([shapely.LineString(line) for line in base.under], core))
        base.over += [shapely.get_coordinates(line) for line in lines if line.length]
    rows, columns = view.cells.shape
    room = shapely.difference(shapely.box(0, 0, columns, rows), inside)
    for country in (each for each in countries() if each.name not in {own.name for own in clip.features}):
        rings = [shapely.Polygon(ring) for ring in rings_of([country.shape], view, 200) if len(ring) > 3]
        parts = polygons_of(shapely.intersection(shapely.make_valid(np.array(rings, object)), room))
        if parts.size:
            radius = shapely.maximum_inscribed_circle(max(parts, key=shapely.area), columns / 300)
            if radius.length > 0.022 * max(rows, columns):
                base.countries.append(Name(result.words.name(country.name), *radius.coords[0]))


def _named(places: Sequence[tuple[str, float, float, int, bool]], view: Raster) -> list[Name]:
    """Those of some places, as name, longitude, latitude, cell and rank, that lie on the map."""
    names, pixels = [], view.pixel(view.near([each[1] for each in places]), [each[2] for each in places])
    for (text, _, _, cell, is_capital), x, y in zip(places, *(each.tolist() for each in pixels), strict=True):
        if cell >= 0 and 0 <= x <= view.cells.shape[1] and 0 <= y <= view.cells.shape[0]:
            names.append(Name(text, x, y, int(cell), bool(is_capital)))
    return names


def _towns(result: Result) -> list[Name]:
    found = towns().assign(cell=result.grid.locate(towns()["lon"], towns()["lat"])).query("cell >= 0")
    if result.clip and result.clip.shipped:  # whose coasts are too rough to tell where a port is
        found = found[found["country"].isin([each.name for each in result.clip.features])]
        found = found.sort_values("capital", ascending=False, kind="stable")
    elif result.clip:
        found = found[contains(result.clip.shape, found["lat"].to_numpy(), found["lon"].to_numpy())]
    rows = found[["name", "lon", "lat", "cell", "capital"]].head(_MOST_TOWNS).itertuples(index=False)
    return _named([row._replace(name=result.words.name(row.name)) for row in rows], result.grid.view)


def _heights(result: Result, dem: Any) -> tuple[NDArray[Any], NDArray[Any]] | None:
    """Heights in metres, and for each pixel of the view its place among them."""
    if dem is not None:
        return _from_dem(dem, result.grid.view)
    if "elevation" in result.variables and {*result.dataset["elevation"].dims} == {*result.grid.dims}:
        return result.stack(result.layers(["elevation"])[0]).rows[0], result.grid.view.cells
    if (earlier := setting_of_run(result.attrs, "dem")) and Path(earlier[:250]).is_file():
        with suppress(InputError):  # another file may have taken its name
            return _from_dem(earlier, result.grid.view)
    return None


def _from_dem(source: Any, view: Raster) -> tuple[NDArray[Any], NDArray[Any]]:
    from gridsolar.io.dem.source import open_dem

    dem: xr.DataArray = open_dem(source if isinstance(source, xr.DataArray) else str(source)).dem
    grid, cells = Grid(dem.coords.to_dataset()), np.empty(view.cells.shape, np.int64)
    for band, lon, lat in view.bands():
        cells[band] = np.where(np.isfinite(lon + lat), grid.locate(lon, lat), -1)
    if (cells < 0).all():
        raise InputError("The DEM lies outside the map, so it cannot shade it. Check its CRS, or leave out --dem.")
    # Only the part on the map is read, and no finer than the map shows it.
    window, index = [], []
    for along in np.divmod(cells[cells >= 0], grid.shape[1]):
        stride = np.ptp(along) // _MOST_HEIGHTS + 1
        window.append(slice(along.min(), along.max() + 1, stride))
        index.append((along - along.min()) // stride)
    heights = dem.isel(dict(zip(grid.dims, window, strict=True))).transpose(*grid.dims).values
    cells[cells >= 0] = index[0] * heights.shape[1] + index[1]
    return heights.ravel(), cells
