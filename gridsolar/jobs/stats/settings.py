"""The settings of `gridsolar stats`. This module must stay quick to import."""

from typing import Annotated, Literal

from pydantic import Field

from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.options import ReadOptions
from gridsolar.jobs.kinds import Names, ZoneOptions
from gridsolar.settings import CommaSeparated, Flag, Settings

__all__ = ["COMMAND", "EpwSettings", "StatsJob", "StatsSettings", "TypicalYearSettings"]


class _StatsOptions(Settings):
    variables: Annotated[Names, Flag("NAME,...")] = ()
    """What to summarise; by default all the solar radiation, KT and PV output in the input."""
    exceedance: Annotated[tuple[float, ...], CommaSeparated, Flag("PERCENT,...")] = (50, 90, 99)
    """Give the annual sums that this share of years exceeds: P50, P90 and so on."""
    method: Literal["empirical", "normal"] = "empirical"
    """Take those from the years' own quantiles, or from a normal distribution."""
    threshold: float | None = None
    """A spell's days are under this: a KT (0.3 by default), kWh m-2 a day, or for pv kWh kW-1 a day."""
    spell_variable: Annotated[str, Flag("NAME")] = "kt"
    """The variable that the threshold applies to."""
    spell_days: Annotated[int, Flag("N")] = 3
    """The fewest days in a row that count as a spell."""
    min_coverage: Annotated[float, Flag("SHARE")] = 0.9
    """The share of a month's extraterrestrial energy that must have input."""
    design_hours: bool = False
    """Add each month's near-extreme day hour by hour. Needs sub-daily input."""


class _EpwOptions(Settings):
    epw_point: Annotated[tuple[float, float] | None, CommaSeparated, Flag("LAT,LON")] = None
    """The place of the EPW file, in degrees, if the input has several cells."""
    epw_timezone: Annotated[float | None, Flag("HOURS")] = Field(None, ge=-12, le=14)
    """Hours by which the EPW's standard time is ahead of UTC; by default the period zone, or from the longitude."""


class TypicalYearSettings(ReadOptions, ZoneOptions):
    """All that decides a typical year."""


class EpwSettings(TypicalYearSettings, _EpwOptions):
    """Those of `write_epw`."""

    overwrite: bool = False
    """Replace the file if it exists."""


class StatsSettings(TypicalYearSettings, _StatsOptions):
    """All that decides the statistics."""


class _FurtherOutputs(Settings):
    typical_year: Annotated[str | None, Flag("FILE")] = None
    """Also write a typical year for every cell."""
    epw: Annotated[str | None, Flag("FILE.epw")] = None
    """Also write one cell's typical year as an EnergyPlus weather file. Needs hourly input."""


class StatsJob(ExecutionOptions, _EpwOptions, _FurtherOutputs, StatsSettings):
    """Summarise a long record: P90, trend, spells, a typical year.

    INPUT is the output of `gridsolar run`, or anything that it reads. Spells and design days need daily values.
    """

    example = "hours.nc -o stats.nc --typical-year year.nc --epw site.epw --epw-point 45,5"
    outputs = ("output", "typical_year", "epw")


COMMAND = StatsJob
