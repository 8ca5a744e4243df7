"""Separation models against measured diffuse radiation, and the fit of the default model."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
import pvlib

import gridsolar as gs
from benchmarks.accuracy import _fit
from benchmarks.accuracy import _stations as stations
from benchmarks.accuracy._stations import RECORDS, Station
from benchmarks.report import table

Site = Callable[[], Station]

MEASURED: dict[str, Site] = {"Lyngby": stations.lyngby, "Potsdam": stations.potsdam, "Golden": stations.golden}
CHECKS: dict[str, Site] = {
    "Golden, 15 min": lambda: stations.golden(15),
    "Alamosa, a day": stations.alamosa,
    "Lamont, a day": stations.lamont,
    "South Pole": partial(stations.world, "south_pole"),
    "Greensboro": stations.greensboro,
    "Miami": stations.miami,
    "ERA5 Berlin": stations.era5_berlin,
}
PVLIB = ("dirint", "disc", "erbs", "erbs_driesse", "orgill_hollands", "louche", "boland")
OURS = ("consensus", "brl", "skartveit_olseth_tuft", "engerer2", "erbs")
PROCEDURES = (
    {"separation": "liu_jordan", "transposition": "isotropic"},
    {"profile": "kusuda_ishii", "transposition": "isotropic"},
    {"profile": "collares_pereira_rabl"},
    {"profile": "esra", "transposition": "muneer"},
    {"separation": "page"},
    {"separation": "erbs_daily"},
    {},
)
_SUMMARIES = (("Mean", np.mean), ("Worst", np.max))


@cache
def steps(site: Site) -> pd.DataFrame:
    """The station's table, indexed by the middle of each step, with pvlib's sun and the models' inputs."""
    station = site()
    middle = pd.DatetimeIndex(station.hours.index + (station.hours["end"] - station.hours.index) / 2, tz="UTC")
    sun = pvlib.solarposition.ephemeris(middle, station.lat, station.lon)
    found = station.hours.set_axis(middle).join(sun[["zenith", "azimuth", "solar_time"]])
    found["cos_zenith"] = np.cos(np.radians(found.zenith)).clip(lower=0)
    found["dni_extra"] = pvlib.irradiance.get_extra_radiation(middle, 1361.0)
    toa = (found.dni_extra * found.cos_zenith).where(found.ghi.notna())
    found["kt"] = (found.ghi / toa).clip(0, 1).where(toa > 0)
    day = (middle + pd.Timedelta(hours=station.lon / 15)).date
    found["daily_kt"] = (found.kt * toa).groupby(day).transform("sum") / toa.groupby(day).transform("sum")
    near = found[["kt", "cos_zenith"]]
    return found.join([near.shift(1).add_suffix("_before"), near.shift(-1).add_suffix("_after")])


def by_pvlib(site: Site, name: str) -> pd.Series:
    """Diffuse radiation, with pvlib's default arguments."""
    found = steps(site)
    result = getattr(pvlib.irradiance, name)(found.ghi, found.zenith, found.index)
    return found.ghi - (result if name == "dirint" else result["dni"]) * found.cos_zenith


def by_engine(site: Site, variable: str = "dhi", **settings: Any) -> np.ndarray:
    result = gs.irradiation(site().dataset("ghi"), per="step", variables=[variable], **settings)
    return result[variable].values.ravel()


def errors(site: Site, modelled: Any, variable: str = "dhi") -> tuple[float, float]:
    """RMSE in W m-2 and bias in per cent, with the sun above 5°."""
    found = steps(site)
    error = (modelled - found[variable])[found.zenith < 85].dropna()
    return float(np.sqrt((error**2).mean())), float(100 * error.mean() / found[variable][error.index].mean())


def _cell(rmse: float, bias: float) -> str:
    return f"{rmse:.1f} ({bias:+.1f} %)"


def over_dirint(name: str, dhi: Any) -> float:
    found = _fit.hours(name)
    return _rmse(found, dhi) / _rmse(found, found.dirint)


def _rmse(found: pd.DataFrame, dhi: Any) -> float:
    return float(np.sqrt(((dhi - found.dhi)[_fit.scored(found)] ** 2).mean()))


