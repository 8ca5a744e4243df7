"""The sun's mean place over the sunlit part of an interval of up to an hour, without trigonometry.

Within so short an interval the sun moves almost steadily, so each cosine is a mean and a swing to either side of it.
Sunrise, sunset and the moment when the sun passes behind a plane then follow from one division.
"""

from gridsolar.compiler.jit import formula
from gridsolar.maths import PI, acos, clip, cos, floor, positive_mean, radians, sin, sqrt

__all__ = [
    "cell_axes",
    "daily_toa",
    "earth_normal",
    "fixed_incidence",
    "height",
    "plane_normal",
    "sun_direction",
    "sun_height",
    "toa_ahead",
]


@formula("sin_lat", "cos_lat", "sin_lon", "cos_lon")
def cell_axes(lat: float, lon: float) -> tuple[float, float, float, float]:
    return sin(radians(lat)), max(cos(radians(lat)), 0.0), sin(radians(lon)), cos(radians(lon))


@formula("height", "height_swing")
def height(
    sun_x: float,
    sun_y: float,
    sun_z: float,
    half_turn: float,
    sin_lat: float,
    cos_lat: float,
    sin_lon: float,
    cos_lon: float,
) -> tuple[float, float]:
    """The sine of the sun's elevation over the whole interval, negative at night."""
    outward, east = sun_x * cos_lon + sun_y * sin_lon, sun_y * cos_lon - sun_x * sin_lon
    return outward * cos_lat + sun_z * sin_lat, half_turn * east * cos_lat


@formula("cos_zenith", "sunlit", "sunlit_centre", "dni_extra", "toa")
def sun_height(
    sun_x: float,
    sun_y: float,
    sun_z: float,
    half_turn: float,
    sin_lat: float,
    cos_lat: float,
    sin_lon: float,
    cos_lon: float,
    solar_irradiance: float,
) -> tuple[float, float, float, float, float]:
    """The mean cosine while the sun is up, the share of the time that it is, and that part's middle from -1 to 1.

    Like every irradiance, `dni_extra` is a mean over the whole interval. Ratios to it therefore hold at sunrise too.
    """
    mean, swing = height(sun_x, sun_y, sun_z, half_turn, sin_lat, cos_lat, sin_lon, cos_lon)
    sunlit = clip(0.5 + 0.5 * mean / max(abs(swing), 1e-12), 0.0, 1.0)
    centre = 1.0 - sunlit if swing > 0.0 else sunlit - 1.0
    cos_zenith = clip(mean + swing * centre, 0.0, 1.0)
    dni_extra = solar_irradiance * sunlit
    return cos_zenith, sunlit, centre, dni_extra, dni_extra * cos_zenith


@formula("sun_east", "sun_north", "swing_east", "swing_north", "swing_up")
def sun_direction(
    sun_x: float,
    sun_y: float,
    sun_z: float,
    half_turn: float,
    sin_lat: float,
    cos_lat: float,
    sin_lon: float,
    cos_lon: float,
    sunlit: float,
    sunlit_centre: float,
) -> tuple[float, float, float, float, float]:
    """The rest of the mean sun vector in local axes, whose upward part is `cos_zenith`, and the vector's swing."""
    outward, east = sun_x * cos_lon + sun_y * sin_lon, sun_y * cos_lon - sun_x * sin_lon
    north = sun_z * cos_lat - outward * sin_lat
    swing_east, swing_outward = -half_turn * outward, half_turn * east
    swing_north, swing_up = -swing_outward * sin_lat, swing_outward * cos_lat
    return (
        east + swing_east * sunlit_centre,
        north + swing_north * sunlit_centre,
        swing_east * sunlit,
        swing_north * sunlit,
        swing_up * sunlit,
    )


@formula("normal_east", "normal_north", "cos_tilt", "sin_tilt")
def plane_normal(tilt: float, azimuth: float) -> tuple[float, float, float, float]:
    sin_tilt = max(sin(radians(tilt)), 0.0)
    cos_tilt = 1.0 if tilt == 0.0 else clip(cos(radians(tilt)), -1.0, 1.0)
    return sin_tilt * sin(radians(azimuth)), sin_tilt * cos(radians(azimuth)), cos_tilt, sin_tilt


@formula("normal_x", "normal_y", "normal_z")
def earth_normal(
    normal_east: float,
    normal_north: float,
    cos_tilt: float,
    sin_lat: float,
    cos_lat: float,
    sin_lon: float,
    cos_lon: float,
) -> tuple[float, float, float]:
    """A plane's normal in the axes of the sun vector."""
    outward = cos_tilt * cos_lat - normal_north * sin_lat
    z = cos_tilt * sin_lat + normal_north * cos_lat
    return outward * cos_lon - normal_east * sin_lon, outward * sin_lon + normal_east * cos_lon, z


@formula("cos_incidence")
def fixed_incidence(
    normal_x: float,
    normal_y: float,
    normal_z: float,
    sun_x: float,
    sun_y: float,
    sun_z: float,
    half_turn: float,
    sunlit: float,
    sunlit_centre: float,
) -> float:
    """The mean cosine of incidence while the sun is up, counting zero while it is behind the plane."""
    swing = normal_x * (half_turn * sun_y) - normal_y * (half_turn * sun_x)
    return positive_mean(normal_x * sun_x + normal_y * sun_y + normal_z * sun_z + swing * sunlit_centre, swing * sunlit)


@formula()
def daily_toa(sin_lat: float, cos_lat: float, declination: float, solar_irradiance: float) -> float:
    """Extraterrestrial irradiance on the horizontal, as the mean of a whole day."""
    steady, daily = sin_lat * sin(radians(declination)), cos_lat * cos(radians(declination))
    cos_sunset = clip(-steady / max(daily, 1e-12), -1.0, 1.0)
    return solar_irradiance / PI * max(steady * acos(cos_sunset) + daily * sqrt(1.0 - cos_sunset**2), 0.0)


def _since_noon(angle: float, sunset: float, steady: float, daily: float) -> float:
    """The integral of the sun's height, where positive, over the hour angle."""
    days = floor(angle / (2.0 * PI) + 0.5)
    lit = clip(angle - 2.0 * PI * days, -sunset, sunset)
    return steady * (lit + 2.0 * days * sunset) + daily * (sin(lit) + 2.0 * days * sin(sunset))


@formula("true_toa")
def toa_ahead(
    sin_lat: float, cos_lat: float, declination: float, solar_irradiance: float,
    solar_time: float, sample_hours: float, reach_hours: float,
) -> float:  # fmt: skip
    """Mean extraterrestrial irradiance on the horizontal over `reach_hours` from a sample's start."""
    steady, daily = sin_lat * sin(radians(declination)), cos_lat * cos(radians(declination))
    sunset = acos(clip(-steady / max(daily, 1e-12), -1.0, 1.0))
    start, turn = PI / 12.0 * (solar_time - 12.0 - 0.5 * sample_hours), PI / 12.0 * reach_hours
    gained = _since_noon(start + turn, sunset, steady, daily) - _since_noon(start, sunset, steady, daily)
    return solar_irradiance * max(gained, 0.0) / turn
