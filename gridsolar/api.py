"""The public functions, with their settings as typed keywords. `make docs` writes this file."""

# mypy: disable-error-code="empty-body"
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal

import xarray as xr

from gridsolar.jobs.declared import Amount, AnyPlane, PathLike, Shapes, Source, done_by
from gridsolar.models.pv.systems import PVSystem
from gridsolar.statistics.family import Family
from gridsolar.ufunc import Model

__all__ = [
    "adjust",
    "calibrate",
    "change",
    "clearsky",
    "inspect",
    "irradiation",
    "merge",
    "open_dataset",
    "run",
    "stats",
    "synth",
    "typical_year",
    "validate",
    "write_epw",
]


@done_by("io.reader")
def open_dataset(
    source: Source,
    *,
    chunks: Any = "auto",
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
) -> xr.Dataset:
    """Open radiation data lazily, with gridsolar's names and units and with each value's interval in `time_bnds`.

    `source` is a path, glob, folder, ZIP or URL, a list of them, or an xarray object. `chunks` is as in xarray: None
    leaves dask out. `options` are those of `gridsolar inspect`, as in `var={"ghi": "G"}, stamp="end", bbox=(...)`.
    Only coordinates and a small sample, which is checked against the sun, are read here. The outputs of `stats`,
    `change` and `validate` come back as they were written.

    Parameters
    ----------
    source
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    chunks
        Dask's chunks, as in xarray. None leaves dask out.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    """


@done_by("jobs.inspect")
def inspect(
    source: Source,
    /,
    *,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
) -> dict[str, str]:
    """What an input holds, what would be assumed of it, and any doubt: the text under each heading of the report.

    `source` is as for `open_dataset`. Only a small sample of its values is read.

    Parameters
    ----------
    source
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    """


