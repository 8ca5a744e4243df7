"""Made-up weather whose truth is known everywhere, a grid that gets it wrong, and stations that measure it."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import gaussian_filter

from gridsolar import sun

LAT, LON = np.linspace(-36, -33, 16), np.linspace(146, 150, 21)


def smooth(rng, count, width, shape=(LAT.size, LON.size)):
    """Random maps with a standard deviation of one."""
    maps = gaussian_filter(rng.normal(size=(count, *shape)), (0, width, width))
    return maps / maps.std()


def on_grid(kt, step="D", lat=LAT, lon=LON, start="2021-01-01"):
    """The dataset of `ghi` for maps of KT."""
    edges = pd.date_range(start, periods=len(kt) + 1, freq=step).values
    coords = {"time": edges[:-1], "lat": lat, "lon": lon}
    kt = xr.DataArray(kt, coords)
    ghi = kt * sun.toa(kt.time, kt.time.copy(data=edges[1:]), kt.lat, kt.lon)
    data = ghi.astype(np.float32).drop_attrs().assign_attrs(units="W m-2").to_dataset(name="ghi")
    data = data.assign_coords(time_bnds=(("time", "bnds"), np.c_[edges[:-1], edges[1:]]))
    data["time"].attrs["bounds"] = "time_bnds"
    return data


def weather(count=120, seed=0, step="D"):
    """The truth, and a grid that is too bright and has errors of its own from day to day."""
    rng = np.random.default_rng(seed)
    kt = 0.48 + 0.2 * np.tanh(rng.normal(size=(count, 1, 1))) + 0.07 * smooth(rng, count, 2)
    wrong = 1.06 * kt + 0.025 * smooth(rng, count, 4) + 0.004 * rng.normal(size=kt.shape)
    return on_grid(kt, step), on_grid(wrong, step)


def stations(truth, count=24, seed=0, noise=0.005):
    """Named S0, S1 and so on, each in a cell of its own."""
    rng = np.random.default_rng(seed)
    shape = truth.sizes["lat"], truth.sizes["lon"]
    rows, columns = np.unravel_index(rng.choice(np.prod(shape), count, replace=False), shape)
    picked = truth.isel(lat=xr.DataArray(rows, dims="station"), lon=xr.DataArray(columns, dims="station"))
    picked["ghi"] = picked["ghi"].copy(data=picked["ghi"].values * (1 + noise * rng.normal(size=picked["ghi"].shape)))
    return picked.assign_coords(station=[f"S{number}" for number in range(count)])


def table(network):
    return network["ghi"].to_dataframe().reset_index()[["station", "lat", "lon", "time", "ghi"]]


def rmse(data, truth):
    return float(np.sqrt(((data["ghi"] - truth["ghi"]) ** 2).mean()))
