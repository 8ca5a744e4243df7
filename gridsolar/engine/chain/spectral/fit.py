"""A band's share of the clear-sky spectrum, as a polynomial that is fitted when the run is wired.

Summing 122 wavelengths in each sample would cost a hundred plain runs. The share is a smooth function of the sun's
height and of those properties of the air that vary in this run, often none, so a few terms stand in for the sum.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import product as combinations
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.polynomial import chebyshev, legendre, polynomial

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.global_radiation import product
from gridsolar.engine.scope import Scope
from gridsolar.maths import clip, log
from gridsolar.models.spectral import spectrum
from gridsolar.models.spectral.daily import LOWEST_SUN
from gridsolar.ufunc import Model

__all__ = ["AIR", "Target", "fitted"]

# Takes the global and the beam spectrum on the horizontal, with the axes (atmosphere, sun, wavelength).
Target = Callable[[Any, Any], Any]


class _Axis(NamedTuple):
    """A range that is mapped onto -1 to 1 by the logarithm of the value plus an offset. Beyond it the end holds."""

    low: float
    high: float
    offset: float

    @property
    def mapping(self) -> dict[str, float]:
        low, high = np.log([self.low + self.offset, self.high + self.offset])
        return {"offset": self.offset, "middle": 0.5 * (low + high), "gain": 2.0 / (high - low)}

    def at(self, place: Any) -> Any:
        return np.exp(self.mapping["middle"] + place / self.mapping["gain"]) - self.offset


_SUN = _Axis(LOWEST_SUN, 1.0, 0.1)
AIR = {
    "pressure": _Axis(450.0, 1100.0, 500.0),
    "water": _Axis(0.02, 9.0, 0.1),
    "ozone": _Axis(0.1, 0.6, 0.3),
    "aod500": _Axis(0.0, 2.0, 0.15),
    "angstrom_alpha": _Axis(0.0, 2.5, 10.0),
    "albedo": _Axis(0.0, 1.0, 10.0),
}
_SUNS = chebyshev.chebpts1(16)
_SUN_DEGREE, _AIR_DEGREE = 7, 4
_ATMOSPHERES = 8  # for each term
_NEGLIGIBLE = 3e-4  # a term's root mean square


@formula("place")
def _place(value: float, offset: float, middle: float, gain: float) -> float:
    return clip((log(max(value, 0.0) + offset) - middle) * gain, -1.0, 1.0)


@formula("p2", "p3", "p4")
def _legendre(x: float) -> tuple[float, float, float]:
    return 1.5 * x * x - 0.5, (2.5 * x * x - 1.5) * x, (4.375 * x * x - 3.75) * x * x + 0.375


@formula("total")
def _add_term(
    total: float,
    factor: float,
    x: float,
    a: float,
    b: float,
    c: float,
    d: float,
    e: float,
    f: float,
    g: float,
    h: float,
) -> float:
    return total + factor * (a + x * (b + x * (c + x * (d + x * (e + x * (f + x * (g + x * h)))))))


def fitted(scope: Scope, model: Model, cos_zenith: Node, target: Target) -> tuple[Node, float]:
    """A node for the target, and the fit's root-mean-square error, with each sun weighed by its height."""
    air = {name: scope[name] for name in AIR}
    values = {name: _constant(node) for name, node in air.items()}
    places, ghi, bhi = _spectra(model.name, tuple(values.items()))
    terms, error = _fit(places, target(ghi, bhi))
    varying = [_basis(scope, air[name], AIR[name]) for name, value in values.items() if value is None]
    x, total = scope.apply(_place, value=cos_zenith, **_SUN.mapping), graph.constant(0.0)
    for degrees, coefficients in terms.items():
        factor, *others = [basis[n - 1] for basis, n in zip(varying, degrees, strict=True) if n] or [graph.constant(1)]
        for other in others:
            factor = scope.apply(product, one=factor, other=other)
        (total,) = graph.call(_add_term, total, factor, x, *map(graph.constant, coefficients))
    return total, error


def _constant(node: Node) -> float | None:
    """The node's value, if it is the same everywhere and always."""
    if node.kind == "constant":
        return float.fromhex(node.what)
    if node.kind == "alias":
        return _constant(node.inputs[0])
    if node.kind != "result":
        return None
    arguments = [_constant(each) for each in node.inputs[0].inputs]
    return None if None in arguments else float(np.atleast_1d(node.inputs[0].what(*arguments))[node.what])


def _basis(scope: Scope, value: Node, axis: _Axis) -> list[Node]:
    place = scope.apply(_place, value=value, **axis.mapping)
    return [place, *graph.call(_legendre, place)]


@lru_cache(maxsize=1)
def _spectra(model: str, air: tuple[tuple[str, float | None], ...]) -> tuple[Any, Any, Any]:
    """Atmospheres scattered over the ranges of what varies, and the global and beam spectra of each at each sun."""
    varying = [name for name, value in air if value is None]
    places = np.random.default_rng(0).uniform(-1.0, 1.0, (_ATMOSPHERES * len(_degrees(len(varying))), len(varying)))
    drawn = {name: xr.DataArray(AIR[name].at(row), dims="air") for name, row in zip(varying, places.T, strict=True)}
    cos_zenith = xr.DataArray(np.tile(_SUN.at(_SUNS), (len(places), 1)), dims=("air", "sun"))
    spectra = spectrum(cos_zenith, model=model, **dict(air) | drawn).transpose("air", "sun", "wavelength")
    return places, spectra["spectral_ghi"].values, spectra["spectral_dni"].values * cos_zenith.values[..., None]


def _degrees(variables: int) -> list[tuple[int, ...]]:
    return [each for each in combinations(range(_AIR_DEGREE + 1), repeat=variables) if sum(each) <= _AIR_DEGREE]


def _least_squares(design: Any, values: Any) -> Any:
    """The columns are nearly orthogonal, so the normal equations are safe, and far quicker than an SVD."""
    return np.linalg.solve(design.T @ design, design.T @ values)


def _fit(places: Any, values: Any) -> tuple[dict[tuple[int, ...], Any], float]:
    """For each product of Legendre polynomials that matters, by their degrees, a polynomial in the sun's place."""
    degrees = _degrees(places.shape[1])
    powers = legendre.legvander(places, _AIR_DEGREE)
    design = np.stack([powers[:, range(len(each)), each].prod(axis=1) for each in degrees], axis=1)
    weights = _SUN.at(_SUNS) / _SUN.at(_SUNS).sum()
    by_sun = _least_squares(design, values)
    kept = np.sqrt(by_sun**2 @ weights * (design**2).mean(axis=0)) > _NEGLIGIBLE
    kept[0] = True
    by_sun = _least_squares(design[:, kept], values)
    coefficients = polynomial.polyfit(_SUNS, by_sun.T, _SUN_DEGREE, w=np.sqrt(weights)).T
    misses = design[:, kept] @ polynomial.polyval(_SUNS, coefficients.T) - values
    terms = dict(zip([each for each, keep in zip(degrees, kept, strict=True) if keep], coefficients, strict=True))
    return terms, float(np.sqrt((misses**2 @ weights).mean()))