@done_by("jobs.run.work")
def irradiation(
    data: Source,
    /,
    *,
    per: Literal["step", "day", "month", "season", "year", "total"] = "month",
    period_zone: str | float | None = None,
    climatology: bool = False,
    variables: str | Sequence[str] = ("ghi", "bhi", "dhi", "dni", "gti", "kt"),
    units: str | None = None,
    min_coverage: float = 0.9,
    planes: AnyPlane | Sequence[AnyPlane | Sequence[float]] = ("latitude,equator",),
    optimal_for: Literal["gti", "pv"] | None = None,
    transposition: str | Model = "perez",
    albedo: Amount | None = None,
    daily_profile: Literal["utc", "solar"] | None = None,
    pv_system: PVSystem | str | None = None,
    temperature: Amount | None = None,
    wind_speed: Amount | None = None,
    regions: Shapes | None = None,
    name_property: str | None = None,
    weights: Source | None = None,
    separation: str | Model | None = None,
    profile: str | Model | None = None,
    spread_separation: str | Model | Sequence[str | Model] | None = None,
    spread_transposition: str | Model | Sequence[str | Model] | None = None,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    clip: Shapes | None = None,
    quality: Literal["flag", "drop", "fill"] | None = None,
    fill_separation: str | Model | None = None,
    dem: Source | None = None,
    dem_units: str | None = None,
    horizon_distance: float = 20.0,
    horizons: PathLike | None = None,
    clearsky: str | Model | None = None,
    linke: Amount | None = None,
    aod550: Amount | None = None,
    aod500: Amount | None = None,
    aod380: Amount | None = None,
    angstrom_beta: Amount | None = None,
    angstrom_alpha: Amount | None = None,
    water: Amount | None = None,
    ozone: Amount | None = None,
    pressure: Amount | None = None,
    elevation: Amount | None = None,
    sunshine_model: str | Model | None = None,
    cloud_model: str | Model | None = None,
    calibration: Source | None = None,
    spectral_model: str | Model = "spectrl2",
    spectral_method: Literal["integral", "effective_air_mass", "weighted_mean", "annual_mean"] = "integral",
    bands: str | Sequence[Any] | None = None,
    longwave_model: str | Model | None = None,
    surface_temperature: Amount | None = None,
    emissivity: float = 0.9,
    absorptance: float = 0.9,
    levels: str | float | Sequence[float] = (
        100,
        500,
        1000,
        2000,
        5000,
        10000,
        15000,
        20000,
        30000,
        40000,
        50000,
        60000,
        80000,
        100000,
    ),
    working_hours: str | Sequence[float] = "09:00-17:30",
    summer_time: str | Sequence[float] | None = None,
    thresholds: str | float | Sequence[float] = (0, 50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000),
    defaults: Literal["0.1", "0.2"] = "0.2",
    solar_constant: float = 1361.0,
    ephemeris: Literal["yallop", "bourges", "esra", "dogniaux"] | Model = "yallop",
) -> xr.Dataset:
    """Beam, diffuse and tilted-plane radiation, as a lazy dataset.

    `data` is what `open_dataset` gives or takes, or any CF Dataset or DataArray. The settings are the options of
    `gridsolar run`, such as `planes=[Plane(35, 180)]`, `per="year"` or `variables=["gti"]`.

    Parameters
    ----------
    data
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    per
        The period to sum over. Seasons are DJF, MAM, JJA and SON; `total` is the whole span of the input.
    period_zone
        The clock by which days and months end: hours ahead of UTC (+10, -08:00), a zone's standard time (Asia/Tokyo),
        or `solar` for each cell's own. By default UTC, or the zone that the input records.
    climatology
        Give the mean over the years of each calendar period.
    variables
        What to write. `gridsolar models --variables` lists them all.
    units
        Units of radiation in the output, such as 'MJ m-2' or 'kWh m-2 day-1'. By default kWh m-2, or W m-2 per step.
    min_coverage
        The share of a period's extraterrestrial energy that must have input. The rest is filled at the period's KT.
    planes
        TILT,AZIMUTH in degrees or as files, with 180 for south; optimal; single-axis[:limit=60]; two-axis; or
        terrain. A ground cover ratio makes rows, as in 35,180:gcr=0.4 or single-axis:gcr=0.35. Give a list for
        several.
    optimal_for
        What the plane `optimal` has most of. By default pv if that is among the variables, and otherwise gti.
    transposition
        The sky model, or a classical daily method. `gridsolar models transposition` lists them.
    albedo
        Ground albedo: one value, twelve, a file, or a surface such as grass or water. By default the input's, or 0.2.
    daily_profile
        Also give each period's mean day, hour by hour in UTC or true solar time, as ghi_profile and so on.
    pv_system
        The system behind the variable pv: pvgis (the default), pvwatts, atlite or pvpot. Keys change it: technology,
        mounting, losses (per cent), dc_ac, bifaciality, gamma, coefficients, reflection, temperature, power,
        inverter.
    temperature
        Air temperature, by default the input's: a number as in 20C or 293K, twelve monthly means, or a file on any
        grid. A bare number up to 60 is in °C.
    wind_speed
        Wind speed at 10 m in m/s: a number, twelve, or a file on any grid. By default the input's, or 2.
    regions
        Give each variable as its mean over these polygons, in place of the cells: GeoJSON, a shapefile or a
        GeoPackage. A .csv output then has a column for each region.
    name_property
        The property that names the regions. By default the text that best tells them apart.
    weights
        What weighs in a region's mean, in place of area: a map of capacity or available land on any grid, polygons of
        such land, or plants with lat, lon and capacity. FILE:NAME picks a variable or column. Without `regions` all
        cells are one region.
    separation
        The separation model. Naming one overrides any beam or diffuse in the input.
    profile
        Spread daily or monthly input over the hours of a mean day by a classical profile, such as esra.
    spread_separation
        Separation models to compare. Adds maps of their disagreement, such as gti_spread.
    spread_transposition
        Sky models to compare, each with every separation model.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    clip
        Keep only the cells that lie wholly or partly in a country, given by English name or ISO code, in several with
        commas between them, or in the polygons of a file.
    quality
        Test the input's radiation against physical limits, and write flags. `drop` also takes out what fails, and
        `fill` then fills the gaps, from sunshine or cloud where the input has them.
    fill_separation
        The model with which quality="fill" fills gaps in beam or diffuse, such as CIBSE's muneer_world.
    dem
        An elevation model, GeoTIFF or NetCDF. Results come on its grid, shaded, and the default plane is `terrain`.
    dem_units
        The unit of the DEM's heights. By default the one that it states, or else metres.
    horizon_distance
        How far to look for each cell's horizon.
    horizons
        Where to keep the DEM's horizons: written if absent, and read by later runs.
    clearsky
        The clear-sky model. By default esra; rest2 where aerosol is given, and bird for water or ozone alone.
    linke
        Linke turbidity, by default from the input's aerosol or a monthly world map. Like the next eight it is a
        number, twelve monthly numbers or a file. It may also be a type of site (very-clear, clear, urban, industrial)
        or a sky colour (deep-blue, pure-blue, pale-blue, brownish, milky).
    aod550
        Aerosol optical depth at 550 nm. Any one measure of turbidity gives the others.
    aod500
        Aerosol optical depth at 500 nm. By default what the Linke turbidity leaves after air and water.
    aod380
        Aerosol optical depth at 380 nm.
    angstrom_beta
        Ångström's turbidity coefficient: the aerosol optical depth at 1000 nm.
    angstrom_alpha
        Ångström's wavelength exponent. By default from two optical depths, or 1.3.
    water
        Precipitable water in cm, or with units as in 25mm. By default from the input's water or humidity, or 1.42.
    ozone
        Ozone column in cm, or with units as in 300DU. By default the input's own, or 0.34.
    pressure
        Surface pressure in hPa, or with units. By default the input's own, or from the elevation.
    elevation
        Height of the ground in metres, or with units. By default the input's own, or from a world map.
    sunshine_model
        The relation that gives sunshine from cloud cover or from radiation; see `gridsolar models sunshine`. Naming
        one overrides any sunshine in the input.
    cloud_model
        The model that gives radiation from sunshine or cloud, with any coefficients, as in prescott:a=0.2,b=0.55; see
        `gridsolar models cloud`. Naming one overrides any radiation in the input.
    calibration
        Make the radiation from sunshine or cloud with the coefficients that `gridsolar calibrate` has fitted.
    spectral_model
        The clear-sky model that gives spectra and bands their shape: spectrl2 or boer.
    spectral_method
        How a day's spectrum gets its shape: integral, from each hour's sun; or Amato's effective_air_mass,
        weighted_mean or annual_mean.
    bands
        Limits in nm for the variable `band`, such as 350-1050. Give a list for several.
    longwave_model
        The sky's emission: esra or dilley_unsworth. By default the input's own longwave, or esra.
    surface_temperature
        Temperature of the surface whose net radiation is wanted. By default that of the air.
    emissivity
        That surface's longwave emissivity.
    absorptance
        That surface's shortwave absorptance.
    levels
        The outdoor illuminances for which daylight availability is given.
    working_hours
        The working day, in true solar time.
    summer_time
        The months in which the working day is an hour earlier, such as 4-9.
    thresholds
        The irradiances in W m-2 for which utilizability and irradiance_duration are given.
    defaults
        The release whose default models and atmosphere apply. 0.1 gives that release's numbers.
    solar_constant
        Irradiance at the Earth's mean distance from the sun.
    ephemeris
        The model of the Earth's orbit.
    """


