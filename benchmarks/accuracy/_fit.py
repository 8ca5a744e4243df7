"""The fit of the default chain, and its results at each station with that place left out.

All of it runs through the engine. Trial coefficients lie along a further dimension of the input, so that one run gives
every fold and every derivative.
"""

import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
import pvlib
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy._stations import RECORDS, Station
from gridsolar.compiler.jit import Table, formula
from gridsolar.engine.chain import open_input
from gridsolar.engine.chain.planes.orientation import on_planes
from gridsolar.engine.chain.separation import climate
from gridsolar.engine.chain.separation.uncertainty import PLANE_STAKES, dni_stake, plane_stake
from gridsolar.engine.job import Job
from gridsolar.engine.outputs import OUTPUTS, Output
from gridsolar.engine.scope import Scope
from gridsolar.execution.cutting.lazy import lazily
from gridsolar.models.separation.adaptive import COEFFICIENTS, logit_of
from gridsolar.variables import Variable

PLACES = list(dict.fromkeys(record.place for record in RECORDS.values()))
FOLDS = [*PLACES, None]  # the place that is left out
PLANES = {
    "latitude": "latitude,equator",
    "east": "90,90",
    "west": "90,270",
    "facade": "90,equator",
    "tracker": "two-axis",
}
# Each kind of input: its hours, or a month, and whether it brings its diffuse.
KINDS = {
    "Hours": (1, False),
    "3 hours": (3, False),
    "6 hours": (6, False),
    "Days": (24, False),
    "Months": ("MS", False),
    "3 hours with beam": (3, True),
    "6 hours with beam": (6, True),
    "Days with beam": (24, True),
    "Months with beam": ("MS", True),
}


def _defaults(*steps: Any) -> dict[str, float]:
    found = {name: each.default for step in steps for name, each in step.parameters.items()}
    return {name: value for name, value in found.items() if value is not inspect.Parameter.empty}


# The constants that are fitted together, as they are shipped, and the kinds of input that they are fitted on.
GROUPS = (
    (_defaults(climate._hours_of_a_day, climate._day), ("Days", "Months", "Days with beam", "Months with beam")),
    (_defaults(climate._hours_of_a_step), ("3 hours", "6 hours", "3 hours with beam", "6 hours with beam")),
)
_NUDGE = 0.02


@formula("hourly_logit")
def _trial_logit(
    b: Table, clear_ratio: float, cloudless_kt: float,
    broken: float, unsettled: float, bright_around: float, clear_level: float, time_of_day: float,
) -> float:  # fmt: skip
    return logit_of(b, clear_ratio, cloudless_kt, broken, unsettled, bright_around, clear_level, time_of_day)


def opened(dataset: xr.Dataset) -> xr.Dataset:
    with warnings.catch_warnings(action="ignore"):
        return open_input(dataset, Job()).load()


def _in_trials(data: xr.Dataset, b: Any, constants: Mapping[str, Any], outputs: Callable[[Scope], Any]) -> xr.Dataset:
    """Each step's outputs for each row of coefficients `b`, and each value of the constants."""

    def build(scope: Scope) -> Any:
        table = scope.grid("b", xr.DataArray(np.transpose(b), dims=("entry", "trial")), complete=True)
        given = {name: scope.grid(name, xr.DataArray(each, dims="trial"), True) for name, each in constants.items()}
        return outputs(scope.given(hourly_logit=lambda scope: scope.apply(_trial_logit, b=table), **given))

    data = data.assign({name: each.expand_dims(trial=len(b), axis=1).copy() for name, each in data.data_vars.items()})
    job = Job.of({"per": "step", "planes": list(PLANES.values())})
    return lazily(data, job, build).compute(scheduler="synchronous").squeeze(["lat", "lon"], drop=True)


def _variables(*names: str) -> Callable[[Scope], Any]:
    return lambda scope: [OUTPUTS[name][1](scope) for name in names]


