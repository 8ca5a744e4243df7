"""Planes that stand in rows, and the back of a plane.

A plane's scope has a `row_cover`, the ground cover ratio, if it has neighbours. These rules then wrap the usual ones,
and those of terrain wrap them in turn.
"""

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.scope import Scope, rule
from gridsolar.errors import InputError
from gridsolar.maths import clip, positive_mean
from gridsolar.models import transposition
from gridsolar.models.pv.rows import row_views
from gridsolar.ufunc import lookup

__all__ = ["back_of", "in_rows", "require_hours"]

_BEFORE_TERRAIN = 40


def require_hours(scope: Scope, purpose: str) -> None:
    if (model := lookup("transposition", scope.job.transposition)).step == "day":
        raise InputError(
            f"{purpose} needs the hours, and --transposition {model.name} knows only whole days. "
            "Use an hourly sky such as --transposition perez."
        )


def in_rows(scope: Scope, gcr: float, backtracks: bool = False) -> Scope:
    """The scope of a plane among others like it. Rows that backtrack cast no shadow on each other's fronts."""
    if not gcr:
        return scope
    require_hours(scope, "A ground cover ratio")
    return scope.given(row_cover=gcr, shading_cover=0.0 if backtracks else gcr)


def _cover(scope: Scope, name: str = "row_cover") -> Node | None:
    cover = scope.get(name)
    return None if cover is graph.constant(0.0) else cover


@formula()
def incidence_swing(
    normal_east: float, normal_north: float, cos_tilt: float, swing_east: float, swing_north: float, swing_up: float
) -> float:
    return normal_east * swing_east + normal_north * swing_north + cos_tilt * swing_up


@formula("cos_incidence")
def _lit(unshaded_incidence: float, swing: float, cos_zenith: float, swing_up: float, gcr: float) -> float:
    """`row_shade` over an interval: the mean of the lesser of two cosines that both move steadily."""
    excess = positive_mean(gcr * unshaded_incidence - cos_zenith, gcr * swing - swing_up)
    return max(unshaded_incidence - excess / gcr, 0.0)


@rule("cos_incidence", priority=_BEFORE_TERRAIN)
def _cos_incidence(scope: Scope) -> Node | None:
    gcr = _cover(scope, "shading_cover")
    return gcr and scope.apply(_lit, swing=scope.apply(incidence_swing), gcr=gcr)


@formula("gti_sky")
def _between_rows(gti_sky: float, dome: float, row_sky_view: float, cos_tilt: float) -> float:
    return max(gti_sky - dome * (1.0 - min(row_sky_view / max(0.5 * (1.0 + cos_tilt), 1e-6), 1.0)), 0.0)


@rule("gti_sky", priority=_BEFORE_TERRAIN)
def _gti_sky(scope: Scope) -> Node | None:
    """What a sky model gives without the sun is its dome. The rest is circumsolar, and is shaded like the beam."""
    if (gcr := _cover(scope)) is None:
        return None
    sunlit, dome = (scope.given(row_cover=0.0, cos_incidence=each)["gti_sky"] for each in (scope["cos_incidence"], 0.0))
    return scope.apply(_between_rows, gti_sky=sunlit, dome=dome, **scope.results(row_views, gcr=gcr))


@formula("ground_light")
def _on_ground(
    ghi: float, dhi: float, dni: float, dni_extra: float, circumsolar: float, ground_sky_view: float,
    cos_zenith: float, swing_up: float, incidence: float, swing: float, gcr: float,
) -> float:  # fmt: skip
    """Light from the sun's side reaches the ground where no row catches it, and the rest by its view of the sky."""
    dome = dhi * (1.0 - circumsolar * clip(dni / max(dni_extra, 1e-12), 0.0, 1.0))
    passing = positive_mean(cos_zenith - gcr * abs(incidence), swing_up - gcr * (swing if incidence > 0.0 else -swing))
    return dome * ground_sky_view + (ghi - dome) * min(passing / max(cos_zenith, 1e-9), 1.0)


def _is_even(scope: Scope) -> bool:
    return lookup("transposition", scope.job.transposition) is transposition.isotropic


@rule("ground_light")
def _ground_light(scope: Scope) -> Node:
    if (gcr := _cover(scope)) is None:
        return scope["ghi"]
    return scope.apply(
        _on_ground,
        circumsolar=float(not _is_even(scope)),
        incidence=scope.get("tracked_incidence") or scope["cos_facing"],
        swing=scope.apply(incidence_swing),
        gcr=gcr,
        **scope.results(row_views, gcr=gcr),
    )


@formula("gti_ground")
def _from_ground(albedo: float, ground_light: float, row_ground_view: float) -> float:
    return albedo * ground_light * row_ground_view


@rule("gti_ground", priority=_BEFORE_TERRAIN)
def _gti_ground(scope: Scope) -> Node | None:
    gcr = _cover(scope)
    return gcr and scope.apply(_from_ground, **scope.results(row_views, gcr=gcr))


@formula("normal_east", "normal_north", "cos_tilt", "tilt", "azimuth")
def _turned_over(
    normal_east: float, normal_north: float, cos_tilt: float, tilt: float, azimuth: float
) -> tuple[float, float, float, float, float]:
    return -normal_east, -normal_north, -cos_tilt, 180.0 - tilt, azimuth + (180.0 if azimuth < 180.0 else -180.0)


@formula("tracked_incidence")
def _from_behind(cos_facing: float, swing: float) -> float:
    return positive_mean(-cos_facing, swing)


def back_of(scope: Scope) -> Scope:
    """The scope of a plane's other face. Its sky is Hay's, since those with a bright horizon were fitted facing up."""
    require_hours(scope, "The back of a plane")
    if (gcr := _cover(scope)) is None:
        scope.context.note("A plane without a gcr casts no shadow on the ground, which flatters its back.")
    back = scope.given(
        **scope.results(_turned_over),
        sin_tilt=scope["sin_tilt"],
        tracked_incidence=scope.apply(_from_behind, swing=scope.apply(incidence_swing)),
        ground_light=scope["ground_light"],
        shading_cover=gcr or 0.0,
    )
    return back if _is_even(scope) else back.choosing(transposition="hay")
