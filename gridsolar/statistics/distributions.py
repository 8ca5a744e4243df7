"""How daily, hourly and instant values spread about their mean. All are from Festa and Ratto (1992).

Each takes the mean and returns a `Distribution`. Outside its stated range a model keeps the shape that it has at the
end of the range, squeezed towards 0 or 1, so the mean always holds.
"""

from math import comb
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.errors import unknown
from gridsolar.statistics.density import Density, Piece
from gridsolar.statistics.family import distribution

__all__ = [
    "barbaro", "bendt", "exell", "gordon_hochman", "gordon_reddy", "hollands_crha", "hollands_huget", "lestienne",
    "liu_jordan", "olseth_skartveit", "saunier", "stuart_hollands", "suehrcke_mccormick",
]  # fmt: skip

# Festa and Ratto, Fig. 1.16: thousandths of the days with KT up to 0.04, 0.08, ... 1, for means of 0.3, 0.4, ... 0.7.
_LIU_JORDAN = np.array([
    [73, 15, 1, 0, 0], [162, 70, 23, 8, 0], [245, 129, 45, 21, 7], [299, 190, 82, 39, 7], [395, 249, 121, 53, 7],
    [496, 298, 160, 76, 7], [513, 346, 194, 101, 13], [579, 379, 234, 126, 13], [628, 438, 277, 152, 27],
    [687, 493, 323, 191, 34], [748, 545, 358, 235, 47], [793, 601, 400, 269, 54], [824, 654, 460, 310, 81],
    [861, 719, 509, 360, 128], [904, 760, 614, 410, 161], [936, 827, 703, 467, 228], [953, 888, 792, 538, 295],
    [967, 931, 873, 648, 517], [979, 967, 945, 758, 678], [986, 981, 980, 884, 859], [993, 997, 993, 945, 940],
    [995, 999, 1000, 985, 980], [998, 999, 1000, 996, 1000], [998, 1000, 1000, 999, 1000], [1000] * 5,
])  # fmt: skip

# The mean and standard deviation of good days, as multiples of the mean of bad days.
_LESTIENNE = {"winter": (4.56, 1.23), "spring": (4.36, 1.21), "summer": (4.05, 1.19), "autumn": (5.57, 1.62)}


def _festa(authors: str, section: str) -> str:
    return f"{authors}, through Festa and Ratto (1992), {section}"


def _least(sample: xr.DataArray, dim: str) -> xr.DataArray:
    return sample.min(dim)


def _greatest(sample: xr.DataArray, dim: str) -> xr.DataArray:
    return sample.max(dim)


def _variance(sample: xr.DataArray, dim: str) -> xr.DataArray:
    return sample.var(dim, ddof=1)


def _share_of_zeros(sample: xr.DataArray, dim: str) -> xr.DataArray:
    return (sample == 0.0).sum(dim) / sample.count(dim)


def _clearest_day(mean: Any, high: Any) -> Any:
    """The given upper end, or Hollands and Huget's fit to the mean, as in Duffie and Beckman's section 2.9."""
    return 0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8 if high is None else high


def _level(height: Any) -> Any:
    return lambda x: height


@distribution("kt", "day", _festa("Liu and Jordan (1960)", "Fig. 1.16"), "monthly mean KT 0.3 to 0.7")
def liu_jordan(mean: Any) -> Density:
    """The generalised table from 27 North American sites, interpolated between its columns."""
    held = np.clip(mean, 0.3, 0.7)
    shares = [np.interp(held, np.linspace(0.3, 0.7, 5), row) for row in np.diff(_LIU_JORDAN, axis=0, prepend=0)]
    return Density([Piece(0.04 * i, 0.04 * (i + 1), _level(share)) for i, share in enumerate(shares)], mean, held)


@distribution(
    "kt", "day", _festa("Bendt et al. (1981)", "1.2.4"), "monthly mean KT 0.2 to 0.8", low=_least, high=_greatest
)
def bendt(mean: Any, *, low: Any = 0.05, high: Any = None) -> Density:
    """An exponential density between the darkest and the clearest day."""
    held = np.clip(mean, 0.2, 0.8) if high is None else mean
    return Density([Piece(low, _clearest_day(held, high))], mean, held)


