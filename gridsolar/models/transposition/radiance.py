"""Skies given by the distribution of their radiance, integrated over what a plane sees (IEA 1984, B8.2 to B8.4)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gridsolar.arrays import Floats
from gridsolar.compiler.jit import formula
from gridsolar.maths import NAN, PI, acos, clip, floor
from gridsolar.models.clearsky.atmosphere import LINKE
from gridsolar.models.transposition.dome import cos_from_sun, gradient_view, signed_incidence
from gridsolar.ufunc import model
from gridsolar.variables import Variable

__all__ = ["dogniaux_overcast", "gusev", "integrate_sky", "kittler", "liebelt_bodmann", "moon_spencer"]


_STEP = 5.0  # degrees across Dogniaux's patches of sky, and between the entries of a table


def integrate_sky(radiance: Callable[[Floats, Floats], Floats]) -> Floats:
    """A plane's sky diffuse over the horizontal's, by the sun's zenith angle, the tilt and the azimuth from the sun.

    Each axis runs from 0° in steps of 5°. `radiance` takes the cosines of a patch's angles from the zenith and the sun.
    """
    zenith, around = np.radians(np.arange(_STEP / 2, 90.0, _STEP))[:, None], np.radians(np.arange(0.0, 360.0, _STEP))

    def cosines(last: float) -> Floats:
        """Between each patch and directions that lean from the zenith towards azimuth 0."""
        lean = np.radians(np.arange(0.0, last + 1.0, _STEP))[:, None, None]
        return np.clip(np.cos(lean) * np.cos(zenith) + np.sin(lean) * np.sin(zenith) * np.cos(around), -1.0, 1.0)

    light, seen = radiance(np.cos(zenith), cosines(90.0)) * np.sin(zenith), np.maximum(cosines(180.0), 0.0)
    # Turning a plane shifts what it sees along the azimuth, so one convolution gives all turns, in milliseconds.
    sums = np.fft.irfft(np.einsum("szk,tzk->stk", np.fft.rfft(light).real, np.fft.rfft(seen).real))
    return sums[:, :, : around.size // 2 + 1] / sums[:, :1, :1]


def _clear_table(even: float, aureole: float, rayleigh: float) -> Floats:
    def radiance(up: Floats, from_sun: Floats) -> Floats:
        return (even + aureole * np.exp(-3.0 * np.arccos(from_sun)) + rayleigh * from_sun**2) * -np.expm1(-0.32 / up)

    # Rounded, since compiled loops are cached under these values, whose last bits may vary between libraries.
    return integrate_sky(radiance).round(6)


def _liebelt_table(linke: float) -> Floats:
    """Eqs 119 to 121, without the factors that all of the sky shares."""
    sun = 1.0 / np.cos(np.radians(np.arange(0.0, 91.0, _STEP).clip(max=85.0)))[:, None, None]
    depth = 0.088 * linke

    def radiance(up: Floats, from_sun: Floats) -> Floats:
        mass, angle = 1.0 / up, np.arccos(from_sun)
        # No patch is at the sun's own height, where this would be 0 / 0.
        scattered = mass / (sun - mass) * (np.exp(-depth * mass) - np.exp(-depth * sun))
        efficacy = np.where(angle < np.radians(6.0), 109.2, np.where(up < np.cos(np.radians(80.0)), 85.8, 114.0))
        return scattered * (92.0 * np.exp(-2.6 * angle) + 13.5 - linke) / efficacy

    return integrate_sky(radiance).round(6)


_LIEBELT_CLEAN, _LIEBELT_MIDDLING, _LIEBELT_TURBID = map(_liebelt_table, (3.5, 5.1, 6.7))
_KITTLER = _clear_table(0.91, 10.0, 0.45)
_GUSEV = _clear_table(0.856, 16.0, 0.3)


def _place(cosine: float, last: float) -> tuple[int, float]:
    """The entry below an angle, and how far it is to the next. A missing angle must not leave the table."""
    place = acos(clip(cosine, -1.0, 1.0)) * (180.0 / PI / _STEP)
    below = min(floor(place), last - 1.0) if place > 0.0 else 0.0
    return int(below), place - below


def _between(low: float, high: float, part: float) -> float:
    return low + part * (high - low)


def _at_tilt(table: Floats, zenith: int, tilt: tuple[int, float], azimuth: tuple[int, float]) -> float:
    (row, down), (column, across) = tilt, azimuth
    above = _between(table[zenith, row, column], table[zenith, row, column + 1], across)
    return _between(above, _between(table[zenith, row + 1, column], table[zenith, row + 1, column + 1], across), down)


def _look_up(table: Floats, cos_zenith: float, cos_incidence: float, cos_tilt: float, cos_facing: float) -> float:
    zenith, part = _place(max(cos_zenith, 0.0), 90.0 / _STEP)
    tilt = _place(cos_tilt, 180.0 / _STEP)
    azimuth = _place(cos_from_sun(signed_incidence(cos_incidence, cos_facing), cos_zenith, cos_tilt), 180.0 / _STEP)
    ratio = _between(_at_tilt(table, zenith, tilt, azimuth), _at_tilt(table, zenith + 1, tilt, azimuth), part)
    return max(ratio, 0.0) if cos_zenith > 0.0 else 0.5 * (1.0 + cos_tilt)  # twilight is isotropic


_clear_sky = partial(model, family="transposition", step="instant", returns="gti_sky")


@_clear_sky(source="Kittler; IEA 1984, B8.3", validity="cloudless skies of low turbidity")
def kittler(dhi: float, cos_zenith: float, cos_incidence: float, cos_tilt: float, cos_facing: float = NAN) -> float:
    """The CIE's standard clear sky. `cos_incidence` must be negative behind the plane."""
    return dhi * _look_up(_KITTLER, cos_zenith, cos_incidence, cos_tilt, cos_facing)


