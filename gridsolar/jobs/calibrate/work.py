"""Fit Ångström-Prescott coefficients to an input that holds both radiation and sunshine or cloud."""

import json
from pathlib import Path
from typing import Any

import xarray as xr

from gridsolar.engine.chain import open_input
from gridsolar.engine.chain.cloud.choice import has
from gridsolar.engine.chain.cloud.sunshine import predictor, relative_sunshine_output
from gridsolar.engine.job import Job
from gridsolar.engine.outputs import Output, ratio
from gridsolar.engine.scope import Scope
from gridsolar.engine.timeline import Timeline
from gridsolar.errors import InputError, doubt, note
from gridsolar.execution.cutting.lazy import lazily
from gridsolar.execution.delivery import Derived, delivering, made_from
from gridsolar.io.writing.guard import format_of
from gridsolar.io.writing.writer import save
from gridsolar.jobs.calibrate.settings import CalibrationJob, CalibrationRun
from gridsolar.statistics.calibration import fit_prescott
from gridsolar.variables import VARIABLES

__all__ = ["calibrate", "carry_out"]


def calibrate(data: Any, /, **settings: Any) -> xr.Dataset:
    """The coefficients of KT = a + b × relative sunshine for each cell and calendar month, as a lazy dataset.

    `data` is as for `irradiation`, with both global radiation and sunshine or cloud cover. Hours are summed to days
    first. The settings are the options of `gridsolar calibrate`. Pass the result to `irradiation` as `calibration`.
    """
    return _fitted(data, CalibrationJob.of(settings))


def carry_out(job: CalibrationRun) -> None:
    with delivering(job) as outputs:
        format_of(job.targets[0])
        outputs[job.targets[0]] = Derived(_fitted(job.inputs, CalibrationJob.part_of(job)), _judge_and_save)


def _judge_and_save(fit: xr.Dataset, path: Path) -> None:
    fit = fit.assign(fit[["count", "slope_fitted"]].compute().data_vars)
    fitted = fit["count"] > 0
    if not fitted.any():
        raise InputError("No day or month has both radiation and sunshine or cloud, so there is nothing to fit.")
    if empty := fit["month"].values[~fitted.values.reshape(12, -1).any(axis=1)].tolist():
        doubt(fit.attrs, f"There is nothing to fit in months {', '.join(map(str, empty))}; runs use Rietveld's there.")
    if (held := float((fitted & (fit["slope_fitted"] == 0)).sum() / fitted.sum())) > 0:
        note(fit.attrs, f"In {held:.0%} of the fits the values do not settle the slope b, so it is Rietveld's.")
    save(fit, path)


def _fitted(data: Any, settings: CalibrationJob) -> xr.Dataset:
    job = Job.model_construct(**{name: value for name, value in settings if name in Job.model_fields})
    dataset = open_input(data, job)
    whole_days = "time" in dataset.dims and Timeline.of(dataset, "step", {}).whole_days
    found = {}

    def outputs(scope: Scope) -> list[Output]:
        if not (has(scope, "ghi", "kt") or (has(scope, "dhi") and has(scope, "bhi", "dni"))):
            raise InputError(
                "A calibration needs global radiation to fit to, which the input lacks. Add a file with it."
            )
        sunshine = relative_sunshine_output(scope, scope["relative_sunshine"])
        kt = Output(VARIABLES["kt"], [scope["step_ghi"], scope["step_toa"]], ratio)
        found["gridsolar_predictor"] = predictor(scope)
        return [sunshine, kt, Output(VARIABLES["toa"], [scope["step_toa"]])]

    job = job.model_copy(update={"per": "step" if whole_days else "day", "units": "W m-2"})
    steps = lazily(dataset, job, outputs)
    bounds = steps["time_bnds"].values
    steps = steps.drop_vars("time_bnds").assign_coords(time=bounds[:, 0] + (bounds[:, 1] - bounds[:, 0]) // 2)
    if settings.years != "all":
        steps["kt"] = steps["kt"].where(steps["time"].dt.year % 2 == (settings.years == "odd"))
    fit = fit_prescott(steps["kt"], steps["relative_sunshine"], weights=steps["toa"])
    record = {key: value for key, value in steps.attrs.items() if key != "gridsolar_per"}
    record["gridsolar_settings"] = json.dumps(settings.model_dump(exclude_none=True, warnings=False), default=str)
    return made_from(fit.assign_attrs(record | fit.attrs | found), dataset)
