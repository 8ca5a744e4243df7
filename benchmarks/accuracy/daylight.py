"""Daylight against CIBSE's tables and a typical year, and availability from coarser input against that from hours."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import gridsolar as gs
from benchmarks.accuracy import _stations
from benchmarks.accuracy._budget_tables import CIBSE_17, CIBSE_18, LATITUDES
from benchmarks.report import DATA, ROOT, table
from gridsolar import sun
from gridsolar.models import daylight

CURVES = {"daylight_availability": "Global", "diffuse_daylight_availability": "Diffuse"}
# Kew and London break the run of their neighbours, and Stornoway's column repeats Aberdeen's.
MISPRINTS = [(11, 51.47), (12, 51.47), (12, 51.52), *((month, 58.22) for month in (1, 2, 10, 11, 12))]


def possible(lowest_sun: float) -> pd.DataFrame:
    """CIBSE's tables by month and latitude. Their working day is an hour earlier from April to September."""
    days = pd.date_range("1998-01-01", "1998-12-31")
    declination = sun.esra(days.day_of_year.to_numpy(float)).declination[:, None]
    shift = days.month.isin(range(4, 10))[:, None].astype(float)
    shares = daylight.possible_daylight(np.array(LATITUDES), declination, 9 - shift, 17.5 - shift, lowest_sun)
    return pd.DataFrame(shares, days.month, LATITUDES).groupby(level=0).mean()


def sound(misses: pd.DataFrame) -> pd.DataFrame:
    """Differences from Table 17, without its misprints."""
    return misses.mask(pd.DataFrame({lat: {m: (m, lat) in MISPRINTS for m in misses.index} for lat in misses}))


def _curves(data: xr.Dataset, **settings: Any) -> xr.Dataset:
    return gs.irradiation(data, variables=list(CURVES), per="total", **settings).squeeze().compute()


def _coarse() -> str:
    rows = []
    for name, station in {"Lyngby": _stations.lyngby(), "Potsdam": _stations.potsdam()}.items():
        truth = _curves(station.dataset("ghi", "dhi"))
        for label, per in {"Hourly ghi": None, "Daily ghi": "D", "Monthly ghi": "MS"}.items():
            miss = abs(_curves(station.dataset("ghi", per=per))[list(CURVES)] - truth[list(CURVES)])
            rows.append(
                [name, label, *(f"{how(miss[each].values):.3f}" for each in CURVES for how in (np.mean, np.max))]
            )
    return table(
        ["Station", "Input", *(f"{each}, {how}" for each in CURVES.values() for how in ("mean", "worst"))], rows
    )


def _greensboro() -> str:
    year = pd.read_csv(DATA / "modelled/tmy3_greensboro.csv", header=1)
    year = year[(year["ETR (W/m^2)"] > 120) & (year["GH illum (lx)"] > 0)]
    ghi, dhi, toa = (year[f"{name} (W/m^2)"].to_numpy(float) for name in ("GHI", "DHI", "ETR"))
    rows = []
    for ours, (name, column) in zip(
        daylight.illuminance(ghi, dhi, ghi / toa, 45.0), {"Global": "GH", "Diffuse": "DH"}.items(), strict=True
    ):
        theirs = (
            100 * year[f"{column} illum (lx)"].to_numpy()
        )  # the file is in hundreds of lux, whatever its header says
        miss = 100 * (ours - theirs) / theirs.mean()
        rows.append([name, f"{theirs.mean():,.0f}", f"{miss.mean():+.1f}", f"{np.sqrt((miss**2).mean()):.1f}"])
    return table(["", "Mean, lx", "Bias, %", "RMSE, %"], rows)


def draw() -> None:
    figure = Figure((9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    data, levels = _stations.potsdam().dataset("ghi", "dhi"), np.arange(0, 100_001, 2000).tolist()
    curves = _curves(data, levels=levels, summer_time="4-9")
    for name, label in CURVES.items():
        left.plot(curves["level"] / 1000, curves[name], label=label)
    left.set(title="Potsdam, 2023", xlabel="Illuminance, klx", ylabel="Share of the working day above it", ylim=(0, 1))
    left.legend(frameon=False)
    source = DATA / "sarah/sarah3_monthly_2024_europe_crop.nc"
    name = "diffuse_daylight_availability"
    maps = gs.irradiation(source, variables=[name], levels=[15000], per="year", bbox=(-11, 49, 3, 61))
    maps[name].squeeze().plot.imshow(
        ax=right, cmap="cividis", levels=np.arange(0.4, 0.61, 0.02), interpolation="nearest", cbar_kwargs={"label": ""}
    )
    right.set(
        title="Diffuse above 15 klx in 2024\nfrom SARAH-3 © (2024) EUMETSAT", xlabel="Longitude", ylabel="Latitude"
    )
    figure.savefig(ROOT / "docs/img/daylight.png", dpi=80)


def section() -> str:
    draw()
    twilight, five = (possible(-4.0) - CIBSE_17).abs(), (possible(5.0) - CIBSE_18).abs()
    return f"""## Daylight

`possible_daylight` is within {five.max().max():.3f} of all 132 monthly values of CIBSE's Table 18. It is within
{sound(twilight).max().max():.3f} of Table 17, apart from {len(MISPRINTS)} misprints, of which the worst is off by
{twilight.max().max():.3f}.

Hourly illuminance against Greensboro's typical year, with the sun above about 5°. That file's illuminance is itself
modelled, so this compares two models. There is no check against measured illuminance.

{_greensboro()}

Annual availability at the default levels from global radiation alone, less that from the station's measured hours of
global and diffuse, as an absolute share of the working day:

{_coarse()}"""
