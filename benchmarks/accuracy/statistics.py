"""Distributions against Liu and Jordan's table, and synthetic weather against measured records."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from scipy.stats import ks_2samp

import gridsolar as gs
from benchmarks.report import DATA, ROOT, table
from gridsolar.statistics import distributions, summarise, synthesise
from gridsolar.sun import toa

__all__ = ["annual_gti", "climatology", "compare", "draw", "lyngby", "mannheim", "section", "table_distance"]

YEARS, SEEDS = 40, 10
PLANES = ("35,180", "90,180", "90,90", "90,270")
MEANS = np.linspace(0.3, 0.7, 5)


def mannheim(folder: Path = DATA) -> xr.Dataset:
    return gs.open_dataset(folder / "ground/dwd_daily_mannheim_1979-2022.txt", lat=49.5063, lon=8.5584)


def lyngby(folder: Path = DATA) -> xr.Dataset:
    return gs.open_dataset(folder / "ground/dtu_lyngby_2016_hourly.csv", lat=55.79064, lon=12.52505, stamp="start")


def climatology(record: xr.Dataset) -> xr.Dataset:
    """A record's twelve long-term monthly means of ghi, and nothing else of it."""
    year = int(record["time"].dt.year[len(record["time"]) // 2])
    edges = xr.date_range(f"{year}-01-01", periods=13, freq="MS").values
    means = record["ghi"].groupby("time.month").mean().compute().rename(month="time")
    bounds = (("time", "bnds"), np.c_[edges[:-1], edges[1:]])
    return means.assign_attrs(units="W m-2").to_dataset().assign_coords(time=edges[:-1], time_bnds=bounds)


def daily_kt(record: xr.Dataset) -> xr.DataArray:
    start, end = (record["time_bnds"].isel(bnds=side) for side in (0, 1))
    return (record["ghi"] / toa(start, end, record["lat"], record["lon"])).squeeze(drop=True).compute()


def compare(made: xr.Dataset, measured: xr.Dataset) -> tuple[float, float, float]:
    """The Kolmogorov–Smirnov distance of daily KT, and the lag-one autocorrelation of each series' anomalies."""
    series = [daily_kt(each).to_series().asfreq("D") for each in (made, measured)]
    lags = [(each - each.groupby(each.index.month).transform("mean")).autocorr() for each in series]
    return float(ks_2samp(*(each.dropna() for each in series)).statistic), lags[0], lags[1]


def table_distance(family: Any) -> np.ndarray:
    """The largest gap in cumulative probability from Liu and Jordan's table, for each of its means."""
    printed = distributions._LIU_JORDAN / 1000.0
    return np.asarray(np.abs(family(MEANS).cdf(0.04 * np.arange(1, 26)[:, None]) - printed).max(0))


def annual_gti(hours: xr.Dataset, planes: tuple[str, ...] = PLANES) -> np.ndarray:
    return np.asarray(gs.irradiation(hours, planes=planes, per="year", variables=["gti"])["gti"]).ravel()


def section() -> str:
    with warnings.catch_warnings(category=gs.InputWarning, action="ignore"):
        measured = mannheim().load()
        draw(measured)
        return "\n\n".join(["## Distributions and synthetic weather", _table(), _days(measured), _hours()])


def _table() -> str:
    families = (distributions.bendt, distributions.hollands_huget)
    rows = [[f"`{each.name}`", *(f"{gap:.3f}" for gap in table_distance(each))] for each in families]
    header = ["Distribution", *(f"Mean {mean:.1f}" for mean in MEANS)]
    return f"The largest gap in cumulative probability from Liu and Jordan's table:\n\n{table(header, rows)}"


def _spells(record: xr.Dataset) -> list[str]:
    figures = summarise(record).compute().squeeze()
    often = figures["spell_frequency_by_length"].sel(length=[1, 3, 5, 10]).values
    return [*(f"{each:.1f}" for each in often), f"{float(figures['spell_longest']):.0f}"]


def _days(measured: xr.Dataset) -> str:
    means = climatology(measured)
    runs = {f"`{name}`": synthesise(means, years=YEARS, generator=name) for name in ("amato", "graham", "ar", "dar")}
    runs |= {f"`{name}`": synthesise(means, years=YEARS, generator=name) for name in ("lestienne", "aguiar")}
    runs["`amato`, from each month's own mean"] = synthesise(measured)
    runs |= {
        f"`{each}`, fitted": synthesise(means, years=YEARS, generator=each, fit=measured)
        for each in ("amato", "markov")
    }
    rows = [["Measured", "", f"{compare(measured, measured)[1]:.2f}", *_spells(measured)]]
    for name, made in runs.items():
        distance, lag, _ = compare(made := made.compute(), measured)
        rows.append([name, f"{distance:.3f}", f"{lag:.2f}", *_spells(made)])
    header = ["Series", "KS distance", "Lag one", "Spells a year, ≥ 1 day", "≥ 3", "≥ 5", "≥ 10", "Longest"]
    return f"""{YEARS} years of days from Mannheim's twelve long-term monthly means, against its record
of 1979 to 2022. The default is `amato`. KS is the Kolmogorov–Smirnov distance of daily KT,
and lag one the autocorrelation of its anomalies. Spells are days in a row with KT under 0.3.
Fitted rows have seen the record; the others have not.

{table(header, rows)}"""


def _hours() -> str:
    measured = lyngby()
    components, alone = annual_gti(measured), annual_gti(measured.drop_vars(["dni", "dhi"]))
    means = climatology(measured)
    made = np.array([annual_gti(synthesise(means, step="hour", seed=seed)) for seed in range(SEEDS)])
    rows = []
    for plane, first, second, sums in zip(PLANES, components, alone, made.T, strict=True):
        errors = [100.0 * (sums / each - 1.0) for each in (first, second)]
        cells = [f"{each.mean():+.1f} ({each.min():+.1f} to {each.max():+.1f})" for each in errors]
        rows.append([plane, f"{first:.0f}", cells[0], f"{second:.0f}", cells[1]])
    header = ["Plane", "From measured components", "Error, %", "From measured ghi alone", "Error, %"]
    return f"""Annual `gti` in kWh m-2 at Lyngby in 2016, and the error of hours made from its twelve
monthly means, with the default models: the mean and range of {SEEDS} seeds.

{table(header, rows)}"""


def draw(measured: xr.Dataset) -> None:
    """The pictures of docs/statistics.md."""
    figure = Figure((9, 2.8), layout="constrained")
    kt = np.linspace(0.0, 0.95, 400)
    for axes, mean in zip(figure.subplots(1, 3, sharey=True), (0.3, 0.5, 0.7), strict=True):
        for name in ("bendt", "hollands_huget", "olseth_skartveit", "saunier", "liu_jordan"):
            axes.plot(kt, getattr(distributions, name)(mean).cdf(kt), label=name, lw=1.3)
        axes.set(title=f"Monthly mean {mean}", xlabel="Daily KT")
    figure.axes[0].set_ylabel("Share of days below")
    figure.axes[0].legend(frameon=False, fontsize=8)
    figure.savefig(ROOT / "docs/img/kt-distributions.png", dpi=90)

    figure = Figure((9, 5), layout="constrained")
    panels = figure.subplot_mosaic("aa;bc")
    made = synthesise(climatology(measured), years=YEARS).compute()
    for label, record in (("Measured", measured), ("Generated", made)):
        days = daily_kt(record)
        panels["a"].plot(np.arange(1, 182), days.sel(time=slice("2001-01", "2001-06")), lw=1, label=label)
        panels["b"].hist(days.dropna("time"), np.arange(0.0, 0.86, 0.04), density=True, histtype="step", lw=1.3)
        often = summarise(record)["spell_frequency_by_length"].squeeze().compute()
        panels["c"].semilogy(often["length"], often.where(often > 0), "o-", ms=4)
    panels["a"].set(xlabel="Day of 2001", ylabel="Daily KT", ylim=(0.0, 0.95))
    panels["a"].legend(frameon=False, ncols=2, loc="upper left")
    panels["b"].set(xlabel="Daily KT", ylabel="Density")
    panels["c"].set(xlabel="Days in a row with KT under 0.3, at least", ylabel="Spells a year")
    figure.savefig(ROOT / "docs/img/synthetic-mannheim.png", dpi=90)
