"""Bands and spectra: the input's energy, shared among wavelengths as under a clear sky.

Global radiation takes the shape of the clear sky's global, whatever the cloud, and the beam that of the clear beam. The
diffuse is what is left: blue under a clear sky, and as white as the global under an overcast one.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.global_radiation import product, share
from gridsolar.engine.chain.hooks import CHECKS, EXTRAS
from gridsolar.engine.chain.planes.orientation import facing, on_planes
from gridsolar.engine.chain.spectral.shapes import Shape, band_shape, spectral_model, spectrum_shapes
from gridsolar.engine.options.budget import limits_of
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope
from gridsolar.errors import InputError
from gridsolar.maths import clip
from gridsolar.models.spectral.gases import WAVELENGTHS
from gridsolar.models.spectral.spectra import BANDS, EV_NM, band_weights, wavelengths
from gridsolar.variables import VARIABLES, Variable

__all__: list[str] = []

_MICROMOLES = 1e6 / 96485.33212  # of photons in a joule, if each has 1 eV

_PARTS = {"": "", "_beam": "beam", "_diffuse": "diffuse", "_tilted": "on the plane"}


@formula()
def _pure_beam(bhi: float, dhi: float, clear_fraction: float) -> float:
    """The beam that has the clear beam's shape: all of it, unless there is too little diffuse to make up the blue."""
    return min(bhi, max(dhi / clip(clear_fraction, 1e-3, 1.0) - dhi, 0.0))


@formula("pure_beam")
def _pure_on_plane(pure_beam: float, bhi: float, dhi: float, gti_beam: float, gti_sky: float) -> float:
    """A plane's excess of beam over diffuse, which is none on the horizontal."""
    return gti_beam * share(pure_beam, bhi) - gti_sky * share(pure_beam, dhi)


@formula("band")
def _in_band(energy: float, pure_beam: float, global_share: float, beam_contrast: float) -> float:
    return max(global_share * (energy + pure_beam * beam_contrast), 0.0)


def _term(scope: Scope, part: str, shape: Shape) -> Node:
    """The step's mean of one part of the radiation, within a band or at a wavelength."""
    if scope.job.dem is not None and part != "_tilted":  # terrain shades the horizontal as it does a plane
        without = {"": (), "_beam": ("gti_sky", "gti_ground"), "_diffuse": ("gti_beam",)}[part]
        scope, part = scope.given(tilt=0.0, azimuth=180.0, **dict.fromkeys(without, 0.0)), "_tilted"
    if not part:
        return scope.mean(scope.apply(product, one=scope["ghi"], other=shape.global_share))
    beam_contrast, clear_fraction = shape.beam()
    pure = scope.apply(_pure_beam, clear_fraction=clear_fraction)
    if part == "_diffuse":
        pure = scope.apply(product, one=pure, other=-1.0)
    elif part == "_tilted":
        pure = scope.apply(_pure_on_plane, pure_beam=pure)
    energy = scope[{"_beam": "bhi", "_diffuse": "dhi", "_tilted": "gti"}[part]]
    return scope.mean(graph.call(_in_band, energy, pure, shape.global_share, beam_contrast)[0])


def _output(scope: Scope, variable: Variable, part: str, shapes: Sequence[Shape], *dims: Any, **details: Any) -> Output:
    if part != "_tilted":
        return Output(variable, [_term(scope, part, shape) for shape in shapes], dims=dims, **details)
    planes = [facing(plane, scope) for plane in scope.job.planes]
    terms = [_term(plane, part, shape) for plane in planes for shape in shapes]
    axis = on_planes(scope, variable, lambda plane: plane["cos_tilt"]).dims
    return Output(variable, terms, dims=[*axis, *dims], **details)


def _photon_energy(*means: Any) -> Any:
    """From pairs of energy and photons. In the dark there is no average."""
    pairs = zip(means[::2], means[1::2], strict=True)
    return np.stack([energy / np.where(photons > 0, photons, np.nan) for energy, photons in pairs])


def _energy(scope: Scope, low: float, high: float) -> Shape:
    if low < WAVELENGTHS[0] or high > WAVELENGTHS[-1]:
        scope.context.note("The spectrum spans 300 to 4000 nm, and a band counts nothing beyond that.")
    return band_shape(scope, band_weights(low, high), f"{low:g} to {high:g} nm")


def _photons(scope: Scope, low: float, high: float, scale: float = 1.0) -> Shape:
    return band_shape(scope, scale * band_weights(low, high) * WAVELENGTHS / EV_NM, f"{low:g} to {high:g} nm")


def _chosen(scope: Scope) -> tuple[list[tuple[float, float]], xr.DataArray]:
    if not scope.job.bands:
        raise InputError("A band needs its limits. Give them in nanometres, such as --band 350-1050.")
    names = np.array(scope.job.bands, object)
    axis = xr.DataArray(names, dims="waveband", name="waveband", attrs={"long_name": "limits of the band in nm"})
    return [limits_of(name) for name in names], axis


def _offers(variable: Variable) -> Callable[[Any], None]:
    """Offer a variable for the global, the beam and the diffuse on the horizontal, and on the planes."""

    def register(build: Callable[[Scope, Variable, str], Output]) -> None:
        for part, words in _PARTS.items():
            own = Variable(variable.name + part, variable.units, ", ".join(filter(None, [variable.long_name, words])))
            offer(own.name, own.long_name)(lambda scope, own=own, part=part: build(scope, own, part))  # type: ignore[misc]

    return register


def _named_band(scope: Scope, variable: Variable, part: str) -> Output:
    return _output(scope, variable, part, [_energy(scope, *BANDS[variable.name.removesuffix(part)])])


for _name in BANDS:
    _offers(VARIABLES[_name])(_named_band)


@_offers(Variable("ppfd", "umol m-2 s-1", "mean photosynthetic photon flux density"))
def _ppfd(scope: Scope, variable: Variable, part: str) -> Output:
    return _output(scope, variable, part, [_photons(scope, *BANDS["par"], _MICROMOLES)])


@_offers(Variable("band", "W m-2", "radiation within each --band"))
def _band(scope: Scope, variable: Variable, part: str) -> Output:
    bands, axis = _chosen(scope)
    return _output(scope, variable, part, [_energy(scope, *limits) for limits in bands], axis)


@_offers(VARIABLES["photon_energy"])
def _whole_photon_energy(scope: Scope, variable: Variable, part: str) -> Output:
    shapes = [each(scope, *WAVELENGTHS[[0, -1]]) for each in (_energy, _photons)]
    return _output(scope, variable, part, shapes, combine=_photon_energy)


@_offers(Variable("band_photon_energy", "eV", "average photon energy within each --band"))
def _band_photon_energy(scope: Scope, variable: Variable, part: str) -> Output:
    bands, axis = _chosen(scope)
    shapes = [each(scope, *limits) for limits in bands for each in (_energy, _photons)]
    return _output(scope, variable, part, shapes, axis, combine=_photon_energy)


@_offers(Variable("spectrum", "W m-2 nm-1", "mean spectral irradiance"))
def _spectrum(scope: Scope, variable: Variable, part: str) -> Output:
    return _output(scope, variable, part, spectrum_shapes(scope), wavelengths())


def _implied(scope: Scope) -> list[str]:
    """--band alone asks for the variable."""
    return ["band"] if scope.job.bands and not any(name.startswith("band") for name in scope.job.variables) else []


CHECKS.append(spectral_model)
EXTRAS.append(_implied)
