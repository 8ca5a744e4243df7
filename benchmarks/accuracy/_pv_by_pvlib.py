"""PV systems and rows by pvlib alone, in short sub-steps of hourly weather, and that weather as a dataset."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pvlib
import xarray as xr
from pvlib.bifacial import infinite_sheds

_UNITS = {"ghi": "W m-2", "dhi": "W m-2", "wind_speed": "m s-1"}


@dataclass
class Site:
    """`hours` has ghi, dhi, temperature in °C and wind_speed, indexed by the starts of whole hours in UTC."""

    lat: float
    lon: float
    hours: pd.DataFrame
    parts: int = 6

    def dataset(self, table: pd.DataFrame | None = None, step: str = "h") -> xr.Dataset:
        table = self.hours if table is None else table
        start, end = table.index.to_numpy(), (table.index + pd.tseries.frequencies.to_offset(step)).to_numpy()
        data = {
            name: (("time", "lat", "lon"), each.to_numpy("f4")[:, None, None], {"units": _UNITS.get(name, "degC")})
            for name, each in table.items()
        }
        coords = {
            "time": ("time", start, {"bounds": "time_bnds"}),
            "time_bnds": (("time", "bnds"), np.stack([start, end], axis=1)),
            "lat": ("lat", [self.lat], {"units": "degrees_north"}),
            "lon": ("lon", [self.lon], {"units": "degrees_east"}),
        }
        return xr.Dataset(data, coords)

    @cached_property
    def fine(self) -> pd.DataFrame:
        """The sub-steps. KT, the diffuse fraction, temperature and wind are held through each hour."""
        offsets = pd.to_timedelta((np.arange(self.parts) + 0.5) / self.parts, "h")
        times = pd.DatetimeIndex((self.hours.index.values[:, None] + offsets.values).ravel(), tz="UTC")
        fine = self.hours.iloc[np.arange(len(times)) // self.parts].set_axis(times)
        fine = fine.join(pvlib.solarposition.spa_python(times, self.lat, self.lon)[["zenith", "azimuth"]])
        extra = pvlib.irradiance.get_extra_radiation(times, 1361.0, method="nrel")
        toa = extra * np.cos(np.radians(fine["zenith"])).clip(lower=0)
        mean_toa = np.repeat(self.hourly(toa), self.parts)
        shape = (toa / mean_toa).fillna(1.0)
        ghi, bhi = fine["ghi"] * shape, (fine["ghi"] - fine["dhi"]).clip(0, np.minimum(fine["ghi"], mean_toa)) * shape
        return fine.assign(ghi=ghi, dhi=ghi - bhi, dni=(bhi * extra / toa).fillna(0.0), extra=extra)

    def hourly(self, values: Any) -> Any:
        return np.reshape(np.asarray(values), (-1, self.parts)).mean(axis=1)

    def angles(self, plane: tuple[float, float] | dict[str, Any]) -> tuple[Any, Any]:
        """Tilt and azimuth, of a fixed plane or of a tracker with those arguments."""
        if isinstance(plane, tuple):
            return plane
        pose = pvlib.tracking.singleaxis(self.fine["zenith"], self.fine["azimuth"], axis_azimuth=180, **plane)
        return pose["surface_tilt"].fillna(0.0), pose["surface_azimuth"].fillna(180.0)

    def pv(self, system: str, plane: Any, sky: str = "perez") -> Any:
        """The hourly capacity factor of pvgis or pvwatts."""
        fine, (tilt, azimuth) = self.fine, self.angles(plane)
        given = (tilt, azimuth, *(fine[name] for name in ("zenith", "azimuth", "dni", "ghi", "dhi", "extra")))
        light = pvlib.irradiance.get_total_irradiance(*given, albedo=0.2, model=sky)
        light = light.where(fine["zenith"] < 90).fillna(pvlib.irradiance.get_total_irradiance(*given, albedo=0.2))
        incidence, weather = (
            pvlib.irradiance.aoi(*given[:4]),
            (light["poa_global"], fine["temperature"], fine["wind_speed"]),
        )
        if system == "pvwatts":
            inside = light["poa_direct"] * pvlib.iam.physical(incidence) + light["poa_diffuse"]
            power = pvlib.pvsystem.pvwatts_dc(inside, pvlib.temperature.fuentes(*weather, 45.0), 1.0, -0.0047)
            return self.hourly(pvlib.inverter.pvwatts(power * (1 - 0.1408), 1 / 1.1 / 0.96))
        diffuse = pvlib.iam.martin_ruiz_diffuse(tilt, 0.155)
        inside = light["poa_direct"] * pvlib.iam.martin_ruiz(incidence, 0.155)
        inside += light["poa_sky_diffuse"] * diffuse["sky"] + light["poa_ground_diffuse"] * diffuse["ground"]
        heat = pvlib.temperature.faiman(*weather, 26.9, 6.2)
        return self.hourly(0.86 * pvlib.pvarray.huld(inside, heat, 1.0, cell_type="csi", k_version="pvgis6").clip(0))

    def sheds(self, plane: Any, gcr: float, sky: str) -> tuple[Any, Any]:
        """Hourly irradiance on the front and on the back of rows 2 m wide, whose middles are 1.5 m high."""
        fine = self.fine
        sun, light = (fine["zenith"], fine["azimuth"]), (fine["ghi"], fine["dhi"], fine["dni"])
        found = infinite_sheds.get_irradiance(
            *self.angles(plane), *sun, gcr, 1.5, 2.0 / gcr, *light, 0.2, model=sky, dni_extra=fine["extra"]
        )
        return self.hourly(found["poa_front"]), self.hourly(found["poa_back"])
