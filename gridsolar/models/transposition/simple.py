"""The isotropic sky, and those that move a share of it to the sun's place."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import NAN, asin, clip, degrees, isnan, sqrt
from gridsolar.models.transposition.dome import COS_85, band_view, split_dome, two_part_sky
from gridsolar.ufunc import model

__all__ = ["bugler", "hay", "isotropic", "loudon", "reindl"]

_COS_89 = 0.01745


@model(
    family="transposition",
    step="any",
    returns="gti_sky",
    source="Liu and Jordan 1963; Kondratyev",
    validity="best under overcast skies",
)
def isotropic(dhi: float, cos_tilt: float) -> float:
    """An evenly bright sky: dhi × (1 + cos tilt) / 2."""
    return dhi * 0.5 * (1.0 + cos_tilt)


@formula("dome", "circumsolar")
def _hay_sky(dhi: float, dni: float, dni_extra: float, cos_zenith: float) -> tuple[float, float]:
    anisotropy = clip(dni / max(dni_extra, 1e-12), 0.0, 1.0)
    return split_dome(dhi, anisotropy if cos_zenith > 0.0 else 0.0, cos_zenith, _COS_89)


@model(
    family="transposition",
    step="hour",
    returns="gti_sky",
    source="Hay and Davies 1980",
    validity="all skies",
    parts=(_hay_sky, two_part_sky),
)
def hay(dhi: float, dni: float, dni_extra: float, cos_zenith: float, cos_incidence: float, cos_tilt: float) -> float:
    """The share dni / dni_extra of the diffuse comes from the sun's direction, and the rest evenly (IEA 1984, 2.15)."""
    dome, circumsolar = _hay_sky(dhi, dni, dni_extra, cos_zenith)
    return two_part_sky(dome, circumsolar, cos_incidence, cos_tilt)


@formula("brightening")
def _reindl_sky(dhi: float, dni: float, cos_zenith: float) -> float:
    bhi = dni * max(cos_zenith, 0.0)
    return sqrt(bhi / max(bhi + dhi, 1e-12))


@formula("gti_sky")
def _reindl_plane(
    dome: float, circumsolar: float, brightening: float, band_view: float, cos_incidence: float, cos_tilt: float
) -> float:
    return two_part_sky(dome * (1.0 + brightening * band_view), circumsolar, cos_incidence, cos_tilt)


@model(
    family="transposition",
    step="hour",
    returns="gti_sky",
    source="Reindl, Beckman and Duffie 1990",
    validity="all skies",
    parts=(_hay_sky, _reindl_sky, band_view, _reindl_plane),
)
def reindl(dhi: float, dni: float, dni_extra: float, cos_zenith: float, cos_incidence: float, cos_tilt: float) -> float:
    """Hay's sky with a horizon that brightens by 1 + √(bhi / ghi) sin³(tilt / 2). Also known as HDKR."""
    dome, circumsolar = _hay_sky(dhi, dni, dni_extra, cos_zenith)
    brightening = _reindl_sky(dhi, dni, cos_zenith)
    return _reindl_plane(dome, circumsolar, brightening, band_view(cos_tilt), cos_incidence, cos_tilt)


@formula("dome", "circumsolar")
def _bugler_sky(dhi: float, dni: float, cos_zenith: float) -> tuple[float, float]:
    circumsolar = min(0.05 * dni, dhi / max(cos_zenith, 1e-6)) if cos_zenith > 0.0 else 0.0
    return dhi - circumsolar * cos_zenith, circumsolar


@model(
    family="transposition",
    step="hour",
    returns="gti_sky",
    source="Bugler 1977; IEA 1984, 2.9",
    validity="all skies",
    parts=(_bugler_sky, two_part_sky),
)
def bugler(dhi: float, dni: float, cos_zenith: float, cos_incidence: float, cos_tilt: float) -> float:
    """A circumsolar beam of 5 % of dni is part of the diffuse, and the rest is even."""
    dome, circumsolar = _bugler_sky(dhi, dni, cos_zenith)
    return two_part_sky(dome, circumsolar, cos_incidence, cos_tilt)


@formula("dome", "circumsolar")
def _loudon_sky(dhi: float, cos_zenith: float, sky_background: float = NAN, sunlit: float = 1.0) -> tuple[float, float]:
    elevation = degrees(asin(clip(cos_zenith, 0.0, 1.0)))
    background = sunlit * (16.0 * sqrt(elevation) - 0.4 * elevation) if isnan(sky_background) else sky_background
    share = max(1.0 - background / max(dhi, 1e-12), 0.0)
    return split_dome(dhi, share if cos_zenith > 0.0 else 0.0, cos_zenith, COS_85)


@model(
    family="transposition",
    step="hour",
    returns="gti_sky",
    source="Loudon; IEA 1984, B9.1",
    validity="sun 10° to 60° high, near London",
    parts=(_loudon_sky, two_part_sky),
)
def loudon(
    dhi: float,
    cos_zenith: float,
    cos_incidence: float,
    cos_tilt: float,
    sky_background: float = NAN,
    sunlit: float = 1.0,
) -> float:
    """All diffuse beyond an even `sky_background`, in W m-2, comes from the sun's direction.

    The handbook does not print Loudon's table of the background. Unless one is given, it is Bugler's for a cloudless
    sky, 16 √h − 0.4 h at an elevation of h degrees.
    """
    dome, circumsolar = _loudon_sky(dhi, cos_zenith, sky_background, sunlit)
    return two_part_sky(dome, circumsolar, cos_incidence, cos_tilt)
