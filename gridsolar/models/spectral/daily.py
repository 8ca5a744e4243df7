"""A clear day's spectrum: the full integral, and the three short ways of Amato et al. (1985)."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import xarray as xr

from gridsolar.compiler.jit import formula
from gridsolar.errors import InputError, unknown
from gridsolar.maths import clip, cos, exp, log, radians, sin
from gridsolar.models.spectral.spectra import band, labelled, spectrum
from gridsolar.sun.air_mass import young
from gridsolar.sun.day import half_day
from gridsolar.sun.orbits import esra

__all__ = ["LOWEST_SUN", "annual_means", "daily_spectrum", "effective_air_mass", "effective_sun"]

Method = Literal["integral", "effective_air_mass", "weighted_mean", "annual_mean"]
Part = Literal["global", "beam", "diffuse"]
Average = Literal["cosine", "exponential"]

# Light that comes while the sun is lower than this cosine, twilight included, takes the spectrum that it has here.
LOWEST_SUN = 0.01

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)  # from noon to sunset
_MONTH_ENDS = np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
_MID_MONTHS = xr.DataArray(np.append(0, _MONTH_ENDS) + 15, dims="month")


@dataclass
class _Day:
    """The sun's course, in radians."""

    lat: Any
    declination: Any

    @classmethod
    def of(cls, lat: Any, day_of_year: Any) -> "_Day":
        return cls(np.radians(lat), np.radians(esra(day_of_year).declination))

    def cos_zenith(self, hour: Any) -> Any:
        return np.maximum(self._towards(self.lat, hour), LOWEST_SUN)

    def cos_incidence(self, hour: Any, tilt: Any, azimuth: Any) -> Any:
        east, north = -np.cos(self.declination) * np.sin(hour), self._towards(self.lat + np.pi / 2, hour)
        return np.sin(tilt) * (np.sin(azimuth) * east + np.cos(azimuth) * north) + np.cos(tilt) * self.cos_zenith(hour)

    def hour_at(self, cos_zenith: Any) -> Any:
        steady = np.sin(self.lat) * np.sin(self.declination)
        cosine = (cos_zenith - steady) / (np.cos(self.lat) * np.cos(self.declination))
        return np.arccos(np.minimum(np.maximum(cosine, -1.0), 1.0))

    def afternoon(self) -> list[tuple[Any, float]]:
        """Hour angles and their weights."""
        sunset = self.hour_at(0.0)
        return [(sunset * 0.5 * (1.0 + node), float(weight)) for node, weight in zip(_NODES, _WEIGHTS, strict=True)]

    def air_mass(self, average: Average) -> Any:
        if average not in get_args(Average):
            raise unknown("average", average, get_args(Average))
        heights = [(self.cos_zenith(hour), weight) for hour, weight in self.afternoon()]
        term = young if average == "cosine" else lambda height: np.exp(-young(height))
        mean = sum(weight * height * term(height) for height, weight in heights)
        mean = mean / sum(weight * height for height, weight in heights)
        return mean if average == "cosine" else -np.log(mean)

    def _towards(self, lat: Any, hour: Any) -> Any:
        return np.sin(lat) * np.sin(self.declination) + np.cos(lat) * np.cos(self.declination) * np.cos(hour)


def _cosine_at(air_mass: Any) -> Any:
    heights = np.linspace(1.0, 0.0, 1001)
    return np.interp(air_mass, young(heights), heights)


def effective_air_mass(lat: Any, day_of_year: Any, *, average: Average = "exponential") -> Any:
    """The one air mass whose spectrum stands for a day's.

    "exponential" is Amato's eq. 24 as printed, which averages exp(-air mass) with the cosine of the zenith angle as
    its weight. "cosine" averages the air mass itself, which gives their Table V but a worse spectrum.
    """
    return _Day.of(lat, day_of_year).air_mass(average)


@formula("cos_zenith")
def effective_sun(lat: float, step_declination: float) -> float:
    """For the kernel, the sun's height at the exponential `effective_air_mass`."""
    phi, delta = radians(lat), radians(step_declination)
    steady, daily = sin(phi) * sin(delta), cos(phi) * cos(delta)
    sunset, passed, weights = half_day(steady, daily), 0.0, 0.0
    for node in range(12):
        height = max(steady + daily * cos(sunset * 0.5 * (1.0 + _NODES[node])), LOWEST_SUN)
        passed += _WEIGHTS[node] * height * exp(-young(height))
        weights += _WEIGHTS[node] * height
    mass = -log(passed / weights)
    height, step = 0.5, 0.25
    for _ in range(16):  # bisection
        height += step if young(height) > mass else -step
        step *= 0.5
    return clip(height, LOWEST_SUN, 1.0)


