"""Sunshine and cloud cover: as supplied, from each other, or from radiation."""

from gridsolar.compiler import graph
from gridsolar.compiler.graph import Node, Rate
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.air.clearsky import CLOUDLESS
from gridsolar.engine.chain.cloud.choice import LAYERS, Choice, first_time, has, named, overrides_radiation
from gridsolar.engine.chain.cloud.day_length import check_sunshine
from gridsolar.engine.chain.global_radiation import product, share
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.chain.separation.components import difference
from gridsolar.engine.outputs import Output, offer, ratio
from gridsolar.engine.scope import Scope, UnavailableError, rule
from gridsolar.io.meaning.names import SURFACE
from gridsolar.maths import clip
from gridsolar.models import cloud
from gridsolar.models.cloud.from_sunshine import SIN_5
from gridsolar.sun.calendars import HOUR
from gridsolar.ufunc import Model
from gridsolar.variables import VARIABLES

__all__ = ["lacking", "measures_sunshine", "predictor", "relative_sunshine_output"]

# These give the share of the time for which the sun is high enough for a recorder.
_FROM_FIVE_DEGREES = (cloud.harrison_coombes, cloud.rangarajan_north, cloud.rangarajan_south)


@formula("relative_sunshine")
def _of_daylight(sunshine: float, step_hours: float, daylight: float) -> float:
    return clip(share(sunshine, step_hours * daylight), 0.0, 1.0)


@formula("sunlit")
def _above_five_degrees(height: float, height_swing: float) -> float:
    return clip(0.5 + 0.5 * (height - SIN_5) / max(abs(height_swing), 1e-12), 0.0, 1.0)


@formula("cloud_cover")
def _overlapped(cloud_low: float = 0.0, cloud_medium: float = 0.0, cloud_high: float = 0.0) -> float:
    return 1.0 - (1.0 - cloud_low) * (1.0 - cloud_medium) * (1.0 - cloud_high)


def _relation(scope: Scope) -> Choice | None:
    return named("sunshine", scope.job.sunshine_model) if scope.job.sunshine_model else None


CHECKS.append(_relation)


def _cloud_relation(scope: Scope) -> Choice | None:
    relation = _relation(scope)
    return relation if relation and "cloud_cover" in relation.model.formula.parameters else None


def _has_cloud(scope: Scope) -> bool:
    return has(scope, "cloud_cover", *LAYERS)


def lacking(what: str) -> UnavailableError:
    return UnavailableError(
        f"This needs {what}, which the input lacks. Add a file that holds sunshine duration or cloud cover, or name "
        "the variable with --var sunshine=NAME or --var cloud_cover=NAME."
    )


def measures_sunshine(scope: Scope) -> bool:
    """Whether `relative_sunshine` is the input's own, rather than an estimate from its cloud."""
    return has(scope, "sunshine", "relative_sunshine") and not (_cloud_relation(scope) and _has_cloud(scope))


def _from_cloud(scope: Scope) -> Model:
    relation = _cloud_relation(scope)
    return relation.model if relation else cloud.harrison_coombes


def predictor(scope: Scope) -> str:
    """Where `relative_sunshine` comes from, in words."""
    return "sunshine" if measures_sunshine(scope) else f"cloud cover by {_from_cloud(scope).name}"


def _daylight(scope: Scope) -> Node:
    """The share of the step for which the sun is up."""
    return scope.mean(scope["sunlit"])


def _shining(scope: Scope, relative: Node) -> Node:
    """The share of the step for which the sun shines."""
    if relative.rate <= Rate.STEP:
        return scope.apply(product, one=relative, other=_daylight(scope))
    return scope.mean(scope.apply(product, one=relative, other=scope["sunlit"]))


@rule("sunshine")
def _checked(scope: Scope) -> Node | None:
    if has(scope, "sunshine") and first_time(scope, "sunshine"):
        check_sunshine(scope.context)
    return scope.input("sunshine")


