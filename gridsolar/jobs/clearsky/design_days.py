"""The design-day table of `gridsolar clearsky --design-days`, as text, CSV or maps."""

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
from gridsolar.execution.delivery import delivering, made_from
from gridsolar.execution.options import ExecutionOptions
from gridsolar.io.meaning.times import NOMINAL_YEAR
from gridsolar.io.options import ReadOptions
from gridsolar.io.writing.guard import format_of
from gridsolar.io.writing.scratch import staged
from gridsolar.jobs.clearsky.cells import cloudless_input
from gridsolar.jobs.clearsky.settings import ClearSkyJob, ClearSkyRun
from gridsolar.models.clearsky import design_days, esra
from gridsolar.settings import flag_of
from gridsolar.variables import VARIABLES

__all__ = ["report"]

_TAKEN = {"lat", "lon", "bbox", "resolution", "albedo", "solar_constant", "defaults", *AMOUNTS}
_READING = set(ReadOptions.model_fields) - {"start", "end"}
_AIR = ("linke", "pressure", "albedo")


def report(job: ClearSkyRun) -> str:
    """The table as text or, if the job has an output, nothing: the table or the maps are then written there."""
    mapped = bool(job.inputs or job.bbox or job.resolution)
    _check(job, mapped)
    constant = {"solar_constant": job.solar_constant} if "solar_constant" in job.model_fields_set else {}
    if mapped:
        with delivering(job) as outputs:
            outputs[job.targets[0]] = _maps(job, constant)
        return ""
    air = _at_site(job)
    table = design_days(job.lat or 0.0, **air, **constant)
    if job.output is None:
        return _text(table, job.lat or 0.0, air)
    with staged(job.output, job.overwrite, [getattr(job, name) for name in _TAKEN]) as draft:
        draft.write_text(_rows(table).round(1).to_csv(), "utf-8")
    return ""


def _check(job: ClearSkyRun, mapped: bool) -> None:
    if not mapped and job.lat is None:
        raise InputError("--design-days needs a place. Give --lat; or for maps, a file or --bbox with --resolution.")
    running = {*ExecutionOptions.model_fields, *_READING} if mapped else set()
    if others := sorted(job.model_fields_set - _TAKEN - running - {"design_days", "inputs", "output", "overwrite"}):
        raise InputError(
            f"--design-days takes no {flag_of(others[0], ClearSkyRun.model_fields[others[0]]).name}: the table is "
            "ESRA's, on fixed days and walls. It takes the place, --albedo and the atmosphere's options, such as "
            "--linke and --elevation."
        )
    if mapped and (not job.output or format_of(job.output) == "csv"):
        raise InputError("Maps of design days are written as NetCDF or Zarr. Give -o MAPS.nc.")
    if not mapped and job.output and not job.output.lower().endswith(".csv"):
        raise InputError("The design-day table is written as CSV. Give -o TABLE.csv, or no -o to print it.")


def _air(job: ClearSkyRun, **changes: Any) -> xr.Dataset:
    """Each month's turbidity, pressure and albedo as a run there would find them."""
    year = {"start": NOMINAL_YEAR, "step": "month", "per": "step"}
    site = ClearSkyJob.of(
        {name: getattr(job, name) for name in job.model_fields_set & (_TAKEN | _READING)}, year | changes
    )

    def outputs(scope: Scope) -> list[Output]:
        check_turbidity(scope, esra)
        values = {name: scope.mean(scope[name], solar=False) for name in _AIR}
        mapped = [name for name, grid in scope.context.grids.items() if name != "lon" and "lon" in grid.variable.dims]
        if mapped and "lon" in changes:
            raise InputError("To take a value from a file, --design-days needs --lon as well.")
        return [Output(VARIABLES[name], [value], solar=False, kind="mean") for name, value in values.items()]

    return lazily(cloudless_input(job.inputs or None, site), site, outputs)


def _at_site(job: ClearSkyRun) -> dict[str, Any]:
    """A latitude alone has no place on the world's maps, so its air is CIBSE's reference."""
    air = _air(job, **({"lon": 0.0, "defaults": "0.1"} if job.lon is None else {})).compute()
    if missing := [name for name in _AIR if air[name].isnull().any()]:
        raise InputError(f"The {missing[0]} is missing at that site. Give it as a number.")
    return {name: air[name].values.ravel() for name in _AIR}


def _maps(job: ClearSkyRun, constant: dict[str, float]) -> xr.Dataset:
    air = _air(job)
    air = air.drop_vars(["time", "time_bnds"]).rename_dims(time="month")
    grids: dict[str, Any] = {name: air[name].reset_coords(drop=True) for name in _AIR}
    maps = design_days(air["lat"], **grids, **constant)
    maps = maps.transpose("month", "surface", "hour", *air["linke"].dims[1:]).merge(air, compat="override")
    if mapping := air["linke"].attrs.get("grid_mapping"):
        for name in maps.keys() - {mapping}:
            maps[name].attrs["grid_mapping"] = mapping
    attrs = {key: value for key, value in air.attrs.items() if key != "gridsolar_per"}
    return made_from(maps.assign_attrs(attrs, title="Clear-sky design days"), air)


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
