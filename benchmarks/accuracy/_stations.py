"""Hourly station measurements, read with pandas alone so that they can check gridsolar's readers too."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pvlib
import xarray as xr

from benchmarks.report import DATA


class Station(NamedTuple):
    lat: float
    lon: float
    elevation: float
    hours: pd.DataFrame  # means in W m-2, indexed by each hour's start in UTC, with its `end`

    def dataset(self, *names: str, per: str | None = None) -> xr.Dataset:
        """Some columns as a one-cell CF dataset: as they are, or as means `per` "D" or "MS"."""
        table, start, end = self.hours[list(names)], self.hours.index, self.hours["end"]
        if per:
            periods = table.interpolate(limit=1).set_axis(start + pd.Timedelta("30min")).resample(per)
            table = periods.mean()[periods.size() > 0.8 * periods.size().max()]  # without the slivers at the ends
            start, end = table.index, table.index + pd.tseries.frequencies.to_offset(per)
        data = {
            name: (("time", "lat", "lon"), table[name].to_numpy("f4")[:, None, None], {"units": "W m-2"})
            for name in names
        }
        coords = {
            "time": ("time", start.to_numpy(), {"bounds": "time_bnds"}),
            "time_bnds": (("time", "bnds"), np.stack([start.to_numpy(), end.to_numpy()], axis=1)),
            "lat": ("lat", [self.lat], {"units": "degrees_north"}),
            "lon": ("lon", [self.lon], {"units": "degrees_east"}),
        }
        return xr.Dataset(data, coords)


def _whole_hours(table: pd.DataFrame) -> pd.DataFrame:
    table.index = pd.to_datetime(table.index, utc=True).tz_localize(None)
    return table.assign(end=table.index + pd.Timedelta("1h"))


@cache
def world(name: str) -> Station:
    """A record of world_stations/, with `dni`. docs/accuracy.md says where each comes from."""
    place = pd.read_csv(DATA / "world_stations/stations.csv", index_col=0).loc[name]
    hours = _whole_hours(pd.read_csv(DATA / f"world_stations/{name}.csv", index_col=0))
    return Station(float(place.lat), float(place.lon), float(place.elevation), hours)


@cache
def lyngby() -> Station:
    """DTU's climate station, 2016."""
    return Station(
        55.79064, 12.52505, 50, _whole_hours(pd.read_csv(DATA / "ground/dtu_lyngby_2016_hourly.csv", index_col=0))
    )


@cache
def potsdam() -> Station:
    """Deutscher Wetterdienst, 2023, in hours of true solar time."""
    table = pd.read_csv(DATA / "ground/dwd_hourly_potsdam.txt", sep=";", na_values=[-999], skipinitialspace=True)
    end = pd.DatetimeIndex(pd.to_datetime(table["MESS_DATUM"], format="%Y%m%d%H:%M"))
    hours = table[["FG_LBERG", "FD_LBERG"]].set_axis(["ghi", "dhi"], axis=1) * 1e4 / 3600  # from J cm-2
    return Station(52.38, 13.06, 81, hours.assign(end=end).set_axis(end[:-1].insert(0, end[0] - pd.Timedelta("1h"))))


@cache
def golden(minutes: int = 60) -> Station:
    """NREL's test field from November 2019, as means over some quarters of an hour.

    The stamps are taken as the middles of the quarters, where the three components add up best.
    """
    table = pd.read_csv(DATA / "ground/nrel_golden_15min_2019-2020.csv", skiprows=1)
    local = pd.to_datetime(table.iloc[:, 0], format="%m/%d/%Y") + pd.to_timedelta(table.iloc[:, 1] + ":00")
    step = pd.Timedelta(minutes=minutes)
    means = table.iloc[:, 4:7].set_axis(["dhi", "dni", "ghi"], axis=1).set_axis(local).resample(step).mean()
    start = means.index + pd.Timedelta("7h") - pd.Timedelta("7.5min")
    return Station(39.742, -105.179, 1829, means.set_axis(start).assign(end=start + step))