@distribution("kt", "day", _festa("Hollands and Huget (1983)", "1.2.4"), "mean KT 0.1 to 0.8", high=_greatest)
def hollands_huget(mean: Any, *, high: Any = 0.864) -> Density:
    """A density that falls to zero at the clearest value; meant for hours as well as days."""
    return Density([Piece(0.0, high, lambda x: high - x)], mean, mean)


@distribution(
    "kt",
    "day",
    _festa("Olseth and Skartveit (1984)", "1.2.4"),
    "coasts from 49 to 70° N; mean 10 to 80 % of the way from `low` to `high`",
    low=_least,
    high=_greatest,
)
def olseth_skartveit(mean: Any, *, low: Any = 0.035, high: Any = 0.75) -> Density:
    """A mixture of clear and overcast days. The default ends are the middles of the published ranges."""
    width = high - low
    share = np.clip((mean - low) / width, 0.1, 0.8)
    rates = -6.0 + 21.3 * share, -3.7 - 35.0 * np.exp(-5.3 * share)  # the print has lost the second's sign
    (clear_mass, clear_mean), (dull_mass, dull_mean) = map(_mode, rates)
    clear = np.clip((share - dull_mean) / (clear_mean - dull_mean), 0.0, 1.0)

    def curve(x: Any) -> Any:
        u = (x - low) / width
        return (1.0 - u) * (
            clear * np.exp(rates[0] * u) / clear_mass + (1.0 - clear) * np.exp(rates[1] * u) / dull_mass
        )

    return Density([Piece(low, high, curve)], mean, low + share * width)


def _mode(rate: Any) -> tuple[Any, Any]:
    """The integral and the mean of (1 - u) exp(rate u) from 0 to 1."""
    rate = np.where(np.abs(rate) < 1e-3, 1e-3, rate)
    rest = np.expm1(rate) - rate
    return rest / rate**2, np.expm1(rate) / rest - 2.0 / rate


@distribution("kt", "day", _festa("Saunier et al. (1987)", "1.2.4"), "tropics; mean KT 0.2 to 0.8", high=_greatest)
def saunier(mean: Any, *, high: Any = None) -> Density:
    """A density that falls to zero at both ends. `high` defaults to Reddy's 0.362 + 0.597 × mean."""
    held = np.clip(mean, 0.2, 0.8) if high is None else mean
    high = 0.362 + 0.597 * held if high is None else high
    return Density([Piece(0.0, high, lambda x: x * (high - x))], mean, held)


@distribution(
    "kt", "day", _festa("Gordon and Reddy (1988)", "1.2.4"), "variance 0.001 to 1 times the mean²", variance=_variance
)
def gordon_reddy(mean: Any, *, variance: Any) -> Density:
    """A density for any climate, given the variance of daily KT too. It is cut off at a KT of 1."""
    held = np.clip(mean, 0.01, 0.9)
    power = -2.5 + 0.5 * np.sqrt(9.0 + 8.0 / np.clip(variance / held**2, 0.001, 1.0))
    high = held * (power + 3.0) / (power + 1.0)
    return Density([Piece(0.0, np.minimum(high, 1.0), lambda x: (x / high) ** power * (high - x))], mean, held)


@distribution("clearsky_index", "day", _festa("Exell (1981)", "1.2.3"), "Thailand; mean clear-sky index 0.1 to 1")
def exell(mean: Any) -> Density:
    """A binomial spread of the clear-sky index over ten classes, centred on 0.1 to 1."""
    held = np.clip(mean, 0.1, 1.0)
    p = (10.0 * held - 1.0) / 9.0
    shares = [comb(9, s) * p**s * (1.0 - p) ** (9 - s) for s in range(10)]
    pieces = [Piece(0.05 + 0.1 * s, 0.05 + 0.1 * (s + 1), _level(share)) for s, share in enumerate(shares)]
    return Density(pieces, mean, held, ceiling=np.inf)


@distribution("kt", "instant", _festa("Suehrcke and McCormick (1988)", "1.2.8"), "air mass 1 to 3.3")
def suehrcke_mccormick(mean: Any, *, air_mass: Any = 1.5) -> Density:
    """Instant KT, with a trough between the shaded and the sunlit state."""
    m = np.clip(air_mass, 1.0, 3.3)
    shaded, sunlit, high = 0.550 * np.exp(-0.129 * m), 0.857 * np.exp(-0.103 * m), 0.905 * np.exp(-0.074 * m)
    trough = Piece(shaded, sunlit, _level(0.14 * np.exp(-0.202 * m)))
    return Density([Piece(0.03, shaded), trough, Piece(sunlit, high, _level(1.83))], mean, mean)