@done_by("jobs.run.work")
def run(
    inputs: Source,
    output: PathLike,
    *,
    per: Literal["step", "day", "month", "season", "year", "total"] = "month",
    period_zone: str | float | None = None,
    climatology: bool = False,
    variables: str | Sequence[str] = ("ghi", "bhi", "dhi", "dni", "gti", "kt"),
    units: str | None = None,
    min_coverage: float = 0.9,
    planes: AnyPlane | Sequence[AnyPlane | Sequence[float]] = ("latitude,equator",),
    optimal_for: Literal["gti", "pv"] | None = None,
    transposition: str | Model = "perez",
    albedo: Amount | None = None,
    daily_profile: Literal["utc", "solar"] | None = None,
    pv_system: PVSystem | str | None = None,
    temperature: Amount | None = None,
    wind_speed: Amount | None = None,
    regions: Shapes | None = None,
    name_property: str | None = None,
    weights: Source | None = None,
    separation: str | Model | None = None,
    profile: str | Model | None = None,
    spread_separation: str | Model | Sequence[str | Model] | None = None,
    spread_transposition: str | Model | Sequence[str | Model] | None = None,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    clip: Shapes | None = None,
    quality: Literal["flag", "drop", "fill"] | None = None,
    fill_separation: str | Model | None = None,
    dem: Source | None = None,
    dem_units: str | None = None,
    horizon_distance: float = 20.0,
    horizons: PathLike | None = None,
    clearsky: str | Model | None = None,
    linke: Amount | None = None,
    aod550: Amount | None = None,
    aod500: Amount | None = None,
    aod380: Amount | None = None,
    angstrom_beta: Amount | None = None,
    angstrom_alpha: Amount | None = None,
    water: Amount | None = None,
    ozone: Amount | None = None,
    pressure: Amount | None = None,
    elevation: Amount | None = None,
    sunshine_model: str | Model | None = None,
    cloud_model: str | Model | None = None,
    calibration: Source | None = None,
    spectral_model: str | Model = "spectrl2",
    spectral_method: Literal["integral", "effective_air_mass", "weighted_mean", "annual_mean"] = "integral",
    bands: str | Sequence[Any] | None = None,
    longwave_model: str | Model | None = None,
    surface_temperature: Amount | None = None,
    emissivity: float = 0.9,
    absorptance: float = 0.9,
    levels: str | float | Sequence[float] = (
        100,
        500,
        1000,
        2000,
        5000,
        10000,
        15000,
        20000,
        30000,
        40000,
        50000,
        60000,
        80000,
        100000,
    ),
    working_hours: str | Sequence[float] = "09:00-17:30",
    summer_time: str | Sequence[float] | None = None,
    thresholds: str | float | Sequence[float] = (0, 50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000),
    defaults: Literal["0.1", "0.2"] = "0.2",
    solar_constant: float = 1361.0,
    ephemeris: Literal["yallop", "bourges", "esra", "dogniaux"] | Model = "yallop",
    time_first: bool = False,
    overwrite: bool = False,
    resume: bool = False,
    dry_run: bool = False,
    workers: int | None = None,
    memory: int | str | None = None,
    pool: Literal["auto", "threads", "processes"] = "auto",
    scheduler: PathLike | None = None,
    cluster: Mapping[str, Any] | str | Sequence[str] | None = None,
    part: str | int | Sequence[int] | None = None,
) -> None:
    """Do what `gridsolar run` does: compute in bounded memory, keep finished work for `resume=True`, and write.

    The active dask client is used, if there is one and the settings ask for no other workers.

    Parameters
    ----------
    inputs
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    output
        Where to write: a name that ends in .nc, .zarr or .csv.
    per
        The period to sum over. Seasons are DJF, MAM, JJA and SON; `total` is the whole span of the input.
    period_zone
        The clock by which days and months end: hours ahead of UTC (+10, -08:00), a zone's standard time (Asia/Tokyo),
        or `solar` for each cell's own. By default UTC, or the zone that the input records.
    climatology
        Give the mean over the years of each calendar period.
    variables
        What to write. `gridsolar models --variables` lists them all.
    units
        Units of radiation in the output, such as 'MJ m-2' or 'kWh m-2 day-1'. By default kWh m-2, or W m-2 per step.
    min_coverage
        The share of a period's extraterrestrial energy that must have input. The rest is filled at the period's KT.
    planes
        TILT,AZIMUTH in degrees or as files, with 180 for south; optimal; single-axis[:limit=60]; two-axis; or
        terrain. A ground cover ratio makes rows, as in 35,180:gcr=0.4 or single-axis:gcr=0.35. Give a list for
        several.
    optimal_for
        What the plane `optimal` has most of. By default pv if that is among the variables, and otherwise gti.
    transposition
        The sky model, or a classical daily method. `gridsolar models transposition` lists them.
    albedo
        Ground albedo: one value, twelve, a file, or a surface such as grass or water. By default the input's, or 0.2.
    daily_profile
        Also give each period's mean day, hour by hour in UTC or true solar time, as ghi_profile and so on.
    pv_system
        The system behind the variable pv: pvgis (the default), pvwatts, atlite or pvpot. Keys change it: technology,
        mounting, losses (per cent), dc_ac, bifaciality, gamma, coefficients, reflection, temperature, power,
        inverter.
    temperature
        Air temperature, by default the input's: a number as in 20C or 293K, twelve monthly means, or a file on any
        grid. A bare number up to 60 is in °C.
    wind_speed
        Wind speed at 10 m in m/s: a number, twelve, or a file on any grid. By default the input's, or 2.
    regions
        Give each variable as its mean over these polygons, in place of the cells: GeoJSON, a shapefile or a
        GeoPackage. A .csv output then has a column for each region.
    name_property
        The property that names the regions. By default the text that best tells them apart.
    weights
        What weighs in a region's mean, in place of area: a map of capacity or available land on any grid, polygons of
        such land, or plants with lat, lon and capacity. FILE:NAME picks a variable or column. Without `regions` all
        cells are one region.
    separation
        The separation model. Naming one overrides any beam or diffuse in the input.
    profile
        Spread daily or monthly input over the hours of a mean day by a classical profile, such as esra.
    spread_separation
        Separation models to compare. Adds maps of their disagreement, such as gti_spread.
    spread_transposition
        Sky models to compare, each with every separation model.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    clip
        Keep only the cells that lie wholly or partly in a country, given by English name or ISO code, in several with
        commas between them, or in the polygons of a file.
    quality
        Test the input's radiation against physical limits, and write flags. `drop` also takes out what fails, and
        `fill` then fills the gaps, from sunshine or cloud where the input has them.
    fill_separation
        The model with which quality="fill" fills gaps in beam or diffuse, such as CIBSE's muneer_world.
    dem
        An elevation model, GeoTIFF or NetCDF. Results come on its grid, shaded, and the default plane is `terrain`.
    dem_units
        The unit of the DEM's heights. By default the one that it states, or else metres.
    horizon_distance
        How far to look for each cell's horizon.
    horizons
        Where to keep the DEM's horizons: written if absent, and read by later runs.
    clearsky
        The clear-sky model. By default esra; rest2 where aerosol is given, and bird for water or ozone alone.
    linke
        Linke turbidity, by default from the input's aerosol or a monthly world map. Like the next eight it is a
        number, twelve monthly numbers or a file. It may also be a type of site (very-clear, clear, urban, industrial)
        or a sky colour (deep-blue, pure-blue, pale-blue, brownish, milky).
    aod550
        Aerosol optical depth at 550 nm. Any one measure of turbidity gives the others.
    aod500
        Aerosol optical depth at 500 nm. By default what the Linke turbidity leaves after air and water.
    aod380
        Aerosol optical depth at 380 nm.
    angstrom_beta
        Ångström's turbidity coefficient: the aerosol optical depth at 1000 nm.
    angstrom_alpha
        Ångström's wavelength exponent. By default from two optical depths, or 1.3.
    water
        Precipitable water in cm, or with units as in 25mm. By default from the input's water or humidity, or 1.42.
    ozone
        Ozone column in cm, or with units as in 300DU. By default the input's own, or 0.34.
    pressure
        Surface pressure in hPa, or with units. By default the input's own, or from the elevation.
    elevation
        Height of the ground in metres, or with units. By default the input's own, or from a world map.
    sunshine_model
        The relation that gives sunshine from cloud cover or from radiation; see `gridsolar models sunshine`. Naming
        one overrides any sunshine in the input.
    cloud_model
        The model that gives radiation from sunshine or cloud, with any coefficients, as in prescott:a=0.2,b=0.55; see
        `gridsolar models cloud`. Naming one overrides any radiation in the input.
    calibration
        Make the radiation from sunshine or cloud with the coefficients that `gridsolar calibrate` has fitted.
    spectral_model
        The clear-sky model that gives spectra and bands their shape: spectrl2 or boer.
    spectral_method
        How a day's spectrum gets its shape: integral, from each hour's sun; or Amato's effective_air_mass,
        weighted_mean or annual_mean.
    bands
        Limits in nm for the variable `band`, such as 350-1050. Give a list for several.
    longwave_model
        The sky's emission: esra or dilley_unsworth. By default the input's own longwave, or esra.
    surface_temperature
        Temperature of the surface whose net radiation is wanted. By default that of the air.
    emissivity
        That surface's longwave emissivity.
    absorptance
        That surface's shortwave absorptance.
    levels
        The outdoor illuminances for which daylight availability is given.
    working_hours
        The working day, in true solar time.
    summer_time
        The months in which the working day is an hour earlier, such as 4-9.
    thresholds
        The irradiances in W m-2 for which utilizability and irradiance_duration are given.
    defaults
        The release whose default models and atmosphere apply. 0.1 gives that release's numbers.
    solar_constant
        Irradiance at the Earth's mean distance from the sun.
    ephemeris
        The model of the Earth's orbit.
    time_first
        Store time before the planes and other dimensions. CDO reads `gti` only so.
    overwrite
        Replace the output if it exists.
    resume
        Do only what a stopped run left undone. If none was started, start it.
    dry_run
        Print the blocks of work, the memory and the output's size, and compute nothing.
    workers
        How many cores to use. By default all that affinity, cgroups and the batch system allow.
    memory
        The memory for all local workers together, such as 8GB. By default what cgroups and the batch system allow.
    pool
        What local workers are. `auto` takes threads, but processes for over 1 GB of files that only one thread can
        read at a time, such as GRIB and NetCDF-3.
    scheduler
        Run on an existing dask cluster, given its scheduler's address or scheduler file.
    cluster
        Start workers through a batch system: kind=slurm or pbs, jobs=N, and the arguments of dask-jobqueue.
    part
        Do the I-th of N shares of the work, counting from 1. The last share to finish completes the output.
    """


