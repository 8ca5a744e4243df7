"""How much the choices behind the horizons matter, and the picture for the page on terrain."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from PIL import Image

import gridsolar as gs
from benchmarks.report import DATA, ROOT, table
from gridsolar.io.dem.source import open_dem

DEM = DATA / "dem" / "srtm_davos_projected.tif"
ERA5 = DATA / "era5" / "era5_oldcds_hourly_202001_davos_ssrd_tisr.nc"


def _sun_hours(horizon: xr.DataArray, elevation: Any, azimuth: Any) -> Any:
    """By brute force, for the sun's place in each minute."""
    known, skylines = horizon["direction"].values, horizon.values.reshape(len(horizon), -1).T
    return np.array([(elevation > np.interp(azimuth, known, each, period=360)).sum() / 60 for each in skylines])


def _shadow_rows() -> list[list[str]]:
    """A steady beam turns `dni` into hours of sun."""
    relief = open_dem(str(DEM))
    dem, rows = relief.dem, []
    box, lat, lon = (9.84, 46.79, 9.90, 46.82), 46.805, 9.87
    dense = None
    for day in ("2020-12-21", "2020-03-20", "2020-06-21"):
        minutes = np.datetime64(day, "s") + 30 + 60 * np.arange(1440)
        elevation, azimuth = gs.sun.position(minutes, lat, lon)
        beam = 600 * np.maximum(np.sin(np.radians(elevation)), 0).reshape(24, 60).mean(axis=1)
        hourly = {name: ("time", share * beam, {"units": "W m-2"}) for name, share in (("ghi", 1.2), ("bhi", 1.0))}
        sky = xr.Dataset(hourly, {"time": minutes[::60] - 30, "lat": lat, "lon": lon})
        result = gs.irradiation(sky, stamp="start", dem=dem, bbox=box, per="day", variables="dni", units="Wh m-2")
        hours = result["dni"][0, ::3, ::3].compute() / 600
        if dense is None:
            window = relief.within(_window(dem, result))
            dense = window.horizons(directions=720)[:, ::3, ::3].compute()
        expected = _sun_hours(dense, elevation, azimuth)
        error = 60 * (hours.values.ravel() - expected)
        rows.append(
            [
                day,
                f"{expected.mean():.2f}",
                f"{error.mean():+.1f}",
                f"{abs(error).mean():.1f}",
                f"{np.percentile(abs(error), 99):.0f}",
            ]
        )
    return rows


def _window(dem: xr.DataArray, part: xr.Dataset) -> tuple[slice, slice]:
    rows, columns = (dem.indexes[dim].slice_indexer(*part[dim].values[[0, -1]]) for dim in ("y", "x"))
    return rows, columns


def picture() -> None:
    result = gs.irradiation(ERA5, dem=DEM, variables="ghi,gti,sky_view").compute()
    panels = (
        (result["sky_view"], "Sky view", "cividis"),
        (result["ghi"][0], "Horizontal, kWh m⁻²", "inferno"),
        (result["gti"][0, 0], "On the ground, kWh m⁻²", "inferno"),
    )
    figure, axes = plt.subplots(1, 3, figsize=(8.4, 3.6), layout="constrained")
    for axis, (values, title, colours) in zip(axes, panels, strict=True):
        image = axis.imshow(values, cmap=plt.get_cmap(colours, 16), interpolation="nearest")
        figure.colorbar(image, ax=axis, shrink=0.8)
        axis.set(title=title, xticks=[], yticks=[])
    figure.savefig(path := ROOT / "docs" / "img" / "terrain.png", dpi=90)
    plt.close(figure)
    Image.open(path).convert("RGB").quantize(96).save(path, optimize=True)


def section() -> str:
    picture()
    return f"""## Terrain

Hours of sun in a day, on every ninth cell of 4.6 × 3.3 km of the Davos DEM. gridsolar takes hourly steps and horizons
in 48 directions. The reference takes the sun in every minute and horizons in 720 directions, from the same ray tracer.
Errors are in minutes. The tests compare horizons and shadow times with closed forms, and the
[speed page](speed/terrain.md) compares the beam with GRASS r.sun.

{table(["Day", "Mean hours of sun", "Mean error", "Mean absolute error", "99th percentile"], _shadow_rows())}
"""
