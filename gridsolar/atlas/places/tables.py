"""A result over regions and at points, as tables with a row for each place, layer and period."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridsolar.atlas.content.layers import Layer, Source, opened
from gridsolar.atlas.content.periods import Period
from gridsolar.atlas.places.points import Point, read_points
from gridsolar.atlas.places.regions import Region, read_regions
from gridsolar.atlas.settings import AtlasSettings
from gridsolar.atlas.space.grid import Grid
from gridsolar.atlas.space.raster import Floats
from gridsolar.io.writing.table import plain_text

__all__ = ["joined", "point_rows", "point_table", "region_rows", "region_statistics", "region_table", "write_csv"]


def region_table(
    result: Source,
    regions: str | os.PathLike[str],
    *,
    variables: Sequence[str] | str | None = None,
    name_property: str | None = None,
    select: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Area-weighted means and ranges over the polygons of a GeoJSON file, for the year and each month."""
    settings = AtlasSettings.of({"variables": variables, "select": select})
    with opened(result) as source:
        shapes, parts = read_regions(regions, name_property, source), []
        for layer in source.layers(settings.variables, settings.select):
            periods = source.periods(layer)
            statistics = region_statistics(shapes, layer, source.values(layer, periods))
            parts.append(region_rows(shapes, layer, periods, statistics))
    return joined(parts)


def point_table(
    result: Source,
    points: str | os.PathLike[str],
    *,
    variables: Sequence[str] | str | None = None,
    select: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """The values of the cell that holds each point of a CSV or GeoJSON file, for the year and each month."""
    settings = AtlasSettings.of({"variables": variables, "select": select})
    with opened(result) as source:
        places, parts = read_points(points, source), []
        for layer in source.layers(settings.variables, settings.select):
            periods = source.periods(layer)
            parts.append(point_rows(places, source.grid, layer, periods, source.values(layer, periods)))
    return joined(parts)


def region_statistics(regions: Sequence[Region], layer: Layer, values: NDArray[Any]) -> Floats:
    """As (region, period, statistic)."""
    each = [region.statistics(values, bearings=layer.is_bearing) for region in regions]
    return np.reshape(each, (len(regions), len(values), 4))


def region_rows(regions: Sequence[Region], layer: Layer, periods: Sequence[Period], statistics: Floats) -> pd.DataFrame:
    places = {"region": [region.feature.name for region in regions], "area_km2": [region.area for region in regions]}
    columns = dict(zip(("mean", "min", "max", "covered"), statistics.reshape(-1, 4).T, strict=True))
    return _rows(places, layer, periods).assign(**columns)


def point_rows(
    points: Sequence[Point], grid: Grid, layer: Layer, periods: Sequence[Period], values: NDArray[Any]
) -> pd.DataFrame:
    places = pd.DataFrame(points)
    cells = places.pop("cell").to_numpy()
    places["cell_lat"], places["cell_lon"], found = (
        np.where(cells >= 0, each[..., cells], np.nan) for each in (grid.lat, grid.lon, values)
    )
    return _rows(places, layer, periods).assign(value=found.T.ravel())


def _rows(places: Any, layer: Layer, periods: Sequence[Period]) -> pd.DataFrame:
    rows = pd.DataFrame(places)
    return rows.loc[rows.index.repeat(len(periods))].assign(
        variable=layer.variable,
        plane=layer.plane,
        period=[period.label for period in periods] * len(rows),
        description=[" · ".join(filter(None, (layer.when(period), *layer.chosen))) for period in periods] * len(rows),
        units=layer.units,
    )


def joined(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The rows of several layers, with each place's together."""
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """With a byte-order mark, by which Excel knows UTF-8, and no text that a spreadsheet would run."""
    texts = {name: table[name].map(plain_text) for name in table.select_dtypes(exclude="number")}
    table.assign(**texts).to_csv(path, index=False, float_format="%.7g", encoding="utf-8-sig", lineterminator="\r\n")