@done_by("jobs.clearsky.work")
def clearsky(
    like: Source | None = None,
    /,
    *,
    per: Literal["step", "day", "month", "season", "year", "total"] = "month",
    period_zone: str | float | None = None,
    climatology: bool = False,
    variables: str | Sequence[str] = ("ghi", "bhi", "dhi", "dni", "gti", "kt"),
    units: str | None = None,
    min_coverage: float = 0.9,
    planes: AnyPlane | Sequence[AnyPlane | Sequence[float]] = ("latitude,equator",),
    optimal_for: Literal["gti", "pv"] | None = None,
    transposition: str | Model = "perez",
    albedo: Amount | None = None,
    daily_profile: Literal["utc", "solar"] | None = None,
    pv_system: PVSystem | str | None = None,
    temperature: Amount | None = None,
    wind_speed: Amount | None = None,
    regions: Shapes | None = None,
    name_property: str | None = None,
    weights: Source | None = None,
    separation: str | Model | None = None,
    profile: str | Model | None = None,
    spread_separation: str | Model | Sequence[str | Model] | None = None,
    spread_transposition: str | Model | Sequence[str | Model] | None = None,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    clip: Shapes | None = None,
    quality: Literal["flag", "drop", "fill"] | None = None,
    fill_separation: str | Model | None = None,
    dem: Source | None = None,
    dem_units: str | None = None,
    horizon_distance: float = 20.0,
    horizons: PathLike | None = None,
    clearsky: str | Model | None = None,
    linke: Amount | None = None,
    aod550: Amount | None = None,
    aod500: Amount | None = None,
    aod380: Amount | None = None,
    angstrom_beta: Amount | None = None,
    angstrom_alpha: Amount | None = None,
    water: Amount | None = None,
    ozone: Amount | None = None,
    pressure: Amount | None = None,
    elevation: Amount | None = None,
    sunshine_model: str | Model | None = None,
    cloud_model: str | Model | None = None,
    calibration: Source | None = None,
    spectral_model: str | Model = "spectrl2",
    spectral_method: Literal["integral", "effective_air_mass", "weighted_mean", "annual_mean"] = "integral",
    bands: str | Sequence[Any] | None = None,
    longwave_model: str | Model | None = None,
    surface_temperature: Amount | None = None,
    emissivity: float = 0.9,
    absorptance: float = 0.9,
    levels: str | float | Sequence[float] = (
        100,
        500,
        1000,
        2000,
        5000,
        10000,
        15000,
        20000,
        30000,
        40000,
        50000,
        60000,
        80000,
        100000,
    ),
    working_hours: str | Sequence[float] = "09:00-17:30",
    summer_time: str | Sequence[float] | None = None,
    thresholds: str | float | Sequence[float] = (0, 50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000),
    defaults: Literal["0.1", "0.2"] = "0.2",
    solar_constant: float = 1361.0,
    ephemeris: Literal["yallop", "bourges", "esra", "dogniaux"] | Model = "yallop",
    resolution: float | None = None,
    step: str | None = None,
) -> xr.Dataset:
    """Radiation under a cloudless sky, as a lazy dataset with the variables, planes and periods of `irradiation`.

    The cells and times are those of `like`, a file or an xarray object, whose atmosphere and albedo are also used.
    Without it, give `bbox` and `resolution`, or `lat` and `lon`, or `dem`; and `start`, `end` and `step`. The other
    settings are the options of `gridsolar clearsky`, such as `clearsky="bird"` or `linke=3`.

    Parameters
    ----------
    like
        A file or an xarray object whose cells and times to use.
    per
        The period to sum over. Seasons are DJF, MAM, JJA and SON; `total` is the whole span of the input.
    period_zone
        The clock by which days and months end: hours ahead of UTC (+10, -08:00), a zone's standard time (Asia/Tokyo),
        or `solar` for each cell's own. By default UTC, or the zone that the input records.
    climatology
        Give the mean over the years of each calendar period.
    variables
        What to write. `gridsolar models --variables` lists them all.
    units
        Units of radiation in the output, such as 'MJ m-2' or 'kWh m-2 day-1'. By default kWh m-2, or W m-2 per step.
    min_coverage
        The share of a period's extraterrestrial energy that must have input. The rest is filled at the period's KT.
    planes
        TILT,AZIMUTH in degrees or as files, with 180 for south; optimal; single-axis[:limit=60]; two-axis; or
        terrain. A ground cover ratio makes rows, as in 35,180:gcr=0.4 or single-axis:gcr=0.35. Give a list for
        several.
    optimal_for
        What the plane `optimal` has most of. By default pv if that is among the variables, and otherwise gti.
    transposition
        The sky model, or a classical daily method. `gridsolar models transposition` lists them.
    albedo
        Ground albedo: one value, twelve, a file, or a surface such as grass or water. By default the input's, or 0.2.
    daily_profile
        Also give each period's mean day, hour by hour in UTC or true solar time, as ghi_profile and so on.
    pv_system
        The system behind the variable pv: pvgis (the default), pvwatts, atlite or pvpot. Keys change it: technology,
        mounting, losses (per cent), dc_ac, bifaciality, gamma, coefficients, reflection, temperature, power,
        inverter.
    temperature
        Air temperature, by default the input's: a number as in 20C or 293K, twelve monthly means, or a file on any
        grid. A bare number up to 60 is in °C.
    wind_speed
        Wind speed at 10 m in m/s: a number, twelve, or a file on any grid. By default the input's, or 2.
    regions
        Give each variable as its mean over these polygons, in place of the cells: GeoJSON, a shapefile or a
        GeoPackage. A .csv output then has a column for each region.
    name_property
        The property that names the regions. By default the text that best tells them apart.
    weights
        What weighs in a region's mean, in place of area: a map of capacity or available land on any grid, polygons of
        such land, or plants with lat, lon and capacity. FILE:NAME picks a variable or column. Without `regions` all
        cells are one region.
    separation
        The separation model. Naming one overrides any beam or diffuse in the input.
    profile
        Spread daily or monthly input over the hours of a mean day by a classical profile, such as esra.
    spread_separation
        Separation models to compare. Adds maps of their disagreement, such as gti_spread.
    spread_transposition
        Sky models to compare, each with every separation model.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    clip
        Keep only the cells that lie wholly or partly in a country, given by English name or ISO code, in several with
        commas between them, or in the polygons of a file.
    quality
        Test the input's radiation against physical limits, and write flags. `drop` also takes out what fails, and
        `fill` then fills the gaps, from sunshine or cloud where the input has them.
    fill_separation
        The model with which quality="fill" fills gaps in beam or diffuse, such as CIBSE's muneer_world.
    dem
        An elevation model, GeoTIFF or NetCDF. Results come on its grid, shaded, and the default plane is `terrain`.
    dem_units
        The unit of the DEM's heights. By default the one that it states, or else metres.
    horizon_distance
        How far to look for each cell's horizon.
    horizons
        Where to keep the DEM's horizons: written if absent, and read by later runs.
    clearsky
        The clear-sky model. By default esra; rest2 where aerosol is given, and bird for water or ozone alone.
    linke
        Linke turbidity, by default from the input's aerosol or a monthly world map. Like the next eight it is a
        number, twelve monthly numbers or a file. It may also be a type of site (very-clear, clear, urban, industrial)
        or a sky colour (deep-blue, pure-blue, pale-blue, brownish, milky).
    aod550
        Aerosol optical depth at 550 nm. Any one measure of turbidity gives the others.
    aod500
        Aerosol optical depth at 500 nm. By default what the Linke turbidity leaves after air and water.
    aod380
        Aerosol optical depth at 380 nm.
    angstrom_beta
        Ångström's turbidity coefficient: the aerosol optical depth at 1000 nm.
    angstrom_alpha
        Ångström's wavelength exponent. By default from two optical depths, or 1.3.
    water
        Precipitable water in cm, or with units as in 25mm. By default from the input's water or humidity, or 1.42.
    ozone
        Ozone column in cm, or with units as in 300DU. By default the input's own, or 0.34.
    pressure
        Surface pressure in hPa, or with units. By default the input's own, or from the elevation.
    elevation
        Height of the ground in metres, or with units. By default the input's own, or from a world map.
    sunshine_model
        The relation that gives sunshine from cloud cover or from radiation; see `gridsolar models sunshine`. Naming
        one overrides any sunshine in the input.
    cloud_model
        The model that gives radiation from sunshine or cloud, with any coefficients, as in prescott:a=0.2,b=0.55; see
        `gridsolar models cloud`. Naming one overrides any radiation in the input.
    calibration
        Make the radiation from sunshine or cloud with the coefficients that `gridsolar calibrate` has fitted.
    spectral_model
        The clear-sky model that gives spectra and bands their shape: spectrl2 or boer.
    spectral_method
        How a day's spectrum gets its shape: integral, from each hour's sun; or Amato's effective_air_mass,
        weighted_mean or annual_mean.
    bands
        Limits in nm for the variable `band`, such as 350-1050. Give a list for several.
    longwave_model
        The sky's emission: esra or dilley_unsworth. By default the input's own longwave, or esra.
    surface_temperature
        Temperature of the surface whose net radiation is wanted. By default that of the air.
    emissivity
        That surface's longwave emissivity.
    absorptance
        That surface's shortwave absorptance.
    levels
        The outdoor illuminances for which daylight availability is given.
    working_hours
        The working day, in true solar time.
    summer_time
        The months in which the working day is an hour earlier, such as 4-9.
    thresholds
        The irradiances in W m-2 for which utilizability and irradiance_duration are given.
    defaults
        The release whose default models and atmosphere apply. 0.1 gives that release's numbers.
    solar_constant
        Irradiance at the Earth's mean distance from the sun.
    ephemeris
        The model of the Earth's orbit.
    resolution
        The size of the cells that fill `bbox`, where there is no input.
    step
        The time step (10min, 1h, day, month). By default the input's own steps, or 1h.
    """


