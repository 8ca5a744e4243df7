"""The unit and meaning of each argument of the models that is no row of `variables`."""

from gridsolar.variables import VARIABLES

__all__ = ["describe"]

_FLUX = "W m-2"
_STEPS = {"before": "the step before", "after": "the step after"}
_STEPS |= {"two_before": "two steps before", "two_after": "two steps after"}

_ARGUMENTS = {
    # Place, time and sun
    "lat": ("degree", "latitude, positive to the north"),
    "month": ("1", "month of the year, 1 to 12"),
    "day_of_year": ("day", "day of the year; 1 is noon on 1 January"),
    "days": ("day", "time since noon UTC on 1 January 2000"),
    "solar_time": ("h", "true solar time"),
    "step_hours": ("h", "length of the step"),
    "hours_apart": ("h", "time from one step to the next"),
    "noon_elevation": ("degree", "solar elevation at noon"),
    "elevation_swing": ("degree", "half the change of the solar elevation within the interval"),
    "sunlit": ("1", "share of the interval for which the sun is up"),
    "solar_constant": (_FLUX, "extraterrestrial normal irradiance at the mean distance from the sun"),
    "solar_irradiance": (_FLUX, "the day's extraterrestrial normal irradiance"),
    "distance_factor": ("1", "extraterrestrial irradiance over that at the mean distance"),
    # Planes and trackers
    "cos_tilt": ("1", "cosine of the plane's tilt"),
    "cos_facing": ("1", "cosine of the angle of incidence, negative behind the plane and blind to shade"),
    "axis_tilt": ("degree", "dip of the tracker's axis"),
    "axis_azimuth": ("degree", "direction that the axis dips towards, clockwise from north"),
    "limit": ("degree", "greatest rotation or tilt"),
    "gcr": ("1", "ground cover ratio: a row's width over the distance between rows"),
    "sky_background": (_FLUX, "even part of the diffuse horizontal radiation"),
    "zenith_transmission": ("1", "share of the beam that one air mass lets through"),
    "snow_below": ("K", "air temperature below which snow lies"),
    "bare_above": ("K", "air temperature above which the ground is bare"),
    # Separation
    **{f"kt_{side}": ("1", f"clearness index {step}") for side, step in _STEPS.items()},
    **{f"cos_zenith_{side}": ("1", f"cosine of the solar zenith angle {step}") for side, step in _STEPS.items()},
    "daily_kt": ("1", "the day's clearness index"),
    "clear_level": ("1", "clearness of the cell's own clear hours, over that of a middling cloudless sky"),
    "expected": (_FLUX, "global horizontal radiation that the sunshine or cloud suggests"),
    # The clear sky
    "aod": ("1", "aerosol optical depth"),
    "other_aod": ("1", "aerosol optical depth at `other_wavelength`"),
    "wavelength": ("nm", "wavelength"),
    "other_wavelength": ("nm", "wavelength of `other_aod`"),
    "aod_at.measured_at": ("nm", "wavelength of `aod`"),
    "nitrogen_dioxide": ("cm", "nitrogen dioxide column"),
    "unsworth_turbidity": ("1", "aerosol optical depth of the whole spectrum"),
    "upper_turbidity": ("1", "the stratosphere's optical depth, to base 10"),
    "aerosol_absorptance": ("1", "share of the aerosol's extinction that is absorbed"),
    "aerosol_transmittance": ("1", "share of the beam that the aerosol leaves on a vertical path"),
    "scattering_albedo": ("1", "share of the aerosol's extinction that is scattered"),
    "forward_scatter": ("1", "share of the aerosol's scattering that goes forwards"),
    "asymmetry": ("1", "mean cosine of the angle by which the aerosol scatters"),
    "unabsorbed": ("1", "share of the beam that one air mass leaves unabsorbed"),
    "unscattered": ("1", "share of the beam that one air mass leaves unscattered"),
    # Sunshine and cloud
    "a": ("1", "the line's value without sunshine"),
    "b": ("1", "the line's rise from no sunshine to unbroken sunshine"),
    "c": ("1", "share of the clear sky's radiation that an overcast sky takes"),
    "d": ("1", "exponent of the cloud cover"),
    "n": ("1", "exponent of the relative sunshine in the beam"),
    "page_multiplier.c": ("1", "the site's monthly diffuse fraction at a KT of 0"),
    "page_multiplier.d": ("1", "that fraction's slope in KT, which is negative"),
    "c0": ("1", "constant term"),
    **{f"c{power}": ("1", f"coefficient of the sunshine or cover to the power {power}") for power in (1, 2, 3)},
    "per_degree": ("degree-1", "change of the constant term with latitude"),
    "loudon.per_degree": (f"{_FLUX} degree-1", "diffuse radiation for each degree of solar elevation"),
    "per_sine": (_FLUX, "diffuse radiation for each unit of the sine of the solar elevation"),
    "per_gram": ("m3 g-1", "change of KT with the density of water vapour"),
    "zone_factor": ("1", "Barbaro's factor for the climate: 8, 9.5 or 11 in Italy"),
    "seasonal_factor": ("1", "Reddy's factor for the month, on the coast or inland"),
    "rainy_days": ("1", "share of the month's days that have rain"),
    "opacity": ("1", "optical depth of the haze"),
    "cloud_factor": ("1", "share of the clear day's radiation that the cloud leaves"),
    "cloud_opacity": ("1", "share of the sky whose cloud stops the beam"),
    "cloudy_share": ("1", "diffuse radiation from the clouds, as a share of the clear sky's global"),
    "pseudo_turbidity": ("1", "aerosol optical depth that gives the mean beam while the sun shines"),
    "diffuse_multiplier": ("1", "the site's diffuse radiation over Kew's"),
    "sky_parameter": ("1", "share of the beam's loss that comes down as diffuse"),
    **{f"{layer}_a": ("1", f"{layer} cloud's transmittance at no air mass") for layer in ("low", "medium", "high")},
    **{f"{layer}_b": ("1", f"{layer} cloud's extinction for each air mass") for layer in ("low", "medium", "high")},
    "spread": ("1", "variance of the days' cover, over cover × (1 - cover)"),
    **{zone: ("1", f"transmittance of {zone} cloud over black ground") for zone in ("temperate", "tropical", "polar")},
    "sky_albedo": ("1", "albedo of the clear sky, seen from below"),
    # Longwave and daylight
    "longwave_tilted": (_FLUX, "longwave radiation from sky and ground on the plane"),
    "surface_temperature": ("K", "temperature of the surface"),
    "emissivity": ("1", "the surface's longwave emissivity"),
    "absorptance": ("1", "the surface's shortwave absorptance"),
    "daylight_factor": ("1", "illuminance indoors over that outdoors, under an overcast sky"),
    "work_start": ("h", "start of the working day, in true solar time"),
    "work_end": ("h", "end of the working day, in true solar time"),
    "lowest_sun": ("degree", "solar elevation above which there is daylight"),
    # Photovoltaics
    "effective_irradiance": (_FLUX, "irradiance that reaches the cells"),
    "a_r": ("1", "angular loss coefficient"),
    "u0": ("W m-2 K-1", "heat loss in still air"),
    "u1": ("W s m-3 K-1", "further heat loss for each m s-1 of wind"),
    "heating": ("K m2 W-1", "the module's warming for each unit of irradiance"),
    "noct": ("K", "nominal operating cell temperature, as installed"),
    "gamma": ("K-1", "relative change of power with temperature"),
    "k1": ("1", "coefficient of ln G in the relative efficiency"),
    "k2": ("1", "coefficient of ln² G"),
    "k3": ("K-1", "coefficient of T"),
    "k4": ("K-1", "coefficient of T ln G"),
    "k5": ("K-1", "coefficient of T ln² G"),
    "k6": ("K-2", "coefficient of T²"),
    "dc_ac": ("1", "the modules' rated power over the inverter's"),
    "efficiency": ("1", "the inverter's nominal efficiency"),
}


def describe(function: str, argument: str) -> tuple[str, str] | None:
    """The unit and the meaning. A row named `function.argument` comes before the name's usual one."""
    if variable := VARIABLES.get(argument):
        return variable.units, variable.long_name
    return _ARGUMENTS.get(f"{function}.{argument}") or _ARGUMENTS.get(argument)
