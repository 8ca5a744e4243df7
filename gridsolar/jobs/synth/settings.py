"""The settings of `gridsolar synth`. This module must stay quick to import."""

from typing import Annotated, Literal

from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.options import ReadOptions
from gridsolar.jobs.kinds import Sources, ZoneOptions
from gridsolar.settings import Flag, Settings

__all__ = ["COMMAND", "SynthJob", "SynthSettings"]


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
    """The distance in km over which the correlation between cells falls to 1/e. At 0 they are independent."""
    fit: Annotated[Sources, Flag("RECORD", repeatable=True)] = ()
    """A daily record, on a grid or from one station, to which the generator is fitted."""
    order: Annotated[int | None, Flag("P")] = None
    """The order of a fitted autoregression, if not 1."""
    states: Annotated[int | None, Flag("N")] = None
    """The number of states of the generator markov, if not 10."""
    hourly_generator: Annotated[str, Flag("NAME")] = "tag"
    """The generator of hours: tag, goh_tan, mustacchi or mustacchi_vigna_di_valle."""


class SynthSettings(ReadOptions, ZoneOptions, _SynthOptions):
    """All that decides the result."""


class SynthJob(ExecutionOptions, SynthSettings):
    """Make synthetic days or hours from monthly or daily means.

    The output holds ghi and kt, keeps each of the input's means, and is valid input to `gridsolar run`.
    """

    example = "months.nc --years 2 --fit days.nc -o synthetic.nc"


COMMAND = SynthJob
