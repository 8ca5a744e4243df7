"""Longwave and daylight from CIBSE's chapters 4 and 5, and spectra from pvlib and Amato et al."""

from math import acos, degrees, exp, sqrt

import numpy as np
import pvlib
from pvlib.spectrum.spectrl2 import _SPECTRL2_COEFFS as BIRD_RIORDAN

from gridsolar.models import daylight, longwave, spectral
from tests.models.printed.table import cosd, poly, sind, worked

SIGMA = 5.670374e-8


@worked(longwave.esra)
def _(temperature, vapour_pressure, cloud_cover):
    root = vapour_pressure**0.5
    return SIGMA * temperature**4 * (0.904 - (0.304 - 0.061 * root) * (1 - cloud_cover) - 0.005 * root)


@worked(longwave.dilley_unsworth, temperature=(285, 310))
def _(temperature, vapour_pressure, cloud_cover):
    """As the literature widely quotes it, with the water in cm."""
    clear = 59.38 + 113.7 * (temperature / 273.16) ** 6 + 96.96 * sqrt(46.5 * vapour_pressure / temperature / 2.5)
    return (1 - 0.84 * cloud_cover) * clear + 0.84 * cloud_cover * SIGMA * temperature**4


@worked(longwave.cole, longwave_down=(200, 400), tilt=(0, 90), temperature=(265, 305))
def _(longwave_down, temperature, cloud_cover, tilt):
    k3 = poly(0.01 * tilt, 0, 0.054, 1.7483, -2.2215, 0.7629)
    glow = 0.09 * k3 * (1 - cloud_cover * (0.7067 + 0.00822 * (temperature - 273.15)))
    return longwave_down * cosd(tilt / 2) ** 2 + glow * SIGMA * temperature**4


worked(
    longwave.ground_emission,
    lambda temperature, ghi, albedo: SIGMA * (0.980 * temperature + 0.037 * (1 - albedo) * ghi) ** 4,
)
worked(longwave.ground_on_plane, lambda longwave_up, tilt: longwave_up * sind(tilt / 2) ** 2, longwave_up=(250, 500))
worked(
    longwave.net_exchange,
    lambda longwave_tilted, surface_temperature: 0.9 * (longwave_tilted - SIGMA * surface_temperature**4),
    longwave_tilted=(200, 400),
    surface_temperature=(260, 320),
)
worked(longwave.total_exchange, lambda gti, longwave_net: 0.9 * gti + longwave_net, gti=(0, 900), longwave_net=(-99, 0))


@worked(daylight.muneer_kinghorn)
def efficacies(kt):
    return poly(kt, 136.6, -74.54, 57.34), poly(kt, 130.2, -39.82, 49.97)


def twilight(h):
    return 1000 * 0.0105 * max(h + 5, 0) ** 2.5


@worked(daylight.tregenza, h=(-6, 12), count=96)
def _(h):
    whole = twilight(h) if h < 2.5 else 1000 * 73.7 * sind(h) ** 1.22
    return whole, min(twilight(h) if h <= 5 else 1000 * 48.8 * sind(h) ** 1.105, whole)


@worked(daylight.illuminance, h=(1, 12))
def _(ghi, dhi, kt, h):
    whole, diffuse = efficacies(kt) if h >= 5 else (120, 120)
    return whole * ghi, min(diffuse * dhi, whole * ghi)


@worked(daylight.illuminance, h=(-7, 1), elevation_swing=(0.5, 4), dhi=[0.0], dni=[0.0], rel=1e-4, abs=1e-3, count=12)
def _(h, elevation_swing):
    return [np.mean([twilight(min(h + x * elevation_swing, 0)) for x in np.arange(-0.999, 1, 0.002)])] * 2


def orientation(azimuth):
    """Table 19."""
    return np.interp(azimuth, [0, 90, 180, 270, 360], [0.97, 1.15, 1.55, 1.21, 0.97])


worked(daylight.orientation_factor, lambda azimuth, lat: orientation(azimuth if lat > 0 else (180 - azimuth) % 360))
worked(
    daylight.indoor_illuminance,
    lambda diffuse_illuminance, azimuth: diffuse_illuminance * 2 / 100 * orientation(azimuth),
    diffuse_illuminance=(0, 5e4),
)


worked(daylight.orientation_factor, orientation, count=4)


@worked(daylight.possible_daylight, lat=(50, 66), declination=(-23, -10), abs=1e-3, count=12)
def _(lat, declination):
    times = np.arange(9.0025, 17.5, 0.005)
    sines = sind(lat) * sind(declination) + cosd(lat) * cosd(declination) * np.cos(np.radians(15 * (times - 12)))
    return np.mean(sines > sind(-4))


# Each of the table's wavelengths, in turn
SPECTRUM = {
    "row": list(range(122)),
    "wavelength": lambda row: float(BIRD_RIORDAN["wavelength"][row]),
    "air_mass": lambda h: 1 / sind(h),
    "h": (20, 89),
    "count": 122,
}


@worked(spectral.spectrl2, distance_factor=[pvlib.irradiance.get_extra_radiation(1, 1.0)], rel=1e-6, **SPECTRUM)
def _(row, h, cos_incidence, tilt, albedo, pressure, air_mass, water, ozone, aod500, angstrom_alpha):
    air = (albedo, 100 * pressure, air_mass, water, ozone, aod500)
    found = pvlib.spectrum.spectrl2(90 - h, degrees(acos(cos_incidence)), tilt, *air, 1, alpha=angstrom_alpha)
    dni, dhi, gti = (found[name][row, 0] for name in ("dni", "dhi", "poa_global"))
    return dni * sind(h) + dhi, dni, dhi, gti


@worked(spectral.boer, **SPECTRUM)
def _(row, h, cos_incidence, tilt, albedo, air_mass, water, ozone, aod500, angstrom_alpha):
    """Eqs. 1 to 13, as docs/departures.md corrects them."""
    nm, extra, by_water, by_ozone, by_mixed = BIRD_RIORDAN[row]
    wet, mixed, micron, facing = by_water * water * air_mass, by_mixed * air_mass, nm / 1000, max(cos_incidence, 0)
    gases = exp(-0.2385 * wet / (1 + 20.07 * wet) ** 0.45 - 1.41 * mixed / (1 + 118.3 * mixed) ** 0.45)
    top = extra * gases * exp(-by_ozone * air_mass * ozone)
    tm = exp(-aod500 * 0.5**angstrom_alpha * micron**-angstrom_alpha * air_mass)
    tr = exp(-0.008735 * micron**-4.08 * air_mass)
    dni, even = top * tr * (tm + 0.6 * (1 - tm)), top * sind(h) * (tm * 0.5 * (1 - tr) + tr * 0.07 * (1 - tm))
    f = 1 - (even / max(even + dni * sind(h), 1e-300)) ** 2
    dhi = even * (1 + f * sind(h) ** 2 * cosd(h) ** 3)
    sky = even * cosd(tilt / 2) ** 2 * (1 + f * sind(tilt / 2) ** 3) * (1 + f * facing**2 * cosd(h) ** 3)
    ground = (dni * sind(h) + dhi) * albedo * (1 - cosd(tilt / 2) ** 2) * (1 + sind(45 - h / 2) ** 2)
    return dni * sind(h) + dhi, dni, dhi, dni * facing + sky + ground
