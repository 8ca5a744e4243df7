"""Kinds of setting that several commands have. This module must stay quick to import."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from gridsolar.settings import CommaSeparated, Flag, Settings
from gridsolar.zones import ZoneName

__all__ = ["Names", "Release", "Sources", "Texts", "Years", "ZoneOptions"]


def _years(value: Any) -> Any:
    text = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    found = re.fullmatch(r"\s*(\d{1,4})(?:\s*[-–:,/]\s*(\d{1,4}))?\s*", text)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise ValueError(f"{value!r} is not a span of years. Write it like 1991-2020.")
    return int(found[1]), int(found[2] or found[1])


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Years = Annotated[tuple[int, int], BeforeValidator(_years)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_listed)]
Sources = Annotated[tuple[Any, ...], BeforeValidator(_listed)]  # paths, or xarray objects
Names = Annotated[tuple[str, ...], CommaSeparated]
Release = Annotated[Literal["0.1", "0.2"], BeforeValidator(str), Flag("RELEASE")]


class ZoneOptions(Settings):
    period_zone: ZoneName = None
    """The clock by which days and months end: hours ahead of UTC (+10, -08:00), a zone's standard time (Asia/Tokyo), or
    `solar` for each cell's own. By default UTC, or the zone that the input records."""
