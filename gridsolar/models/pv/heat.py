"""A module's temperature, in the steady state, from the light on it, the air's temperature and the wind."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import clip, exp, log, power, sqrt
from gridsolar.ufunc import model

__all__ = ["faiman", "faiman_building", "faiman_free", "fuentes", "fuentes_roof", "jerez", "ross"]

_FREEZING = 273.15
_PVGIS = "Faiman 2008, with PVGIS's coefficients for crystalline silicon"


@model(family="pv_temperature", step="any", returns="module_temperature", source="Faiman 2008", validity="open racks")
def faiman(gti: float, temperature: float, wind_speed: float, u0: float = 25.0, u1: float = 6.84) -> float:
    """The air's temperature plus gti / (u0 + u1 × wind), with heat losses in W m-2 K-1."""
    return temperature + gti / (u0 + u1 * wind_speed)


faiman_free = faiman.variant("faiman_free", source=_PVGIS, validity="free-standing modules", u0=26.9, u1=6.2)
faiman_building = faiman.variant("faiman_building", source=_PVGIS, validity="modules on a building", u0=20.0, u1=3.2)


@model(
    family="pv_temperature",
    step="any",
    returns="module_temperature",
    source="Ross 1981, with the slope of Huld et al. 2010",
    validity="light wind",
)
def ross(gti: float, temperature: float, heating: float = 0.035) -> float:
    """The air's temperature plus `heating` kelvin for each W m-2, which is (NOCT − 20 °C) / 800."""
    return temperature + heating * gti


@model(
    family="pv_temperature",
    step="any",
    returns="module_temperature",
    source="Chenni et al. 2007, as in Jerez et al. 2015",
    validity="open racks, in moderate wind",
)
def jerez(gti: float, temperature: float, wind_speed: float) -> float:
    """In °C, 4.3 + 0.943 × air + 0.028 × gti − 1.528 × wind."""
    return _FREEZING + 4.3 + 0.943 * (temperature - _FREEZING) + 0.028 * gti - 1.528 * wind_speed


# Fuentes's module, with the sizes that PVWatts 5 gives it.
_RADIATING = 0.84 * 5.669e-8  # its emissivity times the Stefan–Boltzmann constant
_ABSORBED = 0.83
_LENGTH = 0.5  # m, the hydraulic diameter
_WIND_SHARE = (5.0 / 9.144) ** 0.2  # at its height, of the wind at the mast's
_OPEN_RACK = _FREEZING + 45.0  # its NOCT
_NOCT_AIR, _NOCT_SKY = 293.15, 282.21
# The air's density, viscosity and conductivity are powers of its temperature T, and so are these numbers.
_DENSITY, _VISCOSITY, _CONDUCTIVITY = 0.003484 * 101325.0, 0.24237e-6 / (0.003484 * 101325.0), 2.1695e-4
_LOG_REYNOLDS = float(log(_LENGTH / _VISCOSITY))  # × wind × T^−1.76
_LOG_TURBULENT = float(log(0.0282 * _DENSITY * 1007.0 / 0.71**0.4))  # × wind × Re^−0.2 / T
_LOG_LAMINAR = float(log(0.86 * _DENSITY * 1007.0 / 0.71**0.67))  # × wind × Re^−0.5 / T
_LOG_FREE = float(log(0.21 * (9.8 * _LENGTH**3 / _VISCOSITY**2 * 0.5 * 0.71) ** 0.32 * _CONDUCTIVITY / _LENGTH))
_LOG_TRANSITION = float(log(1.2e5))


def _convection(temperature: float, rise: float, log_wind: float) -> tuple[float, float]:
    """From the module's top in W m-2 K-1, and the share of its cube that is free rather than forced."""
    log_air = log(temperature + 0.5 * rise)
    reynolds = _LOG_REYNOLDS + log_wind - 1.76 * log_air
    flow = _LOG_TURBULENT - 0.2 * reynolds if reynolds > _LOG_TRANSITION else _LOG_LAMINAR - 0.5 * reynolds
    free = exp(3.0 * (_LOG_FREE + 0.32 * log(abs(rise) + 1e-6) + (0.84 - 0.32 * 4.52) * log_air))
    cube = free + exp(3.0 * (flow + log_wind - log_air))
    return power(cube, 1.0 / 3.0), free / cube


@formula("ground_share", "both_sides")
def _mounting(noct: float = _OPEN_RACK) -> tuple[float, float]:
    """What the installed NOCT tells: the ground's share of the module's warming, and all convection over the top's."""
    rise = noct - _NOCT_AIR
    top = _convection(_NOCT_AIR, rise, 0.0)[0] * rise
    left = _ABSORBED * 800.0 - _RADIATING * (noct**4 - _NOCT_SKY**4)
    open_back = noct**4 - _NOCT_AIR**4
    back = clip((left - top) / (_RADIATING * open_back + top), 0.0, 1.0) * open_back
    return (sqrt(sqrt(noct**4 - back)) - _NOCT_AIR) / rise, (left - _RADIATING * back) / top


@formula("rise", "gain", "log_wind")
def _first_guess(gti: float, temperature: float, wind_speed: float, both_sides: float) -> tuple[float, float, float]:
    sky = temperature * (0.68 * 0.0552 * sqrt(temperature) + 0.32)
    gain = _ABSORBED * gti + _RADIATING * sky**4
    rise = (gain - _RADIATING * temperature**4) / (10.0 + both_sides * (4.0 + 2.0 * wind_speed))
    return rise, gain, log(wind_speed * _WIND_SHARE + 1e-4)


@formula("module_temperature", "rise")
def _better(
    rise: float, gain: float, log_wind: float, temperature: float, ground_share: float, both_sides: float
) -> tuple[float, float]:
    """A step of Newton's method towards the balance of heat."""
    top, free = _convection(temperature, rise, log_wind)
    module, ground = temperature + rise, temperature + ground_share * rise
    excess = gain - both_sides * top * rise - _RADIATING * (2.0 * module**4 - ground**4)
    slope = both_sides * top * (1.0 + 0.32 * free) + 4.0 * _RADIATING * (2.0 * module**3 - ground_share * ground**3)
    return module + excess / slope, rise + excess / slope


@model(
    family="pv_temperature",
    step="any",
    returns="module_temperature",
    source="Fuentes 1987, through pvlib",
    validity="steps of 15 minutes or more",
    parts=(_mounting, _first_guess, _better, _better),
)
def fuentes(gti: float, temperature: float, wind_speed: float, noct: float = _OPEN_RACK) -> float:
    """The balance of sunlight, convection and radiation, set by the installed NOCT in kelvin, without thermal lag."""
    ground_share, both_sides = _mounting(noct)
    rise, gain, log_wind = _first_guess(gti, temperature, wind_speed, both_sides)
    rise = _better(rise, gain, log_wind, temperature, ground_share, both_sides)[1]
    return _better(rise, gain, log_wind, temperature, ground_share, both_sides)[0]


fuentes_roof = fuentes.variant(
    "fuentes_roof", source="Fuentes 1987, with the NOCT of Dobos 2014", validity="roofs", noct=_FREEZING + 49.0
)