@done_by("jobs.calibrate.work")
def calibrate(
    data: Source,
    /,
    *,
    sunshine_model: str | Model | None = None,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    years: Literal["all", "odd", "even"] = "all",
) -> xr.Dataset:
    """The coefficients of KT = a + b × relative sunshine for each cell and calendar month, as a lazy dataset.

    `data` is as for `irradiation`, with both global radiation and sunshine or cloud cover. Hours are summed to days
    first. The settings are the options of `gridsolar calibrate`. Pass the result to `irradiation` as `calibration`.

    Parameters
    ----------
    data
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    sunshine_model
        The relation that gives sunshine from cloud cover or from radiation; see `gridsolar models sunshine`. Naming
        one overrides any sunshine in the input.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    years
        Fit on these years alone, so that the others can test the result.
    """


@done_by("jobs.merge.work")
def merge(
    grid: Source,
    stations: Source,
    /,
    *,
    elevation: Source | None = None,
    reach: float | None = None,
    exclude: str | Sequence[str] | None = None,
    keep: str | Sequence[str] | None = None,
    grid_options: Mapping[str, Any] | str | Sequence[str] | None = None,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
) -> xr.Dataset:
    """Correct a grid of global radiation or KT to stations. The result is lazy, and an input like any other.

    The stations are read, screened and fitted at the call. Beside the grid's own variables the result has `correction`
    and `standard_error` for each step, and the maps `mean_correction` and `mean_standard_error`, all in W m-2. Its
    attribute `merge_report` tells what was dropped and why, and the errors with each station left out.

    `grid` is files, a pattern, a folder or an xarray object, with `ghi` or `kt` at any step. `stations` is a table of
    many (station, lat, lon, time, ghi) as a file or DataFrame, a dataset, or a list of them. The options for reading
    describe the stations, but `bbox`, `start` and `end` cut the grid.

    Parameters
    ----------
    grid
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    stations
        One table of many stations, several files, or a dataset.
    elevation
        The heights of the grid's cells. By default its own or, for cells under 20 km, a world map's.
    reach
        Where a station's effect ends. By default twice the network's width: 300 to 1000, or more if it is sparse.
    exclude
        Stations to leave out.
    keep
        Stations that screening must not drop. Their impossible values are still left out.
    grid_options
        An option for reading the grid, such as var=SIS or stamp=end. Give a list for several.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    """


