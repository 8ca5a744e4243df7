"""Regions as weights on a result's cells, and a layer's statistics there."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from gridsolar.arrays import Floats
from gridsolar.atlas.content.layers import Stack
from gridsolar.atlas.content.result import Result
from gridsolar.atlas.words import Words
from gridsolar.errors import InputError, doubt, log, note
from gridsolar.io.shapes.features import Feature, listed, polygons_of, read_features
from gridsolar.io.shapes.overlaps import Overlap, area_of, overlaps

__all__ = ["NEARLY_ALL", "STATISTICS", "Region", "read_regions", "regions_of", "statistics", "whole_of"]

# `total` is the sum of each value times its km², and `covered` the share of the region that has values.
STATISTICS = ("mean", "min", "p10", "p50", "p90", "max", "total", "covered")
NEARLY_ALL = 0.95  # of an area

_MOST_SORTED = 200_000  # cells, of which a larger region's percentiles take an even sample
_NEIGHBOUR = 0.05  # of a region: less of it inside the clip comes from borders that disagree
_ROUGH = 0.05  # degrees by which they may


@dataclass(frozen=True)
class Region:
    name: str
    shape: Any
    area: float  # km²
    overlap: Overlap

    def statistics(self, values: NDArray[Any], *, bearings: bool = False) -> Floats:
        """STATISTICS for each row of (period, cell) values."""
        inside, weights = values[:, self.overlap.cells], self.overlap.weights
        known = np.isfinite(inside)
        weight = known @ weights
        total = np.where(known, np.exp(1j * np.radians(inside)) if bearings else inside, 0.0) @ weights
        mean = np.where(weight > 0, total, np.nan) / np.maximum(weight, 1e-300)
        mean = np.degrees(np.angle(mean)) % 360.0 if bearings else mean
        least, most = (extreme.reduce(inside, axis=1, initial=np.nan) for extreme in (np.fmin, np.fmax))
        every = weights.size // _MOST_SORTED + 1
        percentiles = [_percentiles(row[::every], weights[::every] * (not bearings)) for row in inside]
        covered = np.minimum(weight / self.overlap.full_weight, 1.0)
        return np.column_stack([mean, least, percentiles, most, mean * weight, covered])


def statistics(regions: list[Region], stack: Stack) -> Floats:
    """As (region, period, statistic)."""
    blocks = [stack.rows] if isinstance(stack.rows, np.ndarray) else (row[None] for row in stack.rows)
    found = [
        np.reshape(
            [region.statistics(block, bearings=stack.layer.is_bearing) for region in regions],
            (len(regions), len(block), len(STATISTICS)),
        )
        for block in blocks
    ]
    return np.concatenate(found, axis=1)


def read_regions(source: Any, name_property: str | None, result: Result) -> list[Region]:
    features, label = read_features(source, name_property), source if isinstance(source, str) else "the regions"
    label = str(source) if hasattr(source, "__fspath__") else label
    polygons = [feature for feature in features if feature.shape.area > 0]
    if not polygons:
        raise InputError(f"{label} holds no polygons. Give points with --points, and lines with --outlines.")
    if others := [feature.name for feature in features if not feature.shape.area > 0]:
        note(result.attrs, f"Left out of the regions, having no area: {listed(others)}.")
    if result.clip:
        polygons = _within(polygons, result.clip.shape)
    regions = regions_of(polygons, result)
    outside = [region.name for region in regions if not region.overlap.cells.size]
    if len(outside) == len(regions):
        raise InputError(f"No polygon in {label} meets the result's {result.grid.describe(Words())}.")
    if outside:
        doubt(result.attrs, f"Regions outside the grid, which have no values: {listed(outside)}.")
    return regions


def regions_of(features: list[Feature], result: Result) -> list[Region]:
    shapes = [feature.shape for feature in features]
    found = overlaps(shapes, *result.grid.centres[::-1])
    return [
        Region(each.name, each.shape, float(area_of(each.shape)), met)
        for each, met in zip(features, found, strict=True)
    ]


def whole_of(result: Result) -> Region:
    """What the result is clipped to, or else all its cells."""
    clip, name = result.clip, result.words("tables.whole")
    if clip:
        name = result.words.name(clip.label) if clip.shipped and len(clip.features) == 1 else name
        [whole] = regions_of([Feature(name, clip.shape)], result)
        held, full = whole.overlap.weights.sum(), whole.overlap.full_weight
        if held < NEARLY_ALL * full:
            doubt(
                result.attrs, f"The grid covers {held / full:.0%} of {clip.label}. Means and totals are of that part."
            )
        return whole
    [met] = overlaps([shapely.box(-180.0, -90.0, 180.0, 90.0)], *result.grid.centres[::-1])
    if "region_weight" in result.dataset and result.grid.dims == ("region",):
        met = met._replace(weights=np.nan_to_num(result.dataset["region_weight"].values[met.cells]))
    area = float(met.weights.sum())
    return Region(name, None, np.nan if result.grid.is_stations else area, met._replace(full_weight=area))


def _within(features: list[Feature], clip: Any) -> list[Feature]:
    """Those that reach well beyond the clip are cut at its border. The rest keep their own, which may be truer."""
    copies = shapely.union_all([shapely.affinity.translate(clip, turn) for turn in (-360.0, 0.0, 360.0)])
    shapes = np.array([feature.shape for feature in features], object)
    shared, areas = shapely.intersection(shapes, copies), shapely.area(shapes)
    kept = shapely.area(shared) > _NEIGHBOUR * np.minimum(areas, clip.area)
    if not kept.all():
        log.info(f"Left out {(~kept).sum()} of the regions, which lie outside the clip.")
    for index in np.flatnonzero(kept & (shapely.area(shared) < NEARLY_ALL * areas)):
        near = shapely.intersection(shapes[index], shapely.buffer(shapely.simplify(shared[index], _ROUGH / 4), _ROUGH))
        if near.area < NEARLY_ALL * areas[index]:
            shapes[index] = shapely.multipolygons(polygons_of(shared[index]))
    return [Feature(each.name, shape) for each, shape, keep in zip(features, shapes, kept, strict=True) if keep]


def _percentiles(values: NDArray[Any], weights: Floats) -> Any:
    known = np.isfinite(values) & (weights > 0)
    if not known.any():
        return np.full(3, np.nan)
    return np.quantile(values[known], [0.1, 0.5, 0.9], weights=weights[known], method="inverted_cdf")
