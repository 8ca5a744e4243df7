"""Photovoltaics: reflection, module temperature, power and inverter, the shade of rows, and whole systems.

Temperatures are in kelvin and irradiances in W m-2. Power is a share of the rated power.
"""

from gridsolar.models.pv.air import hargreaves_range
from gridsolar.models.pv.heat import faiman, faiman_building, faiman_free, fuentes, fuentes_roof, jerez, ross
from gridsolar.models.pv.power import (
    clipping,
    huld,
    huld_2010_cdte,
    huld_2010_csi,
    huld_2011_cdte,
    huld_2011_cis,
    huld_2011_csi,
    huld_2025_cdte,
    huld_2025_cis,
    huld_2025_csi,
    pvwatts_dc,
    pvwatts_inverter,
)
from gridsolar.models.pv.reflection import martin_ruiz, martin_ruiz_diffuse, physical, physical_coated
from gridsolar.models.pv.rows import row_shade, row_views
from gridsolar.models.pv.systems import PVSystem

__all__ = [
    "PVSystem",
    "clipping",
    "faiman",
    "faiman_building",
    "faiman_free",
    "fuentes",
    "fuentes_roof",
    "hargreaves_range",
    "huld",
    "huld_2010_cdte",
    "huld_2010_csi",
    "huld_2011_cdte",
    "huld_2011_cis",
    "huld_2011_csi",
    "huld_2025_cdte",
    "huld_2025_cis",
    "huld_2025_csi",
    "jerez",
    "martin_ruiz",
    "martin_ruiz_diffuse",
    "physical",
    "physical_coated",
    "pvwatts_dc",
    "pvwatts_inverter",
    "ross",
    "row_shade",
    "row_views",
]