@done_by("jobs.stats.work")
def stats(
    data: Source,
    /,
    *,
    variables: str | Sequence[str] | None = None,
    exceedance: str | float | Sequence[float] = (50, 90, 99),
    method: Literal["empirical", "normal"] = "empirical",
    threshold: float | None = None,
    spell_variable: str = "kt",
    spell_days: int = 3,
    min_coverage: float = 0.9,
    design_hours: bool = False,
    period_zone: str | float | None = None,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
) -> xr.Dataset:
    """Long-term statistics, lazily: means, P90, trend, design days and spells, as `gridsolar stats` gives.

    Parameters
    ----------
    data
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    variables
        What to summarise; by default all the solar radiation, KT and PV output in the input.
    exceedance
        Give the annual sums that this share of years exceeds: P50, P90 and so on.
    method
        Take those from the years' own quantiles, or from a normal distribution.
    threshold
        A spell's days are under this: a KT (0.3 by default), kWh m-2 a day, or for pv kWh kW-1 a day.
    spell_variable
        The variable that the threshold applies to.
    spell_days
        The fewest days in a row that count as a spell.
    min_coverage
        The share of a month's extraterrestrial energy that must have input.
    design_hours
        Add each month's near-extreme day hour by hour. Needs sub-daily input.
    period_zone
        The clock by which days and months end: hours ahead of UTC (+10, -08:00), a zone's standard time (Asia/Tokyo),
        or `solar` for each cell's own. By default UTC, or the zone that the input records.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    """


