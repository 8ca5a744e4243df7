"""Settings for terrain."""

from os import PathLike, fspath
from typing import Annotated, Any

from pydantic import Field, field_validator, model_validator

from gridsolar.settings import Flag, Settings

__all__ = ["TerrainOptions"]


class TerrainOptions(Settings):
    topic = "Terrain"

    dem: Annotated[Any, Flag("FILE")] = None
    """An elevation model, GeoTIFF or NetCDF. Results come on its grid, shaded, and the default plane is `terrain`."""

    dem_units: Annotated[str | None, Flag("m|ft|UNIT")] = None
    """The unit of the DEM's heights. By default the one that it states, or else metres."""

    horizon_distance: Annotated[float, Field(gt=0, le=500), Flag("KM")] = 20.0
    """How far to look for each cell's horizon."""

    horizons: Annotated[str | None, Flag("FILE.nc")] = None
    """Where to keep the DEM's horizons: written if absent, and read by later runs."""

    @field_validator("dem", "horizons", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        return fspath(value) if isinstance(value, PathLike) else value

    @model_validator(mode="before")
    @classmethod
    def _follow_the_ground(cls, values: dict[str, Any]) -> dict[str, Any]:
        if values.get("dem") is not None:
            return {"planes": "terrain"} | values if "planes" in cls.model_fields else values
        if values.get("horizons") is not None:
            raise ValueError("--horizons needs the DEM that they belong to. Give it with --dem.")
        if values.get("dem_units") is not None:
            raise ValueError("--dem-units needs the DEM that they belong to. Give it with --dem.")
        return values
