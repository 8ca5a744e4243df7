"""Radiation from sunshine and cloud, and sunshine from the others, against stations, ERA5 and a climate model."""

import warnings
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import gridsolar as gs
from benchmarks.accuracy._cloud_fit import as_months, cmip, de_bilt, elevation, fit, scored_land, station
from benchmarks.report import DATA, ROOT, table
from gridsolar import calibrate
from gridsolar.models import cloud
from gridsolar.ufunc import REGISTRY, Model

_RADIATION = ["ghi", "bhi", "dhi", "dni"]
_RELEASES = ("0.2", "0.1")


class Case(NamedTuple):
    title: str
    data: xr.Dataset
    per: str = "step"


@cache
def _mannheim() -> xr.Dataset:
    return station("dwd_daily_mannheim_1979-2022.txt", 49.5063, 8.5584, 98.0)


@cache
def _potsdam() -> xr.Dataset:
    return station("dwd_hourly_potsdam.txt", 52.38, 13.06, 81.0)


@cache
def _de_bilt(sunshine: bool = False) -> xr.Dataset:
    return de_bilt() if sunshine else de_bilt().drop_vars("sunshine")


@cache
def _cornwall() -> xr.Dataset:
    return gs.open_dataset(DATA / "era5" / "era5_oldcds_hourly_201805_cornwall.nc").load()


def _run(data: xr.Dataset, per: str, variable: str = "ghi", **settings: Any) -> xr.DataArray:
    return gs.irradiation(data, per=per, variables=variable, **settings)[variable].compute()


def _without_radiation(data: xr.Dataset) -> xr.Dataset:
    return data.drop_vars(_RADIATION, errors="ignore")


def _scores(ours: xr.DataArray, theirs: xr.DataArray) -> str:
    """Bias and RMSE as shares of the mean, weighed by area."""
    error = ours - theirs
    area: Any = np.cos(np.radians(theirs["lat"])) * error.notnull()
    bias, square, mean = (float(each.weighted(area).mean()) for each in (error, error**2, theirs))
    return f"{bias / mean:+.1%}, {square**0.5 / mean:.1%}"


def _family(name: str) -> list[Model]:
    return [model for (family, _), model in sorted(REGISTRY.items()) if family == name]


def _compared(cases: Sequence[Case], names: Sequence[str | None], variable: str = "ghi") -> str:
    """A row for each model, and a column for each case. None is the default."""
    columns = [(_without_radiation(case.data), case.per, _run(case.data, case.per, variable)) for case in cases]
    rows = [
        [
            f"`{name}`" if name else "**default**",
            *(_scores(_run(data, per, variable, cloud_model=name), measured) for data, per, measured in columns),
        ]
        for name in names
    ]
    return table(["Model", *(case.title for case in cases)], rows)


def _calibration_rows() -> Iterator[list[str]]:
    for title, data in (("Mannheim, sunshine", _mannheim()), ("De Bilt, cloud", _de_bilt())):
        fitted, row = calibrate(data, years="odd").compute(), [title]
        for per in ("month", "day"):
            measured = _run(data, per)
            even = measured.where(measured["time"].dt.year % 2 == 0)
            row += [_scores(_run(_without_radiation(data), per, calibration=each), even) for each in (None, fitted)]
        yield row


def _sunshine_rows() -> Iterator[list[str]]:
    stations = [_mannheim(), _potsdam(), _potsdam().drop_vars("dhi"), _de_bilt(sunshine=True)]
    measured = [_run(data, "month", "sunshine") for data in stations]
    for model in _family("sunshine"):
        from_cloud = "cloud_cover" in model.formula.parameters
        yield [
            f"`{model.name}`",
            "cloud" if from_cloud else "radiation",
            *(
                _scores(_run(data, "month", "sunshine", sunshine_model=model.name), recorded)
                if not from_cloud or "cloud_cover" in data
                else ""
                for data, recorded in zip(stations, measured, strict=True)
            ),
        ]


def _sunny_months(days: xr.Dataset) -> xr.Dataset:
    months = gs.irradiation(days, per="month", variables="ghi,relative_sunshine", units="W m-2").compute()
    return gs.open_dataset(months).load()


def _monthly_rows() -> Iterator[list[str]]:
    months = as_months(_de_bilt(), "ghi", "cloud_cover")
    even = months["time"].dt.year % 2 == 0
    ireland = gs.open_dataset(str(DATA / "providers" / "era5_monthly_ireland_*.nc")).load()
    cases = {
        "De Bilt, even years": (months, even),
        "De Bilt, even years to 2000": (months, even & (months["time"].dt.year <= 2000)),
        "De Bilt, even years from 2004": (months, even & (months["time"].dt.year >= 2004)),
        "De Bilt, November to January of even years": (months, even & months["time"].dt.month.isin([11, 12, 1])),
        "ERA5 over Ireland, 17 years": (ireland, True),
    }
    for title, (data, scored) in cases.items():
        measured = _run(data, "step").where(scored)
        yield [title, *(_scores(_run(_without_radiation(data), "step", defaults=each), measured) for each in _RELEASES)]


