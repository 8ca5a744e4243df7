"""The factors of `dni_uncertainty` and `gti_uncertainty`, how many errors they cover, and the table of what to expect.

It rewrites the package's uncertainty.csv, and the first table of docs/accuracy.md.
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.accuracy import _fit, _stations
from benchmarks.accuracy._stations import RECORDS
from benchmarks.accuracy.expansion import mean_and_worst
from benchmarks.report import ROOT, table
from gridsolar.engine.chain.separation.uncertainty import FACTORS

# The kind of input that sets the factors of each step, and the periods at which it does, in hours.
_STEPS = {"hour": "Hours", "hours": "6 hours", "day": "Days", "month": "Months"}
_PERIODS = {"hour": (1, 24, 730, 8760), "hours": (6, 24, 730, 8760), "day": (24, 730, 8760), "month": (730, 8760)}
_FACING, _SIDEWAYS = ("latitude", "facade", "tracker"), ("east", "west")


def _summed(values: pd.DataFrame, weight: Any, months: Any, period: int) -> pd.DataFrame:
    """Over days, months of twelve days or more, or the whole record. Shorter periods are the steps themselves."""
    groups = {24: values.index.floor("D"), 730: months, 8760: np.zeros(len(values))}.get(period, values.index)
    sums = values.mul(weight, axis=0).assign(hours=weight).dropna().groupby(pd.Series(groups, values.index)).sum()
    return sums[sums.hours >= min(period, 12 * 24)]


@cache
def _cases(kind: str, period: int, quantities: Sequence[str]) -> pd.DataFrame:
    """The size of each left-out error, with its stakes and its record. Near darkness does not count."""
    cases = []
    for name in RECORDS:
        found, steps = _fit.left_out(name, kind)
        for quantity in quantities:
            values = found.filter(like=f"{quantity}_").rename(columns=lambda column: column.rpartition("_")[2])
            values = values.assign(error=found[quantity] - steps[quantity], ghi=steps.ghi)
            sums = _summed(values, steps.hours, steps.month.array, period).abs()
            cases.append(sums[sums.ghi > 10 * sums.hours].assign(record=name, place=RECORDS[name].place))
    return pd.concat(cases, ignore_index=True)


def _factor(error: Any, stake: Any) -> float:
    """The least that covers nine in ten. Of ten cases that is the worst, since the next may well be worse."""
    return float(np.quantile(error / np.maximum(stake, 1e-9), 0.9, method="weibull"))


def _factors(kind: str, period: int, without: str | None = None) -> dict[str, float]:
    dni, facing, sideways = (
        cases[cases.place != without]
        for cases in (_cases(kind, period, each) for each in (("dni",), _FACING, _SIDEWAYS))
    )
    split = _factor(facing.error, facing.split)
    beyond = np.sqrt(np.maximum(sideways.error**2 - (split * sideways.split) ** 2, 0))
    return {"dni": _factor(dni.error, dni.split), "split": split, "sideways": _factor(beyond, sideways.sideways)}


@cache
def _sky_factor(period: int) -> float:
    """From the one measured plane, with its measured beam. It cannot show a year's spread, which takes a month's."""
    site = _stations.graz()
    found = _fit.stakes_of(_fit.opened(site.dataset("ghi", "dni")), "30,180").set_axis(site.hours.index)
    values = pd.DataFrame({"error": found.gti - site.hours.gti.where(site.hours.dni.notna()), "sky": found.gti_sky})
    months = values.index.to_period("M").array
    if period == 6:
        values, period, months = values.resample("6h").mean(), 1, None
    sums = _summed(values, np.ones(len(values)), months, min(period, 730))
    sums = sums[sums.sky > 2 * sums.hours]
    return _factor(sums.error.abs(), sums.sky)


def _write_factors() -> None:
    rows = []
    for step, kind in _STEPS.items():
        for beam, period in ((beam, period) for beam in ("no", "yes") for period in _PERIODS[step]):
            exact = step == "hour" and beam == "yes"
            name = f"{kind} with beam" if beam == "yes" else kind
            factors = dict.fromkeys(("dni", "split", "sideways"), 0.0) if exact else _factors(name, period)
            rows.append({"step": step, "beam": beam, "hours": period, **factors, "sky": _sky_factor(period)})
    pd.DataFrame(rows).to_csv(FACTORS, index=False, float_format="%.3f")


def _covered(kind: str, period: int) -> pd.DataFrame:
    """For each case of `dni` and of the planes, whether factors that were set without its place cover it."""
    found = []
    for place in _fit.PLACES:
        factors = _factors(kind, period, place)
        both = (_cases(kind, period, each) for each in (("dni",), _FACING + _SIDEWAYS))
        dni, planes = (cases[cases.place == place] for cases in both)
        width = np.hypot(factors["split"] * planes.split, factors["sideways"] * planes.sideways)
        found.append(dni.assign(what="dni", covered=dni.error <= factors["dni"] * dni.split))
        found.append(planes.assign(what="gti", covered=planes.error <= width))
    return pd.concat(found)


def _coverage() -> str:
    def cell(step: str, period: int) -> str:
        if period not in _PERIODS[step]:
            return ""
        return ", ".join(f"{100 * each:.0f}" for each in _covered(_STEPS[step], period).groupby("what").covered.mean())

    rows = ([kind, *(cell(step, period) for period in (1, 24, 730, 8760))] for step, kind in _STEPS.items())
    return table(["Input", "Hours", "Days", "Months", "Whole record"], rows)


def _write_expectations() -> None:
    kinds = ("Hours", "3 hours", "Days", "Months", "6 hours with beam")

    def worst(climate: str, kind: str, quantity: str) -> float:
        return max((_fit.annual_error(n, kind, quantity) for n in RECORDS if RECORDS[n].climate == climate), key=abs)

    climates = [record.climate for record in RECORDS.values()]
    rows = [
        [f"{climate} ({climates.count(climate)})"]
        + [f"{worst(climate, kind, 'dni'):+.0f} / {worst(climate, kind, 'latitude'):+.1f}" for kind in kinds]
        for climate in dict.fromkeys(climates)
    ]
    means = ([mean_and_worst(kind, each).split(",")[0] for each in ("dni", "latitude")] for kind in kinds)
    rows.append(["**Mean size, all records**", *(" / ".join(pair) for pair in means)])
    page = ROOT / "docs" / "accuracy.md"
    new = table(["Climate (records)", *kinds], rows) + "\n"
    page.write_text(re.sub(r"(?:^\|.*\n)+", new, page.read_text(), count=1, flags=re.MULTILINE))


def section() -> str:
    _write_factors()
    _write_expectations()
    months = _covered("Months", 730).query("what == 'dni'").groupby("record").covered.mean()
    return f"""
## Uncertainty

Per cent of the errors in [Long time steps](accuracy/expansion.md) that `dni_uncertainty` covers, then `gti_uncertainty`
on five planes, by the period that is summed. Both the chain and the uncertainty's factors are set without the record's
place. The shape of the uncertainty was chosen with all records in view.

{_coverage()}

Errors go together at one place. From monthly input, the share of months whose `dni` is covered runs from
{100 * months.min():.0f} % at {months.idxmin()} to {100 * months.max():.0f} %.

The true planes here are Perez's sky on measured components, so the table leaves out the part of `gti_uncertainty` that
stands for the sky model. That part rests on one measured plane, at Graz: {100 * _sky_factor(730):.0f} % of the
sky's and the ground's light times the sine of the tilt, for a month or more.
"""
