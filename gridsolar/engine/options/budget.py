"""Settings for spectra, longwave, daylight and thresholds of irradiance."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from gridsolar.settings import CommaSeparated, Flag, Settings

__all__ = ["BudgetOptions", "hours_of", "limits_of", "months_of"]

_LEVELS = (100, 500, 1000, 2000, 5000, 10000, 15000, 20000, 30000, 40000, 50000, 60000, 80000, 100000)
_THRESHOLDS = (0, 50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000)

_Method = Literal["integral", "effective_air_mass", "weighted_mean", "annual_mean"]


def _ends(text: str, pattern: str) -> tuple[str, str] | None:
    found = re.fullmatch(rf"\s*({pattern})\s*[-–,]\s*({pattern})\s*(?:nm\s*)?", text)
    return (found[1], found[2]) if found else None


def limits_of(band: str) -> tuple[float, float]:
    """The limits in nm of a band such as 400-700."""
    low, high = map(float, _ends(band, r"\d+(?:\.\d*)?") or (0, 0))
    if not (low < high and low < 4000 and high > 300):
        raise ValueError(
            f"--band cannot be {band!r}. Give its limits in nanometres, such as 400-700. The spectrum spans 300-4000."
        )
    return low, high


def hours_of(span: str) -> tuple[float, float]:
    """The start and end in hours of a span such as 09:00-17:30 or 9-17.5."""
    times = (time.partition(":") for time in _ends(span, r"\d\d?(?::[0-5]\d|\.\d+)?") or ("0", "0"))
    start, end = (float(hours) + float(minutes or 0) / 60 for hours, _, minutes in times)
    if not start < end <= 24:
        raise ValueError(f"--working-hours cannot be {span!r}. Give a start and a later end, such as 09:00-17:30.")
    return start, end


def months_of(span: str) -> tuple[int, int]:
    """The first and last month of a span such as 4-9, or 10-3 across the new year."""
    first, last = map(int, _ends(span, r"\d\d?") or (0, 0))
    if not (1 <= first <= 12 and 1 <= last <= 12):
        raise ValueError(f"--summer-time cannot be {span!r}. Give its first and last month, such as 4-9.")
    return first, last


def _text(value: Any) -> str:
    return "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


class BudgetOptions(Settings):
    topic = "Spectra, longwave and daylight"

    spectral_model: Annotated[str, Flag("NAME")] = "spectrl2"
    """The clear-sky model that gives spectra and bands their shape: spectrl2 or boer."""

    spectral_method: Annotated[_Method, Flag("NAME")] = "integral"
    """How a day's spectrum gets its shape: integral, from each hour's sun; or Amato's effective_air_mass, weighted_mean
    or annual_mean."""

    bands: Annotated[tuple[str, ...], Flag("LOW-HIGH", "--band", repeatable=True)] = ()
    """Limits in nm for the variable `band`, such as 350-1050. Repeat it for several."""

    longwave_model: Annotated[str | None, Flag("NAME")] = None
    """The sky's emission: esra or dilley_unsworth. By default the input's own longwave, or esra."""

    surface_temperature: Annotated[Any, Flag("KELVIN|FILE")] = None
    """Temperature of the surface whose net radiation is wanted. By default that of the air."""

    emissivity: Annotated[float, Field(ge=0, le=1), Flag("SHARE")] = 0.9
    """That surface's longwave emissivity."""

    absorptance: Annotated[float, Field(ge=0, le=1), Flag("SHARE")] = 0.9
    """That surface's shortwave absorptance."""

    levels: Annotated[tuple[Annotated[float, Field(ge=0)], ...], CommaSeparated, Flag("LUX,...")] = _LEVELS
    """The outdoor illuminances for which daylight availability is given."""

    working_hours: Annotated[str, Flag("START-END")] = "09:00-17:30"
    """The working day, in true solar time."""

    summer_time: Annotated[str | None, Flag("FIRST-LAST")] = None
    """The months in which the working day is an hour earlier, such as 4-9."""

    thresholds: Annotated[tuple[Annotated[float, Field(ge=0, le=2000)], ...], CommaSeparated, Flag("W/M2,...")] = (
        _THRESHOLDS
    )
    """The irradiances in W m-2 for which utilizability and irradiance_duration are given."""

    @field_validator("bands", mode="before")
    @classmethod
    def _bands(cls, value: Any) -> tuple[str, ...]:
        several = isinstance(value, list | tuple) and not any(isinstance(each, int | float) for each in value)
        bands = (limits_of(_text(each)) for each in (value if several else [value]))
        return tuple(dict.fromkeys(f"{low:g}-{high:g}" for low, high in bands))

    @field_validator("surface_temperature")
    @classmethod
    def _kelvin(cls, value: Any) -> Any:
        try:
            number = float(value) if isinstance(value, str | int | float) else None
        except ValueError:
            number = None
        if number is not None and not 170 <= number <= 500:
            hint = f" If it is Celsius, give {number + 273.15:g}." if number < 170 else ""
            raise ValueError(f"--surface-temperature is in kelvin, from 170 to 500, so it cannot be {number:g}.{hint}")
        return value if number is None else number

    @field_validator("levels", "thresholds", mode="before")
    @classmethod
    def _one_level(cls, value: Any) -> Any:
        return (value,) if isinstance(value, int | float) else value

    @field_validator("levels", "thresholds")
    @classmethod
    def _rising(cls, levels: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        if not levels:
            one = "illuminance in lux, such as 10000" if info.field_name == "levels" else "irradiance, such as 200"
            raise ValueError(f"--{info.field_name} is empty. Give at least one {one}.")
        return tuple(sorted(set(levels)))

    @field_validator("working_hours", mode="before")
    @classmethod
    def _hours(cls, value: Any) -> str:
        hours_of(_text(value))
        return _text(value)

    @field_validator("summer_time", mode="before")
    @classmethod
    def _months(cls, value: Any) -> str | None:
        return None if value is None else "{}-{}".format(*months_of(_text(value)))
