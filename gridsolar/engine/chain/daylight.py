"""Illuminance, and the share of the working day for which it exceeds each level."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.global_radiation import share
from gridsolar.engine.chain.planes.orientation import on_planes
from gridsolar.engine.options.budget import hours_of, months_of
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope, provide, rule
from gridsolar.maths import asin, clip, degrees, isnan, radians, sin
from gridsolar.models import daylight
from gridsolar.models.daylight.availability import level_axis
from gridsolar.models.daylight.light import SUNRISE, twilight_elevation
from gridsolar.sun.calendars import HOUR
from gridsolar.variables import VARIABLES, Variable

__all__: list[str] = []

_BRIGHTEST = 141.0  # lm W-1: more than any efficacy, so that what exceeds it is twilight
_NEVER = 2.0  # a height that the sun does not reach


@formula("solar_elevation", "elevation_swing")
def _elevation(height: float, height_swing: float) -> tuple[float, float]:
    """Over the whole sample, night included. The swing matters only near the horizon, where sines are angles."""
    return degrees(asin(clip(height, -1.0, 1.0))), degrees(height_swing)


def _light(scope: Scope, name: str) -> Node:
    # The global does not depend on the diffuse, so it needs no separation.
    dhi = scope["ghi" if name == "illuminance" else "dhi"]
    return scope.results(daylight.illuminance, dhi=dhi, **scope.results(_elevation))[name]


@formula()
def illuminance_tilted(
    illuminance: float,
    diffuse_illuminance: float,
    ghi: float,
    bhi: float,
    gti_beam: float,
    gti_sky: float,
    gti_ground: float,
    cos_tilt: float,
    albedo: float,
) -> float:
    """Each part of the plane's radiation at its own efficacy, and twilight as from an even sky."""
    twilight = max(illuminance - _BRIGHTEST * ghi, 0.0)
    whole = illuminance - twilight
    # The beam's light is a difference of two fits, which a faint beam would magnify.
    beam = clip(illuminance - diffuse_illuminance, 0.0, whole * share(bhi, ghi))
    sun = gti_beam * share(beam, bhi) + gti_sky * share(whole - beam, ghi - bhi) + gti_ground * share(whole, ghi)
    return sun + twilight * 0.5 * (1.0 + cos_tilt + albedo * (1.0 - cos_tilt))


provide(illuminance_tilted)


def _mean(scope: Scope, node: Node) -> Node:
    """The step's mean, twilight included. Its gaps still weigh by the sun's energy, as light's should."""
    return graph.may_glow(scope.mean(node, solar=False))


def _at_site(scope: Scope, name: str) -> Node:
    """The light on the horizontal, which terrain shades as it does a plane."""
    if scope.job.dem is None:
        return scope[name]
    without = {} if name == "illuminance" else {"gti_beam": 0.0}
    return scope.given(tilt=0.0, azimuth=180.0, **without)["illuminance_tilted"]


def _register(name: str) -> None:
    rule(name)(lambda scope: _light(scope, name))
    variable = VARIABLES[name]
    offer(name, variable.long_name)(lambda scope: Output(variable, [_mean(scope, _at_site(scope, name))]))


for _name in ("illuminance", "diffuse_illuminance"):
    _register(_name)

_TILTED = Variable("illuminance_tilted", "lx", "illuminance on the plane")
offer(_TILTED.name, _TILTED.long_name)(lambda scope: on_planes(scope, _TILTED, lambda p: _mean(p, p[_TILTED.name])))


@formula("early", "late")
def _working(
    solar_time: float, sample_hours: float, month: float, start: float, end: float, first: float, last: float
) -> tuple[float, float]:
    """The part of the sample that is working time, on a scale from -1 at its start to 1 at its end."""
    summer = (first <= month <= last) if first <= last else (month >= first or month <= last)
    now, half = solar_time + (1.0 if summer else 0.0), max(0.5 * sample_hours, 1e-6)
    return clip((start - now) / half, -1.0, 1.0), clip((end - now) / half, -1.0, 1.0)


@formula()
def _gain(light: float, energy: float, ghi: float, toa: float, solar_irradiance: float) -> float:
    """Lux for each unit of the sun's height, while the sample's clearness holds."""
    return solar_irradiance * share(min(light, _BRIGHTEST * energy), max(toa, ghi))


@formula()
def _twilight_height(level: float) -> float:
    return sin(radians(twilight_elevation(level))) if level < SUNRISE else _NEVER


