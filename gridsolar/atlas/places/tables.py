"""A result over regions and at points, as tables with a row for each place, layer and period."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsolar.arrays import Floats
from gridsolar.atlas.content.layers import Stack, joined_by_dots
from gridsolar.atlas.content.opening import Source, opened
from gridsolar.atlas.places.points import Point, read_points
from gridsolar.atlas.places.regions import STATISTICS, Region, read_regions, statistics
from gridsolar.atlas.settings import AtlasSettings
from gridsolar.atlas.space.grid import Grid
from gridsolar.io.writing.table import plain_text
from gridsolar.jobs.declared import Shapes

__all__ = ["joined", "point_rows", "point_table", "region_rows", "region_table", "write_csv"]


def region_table(
    result: Source,
    regions: Shapes,
    *,
    variables: Sequence[str] | str | None = None,
    name_property: str | None = None,
    select: Mapping[str, Any] | None = None,
    clip: Shapes | Sequence[str] | None = None,
) -> pd.DataFrame:
    """Area-weighted means and ranges over polygons, for the year and each month, as in an atlas's regions.csv.

    Args:
        result: A result or raw radiation, as a path, a Dataset or a DataArray.
        regions: A file of polygons, a GeoDataFrame, or a mapping of names to shapes.
        variables: The variables to include. Default: all.
        name_property: The property that names each region. Default: `name`, or the like.
        select: A label for each further dimension, such as `{"member": 3}`.
        clip: A country or polygons, outside which cells count as missing.
    """
    settings = AtlasSettings.of({"variables": variables, "select": select, "clip": clip})
    with opened(result, settings) as source:
        shapes = read_regions(regions, name_property, source)
        stacks = map(source.stack, source.layers(settings.variables, settings.select))
        return joined([region_rows(shapes, stack, statistics(shapes, stack)) for stack in stacks])


def point_table(
    result: Source,
    points: Shapes,
    *,
    variables: Sequence[str] | str | None = None,
    select: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """The values of the cell that holds each point, for the year and each month, as in an atlas's points.csv.

    Args:
        result: A result or raw radiation, as a path, a Dataset or a DataArray.
        points: A file or DataFrame with the columns name, lat and lon in degrees, or a GIS file of points.
        variables: The variables to include. Default: all.
        select: A label for each further dimension, such as `{"member": 3}`.
    """
    settings = AtlasSettings.of({"variables": variables, "select": select})
    with opened(result, settings) as source:
        places = read_points(points, source)
        stacks = map(source.stack, source.layers(settings.variables, settings.select))
        return joined([point_rows(places, source.grid, stack) for stack in stacks])


def region_rows(regions: Sequence[Region], stack: Stack, found: Floats) -> pd.DataFrame:
    places = {"region": [region.name for region in regions], "area_km2": [region.area for region in regions]}
    columns = {
        name: found[:, [0, *stack.parts], STATISTICS.index(name)].ravel() for name in ("mean", "min", "max", "covered")
    }
    return _rows(places, stack).assign(**columns)


def point_rows(points: Sequence[Point], grid: Grid, stack: Stack) -> pd.DataFrame:
    places = pd.DataFrame(points)
    cells = places.pop("cell").to_numpy()
    values = [stack.rows[index][cells] for index in (0, *stack.parts)]
    places["cell_lat"], places["cell_lon"], found = (
        np.where(cells >= 0, each, np.nan) for each in (*grid.places(cells)[::-1], values)
    )
    return _rows(places, stack).assign(value=found.T.ravel())


def _rows(places: Any, stack: Stack) -> pd.DataFrame:
    rows, layer, periods = pd.DataFrame(places), stack.layer, [stack.periods[index] for index in (0, *stack.parts)]
    return rows.loc[rows.index.repeat(len(periods))].assign(
        variable=layer.variable,
        plane=layer.plane,
        period=[period.label for period in periods] * len(rows),
        description=[joined_by_dots(layer.when(period), *layer.chosen) for period in periods] * len(rows),
        units=layer.units,
    )


def joined(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The rows of several layers, with each place's together."""
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """With a byte-order mark, by which Excel knows UTF-8, and no text that a spreadsheet would run."""
    texts = {name: table[name].map(plain_text) for name in table.select_dtypes(exclude="number")}
    table.assign(**texts).to_csv(path, index=False, float_format="%.7g", encoding="utf-8-sig", lineterminator="\r\n")