def _cmip_rows() -> Iterator[list[str]]:
    first, second = (cmip().sel(time=year) for year in ("1850", "1851"))
    own = _run(second, "year")
    runs = {
        "**default**": (cmip(), {}),
        "with the model's albedo": (cmip("rsus"), {}),
        "with the model's `rsdscs`": (cmip("rsdscs"), {}),
        "`--defaults 0.1`": (cmip(), {"defaults": "0.1"}),
        "`kasten_czeplak`": (cmip(), {"cloud_model": "kasten_czeplak"}),
        "`mac3`": (cmip(), {"cloud_model": "mac3"}),
        "`gridsolar calibrate` on 1850": (cmip(), {"calibration": calibrate(first).compute()}),
    }
    area, land = np.cos(np.radians(own["lat"])), scored_land()
    wet = land & (abs(own["lat"]) < 20) & (second["cloud_cover"].mean("time") > 0.65)
    for title, (data, settings) in runs.items():
        ours = _run(_without_radiation(data.sel(time="1851")), "year", **settings)
        error = (ours / own - 1).isel(time=0)
        shares = [f"{float((abs(error) > 0.1).weighted(area * each).mean()):.0%}" for each in (land, elevation() != 0)]
        worst = f"{float(error.where(land).min()):+.0%}, {float(error.where(land).max()):+.0%}"
        regions = (land, wet, land & (own["lat"] < -66), elevation() == 0)
        yield [title, *shares, worst, *(_scores(ours.where(region), own) for region in regions)]


def picture() -> None:
    own, ours = (_run(data, "year").mean("time") for data in (cmip(), _without_radiation(cmip())))
    panels = (
        (ours, "From clt, kWh m⁻² a year", "inferno", (400, 2600)),
        (own, "The model's rsds", "inferno", (400, 2600)),
        (100 * (ours / own - 1), "Difference, %", "RdBu_r", (-55, 55)),
    )
    figure, axes = plt.subplots(1, 3, figsize=(9.6, 2.5), layout="constrained")
    for axis, (values, title, colours, limits) in zip(axes, panels, strict=True):
        centred = values.roll(lon=values.sizes["lon"] // 2).sortby("lat", ascending=False)
        image = axis.imshow(centred, cmap=plt.get_cmap(colours, 11), clim=limits, interpolation="nearest")
        figure.colorbar(image, ax=axis, location="bottom", shrink=0.8)
        axis.set(title=title, xticks=[], yticks=[])
    figure.savefig(ROOT / "docs" / "img" / "cloud.png", dpi=90)


def section() -> str:
    warnings.simplefilter("ignore", gs.InputWarning)
    picture()
    models = [model for model in _family("cloud") if model is not cloud.reddy_humidity]  # its table is not printed
    of_global = [model for model in models if model.formula.returns != ("dhi",)]
    dry = [model for model in of_global if "relative_humidity" not in model.formula.parameters]
    of_sunshine = [model.name for model in dry if "relative_sunshine" in model.formula.parameters]
    of_cloud = [model.name for model in dry if model.name not in of_sunshine and not model.coefficients]
    of_diffuse = [model.name for model in models if "dhi" in model.formula.returns]
    mannheim = _mannheim().sel(time=slice("2003", "2012"))
    sunny = [
        Case("Mannheim, monthly input", _sunny_months(mannheim)),
        Case("Mannheim, daily input", mannheim),
        Case("Potsdam, hourly input", _potsdam()),
    ]
    cloudy = [
        Case("De Bilt, monthly input", as_months(_de_bilt(), "ghi", "cloud_cover")),
        Case("De Bilt, daily input", _de_bilt()),
        Case("ERA5 Cornwall, hourly input", _cornwall()),
    ]
    diffuse = [
        Case("Mannheim, days summed to months", mannheim, "month"),
        Case("ERA5 Cornwall, hours summed to days", _cornwall(), "day"),
    ]
    fits = ["Daily input", "Months, default", "Months, fitted", "Days, default", "Days, fitted"]
    recorders = ["Mannheim", "Potsdam, with diffuse", "Potsdam, global alone", "De Bilt"]
    regions = ["Land over 10 % off", "All land", "Extremes", "Land", "Wet tropics", "Antarctica", "Sea"]
    refitted = ", ".join(f"`{name}` {value:.3f}" for name, value in fit().items())
    return f"""## Radiation from sunshine and cloud

A pair of figures is the bias and the RMSE of `ghi`, as shares of the mean, at the input's own step.

### Monthly cloud

The default, `mixed_days`, has four coefficients. They are fitted on the odd years at De Bilt, and on 1850 in MPI-ESM-LR
over the land in every other band of 30° of longitude. A refit gives {refitted}.
The figures here are from the other years and the other land. The model's form was chosen with those two records in
view; Ireland took no part in it.

{table(["Input", "Default", "`--defaults 0.1`"], _monthly_rows())}

At one cover, De Bilt gets more light after its observers gave way to instruments in 2002, and ERA5 more again. No one
curve suits them all, so calibrate where you can.

The sum for 1851 from MPI-ESM-LR's `clt`, against its own `rsds`, by area. "All land" includes the bands of the fit.
The greatest errors are in the northern Andes, where the estimate can be double the model's own.

{table(["", *regions], _cmip_rows())}

![Annual radiation from the model's cloud, its own radiation, and their difference](img/cloud.png)

### Each model

Each runs on every input here, whichever step and climate it was made for. The defaults for days and hours were chosen
on these records. From sunshine, at Mannheim (2003 to 2012) and Potsdam (2023):

{_compared(sunny, [None, *of_sunshine])}

From total cloud cover, at De Bilt (1980 to 2019, the fit's years included) and over Cornwall (May 2018):

{_compared(cloudy, [None, *of_cloud, "angstrom", "perrin_de_brichambaut", "rietveld"])}

`dhi` from sunshine at Mannheim and from cloud in ERA5. The default splits its estimate as it would measured radiation.

{_compared(diffuse, [None, *of_diffuse], "dhi")}

### Calibration

`gridsolar calibrate` on odd years, scored on even ones:

{table(fits, _calibration_rows())}

### Sunshine

Monthly sums from radiation or from cloud. KNMI works De Bilt's sunshine out from its radiation, so that column is no
independent check of the relations from radiation.

{table(["Relation", "From", *recorders], _sunshine_rows())}
"""
