"""The settings of `stats`, `synth`, `change` and `adjust`. This module must stay quick to import."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gridsolar.io.options import ReadOptions
from gridsolar.settings import CommaSeparated, Flag, Settings

__all__ = ["AdjustJob", "ChangeJob", "ClimateJob", "StatsJob", "SynthJob"]


def _years(value: Any) -> Any:
    text = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    found = re.fullmatch(r"\s*(\d{1,4})(?:\s*[-–:,/]\s*(\d{1,4}))?\s*", text)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise ValueError(f"{value!r} is not a span of years. Write it like 1991-2020.")
    return int(found[1]), int(found[2] or found[1])


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Years = Annotated[tuple[int, int], BeforeValidator(_years)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_listed)]
Names = Annotated[tuple[str, ...], CommaSeparated]


class ClimateJob(ReadOptions):
    inputs: Texts = ()
    """Files, patterns, folders or URLs."""
    output: Annotated[str | None, Flag("OUT.nc|OUT.zarr|OUT.csv", short="-o")] = None
    """Where to write the result."""
    overwrite: bool = False
    """Replace the output if it exists."""
    workers: Annotated[int | None, Flag("N")] = Field(None, ge=1, le=1024)
    """Threads to use; one per core by default. Each needs up to about 0.7 GB."""


# pydantic lists the fields of the last base first, and that is the order of --help.
class _StatsOptions(Settings):
    variables: Annotated[Names, Flag("NAME,...")] = ()
    """What to summarise; by default all the solar radiation and KT in the input."""
    exceedance: Annotated[tuple[float, ...], CommaSeparated, Flag("PERCENT,...")] = (50, 90, 99)
    """Give the annual sums that this share of years exceeds: P50, P90 and so on."""
    method: Literal["empirical", "normal"] = "empirical"
    """Take those from the years' own quantiles, or from a normal distribution."""
    threshold: float | None = None
    """A spell's days are under this: a KT (0.3 by default), or kWh m-2 a day."""
    spell_variable: Annotated[str, Flag("NAME")] = "kt"
    """The variable that the threshold applies to."""
    spell_days: Annotated[int, Flag("N")] = 3
    """The fewest days in a row that count as a spell."""
    min_coverage: Annotated[float, Flag("SHARE")] = 0.9
    """The share of a month's extraterrestrial energy that must have input."""
    design_hours: bool = False
    """Add each month's near-extreme day hour by hour. Needs sub-daily input."""
    typical_year: Annotated[str | None, Flag("FILE")] = None
    """Also write a typical year for every cell."""
    epw: Annotated[str | None, Flag("FILE.epw")] = None
    """Also write one cell's typical year as an EnergyPlus weather file. Needs hourly input."""
    epw_point: Annotated[tuple[float, float] | None, CommaSeparated, Flag("LAT,LON")] = None
    """The place for --epw, if the input has several cells."""
    epw_timezone: Annotated[float | None, Flag("HOURS")] = Field(None, ge=-12, le=14)
    """Hours by which the EPW's standard time is ahead of UTC; by default from the longitude."""


class StatsJob(ClimateJob, _StatsOptions):
    pass


class _SynthOptions(Settings):
    step: Literal["day", "hour"] = "day"
    """The time step to make."""
    years: Annotated[int | None, Flag("N")] = None
    """How many calendar years to make, repeating the input's. By default the output has the input's dates."""
    seed: Annotated[int, Flag("S")] = 0
    """The same seed gives the same values."""
    generator: Annotated[str, Flag("NAME")] = "amato"
    """The generator of days; see `gridsolar models series`."""
    distribution: Annotated[str | None, Flag("NAME")] = None
    """The distribution of daily KT, if not bendt."""
    persistence: float | None = None
    """Lag-one autocorrelation of the days, from 0 to 0.7, if not the generator's own."""
    distance: Annotated[float, Flag("KM")] = 0
    """The distance over which the correlation between cells falls to 1/e. At 0 they are independent."""
    fit: Annotated[Texts, Flag("RECORD", repeatable=True)] = ()
    """A daily record, on the same grid or from one station, to which the generator is fitted."""
    order: Annotated[int | None, Flag("P")] = None
    """The order of a fitted autoregression, if not 1."""
    states: Annotated[int | None, Flag("N")] = None
    """The number of states of the generator markov, if not 10."""


class SynthJob(ClimateJob, _SynthOptions):
    pass


class _ChangeOptions(Settings):
    baseline: Annotated[Years | None, Flag("YEAR-YEAR")] = None
    """The years to compare against; by default all of the first input."""
    future: Annotated[Years | None, Flag("YEAR-YEAR")] = None
    """The years to compare; by default all of the second input."""
    variables: Annotated[Names, Flag("NAME,...")] = ()
    """What to compare; by default all the solar radiation and KT in both."""
    members: Annotated[Names, Flag("DIMENSION,...")] = ()
    """The ensemble's dimensions, if not called member, realization or the like."""
    planes: Annotated[Texts, Flag("TILT,AZIMUTH", "--plane", repeatable=True)] = ()
    """First work out the radiation on this plane, as `gridsolar run` does. Repeatable."""


class ChangeJob(ClimateJob, _ChangeOptions):
    pass


class _AdjustOptions(Settings):
    reference: Annotated[Texts, Flag("FILE", repeatable=True)]
    """The observations or reanalysis to match, on the same grid and with the same step."""
    baseline: Annotated[Years | None, Flag("YEAR-YEAR")] = None
    """The years from which the mapping is learnt; by default all that both hold."""


class AdjustJob(ClimateJob, _AdjustOptions):
    pass
