"""Expected values are pvlib's, unless a test says otherwise."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from pvlib.bifacial import utils

from gridsolar.models import pv

RANDOM = np.random.default_rng(16)
ANGLE, TILT = np.r_[0, 89.9, 90, 120, RANDOM.uniform(0, 90, 96)], np.r_[0.01, 5, 90, 179, RANDOM.uniform(0, 180, 96)]
LIGHT, AIR, WIND = RANDOM.uniform(0, 1300, 100), RANDOM.uniform(-30, 48, 100), RANDOM.exponential(3, 100)
WIND[:5] = LIGHT[3:8] = 0.0
COSINE, KELVIN = np.cos(np.radians(ANGLE)), AIR + 273.15


def plain(model, *arguments, **options):
    """Case by case in Python, which compiles nothing; test_all_models holds the loops to that."""
    return np.array([model(*case, **options) for case in zip(*arguments, strict=True)]).T


def close(ours, theirs, atol=1e-7):
    np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=atol)


def test_reflection():
    close(plain(pv.martin_ruiz, COSINE), pvlib.iam.martin_ruiz(ANGLE, 0.155))
    close(plain(pv.martin_ruiz_diffuse, TILT, a_r=0.2), list(pvlib.iam.martin_ruiz_diffuse(TILT, 0.2).values()))
    close(plain(pv.physical, COSINE), pvlib.iam.physical(ANGLE))
    close(plain(pv.physical_coated, COSINE), pvlib.iam.physical(ANGLE, n_ar=1.3).clip(max=1))


def test_module_temperature():
    close(plain(pv.faiman, LIGHT, KELVIN, WIND) - 273.15, pvlib.temperature.faiman(LIGHT, AIR, WIND))
    close(plain(pv.faiman_building, LIGHT, KELVIN, WIND) - 273.15, pvlib.temperature.faiman(LIGHT, AIR, WIND, 20, 3.2))
    close(plain(pv.ross, LIGHT, KELVIN) - 273.15, pvlib.temperature.ross(LIGHT, AIR, noct=48))
    assert pv.jerez(800, 293.15, 2) == pytest.approx(273.15 + 4.3 + 18.86 + 22.4 - 3.056)  # Jerez's equation by hand


@pytest.mark.parametrize(("model", "noct"), [(pv.fuentes, 45), (pv.fuentes_roof, 49)])
def test_fuentes_in_the_steady_state(model, noct):
    years_apart = pd.date_range("1950", periods=100, freq="YS")
    theirs = pvlib.temperature.fuentes(*(pd.Series(each, years_apart) for each in (LIGHT, AIR, WIND)), noct)
    close(plain(model, LIGHT, KELVIN, WIND) - 273.15, theirs, atol=0.02)


@pytest.mark.parametrize("technology", ["csi", "cis", "cdte"])
@pytest.mark.parametrize(("year", "version"), [(2011, "pvgis5"), (2025, "pvgis6")])
def test_huld(technology, year, version):
    theirs = pvlib.pvarray.huld(LIGHT, AIR + 20, 1.0, cell_type=technology, k_version=version)
    close(plain(getattr(pv, f"huld_{year}_{technology}"), LIGHT, KELVIN + 20), theirs.clip(0))


def test_pvwatts():
    close(plain(pv.pvwatts_dc, LIGHT, KELVIN), pvlib.pvsystem.pvwatts_dc(LIGHT, AIR, 1.0, -0.0047))
    close(plain(pv.pvwatts_inverter, LIGHT / 1e3, dc_ac=1.3), pvlib.inverter.pvwatts(LIGHT / 1e3, 1 / 1.3 / 0.96))


@pytest.mark.parametrize("gcr", [0.1, 0.4, 0.95])
def test_views_between_rows(gcr):
    sky, ground, ground_sky = plain(pv.row_views, np.cos(np.radians(TILT)), gcr=gcr)
    close(sky, utils.vf_row_sky_2d_integ(TILT, gcr))
    close(ground, utils.vf_row_ground_2d_integ(TILT, gcr, max_rows=500), atol=5e-4)  # pvlib counts so many rows
    close(ground_sky, utils.vf_ground_sky_2d_integ(TILT, gcr, 1.0, 1 / gcr, max_rows=500), atol=5e-4)


def test_shade_of_rows():
    zenith, azimuth = RANDOM.uniform(40, 89, 100), RANDOM.uniform(100, 260, 100)
    cosines = pvlib.irradiance.aoi_projection(30, 180, zenith, azimuth), np.cos(np.radians(zenith))
    theirs = pvlib.shading.shaded_fraction1d(zenith, azimuth, 90, 30, collector_width=1, pitch=2)
    assert (theirs > 0).sum() > 10
    close(plain(pv.row_shade, *cosines, gcr=0.5), theirs)
