"""Regions laid on a dataset's cells: their names, their weights, and what is doubtful about them."""

from collections import defaultdict
from typing import Any

import numpy as np
import shapely
import xarray as xr
from scipy import sparse

from gridsolar.errors import InputError, doubt, note
from gridsolar.io.shapes.features import Feature, listed, polygons_of, read_features
from gridsolar.io.shapes.overlaps import Overlap
from gridsolar.io.shapes.weights import Places, weigh
from gridsolar.sphere import up_vectors

__all__ = ["lay_regions"]

_EVERYWHERE = Feature("all", shapely.box(-180.0, -90.0, 180.0, 90.0))


def lay_regions(
    source: Any, name_property: str | None, weights: Any, like: xr.Dataset, attrs: dict[str, Any]
) -> tuple[Any, dict[str, xr.Variable]]:
    """A sparse matrix of weights with the axes (cell, region), and the regions' coordinates.

    Cells are counted along the dimensions of `lat` and then `lon`. Without a `source` all of them are one region.
    """
    grid = Places.of(like)
    features = [_EVERYWHERE] if source is None else _polygons(read_features(source, name_property), attrs)
    areas = grid.overlaps(features)
    if source is not None:
        _check_cover(features, areas, grid, attrs)
    found = weigh(weights, features, areas, like, attrs)
    cells, amounts = map(np.concatenate, zip(*found.regions, strict=True))
    owners = np.repeat(np.arange(len(features)), [each.size for each, _ in found.regions])
    matrix = sparse.csr_array((amounts, (cells, owners)), (np.prod([*grid.sizes.values()]), len(features)))
    matrix.eliminate_zeros()
    totals = matrix.sum(axis=0)
    if not totals.any():
        raise InputError("The weights are zero in every region. Check that --weights lies on the regions and the grid.")
    if empty := [
        f.name for f, area, total in zip(features, areas, totals, strict=True) if area.cells.size and not total
    ]:
        doubt(attrs, f"Regions whose weights are all zero, and which have no values: {listed(empty)}.")
    lat, lon = _middles(features, matrix, grid)
    return matrix, {
        "region": xr.Variable("region", np.array([each.name for each in features], object), {"long_name": "region"}),
        "lat": xr.Variable("region", lat, like["lat"].attrs),
        "lon": xr.Variable("region", lon, like["lon"].attrs),
        "region_weight": xr.Variable("region", totals, {"long_name": found.meaning, "units": found.units}),
    }


def _polygons(features: list[Feature], attrs: dict[str, Any]) -> list[Feature]:
    """Those that have an area, with one for each name."""
    named = defaultdict(list)
    for feature in features:
        if feature.shape.area > 0:
            named[feature.name].append(shapely.multipolygons(polygons_of(feature.shape)))
    if not named:
        raise InputError("--regions holds no polygons. Points with capacities are given as a table, with --weights.")
    if flat := [feature.name for feature in features if not feature.shape.area > 0]:
        note(attrs, f"Left out of the regions, having no area: {listed(flat)}.")
    if shared := [name for name, shapes in named.items() if len(shapes) > 1]:
        doubt(attrs, f"Shapes that share a name are one region: {listed(shared)}. --name-property picks other names.")
    shapes = np.array([shapely.union_all(each) if len(each) > 1 else each[0] for each in named.values()])
    names = np.array([*named], object)
    one, other = shapely.STRtree(shapes).query(shapes, "intersects")
    one, other = one[one < other], other[one < other]
    common, sizes = shapely.area(shapely.intersection(shapes[one], shapes[other])), shapely.area(shapes)
    if (real := common > 0.01 * np.minimum(sizes[one], sizes[other])).any():  # and not just along a loose border
        overlapping = listed([*names[np.union1d(one[real], other[real])]])
        note(attrs, f"Some regions overlap, and what they share counts in full for each: {overlapping}.")
    return [Feature(*each) for each in zip(names, shapes, strict=True)]


def _check_cover(features: list[Feature], areas: list[Overlap], grid: Places, attrs: dict[str, Any]) -> None:
    covered = {each.name: area.weights.sum() / area.full_weight for each, area in zip(features, areas, strict=True)}
    if not any(covered.values()):
        west, south, east, north = shapely.total_bounds([each.shape for each in features])
        spans = (f"{np.nanmin(each):.4g} to {np.nanmax(each):.4g}" for each in grid)
        raise InputError(
            f"No region meets the grid. The regions span latitude {south:.4g} to {north:.4g} and longitude {west:.4g} "
            "to {:.4g}, and the cells latitude {} and longitude {}.".format(east, *spans)
        )
    if outside := [name for name, share in covered.items() if not share]:
        doubt(attrs, f"Regions outside the grid, which have no values: {listed(outside)}.")
    if partly := [name for name, share in covered.items() if 0 < share < 0.98]:
        doubt(attrs, f"Regions partly outside the grid, whose values are those of the part inside: {listed(partly)}.")


def _middles(features: list[Feature], matrix: Any, grid: Places) -> Any:
    """The latitude and longitude of each region's centre of weight or, if it has none, of a point inside it."""
    used = np.flatnonzero(np.diff(matrix.indptr))
    x, y, z = (matrix[used].T @ np.nan_to_num(up_vectors(*grid.centres(used)))).T
    inside = shapely.get_coordinates(shapely.point_on_surface([each.shape for each in features])).T[::-1]
    return np.where(matrix.sum(axis=0) > 0, np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]), inside)
