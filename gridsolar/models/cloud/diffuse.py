"""Separation models that rest on a clear sky, on the cloud cover or on the humidity."""

from gridsolar.maths import clip, log
from gridsolar.models.clearsky import perrin_de_brichambaut as clear_day
from gridsolar.models.clearsky.atmosphere import LINKE
from gridsolar.models.cloud.humidity import vapour_density
from gridsolar.models.separation.forms import FESTA
from gridsolar.ufunc import model

__all__ = [
    "basnet", "hussain_diffuse", "perrin_beam", "perrin_beam_parabola", "perrin_beam_share", "perrin_beam_share_simple",
    "perrin_diffuse", "scerri_cloud", "scerri_cloud_transmittance",
]  # fmt: skip

_FRACTION = "diffuse_fraction"
_PERRIN = "Perrin de Brichambaut 1978, in IEA 1984"
_DECADES = "means over ten days or more"


def _fraction(diffuse: float, kt: float) -> float:
    """From the diffuse as a share of the extraterrestrial."""
    return clip(diffuse / max(kt, 1e-3), 0.0, 1.0)


@model(
    family="separation",
    step="hour",
    returns=_FRACTION,
    source="Basnett 1975, in IEA 1984, B3.2",
    validity="clear skies",
)
def basnet(kt: float, cos_zenith: float) -> float:
    """The beam that adds up to the measured global with Berlage's diffuse."""
    clearness = clip(kt, 1e-3, 1.0)
    beam, step = 0.5 * clearness, 0.25 * clearness
    for _ in range(20):  # bisection, since the global rises with the beam
        diffuse = 0.5 * (1.0 - beam) / (1.0 - 1.4 * max(cos_zenith, 0.0) * log(beam))
        beam += step if beam + diffuse < clearness else -step
        step *= 0.5
    return clip(1.0 - beam / clearness, 0.0, 1.0)


@model(family="separation", step="month", returns=_FRACTION, source=f"Scerri 1982, {FESTA}", validity="Malta")
def scerri_cloud(kt: float, cloud_cover: float) -> float:
    """The diffuse fraction as a line in the cloud cover, whatever the clearness."""
    return 0.178 + 0.469 * clip(cloud_cover, 0.0, 1.0)


@model(family="separation", step="month", returns=_FRACTION, source=scerri_cloud.source, validity="Malta")
def scerri_cloud_transmittance(kt: float, cloud_cover: float) -> float:
    """Diffuse over extraterrestrial radiation as a line in the cloud cover, divided by KT."""
    return _fraction(0.156 + 0.171 * clip(cloud_cover, 0.0, 1.0), kt)


@model(
    family="separation",
    step="month",
    returns=_FRACTION,
    source=f"Hussain 1984, {FESTA}",
    validity="north and central India",
)
def hussain_diffuse(kt: float, relative_sunshine: float, relative_humidity: float, temperature: float) -> float:
    """Diffuse over extraterrestrial radiation as a plane in the sunshine and the vapour's density, divided by KT."""
    return _fraction(0.306 - 0.165 * relative_sunshine + 0.0025 * vapour_density(relative_humidity, temperature), kt)


def _clear(noon_elevation: float, linke: float) -> tuple[float, float]:
    """The global and the beam of Perrin de Brichambaut's clear day, as shares of the extraterrestrial."""
    whole, diffuse = clear_day(1.0, 90.0 - noon_elevation, 0.0, linke)
    return whole, whole - diffuse


@model(family="separation", step="month", returns=_FRACTION, source=f"{_PERRIN}, eq. 21", validity=_DECADES)
def perrin_beam(kt: float, relative_sunshine: float, noon_elevation: float, linke: float = LINKE) -> float:
    """The beam is that of his clear day times 3σ / (5 - 2σ). `noon_elevation` is the sun's, in degrees."""
    sunshine = clip(relative_sunshine, 0.0, 1.0)
    return _fraction(kt - _clear(noon_elevation, linke)[1] * 3.0 * sunshine / (5.0 - 2.0 * sunshine), kt)


@model(family="separation", step="month", returns=_FRACTION, source=f"{_PERRIN}, eq. 22", validity=_DECADES)
def perrin_beam_parabola(kt: float, relative_sunshine: float, noon_elevation: float, linke: float = LINKE) -> float:
    """The beam is that of his clear day times σ (2σ + 3) / 5."""
    sunshine = clip(relative_sunshine, 0.0, 1.0)
    return _fraction(kt - _clear(noon_elevation, linke)[1] * sunshine * (2.0 * sunshine + 3.0) / 5.0, kt)


@model(family="separation", step="month", returns=_FRACTION, source=f"{_PERRIN}, eq. 61a", validity=_DECADES)
def perrin_beam_share_simple(kt: float, relative_sunshine: float, noon_elevation: float, linke: float = LINKE) -> float:
    """The beam's share of the global is that of his clear day times σ."""
    whole, beam = _clear(noon_elevation, linke)
    return 1.0 - beam / whole * clip(relative_sunshine, 0.0, 1.0)


@model(family="separation", step="month", returns=_FRACTION, source=f"{_PERRIN}, eq. 61b", validity=_DECADES)
def perrin_beam_share(kt: float, relative_sunshine: float, noon_elevation: float, linke: float = LINKE) -> float:
    """The beam's share of the global is that of his clear day times 3σ / (3 - 2σ (σ - 1))."""
    sunshine = clip(relative_sunshine, 0.0, 1.0)
    return perrin_beam_share_simple(
        kt, 3.0 * sunshine / (3.0 - 2.0 * sunshine * (sunshine - 1.0)), noon_elevation, linke
    )


@model(family="separation", step="month", returns=_FRACTION, source=f"{_PERRIN}, eq. 62", validity=_DECADES)
def perrin_diffuse(kt: float, relative_sunshine: float, noon_elevation: float, linke: float = LINKE) -> float:
    """The diffuse is a quarter of his clear day's global without sunshine, a third with some, and a fifth with all."""
    rising, falling = clip(relative_sunshine / 0.4, 0.0, 1.0), clip((relative_sunshine - 0.9) / 0.1, 0.0, 1.0)
    return _fraction(_clear(noon_elevation, linke)[0] * (0.25 + rising / 12.0 - falling * 2.0 / 15.0), kt)