def _with_stakes(scope: Scope) -> list[Output]:
    """Beside each plane, its stakes as `latitude_split` and so on."""
    stakes = [on_planes(scope, Variable(f"gti_{each}", "1", each), partial(plane_stake, each)) for each in PLANE_STAKES]
    stakes.append(Output(Variable("dni_split", "1", "dni's stake"), [dni_stake(scope)]))
    return [*_variables("bhi", "dni", "gti")(scope), *stakes]


def _quantities(result: xr.Dataset) -> dict[str, Any]:
    """Arrays with time first. A plane stands for its `gti`."""
    found = {str(name): each.values for name, each in result.data_vars.items() if "plane" not in each.dims}
    for name, each in result.data_vars.items():
        if "plane" in each.dims:
            found |= {
                plane + str(name).removeprefix("gti"): values for plane, values in zip(PLANES, each.values, strict=True)
            }
    return found | {"walls": (found["east"] + found["west"]) / 2}


@cache
def hours(name: str) -> pd.DataFrame:
    """A record with pvlib's sun and the diffuse of its DIRINT, indexed by the middle of each hour."""
    return with_dirint(RECORDS[name].station())


def with_dirint(station: Station) -> pd.DataFrame:
    middle = pd.DatetimeIndex(station.hours.index + (station.hours["end"] - station.hours.index) / 2, tz="UTC")
    found = station.hours.set_axis(middle)
    found["zenith"] = pvlib.solarposition.ephemeris(middle, station.lat, station.lon).zenith
    beam = pvlib.irradiance.dirint(found.ghi, found.zenith, middle) * np.cos(np.radians(found.zenith))
    return found.assign(dirint=found.ghi - beam)


def scored(found: pd.DataFrame) -> Any:
    return ((found.zenith < 85) & found.ghi.notna() & found.dhi.notna()).to_numpy()


def _weight(name: str) -> float:
    """Two records of one place count for less than two places."""
    return sum(record.place == RECORDS[name].place for record in RECORDS.values()) ** -0.25


def _terms(name: str) -> tuple[Any, Any, Any]:
    """The logit's terms, the most beam that there can be, and the measured beam. The last two are weighted."""

    def outputs(scope: Scope) -> list[Output]:
        return [Output(Variable(each, "1", each), [scope[each]]) for each in ("hourly_logit", "cos_zenith")]

    found = hours(name)
    result = _in_trials(opened(RECORDS[name].station().dataset("ghi")), np.eye(len(COEFFICIENTS)), {}, outputs)
    result, found = result.isel(time=scored(found)), found[scored(found)]
    weight = _weight(name) / np.sqrt(((found.dirint - found.dhi) ** 2).mean() * len(found))
    most = found.ghi.to_numpy() * np.minimum(7 * result["cos_zenith"].values[:, 0], 1)
    return result["hourly_logit"].values.astype(float), weight * most, weight * (found.ghi - found.dhi).to_numpy()


@cache
def hourly_fit() -> Any:
    """The coefficients of `adaptive` for each fold: least squares on each record's diffuse, over DIRINT's RMSE."""
    terms = {name: _terms(name) for name in RECORDS}

    def fit(without: str | None) -> Any:
        x, most, beam = map(
            np.concatenate, zip(*(terms[n] for n in RECORDS if RECORDS[n].place != without), strict=True)
        )
        b = np.array([-5.0, 0.0, 7.0, *[0.0] * (len(COEFFICIENTS) - 3)])
        for _ in range(12):
            share = 1 / (1 + np.exp(-x @ b))
            slopes = x * (most * share * (1 - share))[:, None]
            b += np.linalg.solve(slopes.T @ slopes, slopes.T @ (beam - most * share))
        return b

    return np.array([fit(without) for without in FOLDS])


