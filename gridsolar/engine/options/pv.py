"""Settings for PV systems and the weather that they stand in."""

import re
from typing import Annotated, Any

from pydantic import field_validator

from gridsolar.settings import Flag, Settings

__all__ = ["PVOptions"]

_NUMBERS = re.compile(
    r"([-+\d.][-+\d., ]*?) *(?:°|deg(?:rees?)?)?[ _]*(k|kelvin|c|celsius|f|fahrenheit)?", re.IGNORECASE
)
_UNITS = {"k": "K", "c": "degC", "f": "degF"}


class PVOptions(Settings):
    topic = "PV yield"

    pv_system: Annotated[Any, Flag("NAME[:KEY=VALUE,...]")] = None
    """The system behind the variable pv: pvgis (the default), pvwatts, atlite or pvpot. Keys change it: technology,
    mounting, losses (per cent), dc_ac, bifaciality, gamma, coefficients, reflection, temperature, power, inverter."""

    temperature: Annotated[Any, Flag("VALUE|FILE")] = None
    """Air temperature, by default the input's: a number as in 20C or 293K, twelve monthly means, or a file on any grid.
    A bare number up to 60 is in °C."""

    wind_speed: Annotated[Any, Flag("VALUE|FILE")] = None
    """Wind speed at 10 m in m/s: a number, twelve, or a file on any grid. By default the input's, or 2."""

    @field_validator("pv_system", mode="before")
    @classmethod
    def _system(cls, value: Any) -> Any:
        from gridsolar.models.pv.systems import parse_system

        return None if value is None else parse_system(value)

    @field_validator("temperature", mode="before")
    @classmethod
    def _with_unit(cls, value: Any) -> Any:
        """Numbers are spelled out with their unit, which then stands in the output's settings."""
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else value
        if not isinstance(text, str | int | float) or not (found := _NUMBERS.fullmatch(str(text).strip())):
            return value
        try:
            numbers = [float(each) for each in found[1].split(",")]
        except ValueError:
            return value
        unit = (found[2] or ("c" if max(numbers) <= 60 else "k"))[0].lower()
        low, high = {"k": (170, 340), "c": (-100, 60), "f": (-148, 140)}[unit]
        if not low <= min(numbers) <= max(numbers) <= high:
            raise ValueError(f"No air has a --temperature of {text}. Give it with its unit, as in 20C, 68F or 293K.")
        return f"{found[1]} {_UNITS[unit]}"
