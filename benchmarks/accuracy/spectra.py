"""The spectral models against NREL, ASTM, Bird and Amato, and the engine's bands against the full spectrum."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import gridsolar as gs
from benchmarks.accuracy import _budget_tables as printed
from benchmarks.report import DATA, ROOT, table
from gridsolar.models import clearsky, spectral
from gridsolar.variables import VARIABLES

MODELS = ("spectrl2", "boer")
METHODS = ("annual_mean", "weighted_mean", "effective_air_mass")
MID_MONTHS = xr.DataArray(pd.date_range("2001", periods=12, freq="MS").day_of_year + 14, dims="day")
SEASONS = xr.DataArray([80, 172, 265, 355], dims="day")
ATMOSPHERES = {
    "Dry and clean": {"water": 0.4, "aod500": 0.03},
    "Rural": {"water": 1.42, "aod500": 0.1},
    "Humid and hazy": {"water": 2.93, "aod500": 0.27},
}
BANDS = {"UV-B": (280, 315), "UV-A": (315, 400), "PAR": (400, 700), "700 to 1100 nm": (700, 1100)}


def nrel_errors() -> pd.DataFrame:
    """Relative errors at each wavelength with more than 1 mW m-2 µm-1."""
    example = pd.read_csv(DATA / "reference/nrel_spectrl2_example.csv")
    distance = example["specetr"][0] / 535.9  # over the table's first value
    ours = spectral.spectrum(np.cos(np.radians(47.912086)), air_mass=1.489954, pressure=1013, distance_factor=distance)
    columns = {"spectral_ghi": "specglo", "spectral_dni": "specdir", "spectral_dhi": "specdif"}
    theirs = example[list(columns.values())].set_axis(list(columns), axis=1)
    return 1000 * ours[list(columns)].to_pandas().to_numpy() / theirs.where(theirs > 1e-3) - 1


def beside_bird(model: str, cos_zenith: Any, air: dict[str, float]) -> tuple[Any, Any]:
    """The spectrum's integrals and Bird's broadband values, each as global and beam on the horizontal."""
    ours = spectral.spectrum(xr.DataArray(cos_zenith), model=model, **air).map(spectral.band)
    bird = clearsky.bird(cos_zenith, aod380=air["aod500"] * (380 / 500) ** -1.14, ozone=0.344, albedo=0.2, **air)
    return (
        np.stack([ours["spectral_ghi"], ours["spectral_dni"] * cos_zenith]),
        np.stack([bird.ghi_clear, bird.dni_clear * cos_zenith]),
    )


def daily_error(days: xr.DataArray, method: str, truth: dict[str, Any] | None = None, **options: Any) -> Any:
    """Amato's measure in per cent at 43° N: the root of the integral over µm of the squared difference."""
    settings = {"model": "boer", **printed.ITALY, **options}
    day = settings | (truth or {})
    exact = spectral.daily_spectrum(43.0, days, **day)
    if method == "weighted_mean" and truth:  # the climate's spectra, mixed by the day's own diffuse fraction
        beam = spectral.daily_spectrum(43.0, days, part="beam", **day)
        diffuse = spectral.daily_spectrum(43.0, days, part="diffuse", **day)
        # The global shape lies between the other two, as far along as the diffuse fraction.
        settings["diffuse_fraction"] = spectral.band(abs(exact - beam)) / spectral.band(abs(diffuse - beam))
    short = spectral.daily_spectrum(43.0, days, method=method, **(day if method == METHODS[2] else settings))
    return 100 * np.sqrt(1000 * spectral.band((short - exact) ** 2)).values


