"""PV yield against pvlib, against atlite, from long steps, and against measured plants."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy._pv_by_pvlib import Site
from benchmarks.report import DATA, table

_BERLIN = DATA / "era5/era5_oldcds_hourly_2017_berlin_ssrd_fdir.nc"
_NAMES = {"temp_air": "temperature", "air_temperature": "temperature"}
_TRACKER = {"max_angle": 60, "backtrack": False}


def _run(data: Any, variables: str = "pv", **settings: Any) -> xr.Dataset:
    return gs.irradiation(data, variables=variables, **{"per": "step"} | settings).compute()


def _off(ours: Any, theirs: Any) -> str:
    return f"{100 * (np.sum(ours, dtype=float) / np.sum(theirs, dtype=float) - 1):+.2f}"


def _rmse(ours: Any, theirs: Any) -> str:
    return f"{100 * np.sqrt(np.mean(np.square(ours - theirs))):.2f}"


def _station(name: str, lat: float, lon: float, year: slice = slice(None)) -> Site:
    """Gaps are filled with the same hour of the days around them, so that every comparison has all hours."""
    hours = pd.read_csv(DATA / name, index_col=0, parse_dates=True).rename(columns=_NAMES).tz_localize(None).asfreq("h")
    hours = hours.filter(["ghi", "dhi", "temperature", "wind_speed"]).loc[year]
    hours = hours.groupby(hours.index.hour).transform(lambda each: each.interpolate(limit_direction="both"))
    ghi = hours["ghi"].clip(lower=0)
    return Site(lat, lon, hours.assign(ghi=ghi, dhi=hours["dhi"].clip(0, ghi)))


def _sites() -> dict[str, tuple[Site, int]]:
    """Each with a tilt. Desert Rock has no thermometer in this record, so both sides get a made-up desert's air."""
    with xr.open_dataset(_BERLIN) as file:
        cell = file.isel(latitude=0, longitude=0).load()
    ghi, beam = cell.ssrd.clip(0) / 3600, cell.fdir.clip(0) / 3600
    weather = {
        "ghi": ghi,
        "dhi": (ghi - beam).clip(0),
        "temperature": cell.t2m - 273.15,
        "wind_speed": np.hypot(cell.u10, cell.v10),
    }
    berlin = Site(
        float(cell.latitude), float(cell.longitude), pd.DataFrame(weather, cell.indexes["time"] - pd.Timedelta("1h"))
    )
    desert = _station("world_stations/desert_rock.csv", 36.62373, -116.01947, slice("2023", "2023"))
    day, hour = desert.hours.index.dayofyear, desert.hours.index.hour
    desert.hours["temperature"] = 19 + 12 * np.cos((day - 200) / 365 * 2 * np.pi) + 7 * np.cos((hour - 22) / 12 * np.pi)
    desert.hours["wind_speed"] = np.random.default_rng(0).weibull(2, day.size) * 4
    bauchi = _station("world_stations/bauchi.csv", 10.28526, 9.85059)
    return {"Berlin, ERA5": (berlin, 35), "Desert Rock": (desert, 35), "Bauchi": (bauchi, 15)}


def _chains(sites: dict[str, tuple[Site, int]]) -> str:
    rows = []
    for name, (site, tilt) in sites.items():
        planes = {f"{tilt},180": (tilt, 180), "90,90": (90, 90), "single-axis": _TRACKER}
        for system in ("pvgis", "pvwatts"):
            ours = _run(site.dataset(), planes=list(planes), pv_system=system)["pv"].values[..., 0, 0]
            theirs = [site.pv(system, plane) for plane in planes.values()]
            rows.append(
                [name, f"`{system}`", f"{ours[0].sum():.0f}", *map(_off, ours, theirs), _rmse(ours[0], theirs[0])]
            )
    header = ["Site", "System", "South, kWh per kWp", "South, %", "East wall, %", "Tracker, %", "South, hourly RMSE"]
    return table(header, rows)


def _rows(sites: dict[str, tuple[Site, int]]) -> str:
    planes = {
        "25,180:gcr=0.4": ((25, 180), 0.4),
        "35,180:gcr=0.7": ((35, 180), 0.7),
        "90,90:gcr=0.25": ((90, 90), 0.25),
        "single-axis:gcr=0.35": ({"max_angle": 60, "gcr": 0.35}, 0.35),
        "single-axis:gcr=0.35,backtrack=no": (_TRACKER, 0.35),
    }
    errors = []
    for site, _ in sites.values():
        for ours, theirs in (("isotropic", "isotropic"), ("hay", "haydavies")):
            found = _run(site.dataset(), "gti,gti_back", planes=list(planes), transposition=ours).sum(
                ["time", "lat", "lon"]
            )
            front, back = np.sum([site.sheds(*each, theirs) for each in planes.values()], axis=-1).T
            mine, behind = found["gti"].values, found["gti_back"].values
            errors.append([mine / front, (mine + 0.8 * behind) / (front + 0.8 * back), behind / back])
    errors = 100 * (np.array(errors) - 1)
    worst = np.take_along_axis(errors, abs(errors).argmax(axis=0)[None], 0)[0]
    rows = [[f"`{name}`", *(f"{each:+.2f}" for each in row)] for name, row in zip(planes, worst.T, strict=True)]
    return table(["Plane", "Front, %", "Front and 0.8 of the back, %", "Back alone, %"], rows)


