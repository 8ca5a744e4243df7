"""NREL's own layout of HDF5, as in the NSRDB: values by time and site, with the sites in a table named meta."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import xarray as xr

from gridsolar.io.files.stored import QUANTITY, Source, Stored, from_xarray, unreadable

__all__ = ["open_nsrdb"]

_SITE = ("latitude", "longitude", "elevation", "timezone")
_QUANTITIES = {"total_precipitable_water": "water", "clearsky_dni": "dni_clear", "clearsky_dhi": "dhi_clear"}


@dataclass(frozen=True)
class _Dataset:
    path: str
    name: str

    def __getitem__(self, key: Any) -> Any:
        with h5py.File(self.path) as file:
            return file[self.name][key]


def open_nsrdb(path: Path, label: str) -> Source | None:
    """None for any other HDF5 file."""
    try:
        with h5py.File(path) as file:
            if not {"meta", "time_index"} <= file.keys():
                return None
            sites = file["meta"]
            site = {name: sites[name] for name in _SITE if name in sites.dtype.names}
            times = pd.to_datetime(file["time_index"][:].astype(str), utc=True).tz_localize(None)
            within_day = len(times) > 1 and times[1] - times[0] < pd.Timedelta("1D")
            fields = {
                name: _stored(str(path.absolute()), name, each, within_day)
                for name, each in file.items()
                if getattr(each, "shape", None) == (len(times), len(sites))
            }
            coords = {"time": times, "lat": ("site", site["latitude"]), "lon": ("site", site["longitude"])}
            local = within_day and "ghi" in fields and _is_local(times, file["ghi"], site)
    except (OSError, KeyError, ValueError, TypeError, ZeroDivisionError) as error:
        raise unreadable(label, error) from None
    heights = {"elevation": ("site", site["elevation"], {"units": "m"})} if "elevation" in site else {}
    source = from_xarray(xr.Dataset(heights, coords), label)
    stated = {"timezone": f"{site['timezone'][0]:+g}"} if local else {}
    return replace(source, variables=source.variables | fields, stated=stated)


def _is_local(times: pd.DatetimeIndex, ghi: h5py.Dataset, site: dict[str, Any]) -> bool:
    """The layout calls for UTC, but files made from downloads keep the zone of their sites. Noon tells which."""
    if np.unique(site.get("timezone", ())).size != 1:
        return False
    times = times[times < times[0] + pd.Timedelta("10D")]
    sun = np.radians(15 * (times.hour + times.minute / 60 - 12) + site["longitude"][0])
    utc, local = (
        np.nansum(ghi[: len(times), 0] * np.cos(sun - np.radians(15 * zone))) for zone in (0, site["timezone"][0])
    )
    return bool(local > utc and times[-1] - times[0] > pd.Timedelta("20h"))


def _stored(path: str, name: str, dataset: h5py.Dataset, instants: bool) -> Stored:
    stated = {key.removeprefix("psm_"): value for key, value in sorted(dataset.attrs.items())}
    units = stated.get("units", "")
    attrs = {
        "units": units.decode() if isinstance(units, bytes) else str(units),
        "scale_factor": 1 / float(stated.get("scale_factor", 1)),  # unlike CF's, it divides
        "add_offset": float(stated.get("add_offset", stated.get("offset", 0))),
    }
    attrs |= {"cell_methods": "time: point"} if instants else {}
    attrs |= {QUANTITY: _QUANTITIES[name]} if name in _QUANTITIES else {}
    return Stored(("time", "site"), dataset.shape, np.dtype(dataset.dtype), attrs, _Dataset(path, name), dataset.chunks)
