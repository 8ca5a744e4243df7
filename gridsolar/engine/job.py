"""The settings of a run, as one typed object."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from gridsolar.engine.options.atmosphere import AtmosphereOptions
from gridsolar.engine.options.budget import BudgetOptions
from gridsolar.engine.options.clip import ClipOptions
from gridsolar.engine.options.cloud import CloudOptions
from gridsolar.engine.options.output import OutputOptions
from gridsolar.engine.options.planes import PlaneOptions
from gridsolar.engine.options.pv import PVOptions
from gridsolar.engine.options.quality import QualityOptions
from gridsolar.engine.options.regions import RegionOptions
from gridsolar.engine.options.separation import SeparationOptions
from gridsolar.engine.options.terrain import TerrainOptions
from gridsolar.io.options import ReadOptions
from gridsolar.settings import Flag
from gridsolar.variables import SOLAR_CONSTANT

__all__ = ["Job"]


# pydantic lists the fields of the last base first, and that is the order of --help.
class Job(
    BudgetOptions,
    CloudOptions,
    AtmosphereOptions,
    TerrainOptions,
    QualityOptions,
    ClipOptions,
    ReadOptions,
    SeparationOptions,
    RegionOptions,
    PVOptions,
    PlaneOptions,
    OutputOptions,
):
    """All that decides a result."""

    topic = "The sun, and earlier releases"

    defaults: Annotated[Literal["0.1", "0.2"], BeforeValidator(str), Flag("RELEASE")] = "0.2"
    """The release whose default models and atmosphere apply. 0.1 gives that release's numbers."""

    solar_constant: Annotated[float, Field(ge=1000, le=2000), Flag("W/M2")] = SOLAR_CONSTANT
    """Irradiance at the Earth's mean distance from the sun."""

    ephemeris: Annotated[Literal["yallop", "bourges", "esra", "dogniaux"], Flag("NAME")] = "yallop"
    """The model of the Earth's orbit."""
