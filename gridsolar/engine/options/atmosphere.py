"""Settings for the clear sky and the air that it is made of."""

from typing import Annotated, Any

from gridsolar.settings import Flag, Settings

__all__ = ["AtmosphereOptions"]

_Amount = Annotated[Any, Flag("VALUE|FILE")]


class AtmosphereOptions(Settings):
    topic = "Clear sky and atmosphere"

    clearsky: Annotated[str | None, Flag("NAME")] = None
    """The clear-sky model. By default esra; rest2 where aerosol is given, and bird for water or ozone alone."""

    linke: Annotated[Any, Flag("VALUE|FILE|NAME")] = None
    """Linke turbidity, by default from the input's aerosol or a monthly world map. Like the next eight it is a number,
    twelve monthly numbers or a file. It may also be a type of site (very-clear, clear, urban, industrial) or a sky
    colour (deep-blue, pure-blue, pale-blue, brownish, milky)."""

    aod550: _Amount = None
    """Aerosol optical depth at 550 nm. Any one measure of turbidity gives the others."""

    aod500: _Amount = None
    """Aerosol optical depth at 500 nm. By default what the Linke turbidity leaves after air and water."""

    aod380: _Amount = None
    """Aerosol optical depth at 380 nm."""

    angstrom_beta: _Amount = None
    """Ångström's turbidity coefficient: the aerosol optical depth at 1000 nm."""

    angstrom_alpha: _Amount = None
    """Ångström's wavelength exponent. By default from two optical depths, or 1.3."""

    water: _Amount = None
    """Precipitable water in cm, or with units as in 25mm. By default from the input's water or humidity, or 1.42."""

    ozone: _Amount = None
    """Ozone column in cm, or with units as in 300DU. By default the input's own, or 0.34."""

    pressure: _Amount = None
    """Surface pressure in hPa, or with units. By default the input's own, or from the elevation."""

    elevation: _Amount = None
    """Height of the ground in metres, or with units. By default the input's own, or from a world map."""
