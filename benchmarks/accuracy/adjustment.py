"""Quantile delta mapping: the change that it keeps, and its values beside xsdba's."""

import warnings

import numpy as np
import xarray as xr

import gridsolar as gs
from benchmarks.report import DATA, table
from gridsolar.sun import toa

__all__ = ["section"]

YEARS, CHANGE = 20, 1.03


def section() -> str:
    import xsdba

    with warnings.catch_warnings(action="ignore"):
        mannheim = _kt("dwd_daily_mannheim_1979-2022.txt", 49.5063, 8.5584)
        de_bilt = _kt("knmi_debilt_daily.txt", 52.1, 5.18)
        past, later = 0.2 + 0.55 * de_bilt[: 365 * YEARS], 0.2 + 0.55 * de_bilt[365 * YEARS :]
        reference = _record(mannheim[: 365 * YEARS], 1981, step=0.25)
        rows = []
        for name, future in (("The same weather", CHANGE * past), ("The next twenty years", CHANGE * later)):
            model = xr.concat([_record(past, 1981), _record(future, 2071)], "time")
            ours = {
                method: gs.adjust(model, reference, method=method)["kt"].values[:, 0, 0] for method in ("qdm", "eqm")
            }
            series = [each["kt"][:, 0, 0].drop_vars(["lat", "lon"]) for each in (reference, model)]
            halves = series[1][: len(past)], series[1][len(past) :]
            peer = xsdba.QuantileDeltaMapping.train(series[0], halves[0], nquantiles=50, kind="*", group="time.month")
            theirs = np.concatenate([peer.adjust(each, interp="nearest").values for each in halves])
            changes = (_change(each) for each in (series[1].values, ours["qdm"], theirs, ours["eqm"]))
            apart = np.abs(ours["qdm"] - theirs)
            rows.append(
                [name, *changes, f"{apart.mean():.4f}", f"{np.quantile(apart, 0.99):.3f}", f"{apart.max():.3f}"]
            )
    header = [
        "Future, times 1.03",
        "Model, %",
        "`qdm`, %",
        "xsdba, %",
        "`eqm`, %",
        "Mean difference",
        "99 % within",
        "Worst",
    ]
    return f"""## Bias adjustment

The "model" is De Bilt's daily KT of 1981 to 2000, made too steady (0.2 + 0.55 KT), on cells of 1°. The reference is
Mannheim's, on cells of 0.25°. The table gives the change in mean KT, and how far the daily KT of `qdm` lies from that
of xsdba {xsdba.__version__} with the same 50 quantiles, which takes the nearest where `qdm` interpolates.

{table(header, rows)}

Where the weather differs too, the quantiles change by different ratios. Those are kept, and the mean's follows from
them. Measurements: Deutscher Wetterdienst and KNMI.
"""


def _kt(name: str, lat: float, lon: float) -> np.ndarray:
    """From 1981 on, without leap days. A gap takes the day before."""
    data = gs.open_dataset(DATA / "ground" / name, lat=lat, lon=lon, start="1981", end="2020").squeeze().load()
    kt = (data["ghi"] / toa(data["time_bnds"][:, 0], data["time_bnds"][:, 1], lat, lon)).to_series()
    kt = kt.resample("D").mean().ffill().bfill()
    return np.asarray(kt[(kt.index.month != 2) | (kt.index.day != 29)].clip(0.0, 0.9), np.float32)


def _record(kt: np.ndarray, year: int, step: float = 1.0) -> xr.Dataset:
    edges = xr.date_range(str(year), periods=len(kt) + 1, calendar="noleap").values
    axis = np.arange(step / 2, 2, step)
    values = np.tile(kt[:, None, None], (1, axis.size, axis.size))
    coords = {
        "time": ("time", edges[:-1], {"bounds": "time_bnds"}),
        "time_bnds": (("time", "bnds"), np.c_[edges[:-1], edges[1:]]),
    }
    return xr.Dataset(
        {"kt": (("time", "lat", "lon"), values, {"units": "1"})}, coords | {"lat": 49 + axis, "lon": 8 + axis}
    )


def _change(kt: np.ndarray) -> str:
    return f"{100 * (kt[365 * YEARS :].mean(dtype=float) / kt[: 365 * YEARS].mean(dtype=float) - 1):+.2f}"
