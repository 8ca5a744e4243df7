"""The Perez sky."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import acos, clip, floor
from gridsolar.models.transposition.dome import COS_85, sine_of, split_dome, three_part_sky
from gridsolar.ufunc import model

__all__ = ["perez"]

# Perez et al. 1990, all sites: F11, F12, F13, F21, F22 and F23, from overcast to clear.
_BINS = (
    (-0.008, 0.588, -0.062, -0.060, 0.072, -0.022),
    (0.130, 0.683, -0.151, -0.019, 0.066, -0.029),
    (0.330, 0.487, -0.221, 0.055, -0.064, -0.026),
    (0.568, 0.187, -0.295, 0.109, -0.152, -0.014),
    (0.873, -0.392, -0.362, 0.226, -0.462, 0.001),
    (1.132, -1.237, -0.412, 0.288, -0.823, 0.056),
    (1.060, -1.600, -0.359, 0.264, -1.127, 0.131),
    (0.678, -0.327, -0.250, 0.156, -1.377, 0.251),
)
# Choosing among the bins is most of the model's cost. So F1's and F2's like terms are chosen together, as thousandths
# in the low and the high twelve bits of a number that float32 holds exactly.
_CONSTANT, _BRIGHTNESS, _ZENITH = (
    tuple(round(1000 * row[term]) + 4096.0 * round(1000 * row[term + 3]) for row in _BINS) for term in range(3)
)


def _in_bin(column: tuple[float, ...], clearness: float) -> tuple[float, float]:
    # A tree of choices vectorises; an index into the table would not.
    first = column[0] if clearness < 1.065 else column[1]
    second = column[2] if clearness < 1.5 else column[3]
    third = column[4] if clearness < 2.8 else column[5]
    fourth = column[6] if clearness < 6.2 else column[7]
    dull, clear = first if clearness < 1.23 else second, third if clearness < 4.5 else fourth
    value = dull if clearness < 1.95 else clear
    high = floor(value * (1.0 / 4096.0) + 0.5)
    return value - 4096.0 * high, high


# Three short loops run faster than one, whose coefficients would not fit in the registers.
@formula("clearness", "brightness", "zenith")
def _indices(
    dhi: float, dni: float, dni_extra: float, cos_zenith: float, air_mass: float
) -> tuple[float, float, float]:
    zenith = acos(clip(cos_zenith, 0.0, 1.0))
    clearness = 1.0 + dni / max(dhi * (1.0 + 1.041 * zenith**3), 1e-12)
    return clearness, min(dhi * air_mass / max(dni_extra, 1e-12), 1.0), zenith


@formula("f1", "f2")
def _brightening(clearness: float, brightness: float, zenith: float) -> tuple[float, float]:
    f11, f21 = _in_bin(_CONSTANT, clearness)
    f12, f22 = _in_bin(_BRIGHTNESS, clearness)
    f13, f23 = _in_bin(_ZENITH, clearness)
    return 0.001 * (f11 + f12 * brightness + f13 * zenith), 0.001 * (f21 + f22 * brightness + f23 * zenith)


@formula("dome", "circumsolar", "band")
def _shares(dhi: float, cos_zenith: float, f1: float, f2: float) -> tuple[float, float, float]:
    risen = cos_zenith > 0.0  # twilight is isotropic
    dome, circumsolar = split_dome(dhi, max(f1, 0.0) if risen else 0.0, cos_zenith, COS_85)
    return dome, circumsolar, dhi * f2 if risen else 0.0


@model(
    family="transposition",
    step="hour",
    returns="gti_sky",
    source="Perez, Ineichen, Seals, Michalsky and Stewart 1990",
    validity="all skies",
    parts=(_indices, _brightening, _shares, three_part_sky),
)
def perez(
    dhi: float, dni: float, dni_extra: float, cos_zenith: float, cos_incidence: float, cos_tilt: float, air_mass: float
) -> float:
    """Circumsolar and horizon brightening, fitted in eight bins of the sky's clearness. It is the default."""
    clearness, brightness, zenith = _indices(dhi, dni, dni_extra, cos_zenith, air_mass)
    f1, f2 = _brightening(clearness, brightness, zenith)
    dome, circumsolar, band = _shares(dhi, cos_zenith, f1, f2)
    return three_part_sky(dome, circumsolar, band, cos_incidence, cos_tilt, sine_of(cos_tilt))
