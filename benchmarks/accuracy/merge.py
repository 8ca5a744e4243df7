"""Merging on the Dutch and Swiss networks, with stations left out of the whole call."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.report import DATA, table
from gridsolar import merge, sun

FOLDS = 7
SHRUNK = 1 / 3  # the Swiss differences, or a KT of 0.5 plus them would leave 0 to 1
FAULTS = ("a wrong unit", "a drift", "a wrong place", "stuck values")


def _dataset(rows: pd.DataFrame, column: str) -> xr.Dataset:
    ghi = rows.pivot(index="date", columns="station", values=column).rename_axis(index="time")
    places = rows.groupby("station").first()
    coords = {name: ("station", places[name].to_numpy()) for name in ("lat", "lon")}
    return xr.DataArray(ghi, attrs={"units": "W m-2"}).assign_coords(coords).to_dataset(name="ghi")


def _dutch() -> tuple[xr.Dataset, xr.Dataset]:
    rows = pd.read_csv(DATA / "networks" / "netherlands_daily.csv.gz", parse_dates=["date"])
    return _dataset(rows, "satellite"), _dataset(rows, "ground")


def _swiss() -> tuple[xr.Dataset, xr.Dataset]:
    """Only differences of daytime means are published, so they are laid on a grid whose KT is 0.5."""
    rows = pd.read_csv(DATA / "networks" / "switzerland_differences.csv.gz", parse_dates=["date"])
    lacks = _dataset(rows, "difference")
    days = lacks["time"]
    toa = sun.toa(days, days + np.timedelta64(1, "D"), lacks["lat"], lacks["lon"])
    hours = days + xr.DataArray(np.arange(0, 1440, 10).astype("timedelta64[m]"), dims="minute")
    daytime = (sun.position(hours, 46.8, 8.2).solar_elevation > 0).mean("minute")
    measured = 0.5 * toa - SHRUNK * daytime * lacks["ghi"]
    grid, ground = (lacks.copy(data={"ghi": each.values}) for each in (0.5 * toa, measured))
    height = {"elevation": ("station", rows.groupby("station")["alt"].first().to_numpy(float), {"units": "m"})}
    return grid.assign(height), ground.assign(height)


def _left_out(grid: xr.Dataset, network: xr.Dataset, folds: int, **settings: object) -> xr.Dataset:
    """The merged grid at each station, from a call that was not given it."""
    parts = []
    for fold in range(folds):
        names = network["station"].values[fold::folds]
        result = merge(grid, network.drop_sel(station=names), **settings)
        parts.append(result.sel(station=names).compute(scheduler="synchronous"))
    return xr.concat(parts, "station", "minimal", "minimal", "override").sel(station=grid["station"])


def _rms(errors: xr.DataArray, dim: str | None = None) -> xr.DataArray:
    return np.sqrt((errors**2).mean(dim))


def _row(title: str, found: xr.Dataset, truth: xr.Dataset, scale: float = 1.0) -> list[str]:
    errors = found["ghi"] - truth["ghi"].reindex_like(found["ghi"])
    years = errors.groupby("time.year")
    annual = years.mean().where(years.count() >= 0.6 * years.count().max())
    row = [title, *(f"{each / scale:.2f}" for each in (_rms(errors), _rms(errors, "time").max(), _rms(annual)))]
    if "standard_error" not in found:
        return [*row, "", ""]
    steps = (abs(errors) <= found["standard_error"]).sum() / errors.count()
    whole = (abs(errors.mean("time")) <= found["mean_standard_error"]).sum() / errors.notnull().any("time").sum()
    return [*row, f"{steps:.0%}", f"{whole:.0%}"]


def _spoilt(network: xr.Dataset, rng: np.random.Generator) -> tuple[xr.Dataset, list[str]]:
    """One station with each of the faults, of a random size."""
    whole = np.flatnonzero(network["ghi"].notnull().mean("time").values > 0.9)
    unit, drift, place, stuck = chosen = rng.choice(whole, 4, replace=False)
    ghi, lat, lon = (network[name].values.copy() for name in ("ghi", "lat", "lon"))
    ghi[:, unit] *= rng.choice([8.64, 0.0864, 24.0, 0.864, 2.065])
    ghi[:, drift] *= np.linspace(1, 1 - rng.uniform(0.1, 0.3), len(ghi))
    far = np.flatnonzero(np.hypot(lat - lat[place], 0.6 * (lon - lon[place])) > 0.7)
    other = rng.choice(far)
    lat[place], lon[place] = lat[other], lon[other]
    for first in rng.integers(len(ghi), size=10):
        ghi[first : first + rng.integers(7, 120), stuck] = ghi[first, stuck]
    spoilt = network.copy(data={"ghi": ghi}).assign_coords(lat=("station", lat), lon=("station", lon))
    return spoilt, network["station"].values[chosen].tolist()


def _faults(grid: xr.Dataset, network: xr.Dataset, trials: int) -> list[list[object]]:
    rows = []
    for trial in range(trials):
        spoilt, names = _spoilt(network, np.random.default_rng(trial))
        sound = [name for name in network["station"].values if name not in names]
        result = merge(grid, spoilt)
        lines = [line for line in result.attrs["merge_report"].splitlines() if "Dropped" in line]
        missed = [fault for name, fault in zip(names, FAULTS, strict=True) if not any(name in each for each in lines)]
        wrong = sum(line.split(":")[0] in sound for line in result.attrs["merge_dropped"].splitlines())
        errors = [
            _rms((_left_out(grid, spoilt, FOLDS, keep=keep)["ghi"] - network["ghi"]).sel(station=sound))
            for keep in ((), "all")[: 2 if trial == 0 else 1]
        ]
        rows.append([trial + 1, ", ".join(missed) or "none", wrong, *(f"{each:.2f}" for each in errors), ""][:5])
    return rows


def _alone(grid: xr.Dataset, network: xr.Dataset) -> list[str]:
    """Each station's first two years adapt its later ones."""
    errors = []
    for name in network["station"].values[network["ghi"].sel(time=slice("2005", "2006")).count("time").values > 600]:
        cell, station = grid.sel(station=[name]), network.sel(station=[name])
        found = merge(cell, station.sel(time=slice("2005", "2006")))["ghi"].values.ravel()
        later = station["time"].dt.year.values > 2006
        errors.append(
            [np.nanmean((each - station["ghi"].values.ravel())[later]) for each in (cell["ghi"].values.ravel(), found)]
        )
    return [f"{each:.1f}" for each in (*np.sqrt(np.square(errors).mean(axis=0)), *abs(np.array(errors)).max(axis=0))]