@cache
def graz() -> Station:
    """SOLID's collector field, with `gti` at 30° south: February to October 2017, since the other months are faulty."""
    table = _whole_hours(pd.read_csv(DATA / "ground/graz_2017_hourly_tilt30.csv", index_col=0))
    return Station(47.0472, 15.4364, 344, table.loc["2017-02":"2017-10"])


@cache
def alamosa() -> Station:
    """SURFRAD, 1 January 2016: a cloudless day over snow at 2317 m."""
    minutes, _ = pvlib.iotools.read_surfrad(DATA / "ground/surfrad_slv16001.dat")
    return Station(37.70, -105.92, 2317, _whole_hours(minutes[["ghi", "dhi"]].resample("h").mean()))


@cache
def lamont() -> Station:
    """ARM's Southern Great Plains site, 5 July 2019."""
    with xr.open_dataset(DATA / "ground/arm_sgp_brs_20190705.cdf") as file:
        minutes = file[["down_short_hemisp", "down_short_diffuse_hemisp"]].to_dataframe()
    return Station(36.605, -97.485, 318, _whole_hours(minutes.set_axis(["ghi", "dhi"], axis=1).resample("h").mean()))


@cache
def greensboro() -> Station:
    """A typical year, TMY3, which is mostly modelled."""
    hours, site = pvlib.iotools.read_tmy3(DATA / "modelled/tmy3_greensboro.csv", coerce_year=1990)
    hours = hours[["ghi", "dhi"]].astype(float).shift(-1, freq="h")
    return Station(site["latitude"], site["longitude"], site["altitude"], _whole_hours(hours))


@cache
def miami() -> Station:
    """A typical year, TMY2, which comes with pvlib and is mostly modelled."""
    hours, site = pvlib.iotools.read_tmy2(Path(pvlib.__file__).parent / "data/12839.tm2")
    hours = hours[["GHI", "DHI"]].set_axis(["ghi", "dhi"], axis=1)
    return Station(site["latitude"], site["longitude"], site["altitude"], _whole_hours(hours))


@cache
def era5_berlin() -> Station:
    """One cell of ERA5 in 2017. Its diffuse is ssrd less fdir."""
    with xr.open_dataset(DATA / "era5/era5_oldcds_hourly_2017_berlin_ssrd_fdir.nc") as file:
        cell = file[["ssrd", "fdir"]].isel(latitude=0, longitude=0).load() / 3600
    hours = pd.DataFrame({"ghi": cell.ssrd, "dhi": cell.ssrd - cell.fdir}, cell.indexes["time"] - pd.Timedelta("1h"))
    return Station(float(cell.latitude), float(cell.longitude), 50, _whole_hours(hours))


class Record(NamedTuple):
    station: Callable[[], Station]
    climate: str
    place: str  # the records of one place are left out of a fit together


# What the default chain is fitted on.
RECORDS = {
    "Desert Rock": Record(partial(world, "desert_rock"), "Desert", "Nevada"),
    "Desert Rock, 1998": Record(partial(world, "desert_rock_1998"), "Desert", "Nevada"),
    "Golden": Record(golden, "High plain", "Colorado"),
    "Table Mountain": Record(partial(world, "table_mountain"), "High plain", "Colorado"),
    "Lyngby": Record(lyngby, "Temperate", "Denmark"),
    "Potsdam": Record(potsdam, "Temperate", "Germany"),
    "Bondville": Record(partial(world, "bondville"), "Temperate", "Illinois"),
    "Goodwin Creek": Record(partial(world, "goodwin_creek"), "Humid subtropics", "Mississippi"),
    "Cachoeira Paulista": Record(partial(world, "cachoeira_paulista"), "Humid subtropics", "Brazil"),
    "Sunyani": Record(partial(world, "sunyani"), "Wet tropics", "Ghana"),
    "Bauchi": Record(partial(world, "bauchi"), "Dust", "Nigeria"),
    "Fort Peck": Record(partial(world, "fort_peck"), "Snowy winters", "Montana"),
}