def daily_spectrum(
    lat: Any,
    day_of_year: Any,
    total: Any = None,
    *,
    method: Method = "integral",
    part: Part = "global",
    tilt: Any = 0.0,
    azimuth: Any = 180.0,
    diffuse_fraction: Any = None,
    average: Average = "exponential",
    model: str = "spectrl2",
    **atmosphere: Any,
) -> xr.DataArray:
    """A clear day's spectrum on a plane, per nm, scaled so that it integrates to 1 or to a measured `total`.

    `atmosphere` holds the model's arguments. One with a `month` dimension of twelve gives the day its own month's
    value, and the annual means all twelve. "weighted_mean" mixes the annual beam and diffuse spectra by
    `diffuse_fraction`, by default the clear day's. `average` is that of `effective_air_mass`.
    """
    for kind, name, choices in (("method", method, get_args(Method)), ("part", part, get_args(Part))):
        if name not in choices:
            raise unknown(kind, name, choices)
    lat, day_of_year = labelled("lat", lat), labelled("day_of_year", day_of_year)
    year = {name: labelled(name, value) for name, value in {"tilt": tilt, "azimuth": azimuth, **atmosphere}.items()}
    day, today = _Day.of(lat, day_of_year), {name: _in_month(value, day_of_year) for name, value in year.items()}
    if method == "integral":
        shape = _relative(_sum(day, day.afternoon(), model, **today)[part])
    elif method == "effective_air_mass":
        height = xr.apply_ufunc(_cosine_at, day.air_mass(average), dask="parallelized", output_dtypes=[float])
        shape = _relative(_sum(day, [(day.hour_at(height), 1.0)], model, **today)[part])
    else:
        annual = annual_means(lat, model, year)
        shape = annual[part]
        if method == "weighted_mean" and part == "global":
            if diffuse_fraction is None:
                clear = _sum(day, day.afternoon(), model, **today)
                diffuse_fraction = band(clear["diffuse"]) / band(clear["global"])
            weight = labelled("diffuse_fraction", diffuse_fraction)
            shape = weight * annual["diffuse"] + (1.0 - weight) * annual["beam"]
    scaled = shape * (1.0 if total is None else labelled("total", total)) + 0.0 * day_of_year
    units = "" if total is None else getattr(total, "attrs", {}).get("units")
    scaled.name, scaled.attrs = "daily_spectrum", {"long_name": f"daily {part} spectrum, of clear-sky shape"}
    return scaled if units is None else scaled.assign_attrs(units=f"{units} nm-1".strip())


def _in_month(value: Any, day_of_year: Any) -> Any:
    if "month" not in getattr(value, "dims", ()):
        return value
    if value.sizes["month"] != 12:
        raise InputError(f"`{value.name}` has {value.sizes['month']} months. Give all twelve, from January.")
    month = xr.DataArray(day_of_year).copy(data=np.searchsorted(_MONTH_ENDS, day_of_year))
    return value.drop_vars("month", errors="ignore").isel(month=month)


def _sum(day: _Day, hours: list[tuple[Any, float]], model: str, tilt: Any, azimuth: Any, **air: Any) -> xr.Dataset:
    """The weighted sum of the plane's spectra at these hour angles, after noon and before."""
    sides = (1.0,) if not np.ndim(tilt) and tilt == 0.0 else (1.0, -1.0)
    tilt, azimuth = np.radians(tilt), np.radians(azimuth)
    whole: Any = 0.0
    beam: Any = 0.0
    for hour, weight in ((side * hour, weight) for side in sides for hour, weight in hours):
        facing = np.maximum(day.cos_incidence(hour, tilt, azimuth), 0.0)
        now = spectrum(day.cos_zenith(hour), model=model, cos_incidence=facing, cos_tilt=np.cos(tilt), **air)
        whole, beam = whole + weight * now["spectral_gti"], beam + now["spectral_dni"] * (weight * facing)
    return xr.Dataset({"global": whole, "beam": beam, "diffuse": np.maximum(whole - beam, 0.0)})


def _relative(spectrum: xr.DataArray) -> xr.DataArray:
    """Zero for a beam that never reaches the plane."""
    total = band(spectrum)
    return spectrum / total.where(total != 0.0, 1.0)


def annual_means(lat: Any, model: str, year: dict[str, Any]) -> xr.Dataset:
    """Eq. 17, over the months that have any such light."""
    days = _Day.of(lat, _MID_MONTHS)
    spectra = _sum(days, days.afternoon(), model, **year).map(_relative) * (days.hour_at(0.0) > 0.0)
    return spectra.sum("month", skipna=False).map(_relative)