def band_errors(names: list[str], cells: int, varying: bool = True, **settings: Any) -> dict[str, Any]:
    """Relative errors of a day's bands against the engine's full spectrum, at random places and in random air."""
    random = np.random.default_rng(1)
    ranges = {"water": (0.1, 6), "ozone": (0.2, 0.5), "aod500": (0.01, 1), "angstrom_alpha": (0.2, 2)}
    ranges |= {"pressure": (600, 1030), "albedo": (0.05, 0.8)}
    edges = pd.date_range("2021-05-01", periods=25, freq="h").values
    lat, lon = random.uniform(-65, 85, cells), np.zeros(cells)
    kt = random.uniform(0.1, 0.75, (24, cells))
    data = xr.Dataset(
        {"kt": (("time", "station"), kt, {"units": "1"})},
        {
            "time": ("time", edges[:-1], {"bounds": "time_bnds"}),
            "time_bnds": (("time", "bnds"), np.stack([edges[:-1], edges[1:]], axis=1)),
            "lat": ("station", lat, {"units": "degrees_north"}),
            "lon": ("station", lon, {"units": "degrees_east"}),
        },
    )
    for name, limits in ranges.items() if varying else ():
        data[name] = ("station", random.uniform(*limits, cells), {"units": VARIABLES[name].units})
    parts = {name: name[3:] for name in names}
    variables = [*names, *{f"spectrum{part}" for part in parts.values()}]
    result = gs.irradiation(data, variables=variables, per="day", units="W m-2", **settings).compute()
    limits = {"uvb": BANDS["UV-B"], "uva": BANDS["UV-A"], "par": BANDS["PAR"]}
    return {
        name: (result[name] / spectral.band(result[f"spectrum{part}"], *limits[name[:3]]) - 1).values.ravel()
        for name, part in parts.items()
    }


def _astm() -> str:
    astm = pd.read_csv(DATA / "reference/astm_g173.csv", header=1, index_col="wavelength")["global"].to_xarray()
    plane = {"cos_incidence": np.cos(np.radians(11.19)), "cos_tilt": np.cos(np.radians(37)), "aod500": 0.084}
    spectra = {"ASTM G173": astm} | {
        f"`{model}`": spectral.spectrum(np.cos(np.radians(48.19)), model=model, **plane)["spectral_gti"]
        for model in MODELS
    }
    rows = [
        [
            name,
            f"{spectral.band(each):.0f}",
            *(f"{100 * spectral.band(each, *limits) / spectral.band(each):.3g}" for limits in BANDS.values()),
            f"{spectral.photon_energy(each):.3f}",
        ]
        for name, each in spectra.items()
    ]
    return table(["", "Total, W m-2", *(f"{name}, %" for name in BANDS), "Photon energy, eV"], rows)


def _bird() -> str:
    zeniths = np.array([0, 30, 48, 60, 70, 75, 80, 85])
    hour_angles = np.radians(np.arange(0.5, 180))
    declinations = np.radians([[23.44], [-23.44]])
    lat = np.radians(43)
    days = np.sin(lat) * np.sin(declinations) + np.cos(lat) * np.cos(declinations) * np.cos(hour_angles)
    rows = []
    for model in MODELS:
        for name, air in ATMOSPHERES.items():
            ours, bird = beside_bird(model, np.cos(np.radians(zeniths)), air)
            whole, reference = (each[0].sum(axis=1) for each in beside_bird(model, days.clip(0), air))
            shares = np.append(ours[0] / bird[0], whole / reference)
            miss, beam = (ours - bird)[:, 6]
            rows.append(
                [f"`{model}`", name, *(f"{100 * x - 100:+.1f}" for x in shares), f"{beam:+.0f}, {miss - beam:+.0f}"]
            )
    header = [*(f"{zenith}°" for zenith in zeniths), "June day", "December day", "Beam and diffuse at 80°, W m-2"]
    return table(["Model", "Air", *header], rows)


def _row(name: str, values: Any) -> list[str]:
    return [name, *(f"{value:.1f}" for value in values), f"{np.mean(values):.1f}"]


def _amato() -> str:
    horizontal = [
        _row("Annual mean", daily_error(MID_MONTHS, METHODS[0])),
        _row("… Table II", printed.AMATO_II),
        _row("Weighted mean", daily_error(MID_MONTHS, METHODS[1])),
        _row("… Table IV", printed.AMATO_IV),
        _row("Effective air mass, eq. 24", daily_error(MID_MONTHS, METHODS[2])),
        _row("… with `spectrl2`", daily_error(MID_MONTHS, METHODS[2], model="spectrl2")),
        _row("Effective air mass, cosine-weighted", daily_error(MID_MONTHS, METHODS[2], average="cosine")),
        ["… Table V", *(printed.AMATO_V.get(month, ("", ""))[1] for month in range(1, 13)), 1.5],
    ]
    tilted = [
        [
            f"{tilt:g}°",
            *(f"{daily_error(SEASONS, way, tilt=tilt).mean():.1f} ({x})" for way, x in zip(METHODS, row, strict=True)),
        ]
        for tilt, *row in printed.AMATO_VI
    ]
    for alpha, beta, ozone, water, *row in printed.AMATO_VII:
        air = {"angstrom_alpha": alpha, "aod500": beta * 2**alpha, "ozone": ozone, "water": water}
        errors = (f"{daily_error(SEASONS, way, air).mean():.1f} ({x})" for way, x in zip(METHODS, row, strict=True))
        tilted.append([f"α {alpha}, β {beta}, ozone {ozone} cm, water {water} cm", *errors])
    return f"""{table(["Horizontal", *"JFMAMJJASOND", "Mean"], horizontal)}

Means of the solstices and equinoxes, on planes that face south (Table VI, in brackets) and on the horizontal in other
air than the annual means were made for (Table VII):

{table(["", "Annual mean", "Weighted mean", "Effective air mass"], tilted)}"""


