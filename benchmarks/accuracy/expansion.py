"""Sums from monthly, daily and several-hour means, against those from the measured hours; and the expansion's fit."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy import _fit, _stations
from benchmarks.accuracy._stations import RECORDS, Station
from benchmarks.report import DATA, table

PLANES = {
    "35° south": (35, 180),
    "South wall": (90, 180),
    "East wall": (90, 90),
    "West wall": (90, 270),
    "North wall": (90, 0),
}
_QUANTITIES = {
    "dni": "`dni`",
    "latitude": "Latitude tilt",
    "facade": "Wall to the equator",
    "walls": "Mean of east and west walls",
    "east": "East wall",
    "tracker": "Two-axis tracker",
}
_WITHOUT_BEAM = [kind for kind, (_, with_beam) in _fit.KINDS.items() if not with_beam]


def gain(dataset: xr.Dataset, **settings: Any) -> np.ndarray:
    """Each plane's sum over the horizontal's, so that a station's few gaps cancel."""
    planes = list(PLANES.values())
    sums = gs.irradiation(dataset, planes=planes, per="total", variables="ghi,gti", min_coverage=0.5, **settings)
    return np.asarray((sums["gti"] / sums["ghi"]).values.ravel())


def mean_and_worst(kind: str, quantity: str) -> str:
    errors = np.abs([_fit.annual_error(name, kind, quantity) for name in RECORDS])
    return f"{errors.mean():.1f}, {errors.max():.1f}"


def _record(name: str) -> list[str]:
    pairs = ([_fit.annual_error(name, kind, each) for each in ("dni", "latitude")] for kind in _WITHOUT_BEAM)
    return [name, *(f"{dni:+.1f}, {plane:+.1f}" for dni, plane in pairs)]


@cache
def graz_with_diffuse() -> Station:
    """With the diffuse that its pyrheliometer leaves."""
    site = _stations.graz()
    beam = gs.irradiation(_fit.opened(site.dataset("ghi", "dni")), per="step", variables="bhi")["bhi"].values.ravel()
    return site._replace(hours=site.hours.assign(dhi=(site.hours.ghi - beam).where(site.hours.dni.notna())))


def _both_defaults(data: xr.Dataset, variable: str, true: pd.Series, hours: pd.Series) -> str:
    former = gs.irradiation(data, per="step", variables=variable, defaults="0.1")[variable].values.ravel()
    both = (_fit.by_whole_fit(data, variable), former)
    errors = [100 * (((found - true) * hours).sum() / (true * hours).sum()) for found in both]
    return "{:+.1f} ({:+.1f})".format(*errors)


def _check(station: Callable[[], Station]) -> list[str]:
    inputs = (_fit.steps_of(station, kind) for kind in ("Hours", "Days", "Months"))
    return [_both_defaults(data, "dni", steps.dni, steps.hours) for data, steps in inputs]


def _mannheim() -> list[str]:
    file = pd.read_csv(
        DATA / "ground/dwd_daily_mannheim_1979-2022.txt", sep=";", na_values=[-999], skipinitialspace=True
    )
    days = file[["FG_STRAHL", "FD_STRAHL"]].set_axis(["ghi", "dhi"], axis=1) * 1e4 / 86400  # from J cm-2
    days = days.set_axis(pd.to_datetime(file["MESS_DATUM"].to_numpy(), format="%Y%m%d")).dropna()
    months = days.resample("MS").mean()[days.resample("MS").size() >= 28]
    cells = [""]
    for means, length in ((days, pd.offsets.Day()), (months, pd.offsets.MonthBegin())):
        data = _fit.opened(Station(49.5063, 8.5584, 98, means.assign(end=means.index + length)).dataset("ghi"))
        cells.append(_both_defaults(data, "bhi", means.ghi - means.dhi, pd.Series(1.0, means.index)))
    return cells


def section() -> str:
    summary = [[kind, *(mean_and_worst(kind, each) for each in _QUANTITIES)] for kind in _fit.KINDS]
    checks = [
        ["Graz, February to October", *_check(graz_with_diffuse)],
        ["Mannheim, 1979 to 2022, `bhi`", *_mannheim()],
        ["South Pole", *_check(partial(_stations.world, "south_pole"))],
        ["Miami, a modelled year", *_check(_stations.miami)],
        ["Greensboro, a modelled year", *_check(_stations.greensboro)],
    ]
    return f"""
## Long time steps

Error of the sum over a whole record in per cent: the mean of its size over twelve records, then the worst. Every
constant, the hourly model's too, is refitted without the record's place. The form of the expansion and its unfitted
constants were chosen with all records in view. KT input gives the same as `ghi`.

{table(["Input", *_QUANTITIES.values()], summary)}

Days are UTC, and count if four fifths of their energy was measured; a month needs twelve such days. The true `dni` is
the pyrheliometer's. It is worked out from hourly global and diffuse where the input brings a beam, at Potsdam, which
has no pyrheliometer, and at Cachoeira Paulista, where the two disagree by 6 %. The true planes are from the measured
hourly components with Perez's sky, whose own error is in [Skies](accuracy/transposition.md).

Each record's error in `dni`, then on the plane at latitude tilt:

{table(["Record", *_WITHOUT_BEAM], map(_record, RECORDS))}

These took no part in any fit. Graz and Mannheim prompted one choice: to fade out the world map's haze beyond the
subtropics. Error in `dni`, with that of `--defaults 0.1` in brackets:

{table(["Record", "Hours", "Days", "Months"], checks)}

On all records the fit gives {", ".join(f"`{name}` {values[-1]:.2f}" for name, values in _fit.expansion_fit().items())}.
"""
