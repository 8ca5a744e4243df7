"""What a horizon hides: of the sun during a sample, and of the sky.

A horizon is a table of elevations in degrees, for evenly spaced azimuths from true north on, and is linear between
them. A sample runs from -1 to 1, and the sun's vector moves steadily with it, as in `sun.interval`.
"""

from gridsolar.compiler.jit import Table, formula
from gridsolar.compiler.tables import cyclic_look_up
from gridsolar.maths import PI, atan2, clip, cos, degrees, floor, positive_mean, radians, sin, sqrt

__all__ = [
    "hidden_towards",
    "horizon_at",
    "lit_halves",
    "lit_incidence",
    "lit_share",
    "may_be_hidden",
    "steepest_skyline",
    "sun_at",
]


@formula("steepest")
def steepest_skyline(horizon: Table, directions: float) -> float:
    """The square of the tangent of the horizon's highest point, with a margin for rounding."""
    highest = horizon[0]
    for index in range(1, int(directions)):
        highest = horizon[index] if horizon[index] > highest else highest
    rise = sin(radians(highest + 0.02))
    return rise * rise / max(1.0 - rise * rise, 1e-12)


@formula("hindered")
def may_be_hidden(
    steepest: float,
    sun_east: float,
    sun_north: float,
    cos_zenith: float,
    swing_east: float,
    swing_north: float,
    swing_up: float,
) -> float:
    """0 if the sun stays above all of the horizon through a sample. If it does for all cells, shading is skipped."""
    low, east, north = cos_zenith - abs(swing_up), abs(sun_east) + abs(swing_east), abs(sun_north) + abs(swing_north)
    return 0.0 if low * abs(low) > steepest * (east * east + north * north) else 1.0


@formula("place", "elevation", idle=(0.0, 0.0))
def sun_at(
    hindered: float,
    moment: float,
    directions: float,
    sun_east: float,
    sun_north: float,
    cos_zenith: float,
    swing_east: float,
    swing_north: float,
    swing_up: float,
) -> tuple[float, float]:
    """The sun's azimuth as a place in the table, and its elevation in degrees."""
    east, north = sun_east + moment * swing_east, sun_north + moment * swing_north
    turns = atan2(east, north) / (2.0 * PI)
    elevation = atan2(max(cos_zenith + moment * swing_up, 0.0), sqrt(east * east + north * north))
    return directions * (turns - floor(turns)), degrees(elevation)


@formula("skyline", loop=cyclic_look_up)
def horizon_at(horizon: Table, place: float, directions: float) -> float:
    place = place if place < directions else 0.0  # also where it is NaN
    before = int(place)
    after = before + 1 if before + 1 < int(directions) else 0
    return horizon[before] + (place - floor(place)) * (horizon[after] - horizon[before])


def _lit(start: float, end: float) -> tuple[float, float]:
    """From where to where, between 0 and 1, a clearance that runs from `start` to `end` is not negative."""
    crossing = clip(start / (start - end), 0.0, 1.0) if start != end else 0.0
    return 0.0 if start >= 0.0 else crossing, 1.0 if end >= 0.0 else crossing


@formula("early_middle", "early_share", "late_middle", "late_share", idle=(-0.5, 0.5, 0.5, 0.5))
def lit_halves(
    hindered: float,
    sun_start: float,
    sun_middle: float,
    sun_end: float,
    sky_start: float,
    sky_middle: float,
    sky_end: float,
) -> tuple[float, float, float, float]:
    """The spell of sun in each half of a sample, as its middle and its share of the whole.

    The other arguments are the elevations of the sun and of the skyline below it.
    """
    early_from, early_to = _lit(sun_start - sky_start, sun_middle - sky_middle)
    late_from, late_to = _lit(sun_middle - sky_middle, sun_end - sky_end)
    return (
        0.5 * (early_from + early_to) - 1.0,
        0.5 * (early_to - early_from),
        0.5 * (late_from + late_to),
        0.5 * (late_to - late_from),
    )


@formula("dni")
def lit_share(dni: float, early_share: float, late_share: float) -> float:
    return dni * (early_share + late_share)


@formula("cos_incidence")
def lit_incidence(
    cos_incidence: float,
    normal_east: float,
    normal_north: float,
    cos_tilt: float,
    sun_east: float,
    sun_north: float,
    cos_zenith: float,
    swing_east: float,
    swing_north: float,
    swing_up: float,
    early_middle: float,
    early_share: float,
    late_middle: float,
    late_share: float,
) -> float:
    """The open `cos_incidence`, cut to the share of the plane's beam that comes during the spells of sun."""
    mean = normal_east * sun_east + normal_north * sun_north + cos_tilt * cos_zenith
    swing = normal_east * swing_east + normal_north * swing_north + cos_tilt * swing_up
    early = early_share * positive_mean(mean + swing * early_middle, swing * early_share)
    late = late_share * positive_mean(mean + swing * late_middle, swing * late_share)
    lit = min((early + late) / max(positive_mean(mean, swing), 1e-30), 1.0)
    return cos_incidence * (1.0 if early_share + late_share >= 1.0 else lit)


@formula("hidden")
def hidden_towards(
    hidden: float,
    skyline: float,
    east: float,
    north: float,
    directions: float,
    normal_east: float,
    normal_north: float,
    cos_tilt: float,
) -> float:
    """`hidden` plus the share of a plane's view that terrain takes from the sky in one direction.

    It is the integral of max(0, cos incidence) cos h over the elevation h, from 0 to the skyline.
    """
    ahead, top = normal_east * east + normal_north * north, radians(skyline)
    edge = atan2(-ahead if cos_tilt >= 0.0 else ahead, abs(cos_tilt))  # where the plane itself cuts the sky
    to_top = ahead * top + sin(top) * (ahead * cos(top) + cos_tilt * sin(top))
    to_edge = 0.0 if edge <= 0.0 else ahead * edge if edge < top else to_top
    return hidden + clip(to_top - to_edge if cos_tilt >= 0.0 else to_edge, 0.0, PI) / directions
