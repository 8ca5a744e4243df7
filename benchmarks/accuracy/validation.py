"""`gridsolar validate` on real stations, beside the same figures from pandas and pvlib."""

from typing import Any

import numpy as np
import pandas as pd
import pvlib
from PIL import Image

from benchmarks.accuracy import _stations
from benchmarks.report import DATA, ROOT, table
from gridsolar.atlas.validation import draw_errors
from gridsolar.jobs.validate.report import Report
from gridsolar.jobs.validate.settings import ValidateJob
from gridsolar.jobs.validate.work import errors_of

STATIONS = {
    "Lyngby": ("dtu_lyngby_2016_hourly.csv", 55.79064, 12.52505),
    "Potsdam": ("dwd_hourly_potsdam.txt", 52.38, 13.06),
    "Golden": ("nrel_golden_15min_2019-2020.csv", 39.742, -105.179),
    "Graz": ("graz_2017_hourly_tilt30.csv", 47.0472, 15.4364),
    "Mannheim": ("dwd_daily_mannheim_1979-2022.txt", 49.5063, 8.5584),
    "De Bilt": ("knmi_debilt_daily.txt", 52.1, 5.18),
}


def report(station: str, *result: str, **settings: Any) -> Report:
    name, lat, lon = STATIONS[station]
    inputs = [str(DATA / each) for each in (*result, f"ground/{name}")]
    found = errors_of(ValidateJob.of({"inputs": inputs, "lat": lat, "lon": lon}, settings))
    assert isinstance(found, Report)
    return found


def by_pvlib(station: _stations.Station) -> list[str]:
    hours = station.hours.shift(30, "min")
    zenith = pvlib.solarposition.spa_python(hours.index, station.lat, station.lon)["zenith"]
    error = (pvlib.irradiance.erbs(hours["ghi"], zenith, hours.index)["dhi"] - hours["dhi"])[zenith < 85].dropna()
    return [f"{len(error)}", f"{error.mean():+.1f}", f"{np.sqrt((error**2).mean()):.1f}"]


def cells(row: pd.Series, bias: str = "bias", rmse: str = "rmse") -> list[str]:
    return [f"{row['count']}", f"{row[bias]:+.1f}", f"{row[rmse]:.1f}"]


def picture() -> None:
    draw_errors(report("Lyngby", variables="dhi"), path := ROOT / "docs/img/validation.png", dpi=100)
    Image.open(path).convert("RGB").quantize(96).save(path, optimize=True)


def section() -> str:
    picture()
    erbs = [
        [name, *cells(report(name, separation="erbs", keep_rejected=True).overall("dhi").iloc[0]), *by_pvlib(station)]
        for name, station in (("Lyngby", _stations.lyngby()), ("Potsdam", _stations.potsdam()))
    ]
    sarah = []
    for name in ("Lyngby", "Potsdam", "Graz", "Mannheim", "De Bilt"):
        row = report(name, "sarah/sarah3_monthly_2024_europe_crop.nc", climatology=True).overall("ghi").iloc[0]
        sarah.append([name, *cells(row, "relative_bias", "relative_rmse"), f"{row['correlation']:.3f}"])
    return f"""## Validation

The hourly diffuse of Erbs's model with the sun above 5°, in W m-2: from `gridsolar validate --keep-rejected`, and from
pvlib and pandas alone. pvlib takes the sun at mid-hour, and a solar constant of 1366.1 W m-2 rather than 1361.

{table(["Station", "Hours", "Bias", "RMSE", "Hours, pvlib", "Bias, pvlib", "RMSE, pvlib"], erbs)}

SARAH-3's monthly `ghi` of 2024 against each station's mean months, with `--climatology`. No station's record includes
2024, so these figures show the weather of different years more than any error of SARAH.

{table(["Station", "Months", "Bias, %", "RMSE, %", "Correlation"], sarah)}
"""
