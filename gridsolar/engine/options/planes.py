"""Settings for planes and the sky that they see."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from gridsolar.settings import Flag, Settings

__all__ = ["PlaneOptions"]


class PlaneOptions(Settings):
    topic = "Planes and sky"

    planes: Annotated[tuple[Any, ...], Field(validate_default=True), Flag("PLANE", "--plane", repeatable=True)] = (
        "latitude,equator",
    )
    """TILT,AZIMUTH in degrees or as files, with 180 for south; optimal; single-axis[:limit=60]; two-axis; or terrain.
    A ground cover ratio makes rows, as in 35,180:gcr=0.4 or single-axis:gcr=0.35. Repeat it for several."""

    optimal_for: Literal["gti", "pv"] | None = None
    """What the plane `optimal` has most of. By default pv if that is among the variables, and otherwise gti."""

    transposition: Annotated[str, Flag("NAME")] = "perez"
    """The sky model, or a classical daily method. `gridsolar models transposition` lists them."""

    albedo: Annotated[Any, Flag("VALUE|FILE|NAME")] = None
    """Ground albedo: one value, twelve, a file, or a surface such as grass or water. By default the input's, or 0.2."""

    daily_profile: Literal["utc", "solar"] | None = None
    """Also give each period's mean day, hour by hour in UTC or true solar time, as ghi_profile and so on."""

    @field_validator("planes", mode="before")
    @classmethod
    def _parse(cls, value: Any) -> tuple[Any, ...]:
        from gridsolar.sun.planes import parse_plane

        planes = [parse_plane(each) for each in (value if isinstance(value, list | tuple) else [value])]
        if not planes:
            raise ValueError("The list of planes is empty. Give at least one, such as 35,180.")
        return tuple({str(plane): plane for plane in planes}.values())
