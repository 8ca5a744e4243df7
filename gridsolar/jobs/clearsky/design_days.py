"""The design-day table of `gridsolar clearsky --design-days`, as text or CSV."""

import calendar
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from gridsolar.engine.chain.air.atmosphere import AMOUNTS
from gridsolar.engine.chain.air.clearsky import check_turbidity
from gridsolar.engine.outputs import Output
from gridsolar.engine.scope import Scope
from gridsolar.errors import InputError
from gridsolar.execution.cutting.lazy import lazily
from gridsolar.io.meaning.times import NOMINAL_YEAR
from gridsolar.io.writing.scratch import staged
from gridsolar.jobs.clearsky.cells import cloudless_input
from gridsolar.jobs.clearsky.settings import ClearSkyJob, ClearSkyRun
from gridsolar.models.clearsky import design_days, esra
from gridsolar.settings import flag_of
from gridsolar.variables import VARIABLES

__all__ = ["report"]

_TAKEN = {"lat", "lon", "albedo", "solar_constant", *AMOUNTS}


def report(job: ClearSkyRun) -> str:
    """The table as text or, if the job has an output, nothing: it is then written there."""
    if job.lat is None:
        raise InputError("--design-days needs a latitude. Give --lat.")
    if others := sorted(job.model_fields_set - _TAKEN - {"design_days", "output", "overwrite"}):
        name = "input" if others[0] == "inputs" else flag_of(others[0], ClearSkyRun.model_fields[others[0]]).name
        raise InputError(
            f"--design-days takes no {name}: the table is ESRA's, on fixed days and walls. "
            "It takes --lat, --albedo and the atmosphere's options, such as --linke and --elevation."
        )
    if job.output and not job.output.lower().endswith(".csv"):
        raise InputError("The design-day table is written as CSV. Give -o TABLE.csv, or no -o to print it.")
    air = _air(job)
    constant = {"solar_constant": job.solar_constant} if "solar_constant" in job.model_fields_set else {}
    table = design_days(job.lat, **air, **constant)
    if job.output is None:
        return _text(table, job.lat, air)
    with staged(job.output, job.overwrite, [getattr(job, name) for name in _TAKEN]) as draft:
        draft.write_text(_rows(table).round(1).to_csv(), "utf-8")
    return ""


def _air(job: ClearSkyRun) -> dict[str, Any]:
    """Each month's turbidity, pressure and albedo, as a run at that site would find them."""
    year = {"lon": job.lon or 0.0, "start": NOMINAL_YEAR, "step": "month", "per": "step"}
    site = ClearSkyJob.of({name: getattr(job, name) for name in _TAKEN}, year)

    def outputs(scope: Scope) -> list[Output]:
        check_turbidity(scope, esra)
        values = {name: scope.mean(scope[name], solar=False) for name in ("linke", "pressure", "albedo")}
        mapped = [name for name, grid in scope.context.grids.items() if name != "lon" and "lon" in grid.variable.dims]
        if mapped and job.lon is None:
            raise InputError("To take a value from a file, --design-days needs --lon as well.")
        return [Output(VARIABLES[name], [value], solar=False, kind="mean") for name, value in values.items()]

    air = lazily(cloudless_input(None, site), site, outputs).compute()
    if missing := [str(name) for name, values in air.data_vars.items() if values.isnull().any()]:
        raise InputError(f"The {missing[0]} is missing at that site. Give it as a number.")
    return {str(name): values.values.ravel() for name, values in air.data_vars.items()}


def _rows(table: xr.Dataset) -> pd.DataFrame:
    """A row for each date, surface and component, with the daily mean and then the hours that have sun."""
    rows = {}
    for date in (table.isel(month=index) for index in range(12)):
        label = f"{calendar.month_abbr[int(date['month'])]} {int(date['day'])}"
        for surface in date["surface"].values.tolist():
            on = date.sel(surface=surface)
            for part in ("beam",) if surface == "normal" else ("beam", "diffuse"):
                rows[label, surface, part] = np.append(on[f"daily_{part}"].values, on[part].values)
        rows[label, "horizontal", "global"] = rows[label, "horizontal", "beam"] + rows[label, "horizontal", "diffuse"]
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=["mean", *map(_clock, table["hour"].values)])
    frame.index = pd.MultiIndex.from_tuples(rows, names=["date", "surface", "component"])
    return frame.loc[:, (frame != 0).any()]


def _clock(hour: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(hour * 60), 60))


def _text(table: xr.Dataset, lat: float, air: dict[str, Any]) -> str:
    listed = {name: values if np.ptp(values) else values[:1] for name, values in air.items()}
    stated = {name: ", ".join(f"{each:.4g}" for each in values) for name, values in listed.items()}
    lines = [
        f"Clear-sky design days at {abs(lat):g}° {'N' if lat >= 0 else 'S'}, in W m-2, by true solar time",
        "Linke turbidity {linke}; pressure {pressure} hPa; ground albedo {albedo}".format(**stated),
        "Walls' diffuse includes the ground's. Sunrise and sunset hours are taken in the middle of their sunlit part.",
    ]
    dates = _rows(table).groupby("date", sort=False)
    for (label, rows), sunrise, sunset in zip(dates, table["sunrise"].values, table["sunset"].values, strict=True):
        if sunrise == sunset:
            lines += ["", f"{label}: the sun does not rise"]
            continue
        daylight = f"sunrise {_clock(sunrise)}, sunset {_clock(sunset)}" if sunrise else "the sun does not set"
        rows = rows.loc[:, (rows != 0).any()]
        lines += ["", f"{label}: {daylight}", " " * 18 + "".join(f"{hour:>6}" for hour in rows.columns)]
        for (_, surface, part), values in zip(rows.index, rows.to_numpy(), strict=True):
            lines.append(f"{surface:<11}{part:<7}" + "".join(f"{value:6.0f}" for value in values))
    return "\n".join(lines) + "\n"
