"""Settings for results by region."""

from typing import Annotated, Any

from gridsolar.settings import Flag, Settings

__all__ = ["RegionOptions"]


class RegionOptions(Settings):
    topic = "Regions"

    regions: Annotated[Any, Flag("FILE")] = None
    """Give each variable as its mean over these polygons, in place of the cells: GeoJSON, a shapefile or a GeoPackage.
    A .csv output then has a column for each region."""

    name_property: Annotated[str | None, Flag("NAME")] = None
    """The property that names the regions. By default the text that best tells them apart."""

    weights: Annotated[Any, Flag("FILE")] = None
    """What weighs in a region's mean, in place of area: a map of capacity or available land on any grid, polygons of
    such land, or plants with lat, lon and capacity. FILE:NAME picks a variable or column. Without --regions all cells
    are one region."""