@cache
def whole_days(station: Callable[[], Station]) -> tuple[Station, pd.DataFrame]:
    """The UTC days that have four fifths of their energy measured, with their gaps filled, and their true values.

    A gap takes the KT and the diffuse fraction of the hours around it. Planes are worked out from the hours'
    components. `dni` is the measured one, and `closed_dni` that which goes with `ghi` and `dhi`.
    """
    site = station()
    table = site.hours.copy()
    middle = pd.DatetimeIndex(table.index + (table["end"] - table.index) / 2)
    toa = pd.Series(gs.sun.toa(table.index.values, table["end"].values, site.lat, site.lon), table.index)
    known = table.ghi.notna() & table.dhi.notna()
    kt = (table.ghi / toa).where(toa > 50).interpolate(limit_direction="both")
    fraction = (table.dhi / table.ghi).where((toa > 50) & (table.ghi > 0)).interpolate(limit_direction="both")
    table["ghi"] = table.ghi.fillna(kt * toa).clip(lower=0)
    table["dhi"] = table.dhi.where(known, table.ghi * np.where(toa > 50, fraction, 1.0))
    days = pd.DataFrame({"seen": toa * known, "toa": toa, "hours": 1}).groupby(middle.date).transform("sum")
    table.loc[(days.seen < 0.8 * days.toa) | (days.hours < 23), ["ghi", "dhi"]] = np.nan
    site = site._replace(hours=table)
    settings = {"per": "step", "planes": list(PLANES.values()), "variables": "ghi,bhi,dni,gti"}
    result = gs.irradiation(opened(site.dataset("ghi", "dhi")), **settings).squeeze(["lat", "lon"], drop=True)
    truth = pd.DataFrame(_quantities(result.compute()), table.index).assign(toa=toa, dhi=table.dhi)
    truth["closed_dni"] = truth.dni
    # Cachoeira Paulista's pyrheliometer reads 6 % less than its two pyranometers imply, which no model can know.
    if "dni" in table and (table.dni.where(known & truth.dni.notna()).sum() / truth.dni.where(known).sum()) > 0.96:
        truth["dni"] = table.dni.clip(lower=0).where(known).fillna(truth.dni)
    return site, truth.where(truth.ghi.notna()).assign(start=table.index, end=table["end"], month=middle.to_period("M"))


@cache
def steps_of(station: Callable[[], Station], kind: str) -> tuple[xr.Dataset, pd.DataFrame]:
    """An input of that kind, and the true values of its steps with their `hours` and `month`."""
    (site, truth), (length, with_beam) = whole_days(station), KINDS[kind]
    values = truth.drop(columns=["start", "end", "month"])
    if length == "MS":  # the days that there are stand for the month, at their KT
        groups = values.groupby(truth.month)
        means, count = groups.mean(), groups.ghi.count()
        start, end = means.index.to_timestamp(), (means.index + 1).to_timestamp()
        scale = gs.sun.toa(start.values, end.values, site.lat, site.lon) / means.toa
        steps = means.mul(scale.where(count >= 12 * 24), axis=0).assign(
            start=start, end=end, month=means.index, hours=count
        )
    else:
        first = ((truth.start + pd.Timedelta("30min")).dt.hour % length == 0).to_numpy().argmax()
        group = (np.arange(len(truth)) - first) // length
        ends = truth.groupby(group).agg(start=("start", "first"), end=("end", "last"), month=("month", "first"))
        count = values.ghi.groupby(group).count()
        steps = values.groupby(group).mean().where(count == length).join(ends).assign(hours=length)
        steps = steps[values.groupby(group).size() == length]
    steps = steps.set_index("start")
    data = opened(site._replace(hours=steps).dataset("ghi", *["dhi"] * with_beam))
    return data, steps.assign(dni=steps.closed_dni) if with_beam else steps


def _by_month(values: Any, steps: pd.DataFrame) -> Any:
    """Sums over the months that have twelve days or more."""
    weight = (steps.hours * steps.ghi.notna()).to_numpy()
    sums = (
        pd.DataFrame(np.nan_to_num(values).reshape(len(steps), -1) * weight[:, None]).groupby(steps.month.array).sum()
    )
    return sums[pd.Series(weight).groupby(steps.month.array).sum() >= 12 * 24].to_numpy()


