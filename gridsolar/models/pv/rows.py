"""Long, even rows on level ground, and what they hide from each other: the infinite sheds of Mikofski et al. 2019.

`gcr`, the ground cover ratio, is a row's width over the distance between rows. Means over a row's face and over the
ground do not depend on how high the rows stand. A row's back is a face whose tilt is over 90°.
"""

from gridsolar.maths import clip, sqrt
from gridsolar.ufunc import model
from gridsolar.variables import Variable

__all__ = ["row_shade", "row_views"]

_SOURCE = "Mikofski, Darawali, Hamer, Neubert and Newmiller 2019"
_VALIDITY = "the inner rows of a large field"


def _share(name: str, words: str) -> Variable:
    return Variable(name, "1", words, bounds=(0.0, 1.0))


_VIEWS = (
    _share("row_sky_view", "share of a row's view that is sky"),
    _share("row_ground_view", "share of a row's view that is ground"),
    _share("ground_sky_view", "share of the ground's view that is sky"),
)


@model(family="rows", step="any", returns=_VIEWS, source=_SOURCE, validity=_VALIDITY)
def row_views(cos_tilt: float, gcr: float) -> tuple[float, float, float]:
    """View factors by Hottel's crossed strings: from a row to sky and ground, and from the ground to the sky."""
    # The diagonals of the gap between two rows, in units of the distance between them.
    upper, lower = (
        sqrt(max(1.0 - 2.0 * gcr * cos_tilt + gcr**2, 0.0)),
        sqrt(max(1.0 + 2.0 * gcr * cos_tilt + gcr**2, 0.0)),
    )
    sky, ground = 0.5 + (cos_tilt - 0.5 * gcr) / (1.0 + upper), 0.5 - (cos_tilt + 0.5 * gcr) / (1.0 + lower)
    return clip(sky, 0.0, 1.0), clip(ground, 0.0, 1.0), clip(0.5 * (upper + lower) - gcr, 0.0, 1.0)


@model(
    family="rows",
    step="instant",
    returns=_share("shaded_share", "share of a row's face in the shadow of the next"),
    source=_SOURCE,
    validity=_VALIDITY,
)
def row_shade(cos_incidence: float, cos_zenith: float, gcr: float) -> float:
    """A row can catch no more beam than falls on its strip of ground: 1 − cos zenith / (gcr × cos incidence)."""
    caught = gcr * cos_incidence
    return clip(1.0 - cos_zenith / caught, 0.0, 1.0) if caught > 0.0 else 0.0