@formula("working")
def _time_above(
    level: float, gain: float, twilight_height: float, height: float, height_swing: float, early: float, late: float
) -> float:
    """The share of the sample that is working time with the sun high enough for the level."""
    needed = min(level / gain if gain > 0.0 else _NEVER, twilight_height)
    crossing = (needed - height) / max(abs(height_swing), 1e-9)
    lit = late - max(early, crossing) if height_swing >= 0.0 else min(late, -crossing) - early
    return 0.5 * max(lit, 0.0)


@formula("late")
def _unless_missing(early: float, late: float, step_ghi: float, step_toa: float) -> float:
    """A gap by day is left out of the working time. One by night is not, since it is known to be dark."""
    return early if isnan(step_ghi) and step_toa > 0.0 else late


def _shares(working: Any, *lit: Any) -> Any:
    """Outside the working time there is no share."""
    return np.minimum(np.stack(lit) / np.where(working > 0, working, np.nan), 1.0)


def _shares_with_input(ghi: Any, *means: Any) -> Any:
    """They are missing where `ghi` is."""
    return _shares(*means) + 0.0 * ghi


def _at_work(scope: Scope) -> Scope:
    job, timeline = scope.job, scope.context.timeline
    start, end = hours_of(job.working_hours)
    first, last = months_of(job.summer_time) if job.summer_time else (0, 0)
    summer = f", and an hour earlier in months {job.summer_time}" if job.summer_time else ""
    scope.context.note(f"The working day is {job.working_hours} in true solar time{summer}; --working-hours sets it.")
    if timeline.instants and timeline.spacing > HOUR:
        scope.context.doubt("The input's instants are hours apart, so they are a rough sample of the working day.")
    return scope.given(**scope.results(_working, start=start, end=end, first=first, last=last))


def _above(scope: Scope, level: Node | float, gain: Node | float, lowest: float | None = None) -> Node:
    twilight = scope.apply(_twilight_height, level=level) if lowest is None else lowest
    return _mean(scope, graph.never_missing(scope.apply(_time_above, level=level, gain=gain, twilight_height=twilight)))


def _working_time(scope: Scope) -> Node:
    return _above(scope, 0.0, 0.0, lowest=-_NEVER)


def _curve(scope: Scope, variable: Variable, diffuse: bool, levels: Sequence[Node | float], *dims: Any) -> Output:
    light, energy = ("diffuse_illuminance", "dhi") if diffuse else ("illuminance", "ghi")
    gain, work = scope.apply(_gain, light=_at_site(scope, light), energy=scope[energy]), _at_work(scope)
    work = work.given(late=work.apply(_unless_missing))
    terms = [scope["step_ghi"], _working_time(work), *(_above(work, level, gain) for level in levels)]
    return Output(variable, terms, _shares_with_input, [*dims, level_axis(scope.job.levels)])


_GLOBAL, _DIFFUSE, _WINDOW = (
    Variable(f"{prefix}daylight_availability", "1", f"share of the working day for which {light} exceeds the level")
    for prefix, light in {
        "": "global illuminance",
        "diffuse_": "diffuse illuminance",
        "window_": "diffuse illuminance times the orientation factor",
    }.items()
)
offer(_GLOBAL.name, _GLOBAL.long_name)(lambda scope: _curve(scope, _GLOBAL, False, scope.job.levels))
offer(_DIFFUSE.name, _DIFFUSE.long_name)(lambda scope: _curve(scope, _DIFFUSE, True, scope.job.levels))


@offer(_WINDOW.name, _WINDOW.long_name)
def _window(scope: Scope) -> Output:
    scope.context.note("Orientation factors are annual, for vertical windows in the UK. Planes give their azimuth.")
    factors = on_planes(scope, _WINDOW, lambda plane: plane.apply(daylight.orientation_factor))
    levels = [scope.apply(share, part=level, whole=factor) for factor in factors.terms for level in scope.job.levels]
    return _curve(scope, _WINDOW, True, levels, *factors.dims)


_POSSIBLE = daylight.possible_daylight.variables[0]


@offer(_POSSIBLE.name, f"{_POSSIBLE.long_name}: the sun above -4°")
def _possible(scope: Scope) -> Output:
    work = _at_work(scope)
    terms = [_working_time(work), _above(work, 0.0, 0.0, lowest=sin(radians(-4.0)))]
    return Output(_POSSIBLE, terms, _shares, solar=False)
