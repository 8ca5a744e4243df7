"""The chosen sky on a plane, the classical daily methods, and where each may be used."""

from collections.abc import Callable
from numbers import Real

from gridsolar.compiler.graph import Node
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.global_radiation import clearness, product
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.chain.planes.orientation import on_planes
from gridsolar.engine.outputs import Output, offer
from gridsolar.engine.scope import Scope, rule
from gridsolar.errors import InputError
from gridsolar.models import separation, transposition
from gridsolar.sun.calendars import HOUR
from gridsolar.sun.planes import AnyPlane, Plane, SingleAxis, TwoAxis
from gridsolar.ufunc import Model, lookup

__all__: list[str] = []


def _model(scope: Scope) -> Model:
    return lookup("transposition", scope.job.transposition)


@formula("declination")
def _weighted_declination(weighted: float, step_toa: float, step_declination: float) -> float:
    return weighted / step_toa if step_toa > 0.0 else step_declination


def _daily_results(scope: Scope) -> dict[str, Node]:
    """A daily method's results on the step's typical day. Weighing by energy keeps that day out of the polar night."""
    model = _model(scope)
    if model.step != "day":
        return {}
    weighted = scope.mean(scope.apply(product, one=scope["declination"], other=scope["toa"]))
    declination = scope.apply(_weighted_declination, weighted=weighted)
    ghi = scope.mean(scope["ghi"])
    return scope.results(
        model, declination=declination, ghi=ghi, kt=scope.apply(clearness, ghi=ghi, toa=scope["step_toa"])
    )


@rule("gti_beam", priority=10)
def _daily_beam(scope: Scope) -> Node | None:
    results = _daily_results(scope)
    if "beam_ratio" in results:
        return scope.apply(product, one=scope["bhi"], other=results["beam_ratio"])
    return results.get("gti_beam")


@rule("gti_sky")
def _gti_sky(scope: Scope) -> Node:
    _check(scope)  # again, for a scope that has chosen another sky than the job's
    results = _daily_results(scope)
    even = results or _circumsolar_is_beam(scope)
    return results.get("gti_sky") or scope.apply(transposition.isotropic if even else _model(scope))


def _circumsolar_is_beam(scope: Scope) -> bool:
    """Bugler's separation leaves only the even background as diffuse, so his sky has nothing more to take from it."""
    job = scope.job
    if job.defaults == "0.1" or _model(scope) is not transposition.bugler or not job.separation:
        return False
    if lookup("separation", job.separation) is not separation.bugler:
        return False
    scope.context.use(transposition.bugler)
    scope.context.note("Bugler's separation counts the circumsolar light as beam, so the rest of his sky is even.")
    return True


@offer("overcast_sky", "radiation on the plane from Dogniaux's dark overcast sky, whatever the input's weather")
def _overcast_sky(scope: Scope) -> Output:
    model = transposition.dogniaux_overcast
    return on_planes(scope, model.variables[0], lambda plane: plane.mean(plane.apply(model)))


@rule("gti_ground")
def _gti_ground(scope: Scope) -> Node:
    model = _model(scope)
    if "gti_beam" in model.formula.returns:  # Swift and Knoerr's diffuse stands for sky and ground together
        return scope.apply(product, one=scope["step_ghi"], other=0.0)
    own = model is transposition.temps_coulson
    return scope.apply(transposition.temps_coulson_ground if own else transposition.ground_reflection)


def _check(scope: Scope) -> None:
    model, timeline = _model(scope), scope.context.timeline
    if model.step == "day":
        _check_daily(scope, model)
    if model is transposition.littlefair:
        _refuse_planes(scope, "is for vertical planes", "a tilt of 90, or --transposition kittler", _is_wall)
    if model.validity.startswith(("cloudless", "overcast")):
        scope.context.note(
            f"The {model.name} sky was made for {model.validity.split()[0]} weather, but is used in all."
        )
    if model.step == "hour" and timeline.spacing < 0.9 * HOUR and "transposition" in scope.job.model_fields_set:
        scope.context.note(f"The {model.name} sky was made for hourly means, and the input's steps are shorter.")


def _check_daily(scope: Scope, model: Model) -> None:
    hourly = "an hourly sky such as --transposition perez"
    if scope.context.timeline.resolution not in ("day", "month"):
        raise InputError(
            f"--transposition {model.name} is for daily or monthly input, and these steps are shorter. Use {hourly}, "
            "or first make daily sums with --per day."
        )
    for setting in ("dem", "daily_profile"):
        if getattr(scope.context.job, setting) is not None:
            flag = setting.replace("_", "-")
            raise InputError(f"--transposition {model.name} knows only whole days, and --{flag} needs {hourly}.")
    _refuse_planes(scope, "is for fixed planes", hourly, lambda plane, _: not isinstance(plane, SingleAxis | TwoAxis))
    if model is transposition.liu_jordan:
        _refuse_planes(scope, "is for planes that face the equator", "--transposition klein", _faces_equator)


def _refuse_planes(scope: Scope, reason: str, remedy: str, fits: Callable[[AnyPlane, Scope], bool]) -> None:
    for plane in scope.job.planes:
        if not fits(plane, scope):
            raise InputError(f"--transposition {_model(scope).name} {reason}, and {plane} is not one. Use {remedy}.")


def _is_wall(plane: AnyPlane, scope: Scope) -> bool:
    return isinstance(plane, Plane) and _equals(plane.tilt, 90)


def _faces_equator(plane: AnyPlane, scope: Scope) -> bool:
    if not isinstance(plane, Plane):
        return False
    lat = scope.context.position["lat"].values
    south, north = _equals(plane.azimuth, 180), _equals(plane.azimuth, 0, 360)
    everywhere = _equals(plane.azimuth, "equator") or _equals(plane.tilt, 0)
    return everywhere or (south and not (lat < 0).any()) or (north and not (lat >= 0).any())


def _equals(angle: object, *values: float | str) -> bool:
    """An angle may also be a grid, which equals nothing."""
    return isinstance(angle, Real | str) and angle in values


CHECKS.append(_check)
