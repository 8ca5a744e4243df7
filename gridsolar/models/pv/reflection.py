"""The light that a module's cover lets in, as a share of what it lets in at normal incidence."""

from gridsolar.compiler.jit import formula
from gridsolar.maths import PI, clip, cos, exp, radians, sin, sqrt
from gridsolar.ufunc import model
from gridsolar.variables import Variable

__all__ = ["martin_ruiz", "martin_ruiz_diffuse", "physical", "physical_coated"]

_SKY = Variable("sky_modifier", "1", "share of the sky's light that a module's cover lets in", bounds=(0.0, 1.0))
_GROUND = Variable("ground_modifier", "1", "share of the ground's light that the cover lets in", bounds=(0.0, 1.0))

_A_R = 0.155  # PVGIS's, for clean glass
_GLASS, _COATING = 1.526, 1.3  # refractive indices
_ABSORPTION = 4.0 * 0.002  # per metre, times the glass's thickness


@formula("decay", "at_normal")
def _curve(a_r: float = _A_R) -> tuple[float, float]:
    return -1.0 / a_r, 1.0 / (1.0 - exp(-1.0 / a_r))


@formula("incidence_modifier")
def _on_curve(cos_incidence: float, decay: float, at_normal: float) -> float:
    return min((1.0 - exp(max(cos_incidence, 0.0) * decay)) * at_normal, 1.0)


@model(
    family="pv_reflection",
    step="instant",
    returns="incidence_modifier",
    source="Martin and Ruiz 2001",
    validity="beam on glass",
    parts=(_curve, _on_curve),
)
def martin_ruiz(cos_incidence: float, a_r: float = _A_R) -> float:
    """(1 − exp(−cos θ / a_r)) / (1 − exp(−1 / a_r)). Dust raises the angular loss coefficient `a_r`."""
    decay, at_normal = _curve(a_r)
    return _on_curve(cos_incidence, decay, at_normal)


def _from_wedge(angle: float, a_r: float) -> float:
    """For even light from a wedge that opens by `angle` from the module's surface."""
    # Rounding would ruin the ratio for a thin wedge, where its series serves.
    ratio = (angle - sin(angle)) / max(1.0 - cos(angle), 1e-6) if angle > 0.2 else angle / 3.0 + angle**3 / 90.0
    term = sin(angle) + ratio
    return clip(1.0 - exp(-(0.4244 + (0.5 * a_r - 0.154) * term) * term / a_r), 0.0, 1.0)


@model(
    family="pv_diffuse_reflection",
    step="any",
    returns=(_SKY, _GROUND),
    source="Martin and Ruiz 2005",
    validity="an even sky and ground",
)
def martin_ruiz_diffuse(tilt: float, a_r: float = _A_R) -> tuple[float, float]:
    """The beam's curve, integrated over the sky and over the ground that a plane of `tilt` degrees sees."""
    return _from_wedge(PI - radians(tilt), a_r), _from_wedge(radians(tilt), a_r)


def _refracted(cos_incidence: float, index: float) -> float:
    return sqrt(1.0 - (1.0 - cos_incidence**2) / index**2)


def _reflected(index: float, cosine: float, next_index: float, next_cosine: float) -> tuple[float, float]:
    """Fresnel's reflectances of a surface, for the two polarisations."""
    s, p = (index * cosine, next_index * next_cosine), (index * next_cosine, next_index * cosine)
    return ((s[0] - s[1]) / (s[0] + s[1])) ** 2, ((p[0] - p[1]) / (p[0] + p[1])) ** 2


def _through_glass(cosine: float) -> float:
    inside = _refracted(cosine, _GLASS)
    s, p = _reflected(1.0, cosine, _GLASS, inside)
    return (2.0 - s - p) * exp(-_ABSORPTION / inside)


def _through_coated_glass(cosine: float) -> float:
    between, inside = _refracted(cosine, _COATING), _refracted(cosine, _GLASS)
    s, p = _reflected(1.0, cosine, _COATING, between)
    next_s, next_p = _reflected(_COATING, between, _GLASS, inside)
    both = (1.0 - s) * (1.0 - next_s) / (1.0 - s * next_s) + (1.0 - p) * (1.0 - next_p) / (1.0 - p * next_p)
    return both * exp(-_ABSORPTION / inside)


@model(
    family="pv_reflection",
    step="instant",
    returns="incidence_modifier",
    source="De Soto, Klein and Beckman 2006",
    validity="beam on plain glass",
)
def physical(cos_incidence: float) -> float:
    """Fresnel's and Bouguer's laws, for 2 mm of glass with a refractive index of 1.526 and an extinction of 4 m-1."""
    return clip(_through_glass(clip(cos_incidence, 0.0, 1.0)) / _through_glass(1.0), 0.0, 1.0)


@model(
    family="pv_reflection",
    step="instant",
    returns="incidence_modifier",
    source="Dobos 2014 (PVWatts 5), through pvlib",
    validity="beam on coated glass",
)
def physical_coated(cos_incidence: float) -> float:
    """The same glass under an anti-reflective coating with a refractive index of 1.3."""
    return clip(_through_coated_glass(clip(cos_incidence, 0.0, 1.0)) / _through_coated_glass(1.0), 0.0, 1.0)
