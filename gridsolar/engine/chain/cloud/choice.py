"""A cloud or sunshine model that is named with its options, as in prescott:a=0.2,b=0.55 or mac3:low=stratus."""

import inspect
from typing import NamedTuple

from gridsolar.compiler.graph import Node
from gridsolar.engine.chain.air.clearsky import CLOUDLESS
from gridsolar.engine.scope import Scope
from gridsolar.errors import InputError, unknown
from gridsolar.models import cloud
from gridsolar.sun.planes import parse_options
from gridsolar.ufunc import Model, lookup

__all__ = ["LAYERS", "Choice", "first_time", "has", "named", "overrides_radiation"]

LAYERS = ("cloud_low", "cloud_medium", "cloud_high")

# The arguments that may be set by name, and their ranges.
_COEFFICIENTS = {
    "a": (-0.5, 1.0),
    "b": (0.0, 1.5),
    "c": (0.0, 1.0),
    "d": (0.1, 10.0),
    "n": (0.1, 5.0),
    "cloud_factor": (0.0, 1.0),
    "cloudy_share": (0.0, 1.0),
    "diffuse_multiplier": (0.2, 3.0),
    "opacity": (0.0, 2.0),
    "pseudo_turbidity": (0.0, 2.0),
    "rainy_days": (0.0, 1.0),
    "seasonal_factor": (0.1, 5.0),
    "sky_parameter": (0.0, 1.0),
    "zone_factor": (1.0, 30.0),
}


class Choice(NamedTuple):
    model: Model
    arguments: dict[str, Node | float]


def named(family: str, text: str) -> Choice:
    word, _, options = text.partition(":")
    model = lookup(family, word)
    numbers = [name for name in inspect.signature(model).parameters if name in _COEFFICIENTS]
    arguments: dict[str, Node | float] = {}
    for name, value in parse_options(
        word, options, ("low", "medium", "high") if model is cloud.mac3 else numbers
    ).items():
        if name in numbers:
            low, high = _COEFFICIENTS[name]
            if not (isinstance(value, float) and low <= value <= high):
                raise InputError(f"The coefficient {name} of {model.name} cannot be {value}. Give {low:g} to {high:g}.")
            arguments[name] = value
        elif (kind := str(value).strip().lower()) in cloud.CLOUD_TYPES:
            arguments[f"{name}_a"], arguments[f"{name}_b"] = cloud.CLOUD_TYPES[kind]
        else:
            raise unknown("type of cloud", kind, cloud.CLOUD_TYPES)
    for name in numbers:
        if name not in arguments and model.formula.parameters[name].default is inspect.Parameter.empty:
            raise InputError(f"The source of {model.name} prints no {name}. Give it, as in {model.name}:{name}=1.5.")
    return Choice(model, arguments)


def has(scope: Scope, *names: str) -> bool:
    """Whether the input holds any of these."""
    return any(name in scope.context.dataset for name in names)


def overrides_radiation(scope: Scope) -> bool:
    """Whether a chosen model stands in for the input's radiation. Under --quality it only checks and fills that."""
    if not scope.job.cloud_model and scope.job.calibration is None:
        return False
    if scope.context.dataset.attrs.get(CLOUDLESS):
        raise InputError("--cloud-model and --calibration are for cloudy skies. Use them with `gridsolar run`.")
    return not scope.context.job.quality


def first_time(scope: Scope, task: str) -> bool:
    """True once in a run. Each plane follows the rules anew, and a check that reads from disk should not."""
    done = scope.context.attrs.setdefault("checks done", set())
    first = task not in done
    done.add(task)
    return first
