"""The setting that cuts a run to a country or to polygons."""

from typing import Annotated, Any

from gridsolar.settings import Flag, Settings

__all__ = ["ClipOptions"]


class ClipOptions(Settings):
    topic = "Reading the input"

    clip: Annotated[Any, Flag("NAME|FILE")] = None
    """Keep only the cells in a country, given by name or ISO code, or in the polygons of a file."""
