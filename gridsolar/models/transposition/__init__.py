"""Transposition models: radiation from the sky and the ground on a tilted plane, and the daily beam ratios."""

from gridsolar.models.transposition.brightening import klucher, temps_coulson
from gridsolar.models.transposition.daily import klein, liu_jordan, revfeim, swift_knoerr, swift_knoerr_unsplit
from gridsolar.models.transposition.graded import (
    muneer,
    muneer_north,
    muneer_north_smooth,
    muneer_smooth,
    muneer_south,
    muneer_south_smooth,
)
from gridsolar.models.transposition.ground import (
    ALBEDOS,
    albedo_from_temperature,
    ground_reflection,
    temps_coulson_ground,
    water_albedo,
)
from gridsolar.models.transposition.perez import perez
from gridsolar.models.transposition.radiance import dogniaux_overcast, gusev, kittler, liebelt_bodmann, moon_spencer
from gridsolar.models.transposition.simple import bugler, hay, isotropic, loudon, reindl
from gridsolar.models.transposition.walls import littlefair

__all__ = [
    "ALBEDOS",
    "albedo_from_temperature",
    "bugler",
    "dogniaux_overcast",
    "ground_reflection",
    "gusev",
    "hay",
    "isotropic",
    "kittler",
    "klein",
    "klucher",
    "liebelt_bodmann",
    "littlefair",
    "liu_jordan",
    "loudon",
    "moon_spencer",
    "muneer",
    "muneer_north",
    "muneer_north_smooth",
    "muneer_smooth",
    "muneer_south",
    "muneer_south_smooth",
    "perez",
    "reindl",
    "revfeim",
    "swift_knoerr",
    "swift_knoerr_unsplit",
    "temps_coulson",
    "temps_coulson_ground",
    "water_albedo",
]
