"""exp, log and trigonometry without branches or calls, since a call to the C library stops a loop from vectorising.

They are only ever compiled. In float32 they are good to about one part in 10⁶, and in float64 to a few in 10¹⁵.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import factorial
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from gridsolar.maths import NAN, PI, acos, asin, atan2, clip, cos, exp, floor, log, power, sin, sqrt

__all__ = ["in_precision"]


@dataclass(frozen=True)
class _Choice:
    single: Any
    double: Any


def _by_precision(single: Any, double: Any) -> Any:
    return _Choice(single, double)


def _series(term: Callable[[int], float], single: int, double: int) -> Any:
    """So many coefficients in each precision, the highest first."""
    return _Choice(*(tuple(term(k) for k in reversed(range(count))) for count in (single, double)))


_INF = float("inf")
_integer = _by_precision(np.int32, np.int64)
_MANTISSA, _BIAS = _by_precision(23, 52), _by_precision(127, 1023)
_LARGEST_EXPONENT = _by_precision(87.0, 708.0)
# Adding this rounds to a whole number, and leaves that in the low bits.
_ROUNDER = _by_precision(1.5 * 2**23, 1.5 * 2**52)
_BITS_OF_ROOT_HALF = _by_precision(0x3F3504F3, 0x3FE6A09E667F3BCD)
# Each in two parts, the first so short that its small multiples are exact.
_LN2 = _by_precision((0.693359375, -2.1219444005469057e-4), (0.6931471803691238, 1.9082149292705877e-10))
_PI = _by_precision((3.140625, 9.67653589793116e-4), (3.1415926534682512, 1.2154201013012384e-10))

_EXP = _series(lambda k: 1 / factorial(k), 7, 13)
_ATANH = _series(lambda k: 2 / (2 * k + 1), 4, 10)
_SIN = _series(lambda k: (-1) ** k / factorial(2 * k + 1), 6, 11)
_ATAN = _series(lambda k: (-1) ** k / (2 * k + 1), 7, 19)
# Abramowitz and Stegun, 4.4.46
_ACOS = (
    -0.0012624911,
    0.0066700901,
    -0.0170881256,
    0.0308918810,
    -0.0501743046,
    0.0889789874,
    -0.2145988016,
    1.5707963050,
)


@intrinsic
def _same_bits(typing_context: Any, x: Any) -> Any:
    """A float as the integer of its bits, or the reverse."""
    pairs = {types.float32: types.int32, types.float64: types.int64}
    other = (pairs | {integer: real for real, integer in pairs.items()})[x]

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(other))

    return other(x), emit


@intrinsic
def _horner(typing_context: Any, coefficients: Any, x: Any) -> Any:
    """A polynomial, written out in full: a loop over its coefficients would keep the loop around it scalar."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        at, fused = context.cast(builder, arguments[1], x, coefficients.dtype), ["contract"]
        total, *rest = cgutils.unpack_tuple(builder, arguments[0])
        for coefficient in rest:
            total = builder.fadd(builder.fmul(total, at, flags=fused), coefficient, flags=fused)
        return total

    return coefficients.dtype(coefficients, x), emit


# In these, `float` is the precision that is being compiled.
def _exp(x: float) -> float:
    held = clip(float(x), -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
    shifted = held * 1.4426950408889634 + _ROUNDER
    twos = shifted - _ROUNDER
    scale = _same_bits(_integer((_same_bits(shifted) + _BIAS) << _MANTISSA))
    return 0.0 if x < -_LARGEST_EXPONENT else _horner(_EXP, held - twos * _LN2[0] - twos * _LN2[1]) * scale


def _log(x: float) -> float:
    # Split x into 2ⁿ × m, with m between √½ and √2.
    bits = _same_bits(float(x))
    twos = _integer(_integer(bits - _BITS_OF_ROOT_HALF) >> _MANTISSA)
    m = _same_bits(_integer(bits - (twos << _MANTISSA)))
    s = (m - 1.0) / (m + 1.0)
    return s * _horner(_ATANH, s * s) + float(twos) * 0.6931471805599453 if x > 0.0 else -_INF if x == 0.0 else NAN


def _power(base: float, exponent: float) -> float:
    return 1.0 if exponent == 0.0 else exp(exponent * log(base))


def _sin(x: float) -> float:
    half_turns = floor(x * (1.0 / PI) + 0.5)
    rest = x - half_turns * _PI[0] - half_turns * _PI[1]
    series = rest * _horner(_SIN, rest * rest)
    return series if half_turns == 2.0 * floor(0.5 * half_turns) else -series


def _cos(x: float) -> float:
    return sin(0.5 * PI - abs(x))


def _atan2(y: float, x: float) -> float:
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y))
    beyond = small > 0.41421356 * large  # past 22.5°, measure from 45°
    t = (small - large if beyond else small) / max(small + large if beyond else large, 1e-37)
    angle = t * _horner(_ATAN, t * t) + (0.25 * PI if beyond else 0.0)
    angle = 0.5 * PI - angle if abs(y) > abs(x) else angle
    angle = PI - angle if x < 0.0 else angle
    return -angle if y < 0.0 else angle


def _quick_acos(x: float) -> float:
    angle = sqrt(1.0 - abs(x)) * _horner(_ACOS, abs(x))
    return PI - angle if x < 0.0 else angle


def _quick_asin(x: float) -> float:
    return x + x * x * x * (1.0 / 6.0) if abs(x) < 0.03 else 0.5 * PI - acos(x)


def _acos(x: float) -> float:
    return 0.5 * PI - asin(x)


def _asin(x: float) -> float:
    return atan2(x, sqrt((1.0 - x) * (1.0 + x))) if abs(x) <= 1.0 else NAN


_FORMS: dict[Any, Any] = {exp: _exp, log: _log, power: _power, sin: _sin, cos: _cos, atan2: _atan2}
_FORMS |= {acos: _Choice(_quick_acos, _acos), asin: _Choice(_quick_asin, _asin)}


def in_precision(value: Any, dtype: type) -> Any:
    """What a value that a function refers to becomes when that function is compiled."""
    if isinstance(value, np.ufunc):
        value = _FORMS.get(value, value)
    if isinstance(value, _Choice):
        return value.single if dtype is np.float32 else value.double
    return value
