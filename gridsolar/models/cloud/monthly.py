"""The default for monthly cloud cover. `python -m benchmarks.accuracy cloud` refits its coefficients."""

from gridsolar.maths import clip, exp
from gridsolar.models.clearsky.bird_hulstrom import RAYLEIGH_ALBEDO
from gridsolar.models.clearsky.common import ALBEDO
from gridsolar.ufunc import model

__all__ = ["mixed_days"]


@model(
    family="cloud",
    step="month",
    returns="clearsky_index",
    source="This project: fitted on odd years at De Bilt, and on half of the land in MPI-ESM-LR",
    validity="land, worldwide",
)
def mixed_days(
    cloud_cover: float,
    lat: float,
    albedo: float = ALBEDO,
    sky_albedo: float = RAYLEIGH_ALBEDO,
    spread: float = 0.3,
    temperate: float = 0.25,
    tropical: float = 0.59,
    polar: float = 0.45,
) -> float:
    """A month of days that differ in their cover, under cloud that is thinner in the tropics and near the poles.

    A day's cloud takes its cover squared of the light, and lets a share of that through: `temperate`, `tropical` or
    `polar` over black ground. Over bright ground it also sends back what the ground reflects. The variance of the days'
    cover is `spread` × cover × (1 - cover). `sky_albedo` brightens the clear sky where the ground's `albedo` is above
    0.2; give 0 if the clear sky allows for that already.
    """
    cover = clip(cloud_cover, 0.0, 1.0)
    shaded = cover * (cover + spread * (1.0 - cover))  # the mean of the days' squares
    through = temperate + (tropical - temperate) * exp(-((lat / 25.0) ** 2))
    through += (polar - temperate) * clip((abs(lat) - 55.0) / 20.0, 0.0, 1.0)
    overcast = through / (1.0 - albedo * (1.0 - through))
    return (1.0 - shaded * (1.0 - overcast)) * (1.0 - ALBEDO * sky_albedo) / (1.0 - albedo * sky_albedo)
