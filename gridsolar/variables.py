"""The one table of names, units and CF attributes."""

from dataclasses import dataclass
from math import inf

__all__ = ["IDENTITY", "SOLAR_CONSTANT", "VARIABLES", "Variable"]

SOLAR_CONSTANT = 1361.0  # W m-2
# The attributes that say which model run a dataset is. They pass from input to result.
IDENTITY = (
    "source_id", "model_id", "experiment_id", "variant_label", "member_id", "realization", "institution_id",
    "grid_label", "driving_source_id", "driving_model_id", "driving_experiment_id", "driving_experiment_name",
    "driving_variant_label", "driving_model_ensemble_member",
)  # fmt: skip


@dataclass(frozen=True)
class Variable:
    """A quantity as models and canonical datasets hold it, with its physical bounds."""

    name: str
    units: str
    long_name: str
    standard_name: str = ""
    bounds: tuple[float, float] = (0.0, inf)

    @property
    def attrs(self) -> dict[str, str]:
        named = {"standard_name": self.standard_name} if self.standard_name else {}
        return {"long_name": self.long_name, "units": self.units, **named}


_FLUX = "W m-2"
_SHARE = (0.0, 1.0)
_SIGNED = (-inf, inf)
_GHI = "surface_downwelling_shortwave_flux_in_air"

