"""Factors from the definitions of the units."""

import pytest

from gridsolar.io.meaning.units import parse_unit

SPELLINGS = {
    (1, "mean"): [
        "W m-2",
        "W/m2",
        "W/m^2",
        "W m**-2",
        "W/m²",
        "W m⁻²",
        "Wm-2",
        "W.m-2",
        "watts per square metre",
        "J m-2 s-1",
    ],
    (1000, "mean"): ["kW/m2"],
    (3.6e6, "sum"): ["kWh m-2", "kW h m-2"],
    (1000 / 24, "mean"): ["kWh/m2/day", "kW-hr/m^2/day", "kWh m-2 d-1", "kWh/(m2 day)", "kWh/m² a day"],
    (1e6 / 86400, "mean"): ["MJ/m^2/day"],
    (1, "sum"): ["J m**-2", "W m-2 s", "Ws/m2"],
    (3600, "sum"): ["Wh/m2", "W h m-2", "Whm-2"],
    (1e4, "sum"): ["J/cm2", "0.01 MJ/m2"],
    (41840, "sum"): ["langley", "cal/cm2"],
}


@pytest.mark.parametrize(("factor", "kind"), SPELLINGS)
def test_spellings_of_radiation(factor, kind):
    for text in SPELLINGS[factor, kind]:
        unit = parse_unit(text, "ghi")
        assert (unit.factor, unit.kind) == (pytest.approx(factor), kind), text


@pytest.mark.parametrize(
    "text", ["", "W", "K", "W m2", "kWh", "W m-2 sr-1", "W m-2 nm-1", "umol m-2 s-1", "W/m2/day", "%"]
)
def test_other_units_are_no_radiation(text):
    assert parse_unit(text, "ghi") is None
