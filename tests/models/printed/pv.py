"""PV models, from pvlib or from their definitions."""

import pandas as pd
import pvlib
from pvlib.bifacial import utils as rows

from gridsolar.models import pv as m
from tests.models.printed.table import cosd, worked

# FAO 56's eq. 50; the standard atmosphere
worked(m.hargreaves_range, lambda span: min(span, 20), kt=lambda span: 0.16 * span**0.5, span=(1, 25))

WEATHER = {"gti": (50, 1100), "wind_speed": (0.2, 9), "air": lambda temperature: temperature - 273.15, "count": 12}
heat = pvlib.temperature
worked(m.faiman, lambda gti, air, wind_speed: heat.faiman(gti, air, wind_speed) + 273.15, **WEATHER)
worked(m.faiman_free, lambda gti, air, wind_speed: heat.faiman(gti, air, wind_speed, 26.9, 6.2) + 273.15, **WEATHER)
worked(m.faiman_building, lambda gti, air, wind_speed: heat.faiman(gti, air, wind_speed, 20, 3.2) + 273.15, **WEATHER)
worked(m.ross, lambda gti, air: heat.ross(gti, air, 48) + 273.15, **WEATHER)
worked(m.jerez, lambda gti, air, wind_speed: 4.3 + 0.943 * air + 0.028 * gti - 1.528 * wind_speed + 273.15, **WEATHER)


def fuentes(gti, air, wind_speed, installed):
    """After days of the same weather no lag is left."""
    days = pd.date_range("2001", periods=4)
    return heat.fuentes(*(pd.Series(each, days) for each in (gti, air, wind_speed)), installed).iloc[-1] + 273.15


worked(m.fuentes, fuentes, installed=[45], abs=0.05, **WEATHER)
worked(m.fuentes_roof, fuentes, installed=[49], abs=0.05, **WEATHER)

CELLS = {"effective_irradiance": (50, 1100), "module_temperature": (265, 340), "count": 8}


def huld(effective_irradiance, module_temperature, options):
    return pvlib.pvarray.huld(effective_irradiance, module_temperature - 273.15, 1, **options)


worked(m.huld, huld, options=[{"cell_type": "csi", "k_version": "pvgis6"}], **CELLS)
for year, version in ((2011, "pvgis5"), (2025, "pvgis6")):
    for cell in ("csi", "cis", "cdte"):
        worked(getattr(m, f"huld_{year}_{cell}"), huld, options=[{"cell_type": cell, "k_version": version}], **CELLS)
# atlite's CSi.yaml and CdTe.yaml
worked(m.huld_2010_csi, huld, options=[{"k": (-0.017162, -0.040289, -0.004681, 0.000148, 0.000169, 0.000005)}], **CELLS)
worked(
    m.huld_2010_cdte, huld, options=[{"k": (-0.103251, -0.040446, -0.001667, -0.002075, -0.001445, -0.000023)}], **CELLS
)


@worked(m.pvwatts_dc, **CELLS)
def _(effective_irradiance, module_temperature):
    return pvlib.pvsystem.pvwatts_dc(effective_irradiance, module_temperature - 273.15, 1, -0.0047)


worked(m.pvwatts_inverter, lambda pv_dc: pvlib.inverter.pvwatts(pv_dc, 1 / 1.1 / 0.96), pv_dc=(0.002, 1.2), count=12)
worked(m.clipping, lambda pv_dc, dc_ac: min(pv_dc, 1 / dc_ac), pv_dc=(0, 1.2), dc_ac=(1, 1.5))

COVER = {"angle": (0, 89), "cos_incidence": lambda angle: cosd(angle), "count": 8}
worked(m.martin_ruiz, lambda angle: pvlib.iam.martin_ruiz(angle, 0.155), **COVER)
worked(m.physical, lambda angle: pvlib.iam.physical(angle), **COVER)
worked(m.physical_coated, lambda angle: pvlib.iam.physical(angle, n_ar=1.3), **COVER)


@worked(m.martin_ruiz_diffuse, tilt=(1, 60), rel=1e-5, count=16)
def _(tilt):
    found = pvlib.iam.martin_ruiz_diffuse(tilt, 0.155)
    return (found["sky"], found["ground"]) if isinstance(found, dict) else found


@worked(m.row_views, gcr=(0.2, 0.8), tilt=(5, 85), abs=2e-3, count=6)
def _(tilt, gcr):
    ground = rows.vf_ground_sky_2d_integ(tilt, gcr, height=1.5, pitch=2 / gcr, max_rows=40)
    return rows.vf_row_sky_2d_integ(tilt, gcr), rows.vf_row_ground_2d_integ(tilt, gcr), ground.item()


@worked(m.row_shade, gcr=(0.3, 0.9), tilt=(10, 60), h=(5, 40), turn=(0, 60), count=8)
def _(h, turn, tilt, gcr):
    return pvlib.shading.shaded_fraction1d(90 - h, 180 + turn, 90, tilt, collector_width=1, pitch=1 / gcr)
