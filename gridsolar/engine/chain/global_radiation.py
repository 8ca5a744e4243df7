"""Global radiation: what the input gives for a step, and its share at each sample."""

from typing import Any

import numpy as np

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.outputs import Output, offer, ratio
from gridsolar.engine.scope import Scope, UnavailableError, rule
from gridsolar.io.reader import missing_radiation
from gridsolar.maths import clip
from gridsolar.variables import VARIABLES

__all__ = ["clearness", "product", "share"]


@formula()
def product(one: float, other: float) -> float:
    return one * other


@formula()
def share(part: float, whole: float) -> float:
    """Zero where the whole is."""
    return part / whole if whole != 0.0 else part * 0.0


@formula("kt")
def clearness(ghi: float, toa: float) -> float:
    return clip(share(ghi, toa), 0.0, 1.0)


@formula("ghi", "kt")
def _checked(measured: float, toa: float) -> tuple[float, float]:
    """Packing and night-time offsets leave small negative values."""
    ghi = 0.0 if measured < 0.0 else measured
    return ghi, clearness(ghi, toa)


@formula("ghi")
def _from_kt(kt: float, toa: float) -> float:
    return (0.0 if kt < 0.0 else kt) * toa


@formula("ghi")
def _from_parts(dhi: float, beam: float, projection: float) -> float:
    return dhi + beam * projection


@rule("input_ghi", priority=30)
def _supplied(scope: Scope) -> Node | None:
    ghi = scope.input("ghi")
    return graph.may_glow(ghi) if ghi and not scope.context.timeline.expanded else ghi


@rule("input_ghi", priority=20)
def _supplied_kt(scope: Scope) -> Node | None:
    kt = scope.input("kt")
    return kt and scope.apply(_from_kt, kt=kt, toa=scope["step_toa"])


@rule("input_ghi", priority=10)
def _supplied_parts(scope: Scope) -> Node | None:
    dhi, bhi, dni = (scope.input(name) for name in ("dhi", "bhi", "dni"))
    if dhi is None or not (bhi or (dni and scope.context.timeline.resolution in ("hour", "hours"))):
        return None
    scope.context.note("The input has no global radiation, so it is the sum of beam and diffuse.")
    dhi = dhi if scope.context.timeline.expanded else graph.may_glow(dhi)
    return scope.apply(_from_parts, dhi=dhi, beam=bhi or dni, projection=1.0 if bhi else scope["step_cos_zenith"])  # type: ignore[arg-type]


@rule("input_ghi", priority=-100)
def _absent(scope: Scope) -> Node:
    raise UnavailableError(missing_radiation(scope.context.dataset).args[0])


@rule("step_cos_zenith")
def _step_cos_zenith(scope: Scope) -> Node:
    if not scope.context.timeline.expanded:
        return scope["cos_zenith"]
    return scope.apply(share, part=scope["step_toa"], whole=scope.mean(scope["dni_extra"]))


def _step(scope: Scope) -> dict[str, Node]:
    return scope.results(_checked, measured=scope["input_ghi"], toa=scope["step_toa"])


rule("step_ghi")(lambda scope: _step(scope)["ghi"])
rule("step_kt")(lambda scope: _step(scope)["kt"])


@formula("gain", "twilight")
def _gain(step_ghi: float, mean_weight: float) -> tuple[float, float]:
    """Light in a step without sun is twilight, and is spread evenly."""
    return share(step_ghi, mean_weight), step_ghi if mean_weight == 0.0 and step_ghi > 0.0 else 0.0


@formula("ghi", "kt")
def _sample(weight: float, gain: float, twilight: float, toa: float) -> tuple[float, float]:
    ghi = weight * gain + twilight
    return ghi, clearness(ghi, toa)


def _samples(scope: Scope) -> dict[str, Node]:
    """Share a step's energy among its samples by `ghi_weight`, so that none is lost or gained."""
    if not scope.context.timeline.expanded:
        return {"ghi": scope["step_ghi"], "kt": scope["step_kt"]}
    weight = scope["ghi_weight"]
    gain, twilight = scope.results(_gain, mean_weight=scope.mean(weight)).values()
    return scope.results(_sample, weight=weight, gain=gain, twilight=graph.may_glow(twilight))


rule("ghi")(lambda scope: _samples(scope)["ghi"])
rule("kt")(lambda scope: _samples(scope)["kt"])


@offer("ghi", VARIABLES["ghi"].long_name)
def _ghi(scope: Scope) -> Output:
    return Output(VARIABLES["ghi"], [scope["step_ghi"]])


def _bounded_ratio(ghi: Any, toa: Any) -> Any:
    return np.minimum(ratio(ghi, toa), 1.0)  # twilight can exceed the little that the sun brings


@offer("kt", "clearness index: the period's ghi over its toa")
def _kt(scope: Scope) -> Output:
    return Output(VARIABLES["kt"], [scope["step_ghi"], scope["step_toa"]], _bounded_ratio)


@offer("coverage", VARIABLES["coverage"].long_name)
def _coverage(scope: Scope) -> Output:
    return Output(VARIABLES["coverage"], [scope["step_ghi"]], kind="coverage")
