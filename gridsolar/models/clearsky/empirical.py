"""Fits of cloudless global radiation to the sun's height alone. They hold their sites' air."""

from gridsolar.maths import exp, power
from gridsolar.ufunc import model
from gridsolar.variables import SOLAR_CONSTANT

__all__ = ["adnot", "haurwitz", "kasten_czeplak", "lumb"]


@model(
    family="clearsky",
    step="hour",
    returns="ghi_clear",
    source="Haurwitz, in Festa and Ratto 1992, 2.3",
    validity="fitted at Blue Hill, Massachusetts",
)
def haurwitz(cos_zenith: float, sunlit: float = 1.0) -> float:
    """Global radiation alone. `sunlit` is the share of the interval for which the sun is up."""
    return sunlit * 1098.0 * cos_zenith * exp(-0.057 / cos_zenith) if cos_zenith > 0.0 else 0.0


@model(
    family="clearsky",
    step="hour",
    returns="ghi_clear",
    source="Kasten and Czeplak 1980, in Festa and Ratto 1992, 2.3",
    validity="fitted at Hamburg",
)
def kasten_czeplak(cos_zenith: float, sunlit: float = 1.0) -> float:
    """Global radiation alone, on a straight line that reaches zero with the sun 1.9° up."""
    return sunlit * max(910.0 * cos_zenith - 30.0, 0.0)


@model(
    family="clearsky",
    step="hour",
    returns="ghi_clear",
    source="Adnot et al. 1979, in Festa and Ratto 1992, 2.2.1",
    validity="fitted at Trappes",
)
def adnot(cos_zenith: float, sunlit: float = 1.0) -> float:
    """Global radiation alone, as a power of the sun's height: 342.5 J cm-2 in an hour with the sun overhead."""
    return sunlit * 342.5 / 0.36 * power(max(cos_zenith, 0.0), 1.15)


@model(
    family="clearsky",
    step="hour",
    returns="ghi_clear",
    source="Lumb 1964, in Festa and Ratto 1992, 2.3",
    validity="fitted on weather ships in the North Atlantic",
)
def lumb(cos_zenith: float, dni_extra: float = SOLAR_CONSTANT) -> float:
    """Global radiation alone, from a clearness that is a line in the sine of the sun's elevation."""
    sine = max(cos_zenith, 0.0)
    return dni_extra * sine * (0.61 + 0.2 * sine)
