"""The models for days and months."""

import numpy as np
import pandas as pd
import pytest

from gridsolar import sun
from gridsolar.models import separation

LAT = 49.5063
MODELS = [each for name in separation.__all__ if (each := getattr(separation, name)).step in ("day", "month")]

# At KT 0.5, with a relative sunshine of 0.5 and 12 hours of day in June at 50° N; worked from the printed equations.
PRINTED = {
    "al_hamadani": 0.4927, "al_hamadani_sunshine": 0.4445, "ambrosone": 0.3938, "barbaro_genova": 0.3388,
    "barbaro_macerata": 0.475, "barbaro_palermo": 0.3869, "barbaro_sunshine_genova": 0.3734,
    "barbaro_sunshine_macerata": 0.3745, "barbaro_sunshine_palermo": 0.3967, "bartoli": 0.4167,
    "bartoli_genova": 0.4471, "becker": 0.51, "benson_sunshine": 0.55, "biga_rosa": 0.51, "biga_rosa_sunshine": 0.525,
    "capderou": 0.385, "choudhury": 0.62, "collares_pereira_rabl_daily": 0.6038,
    "collares_pereira_rabl_monthly": 0.4232, "erbs_daily": 0.6083, "erbs_monthly": 0.4291,
    "erbs_monthly_all_year": 0.4274, "esra_monthly": 0.4829, "ezekwe_ezeilo": 0.575, "gopinathan": 0.4375,
    "gopinathan_sunshine": 0.43, "gopinathan_sunshine_india": 0.552, "iqbal": 0.467, "iqbal_goose_bay": 0.4905,
    "iqbal_sunshine": 0.4735, "iqbal_sunshine_simple": 0.5, "iqbal_sunshine_transmittance": 0.4767,
    "kierkus_colborne": 0.5583, "kierkus_colborne_bare": 0.5583, "kierkus_colborne_monthly": 0.4405,
    "kierkus_colborne_snow": 0.7422, "lalas_daily": 0.56, "lalas_monthly": 0.545, "lewis_sunshine_bulawayo": 0.427,
    "lewis_sunshine_harare": 0.4349, "liu_jordan": 0.3708, "modi_sukhatme": 0.5634, "neuwirth_salzburg": 0.423,
    "neuwirth_sonnblick": 0.548, "neuwirth_vienna": 0.4625, "newland_daily": 0.575, "newland_monthly": 0.4415,
    "page": 0.435, "page_sunshine": 0.473, "rao": 0.5405, "rao_quartic": 0.565, "rao_sunshine": 0.5412,
    "ruth_chant": 0.609, "sayigh": 0.575, "scerri": 0.5135, "tricaud": 0.45, "tuller": 0.53,
    "vignola_mcdaniels_daily": 0.5576, "vignola_mcdaniels_monthly": 0.4365,
}  # fmt: skip


def apply(model, known):
    return np.vectorize(model)(**{name: known[name] for name in model.__signature__.parameters if name in known})


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_printed_equation(model):
    known = {"kt": 0.5, "relative_sunshine": 0.5, "day_length": 12.0, "month": 6, "lat": 50.0}
    assert apply(model, known) == pytest.approx(PRINTED[model.name], abs=1e-4)


@pytest.mark.parametrize("model", [each for each in MODELS if "sunshine" not in str(each.__signature__)], ids=str)
@pytest.mark.parametrize(("month", "day_length"), [(1, 9.0), (7, 15.0)])
def test_falls_with_clearness_and_joins_its_pieces(model, month, day_length):
    known = {"kt": np.linspace(0, 1, 101), "day_length": day_length, "month": month, "lat": 54.0}
    change = np.diff(apply(model, known))
    assert -0.035 < change.min() < 0
    assert change.max() < 0.03


def test_seasons():
    assert separation.erbs_daily(0.5, 10.0) == pytest.approx(0.5688, abs=1e-4)
    assert separation.erbs_monthly(0.5, 10.0) == pytest.approx(0.3911, abs=1e-4)
    assert separation.kierkus_colborne(0.5, albedo=0.7) == separation.kierkus_colborne_snow(0.5)
    # CIBSE's Table A3.1 at KT 0.4: winter, spring, summer and autumn above 56°, then winter from 52 to 56°.
    found = [separation.esra_monthly(0.4, *place) for place in [(12, 58), (4, 58), (5, 58), (4, -58), (8, -54)]]
    assert found == pytest.approx([0.5915, 0.6003, 0.6140, 0.5838, 0.5802], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("erbs_daily", 0.1), ("collares_pereira_rabl_daily", 0.1), ("ruth_chant", 0.1), ("newland_daily", 0.1),
        ("rao_sunshine", 0.1), ("esra_monthly", 0.05), ("iqbal", 0.07), ("page_sunshine", 0.07),
    ],
)  # fmt: skip
def test_follows_the_measurements_at_mannheim(name, limit, data):
    table = pd.read_csv(data("ground/dwd_daily_mannheim_1979-2022.txt"), sep=";", na_values=-999, skipinitialspace=True)
    table = table.set_index(pd.to_datetime(table.MESS_DATUM.astype(str), format="%Y%m%d")).loc["2010":"2012"]
    table["toa"] = sun.toa(table.index.values, (table.index + pd.Timedelta("1D")).values, LAT, 8.56) * 8.64
    declination = np.radians(23.45 * np.sin(2 * np.pi * (284 + table.index.day_of_year) / 365))
    table["day_length"] = np.degrees(np.arccos(-np.tan(np.radians(LAT)) * np.tan(declination))) / 7.5
    table = table[["FG_STRAHL", "FD_STRAHL", "SD_STRAHL", "toa", "day_length"]].dropna()
    model = getattr(separation, name)
    table = table.resample("MS").mean() if model.step == "month" else table.iloc[::5]
    known = table.assign(kt=table.FG_STRAHL / table.toa, relative_sunshine=table.SD_STRAHL / table.day_length)
    error = apply(model, known.assign(month=table.index.month, lat=LAT)) - table.FD_STRAHL / table.FG_STRAHL
    assert np.sqrt((error**2).mean()) < limit
