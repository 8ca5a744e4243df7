"""The options of maps and atlases. This module must stay quick to import."""

from collections.abc import Mapping
from itertools import pairwise
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from gridsolar.settings import CommaSeparated, Flag, Settings
from gridsolar.zones import ZoneName

__all__ = ["AtlasJob", "AtlasSettings", "CommonSettings", "MapJob", "MapSettings"]

_MOST_CLASSES = 40


def _pairs(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {dim: str(label) for dim, label in value.items()}
    items = [value] if isinstance(value, str) else value
    for item in items:
        if "=" not in item:
            raise ValueError(f"--select {item!r} must be written DIMENSION=LABEL, such as member=3.")
    return dict(item.split("=", 1) for item in items)


def _text(value: Any) -> str:
    if isinstance(value, PathLike):
        return str(fspath(value))
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


_Text = BeforeValidator(_text)


class CommonSettings(Settings):
    reads: ClassVar = ("clip", "points", "outlines", "dem", "logo", "language", "regions")  # which may name files

    select: Annotated[dict[str, str] | None, BeforeValidator(_pairs), Flag("DIM=LABEL", repeatable=True)] = None
    """Pick a label along a further dimension, such as member=3 or hour=12."""
    clip: Annotated[Any, Flag("NAME|FILE")] = None
    """Show only a country, given by English name or ISO code, several with commas between them, or the polygons of a
    file. Default: what the run was clipped to."""
    points: Annotated[Any, Flag("FILE")] = None
    """Places to mark with their names and values: a table with the columns name, lat and lon, or a file of points."""
    outlines: Annotated[Any, Flag("FILE")] = None
    """A file of your own borders or coasts, which are drawn instead of the shipped ones."""
    basemap: Annotated[
        tuple[Literal["borders", "towns", "relief", "none"], ...] | None, CommaSeparated, Flag("PART,...")
    ] = None
    """What to draw besides the values: borders, towns and relief, or none. Default: all three."""
    dem: Annotated[Any, Flag("FILE")] = None
    """An elevation model for hill shading. Default: the result's `elevation`, or the DEM of its run."""
    projection: Annotated[str | None, _Text, Flag("CRS")] = None
    """The projection of the maps, such as EPSG:25832. Default: one that fits."""
    palette: Annotated[str | None, _Text, Flag("NAME|COLOUR,...")] = None
    """A matplotlib colour map such as viridis, or colours from low to high such as white,gold,#c00000."""
    classes: Annotated[tuple[float, ...] | None, CommaSeparated, Flag("N|LIMIT,...")] = None
    """The most classes of colour, or their limits, such as 1000,1100,1250. 0 gives a smooth scale. Default: 12."""
    limits: Annotated[tuple[float, float] | None, CommaSeparated, Flag("LOW,HIGH")] = None
    """The ends of the colour scale, to make maps comparable."""
    blocks: bool = False
    """Draw each cell as a block, instead of interpolating between the cells' centres."""
    title: Annotated[str | None, Flag("TEXT")] = None
    """The heading."""
    credit: Annotated[str | None, Flag("TEXT")] = None
    """Your own credit line, shown before the data provider's."""
    logo: Annotated[Path | None, Flag("FILE")] = None
    """A PNG or JPEG picture to show beside the heading."""
    language: Annotated[str | None, _Text, Flag("en|de|FILE")] = None
    """The language of all wording, or a file that translates it, such as an edited wording.toml of an atlas."""
    poster: Annotated[Literal["a4", "a3"] | None, Flag("A4|A3")] = None
    """Make a poster of this size. An atlas has one in A4 anyway."""
    dpi: Annotated[int, Field(ge=50, le=1200), Flag("N")] = 200
    """Pixels to an inch of a picture, which is 8 inches wide."""
    period_zone: ZoneName = None
    """For a result in steps under a day: the zone whose midnight divides days and months, such as +10 or Asia/Tokyo."""
    memory: Annotated[str | None, _Text, Flag("SIZE")] = None
    """The memory to stay within, such as 2GB. By default what cgroups and the batch system allow."""
    workers: Annotated[int | None, Field(ge=1), Flag("N")] = None
    """How many cores may read the result and compress GeoTIFFs. By default all."""
    overwrite: bool = False
    """Replace the output if it exists."""

    @field_validator("classes", mode="before")
    @classmethod
    def _lone_number(cls, value: Any) -> Any:
        return value if isinstance(value, str) or hasattr(value, "__len__") else (value,)

    @model_validator(mode="after")
    def _a_sound_scale(self) -> Self:
        if self.limits and self.limits[0] >= self.limits[1]:
            raise ValueError("--limits must be LOW,HIGH, with the first below the second.")
        classes = self.classes or (0,)
        if len(classes) == 1 and classes[0] not in (0, *range(2, _MOST_CLASSES + 1)):
            raise ValueError(f"--classes must be a count from 2 to {_MOST_CLASSES}, 0 for a smooth scale, or limits.")
        if len(classes) > _MOST_CLASSES + 1 or any(low >= high for low, high in pairwise(classes)):
            raise ValueError(f"The limits in --classes must rise, and make at most {_MOST_CLASSES} classes.")
        if len(classes) > 1 and self.limits:
            raise ValueError("--classes lists limits, and so does --limits. Keep one.")
        return self


class MapSettings(CommonSettings):
    variable: Annotated[str | None, Flag("NAME")] = None
    """The variable to draw. Default: pv, or else gti, or else the first."""
    plane: Annotated[str | None, _Text, Flag("PLANE")] = None
    """One of the result's planes, such as 35,180. Default: the first."""
    time: Annotated[str | None, _Text, Flag("WHEN")] = None
    """2024, 2024-JJA, 2024-06, 2024-06-21 or 2024-06-21T12; a month's name or a season such as DJF, for its mean over
    the years; or `months` or `seasons`, for a panel of them all. Default: the mean year, or else the whole span."""


class AtlasSettings(CommonSettings):
    variables: Annotated[tuple[str, ...], CommaSeparated, Flag("NAME,...")] = ()
    """The variables to include, the leading one first. Default: all."""
    regions: Annotated[Any, Flag("FILE")] = None
    """A file of polygons to draw and to tabulate: GeoJSON, a shapefile or a GeoPackage."""
    name_property: Annotated[str | None, Flag("KEY")] = None
    """The property that names each region. Default: `name`, or the like."""


class _Files(Settings):
    arguments = "RESULT | RECIPE.toml [RESULT]"

    inputs: Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)] = ()

    @model_validator(mode="after")
    def _one_input(self) -> Self:
        if len(self.inputs) != 1:
            raise ValueError("Give one result. For a provider's many files, give their folder or a pattern in quotes.")
        return self

    def keywords(self) -> dict[str, Any]:
        """The other settings, as the function behind the command takes them."""
        return {name: value for name, value in self if name not in ("inputs", "output")}


class MapJob(MapSettings, _Files):
    """A map with its files, as a command or a recipe gives them."""

    output: Annotated[str, Flag("FILE", short="-o")]
    """The picture: .png, .pdf or .svg."""


class AtlasJob(AtlasSettings, _Files):
    """An atlas with its files, as a command or a recipe gives them."""

    output: Annotated[str, Flag("FOLDER", short="-o")]
    """The folder to make."""