def _cutouts(folder: Path) -> dict[str, Path]:
    """ERA5 as atlite derives a cutout from it, and a month of a real one, which lacks temperature and gets 285 K."""
    from atlite.pv.solar_position import SolarPosition

    with xr.open_dataset(_BERLIN) as file:
        era5 = file.rename(longitude="x", latitude="y").sortby("y").load()
    era5 = era5.assign_coords(lon=era5.x, lat=era5.y)
    sun = SolarPosition(era5, time_shift=pd.Timedelta("-30min"))
    toa = gs.sun.toa(era5.time - np.timedelta64(1, "h"), era5.time, era5.y, era5.x)
    fluxes = {"influx_direct": era5.fdir / 3600, "influx_diffuse": (era5.ssrd - era5.fdir) / 3600, "influx_toa": toa}
    fields = {name: each.clip(0).drop_attrs().assign_attrs(units="W m**-2") for name, each in fluxes.items()}
    fields |= {"albedo": xr.full_like(era5.t2m, 0.2).drop_attrs(), "temperature": era5.t2m}
    built = xr.Dataset(fields | {"solar_altitude": sun.altitude, "solar_azimuth": sun.azimuth})
    real = xr.load_dataset(DATA / "cases/atlite_cutout.nc")
    real["temperature"] = xr.full_like(real["albedo"], 285.0).drop_attrs().assign_attrs(units="K")
    cutouts = {
        "Berlin, 2017": built.assign_attrs(real.attrs).transpose("time", "y", "x"),
        "A month of a real cutout": real,
    }
    for number, cutout in enumerate(cutouts.values()):
        cutout.drop_encoding().to_netcdf(folder / f"{number}.nc")
    return {name: folder / f"{number}.nc" for number, name in enumerate(cutouts)}


def _atlite() -> str:
    import atlite
    import geopandas

    rows = []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, path in _cutouts(Path(folder)).items():
            cutout = atlite.Cutout(path)
            frame = shapely.box(*cutout.bounds)
            corner = shapely.Polygon(shapely.get_coordinates(frame)[:3])
            shapes = geopandas.GeoSeries({"one": corner, "other": frame - corner}, crs=4326)
            for tilt, azimuth in ((35, 180), (20, 90)):
                plane = {"slope": tilt, "azimuth": azimuth}
                theirs = (
                    cutout.pv("CSi", plane, shapes=shapes, per_unit=True, aggregate_time=None)
                    .transpose("time", ...)
                    .values
                )
                settings = {"regions": shapes, "pv_system": "atlite", "transposition": "isotropic"}
                ours = _run(path, planes=[(tilt, azimuth)], **settings)["pv"].values[0]
                worst = f"{100 * abs(ours - theirs).max():.1f}"
                rows.append([name, f"{tilt},{azimuth}", _off(ours, theirs), _rmse(ours, theirs), worst])
    return table(["Cutout", "Plane", "Yield, %", "Hourly RMSE", "Worst hour"], rows)


def _long_steps(sites: dict[str, tuple[Site, int]]) -> str:
    lyngby = _station("ground/dtu_lyngby_2016_hourly.csv", 55.79064, 12.52505)
    bauchi = sites["Bauchi"][0]
    bauchi = Site(bauchi.lat, bauchi.lon, bauchi.hours["2021-10":"2022-08"])
    rows = []
    for name, (site, tilt) in {
        "Bauchi": (bauchi, 15),
        "Lyngby": (lyngby, 35),
        "Berlin, ERA5": sites["Berlin, ERA5"],
    }.items():

        def total(data: xr.Dataset, tilt: int = tilt) -> float:
            return _run(data, planes=[(tilt, 180)], per="total")["pv"].item()

        hours = site.hours["2017":"2017"] if "Berlin" in name else site.hours
        days = hours.drop(columns="dhi").resample("D").mean()
        extremes = hours["temperature"].resample("D").agg(["min", "max"]).add_prefix("temperature_")
        truth = total(site.dataset(hours))
        inputs = [site.dataset(hours.drop(columns="dhi"))]
        inputs += [
            site.dataset(each.resample(step).mean(), step)
            for step in ("D", "MS")
            for each in (days, days.join(extremes))
        ]
        rows.append([name, f"{truth:.0f}", *(_off(total(each), truth) for each in inputs)])
    header = ["Site", "kWh per kWp", "Hours", "Days", "Days with extremes", "Months", "Months with extremes"]
    return table(header, rows)


