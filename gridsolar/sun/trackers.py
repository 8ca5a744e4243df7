"""Planes that follow the sun. Vectors have the axes east, north and up, and the turn takes no trigonometry.

A tracker lies at rest while the sun is down: a single-axis one level across its axis, and a two-axis one flat.
"""

from gridsolar.compiler.jit import formula
from gridsolar.maths import atan2, clip, cos, degrees, radians, sin, sqrt
from gridsolar.sun.angles import INCIDENCE, compass
from gridsolar.ufunc import model
from gridsolar.variables import Variable

__all__ = ["ROTATION_LIMIT", "axis_frame", "single_axis", "single_axis_mean", "two_axis", "two_axis_mean"]

ROTATION_LIMIT = 60.0

_Vector = tuple[float, float, float]
_Pose = tuple[float, float, float, float, float]

_ROTATION = Variable("rotation", "degree", "turn about the axis, right-handed", bounds=(-90.0, 90.0))
_POSE = ("normal_east", "normal_north", "cos_tilt", "sin_tilt", "tracked_incidence")
# Gauss's three points and their weights.
_POINTS = ((-0.7745966692414834, 5.0 / 18.0), (0.0, 8.0 / 18.0), (0.7745966692414834, 5.0 / 18.0))


@formula("sin_axis_tilt", "cos_axis_tilt", "axis_east", "axis_north")
def axis_frame(axis_tilt: float, axis_azimuth: float) -> tuple[float, float, float, float]:
    tilt, azimuth = radians(axis_tilt), radians(axis_azimuth)
    return sin(tilt), min(cos(tilt), 1.0), sin(azimuth), cos(azimuth)


def _turn(sun: _Vector, frame: tuple[float, float, float, float], cos_limit: float, gcr: float) -> tuple[float, float]:
    """The cosine and sine of a single-axis tracker's rotation."""
    east, north, up = sun
    sin_tilt, cos_tilt, axis_east, axis_north = frame
    sideways = east * axis_north - north * axis_east
    ahead = (east * axis_east + north * axis_north) * sin_tilt + up * cos_tilt
    scale = 1.0 / sqrt(max(sideways * sideways + ahead * ahead, 1e-20))
    cos_ideal, sin_ideal = ahead * scale, abs(sideways) * scale
    # Rows would shade each other below cos_ideal = gcr, so they turn back until their shadows just meet.
    cos_back = 1.0 if abs(cos_ideal) >= gcr else abs(cos_ideal) / gcr
    sin_back = sqrt(max(1.0 - cos_back * cos_back, 0.0))
    cosine, sine = cos_ideal * cos_back + sin_ideal * sin_back, sin_ideal * cos_back - cos_ideal * sin_back
    if cosine < cos_limit:
        cosine, sine = cos_limit, sqrt(max(1.0 - cos_limit * cos_limit, 0.0))
    if up <= 0.0 or scale > 1e9:
        cosine, sine = 1.0, 0.0
    return cosine, sine if sideways >= 0.0 else -sine


def _normal(turn: tuple[float, float], frame: tuple[float, float, float, float]) -> _Vector:
    cosine, sine = turn
    sin_tilt, cos_tilt, axis_east, axis_north = frame
    lean = cosine * sin_tilt
    return lean * axis_east + sine * axis_north, lean * axis_north - sine * axis_east, cosine * cos_tilt


def _towards(sun: _Vector, cos_limit: float) -> _Vector:
    """The normal of a two-axis tracker."""
    east, north, up = sun
    level = max(east * east + north * north, 1e-20)
    cos_tilt = clip(up / sqrt(level + up * up), cos_limit, 1.0) if up > 0.0 else 1.0
    scale = sqrt((1.0 - cos_tilt * cos_tilt) / level)
    return east * scale, north * scale, cos_tilt


def _sun(solar_elevation: float, solar_azimuth: float) -> _Vector:
    level, azimuth = cos(radians(solar_elevation)), radians(solar_azimuth)
    return level * sin(azimuth), level * cos(azimuth), sin(radians(solar_elevation))


def _moved(start: _Vector, step: _Vector, count: float) -> _Vector:
    return start[0] + count * step[0], start[1] + count * step[1], start[2] + count * step[2]


def _dot(one: _Vector, other: _Vector) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