@distribution("relative_sunshine", "day", _festa("Barbaro et al. (1984)", "1.1"), "Italy", high=_greatest)
def barbaro(mean: Any, *, high: Any = 1.0) -> Density:
    """Bendt's form for daily relative sunshine, up to the sunniest day of the month."""
    return Density([Piece(0.01, high)], mean, mean)


@distribution("beam_clearness", "day", _festa("Lestienne (1979)", "1.3.2"), "Odeillo, France")
def lestienne(mean: Any, *, bad_day_mean: Any, season: str) -> Density:
    """Daily beam over extraterrestrial radiation: exponential on bad days, normal on good ones.

    A bad day has at most half of the possible sunshine. `season` is winter, spring, summer or autumn.
    """
    if season not in _LESTIENNE:
        raise unknown("season", season, _LESTIENNE)
    m = np.clip(bad_day_mean, 0.01, 0.17)
    centre, spread = (factor * m for factor in _LESTIENNE[season])
    held = np.clip(mean, m, centre)
    good = (held - m) / (centre - m)

    def curve(x: Any) -> Any:
        normal = np.exp(-0.5 * ((x - centre) / spread) ** 2) / (spread * np.sqrt(2.0 * np.pi))
        return good * normal + (1.0 - good) * np.exp(-x / m) / m

    end = np.minimum(centre + 9.0 * spread, 1.0)
    return Density([Piece(0.0, centre, curve), Piece(centre, end, curve)], mean, held)


@distribution(
    "beam_clearness",
    "hour",
    _festa("Gordon and Hochman (1984)", "1.3.4"),
    "Bet Dagan, Israel",
    overcast=_share_of_zeros,
    high=_greatest,
)
def gordon_hochman(mean: Any, *, overcast: Any, high: Any = 0.8) -> Density:
    """Hourly beam over extraterrestrial radiation: none in the `overcast` share of the hours, else Bendt's form."""
    overcast = np.clip(overcast, 0.0, np.minimum(1.0 - mean, 1.0 - 1e-9))
    sunny = np.minimum(mean / (1.0 - overcast), 1.0)
    return Density([Piece(0.0, high)], sunny, sunny, zero=overcast)


@distribution("beam_clearness", "hour", _festa("Stuart and Hollands (1988)", "1.3.4"), "Canada; mean 0.1 to 0.45")
def stuart_hollands(mean: Any, *, air_mass: Any = 1.5) -> Density:
    """Hourly beam over extraterrestrial radiation: level up to 0.05, then a cubic that ends at zero."""
    held = np.clip(mean, 0.1, 0.45)
    width = 0.5 + 0.45 * np.exp(-0.34 * np.maximum(air_mass, 1.0))
    dull = 15.6 - 32.2 * held
    d = 5.23 - 56.6 * held
    # The cubic's integral and first moment over u = 0 to 1 follow from the total and the mean; they fix a, b and c.
    area = (1.0 - 0.05 * dull) / width
    moment = (held - 0.05 * 0.025 * dull - 0.05 * width * area) / width**2
    c = 12.0 * area - 36.0 * moment - 1.8 * d
    b = -2.0 * area - 4.0 * c / 3.0 - 1.5 * d

    def cubic(x: Any) -> Any:
        u = (x - 0.05) / width
        return np.maximum(b * (u - 1.0) + c * (u**2 - 1.0) + d * (u**3 - 1.0), 0.0)

    return Density([Piece(0.0, 0.05, _level(dull)), Piece(0.05, 0.05 + width, cubic)], mean, held)


@distribution("diffuse_fraction", "hour", _festa("Hollands and Crha (1987)", "4.3"), "Canada")
def hollands_crha(mean: Any) -> Density:
    """The hourly diffuse fraction about the value that a separation model gives."""
    low = np.maximum(0.511 * mean - 0.325, 0.0)
    return Density([Piece(low, 1.0, lambda x: (x - low) * (1.0 - x))], mean, mean)
