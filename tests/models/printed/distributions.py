"""Densities as Festa and Ratto print them, with the rate that gives the mean found by SciPy."""

import numpy as np
from scipy import optimize, stats

from gridsolar.statistics import distributions as m
from tests.models.printed.table import worked

POINTS = (np.arange(50) + 0.37) / 50
MIDDLES = (np.arange(2000) + 0.5) / 2000


def density(family, mean, options=({},), count=4):
    """A decorator for the equation of a family's density at the points. Each of `options` has other parameters."""

    def through(mean, options):
        return family.build(mean, **options).pdf(POINTS)

    return worked(family, through=through, mean=mean, options=list(options), count=count, rel=1e-4, abs=1e-6)


def tilted(mean, *pieces):
    """A piece is its two ends and its curve, which exp(rate × x) multiplies."""
    x = np.concatenate([low + (high - low) * MIDDLES for low, high, _ in pieces])
    mass = np.concatenate([(high - low) / 2000 * curve(low + (high - low) * MIDDLES) for low, high, curve in pieces])
    rate = optimize.brentq(lambda rate: (mass * (x - mean) * np.exp(rate * x)).sum(), -99, 99)
    base = sum(curve(POINTS.clip(low, high)) * (low <= POINTS) * (high > POINTS) for low, high, curve in pieces)
    return base * np.exp(rate * POINTS) / (mass * np.exp(rate * x)).sum()


def level(height=1.0):
    return lambda x: height + 0 * x


FIG_1_16 = {  # the share of days up to a KT of 0.04, 0.08 and so on, in thousandths
    0.3: "73 162 245 299 395 496 513 579 628 687 748 793 824 861 904 936 953 967 979 986 993 995 998 998 1000",
    0.4: "15 70 129 190 249 298 346 379 438 493 545 601 654 719 760 827 888 931 967 981 997 999 999 1000 1000",
    0.5: "1 23 45 82 121 160 194 234 277 323 358 400 460 509 614 703 792 873 945 980 993 1000 1000 1000 1000",
    0.6: "0 8 21 39 53 76 101 126 152 191 235 269 310 360 410 467 538 648 758 884 945 985 996 999 1000",
    0.7: "0 0 7 7 7 7 13 13 27 34 47 54 81 128 161 228 295 517 678 859 940 980 1000 1000 1000",
}


@density(m.liu_jordan, list(FIG_1_16), count=5)
def _(mean):
    shares = np.diff([0, *map(int, FIG_1_16[mean].split())])
    return tilted(mean, *((0.04 * i, 0.04 * (i + 1), level(share)) for i, share in enumerate(shares)))


@density(m.bendt, [0.21, 0.4, 0.6, 0.75])
def _(mean):
    """The upper end is Duffie and Beckman's."""
    return tilted(mean, (0.05, 0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8, level()))


@density(m.hollands_huget, (0.2, 0.7))
def _(mean):
    return tilted(mean, (0, 0.864, lambda x: 1 - x / 0.864))


@density(m.olseth_skartveit, [0.11, 0.25, 0.45, 0.6])
def _(mean):
    phi = (mean - 0.035) / 0.715
    modes = [
        lambda u, rate=rate: (1 - u) * np.exp(rate * u) for rate in (-6 + 21.3 * phi, -3.7 - 35 * np.exp(-5.3 * phi))
    ]
    clear, dull = (np.average(MIDDLES, weights=mode(MIDDLES)) for mode in modes)
    w = min((phi - dull) / (clear - dull), 1)

    def mixture(x):
        one, other = (mode((x - 0.035) / 0.715) / mode(MIDDLES).mean() for mode in modes)
        return w * one + (1 - w) * other

    return tilted(mean, (0.035, 0.75, mixture))


@density(m.saunier, [0.21, 0.4, 0.6, 0.75])
def _(mean):
    high = 0.362 + 0.597 * mean
    return tilted(mean, (0, high, lambda x: x / high * (1 - x / high)))


@density(m.gordon_reddy, (0.35, 0.55), [{"variance": 0.01}, {"variance": 0.03}])
def _(mean, options):
    n = -2.5 + 0.5 * (9 + 8 / (options["variance"] / mean**2)) ** 0.5
    x, high = POINTS / mean, (n + 3) / (n + 1)
    return (n + 1) * (n + 2) / high ** (n + 1) * x**n * np.maximum(1 - x / high, 0) / mean


@density(m.exell, (0.3, 0.9))
def _(mean):
    return stats.binom(9, (10 * mean - 1) / 9).pmf(np.rint(10 * POINTS) - 1) * 10


@density(m.suehrcke_mccormick, (0.3, 0.6), [{}, {"air_mass": 1.1}, {"air_mass": 3.2}])
def _(mean, options):
    mass = options.get("air_mass", 1.5)
    k1, k2, high = 0.550 * np.exp(-0.129 * mass), 0.857 * np.exp(-0.103 * mass), 0.905 * np.exp(-0.074 * mass)
    return tilted(mean, (0.03, k1, level()), (k1, k2, level(0.14 * np.exp(-0.202 * mass))), (k2, high, level(1.83)))


@density(m.barbaro, (0.2, 0.8))
def _(mean):
    return tilted(mean, (0.01, 1, level()))


LESTIENNE = {"winter": (4.56, 1.23), "spring": (4.36, 1.21), "summer": (4.05, 1.19), "autumn": (5.57, 1.62)}


@density(m.lestienne, (0.15, 0.35), [{"bad_day_mean": 0.1, "season": season} for season in LESTIENNE])
def _(mean, options):
    b, sigma = np.multiply(LESTIENNE[options["season"]], 0.1)
    good = (mean - 0.1) / (b - 0.1)
    return tilted(mean, (0, 1, lambda x: (1 - good) * stats.expon.pdf(x, 0, 0.1) + good * stats.norm.pdf(x, b, sigma)))


@density(m.gordon_hochman, (0.2, 0.5), [{"overcast": 0.2}])
def _(mean):
    return 0.8 * tilted(mean / 0.8, (0, 0.8, level()))


@density(m.stuart_hollands, [0.105, 0.2, 0.3, 0.44], [{}, {"air_mass": 2.5}])
def _(mean, options):
    """The cubic has the rest of the total and of the mean, and ends at zero."""
    high = 0.55 + 0.45 * np.exp(-0.34 * options.get("air_mass", 1.5))
    delta, d, width = 15.6 - 32.2 * mean, 5.23 - 56.6 * mean, high - 0.05
    powers = MIDDLES[:, None] ** np.arange(4)
    rows = np.array([width * powers.mean(0), width * (0.05 + width * MIDDLES) @ powers / 2000, np.ones(4)])
    abc = np.linalg.solve(rows[:, :3], np.array([1 - 0.05 * delta, mean - 0.05**2 / 2 * delta, 0]) - d * rows[:, 3])
    cubic = np.polynomial.Polynomial([*abc, d])
    pieces = (0, 0.05, level(delta)), (0.05, high, lambda x: np.maximum(cubic((x - 0.05) / width), 0))
    return tilted(mean, *pieces)


@density(m.hollands_crha, (0.4, 0.9))
def _(mean):
    low = max(0.511 * mean - 0.325, 0)
    return tilted(mean, (low, 1, lambda k: (k - low) * (1 - k)))
