"""The chain's own error, as stations that were left out of its fit show it: the half-width that holds nine in ten.

The kernel sums how much each value has at stake. uncertainty.csv holds the factors that turn those sums into errors,
by the input's step and the length of the period. `python -m benchmarks.accuracy uncertainty` writes it.
"""

import csv
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.global_radiation import product, share
from gridsolar.engine.chain.planes.orientation import on_planes
from gridsolar.engine.chain.separation.climate import haziness
from gridsolar.engine.chain.separation.components import follows_climate
from gridsolar.engine.chain.terrain.shading import at_site
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope
from gridsolar.maths import clip, cos, radians, sqrt
from gridsolar.variables import VARIABLES, Variable

__all__ = ["FACTORS", "PLANE_STAKES", "dni_stake", "plane_stake"]

FACTORS = Path(__file__).with_name("uncertainty.csv")
_CONFIDENCE = 0.9


@formula("difficulty")
def _difficulty(air_level: float, lat: float, step_declination: float) -> float:
    """Errors are larger in turbid air, and under a low noon sun, with which comes snow."""
    return 1.0 + 0.8 * haziness(air_level) + clip(2.0 * (0.7 - cos(radians(lat - step_declination))), 0.0, 0.6)


@formula("doubt")
def _doubt(ghi: float, dhi: float, difficulty: float) -> float:
    """A beam is the less sure, the more diffuse there is beside it."""
    return difficulty * sqrt(clip(share(dhi, ghi), 0.0, 1.0))


@formula()
def _split(gti_beam: float, bhi: float, cos_tilt: float, doubt: float) -> float:
    """What the plane would gain or lose if the beam were diffuse."""
    return doubt * abs(gti_beam - bhi * 0.5 * (1.0 + cos_tilt))


@formula()
def _sideways(gti_beam: float, normal_east: float) -> float:
    """Mornings may be clearer than afternoons, or duller. On a tracker that cancels."""
    return gti_beam * normal_east


@formula()
def _sky(gti_sky: float, gti_ground: float, cos_tilt: float) -> float:
    return (gti_sky + gti_ground) * sqrt(max(1.0 - cos_tilt**2, 0.0))


PLANE_STAKES = {"split": _split, "sideways": _sideways, "sky": _sky}


def _doubt_of(scope: Scope) -> Node:
    return scope.apply(_doubt, difficulty=scope.apply(_difficulty))


def dni_stake(scope: Scope) -> Node:
    return scope.mean(scope.apply(product, one=at_site(scope, "dni"), other=_doubt_of(scope)))


def plane_stake(name: str, plane: Scope) -> Node:
    return plane.mean(plane.apply(PLANE_STAKES[name], doubt=_doubt_of(plane)))


def _factors(scope: Scope, names: Sequence[str]) -> tuple[float, ...]:
    """Between the table's periods they go by the logarithm of the length."""
    timeline = scope.context.timeline
    kind = (timeline.resolution, "no" if scope.get("supplied_bhi") is None else "yes")
    with FACTORS.open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if (row["step"], row["beam"]) == kind]
    length, lengths = np.log(np.median(timeline.periods.hours)), np.log([float(row["hours"]) for row in rows])
    return tuple(float(np.interp(length, lengths, [float(row[name]) for row in rows])) for name in names)


def _in_quadrature(factors: Sequence[float], *means: Any) -> Any:
    stakes = np.reshape(means, (len(factors), -1, *means[0].shape))
    return np.sqrt(sum((factor * stake) ** 2 for factor, stake in zip(factors, stakes, strict=True)))


def _variable(scope: Scope, name: str) -> Variable:
    context = scope.context
    context.note(f"{name}_uncertainty holds nine in ten of the chain's errors at stations, but none of the input's.")
    if not {"ghi", "kt", "dhi"} & set(context.dataset.data_vars):
        context.doubt(
            f"The global radiation is itself estimated here, and {name}_uncertainty leaves out the error of that, "
            "which is often the larger. `gridsolar validate` measures the whole against stations."
        )
    if not follows_climate(scope) or (name == "gti" and scope.job.transposition != "perez"):
        context.doubt(f"{name}_uncertainty was measured on the default models, and others may err by more.")
    return Variable(f"{name}_uncertainty", "W m-2", f"uncertainty at 90 % of {VARIABLES[name].long_name}")


@offer("dni_uncertainty", "the chain's error in dni: the half-width that holds nine cases in ten")
def _dni_uncertainty(scope: Scope) -> Output:
    supplied = {"bhi", "dni"} & set(scope.context.dataset.data_vars) == {"dni"} and scope.get("supplied_bhi")
    combine = partial(_in_quadrature, (0.0,) if supplied else _factors(scope, ["dni"]))
    return Output(_variable(scope, "dni"), [dni_stake(scope)], combine, attrs={"confidence": _CONFIDENCE})


@offer("gti_uncertainty", "the chain's error in gti: the half-width that holds nine cases in ten")
def _gti_uncertainty(scope: Scope) -> Output:
    variable = _variable(scope, "gti")
    parts = [on_planes(scope, variable, partial(plane_stake, name)) for name in PLANE_STAKES]
    return replace(
        parts[0],
        terms=[term for part in parts for term in part.terms],
        combine=partial(_in_quadrature, _factors(scope, [*PLANE_STAKES])),
        attrs={"confidence": _CONFIDENCE},
    )
