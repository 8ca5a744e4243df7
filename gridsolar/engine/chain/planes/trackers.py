"""The scopes of planes that follow the sun."""

from math import cos, radians

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.planes.orientation import angle, facing
from gridsolar.engine.chain.planes.rows import in_rows
from gridsolar.engine.scope import Scope
from gridsolar.maths import acos, degrees
from gridsolar.sun import trackers
from gridsolar.sun.angles import compass
from gridsolar.sun.planes import SingleAxis, TwoAxis

__all__: list[str] = []


@formula("tilt", "azimuth")
def _angles(normal_east: float, normal_north: float, cos_tilt: float) -> tuple[float, float]:
    return degrees(acos(cos_tilt)), compass(normal_east, normal_north)


def _posed(scope: Scope, pose: dict[str, Node]) -> Scope:
    return scope.given(**pose, **scope.results(_angles, **pose))


@facing.register
def _single_axis(plane: SingleAxis, scope: Scope) -> Scope:
    scope.context.use(trackers.single_axis)
    way = "backtracks" if plane.backtrack else "stands in rows"
    rows = f"{way} at a ground cover ratio of {plane.gcr:g}" if plane.gcr else "stands alone, unshaded by others"
    scope.context.note(f"The tracker {plane} turns by up to {plane.limit:g}° and {rows}.")
    if plane.gcr and plane.tilt:
        scope.context.note(f"The axis of {plane} is not level, so the sky and ground that rows hide are not counted.")
    elif scope.job.defaults != "0.1" or not plane.backtrack:
        scope = in_rows(scope, plane.gcr, plane.backtrack)
    axis = {"axis_tilt": angle(scope, "tilt", plane.tilt), "axis_azimuth": angle(scope, "azimuth", plane.azimuth)}
    frame = scope.results(trackers.axis_frame, **axis)
    limits = {"cos_limit": cos(radians(plane.limit)), "gcr": plane.gcr if plane.backtrack else 0.0}
    return _posed(scope, scope.results(trackers.single_axis_mean, **frame, **limits))


@facing.register
def _two_axis(plane: TwoAxis, scope: Scope) -> Scope:
    scope.context.use(trackers.two_axis)
    return _posed(scope, scope.results(trackers.two_axis_mean, cos_limit=cos(radians(plane.limit))))
