"""The clear sky's shape within a band or at a wavelength, for each sample."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.global_radiation import share
from gridsolar.engine.chain.spectral.annual import annual_spectra
from gridsolar.engine.chain.spectral.fit import AIR, fitted
from gridsolar.engine.scope import Scope
from gridsolar.maths import NAN, exp
from gridsolar.models.spectral.daily import LOWEST_SUN, effective_sun
from gridsolar.models.spectral.gases import WAVELENGTHS
from gridsolar.models.spectral.spectra import band_weights
from gridsolar.ufunc import Model, lookup

__all__ = ["Shape", "band_shape", "spectral_model", "spectrum_shapes"]

_WHOLE = band_weights(0.0, np.inf)
_TRACE = 1e-12  # keeps a logarithm or a ratio finite where the air lets nothing through
_TOLERABLE = 0.02
_ANNUAL = ("annual_mean", "weighted_mean")


class Shape(NamedTuple):
    global_share: Node
    # Built on demand: the beam's share over the global's, less one, and the clear sky's diffuse fraction.
    beam: Callable[[], tuple[Node, Node]]


def spectral_model(scope: Scope) -> Model:
    return lookup("spectral", scope.job.spectral_model)


def _announced(scope: Scope) -> Model:
    scope["ghi"]  # if there is no radiation, say that before anything else
    scope.context.use(model := spectral_model(scope))
    scope.context.note("Bands and spectra have the shape of a clear sky's spectrum, scaled to the input's radiation.")
    if scope.job.spectral_method != "integral":
        scope.context.note(f"That shape is one for each day, by Amato's method {scope.job.spectral_method}.")
    return model


def _sun(scope: Scope) -> Node:
    """The height of the sun whose spectrum stands for a sample's."""
    return scope.apply(effective_sun if scope.job.spectral_method == "effective_air_mass" else _above_horizon)


@formula("global_share")
def _mixed(beam: float, diffuse: float, bhi: float, ghi: float) -> float:
    return diffuse + (beam - diffuse) * share(bhi, ghi)


def _annual_shapes(scope: Scope, model: Model, rows: NDArray[np.float64]) -> list[Shape]:
    """The shapes of the sums of the annual mean spectra times each row of weights."""
    spectra, clear_fraction = annual_spectra(scope, model)

    def shape(weights: NDArray[np.float64]) -> Shape:
        whole, beam, diffuse = (_integral(scope, spectra[part], weights) for part in ("global", "beam", "diffuse"))
        fraction = clear_fraction
        if scope.job.spectral_method == "weighted_mean":  # all of the beam then has the beam's shape
            whole, fraction = scope.apply(_mixed, beam=beam, diffuse=diffuse), graph.constant(0.0)
        return Shape(whole, lambda: (scope.apply(_contrast, dni=beam, all_dni=1.0, global_share=whole), fraction))

    return list(map(shape, rows))


@formula()
def _exp(logarithm: float) -> float:
    return exp(logarithm)


def band_shape(scope: Scope, weights: NDArray[np.float64], label: str) -> Shape:
    """The shape of the sum of a spectrum times `weights`."""
    model = _announced(scope)
    if scope.job.spectral_method in _ANNUAL:
        return _annual_shapes(scope, model, weights[None])[0]
    sun = _sun(scope)

    def part(spectra: Any) -> Any:
        return spectra @ weights / (spectra @ _WHOLE + _TRACE**2) + _TRACE

    @cache
    def beam() -> tuple[Node, Node]:
        contrast, _ = fitted(scope, model, sun, lambda ghi, bhi: part(bhi) / part(ghi) - 1.0)
        return contrast, fitted(scope, model, sun, lambda ghi, bhi: 1.0 - (bhi @ _WHOLE) / (ghi @ _WHOLE))[0]

    logarithm, error = fitted(scope, model, sun, lambda ghi, _: np.log(part(ghi)))
    if error > _TOLERABLE:
        scope.context.doubt(
            f"The air absorbs so much from {label} that the band's quick form may be {error:.0%} off. "
            "The variable `spectrum` has no such error."
        )
    return Shape(scope.apply(_exp, logarithm=logarithm), beam)


@formula("cos_zenith")
def _above_horizon(cos_zenith: float) -> float:
    return max(cos_zenith, LOWEST_SUN)


@formula("total")
def _add(total: float, value: float, weight: float) -> float:
    return total + weight * value


@formula()
def _contrast(dni: float, all_dni: float, global_share: float) -> float:
    return (share(dni, all_dni) + _TRACE) / (global_share + _TRACE) - 1.0


@formula()
def _clear_fraction(all_ghi: float, all_dni: float, cos_zenith: float) -> float:
    return 1.0 - share(all_dni * cos_zenith, all_ghi)


def spectrum_shapes(scope: Scope) -> list[Shape]:
    """The shape at each wavelength, from the model itself."""
    model = _announced(scope)
    if scope.job.spectral_method in _ANNUAL:
        return _annual_shapes(scope, model, np.eye(len(WAVELENGTHS)))
    sun = _sun(scope)
    given: dict[str, Any] = {name: each.default for name, each in model.formula.parameters.items()}
    given |= {name: scope[name] for name in AIR} | {"cos_zenith": sun, "air_mass": NAN}
    ghi, dni = [], []
    for wavelength in WAVELENGTHS:
        known = given | {"wavelength": wavelength}
        for step in model.parts[:-1]:  # the last is the plane's
            known |= scope.results(step, **known)
        ghi.append(known["spectral_ghi"])
        dni.append(known["spectral_dni"])
    all_ghi, all_dni = _integral(scope, ghi), _integral(scope, dni)
    (clear_fraction,) = graph.call(_clear_fraction, all_ghi, all_dni, sun)

    def shape(ghi: Node, dni: Node) -> Shape:
        global_share = scope.apply(share, part=ghi, whole=all_ghi)
        return Shape(global_share, lambda: (graph.call(_contrast, dni, all_dni, global_share)[0], clear_fraction))

    return list(map(shape, ghi, dni))


def _integral(scope: Scope, spectrum: list[Node], weights: NDArray[np.float64] = _WHOLE) -> Node:
    total = graph.constant(0.0)
    for value, weight in zip(spectrum, weights, strict=True):
        if weight:
            total = scope.apply(_add, total=total, value=value, weight=weight)
    return total
