"""Relations among the measures of pressure, humidity and turbidity, and the atmosphere that is assumed without them."""

from gridsolar.maths import clip, exp, log, power
from gridsolar.ufunc import ufunc
from gridsolar.variables import Variable

__all__ = [
    "ALPHA", "AOD380", "AOD500", "BETA", "FREEZING", "LINKE", "OZONE", "SEA_LEVEL", "WATER", "WAVELENGTHS",
    "angstrom_alpha_from_aod", "angstrom_beta_from_linke", "aod_at", "broadband_aod", "dew_point_from_vapour_pressure",
    "elevation_from_pressure", "linke_from_angstrom", "pressure_from_elevation", "saturation_vapour_pressure",
    "vapour_pressure_from_humidity", "vapour_pressure_from_specific_humidity", "water_from_dew_point",
    "water_from_vapour_pressure", "water_hann",
]  # fmt: skip

FREEZING = 273.15  # K

SEA_LEVEL = 1013.25  # hPa
WATER = 1.42  # cm, in the US Standard Atmosphere
OZONE = 0.34  # cm, likewise
LINKE = 3.5  # CIBSE's reference
ALPHA = 1.3  # Ångström's own
AOD500 = 0.1  # as in NREL's spreadsheet
BETA = AOD500 * 0.5**ALPHA
AOD380 = AOD500 * (500.0 / 380.0) ** ALPHA

# Where each measure of aerosol is taken, in nm. Ångström's law starts from the first that is given.
WAVELENGTHS = {"aod500": 500.0, "aod550": 550.0, "angstrom_beta": 1000.0, "aod380": 380.0}

_AOD = Variable("aod", "1", "aerosol optical depth")


@ufunc("pressure")
def pressure_from_elevation(elevation: float) -> float:
    """Pressure in hPa at an elevation in metres, in the standard atmosphere."""
    return SEA_LEVEL * power(1.0 - elevation / 44330.8, 5.25588)


@ufunc("elevation")
def elevation_from_pressure(pressure: float) -> float:
    """The elevation in metres at which the standard atmosphere has this pressure in hPa."""
    return 44330.8 * (1.0 - power(pressure / SEA_LEVEL, 1.0 / 5.25588))


@ufunc("vapour_pressure")
def saturation_vapour_pressure(temperature: float) -> float:
    """In hPa over water, from kelvins, by the WMO's Magnus form. At the dew point it is the air's vapour pressure."""
    celsius = temperature - FREEZING
    return 6.112 * exp(17.62 * celsius / (243.12 + celsius))


@ufunc("dew_point")
def dew_point_from_vapour_pressure(vapour_pressure: float) -> float:
    """In kelvins, from hPa: the inverse of `saturation_vapour_pressure`."""
    growth = log(max(vapour_pressure, 1e-4) / 6.112)
    return FREEZING + 243.12 * growth / (17.62 - growth)


@ufunc("vapour_pressure")
def vapour_pressure_from_humidity(relative_humidity: float, temperature: float) -> float:
    """In hPa, from relative humidity as a fraction and air temperature in kelvins."""
    return clip(relative_humidity, 0.0, 1.0) * saturation_vapour_pressure(temperature)


@ufunc("vapour_pressure")
def vapour_pressure_from_specific_humidity(specific_humidity: float, pressure: float = SEA_LEVEL) -> float:
    """In hPa, from kg of vapour per kg of moist air."""
    return max(specific_humidity, 0.0) * pressure / (0.622 + 0.378 * specific_humidity)


@ufunc("water")
def water_from_dew_point(dew_point: float) -> float:
    """Precipitable water in cm from the dew point in kelvins, as in Perez et al. 1992, eq. 4."""
    return min(exp(0.07 * (dew_point - FREEZING) - 0.075), 12.0)


@ufunc("water")
def water_from_vapour_pressure(vapour_pressure: float) -> float:
    """Precipitable water in cm from hPa, by way of the dew point."""
    return water_from_dew_point(dew_point_from_vapour_pressure(vapour_pressure))


@ufunc("water")
def water_hann(vapour_pressure: float) -> float:
    """Hann's rule, which Dogniaux uses (IEA 1984, 2.4). It gives some 60 % more than `water_from_vapour_pressure`."""
    return clip(0.25 * vapour_pressure, 0.0, 12.0)


@ufunc(_AOD)
def aod_at(wavelength: float, aod: float, measured_at: float, angstrom_alpha: float = ALPHA) -> float:
    """Aerosol optical depth at another wavelength, by Ångström's law. Wavelengths are in nm; β is the depth at 1000."""
    return max(aod, 0.0) * power(measured_at / wavelength, angstrom_alpha)


@ufunc("angstrom_alpha")
def angstrom_alpha_from_aod(aod: float, wavelength: float, other_aod: float, other_wavelength: float) -> float:
    """Ångström's exponent from the aerosol optical depths at two wavelengths."""
    return clip(log(max(aod, 1e-6) / max(other_aod, 1e-6)) / log(other_wavelength / wavelength), -1.0, 4.0)


@ufunc(_AOD)
def broadband_aod(aod380: float, aod500: float) -> float:
    """The aerosol optical depth of the whole spectrum (Bird and Hulstrom 1981, table 2-6)."""
    return max(0.2758 * aod380 + 0.35 * aod500, 0.0)


def _linke_line(water: float, pressure: float) -> tuple[float, float]:
    """Linke turbidity without aerosol, and its rise with the depth at 700 nm, which stands for the whole spectrum.

    The depths of dry air and of water are Molineaux's, and the Rayleigh depth is Kasten's. Only dry air thins with the
    pressure, since the water and the aerosol are those above the site.
    """
    share = pressure / SEA_LEVEL
    slope = (9.4 + 1.8 * share) / share
    dry = share * (0.235 * power(2.0 * share, -0.16) - 0.101)
    return slope * (dry + 0.112 * 2.0**-0.55 * power(max(water, 0.0), 0.34)), slope


@ufunc("linke")
def linke_from_angstrom(
    angstrom_beta: float, water: float = WATER, angstrom_alpha: float = ALPHA, pressure: float = SEA_LEVEL
) -> float:
    """Linke turbidity at air mass 2, by Kasten's pyrheliometric formula of 1996."""
    clean, slope = _linke_line(water, pressure)
    return clip(clean + slope * aod_at(700.0, angstrom_beta, 1000.0, angstrom_alpha), 1.0, 15.0)


@ufunc("angstrom_beta")
def angstrom_beta_from_linke(
    linke: float, water: float = WATER, angstrom_alpha: float = ALPHA, pressure: float = SEA_LEVEL
) -> float:
    """The inverse of `linke_from_angstrom`. It is zero where air and water alone are more turbid than that."""
    clean, slope = _linke_line(water, pressure)
    return aod_at(1000.0, (linke - clean) / slope, 700.0, angstrom_alpha)
