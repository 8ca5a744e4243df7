"""Littlefair's clear sky for walls (CIBSE 2015, A3.4.2)."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import NAN, asin, clip, degrees
from gridsolar.models.transposition.dome import cos_from_sun, signed_incidence
from gridsolar.ufunc import model

__all__ = ["littlefair"]

_SIN_70 = 0.9396926207859084

_Row = tuple[float, float, float]
# For each harmonic of the wall's azimuth from the sun: the terms in 1, T and T², each a quadratic in sin(elevation).
_MEAN = ((1.175, -0.25, -0.164), (-0.0947, -0.04, 0.0127), (0.0076, -0.0003, 0.0005))
_FIRST = ((0.19, 0.273, -0.405), (0.106, -0.0043, -0.1), (-0.0029, -0.007, 0.0102))
_SECOND = ((0.157, -0.068, -0.09), (0.0104, 0.0162, -0.028), (-0.0006, -0.003, 0.0026))


def _quadratic(row: _Row, x: float) -> float:
    return row[0] + x * (row[1] + x * row[2])


def _harmonic(rows: tuple[_Row, _Row, _Row], sine: float, turbidity: float) -> float:
    return _quadratic((_quadratic(rows[0], sine), _quadratic(rows[1], sine), _quadratic(rows[2], sine)), turbidity)


@formula("all_round", "first_harmonic", "second_harmonic")
def _littlefair_sky(dhi: float, cos_zenith: float, linke: float = 3.5) -> tuple[float, float, float]:
    linke, sine = clip(linke, 2.5, 7.0), clip(cos_zenith, 0.0, _SIN_70)
    turbidity = linke - _quadratic((0.85, -2.25, 1.11), sine)
    # With the sun overhead the ratio is 0.44, 0.38, 0.34 and 0.32 at turbidities of 3, 4, 5 and 6.
    overhead = 0.44 - 0.06 * clip(linke - 3.0, 0.0, 1.0) - 0.04 * clip(linke - 4.0, 0.0, 1.0)
    overhead -= 0.02 * clip(linke - 5.0, 0.0, 1.0)
    fitted = clip((90.0 - degrees(asin(clip(cos_zenith, 0.0, 1.0)))) / 20.0, 0.0, 1.0)
    if cos_zenith <= 0.0:  # twilight is isotropic
        fitted, overhead = 0.0, 0.5
    return (
        dhi * (fitted * _harmonic(_MEAN, sine, turbidity) + (1.0 - fitted) * overhead),
        dhi * fitted * _harmonic(_FIRST, sine, turbidity),
        dhi * fitted * _harmonic(_SECOND, sine, turbidity),
    )


@formula("gti_sky")
def _littlefair_wall(
    all_round: float,
    first_harmonic: float,
    second_harmonic: float,
    cos_zenith: float,
    cos_incidence: float,
    cos_facing: float,
) -> float:
    cosine = cos_from_sun(signed_incidence(cos_incidence, cos_facing), cos_zenith, 0.0)
    return max(all_round + first_harmonic * cosine + second_harmonic * (2.0 * cosine**2 - 1.0), 0.0)


@model(
    family="transposition",
    step="instant",
    returns="gti_sky",
    source="Littlefair; CIBSE 2015, A3.4.2",
    validity="cloudless skies; vertical planes; Linke turbidity 2.5 to 7",
    parts=(_littlefair_sky, _littlefair_wall),
)
def littlefair(
    dhi: float, cos_zenith: float, cos_incidence: float, linke: float = 3.5, cos_facing: float = NAN
) -> float:
    """Two harmonics in a wall's azimuth from the sun. `cos_incidence` must be negative behind the wall."""
    all_round, first, second = _littlefair_sky(dhi, cos_zenith, linke)
    return _littlefair_wall(all_round, first, second, cos_zenith, cos_incidence, cos_facing)
