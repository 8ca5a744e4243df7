"""What a separation model may know of the steps around its own: the one before, the one after, and the whole day."""

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.scope import Scope, rule
from gridsolar.maths import NAN, clip, isnan
from gridsolar.sun.calendars import HOUR
from gridsolar.sun.interval import height

__all__: list[str] = []


@formula("kt", "cos_zenith")
def _at_middle(
    input_ghi: float, solar_irradiance: float, sun_x: float, sun_y: float, sun_z: float,
    sin_lat: float, cos_lat: float, sin_lon: float, cos_lon: float,
) -> tuple[float, float]:  # fmt: skip
    """A neighbour by the sun's mean height alone, which costs a third of finding its sunlit part."""
    cos_zenith, _ = height(sun_x, sun_y, sun_z, 0.0, sin_lat, cos_lat, sin_lon, cos_lon)
    kt = clip(input_ghi / (solar_irradiance * cos_zenith), 0.0, 1.0)
    return kt if cos_zenith > 0.0 else NAN, cos_zenith


@formula("known_ghi", "known_toa")
def _known(kt: float, toa: float) -> tuple[float, float]:
    return (0.0, 0.0) if isnan(kt) else (kt * toa, toa)


@formula("daily_kt")
def _ratio(ghi: float, toa: float) -> float:
    return ghi / toa if toa > 0.0 else NAN


def _has_neighbours(scope: Scope) -> bool:
    """Whether the steps are about an hour apart or less, and so even that a piece's halo holds the next one."""
    timeline = scope.context.timeline
    lengths = (timeline.steps.end - timeline.steps.start)[timeline.steps.row >= 0]
    if not timeline.expanded and timeline.spacing <= 1.5 * HOUR and lengths.max() < 1.5 * timeline.spacing:
        return True
    if scope.job.separation:
        scope.context.note("The input has no regular steps of an hour or less, so separation goes without neighbours.")
    return False


def _register(name: str, side: str, shift: int) -> None:
    @rule(f"{name}_{side}")
    def _neighbour(scope: Scope) -> Node | None:
        return graph.hint(scope.shifted(shift).results(_at_middle)[name]) if _has_neighbours(scope) else None


for _name in _at_middle.returns:
    _register(_name, "before", -1)
    _register(_name, "after", 1)

rule("hours_apart")(lambda scope: graph.constant(scope.context.timeline.spacing / HOUR))


@rule("daily_kt", priority=-1)
def _daily_kt(scope: Scope) -> Node:
    """Over the steps of the cell's own day that have input."""
    ghi, toa = scope.results(_known, kt=graph.hint(scope["kt"])).values()
    return scope.apply(_ratio, ghi=graph.day_sum(ghi), toa=graph.day_sum(toa))
