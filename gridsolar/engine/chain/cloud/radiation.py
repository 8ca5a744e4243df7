"""Global radiation from sunshine or cloud, where the input has none or a model is named."""

from gridsolar.compiler.graph import Node, Rate, ancestors
from gridsolar.compiler.jit import formula
from gridsolar.engine.chain.air.clearsky import check_turbidity
from gridsolar.engine.chain.cloud.choice import LAYERS, Choice, first_time, has, named, overrides_radiation
from gridsolar.engine.chain.cloud.doubts import albedo_with_ice, doubt_climate
from gridsolar.engine.chain.cloud.fitted import fitted_coefficients
from gridsolar.engine.chain.cloud.sunshine import lacking, measures_sunshine
from gridsolar.engine.chain.global_radiation import product, share
from gridsolar.engine.chain.hooks import CHECKS
from gridsolar.engine.scope import Scope, provide, rule
from gridsolar.errors import InputError
from gridsolar.io.meaning.names import SURFACE
from gridsolar.models import clearsky, cloud
from gridsolar.ufunc import Model

__all__ = ["chosen", "estimates"]

# The clear skies inside the procedures, whose ranges of turbidity apply.
_CLEAR_SKIES = {
    cloud.dogniaux: clearsky.dogniaux,
    cloud.de_vos_de_mey: clearsky.dogniaux,
    cloud.de_vos_de_mey_belgium: clearsky.dogniaux,
    cloud.robinson_schuepp: clearsky.robinson_schuepp,
}
_STEPS = {"hour": "hours", "hours": "hours", "day": "days", "month": "months"}


def chosen(scope: Scope) -> Choice | None:
    """The model that the settings name."""
    choice = named("cloud", scope.job.cloud_model) if scope.job.cloud_model else None
    if scope.job.calibration is None:
        return choice
    if choice and choice != (cloud.prescott, {}):
        raise InputError("--calibration gives its own coefficients for prescott. Leave out --cloud-model.")
    return Choice(cloud.prescott, {})


CHECKS.append(chosen)


def _default(scope: Scope) -> Model:
    timeline = scope.context.timeline
    if measures_sunshine(scope):
        return cloud.rietveld if timeline.whole_days else cloud.angstrom
    if all(has(scope, layer) for layer in LAYERS) and not scope.job.sunshine_model:
        return cloud.mac3
    if not has(scope, "cloud_cover", *LAYERS):
        raise lacking("the sunshine or the cloud cover")
    if timeline.resolution != "month":
        return cloud.angstrom
    by_sunshine = scope.job.defaults == "0.1" or scope.job.sunshine_model
    return cloud.perrin_de_brichambaut if by_sunshine else cloud.mixed_days


def _ground(scope: Scope) -> dict[str, Node | float]:
    """The albedos of `mixed_days`. A clear sky that knows the ground is not brightened again."""
    albedo = scope["albedo"]
    knows_ground = (has(scope, "ghi_clear") and not scope.job.clearsky) or albedo in ancestors([scope["ghi_clear"]])
    if scope.job.albedo is None and not has(scope, "albedo", "snow_cover", "snow_depth"):
        if (abs(scope.context.position["lat"]) > 60.0).any():
            scope.context.note("The input has no albedo, so under cloud the polar ice is taken to reflect 0.8.")
        albedo = scope.apply(albedo_with_ice)
    return {"albedo": albedo, **({"sky_albedo": 0.0} if knows_ground else {})}


def _relative_humidity(scope: Scope) -> Node:
    if supplied := scope.input("relative_humidity"):
        return supplied
    return scope.apply(share, part=scope["vapour_pressure"], whole=scope.apply(clearsky.saturation_vapour_pressure))


@formula("noon_elevation")
def _noon_elevation(lat: float, step_declination: float) -> float:
    return 90.0 - abs(lat - step_declination)


provide(_noon_elevation)


def _layered(scope: Scope, model: Model) -> dict[str, Node]:
    """The arguments of a model of layers that their names do not find."""
    arguments = {}
    if not has(scope, *LAYERS):
        arguments["cloud_low"] = scope["cloud_cover"]
        scope.context.note(f"The input has no cloud layers, so {model.name} takes all of the cloud as low.")
    elif absent := [layer for layer in LAYERS if not has(scope, layer)]:
        scope.context.note(f"The input has no {' or '.join(absent)}, which {model.name} takes as clear.")
    humid = scope.job.water is None and has(scope, "temperature") and not has(scope, "water")
    if model is cloud.mac3 and humid and scope.get("dew_point"):
        arguments["water"] = scope.apply(cloud.mac3_water)
    return arguments


def estimates(scope: Scope, choice: Choice) -> dict[str, Node]:
    """A model's results: `kt` or `clearsky_index`, or else `ghi`, `dhi` or both at each sample."""
    model, arguments = choice
    if "cloud_low" in model.formula.parameters:
        arguments = arguments | _layered(scope, model)
    if "relative_humidity" in model.formula.parameters:
        arguments = arguments | {"relative_humidity": _relative_humidity(scope)}
    if model is cloud.mixed_days:
        arguments = arguments | _ground(scope)
    if model is cloud.prescott and scope.job.calibration is not None:
        arguments = arguments | fitted_coefficients(scope)
    if model in _CLEAR_SKIES and first_time(scope, f"turbidity of {model.name}"):
        check_turbidity(scope, _CLEAR_SKIES[model])
    return scope.results(model, **arguments)


def _step_ghi(scope: Scope, results: dict[str, Node]) -> Node:
    if "ghi" in results:
        return scope.mean(results["ghi"])
    ((kind, part),) = results.items()
    whole = "toa" if kind == "kt" else "ghi_clear"
    if part.rate <= Rate.STEP:
        return scope.apply(product, one=part, other=scope[f"step_{whole}"])
    return scope.mean(scope.apply(product, one=part, other=scope[whole]))


def _note_step(scope: Scope, model: Model) -> None:
    made_for, steps = _STEPS.get(model.step), _STEPS[scope.context.timeline.resolution]
    if made_for not in (None, steps) and scope.job.calibration is None:
        scope.context.note(f"The cloud model {model.name} was made for {made_for}, and is used here on {steps}.")


@rule("estimated_ghi")
def _estimated_ghi(scope: Scope) -> Node:
    """The step's mean. A model of the diffuse alone leaves it to the default."""
    choice = chosen(scope)
    if choice:
        _note_step(scope, choice.model)
    if choice is None or choice.model.formula.returns == ("dhi",):
        model = _default(scope)
        source = "sunshine" if measures_sunshine(scope) else "cloud cover"
        scope.context.note(f"Estimates of radiation come from {source} by {model.name}; --cloud-model sets another.")
        choice = Choice(model, {})
    estimated = _step_ghi(scope, estimates(scope, choice))
    by_sunshine = measures_sunshine(scope) and "relative_sunshine" in choice.model.formula.parameters
    from_cloud = has(scope, "cloud_cover", *LAYERS) and not by_sunshine
    if from_cloud and scope.job.calibration is None and not scope.job.quality and first_time(scope, "climate"):
        doubt_climate(scope.context)
    return estimated


@rule("input_ghi", priority=40)
def _overriding(scope: Scope) -> Node | None:
    if not overrides_radiation(scope):
        return None
    estimated = scope["estimated_ghi"]
    if has(scope, *SURFACE):
        scope.context.note("The input's radiation is not used, since a model for it is chosen.")
    return estimated


rule("input_ghi")(lambda scope: scope.get("estimated_ghi"))  # after all that the input's radiation can give
