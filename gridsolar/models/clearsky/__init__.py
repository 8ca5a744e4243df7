"""Radiation under a cloudless sky, and the relations among the quantities that describe the atmosphere."""

from gridsolar.models.clearsky.atmosphere import (
    angstrom_alpha_from_aod,
    angstrom_beta_from_linke,
    aod_at,
    broadband_aod,
    dew_point_from_vapour_pressure,
    elevation_from_pressure,
    linke_from_angstrom,
    pressure_from_elevation,
    saturation_vapour_pressure,
    vapour_pressure_from_humidity,
    vapour_pressure_from_specific_humidity,
    water_from_dew_point,
    water_from_vapour_pressure,
    water_hann,
)
from gridsolar.models.clearsky.bird_hulstrom import bird
from gridsolar.models.clearsky.compared import atwater_ball, davies_hay, hoyt, lacis_hansen, watt
from gridsolar.models.clearsky.design import design_days
from gridsolar.models.clearsky.empirical import adnot, haurwitz, kasten_czeplak, lumb
from gridsolar.models.clearsky.gueymard import rest2
from gridsolar.models.clearsky.handbook import (
    berlage,
    dogniaux,
    hocevar_rakovec,
    liebelt,
    linke_dogniaux,
    perrin_de_brichambaut,
    robinson_schuepp,
    unsworth,
    unsworth_from_dni,
)
from gridsolar.models.clearsky.linke import esra, ineichen_perez, linke_from_dni
from gridsolar.models.clearsky.sites import linke_by_site, linke_by_sky_colour

__all__ = [
    "adnot", "angstrom_alpha_from_aod", "angstrom_beta_from_linke", "aod_at", "atwater_ball", "berlage", "bird",
    "broadband_aod", "davies_hay", "design_days", "dew_point_from_vapour_pressure", "dogniaux",
    "elevation_from_pressure", "esra", "haurwitz", "hocevar_rakovec", "hoyt", "ineichen_perez", "kasten_czeplak",
    "lacis_hansen", "liebelt", "linke_by_site", "linke_by_sky_colour", "linke_dogniaux", "linke_from_angstrom",
    "linke_from_dni", "lumb", "perrin_de_brichambaut", "pressure_from_elevation", "rest2", "robinson_schuepp",
    "saturation_vapour_pressure", "unsworth", "unsworth_from_dni", "vapour_pressure_from_humidity",
    "vapour_pressure_from_specific_humidity", "water_from_dew_point", "water_from_vapour_pressure", "water_hann",
    "watt",
]  # fmt: skip
