import pickle

import pytest

from gridsolar import InputError
from gridsolar.models import pv
from gridsolar.models.pv.systems import parse_system


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("PVGIS:technology=CdTe, coefficients=2011", {"power": pv.huld_2011_cdte, "losses": 14}),
        ("pvgis:mounting=roof,losses=9.5%", {"temperature": pv.faiman_building, "losses": 9.5}),
        ("pvgis:dc_ac_ratio=1.3,losses=0.25", {"inverter": pv.clipping, "dc_ac": 1.3, "losses": 25}),
        ("pvwatts:technology=thin-film,mounting=roof", {"gamma": -0.002, "temperature": pv.fuentes_roof}),
        ("pvwatts:technology=c-Si,inverter=none,losses=0", {"gamma": -0.0047, "inverter": None, "losses": 0}),
        ("atlite:gamma=-0.5,reflection=physical", {"gamma": -0.005, "power": pv.pvwatts_dc, "reflection": pv.physical}),
        ({"name": "pvpot", "losses": 3}, {"temperature": pv.jerez, "losses": 3}),
        (pv.PVSystem(temperature=pv.ross, losses=8), {"temperature": pv.ross, "power": pv.huld_2025_csi}),
    ],
)
def test_spellings(text, expected):
    system = pickle.loads(pickle.dumps(parse_system(text)))
    assert {key: getattr(system.parts(), key) for key in expected} == expected
    assert parse_system(str(system)).parts() == system.parts()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pvwats", "Did you mean 'pvwatts'"),
        ("pvgis:loses=3", "Did you mean 'losses'"),
        ("pvgis:losses=140", "0 to 99 per cent"),
        ("pvgis:losses=nan", "0 to 99 per cent"),
        ("pvgis:dc_ac=0", "0.5 to 5"),
        ("pvgis:bifaciality=70", "0 to 1"),
        ("pvgis:gcr=0.4", "35,180:gcr=0.4"),
        ("atlite:technology=cis", "Choose from: cdte, csi"),
        ("atlite:mounting=roof", "knows no roofs"),
        ("pvwatts:coefficients=2011", "Only the system pvgis"),
        ("pvgis:gamma=-0.3,power=huld", "takes no gamma"),
    ],
)
def test_bad_systems(text, message):
    with pytest.raises(InputError, match=message):
        parse_system(text)