@done_by("jobs.stats.work")
def typical_year(
    data: Source,
    /,
    *,
    period_zone: str | float | None = None,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
) -> xr.Dataset:
    """For each cell, twelve real months joined into a year, lazily, as `gridsolar stats --typical-year` gives.

    Parameters
    ----------
    data
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    period_zone
        The clock by which days and months end: hours ahead of UTC (+10, -08:00), a zone's standard time (Asia/Tokyo),
        or `solar` for each cell's own. By default UTC, or the zone that the input records.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    """


@done_by("jobs.stats.work")
def write_epw(
    data: Source,
    path: PathLike,
    /,
    *,
    epw_point: str | float | Sequence[float] | None = None,
    epw_timezone: float | None = None,
    period_zone: str | float | None = None,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    overwrite: bool = False,
) -> None:
    """Write one cell's typical year as an EnergyPlus weather file, as `gridsolar stats --epw` does.

    `data` is an hourly record, or the result of `typical_year`. A warning names each field that it lacks.

    Parameters
    ----------
    data
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    path
        Where to write.
    epw_point
        The place of the EPW file, in degrees, if the input has several cells.
    epw_timezone
        Hours by which the EPW's standard time is ahead of UTC; by default the period zone, or from the longitude.
    period_zone
        The clock by which days and months end: hours ahead of UTC (+10, -08:00), a zone's standard time (Asia/Tokyo),
        or `solar` for each cell's own. By default UTC, or the zone that the input records.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    overwrite
        Replace the file if it exists.
    """


@done_by("jobs.synth.work")
def synth(
    data: Source,
    /,
    *,
    step: Literal["day", "hour"] = "day",
    years: int | None = None,
    seed: int = 0,
    generator: str = "amato",
    distribution: str | Family | None = None,
    persistence: float | None = None,
    distance: float = 0,
    fit: Source | None = None,
    order: int | None = None,
    states: int | None = None,
    hourly_generator: str = "tag",
    period_zone: str | float | None = None,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
) -> xr.Dataset:
    """Synthetic days or hours of `ghi` and `kt` that keep the input's means, lazily, as `gridsolar synth` gives.

    Parameters
    ----------
    data
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    step
        The time step to make.
    years
        How many calendar years to make, repeating the input's. By default the output has the input's dates.
    seed
        The same seed gives the same values.
    generator
        The generator of days; see `gridsolar models series`.
    distribution
        The distribution of daily KT, if not bendt.
    persistence
        Lag-one autocorrelation of the days, from 0 to 0.7, if not the generator's own.
    distance
        The distance in km over which the correlation between cells falls to 1/e. At 0 they are independent.
    fit
        A daily record, on a grid or from one station, to which the generator is fitted.
    order
        The order of a fitted autoregression, if not 1.
    states
        The number of states of the generator markov, if not 10.
    hourly_generator
        The generator of hours: tag, goh_tan, mustacchi or mustacchi_vigna_di_valle.
    period_zone
        The clock by which days and months end: hours ahead of UTC (+10, -08:00), a zone's standard time (Asia/Tokyo),
        or `solar` for each cell's own. By default UTC, or the zone that the input records.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    """


@done_by("jobs.change.work")
def change(
    data: Source,
    /,
    other: Source | None = None,
    *,
    baseline: str | int | Sequence[int] | None = None,
    future: str | int | Sequence[int] | None = None,
    variables: str | Sequence[str] | None = None,
    members: str | Sequence[str] | None = None,
    planes: AnyPlane | Sequence[AnyPlane | Sequence[float]] | None = None,
    defaults: Literal["0.1", "0.2"] = "0.2",
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
) -> xr.Dataset:
    """The change in annual, seasonal and monthly sums, lazily, as `gridsolar change` gives.

    It is from `data` to the `other` run or, without that, from the years `baseline` to the years `future`.

    Parameters
    ----------
    data
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    other
        The future, if `data` does not hold both periods.
    baseline
        The years to compare against; by default all of the first input.
    future
        The years to compare; by default all of the second input.
    variables
        What to compare; by default all the solar radiation, KT and PV output in both.
    members
        The ensemble's dimensions, if not called member, realization or the like.
    planes
        First work out the radiation on this plane, as `gridsolar run` does. Give a list for several.
    defaults
        The release whose default models work out the planes.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    """


@done_by("jobs.adjust.work")
def adjust(
    data: Source,
    /,
    reference: Source | None = None,
    *,
    baseline: str | int | Sequence[int] | None = None,
    method: Literal["qdm", "eqm"] | None = None,
    defaults: Literal["0.1", "0.2"] = "0.2",
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
) -> xr.Dataset:
    """A climate model's `ghi` and `kt`, adjusted to a reference, lazily, as `gridsolar adjust` gives.

    Parameters
    ----------
    data
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    reference
        The measurements, or another record to match or compare with.
    baseline
        The years from which the mapping is learnt; by default all that both hold.
    method
        Quantile delta mapping, the default, keeps the model's climate change; empirical quantile mapping rescales it.
    defaults
        The release whose default method applies. That of 0.1 is eqm.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    """