@rule("relative_sunshine")
def _relative_sunshine(scope: Scope) -> Node:
    """For the input's step."""
    if measures_sunshine(scope):
        if has(scope, "sunshine"):
            return scope.apply(_of_daylight, daylight=_daylight(scope))
        return scope.grid("relative_sunshine", scope.context.dataset["relative_sunshine"])
    if not _has_cloud(scope):
        raise lacking("the sunshine")
    if not _cloud_relation(scope):
        scope.context.note(f"Sunshine comes from {predictor(scope)}; --sunshine-model chooses another relation.")
    relative = scope.apply(_from_cloud(scope))
    if relative.rate > Rate.STEP and scope.context.timeline.expanded:
        return scope.apply(share, part=_shining(scope, relative), whole=_daylight(scope))
    return relative


@rule("cloud_cover")
def _cloud_cover(scope: Scope) -> Node:
    if supplied := scope.input("cloud_cover"):
        return supplied
    if _has_cloud(scope):
        scope.context.note("The input has no total cloud cover, so its layers are taken to overlap at random.")
        return scope.apply(_overlapped)
    if not measures_sunshine(scope):
        raise lacking("the cloud cover")
    curve = _from_cloud(scope)
    if curve.formula is not cloud.harrison_coombes.formula:  # the others have no inverse
        curve = cloud.harrison_coombes
    scope.context.note(f"Cloud cover comes from sunshine by {curve.name}.")
    scope.context.use(curve)
    relative = scope.apply(difference, whole=1.0, part=scope["cloud_shade"])
    return scope.apply(cloud.cloud_from_sunshine, relative_sunshine=relative, **curve.coefficients)


def _usual_for_radiation(scope: Scope) -> Model:
    """A mean beam passes the threshold long before the sun shines throughout, unless it is steady."""
    timeline = scope.context.timeline
    if timeline.instants or timeline.spacing <= HOUR / 4 or scope.context.dataset.attrs.get(CLOUDLESS):
        return cloud.wmo
    return cloud.inverse_prescott if timeline.whole_days else cloud.beam_share


def _from_radiation(scope: Scope, relation: Choice | None) -> Node:
    if relation is None:
        relation = Choice(_usual_for_radiation(scope), {})
        scope.context.note(f"Sunshine comes from radiation by {relation.model.name}; --sunshine-model chooses another.")
    of_step = {"kt": scope["step_kt"]} if relation.model is cloud.inverse_prescott else {}
    return scope.apply(relation.model, **of_step, **relation.arguments)


def _reported(scope: Scope) -> Node:
    """The share of the step for which the sun shines: measured, or else from radiation, or else from cloud."""
    relation = _relation(scope)
    if relation and not _cloud_relation(scope):
        return _shining(scope, _from_radiation(scope, relation))
    radiation = has(scope, *SURFACE, "clearsky_index") and not overrides_radiation(scope)
    if measures_sunshine(scope) and has(scope, "sunshine"):  # as recorded, with the minutes that refraction adds
        return graph.may_glow(scope.apply(share, part=scope["sunshine"], whole=scope["step_hours"]))
    if relation or measures_sunshine(scope) or (_has_cloud(scope) and not radiation):
        recorded = not measures_sunshine(scope) and _from_cloud(scope) in _FROM_FIVE_DEGREES
        counted = scope.given(sunlit=scope.apply(_above_five_degrees)) if recorded else scope
        return _shining(counted, scope["relative_sunshine"])
    return _shining(scope, _from_radiation(scope, None))


@offer("sunshine", "sunshine duration in hours: the input's, or from its radiation or cloud cover")
def _sunshine(scope: Scope) -> Output:
    return Output(VARIABLES["sunshine"], [_reported(scope)])


def relative_sunshine_output(scope: Scope, relative: Node) -> Output:
    """A period's relative sunshine, from that of its steps."""
    return Output(VARIABLES["relative_sunshine"], [_shining(scope, relative), _daylight(scope)], ratio)


@offer("relative_sunshine", VARIABLES["relative_sunshine"].long_name)
def _relative(scope: Scope) -> Output:
    relative = scope.apply(_of_daylight, sunshine=_reported(scope), step_hours=1.0, daylight=_daylight(scope))
    return relative_sunshine_output(scope, relative)


@offer("cloud_cover", "total cloud cover: the input's, or from its sunshine")
def _cover(scope: Scope) -> Output:
    return Output(VARIABLES["cloud_cover"], [scope.mean(scope["cloud_cover"], solar=False)], solar=False)