_TABLE = (
    # Solar radiation. Long names avoid "irradiance" and "irradiation", since output may be either.
    Variable("ghi", _FLUX, "global horizontal radiation", _GHI),
    Variable("bhi", _FLUX, "beam horizontal radiation", "surface_direct_downwelling_shortwave_flux_in_air"),
    Variable("dhi", _FLUX, "diffuse horizontal radiation", "surface_diffuse_downwelling_shortwave_flux_in_air"),
    Variable("dni", _FLUX, "direct normal radiation", "surface_direct_along_beam_shortwave_flux_in_air"),
    Variable("gti", _FLUX, "global radiation on the plane"),
    Variable("gti_beam", _FLUX, "beam radiation on the plane"),
    Variable("gti_sky", _FLUX, "sky diffuse radiation on the plane"),
    Variable("gti_ground", _FLUX, "ground-reflected radiation on the plane"),
    Variable("toa", _FLUX, "extraterrestrial horizontal radiation", "toa_incoming_shortwave_flux"),
    Variable("dni_extra", _FLUX, "extraterrestrial normal radiation"),
    Variable("ghi_clear", _FLUX, "clear-sky global horizontal radiation", f"{_GHI}_assuming_clear_sky"),
    Variable("dni_clear", _FLUX, "clear-sky direct normal radiation"),
    Variable("dhi_clear", _FLUX, "clear-sky diffuse horizontal radiation"),
    Variable("kt", "1", "clearness index", bounds=_SHARE),
    Variable("clearsky_index", "1", "clear-sky index"),
    Variable("diffuse_fraction", "1", "diffuse share of global horizontal radiation", bounds=_SHARE),
    Variable("beam_ratio", "1", "ratio of beam radiation on the plane to that on the horizontal"),
    Variable("coverage", "1", "share of the period's extraterrestrial energy for which input exists", bounds=_SHARE),
    Variable("albedo", "1", "ground albedo", "surface_albedo", _SHARE),
    # Photovoltaics
    Variable("pv", "1", "PV output per unit of rated power", bounds=(0.0, 2.0)),
    Variable("pv_dc", "1", "PV direct-current output per unit of rated power", bounds=(0.0, 2.0)),
    Variable("module_temperature", "K", "module temperature", bounds=(170.0, 400.0)),
    Variable("performance_ratio", "1", "performance ratio", bounds=(0.0, 2.0)),
    Variable("incidence_modifier", "1", "share of light that a module's cover lets in", bounds=_SHARE),
    # Sun and planes
    Variable("cos_zenith", "1", "cosine of the solar zenith angle", bounds=(-1.0, 1.0)),
    Variable("cos_incidence", "1", "cosine of the angle of incidence", bounds=(-1.0, 1.0)),
    Variable("solar_elevation", "degree", "solar elevation", "solar_elevation_angle", (-90.0, 90.0)),
    Variable("solar_azimuth", "degree", "solar azimuth, clockwise from north", "solar_azimuth_angle", (0.0, 360.0)),
    Variable("declination", "degree", "solar declination", bounds=(-24.5, 24.5)),
    Variable("equation_of_time", "h", "true solar time less mean solar time", bounds=(-0.35, 0.35)),
    Variable("time_lag", "s", "time by which a cell's values follow their stamps", bounds=(-86400.0, 86400.0)),
    Variable("day_length", "h", "astronomical day length", bounds=(0.0, 24.0)),
    Variable("air_mass", "1", "relative optical air mass"),
    Variable("tilt", "degree", "tilt of the plane from the horizontal", bounds=(0.0, 180.0)),
    Variable("azimuth", "degree", "azimuth of the plane, clockwise from north", bounds=(0.0, 360.0)),
    Variable("optimal_tilt", "degree", "tilt that collects the most radiation", bounds=(0.0, 90.0)),
    # Sunshine and cloud
    Variable("sunshine", "h", "sunshine duration", "duration_of_sunshine"),
    Variable("relative_sunshine", "1", "sunshine duration as a share of the day length", bounds=_SHARE),
    Variable("cloud_cover", "1", "total cloud cover", "cloud_area_fraction", _SHARE),
    Variable("cloud_low", "1", "low cloud cover", "low_type_cloud_area_fraction", _SHARE),
    Variable("cloud_medium", "1", "medium cloud cover", "medium_type_cloud_area_fraction", _SHARE),
    Variable("cloud_high", "1", "high cloud cover", "high_type_cloud_area_fraction", _SHARE),
    # Atmosphere
    Variable("temperature", "K", "air temperature", "air_temperature", (170.0, 340.0)),
    Variable("temperature_min", "K", "lowest air temperature", "air_temperature", (170.0, 340.0)),
    Variable("temperature_max", "K", "highest air temperature", "air_temperature", (170.0, 340.0)),
    Variable("wind_speed", "m s-1", "wind speed", "wind_speed", (0.0, 120.0)),
    Variable("wind_east", "m s-1", "eastward wind", "eastward_wind", (-120.0, 120.0)),
    Variable("wind_north", "m s-1", "northward wind", "northward_wind", (-120.0, 120.0)),
    Variable("wind_direction", "degree", "direction that the wind comes from", "wind_from_direction", (0.0, 360.0)),
    Variable("snow_cover", "1", "share of the ground under snow", "surface_snow_area_fraction", _SHARE),
    Variable("snow_depth", "m", "snow depth", "surface_snow_thickness", (0.0, 100.0)),
    Variable("ground_temperature", "K", "ground surface temperature", "surface_temperature", (170.0, 360.0)),
    Variable("dew_point", "K", "dew point", "dew_point_temperature", (150.0, 320.0)),
    Variable("relative_humidity", "1", "relative humidity", "relative_humidity", _SHARE),
    Variable("specific_humidity", "kg kg-1", "specific humidity", "specific_humidity", (0.0, 0.1)),
    Variable("vapour_pressure", "hPa", "vapour pressure", "water_vapor_partial_pressure_in_air", (0.0, 110.0)),
    Variable("pressure", "hPa", "surface pressure", "surface_air_pressure", (250.0, 1100.0)),
    Variable("water", "cm", "precipitable water", "lwe_thickness_of_atmosphere_mass_content_of_water_vapor", (0, 12)),
    Variable("ozone", "cm", "ozone column", "equivalent_thickness_at_stp_of_atmosphere_ozone_content", (0.0, 1.0)),
    Variable("linke", "1", "Linke turbidity at air mass 2", bounds=(1.0, 15.0)),
    Variable("aod380", "1", "aerosol optical depth at 380 nm", bounds=(0.0, 10.0)),
    Variable("aod500", "1", "aerosol optical depth at 500 nm", bounds=(0.0, 10.0)),
    Variable("aod550", "1", "aerosol optical depth at 550 nm", bounds=(0.0, 10.0)),
    Variable("angstrom_beta", "1", "Ångström turbidity coefficient", bounds=(0.0, 5.0)),
    Variable("angstrom_alpha", "1", "Ångström wavelength exponent", bounds=(-1.0, 4.0)),
    # Terrain
    Variable("elevation", "m", "ground elevation", "surface_altitude", (-500.0, 9000.0)),
    Variable("slope", "degree", "slope of the ground", bounds=(0.0, 90.0)),
    Variable("aspect", "degree", "downhill direction, clockwise from true north", bounds=(0.0, 360.0)),
    Variable("horizon", "degree", "elevation of the horizon", bounds=(-90.0, 90.0)),
    Variable("sky_view", "1", "sky view factor", bounds=_SHARE),
    # Spectra, longwave and daylight
    Variable("uva", _FLUX, "UV-A radiation, 315 to 400 nm"),
    Variable("uvb", _FLUX, "UV-B radiation, 280 to 315 nm"),
    Variable("par", _FLUX, "photosynthetically active radiation, 400 to 700 nm"),
    Variable("photon_energy", "eV", "average photon energy"),
    Variable("longwave_down", _FLUX, "longwave radiation from the sky", "surface_downwelling_longwave_flux_in_air"),
    Variable("longwave_up", _FLUX, "longwave radiation from the ground", "surface_upwelling_longwave_flux_in_air"),
    Variable("longwave_net", _FLUX, "net longwave gain of the plane", bounds=_SIGNED),
    Variable("illuminance", "lx", "global horizontal illuminance"),
    Variable("diffuse_illuminance", "lx", "diffuse horizontal illuminance"),
)

VARIABLES = {variable.name: variable for variable in _TABLE}