def _plants() -> list[tuple[str, float, float, str, pd.DataFrame]]:
    """Each plant's name, place and plane, and its weather with the measured output for each kWp."""
    weather = pd.read_csv(DATA / "pv/reunion_Meteo_Terre_Sainte_01-15-10-2022.txt", index_col=0, parse_dates=True)
    weather = weather.tz_convert(None)[["GHI", "DBT", "Ws10"]].set_axis(["ghi", "temperature", "wind_speed"], axis=1)
    power = pd.read_csv(DATA / "pv/reunion_PV_ENERPOS_01-15-10-2022.txt", index_col=0, parse_dates=True, dayfirst=True)
    power = power.shift(-4, freq="h").reindex(weather.index)
    records = [
        (
            f"Réunion, {plane}",
            -21.333,
            55.483,
            plane,
            weather.assign(pv=power[columns].sum(axis=1, skipna=False) / watts),
        )
        for plane, columns, watts in (("9,14", ["Inv1_AC", "Inv2_AC"], 18900), ("9,194", ["Inv3_AC", "Inv4_AC"], 30240))
    ]
    for number, (megawatts, lat, lon) in enumerate([(6.6, 38.04778, 114.95139), (20.0, 38.18306, 117.45722)]):
        record = pd.read_csv(DATA / f"pv/pvod_station0{number}_15min.csv", index_col=0, parse_dates=True)
        record = record.rename(columns={"total_irradiance": "ghi", **_NAMES}).assign(pv=record["power_mw"] / megawatts)
        records.append(
            (f"Hebei, {megawatts:g} MW", lat, lon, "33,180", record[["ghi", "temperature", "wind_speed", "pv"]])
        )
    _, lat, lon, _, record = records[2]
    return [*records, ("Hebei, 6.6 MW, sensor taken as in the plane", lat, lon, "0,180", record)]


def _measured() -> str:
    rows = []
    for name, lat, lon, plane, record in _plants():
        # The stamps are taken as the middles of their steps.
        step = record.index[1] - record.index[0]
        hours = record.resample("h").mean().shift(1, freq=-step / 2)
        data = Site(lat, lon, hours.drop(columns="pv")).dataset()
        for system in ("pvgis", "pvwatts", "atlite"):
            ours = pd.Series(_run(data, planes=[plane], pv_system=system)["pv"].values.ravel(), hours.index)
            pairs = pd.DataFrame({"ours": ours, "theirs": hours["pv"]})[hours["ghi"] > 0].dropna()
            days = pairs.resample("D").sum().query("theirs > 0")
            daily = f"{100 * np.sqrt(np.mean((days['ours'] - days['theirs']) ** 2)) / days['theirs'].mean():.1f}"
            rows.append([name, len(days), f"`{system}`", _off(*pairs.T.values), _rmse(*pairs.T.values), daily])
    return table(["Plant", "Days", "System", "Bias, %", "Hourly RMSE", "Daily RMSE, %"], rows)


def section() -> str:
    sites = _sites()
    return f"""## PV yield

Errors are gridsolar's less the reference's. Hourly errors are in per cent of the rated power. Nothing was fitted.

### Against pvlib

A year of hours, against pvlib's models on sub-steps of ten minutes, under the Perez sky. The south plane is tilted by
35°, or 15° at Bauchi. Desert Rock's record has no temperature or wind, so both sides get the same made-up ones.

{_chains(sites)}

Rows against pvlib's infinite sheds: the worst annual sum of the three sites, under the isotropic and Hay's sky. pvlib
counts a limited number of rows, and takes the ground as shaded once the sun is within 5° of the horizon across them.

{_rows(sites)}

### Against atlite

`--pv-system atlite --transposition isotropic` against `pv("CSi", shapes=...)`, for two regions. atlite takes the sun at
the middle of each hour, and gives nothing when that is less than 1° high.

{_atlite()}

### From days and months

The `pvgis` yield on the south plane from means of `ghi`, temperature and wind, in per cent of that from the hours with
their diffuse part. Extremes are the means of the daily lowest and highest temperatures. Bauchi has eleven whole months.
At Berlin the reference is ERA5's own beam, which is more than separation finds in the same hours of `ghi`.

{_long_steps(sites)}

### Against measured plants

From each site's own `ghi`, temperature and wind as hourly means, with the systems' default losses, by day. The records
are used as they are, with any outages, curtailment, snow and dirt. ENERPOS on Réunion is a pair of ventilated roofs
(PIMENT laboratory, October 2022). The Hebei plants are those of the PVOD data set (Yao et al. 2021).

The 6.6 MW plant's output is the same share of its pyranometer's reading in winter as in summer, and that reading
reaches 95 % of the extraterrestrial in December. So the sensor probably lies in the modules' plane, though it is listed
as horizontal. The last rows take it so, a choice made after seeing the first.

{_measured()}
"""