@model(
    family="tracker",
    step="instant",
    returns=(_ROTATION, "tilt", "azimuth", INCIDENCE),
    source="Anderson and Mikofski 2020, through pvlib's documentation",
    validity="rows on ground that is level across the axis",
)
def single_axis(
    solar_elevation: float,
    solar_azimuth: float,
    axis_tilt: float = 0.0,
    axis_azimuth: float = 180.0,
    limit: float = ROTATION_LIMIT,
    gcr: float = 0.0,
) -> tuple[float, float, float, float]:
    """A plane that turns by up to `limit` degrees about an axis, which dips by `axis_tilt` towards `axis_azimuth`.

    With a ground cover ratio `gcr`, the width of a row over the distance between rows, it backtracks. The rotation is
    positive towards the west for an axis that points south.
    """
    sun, frame = _sun(solar_elevation, solar_azimuth), axis_frame(axis_tilt, axis_azimuth)
    turn = _turn(sun, frame, cos(radians(limit)), gcr)
    normal = east, north, up = _normal(turn, frame)
    tilt = degrees(atan2(sqrt(east * east + north * north), up))
    azimuth = compass(east, north) if tilt > 1e-3 else axis_azimuth
    gap, span = _moved(sun, normal, -1.0), _moved(sun, normal, 1.0)  # an arccosine would lose small angles
    incidence = min(2.0 * degrees(atan2(sqrt(_dot(gap, gap)), sqrt(_dot(span, span)))), 180.0)
    return clip(degrees(atan2(turn[1], turn[0])), -90.0, 90.0), tilt, azimuth, incidence


@model(
    family="tracker",
    step="instant",
    returns=("tilt", "azimuth", INCIDENCE),
    source="geometry",
    validity="a tracker that no other shades",
)
def two_axis(solar_elevation: float, solar_azimuth: float, limit: float = 90.0) -> tuple[float, float, float]:
    """A plane that faces the sun, as far as a tilt of `limit` degrees allows."""
    zenith = 90.0 - solar_elevation
    tilt = min(zenith, limit) if solar_elevation > 0.0 else 0.0
    return tilt, solar_azimuth, zenith - tilt


def _mean_pose(suns: tuple[_Vector, _Vector, _Vector], normals: tuple[_Vector, _Vector, _Vector]) -> _Pose:
    """The mean of three moments. The beam is steady, but diffuse light, and so the tilt, weighs by the sun's height."""
    east = north = cos_tilt = sin_tilt = incidence = light = 0.0
    for index in range(3):
        sun, normal, weight = suns[index], normals[index], _POINTS[index][1]
        incidence += weight * max(_dot(normal, sun), 0.0)
        weight *= max(sun[2], 1e-9)
        light += weight
        east, north, cos_tilt = east + weight * normal[0], north + weight * normal[1], cos_tilt + weight * normal[2]
        sin_tilt += weight * sqrt(normal[0] * normal[0] + normal[1] * normal[1])
    scale = 1.0 / light
    return east * scale, north * scale, min(cos_tilt * scale, 1.0), sin_tilt * scale, min(incidence, 1.0)


def _moments(sun: _Vector, swing: _Vector) -> tuple[_Vector, _Vector, _Vector]:
    return _moved(sun, swing, _POINTS[0][0]), sun, _moved(sun, swing, _POINTS[2][0])


@formula(*_POSE)
def single_axis_mean(
    sun_east: float,
    sun_north: float,
    cos_zenith: float,
    swing_east: float,
    swing_north: float,
    swing_up: float,
    sin_axis_tilt: float,
    cos_axis_tilt: float,
    axis_east: float,
    axis_north: float,
    cos_limit: float,
    gcr: float,
) -> _Pose:
    """A single-axis tracker over the sunlit part of an interval, during which it may turn by tens of degrees."""
    frame = sin_axis_tilt, cos_axis_tilt, axis_east, axis_north
    suns = early, middle, late = _moments((sun_east, sun_north, cos_zenith), (swing_east, swing_north, swing_up))
    normals = (
        _normal(_turn(early, frame, cos_limit, gcr), frame),
        _normal(_turn(middle, frame, cos_limit, gcr), frame),
        _normal(_turn(late, frame, cos_limit, gcr), frame),
    )
    return _mean_pose(suns, normals)


@formula(*_POSE)
def two_axis_mean(
    sun_east: float,
    sun_north: float,
    cos_zenith: float,
    swing_east: float,
    swing_north: float,
    swing_up: float,
    cos_limit: float,
) -> _Pose:
    """A two-axis tracker over the sunlit part of an interval."""
    suns = early, middle, late = _moments((sun_east, sun_north, cos_zenith), (swing_east, swing_north, swing_up))
    normals = _towards(early, cos_limit), _towards(middle, cos_limit), _towards(late, cos_limit)
    east, north, cos_tilt, sin_tilt, incidence = _mean_pose(suns, normals)
    # The sun's straight path only nearly has unit length, and a free tracker must get exactly the normal beam.
    free = cos_zenith > 0.0 and cos_zenith - abs(swing_up) >= cos_limit - 1e-6
    return east, north, cos_tilt, sin_tilt, 1.0 if free else incidence