@_clear_sky(source="Gusev; IEA 1984, B8.3", validity="cloudless skies of high turbidity")
def gusev(dhi: float, cos_zenith: float, cos_incidence: float, cos_tilt: float, cos_facing: float = NAN) -> float:
    """Kittler's sky with a brighter aureole. `cos_incidence` must be negative behind the plane."""
    return dhi * _look_up(_GUSEV, cos_zenith, cos_incidence, cos_tilt, cos_facing)


@_clear_sky(source="Liebelt and Bodmann 1979; IEA 1984, B8.4", validity="cloudless skies; linke 3.5 to 6.7")
def liebelt_bodmann(
    dhi: float, cos_zenith: float, cos_incidence: float, cos_tilt: float, cos_facing: float = NAN, linke: float = LINKE
) -> float:
    """Single scattering, with a function fitted at Karlsruhe. `cos_incidence` must be negative behind the plane."""
    clean = _look_up(_LIEBELT_CLEAN, cos_zenith, cos_incidence, cos_tilt, cos_facing)
    middling = _look_up(_LIEBELT_MIDDLING, cos_zenith, cos_incidence, cos_tilt, cos_facing)
    turbid = _look_up(_LIEBELT_TURBID, cos_zenith, cos_incidence, cos_tilt, cos_facing)
    place = clip((linke - 5.1) / 1.6, -1.0, 1.0)
    return dhi * _between(middling, turbid if place > 0.0 else clean, abs(place))


@formula("gti_sky")
def _overcast_plane(dhi: float, gradient_view: float, cos_tilt: float) -> float:
    return dhi * max(0.5 * (1.0 + cos_tilt) + 4.0 / (7.0 * PI) * gradient_view, 0.0)


@model(
    family="transposition",
    step="any",
    returns="gti_sky",
    source="Moon and Spencer 1942; IEA 1984, B8.3",
    validity="overcast skies",
    parts=(gradient_view, _overcast_plane),
)
def moon_spencer(dhi: float, cos_tilt: float) -> float:
    """The standard overcast sky, three times as bright at the zenith as at the horizon, integrated in closed form."""
    return _overcast_plane(dhi, gradient_view(cos_tilt), cos_tilt)


@model(
    family="overcast",
    step="instant",
    returns=Variable("overcast_sky", "W m-2", "radiation on the plane from Dogniaux's overcast sky"),
    source="Dogniaux 1975; IEA 1984, B8.3",
    validity="a dark overcast day in Belgium",
)
def dogniaux_overcast(cos_zenith: float, cos_tilt: float = 1.0, sunlit: float = 1.0) -> float:
    """Moon and Spencer's sky with a radiance at the zenith of 18.5 W m-2 sr-1 times the sine of the sun's elevation."""
    return moon_spencer(7.0 * PI / 9.0 * 18.5 * max(cos_zenith, 0.0) * sunlit, cos_tilt)
