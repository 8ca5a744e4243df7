"""Settings for what a run gives."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from gridsolar.engine.units import parse_units
from gridsolar.settings import CommaSeparated, Flag, Settings
from gridsolar.zones import ZoneName

__all__ = ["OutputOptions"]


class OutputOptions(Settings):
    topic = "Periods and variables"

    per: Literal["step", "day", "month", "season", "year", "total"] = "month"
    """The period to sum over. Seasons are DJF, MAM, JJA and SON; `total` is the whole span of the input."""

    period_zone: ZoneName = None
    """The clock by which days and months end: hours ahead of UTC (+10, -08:00), a zone's standard time (Asia/Tokyo), or
    `solar` for each cell's own. By default UTC, or the zone that the input records."""

    climatology: bool = False
    """Give the mean over the years of each calendar period."""

    variables: Annotated[tuple[str, ...], CommaSeparated, Flag("NAME,...")] = ("ghi", "bhi", "dhi", "dni", "gti", "kt")
    """What to write. `gridsolar models --variables` lists them all."""

    units: Annotated[str | None, Flag("UNIT")] = None
    """Units of radiation in the output, such as 'MJ m-2' or 'kWh m-2 day-1'. By default kWh m-2, or W m-2 per step."""

    min_coverage: Annotated[float, Field(ge=0, le=1), Flag("SHARE")] = 0.9
    """The share of a period's extraterrestrial energy that must have input. The rest is filled at the period's KT."""

    @field_validator("variables")
    @classmethod
    def _distinct(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if not names:
            raise ValueError("--variables is empty. Name at least one, such as gti.")
        return tuple(dict.fromkeys(name.strip().lower() for name in names))

    @field_validator("units")
    @classmethod
    def _known_units(cls, text: str | None) -> str | None:
        return None if text is None else parse_units(text).name