def section(trials: int = 3) -> str:
    warnings.simplefilter("ignore")
    grid, network = _dutch()
    months = [
        each.sel(time="2010").resample(time="MS").mean(keep_attrs=True).dropna("station") for each in (grid, network)
    ]
    alps, heights = _swiss()
    rows = [
        _row("Netherlands, days: the satellite", grid, network),
        _row("merged, each station left out", _left_out(grid, network, network.sizes["station"]), network),
        _row("Netherlands, the months of 2010: the satellite", *months),
        _row("merged, each station left out", _left_out(*months, months[1].sizes["station"]), months[1]),
        _row("Switzerland, days: the satellite", alps, heights, SHRUNK),
        _row(
            "merged without height, each seventh left out",
            _left_out(alps, heights, FOLDS, elevation="none"),
            heights,
            SHRUNK,
        ),
        _row("merged, each seventh left out", _left_out(alps, heights, FOLDS), heights, SHRUNK),
    ]
    header = ["", "RMSE per step", "Worst station", "RMSE per year", "Steps within the error", "Means within theirs"]
    faults = ["Trial", "Faults missed", "Sound stations dropped", "RMSE at the sound ones", "With `--keep all`"]
    alone = _alone(grid, network)
    return f"""## Merging with stations

Errors are in W m⁻², at stations that took no part in the call: not in its screening, its fit or its standard errors.
A year counts if the station has six tenths of it.
The method, and the limits of its screening, were chosen with these two networks in view.

{table(header, rows)}

The Dutch network is KNMI's 33 stations beside the SICCS satellite product, 2004 to 2016. The Swiss one is 133 stations
from 203 to 3571 m in 2018, from Carpentieri et al.'s BiasAssessment. It gives only differences from the satellite, so
they are laid on a level KT, at a third of their size, and the grid cannot serve as a drift there.

### Faulty stations

In each trial four of the Dutch stations are spoilt, at random: one has a wrong unit (a factor of 0.0864 to 24), one
loses 10 to 30 % over the record, one is given the place of another at least 75 km away, and one sticks ten times for up
to four months. Each seventh station is left out in turn, which thins the network more than above.

{table(faults, _faults(grid, network, trials))}

### One station

Each Dutch station alone, with its values of 2005 and 2006, adapts its own cell. The RMSE of the means of 2007 to 2016
falls from {alone[0]} to {alone[1]}, and the worst from {alone[2]} to {alone[3]}.
"""
