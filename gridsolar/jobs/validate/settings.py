"""The settings of `gridsolar validate`. This module must stay quick to import."""

from typing import Annotated, Any, Literal

from pydantic import Field

from gridsolar.engine.options.atmosphere import AtmosphereOptions
from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.options import ReadOptions
from gridsolar.jobs.kinds import Names, Release, Texts, ZoneOptions
from gridsolar.settings import CommaSeparated, Flag, Settings

__all__ = ["ValidateJob", "ValidateSettings"]


class _ValidateOptions(Settings):
    topic = "What to compare"

    variables: Annotated[Names, Flag("NAME,...")] = ()
    """What to compare, of ghi, dhi, bhi, dni, gti and pv; by default all that both have."""
    separation: Annotated[Names, Flag("NAME,...|usual|all")] = ()
    """Separation models to rank on the station's beam or diffuse."""
    transposition: Annotated[Names, Flag("NAME,...|usual|all")] = ()
    """Sky models to rank on the station's gti. With --separation, every pair is ranked, from global radiation alone."""
    plane: Annotated[Any, Flag("TILT,AZIMUTH")] = None
    """The plane on which the station measures gti."""
    albedo: Annotated[Any, Flag("VALUE|FILE|NAME")] = None
    """Ground albedo for ranking sky models. By default the station's, or 0.2."""
    per: Literal["step", "day", "week", "month", "season", "year"] = "step"
    """The shortest period to compare sums over. `step` is that of the coarser record."""
    by: Annotated[tuple[Literal["season", "month", "hour"], ...], CommaSeparated, Flag("season|month|hour,...")] = ()
    """The groups to print, by default season and hour. Maps take one, and by default none."""
    climatology: bool = False
    """Compare each record's mean months, so that their years need not be the same."""
    units: Annotated[str, Flag("UNIT")] = "W m-2"
    """Units of the errors, such as 'kWh m-2' for a period's sum, or 'MJ m-2 day-1'."""
    min_coverage: Annotated[float, Field(ge=0, le=1), Flag("SHARE")] = 0.9
    """The share of an interval's extraterrestrial energy for which both records must have values."""
    min_elevation: Annotated[float, Field(ge=-90, lt=90), Flag("DEGREES")] = 5.0
    """Steps shorter than a day count only with the sun above this. With -90, nights count too."""
    keep_rejected: bool = False
    """Also compare with the station's values that fail the physical limits."""
    defaults: Release = "0.2"
    """The release whose default atmosphere and models apply in a ranking."""


class ValidateSettings(AtmosphereOptions, ReadOptions, ZoneOptions, _ValidateOptions):
    """All that decides the result."""


class ValidateJob(ExecutionOptions, ValidateSettings):
    """Compare a result with measurements, or rank models on them.

    RESULT is the output of `gridsolar run`, or anything that it reads. If REFERENCE is a station, the errors are
    printed; if it is a grid, -o gets error maps. Given a station alone, separation or sky models are ranked on it. The
    options for reading (--lat, --lon, --var, --timezone and so on) describe REFERENCE.
    """

    topic = "Options"
    arguments = "[RESULT] REFERENCE | RECIPE.toml"
    example = "model.nc days.nc -o errors.nc --plot errors.png"
    outputs = ("output", "plot")
    incidental = True

    inputs: Texts = ()
    """The result and its reference, or a station alone."""
    output: Annotated[str | None, Flag("TABLE.csv|MAPS.nc|MAPS.zarr", short="-o")] = None
    """Where to write a station's whole table, or the error maps of two grids."""
    plot: Annotated[str | None, Flag("PLOT.png")] = None
    """Draw the errors, as PNG, PDF or SVG."""