@done_by("jobs.validate.work")
def validate(
    data: Source,
    /,
    reference: Source | None = None,
    *,
    variables: str | Sequence[str] | None = None,
    separation: str | Model | Sequence[str | Model] | None = None,
    transposition: str | Model | Sequence[str | Model] | None = None,
    plane: AnyPlane | Sequence[float] | None = None,
    albedo: Amount | None = None,
    per: Literal["step", "day", "week", "month", "season", "year"] = "step",
    by: str | Literal["season", "month", "hour"] | Sequence[Literal["season", "month", "hour"]] | None = None,
    climatology: bool = False,
    units: str = "W m-2",
    min_coverage: float = 0.9,
    min_elevation: float = 5.0,
    keep_rejected: bool = False,
    defaults: Literal["0.1", "0.2"] = "0.2",
    period_zone: str | float | None = None,
    var: Mapping[str, Any] | str | Sequence[str] | None = None,
    input_units: Mapping[str, Any] | str | Sequence[str] | None = None,
    stamp: Literal["start", "middle", "end", "instant"] | None = None,
    interval: str | None = None,
    accumulation: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    timezone: str | float | None = None,
    time_offset: float | None = None,
    time_column: str | Sequence[str] | None = None,
    time_format: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    bbox: str | float | Sequence[float] | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    clearsky: str | Model | None = None,
    linke: Amount | None = None,
    aod550: Amount | None = None,
    aod500: Amount | None = None,
    aod380: Amount | None = None,
    angstrom_beta: Amount | None = None,
    angstrom_alpha: Amount | None = None,
    water: Amount | None = None,
    ozone: Amount | None = None,
    pressure: Amount | None = None,
    elevation: Amount | None = None,
) -> xr.Dataset:
    """The errors of a result against a reference, such as `ghi_rmse`, as `gridsolar validate` finds them.

    The options for reading describe the `reference`: a station, a list of them, or a grid, which gives lazy maps.
    Without one, `data` is a station, on which separation or sky models are compared along the dimension `model`.

    Parameters
    ----------
    data
        A path, pattern, folder or URL, a list of them, or an xarray object, be it raw or a result.
    reference
        The measurements, or another record to match or compare with.
    variables
        What to compare, of ghi, dhi, bhi, dni, gti and pv; by default all that both have.
    separation
        Separation models to rank on the station's beam or diffuse.
    transposition
        Sky models to rank on the station's gti. With `separation`, every pair is ranked, from global radiation alone.
    plane
        The plane on which the station measures gti.
    albedo
        Ground albedo for ranking sky models. By default the station's, or 0.2.
    per
        The shortest period to compare sums over. `step` is that of the coarser record.
    by
        The groups to print, by default season and hour. Maps take one, and by default none.
    climatology
        Compare each record's mean months, so that their years need not be the same.
    units
        Units of the errors, such as 'kWh m-2' for a period's sum, or 'MJ m-2 day-1'.
    min_coverage
        The share of an interval's extraterrestrial energy for which both records must have values.
    min_elevation
        Steps shorter than a day count only with the sun above this. With -90, nights count too.
    keep_rejected
        Also compare with the station's values that fail the physical limits.
    defaults
        The release whose default atmosphere and models apply in a ranking.
    period_zone
        The clock by which days and months end: hours ahead of UTC (+10, -08:00), a zone's standard time (Asia/Tokyo),
        or `solar` for each cell's own. By default UTC, or the zone that the input records.
    var
        Which variable or column holds a quantity. Give a list for several.
    input_units
        Units of the input's radiation (J/cm2), or of one quantity (cloud_cover=okta). Give a list for several.
    stamp
        Where in its interval a time stamp lies.
    interval
        How long each input value lasts (10min, 1h, day, month, season), if not until the next stamp.
    accumulation
        Whether values are running totals: not at all, from the start, or anew every LENGTH from midnight.
    lat
        Latitude of a station, north positive. On a grid, `lat` and `lon` pick the nearest cell.
    lon
        Longitude of a station, east positive.
    timezone
        The input's clock, if not UTC: -7, +05:30, Europe/Berlin, mean-solar, true-solar or solar-zones (of 15°).
    time_offset
        How long after its stamp each value was taken. It replaces a header's offset, and a satellite's scan time.
    time_column
        The column that holds a table's times, if it is not found. Repeat it for a date and a time of day.
    time_format
        How a table writes its dates, where that is ambiguous: dmy, mdy, or a pattern such as %d/%m/%Y %H:%M.
    decimal
        A table's decimal mark, where that is ambiguous.
    missing
        A code for a missing value that the input does not declare. Give a list for several.
    bbox
        Read only the cells in this box. It may cross 0° or 180°.
    start
        Read from this UTC date or time on.
    end
        Read up to this UTC time, or to the end of this day, month or year.
    clearsky
        The clear-sky model. By default esra; rest2 where aerosol is given, and bird for water or ozone alone.
    linke
        Linke turbidity, by default from the input's aerosol or a monthly world map. Like the next eight it is a
        number, twelve monthly numbers or a file. It may also be a type of site (very-clear, clear, urban, industrial)
        or a sky colour (deep-blue, pure-blue, pale-blue, brownish, milky).
    aod550
        Aerosol optical depth at 550 nm. Any one measure of turbidity gives the others.
    aod500
        Aerosol optical depth at 500 nm. By default what the Linke turbidity leaves after air and water.
    aod380
        Aerosol optical depth at 380 nm.
    angstrom_beta
        Ångström's turbidity coefficient: the aerosol optical depth at 1000 nm.
    angstrom_alpha
        Ångström's wavelength exponent. By default from two optical depths, or 1.3.
    water
        Precipitable water in cm, or with units as in 25mm. By default from the input's water or humidity, or 1.42.
    ozone
        Ozone column in cm, or with units as in 300DU. By default the input's own, or 0.34.
    pressure
        Surface pressure in hPa, or with units. By default the input's own, or from the elevation.
    elevation
        Height of the ground in metres, or with units. By default the input's own, or from a world map.
    """
