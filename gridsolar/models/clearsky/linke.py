"""Models that need only the Linke turbidity: ESRA's, and Ineichen and Perez's."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import NAN, clip, exp, log
from gridsolar.models.clearsky.atmosphere import LINKE, SEA_LEVEL, pressure_from_elevation
from gridsolar.models.clearsky.common import SKY, Sky, sky
from gridsolar.ufunc import model, ufunc
from gridsolar.variables import SOLAR_CONSTANT

__all__ = ["esra", "esra_beam", "ineichen_perez", "linke_from_dni", "quick_air_mass"]


def quick_air_mass(cos_zenith: float) -> float:
    """`sun.kasten_young` to four parts in 10⁵, as a rational fit that spares an arcsine and a power."""
    c = clip(cos_zenith, 0.0, 1.0)
    return (0.01894515 + c * (0.3016134 + c * 1.000519)) / (0.0004996289 + c * (0.01918532 + c * (0.3018139 + c)))


def _clean_depth(cos_zenith: float, pressure: float) -> float:
    """The optical depth along the beam for each unit of Linke turbidity (CIBSE eqs 38 to 42)."""
    m = quick_air_mass(cos_zenith) * pressure / SEA_LEVEL
    high_sun = 6.6296 + m * (1.7513 + m * (-0.1202 + m * (0.0065 - m * 0.00013)))
    return 0.8662 * m / (high_sun if m <= 20.0 else 10.4 + 0.718 * m)


def esra_beam(cos_zenith: float, linke: float, pressure: float) -> float:
    """The share of the beam that reaches the ground."""
    return exp(-linke * _clean_depth(cos_zenith, pressure))


@model(family="clearsky", step="instant", returns=SKY, source="CIBSE 2015, 3.2 and A3.4", validity="linke 1.5 to 8.5")
def esra(
    cos_zenith: float, dni_extra: float = SOLAR_CONSTANT, linke: float = LINKE, pressure: float = SEA_LEVEL
) -> Sky:
    """The European Solar Radiation Atlas's model, from which CIBSE's design tables come.

    Beyond the tables' turbidity the diffuse fit runs away, so there only the beam goes on changing.
    """
    t = clip(linke * pressure / SEA_LEVEL, 1.0, 8.5)
    overhead = -21.657 + t * (41.752 + t * 0.51905)
    horizon = max(overhead * (0.26463 + t * (-0.061581 + t * 0.0031408)), 3.0)
    linear = 2.0402 + t * (0.018945 - t * 0.011161)
    square = -1.3025 + t * (0.039231 + t * 0.0085079)
    diffuse = (horizon + overhead * cos_zenith * (linear + cos_zenith * square)) / 1367.0
    return sky(esra_beam(cos_zenith, linke, pressure), diffuse, cos_zenith, dni_extra)


@ufunc("linke")
def linke_from_dni(
    dni: float, cos_zenith: float, dni_extra: float = SOLAR_CONSTANT, pressure: float = SEA_LEVEL
) -> float:
    """The Linke turbidity at which `esra` gives a beam measured under a clear sky. Missing without sun or beam."""
    if dni <= 0.0 or cos_zenith <= 0.0 or dni_extra <= 0.0:
        return NAN
    return clip(log(dni_extra / dni) / _clean_depth(cos_zenith, pressure), 1.0, 15.0)


@formula("global_scale", "global_depth", "beam_scale", "beam_depth", "beam_limit")
def _ineichen_site(linke: float, elevation: float) -> tuple[float, float, float, float, float]:
    """All that does not change with the sun. The depths are for each unit of sea-level air mass."""
    air, haze = exp(-elevation / 8000.0), exp(-elevation / 1250.0)
    share = pressure_from_elevation(elevation) / SEA_LEVEL
    return (
        0.868 + 5.09e-5 * elevation,
        (0.0387 + 3.92e-5 * elevation) * (air + haze * (linke - 1.0)) * share,
        0.664 + 0.163 / air,
        0.09 * (linke - 1.0) * share,
        1.0 - (0.1 - 0.2 * exp(-linke)) / (0.1 + 0.882 / air),
    )


@formula(*SKY)
def _ineichen_sky(
    cos_zenith: float,
    dni_extra: float,
    global_scale: float,
    global_depth: float,
    beam_scale: float,
    beam_depth: float,
    beam_limit: float,
) -> Sky:
    mass = quick_air_mass(cos_zenith)
    total = min(global_scale * exp(-global_depth * mass), 1.0)  # the fit passes 1 above some 4000 m
    beam = min(beam_scale * exp(-beam_depth * mass), total * beam_limit)
    return sky(beam, (total - beam) * cos_zenith, cos_zenith, dni_extra)


@model(
    family="clearsky",
    step="instant",
    returns=SKY,
    source="Ineichen and Perez 2002",
    validity="linke 1.5 to 8.5",
    parts=(_ineichen_site, _ineichen_sky),
)
def ineichen_perez(
    cos_zenith: float, dni_extra: float = SOLAR_CONSTANT, linke: float = LINKE, elevation: float = 0.0
) -> Sky:
    """Global and beam from a Linke turbidity that does not depend on the air mass, and from the elevation."""
    global_scale, global_depth, beam_scale, beam_depth, beam_limit = _ineichen_site(linke, elevation)
    return _ineichen_sky(cos_zenith, dni_extra, global_scale, global_depth, beam_scale, beam_depth, beam_limit)
