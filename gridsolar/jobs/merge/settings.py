"""The settings of `gridsolar merge`. This module must stay quick to import."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, field_validator, model_validator

from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.options import ReadOptions
from gridsolar.jobs.kinds import Names, Texts
from gridsolar.settings import Flag, Settings

__all__ = ["COMMAND", "MergeJob", "MergeSettings"]

_TABLE = re.compile(r"\.(csv|tsv|txt|dat|xlsx?|epw)(\.(gz|bz2|xz))?$", re.IGNORECASE)


class _MergeOptions(Settings):
    topic = "Merging"

    elevation: Annotated[Any, Flag("FILE|none")] = None
    """The heights of the grid's cells. By default its own or, for cells under 20 km, a world map's."""
    reach: Annotated[float | None, Field(gt=0, le=20_000), Flag("KM")] = None
    """Where a station's effect ends. By default twice the network's width: 300 to 1000, or more if it is sparse."""
    exclude: Annotated[Names, Flag("STATION,...")] = ()
    """Stations to leave out."""
    keep: Annotated[Names, Flag("STATION,...|all")] = ()
    """Stations that screening must not drop. Their impossible values are still left out."""
    grid_options: Annotated[dict[str, Any] | None, Flag("KEY=VALUE", "--grid-option", repeatable=True)] = None
    """An option for reading the grid, such as var=SIS or stamp=end. Repeatable."""

    @field_validator("exclude", "keep", mode="before")
    @classmethod
    def _numbers_as_names(cls, value: Any) -> Any:
        return [*map(str, value)] if isinstance(value, list | tuple) else str(value)

    @field_validator("grid_options", mode="before")
    @classmethod
    def _by_key(cls, value: Any) -> Any:
        if not isinstance(value, Mapping):
            pairs = [str(each).partition("=") for each in (value if isinstance(value, list | tuple) else [value])]
            if not all(sign for _, sign, _ in pairs):
                raise ValueError("--grid-option takes KEY=VALUE, such as var=SIS or stamp=end.")
            found = {key: [text for name, _, text in pairs if name == key] for key, _, _ in pairs}
            value = {key.lstrip("-"): texts if len(texts) > 1 else texts[0] for key, texts in found.items()}
        ReadOptions.of(value)
        return value


class MergeSettings(ReadOptions, _MergeOptions):
    """All that decides the result."""


class MergeJob(ExecutionOptions, MergeSettings):
    """Correct a grid of global radiation to stations. The output is an input like any other.

    STATIONS is a table of many (station,lat,lon,time,ghi), or a file for each. They are screened, and the errors with
    each one left out are printed. The options for reading describe STATIONS, but --bbox, --start and --end cut GRID.
    """

    topic = "Options"
    arguments = "GRID STATIONS... | RECIPE.toml"
    example = "days.nc stations.csv -o merged.nc --plot errors.png"
    outputs = ("output", "report", "plot")
    incidental = True

    stations: Annotated[Texts, Flag("FILE", repeatable=True)] = ()
    """The stations, if they do not follow the grid: then all other inputs are the grid's. Repeatable."""
    report: Annotated[str | None, Flag("STATIONS.csv")] = None
    """Write a row for each station: its errors before and after, and what was dropped and why."""
    plot: Annotated[str | None, Flag("PLOT.png")] = None
    """Draw the errors, as PNG, PDF or SVG."""

    @model_validator(mode="before")
    @classmethod
    def _grid_then_stations(cls, values: dict[str, Any]) -> dict[str, Any]:
        """A shell may have spelled out the grid's pattern, so tables that follow other files are the stations."""
        inputs = values.get("inputs")
        if not isinstance(inputs, list | tuple) or len(inputs) < 2:
            return values
        tables = [bool(_TABLE.search(str(each))) for each in inputs]
        first = len(inputs) if values.get("stations") else 1
        if any(tables) and not tables[0]:
            first = tables.index(True)
        return values | {"inputs": inputs[:first]} | ({"stations": inputs[first:]} if inputs[first:] else {})


COMMAND = MergeJob
