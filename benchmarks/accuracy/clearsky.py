"""The clear-sky models against their printed results, a measured day, a satellite product and a climate model."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pvlib
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy import _clearsky_tables as printed
from benchmarks.report import DATA, table
from gridsolar import clearsky
from gridsolar.models import clearsky as models
from gridsolar.ufunc import REGISTRY


def _worst(errors: Any) -> str:
    return f"{np.nanmax(np.abs(errors)):.2%}"


def _appendix_rows() -> Iterator[list[str]]:
    for name in printed.GLOBAL:
        beam = _worst(printed.appendix_errors(name, printed.BEAM)) if name in printed.BEAM else "none given"
        errors = printed.appendix_errors(name, printed.GLOBAL)
        yield [f"`{name}`", beam, _worst(errors[:, printed.ZENITHS <= 60]), _worst(errors[:, printed.ZENITHS > 60])]


def _example_rows() -> Iterator[list[str]]:
    def row(what: str, expected: list[float], ours: list[Any], digits: int = 0) -> list[str]:
        return [what, *(", ".join(f"{float(each):.{digits}f}" for each in values) for values in (expected, ours))]

    def daily(linke: float) -> Any:
        day = models.design_days(40, linke=linke).sel(month=8, surface="horizontal")
        return np.array([day.daily_beam, day.daily_diffuse, day.daily_beam + day.daily_diffuse])

    sun = float(np.sin(np.radians(36.93))), 1367 * 0.971
    yield row("2: beam", [563], [models.esra(*sun, 5.5).dni_clear])
    yield row("3: diffuse at Linke 3.5", [113], [models.esra(*sun, 3.5).dhi_clear])
    yield row("3: diffuse at Linke 6, there read off a graph", [175], [models.esra(*sun, 6.0).dhi_clear])
    for lat, hourly, sums in ((30, [1009, 198, 167], [8088, 984, 1560]), (40, [947, 342, 174], [7872, 1968, 1656])):
        day = models.design_days(lat).sel(month=8, hour=11.5)
        flat, wall = day.sel(surface="horizontal"), day.sel(surface="S")
        what = f"4: global, and a south wall's beam and diffuse, at {lat}° N"
        yield row(f"{what}, 11:30", [*hourly], [flat.beam + flat.diffuse, wall.beam, wall.diffuse])
        means = [flat.daily_beam + flat.daily_diffuse, wall.daily_beam, wall.daily_diffuse]
        yield row(f"{what}, daily mean", [each / 24 for each in sums], means)
    for linke, factors in ((5.5, [0.76, 1.57, 0.90]), (3.2, [1.03, 0.94, 1.02])):
        yield row(f"4: factors for beam, diffuse and global at Linke {linke}", factors, daily(linke) / daily(3.5), 2)


def _alamosa() -> xr.Dataset:
    """A cloudless day over snow at 2317 m, with its pressure and humidity, in means of ten minutes."""
    minutes = pvlib.iotools.read_surfrad(DATA / "ground" / "surfrad_slv16001.dat")[0].tz_localize(None)
    names = {"ghi": "W m-2", "dni": "W m-2", "pressure": "hPa", "temp_air": "degC", "relative_humidity": "%"}
    day = minutes[[*names]].resample("10min").mean().rename_axis("time").to_xarray()
    for name, units in names.items():
        day[name].attrs["units"] = units
    return gs.open_dataset(day.rename(temp_air="temperature"), lat=37.70, lon=-105.92, stamp="start").load()


def _scores(ours: xr.DataArray, theirs: xr.DataArray) -> str:
    """Bias and RMSE as shares of the mean, weighed by area."""
    error = theirs.copy(data=ours.values) - theirs
    area: Any = np.cos(np.radians(theirs["lat"])) * error.notnull()
    bias, square, mean = (float(each.weighted(area).mean()) for each in (error, error**2, theirs))
    return f"{bias / mean:+.1%}, {square**0.5 / mean:.1%}"


def _model_rows() -> Iterator[list[str]]:
    day = _alamosa()
    sun = gs.irradiation(day, per="step", variables="toa")["toa"]
    extra = 1361.0 * 1.034
    high = sun.values > 0.3 * extra
    beam = models.linke_from_dni(day["dni"].values, sun.values / extra, extra, day["pressure"].values)
    linke = float(np.median(beam[high]))
    sarah = gs.open_dataset(DATA / "sarah" / "sarah3_monthly_2024_europe_crop.nc")[["ghi_clear", "time_bnds"]]
    sarah = sarah.thin(lat=8, lon=8).load()
    cmip = gs.open_dataset(DATA / "cmip" / "rsdscs_Amon_MPI-ESM-LR_sstClim_r1i1p2_185001-185212.nc", end="1850")
    cmip = cmip.thin(lat=2, lon=4).load()
    heights = DATA / "dem" / "eobs_elevation_0.25deg.nc"
    for family, name in sorted(REGISTRY):
        if family == "clearsky":
            shared = {"clearsky": name, "per": "step", "variables": "ghi,dni"}
            measured = clearsky(day, linke=linke, **shared).compute()
            yield [
                f"`{name}`",
                *(_scores(measured[part], day[part].where(sun.values > 0)) for part in ("ghi", "dni")),
                _scores(clearsky(sarah, elevation=heights, **shared)["ghi"], sarah["ghi_clear"]),
                _scores(clearsky(cmip, **shared)["ghi"], cmip["ghi_clear"]),
            ]


def section() -> str:
    sheets = (("", 840.0), ("_patm", 1013.25))
    sheet = [printed.spreadsheet_errors(DATA / f"reference/nrel_bird_2012-08-16{end}.csv", hpa) for end, hpa in sheets]
    columns = ["Model", "Alamosa `ghi`", "Alamosa `dni`", "SARAH-3 `SISC`", "MPI-ESM-LR `rsdscs`"]
    return f"""## Clear sky

Bird's `ghi`, `dni` and `dhi` are within {np.abs(sheet).max():.3%} of every sunlit row of NREL's spreadsheet, at two
pressures. ESRA's beam is within {np.abs(printed.table_8_errors()).max():.2f} W m-2 of all of CIBSE's Table 8.

The largest differences from Bird and Hulstrom's Appendix A, over its three atmospheres and eight zenith angles up to
85°. Bird's global at low sun is a [known departure](departures.md#clear-sky) of the appendix from its own
equations. Hoyt's unprinted tables are fitted to this appendix, so its row checks the rest of that model.

{table(["Model", "Beam", "Global, to 60°", "Global, beyond 60°"], _appendix_rows())}

CIBSE's examples, in W m-2:

{table(["Example", "Printed", "gridsolar"], _example_rows())}

Each model's bias and RMSE, as shares of the mean. Alamosa is one measured cloudless day (SURFRAD, 1 January 2016) in
steps of ten minutes, with its own pressure and humidity; the turbidity comes from its beam around noon, so `dni` is no
independent check. The other two are monthly clear skies from other models, against the world's maps: SARAH-3
over European land in 2024, with E-OBS's elevation, and MPI-ESM-LR over the globe in 1850.

{table(columns, _model_rows())}
"""