def _residuals(name: str, kinds: Sequence[str], b: Any, constants: Mapping[str, Any]) -> Any:
    """Relative errors of each month and of the whole record, with the axes (error, trial)."""
    rows = []
    for kind in kinds:
        data, steps = steps_of(RECORDS[name].station, kind)
        found = _quantities(_in_trials(data, b, constants, _variables("bhi", "dni", "gti")))
        for quantity, weight in {
            "bhi": 0.7,
            "dni": 1.0,
            "latitude": 4.0,
            "walls": 3.0 if KINDS[kind][1] else 1.5,
        }.items():
            true = _by_month(steps[quantity], steps)
            error = weight * (_by_month(found[quantity], steps) - true) / true.sum()
            rows += [0.7 * error * np.sqrt(len(true)), error.sum(axis=0, keepdims=True)]
    return _weight(name) * np.concatenate(rows)


@cache
def expansion_fit() -> dict[str, Any]:
    """The constants of the expansion for each fold, by Gauss and Newton's method."""
    fitted = {}
    for shipped, kinds in GROUPS:
        values, count = np.tile([*shipped.values()], (len(FOLDS), 1)), len(shipped)
        b = np.repeat(hourly_fit(), count + 1, axis=0)
        for _ in range(4):  # fewer would leave each fold near the shipped values, which know its place
            trials = (values[:, None] + _NUDGE * np.eye(count + 1, count, -1)).reshape(-1, count)
            errors = {name: _residuals(name, kinds, b, dict(zip(shipped, trials.T, strict=True))) for name in RECORDS}
            for fold, without in enumerate(FOLDS):
                own = np.concatenate([errors[name] for name in RECORDS if RECORDS[name].place != without])
                own = own.reshape(len(own), len(FOLDS), -1)[:, fold]
                values[fold] -= np.linalg.lstsq((own[:, 1:] - own[:, :1]) / _NUDGE, own[:, 0])[0]
        fitted |= dict(zip(shipped, values.T, strict=True))
    return fitted


def hourly_diffuse(name: str) -> tuple[Any, Any]:
    """From the record's `ghi` as it is: with its place left out of the fit, and as shipped."""
    b = [hourly_fit()[FOLDS.index(RECORDS[name].place)], COEFFICIENTS]
    left_out, shipped = _in_trials(opened(RECORDS[name].station().dataset("ghi")), b, {}, _variables("dhi"))[
        "dhi"
    ].values.T
    return left_out, shipped


@cache
def left_out(name: str, kind: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each step's values from a chain that was fitted without the record's place, and the true ones."""
    fold = [FOLDS.index(RECORDS[name].place)]
    data, steps = steps_of(RECORDS[name].station, kind)
    constants = {key: values[fold] for key, values in expansion_fit().items()}
    result = _in_trials(data, hourly_fit()[fold], constants, _with_stakes)
    return pd.DataFrame(_quantities(result.isel(trial=0)), steps.index), steps


def by_whole_fit(data: xr.Dataset, variable: str) -> Any:
    """Each step's value from the fit on all records, which is shipped once it is rounded."""
    constants = {key: values[-1:] for key, values in expansion_fit().items()}
    return _in_trials(data, hourly_fit()[-1:], constants, _variables(variable))[variable].values.ravel()


def stakes_of(data: xr.Dataset, plane: str) -> pd.DataFrame:
    """`gti` on one plane, with the suffixes of its stakes, by the chain as it is shipped."""
    result = lazily(data, Job.of({"per": "step", "planes": [plane]}), _with_stakes).compute().squeeze(drop=True)
    return pd.DataFrame({name: each.values for name, each in result.data_vars.items()}, result["time"].values)


def sums(found: pd.DataFrame, steps: pd.DataFrame, quantity: str) -> tuple[Any, Any]:
    """A quantity's monthly sums, modelled and true."""
    return _by_month(found[quantity], steps)[:, 0], _by_month(steps[quantity], steps)[:, 0]


def annual_error(name: str, kind: str, quantity: str) -> float:
    """In per cent, of the sum over the whole record, left out."""
    modelled, true = sums(*left_out(name, kind), quantity)
    return float(100 * (modelled.sum() / true.sum() - 1))
