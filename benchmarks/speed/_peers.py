"""The shared job in atlite and pvlib, each as fast as we could make it.

An atlite cutout stores the sun's angles, so it gets them for nothing. pvlib works them out by its quickest formulas; it
is also timed with them given. Both run in float32 on all cores, in chunks small enough for the processor's cache.
"""

import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pvlib
import xarray as xr
from atlite.convert import convert_irradiation
from atlite.pv.orientation import get_orientation
from dask.system import CPU_COUNT

import gridsolar as gs
from gridsolar.sun import position

Job = Callable[[], np.ndarray]


def _cutout(dataset: xr.Dataset) -> xr.Dataset:
    ghi = dataset["ghi"].values
    middle = dataset["time"].values + np.timedelta64(30, "m")
    elevation, azimuth = np.empty_like(ghi), np.empty_like(ghi)
    for first in range(0, len(ghi), 48):
        part = slice(first, first + 48)
        elevation[part], azimuth[part] = position(
            middle[part, None, None], dataset["lat"].values[:, None], dataset["lon"].values
        )
    day = dataset["time"].dt.dayofyear.values[:, None, None]
    extra = pvlib.irradiance.get_extra_radiation(day, 1361.0).astype(np.float32)
    toa = extra * np.maximum(np.sin(np.radians(elevation)), 0)
    fields = {
        "influx": ghi,
        "influx_toa": toa,
        "solar_altitude": np.radians(elevation),
        "solar_azimuth": np.radians(azimuth),
    }
    cutout = xr.Dataset({name: (("time", "y", "x"), values) for name, values in fields.items()}, {"time": middle})
    places = {"lat": ("y", dataset["lat"].values.astype("f4")), "lon": ("x", dataset["lon"].values.astype("f4"))}
    return cutout.assign(albedo=np.float32(0.2)).assign_coords(places)


def _with_atlite(cutout: xr.Dataset) -> xr.DataArray:
    plane = get_orientation({"slope": np.float32(35.0), "azimuth": np.float32(180.0)})
    with warnings.catch_warnings(action="ignore"):
        return (convert_irradiation(cutout, plane, trigon_model="other").sum("time", skipna=False) / 1e3).compute()


def atlite_from_file(dataset: xr.Dataset, folder: Path, hours: int = 96) -> Callable[[], None]:
    """The job from a compressed cutout to a stored map."""
    gs.write(_cutout(dataset).chunk(time=hours), folder / "cutout.nc")

    def job() -> None:
        with xr.open_dataset(folder / "cutout.nc", chunks={"time": hours}) as cutout:
            _with_atlite(cutout).to_netcdf(folder / "atlite.nc")

    return job


def peer_jobs(dataset: xr.Dataset, atlite_hours: int = 96, pvlib_hours: int = 12) -> dict[str, Job]:
    """Functions that give the annual sum on 35° south, in kWh m-2."""
    cutout = _cutout(dataset)
    ghi, day = dataset["ghi"].values, dataset["time"].dt.dayofyear.values[:, None, None]
    zenith, azimuth = 90 - np.degrees(cutout["solar_altitude"].values), np.degrees(cutout["solar_azimuth"].values)
    extra = pvlib.irradiance.get_extra_radiation(day, 1361.0).astype(np.float32)

    lat, lon = np.radians(dataset["lat"].values[:, None]).astype("f4"), dataset["lon"].values.astype("f4")
    hour = (dataset["time"].dt.hour.values[:, None, None] + 0.5).astype("f4")

    def own_angles(part: slice) -> tuple[np.ndarray, np.ndarray]:
        declination = pvlib.solarposition.declination_spencer71(day[part]).astype("f4")
        equation = pvlib.solarposition.equation_of_time_spencer71(day[part]).astype("f4")
        hour_angle = np.radians(15 * (hour[part] - 12) + lon + equation / 4)
        from_zenith = pvlib.solarposition.solar_zenith_analytical(lat, hour_angle, declination)
        from_north = pvlib.solarposition.solar_azimuth_analytical(lat, hour_angle, declination, from_zenith)
        return np.degrees(from_zenith), np.degrees(from_north).astype("f4")

    def pvlib_part(given: bool, first: int) -> np.ndarray:
        part = slice(first, first + pvlib_hours)
        angles = (zenith[part], azimuth[part]) if given else own_angles(part)
        split = pvlib.irradiance.erbs(ghi[part], angles[0], day[part].astype("f4"))
        sky = (split["dni"], ghi[part], split["dhi"], extra[part])
        plane = np.float32(35), np.float32(180)
        found = pvlib.irradiance.get_total_irradiance(*plane, *angles, *sky, albedo=0.2, model="reindl")
        return np.nansum(found["poa_global"], axis=0, dtype=float)

    def with_pvlib(given: bool) -> np.ndarray:
        with ThreadPoolExecutor(CPU_COUNT) as pool, warnings.catch_warnings(action="ignore"):
            return np.asarray(sum(pool.map(partial(pvlib_part, given), range(0, len(ghi), pvlib_hours)))) / 1e3

    return {
        "atlite": partial(_with_atlite, cutout.chunk(time=atlite_hours).persist()),
        "pvlib": partial(with_pvlib, False),
        "pvlib, angles given": partial(with_pvlib, True),
    }