def _records() -> str:
    rows, ratios = [], []
    for name, record in RECORDS.items():
        data, found = _fit.opened(record.station().dataset("ghi")), _fit.hours(name)
        others = [
            gs.irradiation(data, per="step", variables="dhi", separation=each).dhi.values.ravel() for each in OURS
        ]
        ratios.append([over_dirint(name, dhi) for dhi in (*_fit.hourly_diffuse(name), *others)])
        rows.append(
            [name, record.climate, f"{_rmse(found, found.dirint):.1f}", *(f"{each:.2f}" for each in ratios[-1])]
        )
    rows += [[f"**{label}**", "", "", *(f"{each:.3f}" for each in of(ratios, axis=0))] for label, of in _SUMMARIES]
    header = ["Record", "Climate", "DIRINT, W m-2", "**`adaptive`, left out**", "As shipped"]
    return table([*header, *(f"`{name}`" for name in OURS)], rows)


def _checks() -> str:
    methods: dict[str, Callable[[Site], Any]] = {
        "**`adaptive`**": by_engine,
        "`consensus`": lambda site: by_engine(site, separation="consensus"),
        "pvlib's DIRINT": lambda site: by_pvlib(site, "dirint"),
    }
    rows = ([name, *(_cell(*errors(site, run(site))) for run in methods.values())] for name, site in CHECKS.items())
    return table(["Record", *methods], rows)


def graz_by_pvlib() -> pd.Series:
    """The plane at 30° south, by DIRINT and Perez."""
    found, dhi = steps(stations.graz), by_pvlib(stations.graz, "dirint")
    given = (found.zenith, found.azimuth, (found.ghi - dhi) / found.cos_zenith, found.ghi, dhi, found.dni_extra)
    return pvlib.irradiance.get_total_irradiance(30, 180, *given, albedo=0.2, model="perez")["poa_global"]


def _graz() -> str:
    site = stations.graz
    results = {
        "**Default**": by_engine(site, "gti", planes=["30,180"]),
        "`--defaults 0.1`": by_engine(site, "gti", planes=["30,180"], defaults="0.1"),
        "pvlib's DIRINT and Perez": graz_by_pvlib(),
        "`erbs` and Perez": by_engine(site, "gti", planes=["30,180"], separation="erbs", transposition="perez"),
    }
    return table(["Chain", "Graz"], ([label, _cell(*errors(site, gti, "gti"))] for label, gti in results.items()))


def _procedures() -> str:
    def annual(data: Any, **settings: Any) -> np.ndarray:
        result = gs.irradiation(data, per="total", planes=["35,180", "90,90"], min_coverage=0.8, **settings).compute()
        return np.append(result.dhi.values, result.gti.values)

    sites = (stations.lyngby(), stations.potsdam())
    truth = np.concatenate([annual(site.dataset("ghi", "dhi"), transposition="perez") for site in sites])
    rows = []
    for settings in PROCEDURES:
        sums = np.concatenate([annual(site.dataset("ghi", per="MS"), **settings) for site in sites])
        flags = " ".join(f"--{key} {value}" for key, value in settings.items())
        rows.append([f"`{flags}`" if flags else "Default", *(f"{error:+.1f}" for error in 100 * (sums / truth - 1))])
    header = [f"{site} {what}" for site in ("Lyngby", "Potsdam") for what in ("dhi", "35° south", "east wall")]
    return table(["Options", *header], rows)


def section() -> str:
    return f"""## Separation

RMSE of hourly diffuse radiation from global radiation alone, with the sun above 5°, over that of pvlib's DIRINT with
its default arguments. "Left out" refits the coefficients without the record's place; Desert Rock's two records are one
place, and so are Golden and Table Mountain. The model's terms were chosen with all records in view, so that column
still flatters it a little. `consensus` was fitted at Lyngby, Potsdam and Golden.

{_records()}

Bauchi is the only record of dust, so leaving it out leaves none. On all records the fit gives
{", ".join(f"{each:.2f}" for each in _fit.hourly_fit()[-1])}.

These took no part in the fit or the choice, except Golden as hourly means. Figures are RMSE in W m-2, and bias. Alamosa
is a cloudless day over snow, and Lamont a summer day. The last three are themselves modelled. ERA5's hours are smoother
than a station's, and its beam includes light that is scattered forward, so every model finds more diffuse than it has.

{_checks()}

A measured plane at 30° south, in the sound months of February to October, from global radiation alone:

{_graz()}

The classical procedures from twelve monthly means: per cent error of the annual sum, against the measured hourly
components with Perez's sky. Both stations are in the default's fit.

{_procedures()}
"""