def _bands() -> str:
    names = [band + part for band in ("par", "uva", "uvb") for part in ("", "_beam", "_diffuse", "_tilted")]
    cases = {"Default air": band_errors(names, 500, varying=False), "All six vary": band_errors(names, 500)}
    rows = [
        [
            f"`{name}`",
            *(f"{100 * np.nanpercentile(abs(case[name]), q):.2f}" for case in cases.values() for q in (50, 99)),
        ]
        for name in names
    ]
    return table(["Variable", *(f"{case}, {q}" for case in cases for q in ("median", "99th percentile"))], rows)


def draw() -> None:
    figure = Figure((9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    for model, style in zip(MODELS, ("-", "--"), strict=True):
        spectra = spectral.spectrum(np.cos(np.radians(48)), model=model).sel(wavelength=slice(2000))
        for (name, label), colour in zip({"ghi": "global", "dhi": "diffuse"}.items(), ("C1", "C0"), strict=True):
            left.plot(
                spectra["wavelength"], spectra[f"spectral_{name}"], colour + style, lw=1, label=f"{model}, {label}"
            )
    left.axvspan(400, 700, color="C2", alpha=0.1, lw=0, label="PAR")
    left.set(title="A clear sky, the sun 42° high", xlabel="Wavelength, nm", ylabel="W m⁻² nm⁻¹", ylim=(0, None))
    left.legend(frameon=False)
    source = DATA / "sarah/sarah3_monthly_2024_europe_crop.nc"
    par = gs.irradiation(source, variables=["par"], per="year", bbox=(-6, 45, 17, 56))["par"].squeeze()
    par.plot.imshow(
        ax=right, cmap="YlGn", levels=range(400, 641, 30), interpolation="nearest", cbar_kwargs={"label": "kWh m⁻²"}
    )
    right.set(title="PAR in 2024\nfrom SARAH-3 © (2024) EUMETSAT", xlabel="Longitude", ylabel="Latitude")
    figure.savefig(ROOT / "docs/img/spectra.png", dpi=80)


def section() -> str:
    draw()
    return f"""## Spectra

**NREL's example.** SPECTRL2's global, direct and diffuse spectra differ from those of NREL's program by at most
{100 * nrel_errors().abs().max().max():.4f} % at any wavelength with more than 1 mW m-2 µm-1.

**ASTM G173**, global at 37° of tilt, air mass 1.5, with an even albedo of 0.2 for its light soil:

{_astm()}

**Bird's broadband global.** The spectrum's integral less Bird's, in per cent, by zenith angle and for whole days at
43° N. The three airs have 0.4, 1.42 and 2.93 cm of water and optical depths of 0.03, 0.1 and 0.27 at 500 nm.

{_bird()}

**Daily spectra.** Amato's error in per cent against the full daily integral, for `boer` at 43° N in the air of their
Table I, on the 15th of each month. Their model has other absorption coefficients and more diffuse, so the figures are
alike but not the same. Table II's printed mean is 8.8.

{_amato()}

**Bands in the engine**, whose shares are fitted, against the integral of the variable `spectrum`, which sums the model
itself. Absolute errors in per cent of one day's total, on 500 cells from 65° S to 85° N in May. Where the air varies it
is drawn evenly from 0.1 to 6 cm of water, 0.2 to 0.5 cm of ozone, optical depths of 0.01 to 1, exponents of 0.2 to 2,
600 to 1030 hPa and albedos of 0.05 to 0.8. The beam's large errors are on days when it has almost no ultraviolet.

{_bands()}"""
