"""The setting that cuts a run to a country or to polygons."""

from typing import Annotated, Any

from gridsolar.settings import Flag, Settings

__all__ = ["ClipOptions"]


class ClipOptions(Settings):
    topic = "Reading the input"

    clip: Annotated[Any, Flag("NAME|FILE")] = None
    """Keep only the cells that lie wholly or partly in a country, given by English name or ISO code, in several with
    commas between them, or in the polygons of a file."""
