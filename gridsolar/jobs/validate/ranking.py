"""Many separation and sky models on one station's global radiation, in one pass."""

from collections.abc import Collection, Sequence
from itertools import product

import numpy as np
import xarray as xr

from gridsolar.compiler.graph import Node
from gridsolar.engine.chain.planes.orientation import facing
from gridsolar.engine.job import Job
from gridsolar.engine.options.atmosphere import AtmosphereOptions
from gridsolar.engine.outputs import Output
from gridsolar.engine.scope import Scope
from gridsolar.errors import InputError
from gridsolar.execution.cutting.lazy import lazily
from gridsolar.jobs.validate.settings import ValidateSettings
from gridsolar.statistics.record import Record
from gridsolar.sun.calendars import HOUR
from gridsolar.ufunc import REGISTRY, lookup
from gridsolar.variables import VARIABLES

__all__ = ["modelled"]

# Models in common use that need nothing but global radiation. Each costs a compilation the first time.
_USUAL_SEPARATION = {
    "hour": "adaptive consensus dirint disc brl engerer2 erbs orgill_hollands reindl skartveit_olseth muneer_world",
    "hours": "adaptive consensus disc erbs orgill_hollands reindl skartveit_olseth muneer_world",
    "day": "adaptive skartveit_olseth erbs_daily collares_pereira_rabl_daily ruth_chant rao",
    "month": "adaptive skartveit_olseth erbs_monthly collares_pereira_rabl_monthly esra_monthly page liu_jordan",
}
_USUAL_SKIES = "perez hay reindl klucher muneer isotropic"


def modelled(station: Record, job: ValidateSettings) -> xr.Dataset:
    """Each model's values at the station's steps, along the dimension `model`."""
    families = _families(job)
    names = _measured(station, job, families)
    air = {name: getattr(job, name) for name in job.model_fields_set & {*AtmosphereOptions.model_fields}}
    settings = Job.of(
        air, {"per": "step", "planes": job.plane and [job.plane], "albedo": job.albedo, "defaults": job.defaults}
    )

    def outputs(scope: Scope) -> list[Output]:
        terms = {}
        candidates = [_candidates(scope, family, listed) for family, listed in families.items()]
        for models in product(*candidates):
            choice = dict(zip(families, models, strict=True))
            try:
                terms["+".join(models)] = [_term(scope.choosing(**choice), name) for name in names]
            except InputError as error:
                if any(name.lower() == "all" for listed in families.values() for name in listed):
                    scope.context.note(f"Left out {'+'.join(models)}: {error}")
                else:
                    raise
        if not terms:
            raise InputError(f"None of the models can run on {station.label}.")
        labels = xr.DataArray(np.array([*terms], object), dims="model", name="model")
        by_variable = zip(names, zip(*terms.values(), strict=True), strict=True)
        return [Output(VARIABLES[name], nodes, dims=[labels]) for name, nodes in by_variable]

    return lazily(station.data, settings, outputs).compute(scheduler="synchronous")


def _term(scope: Scope, name: str) -> Node:
    scope = facing(scope.job.planes[0], scope) if name == "gti" else scope
    return scope.mean(scope[name])


def _families(job: ValidateSettings) -> dict[str, Sequence[str]]:
    """What to vary. If nothing is named, the sky where a plane is given, and otherwise the separation."""
    named = {family: getattr(job, family) for family in ("separation", "transposition") if getattr(job, family)}
    return named or {"transposition" if job.plane else "separation": ("usual",)}


def _measured(station: Record, job: ValidateSettings, families: Collection[str]) -> Sequence[str]:
    """The station's variables that the models decide, or those of them that are asked for."""
    decided = ["gti"] if "transposition" in families else ["dhi", "bhi", "dni", *(["gti"] if job.plane else [])]
    if job.plane is None and ("transposition" in families or "gti" in job.variables):
        raise InputError("Ranking on gti needs the plane of the station's sensor. Give it as in --plane 30,180.")
    found = [name for name in decided if name in station.data]
    if not found:
        raise InputError(
            f"Ranking {' and '.join(families)} models needs measured {' or '.join(decided)}, which {station.label} "
            f"lacks. Name its column with --var {decided[0]}=NAME or, to check a result, give that before the station."
        )
    if wrong := [name for name in job.variables if name not in found]:
        raise InputError(f"These models cannot be ranked on {wrong[0]} here. Choose from: {', '.join(found)}.")
    return list(dict.fromkeys(job.variables)) or found


def _candidates(scope: Scope, family: str, listed: Sequence[str]) -> list[str]:
    timeline = scope.context.timeline
    usual = (_USUAL_SEPARATION[timeline.resolution] if family == "separation" else _USUAL_SKIES).split()
    if family == "transposition":
        steps = {"any", "hour", "instant", *(["day"] if timeline.whole_days else [])}
    elif timeline.whole_days:
        steps = {timeline.resolution}
    else:
        steps = {"hour", *(["instant"] if timeline.instants or timeline.spacing < 0.75 * HOUR else [])}
    fitting = [name for (group, name), model in REGISTRY.items() if group == family and model.step in steps]
    sets = {"usual": usual, "all": usual + fitting}
    names = (name for each in listed for name in sets.get(each.lower()) or [lookup(family, each).name])
    return list(dict.fromkeys(names))
